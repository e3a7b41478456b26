//! The loop that draws most objects of a frame: instances that need no check beyond their mesh's
//! place.

use crate::backend::{Batcher, MeshGroup, Places};
use crate::gl::driver::{DrawArgs, Room};
use crate::gl::layout::Layout;
use crate::gl::parts::Parts;
use crate::gl::{Backend, DrawInstance, Mesh, Vertex};
use crate::record::Followers;

impl Backend {
    /// Whether a command's loop may run its neighbours, and queue their draws.
    #[inline(always)]
    pub(super) fn may_follow(&self) -> bool {
        // Any crate can call a `FOLLOW`, and nothing may stay queued while its code runs.
        !self.pending.eager && !self.watches_each_command()
    }

    /// Whether no command may be run by its neighbour's loop, where nothing would see it.
    #[inline(always)]
    pub(super) fn watches_each_command(&self) -> bool {
        self.validation || self.trace.is_some()
    }

    /// Does what `draw_instance` would for as many commands as it can, and says how many.
    #[inline]
    pub(in crate::gl) fn draw_followers<I: Vertex>(
        &mut self,
        followers: Followers<'_, DrawInstance<I>>,
    ) -> usize {
        let simple = size_of::<I>() > 0 && self.layers.dirty == Parts::NONE && self.may_follow();
        let (layout, pending) = (Layout::of::<I>(), &mut self.pending);
        let Some(batch) =
            (pending.batch.as_mut()).filter(|batch| simple && batch.layout.is(layout))
        else {
            return 0;
        };
        let places = self.resources.geometry.places();
        let group = pending.run.shortcut.batched(layout);
        let Some(open) = batch.mesh.locate(places, group) else {
            return 0;
        };
        let open = DrawArgs {
            instances: batch.instances,
            base_instance: batch.base_instance(&pending.instances),
            ..open
        };
        let origin = open.base_instance + open.instances;
        let mut instances = Instances {
            places,
            group,
            origin,
            room: pending.instances.room::<I>(),
            commands: pending.commands.next_address(),
        };
        let draws = self.driver.queue.draws();
        let queued = draws.len();
        draws.push(open);
        let taken = followers.take_batches(instances.room.len(), batch.mesh, draws, &mut instances);
        instances.room.keep();
        // The open batch is queued when it ends.
        let base_instance = draws.pop().expect("it was pushed").base_instance;
        let ended = draws.len() - queued;
        batch.instances = origin + taken as u32 - base_instance;
        if ended > 0 {
            let position = (base_instance - origin) as usize;
            batch.mesh = followers.peek(position).expect("it was taken").mesh;
            batch.site = Some(followers.site(position));
            let drawn = base_instance - open.base_instance;
            self.driver.stats.batch_ends.mesh += ended as u64;
            self.driver.stats.draws_recorded += u64::from(drawn);
            self.count_batches(ended as u64, drawn, layout);
        }
        taken
    }
}

/// Where the followers' instances go, and what their meshes must have in common.
struct Instances<'a, I> {
    places: Places<'a>,
    group: MeshGroup,
    /// The number of the first follower's instance.
    origin: u32,
    room: Room<'a, I>,
    commands: *const u8,
}

impl<I: Vertex> Batcher<DrawInstance<I>> for Instances<'_, I> {
    type Mesh = Mesh;
    type Draw = DrawArgs;

    #[inline(always)]
    fn mesh_of(&self, command: &DrawInstance<I>) -> Mesh {
        command.mesh
    }

    #[inline(always)]
    fn begin(&mut self, position: usize, mesh: Mesh, open: &mut DrawArgs) -> Option<DrawArgs> {
        let draw = mesh.locate(self.places, self.group)?;
        let base_instance = self.origin + position as u32;
        open.instances = base_instance - open.base_instance;
        Some(DrawArgs {
            base_instance,
            ..draw
        })
    }

    #[inline(always)]
    fn add(&mut self, _position: usize, command: &DrawInstance<I>) {
        self.room.push(&command.instance);
    }

    #[inline(always)]
    fn expect(&self, mesh: Mesh) {
        self.places.prefetch(mesh.handle);
    }

    #[inline(always)]
    fn upload_address(&self) -> *const u8 {
        self.commands
    }
}
