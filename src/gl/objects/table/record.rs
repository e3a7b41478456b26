//! One table: its rows, and how they reach its texture.

use super::texels::{texture_desc, write, write_header};
use super::world_rows::WorldRows;
use crate::gl::driver::Current;
use crate::gl::error::{Result, ensure};
use crate::gl::objects::{Texture, Textures};
use crate::gl::table_shape::TableShape;
use crate::table::{Chunk, FrameStore, RowLayout, RowStore};

/// Changed rows that are at most this many bytes apart go up together, since a call costs more.
const MAX_GAP_BYTES: usize = 1024;

pub(super) struct TableRecord {
    pub texture: Texture,
    pub layout: &'static RowLayout,
    pub shape: TableShape,
    pub rows: RowStore,
    pub frame: FrameStore,
    /// Whether `frame` was committed since the last frame ended.
    pub is_committed: bool,
    /// Whether the texture lacks what `frame` holds.
    pub has_new_frame: bool,
    /// Whether it is in the list of tables to upload.
    pub is_pending: bool,
    /// What the texture's header holds: the numbers of rows that stay, and of the frame's rows.
    header: [usize; 2],
    /// If a world fills the table, `rows` and `frame` stay empty.
    pub world: Option<WorldRows>,
}

impl TableRecord {
    pub fn new(texture: Texture, layout: &'static RowLayout, shape: TableShape) -> Self {
        Self {
            texture,
            layout,
            shape,
            rows: RowStore::new(layout.chunks),
            frame: FrameStore::new(layout.chunks),
            is_committed: false,
            has_new_frame: false,
            is_pending: false,
            header: [0; 2],
            world: None,
        }
    }

    /// Fails unless the table can hold this many more rows.
    pub fn check_room(&self, more: usize) -> Result {
        let (asked, most) = (self.len() + more, self.shape.max_rows());
        ensure!(
            asked <= most,
            LimitExceeded,
            "a table of `{}` holds at most {most} rows on this driver, not {asked}; use a second table, or smaller rows",
            self.layout.name
        );
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.rows.len() + self.frame.len()
    }

    /// Brings the texture up to date. If it cannot grow, it keeps its old rows and the header that
    /// fits them, and the next upload tries again.
    pub fn upload(&mut self, gl: &mut Current<'_>, textures: &mut Textures) -> Result {
        // It may have been pending when a world took it.
        if self.world.is_some() {
            return Ok(());
        }
        let (shape, counts) = (self.shape, [self.rows.len(), self.frame.len()]);
        let lines = textures.get(self.texture)?.shape.size[1];
        let grows = self.len() > shape.rows_in(lines as usize);
        if grows {
            textures.replace(gl, self.texture, texture_desc(shape, 3 * self.len() / 2))?;
            self.header = [0; 2];
        }
        let texture = textures.get(self.texture)?;
        let mut write_rows = |index: usize, chunks: &[Chunk]| {
            gl.stats.rows_uploaded += (chunks.len() / shape.row_chunks) as u64;
            write(gl, texture, shape, TableShape::FIRST_ROW + index, chunks)
        };
        if grows {
            self.rows.drain_changes(usize::MAX, |_, _| {});
            write_rows(0, self.rows.chunks())?;
        } else {
            let max_gap = MAX_GAP_BYTES / size_of::<Chunk>() / shape.row_chunks;
            let mut written = Ok(());
            self.rows.drain_changes(max_gap, |index, chunks| {
                if let Err(error) = write_rows(index, chunks) {
                    written = Err(error);
                }
            });
            written?;
        }
        // The frame's rows follow the others, and so move when those become more.
        if core::mem::take(&mut self.has_new_frame) || counts != self.header {
            write_rows(counts[0], self.frame.chunks())?;
        }
        if counts != self.header {
            write_header(gl, texture, shape, counts)?;
            self.header = counts;
        }
        Ok(())
    }
}
