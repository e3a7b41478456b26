//! Draws that share a call or an upload, and what must still see them as drawn.

use std::cell::RefCell;
use std::sync::Arc;

use command_buffer::gl::glow::HasContext;
use command_buffer::gl::*;
use command_buffer::{Command, DrawKey, Layer, Priority, ViewId};

use crate::meshes::{column, paint, shades};
use crate::rig::*;
use crate::{heap, profiles, spy};

fn columns(rig: &mut Rig, count: usize) -> Vec<Mesh> {
    (0..count)
        .map(|at| column(rig, at, count, at % 3))
        .collect()
}

/// A material for plain draws, and the constants that make it fill the viewport.
fn plain(
    rig: &mut Rig,
    color: Pixel,
) -> impl Fn(Mesh) -> With<Then<UseMaterial, SetConstants<Quad>>, Draw> + use<> {
    let material = UseMaterial::new(rig.material(CONSTANTS, |material| material));
    move |mesh| {
        Draw::new(mesh)
            .with(material)
            .with(SetConstants(Quad::full(color)))
    }
}

#[test]
fn neighbours_that_differ_only_in_mesh_share_a_call() {
    let mut with_multi_draw = 0;
    Rig::each(50, 1, |rig| {
        let (indexed, multi_draw) = (columns(rig, 50), rig.capabilities().multi_draw);
        let unindexed: Vec<_> = (0..50)
            .map(|at| {
                let corners = INDICES
                    .map(|index| CORNERS[usize::from(index)].0)
                    .map(|[x, y]| Corner([(at as f32 + x) / 50.0, y]));
                rig.create_mesh(MeshDesc::new(&corners)).unwrap()
            })
            .collect();
        for (meshes, validation) in [
            (&indexed, true),
            (&indexed, false),
            (&unindexed, true),
            (&unindexed, false),
        ] {
            rig.set_validation(validation);
            let mut stats = FrameStats::default();
            let calls = spy::calls(|| stats = paint(rig, meshes));
            let expected = if multi_draw { 1 } else { 50 };
            assert_eq!((stats.draws_issued, stats.batch_ends.mesh), (50, 49));
            assert_eq!(
                (stats.draw_calls, calls.draws() as u64),
                (expected, expected)
            );
            assert_eq!(rig.pixels(), shades(50));
        }
        with_multi_draw += usize::from(multi_draw);
    });
    // A browser has it only with its draft extensions.
    assert!(WEB || (with_multi_draw > 0) == profiles::has_multi_draw());
}

#[test]
fn plain_draws_share_a_call_on_any_desktop_driver_with_a_loader() {
    let mut rig = Rig::new(9, 1);
    let (meshes, draw) = (columns(&mut rig, 9), plain(&mut rig, RED));
    let mut frame = rig.frame();
    meshes
        .iter()
        .step_by(2)
        .for_each(|&mesh| frame.add(1, draw(mesh)));
    let shared = if rig.capabilities().api.is_gles() && !WEB {
        5
    } else {
        1
    };
    for (validation, merging, calls) in [
        (true, true, shared),
        (false, true, shared),
        (false, false, 5),
    ] {
        rig.set_validation(validation);
        rig.set_instancing(merging);
        let stats = rig.show(&mut frame);
        assert_eq!((stats.draws_issued, stats.draw_calls), (5, calls));
        assert_eq!(rig.pixels(), [RED, BLACK].repeat(5)[..9]);
    }
}

#[test]
fn views_of_one_buffer_share_a_call() {
    Rig::each(4, 1, |rig| {
        let corners: Vec<_> = (0..4)
            .flat_map(|at| CORNERS.map(|Corner([x, y])| Corner([(at as f32 + x) / 4.0, y])))
            .collect();
        let corners = rig.create_buffer(&corners, Usage::Static).unwrap();
        let quads = rig
            .create_buffer(&[3, 2, 1, 0].map(|at| Quad::full(shade(at))), Usage::Static)
            .unwrap();
        let mut frame = rig.frame();
        for at in 0..4 {
            let desc = MeshDesc::from_buffer(corners.slice(4 * at..4 * at + 4)).indices(&INDICES);
            let draw = Draw::new(rig.create_mesh(desc).unwrap()).instances(quads.at(3 - at));
            frame.add(1, draw.with(UseMaterial::new(rig.flat)));
        }
        let calls = rig.show(&mut frame).draw_calls;
        assert_eq!(calls, if rig.capabilities().multi_draw { 1 } else { 4 });
        assert_eq!(rig.pixels(), shades(4));
    });
}

