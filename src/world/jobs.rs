//! Runs the jobs of a view, and records what they have found.

use alloc::vec::Vec;

use super::commands::{DrawObject, DrawObjects, ObjectBatch, UploadRows};
use super::cull::{Culling, Scene};
use super::gather::{BatchRun, Gathering};
use super::order::Entry;
use super::records::ObjectIndex;
use super::view::WorldView;
use crate::key::{FieldOverflow, WorldKey};
use crate::sort::Sorter;
use crate::{Command, ContextFamily, RecordError, Recorder, SlicePairCommand};

/// A bin costs about as much to gather as this many objects.
const BIN_COST: usize = 32;

/// A binder whose backend runs the commands of a [`World`](super::World). There is no need to
/// implement it by hand.
pub trait WorldBinder: ContextFamily + Sized {
    #[doc(hidden)]
    fn __add<K: WorldKey>(
        recorder: &mut Recorder<'_, K, Self>,
        key: K,
        command: WorldCommand<'_>,
    ) -> Result<(), RecordError>;
}

/// Other crates cannot name it.
#[derive(Debug)]
pub enum WorldCommand<'a> {
    Upload(UploadRows),
    Batches(&'a [ObjectBatch], &'a [ObjectIndex]),
    Single(DrawObject),
}

impl<B: ContextFamily> WorldBinder for B
where
    UploadRows: for<'c> Command<B::Context<'c>>,
    DrawObject: for<'c> Command<B::Context<'c>>,
    DrawObjects: for<'c> SlicePairCommand<B::Context<'c>, ObjectBatch, ObjectIndex>,
{
    #[inline(always)]
    fn __add<K: WorldKey>(
        recorder: &mut Recorder<'_, K, Self>,
        key: K,
        command: WorldCommand<'_>,
    ) -> Result<(), RecordError> {
        match command {
            WorldCommand::Upload(upload) => recorder.try_add(key, upload),
            WorldCommand::Single(draw) => recorder.try_add(key, draw),
            WorldCommand::Batches(batches, indices) => {
                recorder.try_add_slices(key, DrawObjects, batches, indices)
            }
        }
    }
}

/// How the jobs of a step are run.
pub(super) trait Threads: Copy {
    fn count(self) -> usize;

    /// Calls `run` with each job and its number.
    fn for_each<J: Send>(self, jobs: &mut [J], run: impl Fn(usize, &mut J) + Sync);
}

#[derive(Clone, Copy)]
pub(super) struct ThisThread;

impl Threads for ThisThread {
    fn count(self) -> usize {
        1
    }

    fn for_each<J: Send>(self, jobs: &mut [J], run: impl Fn(usize, &mut J) + Sync) {
        (jobs.iter_mut().enumerate()).for_each(|(number, job)| run(number, job));
    }
}

#[cfg(feature = "rayon")]
#[derive(Clone, Copy)]
pub(super) struct RayonPool;

#[cfg(feature = "rayon")]
impl Threads for RayonPool {
    fn count(self) -> usize {
        rayon::current_num_threads()
    }

    fn for_each<J: Send>(self, jobs: &mut [J], run: impl Fn(usize, &mut J) + Sync) {
        use rayon::prelude::*;
        (jobs.par_iter_mut().enumerate()).for_each(|(number, job)| run(number, job));
    }
}

/// The jobs of one view. All views use them in turn.
#[derive(Default)]
pub(super) struct Jobs {
    cullings: Vec<Culling>,
    gatherings: Vec<Gathering>,
    /// The serial of each single draw, with its job and its place there.
    singles: Vec<(u64, [u32; 2])>,
    sorter: Sorter<u64, [u32; 2]>,
}

impl Jobs {
    /// Makes a job of each kind for each thread, and gives them equal shares of the bins.
    pub fn divide(&mut self, scene: Scene<'_>, count: usize) {
        self.cullings.resize_with(count, Culling::default);
        self.gatherings.resize_with(count, Gathering::default);
        let order = scene.bins.order().entries();
        let cost_of = |entry: &Entry| entry.positions.len() + BIN_COST;
        let share = match count {
            1 => 0,
            _ => order.iter().map(cost_of).sum::<usize>().div_ceil(count),
        };
        let (mut start, mut end, mut cost) = (0, 0, 0);
        for (number, gathering) in (1..).zip(&mut self.gatherings) {
            if number == count {
                end = order.len();
            }
            while end < order.len() && cost < number * share {
                cost += cost_of(&order[end]);
                end += 1;
            }
            (gathering.entries, start) = (start..end, end);
        }
    }

    /// Finds the objects of a view.
    pub fn run(&mut self, scene: Scene<'_>, view: &WorldView, threads: impl Threads) {
        let count = self.cullings.len();
        threads.for_each(&mut self.cullings, |number, culling| {
            culling.run(scene, view, (number, count))
        });
        let (first, others) = self.cullings.split_at_mut(1);
        let marks = &mut first[0].marks;
        others.iter().for_each(|other| marks.merge(&other.marks));
        let marks = &*marks;
        threads.for_each(&mut self.gatherings, |_, gathering| {
            gathering.run(scene, view, marks)
        });
        // Equal keys run in the order of recording, so that is made the order of insertion.
        self.singles.clear();
        for (job, gathering) in (0..).zip(&self.gatherings) {
            let singles = gathering.singles.iter().zip(0..);
            (self.singles).extend(singles.map(|(single, place)| (single.serial, [job, place])));
        }
        self.sorter.sort(&mut self.singles);
    }

    /// Records what [`run`](Self::run) has found, and returns how many objects that is.
    pub fn record<K: WorldKey, B: WorldBinder>(
        &self,
        view: &WorldView,
        upload: UploadRows,
        recorder: &mut Recorder<'_, K, B>,
    ) -> Result<usize, RecordError> {
        let (id, layer) = (view.view.id(), view.layer);
        let fits = |key: Result<K, FieldOverflow>| key.map_err(RecordError::Key);
        B::__add(
            recorder,
            fits(K::before_draws(id, layer))?,
            WorldCommand::Upload(upload),
        )?;
        let mut last: Option<(BatchRun, K)> = None;
        for gathering in &self.gatherings {
            for (run, batches, indices) in gathering.runs() {
                // A run that two jobs share keeps one key, so the order does not depend on the threads.
                let key =
                    match last.filter(|(last, _)| last.continues(run.material, run.mesh_group)) {
                        Some((_, key)) => key,
                        None => fits(K::of_draw(id, layer, run.material, batches[0].mesh, 0.0))?,
                    };
                last = Some((run, key));
                B::__add(recorder, key, WorldCommand::Batches(batches, indices))?;
            }
        }
        for &(_, [job, place]) in &self.singles {
            let single = &self.gatherings[job as usize].singles[place as usize];
            let key = K::of_draw(
                id,
                layer,
                single.material,
                single.command.mesh,
                single.depth,
            );
            B::__add(recorder, fits(key)?, WorldCommand::Single(single.command))?;
        }
        Ok(self.gatherings.iter().map(Gathering::len).sum())
    }
}
