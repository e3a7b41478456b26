//! Lets a command run the following commands of its type in a loop of its own, with its state in
//! registers and no dispatch for each.

use core::fmt;
use core::marker::PhantomData;

use super::list::PREFETCH_DISTANCE;
use super::packet::{PREFETCH_BYTES, Plain, Upcoming};
use super::{Entry, Site};
use crate::prefetch::Cache;

/// A packet is prefetched again this many commands before it runs, since a CPU drops prefetches
/// while too many are under way.
const SECOND_PREFETCH_DISTANCE: usize = 16;
/// This many commands before it runs, a packet is in the cache and is cheap to read.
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
    upcoming: Upcoming<'a>,
    command: PhantomData<&'a C>,
}

impl<'a, C> Followers<'a, C> {
    /// # Safety
    /// The packets are live for `'a`, and the dispatch table of `upcoming` is one for a `Plain<C>`.
    #[inline(always)]
    pub(super) unsafe fn new(upcoming: Upcoming<'a>) -> Self {
        Self {
            upcoming,
            command: PhantomData,
        }
    }

    /// Command number `position`, if it is a `C`. It may need another material.
    #[inline(always)]
    pub fn peek(&self, position: usize) -> Option<&'a C> {
        self.command_of(self.upcoming.entries.get(position)?)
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
            if let Some(ahead) = self.upcoming.entries.get(position..position + WINDOW) {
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
        mut take: impl FnMut(usize, &'a C, LookAhead<'_, 'a, C>) -> bool,
    ) -> usize {
        let (entries, len) = (self.upcoming.entries, self.offered().min(most));
        let fetched = len.min(entries.len().saturating_sub(WINDOW - 1));
        for position in 0..fetched {
            // SAFETY: `fetched` leaves as many entries behind each position.
            let ahead = unsafe { entries.get_unchecked(position..position + WINDOW) };
            let later = LookAhead(self, Some(&ahead[PEEK_DISTANCE]));
            if !(self.command_of(&ahead[0])).is_some_and(|command| take(position, command, later)) {
                return position;
            }
            Self::prefetch(ahead);
        }
        for position in fetched..len {
            if !(self.peek(position))
                .is_some_and(|command| take(position, command, LookAhead(self, None)))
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
        Cache::L1.prefetch_object(window[SECOND_PREFETCH_DISTANCE].1.as_ptr(), bytes);
    }

    /// No more followers than this can be taken.
    #[inline(always)]
    pub(super) fn offered(&self) -> usize {
        self.upcoming.len.min(self.upcoming.entries.len())
    }

    /// The command of one of the upcoming entries, if it is a `C`.
    #[inline(always)]
    fn command_of(&self, &(_, packet): &Entry) -> Option<&'a C> {
        // SAFETY: the packet is live, and its table says what it is.
        unsafe {
            core::ptr::eq(packet.header().dispatch, self.upcoming.dispatch)
                .then(|| packet.command())
        }
    }

    /// The site of command number `position`. Panics if the submit has none there.
    #[inline(always)]
    pub fn site(&self, position: usize) -> Site {
        let (key, packet) = self.upcoming.entries[position];
        // SAFETY: the packet is live.
        Site::new(self.upcoming.index + position, key, unsafe {
            packet.header()
        })
    }
}

/// A later entry of the followers, whose packet is read only if it is asked for.
pub(super) struct LookAhead<'f, 'a, C>(&'f Followers<'a, C>, Option<&'f Entry>);

impl<'a, C> LookAhead<'_, 'a, C> {
    #[inline(always)]
    pub(super) fn get(self) -> Option<&'a C> {
        self.0.command_of(self.1?)
    }
}

impl<C> fmt::Debug for Followers<'_, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Followers")
            .field("len", &self.upcoming.len)
            .finish_non_exhaustive()
    }
}
