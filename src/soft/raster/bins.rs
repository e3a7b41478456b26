//! One job's triangles, listed by tile.

use alloc::vec::Vec;

use super::geometry::Triangle;
use crate::soft::target::Grid;

/// A job takes no further triangles once it has this many entries.
const MAX_ENTRIES: usize = 1 << 19;

/// A triangle or a clear, in one tile.
#[derive(Clone, Copy, Default)]
pub struct BinEntry {
    /// Counted from the job's first.
    pub part: u16,
    /// Counted from the part's first vertex.
    pub corners: [u16; 3],
}

/// Entries are appended to one list and then sorted by tile, so memory follows their number and
/// not the tiles that they fall in, and a moving camera causes no allocation.
#[derive(Default)]
pub struct Bins {
    added: Vec<(u32, BinEntry)>,
    sorted: Vec<BinEntry>,
    /// Where each tile's entries end in `sorted`.
    ends: Vec<u32>,
    /// For each tile, the last part that paints over all of it. Empty until there is one.
    covers: Vec<Option<u16>>,
    pub triangles: u64,
}

impl Bins {
    pub fn clear(&mut self) {
        self.added.clear();
        self.covers.clear();
        self.triangles = 0;
    }

    pub fn len(&self) -> usize {
        self.added.len()
    }

    pub fn is_full(&self) -> bool {
        self.len() >= MAX_ENTRIES
    }

    #[inline(always)]
    pub fn add(&mut self, tile: u32, entry: BinEntry) {
        self.added.push((tile, entry));
    }

    /// Adds a triangle to each tile that it may touch, from column and row `first` to `last`.
    /// If it `paints_over` what is there, this notes the tiles that it covers.
    pub fn add_spread(
        &mut self,
        grid: &Grid,
        triangle: &Triangle,
        [first, last]: [[i32; 2]; 2],
        entry: BinEntry,
        paints_over: bool,
    ) {
        let (edges, side) = (&triangle.edges, 1 << grid.tile_bits);
        for row in first[1]..=last[1] {
            for column in first[0]..=last[0] {
                let origin = [column << grid.tile_bits, row << grid.tile_bits];
                if edges.iter().any(|edge| edge.excludes(origin, side)) {
                    continue;
                }
                let tile = (row * grid.columns as i32 + column) as u32;
                self.add(tile, entry);
                if paints_over && edges.iter().all(|edge| edge.includes(origin, side)) {
                    self.covers.resize(grid.tiles(), None);
                    self.covers[tile as usize] = Some(entry.part);
                }
            }
        }
    }

    /// The last part that paints over all of a tile.
    pub fn cover_of(&self, tile: usize) -> Option<u16> {
        *self.covers.get(tile)?
    }

    /// A counting sort, which keeps the order within each tile.
    pub fn sort(&mut self, tiles: usize) {
        self.ends.clear();
        self.ends.resize(tiles, 0);
        for &(tile, _) in &self.added {
            self.ends[tile as usize] += 1;
        }
        let mut start = 0;
        for cursor in &mut self.ends {
            start += core::mem::replace(cursor, start);
        }
        self.sorted.resize(self.added.len(), BinEntry::default());
        for &(tile, entry) in &self.added {
            let cursor = &mut self.ends[tile as usize];
            self.sorted[*cursor as usize] = entry;
            *cursor += 1;
        }
    }

    pub fn of_tile(&self, tile: usize) -> &[BinEntry] {
        let start = tile.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.sorted[start as usize..self.ends[tile] as usize]
    }
}
