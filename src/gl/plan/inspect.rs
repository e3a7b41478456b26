//! What the planner does beyond planning: it looks for mistakes while validation or a capture is on,
//! tells the capture of each call, and names draws for graphics debuggers. None of it runs otherwise.

use super::mistakes::{blending, declaration_mismatches, mistyped_output, unused_state};
use super::planner::{Inspection, Planner};
use super::state_stack::Pass;
use crate::Site;
use crate::backend::CallCause;
use crate::gl::driver::{DrawMethod, Op};
use crate::gl::error::Result;
use crate::gl::objects::{DepthContents, Objects};
use crate::gl::state_mask::StateMask;
use crate::gl::warning::Warning;
use crate::gl::{Compare, DepthState, Mesh};
use alloc::{borrow::ToOwned, format, vec::Vec};
use core::iter;

/// A debug group names at most this many of its meshes.
const MAX_NAMED_MESHES: usize = 8;

impl Planner {
    /// Derives the two switches that the quick paths test. Nothing may be pending.
    pub fn update_inspection(&mut self) {
        self.inspects = self.validation || self.batches.capture().is_some();
        self.annotates = self.inspects || self.inspection.has_labels;
        self.state.mark_stale();
    }

    /// Whether it looks for mistakes.
    #[inline(always)]
    pub fn inspects(&self) -> bool {
        self.inspects
    }

    /// A material or a mesh has got a label. Nothing may be pending.
    pub fn show_labels(&mut self) {
        self.inspection.has_labels = self.caps.debug;
        self.update_inspection();
    }

