//! The texture of a table, and the calls that write it.

use crate::gl::Format;
use crate::gl::driver::{Current, GlTexture};
use crate::gl::error::Result;
use crate::gl::objects::TextureDesc;
use crate::gl::table_shape::TableShape;
use crate::table::Chunk;

/// The description of a table's texture, with room for `rows`. Its zeros are an empty table.
pub(super) fn texture_desc(shape: TableShape, rows: usize) -> TextureDesc<'static> {
    let [width, height] = shape.size_for(rows);
    TextureDesc::new(Format::Rgba32Uint, width, height)
}

/// Writes the numbers of rows that stay, and of the frame's rows.
pub(super) fn write_header(
    gl: &mut Current<'_>,
    texture: &GlTexture,
    shape: TableShape,
    counts: [usize; 2],
) -> Result {
    let header = [counts[0] as u32, counts[1] as u32, 0, 0];
    write(gl, texture, shape, TableShape::HEADER, &[header])
}

/// Writes whole rows, from a place on.
pub(super) fn write(
    gl: &mut Current<'_>,
    texture: &GlTexture,
    shape: TableShape,
    place: usize,
    chunks: &[Chunk],
) -> Result {
    shape.rects(place, chunks).try_for_each(|(rect, chunks)| {
        gl.write_texture(texture, 0, 0, Some(rect), bytemuck::cast_slice(chunks))
    })
}