/// 3,000 draws, each of another mesh than the last, with a change of material after every third.
fn busy_frame(rig: &mut Rig) -> Frame {
    let (meshes, materials) = (
        columns(rig, 300),
        [
            rig.flat,
            rig.material("", |material| material.cull(Cull::Back)),
        ],
    );
    let mut frame = rig.frame();
    for index in 0..3000 {
        let draw = DrawInstance::new(meshes[index % 300], Quad::full(shade(2999 - index)));
        frame.add(1, draw.with(UseMaterial::new(materials[index / 3 % 2])));
    }
    frame
}

fn assert_busy_picture(rig: &mut Rig) {
    assert!(rig.pixels().into_iter().rev().eq(shades(300)));
}

#[test]
fn a_frame_goes_up_in_a_few_pieces() {
    Rig::each(300, 1, |rig| {
        let mut frame = busy_frame(rig);
        let calls = spy::calls(|| _ = rig.show(&mut frame));
        assert!(
            calls.of("glBufferSubData") + calls.of("glMapBufferRange") <= 4,
            "{calls:?}"
        );
        assert_busy_picture(rig);
        (0..3).for_each(|_| _ = rig.show(&mut frame));
        let calls = spy::calls(|| _ = rig.show(&mut frame));
        assert!(
            calls.of("glBufferSubData") + calls.of("glMapBufferRange") <= 2,
            "{calls:?}"
        );
        assert_eq!(calls.of("glCopyBufferSubData"), 0);
        assert_busy_picture(rig);
    });
}

#[test]
#[cfg(not(target_family = "wasm"))] // The browser's spy allocates.
fn a_warm_frame_of_many_meshes_allocates_nothing() {
    let mut rig = Rig::new(300, 1);
    let mut frame = busy_frame(&mut rig);
    let mut run = || {
        rig.show(&mut frame);
        // SAFETY: changes no state.
        unsafe { rig.gl.finish() };
    };
    (0..20).for_each(|_| run());
    assert_eq!(heap::allocations(|| (0..5).for_each(|_| run())), 0);
}

#[test]
#[cfg(not(target_family = "wasm"))] // It needs mapping.
fn no_draw_is_lost_when_buffers_cannot_be_mapped() {
    Rig::each(300, 1, |rig| {
        let mut frame = busy_frame(rig);
        spy::with(|spy| spy.null_maps = true);
        let calls = spy::calls(|| (0..2).for_each(|_| _ = rig.show(&mut frame)));
        spy::with(|spy| spy.null_maps = false);
        assert!(calls.of("glBufferSubData") <= 8, "{calls:?}");
        assert_busy_picture(rig);
    });
}

#[test]
fn instance_types_of_any_size_follow_each_other() {
    #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
    #[repr(C)]
    struct Padded(Quad, [f32; 2]);
    impl Vertex for Padded {
        const ATTRIBUTES: &'static [Attribute] = Quad::ATTRIBUTES;
    }
    for null_maps in [false, true] {
        let mut rig = Rig::new(60, 60);
        spy::with(|spy| spy.null_maps = null_maps);
        let (meshes, flat) = (
            [rig.quad, column(&mut rig, 0, 1, 1)],
            UseMaterial::new(rig.flat),
        );
        let (mut frame, mut rng) = (rig.frame(), fastrand::Rng::with_seed(0));
        for index in 0..3600 {
            let (mesh, quad) = (meshes[rng.usize(..2)], Quad::cell(index, 60, shade(index)));
            if rng.u8(..5) == 0 {
                frame.add(
                    1,
                    DrawInstance::new(mesh, Padded(quad, [0.0; 2])).with(flat),
                );
            }
            // It shows nothing, and must not disturb the next.
            frame.add(
                1,
                DrawInstance::new(
                    mesh.part(0..6 * u32::from(rng.bool())),
                    Padded(quad, [0.0; 2]),
                )
                .with(flat),
            );
            frame.add(1, DrawInstance::new(mesh, quad).with(flat));
        }
        rig.show(&mut frame);
        assert_eq!(rig.pixels(), shades(3600));
    }
}

