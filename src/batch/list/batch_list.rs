//! The list itself: adding frames to it, and finding its commands by key.

use alloc::vec::Vec;
use core::ops::{Bound, RangeBounds};
use core::{iter, mem};

use super::gatherer::{Gatherer, InstanceStore};
use super::hidden::Hidden;
use super::pieces::{Cursor, PackedBatch, Piece, next_turn};
use crate::buffer::like;
use crate::error::or_panic;
use crate::record::{Frozen, Horizon};
use crate::{Binder, Decoder, SortKey, SortedFrame};

/// `B` is the binder of its commands, and `Gpu` what the backend keeps beside each store.
#[derive(Default)]
pub(crate) struct BatchList<B, Gpu> {
    /// In key order.
    pub pieces: Vec<Piece>,
    /// One for each piece.
    pub packed: Vec<PackedBatch>,
    /// The commands of all pieces.
    pub len: usize,
    /// The bits of its keys that take no part in their order.
    pub unsorted_mask: u64,
    pub gatherer: Gatherer<Gpu>,
    /// Those that are not batched.
    pub commands: Frozen<B>,
    pub hidden: Hidden,
    /// Memory for merging.
    spare: Vec<Piece>,
}

impl<B: Binder, Gpu: Default> BatchList<B, Gpu> {
    /// The key of each command, by number.
    #[inline(always)]
    pub fn keys(&self) -> &[u64] {
        self.gatherer.sites.keys()
    }

    /// Drops all commands and the stores of streams, and keeps the memory.
    pub fn clear(&mut self) {
        self.pieces.clear();
        self.packed.clear();
        self.len = 0;
        self.gatherer.sites.clear();
        self.gatherer.stores.retain_mut(|store| {
            store.bytes.clear();
            store.len = 0;
            store.stream_capacity.is_none()
        });
        self.commands.clear();
        self.hidden.clear();
    }

    /// Adds a frame. Instances that fit the `streamed` store go to `stream`, a few at a time.
    #[track_caller]
    pub fn add<K: SortKey, D: Decoder<K>>(
        &mut self,
        frame: SortedFrame<'_, K, D, B>,
        streamed: Option<InstanceStore<Gpu>>,
        mut stream: impl FnMut(&[u8]),
    ) {
        crate::profile::scope!("prepare");
        assert!(
            u32::try_from(self.keys().len() + frame.len()).is_ok(),
            "a prepared list holds at most {} commands; use several",
            u32::MAX
        );
        let gatherer = &mut self.gatherer;
        gatherer.fresh.clear();
        gatherer.streaming = streamed.map(|store| {
            let bytes = mem::take(&mut gatherer.spare_bytes);
            gatherer.add_store(InstanceStore { bytes, ..store })
        });
        let (mut horizon, mut slot) = (Horizon::default(), self.commands.run().len() as u32);
        or_panic(self.commands.append(frame.run, |packet, rest| {
            gatherer.material = frame.decoder.decode(K::from_bits(packet.key));
            let alike = || like(frame.decoder, packet.key);
            if !packet.offer_instances(rest, &mut horizon, alike, |it| gatherer.take(it)) {
                gatherer.note_command(packet.site(), slot);
                slot += 1;
                return true;
            }
            if let Some(id) = gatherer.streaming {
                let bytes = &mut gatherer.stores[id.0 as usize].bytes;
                stream(bytes);
                bytes.clear();
            }
            false
        }));
        if let Some(id) = gatherer.streaming {
            gatherer.spare_bytes = mem::take(&mut gatherer.stores[id.0 as usize].bytes);
        }
        self.unsorted_mask = K::__UNSORTED_MASK;
        self.merge_fresh();
        self.packed.clear();
        self.packed.extend(PackedBatch::of_each(&self.pieces));
        self.len += frame.len();
    }

    /// Puts the fresh pieces in their places.
    fn merge_fresh(&mut self) {
        let (lists, keys) = (
            [&self.pieces, &self.gatherer.fresh],
            self.gatherer.sites.keys(),
        );
        if self.pieces.is_empty() {
            return mem::swap(&mut self.pieces, &mut self.gatherer.fresh);
        }
        let mut cursors = [Cursor::default(); 2];
        self.spare.clear();
        while let Some((turn, limit)) = next_turn(
            self.unsorted_mask,
            (0..2).map(|list| cursors[list].next_key(lists[list], keys)),
        ) {
            (self.spare).extend(iter::from_fn(|| {
                cursors[turn].take(lists[turn], keys, limit)
            }));
        }
        mem::swap(&mut self.pieces, &mut self.spare);
    }

    /// The commands whose keys lie in a range, in order: each one's piece, and its position there.
    pub fn commands_in(
        &self,
        (start, end): (Bound<u64>, Bound<u64>),
    ) -> impl Iterator<Item = (Piece, u32)> {
        let (keys, early) = (self.keys(), |key| !(start, Bound::Unbounded).contains(&key));
        let mut cursor = Cursor::after(&self.pieces, keys, early);
        iter::from_fn(move || cursor.take(&self.pieces, keys, u64::MAX))
            .flat_map(|piece| (0..piece.len).map(move |position| (piece, position)))
            .take_while(move |(piece, position)| {
                (Bound::Unbounded, end).contains(&keys[(piece.first + position) as usize])
            })
    }
}
