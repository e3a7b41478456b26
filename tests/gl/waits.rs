//! The calls of a steady frame that wait for a driver's own thread, or for a browser's GPU process.

use command_buffer::gl::*;
use command_buffer::{Layer, MeshId, Priority, SceneKey, ViewId};

use crate::rig::*;
use crate::{spy, streams};

const FRAMES: usize = 12;

/// Draws frames with `submit`, which gets their number and must leave its shade in the last pixel.
/// Then `between` runs unwatched. `maps` says whether the frames ask for a buffer to be mapped.
fn assert_waits(
    rig: &mut Rig,
    maps: bool,
    mut submit: impl FnMut(&mut Rig, usize),
    mut between: impl FnMut(&mut Rig),
) {
    // Getting over a shortage takes more calls.
    #[cfg(not(target_family = "wasm"))]
    spy::with(|spy| spy.shortage_period = 0);
    rig.set_validation(false);
    for polling in [true, false] {
        rig.set_error_polling(polling);
        let mut steady = 0;
        for number in 0..FRAMES {
            let within = spy::calls(|| submit(rig, number));
            let at_end = spy::calls(|| _ = rig.end_frame().unwrap());
            assert_eq!(rig.pixels().last(), Some(&shade(number)));
            between(rig);
            // A frame that makes an object, or first uses one of a stream's three regions, asks
            // whether there was memory for it.
            if number < 3 || within.of("glGenBuffers") > 0 {
                continue;
            }
            steady += 1;
            let fences = within.of("glFenceSync") + within.of("glClientWaitSync");
            assert_eq!((within.questions(), fences), (0, 0), "{within:?}");
            assert_eq!(at_end.questions(), usize::from(polling), "{at_end:?}");
            if !maps && (WEB || rig.capabilities().buffer_storage) {
                assert_eq!(within.of("glMap") + at_end.of("glMap"), 0);
            }
        }
        assert!(steady >= FRAMES / 2, "only {steady} frames made no buffer");
    }
}

/// Enough instances that a few frames fill a chunk of the backend's ring. The last covers all.
fn quads(number: usize) -> impl Iterator<Item = Quad> {
    let unseen = Quad::full(RED).at_depth(7.0);
    std::iter::repeat_n(unseen, 499).chain([Quad::full(shade(number))])
}

fn submit(rig: &mut Rig, mut frame: Frame) {
    frame.sort();
    frame.submit(&mut rig.backend);
}

#[test]
fn a_plain_frame_asks_the_driver_once_at_its_end_or_never() {
    Rig::each(1, 1, |rig| {
        let tinted = rig.material(TINTED, |material| material);
        let tint = rig.create_buffer(&[[0.0f32; 4]], Usage::Dynamic).unwrap();
        let draw = |rig: &mut Rig, number| {
            rig.update_buffer(tint, &[[1.0; 4]]).unwrap();
            let mut frame = Frame::new();
            frame.add(0, BeginPass::new(rig.target).clear(CLEAR).uniforms(0, tint));
            let half = DrawInstance::new(rig.quad.part(0..3), Quad::full(RED));
            frame.add(1, half.with(UseMaterial::new(tinted)));
            quads(number).for_each(|quad| frame.add(2, rig.draw(tinted, quad)));
            submit(rig, frame);
        };
        assert_waits(rig, false, draw, |_| {});
    });
}

#[test]
fn a_streamed_frame_asks_the_driver_once_at_its_end_or_never() {
    Rig::each(1, 1, |rig| {
        for mode in streams::MODES {
            let stream = streams::stream(rig, mode);
            let mode = rig.stream_mode(stream).unwrap();
            let draw = |rig: &mut Rig, number| {
                let quads = streams::push(rig, stream, shade(number)).unwrap();
                let mut frame = rig.frame();
                frame.add(1, rig.instanced(quads));
                submit(rig, frame);
            };
            let maps = matches!(mode, StreamMode::SubRange | StreamMode::Pooled);
            assert_waits(rig, maps, draw, |_| {});
        }
    });
}

