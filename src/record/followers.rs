//! Lets a command run its like neighbours in a loop of its own, with its state in
//! registers and no call for each.

use core::fmt;
use core::marker::PhantomData;

use super::Site;
use super::list::PREFETCH_DISTANCE;
use super::packet::{PREFETCH_BYTES, Plain, Upcoming};
use crate::prefetch::Cache;

/// A packet is asked for again this many commands before its turn, since a CPU drops requests
/// while it has too many under way.
const REMINDER_DISTANCE: usize = 16;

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
        let &(_, packet) = self.queue.entries.get(position)?;
        // SAFETY: the packet is live, and its table says what it is.
        unsafe {
            core::ptr::eq(packet.header().dispatch, self.queue.dispatch).then(|| packet.command())
        }
    }

    /// Offers each follower and its position to `take` until one is refused, or `most` are taken.
    /// Returns how many were.
    #[inline(always)]
    pub fn take_while(&self, most: usize, mut take: impl FnMut(usize, &'a C) -> bool) -> usize {
        let entries = self.queue.entries;
        let len = self.queue.len.min(most).min(entries.len());
        for position in 0..len {
            if !self
                .peek(position)
                .is_some_and(|command| take(position, command))
            {
                return position;
            }
            if let Some(ahead) = entries.get(position..position + 2 + PREFETCH_DISTANCE) {
                let bytes = size_of::<Plain<C>>().min(PREFETCH_BYTES);
                Cache::L2.prefetch_object(ahead[1 + PREFETCH_DISTANCE].1.as_ptr(), bytes);
                Cache::L1.prefetch_object(ahead[REMINDER_DISTANCE].1.as_ptr(), bytes);
            }
        }
        len
    }

    /// The site of command number `position`. Panics if the submit has none there.
    #[inline(always)]
    pub fn site(&self, position: usize) -> Site {
        let (key, packet) = self.queue.entries[position];
        // SAFETY: the packet is live.
        Site::new(self.queue.index + position, key, unsafe { packet.header() })
    }
}

impl<C> fmt::Debug for Followers<'_, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Followers")
            .field("len", &self.queue.len)
            .finish_non_exhaustive()
    }
}
