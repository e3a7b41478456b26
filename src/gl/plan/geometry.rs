//! Plans the geometry that commands carry. It has been checked, and its state must be
//! [up to date](Planner::update_state).

use super::planner::{BatchOrigin, Planner};
use super::run::{JoinableRun, RunInput, Sharing};
use super::sources::{InstanceData, InstanceSource, check_stride};
use crate::batch::geometry::{GeometryClass, GeometrySize, ListKind};
use crate::gl::Primitive;
use crate::gl::driver::{
    GeometryPlace, IndexWidth, Topology, VertexArrayId, VertexBinding, VertexInput,
};
use crate::gl::error::Result;
use crate::gl::objects::Objects;
use crate::vertex::Layout;

impl Planner {
    /// Adds a command to the open batch if it can join with no check, and says whether it could. The
    /// caller then appends its vertices and indices to the upload rings.
    #[inline(always)]
    pub fn join_geometry(&mut self, class: GeometryClass, size: GeometrySize) -> bool {
        self.state.is_clean() && self.batches.join_geometry(class, size)
    }

    /// Checks that the program and the driver can read such vertices, and says whether the target has
    /// any pixels to draw.
    pub fn check_geometry(&self, objects: &Objects, layout: &Layout) -> Result<bool> {
        if self.validation {
            let program = self.state.program();
            let program = objects.programs.get(program.0)?;
            program.inputs.check(&program.label, layout.locations)?;
        }
        check_stride(layout.size, &self.caps)?;
        Ok(self.is_visible)
    }

    /// Begins a batch with a command whose geometry will lie at `place`, or goes on there with the
    /// batch that was paused. Returns what must be added to the command's indices.
    pub fn begin_geometry(
        &mut self,
        objects: &Objects,
        (class, size): (GeometryClass, GeometrySize),
        place: GeometryPlace,
    ) -> Result<u32> {
        let program = self.state.program();
        let inputs = &objects.programs.get(program.0)?.inputs;
        // Where the shader would notice a base, the binding starts at the command's first vertex.
        let (skipped, base) = match inputs.reads_draw_builtins {
            true => (place.first_vertex, 0),
            false => (0, place.first_vertex),
        };
        let is_joinable =
            self.instancing && !inputs.reads_draw_builtins && !inputs.reads_primitive_id;
        let run_input = RunInput {
            sharing: Sharing::Instances,
            input: vertex_input(class, place, skipped),
            shows_base_instance: false,
        };
        self.bind_run_input(objects, run_input)?;
        self.joinable = JoinableRun::NONE;
        let (layout, data) = (Layout::EMPTY, InstanceData::Empty);
        self.origin = BatchOrigin {
            source: InstanceSource { layout, data },
            site: self.site,
        };
        self.note_draw(objects, None, false);
        (self.batches).begin_geometry(is_joinable.then_some(class), place.first_index, size);
        Ok(base)
    }

    /// Makes the next draw bind its vertex input anew. No draw may be pending.
    pub fn forget_vertex_input(&mut self) {
        (self.run_input, self.joinable) = (None, JoinableRun::NONE);
    }
}

/// The chunks of `place`, without their first `skipped` vertices.
fn vertex_input(class: GeometryClass, place: GeometryPlace, skipped: u32) -> VertexInput {
    let primitive = match class.kind {
        ListKind::Points => Primitive::Points,
        ListKind::Lines => Primitive::Lines,
        ListKind::Triangles => Primitive::Triangles,
    };
    VertexInput {
        array: VertexArrayId::GEOMETRY,
        topology: Topology {
            mode: primitive as u8,
            restarts: false,
        },
        indices: Some((place.index_chunk.buffer, IndexWidth::Long)),
        instances: None,
        vertices: Some(VertexBinding {
            buffer: place.vertex_chunk.buffer,
            offset: skipped * class.layout.size,
            stride: class.layout.size,
            layout: *class.layout,
        }),
    }
}
