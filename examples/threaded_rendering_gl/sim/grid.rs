//! A uniform grid for finding what is near a point. It serves both fish and whole schools.

use glam::{UVec3, Vec3A};

/// Cells grow until there are no more than this many for each item, so scattered items cost no
/// more to index than gathered ones.
const CELLS_PER_ITEM: usize = 4;

/// A copy of some items, ordered by the cell that each is in.
#[derive(Debug, Default)]
pub struct Grid<T> {
    items: Vec<(Vec3A, T)>,
    /// Where each cell's items start, and then where the last cell's end.
    starts: Vec<u32>,
    corner: Vec3A,
    cells_per_metre: f32,
    cells: UVec3,
    reach: f32,
}

impl<T: Copy + Default> Grid<T> {
    /// Indexes `items` by a counting sort, for searches that go as far as `reach`.
    pub fn rebuild(
        &mut self,
        reach: f32,
        items: impl ExactSizeIterator<Item = (Vec3A, T)> + Clone,
    ) {
        self.fit(reach, items.clone().map(|(position, _)| position));
        self.starts.clear();
        self.starts
            .resize(self.cells.element_product() as usize + 2, 0);
        for (position, _) in items.clone() {
            let cell = self.index(self.cell(position));
            self.starts[cell + 2] += 1;
        }
        for cell in 1..self.starts.len() {
            self.starts[cell] += self.starts[cell - 1];
        }
        // Filling moves each cell's cursor to its end, which is the next cell's start.
        self.items.resize(items.len(), Default::default());
        for item in items {
            let cell = self.index(self.cell(item.0));
            let cursor = &mut self.starts[cell + 1];
            self.items[*cursor as usize] = item;
            *cursor += 1;
        }
    }

    /// Gives `visit` each item within reach and the offset to it, until `visit` returns false.
    /// The row of cells through `centre` comes first. An item exactly at `centre` is left out.
    #[inline]
    pub fn search(&self, centre: Vec3A, mut visit: impl FnMut(Vec3A, &T) -> bool) {
        const ROWS: [(i32, i32); 9] = [
            (0, 0),
            (0, 1),
            (0, -1),
            (1, 0),
            (-1, 0),
            (1, 1),
            (-1, -1),
            (1, -1),
            (-1, 1),
        ];
        let cell = self.cell(centre);
        let (left, right) = (cell.x.saturating_sub(1), (cell.x + 2).min(self.cells.x));
        for (up, back) in ROWS {
            let (y, z) = (
                cell.y.wrapping_add_signed(up),
                cell.z.wrapping_add_signed(back),
            );
            if y >= self.cells.y || z >= self.cells.z {
                continue;
            }
            let start = |x| self.starts[self.index(UVec3::new(x, y, z))] as usize;
            for row in self.items[start(left)..start(right)].chunks(u32::BITS as usize) {
                // Testing a run of items at once avoids a branch for each that cannot be predicted.
                let mut near = row.iter().rev().fold(0u32, |near, (position, _)| {
                    let squared = position.distance_squared(centre);
                    near << 1 | u32::from((squared < self.reach * self.reach) & (squared > 0.0))
                });
                while near != 0 {
                    let (position, item) = &row[near.trailing_zeros() as usize];
                    if !visit(*position - centre, item) {
                        return;
                    }
                    near &= near - 1;
                }
            }
        }
    }

    fn fit(&mut self, reach: f32, positions: impl ExactSizeIterator<Item = Vec3A>) {
        let most_cells = (positions.len() * CELLS_PER_ITEM).max(1) as f32;
        let bounds = positions.map(|position| (position, position));
        let (low, high) = bounds
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or_default();
        let cells = |per_metre: f32| ((high - low) * per_metre).floor() + 1.0;
        self.cells_per_metre = 1.0 / reach;
        while cells(self.cells_per_metre).element_product() > most_cells {
            self.cells_per_metre *= 0.8;
        }
        (self.corner, self.reach) = (low, reach);
        self.cells = cells(self.cells_per_metre).as_uvec3();
    }

    fn cell(&self, position: Vec3A) -> UVec3 {
        ((position - self.corner) * self.cells_per_metre)
            .as_uvec3()
            .min(self.cells - 1)
    }

    fn index(&self, cell: UVec3) -> usize {
        ((cell.z * self.cells.y + cell.y) * self.cells.x + cell.x) as usize
    }
}
