//! Random frames, by every route, against the naive replay, pixel for pixel.

use command_buffer::{Command, Site};
use command_buffer_wgpu::*;
use fastrand::Rng;
use wgpu::Features;

use crate::naive::{self, Fault, Item, TWO_PASSES};
use crate::objects::{Objects, Style, open};
use crate::rig::{self, BACKGROUND, Buffer, Picture, Rig, WHOLE};

/// Leaves wgpu with state that no draw wants.
#[derive(Clone, Copy)]
struct Intrude;

impl Command<Context<'_>> for Intrude {
    fn execute(&self, context: &mut Context<'_>) {
        context.with_pass(|pass| {
            (0..3).for_each(|slot| pass.set_bind_group(slot, None, &[]));
            (0..3).for_each(|slot| pass.set_vertex_buffer(slot, None));
            pass.set_blend_constant(wgpu::Color::RED);
        });
    }
}

/// Records a draw with as few state types as it needs, since only one with none has followers.
macro_rules! add {
    ($rig:ident, $buffer:ident, $item:ident, $draw:expr) => {{
        let (key, draw) = ($item.key, $draw);
        let paint = $item
            .own_paint
            .map(|paint| SetBindGroup::new(1, $rig.paints[paint]));
        let scissor = $item
            .scissor
            .map(|[x, y, w, h]| SetScissor(Rect::new(x, y, w, h)));
        match (paint, scissor) {
            (None, None) => $buffer.add(key, draw),
            (Some(paint), None) => $buffer.add(key, draw.with(paint)),
            (None, Some(scissor)) => {
                $buffer.add_chain(key, |chain| _ = chain.add(draw.with(scissor)))
            }
            (Some(paint), Some(scissor)) => $buffer.add(key, draw.with(paint).with(scissor)),
        }
    }};
}

/// A random frame, and what the naive replay makes of it.
pub struct Case<'a> {
    pub rig: Rig<'a>,
    pub buffer: Buffer,
    pub items: Vec<Item>,
    stale: MeshHandle,
}

impl<'a> Case<'a> {
    pub fn new(objects: &'a Objects, seed: u64, for_bundle: bool) -> Self {
        let mut rig = Rig::with(objects);
        rig.backend.set_validation(seed % 3 == 2);
        let twice = rig
            .material(Style::Plain, 0)
            .followed_by(rig.material(Style::Blended, 1));
        rig.backend.set_material(TWO_PASSES, twice).unwrap();
        let stale = rig.backend.register_mesh(objects.shapes[0].desc()).unwrap();
        rig.backend.unregister(stale).unwrap();
        // Its slot has a mesh again.
        rig.backend.register_mesh(objects.shapes[1].desc()).unwrap();

        let mut items = naive::random_items(&mut Rng::with_seed(seed), objects, for_bundle);
        items.retain(|item| {
            item.style != Style::Constant || item.style.immediate_size(&objects.gpu) > 0
        });
        let mut case = Self {
            rig,
            buffer: Buffer::new(),
            items,
            stale,
        };
        case.buffer.add(rig::before(0), PushDebugGroup("frame"));
        case.buffer.add(rig::before(2), PopDebugGroup);
        if !for_bundle {
            case.buffer.add(rig::before(1), Intrude);
        }
        case.record(0..case.items.len());
        case
    }

    fn record(&mut self, range: std::ops::Range<usize>) {
        let Self { rig, buffer, .. } = self;
        for item in &self.items[range] {
            let mesh = match item.fault {
                Some(Fault::StaleMesh) => self.stale,
                _ => rig.meshes[item.shape],
            };
            let block = SetBindGroup::new(2, rig.blocks.at([item.block]));
            let stored = |range| Draw::new(mesh).instances(rig.stored, range);
            let [x, y, depth, size] = item.spot;
            match (item.style, item.instances.clone()) {
                (Style::Constant, None) => add!(
                    rig,
                    buffer,
                    item,
                    DrawInstance::new(mesh, ()).with(SetImmediates(item.spot))
                ),
                (Style::Constant, Some(range)) => add!(
                    rig,
                    buffer,
                    item,
                    Draw::new(mesh)
                        .instance_range(range)
                        .with(SetImmediates(item.spot))
                ),
                (Style::Tinted, _) => add!(
                    rig,
                    buffer,
                    item,
                    DrawInstance::new(mesh, [x, y, depth, size, item.shade])
                ),
                (Style::Offset, None) => add!(
                    rig,
                    buffer,
                    item,
                    DrawInstance::new(mesh, item.spot).with(block)
                ),
                (Style::Offset, Some(range)) => add!(rig, buffer, item, stored(range).with(block)),
                (_, None) => add!(rig, buffer, item, DrawInstance::new(mesh, item.spot)),
                (_, Some(range)) => add!(rig, buffer, item, stored(range)),
            }
        }
    }

