//! Dispatches, and lists of draws whose instance counts the GPU chooses.

use super::Backend;
use crate::backend::BatchEnd;
use crate::gl::driver::Feature;
use crate::gl::error::Result;
use crate::gl::objects::{BufferView, Clamp};
use crate::gl::plan::{Effect, Failure, ListCheck};
use crate::gl::{Draw, DrawList, Program};

/// How many work groups a dispatch has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::gl) enum WorkGroups {
    Given([u32; 3]),
    Stored(BufferView),
}

impl Backend {
    /// Keeps draws on the GPU, for [`DrawIndirect`](crate::gl::DrawIndirect). Each draws all its
    /// instances until [`LoadCounts`](crate::gl::LoadCounts) gives it fewer, and never more.
    ///
    /// Neighbours share a call if their meshes do, and their instances lie in one buffer. Needs
    /// [`Capabilities::compute`](crate::gl::Capabilities::compute).
    ///
    /// The instances cannot be in a stream. Without multi-draw, as on plain GLES 3.1, each draw
    /// takes a call.
    ///
    /// The CPU checks all of a list's draws when it is first drawn, and again after any mesh is
    /// deleted or has its indices changed. Meshes that have moved are followed, and the counts are
    /// kept. In other frames, the CPU's cost depends only on the number of calls. The draws are
    /// also checked again when the list gets different [`BindVertices`](crate::gl::BindVertices),
    /// or switches between programs that do and do not read `gl_VertexID`, so use separate lists
    /// for those cases.
    pub fn create_draw_list(&mut self, draws: &[Draw]) -> Result<DrawList> {
        self.with_checked_gl(|gl, objects| {
            objects.lists.create(gl, draws, |draw| {
                objects.geometry.get(draw.mesh.handle())?;
                // One draw stands for its run, which would miss a stream's frame going stale.
                let instances = draw
                    .instances
                    .map(|items| objects.buffers.destination(items.view));
                instances.transpose().map(drop)
            })
        })
    }

    pub(in crate::gl) fn dispatch(&mut self, program: Program, groups: WorkGroups) -> Result {
        self.planner.state().take_unused();
        if self.is_done(Effect::Dispatch) {
            return Ok(());
        }
        self.upload_tables();
        self.with_gl(|gl, objects| {
            gl.caps.require(Feature::Compute)?;
            let WorkGroups::Stored(view) = groups else {
                return Ok(());
            };
            let span = objects.buffers.source(view, objects.timeline.open())?;
            Clamp::get(&mut objects.clamp, gl)?.load_groups(gl, view, span)
        })?;
        let has_work = !matches!(groups, WorkGroups::Given(groups) if groups.contains(&0));
        let bound = (self.planner).bind_compute_program(&mut self.objects, program, has_work);
        self.with_gl(|gl, objects| {
            bound?;
            match groups {
                WorkGroups::Given(groups) if has_work => gl.dispatch(groups)?,
                WorkGroups::Given(_) => {}
                WorkGroups::Stored(_) => Clamp::get(&mut objects.clamp, gl)?.dispatch(gl),
            }
            gl.stats.dispatches += 1;
            Ok(())
        })
        .inspect(|()| self.warn_for_planner())
    }

    pub(in crate::gl) fn draw_list(&mut self, list: DrawList) -> Result {
        self.planner.batches().end(BatchEnd::Command);
        self.planner.batches().skip(1);
        let drawn = self
            .check_list(list)
            .and_then(|()| self.draw_list_runs(list));
        self.execute_plan();
        drawn.map_err(|error| self.naming_draw(error, None))
    }

    /// Brings the list's checked runs and its commands up to date.
    fn check_list(&mut self, list: DrawList) -> Result {
        loop {
            self.update_state()?;
            match self.planner.check_list(&self.objects, list)? {
                None => return Ok(()),
                Some(ListCheck::NeedsPlainIndices(meshes)) => {
                    (meshes.into_iter()).try_for_each(|mesh| self.add_plain_indices(mesh))?
                }
                Some(ListCheck::Checked(checked, commands)) => {
                    if !self.objects.lists.has_commands(list, &commands)? {
                        self.with_checked_gl(|gl, objects| {
                            (objects.lists).rewrite_commands(gl, &mut objects.clamp, list, commands)
                        })?;
                    }
                    return self.objects.lists.set_checked(list, checked);
                }
            }
        }
    }

    fn draw_list_runs(&mut self, list: DrawList) -> Result {
        for run in self.planner.runs_of(&self.objects, list)? {
            let drawn = self.plan(|it| it.planner.draw_list_run(&it.objects, list, run));
            if let Err(failure) = drawn {
                self.driver.alive()?;
                self.report_batch(Failure::Batch(failure.into_error()), (None, 1), |_| None);
            }
        }
        Ok(())
    }
}