#[test]
fn a_prepared_frame_asks_the_driver_once_at_its_end_or_never() {
    Rig::each(1, 1, |rig| {
        let key = SceneKey::opaque(ViewId(0), Layer(0), rig.flat, MeshId(0), 0.0);
        for refills in [false, true] {
            let mut list = Prepared::new();
            let draw = |rig: &mut Rig, number| {
                if refills || list.is_empty() {
                    let mut scene = DrawBuffer::<SceneKey>::new();
                    let first = SceneKey::custom(ViewId(0), Layer(0), Priority(0));
                    scene.add(first, BeginPass::new(rig.target).clear(CLEAR));
                    for quad in quads(number).skip(number % 3) {
                        scene.add(key, DrawInstance::new(rig.quad, quad));
                    }
                    list.clear();
                    list.add(scene.sorted());
                } else {
                    let last = list.objects(key..).last().unwrap();
                    list.set(last, Quad::full(shade(number))).unwrap();
                }
                rig.submit_prepared(&mut [&mut list]);
            };
            assert_waits(rig, false, draw, |_| {});
        }
    });
}

#[test]
fn timers_and_occlusion_queries_ask_the_driver_only_when_they_are_read() {
    let mut rig = Rig::new(1, 1);
    let timer = rig.create_timer().unwrap();
    let query = rig.create_occlusion_query(Occlusion::Any).unwrap();
    let draw = |rig: &mut Rig, number| {
        let mut frame = rig.frame();
        frame.add(1, BeginTimer(timer));
        // A browser has no result until a later task, so the unread ones would pile up.
        if !WEB {
            frame.add(2, BeginOcclusion(query));
            frame.add(4, EndOcclusion(query));
        }
        frame.add(3, rig.flat(Quad::full(shade(number))));
        frame.add(5, EndTimer(timer));
        submit(rig, frame);
    };
    assert_waits(&mut rig, false, draw, |rig| {
        rig.timer_result(timer).unwrap();
        rig.occlusion_result(query).unwrap();
    });
}

#[test]
fn discarding_the_windows_depth_asks_the_driver_nothing() {
    let mut rig = Rig::new(1, 1);
    // A browser's context has a canvas of its own.
    if !WEB {
        rig.open_window(1, 1, Format::Rgba8);
    }
    let window = rig.window_target(1, 1, Encoding::Linear).unwrap();
    rig.set_validation(false);
    rig.run(BeginPass::new(window)).unwrap();
    let mut discarded = false;
    let calls = spy::calls(|| discarded = rig.run(Discard::new().depth()).is_ok());
    assert_eq!(discarded, rig.capabilities().discard);
    assert_eq!(calls.questions(), 0);
    rig.end_frame().unwrap();
}

#[test]
fn without_polling_a_driver_error_waits_for_validation_or_the_next_resource() {
    let mut rig = Rig::new(1, 1);
    rig.set_error_polling(false);
    let raise = || spy::with(|spy| spy.error = Some(glow::INVALID_ENUM));
    raise();
    let failure = rig.end_frame().unwrap_err();
    assert_eq!(failure.errors()[0].kind(), ErrorKind::Driver);

    rig.set_validation(false);
    raise();
    rig.end_frame().unwrap();
    rig.create_sampler(SamplerDesc::LINEAR).unwrap();
    let failure = rig.end_frame().unwrap_err();
    assert_eq!(failure.errors()[0].kind(), ErrorKind::Driver);
}

#[test]
#[cfg(not(target_family = "wasm"))] // There instances need no fence.
fn full_chunks_of_instances_are_fenced_after_the_frame_and_then_reused() {
    // After a failed mapping, chunks go on growing for longer.
    spy::with(|spy| spy.shortage_period = 0);
    Rig::each(100, 100, |rig| {
        let mut made = 0;
        for number in 0..12 {
            spy::with(|spy| (spy.frame, spy.lag) = (number, 2));
            let mut frame = rig.frame();
            for index in 0..10_000 {
                frame.add(1, rig.flat(Quad::cell(index, 100, shade(index + number))));
            }
            let calls = spy::calls(|| submit(rig, frame));
            let fences = calls.of("glFenceSync") + calls.of("glClientWaitSync");
            assert_eq!(fences, 0, "frame {number}: {calls:?}");
            made += calls.of("glGenBuffers") * usize::from(number >= 8);
            assert_eq!(rig.end_frame().unwrap().fence_waits, 0);
            let expected = (0..10_000).map(|index| shade(index + number));
            assert!(rig.pixels().into_iter().eq(expected));
        }
        assert_eq!(made, 0);
    });
}
