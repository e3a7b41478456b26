//! Checks and binds the storage blocks and images of a draw or a dispatch.

use super::sampling::show_levels;
use super::state_stack::DrawState;
use crate::gl::driver::{
    GlTexture, ImageBinding, ImageType, LevelRange, Op, OpList, Span, TextureKind,
};
use crate::gl::error::{Error, Result, ensure, error};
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
        let naming = |error: Error| error.naming([objects.buffers.named(view.handle)]);
        let (span, binding) = (objects.source(view).map_err(naming)?, block.binding as u8);
        check_block(caps, block.slot, span, block.needs.fixed).map_err(naming)?;
        // GL wants room for one element of an open array, but a shader that asks must get a length of 0.
        let least = match span.len() < block.needs.filled && storage.asks_length {
            true => 1,
            false => block.needs.padded,
        };
        ops.push(match span.len() {
            0 => Op::BindStorageFiller(binding, least),
            _ => Op::BindStorage(binding, span.padded_to(least)),
        });
    }
    for &(binding, size) in &storage.unused_blocks {
        ops.push(Op::BindStorageFiller(binding as u8, size));
    }
    for used in &storage.images {
        let unit = used.slot;
        let image = wanted.images[unit].ok_or_else(|| missing("image unit", unit, "BindImage"))?;
        let (texture, level) = (objects.textures.get(image.texture)?, image.level);
        let naming = |error: Error| error.naming([objects.textures.named(image.texture)]);
        texture
            .shape
            .image_size(image.layer, level)
            .map_err(naming)?;
        if let Some(fault) = mismatch(used.needs.0, texture, image) {
            return Err(naming(error!(
                LayoutMismatch,
                "image unit {unit} does not fit program `{label}`: {fault}"
            )));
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
            layer: (used.needs.0.kind == TextureKind::Flat).then_some(image.layer),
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
        len == 0 || offset.is_multiple_of(alignment),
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
