//! Turning sorted commands into pieces and instance data, on any thread.

use super::pieces::{Kind, Piece, StoreId};
use crate::batch::{InstanceSink, InstanceType, MeshPart};
use crate::record::{Instances, Sites};
use crate::{MaterialPass, Site};
use alloc::vec::Vec;

/// The instances of one type. `Gpu` is what the backend keeps beside them.
pub(crate) struct InstanceStore<Gpu> {
    pub instance_type: InstanceType,
    /// The site of one of its commands, which names their type.
    pub like: Option<Site>,
    pub len: u32,
    /// How many instances it takes, if they are passed on to a stream as they come.
    pub stream_capacity: Option<u32>,
    /// The instances, or those that have yet to be passed on.
    pub bytes: Vec<u8>,
    pub gpu: Gpu,
}

impl<Gpu> InstanceStore<Gpu> {
    pub fn new(instance_type: InstanceType, stream_capacity: Option<u32>, gpu: Gpu) -> Self {
        Self {
            instance_type,
            like: None,
            len: 0,
            stream_capacity,
            bytes: Vec::new(),
            gpu,
        }
    }

    /// How many more instances it takes.
    fn room(&self) -> u32 {
        self.stream_capacity.unwrap_or(u32::MAX) - self.len
    }
}

#[derive(Default)]
pub(crate) struct Gatherer<Gpu> {
    /// Of every command, by number.
    pub(crate) sites: Sites,
    pub(crate) stores: Vec<InstanceStore<Gpu>>,
    /// The pieces of the frame that is being added.
    pub(super) fresh: Vec<Piece>,
    /// What the commands want that are being added.
    pub(super) material: Option<MaterialPass>,
    /// The store in a stream that is being filled.
    pub(super) streaming: Option<StoreId>,
    /// That store's memory, while there is none.
    pub(super) spare_bytes: Vec<u8>,
    /// The mesh and the first position of each batch that was taken last.
    batches: Vec<(MeshPart, u32)>,
}

impl<Gpu: Default> Gatherer<Gpu> {
    /// Notes a command that is copied to `slot`.
    #[inline]
    pub(super) fn note_command(&mut self, site: Site, slot: u32) {
        let first = self.sites.keys().len() as u32;
        self.sites.push(site);
        match self.fresh.last_mut() {
            Some(last) if last.kind == Kind::Commands && last.material == self.material => {
                (last.len, last.last_key) = (last.len + 1, site.key());
            }
            _ => self.fresh.push(Piece {
                material: self.material,
                kind: Kind::Commands,
                first,
                len: 1,
                slot,
                last_key: site.key(),
            }),
        }
    }

    /// Gathers as many objects as fit one store, and says how many.
    #[inline]
    pub(super) fn take(&mut self, objects: Instances<'_>) -> usize {
        let Some(instance_type) = objects.first_type() else {
            return 0;
        };
        let (id, material) = (self.store_for(instance_type), self.material);
        let store = &mut self.stores[id.0 as usize];
        let (first, slot, most) = (self.sites.keys().len() as u32, store.len, store.room());
        let taken = objects.copy_to(InstanceSink {
            instance_type,
            most: most as usize,
            batches: &mut self.batches,
            bytes: &mut store.bytes,
        });
        self.sites.extend(objects.sites().take(taken));
        store.like = objects.sites().next();
        store.len += taken as u32;
        let ends = (self.batches.iter().skip(1).map(|&(_, start)| start)).chain([taken as u32]);
        let mut pieces = (self.batches.iter().zip(ends)).map(|(&(mesh, start), end)| Piece {
            material,
            kind: Kind::Batch(mesh, id),
            first: first + start,
            len: end - start,
            slot: slot + start,
            last_key: self.sites.keys()[(first + end - 1) as usize],
        });
        // The first batch may go on from the last call's.
        match (self.fresh.last_mut(), pieces.next()) {
            (Some(last), Some(next)) if (last.kind, last.material) == (next.kind, material) => {
                (last.len, last.last_key) = (last.len + next.len, next.last_key);
            }
            (_, next) => self.fresh.extend(next),
        }
        self.fresh.extend(pieces);
        taken
    }

    pub(super) fn add_store(&mut self, store: InstanceStore<Gpu>) -> StoreId {
        self.stores.push(store);
        StoreId(self.stores.len() as u32 - 1)
    }

    fn store_for(&mut self, instance_type: InstanceType) -> StoreId {
        let fits =
            |store: &InstanceStore<Gpu>| store.instance_type == instance_type && store.room() > 0;
        let is_kept = |store: &InstanceStore<Gpu>| fits(store) && store.stream_capacity.is_none();
        (self.streaming)
            .filter(|id| fits(&self.stores[id.0 as usize]))
            .or_else(|| Some(StoreId(self.stores.iter().position(is_kept)? as u32)))
            .unwrap_or_else(|| {
                self.add_store(InstanceStore::new(instance_type, None, Gpu::default()))
            })
    }
}
