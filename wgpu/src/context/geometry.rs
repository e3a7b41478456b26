//! Geometry that a command carries: its vertices and its list of indices are appended to the uploads,
//! and its draw to the open batch.

use command_buffer::backend::BatchEnd;
use command_buffer::backend::geometry::{
    Geometry, GeometryClass, GeometryError, GeometrySize, INDEX_BYTES, IndexSink, ListKind,
    MAX_VERTICES,
};
use wgpu::PrimitiveTopology;

use super::{Context, DrawOverrides};
use crate::error::{Error, ErrorKind, Result, ensure, error};
use crate::resource::pipeline::{Input, PipelineRecord};
use crate::upload::chunks::Uploads;

impl Context<'_> {
    /// `bytes` are the vertices, which take `stride` each.
    #[inline]
    pub(crate) fn draw_geometry<I: Copy + Ord + Default + Into<u32>>(
        &mut self,
        geometry: Geometry<'_, I>,
        (bytes, stride): (&[u8], usize),
        own: Option<&DrawOverrides<'_>>,
    ) {
        self.for_each_pass((None, false), own, |context, pipeline| {
            let kind = geometry.assembly.list_kind();
            let input = vertex_input(pipeline, stride, kind)?;
            let size = geometry.check(stride as u32).map_err(geometry_error)?;
            if size.indices == 0 {
                context.queue.batches().skip(1);
                return Ok(());
            }
            context.batch_geometry(input, GeometryClass::without_layout(kind), size)?;
            let base = context.instancer.uploads.align(stride);
            context.instancer.uploads.write(bytes);
            geometry.write_list(base, context.outputs.indices);
            Ok(())
        });
    }

    /// Makes room for a command, and adds it to a batch.
    #[inline]
    fn batch_geometry(&mut self, input: Input, class: GeometryClass, size: GeometrySize) -> Result {
        let expected = |bytes: usize| bytes.saturating_mul(self.remaining_commands());
        let [vertex_bytes, index_bytes] =
            [size.vertex_bytes, size.index_bytes()].map(|bytes| bytes as usize);
        let expected = [vertex_bytes, index_bytes].map(expected);
        let (vertices, indices) = (&mut *self.instancer.uploads, &mut *self.outputs.indices);
        let vertices_fit = vertices.fits(input.stride, vertex_bytes)
            && vertices.used() + vertex_bytes
                <= (MAX_VERTICES as usize - 1).saturating_mul(input.stride);
        let batches = self.queue.batches();
        if vertices_fit && indices.room() >= index_bytes && batches.join_geometry(class, size) {
            return Ok(());
        }
        // The open batch ends first, since it cannot go on in another chunk.
        match batches.takes_geometry(class) {
            true => batches.split(),
            false => batches.end(BatchEnd::Mesh),
        }
        if !vertices_fit {
            vertices.open_chunk(vertex_bytes, expected[0])?;
        }
        indices.make_room(1, index_bytes, expected[1])?;
        self.state
            .buffers
            .set_geometry(&mut self.queue, input, vertices, indices);
        let first = indices.used() as u32 / INDEX_BYTES;
        self.queue
            .batches()
            .begin_geometry(Some(class), first, size);
        Ok(())
    }
}

/// The pipeline's one vertex buffer, if the pipeline suits such geometry.
#[inline]
fn vertex_input(pipeline: &PipelineRecord, stride: usize, kind: ListKind) -> Result<Input> {
    let (&[input], None) = (&pipeline.vertices[..], pipeline.instances) else {
        return Err(error!(
            LayoutMismatch,
            "geometry needs a pipeline with one vertex buffer, which steps by vertex"
        ));
    };
    ensure!(
        stride == input.stride && stride > 0,
        LayoutMismatch,
        "a vertex has {stride} bytes, but the pipeline's vertices have {}",
        input.stride
    );
    let wanted = match kind {
        ListKind::Points => PrimitiveTopology::PointList,
        ListKind::Lines => PrimitiveTopology::LineList,
        ListKind::Triangles => PrimitiveTopology::TriangleList,
    };
    match pipeline.topology {
        Some(topology) if topology != wanted => Err(error!(
            LayoutMismatch,
            "the geometry needs a pipeline for a {wanted:?}, and this is for a {topology:?}"
        )),
        _ => Ok(input),
    }
}

#[cold]
fn geometry_error(cause: GeometryError) -> Error {
    let kind = match cause {
        GeometryError::IndexOutOfRange { .. } => ErrorKind::OutOfRange,
        GeometryError::PartialPrimitive { .. } => ErrorKind::LayoutMismatch,
        GeometryError::TooManyVertices { .. } | GeometryError::TooManyIndices { .. } => {
            ErrorKind::LimitExceeded
        }
    };
    Error::new(kind, cause)
}

impl IndexSink for Uploads {
    #[inline]
    fn append<const N: usize>(&mut self, count: usize, indices: impl Fn(usize) -> [u32; N]) {
        /// So many primitives are put together before they are written.
        const PIECE: usize = 32;
        let mut piece = [[0; N]; PIECE];
        for first in (0..count).step_by(PIECE) {
            let piece = &mut piece[..PIECE.min(count - first)];
            (first..)
                .zip(&mut *piece)
                .for_each(|(number, place)| *place = indices(number));
            self.write(bytemuck::cast_slice(piece.as_flattened()));
        }
    }
}
