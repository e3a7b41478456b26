//! What the planner holds, and the first step of every draw: bringing its state up to date.

use super::bind::StateChange;
use super::mistakes::{declaration_mismatches, unused_depth};
use super::repetition::Repetition;
use super::run::{JoinableRun, RunInput, Sharing};
use super::sampling::check_feedback;
use super::sources::{InstanceData, InstanceSource};
use super::state_stack::StateStack;
use crate::Site;
use crate::backend::diagnostics::{CallCounter, KeyChecks};
use crate::backend::{BatchEnd, CallCause};
use crate::batch::Batches;
use crate::gl::driver::OpList;
use crate::gl::error::Result;
use crate::gl::objects::{DepthContents, Objects};
use crate::gl::state_mask::StateMask;
use crate::gl::warning::Warning;
use crate::gl::{Capabilities, DepthState, Program};
use crate::vertex::Layout;
use alloc::{string::String, vec::Vec};

/// What the planner keeps beside the open batch.
#[derive(Clone, Copy)]
pub(super) struct BatchOrigin {
    pub(super) source: InstanceSource,
    /// A command that began a batch, and is blamed if the driver refuses it.
    pub(super) site: Option<Site>,
}

/// What the planner keeps for warnings and for the names of draws.
#[derive(Default)]
pub(super) struct Inspection {
    pub warnings: Vec<Warning>,
    pub keys: KeyChecks,
    /// Whether a material or a mesh has a label, and the driver has debug groups.
    pub has_labels: bool,
    /// The label of the open run's material, which is empty if it has none, and those of its meshes.
    pub material: String,
    pub meshes: Vec<String>,
}

pub struct Planner {
    pub(super) state: StateStack,
    pub(super) batches: Batches,
    /// It is meaningful only while a batch is open.
    pub(super) origin: BatchOrigin,
    pub(super) joinable: JoinableRun,
    /// The command that is running, within a submit.
    pub(super) site: Option<Site>,
    pub(super) ops: OpList,
    /// How many of the draws belong to an operation. The others are the open run.
    pub(super) assigned_draws: usize,
    /// With validation on, the run's first command.
    pub(super) run_site: Option<Site>,
    /// Whether the target has any pixels.
    pub(super) is_visible: bool,
    /// Whether nothing had cleared or written the target's depth when it was bound.
    pub(super) has_blank_depth: bool,
    pub(super) validation: bool,
    /// Whether validation or a capture is on.
    pub(super) inspects: bool,
    /// Whether it inspects, or names draws for graphics debuggers.
    pub(super) annotates: bool,
    pub(super) instancing: bool,
    pub(super) unchanged_uniforms: u64,
    pub(super) calls: CallCounter,
    /// Why the draws of the open run need a call each, if they do.
    pub(super) unshared_cause: CallCause,
    pub(super) repetition: Repetition,
    pub(super) inspection: Inspection,
    pub(super) run_input: Option<RunInput>,
    pub(super) caps: Capabilities,
}

impl Planner {
    pub fn new(caps: Capabilities) -> Self {
        let (layout, data) = (Layout::EMPTY, InstanceData::Empty);
        Self {
            state: StateStack::default(),
            batches: Batches::default(),
            origin: BatchOrigin {
                source: InstanceSource { layout, data },
                site: None,
            },
            joinable: JoinableRun::NONE,
            site: None,
            ops: OpList::default(),
            assigned_draws: 0,
            run_site: None,
            is_visible: false,
            has_blank_depth: false,
            validation: false,
            inspects: false,
            annotates: false,
            instancing: true,
            unchanged_uniforms: 0,
            calls: CallCounter::default(),
            unshared_cause: CallCause::Mesh,
            repetition: Repetition::default(),
            inspection: Inspection::default(),
            run_input: None,
            caps,
        }
    }

    pub fn caps(&self) -> &Capabilities {
        &self.caps
    }

    #[inline(always)]
    pub fn validates(&self) -> bool {
        self.validation
    }

    pub fn set_validation(&mut self, on: bool) {
        self.validation = on;
        self.update_inspection();
    }

    /// Nothing may be pending.
    pub fn set_instancing(&mut self, on: bool) {
        self.instancing = on;
        self.batches.count_each_instance(!on);
    }

    #[inline(always)]
    pub fn state(&mut self) -> &mut StateStack {
        &mut self.state
    }

    #[inline(always)]
    pub fn batches(&mut self) -> &mut Batches {
        &mut self.batches
    }

    #[inline(always)]
    pub fn site(&self) -> Option<Site> {
        self.site
    }

    #[inline(always)]
    pub fn set_site(&mut self, site: Option<Site>) {
        self.site = site;
    }

    #[inline(always)]
    pub fn repetition(&mut self) -> &mut Repetition {
        &mut self.repetition
    }

    /// The binder has bound a pass of a material, or none.
    #[inline(always)]
    pub fn note_pass(&mut self, continues: bool) {
        self.repetition.bind(continues, || self.site);
    }

    /// Notes what keeps the next call from joining the last. Nothing but the open batch may be pending.
    #[inline]
    pub fn blame(&mut self, cause: CallCause) {
        self.calls.blame(cause);
    }

