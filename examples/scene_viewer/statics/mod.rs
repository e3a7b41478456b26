//! `--static`: objects that stand still are uploaded once, and no frame records them.

mod chunks;
mod compute;

use command_buffer::ObjectKey;
use command_buffer::gl::Backend;

use crate::common::Result;
use crate::item::Item;
use chunks::Chunks;
use compute::Compute;

/// The static objects, by how they are culled.
pub enum Statics {
    Compute(Box<Compute>),
    Chunks(Box<Chunks>),
}

impl Statics {
    /// `moving` has the keys of the other objects, with no depth.
    pub fn new(
        backend: &mut Backend,
        mut items: Vec<Item>,
        mut moving: Vec<ObjectKey>,
    ) -> Result<Self> {
        items.sort_by_key(|item| item.key);
        moving.sort();
        Ok(match Compute::fits(backend, &items) {
            true => Self::Compute(Compute::new(backend, &items, &moving)?.into()),
            false => Self::Chunks(Chunks::new(&items).into()),
        })
    }

    pub fn culling(&self) -> &'static str {
        match self {
            Self::Compute(_) => "compute",
            Self::Chunks(_) => "chunks",
        }
    }

    /// How many items culling has left.
    pub fn shown(&self) -> usize {
        match self {
            Self::Compute(compute) => compute.shown.unwrap_or(0),
            Self::Chunks(chunks) => chunks.shown,
        }
    }

    pub fn delete(self, backend: &mut Backend) -> Result {
        match self {
            Self::Compute(compute) => compute.delete(backend),
            Self::Chunks(_) => Ok(()),
        }
    }
}
