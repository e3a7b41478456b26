//! Checks the state that a draw wants, and hands what changed to the driver.

use super::state::Parts;
use crate::gl::driver::{GlTexture, SamplerType};
use crate::gl::error::{Error, Result, ensure, error};
use crate::gl::format::Class;
use crate::gl::resource::{sampler::SamplerRecord, target::Attached};
use crate::gl::{Backend, Capabilities, Format, Rect, Target};

impl Backend {
    /// Its GL calls are queued, so they must all go through the driver's `set!` or `call!`.
    #[inline]
    pub(super) fn apply(&mut self, changed: Parts) -> Result {
        if changed.has(Parts::VIEWPORT | Parts::SCISSOR) {
            self.apply_target(changed)?;
        }
        if changed.has(Parts::RENDER) {
            self.driver.set_render_state(&self.layers.wanted.render);
        }
        self.apply_program(changed)?;
        if self.validation {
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

    fn apply_target(&mut self, changed: Parts) -> Result {
        let target = self.resources.targets.get(self.pass_target()?.0)?;
        if changed.has(Parts::STALE) {
            target.check(&self.resources.textures)?;
            self.driver
                .draw_to(target.framebuffer.as_ref(), target.is_srgb());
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

    #[inline]
    fn apply_program(&mut self, changed: Parts) -> Result {
        let (wanted, driver) = (&self.layers.wanted, &mut self.driver);
        let Some(program) = wanted.program else {
            return Err(self.missing_program());
        };
        let program = self.resources.programs.get_mut(program.0)?;
        let mut bindings = changed & program.needs;
        if changed.has(Parts::PROGRAM) {
            driver.use_program(&program.object);
            bindings = program.needs;
        }
        if changed.has(Parts::PROGRAM | Parts::CONSTANTS) {
            program
                .constants
                .set(driver, wanted.constants(), &program.label)?;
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
            driver.bind_texture(unit, texture);
            driver.bind_sampler(unit, &sampler.object);
        }
        Ok(())
    }

    #[cold]
    fn missing_program(&self) -> Error {
        match self.layers.wanted.material {
            Some(name) => self.resources.materials.missing(name),
            None => error!(
                MissingMaterial,
                "the draw has no material; put one in its key, or add `UseMaterial`"
            ),
        }
    }

    fn check_feedback(&self) -> Result {
        let (wanted, resources) = (&self.layers.wanted, &self.resources);
        let Some(program) = wanted.program else {
            return Ok(());
        };
        let target = resources.targets.get(self.pass_target()?.0)?;
        let written = target
            .colors
            .iter()
            .chain(target.depth.iter().filter(|_| wanted.render.depth.write));
        for image in written.filter_map(Attached::image) {
            let units = resources.programs.get(program.0)?.needs.units();
            for (unit, (texture, sampler)) in
                units.filter_map(|unit| Some((unit, wanted.slots.textures[unit]?)))
            {
                // A smaller level may be drawn from the largest, if the sampler reaches no other.
                let reached = image.level == 0 || resources.samplers.get(sampler.0)?.mipmaps;
                ensure!(
                    texture != image.texture || !reached,
                    FeedbackLoop,
                    "texture unit {unit} samples a texture that the pass draws to"
                );
            }
        }
        Ok(())
    }
}

fn misfit(
    declared: SamplerType,
    texture: &GlTexture,
    sampler: &SamplerRecord,
    caps: &Capabilities,
) -> Option<&'static str> {
    let format = texture.shape.format;
    [
        (
            declared.kind != texture.shape.kind,
            "the shader declares another of 2D, array and cube",
        ),
        (
            declared.integer != (format.class() == Class::Uint),
            "integer textures go with `usampler`, and only they",
        ),
        (
            declared.compare != sampler.compares,
            "comparing samplers go with shadow samplers in the shader, and only they",
        ),
        (
            declared.compare && !format.is_depth(),
            "a shadow sampler needs a depth texture",
        ),
        // GLES reads black from these, so they are refused everywhere.
        (
            sampler.filters && (declared.integer || format.is_depth() && !declared.compare),
            "integers and plain depth need `SamplerDesc::NEAREST`",
        ),
        (
            sampler.filters
                && !caps.float_filtering
                && matches!(format, Format::R32F | Format::Rg32F | Format::Rgba32F),
            "this driver cannot filter 32-bit floats",
        ),
    ]
    .into_iter()
    .find_map(|(wrong, fault)| wrong.then_some(fault))
}
