//! The vertex and index buffers that are set.
//!
//! Meshes, buffers of instances and chunks of uploads come in. They are checked against the pipeline,
//! and the calls for what has changed go out through the queue.

use command_buffer::backend::{BatchEnd, MeshGroup};
use wgpu::{BufferUsages, IndexFormat};

use super::queue::DrawQueue;
use crate::destination::send;
use crate::error::{Result, ensure, error};
use crate::resource::handle::PipelineHandle;
use crate::resource::mesh::{Geometry, MeshRecord, end_of};
use crate::resource::pipeline::{Input, MAX_VERTEX_BUFFERS, PipelineRecord};
use crate::resource::slice::Slice;
use crate::upload::chunks::Uploads;

/// What a vertex buffer's slot holds.
#[derive(Clone, Copy, PartialEq)]
enum Vertices<'a> {
    /// A slice, from this offset in its buffer on.
    Slice(&'a Slice, u64),
    /// The chunk of the uploads that has this number.
    Chunk(usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Indices<'a> {
    Slice(&'a (Slice, IndexFormat)),
    Chunk(usize),
}

/// `None` is unknown.
pub(super) struct BufferCache<'a> {
    /// The meshes whose buffers are set for the pipeline, and where a mesh in them must end.
    meshes: Option<(MeshGroup, u64)>,
    indices: Option<Indices<'a>>,
    vertices: [Option<Vertices<'a>>; MAX_VERTEX_BUFFERS],
    /// A bit for the pipeline that is set, by the lowest bits of its index.
    pipeline: u128,
    /// The bits of the pipelines whose strides wgpu has checked.
    checked_pipelines: u128,
}

impl<'a> BufferCache<'a> {
    pub fn new(checks_strides: bool) -> Self {
        Self {
            meshes: None,
            indices: None,
            vertices: [None; MAX_VERTEX_BUFFERS],
            pipeline: 0,
            checked_pipelines: if checks_strides { 0 } else { u128::MAX },
        }
    }

    /// Another pipeline has been set, which may read other slots.
    #[inline]
    pub fn note_pipeline(&mut self, handle: PipelineHandle) {
        (self.meshes, self.pipeline) = (None, 1 << (handle.0.index() % u128::BITS as usize));
    }

    /// The group of meshes whose buffers are set, and where a mesh in them must end.
    #[inline]
    pub fn meshes(&self) -> Option<(MeshGroup, u64)> {
        self.meshes
    }

    /// Sets the buffers of a mesh, and checks it against them.
    #[inline]
    pub fn set_mesh(
        &mut self,
        queue: &mut DrawQueue<'_>,
        pipeline: &PipelineRecord,
        mesh: &'a MeshRecord,
    ) -> Result {
        let limit = match self.meshes {
            Some((set, limit)) if set == mesh.group => limit,
            _ => {
                let limit =
                    self.set_pool(queue, pipeline, &mesh.geometry, mesh.geometry.base_vertex)?;
                self.meshes.insert((mesh.group, limit)).1
            }
        };
        ensure!(
            end_of(mesh.place) <= limit,
            OutOfRange,
            "the mesh ends at vertex {}, but the pipeline finds {limit} in its buffers",
            end_of(mesh.place)
        );
        Ok(())
    }

    /// Sets the buffers that meshes share, the vertices from `base_vertex` on, and returns where a
    /// mesh in them must end.
    pub fn set_pool(
        &mut self,
        queue: &mut DrawQueue<'_>,
        pipeline: &PipelineRecord,
        geometry: &'a Geometry,
        base_vertex: i32,
    ) -> Result<u64> {
        let (given, wanted) = (geometry.vertices.len(), pipeline.vertices.len());
        ensure!(
            given >= wanted,
            LayoutMismatch,
            "the pipeline reads {wanted} vertex buffers, but the mesh has {given}"
        );
        self.meshes = None;
        queue.set_indexed(geometry.indices.is_some());
        let mut limit = u64::MAX;
        for (input, slice) in pipeline.vertices.iter().zip(&geometry.vertices) {
            let offset = (slice.offset.checked_add_signed(i64::from(base_vertex) * input.stride as i64))
                .filter(|&offset| offset <= slice.offset + slice.size)
                .ok_or_else(|| error!(
                    OutOfRange,
                    "this device has no base vertex, and vertex {base_vertex} lies outside the buffer"
                ))?;
            self.set_vertices(queue, input.slot, slice, offset);
            limit = limit.min(input.items_in(slice.size));
        }
        if let Some(indices @ (slice, format)) = &geometry.indices {
            // Its range was checked when it was registered, and wgpu guards what indices reach.
            limit = u64::MAX;
            let source = Some(Indices::Slice(indices));
            if queue.begin_state_call_if(self.indices != source, BatchEnd::Mesh) {
                self.indices = source;
                send!(queue.sink(), set_index_buffer(slice.raw(), *format));
            }
        }
        Ok(limit)
    }

    fn set_vertices(
        &mut self,
        queue: &mut DrawQueue<'_>,
        slot: u32,
        slice: &'a Slice,
        offset: u64,
    ) {
        let (set, source) = (
            &mut self.vertices[slot as usize],
            Some(Vertices::Slice(slice, offset)),
        );
        if queue.begin_state_call_if(*set != source, BatchEnd::Mesh) {
            *set = source;
            send!(
                queue.sink(),
                set_vertex_buffer(slot, slice.raw_from(offset))
            );
        }
    }

    /// Puts a registered buffer in a vertex buffer's slot.
    pub fn set_instances(
        &mut self,
        queue: &mut DrawQueue<'_>,
        slot: u32,
        slice: &'a Slice,
    ) -> Result {
        if self.vertices[slot as usize] != Some(Vertices::Slice(slice, slice.offset)) {
            slice.require(BufferUsages::VERTEX)?;
        }
        self.set_vertices(queue, slot, slice, slice.offset);
        Ok(())
    }

    /// Puts the open chunk of instances or vertices in a slot. The pipeline's other buffers must be set.
    #[inline]
    pub fn set_chunk(&mut self, queue: &mut DrawQueue<'_>, input: Input, uploads: &Uploads) {
        if self.checked_pipelines & self.pipeline == 0 {
            self.check_stride(queue, input, uploads);
        }
        let (set, source) = (
            &mut self.vertices[input.slot as usize],
            Some(Vertices::Chunk(uploads.chunk_count())),
        );
        if *set != source {
            *set = source;
            queue.begin_state_call(BatchEnd::Mesh);
            queue.require_upload();
            send!(
                queue.sink(),
                set_vertex_buffer(input.slot, uploads.buffer().slice(..))
            );
        }
    }

    /// A chunk is so large that wgpu would find room for its draws even if the pipeline's real stride
    /// were longer than the registered one. So this gives it exactly two items, for an empty draw.
    #[cold]
    fn check_stride(&mut self, queue: &mut DrawQueue<'_>, input: Input, uploads: &Uploads) {
        self.checked_pipelines |= self.pipeline;
        let (slot, size) = (
            input.slot,
            (input.stride as u64).saturating_add(input.reach),
        );
        if size > uploads.buffer().size() {
            return;
        }
        queue.flush(BatchEnd::Mesh);
        send!(
            queue.sink(),
            set_vertex_buffer(slot, uploads.buffer().slice(..size))
        );
        match self.meshes {
            Some(_) => send!(queue.sink(), draw(0..0, 2..2)),
            None => send!(queue.sink(), draw(2..2, 0..0)),
        }
        // Setting the chunk again is no state call of the user's.
        if self.vertices[slot as usize] == Some(Vertices::Chunk(uploads.chunk_count())) {
            send!(
                queue.sink(),
                set_vertex_buffer(slot, uploads.buffer().slice(..))
            );
        } else {
            self.vertices[slot as usize] = None;
        }
    }

    /// Sets the open chunks of vertices and of indices, in place of any mesh's buffers.
    pub fn set_geometry(
        &mut self,
        queue: &mut DrawQueue<'_>,
        input: Input,
        vertices: &Uploads,
        indices: &Uploads,
    ) {
        self.meshes = None;
        queue.set_indexed(true);
        self.set_chunk(queue, input, vertices);
        let source = Some(Indices::Chunk(indices.chunk_count()));
        if queue.begin_state_call_if(self.indices != source, BatchEnd::Mesh) {
            self.indices = source;
            send!(
                queue.sink(),
                set_index_buffer(indices.buffer().slice(..), IndexFormat::Uint32)
            );
        }
    }
}