    /// The warnings that it has found since the last call.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        core::mem::take(&mut self.inspection.warnings)
    }

    /// A submit begins or ends.
    pub fn reset_key_checks(&mut self) {
        self.inspection.keys.reset();
    }

    /// A command is about to run.
    #[inline(never)]
    pub fn inspect_command(&mut self, site: Site) {
        let mistake = self.inspection.keys.enter(site);
        self.inspection.warnings.extend(mistake.map(Warning::Key));
        if let Some(capture) = self.batches.capture() {
            capture.enter(site);
        }
    }

    /// A draw or a batch begins. It `merges` if its neighbours could join it.
    #[inline(always)]
    pub(super) fn note_draw(&mut self, objects: &Objects, mesh: Option<Mesh>, merges: bool) {
        if self.inspects {
            self.inspect_draw(objects, mesh, merges);
        }
    }

    #[inline(never)]
    fn inspect_draw(&mut self, objects: &Objects, mesh: Option<Mesh>, merges: bool) {
        if self.batches.draws().len() == self.assigned_draws {
            self.run_site = self.site;
        }
        let Inspection {
            keys,
            warnings,
            meshes,
            ..
        } = &mut self.inspection;
        if let Some(site) = self.site {
            let blending = blending(objects, self.state.wanted());
            let merged = mesh.filter(|_| merges).map(|mesh| mesh.0);
            warnings.extend(keys.draw(site, merged, blending).map(Warning::Key));
        }
        let handle = mesh.map(Mesh::handle);
        if let Some(capture) = self.batches.capture() {
            capture.set_mesh(handle);
        }
        if let Some(label) = handle.and_then(|mesh| objects.geometry.meshes().named(mesh).1) {
            // The last entry always names the newest mesh, whose batch may outlast the run.
            meshes.retain(|named| named != label);
            meshes.truncate(MAX_NAMED_MESHES - 1);
            meshes.push(label.into());
        }
    }

    /// A draw shows nothing, which is a mistake if its mesh could never show anything.
    #[cold]
    pub(super) fn inspect_empty_draw(&mut self, objects: &Objects, mesh: Mesh) {
        let is_empty = (objects.geometry.get(mesh.handle())).is_ok_and(|(it, _)| it.counts_nothing);
        if self.inspects && is_empty && mesh.elements().is_empty() {
            self.inspection
                .warnings
                .push(Warning::EmptyMesh(mesh.handle()));
        }
    }

    /// These parts of the state have been planned.
    #[inline(never)]
    pub(super) fn inspect_state(
        &mut self,
        objects: &Objects,
        pass: Pass,
        changed: StateMask,
    ) -> Result {
        let (wanted, warnings) = (self.state.wanted(), &mut self.inspection.warnings);
        if changed.has(StateMask::MATERIAL | StateMask::PROGRAM) {
            let label = wanted
                .material
                .and_then(|name| objects.materials.named(name.material).1);
            (label.unwrap_or_default()).clone_into(&mut self.inspection.material);
        }
        let (true, Some(program)) = (self.inspects, wanted.program) else {
            return Ok(());
        };
        let (record, target) = (
            objects.programs.get(program.0)?,
            objects.targets.get(pass.target)?,
        );
        if changed.has(StateMask::MATERIAL | StateMask::PROGRAM | StateMask::RENDER) {
            warnings.extend(unused_state(objects, wanted, target));
            warnings.extend(mistyped_output(objects, wanted, record, target));
            if let Some(capture) = self.batches.capture() {
                let material = wanted.material.map(|name| objects.materials.name(name));
                capture
                    .set_material(material.unwrap_or_else(|| format!("program {}", record.label)));
            }
        }
        if changed.has(StateMask::PROGRAM | StateMask::BUFFERS | StateMask::IMAGES) {
            declaration_mismatches(objects, wanted, (program, record), warnings);
        }
        Ok(())
    }

    /// A draw's depth state meets a depth attachment that nothing has cleared or written.
    #[cold]
    pub(super) fn check_blank_depth(&mut self, objects: &Objects, pass: Pass) -> Result {
        let DepthState { compare, write, .. } = self.state.wanted().render.depth;
        let is_mistake = match (
            objects.targets.get(pass.target)?.depth_contents.get(),
            compare,
        ) {
            (DepthContents::Written, _) | (_, Compare::Always | Compare::Never) => false,
            (DepthContents::Undefined, _) => true,
            // Reversed depth is cleared to zeros anyway.
            (DepthContents::Zeros, _) => {
                matches!(compare, Compare::Less | Compare::LessEqual | Compare::Equal)
            }
        };
        if is_mistake {
            (self.inspection.warnings)
                .extend(self.inspects.then_some(Warning::BlankDepth(pass.target)));
        } else if write {
            (objects.targets).set_depth_contents(
                &objects.textures,
                pass.target,
                DepthContents::Written,
            );
            self.has_blank_depth = false;
        }
        Ok(())
    }

    /// Writes the operation of a run of `draws`, whose `calls` have been counted.
    #[inline(never)]
    pub(super) fn write_annotated_run(
        &mut self,
        method: DrawMethod,
        draws: usize,
        calls: u64,
        cause: CallCause,
    ) {
        if let Some(capture) = self.batches.capture() {
            capture.issue(draws, calls, cause, self.unshared_cause);
        }
        self.in_debug_group(|planner| planner.ops.draw(method, draws as u32));
        if self.validation {
            self.ops.check_errors(self.run_site);
            self.run_site = self.origin.site;
        }
    }

    /// Puts the operations of a run in a debug group, if its material or its meshes have labels.
    pub(super) fn in_debug_group(&mut self, write: impl FnOnce(&mut Self)) {
        let Inspection {
            material,
            meshes,
            has_labels,
            ..
        } = &mut self.inspection;
        let is_named = *has_labels && !(material.is_empty() && meshes.is_empty());
        if is_named {
            let first = if material.is_empty() { "" } else { ": " };
            let separators = iter::once(first).chain(iter::repeat(", "));
            let listed = (separators.zip(&*meshes)).flat_map(|(separator, mesh)| [separator, mesh]);
            self.ops
                .push_group(iter::once(material.as_str()).chain(listed));
        }
        let kept = usize::from(self.batches.open_mesh().is_some());
        meshes.drain(..meshes.len().saturating_sub(kept));
        write(self);
        if is_named {
            self.ops.push(Op::PopGroup);
        }
    }
}
