//! Takes entries in the last frame's order of seats, and mends what has changed since.
//!
//! A key that has moved a little is inserted near by. One that has moved far is a *stray*:
//! those are set aside, sorted, and merged in while the tickets are redeemed.

use alloc::vec::Vec;
use core::cell::Cell;
use core::ptr;

use super::Entry;
use super::ticket::{Bases, LaneLengths, MAX_LANES, Seat, lane_of, rank, seat};
use crate::prefetch::Cache;

/// An entry that is above both of those this many places on is a stray. Either may be one itself.
const WITNESSES: [usize; 2] = [40, 41];
/// An entry further than this from its place is a stray.
const REACH: usize = 96;
/// How many seats ahead an entry is fetched.
const AHEAD: usize = 64;
/// Tickets are redeemed this many at a time where no stray comes between them.
const STRIDE: usize = 8;

/// Writes the ticket of each of `seats` to `tickets`.
///
/// # Safety
/// The seats have entries in `lists`. `tickets` has room for as many, and its first so many end
/// before the seat of that number starts.
#[inline(never)]
unsafe fn gather(bases: &Bases, lists: &[Vec<Entry>], seats: *const [Seat], tickets: *mut Entry) {
    // For each lane, where seat 0 would be if its list went back as far.
    let mut origins = [ptr::null::<Entry>(); MAX_LANES];
    for (lane, (origin, list)) in origins.iter_mut().zip(lists).enumerate() {
        *origin = list.as_ptr().wrapping_sub(seat(lane, 0) as usize);
    }
    let entry = |seat: Seat| origins[lane_of(seat)].wrapping_add(seat as usize);
    // SAFETY: the caller's promise. All positions are below the number of seats.
    unsafe {
        let seat_at = |position: usize| seats.cast::<Seat>().add(position).read();
        let take = |position: usize| {
            let seat = seat_at(position);
            tickets
                .add(position)
                .write(bases.ticket(seat, entry(seat).read()));
        };
        let fetched = seats.len().saturating_sub(AHEAD);
        for position in 0..fetched {
            Cache::L1.prefetch(entry(seat_at(position + AHEAD)).cast());
            take(position);
        }
        (fetched..seats.len()).for_each(take);
    }
}

/// Puts the start of `tickets` in order, and returns how long that is. The others are `set_aside`.
#[inline(never)]
fn sift(tickets: &mut [Entry], mut set_aside: impl FnMut(Entry)) -> usize {
    let (mut kept, mut next) = (0_usize, 0);
    let last_rank = |tickets: &[Entry]| tickets.last().map_or(0, rank);
    loop {
        let mut highest = last_rank(&tickets[..kept]);
        let cells = Cell::from_mut(&mut *tickets).as_slice_of_cells();
        let mut run = 0;
        for (from, to) in cells[next..].iter().zip(&cells[kept..]) {
            let ticket = from.get();
            if rank(&ticket) < highest {
                break;
            }
            to.set(ticket);
            (highest, run) = (rank(&ticket), run + 1);
        }
        (kept, next) = (kept + run, next + run);
        let Some(&ticket) = tickets.get(next) else {
            return kept;
        };
        let is_below = |far: &usize| tickets.get(next + far).is_some_and(|it| rank(it) < highest);
        if WITNESSES.iter().all(is_below) {
            kept -= 1;
            set_aside(tickets[kept]);
            continue;
        }
        next += 1;
        if kept >= REACH && rank(&ticket) < rank(&tickets[kept - REACH]) {
            set_aside(ticket);
            continue;
        }
        let mut hole = kept;
        while rank(&ticket) < last_rank(&tickets[..hole]) {
            tickets[hole] = tickets[hole - 1];
            hole -= 1;
        }
        tickets[hole] = ticket;
        kept += 1;
    }
}

