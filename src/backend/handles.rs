//! Handles, and the tables that they index.

use alloc::{string::String, vec::Vec};
use core::fmt;
use core::marker::PhantomData;
use core::num::NonZeroU64;
use core::ops::{Index, IndexMut};
use core::sync::atomic::{AtomicUsize, Ordering};

use super::labels::{Labels, Quoted};
use super::{TableError, TableErrorKind};

/// Tells the backends of a process apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BackendId(usize);

impl BackendId {
    /// One that no other backend has.
    pub fn next() -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        Self(COUNT.fetch_add(1, Ordering::Relaxed))
    }
}

/// How a handle stores its backend, the index of its slot, and which use of that slot it names.
/// [`Handle`] serves unless a table must be larger than it allows.
pub trait HandleFormat: Copy + Eq + fmt::Debug {
    /// The highest index that it can hold.
    const LAST_INDEX: u32;
    /// The highest generation that it can hold.
    const LAST_GENERATION: u32;

    /// Packs the three parts.
    fn new(backend: BackendId, generation: u32, index: u32) -> Self;

    /// The slot. Indices are small and are used again, so they suit sort keys and side tables.
    fn index(self) -> usize;

    /// Tells the objects that have had the slot apart. It rises with each.
    fn generation(self) -> u32;
}

const INDEX_BITS: u32 = 20;
const GENERATION_BITS: u32 = 24;
const BACKEND_BITS: u32 = 64 - INDEX_BITS - GENERATION_BITS;

/// A handle of eight bytes, for a table of up to 2<sup>20</sup> objects.
///
/// Its backend's number comes round again after a million backends, so memory safety must not rest
/// on it: check every range against the object that a handle finds.
// From the top bit down: backend, generation, index.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Handle(NonZeroU64);

impl Handle {
    /// No table gives this one out, since backends are numbered from 1.
    pub(crate) const NONE: Self = Self(NonZeroU64::MIN);

    /// How many groups [`HandleTable::insert_in_group`] tells apart.
    pub(crate) const GROUPS: u32 = 32;

    /// The group that it was inserted in, if it was, modulo [`GROUPS`](Self::GROUPS).
    #[inline(always)]
    pub(crate) fn group(self) -> u32 {
        self.generation() % Self::GROUPS
    }

    /// The slot, as in [`HandleFormat::index`].
    #[inline]
    pub fn index(self) -> usize {
        (self.0.get() & u64::from(Self::LAST_INDEX)) as usize
    }

    #[cfg(feature = "world")]
    pub(crate) fn to_bits(self) -> u64 {
        self.0.get()
    }

    /// The backend's number, above the generation.
    #[inline(always)]
    pub(super) fn above_index(self) -> u64 {
        self.0.get() >> INDEX_BITS
    }
}

impl HandleFormat for Handle {
    const LAST_INDEX: u32 = (1 << INDEX_BITS) - 1;
    const LAST_GENERATION: u32 = (1 << GENERATION_BITS) - 1;

    fn new(backend: BackendId, generation: u32, index: u32) -> Self {
        let backend = backend.0 as u64 % ((1 << BACKEND_BITS) - 1) + 1;
        let bits = (backend << GENERATION_BITS | u64::from(generation)) << INDEX_BITS;
        Self(NonZeroU64::new(bits | u64::from(index)).expect("backends are numbered from 1"))
    }

    #[inline]
    fn index(self) -> usize {
        self.index()
    }

    #[inline]
    fn generation(self) -> u32 {
        (self.0.get() >> INDEX_BITS) as u32 & Self::LAST_GENERATION
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}v{}", self.index(), self.generation())
    }
}

/// The objects of one kind. It fails with `E`, the backend's own error.
///
/// ```
/// use command_buffer::backend::{BackendId, HandleTable, TableErrorKind};
///
/// let mut meshes: HandleTable<&str> = HandleTable::new("mesh", BackendId::next());
/// let cube = meshes.insert("cube")?;
/// meshes.remove(cube)?;
/// let ball = meshes.insert("ball")?;
///
/// assert_eq!((ball.index(), *meshes.get(ball)?), (cube.index(), "ball"));
/// assert_eq!(meshes.get(cube).unwrap_err().kind(), TableErrorKind::StaleHandle);
/// # Ok::<(), command_buffer::backend::TableError>(())
/// ```
pub struct HandleTable<T, E = TableError, H = Handle> {
    noun: &'static str,
    backend: BackendId,
    slots: Vec<(H, Option<T>)>,
    /// The handles that vacant slots will have next.
    vacant: Vec<H>,
    labels: Labels,
    error: PhantomData<fn() -> E>,
}

