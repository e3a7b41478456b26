//! The GL thread's share: a few steps for each piece.

use super::Prepared;
use crate::backend::Places;
use crate::batch::MeshPart;
use crate::batch::list::{Cursor, Kind, Piece, StoreId};
use crate::buffer::Replay;
use crate::error::or_panic;
use crate::gl::plan::InstanceSource;
use crate::gl::{Backend, MaterialBinder, Mesh};
use crate::key::KeyFormat;
use crate::prefetch::Cache;
use crate::{MaterialPass, SubmitError, SubmitStats};
use core::borrow::BorrowMut;
use core::mem;
use core::ops::Range;

/// A mesh's place is fetched this many pieces before it is needed.
const LOOK_AHEAD: usize = 48;

/// The material and the store of the batch that was drawn last. Batches that share them need no
/// change of state.
#[derive(Clone, Copy)]
struct LastBatch {
    material: Option<MaterialPass>,
    store: StoreId,
    source: InstanceSource,
}

impl LastBatch {
    #[inline(always)]
    fn is_like(&self, piece: &Piece) -> bool {
        matches!(piece.kind, Kind::Batch(_, store) if store == self.store)
            && piece.material == self.material
    }
}

impl Backend {
    /// Runs [`Prepared`] lists as one submit, merged by key. Among equal keys, earlier lists go
    /// first. The pixels are those of a plain submit of all their commands.
    ///
    /// The lists may be given by value or as `&mut`. They can be submitted again.
    #[track_caller]
    pub fn submit_prepared<K>(&mut self, lists: &mut [impl BorrowMut<Prepared<K>>]) -> SubmitStats {
        crate::profile::scope!("submit");
        let filled = lists
            .iter()
            .map(|list| list.borrow())
            .find(|list| !list.is_empty());
        let format = filled.map_or(&KeyFormat::NUMBER, |list| list.key_format);
        or_panic(Replay::submit(
            &MaterialBinder,
            format,
            self,
            |replay, backend| {
                let (mut commands, mut unsorted_mask) = (0, 0);
                for list in lists.iter_mut().map(BorrowMut::borrow_mut) {
                    (list.list.gatherer.stores.iter_mut()).for_each(|store| store.send(backend));
                    list.list.merge_runs();
                    list.cursor = Cursor::default();
                    unsorted_mask |= list.list.unsorted_mask;
                    commands += list.len() - list.list.hidden.count();
                }
                backend.note_counted_uploads("prepared lists");
                let batches = lists
                    .iter()
                    .map(|list| list.borrow().list.packed.len())
                    .sum();
                backend.objects().geometry.places().expect(batches);
                let (mut turns, mut index) = (mem::take(backend.turns()), 0);
                turns.begin(
                    unsorted_mask,
                    lists.iter().map(|list| list.borrow().next_key()),
                );
                while let Some((turn, limit)) = turns.pop() {
                    let list = lists[turn].borrow_mut();
                    list.replay(backend, replay, limit, &mut index)?;
                    turns.push(turn, list.next_key());
                }
                *backend.turns() = turns;
                Ok(commands)
            },
        ))
    }
}

impl<K> Prepared<K> {
    fn next_key(&self) -> Option<u64> {
        self.cursor.next_key(&self.list.pieces, self.list.keys())
    }

    /// Runs the commands with keys up to `limit`. `index` is the place of the next in the submit.
    fn replay(
        &mut self,
        backend: &mut Backend,
        replay: &mut Replay<'_, MaterialBinder>,
        limit: u64,
        index: &mut usize,
    ) -> Result<(), SubmitError> {
        let (mut cursor, keys) = (self.cursor, self.list.keys());
        let mut last: Option<LastBatch> = None;
        while let Some(piece) = cursor.take(&self.list.pieces, keys, limit) {
            let mut numbers = piece.numbers();
            while let Some(shown) = self.list.hidden.take_shown(&mut numbers) {
                let slots = piece.slots(&shown);
                let Kind::Batch(mesh, store) = piece.kind else {
                    let run = (self.list.commands.sequence())
                        .slice(slots.start as usize..slots.end as usize);
                    let first = *index + (shown.start - piece.first) as usize;
                    replay.run_all(run, first, &|_: u64| piece.material, backend)?;
                    last = None;
                    continue;
                };
                let is_drawn = last.is_some_and(|last| {
                    let only = |_: Places<'_>, _| Some((mesh, slots.len() as u32));
                    last.is_like(&piece)
                        && backend
                            .draw_stored_batches((last.source, slots.start), 1, only)
                            .0
                            > 0
                });
                if !is_drawn {
                    last = self.draw(backend, replay, (piece, *index), (mesh, store), slots)?;
                }
            }
            *index += piece.len as usize;
            if let Some(last) = last {
                *index += self.draw_whole_pieces(backend, last, &mut cursor, limit) as usize;
            }
        }
        self.cursor = cursor;
        Ok(())
    }