#[test]
#[cfg(not(target_family = "wasm"))] // It takes minutes in a browser with no GPU.
fn a_spikes_memory_can_be_given_back() {
    let mut rig = Rig::new(1, 1);
    let stream = rig.create_stream(StreamDesc::new(256)).unwrap();
    let frame_of = |rig: &mut Rig, count: usize| {
        let writer = rig.map_stream(stream).unwrap();
        let quads = writer.push(&vec![Quad::full(RED); count]);
        rig.commit_stream(writer).unwrap();
        let mut frame = rig.frame();
        (0..count).for_each(|_| frame.add(1, rig.flat(Quad::column(9, 1, RED))));
        frame.add(2, rig.instanced(quads.at(0)));
        rig.show(&mut frame);
        assert_eq!(rig.pixels(), [RED]);
    };
    let held = || spy::with(|spy| spy.buffer_bytes());
    (0..3).for_each(|_| frame_of(&mut rig, 1));
    let usual = held();
    for count in [30_000, 1, 1, 1] {
        frame_of(&mut rig, count);
    }
    assert!(held() > usual + (4 << 20));
    rig.shrink_to_fit();
    (0..3).for_each(|_| frame_of(&mut rig, 1));
    assert_eq!(held(), usual);
}

thread_local! {
    static GL: RefCell<Option<Arc<glow::Context>>> = const { RefCell::new(None) };
}

/// Paints the first pixel with calls of its own, and says so afterwards.
#[derive(Clone, Copy)]
struct PaintBehindItsBack;

impl Command<Backend> for PaintBehindItsBack {
    fn execute(&self, backend: &mut Backend) {
        let gl = GL.with_borrow(|gl| gl.clone().unwrap());
        // SAFETY: the context is current, and the cache is invalidated next.
        unsafe {
            gl.enable(glow::SCISSOR_TEST);
            gl.scissor(0, 0, 1, 1);
            gl.clear_buffer_f32_slice(glow::COLOR, 0, &floats(BLUE));
        }
        backend.invalidate(Disturbs::RENDER_STATE);
    }
}

#[test]
fn a_users_command_finds_earlier_draws_made_wherever_it_is_recorded() {
    let mut rig = Rig::new(3, 1);
    GL.set(Some(rig.gl.clone()));
    let (meshes, draw) = (columns(&mut rig, 3), plain(&mut rig, RED));
    let ways: [&dyn Fn(&mut Frame); 4] = [
        &|frame| frame.add(2, PaintBehindItsBack),
        &|frame| frame.add(2, draw(meshes[1]).with(PaintBehindItsBack)),
        &|frame| {
            frame.add_chain(2, |chain| {
                _ = chain.add(draw(meshes[0])).add(PaintBehindItsBack)
            })
        },
        &|frame| {
            let shared = frame.recorder().share(PaintBehindItsBack);
            let mut other = frame.recorders(2).into_iter().nth(1).unwrap();
            other.add_shared(2, shared);
        },
    ];
    for way in ways {
        let mut frame = rig.frame();
        frame.add(1, draw(meshes[0]));
        frame.add(1, draw(meshes[1]));
        way(&mut frame);
        frame.add(3, draw(meshes[2]));
        rig.show(&mut frame);
        assert_eq!(rig.pixels(), [BLUE, RED, RED]);
    }
}

#[test]
fn a_users_command_that_draws_instances_still_merges() {
    #[derive(Clone, Copy)]
    struct Wrapped(With<UseMaterial, DrawInstance<Quad>>);
    impl Command<Backend> for Wrapped {
        fn execute(&self, backend: &mut Backend) {
            self.0.execute(backend);
        }
    }
    let mut rig = Rig::new(6, 1);
    let meshes = [rig.quad, column(&mut rig, 0, 1, 0)];
    let mut frame = rig.frame();
    for index in 0..6 {
        let draw = DrawInstance::new(meshes[index / 3], Quad::column(index, 6, shade(index)));
        frame.add(1, Wrapped(draw.with(UseMaterial::new(rig.flat))));
    }
    let stats = rig.show(&mut frame);
    assert_eq!((stats.draws_issued, stats.draw_calls), (2, 2));
    assert_eq!(rig.pixels(), shades(6));
}

