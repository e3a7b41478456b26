//! Drawing a [`DrawList`].
//!
//! Each of its draws is checked as a [`Draw`](crate::gl::Draw) is, once, and again when a mesh has
//! changed. In between, one draw of each run stands for the others.

use super::run::Signature;
use crate::gl::driver::{DrawArgs, RunKind, Sharing};
use crate::gl::error::{ErrorKind, Result};
use crate::gl::resource::draw_list::{Conditions, ListRun, Plan, idle};
use crate::gl::stats::BatchEnd;
use crate::gl::{Backend, Draw, DrawList};
use alloc::vec::Vec;
use core::ops::Range;

impl Backend {
    pub(in crate::gl) fn draw_list(&mut self, list: DrawList) -> Result {
        self.driver.stats.draws_recorded += 1;
        self.end_batch(BatchEnd::Command);
        let drawn = self.draw_runs(list);
        self.issue();
        drawn
    }

    fn draw_runs(&mut self, list: DrawList) -> Result {
        self.prepare()?;
        let (lists, part) = (&self.resources.lists, list.draws());
        let planned = lists.get(list)?.plan.conditions;
        let Some(program) = self
            .pending
            .program
            .filter(|_| self.visible && !part.is_empty())
        else {
            return Ok(());
        };
        let conditions = Conditions {
            mesh_changes: lists.mesh_changes,
            sees_place: self.resources.programs.get(program.0)?.inputs.sees_place,
            vertices: self.pending.vertices,
        };
        if planned != Some(conditions) {
            self.plan(list, conditions)?;
        }
        let runs = &self.resources.lists.get(list)?.plan.runs;
        let first = runs.partition_point(|run| run.draws.end <= part.start);
        for index in first..runs.partition_point(|run| run.draws.start < part.end) {
            let ListRun { draws, leader } = &self.resources.lists.get(list)?.plan.runs[index];
            let draws = draws.start.max(part.start)..draws.end.min(part.end);
            let drawn = leader
                .clone()
                .and_then(|leader| self.draw_run(list, &leader, draws));
            if let Err(error) = drawn {
                self.driver.alive()?;
                self.report(error, self.site);
            }
        }
        Ok(())
    }

    /// Checks every draw of the whole list, and brings its commands up to date.
    #[cold]
    fn plan(&mut self, list: DrawList, conditions: Conditions) -> Result {
        let record = self.resources.lists.pool.get_mut(list.handle)?;
        record.plan = Plan::default();
        let (len, mut plan) = (record.draws.len() as u32, Plan::default());
        plan.conditions = Some(conditions);
        let (mut commands, mut last) = (Vec::new(), None);
        for index in 0..len {
            let draw = self.resources.lists.get(list)?.draws[index as usize];
            let (mut args, mut command) = (idle(&draw), idle(&draw));
            self.prepare()?;
            let leader = match (self.aim_at(&draw, None), self.aimed()) {
                (Ok(Some(found)), Some((signature, kind))) => {
                    (args, command) = (found, self.driver.indirect_command(&kind, found));
                    (last.replace(signature) != Some(signature)).then_some(Ok(draw))
                }
                (Ok(_), _) => None,
                (Err(error), _) => {
                    last = None;
                    // Memory may come back, and a stream may be committed.
                    if matches!(error.kind(), ErrorKind::OutOfMemory | ErrorKind::InvalidUse) {
                        plan.conditions = None;
                    }
                    Some(Err(error))
                }
            };
            match (leader, plan.runs.last_mut()) {
                (Some(leader), _) => plan.runs.push(ListRun {
                    draws: index..index + 1,
                    leader,
                }),
                (None, Some(run)) if last.is_some() => run.draws.end = index + 1,
                (None, _) => {}
            }
            plan.args.push(args);
            commands.push(command);
        }
        self.rewrite_commands(list.handle, commands)?;
        self.resources.lists.pool.get_mut(list.handle)?.plan = plan;
        Ok(())
    }

    fn aimed(&self) -> Option<(Signature, RunKind)> {
        self.pending.run.aim.zip(self.driver.run_kind())
    }

    fn draw_run(&mut self, list: DrawList, leader: &Draw, draws: Range<u32>) -> Result {
        self.prepare()?;
        let shows = self.aim_at_draw(leader)?.is_some();
        self.issue();
        self.driver.still_current()?;
        // If the queue was dropped, so was the aim, and the error has been reported.
        let Some((signature, kind)) = self.aimed().filter(|_| shows) else {
            return Ok(());
        };
        let record = self.resources.lists.get(list)?;
        let [offset, len] =
            [draws.start as usize, draws.len()].map(|count| (count * size_of::<DrawArgs>()) as u64);
        let commands = record.commands.clamped.span(offset, len)?;
        let args = &record.plan.args[draws.start as usize..draws.end as usize];
        self.driver.stats.draws_issued += args.len() as u64;
        let share = signature.sharing == Sharing::All;
        // SAFETY: under these conditions `plan` found that each of the draws has its leader's
        // buffers and lies within them, and wrote their commands. Only the clamp has changed those.
        unsafe { self.driver.draw_commands(&kind, commands, args, share) };
        Ok(())
    }
}
