//! Commands that mark a point in the frame: debug groups, timers, queries and fences.

use super::command;
use crate::gl::error::ensure;
use crate::gl::{Fence, OcclusionQuery, Timer};

/// Every driver with debug groups nests this many, and takes names this long.
const MAX_GROUP_DEPTH: u32 = 63;
const MAX_GROUP_NAME: usize = 255;

/// Opens a named group, which GPU debuggers show around the commands up to its [`PopDebugGroup`].
///
/// Groups nest 63 deep, and a name has at most 255 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PushDebugGroup(pub &'static str);

command!(PushDebugGroup, |PushDebugGroup(name), backend| {
    backend.interrupt()?;
    // Counted even if refused, so that its pop still matches.
    backend.group_depth += 1;
    ensure!(
        backend.group_depth <= MAX_GROUP_DEPTH,
        LimitExceeded,
        "debug groups nest at most {MAX_GROUP_DEPTH} deep"
    );
    let fitting = (0..=MAX_GROUP_NAME).rev().find_map(|end| name.get(..end));
    backend.driver.push_debug_group(fitting.unwrap_or_default());
    ensure!(
        name.len() <= MAX_GROUP_NAME,
        LimitExceeded,
        "a debug group's name has at most {MAX_GROUP_NAME} bytes"
    );
    Ok(())
});

/// Closes the innermost debug group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PopDebugGroup;

command!(PopDebugGroup, |_, backend| {
    backend.interrupt()?;
    ensure!(
        backend.group_depth > 0,
        Unbalanced,
        "no debug group is open"
    );
    if backend.group_depth <= MAX_GROUP_DEPTH {
        backend.driver.pop_debug_group();
    }
    backend.group_depth -= 1;
    Ok(())
});

/// Starts a GPU timer. Timers may nest and overlap, and must end within the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BeginTimer(pub Timer);

command!(BeginTimer, |BeginTimer(timer), backend| {
    backend.interrupt()?;
    backend.timers.begin(&mut backend.driver, *timer)
});

/// Stops a GPU timer. [`Backend::timer_result`](crate::gl::Backend::timer_result) has its time a
/// frame or two later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EndTimer(pub Timer);

command!(EndTimer, |EndTimer(timer), backend| {
    backend.interrupt()?;
    backend.timers.end(&mut backend.driver, *timer)
});

/// Starts to count the samples that draws get past the depth and stencil tests. One such query
/// runs at a time, and it must end within the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BeginOcclusion(pub OcclusionQuery);

command!(BeginOcclusion, |BeginOcclusion(query), backend| {
    backend.interrupt()?;
    let occlusions = &mut backend.resources.occlusions;
    occlusions.begin(&mut backend.driver, *query)
});

/// Stops an occlusion query.
/// [`Backend::occlusion_result`](crate::gl::Backend::occlusion_result) has its result a frame or
/// two later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EndOcclusion(pub OcclusionQuery);

command!(EndOcclusion, |EndOcclusion(query), backend| {
    backend.interrupt()?;
    let occlusions = &mut backend.resources.occlusions;
    occlusions.end(&mut backend.driver, *query)
});

/// Places a fence, which signals when the GPU has finished everything before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SignalFence(pub Fence);

command!(SignalFence, |SignalFence(fence), backend| backend
    .signal_fence(*fence));

/// Holds the submit until a fence has signalled, or the
/// [timeout](crate::gl::Backend::set_fence_timeout) has passed, which is an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WaitFence(pub Fence);

command!(WaitFence, |WaitFence(fence), backend| backend
    .require_fence(*fence));

/// Sends everything before it to the GPU without waiting, as between the
/// [chunks](crate::SortedFrame::submit_in_chunks) of a long frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flush;

command!(Flush, |_, backend| {
    backend.interrupt()?;
    backend.driver.flush();
    Ok(())
});
