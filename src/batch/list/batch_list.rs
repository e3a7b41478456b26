//! The list itself: adding frames to it, and finding its commands by key.

use alloc::vec::Vec;
use core::ops::{Bound, Range, RangeBounds};
use core::{iter, mem};
use smallvec::SmallVec;

use super::gatherer::{Gatherer, InstanceStore};
use super::hidden::Hidden;
use super::pieces::{Cursor, PackedBatch, Piece, next_turn};
use crate::buffer::same_material;
use crate::error::or_panic;
use crate::record::{Frozen, MaterialEnd};
use crate::{Binder, Decoder, SortKey, SortedFrame};

/// `B` is the binder of its commands, and `Gpu` what the backend keeps beside each store.
#[derive(Default)]
pub(crate) struct BatchList<B, Gpu> {
    /// One or more runs, each in key order. Among equal keys, earlier runs go first.
    pub pieces: Vec<Piece>,
    /// Where each run but the first starts.
    later_runs: Vec<usize>,
    /// One for each piece, while there is one run.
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
        self.later_runs.clear();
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
        let (mut material_end, mut slot) = (
            MaterialEnd::default(),
            self.commands.sequence().len() as u32,
        );
        or_panic(self.commands.append(frame.sequence, |packet, rest| {
            gatherer.material = frame.decoder.decode(K::from_bits(packet.key));
            let alike = || same_material(frame.decoder, packet.key);
            if !packet.offer_instances(rest, &mut material_end, alike, |it| gatherer.take(it)) {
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
        self.len += frame.len();
        self.add_fresh_run();
    }

    /// Appends the fresh pieces as a run, and merges runs until each is over twice as long as the next.
    /// So a piece is moved a logarithmic number of times, however small the frames are.
    fn add_fresh_run(&mut self) {
        if self.gatherer.fresh.is_empty() {
            return;
        }
        if self.pieces.is_empty() {
            mem::swap(&mut self.pieces, &mut self.gatherer.fresh);
        } else {
            self.later_runs.push(self.pieces.len());
            self.pieces.append(&mut self.gatherer.fresh);
        }
        while let Some([earlier, later]) = self.last_two_runs()
            && earlier.len() <= 2 * later.len()
        {
            self.merge_last_two_runs([earlier, later]);
        }
        if self.later_runs.is_empty() {
            self.pack();
        }
    }

    /// Makes all pieces one run, as a submit needs them.
    pub fn merge_runs(&mut self) {
        if !self.later_runs.is_empty() {
            while let Some(runs) = self.last_two_runs() {
                self.merge_last_two_runs(runs);
            }
            self.pack();
        }
    }

    fn pack(&mut self) {
        self.packed.clear();
        self.packed.extend(PackedBatch::of_each(&self.pieces));
    }

    fn last_two_runs(&self) -> Option<[Range<usize>; 2]> {
        let (&middle, before) = self.later_runs.split_last()?;
        Some([
            before.last().copied().unwrap_or(0)..middle,
            middle..self.pieces.len(),
        ])
    }

    fn merge_last_two_runs(&mut self, runs: [Range<usize>; 2]) {
        let (start, keys) = (runs[0].start, self.gatherer.sites.keys());
        let runs = runs.map(|run| (&self.pieces[run], Cursor::default()));
        self.spare.clear();
        self.spare.extend(merged(runs, keys, self.unsorted_mask));
        self.pieces.truncate(start);
        self.pieces.append(&mut self.spare);
        self.later_runs.pop();
    }

    /// The runs of pieces, oldest first.
    pub fn runs(&self) -> impl Iterator<Item = &[Piece]> {
        let starts = self.later_runs.iter().copied();
        let ends = starts.clone().chain([self.pieces.len()]);
        (iter::once(0).chain(starts).zip(ends)).map(|(start, end)| &self.pieces[start..end])
    }

    /// The commands whose keys lie in a range, in order: each one's piece, and its position there.
    pub fn commands_in(
        &self,
        (start, end): (Bound<u64>, Bound<u64>),
    ) -> impl Iterator<Item = (Piece, u32)> {
        let (keys, early) = (self.keys(), |key| !(start, Bound::Unbounded).contains(&key));
        let runs = self
            .runs()
            .map(|run| (run, Cursor::after(run, keys, early)));
        merged(runs.collect::<SmallVec<[_; 4]>>(), keys, self.unsorted_mask)
            .flat_map(|piece| (0..piece.len).map(move |position| (piece, position)))
            .take_while(move |(piece, position)| {
                (Bound::Unbounded, end).contains(&keys[(piece.first + position) as usize])
            })
    }
}

/// The pieces of a few runs, each from its cursor on, in key order.
fn merged<'a>(
    mut runs: impl AsMut<[(&'a [Piece], Cursor)]>,
    keys: &'a [u64],
    unsorted_mask: u64,
) -> impl Iterator<Item = Piece> {
    iter::from_fn(move || {
        let runs = runs.as_mut();
        let heads = runs
            .iter()
            .map(|(pieces, cursor)| cursor.next_key(pieces, keys));
        let (turn, limit) = next_turn(unsorted_mask, heads)?;
        let (pieces, cursor) = &mut runs[turn];
        cursor.take(pieces, keys, limit)
    })
}
