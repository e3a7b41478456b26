//! Making a world, uploading its rows, and drawing its batches.

use super::Backend;
use crate::backend::{BatchEnd, Places};
use crate::batch::Trace;
use crate::gl::error::Result;
use crate::gl::plan::{Failure, InstanceData, InstanceSource};
use crate::gl::vertex::layout_of;
use crate::gl::{Mesh, Table, TableRow};
use crate::world::{ObjectBatch, ObjectIndex, UploadRows, World};

/// A mesh's place is fetched this many batches before it is needed.
const LOOK_AHEAD: usize = 16;
const INDEX_BYTES: u32 = size_of::<ObjectIndex>() as u32;

impl Backend {
    /// Makes a [`World`] that keeps its objects' data in `table`, which must be new. Shaders read an
    /// object's row by its [`ObjectIndex`]. Deleting the table frees the world's memory on the GPU.
    ///
    /// ```
    /// use command_buffer::frame::{Frustum, Sphere, View};
    /// use command_buffer::world::{Object, WorldView};
    /// use command_buffer::{ObjectKey, Priority, ViewId, gl::*};
    /// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
    /// # let target = backend.create_target(TargetDesc::new(8, 8).color(Format::Rgba8))?;
    /// # let mesh = backend.create_mesh(MeshDesc::without_vertices(1).primitive(Primitive::Points))?;
    ///
    /// #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
    /// #[repr(C)]
    /// struct Tree { x: f32 }
    /// command_buffer::row_layout!(Tree { x: Float });
    ///
    /// let trees = backend.create_table::<Tree>()?;
    /// let desc = ProgramDesc::new(
    ///     "layout(location = 15) in uint object;
    ///      void main() { gl_PointSize = 1.0; gl_Position = vec4(trees(object).x, 0, 0, 1); }",
    ///     "out vec4 color; void main() { color = vec4(1); }",
    /// );
    /// let program = backend.create_program(desc.table::<Tree>(0, "trees"))?;
    /// let bark = backend.add_material(Material::new(program).table(0, trees))?;
    ///
    /// let mut forest = backend.create_world(trees)?;
    /// for x in [-0.5, 0.25, 0.5] {
    ///     forest.insert(Object::new(mesh, bark, Sphere::new([x, 0.0, 0.0], 0.1), Tree { x }))?;
    /// }
    ///
    /// // Each frame. This view sees what is to the right of the origin.
    /// let view = View::new(ViewId(0), Frustum::from_planes([[1.0, 0.0, 0.0, 0.0]; 6]));
    /// let mut buffer = DrawBuffer::<ObjectKey>::new();
    /// forest.record(&[WorldView::new(view, [0.0; 3])], &mut buffer.recorder());
    /// buffer.add(ObjectKey::custom(view.id(), Priority(1)), BeginPass::new(target));
    /// buffer.sorted().submit(&mut backend);
    ///
    /// let stats = backend.end_frame()?;
    /// assert_eq!((stats.draws_recorded, stats.draw_calls), (2, 1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn create_world<T: TableRow>(&mut self, table: Table<T>) -> Result<World<T>> {
        self.driver.alive()?;
        let (queue, limit) = self.objects.tables.link_world(table.texture)?;
        queue.raise_limit(limit);
        Ok(World::__new(table.texture.0, queue))
    }

    pub(in crate::gl) fn upload_world_rows(&mut self, upload: &UploadRows) -> Result {
        if self.objects.tables.has_world_rows(upload)? {
            return Ok(());
        }
        self.with_validated_gl(|gl, objects| {
            // A query would count the points that write the rows.
            let staging = (!objects.occlusions.is_running()).then_some(&mut objects.staging);
            (objects.tables).upload_world_rows(gl, &mut objects.textures, staging, upload)
        })?;
        self.note_counted_uploads("a world's table");
        Ok(())
    }

    /// Draws batches whose instances are `indices`, one batch's after another's.
    pub(in crate::gl) fn draw_objects(
        &mut self,
        mut batches: &[ObjectBatch],
        indices: &[ObjectIndex],
    ) {
        let site = self.planner.site();
        self.planner.batches().end(BatchEnd::Mesh);
        self.planner.batches().trace(Trace::expect_many_objects);
        let (source, mut first) = match self.upload_indices(indices) {
            Ok(uploaded) => uploaded,
            Err(failure) => {
                return self.report_batch(failure, (None, indices.len() as u32), |_| site);
            }
        };
        let end = first + indices.len() as u32;
        // The first batch binds the buffers. Those that need nothing more then go in a tight loop.
        while let Some(&ObjectBatch { mesh, len }) = batches.split_off_first() {
            assert!(
                len <= end - first,
                "a world's batches lie within its indices"
            );
            let planned = self.plan(|backend| {
                (backend.planner).add_instances(
                    &backend.objects,
                    Mesh(mesh),
                    source,
                    first..first + len,
                )
            });
            first += len;
            if let Err(failure) = planned {
                self.planner.batches().end(BatchEnd::Mesh);
                self.report_batch(failure, (Some(Mesh(mesh)), len), |_| site);
                continue;
            }
            let batch = |places: Places<'_>, position: usize| {
                if let Some(later) = batches.get(position + LOOK_AHEAD) {
                    places.prefetch(later.mesh.handle);
                }
                batches.get(position).map(|batch| (batch.mesh, batch.len))
            };
            let (taken, objects) = self.draw_stored_batches((source, first), batches.len(), batch);
            (batches, first) = (&batches[taken..], first + objects);
        }
    }

    /// Copies the indices to the upload ring in one piece, and returns where the first lies.
    fn upload_indices(
        &mut self,
        indices: &[ObjectIndex],
    ) -> Result<(InstanceSource, u32), Failure> {
        let bytes: &[u8] = bytemuck::cast_slice(indices);
        self.update_state().map_err(Failure::Commands)?;
        self.instances.align(INDEX_BYTES);
        if !self.instances.takes(bytes.len()) {
            (self.open_chunk(0, bytes.len() as u32)).map_err(Failure::Commands)?;
        }
        let layout = layout_of::<ObjectIndex>();
        let data = InstanceData::Uploaded(self.instances.chunk());
        let first = self.instances.cursor() / INDEX_BYTES;
        self.instances.write(bytes);
        Ok((InstanceSource { layout, data }, first))
    }
}
