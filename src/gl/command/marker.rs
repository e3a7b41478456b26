//! Commands that mark a point in the frame: debug groups, timers, queries and fences.

use super::macros::command;
use crate::gl::{Fence, OcclusionQuery, Timer};

/// Opens a named group, which GPU debuggers show around the commands up to its [`PopDebugGroup`].
///
/// Groups nest 63 deep, and a name has at most 255 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PushDebugGroup(pub &'static str);

command!(PushDebugGroup, |PushDebugGroup(name), backend| {
    let is_first = backend.pass_turn().is_first;
    backend.with_gl(|gl, _| {
        if is_first {
            gl.push_debug_group(name)
        } else {
            Ok(())
        }
    })
});

/// Closes the innermost debug group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PopDebugGroup;

command!(PopDebugGroup, |_, backend| {
    let is_last = backend.pass_turn().is_last;
    backend.with_gl(|gl, _| {
        if is_last {
            gl.pop_debug_group()
        } else {
            Ok(())
        }
    })
});

/// Starts a GPU timer. Timers may nest and overlap, and must end within the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BeginTimer(pub Timer);

command!(BeginTimer, |BeginTimer(timer), backend| {
    let turn = backend.pass_turn();
    backend.with_gl(|gl, objects| objects.timers.begin(gl, *timer, turn))
});

/// Stops a GPU timer. [`Backend::timer_result`](crate::gl::Backend::timer_result) has its time a
/// frame or two later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EndTimer(pub Timer);

command!(EndTimer, |EndTimer(timer), backend| {
    let turn = backend.pass_turn();
    backend.with_gl(|gl, objects| objects.timers.end(gl, *timer, turn))
});

/// Starts to count the samples that draws get past the depth and stencil tests. One such query
/// runs at a time, and it must end within the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BeginOcclusion(pub OcclusionQuery);

command!(BeginOcclusion, |BeginOcclusion(query), backend| {
    let turn = backend.pass_turn();
    backend.with_gl(|gl, objects| objects.occlusions.begin(gl, *query, turn))
});

/// Stops an occlusion query.
/// [`Backend::occlusion_result`](crate::gl::Backend::occlusion_result) has its result a frame or
/// two later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EndOcclusion(pub OcclusionQuery);

command!(EndOcclusion, |EndOcclusion(query), backend| {
    let turn = backend.pass_turn();
    backend.with_gl(|gl, objects| objects.occlusions.end(gl, *query, turn))
});

/// Places a fence, which signals when the GPU has finished everything before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SignalFence(pub Fence);

command!(SignalFence, |SignalFence(fence), backend| {
    backend.with_gl(|gl, objects| {
        let epoch = objects.fences.get_mut(fence.0)?;
        objects.timeline.close(gl).map(|closed| *epoch = closed)
    })
});

/// Holds the submit until a fence has signalled, or the
/// [timeout](crate::gl::Backend::set_fence_timeout) has passed, which is an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WaitFence(pub Fence);

command!(WaitFence, |WaitFence(fence), backend| {
    backend.with_gl(|gl, objects| objects.timeline.require(gl, *objects.fences.get(fence.0)?))
});

/// Sends everything before it to the GPU without waiting, as between the
/// [chunks](crate::SortedFrame::submit_in_chunks) of a long frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flush;

command!(Flush, |_, backend| {
    backend.with_gl(|gl, _| {
        gl.flush();
        Ok(())
    })
});
