//! Where a table's rows lie in its texture, on which the uploads and the shaders must agree.
//!
//! A table is a 2D texture of `Rgba32Uint` on every driver. All drivers can fetch from that in every
//! stage, and none converts its bits. Its lines are cut into places of one row each:
//!
//! ```text
//! │ header │ zeros │ rows that stay, by index │ rows of this frame │ unused
//! ```
//!
//! The header holds the two numbers of rows.

use super::Rect;
use crate::table::{Chunk, MAX_TABLE_BYTES, RowLayout};

/// In texels. Even the smallest table takes one line.
const MAX_WIDTH: usize = 2048;

#[derive(Clone, Copy)]
pub struct TableShape {
    pub row_chunks: usize,
    pub rows_per_line: usize,
    max_lines: usize,
}

impl TableShape {
    pub const HEADER: usize = 0;
    pub const ZEROS: usize = 1;
    pub const FIRST_ROW: usize = 2;

    pub fn new(layout: &RowLayout, max_texture_size: u32) -> Self {
        let side = max_texture_size as usize;
        Self {
            row_chunks: layout.chunks,
            rows_per_line: (side.min(MAX_WIDTH) / layout.chunks).max(1),
            max_lines: side.min(MAX_TABLE_BYTES / size_of::<Chunk>() / MAX_WIDTH),
        }
    }

    /// The most rows of both kinds together.
    pub fn max_rows(self) -> usize {
        self.rows_in(self.max_lines)
    }

    /// How many rows a texture of this height holds.
    pub fn rows_in(self, lines: usize) -> usize {
        (lines * self.rows_per_line).saturating_sub(Self::FIRST_ROW)
    }

    /// The size of a texture for `rows`, or else the largest.
    pub fn size_for(self, rows: usize) -> [u32; 2] {
        let lines = (Self::FIRST_ROW + rows).div_ceil(self.rows_per_line);
        [self.width(), lines.min(self.max_lines)].map(|side| side as u32)
    }

    fn width(self) -> usize {
        self.rows_per_line * self.row_chunks
    }

    /// Cuts data that starts at a place into at most three rectangles: the end of a line, whole
    /// lines, and the start of a line.
    pub fn rects(self, place: usize, mut rest: &[Chunk]) -> impl Iterator<Item = (Rect, &[Chunk])> {
        let (line, mut texel) = (self.width(), place * self.row_chunks);
        core::iter::from_fn(move || {
            let (x, y) = (texel % line, texel / line);
            let width = rest.len().min(line - x);
            let height = if width == line { rest.len() / line } else { 1 };
            let chunks = rest.split_off(..width * height)?;
            texel += chunks.len();
            let rect = Rect::new(x as i32, y as i32, width as u32, height as u32);
            (width > 0).then_some((rect, chunks))
        })
    }
}