    #[inline(always)]
    fn blame_state(&mut self, differing: StateMask) {
        let alternates = differing.has(StateMask::MATERIAL) && self.repetition.is_active();
        self.calls.blame_if(alternates, CallCause::MaterialPasses);
        let of_material = match differing.has(StateMask::MATERIAL) {
            true => differing,
            false => StateMask::NONE,
        };
        (self.calls).blame_if(of_material.has(StateMask::RENDER), CallCause::MaterialState);
        (self.calls).blame_if(
            of_material.has(StateMask::TEXTURES),
            CallCause::MaterialTextures,
        );
        for (parts, cause) in [
            (StateMask::PROGRAM, CallCause::Program),
            (StateMask::MATERIAL, CallCause::Material),
            (StateMask::TEXTURES | StateMask::IMAGES, CallCause::Texture),
            (StateMask::CONSTANTS, CallCause::Constants),
            (StateMask::BUFFERS, CallCause::Uniforms),
            (StateMask::VIEWPORT | StateMask::SCISSOR, CallCause::Scissor),
            (StateMask::RENDER, CallCause::RenderState),
            (StateMask::VERTICES, CallCause::Buffers),
        ] {
            self.calls.blame_if(differing.has(parts), cause);
        }
    }

    /// Warns if a depth state that the user has chosen has no effect on the pass's target.
    #[cold]
    pub fn check_chosen_depth(&mut self, objects: &Objects, depth: DepthState) {
        let target = (self.state.pass()).and_then(|pass| objects.targets.get(pass.target));
        let warning = target.ok().and_then(|target| unused_depth(depth, target));
        self.inspection.warnings.extend(warning);
    }

    /// Plans the state of the next draw, and says whether any has changed. If so, the batch ends
    /// first, and so does the run unless GL's state stays the same.
    #[inline(always)]
    pub fn update_state(&mut self, objects: &mut Objects) -> Result<bool> {
        // With a constant mask, the compiler leaves out all that concerns the other parts.
        match self.state.is_dirty(StateMask::ALL - StateMask::PER_DRAW) {
            true => self.update_any_parts(objects),
            false => self.update_parts(objects, StateMask::PER_DRAW),
        }
    }

    #[inline(never)]
    fn update_any_parts(&mut self, objects: &mut Objects) -> Result<bool> {
        self.update_parts(objects, StateMask::ALL)
    }

    #[inline(always)]
    fn update_parts(&mut self, objects: &mut Objects, parts: StateMask) -> Result<bool> {
        let sets_constants = self.state.is_dirty(StateMask::CONSTANTS);
        let (changed, differing) = self.state.take_changes(parts);
        if sets_constants && !changed.has(StateMask::PROGRAM | StateMask::CONSTANTS) {
            self.count_repeated_constants(objects);
        }
        if changed == StateMask::NONE {
            return Ok(false);
        }
        (self.batches).end(if changed.has(StateMask::MATERIAL | StateMask::PROGRAM) {
            BatchEnd::Material
        } else if changed.has(StateMask::TEXTURES) {
            BatchEnd::Texture
        } else if changed.has(StateMask::VERTICES) {
            BatchEnd::Mesh
        } else {
            BatchEnd::State
        });
        // Materials often differ in nothing but their names, as in the passes that cast shadows.
        if changed != StateMask::MATERIAL || !self.has_multi_draw_run() {
            self.end_run();
            self.blame_state(differing);
        }
        if changed.has(StateMask::PROGRAM | StateMask::VERTICES) {
            (self.run_input, self.joinable) = (None, JoinableRun::NONE);
        }
        let planned = self.plan_state(objects, changed);
        planned.inspect_err(|_| self.state.mark_failed())?;
        Ok(true)
    }

    /// Whether the open run can take more batches with no further call.
    #[inline(always)]
    fn has_multi_draw_run(&self) -> bool {
        self.caps.multi_draw && (self.run_input).is_some_and(|run| run.sharing == Sharing::All)
    }

    fn count_repeated_constants(&mut self, objects: &Objects) {
        let program = self.state.wanted().program;
        let record = program.and_then(|program| objects.programs.get(program.0).ok());
        self.unchanged_uniforms += record.map_or(0, |record| record.constants.uniforms());
    }

    #[inline(always)]
    fn plan_state(&mut self, objects: &mut Objects, changed: StateMask) -> Result {
        let (wanted, pass) = (self.state.wanted(), self.state.pass()?);
        let mut change = StateChange {
            wanted,
            changed,
            caps: &self.caps,
            objects,
            ops: &mut self.ops,
        };
        if changed.has(StateMask::VIEWPORT | StateMask::SCISSOR) {
            self.is_visible = change.bind_target(pass)?;
            let contents = change
                .objects
                .targets
                .get(pass.target)?
                .depth_contents
                .get();
            self.has_blank_depth = contents != DepthContents::Written;
        }
        if !self.is_visible {
            return change.check_program(None);
        }
        if changed.has(StateMask::RENDER) {
            change.set_render_state(pass)?;
        }
        self.unchanged_uniforms += change.bind_program(None)?;
        if changed.has(StateMask::RENDER) && self.has_blank_depth {
            self.check_blank_depth(objects, pass)?;
        }
        if !self.annotates {
            return Ok(());
        }
        self.inspect_state(objects, pass, changed)?;
        match self.validation {
            true => check_feedback(objects, self.state.wanted(), pass),
            false => Ok(()),
        }
    }

    /// Plans a compute program, and all that it reads if it `has_work`. Nothing may be pending.
    pub fn bind_compute_program(
        &mut self,
        objects: &mut Objects,
        program: Program,
        has_work: bool,
    ) -> Result {
        self.state.mark_stale();
        let mut change = StateChange {
            wanted: self.state.wanted(),
            changed: StateMask::ALL,
            caps: &self.caps,
            objects,
            ops: &mut self.ops,
        };
        if !has_work {
            return change.check_program(Some(program));
        }
        self.unchanged_uniforms += change.bind_program(Some(program))?;
        if self.inspects {
            let (record, warnings) = (
                objects.programs.get(program.0)?,
                &mut self.inspection.warnings,
            );
            declaration_mismatches(objects, self.state.wanted(), (program, record), warnings);
        }
        Ok(())
    }
}
