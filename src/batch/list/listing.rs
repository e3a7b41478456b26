//! Lists what a prepared submit runs.

use super::BatchList;
use super::pieces::{Cursor, Kind, Piece};
use super::turns::Turns;
use crate::{Binder, CommandInfo, Listing, SortKey};
use alloc::vec::Vec;

impl<B: Binder, Gpu: Default> BatchList<B, Gpu> {
    /// The commands of `lists`, merged by key. Hidden ones are left out, and keep their indices.
    pub fn inspect<K: SortKey>(lists: &[&Self]) -> Vec<CommandInfo<K>> {
        let runs = (lists.iter())
            .flat_map(|&list| list.runs().map(move |run| (list, run, Cursor::default())));
        let (mut runs, mut turns) = (runs.collect::<Vec<_>>(), Turns::default());
        let head =
            |(list, run, cursor): &(&Self, &[Piece], Cursor)| cursor.next_key(run, list.keys());
        let (mut commands, mut index) = (Vec::new(), 0);
        turns.begin(K::__UNSORTED_MASK, runs.iter().map(head));
        while let Some((turn, limit)) = turns.pop() {
            let (list, run, cursor) = &mut runs[turn];
            while let Some(piece) = cursor.take(run, list.keys(), limit) {
                list.list_piece(piece, index, &mut commands);
                index += piece.len as usize;
            }
            turns.push(turn, head(&runs[turn]));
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
                let run =
                    (self.commands.sequence()).slice(slots.start as usize..slots.end as usize);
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
