//! A chain runs again for each pass of its material. Its commands that do not draw cover all passes.

use command_buffer::gl::glow::HasContext;
use command_buffer::gl::*;
use command_buffer::{Chain, DrawKey, Layer, Priority, ViewId};

use crate::compute::{each_driver, kernel, read};
use crate::rig::*;

/// Draws one chain, and says what the frame cost. Its material's passes are changed by `edits`.
fn show(
    rig: &mut Rig,
    edits: [fn(Material) -> Material; 2],
    build: impl FnOnce(&mut Chain<'_, MaterialBinder>),
) -> FrameStats {
    let [first, second] =
        edits.map(|edit| edit(Material::new(rig.flat_program).depth(DepthState::OFF)));
    let material = rig.create_material(first.followed_by(second)).unwrap();
    let mut frame = DrawBuffer::new();
    frame.add(
        DrawKey::custom(ViewId(0), Layer(0), Priority(0)),
        BeginPass::new(rig.target).clear(CLEAR),
    );
    frame.add_chain(DrawKey::opaque(ViewId(0), Layer(0), material, 0.0), build);
    frame.sorted().submit(rig);
    let stats = rig.end_frame().unwrap();
    // SAFETY: changes no state.
    unsafe { rig.gl.finish() };
    stats
}

const PLAIN: fn(Material) -> Material = |it| it;
const HIDDEN: fn(Material) -> Material = |it| it.depth(DepthState::new(Compare::Never, false));

#[test]
fn a_query_covers_all_passes() {
    let mut rig = Rig::new(2, 1);
    let counts = rig.capabilities().sample_counts;
    let kind = if counts {
        Occlusion::Count
    } else {
        Occlusion::Any
    };
    let [left, right] = [(); 2].map(|()| rig.create_occlusion_query(kind).unwrap());
    let draws = [0, 1].map(|at| DrawInstance::new(rig.quad, Quad::column(at, 2, RED)));
    for (edits, seen) in [
        ([PLAIN, HIDDEN], 1),
        ([HIDDEN, HIDDEN], 0),
        ([PLAIN, PLAIN], 1 + u64::from(counts)),
    ] {
        show(&mut rig, edits, |chain| {
            chain
                .add(BeginOcclusion(left))
                .add(draws[0])
                .add(EndOcclusion(left));
            chain
                .add(BeginOcclusion(right))
                .add(draws[1])
                .add(EndOcclusion(right));
        });
        assert_eq!(
            [left, right].map(|query| rig.occlusion_result(query).unwrap()),
            [Some(seen); 2]
        );
    }
    // One end of the query may lie outside the chain.
    rig.run(BeginOcclusion(left)).unwrap();
    show(&mut rig, [HIDDEN, PLAIN], |chain| {
        _ = chain.add(draws[0]).add(EndOcclusion(left))
    });
    assert_eq!(rig.occlusion_result(left).unwrap(), Some(1));
}

#[cfg(target_os = "linux")]
#[test]
fn a_timer_adds_up_all_passes_on_gles() {
    crate::spy::with(|spy| (spy.disjoint, spy.query_result) = (false, Some(10)));
    let mut rig = Rig::on(Api::Gles(3, 0), true, 1, 1);
    let (timer, draw) = (
        rig.create_timer().unwrap(),
        DrawInstance::new(rig.quad, Quad::full(RED)),
    );
    show(&mut rig, [PLAIN; 2], |chain| {
        _ = chain.add(BeginTimer(timer)).add(draw).add(EndTimer(timer))
    });
    let time = rig.timer_result(timer).unwrap().map(|time| time.as_nanos());
    assert_eq!(time, rig.capabilities().timers.then_some(20));
}

#[test]
fn a_debug_group_that_a_chain_closes_is_closed_once() {
    let mut rig = Rig::new(1, 1);
    let draw = DrawInstance::new(rig.quad, Quad::full(RED));
    rig.run(PushDebugGroup("outside")).unwrap();
    let stats = show(&mut rig, [PLAIN; 2], |chain| {
        _ = chain.add(draw).add(PopDebugGroup)
    });
    assert_eq!((stats.errors, stats.draws_issued), (0, 2));
}

#[test]
fn a_clear_does_not_wipe_what_the_next_pass_needs() {
    let mut rig = Rig::new(2, 1);
    let marks: fn(Material) -> Material = |it| {
        it.stencil(StencilState::write(1))
            .color_mask(ColorMask::NONE)
    };
    let fills: fn(Material) -> Material = |it| it.stencil(StencilState::test(Compare::Equal, 1));
    let [left, right] = [0, 1].map(|at| DrawInstance::new(rig.quad, Quad::column(at, 2, GREEN)));
    let (clear, begin) = (
        Clear::new().stencil(0),
        BeginPass::new(rig.target).clear(CLEAR),
    );
    show(&mut rig, [marks, fills], |chain| {
        _ = chain.add(clear).add(left)
    });
    assert_eq!(rig.pixels(), [GREEN, BLACK]);
    show(&mut rig, [marks, fills], |chain| {
        _ = chain.add(begin).add(left)
    });
    assert_eq!(rig.pixels(), [GREEN, BLACK]);
    show(&mut rig, [marks, fills], |chain| {
        _ = chain.add(left).add(clear)
    });
    assert_eq!(rig.pixels(), [GREEN, BLACK]);
    // One between two draws serves the second, in each pass.
    let blue = Clear::new().color(floats(BLUE));
    show(&mut rig, [PLAIN; 2], |chain| {
        _ = chain.add(left).add(blue).add(right)
    });
    assert_eq!(rig.pixels(), [BLUE, GREEN]);
    show(&mut rig, [marks, fills], |chain| {
        _ = chain.add(left).add(clear).add(right)
    });
    assert_eq!(rig.pixels(), [BLACK; 2]);
}

#[test]
fn a_dispatch_runs_once_unless_it_lies_between_draws() {
    each_driver(1, 1, |rig| {
        let source =
            "layout(std430) buffer Data { uint runs; }; void main() { atomicAdd(runs, 1u); }";
        let program = rig.create_program(kernel(source)).unwrap();
        let runs = rig.create_buffer(&[0u32], Usage::Dynamic).unwrap();
        let count = Dispatch::new(program, [1; 3]).with(BindStorage::new(0, runs));
        let draw = DrawInstance::new(rig.quad, Quad::full(RED));
        show(rig, [PLAIN; 2], |chain| {
            _ = chain.add(count).add(draw).add(count)
        });
        assert_eq!(read(rig, runs), [2]);
        show(rig, [PLAIN; 2], |chain| {
            _ = chain.add(draw).add(count).add(draw)
        });
        assert_eq!(read(rig, runs), [4]);
    });
}
