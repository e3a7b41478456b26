//! Who races on what.

use std::cell::RefCell;
use std::error::Error;

use command_buffer::gl::{Api, Backend, StreamDesc, StreamMode};

use crate::harness::{Bench, Contestant, OURS};
use crate::one_material::OneMaterial;
use crate::prepared;
use crate::renderer::{Renderer, Runner, create_mesh, runner};
use crate::scene::{Scene, Transform, with_handles};

const MODES: [(&str, StreamMode); 6] = [
    (OURS, StreamMode::Auto),
    ("subrange", StreamMode::SubRange),
    ("subrange-persistent", StreamMode::SubRangePersistent),
    ("orphaned", StreamMode::Orphaned),
    ("pooled", StreamMode::Pooled),
    ("pooled-persistent", StreamMode::PooledPersistent),
];

#[derive(Clone, Copy)]
enum Field {
    /// Ours, and every hand-written renderer that the driver has the calls for.
    Peers,
    /// Ours, with instancing on or off, and the loop.
    Loop {
        merge: bool,
    },
    /// Ours with a table and an atlas, a peer that binds each material, and one that binds once.
    OneMaterial,
    Constants,
    Streams,
    /// A prepared frame and a plain one, with or without the workers' share.
    Prepared {
        total: bool,
    },
    Static,
}

#[derive(Clone, Copy)]
pub struct Workload {
    pub name: &'static str,
    pub scene: Scene,
    field: Field,
}

/// The first three are run on every driver.
pub const WORKLOADS: [Workload; 13] = [
    Workload::new("crowd", Scene::CROWD, Field::Peers),
    Workload::new("town", Scene::TOWN, Field::Peers),
    Workload::new("unique", Scene::UNIQUE, Field::Peers),
    Workload::new("city", Scene::CITY, Field::Peers),
    Workload::new("materials", Scene::MATERIALS, Field::Peers),
    Workload::new("table-materials", Scene::MATERIALS, Field::OneMaterial),
    Workload::new("merged", Scene::CROWD, Field::Loop { merge: true }),
    Workload::new("unmerged", Scene::CROWD, Field::Loop { merge: false }),
    Workload::new("constants", Scene::CROWD, Field::Constants),
    Workload::new("stream", Scene::CROWD, Field::Streams),
    Workload::new("prepared", Scene::CITY, Field::Prepared { total: false }),
    Workload::new(
        "prepared-total",
        Scene::CITY,
        Field::Prepared { total: true },
    ),
    Workload::new("static", Scene::WORLD, Field::Static),
];

impl Workload {
    const fn new(name: &'static str, scene: Scene, field: Field) -> Self {
        Self { name, scene, field }
    }

    /// Runs the race under `title`, and fails if a warm frame allocates.
    pub fn race(
        &self,
        bench: &mut Bench,
        title: &str,
        renderer: Renderer,
    ) -> Result<(), Box<dyn Error>> {
        let renderer = RefCell::new(renderer);
        let one_material = match self.field {
            Field::OneMaterial => Some(RefCell::new(OneMaterial::new(&renderer)?)),
            _ => None,
        };
        let contestants = self.contestants(&renderer, one_material.as_ref())?;
        let drawn_anew = match self.field {
            Field::Static => self
                .scene
                .resized(self.scene.objects / prepared::MOVING_ONE_IN),
            _ => self.scene,
        };
        bench.race(
            title,
            self.scene.objects,
            |rng| drawn_anew.objects(rng),
            contestants,
        );
        let renderer = &mut renderer.into_inner();
        if let Some(ours) = one_material {
            return Ok(ours.into_inner().check_warm_frame(renderer)?);
        }
        for merge in [true, false] {
            renderer.backend.set_instancing(merge);
            renderer.check_warm_frame(self.scene.objects as u64, Renderer::draw_instances)?;
        }
        Ok(())
    }

    fn contestants<'a>(
        &self,
        renderer: &'a RefCell<Renderer>,
        one_material: Option<&'a RefCell<OneMaterial>>,
    ) -> Result<Vec<Runner<'a>>, Box<dyn Error>> {
        let stream = |mode| {
            let desc = StreamDesc::new(self.scene.objects * size_of::<Transform>()).mode(mode);
            renderer.borrow_mut().backend.create_stream(desc)
        };
        let ours = |merge| {
            runner(OURS, renderer, move |r, objects, clock| {
                r.instances(merge, objects, clock)
            })
        };
        let batched = |name, multi_draw| {
            runner(name, renderer, move |r, objects, clock| {
                r.batched(multi_draw, objects, clock)
            })
        };
        let looped = |name| runner(name, renderer, Renderer::looped);
        Ok(match self.field {
            Field::Peers => {
                let multi_draw = renderer.borrow().backend.capabilities().multi_draw;
                let best = multi_draw.then(|| batched("multi-draw", true));
                [ours(true), looped("loop"), batched("instanced", false)]
                    .into_iter()
                    .chain(best)
                    .collect()
            }
            Field::OneMaterial => {
                let table = one_material.expect("the race has made it");
                let mut peer = renderer.borrow_mut().by_hand_with_palette();
                let multi_draw = renderer.borrow().backend.capabilities().multi_draw;
                vec![
                    runner(OURS, renderer, |r, objects, clock| {
                        let objects = &with_handles(objects, &r.meshes);
                        r.frame(clock, |r| table.borrow_mut().draw(objects, &mut r.backend))
                    }),
                    batched(
                        if multi_draw {
                            "multi-draw"
                        } else {
                            "instanced"
                        },
                        multi_draw,
                    ),
                    runner("by-hand", renderer, move |r, objects, clock| {
                        r.palette(&mut peer, objects, clock)
                    }),
                ]
            }
            Field::Loop { merge } => vec![ours(merge), looped("by-hand")],
            Field::Constants => {
                let blocks = stream(StreamMode::Auto)?;
                vec![
                    ours(true),
                    runner("in-command", renderer, Renderer::constants),
                    runner("buffer-offsets", renderer, move |r, objects, clock| {
                        r.offsets(blocks, objects, clock)
                    }),
                    looped("by-hand"),
                    runner("by-hand-offsets", renderer, Renderer::looped_offsets),
                ]
            }
            Field::Prepared { total } => {
                prepared::prepared(renderer, stream(StreamMode::Auto)?, total)
            }
            Field::Static => prepared::kept(renderer),
            Field::Streams => {
                let streamed = |(name, mode)| {
                    stream(mode).map(|stream| {
                        runner(name, renderer, move |r, objects, clock| {
                            r.streamed(stream, objects, clock)
                        })
                    })
                };
                MODES.into_iter().map(streamed).collect::<Result<_, _>>()?
            }
        })
    }
}

/// The sizes of the `create` workload.
pub const CREATED: [usize; 2] = [10_000, 100_000];

/// Times making `count` small meshes on a new backend.
pub fn race_creation(bench: &mut Bench, title: &str, count: usize) {
    let ours = Contestant::new(OURS, |(): &(), clock| {
        let mut backend = Backend::headless(Api::Gl(3, 3)).unwrap();
        clock.time(|| {
            (0..count as u32).for_each(|mesh| _ = create_mesh(&mut backend, mesh).unwrap())
        });
    });
    bench.race(title, count, |_| (), vec![ours]);
}