    /// Draws the next pieces while they are batches that need no change of state, and returns how
    /// many objects they had. Most batches of a frame are drawn here.
    #[inline(never)]
    fn draw_whole_pieces(
        &self,
        backend: &mut Backend,
        last: LastBatch,
        cursor: &mut Cursor,
        limit: u64,
    ) -> u32 {
        // The cursor stops within a piece only if that passes the limit.
        let rest = &self.list.pieces[cursor.piece..];
        let packed = &self.list.packed[cursor.piece..];
        let Some(first) = rest.first().filter(|first| last.is_like(first)) else {
            return 0;
        };
        let batch = |places: Places<'_>, position: usize| {
            let far = packed.as_ptr().wrapping_add(position + 4 * LOOK_AHEAD);
            Cache::L2.prefetch(far.cast());
            if let Some(later) = packed.get(position + LOOK_AHEAD) {
                if !later.joins() {
                    let piece = rest.as_ptr().wrapping_add(position + LOOK_AHEAD);
                    Cache::L2.prefetch_object(piece.cast(), 2 * size_of::<Piece>());
                }
                later
                    .mesh
                    .into_iter()
                    .for_each(|mesh| places.prefetch(mesh));
            }
            packed[position].batch()
        };
        let whole_batch = |places: Places<'_>, position: usize| {
            let piece = &rest[position];
            batch(places, position)
                .filter(|_| piece.last_key <= limit && self.list.hidden.shows_all(piece.numbers()))
        };
        let (from, most) = ((last.source, first.slot), packed.len());
        let are_all_whole = rest[most - 1].last_key <= limit && self.list.hidden.count() == 0;
        let (pieces, objects) = match are_all_whole {
            true => backend.draw_stored_batches(from, most, batch),
            false => backend.draw_stored_batches(from, most, whole_batch),
        };
        cursor.piece += pieces;
        objects
    }

    /// Draws some of a batch, after binding its material. `index` is the piece's place in the submit.
    #[inline(never)]
    fn draw(
        &self,
        backend: &mut Backend,
        replay: &mut Replay<'_, MaterialBinder>,
        (piece, index): (Piece, usize),
        (mesh, id): (MeshPart, StoreId),
        slots: Range<u32>,
    ) -> Result<Option<LastBatch>, SubmitError> {
        let (store, material) = (&self.list.gatherer.stores[id.0 as usize], piece.material);
        let like = store.like.expect("a batch's store is not empty");
        let source = store.source();
        let site_of = |slot: u32| {
            let place = (slot - piece.slot) as usize;
            (self.list.gatherer.sites).get(piece.first as usize + place, like, index + place)
        };
        // An object is drawn for all its passes before the next is.
        let pass = material.and_then(|name| backend.objects().materials.get(name));
        let has_one_pass = !pass.is_some_and(|pass| pass.continues);
        let step = if has_one_pass { slots.len() } else { 1 };
        for first in slots.step_by(step) {
            let draw = |backend: &mut Backend| {
                let slots = first..first + step as u32;
                backend.draw_stored(Mesh(mesh), &source, slots, |at| site_of(first + at));
            };
            replay.run(material, backend, || site_of(first), draw)?;
        }
        let source = source.ok().filter(|_| has_one_pass);
        Ok(source.map(|source| LastBatch {
            material,
            store: id,
            source,
        }))
    }
}
