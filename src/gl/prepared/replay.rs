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
        or_panic(Replay::submit(&MaterialBinder, self, |replay, backend| {
            let mut commands = 0;
            for list in lists.iter_mut().map(BorrowMut::borrow_mut) {
                (list.gatherer.stores.iter_mut()).for_each(|store| store.send(backend));
                list.cursor = Cursor::default();
                commands += list.len() - list.hidden.count();
            }
            let batches = lists.iter().map(|list| list.borrow().briefs.len()).sum();
            backend.resources.geometry.places().expect(batches);
            let mut index = 0;
            while let Some((turn, limit)) =
                next_turn(lists.iter().map(|list| list.borrow().next_key()))
            {
                (lists[turn].borrow_mut()).replay(backend, replay, limit, &mut index)?;
            }
            Ok(commands)
        }))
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
                    replay.run_all(run, first, &|_: u64| piece.material, backend)?;
                    open = None;
                    continue;
                };
                let only = |_| Some((mesh, slots.len() as u32));
                let joined = open.is_some_and(|(opening, material, its_store)| {
                    (material, its_store) == (piece.material, store)
                        && backend
                            .join_gathered((opening, slots.start), 1, only, |_| None)
                            .0
                            > 0
                });
                if !joined {
                    let earlier = open.filter(|open| open.2 == store).map(|open| open.0);
                    open = self
                        .draw(
                            backend,
                            replay,
                            (piece, *index),
                            (mesh, store),
                            slots,
                            earlier,
                        )?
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
        let (rest, briefs) = (&self.pieces[cursor.piece..], &self.briefs[cursor.piece..]);
        let (Some(first), Some(last)) = (rest.first(), rest.last()) else {
            return 0;
        };
        if first.material != material || !matches!(first.kind, Kind::Batch(_, its) if its == store)
        {
            return 0;
        }
        let batch = |position: usize| briefs[position].batch();
        let whole_batch = |position: usize| {
            let piece = &rest[position];
            batch(position)
                .filter(|_| piece.last_key <= limit && self.hidden.shows_all(piece.numbers()))
        };
        let ahead = |position: usize| {
            Cache::L2.prefetch(
                briefs
                    .as_ptr()
                    .wrapping_add(position + 4 * LOOK_AHEAD)
                    .cast(),
            );
            let later = briefs.get(position + LOOK_AHEAD)?;
            if !later.joins() {
                let piece = rest.as_ptr().wrapping_add(position + LOOK_AHEAD);
                Cache::L2.prefetch_object(piece.cast(), 2 * size_of::<Piece>());
            }
            later.mesh
        };
        let from = (opening, first.slot);
        let (pieces, objects) = if last.last_key <= limit && self.hidden.count() == 0 {
            backend.join_gathered(from, briefs.len(), batch, ahead)
        } else {
            backend.join_gathered(from, briefs.len(), whole_batch, ahead)
        };
        cursor.piece += pieces;
        objects
    }

    /// Draws some of a batch with every check. `index` is the batch's place in the submit, and
    /// `earlier` what the batch before left open in the same store.
    #[inline(never)]
    fn draw(
        &self,
        backend: &mut Backend,
        replay: &mut Replay<'_, MaterialBinder>,
        (piece, index): (Piece, usize),
        (mesh, store): (Mesh, StoreId),
        slots: Range<u32>,
        earlier: Option<Opening>,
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
                opening = backend.draw_gathered(
                    mesh,
                    &store.source,
                    slots,
                    site_of,
                    earlier.filter(|_| together),
                );
            };
            replay.run(piece.material, backend, || site_of(first), draw)?;
        }
        Ok(opening.filter(|_| together))
    }
}
