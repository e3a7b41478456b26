//! What a frame counts.

/// What one [`Backend::render`](super::Backend::render) drew.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameStats {
    /// Draws, counted once for each pass.
    pub draws: u64,
    /// The triangles of those draws.
    pub triangles: u64,
    /// Triangles that reached a tile, after clipping and culling.
    pub triangles_binned: u64,
    /// Blocks of 4x4 pixels that reached a fragment shader, after the early depth test. It leaves out
    /// those of a tile that a later opaque triangle paints over whatever the depth.
    pub blocks_shaded: u64,
}
