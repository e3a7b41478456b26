//! Packs an entry's index into the entry itself, so that a sort also tells where each came from.
//!
//! Entries come in and packed entries go out, or the reverse. This computes the addresses of
//! packets, and never reads one.

use core::ops::Range;
use core::ptr;

use super::Entry;
use super::entry_index::{EntryIndex, MAX_LANES, POSITION_BITS, lane_of};
use super::packet::RawPacket;

/// The sizes of frame that are worth packing. A smaller one gains too little, and in a larger one
/// each look-up by index misses the cache.
const ENTRIES: Range<usize> = 2048..1 << 18;
const _: () = assert!(ENTRIES.end <= 1 << POSITION_BITS);

/// An entry that has two numbers in place of its packet's address: its [`EntryIndex`] in the high
/// half, and its packet's offset in the lane's arena in the low half.
///
/// It has the type of an entry so that it can use the same lists. It must be
/// [unpacked](ArenaBases::unpack) before its packet is read.
pub(super) type PackedEntry = Entry;

/// Orders packed entries by key and then by index, so that no two are equal.
#[inline(always)]
pub(super) fn rank(&(key, packed): &PackedEntry) -> u128 {
    u128::from(key) << u64::BITS | u128::from(packed.to_number())
}

/// For each lane, the address that its offsets count from. All its packets lie above that, in one
/// block.
pub(super) struct ArenaBases([*const u8; MAX_LANES]);

impl ArenaBases {
    /// Takes each lane's only block. Returns `None` unless all entries can be packed.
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
            // Offsets start at 1, since a `RawPacket` cannot be zero.
            *base = block.cast::<u8>().wrapping_sub(1);
        }
        Some(Self(bases))
    }

    #[inline(always)]
    pub(super) fn pack(&self, index: EntryIndex, (key, packet): Entry) -> PackedEntry {
        let offset = packet.as_ptr().addr() - self.0[lane_of(index)].addr();
        let packed = u64::from(index) << u32::BITS | offset as u64;
        // SAFETY: the packet lies above its base, so the number is not zero.
        (key, unsafe { RawPacket::from_number(packed) })
    }

    /// # Safety
    /// The entry was packed with these bases.
    #[inline(always)]
    pub(super) unsafe fn unpack(&self, (key, packed): PackedEntry) -> (Entry, EntryIndex) {
        let (index, offset) = (
            (packed.to_number() >> u32::BITS) as EntryIndex,
            packed.to_number() as u32,
        );
        let packet = self.0[lane_of(index)].wrapping_add(offset as usize);
        // SAFETY: that is the address which the entry had before it was packed.
        ((key, unsafe { RawPacket::from_ptr(packet) }), index)
    }
}
