//! Frames in flight: slots that circulate between a recording and a submitting thread.

use alloc::collections::VecDeque;
use core::fmt;
use core::ops::{Deref, DerefMut};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

/// The frame about to be submitted, and the one recorded meanwhile. Lending more would only add
/// latency, and take slots from the GPU.
const LENT_TO_RECORD: usize = 2;

/// Makes a ring of `slots`, so that one thread records the next frame while another submits this
/// one.
///
/// A slot holds whatever one frame needs, such as its buffers, its fence and its stream writer.
/// With one slot, the two sides alternate. Two overlap recording with submitting, and each further
/// one lets the GPU lag by a frame more. Neither side can get further ahead than that.
///
/// Each side needs a thread of its own: slots are passed to the recording side only during
/// [`SubmitSide::next`], which then waits for a frame.
///
/// When a side is dropped, or a panic passes through its frame, the other side stops waiting. As
/// with a channel, move each side into the code that uses it, so that leaving that code drops it.
///
/// ```
/// use std::convert::Infallible;
///
/// let (mut record_side, mut submit_side) = command_buffer::frame::ring([0, 0, 0]);
/// let recording = std::thread::spawn(move || {
///     for frame in 1..=5 {
///         if record_side.record(|slot| *slot = frame).is_err() {
///             break;
///         }
///     }
/// });
///
/// let wait_for_fence = |_slot: &mut i32| Ok::<(), Infallible>(());
/// let mut submitted = Vec::new();
/// while let Some(slot) = submit_side.next(wait_for_fence)? {
///     submitted.push(*slot); // Submit its buffer, then signal its fence.
/// }
/// assert_eq!(submitted, [1, 2, 3, 4, 5]);
/// recording.join().unwrap();
/// # Ok::<(), Infallible>(())
/// ```
///
/// # Panics
/// If there are no slots.
#[track_caller]
pub fn ring<T>(slots: impl IntoIterator<Item = T>) -> (RecordSide<T>, SubmitSide<T>) {
    let in_flight: VecDeque<T> = slots.into_iter().collect();
    assert!(!in_flight.is_empty(), "a ring needs at least one slot");
    // Each channel has room for all that is ever lent, so sending never waits.
    let (lend, free) = sync_channel(LENT_TO_RECORD);
    let (publish, recorded) = sync_channel(LENT_TO_RECORD);
    let record_side = RecordSide {
        link: Some(Link {
            send: publish,
            receive: free,
        }),
    };
    let link = Some(Link {
        send: lend,
        receive: recorded,
    });
    (
        record_side,
        SubmitSide {
            link,
            in_flight,
            lent: 0,
        },
    )
}

/// One side's ends of the two channels. Dropping it wakes the other side. It is moved to the
/// stack while user code runs, so that a panic drops it even if the side lives on.
struct Link<T> {
    send: SyncSender<T>,
    receive: Receiver<T>,
}

/// The recording thread's side of a [`ring`].
pub struct RecordSide<T> {
    link: Option<Link<T>>,
}

impl<T> RecordSide<T> {
    /// Waits for a free slot, lets `record` fill it, and passes it on to be submitted.
    ///
    /// # Errors
    /// When the submitting side has ended, or an earlier `record` panicked.
    pub fn record<R>(&mut self, record: impl FnOnce(&mut T) -> R) -> Result<R, RingClosed> {
        let link = self.link.take().ok_or(RingClosed(()))?;
        let mut slot = link.receive.recv().map_err(|_| RingClosed(()))?;
        let result = record(&mut slot);
        link.send.send(slot).map_err(|_| RingClosed(()))?;
        self.link = Some(link);
        Ok(result)
    }
}

/// The submitting thread's side of a [`ring`].
pub struct SubmitSide<T> {
    link: Option<Link<T>>,
    /// Submitted slots that the GPU may still read, oldest first.
    in_flight: VecDeque<T>,
    /// How many slots are with the recording side.
    lent: usize,
}

impl<T> SubmitSide<T> {
    /// Waits for the next recorded frame. It is `None` once the recording side has ended and all
    /// its finished frames have been taken.
    ///
    /// Each slot passes through `reclaim`, on this thread, before it is recorded into, the first
    /// time too. Wait for the slot's fence there, and then prepare the slot, for example by mapping
    /// its stream.
    ///
    /// # Errors
    /// Any error from `reclaim`. That slot is not reused, and the next call tries it again.
    pub fn next<E>(
        &mut self,
        mut reclaim: impl FnMut(&mut T) -> Result<(), E>,
    ) -> Result<Option<Submitting<'_, T>>, E> {
        let Some(link) = self.link.take() else {
            return Ok(None);
        };
        while self.lent < LENT_TO_RECORD
            && let Some(oldest) = self.in_flight.front_mut()
        {
            if let Err(error) = reclaim(oldest) {
                self.link = Some(link);
                return Err(error);
            }
            if self
                .in_flight
                .pop_front()
                .is_none_or(|slot| link.send.send(slot).is_err())
            {
                break;
            }
            self.lent += 1;
        }
        let Ok(slot) = link.receive.recv() else {
            return Ok(None);
        };
        self.lent -= 1;
        self.link = Some(link);
        self.in_flight.push_back(slot);
        let link = &mut self.link;
        Ok((self.in_flight.back_mut()).map(|slot| Submitting { slot, link }))
    }
}

/// The slot of the frame that is being submitted. From then on it is in flight.
pub struct Submitting<'a, T> {
    slot: &'a mut T,
    link: &'a mut Option<Link<T>>,
}

impl<T> Deref for Submitting<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.slot
    }
}

impl<T> DerefMut for Submitting<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.slot
    }
}

impl<T> Drop for Submitting<'_, T> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            *self.link = None;
        }
    }
}

/// The other side of a [`ring`] has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RingClosed(());

impl fmt::Display for RingClosed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the frame ring is closed: one of its sides ended or panicked")
    }
}

impl core::error::Error for RingClosed {}

impl<T> fmt::Debug for RecordSide<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RecordSide").finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for SubmitSide<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SubmitSide")
            .field("in_flight", &self.in_flight.len())
            .finish_non_exhaustive()
    }
}

impl<T: fmt::Debug> fmt::Debug for Submitting<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.slot.fmt(f)
    }
}
