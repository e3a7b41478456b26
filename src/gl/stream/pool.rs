//! The streams that a backend owns.

use super::region::{Region, Sizing};
use crate::gl::handle::{BackendId, Pool};
use alloc::vec::Vec;

pub(super) struct StreamRecord {
    pub(super) plan: Sizing,
    pub(super) regions: Vec<Region>,
    pub(super) next: usize,
}

pub(in crate::gl) struct Streams {
    pub(super) pool: Pool<StreamRecord>,
    /// Regions of deleted streams that a writer still holds.
    pub(super) leased: Vec<Region>,
}

impl Streams {
    pub fn new(backend: BackendId) -> Self {
        Self {
            pool: Pool::new("stream", backend),
            leased: Vec::new(),
        }
    }

    /// Undoes all growth. Each region moves when it is next mapped, since its frame may be replayed.
    pub fn shrink(&mut self) {
        for StreamRecord { plan, .. } in self.pool.values_mut() {
            if plan.capacity != plan.first_capacity {
                (plan.capacity, plan.shared) = (plan.first_capacity, None);
            }
        }
    }

    pub fn release_returned(&mut self) {
        self.leased.retain_mut(Region::is_leased);
    }

    /// Leaks the regions that writers still hold, and says whether there were any.
    pub fn leak_leased(&mut self) -> bool {
        let live = self
            .pool
            .values_mut()
            .flat_map(|stream| stream.regions.drain(..));
        let leased = live
            .chain(self.leased.drain(..))
            .filter_map(|mut region| region.is_leased().then_some(region));
        leased.map(core::mem::forget).count() > 0
    }
}
