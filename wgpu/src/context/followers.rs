//! The loop that draws most objects of a frame: like neighbours that need no state call.

use bytemuck::Pod;
use command_buffer::backend::{Followers, MeshGroup, Places, prefetch};

use super::{Context, Run};
use crate::resource::mesh::{MeshHandle, draw_of, end_of};

impl Context<'_> {
    /// Does what `draw_instance` would for as many commands as it can, and says how many.
    #[inline]
    pub(crate) fn draw_followers<C, I: Pod>(
        &mut self,
        followers: &Followers<'_, C>,
        parts: impl Fn(&C) -> (MeshHandle, &I),
    ) -> usize {
        let size = size_of::<I>();
        let (Some(pipeline), Some((group, limit)), Some(mut mesh)) =
            (self.cache.settled, self.cache.geometry, self.batch)
        else {
            return 0;
        };
        // The command before may have failed, and left another's batch open.
        if pipeline.instances.is_none_or(|input| input.stride != size) {
            return 0;
        }
        let (places, run) = (self.tools.resources.meshes.places(), &mut *self.tools.run);
        let (finder, queued, mut taken) = (&mut *self.tools.finder, run.len(), 0);
        let upload = self.tools.arguments.next_address();
        self.tools.instances.fill(|mut room| {
            let starts;
            (taken, starts) =
                finder.scan(followers, room.len() / size, mesh, |position, command| {
                    let (next, instance) = parts(command);
                    places.prefetch(next.0);
                    let start = position * size;
                    (room.slice(start..start + size)).copy_from_slice(bytemuck::bytes_of(instance));
                    next
                });
            let ended = start_batches(run, starts, places, (group, limit), upload);
            let opened_at;
            (mesh, opened_at) = starts[..ended].last().copied().unwrap_or((mesh, 0));
            if let Some(&(_, position)) = starts.get(ended) {
                taken = position;
                finder.stopped_at(position);
            }
            run.last_mut().expect("a batch is open").instance_count += (taken - opened_at) as u32;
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

/// Opens a batch for each of `starts`, up to the first whose mesh does not lie within `limit` in
/// `group`, and says how many. Their positions count from the end of the run's open batch.
/// Meanwhile it fetches the memory from `upload` on, where the run will be copied.
#[inline(never)]
fn start_batches(
    run: &mut Run,
    starts: &[(MeshHandle, usize)],
    places: Places<'_>,
    (group, limit): (MeshGroup, u64),
    upload: *const u8,
) -> usize {
    let queued = run.len();
    run.resize(queued + starts.len(), Default::default());
    let (mut open, fresh) = run[queued - 1..]
        .split_first_mut()
        .expect("a batch is open");
    let (origin, mut count) = (open.first_instance + open.instance_count, 0);
    for (&(mesh, position), next) in starts.iter().zip(fresh) {
        let Some(place) = places
            .get(mesh.0, group)
            .filter(|&place| end_of(place) <= limit)
        else {
            break;
        };
        let first = origin + position as u32;
        open.instance_count = first - open.first_instance;
        *next = draw_of(place, first, 0);
        prefetch(upload.wrapping_add((queued + count) * size_of_val(next)));
        (open, count) = (next, count + 1);
    }
    run.truncate(queued + count);
    count
}
