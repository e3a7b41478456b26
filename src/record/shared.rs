//! Handles to packets that are added under many keys.

use core::sync::atomic::{AtomicUsize, Ordering};

use super::RecordError;
use super::packet::RawPacket;

/// One buffer between two clears. No two are ever equal, which is what makes a handle checkable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct BufferEpoch {
    buffer: usize,
    clears: u64,
}

impl BufferEpoch {
    pub(super) fn of_new_buffer() -> Self {
        static BUFFERS: AtomicUsize = AtomicUsize::new(0);
        let buffer = BUFFERS
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |count| {
                count.checked_add(1)
            })
            .expect("a program can make at most usize::MAX command buffers; reuse them");
        Self { buffer, clears: 0 }
    }

    pub(super) fn next(self) -> Self {
        Self {
            clears: self.clears + 1,
            ..self
        }
    }
}

/// A command or chain that was recorded once, to be added under any number of keys.
///
/// Every recorder of its buffer accepts it until the buffer is cleared. After that, and in any
/// other buffer, it is an error.
///
/// ```
/// # use command_buffer::{Command, PlainBuffer};
/// # #[derive(Clone, Copy)]
/// # struct Count;
/// # impl Command<u32> for Count {
/// #     fn execute(&self, runs: &mut u32) { *runs += 1; }
/// # }
/// let mut buffer = PlainBuffer::<u8, u32>::new();
/// let mut recorder = buffer.recorder();
/// let packet = recorder.share(Count);
/// for view in 0..3 {
///     recorder.add_shared(view, packet);
/// }
///
/// let mut runs = 0;
/// buffer.submit(&mut runs);
/// assert_eq!(runs, 3);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct SharedPacket {
    pub(super) packet: RawPacket,
    pub(super) epoch: BufferEpoch,
    /// The number of the lane that holds the packet.
    pub(super) lane: usize,
}

impl SharedPacket {
    /// The packet, if it is live in the buffer that is now in `epoch`.
    #[inline]
    pub(super) fn check(self, epoch: BufferEpoch) -> Result<RawPacket, RecordError> {
        if self.epoch == epoch {
            Ok(self.packet)
        } else if self.epoch.buffer == epoch.buffer {
            Err(RecordError::StalePacket)
        } else {
            Err(RecordError::ForeignPacket)
        }
    }
}
