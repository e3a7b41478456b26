//! Pieces, each of which stands for neighbouring commands of one kind, and how lists of them are
//! merged by key.

use crate::MaterialPass;
use crate::backend::{Handle, Place};
use crate::batch::MeshPart;
use core::ops::Range;

/// A place in a list's stores.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StoreId(pub u32);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// Copied commands, which run as they would in any submit.
    Commands,
    /// Instances of one mesh.
    Batch(MeshPart, StoreId),
}

/// Neighbouring commands of one material and kind.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub material: Option<MaterialPass>,
    pub kind: Kind,
    /// The number of the first. Commands are numbered as they are added.
    pub first: u32,
    pub len: u32,
    /// Where the first lies, among the copied commands or in its store.
    pub slot: u32,
    pub last_key: u64,
}

impl Piece {
    #[inline(always)]
    pub fn numbers(&self) -> Range<u32> {
        self.first..self.first + self.len
    }

    /// Where some of its commands lie.
    #[inline(always)]
    pub fn slots(&self, numbers: &Range<u32>) -> Range<u32> {
        let start = self.slot + (numbers.start - self.first);
        start..start + (numbers.end - numbers.start)
    }
}

/// All that the GL thread reads of most pieces.
#[derive(Clone, Copy)]
pub(crate) struct PackedBatch {
    pub mesh: Option<Handle>,
    /// From the top: the piece's length, and the end and the start of its mesh's elements. It is 0
    /// unless they fit, and the piece goes on from the one before in material, store and slots, with
    /// another mesh.
    bits: u64,
}

impl PackedBatch {
    const ELEMENT_BITS: u32 = Place::MAX_ELEMENTS.count_ones();

    /// One for each of `pieces`.
    pub fn of_each(pieces: &[Piece]) -> impl Iterator<Item = Self> {
        let mut before = None;
        pieces.iter().map(move |piece| {
            let Kind::Batch(mesh @ MeshPart { handle, start, end }, store) = piece.kind else {
                before = None;
                return Self {
                    mesh: None,
                    bits: 0,
                };
            };
            let ended = before.replace((mesh, (piece.material, store, piece.slot + piece.len)));
            let start_of_piece = (piece.material, store, piece.slot);
            let joins = ended.is_some_and(|(other, end)| other != mesh && end == start_of_piece)
                && start.max(end) <= Place::MAX_ELEMENTS
                && u16::try_from(piece.len).is_ok();
            let fields = [piece.len, end, start].map(u64::from).into_iter();
            let bits = fields.fold(0, |bits, field| bits << Self::ELEMENT_BITS | field);
            Self {
                mesh: Some(handle),
                bits: if joins { bits } else { 0 },
            }
        })
    }

    /// Whether it goes on from the piece before.
    #[inline(always)]
    pub fn joins(self) -> bool {
        self.bits != 0
    }

    /// Its mesh and its length, if it [`joins`](Self::joins).
    #[inline(always)]
    pub fn batch(self) -> Option<(MeshPart, u32)> {
        let field =
            |number: u32| (self.bits >> (number * Self::ELEMENT_BITS)) as u32 & Place::MAX_ELEMENTS;
        let handle = self.mesh.filter(|_| self.joins())?;
        Some((MeshPart::new(handle, field(0)..field(1)), field(2)))
    }
}

/// A place in a list of pieces. `keys` are those of all commands, by number.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cursor {
    pub piece: usize,
    /// How many commands of that piece are behind it.
    passed: u32,
}

impl Cursor {
    /// The place of the first command whose key is not `below`.
    pub fn after(pieces: &[Piece], keys: &[u64], below: impl Fn(u64) -> bool) -> Self {
        let piece = pieces.partition_point(|piece| below(piece.last_key));
        let passed = pieces.get(piece).map_or(0, |piece| {
            keys[piece.first as usize..][..piece.len as usize].partition_point(|&key| below(key))
        });
        Self {
            piece,
            passed: passed as u32,
        }
    }

    #[inline]
    pub fn next_key(self, pieces: &[Piece], keys: &[u64]) -> Option<u64> {
        let piece = pieces.get(self.piece)?;
        Some(keys[(piece.first + self.passed) as usize])
    }

    /// Takes the rest of the piece, or as much of it as has keys up to `limit`.
    #[inline(always)]
    pub fn take(&mut self, pieces: &[Piece], keys: &[u64], limit: u64) -> Option<Piece> {
        let mut piece = *pieces.get(self.piece)?;
        piece.first += self.passed;
        piece.slot += self.passed;
        piece.len -= self.passed;
        if piece.last_key <= limit {
            (self.piece, self.passed) = (self.piece + 1, 0);
            return Some(piece);
        }
        let keys = &keys[piece.first as usize..][..piece.len as usize];
        if keys[0] > limit {
            return None;
        }
        let len = keys.partition_point(|&key| key <= limit);
        (piece.len, piece.last_key) = (len as u32, keys[len - 1]);
        self.passed += piece.len;
        Some(piece)
    }
}

/// From the next key of each of a few lists: whose turn it is, and up to which key. Among equal keys, earlier
/// lists go first. Keys that differ only in `unsorted_mask` are equal.
pub(super) fn next_turn(
    unsorted_mask: u64,
    heads: impl Iterator<Item = Option<u64>>,
) -> Option<(usize, u64)> {
    let mut heads = heads
        .enumerate()
        .filter_map(|(list, key)| Some((list, key? & !unsorted_mask)));
    let ((mut best, mut lowest), mut limit) = (heads.next()?, u64::MAX);
    for (list, key) in heads {
        if key < lowest {
            (best, lowest, limit) = (list, key, lowest - 1);
        } else {
            limit = limit.min(key);
        }
    }
    Some((best, limit | unsorted_mask))
}
