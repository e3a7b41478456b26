//! Checks the textures that a draw samples.

use crate::gl::driver::{Driver, GlTexture, SamplerType};
use crate::gl::error::{Result, ensure};
use crate::gl::format::Texel;
use crate::gl::handle::Pool;
use crate::gl::parts::Parts;
use crate::gl::resource::bindings::Slots;
use crate::gl::resource::{sampler::SamplerRecord, target::Attached};
use crate::gl::{Backend, Capabilities, Format};

/// What keeps a shader's sampler from reading a texture through a sampler object, if anything.
#[inline]
pub fn misfit(
    declared: SamplerType,
    texture: &GlTexture,
    sampler: &SamplerRecord,
    caps: &Capabilities,
) -> Option<&'static str> {
    let (format, integer) = (texture.shape.format, declared.texel != Texel::Float);
    Some(if declared.kind != texture.shape.kind {
        "the shader declares another of 2D, array, cube and 3D"
    } else if declared.texel != format.info().texel {
        "signed integer textures go with `isampler` and unsigned ones with `usampler`, and only they"
    } else if declared.compare && !sampler.compares {
        "the shader declares a shadow sampler there, and the sampler lacks `SamplerDesc::compare`"
    } else if !declared.compare && sampler.compares {
        "the sampler has `SamplerDesc::compare`, and the shader declares no shadow sampler there"
    } else if declared.compare && !format.is_depth() {
        "a shadow sampler needs a depth texture"
    } else if sampler.filters && (integer || format.is_depth() && !declared.compare) {
        // GLES reads black from these, so they are refused everywhere.
        "integers and plain depth need `SamplerDesc::NEAREST`"
    } else if integer && sampler.float_border {
        "the border of an integer texture can only be zeros"
    } else if !caps.float_filtering
        && sampler.filters
        && matches!(format, Format::R32F | Format::Rg32F | Format::Rgba32F)
    {
        "this driver cannot filter 32-bit floats"
    } else {
        return None;
    })
}

/// Makes the texture of `unit` show the levels that its sampler names. The draw reads `needs`.
#[cold]
pub fn change_levels(
    driver: &mut Driver,
    (unit, texture, sampler): (usize, &GlTexture, &SamplerRecord),
    (slots, needs): (&Slots, Parts),
    samplers: &Pool<SamplerRecord>,
) -> Result {
    let (first, count) = (sampler.levels.0, texture.shape.levels());
    ensure!(
        u32::from(first) < count,
        OutOfRange,
        "the sampler of texture unit {unit} starts at level {first}, outside a texture of {count} levels"
    );
    let handle = slots.textures[unit].map(|(texture, _)| texture);
    for other in needs.units() {
        if let Some((_, theirs)) = slots.textures[other].filter(|bound| Some(bound.0) == handle) {
            ensure!(
                samplers.get(theirs.0)?.levels == sampler.levels,
                InvalidUse,
                "texture units {unit} and {other} ask for different levels of one texture, and GL keeps one range for it"
            );
        }
    }
    driver.show_levels(unit, texture, sampler.levels);
    Ok(())
}

impl Backend {
    pub(super) fn check_feedback(&self) -> Result {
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
                ensure!(
                    texture != image.texture
                        || !resources.samplers.get(sampler.0)?.reaches(image.level),
                    FeedbackLoop,
                    "texture unit {unit} samples level {} of a texture, which the pass draws to; begin another pass first, or choose other levels with `SamplerDesc::levels`",
                    image.level
                );
            }
        }
        Ok(())
    }
}
