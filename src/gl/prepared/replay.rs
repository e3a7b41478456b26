//! The GL thread's share: a few steps for each piece.

use super::Prepared;
use super::pieces::{Cursor, Kind, Piece, StoreId, next_turn};
use crate::buffer::Replay;
use crate::error::or_panic;
use crate::gl::draw::gathered::Opening;
use crate::gl::{Backend, MaterialBinder, Mesh};
use crate::prefetch::Cache;
use crate::{MaterialPass, SubmitError, SubmitStats};
use core::borrow::BorrowMut;
use core::ops::Range;

/// A mesh's place is fetched this many pieces before it is needed.
const LOOK_AHEAD: usize = 48;

/// A run that batches of this material and store can join.
type Open = (Opening, Option<MaterialPass>, StoreId);

impl Backend {
    /// Runs [`Prepared`] lists as one submit, merged by key. Among equal keys, earlier lists go
    /// first. The pixels are those of a plain submit of all their commands.
    ///
    /// The lists may be given by value or as `&mut`. They can be submitted again.
    #[track_caller]
    pub fn submit_prepared<K>(&mut self, lists: &mut [impl BorrowMut<Prepared<K>>]) -> SubmitStats {
        crate::profile::scope!("submit");
        let mut replay = Replay::begin(&MaterialBinder, self);
        let mut commands = 0;
        for list in lists.iter_mut().map(BorrowMut::borrow_mut) {
            (list.gatherer.stores.iter_mut()).for_each(|store| store.send(self));
            list.cursor = Cursor::default();
            commands += list.len() - list.hidden.count();
        }
        let (mut index, mut result) = (0, Ok(()));
        while let (Ok(()), Some((turn, limit))) = (
            result,
            next_turn(lists.iter().map(|list| list.borrow().next_key())),
        ) {
            result = lists[turn]
                .borrow_mut()
                .replay(self, &mut replay, limit, &mut index);
        }
        let stats = replay.end(commands, self);
        or_panic(result.map(|()| stats))
    }
}

impl<K> Prepared<K> {
    fn next_key(&self) -> Option<u64> {
        self.cursor
            .next_key(&self.pieces, self.gatherer.sites.keys())
    }

    /// Runs the commands with keys up to `limit`. `index` is the place of the next in the submit.
    fn replay(
        &mut self,
        backend: &mut Backend,
        replay: &mut Replay<'_, MaterialBinder>,
        limit: u64,
        index: &mut usize,
    ) -> Result<(), SubmitError> {
        let (mut cursor, keys) = (self.cursor, self.gatherer.sites.keys());
        let mut open: Option<Open> = None;
        while let Some(piece) = cursor.take(&self.pieces, keys, limit) {
            let mut numbers = piece.numbers();
            while let Some(shown) = self.hidden.take_shown(&mut numbers) {
                let slots = piece.slots(&shown);
                let Kind::Batch(mesh, store) = piece.kind else {
                    let run = (self.commands.run()).slice(slots.start as usize..slots.end as usize);
                    let first = *index + (shown.start - piece.first) as usize;
                    replay.run_all(run, first, |_| piece.material, backend)?;
                    open = None;
                    continue;
                };
                let only = |position| (position == 0).then(|| (mesh, slots.clone()));
                let joined = open.is_some_and(|(opening, material, its_store)| {
                    (material, its_store) == (piece.material, store)
                        && backend.join_gathered(opening, only, |_| None).0 > 0
                });
                if !joined {
                    open = self
                        .draw(backend, replay, (piece, *index), (mesh, store), slots)?
                        .map(|opening| (opening, piece.material, store));
                }
            }
            *index += piece.len as usize;
            if let Some(open) = open {
                *index += self.join_whole_pieces(backend, open, &mut cursor, limit) as usize;
            }
        }
        self.cursor = cursor;
        Ok(())
    }

    /// Draws the next pieces that can join the run as they are, and returns how many objects they
    /// had. Most batches of a frame are drawn here.
    #[inline(never)]
    fn join_whole_pieces(
        &self,
        backend: &mut Backend,
        (opening, material, store): Open,
        cursor: &mut Cursor,
        limit: u64,
    ) -> u32 {
        // The cursor stops within a piece only if that passes the limit.
        let rest = &self.pieces[cursor.piece..];
        let batch = |position: usize| {
            let piece = rest.get(position)?;
            let Kind::Batch(mesh, its_store) = piece.kind else {
                return None;
            };
            let whole = piece.last_key <= limit && self.hidden.shows_all(piece.numbers());
            (whole && its_store == store && piece.material == material)
                .then(|| (mesh, piece.slot..piece.slot + piece.len))
        };
        let ahead = |position: usize| {
            let later = rest.as_ptr().wrapping_add(position + 3 * LOOK_AHEAD);
            Cache::L2.prefetch(later.cast());
            match rest.get(position + LOOK_AHEAD)?.kind {
                Kind::Batch(mesh, _) => Some(mesh),
                Kind::Commands => None,
            }
        };
        let (pieces, objects) = backend.join_gathered(opening, batch, ahead);
        cursor.piece += pieces;
        objects
    }

    /// Draws some of a batch with every check. `index` is the batch's place in the submit.
    #[inline(never)]
    fn draw(
        &self,
        backend: &mut Backend,
        replay: &mut Replay<'_, MaterialBinder>,
        (piece, index): (Piece, usize),
        (mesh, store): (Mesh, StoreId),
        slots: Range<u32>,
    ) -> Result<Option<Opening>, SubmitError> {
        let store = &self.gatherer.stores[store.0 as usize];
        let like = store.like.expect("a batch's store is not empty");
        let site_of = |slot: u32| {
            let place = (slot - piece.slot) as usize;
            (self.gatherer.sites).get(piece.first as usize + place, like, index + place)
        };
        // An object is drawn for all its passes before the next is.
        let pass = (piece.material).and_then(|name| backend.resources.materials.get(name));
        let together = backend.instancing && !pass.is_some_and(|pass| pass.continues);
        let step = if together { slots.len() } else { 1 };
        let mut opening = None;
        for first in slots.step_by(step) {
            let draw = |backend: &mut Backend| {
                let slots = first..first + step as u32;
                opening = backend.draw_gathered(mesh, &store.source, slots, site_of);
            };
            replay.run(piece.material, backend, || site_of(first), draw)?;
        }
        Ok(opening.filter(|_| together))
    }
}
