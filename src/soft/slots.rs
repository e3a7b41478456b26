//! A table of resources whose handles can be told from stale and foreign ones.

use alloc::vec::Vec;
use core::ops::{Index, IndexMut};
use core::sync::atomic::{AtomicUsize, Ordering};

use super::error::{Error, ErrorKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Handle {
    table: usize,
    pub index: u32,
    generation: u32,
}

pub(super) struct Slots<T> {
    /// What errors call an item.
    what: &'static str,
    /// No other table of this process has the same.
    id: usize,
    slots: Vec<Slot<T>>,
    free: Vec<u32>,
}

struct Slot<T> {
    generation: u32,
    item: Option<T>,
}

impl<T> Slots<T> {
    pub fn new(what: &'static str) -> Self {
        static TABLES: AtomicUsize = AtomicUsize::new(0);
        Self {
            what,
            id: TABLES.fetch_add(1, Ordering::Relaxed),
            slots: Vec::new(),
            free: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.slots.iter().filter(|slot| slot.item.is_some()).count()
    }

    pub fn insert(&mut self, item: T) -> Handle {
        let index = self.free.pop().unwrap_or_else(|| {
            self.slots.push(Slot {
                generation: 0,
                item: None,
            });
            u32::try_from(self.slots.len() - 1).expect("a backend holds at most 2^32 of a resource")
        });
        let slot = &mut self.slots[index as usize];
        slot.item = Some(item);
        Handle {
            table: self.id,
            index,
            generation: slot.generation,
        }
    }

    pub fn remove(&mut self, handle: Handle) -> Result<(), Error> {
        let slot = self.check(handle)? as usize;
        // A slot that has used up its generations stays empty, so no old handle comes back to life.
        if let Some(next) = handle.generation.checked_add(1) {
            self.slots[slot].generation = next;
            self.free.push(handle.index);
        }
        self.slots[slot].item = None;
        Ok(())
    }

    /// The index of a live item.
    pub fn check(&self, handle: Handle) -> Result<u32, Error> {
        let what = self.what;
        if handle.table != self.id {
            return Err(ErrorKind::ForeignHandle { what }.into());
        }
        let slot = &self.slots[handle.index as usize];
        if slot.generation != handle.generation || slot.item.is_none() {
            return Err(ErrorKind::StaleHandle { what }.into());
        }
        Ok(handle.index)
    }

    pub fn get(&self, index: u32) -> Option<&T> {
        self.slots.get(index as usize)?.item.as_ref()
    }
}

impl<T> Index<u32> for Slots<T> {
    type Output = T;

    fn index(&self, index: u32) -> &T {
        self.get(index).expect("the index was checked")
    }
}

impl<T> IndexMut<u32> for Slots<T> {
    fn index_mut(&mut self, index: u32) -> &mut T {
        let item = self.slots[index as usize].item.as_mut();
        item.expect("the index was checked")
    }
}

/// Implements for a handle what `derive` would only implement if its type parameter did too.
macro_rules! handle_traits {
    ($name:ident: $($field:ident),*) => {
        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $name<T> {}

        impl<T> PartialEq for $name<T> {
            fn eq(&self, other: &Self) -> bool {
                $(self.$field == other.$field)&&*
            }
        }

        impl<T> Eq for $name<T> {}

        impl<T> core::fmt::Debug for $name<T> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_struct(stringify!($name))
                    $(.field(stringify!($field), &self.$field))*
                    .finish()
            }
        }
    };
}
pub(super) use handle_traits;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stale_handle_stays_stale_when_generations_run_out() {
        let mut slots = Slots::new("item");
        let first = slots.insert(());
        slots.remove(first).unwrap();
        slots.slots[0].generation = u32::MAX;
        let last = slots.insert(());
        slots.remove(last).unwrap();

        let next = slots.insert(());
        assert!(slots.check(first).is_err() && slots.check(last).is_err());
        assert_eq!(slots.check(next).unwrap(), 1);
    }
}
