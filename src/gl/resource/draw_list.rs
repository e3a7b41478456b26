//! Lists of draws whose instance counts the GPU chooses.

use super::buffer::BufferView;
use super::clamp::{Clamp, Commands, Counts, MAX_COMMANDS};
use super::sealed::Delete;
use crate::gl::driver::{DrawArgs, Feature};
use crate::gl::error::{Error, Result, ensure};
use crate::gl::geometry::Items;
use crate::gl::handle::{BackendId, Handle, Pool};
use crate::gl::{Backend, Draw};
use alloc::vec::Vec;
use core::ops::Range;

/// A handle to draws that stay on the GPU, or to some of them, from [`Backend::create_draw_list`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DrawList {
    pub(in crate::gl) handle: Handle,
    start: u32,
    end: u32,
}

impl DrawList {
    /// Some of the whole list's draws, such as those of one material.
    #[must_use]
    pub const fn part(self, draws: Range<u32>) -> Self {
        Self {
            start: draws.start,
            end: draws.end,
            ..self
        }
    }

    /// The draws that this handle names.
    pub const fn draws(self) -> Range<u32> {
        self.start..self.end
    }
}

impl Delete for DrawList {
    fn delete(self, backend: &mut Backend) -> Result {
        backend.resources.lists.pool.remove(self.handle).map(drop)
    }
}

/// All that the commands of a list depend on, beyond its draws.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::gl) struct Conditions {
    pub mesh_changes: u64,
    /// Whether the program could tell where a mesh lies.
    pub sees_place: bool,
    pub vertices: Option<Items>,
}

/// Neighbours in a list that read the same buffers, or that share a fault.
pub(in crate::gl) struct ListRun {
    pub draws: Range<u32>,
    /// One of them that shows something, which stands for all.
    pub leader: Result<Draw, Error>,
}

/// What checking a list's draws has found.
#[derive(Default)]
pub(in crate::gl) struct Plan {
    /// None if it must be made anew.
    pub conditions: Option<Conditions>,
    pub runs: Vec<ListRun>,
    /// For each draw. One that shows nothing has no elements.
    pub args: Vec<DrawArgs>,
}

pub(in crate::gl) struct ListRecord {
    pub draws: Vec<Draw>,
    pub plan: Plan,
    pub commands: Commands,
    /// What the commands' limits hold.
    limits: Vec<DrawArgs>,
}

pub(in crate::gl) struct DrawLists {
    pub pool: Pool<ListRecord>,
    pub mesh_changes: u64,
}

impl DrawLists {
    pub fn new(backend: BackendId) -> Self {
        Self {
            pool: Pool::new("draw list", backend),
            mesh_changes: 0,
        }
    }

    /// A mesh is about to go or to get other indices, and others may move.
    pub fn notice_mesh_change(&mut self) {
        self.mesh_changes += 1;
    }

    /// The list, if it has the draws that the handle names.
    pub fn get(&self, list: DrawList) -> Result<&ListRecord> {
        let record = self.pool.get(list.handle)?;
        let (DrawList { start, end, .. }, len) = (list, record.draws.len());
        ensure!(
            start <= end && end as usize <= len,
            OutOfRange,
            "draws {start}..{end} lie outside a list of {len}"
        );
        Ok(record)
    }
}

/// The command of a draw that shows nothing. It keeps its count, for when it does again.
pub(in crate::gl) fn idle(draw: &Draw) -> DrawArgs {
    DrawArgs {
        instances: draw.instance_count,
        ..DrawArgs::default()
    }
}

impl Backend {
    /// Keeps draws on the GPU, for [`DrawIndirect`](crate::gl::DrawIndirect). Each draws all its
    /// instances until [`LoadCounts`](crate::gl::LoadCounts) gives it fewer, and never more.
    ///
    /// Neighbours share a call if their meshes do, and their instances lie in one buffer. Needs
    /// [`Capabilities::compute`](crate::gl::Capabilities::compute).
    pub fn create_draw_list(&mut self, draws: &[Draw]) -> Result<DrawList> {
        self.settle()?;
        self.driver.caps.require(Feature::Compute)?;
        let block = self.driver.compute_limits()?.max_storage_block_size;
        let most = MAX_COMMANDS.min(block / size_of::<DrawArgs>() as u32);
        ensure!(
            draws.len() <= most as usize,
            LimitExceeded,
            "a list has at most {most} draws, not {}",
            draws.len()
        );
        for draw in draws {
            self.resources.geometry.get(draw.mesh.handle)?;
            // One draw stands for its run, which would miss a stream's frame going stale.
            if let Some(items) = draw.instances {
                self.resources.buffers.destination(items.view)?;
            }
        }
        let limits: Vec<DrawArgs> = draws.iter().map(idle).collect();
        let [width, counted] = [
            size_of::<DrawArgs>(),
            core::mem::offset_of!(DrawArgs, instances),
        ]
        .map(|bytes| bytes as u32 / 4);
        let commands = Commands::new(
            &mut self.driver,
            bytemuck::cast_slice(&limits),
            width,
            counted,
        )?;
        let record = ListRecord {
            draws: draws.to_vec(),
            plan: Plan::default(),
            commands,
            limits,
        };
        Ok(DrawList {
            handle: self.resources.lists.pool.insert(record)?,
            start: 0,
            end: draws.len() as u32,
        })
    }

    pub(in crate::gl) fn load_counts(&mut self, list: DrawList, counts: BufferView) -> Result {
        self.interrupt()?;
        let (resources, driver) = (&mut self.resources, &mut self.driver);
        let record = resources.lists.get(list)?;
        let span = resources
            .buffers
            .source(counts, resources.timeline.open())?;
        let (given, len) = (counts.bytes.div_ceil(counts.stride), list.end - list.start);
        ensure!(
            given == len,
            SizeMismatch,
            "{given} counts were given for {len} draws; slice the buffer, or take a part of the list"
        );
        let counts = Counts::new(driver, counts, span)?;
        Clamp::get(&mut resources.clamp, driver)?.run(
            driver,
            &record.commands,
            list.draws(),
            counts,
        )
    }

    /// Gives a list other commands, which keep their counts.
    pub(in crate::gl) fn rewrite_commands(
        &mut self,
        list: Handle,
        limits: Vec<DrawArgs>,
    ) -> Result {
        let bytes: &[u8] = bytemuck::cast_slice(&limits);
        if bytes == bytemuck::cast_slice::<_, u8>(&self.resources.lists.pool.get(list)?.limits) {
            return Ok(());
        }
        self.settle()?;
        let (resources, driver) = (&mut self.resources, &mut self.driver);
        let record = resources.lists.pool.get_mut(list)?;
        let (commands, all) = (&record.commands, 0..limits.len() as u32);
        // Until it has succeeded, the buffers may hold either.
        record.limits.clear();
        driver.write_buffer(commands.limits.whole(), bytes)?;
        Clamp::get(&mut resources.clamp, driver)?.run(
            driver,
            commands,
            all,
            Counts::of(commands),
        )?;
        driver.check().map(|()| record.limits = limits)
    }
}
