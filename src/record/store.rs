//! All the lanes of one buffer: handing them out, sizing them and clearing them.

use alloc::vec::Vec;

use spin::mutex::SpinMutex;

use super::lane::{ENTRY_BYTES, Lane};
use super::lock::LaneLock;
use super::order::Order;
use super::packet::Header;
use super::shared::BufferEpoch;
use super::{CheckedOut, RecordError, Recorder, Recorders};

/// What a buffer holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Keys recorded: a chain counts once, and a shared packet once for each key.
    pub commands: usize,
    /// Commands inside chains.
    pub chained_commands: usize,
    /// Bytes of the recorded packets and their entries. This is what the budget limits. It includes
    /// what a chain or slice had written when it failed or panicked.
    pub bytes: usize,
    /// Bytes held from the allocator for packets and entries, spare capacity and the sorted order
    /// included.
    pub allocated_bytes: usize,
}

/// The commands of one buffer. It always has lane 0.
pub(crate) struct Store<F> {
    pub(super) locks: Vec<LaneLock<F>>,
    pub(super) order: Order,
    epoch: BufferEpoch,
    budget: usize,
}

impl<F> Store<F> {
    /// The bits of `unsorted_mask` take no part in the order of its keys.
    pub(crate) fn new(unsorted_mask: u64) -> Self {
        let (epoch, budget) = (BufferEpoch::of_new_buffer(), usize::MAX);
        let locks = alloc::vec![LaneLock(SpinMutex::new(Lane::new(0, epoch, budget)))];
        Self {
            locks,
            order: Order::new(unsorted_mask),
            epoch,
            budget,
        }
    }

    pub(super) fn lanes(&mut self) -> impl Iterator<Item = &mut Lane<F>> {
        self.locks.iter_mut().map(LaneLock::lane)
    }

    pub(crate) fn recorder_count(&self) -> usize {
        self.locks.len()
    }

    #[inline(always)]
    pub(crate) fn first_recorder<K>(&mut self) -> Recorder<'_, K, F> {
        self.locks[0].recorder()
    }

    pub(crate) fn recorders<K>(
        &mut self,
        count: usize,
    ) -> Result<Recorders<'_, K, F>, RecordError> {
        self.reserve_recorders(count)?;
        Ok(Recorders::new(&mut self.locks[..count]))
    }

    /// `count` recorders after the last one that holds commands, and after recorder 0.
    pub(crate) fn unused_recorders<K>(
        &mut self,
        count: usize,
    ) -> Result<Recorders<'_, K, F>, RecordError> {
        let first = self
            .locks
            .iter_mut()
            .rposition(|lock| lock.lane().bytes > 0)
            .unwrap_or(0)
            + 1;
        let mut recorders = self.recorders(first.saturating_add(count))?;
        recorders.take_front(first);
        Ok(recorders)
    }

    pub(crate) fn check_out<K>(&self, number: usize) -> Result<CheckedOut<'_, K, F>, RecordError> {
        let count = self.locks.len();
        let lock = self
            .locks
            .get(number)
            .ok_or(RecordError::NoSuchRecorder { number, count })?;
        let guard = lock
            .0
            .try_lock()
            .ok_or(RecordError::RecorderInUse { number })?;
        Ok(CheckedOut::new(guard))
    }

    pub(crate) fn reserve_recorders(&mut self, count: usize) -> Result<(), RecordError> {
        let missing = self.locks.len()..count;
        self.locks
            .try_reserve(missing.len())
            .map_err(|_| RecordError::OutOfMemory)?;
        let lanes = missing.map(|number| Lane::new(number, self.epoch, self.budget));
        self.locks
            .extend(lanes.map(|lane| LaneLock(SpinMutex::new(lane))));
        Ok(())
    }

    /// Makes room in every lane for `commands` more, of `bytes` in all, and for sorting them.
    pub(crate) fn reserve(&mut self, commands: usize, bytes: usize) -> Result<(), RecordError> {
        // A header, a slice's length, and as much again for padding.
        const OVERHEAD: usize = size_of::<Header>() + 2 * size_of::<usize>();
        let bytes = commands.saturating_mul(OVERHEAD).saturating_add(bytes);
        for lane in self.lanes() {
            lane.entries
                .try_reserve_exact(commands)
                .map_err(|_| RecordError::OutOfMemory)?;
            lane.arena.reserve(bytes)?;
        }
        let lanes = self.locks.len();
        let total = commands.saturating_mul(lanes).saturating_add(self.len());
        self.order
            .reserve(total, lanes)
            .map_err(|_| RecordError::OutOfMemory)
    }

    pub(crate) fn set_budget(&mut self, budget: Option<usize>) {
        let budget = budget.unwrap_or(usize::MAX);
        self.budget = budget;
        self.lanes().for_each(|lane| lane.budget = budget);
    }

    pub(crate) fn clear(&mut self) {
        self.epoch = self.epoch.next();
        self.order.clear(&mut self.locks);
        for lock in &mut self.locks {
            lock.unlock();
            lock.lane().clear(self.epoch);
        }
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.lanes().for_each(Lane::shrink_to_fit);
        self.order.shrink_to_fit();
    }

    /// The number of entries that were recorded since the last sort.
    pub(super) fn unsorted_len(&mut self) -> usize {
        self.lanes().map(|lane| lane.entries.len()).sum()
    }

    pub(super) fn len(&mut self) -> usize {
        self.order.sorted.len() + self.unsorted_len()
    }

    /// The mean size of a packet, which tells how much of one to prefetch.
    pub(super) fn mean_packet_size(&mut self) -> usize {
        let bytes: usize = self.lanes().map(|lane| lane.bytes).sum();
        (bytes / self.len().max(1)).saturating_sub(ENTRY_BYTES)
    }

    pub(crate) fn stats(&mut self) -> Stats {
        let mut stats = Stats {
            commands: self.len(),
            allocated_bytes: self.order.allocated_bytes(),
            ..Stats::default()
        };
        for lane in self.lanes() {
            stats.chained_commands += lane.chained;
            stats.bytes += lane.bytes;
            stats.allocated_bytes += lane.arena.capacity() + lane.entries.capacity() * ENTRY_BYTES;
        }
        stats
    }
}
