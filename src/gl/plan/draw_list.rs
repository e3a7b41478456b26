//! Plans the draws of a [`DrawList`], whose instance counts only the GPU knows.
//!
//! Each of its draws is checked as a [`Draw`] is, once, and again when a mesh has changed. In
//! between, only the first draw of each run is checked, and stands for the others.

use super::planner::Planner;
use super::run::Sharing;
use super::sources::Refusal;
use crate::batch::DrawArgs;
use crate::gl::driver::{Op, OpList};
use crate::gl::error::{ErrorKind, Result};
use crate::gl::handle::Handle;
use crate::gl::objects::{CheckedList, ListConditions, ListRun, Objects, empty_command};
use crate::gl::{ConstantType, Draw, DrawList};
use alloc::vec::Vec;
use core::ops::Range;

/// What checking a list gives.
pub enum ListCheck {
    /// The result, and the indirect command of each draw.
    Checked(CheckedList, Vec<DrawArgs>),
    /// These meshes need their plain indices first.
    NeedsPlainIndices(Vec<Handle>),
}

impl Planner {
    /// Checks every draw of the whole list, unless that has been done under the present conditions.
    /// The state must be up to date.
    pub fn check_list(&self, objects: &Objects, list: DrawList) -> Result<Option<ListCheck>> {
        let record = objects.lists.get(list)?;
        let Some(checker) = self.checker(objects)?.filter(|_| !list.draws().is_empty()) else {
            return Ok(None);
        };
        let conditions = ListConditions {
            mesh_changes: objects.geometry.changes(),
            reads_draw_builtins: checker.program.inputs.reads_draw_builtins,
            vertices: checker.wanted.vertices,
        };
        if record.checked.conditions == Some(conditions) {
            return Ok(None);
        }
        let mut checked = CheckedList::under(conditions);
        let (mut commands, mut lacking, mut last_input) = (Vec::new(), Vec::new(), None);
        for (index, draw) in (0..).zip(&record.draws) {
            let (mut args, mut command) = (empty_command(draw), empty_command(draw));
            let first = match checker.check(draw, draw.instances.map(Into::into)) {
                Ok(Some(found)) => {
                    let input = self.run_input_of(&checker, &found, Sharing::Instances);
                    (args, command) = (found.args, input.indirect_command(found.args, self.caps()));
                    (last_input.replace(input) != Some(input)).then_some(Ok(*draw))
                }
                Ok(None) => None,
                Err(Refusal::NeedsPlainIndices(mesh)) => {
                    lacking.push(mesh);
                    None
                }
                Err(Refusal::Failed(failure)) => {
                    let error = failure.into_error();
                    last_input = None;
                    // The draw reads a stream, which may yet be committed.
                    if error.kind() == ErrorKind::InvalidUse {
                        checked.conditions = None;
                    }
                    Some(Err(error))
                }
            };
            match (first, checked.runs.last_mut()) {
                (Some(first), _) => checked.runs.push(ListRun {
                    draws: index..index + 1,
                    first,
                }),
                (None, Some(run)) if last_input.is_some() => run.draws.end = index + 1,
                (None, _) => {}
            }
            checked.args.push(args);
            commands.push(command);
        }
        Ok(Some(match lacking.is_empty() {
            true => ListCheck::Checked(checked, commands),
            false => ListCheck::NeedsPlainIndices(lacking),
        }))
    }

    /// The numbers of the checked runs that `list` has draws in. None show on an empty target.
    pub fn runs_of(&self, objects: &Objects, list: DrawList) -> Result<Range<usize>> {
        let (runs, part) = (&objects.lists.get(list)?.checked.runs, list.draws());
        if part.is_empty() || self.checker(objects)?.is_none() {
            return Ok(0..0);
        }
        let first = runs.partition_point(|run| run.draws.end <= part.start);
        Ok(first..runs.partition_point(|run| run.draws.start < part.end))
    }

    /// Plans the draws of `list` that lie in one of its checked runs.
    pub fn draw_list_run(
        &mut self,
        objects: &Objects,
        list: DrawList,
        run: usize,
    ) -> Result<(), Refusal> {
        let record = objects.lists.get(list)?;
        let (ListRun { draws, first }, part) = (&record.checked.runs[run], list.draws());
        let first: Draw = first.clone()?;
        if self.check_draw(objects, &first)?.is_none() {
            return Ok(());
        }
        let draws = draws.start.max(part.start) as usize..draws.end.min(part.end) as usize;
        let [offset, len] =
            [draws.start, draws.len()].map(|it| (it * size_of::<DrawArgs>()) as u64);
        let mut commands = record.commands.clamped.span(offset, len)?.range();
        self.batches().count_indirect(draws.len() as u64);
        let program = self.state.program();
        let inputs = &objects.programs.get(program.0)?.inputs;
        let shares = self.caps.multi_draw && self.instancing && !inputs.reads_draw_builtins;
        let args = &record.checked.args[draws.clone()];
        let calls = if shares {
            1
        } else {
            args.iter().filter(|draw| draw.count > 0).count() as u64
        };
        self.end_run();
        self.note_draw(objects, None, false);
        if calls > 0 {
            let cause = self.calls.count(calls, self.unshared_cause);
            if let Some(capture) = self.batches.capture() {
                capture.issue_indirect(args.len() as u64, calls, cause);
            }
        }
        // `gl_DrawID` counts from the command's first draw, through all the calls that it takes.
        let number_from = |ops: &mut OpList, draw: usize| {
            if let Some(location) = &inputs.first_draw {
                ops.set_uniform(location, ConstantType::Int, &[draw as u32 - part.start]);
            }
        };
        self.in_debug_group(|Self { ops, .. }| {
            if shares {
                number_from(ops, draws.start);
                ops.push(Op::MultiDrawIndirect(commands));
            }
            for (number, draw) in draws.zip(args).filter(|_| !shares) {
                let command = commands.split_off(size_of::<DrawArgs>());
                if draw.count > 0 {
                    number_from(ops, number);
                    ops.push(Op::DrawIndirect(command, draw.base_instance));
                }
            }
            number_from(ops, part.start as usize);
        });
        if self.validation {
            self.ops.check_errors(self.site);
        }
        Ok(())
    }
}
