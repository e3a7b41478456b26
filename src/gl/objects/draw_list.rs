//! Lists of draws whose instance counts the GPU chooses.

use super::buffer::BufferView;
use super::clamp::{Clamp, Commands, Counts, MAX_COMMANDS};
use crate::batch::DrawArgs;
use crate::gl::Draw;
use crate::gl::driver::{Current, Span};
use crate::gl::error::{Error, Result, ensure};
use crate::gl::handle::{BackendId, Handle, Pool};
use crate::gl::objects::geometry::Items;
use alloc::vec::Vec;
use core::ops::Range;

/// A handle to draws that stay on the GPU, or to some of them, from [`Backend::create_draw_list`](crate::gl::Backend::create_draw_list).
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

/// All that the commands of a list depend on, beyond its draws.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::gl) struct ListConditions {
    pub mesh_changes: u64,
    /// Whether the program could tell where a mesh lies.
    pub reads_draw_builtins: bool,
    pub vertices: Option<Items>,
}

/// Neighbours in a list that read the same buffers, or that share a fault.
pub(in crate::gl) struct ListRun {
    pub draws: Range<u32>,
    /// The first of them that shows something, which stands for all.
    pub first: Result<Draw, Error>,
}

/// What checking a list's draws has found.
#[derive(Default)]
pub(in crate::gl) struct CheckedList {
    /// None if the draws must be checked again.
    pub conditions: Option<ListConditions>,
    pub runs: Vec<ListRun>,
    /// For each draw. One that shows nothing has no elements.
    pub args: Vec<DrawArgs>,
}

impl CheckedList {
    /// With no draws yet.
    pub fn under(conditions: ListConditions) -> Self {
        Self {
            conditions: Some(conditions),
            ..Self::default()
        }
    }
}

pub(in crate::gl) struct ListRecord {
    pub draws: Vec<Draw>,
    pub checked: CheckedList,
    pub commands: Commands,
    /// What the commands' limits hold.
    limits: Vec<DrawArgs>,
}

pub(in crate::gl) struct DrawLists {
    pool: Pool<ListRecord>,
}

impl DrawLists {
    pub fn new(backend: BackendId) -> Self {
        Self {
            pool: Pool::new("draw list", backend),
        }
    }

    /// `check` refuses a draw that no list can hold.
    pub fn create(
        &mut self,
        gl: &mut Current<'_>,
        draws: &[Draw],
        check: impl Fn(&Draw) -> Result,
    ) -> Result<DrawList> {
        let block = gl.caps.compute_limits()?.max_storage_block_size;
        let most = MAX_COMMANDS.min(block / size_of::<DrawArgs>() as u32);
        ensure!(
            draws.len() <= most as usize,
            LimitExceeded,
            "a list has at most {most} draws, not {}",
            draws.len()
        );
        draws.iter().try_for_each(check)?;
        let limits: Vec<DrawArgs> = draws.iter().map(empty_command).collect();
        let [width, counted] = [
            size_of::<DrawArgs>(),
            core::mem::offset_of!(DrawArgs, instances),
        ]
        .map(|bytes| bytes as u32 / 4);
        let handle = self.pool.insert(ListRecord {
            draws: draws.to_vec(),
            checked: CheckedList::default(),
            commands: Commands::new(gl, DrawArgs::as_bytes(&limits), width, counted)?,
            limits,
        })?;
        Ok(DrawList {
            handle,
            start: 0,
            end: draws.len() as u32,
        })
    }

    pub(super) fn delete(&mut self, list: Handle) -> Result {
        self.pool.remove(list).map(drop)
    }

    /// Gives the draws of `list` the counts in a view, whose bytes are `span`.
    pub fn load_counts(
        &self,
        gl: &mut Current<'_>,
        clamp: &mut Option<Clamp>,
        list: DrawList,
        (view, span): (BufferView, Span<'_>),
    ) -> Result {
        let record = self.get(list)?;
        let (given, len) = (view.bytes.div_ceil(view.stride), list.end - list.start);
        ensure!(
            given == len,
            SizeMismatch,
            "{given} counts were given for {len} draws; slice the buffer, or take a part of the list"
        );
        let counts = Counts::new(gl, view, span)?;
        Clamp::get(clamp, gl)?.run(gl, &record.commands, list.draws(), counts)
    }

    /// Whether the list's buffer holds these commands.
    pub fn has_commands(&self, list: DrawList, commands: &[DrawArgs]) -> Result<bool> {
        Ok(self.get(list)?.limits == commands)
    }

    /// Gives a list other commands, which keep their counts.
    pub fn rewrite_commands(
        &mut self,
        gl: &mut Current<'_>,
        clamp: &mut Option<Clamp>,
        list: DrawList,
        limits: Vec<DrawArgs>,
    ) -> Result {
        let record = self.pool.get_mut(list.handle)?;
        let (commands, all) = (&record.commands, 0..limits.len() as u32);
        // Until this has succeeded, the buffers may hold the old commands or the new.
        record.limits.clear();
        record.checked = CheckedList::default();
        gl.rewrite_buffer(commands.limits.whole(), DrawArgs::as_bytes(&limits))?;
        Clamp::get(clamp, gl)?.run(gl, commands, all, Counts::of(commands))?;
        gl.check().map(|()| record.limits = limits)
    }

    /// Keeps the result of a check, whose commands the list's buffer holds.
    pub fn set_checked(&mut self, list: DrawList, checked: CheckedList) -> Result {
        (self.pool.get_mut(list.handle)).map(|record| record.checked = checked)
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
pub(in crate::gl) fn empty_command(draw: &Draw) -> DrawArgs {
    DrawArgs::default().with_instances(0, draw.instance_count)
}
