//! Lets a command run its like neighbours in a loop of its own, with its state in
//! registers and no call for each.

use core::fmt;
use core::marker::PhantomData;

use super::list::PREFETCH_DISTANCE;
use super::packet::{PREFETCH_BYTES, Plain, Upcoming};
use super::{Entry, Site};
use crate::prefetch::Cache;

/// A packet is asked for again this many commands before its turn, since a CPU drops requests
/// while it has too many under way.
const REMINDER_DISTANCE: usize = 16;
/// A packet has arrived by this many commands before its turn.
const PEEK_DISTANCE: usize = 8;
/// A follower and the entries after it, up to the one whose packet is fetched.
const WINDOW: usize = 2 + PREFETCH_DISTANCE;

/// The commands of type `C` that come next. The binder is not told of those that are taken.
///
/// ```
/// use command_buffer::backend::Follow;
/// # use command_buffer::Command;
///
/// #[derive(Clone, Copy)]
/// struct Add(i32);
///
/// impl Command<i32> for Add {
///     const FOLLOW: Option<Follow<Self, i32>> = Some(|followers, total| {
///         followers.take_while(usize::MAX, |_, add| {
///             *total += add.0;
///             true
///         })
///     });
///
///     fn execute(&self, total: &mut i32) {
///         *total += self.0;
///     }
/// }
/// ```
pub struct Followers<'a, C> {
    queue: Upcoming<'a>,
    command: PhantomData<&'a C>,
}

impl<'a, C> Followers<'a, C> {
    /// # Safety
    /// The packets are live for `'a`, and the queue's table is one for a `Plain<C>`.
    #[inline(always)]
    pub(super) unsafe fn new(queue: Upcoming<'a>) -> Self {
        Self {
            queue,
            command: PhantomData,
        }
    }

    /// Command number `position`, if it is a `C`. It may need another material.
    #[inline(always)]
    pub fn peek(&self, position: usize) -> Option<&'a C> {
        self.command_of(self.queue.entries.get(position)?)
    }

    /// Offers each follower and its position to `take` until one is refused, or `most` are taken.
    /// Returns how many were.
    #[inline(always)]
    pub fn take_while(&self, most: usize, mut take: impl FnMut(usize, &'a C) -> bool) -> usize {
        let len = self.offered().min(most);
        for position in 0..len {
            if !(self.peek(position)).is_some_and(|command| take(position, command)) {
                return position;
            }
            if let Some(ahead) = self.queue.entries.get(position..position + WINDOW) {
                Self::prefetch(ahead);
            }
        }
        len
    }

    /// [`take_while`](Self::take_while), which also offers `take` the command [`PEEK_DISTANCE`] later,
    /// except near the list's end. It checks less for each, but `take` must be `inline(always)`.
    #[inline(always)]
    pub(super) fn walk(
        &self,
        most: usize,
        mut take: impl FnMut(usize, &'a C, Later<'_, 'a, C>) -> bool,
    ) -> usize {
        let (entries, len) = (self.queue.entries, self.offered().min(most));
        let fetched = len.min(entries.len().saturating_sub(WINDOW - 1));
        for position in 0..fetched {
            // SAFETY: `fetched` leaves as many entries behind each position.
            let ahead = unsafe { entries.get_unchecked(position..position + WINDOW) };
            let later = Later(self, Some(&ahead[PEEK_DISTANCE]));
            if !(self.command_of(&ahead[0])).is_some_and(|command| take(position, command, later)) {
                return position;
            }
            Self::prefetch(ahead);
        }
        for position in fetched..len {
            if !(self.peek(position))
                .is_some_and(|command| take(position, command, Later(self, None)))
            {
                return position;
            }
        }
        len
    }

    #[inline(always)]
    fn prefetch(window: &[Entry]) {
        let bytes = size_of::<Plain<C>>().min(PREFETCH_BYTES);
        Cache::L2.prefetch_object(window[WINDOW - 1].1.as_ptr(), bytes);
        Cache::L1.prefetch_object(window[REMINDER_DISTANCE].1.as_ptr(), bytes);
    }

    /// No more followers than this can be taken.
    #[inline(always)]
    pub(super) fn offered(&self) -> usize {
        self.queue.len.min(self.queue.entries.len())
    }

    /// The command of one of the queue's entries, if it is a `C`.
    #[inline(always)]
    fn command_of(&self, &(_, packet): &Entry) -> Option<&'a C> {
        // SAFETY: the packet is live, and its table says what it is.
        unsafe {
            core::ptr::eq(packet.header().dispatch, self.queue.dispatch).then(|| packet.command())
        }
    }

    /// The site of command number `position`. Panics if the submit has none there.
    #[inline(always)]
    pub fn site(&self, position: usize) -> Site {
        let (key, packet) = self.queue.entries[position];
        // SAFETY: the packet is live.
        Site::new(self.queue.index + position, key, unsafe { packet.header() })
    }
}

/// A later entry of the followers, whose packet is read only if it is asked for.
pub(super) struct Later<'f, 'a, C>(&'f Followers<'a, C>, Option<&'f Entry>);

impl<'a, C> Later<'_, 'a, C> {
    #[inline(always)]
    pub(super) fn get(self) -> Option<&'a C> {
        self.0.command_of(self.1?)
    }
}

impl<C> fmt::Debug for Followers<'_, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Followers")
            .field("len", &self.queue.len)
            .finish_non_exhaustive()
    }
}
