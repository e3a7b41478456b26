//! Commands that are recorded once and submitted for many frames.

use core::fmt;
use core::marker::PhantomData;

use crate::record::Frozen;

/// Sorted commands that never change, such as static scenery, with their packets laid out in the
/// order they run in.
///
/// [`CommandBuffer::retain`](crate::CommandBuffer::retain) makes one, and
/// [`CommandBuffer::merged`](crate::CommandBuffer::merged) submits it among a frame's commands.
///
/// Its keys never change, so leave the camera depth out of them, and record translucent draws every
/// frame. Its commands are not culled, so retain one buffer for each region, and merge the visible
/// ones. Among equal keys, retained commands run first.
///
/// ```
/// # use command_buffer::{Command, PlainBuffer};
/// # #[derive(Clone, Copy)]
/// # struct Draw(&'static str);
/// # impl Command<Vec<&'static str>> for Draw {
/// #     fn execute(&self, out: &mut Vec<&'static str>) { out.push(self.0); }
/// # }
/// let mut buffer = PlainBuffer::<u32, Vec<&'static str>>::new();
/// buffer.add(1, Draw("floor"));
/// buffer.add(9, Draw("sky"));
/// let scenery = buffer.retain();
///
/// // Each frame:
/// buffer.clear();
/// buffer.add(5, Draw("player"));
/// let mut out = Vec::new();
/// buffer.merged(&[&scenery]).submit(&mut out);
/// assert_eq!(out, ["floor", "player", "sky"]);
/// ```
pub struct RetainedBuffer<K, B> {
    pub(super) frozen: Frozen<B>,
    key: PhantomData<fn() -> K>,
}

impl<K, B> RetainedBuffer<K, B> {
    pub(super) fn new(frozen: Frozen<B>) -> Self {
        Self {
            frozen,
            key: PhantomData,
        }
    }

    /// The number of commands; a chain counts once.
    pub fn len(&self) -> usize {
        self.frozen.sequence().len()
    }

    /// Whether there are no commands.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

impl<K, B> fmt::Debug for RetainedBuffer<K, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RetainedBuffer")
            .field("commands", &self.len())
            .finish_non_exhaustive()
    }
}
