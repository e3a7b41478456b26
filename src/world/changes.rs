//! The rows that have changed, on their way from a world to the thread that submits.
//!
//! They wait in a queue that both share, and not in a command. So a frame that is recorded and never
//! submitted loses nothing: the next one that is submitted takes its changes too.

use alloc::{collections::VecDeque, sync::Arc, vec::Vec};
use bytemuck::Pod;
use core::ops::Range;
use core::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::paged::Paged;
use super::records::ObjectIndex;
use crate::table::{Chunk, DirtyRows, row_chunks};

/// The frames of all but this many of the waiting sets are taken to have been dropped, and their sets
/// may be joined.
const MAX_WAITING: usize = 16;
/// Sets keep their memory unless it has been far too large for this many frames.
const PATIENCE: u32 = 8;
/// A set of this many chunks is never too large.
const SMALL_CHUNKS: usize = 4096;

/// A range of rows is fetched this many before it is copied.
const LOOK_AHEAD: usize = 16;

/// Counts the change sets of a world. A frame needs all up to its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version(u64);

/// The rows that changed before one frame.
#[derive(Debug, Default)]
#[doc(hidden)]
pub struct ChangeSet {
    version: Version,
    /// They ascend, and do not touch.
    ranges: Vec<Range<u32>>,
    chunks: Vec<Chunk>,
    /// How many rows the table has from now on, and how many it should have room for.
    pub rows: usize,
    pub capacity: usize,
}

impl ChangeSet {
    /// The length of all its data.
    pub fn chunks(&self) -> usize {
        self.chunks.len()
    }

    /// Each range of rows, as its first index and its data.
    pub fn ranges(&self, row_chunks: usize) -> impl ExactSizeIterator<Item = (usize, &[Chunk])> {
        let mut rest = &self.chunks[..];
        self.ranges.iter().map(move |rows| {
            let chunks;
            (chunks, rest) = rest.split_at(rows.len() * row_chunks);
            (rows.start as usize, chunks)
        })
    }

    /// One set that has the effect of `earlier`, and then of this.
    fn after(self, earlier: &Self, row_chunks: usize) -> Self {
        let [mut new, mut old] = [&self, earlier].map(|set| {
            let indices = set.ranges.iter().flat_map(Range::clone);
            indices.zip(set.chunks.chunks(row_chunks)).peekable()
        });
        let (mut ranges, mut chunks) = (Vec::<Range<u32>>::new(), Vec::new());
        loop {
            let next_new = new.peek().map_or(u32::MAX, |row| row.0);
            old.next_if(|row| row.0 == next_new);
            let Some((index, row)) = old.next_if(|row| row.0 < next_new).or_else(|| new.next())
            else {
                break;
            };
            match ranges.last_mut() {
                Some(last) if last.end == index => last.end += 1,
                _ => ranges.push(index..index + 1),
            }
            chunks.extend_from_slice(row);
        }
        Self {
            ranges,
            chunks,
            ..self
        }
    }
}

#[derive(Debug, Default)]
struct Queue {
    waiting: VecDeque<ChangeSet>,
    spare: Vec<ChangeSet>,
    /// The table can no longer be brought to an earlier version.
    oldest: Version,
}

#[derive(Debug, Default)]
struct Shared {
    queue: Mutex<Queue>,
    /// The most rows that the table can hold.
    limit: AtomicUsize,
}

/// What a world and its backend share.
#[derive(Clone, Debug, Default)]
pub struct ChangeQueue(Arc<Shared>);

/// The table has been, or can only be, brought past the version that was asked for.
#[derive(Debug)]
pub struct Overtaken;

impl ChangeQueue {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.0.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets the world hold up to this many objects.
    pub fn raise_limit(&self, rows: usize) {
        self.0.limit.fetch_max(rows, Ordering::Relaxed);
    }

    /// Whether the table is at this version already.
    pub fn is_at(&self, version: Version) -> Result<bool, Overtaken> {
        let queue = self.lock();
        let is_behind = (queue.waiting.front()).is_some_and(|set| set.version <= version);
        (queue.oldest <= version)
            .then_some(!is_behind)
            .ok_or(Overtaken)
    }

    /// Passes the sets up to `version` to `upload`. One that fails stays in the queue.
    pub fn drain<E>(
        &self,
        version: Version,
        mut upload: impl FnMut(&ChangeSet) -> Result<(), E>,
    ) -> Result<(), E> {
        // The lock is held throughout, so that the world cannot join the sets behind this one.
        let mut queue = self.lock();
        while let Some(set) = queue.waiting.front().filter(|set| set.version <= version) {
            upload(set)?;
            queue.oldest = set.version;
            let sent = queue.waiting.pop_front();
            queue.spare.extend(sent);
        }
        Ok(())
    }
}

