//! Batches whose instances were gathered beforehand, and already lie in a buffer.

use crate::Site;
use crate::gl::driver::DrawArgs;
use crate::gl::error::Result;
use crate::gl::geometry::{Gathered, Group};
use crate::gl::stats::BatchEnd;
use crate::gl::{Backend, Draw, Mesh};
use core::ops::Range;

/// Lets more batches of the same instances join the open run, while nothing else is run.
#[derive(Clone, Copy)]
pub(in crate::gl) struct Opening {
    group: Group,
    /// The base instance of slot 0, if the instances have bytes.
    base: Option<u32>,
    len: u32,
}

impl Opening {
    #[inline(always)]
    fn fill(self, draw: DrawArgs, slots: Range<u32>) -> DrawArgs {
        assert!(
            slots.start < slots.end && slots.end <= self.len,
            "a batch lies within its instances"
        );
        DrawArgs {
            instances: slots.end - slots.start,
            base_instance: self.base.map_or(0, |base| base + slots.start),
            ..draw
        }
    }
}

impl Backend {
    /// Draws one batch with every check. Errors go where they would for `DrawInstance` commands,
    /// whose sites `site_of` gives by slot.
    pub(in crate::gl) fn draw_gathered(
        &mut self,
        mesh: Mesh,
        instances: &Result<Gathered>,
        slots: Range<u32>,
        site_of: impl Fn(u32) -> Site,
    ) -> Option<Opening> {
        self.driver.stats.draws_recorded += slots.len() as u64;
        let ready = self.prepare().and_then(|()| {
            self.end_batch(BatchEnd::Mesh);
            let instances = instances.clone()?;
            self.check_inputs(mesh, Some(instances.layout))?;
            Ok(instances)
        });
        let Gathered { items, len, .. } = ready
            .map_err(|error| {
                for slot in slots.clone() {
                    self.errors.push(error.clone(), Some(site_of(slot)));
                }
            })
            .ok()?;
        if let Some(trace) = &mut self.trace {
            trace.open_gathered(site_of(slots.start), slots.len());
        }
        let all = Draw {
            instances: items,
            instance_count: len,
            ..Draw::new(mesh)
        };
        let draw = (self.aim_at(&all, None))
            .map_err(|error| self.errors.push(error, self.site))
            .ok()??;
        let shortcut = self.pending.run.shortcut;
        let opening = Opening {
            group: items.map_or(shortcut.plain, |_| shortcut.gathered),
            base: items.map(|_| draw.base_instance),
            len,
        };
        self.driver.stats.draws_issued += 1;
        self.queue_draw(opening.fill(draw, slots), self.site);
        Some(opening).filter(|_| !self.watches_each_command())
    }

    /// Draws batches for as long as they need no check beyond their mesh's place. `batch` gives them
    /// by position, and `ahead` a later one's mesh. Returns how many it drew, and their instances.
    #[inline(always)]
    pub(in crate::gl) fn join_gathered(
        &mut self,
        opening: Opening,
        batch: impl Fn(usize) -> Option<(Mesh, Range<u32>)>,
        ahead: impl Fn(usize) -> Option<Mesh>,
    ) -> (usize, u32) {
        let (places, draws) = (
            self.resources.geometry.places(),
            self.driver.queue.draws_mut(),
        );
        let (mut batches, mut instances) = (0, 0);
        while let Some((mesh, slots)) = batch(batches)
            && let Some(draw) = places.locate(mesh, opening.group)
        {
            if let Some(later) = ahead(batches) {
                places.prefetch(later);
            }
            let draw = opening.fill(draw, slots);
            draws.push(draw);
            (batches, instances) = (batches + 1, instances + draw.instances);
        }
        self.driver.stats.draws_recorded += u64::from(instances);
        self.driver.stats.draws_issued += batches as u64;
        (batches, instances)
    }
}
