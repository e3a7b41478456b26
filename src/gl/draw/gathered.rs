//! Batches whose instances were gathered beforehand, and already lie in a buffer.

use super::run::Shortcut;
use crate::Site;
use crate::backend::{Handle, MeshGroup};
use crate::gl::driver::DrawArgs;
use crate::gl::error::Result;
use crate::gl::geometry::Gathered;
use crate::gl::stats::BatchEnd;
use crate::gl::{Backend, Draw, Mesh};
use core::ops::Range;

/// The queue makes room for at most this many batches at once.
const MAX_JOINED: usize = 1024;

/// Lets more batches of the same instances join the open run, while nothing else is run.
#[derive(Clone, Copy)]
pub(in crate::gl) struct Opening {
    group: MeshGroup,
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
    /// whose sites `site_of` gives by slot. `earlier` is what the last draw returned, if it had these
    /// instances: most changes of material leave it good.
    pub(in crate::gl) fn draw_gathered(
        &mut self,
        mesh: Mesh,
        instances: &Result<Gathered>,
        slots: Range<u32>,
        site_of: impl Fn(u32) -> Site,
        earlier: Option<Opening>,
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
                    self.report(error.clone(), Some(site_of(slot)));
                }
            })
            .ok()?;
        if let Some(trace) = &mut self.trace {
            trace.open_gathered(site_of(slots.start), slots.len());
        }
        let group = |shortcut: Shortcut| items.map_or(shortcut.plain, |_| shortcut.gathered);
        if let Some(opening) = earlier.filter(|it| it.group == group(self.pending.run.shortcut))
            && let Some(draw) = mesh.locate(self.resources.geometry.places(), opening.group)
        {
            self.driver.stats.draws_issued += 1;
            self.queue_draw(opening.fill(draw, slots), self.site);
            return earlier;
        }
        let all = Draw {
            instances: items,
            instance_count: len,
            ..Draw::new(mesh)
        };
        let draw = (self.aim_at(&all, None))
            .map_err(|error| self.report(error, self.site))
            .ok()??;
        let opening = Opening {
            group: group(self.pending.run.shortcut),
            base: items.map(|_| draw.base_instance),
            len,
        };
        self.driver.stats.draws_issued += 1;
        self.queue_draw(opening.fill(draw, slots), self.site);
        Some(opening).filter(|_| !self.watches_each_command())
    }

    /// Draws some of `most` batches whose slots follow each other from `first`, while they need no
    /// check beyond their mesh's place. `batch` gives each one's mesh and length by position, and
    /// `ahead` a later one's mesh. Returns how many it drew, and their instances.
    #[inline(always)]
    pub(in crate::gl) fn join_gathered(
        &mut self,
        (opening, first): (Opening, u32),
        most: usize,
        batch: impl Fn(usize) -> Option<(Mesh, u32)>,
        ahead: impl Fn(usize) -> Option<Handle>,
    ) -> (usize, u32) {
        let (places, mut slot) = (self.resources.geometry.places(), first);
        let batches = self.driver.queue.push_while(
            most.min(MAX_JOINED),
            &self.pending.commands,
            #[inline(always)]
            |position| {
                let (mesh, len) = batch(position)?;
                if let Some(later) = ahead(position) {
                    places.prefetch(later);
                }
                let draw = opening.fill(mesh.locate(places, opening.group)?, slot..slot + len);
                slot += len;
                Some(draw)
            },
        );
        self.driver.stats.draws_recorded += u64::from(slot - first);
        self.driver.stats.draws_issued += batches as u64;
        (batches, slot - first)
    }
}
