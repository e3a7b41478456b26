//! Checks and binds the textures that a draw samples.

use super::state_stack::{DrawState, Pass};
use crate::gl::Capabilities;
use crate::gl::driver::{GlTexture, LevelRange, Op, OpList, SamplerType};
use crate::gl::error::{Error, Result, ensure, error};
use crate::gl::format::Texel;
use crate::gl::objects::{Attached, Objects, ProgramRecord, SamplerRecord};

#[inline(always)]
pub fn bind_texture(
    ops: &mut OpList,
    objects: &Objects,
    caps: &Capabilities,
    program: &ProgramRecord,
    wanted: &DrawState,
    unit: usize,
) -> Result {
    let bound = wanted.slots.textures[unit];
    let (texture, sampler) = bound.ok_or_else(|| program.missing_binding("texture unit", unit))?;
    let naming = move |error: Error| {
        error.naming([
            objects.textures.named(texture),
            objects.samplers.named(sampler.0),
        ])
    };
    let texture = objects.textures.get(texture)?;
    let sampler = objects.samplers.get(sampler.0)?;
    let declared = program.samplers[unit];
    if let Some(fault) = declared.and_then(|declared| mismatch(declared, texture, sampler, caps)) {
        return Err(naming(error!(
            LayoutMismatch,
            "texture unit {unit} does not fit program `{}`: {fault}", program.label
        )));
    }
    if texture.shown_levels() != sampler.levels {
        check_levels(objects, program, wanted, (unit, texture, sampler.levels)).map_err(naming)?;
        show_levels(ops, objects, unit, texture, sampler.levels);
    }
    let (unit, kind) = (unit as u8, texture.shape.kind);
    ops.push(Op::BindTexture(unit, kind, texture.object.reference()));
    ops.push(Op::BindSampler(unit, sampler.object.reference()));
    Ok(())
}

/// What keeps a shader's sampler from reading a texture through a sampler object, if anything.
#[inline]
fn mismatch(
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
    } else if !caps.float_filtering && sampler.filters && format.has_32_bit_floats() {
        "this driver cannot filter 32-bit floats"
    } else {
        return None;
    })
}

/// Checks that the texture of `unit` can be limited to these levels for the whole draw.
#[cold]
fn check_levels(
    objects: &Objects,
    program: &ProgramRecord,
    wanted: &DrawState,
    (unit, texture, levels): (usize, &GlTexture, LevelRange),
) -> Result {
    let (first, count, units) = (levels.0, texture.shape.levels(), &wanted.slots.textures);
    ensure!(
        u32::from(first) < count,
        OutOfRange,
        "the sampler of texture unit {unit} starts at level {first}, outside a texture of {count} levels"
    );
    let handle = units[unit].map(|(texture, _)| texture);
    for other in program.needs.units() {
        if let Some((_, theirs)) = units[other].filter(|bound| Some(bound.0) == handle) {
            ensure!(
                objects.samplers.get(theirs.0)?.levels == levels,
                InvalidUse,
                "texture units {unit} and {other} ask for different levels of one texture, and GL keeps one range for it"
            );
        }
    }
    Ok(())
}

/// Binds a texture to `unit`, and limits it to `levels`.
#[cold]
pub fn show_levels(
    ops: &mut OpList,
    objects: &Objects,
    unit: usize,
    texture: &GlTexture,
    levels: LevelRange,
) {
    objects.textures.note_hidden_levels();
    let (kind, object) = (texture.shape.kind, texture.object.reference());
    let changed = texture.change_shown_levels(levels);
    ops.push(Op::ShowLevels(unit as u8, kind, object, changed));
}

/// Checks that the draw samples no image that it also writes.
pub fn check_feedback(objects: &Objects, wanted: &DrawState, pass: Pass) -> Result {
    let Some(program) = wanted.program else {
        return Ok(());
    };
    let target = objects.targets.get(pass.target)?;
    let depth = target.depth.iter().filter(|_| wanted.render.depth.write);
    for image in (target.colors.iter().chain(depth)).filter_map(Attached::image) {
        let units = objects.programs.get(program.0)?.needs.units();
        for (unit, (texture, sampler)) in
            units.filter_map(|unit| Some((unit, wanted.slots.textures[unit]?)))
        {
            if texture == image.texture && objects.samplers.get(sampler.0)?.reaches(image.level) {
                let error = error!(
                    FeedbackLoop,
                    "texture unit {unit} samples level {} of a texture, which the pass draws to; begin another pass first, or choose other levels with `SamplerDesc::levels`",
                    image.level
                );
                return Err(error.naming([objects.textures.named(texture)]));
            }
        }
    }
    Ok(())
}
