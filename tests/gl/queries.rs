//! Results that come later: occlusion, times that were spoiled, and reads that do not wait.

use command_buffer::gl::glow::HasContext;
use command_buffer::gl::*;

use crate::rig::*;
use crate::spy;

fn finish(rig: &Rig) {
    // SAFETY: changes no state.
    unsafe { rig.gl.finish() }
}

#[test]
#[cfg(not(target_family = "wasm"))] // WebGL cannot wait.
fn an_occlusion_query_sees_exactly_its_own_draws() {
    let mut rig = Rig::new(4, 2);
    let counts = rig.capabilities().sample_counts;
    for (kind, seen) in [(Occlusion::Any, 1), (Occlusion::Count, 4)]
        .into_iter()
        .take(1 + usize::from(counts))
    {
        let query = rig.create_occlusion_query(kind).unwrap();
        assert_eq!(rig.occlusion_result(query).unwrap(), None);
        for (wall, expected) in [(2, seen), (1, 0), (2, seen)] {
            let draw = |quad| rig.flat(quad).with(SetDepth(DepthState::TEST_WRITE));
            let mut frame = rig.frame();
            frame.add(1, draw(Quad::column(0, wall, RED).at_depth(0.2)));
            frame.add(2, BeginOcclusion(query));
            frame.add(3, draw(Quad::full(GREEN)));
            frame.add(4, EndOcclusion(query));
            frame.add(5, draw(Quad::full(BLUE).at_depth(0.1)));
            rig.show(&mut frame);
            finish(&rig);
            assert_eq!(rig.occlusion_result(query).unwrap(), Some(expected));
        }
    }
}

#[test]
#[cfg(not(target_family = "wasm"))] // WebGL cannot wait.
fn a_late_occlusion_result_is_not_waited_for() {
    let mut rig = Rig::new(1, 1);
    let query = rig.create_occlusion_query(Occlusion::Any).unwrap();
    spy::with(|spy| spy.late_queries = true);
    for depth in [0.5, 0.5, 7.0] {
        let mut frame = rig.frame();
        frame.add(1, BeginOcclusion(query));
        frame.add(2, rig.flat(Quad::full(RED).at_depth(depth)));
        frame.add(3, EndOcclusion(query));
        rig.show(&mut frame);
        assert_eq!(rig.occlusion_result(query).unwrap(), None);
    }
    spy::with(|spy| spy.late_queries = false);
    finish(&rig);
    assert_eq!(rig.occlusion_result(query).unwrap(), Some(0));
}

#[test]
fn unbalanced_occlusion_queries_are_errors_that_end_with_the_frame() {
    let mut rig = Rig::new(1, 1);
    let [first, second] = [(); 2].map(|()| rig.create_occlusion_query(Occlusion::Any).unwrap());
    assert_fails(rig.try_one(BeginOcclusion(first)), ErrorKind::Unbalanced);
    assert_fails(rig.run(EndOcclusion(first)), ErrorKind::Unbalanced);
    rig.run(BeginOcclusion(first)).unwrap();
    rig.occlusion_result(first).unwrap();
    assert_fails(rig.run(BeginOcclusion(second)), ErrorKind::Unbalanced);
    rig.delete(first).unwrap();
    assert_fails(rig.run(EndOcclusion(first)), ErrorKind::StaleHandle);
    rig.run(BeginOcclusion(second)).unwrap();
    rig.run(EndOcclusion(second)).unwrap();
    rig.end_frame().unwrap();
}

#[cfg(target_os = "linux")]
#[test]
fn times_that_a_disjoint_event_spoils_are_dropped_on_gles() {
    spy::with(|spy| spy.disjoint = false);
    let mut rig = Rig::on(Api::Gles(3, 0), true, 1, 1);
    let timer = rig.create_timer().unwrap();
    // The event comes after this many of the steps, and the driver measures `nanoseconds`.
    let mut measure = |event: usize, nanoseconds: u32| {
        spy::with(|spy| (spy.query_result, spy.late_queries) = (Some(nanoseconds), true));
        for step in 0..3 {
            spy::with(|spy| spy.disjoint_once |= step == event);
            match step {
                0 => rig.run(BeginTimer(timer)).unwrap(),
                1 => rig.run(EndTimer(timer)).unwrap(),
                _ => spy::with(|spy| spy.late_queries = false),
            }
        }
        finish(&rig);
        rig.timer_result(timer).unwrap().map(|time| time.as_nanos())
    };
    assert_eq!(measure(1, 999), None);
    assert_eq!(measure(0, 10), Some(10));
    assert_eq!(measure(2, 999), Some(10));
    assert_eq!(measure(3, u32::MAX), Some(10));
    assert_eq!(measure(3, 20), Some(20));
}

#[test]
#[cfg(not(target_family = "wasm"))] // It needs mapping.
fn a_read_is_polled_and_never_waits() {
    let mut rig = Rig::new(1, 1);
    let blocks = rig
        .create_uniform_buffer(&[[1u32; 3], [2; 3], [3; 3]])
        .unwrap();
    spy::with(|spy| spy.lag = 2);
    let read = rig.start_read(blocks.slice(1..3)).unwrap();
    rig.update_buffer(blocks, &[[0; 3]; 3]).unwrap();
    rig.delete(blocks).unwrap();
    let calls = spy::calls(|| {
        for frame in 0..2 {
            spy::with(|spy| spy.frame = frame);
            assert_eq!(rig.poll_read(read).unwrap(), None);
        }
    });
    assert_eq!((calls.of("glMap"), calls.of("glFinish")), (0, 0));
    spy::with(|spy| (spy.frame, spy.null_maps) = (2, true));
    assert_fails(rig.poll_read(read), ErrorKind::MapFailed);
    spy::with(|spy| (spy.null_maps, spy.lag) = (false, 0));
    assert_eq!(rig.poll_read(read).unwrap(), Some(vec![[2; 3], [3; 3]]));
    assert_fails(rig.poll_read(read), ErrorKind::StaleHandle);
    assert_eq!(rig.end_frame().unwrap().fence_waits, 0);

    let none = rig.create_buffer::<u8>(&[], Usage::Static).unwrap();
    let [empty, unwanted] = [(); 2].map(|()| rig.start_read(none).unwrap());
    rig.delete(unwanted).unwrap();
    assert_eq!(rig.poll_read(empty).unwrap(), Some(vec![]));
    assert_fails(rig.poll_read(unwanted), ErrorKind::StaleHandle);
}