#[test]
#[cfg(not(target_family = "wasm"))] // A panic aborts in wasm.
fn draws_that_a_panic_left_pending_fail_if_other_code_has_run() {
    let mut rig = Rig::new(2, 1);
    let (meshes, draw) = (columns(&mut rig, 2), plain(&mut rig, RED));
    let decoder = |key: u8| (key == 9).then(|| std::panic::resume_unwind(Box::new(())));
    let mut frame = command_buffer::CommandBuffer::from_parts(decoder, MaterialBinder);
    frame.add(0, BeginPass::new(rig.target).clear(CLEAR));
    frame.add(1, draw(meshes[0]));
    frame.add(9, Flush);
    let submit = std::panic::AssertUnwindSafe(|| frame.submit(&mut rig));
    assert!(std::panic::catch_unwind(submit).is_err());
    rig.invalidate(Disturbs::NOTHING);
    assert_eq!(
        rig.end_frame().unwrap_err().errors()[0].kind(),
        ErrorKind::InvalidUse
    );
    assert_eq!(rig.one(draw(meshes[1])), [BLACK, RED]);
}

#[test]
fn a_users_binder_finds_earlier_draws_made() {
    use command_buffer::{Binder, CommandBuffer, MaterialPass, NoMaterials, Passes, Site};

    struct Wrapper;
    impl Binder for Wrapper {
        type Context<'a> = Backend;

        fn bind(&self, backend: &mut Backend, material: MaterialPass) -> Passes {
            MaterialBinder.bind(backend, material)
        }

        fn enter(&self, backend: &mut Backend, site: Site) {
            if site.key() == 2 {
                PaintBehindItsBack.execute(backend);
            }
            MaterialBinder.enter(backend, site);
        }

        fn end(&self, backend: &mut Backend) {
            MaterialBinder.end(backend);
        }
    }
    let mut rig = Rig::new(3, 1);
    GL.set(Some(rig.gl.clone()));
    let (meshes, draw) = (columns(&mut rig, 3), plain(&mut rig, RED));
    let mut frame = CommandBuffer::from_parts(NoMaterials, Wrapper);
    frame.add(0u8, BeginPass::new(rig.target).clear(CLEAR));
    for (key, mesh) in [1, 1, 2].into_iter().zip(meshes) {
        frame.add(key, draw(mesh));
    }
    frame.submit(&mut rig);
    rig.end_frame().unwrap();
    assert_eq!(rig.pixels(), [BLUE, RED, RED]);
}

#[test]
fn a_mesh_that_cannot_join_its_neighbours_loses_no_instance() {
    const LEN: usize = 700;
    Rig::each(LEN as u32, 1, |rig| {
        let mut meshes = columns(rig, LEN);
        for at in [1, 2, 256, 257, 300, 690] {
            let corners = INDICES
                .map(|index| CORNERS[usize::from(index)].0)
                .map(|[x, y]| Corner([(at as f32 + x) / LEN as f32, y]));
            meshes[at] = rig.create_mesh(MeshDesc::new(&corners)).unwrap();
        }
        let (mut frame, view, layer) = (DrawBuffer::new(), ViewId(0), Layer(0));
        frame.add(
            DrawKey::custom(view, layer, Priority(0)),
            BeginPass::new(rig.target).clear(CLEAR),
        );
        let key = DrawKey::opaque(view, layer, rig.flat, 0.0);
        for (at, &mesh) in meshes.iter().enumerate() {
            (0..at % 3).for_each(|_| frame.add(key, DrawInstance::new(mesh, Quad::full(RED))));
            frame.add(key, DrawInstance::new(mesh, Quad::full(shade(at))));
        }
        let [checked, quick] = [true, false].map(|validation| {
            rig.set_validation(validation);
            frame.sorted().submit(rig);
            let stats = rig.end_frame().unwrap();
            assert_eq!(rig.pixels(), shades(LEN));
            (
                stats.draws_recorded,
                stats.draws_issued,
                stats.batch_ends,
                stats.bytes_streamed,
            )
        });
        assert_eq!(quick, checked);
    });
}
