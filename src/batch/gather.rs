//! Batches objects ahead of their submit, on any thread. Their meshes are looked up later.

use super::instance::InstanceSink;
use crate::record::{Command, Followers, instance_of};

/// Copies the instances of as many objects as the sink takes, and returns how many.
#[inline(always)]
pub(crate) fn gather<Context, C: Command<Context>>(
    objects: &Followers<'_, C>,
    sink: InstanceSink<'_>,
) -> usize {
    let mut open_mesh = None;
    sink.batches.clear();
    objects.take_while(
        sink.most,
        #[inline(always)]
        |position, command| {
            let object = instance_of(command);
            // A command of the user's may describe each of its objects as of another type.
            if object.instance_type != Some(sink.instance_type) {
                return false;
            }
            if open_mesh.replace(object.mesh) != Some(object.mesh) {
                sink.batches.push((object.mesh, position as u32));
            }
            sink.bytes.extend_from_slice(object.bytes);
            true
        },
    )
}
