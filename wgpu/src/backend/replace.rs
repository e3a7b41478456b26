//! Putting another object under a handle.

use wgpu::{BindGroup, Buffer, BufferSlice};

use super::Backend;
use crate::error::{Result, ensure};
use crate::resource::bind_group::{BindGroupRecord, DynamicBinding};
use crate::resource::buffer::BufferRecord;
use crate::resource::handle::{BindGroupHandle, BufferHandle, MeshHandle, PipelineHandle};
use crate::resource::mesh::MeshDesc;
use crate::resource::pipeline::{PipelineDesc, PipelineRecord};
use crate::upload::rows::TableUpdate;

/// From the next submit on, all that names the handle draws with the new object: commands, retained
/// or not, materials and worlds. What has been submitted keeps the old one, and so does a render
/// bundle. A call that fails changes nothing.
impl Backend {
    /// Replaces a pipeline. It must be translucent if and only if the old one was.
    pub fn replace_pipeline(&mut self, handle: PipelineHandle, desc: PipelineDesc<'_>) -> Result {
        let new = PipelineRecord::new(desc, &self.resources.limits)?;
        let old = self.resources.pipelines.get_mut(handle.0)?;
        ensure!(
            old.is_translucent() == new.is_translucent(),
            InvalidUse,
            "keys already sort pipeline {:?} as {}; register another",
            handle.0,
            if old.is_translucent() {
                "translucent"
            } else {
                "opaque"
            }
        );
        *old = new;
        Ok(())
    }

    /// Replaces a bind group. `dynamic` is as for [`register_bind_group`](Self::register_bind_group).
    pub fn replace_bind_group(
        &mut self,
        handle: BindGroupHandle,
        group: &BindGroup,
        dynamic: &[DynamicBinding],
    ) -> Result {
        *self.resources.bind_groups.get_mut(handle.0)? = BindGroupRecord::new(group, dynamic)?;
        Ok(())
    }

    /// Replaces a mesh.
    pub fn replace_mesh(&mut self, handle: MeshHandle, desc: MeshDesc<'_>) -> Result {
        self.resources.meshes.replace(handle, desc)
    }

    /// Replaces a buffer.
    ///
    /// A world's table must move to another buffer, which is no smaller. The backend copies its rows,
    /// and the world can then hold as many objects as fit. Replace your bind group for it too.
    pub fn replace_buffer(&mut self, handle: BufferHandle, slice: BufferSlice<'_>) -> Result {
        let old = self.resources.buffers.get(handle.0)?;
        let new = old.moved_to(slice, &self.resources.limits)?;
        self.set_buffer(handle, new)
    }

    /// Makes every mesh and every registered buffer that lies in `old` lie at the same offset in
    /// `new`, which is no smaller. So growing a pool is one call. A slice that reached the end of
    /// `old` reaches the end of `new`.
    ///
    /// Copy the contents yourself; the backend does that only for a world's table.
    pub fn replace_pool(&mut self, old: &Buffer, new: &Buffer) -> Result {
        ensure!(
            new.size() >= old.size(),
            OutOfRange,
            "a pool of {} bytes cannot move to a buffer of {}",
            old.size(),
            new.size()
        );
        let mut moved = Vec::new();
        for (handle, record) in self.resources.buffers.iter_mut() {
            if let Some(slice) = record.slice.moved(old, new) {
                moved.push((
                    BufferHandle(handle),
                    record.moved_to(slice, &self.resources.limits)?,
                ));
            }
        }
        self.resources.meshes.replace_pool(old, new)?;
        moved
            .into_iter()
            .try_for_each(|(handle, record)| self.set_buffer(handle, record))
    }

    fn set_buffer(&mut self, handle: BufferHandle, new: BufferRecord) -> Result {
        // The rows that earlier submits have asked for go to the old table first.
        self.collect_from_encoders();
        let record = self.resources.buffers.get_mut(handle.0)?;
        if let (Some(from), Some(to)) = (record.table.take(), new.table.clone()) {
            to.queue.raise_limit(to.rows);
            self.rows.pending.push(TableUpdate::Move { from, to });
        }
        *record = new;
        Ok(())
    }
}
