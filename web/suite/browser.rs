//! What WebGL has that GL lacks, and the other way round.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use command_buffer::gl::ErrorKind::*;
use command_buffer::gl::glow::HasContext;
use command_buffer::gl::*;
use wasm_bindgen::prelude::*;
use web_sys::{Event, HtmlCanvasElement, WebglLoseContext};

use crate::harness::{eventually, has_drafts};
use crate::meshes::{column, paint, shades};
use crate::rig::*;
use crate::{logs, spy, streams};

const MULTI_DRAW_BASES: &str = "WEBGL_multi_draw_instanced_base_vertex_base_instance";

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, packed)]
struct Padded<const WORDS: usize>(Quad, [u32; WORDS]);
impl<const WORDS: usize> Vertex for Padded<WORDS> {
    const ATTRIBUTES: &'static [Attribute] = Quad::ATTRIBUTES;
}

#[test]
fn the_bases_come_with_the_draft_extensions_and_only_with_them() {
    let rig = Rig::new(1, 1);
    let caps = rig.capabilities();
    assert_eq!((caps.api, caps.mapping), (Api::Gles(3, 0), false));
    assert_eq!(
        [caps.base_instance, caps.base_vertex, caps.multi_draw],
        [has_drafts(); 3]
    );
    assert!(caps.renderer.contains("ANGLE"), "{}", caps.renderer);
}

#[test]
fn draws_share_a_call_as_far_as_the_extensions_allow() {
    let cases: [(&[&str], _, _); 3] = [
        (&[], 1, if has_drafts() { 1 } else { 9 }),
        (&[MULTI_DRAW_BASES], if has_drafts() { 9 } else { 1 }, 9),
        (&[MULTI_DRAW_BASES, "WEBGL_multi_draw"], 9, 9),
    ];
    for (hidden, plain_calls, instanced_calls) in cases {
        spy::with(|spy| spy.hidden = hidden);
        let mut rig = Rig::new(9, 1);
        let indexed: Vec<_> = (0..9).map(|at| column(&mut rig, at, 9, at % 3)).collect();
        let unindexed = (0..9).map(|at| {
            let corners = INDICES.map(|index| CORNERS[usize::from(index)].0);
            let corners = corners.map(|[x, y]| Corner([(at as f32 + x) / 9.0, y]));
            rig.create_mesh(MeshDesc::new(&corners)).unwrap()
        });
        let unindexed: Vec<_> = unindexed.collect();
        let material = UseMaterial::new(rig.material(CONSTANTS, |material| material));
        for (meshes, plain_calls) in [(&indexed, Some(plain_calls)), (&unindexed, None)] {
            let calls = spy::calls(|| _ = paint(&mut rig, meshes));
            assert_eq!((calls.draws(), rig.pixels()), (instanced_calls, shades(9)));

            let (mut frame, red) = (rig.frame(), SetConstants(Quad::full(RED)));
            for &mesh in meshes {
                frame.add(1, Draw::new(mesh).with(material).with(red));
            }
            let calls = spy::calls(|| _ = rig.show(&mut frame));
            // With no indices, no draw needs a base.
            let expected = plain_calls.unwrap_or(if hidden.len() < 2 { 1 } else { 9 });
            assert_eq!((calls.draws(), rig.pixels()), (expected, vec![RED; 9]));
        }
    }
}

#[test]
fn a_canvas_is_a_window_target() {
    let mut rig = Rig::new(1, 1);
    let canvas: HtmlCanvasElement = rig.context.canvas().unwrap().unchecked_into();
    canvas.set_width(2);
    canvas.set_height(1);
    let window = rig.window_target(2, 1, Encoding::Linear).unwrap();
    let mut frame = Frame::new();
    frame.add(
        0,
        BeginPass::new(window).clear(Clear::new().color(floats(BLUE)).depth(1.0)),
    );
    frame.add(1, rig.flat(Quad::column(1, 2, GREEN)));
    rig.show(&mut frame);
    assert_eq!(rig.read_pixels::<Pixel>(window).unwrap(), [BLUE, GREEN]);
}

