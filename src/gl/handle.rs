//! Handles, and the pools that they index.

use super::error::{Error, Result, ensure, error};
use alloc::vec::Vec;
use core::fmt;
use core::num::NonZeroU64;
use core::sync::atomic::{AtomicU32, Ordering};

const INDEX_BITS: u32 = 20;
const GENERATION_BITS: u32 = 24;
const BACKEND_BITS: u32 = 64 - INDEX_BITS - GENERATION_BITS;
const LAST_GENERATION: u64 = (1 << GENERATION_BITS) - 1;

/// Tells the backends of a process apart.
///
/// The number comes round again after a million backends. Memory safety does not rest on it:
/// every range is checked against the object that a handle finds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct BackendId(u64);

impl BackendId {
    pub fn next() -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        Self(u64::from(COUNT.fetch_add(1, Ordering::Relaxed)) % ((1 << BACKEND_BITS) - 1) + 1)
    }
}

/// From the top bit down: backend, generation, index.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Handle(NonZeroU64);

impl Handle {
    fn new(backend: BackendId, generation: u64, index: usize) -> Self {
        let bits = (backend.0 << GENERATION_BITS | generation) << INDEX_BITS | index as u64;
        Self(NonZeroU64::new(bits).expect("backends are numbered from 1"))
    }

    #[inline]
    pub fn index(self) -> usize {
        (self.0.get() & ((1 << INDEX_BITS) - 1)) as usize
    }

    fn generation(self) -> u64 {
        self.0.get() >> INDEX_BITS & LAST_GENERATION
    }

    fn backend(self) -> BackendId {
        BackendId(self.0.get() >> (INDEX_BITS + GENERATION_BITS))
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}v{}", self.index(), self.generation())
    }
}

/// The objects of one kind.
pub(super) struct Pool<T> {
    noun: &'static str,
    backend: BackendId,
    slots: Vec<(Handle, Option<T>)>,
    /// The handles that vacant slots will have next.
    vacant: Vec<Handle>,
}

impl<T> Pool<T> {
    pub fn new(noun: &'static str, backend: BackendId) -> Self {
        Self {
            noun,
            backend,
            slots: Vec::new(),
            vacant: Vec::new(),
        }
    }

    /// Fails if [`insert`](Self::insert) would.
    pub fn check_room(&self) -> Result {
        let (len, noun) = (self.slots.len(), self.noun);
        ensure!(
            len < 1 << INDEX_BITS || !self.vacant.is_empty(),
            LimitExceeded,
            "a backend holds at most {len} of kind {noun}; delete some"
        );
        Ok(())
    }

    pub fn insert(&mut self, value: T) -> Result<Handle> {
        if let Some(handle) = self.vacant.pop() {
            self.slots[handle.index()] = (handle, Some(value));
            return Ok(handle);
        }
        self.check_room()?;
        let index = self.slots.len();
        let handle = Handle::new(self.backend, 0, index);
        self.slots.push((handle, Some(value)));
        Ok(handle)
    }

    #[inline]
    pub fn get(&self, handle: Handle) -> Result<&T> {
        match self.slots.get(handle.index()) {
            Some((current, Some(value))) if *current == handle => Ok(value),
            _ => Err(refuse(self.noun, self.backend, handle)),
        }
    }

    #[inline]
    pub fn get_mut(&mut self, handle: Handle) -> Result<&mut T> {
        match self.slots.get_mut(handle.index()) {
            Some((current, Some(value))) if *current == handle => Ok(value),
            _ => Err(refuse(self.noun, self.backend, handle)),
        }
    }

    pub fn remove(&mut self, handle: Handle) -> Result<T> {
        let slot = self
            .slots
            .get_mut(handle.index())
            .filter(|slot| slot.0 == handle);
        let value = slot.and_then(|slot| slot.1.take());
        let value = value.ok_or_else(|| refuse(self.noun, self.backend, handle))?;
        // A slot that has used up its generations is retired, so no handle ever comes back.
        if handle.generation() < LAST_GENERATION {
            self.vacant.push(Handle::new(
                self.backend,
                handle.generation() + 1,
                handle.index(),
            ));
        }
        Ok(value)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (Handle, &mut T)> {
        let slots = self.slots.iter_mut();
        slots.filter_map(|(handle, value)| Some((*handle, value.as_mut()?)))
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.slots.iter_mut().filter_map(|slot| slot.1.as_mut())
    }
}

#[cold]
fn refuse(noun: &str, backend: BackendId, handle: Handle) -> Error {
    if handle.backend() == backend {
        error!(StaleHandle, "{noun} {handle:?} no longer exists")
    } else {
        error!(
            ForeignHandle,
            "{noun} {handle:?} belongs to another backend"
        )
    }
}
