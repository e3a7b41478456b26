//! What the planner holds, and the first step of every draw: bringing its state up to date.

use super::bind::StateChange;
use super::mistakes::{unused_depth, unused_state};
use super::run::{JoinableRun, RunInput};
use super::sampling::check_feedback;
use super::sources::{InstanceData, InstanceSource};
use super::state_stack::StateStack;
use crate::Site;
use crate::backend::BatchEnd;
use crate::batch::Batches;
use crate::gl::driver::OpList;
use crate::gl::error::Result;
use crate::gl::objects::Objects;
use crate::gl::state_mask::StateMask;
use crate::gl::warning::Warning;
use crate::gl::{Capabilities, DepthState, Program};
use crate::vertex::Layout;
use alloc::vec::Vec;
use core::mem;

/// What the planner keeps beside the open batch.
#[derive(Clone, Copy)]
pub(super) struct BatchOrigin {
    pub(super) source: InstanceSource,
    /// A command that began a batch, and is blamed if the driver refuses it.
    pub(super) site: Option<Site>,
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
    pub(super) validation: bool,
    pub(super) instancing: bool,
    pub(super) unchanged_uniforms: u64,
    pub(super) warnings: Vec<Warning>,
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
            validation: false,
            instancing: true,
            unchanged_uniforms: 0,
            warnings: Vec::new(),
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

    /// The warnings that validation has found since the last call.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        mem::take(&mut self.warnings)
    }

    /// Warns if a depth state that the user has chosen has no effect on the pass's target.
    #[cold]
    pub fn check_chosen_depth(&mut self, objects: &Objects, depth: DepthState) {
        let target = (self.state.pass()).and_then(|pass| objects.targets.get(pass.target));
        let warning = target.ok().and_then(|target| unused_depth(depth, target));
        self.warnings.extend(warning);
    }

    /// Plans the state of the next draw, and says whether any has changed. If so, the batch and the
    /// run end first.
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
        let changed = self.state.take_changes(parts);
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
        self.end_run();
        if changed.has(StateMask::PROGRAM | StateMask::VERTICES) {
            (self.run_input, self.joinable) = (None, JoinableRun::NONE);
        }
        let planned = self.plan_state(objects, changed);
        planned.inspect_err(|_| self.state.mark_stale())?;
        Ok(true)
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
        }
        if changed.has(StateMask::RENDER) {
            change.set_render_state(pass)?;
        }
        self.unchanged_uniforms += change.bind_program(None)?;
        if !self.validation {
            return Ok(());
        }
        if changed.has(StateMask::MATERIAL | StateMask::PROGRAM | StateMask::RENDER) {
            let target = objects.targets.get(pass.target)?;
            self.warnings.extend(unused_state(objects, wanted, target));
        }
        check_feedback(objects, wanted, pass)
    }

    /// Plans a compute program and all that it reads. Nothing may be pending.
    pub fn bind_compute_program(&mut self, objects: &mut Objects, program: Program) -> Result {
        self.state.mark_stale();
        let mut change = StateChange {
            wanted: self.state.wanted(),
            changed: StateMask::ALL,
            caps: &self.caps,
            objects,
            ops: &mut self.ops,
        };
        self.unchanged_uniforms += change.bind_program(Some(program))?;
        Ok(())
    }
}
