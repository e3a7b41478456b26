//! The sort-middle pipeline.
//!
//! Clears and clusters of triangles wait in a queue as *parts*. The front end cuts the queue into
//! consecutive *jobs*; each shades, clips and bins its parts into memory of its own, so nothing is
//! locked. In the back end each tile reads its bin of every job in turn, and so sees its triangles
//! in submitted order.

mod bins;
mod clip;
mod depth;
mod front;
mod geometry;
mod output;
mod parts;
mod pass;
mod shade;
mod tile;

use alloc::vec::Vec;

use rayon::prelude::*;

use super::simd::Cpu;
use super::{FrameStats, Target};
use front::FrontJob;
pub(super) use parts::{ClusterDraw, QueuedPart, Resources};
use parts::{Frame, PART_COST};
pub(super) use pass::{Pass, Type};

/// The queue is drawn when it holds this much work. That bounds the scratch memory of a frame of any
/// size.
const MAX_COST: usize = 1 << 19;
const _: () = assert!(MAX_COST / PART_COST <= 1 << 16, "bins count parts in a u16");
/// Less work than this is not worth handing to another thread.
const MIN_JOB_COST: usize = 2048;
const JOBS_PER_THREAD: usize = 8;
const MAX_JOBS: usize = 128;

pub(super) struct Rasteriser {
    pub cpu: Cpu,
    parts: Vec<QueuedPart>,
    cost: usize,
    jobs: Vec<FrontJob>,
}

impl Rasteriser {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            cpu,
            parts: Vec::new(),
            cost: 0,
            jobs: Vec::new(),
        }
    }

    pub fn is_full(&self) -> bool {
        self.cost >= MAX_COST
    }

    pub fn push(&mut self, part: QueuedPart) {
        self.cost += part.cost();
        self.parts.push(part);
    }

    /// Empties the queue.
    pub fn reset(&mut self, resources: &mut Resources) {
        self.cost = 0;
        for part in self.parts.drain(..) {
            if let QueuedPart::Draw(draw) = part {
                resources.pass_mut(draw.material).program.clear_constants();
            }
        }
    }

    /// Draws the queue. A job stops early if its bins grow too large; what is left then waits for
    /// another round.
    pub fn draw(&mut self, resources: &Resources, target: &mut Target, stats: &mut FrameStats) {
        let mut next = 0;
        while next < self.parts.len() {
            let frame = Frame {
                cpu: self.cpu,
                grid: target.grid,
                resources,
                parts: &self.parts,
            };
            let jobs = share_out(&mut self.jobs, frame.parts, next);
            jobs.par_iter_mut()
                .with_max_len(1)
                .for_each(|job| job.run(&frame));

            let stopped = jobs.iter().position(|job| job.stop.is_some());
            let last = stopped.unwrap_or(jobs.len() - 1);
            let jobs = &jobs[..=last];
            stats.triangles_binned += jobs.iter().map(|job| job.bins.triangles).sum::<u64>();

            let tiles = target.tiles.par_iter_mut().enumerate().with_max_len(1);
            let blocks = tiles.map(|(index, tile)| tile::draw(&frame, jobs, index, tile));
            stats.blocks_shaded += blocks.sum::<u64>();

            let Some(stop) = jobs[last].stop else { break };
            next = stop.part;
            if let QueuedPart::Draw(draw) = &mut self.parts[next] {
                draw.triangles.start += stop.triangles_done;
            }
        }
    }
}

/// Cuts `parts[first..]` into jobs of about equal cost.
fn share_out<'a>(
    jobs: &'a mut Vec<FrontJob>,
    parts: &[QueuedPart],
    first: usize,
) -> &'a mut [FrontJob] {
    let total: usize = parts[first..].iter().map(QueuedPart::cost).sum();
    let most = (rayon::current_num_threads() * JOBS_PER_THREAD).min(MAX_JOBS);
    let count = (total / MIN_JOB_COST).clamp(1, most);
    if jobs.len() < count {
        jobs.resize_with(count, FrontJob::default);
    }
    let (mut end, mut cost) = (first, 0);
    for (index, job) in jobs[..count].iter_mut().enumerate() {
        let start = end;
        while cost < total * (index + 1) / count {
            cost += parts[end].cost();
            end += 1;
        }
        job.parts = start..end;
    }
    &mut jobs[..count]
}
