//! How the commands of a world run.

use super::macros::command;
use crate::backend::{Follow, Instance};
use crate::batch::InstanceType;
use crate::gl::vertex::layout_of;
use crate::gl::{Backend, Mesh};
use crate::world::{DrawObject, DrawObjects, ObjectBatch, ObjectIndex, UploadRows};
use crate::{Command, SlicePairCommand};
use core::any::TypeId;

command!(UploadRows, |upload, backend| backend
    .upload_world_rows(upload));

impl SlicePairCommand<Backend, ObjectBatch, ObjectIndex> for DrawObjects {
    const USES_ONLY_CONTEXT: bool = true;

    fn execute_slices(
        &self,
        batches: &[ObjectBatch],
        indices: &[ObjectIndex],
        backend: &mut Backend,
    ) {
        backend.draw_objects(batches, indices);
    }
}

impl Command<Backend> for DrawObject {
    const USES_ONLY_CONTEXT: bool = true;
    const INSTANCE: Option<fn(&Self) -> Instance<'_>> = Some(|draw| {
        let (id, layout) = (TypeId::of::<ObjectIndex>(), layout_of::<ObjectIndex>());
        Instance::new(draw.mesh, bytemuck::bytes_of(&draw.index))
            .of_type(InstanceType { id, layout })
    });
    const FOLLOW: Option<Follow<Self, Backend>> =
        Some(|followers, backend| backend.draw_followers::<ObjectIndex, Self>(followers));

    #[inline]
    fn execute(&self, backend: &mut Backend) {
        let instance = bytemuck::bytes_of(&self.index);
        backend.draw_instance(Mesh(self.mesh), layout_of::<ObjectIndex>(), instance);
    }
}
