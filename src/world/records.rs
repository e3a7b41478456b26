//! The handles of objects, and the record that each leads to.

use bytemuck::{Pod, Zeroable};
use core::num::NonZeroU64;
use core::sync::atomic::{AtomicU64, Ordering};

use super::group::Lane;
use super::paged::Paged;

/// The row of its world's table that holds an object's data. It is each draw's instance: a vertex
/// shader reads it as `layout(location = 15) in uint` in GL, and as an instance of one `u32` on wgpu.
///
/// Indices are small and never change while the object exists, so they suit arrays of your own and
/// picking. A removed object's index is given to a later one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct ObjectIndex(pub(super) u32);

impl ObjectIndex {
    /// The location of the vertex shader's input. A world's meshes must leave it free.
    pub const LOCATION: u32 = 15;

    /// No object has it.
    pub(super) const NONE: Self = Self(u32::MAX);

    /// The number itself.
    #[inline]
    pub const fn get(self) -> usize {
        self.0 as usize
    }
}

/// A handle to an object in a [`World`](super::World). Once the object is removed, the handle is
/// stale, and never refers to another object in any world.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ObjectHandle {
    serial: Serial,
    index: ObjectIndex,
}

impl ObjectHandle {
    /// The number by which shaders know the object.
    #[inline]
    pub const fn index(self) -> ObjectIndex {
        self.index
    }
}

/// Counts the insertions of all worlds, so it both identifies an object and orders it among others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Serial(NonZeroU64);

impl Serial {
    pub fn get(self) -> u64 {
        self.0.get()
    }

    fn next() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self(NonZeroU64::MIN.saturating_add(COUNT.fetch_add(1, Ordering::Relaxed)))
    }
}

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Record {
    serial: Option<Serial>,
    /// The object's [`Lane`]. In a vacant record it is the index of the next vacant one.
    link: u32,
}

const _: () = assert!(size_of::<Record>() == 12);

/// A record for each index that was ever used.
pub(super) struct Records {
    records: Paged<Record>,
    indices: u32,
    objects: usize,
    first_vacant: ObjectIndex,
}

impl Records {
    pub fn new() -> Self {
        Self {
            records: Paged::new(),
            indices: 0,
            objects: 0,
            first_vacant: ObjectIndex::NONE,
        }
    }

    pub fn objects(&self) -> usize {
        self.objects
    }

    /// One more than the highest index that was ever used.
    pub fn indices(&self) -> usize {
        self.indices as usize
    }

    /// Adds an object, whose lane must be set next.
    pub fn insert(&mut self) -> ObjectHandle {
        let (serial, mut index) = (Serial::next(), self.first_vacant);
        if index == ObjectIndex::NONE {
            index = ObjectIndex(self.indices);
            self.indices += 1;
            let (serial, link) = (None, 0);
            self.records.grow(self.indices(), Record { serial, link });
        } else {
            self.first_vacant = ObjectIndex(self.records[index.get()].link);
        }
        self.records[index.get()].serial = Some(serial);
        self.objects += 1;
        ObjectHandle { serial, index }
    }

    pub fn remove(&mut self, index: ObjectIndex) {
        let (serial, link) = (None, self.first_vacant.0);
        self.records[index.get()] = Record { serial, link };
        self.first_vacant = index;
        self.objects -= 1;
    }

    /// The lane of an object, unless the handle is stale.
    #[inline]
    pub fn find(&self, object: ObjectHandle) -> Option<Lane> {
        let Record { serial, link } = *self.records.get(object.index.get())?;
        (serial == Some(object.serial)).then_some(Lane(link))
    }

    /// Starts fetching what [`find`](Self::find) will read.
    #[inline]
    pub fn prefetch(&self, object: ObjectHandle) {
        self.records.prefetch(object.index.get());
    }

    /// The object that has an index now, if any.
    #[inline]
    pub fn handle(&self, index: ObjectIndex) -> Option<ObjectHandle> {
        let serial = self.serial(index)?;
        Some(ObjectHandle { serial, index })
    }

    #[inline]
    pub fn serial(&self, index: ObjectIndex) -> Option<Serial> {
        self.records[index.get()].serial
    }

    #[inline]
    pub fn lane(&self, index: ObjectIndex) -> Lane {
        Lane(self.records[index.get()].link)
    }

    #[inline]
    pub fn set_lane(&mut self, index: ObjectIndex, lane: Lane) {
        self.records[index.get()].link = lane.0;
    }
}
