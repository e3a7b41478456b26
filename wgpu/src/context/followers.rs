//! The loop that draws most objects of a frame: like neighbours that need no state call.

use bytemuck::Pod;
use command_buffer::backend::{Batcher, Followers, MeshGroup, Places};
use wgpu::WriteOnly;
use wgpu::util::DrawIndexedIndirectArgs;

use super::Context;
use crate::DrawInstance;
use crate::resource::mesh::{MeshHandle, draw_of, locate};

impl Context<'_> {
    /// Does what `draw_instance` would for as many commands as it can, and says how many.
    #[inline]
    pub(crate) fn draw_followers<I: Pod, S>(
        &mut self,
        followers: &Followers<'_, DrawInstance<I, S>>,
    ) -> usize {
        let size = size_of::<I>();
        let (Some(pipeline), Some(geometry), Some(mesh)) =
            (self.cache.settled, self.cache.geometry, self.batch)
        else {
            return 0;
        };
        // The command before may have failed, and left another's batch open.
        if pipeline.instances.is_none_or(|input| input.stride != size) {
            return 0;
        }
        let (queued, run) = (self.tools.run.len(), &mut *self.tools.run);
        let open = run.last().expect("a batch is open");
        let origin = open.first_instance + open.instance_count;
        let bytes = self.tools.instances.fill(|room| {
            let most = room.len() / size;
            let mut instances = Instances {
                places: self.tools.resources.meshes.places(),
                geometry,
                origin,
                room,
                arguments: self.tools.arguments.next_address(),
            };
            followers.take_batches(most, mesh, run, &mut instances) * size
        });
        let (taken, open) = (bytes / size, run.last_mut().expect("a batch is open"));
        open.instance_count = origin + taken as u32 - open.first_instance;
        if let Some(last) = taken.checked_sub(1).and_then(|last| followers.peek(last)) {
            self.batch = Some(last.mesh);
        }
        let (stats, ended) = (&mut self.tools.report.stats, (run.len() - queued) as u64);
        stats.draws_recorded += taken as u64;
        stats.draws_issued += ended;
        stats.batch_ends.mesh += ended;
        stats.bytes_streamed += bytes as u64;
        taken
    }
}

/// Where the followers' instances go, and what their meshes must have in common.
struct Instances<'a> {
    places: Places<'a>,
    /// The group of the buffers that are set, and where a mesh in them must end.
    geometry: (MeshGroup, u64),
    /// The number of the first follower's instance.
    origin: u32,
    room: WriteOnly<'a, [u8]>,
    arguments: *const u8,
}

impl<I: Pod, S> Batcher<DrawInstance<I, S>> for Instances<'_> {
    type Mesh = MeshHandle;
    type Draw = DrawIndexedIndirectArgs;

    #[inline(always)]
    fn mesh_of(&self, command: &DrawInstance<I, S>) -> MeshHandle {
        command.mesh
    }

    #[inline(always)]
    fn begin(
        &mut self,
        position: usize,
        mesh: MeshHandle,
        open: &mut Self::Draw,
    ) -> Option<Self::Draw> {
        let place = locate(self.places, mesh, self.geometry)?;
        let first = self.origin + position as u32;
        open.instance_count = first - open.first_instance;
        Some(draw_of(place, first, 0))
    }

    #[inline(always)]
    fn add(&mut self, position: usize, command: &DrawInstance<I, S>) {
        let start = position * size_of::<I>();
        let mut slot = self.room.slice(start..start + size_of::<I>());
        slot.copy_from_slice(bytemuck::bytes_of(&command.instance));
    }

    #[inline(always)]
    fn expect(&self, mesh: MeshHandle) {
        self.places.prefetch(mesh.0);
    }

    #[inline(always)]
    fn upload_address(&self) -> *const u8 {
        self.arguments
    }
}
