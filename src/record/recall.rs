//! Sorting a frame by starting from the order of the last.
//!
//! A scene that is walked in the same order each frame gives each object the same seat. Entries
//! taken in the last frame's order of seats are then nearly sorted.
//!
//! This takes no memory of its own. During the sort the entries are [tickets](super::ticket).
//! Afterwards the order of seats lies in the lanes' emptied lists, and while the next frame is
//! recorded, at the end of the emptied list of sorted entries.

use alloc::vec::Vec;
use core::{mem, ptr};

use super::Entry;
use super::hunch::{Hunch, is_nearly_sorted};
use super::mend::{mend, redeem, seats_in};
use super::ticket::{Bases, LaneLengths, Seat, lane_of, place_of, seat};
use crate::sort;

/// Where the order of seats is.
#[derive(Clone, Copy, Default, PartialEq)]
enum SeatsAt {
    #[default]
    Nowhere,
    /// Each list has a share as long as its `lens`, at its [`seats_in`].
    InLists,
    /// At the end of the sorted list, if that still has this capacity.
    InSorted(usize),
}

/// What a store remembers of its last sort.
pub(super) struct Recall {
    kept: SeatsAt,
    lens: LaneLengths,
    hunch: Hunch,
}

impl Default for Recall {
    fn default() -> Self {
        Self {
            kept: SeatsAt::Nowhere,
            lens: LaneLengths::of(&[]),
            hunch: Hunch::default(),
        }
    }
}

impl Recall {
    /// Must be called when the sorted list or the lanes' lists are put to any other use.
    pub(super) fn forget(&mut self) {
        self.kept = SeatsAt::Nowhere;
    }

    /// Must be called when the lanes' lists may have moved.
    pub(super) fn forget_lists(&mut self) {
        if self.kept == SeatsAt::InLists {
            self.forget();
        }
    }

    /// Moves the order of seats out of the way of the next frame's recording.
    ///
    /// # Safety
    /// These are the lists of the last [`sort`](Self::sort), or it was [forgotten](Self::forget).
    /// A list that has been written to since is not empty.
    pub(super) unsafe fn put_aside<'a>(
        &mut self,
        lists: impl Iterator<Item = &'a mut Vec<Entry>>,
        sorted: &mut Vec<Entry>,
    ) {
        sorted.clear();
        if self.kept != SeatsAt::InLists {
            return;
        }
        self.kept = SeatsAt::InSorted(sorted.capacity());
        let mut room = self.seats_at_end(sorted).cast::<Seat>();
        for (list, len) in lists.zip(self.lens.iter()) {
            if !list.is_empty() {
                self.kept = SeatsAt::Nowhere;
                return;
            }
            // SAFETY: the sort left `len` seats there, and the room is for all lists' seats.
            unsafe {
                room.copy_from_nonoverlapping(seats_in(list, len), len);
                room = room.add(len);
            }
        }
    }

    fn seats_at_end(&self, sorted: &mut Vec<Entry>) -> *mut [Seat] {
        let (end, len) = (
            sorted.as_mut_ptr().wrapping_add(sorted.capacity()),
            self.lens.iter().sum(),
        );
        ptr::slice_from_raw_parts_mut(end.cast::<Seat>().wrapping_sub(len), len)
    }

    /// Does what [`sort::sort_lists`] does.
    ///
    /// # Safety
    /// The packets of each list lie in the block of its base. `sorted` is empty, has room for all
    /// entries, and is as [`put_aside`](Self::put_aside) left it, or that was forgotten.
    pub(super) unsafe fn sort(
        &mut self,
        bases: &Bases,
        lists: &mut [Vec<Entry>],
        sorted: &mut Vec<Entry>,
    ) {
        let lens = LaneLengths::of(lists);
        let is_known = mem::take(&mut self.kept) == SeatsAt::InSorted(sorted.capacity());
        let is_steady = self.hunch.watch(lists);
        // Held here, so that not even a panic leaves tickets in the store.
        let mut tickets = mem::take(sorted);
        let seats = self.seats_at_end(&mut tickets);
        // SAFETY: the caller vouches for the seats at the end of the list.
        if is_known && self.helps(unsafe { &*seats }, lists) {
            // SAFETY: and for the packets and the room. The seats are those of `self.lens`.
            let strays = unsafe { mend(bases, lists, &mut tickets, seats, &self.lens) };
            self.hunch.note_help(strays <= tickets.len() / 8);
        } else if !is_known && is_steady {
            learn(bases, lists, &mut tickets, &mut self.hunch);
        } else {
            if is_known {
                self.hunch.note_help(false);
            }
            *sorted = tickets;
            return self.hunch.note_effort(sort::sort_lists(lists, sorted));
        }
        // SAFETY: either way made the tickets of all entries, and put them in order but for strays.
        unsafe { redeem(bases, &mut tickets, lists, &lens) };
        (*sorted, self.lens) = (tickets, lens);
        if self.hunch.is_hopeful() {
            self.kept = SeatsAt::InLists;
        }
    }

    /// Whether few entries have new seats, and the others are nearly sorted in the order of `seats`.
    fn helps(&self, seats: &[Seat], lists: &[Vec<Entry>]) -> bool {
        let lens = lists.iter().zip(self.lens.iter());
        let new = lens.map(|(list, known)| list.len().saturating_sub(known));
        let key = |seat| Some(lists.get(lane_of(seat))?.get(place_of(seat))?.0);
        new.sum::<usize>() <= seats.len() / 16
            && is_nearly_sorted(seats.len(), |position| key(seats[position]))
    }
}

/// Sorts the tickets of `lists` from nothing.
fn learn(bases: &Bases, lists: &mut [Vec<Entry>], tickets: &mut Vec<Entry>, hunch: &mut Hunch) {
    for (lane, list) in lists.iter_mut().enumerate() {
        for (place, entry) in list.iter_mut().enumerate() {
            *entry = bases.ticket(seat(lane, place), *entry);
        }
    }
    let memory = tickets.as_ptr();
    hunch.note_effort(sort::sort_lists(lists, tickets));
    // The seats need each list to be where it was.
    if let Some(traded) = lists.iter_mut().find(|list| list.as_ptr() == memory) {
        traded.extend_from_slice(tickets);
        mem::swap(traded, tickets);
        traded.clear();
    }
}

#[cfg(all(test, target_pointer_width = "64"))]
mod tests {
    use super::*;
    use crate::record::Store;
    use crate::{Command, NoBinder};

    #[derive(Clone, Copy)]
    struct Idle;

    impl Command<()> for Idle {
        fn execute(&self, (): &mut ()) {}
    }

    /// Whether each frame's sort kept its order. Frames with one seed have the same keys.
    fn kept_after(seeds: &[u64]) -> Vec<bool> {
        let mut store = Store::<NoBinder<()>>::new();
        let frame = |&seed: &u64| {
            let mut rng = fastrand::Rng::with_seed(seed);
            store.clear();
            (0..3000).for_each(|_| store.first_recorder().add(rng.u64(..), Idle));
            store.sort().unwrap();
            store.order.recall.kept == SeatsAt::InLists
        };
        seeds.iter().map(frame).collect()
    }

    #[test]
    fn the_order_is_kept_while_frames_are_alike() {
        assert_eq!(
            kept_after(&[1, 1, 1, 1, 1, 2])[2..],
            [true, true, true, false]
        );
    }

    #[test]
    fn it_is_never_learned_from_frames_that_differ() {
        assert_eq!(kept_after(&[1, 2, 3, 4, 5]), [false; 5]);
    }
}
