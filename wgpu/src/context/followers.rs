//! The loop that draws most objects of a frame: like neighbours that need no state call.

use std::ptr;

use bytemuck::Pod;
use command_buffer::backend::Followers;

use super::Context;
use crate::resource::mesh::MeshHandle;

/// The most commands that are taken at once.
pub(super) const MAX_WINDOW: usize = 256;

/// Each mesh that differs from the one before, and the position of its first command.
pub(crate) type Starts = Vec<(MeshHandle, u32)>;

impl Context<'_> {
    /// Does what `draw_instance` would for as many commands as it can, and says how many.
    ///
    /// It copies the instances first, with no branch on their meshes, and looks those up
    /// afterwards, so that the cache misses overlap. A mesh that needs more undoes all from there.
    #[inline]
    pub(crate) fn draw_followers<C, I: Pod>(
        &mut self,
        followers: &Followers<'_, C>,
        parts: impl Fn(&C) -> (MeshHandle, &I),
    ) -> usize {
        let size = size_of::<I>();
        let (Some(pipeline), Some((geometry, limit)), Some(mut mesh)) =
            (self.cache.settled, self.cache.geometry, self.batch)
        else {
            return 0;
        };
        // The command before may have failed, and left another's batch open.
        if pipeline.instances.is_none_or(|input| input.stride != size) {
            return 0;
        }
        let (meshes, run) = (&self.tools.resources.meshes, &mut *self.tools.run);
        self.tools.starts.resize(MAX_WINDOW, (mesh, 0));
        let starts = &mut self.tools.starts[..MAX_WINDOW];
        let (queued, mut taken) = (run.len(), 0);
        self.tools.instances.fill(|mut room| {
            let (mut last, mut count) = (mesh, 0);
            let most = self.window.min(room.len() / size);
            taken = followers.take_while(most, |position, command| {
                let (next, instance) = parts(command);
                meshes.prefetch(next);
                starts[count] = (next, position as u32);
                count += usize::from(next != last);
                last = next;
                let start = position * size;
                (room.slice(start..start + size)).copy_from_slice(bytemuck::bytes_of(instance));
                true
            });
            self.window = MAX_WINDOW.min(2 * self.window);

            let mut open = run.pop().expect("a batch is open");
            let first = open.first_instance + open.instance_count;
            for &(next, position) in &starts[..count] {
                let record = meshes.get(next).ok();
                let Some(record) = record
                    .filter(|record| ptr::eq(&*record.geometry, geometry) && record.end() <= limit)
                else {
                    // Where meshes have buffers of their own, little is copied in vain.
                    (taken, self.window) = (position as usize, position as usize + 1);
                    break;
                };
                open.instance_count = first + position - open.first_instance;
                run.push(open);
                (mesh, open) = (next, record.draw(first + position, 0));
            }
            open.instance_count = first + taken as u32 - open.first_instance;
            run.push(open);
            taken * size
        });
        self.batch = Some(mesh);
        let (stats, ended) = (&mut self.tools.report.stats, (run.len() - queued) as u64);
        stats.draws_recorded += taken as u64;
        stats.draws_issued += ended;
        stats.batch_ends.mesh += ended;
        stats.bytes_streamed += (taken * size) as u64;
        taken
    }
}