    /// Draws the naive replay into the rig's target.
    pub fn replay(&mut self) {
        let objects = self.rig.objects;
        (self
            .rig
            .frame(|_, pass| naive::replay(objects, pass, 0, &self.items)))
        .unwrap();
    }

    pub fn expected(&mut self) -> Picture {
        self.replay();
        let picture = self.rig.picture();
        assert!(picture.colors() >= 3, "{picture:?}");
        // What follows must draw it anew.
        self.rig.frame(|_, _| ()).unwrap();
        picture
    }

    /// Checks that each faulty draw was reported, and gives what was.
    pub fn check(&self, outcome: Result<FrameStats, FrameError>) -> Vec<(ErrorKind, usize, u64)> {
        let runs = |item: &Item| {
            1 + u64::from(item.has_two_passes && item.fault != Some(Fault::MissingMaterial))
        };
        let faulty = self.items.iter().filter(|item| item.fault.is_some());
        let stats = outcome
            .as_ref()
            .map_or_else(FrameError::stats, |stats| *stats);
        assert_eq!(stats.errors, faulty.map(runs).sum::<u64>(), "{outcome:?}");
        assert_eq!(
            stats.draws_recorded,
            self.items.iter().map(runs).sum::<u64>()
        );
        let errors = outcome.as_ref().err().map_or(&[][..], FrameError::errors);
        let parts = |error: &Error| {
            error
                .site()
                .map(|site: Site| (error.kind(), site.index(), site.key()))
        };
        errors
            .iter()
            .map(|error| parts(error).expect("it has a site"))
            .collect()
    }
}

#[test]
fn a_pass_matches_the_replay_with_every_kind_of_multi_draw() {
    let without = |features| Objects::new(open(Features::IMMEDIATES | features), 1);
    let (checked, none) = (
        without(Features::INDIRECT_FIRST_INSTANCE),
        without(Features::empty()),
    );
    for (objects, has_multi_draw) in [(Objects::shared(), true), (&checked, true), (&none, false)] {
        let mut calls_saved = 0;
        for seed in 0..12 {
            let mut case = Case::new(objects, seed, false);
            let expected = case.expected();
            // The second frame has its instances in one piece.
            for _ in 0..2 {
                let outcome = case.rig.show(&mut case.buffer);
                let stats = outcome.clone().unwrap_or_else(|error| error.stats());
                calls_saved += stats.draws_issued.saturating_sub(stats.draw_calls);
                case.check(outcome);
                assert_eq!(case.rig.picture(), expected, "seed {seed}");
            }
        }
        assert_eq!(calls_saved > 0, has_multi_draw);
    }
}

#[test]
fn a_bundle_matches_the_replay() {
    for seed in 20..30 {
        let mut case = Case::new(Objects::shared(), seed, true);
        let expected = case.expected();
        let bundle = case.rig.bundle(case.rig.view(&mut case.buffer));
        let outcome = case.rig.frame(|_, pass| pass.execute_bundles([&bundle]));
        case.check(outcome);
        assert_eq!(case.rig.picture(), expected, "seed {seed}");
    }
}

#[test]
fn retained_commands_merge_in() {
    for seed in 30..35 {
        let mut case = Case::new(Objects::shared(), seed, false);
        let (expected, len) = (case.expected(), case.items.len());
        case.buffer.clear();
        case.record(0..len / 2);
        let retained = case.buffer.retain();
        case.buffer.clear();
        case.record(len / 2..len);
        let view = ViewCommands::new(case.buffer.merged(&[&retained]));
        let view = view.bind_group(0, case.rig.cameras[0]).scissor(WHOLE);
        let outcome = case.rig.frame(|backend, pass| backend.submit(pass, view));
        case.check(outcome);
        assert_eq!(case.rig.picture(), expected, "seed {seed}");
    }
}

#[test]
fn neither_picture_nor_errors_depend_on_ranges_or_threads() {
    let pools = [1, 2, 5].map(|threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
    });
    for seed in 40..46 {
        let mut case = Case::new(Objects::shared(), seed, false);
        let expected = case.expected();
        let outcome = case.rig.show(&mut case.buffer);
        let errors = case.check(outcome);
        for (ranges, pool) in [1, 2, 3, 7, 16].into_iter().zip(pools.iter().cycle()) {
            case.rig.frame(|_, _| ()).unwrap();
            let view = case.rig.view(&mut case.buffer).scissor(WHOLE);
            let Rig {
                target, backend, ..
            } = &mut case.rig;
            let colors = target.cleared(BACKGROUND);
            let pass = ParallelPass::new(&target.pass(&colors), view).split(ranges);
            let lists = pool.install(|| backend.par_encode(&[pass]));
            assert_eq!(lists.len(), ranges);
            let outcome = backend.end_frame(lists);
            assert_eq!(case.check(outcome), errors);
            assert_eq!(case.rig.picture(), expected, "seed {seed}, {ranges} ranges");
        }
    }
}
