//! The rows that threads add to a table for one frame.

use super::handles::Table;
use crate::table::{Chunk, FrameStore, RowLayout, RowRange, TableRow};
use core::fmt;

/// Rows that last one frame, such as the bones of characters. Any number of threads can
/// [`push`](Self::push) to it at once, while they record the draws that read the rows.
///
/// Give it to [`Backend::commit_rows`](crate::gl::Backend::commit_rows) before the frame is
/// submitted. With frames in flight, keep one in each slot of the ring. It grows as needed, and
/// allocates nothing once it is warm.
///
/// Which indices a thread gets depends on timing, but what they name does not. So the picture is the
/// same on every run, as long as shaders use the indices only to read the table.
///
/// ```
/// # use command_buffer::gl::*;
/// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
/// #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
/// #[repr(C)]
/// struct Bone { matrix: [f32; 16] }
/// command_buffer::row_layout!(Bone { matrix: Mat4 });
///
/// let mut bones = FrameRows::new(backend.create_table::<Bone>()?);
/// let pose = [Bone { matrix: [0.0; 16] }; 64];
/// std::thread::scope(|scope| {
///     for _ in 0..4 {
///         scope.spawn(|| assert_eq!(bones.push(&pose).len(), 64));
///     }
/// });
/// assert_eq!(bones.len(), 256);
/// backend.commit_rows(&mut bones)?;
/// assert!(bones.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct FrameRows<T> {
    pub(super) table: Table<T>,
    pub(super) store: FrameStore,
}

impl<T: TableRow> FrameRows<T> {
    /// No rows yet, for this table.
    pub fn new(table: Table<T>) -> Self {
        let store = FrameStore::new(RowLayout::of::<T>().chunks);
        Self { table, store }
    }

    /// Adds consecutive rows. Any number of draws, in any views, can read them.
    ///
    /// Rows past the 512 MiB that a table can hold get an empty range, and make the commit fail.
    #[inline]
    pub fn push(&self, rows: &[T]) -> RowRange {
        if !size_of::<T>().is_multiple_of(size_of::<Chunk>()) {
            return self.push_with(rows.len(), |index| rows[index]);
        }
        self.store.append(rows.len(), |room| {
            bytemuck::cast_slice_mut::<_, u8>(room).copy_from_slice(bytemuck::cast_slice(rows));
        })
    }

    /// As [`push`](Self::push), for `len` rows that `row` makes from their positions, in order.
    #[inline]
    pub fn push_with(&self, len: usize, mut row: impl FnMut(usize) -> T) -> RowRange {
        self.store.append(len, |room| {
            let places = room.chunks_exact_mut(RowLayout::of::<T>().chunks);
            for (index, place) in places.enumerate() {
                bytemuck::cast_slice_mut::<_, u8>(place)[..size_of::<T>()]
                    .copy_from_slice(bytemuck::bytes_of(&row(index)));
            }
        })
    }

    /// The number of rows since the last commit.
    pub fn len(&self) -> usize {
        self.store.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Drops the rows of a frame that will not be drawn. A commit needs no clear.
    pub fn clear(&mut self) {
        self.store.clear();
    }
}

impl<T> fmt::Debug for FrameRows<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FrameRows")
            .field("table", &self.table)
            .field("len", &self.store.len())
            .finish()
    }
}