impl<T, E: From<TableError>, H: HandleFormat> HandleTable<T, E, H> {
    /// An empty table. Errors call its objects by `noun`.
    pub fn new(noun: &'static str, backend: BackendId) -> Self {
        Self {
            noun,
            backend,
            slots: Vec::new(),
            vacant: Vec::new(),
            labels: Labels::default(),
            error: PhantomData,
        }
    }

    /// Fails if [`insert`](Self::insert) would.
    pub fn check_room(&self) -> Result<(), E> {
        let (len, noun) = (self.slots.len(), self.noun);
        if len <= H::LAST_INDEX as usize || !self.vacant.is_empty() {
            return Ok(());
        }
        Err(E::from(TableError::new(
            TableErrorKind::LimitExceeded,
            noun,
            format_args!("a backend holds at most {len} of kind {noun}; delete some"),
        )))
    }

    /// Adds an object, unless the table is full.
    pub fn insert(&mut self, value: T) -> Result<H, E> {
        if let Some(handle) = self.vacant.pop() {
            self.slots[handle.index()] = (handle, Some(value));
            return Ok(handle);
        }
        self.check_room()?;
        let handle = H::new(self.backend, 0, self.slots.len() as u32);
        self.slots.push((handle, Some(value)));
        Ok(handle)
    }

    /// The handle's object, unless the handle is stale or foreign.
    #[inline]
    pub fn get(&self, handle: H) -> Result<&T, E> {
        match self.slots.get(handle.index()) {
            Some((current, Some(value))) if *current == handle => Ok(value),
            _ => Err(refuse(self.noun, self.backend, &self.labels, handle)),
        }
    }

    /// Like [`get`](Self::get), to change the object.
    #[inline]
    pub fn get_mut(&mut self, handle: H) -> Result<&mut T, E> {
        match self.slots.get_mut(handle.index()) {
            Some((current, Some(value))) if *current == handle => Ok(value),
            _ => Err(refuse(self.noun, self.backend, &self.labels, handle)),
        }
    }

    /// Whatever is in a slot now. Indexing the table does the same, and panics if it is vacant.
    #[inline]
    pub fn at(&self, index: u32) -> Option<&T> {
        self.slots.get(index as usize)?.1.as_ref()
    }

    /// Takes an object out. Its handle is stale from then on.
    pub fn remove(&mut self, handle: H) -> Result<T, E> {
        let slot = self.slots.get_mut(handle.index());
        let value = slot.and_then(|(current, value)| value.take_if(|_| *current == handle));
        let value =
            value.ok_or_else(|| refuse::<E, H>(self.noun, self.backend, &self.labels, handle))?;
        // A slot that has used up its generations is retired, so no handle ever comes back.
        if handle.generation() < H::LAST_GENERATION {
            let (generation, index) = (handle.generation() + 1, handle.index() as u32);
            self.vacant.push(H::new(self.backend, generation, index));
        }
        Ok(value)
    }

    /// Gives an object a label, which the errors of its handle then name.
    #[doc(hidden)]
    pub fn set_label(&mut self, handle: H, label: &str) -> Result<(), E> {
        self.get(handle)?;
        Ok((self.labels).set(self.noun, (handle.index(), handle.generation()), label)?)
    }

    /// What the table calls its objects, and the label of this one.
    #[doc(hidden)]
    pub fn named(&self, handle: H) -> (&'static str, Option<&str>) {
        (self.noun, label_of(self.backend, &self.labels, handle))
    }

    /// An object's label, or else its kind and its slot.
    #[doc(hidden)]
    pub fn name(&self, handle: H) -> String {
        let (noun, label) = self.named(handle);
        label.map_or_else(|| alloc::format!("{noun} {}", handle.index()), String::from)
    }