#[test]
fn every_stream_is_orphaned_and_says_so() {
    let mut rig = Rig::new(1, 1);
    for mode in streams::MODES {
        let lines = logs::during(|| {
            let stream = streams::stream(&mut rig, mode);
            assert_eq!(rig.stream_mode(stream).unwrap(), StreamMode::Orphaned);
        });
        let falls_back = ![StreamMode::Auto, StreamMode::Orphaned].contains(&mode);
        assert_eq!(lines.concat().contains("no mapping"), falls_back);
    }
}

#[test]
fn a_stream_and_many_chunks_of_instances_need_no_fence() {
    let mut rig = Rig::new(2, 1);
    rig.set_validation(false);
    let stream = streams::stream(&mut rig, StreamMode::Auto);
    let calls = spy::calls(|| {
        for round in 0..40 {
            let mut frame = rig.frame();
            let unseen = DrawInstance::new(rig.quad.part(0..0), Padded(Quad::full(RED), [0; 54]));
            (0..8000).for_each(|_| frame.add(1, unseen.with(UseMaterial::new(rig.flat))));
            frame.add(1, rig.flat(Quad::column(0, 2, shade(round + 1))));
            let quads = streams::push(&mut rig, stream, shade(round)).unwrap();
            frame.add(
                2,
                rig.instanced(quads).with(SetScissor(Rect::new(1, 0, 1, 1))),
            );
            rig.show(&mut frame);
            assert_eq!(rig.pixels(), [shade(round + 1), shade(round)]);
        }
    });
    assert_eq!(calls.of("glFenceSync"), 0);
    assert!(spy::with(|spy| spy.buffer_bytes()) < 16 << 20);
}

#[test]
fn a_stride_past_255_bytes_is_refused_by_name() {
    let mut rig = Rig::new(1, 1);
    let (quad, flat) = (rig.quad, UseMaterial::new(rig.flat));
    let too_wide = DrawInstance::new(quad, Padded(Quad::full(RED), [0; 55]));
    let error = rig.try_one(too_wide.with(flat)).unwrap_err();
    assert_eq!(error.kind(), LimitExceeded);
    assert!(error.to_string().contains("256 bytes"), "{error}");
    let widest = DrawInstance::new(quad, Padded(Quad::full(GREEN), [0; 54]));
    assert_eq!(rig.one(widest.with(flat)), [GREEN]);
}

#[test]
fn texels_may_lie_at_any_address_whatever_other_code_has_set() {
    let mut rig = Rig::new(1, 1);
    let gl = rig.gl.clone();
    // SAFETY: the two are WebGL's settings for flipping and for multiplying by alpha.
    rig.with_foreign_gl(|| [0x9240, 0x9241].map(|name| unsafe { gl.pixel_store_i32(name, 1) }));
    let texels = [[1.0f32, 2.0, 3.0, 0.5], [4.0, 5.0, 6.0, 0.25]];
    let mut words = [0u32; 9];
    let odd = &mut bytemuck::cast_slice_mut::<u32, u8>(&mut words)[1..33];
    odd.copy_from_slice(bytemuck::bytes_of(&texels));
    let desc = TextureDesc::new(Format::Rgba32F, 1, 2).pixels(odd);
    let texture = rig.create_texture(desc).unwrap();
    let target = rig.create_target(TargetDesc::new(1, 2).color(texture));
    let read = rig.read_pixels::<[f32; 4]>(target.unwrap());
    assert_eq!(read.unwrap(), texels);
}

#[test]
async fn a_fence_never_blocks_and_signals_in_a_later_task() {
    let mut rig = Rig::new(1, 1);
    let fence = rig.create_fence().unwrap();
    rig.run(SignalFence(fence)).unwrap();
    assert!(!rig.wait_fence(fence, Duration::MAX).unwrap());
    assert_fails(rig.run(WaitFence(fence)), Unsupported);
    eventually(|| rig.wait_fence(fence, Duration::ZERO).unwrap().then_some(())).await;
    rig.run(WaitFence(fence)).unwrap();
    assert_eq!(rig.end_frame().unwrap().fence_waits, 0);
}