/// The data of a world's objects, and which of it the queue has yet to get.
pub(super) struct Rows<T> {
    pub values: Paged<T>,
    dirty: DirtyRows,
    pub capacity: usize,
    queue: ChangeQueue,
    version: Version,
    /// For how many frames in a row the spare sets have been far too large.
    oversized_frames: u32,
}

impl<T: Pod> Rows<T> {
    pub fn new(queue: ChangeQueue) -> Self {
        Self {
            values: Paged::new(),
            dirty: DirtyRows::default(),
            capacity: 0,
            queue,
            version: Version::default(),
            oversized_frames: 0,
        }
    }

    /// The most rows that there may be.
    pub fn limit(&self) -> usize {
        self.queue.0.limit.load(Ordering::Relaxed)
    }

    pub fn grow(&mut self, rows: usize) {
        self.values.grow(rows, T::zeroed());
        self.dirty.grow(rows);
    }

    #[inline]
    pub fn set(&mut self, index: ObjectIndex, value: T) {
        *self.edit(index) = value;
    }

    /// The row counts as changed.
    #[inline]
    pub fn edit(&mut self, index: ObjectIndex) -> &mut T {
        self.mark(index);
        &mut self.values[index.get()]
    }

    #[inline]
    pub fn mark(&mut self, index: ObjectIndex) {
        self.dirty.mark(index.get());
    }

    /// Queues the changes since the last call, and returns the version that has them.
    pub fn publish(&mut self, rows: usize) -> Version {
        let mut chunks = 0;
        if !self.dirty.is_empty() {
            self.version.0 += 1;
            let mut set = self.take_spare_set();
            (set.version, set.rows, set.capacity) = (self.version, rows, self.capacity);
            self.fill(&mut set);
            chunks = set.chunks.len();
            self.queue.lock().waiting.push_back(set);
        }
        self.release_oversized_sets(chunks);
        self.version
    }

    fn take_spare_set(&mut self) -> ChangeSet {
        let mut queue = self.queue.lock();
        if queue.waiting.len() >= 2 * MAX_WAITING {
            // The oldest holds the most, and so is joined last.
            let dropped = queue.waiting.drain(..MAX_WAITING).rev();
            let joined = dropped.reduce(|later, earlier| later.after(&earlier, row_chunks::<T>()));
            let joined = joined.expect("there are several");
            queue.oldest = joined.version;
            queue.waiting.push_front(joined);
        }
        queue.spare.pop().unwrap_or_default()
    }

    fn fill(&mut self, set: &mut ChangeSet) {
        set.ranges.clear();
        set.chunks.clear();
        (self.dirty).drain(0, |rows| {
            set.ranges.push(rows.start as u32..rows.end as u32)
        });
        let row_chunks = row_chunks::<T>();
        let rows: usize = set.ranges.iter().map(Range::len).sum();
        set.chunks.reserve(rows * row_chunks);
        for (number, range) in set.ranges.iter().enumerate() {
            if let Some(later) = set.ranges.get(number + LOOK_AHEAD) {
                self.values.prefetch(later.start as usize);
            }
            for values in self.values.slices(range.start as usize..range.end as usize) {
                // A single row is copied with no call.
                let is_plain_copy =
                    size_of::<T>().is_multiple_of(size_of::<Chunk>()) && values.len() > 1;
                match bytemuck::try_cast_slice(values) {
                    Ok(chunks) if is_plain_copy => set.chunks.extend_from_slice(chunks),
                    _ => (values.iter()).for_each(|value| append_padded(value, &mut set.chunks)),
                }
            }
        }
    }

    /// After a world has been filled, its first set is as large as all its data.
    fn release_oversized_sets(&mut self, chunks: usize) {
        let mut queue = self.queue.lock();
        let is_oversized = |set: &ChangeSet| set.chunks.capacity() > 4 * chunks + SMALL_CHUNKS;
        let has_oversized = queue.spare.iter().chain(&queue.waiting).any(is_oversized);
        self.oversized_frames = match has_oversized {
            true => self.oversized_frames.saturating_add(1),
            false => 0,
        };
        if self.oversized_frames >= PATIENCE {
            queue.spare.retain(|set| !is_oversized(set));
            (queue.waiting.back_mut().into_iter()).for_each(|set| {
                set.chunks.shrink_to(2 * chunks);
                set.ranges.shrink_to(2 * chunks);
            });
        }
    }
}

#[inline(always)]
fn append_padded<T: Pod>(value: &T, chunks: &mut Vec<Chunk>) {
    let pieces = bytemuck::bytes_of(value).chunks(size_of::<Chunk>());
    chunks.extend(pieces.map(|piece| {
        let mut chunk: Chunk = [0; 4];
        bytemuck::bytes_of_mut(&mut chunk)[..piece.len()].copy_from_slice(piece);
        chunk
    }));
}
