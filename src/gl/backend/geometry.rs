//! The way of a command's own geometry into the planner: its checks, its state, room for its vertices
//! and indices, and then its batch.

use super::Backend;
use crate::backend::{BatchEnd, CallCause};
use crate::batch::geometry::{Assembly, Geometry, GeometryClass, GeometryError, GeometrySize};
use crate::gl::error::{Error, Result};
use crate::gl::vertex::layout_of;
use crate::gl::{ErrorKind, Vertex};
use crate::prefetch::Cache;

/// A frame's geometry outgrows the cache, so each command fetches some of the rings this far ahead.
const FETCH_DISTANCE: usize = 2048;
const FETCHED_BYTES: usize = 256;

impl Backend {
    /// Adds one command to a batch, and copies its geometry to the upload rings.
    #[inline(always)]
    pub(in crate::gl) fn draw_geometry<V: Vertex, I: Copy + Ord + Default + Into<u32>>(
        &mut self,
        assembly: Assembly,
        vertices: &[V],
        indices: Option<&[I]>,
    ) {
        const { assert!(size_of::<V>() > 0, "geometry needs vertices with data") };
        let (layout, kind) = (layout_of::<V>(), assembly.list_kind());
        let (class, stride) = (GeometryClass { layout, kind }, size_of::<V>() as u32);
        let geometry = Geometry {
            assembly,
            vertices: vertices.len(),
            indices,
        };
        let size = match geometry.check(stride) {
            Ok(size) if size.indices > 0 => size,
            checked => return self.skip_geometry(checked.err().map(geometry_error)),
        };
        let base = if self.geometry.takes(size, stride) && self.planner.join_geometry(class, size) {
            self.geometry.next_vertex(stride)
        } else {
            if self.repeats_failure() {
                return self.count_failed_draws(1);
            }
            match self.plan_geometry(class, size) {
                Ok(Some(base)) => base,
                planned => return self.skip_geometry(planned.err()),
            }
        };
        for ring in [&self.geometry.vertices, &self.geometry.indices] {
            Cache::L1.prefetch_lines(
                ring.next_address().wrapping_add(FETCH_DISTANCE),
                FETCHED_BYTES,
            );
        }
        // The batch already counts this geometry, so nothing may fail before it is written.
        (self.geometry.vertices).write(bytemuck::cast_slice(vertices));
        geometry.write_list(base, &mut self.geometry.indices);
        self.warn_for_planner();
        if !self.submits.may_defer {
            self.execute_plan();
        }
    }

    /// Counts a command that has failed or would show nothing. Its neighbours can still merge.
    #[cold]
    fn skip_geometry(&mut self, error: Option<Error>) {
        self.planner.batches().skip(1);
        self.planner.state().take_unused();
        if let Some(error) = error {
            let error = self.naming_draw(error, None);
            self.report(error);
        }
        if !self.submits.may_defer {
            self.execute_plan();
        }
    }

    /// Plans a command's state, makes room for its geometry, and adds it to a batch. Returns what must
    /// be added to its indices, or none if it would show nothing.
    #[inline(never)]
    fn plan_geometry(&mut self, class: GeometryClass, size: GeometrySize) -> Result<Option<u32>> {
        let stride = class.layout.size;
        self.update_state()?;
        if !self.planner.batches().takes_geometry(class) {
            self.planner.batches().end(BatchEnd::Mesh);
            if !self.planner.check_geometry(&self.objects, class.layout)? {
                return Ok(None);
            }
            self.geometry.vertices.align(stride);
        }
        if !self.geometry.takes(size, stride) {
            self.open_geometry_chunks(size, stride)?;
        }
        if self.planner.join_geometry(class, size) {
            return Ok(Some(self.geometry.next_vertex(stride)));
        }
        let place = self.geometry.place(stride);
        (self
            .planner
            .begin_geometry(&self.objects, (class, size), place))
        .map(Some)
    }

    /// Makes the geometry writable. If a chunk is full, what the open batch has so far is drawn first.
    #[cold]
    fn open_geometry_chunks(&mut self, size: GeometrySize, stride: u32) -> Result {
        if !self.geometry.has_room(size, stride) {
            self.planner.batches().pause_geometry();
            self.execute_plan();
            self.planner.blame(CallCause::UploadBuffer);
            self.planner.forget_vertex_input();
            self.update_state()?;
        }
        (self.driver).with_token(|gl| self.geometry.open(gl, size, stride))
    }
}

#[cold]
fn geometry_error(error: GeometryError) -> Error {
    let kind = match error {
        GeometryError::IndexOutOfRange { .. } => ErrorKind::OutOfRange,
        GeometryError::PartialPrimitive { .. } => ErrorKind::SizeMismatch,
        GeometryError::TooManyVertices { .. } | GeometryError::TooManyIndices { .. } => {
            ErrorKind::LimitExceeded
        }
    };
    Error::new(kind, format_args!("{error}"))
}