#[test]
async fn a_read_and_queries_have_their_results_in_a_later_task() {
    let mut rig = Rig::new(64, 64);
    let numbers = rig.create_buffer(&[1u32, 2, 3], Usage::Dynamic).unwrap();
    let read = rig.start_read(numbers).unwrap();
    rig.update_buffer(numbers, &[0; 3]).unwrap();
    assert_eq!(rig.poll_read(read).unwrap(), None);
    assert_eq!(eventually(|| rig.poll_read(read).unwrap()).await, [1, 2, 3]);

    for (depth, seen) in [(0.5, 1), (7.0, 0)] {
        let query = rig.create_occlusion_query(Occlusion::Any).unwrap();
        let (timer, mut frame) = (rig.create_timer().unwrap(), rig.frame());
        frame.add(1, BeginTimer(timer));
        frame.add(2, BeginOcclusion(query));
        frame.add(3, rig.flat(Quad::full(RED).at_depth(depth)));
        frame.add(4, EndOcclusion(query));
        frame.add(5, EndTimer(timer));
        frame.add(6, Flush);
        rig.show(&mut frame);
        assert_eq!(
            eventually(|| rig.occlusion_result(query).unwrap()).await,
            seen
        );
        if rig.capabilities().timers {
            assert!(eventually(|| rig.timer_result(timer).unwrap()).await > Duration::ZERO);
        }
    }
}

/// Loses the context, and gives what restores it.
fn lose(context: &spy::Context) -> impl Future<Output = ()> + use<> {
    let extension = context.get_extension("WEBGL_lose_context").unwrap();
    let extension: WebglLoseContext = extension.unwrap().unchecked_into();
    let (context, announced) = (context.clone(), Rc::new(Cell::new(false)));
    let flag = announced.clone();
    let listener = Closure::once_into_js(move |event: Event| {
        event.prevent_default();
        flag.set(true);
    });
    let canvas: HtmlCanvasElement = context.canvas().unwrap().unchecked_into();
    let added = canvas.add_event_listener_with_callback("webglcontextlost", &listener.into());
    added.unwrap();
    extension.lose_context();
    async move {
        eventually(|| announced.get().then_some(())).await;
        extension.restore_context();
        eventually(|| (!context.is_context_lost()).then_some(())).await;
    }
}

#[test]
async fn a_lost_context_is_reported_and_a_new_backend_takes_over() {
    // The backend is next used at once, after other code has taken the error, or after the restore.
    for moment in 0..3 {
        let mut old = Rig::new(1, 1);
        old.set_validation(false);
        let stream = streams::stream(&mut old, StreamMode::Auto);
        let mut frame = old.frame();
        frame.add(1, old.flat(Quad::full(RED)));
        old.show(&mut frame);

        let restored = lose(&old.context);
        assert_fails(Backend::webgl(&old.context), ContextLost);
        if moment > 0 {
            assert_eq!(old.context.get_error(), spy::Context::CONTEXT_LOST_WEBGL);
        }
        let mut assert_lost = |old: &mut Rig| {
            let errors = old.try_show(&mut frame).unwrap_err();
            assert!(errors.errors().iter().all(|it| it.kind() == ContextLost));
            assert!(old.is_lost());
            assert_fails(old.map_stream(stream), ContextLost);
            assert_fails(old.create_program(program_desc("")), ContextLost);
        };
        if moment < 2 {
            assert_lost(&mut old);
        }
        restored.await;
        assert_lost(&mut old);

        let mut backend = Backend::webgl(&old.context).unwrap();
        // SAFETY: the rig makes no call through it.
        let gl = unsafe { backend.with_glow(Disturbs::NOTHING, Clone::clone) };
        let mut new = Rig::around((backend, gl, old.context.clone()), 1, 1);
        assert_fails(new.delete(old.quad), ForeignHandle);
        assert_eq!(spy::calls(|| drop(old)).of("glDelete"), 0);
        assert_eq!(new.one(new.flat(Quad::full(GREEN))), [GREEN]);
    }
}
