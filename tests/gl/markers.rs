//! Fences, timers and debug groups.

use std::time::Duration;

use command_buffer::gl::glow::HasContext;
use command_buffer::gl::*;

use crate::rig::*;
use crate::spy;

#[test]
#[cfg(not(target_family = "wasm"))] // WebGL cannot wait.
fn a_fence_is_polled_waited_for_and_used_again() {
    let mut rig = Rig::new(1, 1);
    let fence = rig.create_fence().unwrap();
    spy::with(|spy| spy.lag = 1);
    for _ in 0..3 {
        assert!(rig.wait_fence(fence, Duration::ZERO).unwrap());
        rig.run(SignalFence(fence)).unwrap();
        assert!(!rig.wait_fence(fence, Duration::ZERO).unwrap());
        assert!(rig.wait_fence(fence, Duration::MAX).unwrap());
    }
    rig.run(SignalFence(fence)).unwrap();
    spy::with(|spy| spy.wait_answer = Some(glow::TIMEOUT_EXPIRED));
    assert!(!rig.wait_fence(fence, Duration::from_secs(5)).unwrap());
    assert_fails(rig.run(WaitFence(fence)), ErrorKind::FenceTimeout);
    spy::with(|spy| spy.wait_answer = None);
    rig.run(WaitFence(fence)).unwrap();
    assert_eq!(rig.end_frame().unwrap().fence_waits, 6);
}

#[test]
#[cfg(not(target_family = "wasm"))] // WebGL cannot wait.
fn timers_nest() {
    let mut rig = Rig::new(256, 256);
    let [outer, inner] = [(); 2].map(|()| rig.create_timer().unwrap());
    assert_eq!(rig.timer_result(outer).unwrap(), None);
    let mut frame = rig.frame();
    frame.add(1, BeginTimer(outer));
    frame.add(3, BeginTimer(inner));
    frame.add(5, EndTimer(inner));
    frame.add(7, EndTimer(outer));
    [2, 4, 6]
        .into_iter()
        .for_each(|key| frame.add(key, rig.flat(Quad::full(RED))));
    rig.show(&mut frame);
    // SAFETY: changes no state.
    unsafe { rig.gl.finish() };
    let [outer, inner] = [outer, inner].map(|timer| rig.timer_result(timer).unwrap());
    let spoiled = rig.capabilities().api.is_gles() && spy::with(|spy| spy.disjoint);
    if rig.capabilities().timers && !spoiled {
        assert!(
            outer > inner && inner > Some(Duration::ZERO),
            "{outer:?} {inner:?}"
        );
    } else {
        assert_eq!([outer, inner], [None; 2]);
    }
}

#[test]
#[cfg_attr(target_os = "macos", ignore = "macOS has no debug groups")]
#[cfg(not(target_family = "wasm"))] // WebGL has no debug groups.
fn debug_groups_nest_and_reach_the_driver() {
    let mut rig = Rig::new(1, 1);
    let gl = rig.gl.clone();
    // SAFETY: the query has one value.
    let depth = || unsafe { gl.get_parameter_i32(glow::DEBUG_GROUP_STACK_DEPTH) } - 1;
    for open in 1..=63 {
        rig.run(PushDebugGroup("shadows")).unwrap();
        assert_eq!(depth(), open);
    }
    assert_fails(
        rig.run(PushDebugGroup("one too many")),
        ErrorKind::LimitExceeded,
    );
    (0..64).for_each(|_| rig.run(PopDebugGroup).unwrap());
    assert_eq!(depth(), 0);
    rig.run(PushDebugGroup("")).unwrap();
    assert_fails(
        rig.run(PushDebugGroup("long".repeat(64).leak())),
        ErrorKind::LimitExceeded,
    );
    (0..2).for_each(|_| rig.run(PopDebugGroup).unwrap());
    rig.end_frame().unwrap();
}

#[test]
#[cfg_attr(target_os = "macos", ignore = "macOS has no debug groups")]
fn unbalanced_markers_are_errors_that_end_with_the_frame() {
    let mut rig = Rig::new(1, 1);
    let timer = rig.create_timer().unwrap();
    let calls = spy::calls(|| {
        assert_fails(rig.try_one(PushDebugGroup("open")), ErrorKind::Unbalanced);
        assert_fails(rig.try_one(PopDebugGroup), ErrorKind::Unbalanced);
    });
    let sent = usize::from(!WEB);
    assert_eq!((calls.of("glPush"), calls.of("glPop")), (sent, sent));
    assert_fails(rig.try_one(BeginTimer(timer)), ErrorKind::Unbalanced);
    assert_fails(rig.try_one(EndTimer(timer)), ErrorKind::Unbalanced);
    assert_eq!(rig.one(rig.flat(Quad::full(GREEN))), [GREEN]);
}

#[test]
fn a_flush_sends_the_pending_draws() {
    let mut rig = Rig::new(1, 1);
    let mut frame = rig.frame();
    frame.add(1, rig.flat(Quad::full(RED)));
    frame.add(2, Flush);
    frame.add(3, rig.flat(Quad::full(GREEN)));
    let calls = spy::calls(|| _ = rig.show(&mut frame));
    assert_eq!((calls.of("glFlush"), calls.draws()), (1, 2));
}
