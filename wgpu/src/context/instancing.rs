//! Automatic instancing: neighbouring objects of one mesh become one draw.
//!
//! Objects come in with their pipeline already set. Their instance data goes out to mapped memory,
//! and their draws to the queue's batches. It reads the table of meshes, and sets vertex and index
//! buffers through the state cache.

use command_buffer::Command;
use command_buffer::backend::{BatchEnd, Followers};

use super::queue::DrawQueue;
use super::state::StateCache;
use crate::error::{Result, ensure};
use crate::resource::handle::MeshHandle;
use crate::resource::mesh::{Meshes, draw_of, locate};
use crate::resource::pipeline::{Input, PipelineRecord};
use crate::upload::chunks::Uploads;

/// Writes instance data so that each batch's lies together, in one chunk of memory.
pub(crate) struct Instancer<'a> {
    meshes: &'a Meshes,
    pub(super) uploads: &'a mut Uploads,
}

impl<'a> Instancer<'a> {
    pub fn new(meshes: &'a Meshes, uploads: &'a mut Uploads) -> Self {
        Self { meshes, uploads }
    }

    /// Checks an object's instance data against its pipeline, and adds the object to the open batch
    /// if it can. Says whether it could.
    #[inline]
    pub(super) fn try_join(
        &mut self,
        queue: &mut DrawQueue<'_>,
        pipeline: &PipelineRecord,
        mesh: MeshHandle,
        bytes: &[u8],
    ) -> Result<bool> {
        let size = bytes.len();
        let stride = pipeline.instances.map_or(0, |input| input.stride);
        ensure!(
            size == stride && (size > 0 || pipeline.instances.is_none()),
            LayoutMismatch,
            "the instance has {size} bytes, but the pipeline's instances have {stride}"
        );
        let has_room = size == 0 || self.uploads.room() >= size;
        let has_joined = has_room && queue.batches().join(mesh.whole(), 1);
        if has_joined && size > 0 {
            self.uploads.write(bytes);
        }
        Ok(has_joined)
    }

    /// Begins a batch with an object that [`try_join`](Self::try_join) has checked. New memory is
    /// sized for the `remaining` commands.
    pub(super) fn begin_batch(
        &mut self,
        state: &mut StateCache<'a>,
        queue: &mut DrawQueue<'_>,
        pipeline: &PipelineRecord,
        mesh: MeshHandle,
        bytes: &[u8],
        remaining: usize,
    ) -> Result {
        // The table of places is likely to be in the CPU's cache and the mesh's record is not, so the
        // record is read only if other buffers must be set.
        let (meshes, geometry) = (self.meshes, state.buffers.meshes());
        let (place, record) = match geometry.and_then(|set| locate(meshes.places(), mesh.0, set)) {
            Some(place) => (place, None),
            None => meshes.get(mesh).map(|mesh| (mesh.place, Some(mesh)))?,
        };
        if let Some(input) = pipeline.instances
            && queue.batches().open_mesh() == Some(mesh.whole())
        {
            // The batch has filled its chunk. It goes on in the next, and still counts as one.
            self.make_room(input, remaining)?;
            queue.batches().split();
        }
        queue.batches().end(BatchEnd::Mesh);
        if let Some(record) = record {
            state.buffers.set_mesh(queue, pipeline, record)?;
        }
        let mut first = 0;
        if let Some(input) = pipeline.instances {
            self.make_room(input, remaining)?;
            state.buffers.set_chunk(queue, input, self.uploads);
            first = self.uploads.align(input.stride);
            self.uploads.write(bytes);
        }
        let draw = draw_of(place).with_instances(first, 1);
        (queue.batches()).begin(mesh.whole(), draw, bytes.len() as u32);
        Ok(())
    }

    /// Makes room for the first instance of a batch.
    #[inline]
    fn make_room(&mut self, input: Input, remaining: usize) -> Result {
        let expected = (remaining + 1).saturating_mul(input.stride);
        self.uploads.make_room(input.stride, input.stride, expected)
    }

    /// The loop that draws most objects of a frame. It batches followers, each with `size` bytes of
    /// instance data, until one needs a change of state or more memory, and returns how many it took.
    #[inline(always)]
    pub(super) fn take_followers<Context, C: Command<Context>>(
        &mut self,
        state: &StateCache<'_>,
        queue: &mut DrawQueue<'_>,
        followers: &Followers<'_, C>,
        size: usize,
    ) -> usize {
        let (Some(pipeline), Some(geometry), Some(_)) = (
            state.key_pipeline(),
            state.buffers.meshes(),
            queue.batches().open_mesh(),
        ) else {
            return 0;
        };
        // The command before the followers may have failed, and left an earlier batch open.
        if pipeline.instances.is_none_or(|input| input.stride != size) {
            return 0;
        }
        let (places, upload_address) = (self.meshes.places(), queue.upload_address());
        let filled = self.uploads.fill(|mut room| {
            let taken = queue.batches().take_followers(
                followers,
                room.len() / size,
                (places, upload_address),
                move |places, mesh| locate(places, mesh.handle(), geometry).map(draw_of),
                move |position, bytes| {
                    let start = position * bytes.len();
                    let mut slot = room.slice(start..start + bytes.len());
                    slot.copy_from_slice(bytes);
                },
            );
            taken * size
        });
        // If the device is lost, the commands run one by one.
        filled.unwrap_or(0) / size
    }
}
