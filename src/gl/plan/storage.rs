//! Checks and binds the storage blocks and images of a draw or a dispatch.

use super::sampling::show_levels;
use super::state_stack::DrawState;
use crate::gl::driver::{
    GlTexture, ImageBinding, ImageType, LevelRange, Op, OpList, Span, TextureKind,
};
use crate::gl::error::{Result, ensure, error};
use crate::gl::objects::{Objects, ProgramRecord};
use crate::gl::{Capabilities, TextureImage};

/// It may change what texture unit 0 holds.
#[inline(never)]
pub fn bind_storage(
    ops: &mut OpList,
    objects: &Objects,
    caps: &Capabilities,
    program: &ProgramRecord,
    wanted: &DrawState,
) -> Result {
    let (Some(storage), label) = (&program.storage, &program.label) else {
        return Ok(());
    };
    let missing = |what: &str, index: usize, command: &str| {
        error!(
            MissingBinding,
            "program `{label}` uses {what} {index}, and nothing is bound there; add `{command}`"
        )
    };
    for block in &storage.blocks {
        let view = wanted.slots.storage(block.slot);
        let view = view.ok_or_else(|| missing("storage slot", block.slot, "BindStorage"))?;
        let span = objects.source(view)?;
        check_block(caps, block.slot, span, block.needs.filled)?;
        let range = span.padded_to(block.needs.padded);
        ops.push(Op::BindStorage(block.binding as u8, range));
    }
    for used in &storage.images {
        let unit = used.slot;
        let image = wanted.images[unit].ok_or_else(|| missing("image unit", unit, "BindImage"))?;
        let (texture, level) = (objects.textures.get(image.texture)?, image.level);
        texture.shape.image_size(image.layer, level)?;
        if let Some(fault) = mismatch(used.needs, texture, image) {
            return Err(error!(
                LayoutMismatch,
                "image unit {unit} does not fit program `{label}`: {fault}"
            ));
        }
        // A level that a sampler hides is hidden from images too.
        let shows = |LevelRange(first, last)| (first.into()..=last.into()).contains(&level);
        for other in program.needs.units() {
            if let Some((_, sampler)) =
                wanted.slots.textures[other].filter(|bound| bound.0 == image.texture)
            {
                ensure!(
                    shows(objects.samplers.get(sampler.0)?.levels),
                    InvalidUse,
                    "the sampler of texture unit {other} hides level {level} from image unit {unit}; read through an image, or let it show that level"
                );
            }
        }
        if !shows(texture.shown_levels()) {
            show_levels(ops, objects, 0, texture, LevelRange::ALL);
        }
        let binding = ImageBinding {
            texture: texture.object.reference(),
            format: texture.shape.format.info().internal,
            level: level as u8,
            layer: (used.needs.kind == TextureKind::Flat).then_some(image.layer),
        };
        ops.push(Op::BindImage(used.binding as u8, binding));
    }
    Ok(())
}

fn check_block(caps: &Capabilities, slot: usize, span: Span<'_>, size: u32) -> Result {
    let limits = caps.compute_limits()?;
    let (offset, alignment) = (span.offset(), limits.storage_alignment);
    let (len, most) = (span.len(), limits.max_storage_block_size);
    ensure!(
        len >= size,
        LayoutMismatch,
        "the block in storage slot {slot} needs at least {size} bytes, and its buffer range has {len}"
    );
    ensure!(
        len <= most,
        LimitExceeded,
        "the {len} bytes in storage slot {slot} are past the driver's limit of {most}; slice the buffer"
    );
    ensure!(
        offset.is_multiple_of(alignment),
        Misaligned,
        "storage slot {slot} is bound at byte {offset}, which is no multiple of {alignment}"
    );
    Ok(())
}

/// What keeps a shader's image from being this part of a texture, if anything.
fn mismatch(declared: ImageType, texture: &GlTexture, image: TextureImage) -> Option<&'static str> {
    let (shape, layered) = (&texture.shape, declared.kind != TextureKind::Flat);
    Some(if !shape.storage {
        "the texture was made without `TextureDesc::storage`"
    } else if declared.texel != shape.format.info().texel {
        "signed integer textures go with `iimage` and unsigned ones with `uimage`, and only they"
    } else if layered && declared.kind != shape.kind {
        "the shader declares another of 2D, array, cube and 3D"
    } else if layered && image.layer > 0 {
        "only a 2D image takes one layer"
    } else {
        return None;
    })
}