/// Fills `tickets` with those of all entries, and returns how many were strays. If those are few,
/// they are in `lists` and leave as many slots at the end; the others are in order. Otherwise all
/// are in order, and the lists empty.
///
/// # Safety
/// The packets of each list lie in the block of its base. `tickets` is empty, and has room for all
/// entries. That room ends with `seats`, which are those below `known` of each lane.
pub(super) unsafe fn mend(
    bases: &Bases,
    lists: &mut [Vec<Entry>],
    tickets: &mut Vec<Entry>,
    mut seats: *mut [Seat],
    known: &LaneLengths,
) -> usize {
    let lens = LaneLengths::of(lists);
    // SAFETY: the seats that are left have entries. A seat is a quarter of an entry, so the tickets,
    // which start at the front, never overtake the seats that are still to be read.
    unsafe {
        if lens
            .iter()
            .zip(known.iter())
            .any(|(len, known)| len < known)
        {
            seats = without_empty(&mut *seats, &lens);
        }
        gather(bases, lists, seats, tickets.as_mut_ptr());
        tickets.set_len(seats.len());
    }
    for (lane, (list, known)) in lists.iter_mut().zip(known.iter()).enumerate() {
        let new = list.iter().enumerate().skip(known);
        tickets.extend(new.map(|(place, &entry)| bases.ticket(seat(lane, place), entry)));
        list.clear();
    }

    // Together the lists have room for every ticket.
    let mut lane = 0;
    let kept = sift(tickets, |stray| {
        while lists[lane].len() == lists[lane].capacity() {
            lane += 1;
        }
        lists[lane].push(stray);
    });
    tickets.truncate(kept);
    lists.iter_mut().for_each(|list| tickets.append(list));
    let strays = tickets.len() - kept;
    if strays > tickets.len() / 4 {
        tickets.sort_unstable_by_key(rank);
        return strays;
    }
    tickets[kept..].sort_unstable_by_key(rank);
    let mut rest = &tickets[kept..];
    for (list, len) in lists.iter_mut().zip(lens.iter()) {
        let (share, others) = rest.split_at(rest.len().min(len / 2));
        list.extend_from_slice(share);
        rest = others;
    }
    strays
}

/// Moves the seats that are still taken to the end, and returns those.
fn without_empty<'a>(seats: &'a mut [Seat], lens: &LaneLengths) -> &'a mut [Seat] {
    let mut first = seats.len();
    for position in (0..seats.len()).rev() {
        let seat = seats[position];
        seats[first - 1] = seat;
        first -= usize::from(lens.has(seat));
    }
    &mut seats[first..]
}

/// The last quarter of the room for `len` entries, which takes as many seats.
pub(super) fn seats_in(list: &mut Vec<Entry>, len: usize) -> *mut Seat {
    assert!(len <= list.capacity());
    let end = list.as_mut_ptr().wrapping_add(len);
    end.cast::<Seat>().wrapping_sub(len)
}

/// Merges the strays in `lists` into `tickets`, and turns each ticket back into its entry. Empties
/// the lists, and leaves the order of seats in them: each has as many as its `lens`, at [`seats_in`].
///
/// # Safety
/// All are tickets of `bases`. `lens` add up to the length of `tickets`, and each list has at most
/// half as many strays as its `lens`. As many slots as there are strays end `tickets`.
#[inline(never)]
pub(super) unsafe fn redeem(
    bases: &Bases,
    tickets: &mut [Entry],
    lists: &mut [Vec<Entry>],
    lens: &LaneLengths,
) {
    let mut shares = [ptr::null_mut(); MAX_LANES];
    for ((share, list), len) in shares.iter_mut().zip(&mut *lists).zip(lens.iter()) {
        *share = seats_in(list, len);
    }
    let mut strays = lists.iter().flatten().rev().copied();
    let mut stray = strays.next();
    let start = tickets.as_mut_ptr();
    let gap: usize = lists.iter().map(Vec::len).sum();
    // SAFETY: the slots from `done` on are finished, and the tickets before `unread` are still to
    // come. Between them lies a free slot for each stray that is left, so one of the two kinds is
    // there for each place. The seats lie behind the strays.
    unsafe {
        let mut done = start.add(tickets.len());
        let mut unread = done.sub(gap);
        let mut finish = |ticket: Entry, place: &mut *mut Seat| {
            let (entry, seat) = bases.redeem(ticket);
            (done, *place) = (done.sub(1), place.sub(1));
            done.write(entry);
            place.write(seat);
        };
        for (&share, len) in shares.iter().zip(lens.iter()).rev() {
            let mut place = share.wrapping_add(len);
            while place > share {
                let limit = stray.as_ref().map_or(0, rank);
                let most = place.offset_from_unsigned(share);
                let last = unread.sub(most.min(unread.offset_from_unsigned(start)));
                while unread.offset_from_unsigned(last) >= STRIDE
                    && rank(&*unread.sub(STRIDE)) > limit
                {
                    Cache::L1.prefetch_lines(
                        unread.wrapping_sub(2 * AHEAD).cast(),
                        size_of::<[Entry; STRIDE]>(),
                    );
                    for _ in 0..STRIDE {
                        unread = unread.sub(1);
                        finish(unread.read(), &mut place);
                    }
                }
                while unread > last && rank(&*unread.sub(1)) > limit {
                    unread = unread.sub(1);
                    finish(unread.read(), &mut place);
                }
                if let Some(next) = stray.filter(|_| place > share) {
                    finish(next, &mut place);
                    stray = strays.next();
                }
            }
        }
    }
    lists.iter_mut().for_each(Vec::clear);
}
