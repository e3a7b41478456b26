//! The loop that draws most objects of a frame: instances that need no check beyond their mesh's
//! place.

use crate::backend::{MeshGroup, Places};
use crate::gl::driver::{DrawArgs, Queue, Uploads};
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
        let mut room = pending.instances.room::<I>();
        let (mut taken, starts) =
            (pending.finder).scan(&followers, room.len(), batch.mesh, |_, command| {
                places.prefetch(command.mesh.handle);
                room.push(&command.instance);
                command.mesh
            });
        let ended = end_batches(
            (&mut self.driver.queue, &pending.commands),
            open,
            starts,
            places,
            group,
        );
        let last = starts[..ended].last().copied();
        if let Some(&(_, position)) = starts.get(ended) {
            taken = position;
            pending.finder.stopped_at(position);
        }
        room.keep(taken);
        let Some((mesh, position)) = last else {
            batch.instances += taken as u32;
            return taken;
        };
        (batch.mesh, batch.instances) = (mesh, (taken - position) as u32);
        batch.site = Some(followers.site(position));
        let drawn = open.instances + position as u32;
        self.driver.stats.batch_ends.mesh += ended as u64;
        self.driver.stats.draws_recorded += u64::from(drawn);
        self.count_batches(ended as u64, drawn, layout);
        taken
    }
}

/// Queues the batch before each of `starts`, up to the first whose mesh is not in `group`, and says
/// how many. Their positions count from the end of `open`, which is the first batch so far.
#[inline(never)]
fn end_batches(
    (queue, commands): (&mut Queue, &Uploads),
    mut open: DrawArgs,
    starts: &[(Mesh, usize)],
    places: Places<'_>,
    group: MeshGroup,
) -> usize {
    let origin = open.base_instance + open.instances;
    queue.push_while(
        starts.len(),
        commands,
        #[inline(always)]
        move |number| {
            let (mesh, position) = starts[number];
            let (next, base_instance) = (mesh.locate(places, group)?, origin + position as u32);
            let ended = DrawArgs {
                instances: base_instance - open.base_instance,
                ..open
            };
            open = DrawArgs {
                base_instance,
                ..next
            };
            Some(ended)
        },
    )
}
