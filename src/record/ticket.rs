//! Entries that know where they were recorded.
//!
//! A *seat* is a place in a lane's list. A *ticket* is an entry that holds its seat and its packet's
//! offset in the lane's arena, in place of the packet's address.

use alloc::vec::Vec;
use core::ops::Range;
use core::{array, ptr};

use super::Entry;
use super::packet::RawPacket;

/// The bits of a seat that count places in a lane. The others are the lane's number.
const PLACE_BITS: u32 = 25;
pub(super) const MAX_LANES: usize = 1 << (u32::BITS - PLACE_BITS);
/// A smaller frame gains too little, and in a larger one each seat is a wait for memory.
const ENTRIES: Range<usize> = 2048..1 << 18;
const _: () = assert!(ENTRIES.end <= 1 << PLACE_BITS);

/// Seats sort as equal keys must run.
pub(super) type Seat = u32;

pub(super) fn seat(lane: usize, place: usize) -> Seat {
    (lane << PLACE_BITS | place) as Seat
}

#[inline(always)]
pub(super) fn lane_of(seat: Seat) -> usize {
    (seat >> PLACE_BITS) as usize
}

#[inline(always)]
pub(super) fn place_of(seat: Seat) -> usize {
    seat as usize % (1 << PLACE_BITS)
}

/// How many entries each lane has.
pub(super) struct LaneLengths([u32; MAX_LANES]);

impl LaneLengths {
    pub(super) fn of(lists: &[Vec<Entry>]) -> Self {
        Self(array::from_fn(|lane| {
            lists.get(lane).map_or(0, Vec::len) as u32
        }))
    }

    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
        self.0.iter().map(|&len| len as usize)
    }

    #[inline(always)]
    pub(super) fn has(&self, seat: Seat) -> bool {
        place_of(seat) < self.0[lane_of(seat)] as usize
    }
}

/// The order of a key and a ticket, in which no two tie.
#[inline(always)]
pub(super) fn rank(&(key, ticket): &Entry) -> u128 {
    u128::from(key) << u64::BITS | u128::from(ticket.to_number())
}

/// For each lane, an address below all its packets, in the one block that holds them.
pub(super) struct Bases([*const u8; MAX_LANES]);

impl Bases {
    /// `None` unless tickets can stand for the packets of each lane.
    pub(super) fn new(
        lanes: impl ExactSizeIterator<Item = Option<*const [u8]>>,
        entries: usize,
    ) -> Option<Self> {
        let fits = ENTRIES.contains(&entries) && lanes.len() <= MAX_LANES;
        if !fits || size_of::<RawPacket>() < size_of::<u64>() {
            return None;
        }
        let mut bases = [ptr::null(); MAX_LANES];
        for (base, block) in bases.iter_mut().zip(lanes) {
            let block = block.filter(|block| block.len() < u32::MAX as usize)?;
            // One less, since a ticket cannot be zero.
            *base = block.cast::<u8>().wrapping_sub(1);
        }
        Some(Self(bases))
    }

    #[inline(always)]
    pub(super) fn ticket(&self, seat: Seat, (key, packet): Entry) -> Entry {
        let offset = packet.as_ptr().addr() - self.0[lane_of(seat)].addr();
        let ticket = u64::from(seat) << u32::BITS | offset as u64;
        // SAFETY: the packet lies above its base.
        (key, unsafe { RawPacket::from_number(ticket) })
    }

    /// # Safety
    /// The entry holds a ticket of these bases.
    #[inline(always)]
    pub(super) unsafe fn redeem(&self, (key, ticket): Entry) -> (Entry, Seat) {
        let (seat, offset) = (
            (ticket.to_number() >> u32::BITS) as Seat,
            ticket.to_number() as u32,
        );
        let packet = self.0[lane_of(seat)].wrapping_add(offset as usize);
        // SAFETY: that is the address which the ticket was made from.
        ((key, unsafe { RawPacket::from_ptr(packet) }), seat)
    }
}