    /// Every object, by ascending index.
    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.slots.iter().filter_map(|slot| slot.1.as_ref())
    }

    /// Like [`values`](Self::values), to change them.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.slots.iter_mut().filter_map(|slot| slot.1.as_mut())
    }

    /// Like [`values_mut`](Self::values_mut), with the handle of each.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = (H, &mut T)> {
        let slots = self.slots.iter_mut();
        slots.filter_map(|(handle, value)| Some((*handle, value.as_mut()?)))
    }
}

impl<T, E: From<TableError>> HandleTable<T, E> {
    /// Like [`insert`](Self::insert), but the handle also carries the lowest five bits of `group`.
    /// [`ObjectKey`](crate::ObjectKey) sorts meshes by them, so give meshes that share buffers the
    /// same group.
    // The bits are the lowest of the generation, which skips ahead to the next value that has them.
    // That keeps a handle at eight bytes.
    pub fn insert_in_group(&mut self, value: T, group: u32) -> Result<Handle, E> {
        let first = self.insert(value)?;
        let skipped = group.wrapping_sub(first.generation()) % Handle::GROUPS;
        // Only a slot's very last object can lack room for that, which costs it only its grouping.
        let generation = (first.generation() + skipped).min(Handle::LAST_GENERATION);
        let handle = Handle::new(self.backend, generation, first.index() as u32);
        self.slots[handle.index()].0 = handle;
        Ok(handle)
    }
}

impl<T, E, H> Index<u32> for HandleTable<T, E, H> {
    type Output = T;

    #[inline]
    fn index(&self, index: u32) -> &T {
        let value = self.slots[index as usize].1.as_ref();
        value.expect("the slot is vacant")
    }
}

impl<T, E, H> IndexMut<u32> for HandleTable<T, E, H> {
    #[inline]
    fn index_mut(&mut self, index: u32) -> &mut T {
        let value = self.slots[index as usize].1.as_mut();
        value.expect("the slot is vacant")
    }
}

impl<T, E, H> fmt::Debug for HandleTable<T, E, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HandleTable")
            .field("noun", &self.noun)
            .field("slots", &self.slots.len())
            .finish_non_exhaustive()
    }
}

fn label_of<H: HandleFormat>(backend: BackendId, labels: &Labels, handle: H) -> Option<&str> {
    let (generation, slot) = (handle.generation(), handle.index());
    (labels.get(slot, generation)).filter(|_| handle == H::new(backend, generation, slot as u32))
}

#[cold]
fn refuse<E: From<TableError>, H: HandleFormat>(
    noun: &'static str,
    backend: BackendId,
    labels: &Labels,
    handle: H,
) -> E {
    let ours = H::new(backend, handle.generation(), handle.index() as u32);
    let (kind, reason) = if handle == ours {
        (TableErrorKind::StaleHandle, "no longer exists")
    } else {
        (TableErrorKind::ForeignHandle, "belongs to another backend")
    };
    let label = Quoted(label_of(backend, labels, handle));
    TableError::new(
        kind,
        noun,
        format_args!("{noun} {handle:?}{label} {reason}"),
    )
    .into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slot_that_is_used_again_takes_any_group_and_no_old_handle() {
        let mut table: HandleTable<()> = HandleTable::new("item", BackendId::next());
        let mut old = Vec::new();
        for group in [7, 7, 3, 31, 0, 40, u32::MAX] {
            let handle = table.insert_in_group((), group).unwrap();
            assert_eq!((handle.index(), handle.group()), (0, group % 32));
            assert!(old.iter().all(|&old| table.get(old).is_err()));
            table.remove(handle).unwrap();
            old.push(handle);
        }
    }

    #[test]
    fn a_stale_handle_stays_stale_when_generations_run_out() {
        let mut table: HandleTable<()> = HandleTable::new("item", BackendId::next());
        let first = table.insert(()).unwrap();
        table.remove(first).unwrap();
        table.vacant[0] = Handle::new(table.backend, Handle::LAST_GENERATION, 0);
        let last = table.insert(()).unwrap();
        table.remove(last).unwrap();

        let next = table.insert(()).unwrap();
        assert!(table.get(first).is_err() && table.get(last).is_err());
        assert_eq!(next.index(), 1);
    }
}
