//! Turning sorted commands into pieces and instance data, on any thread.

use super::pieces::{Kind, Piece, StoreId};
use super::store::{Home, InstanceStore, Kept};
use crate::gl::{Mesh, Vertex};
use crate::record::{Followers, Sites};
use crate::{MaterialPass, Site};
use alloc::vec::Vec;
use core::any::TypeId;

#[derive(Default)]
pub(in crate::gl) struct Gatherer {
    /// Of every command, by number.
    pub(super) sites: Sites,
    pub(super) stores: Vec<InstanceStore>,
    /// The pieces of the frame that is being added.
    pub(super) fresh: Vec<Piece>,
    /// What the commands want that are being added.
    pub(super) material: Option<MaterialPass>,
    /// The store in a stream that is being filled.
    pub(super) streaming: Option<StoreId>,
    /// Its last few instances, which then go to the stream in order.
    pub(super) staged: Vec<u8>,
}

impl Gatherer {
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

    /// Gathers as many commands as fit one store, and says how many.
    #[inline]
    pub fn take<C, I: Vertex>(
        &mut self,
        followers: Followers<'_, C>,
        contents: impl Fn(&C) -> (Mesh, &I),
    ) -> usize {
        let id = self.store_for::<I>();
        let (store, material) = (&mut self.stores[id.0 as usize], self.material);
        let (first, slot, room) = (self.sites.keys().len() as u32, store.len, store.room());
        let bytes = match &mut store.home {
            Home::Streamed(..) => &mut self.staged,
            Home::Kept(kept) => &mut kept.bytes,
        };
        let mut open = self.fresh.pop_if(|last| last.material == material);
        let taken = followers.take_while(room as usize, |position, command| {
            let (mesh, instance) = contents(command);
            let (site, kind) = (followers.site(position), Kind::Batch(mesh, id));
            self.sites.push(site);
            bytes.extend_from_slice(bytemuck::bytes_of(instance));
            match &mut open {
                Some(open) if open.kind == kind => {
                    (open.len, open.last_key) = (open.len + 1, site.key());
                }
                _ => self.fresh.extend(open.replace(Piece {
                    material,
                    kind,
                    first: first + position as u32,
                    len: 1,
                    slot: slot + position as u32,
                    last_key: site.key(),
                })),
            }
            true
        });
        self.fresh.extend(open);
        if taken > 0 {
            store.like = Some(followers.site(0));
            store.len += taken as u32;
        }
        taken
    }

    pub(super) fn add_store(&mut self, store: InstanceStore) -> StoreId {
        self.stores.push(store);
        StoreId(self.stores.len() as u32 - 1)
    }

    fn store_for<I: Vertex>(&mut self) -> StoreId {
        let fits = |store: &InstanceStore| store.instance == TypeId::of::<I>() && store.room() > 0;
        let kept = |store: &InstanceStore| fits(store) && matches!(store.home, Home::Kept(_));
        (self.streaming)
            .filter(|id| fits(&self.stores[id.0 as usize]))
            .or_else(|| Some(StoreId(self.stores.iter().position(kept)? as u32)))
            .unwrap_or_else(|| self.add_store(InstanceStore::new::<I>(Home::Kept(Kept::default()))))
    }
}
