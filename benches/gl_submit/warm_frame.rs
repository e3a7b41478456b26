//! What a workload demands of a frame once the buffers have grown.

use command_buffer::gl::FrameStats;

use crate::heap;

/// Draws six equal frames, and prints the calls of the last. Fails if they are more than
/// `most_calls`, or if that frame allocates.
pub fn check(most_calls: u64, mut frame: impl FnMut() -> FrameStats) -> Result<(), String> {
    let mut stats = FrameStats::default();
    (0..5).for_each(|_| _ = frame());
    let allocations = heap::allocations(|| stats = frame());
    let (draws, calls) = (stats.draws_recorded, stats.draw_calls);
    println!("  ours: {draws} draws in {calls} calls");
    match allocations {
        1.. => Err(format!("a warm frame allocated {allocations} times")),
        _ if calls > most_calls => Err(format!("{calls} calls are more than {most_calls}")),
        _ => Ok(()),
    }
}
