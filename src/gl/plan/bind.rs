//! Checks the parts of a draw's state that have changed, and writes the operations that set them.

use super::sampling::bind_texture;
use super::state_stack::{DrawState, Pass};
use super::storage::bind_storage;
use super::tables::check_tables;
use crate::gl::driver::{Feature, Op, OpList};
use crate::gl::error::{Error, Result, error};
use crate::gl::objects::{BufferView, Objects, ProgramRecord, TargetRecord};
use crate::gl::render_state::{AttachmentTables, RenderState};
use crate::gl::state_mask::StateMask;
use crate::gl::{BlendState, Capabilities, Program, Rect};

/// One change of state, and all that planning it needs.
pub struct StateChange<'a> {
    pub wanted: &'a DrawState,
    pub changed: StateMask,
    pub caps: &'a Capabilities,
    pub objects: &'a mut Objects,
    pub ops: &'a mut OpList,
}

impl StateChange<'_> {
    /// Sets the target, the viewport and the scissor. Returns whether the target has any pixels.
    pub fn bind_target(&mut self, pass: Pass) -> Result<bool> {
        let target = self.objects.targets.get(pass.target)?;
        if self.changed.has(StateMask::STALE) {
            target.check(&self.objects.textures)?;
            self.caps.check_clip_depth(pass.zero_to_one)?;
            self.ops.push(Op::BindTarget {
                framebuffer: target.framebuffer(),
                srgb: target.is_srgb(),
                zero_to_one: pass.zero_to_one,
            });
        }
        let viewport = self.wanted.viewport.unwrap_or(Rect::of_size(target.size));
        (self.caps).check_target_size([viewport.width, viewport.height])?;
        let scissor = self.wanted.scissor.map(|rect| rect.clipped(target.size));
        self.ops.push(Op::SetViewport(viewport));
        self.ops.push(Op::SetScissor(scissor));
        Ok(!target.is_empty())
    }

    #[inline]
    pub fn set_render_state(&mut self, pass: Pass) -> Result {
        let (state, tables) = (&self.wanted.render, &self.objects.attachment_states);
        if !self.caps.float_blending
            && blends_floats(state, tables, self.objects.targets.get(pass.target)?)
        {
            // GL would drop the draw, and not say which.
            self.caps.require(Feature::FloatBlending)?;
        }
        if state.has_rare_state() {
            self.caps.check_render_state(state, tables)?;
        }
        self.ops.set_render_state(state);
        Ok(())
    }

    /// Sets the program and all that it reads, for a draw, or for a dispatch, which brings its own.
    /// Returns how many of its uniforms already had their values.
    #[inline(always)]
    pub fn bind_program(&mut self, dispatched: Option<Program>) -> Result<u64> {
        let (wanted, changed, objects) = (self.wanted, self.changed, &mut *self.objects);
        let Some(program) = dispatched.or(wanted.program) else {
            return Err(missing_program(wanted, objects));
        };
        let record = objects.programs.get_mut(program.0)?;
        let (mut bindings, mut unchanged) = (changed & record.needs, 0);
        if changed.has(StateMask::PROGRAM) {
            if record.is_compute != dispatched.is_some() {
                return Err(wrong_kind(record));
            }
            self.ops.push(Op::UseProgram {
                program: record.object.reference(),
                clip_distances: record.clip_distances,
            });
            bindings = record.needs;
        }
        if changed.has(StateMask::PROGRAM | StateMask::CONSTANTS) {
            unchanged = record.constants.update(
                wanted.constants(),
                &record.label,
                #[inline(always)]
                |location, kind, words| self.ops.set_uniform(location, kind, words),
            )?;
        }
        if bindings != StateMask::NONE || record.storage.is_some() {
            self.bind_resources(program, bindings)?;
        }
        Ok(unchanged)
    }

    /// Checks only that there is a program, for work that has no pixels or no work groups. What it
    /// would read is sized for nothing, and so may lack levels or items that a real draw needs.
    #[cold]
    pub fn check_program(&self, dispatched: Option<Program>) -> Result {
        let program = dispatched.or(self.wanted.program);
        let program = program.ok_or_else(|| missing_program(self.wanted, self.objects))?;
        match self.objects.programs.get(program.0)? {
            record if record.is_compute != dispatched.is_some() => Err(wrong_kind(record)),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn bind_resources(&mut self, program: Program, mut bindings: StateMask) -> Result {
        let (wanted, objects) = (self.wanted, &*self.objects);
        let program = objects.programs.get(program.0)?;
        if program.storage.is_some() {
            bind_storage(self.ops, objects, self.caps, program, wanted)?;
            // That may have bound another texture to unit 0.
            bindings = program.needs;
        }
        if !program.tables.is_empty() {
            check_tables(objects, program, wanted, bindings)?;
        }
        for slot in bindings.slots() {
            let view = wanted.slots.uniforms[slot];
            let view = view.ok_or_else(|| program.missing_binding("uniform slot", slot))?;
            let (size, alignment) = (program.block_sizes[slot], self.caps.uniform_alignment);
            let range = (objects
                .source(view)
                .and_then(|span| size.range(slot, span, alignment)))
            .map_err(|error| naming_block(error, objects, program, view))?;
            self.ops.push(Op::BindUniforms(slot as u8, range));
        }
        (bindings.units())
            .try_for_each(|unit| bind_texture(self.ops, objects, self.caps, program, wanted, unit))
    }
}

/// Whether the state blends into an attachment of 32-bit floats.
#[inline(never)]
fn blends_floats(state: &RenderState, tables: &AttachmentTables, target: &TargetRecord) -> bool {
    (target.colors.iter().enumerate()).any(|(index, color)| {
        color.format.has_32_bit_floats() && tables.blend_of(state, index) != BlendState::OFF
    })
}

#[cold]
fn missing_program(wanted: &DrawState, objects: &Objects) -> Error {
    match wanted.material {
        Some(name) => objects.materials.missing(name).into(),
        None => error!(
            MissingMaterial,
            "the draw has no material; put one in its key, or add `UseMaterial`"
        ),
    }
}

#[cold]
fn naming_block(
    error: Error,
    objects: &Objects,
    program: &ProgramRecord,
    view: BufferView,
) -> Error {
    error.naming([
        ("program", Some(&*program.label)),
        objects.buffers.named(view.handle),
    ])
}

#[cold]
fn wrong_kind(program: &ProgramRecord) -> Error {
    let fault = match program.is_compute {
        true => "a compute program, which only a `Dispatch` runs",
        false => "no compute program; see `ProgramDesc::compute`",
    };
    error!(InvalidUse, "program `{}` is {fault}", program.label)
}
