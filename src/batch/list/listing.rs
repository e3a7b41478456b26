//! Lists what a prepared submit runs.

use super::BatchList;
use super::pieces::{Cursor, Kind, Piece, next_turn};
use crate::{Binder, CommandInfo, Listing, SortKey};
use alloc::{vec, vec::Vec};

impl<B: Binder, Gpu: Default> BatchList<B, Gpu> {
    /// The commands of `lists`, merged by key. Hidden ones are left out, and keep their indices.
    pub fn inspect<K: SortKey>(lists: &[&Self]) -> Vec<CommandInfo<K>> {
        let mut cursors = vec![Cursor::default(); lists.len()];
        let (mut commands, mut index) = (Vec::new(), 0);
        let head = |(list, cursor): (&&Self, &Cursor)| cursor.next_key(&list.pieces, list.keys());
        while let Some((turn, limit)) =
            next_turn(K::__UNSORTED_MASK, lists.iter().zip(&cursors).map(head))
        {
            let (list, keys) = (lists[turn], lists[turn].keys());
            while let Some(piece) = cursors[turn].take(&list.pieces, keys, limit) {
                list.list_piece(piece, index, &mut commands);
                index += piece.len as usize;
            }
        }
        commands
    }

    /// `index` is the piece's place in the submit.
    fn list_piece<K: SortKey>(
        &self,
        piece: Piece,
        index: usize,
        commands: &mut Vec<CommandInfo<K>>,
    ) {
        let mut numbers = piece.numbers();
        while let Some(shown) = self.hidden.take_shown(&mut numbers) {
            let first = index + (shown.start - piece.first) as usize;
            if let Kind::Batch(_, store) = piece.kind {
                let like = self.gatherer.stores[store.0 as usize].like;
                let like = like.expect("a batch's store is not empty");
                commands.extend(shown.zip(first..).map(|(number, index)| {
                    let site = self.gatherer.sites.get(number as usize, like, index);
                    CommandInfo {
                        key: K::from_bits(site.key()),
                        material: piece.material,
                        chain_position: None,
                        site,
                    }
                }));
            } else {
                let slots = piece.slots(&shown);
                let run = (self.commands.run()).slice(slots.start as usize..slots.end as usize);
                let decoder = |_: K| piece.material;
                let listed = Listing::new(run, &decoder).commands();
                commands.extend(listed.map(|command| CommandInfo {
                    site: command.site.after(first),
                    ..command
                }));
            }
        }
    }
}
