//! How the commands of a world run.

use command_buffer::backend::{Follow, Instance};
use command_buffer::world::{DrawObject, DrawObjects, ObjectBatch, ObjectIndex, UploadRows};
use command_buffer::{Command, SlicePairCommand};

use crate::context::Context;

impl Command<Context<'_>> for UploadRows {
    fn execute(&self, context: &mut Context<'_>) {
        context.upload_rows(*self);
    }
}

impl SlicePairCommand<Context<'_>, ObjectBatch, ObjectIndex> for DrawObjects {
    fn execute_slices(
        &self,
        batches: &[ObjectBatch],
        indices: &[ObjectIndex],
        context: &mut Context<'_>,
    ) {
        context.draw_objects(batches, indices);
    }
}

impl<'a> Command<Context<'a>> for DrawObject {
    const FOLLOW: Option<Follow<Self, Context<'a>>> =
        Some(|followers, context| context.draw_followers(&followers, size_of::<ObjectIndex>()));
    const INSTANCE: Option<fn(&Self) -> Instance<'_>> = Some(|draw| {
        let (mesh, index) = draw.__parts();
        Instance::new(mesh, bytemuck::bytes_of(index))
    });

    #[inline]
    fn execute(&self, context: &mut Context<'a>) {
        let (mesh, index) = self.__parts();
        context.draw_object(mesh, index);
    }
}
