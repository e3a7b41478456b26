//! The commands of a world: the upload of its rows, and its batches of objects.

use std::ops::Range;
use std::slice;
use std::sync::Arc;

use command_buffer::backend::{BatchEnd, MeshPart};
use command_buffer::world::{ObjectBatch, ObjectIndex, UploadRows};

use super::Context;
use crate::error::{Result, ensure, error};
use crate::resource::handle::MeshHandle;
use crate::resource::mesh::{draw_of, locate};
use crate::resource::pipeline::{Input, PipelineRecord};
use crate::upload::rows::TableUpdate;

const INDEX_BYTES: usize = size_of::<ObjectIndex>();
/// A mesh's place is fetched this many batches before it is needed.
const LOOK_AHEAD: usize = 16;

impl Context<'_> {
    /// A pass cannot copy, so this only asks for the rows to go ahead of the command list.
    pub(crate) fn upload_rows(&mut self, upload: UploadRows) {
        let (handle, version) = upload.__parts();
        let table = self.resources.buffers.get(handle).and_then(|record| {
            (record.table.as_ref())
                .ok_or_else(|| error!(InvalidUse, "the buffer is no world's table"))
        });
        if let Some(table) = self.report(table) {
            self.queue.require_upload();
            let update = TableUpdate::Upload(Arc::clone(table), version, self.site());
            self.outputs.table_updates.push(update);
        }
    }

    /// Queues an object that has a key of its own.
    #[inline]
    pub(crate) fn draw_object(&mut self, mesh: MeshPart, index: &ObjectIndex) {
        let (mesh, indices) = (MeshHandle(mesh.handle()), slice::from_ref(index));
        match self
            .state
            .apply_key_material(&mut self.queue, self.progress.material)
        {
            Ok(pipeline) if pipeline.instances.is_none() => {
                self.draw_by_instance_index(pipeline, mesh, indices)
            }
            _ => self.draw_instance(mesh, bytemuck::bytes_of(index), None),
        }
    }

    /// Queues batches whose instances are `indices`, one batch's after another's.
    pub(crate) fn draw_objects(&mut self, batches: &[ObjectBatch], mut indices: &[ObjectIndex]) {
        self.queue.batches().end(BatchEnd::Mesh);
        let pipeline = self
            .state
            .apply_key_material(&mut self.queue, self.progress.material);
        let result = pipeline.and_then(|pipeline| {
            if let Some(input) = pipeline.instances {
                return self.draw_index_instances(pipeline, input, batches, &mut indices);
            }
            for (mesh, len) in batches.iter().map(|batch| batch.__parts()) {
                let own = indices.split_off(..len as usize).unwrap_or_default();
                self.draw_by_instance_index(pipeline, MeshHandle(mesh.handle()), own);
            }
            Ok(())
        });
        if self.report(result).is_none() {
            self.queue.batches().skip(indices.len() as u32);
        }
    }

    /// Gives each object its index as `instance_index`.
    fn draw_by_instance_index(
        &mut self,
        pipeline: &PipelineRecord,
        mesh: MeshHandle,
        indices: &[ObjectIndex],
    ) {
        self.queue.batches().end(BatchEnd::Mesh);
        let handle = mesh;
        let result = self.resources.meshes.get(mesh).and_then(|mesh| {
            self.state
                .buffers
                .set_mesh(&mut self.queue, pipeline, mesh)?;
            for index in indices {
                self.queue.push(
                    handle,
                    draw_of(mesh.place).with_instances(index.get() as u32, 1),
                );
            }
            Ok(())
        });
        if self.report(result).is_none() {
            self.queue.batches().skip(indices.len() as u32);
        }
    }

    /// Uploads the indices, as many at a time as a chunk holds, and queues their batches. After an
    /// error, `indices` are those that are left.
    fn draw_index_instances(
        &mut self,
        pipeline: &PipelineRecord,
        input: Input,
        mut batches: &[ObjectBatch],
        indices: &mut &[ObjectIndex],
    ) -> Result {
        ensure!(
            input.stride == INDEX_BYTES,
            LayoutMismatch,
            "a world's instance is an index of 4 bytes, but the pipeline's instances have {}",
            input.stride
        );
        // The instances that are uploaded and not yet drawn, and how many the first batch has had.
        let (mut uploaded, mut drawn) = (0..0, 0);
        while let Some((mesh, len)) = batches.first().map(|batch| batch.__parts()) {
            if uploaded.is_empty() {
                if indices.is_empty() {
                    break;
                }
                self.queue.batches().split();
                uploaded = self.upload_indices(indices)?;
            }
            let own = uploaded.start..uploaded.end.min(uploaded.start + (len - drawn));
            (uploaded.start, drawn) = (own.end, drawn + own.len() as u32);
            let begun = self.begin_objects(pipeline, input, mesh, own.clone());
            if self.report(begun).is_none() {
                self.queue.batches().skip(own.len() as u32);
            }
            if drawn == len {
                let (taken, objects) = self.take_batches(&batches[1..], uploaded.clone());
                (batches, drawn) = (&batches[1 + taken..], 0);
                uploaded.start += objects;
            }
        }
        Ok(())
    }

    /// Uploads as many indices as fit one chunk, and returns their numbers there.
    fn upload_indices(&mut self, indices: &mut &[ObjectIndex]) -> Result<Range<u32>> {
        let uploads = &mut *self.instancer.uploads;
        let bytes = size_of_val(*indices).min(uploads.max_size().max(INDEX_BYTES));
        uploads.make_room(INDEX_BYTES, bytes, usize::MAX)?;
        let (first, now) = (uploads.align(INDEX_BYTES), &indices[..bytes / INDEX_BYTES]);
        uploads.write(bytemuck::cast_slice(now));
        *indices = &indices[now.len()..];
        Ok(first..first + now.len() as u32)
    }

    /// Sets the buffers for a batch, and opens it.
    fn begin_objects(
        &mut self,
        pipeline: &PipelineRecord,
        input: Input,
        mesh: MeshPart,
        instances: Range<u32>,
    ) -> Result {
        self.queue.batches().end(BatchEnd::Mesh);
        let record = self.resources.meshes.get(MeshHandle(mesh.handle()))?;
        self.state
            .buffers
            .set_mesh(&mut self.queue, pipeline, record)?;
        self.state
            .buffers
            .set_chunk(&mut self.queue, input, self.instancer.uploads);
        let draw = draw_of(record.place).with_instances(instances.start, instances.len() as u32);
        self.queue.batches().begin(mesh, draw, INDEX_BYTES as u32);
        Ok(())
    }

    /// The loop that draws most batches of a world: those after the open one that need no other
    /// buffers. Returns how many it took, and their instances.
    fn take_batches(&mut self, batches: &[ObjectBatch], instances: Range<u32>) -> (usize, u32) {
        let Some(meshes) = self.state.buffers.meshes() else {
            return (0, 0);
        };
        let (places, address) = (self.resources.meshes.places(), self.queue.upload_address());
        let batch = |position: usize| {
            if let Some(later) = batches.get(position + LOOK_AHEAD) {
                places.prefetch(later.__parts().0.handle());
            }
            batches.get(position).map(|batch| batch.__parts())
        };
        let locate = |mesh: MeshPart| locate(places, mesh.handle(), meshes).map(draw_of);
        self.queue
            .batches()
            .take_gathered((instances, batches.len()), address, batch, locate)
    }
}
