//! A table that a world fills. The world has the only copy in memory, and sends the rows that change.

use super::scatter::{Scatter, ScatterTarget};
use super::texels::{texture_desc, write, write_header};
use crate::gl::Rect;
use crate::gl::driver::{Current, GlTexture, Uploads};
use crate::gl::error::{Result, ensure};
use crate::gl::objects::{Texture, Textures};
use crate::gl::table_shape::TableShape;
use crate::table::Chunk;
use crate::world::{ChangeQueue, ChangeSet, UploadRows};

/// Up to this many ranges get an upload each. A draw to the table costs a tiling GPU more than that.
const MAX_UPLOADS: usize = 32;
/// A range of this many chunks is worth an upload of its own in any case.
const LONG_RANGE: usize = 256;

#[derive(Default)]
pub(super) struct WorldRows {
    pub queue: ChangeQueue,
    /// What the texture's header holds.
    rows: usize,
    /// It is made when it is first needed. An error means that the driver cannot draw to the texture.
    target: Option<Result<ScatterTarget>>,
}

impl WorldRows {
    /// Brings the texture up to the command's frame. After an error, the next upload tries again.
    pub fn upload(
        &mut self,
        gl: &mut Current<'_>,
        textures: &mut Textures,
        (table, shape): (Texture, TableShape),
        mut drawing: Option<(&mut Scatter, &mut Uploads)>,
        upload: &UploadRows,
    ) -> Result {
        self.queue.clone().drain(upload.version, |set| {
            self.make_room(gl, textures, (table, shape), set)?;
            let texture = textures.get(table)?;
            let ranges = || set.ranges(shape.row_chunks);
            let place = |index: usize| TableShape::FIRST_ROW + index;
            let mut longest_drawn = 0;
            if let Some((scatter, staging)) =
                drawing.as_mut().filter(|_| ranges().len() > MAX_UPLOADS)
                && let Ok(target) =
                    (self.target).get_or_insert_with(|| prepare(gl, scatter, texture))
            {
                longest_drawn = LONG_RANGE - 1;
                let short = ranges().filter(|(_, chunks)| chunks.len() <= longest_drawn);
                let runs = short.map(|(index, chunks)| (place(index) * shape.row_chunks, chunks));
                scatter.write(gl, staging, target, runs)?;
            }
            let is_left = |(_, chunks): &(usize, &[Chunk])| chunks.len() > longest_drawn;
            for (index, chunks) in ranges().filter(is_left) {
                write(gl, texture, shape, place(index), chunks)?;
            }
            if set.rows != self.rows {
                write_header(gl, texture, shape, [set.rows, 0])?;
                self.rows = set.rows;
            }
            gl.stats.rows_uploaded += (set.chunks() / shape.row_chunks) as u64;
            Ok(())
        })
    }

    /// Replaces a texture that is too small. The GPU copies the old rows.
    fn make_room(
        &mut self,
        gl: &mut Current<'_>,
        textures: &mut Textures,
        (table, shape): (Texture, TableShape),
        set: &ChangeSet,
    ) -> Result {
        let old = textures.get_mut(table)?;
        if set.rows.max(set.capacity) <= shape.rows_in(old.shape.size[1] as usize) {
            return Ok(());
        }
        // Reserved room is taken as it was asked for, with no more to grow into.
        let spare = if set.rows > set.capacity {
            set.rows / 2
        } else {
            0
        };
        let desc = texture_desc(shape, set.rows.max(set.capacity) + spare);
        gl.set_errors_aside()?;
        let new = gl.create_texture(desc.shape, desc.texels)?;
        if self.rows > 0 {
            gl.copy_texture((old, 0, 0), None, (&new, 0, 0), [0, 0])?;
            gl.check()?;
        }
        (self.target, *old) = (None, new);
        Ok(())
    }
}

fn prepare(
    gl: &mut Current<'_>,
    scatter: &mut Scatter,
    texture: &GlTexture,
) -> Result<ScatterTarget> {
    let size = texture.shape.size;
    ensure!(
        size.iter().all(|&side| side <= gl.caps.max_target_size),
        LimitExceeded,
        "the table is too large to draw to"
    );
    gl.set_errors_aside()?;
    scatter.prepare(gl)?;
    let (framebuffer, _) = gl.surface_of((texture, 0, 0), Rect::of_size(size))?;
    gl.check_complete()
        .map(|()| ScatterTarget { framebuffer, size })
}
