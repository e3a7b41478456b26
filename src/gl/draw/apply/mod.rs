//! Checks the state that a draw wants, and hands what changed to the driver.

mod sampling;
mod storage;

use self::sampling::{change_levels, misfit};
use self::storage::{bind_storage, wrong_kind};
use crate::gl::driver::Feature;
use crate::gl::error::{Error, Result, error};
use crate::gl::parts::Parts;
use crate::gl::{Backend, BlendState, Format, Program, Rect, Target};

impl Backend {
    /// Its GL calls are queued, so they must all go through the driver's `set!` or `call!`.
    #[inline]
    pub(super) fn apply(&mut self, changed: Parts) -> Result {
        if changed.has(Parts::VIEWPORT | Parts::SCISSOR) {
            self.apply_target(changed)?;
        }
        if changed.has(Parts::RENDER) {
            if !self.driver.caps.float_blending {
                self.check_float_blending()?;
            }
            self.driver.set_render_state(&self.layers.wanted.render)?;
        }
        self.apply_program(changed, None)?;
        if self.validation {
            if changed.has(Parts::RENDER | Parts::PROGRAM) {
                self.check_state_has_effect();
            }
            self.check_feedback()
        } else {
            Ok(())
        }
    }

    pub(in crate::gl) fn pass_target(&self) -> Result<Target> {
        self.layers.target.ok_or_else(|| {
            error!(
                MissingPass,
                "no pass has begun; give a `BeginPass` a lower key, and sort before submitting"
            )
        })
    }

    /// GL would drop a draw that blends into 32-bit floats, and not say which.
    #[inline(never)]
    fn check_float_blending(&self) -> Result {
        let (target, state) = (self.pass_target()?, &self.layers.wanted.render);
        for (index, color) in self
            .resources
            .targets
            .get(target.0)?
            .colors
            .iter()
            .enumerate()
        {
            if matches!(color.format, Format::R32F | Format::Rg32F | Format::Rgba32F) {
                let own = self.driver.tables.blends.get(state.extras);
                if own.and_then(|own| own[index]).unwrap_or(state.blend) != BlendState::OFF {
                    return self.driver.caps.require(Feature::FloatBlending);
                }
            }
        }
        Ok(())
    }

    fn apply_target(&mut self, changed: Parts) -> Result {
        let target = self.resources.targets.get(self.pass_target()?.0)?;
        if changed.has(Parts::STALE) {
            target.check(&self.resources.textures)?;
            self.driver
                .draw_to(target.framebuffer.as_ref(), target.is_srgb());
            self.driver.set_clip_depth(self.pass.zero_to_one)?;
            self.driver.bind_filler();
            self.visible = !target.is_empty();
        }
        let viewport = self
            .layers
            .wanted
            .viewport
            .unwrap_or(Rect::of_size(target.size));
        self.check_target_size([viewport.width, viewport.height])?;
        self.driver.set_viewport(viewport);
        self.driver.set_scissor(
            self.layers
                .wanted
                .scissor
                .map(|scissor| scissor.clipped(target.size)),
        );
        Ok(())
    }

    /// A dispatch brings its own program.
    #[inline(always)]
    fn apply_program(&mut self, changed: Parts, dispatched: Option<Program>) -> Result {
        let (wanted, driver) = (&self.layers.wanted, &mut self.driver);
        let Some(program) = dispatched.or(wanted.program) else {
            return Err(self.missing_program());
        };
        let program = self.resources.programs.get_mut(program.0)?;
        let mut bindings = changed & program.needs;
        if changed.has(Parts::PROGRAM) {
            if program.is_compute != dispatched.is_some() {
                return Err(wrong_kind(program));
            }
            driver.use_program(&program.object);
            driver.set_clip_distances(program.clip_distances);
            bindings = program.needs;
        }
        if changed.has(Parts::PROGRAM | Parts::CONSTANTS) {
            program
                .constants
                .set(driver, wanted.constants(), &program.label)?;
        }
        if program.storage.is_some() {
            let pools = (
                &self.resources.buffers,
                &self.resources.textures,
                &self.resources.samplers,
            );
            bind_storage(
                driver,
                program,
                wanted,
                pools,
                self.resources.timeline.open(),
            )?;
            // It may have borrowed a texture unit.
            bindings = program.needs;
        }
        let missing = |what: &str, index: usize| {
            error!(
                MissingBinding,
                "program `{}` reads {what} {index}, and nothing is bound there; bind it in the material, the pass or the draw",
                program.label
            )
        };
        for slot in bindings.slots() {
            let view = wanted.slots.uniforms[slot].ok_or_else(|| missing("uniform slot", slot))?;
            let span = self
                .resources
                .buffers
                .source(view, self.resources.timeline.open())?;
            driver.bind_uniforms(slot, span, program.block_sizes[slot])?;
        }
        for unit in bindings.units() {
            let (texture, sampler) =
                wanted.slots.textures[unit].ok_or_else(|| missing("texture unit", unit))?;
            let (texture, sampler) = (
                self.resources.textures.get(texture.0)?,
                self.resources.samplers.get(sampler.0)?,
            );
            if let Some(fault) = program.samplers[unit]
                .and_then(|declared| misfit(declared, texture, sampler, &driver.caps))
            {
                return Err(error!(
                    LayoutMismatch,
                    "texture unit {unit} does not fit program `{}`: {fault}", program.label
                ));
            }
            if texture.shown.get() != sampler.levels {
                self.resources.levels_hidden = true;
                let (bound, all) = ((unit, texture, sampler), (&wanted.slots, program.needs));
                change_levels(driver, bound, all, &self.resources.samplers)?;
            }
            driver.bind_texture(unit, texture);
            driver.bind_sampler(unit, &sampler.object);
        }
        Ok(())
    }

    #[cold]
    fn missing_program(&self) -> Error {
        match self.layers.wanted.material {
            Some(name) => self.resources.materials.missing(name).into(),
            None => error!(
                MissingMaterial,
                "the draw has no material; put one in its key, or add `UseMaterial`"
            ),
        }
    }
}
