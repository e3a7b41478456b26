//! Checks and binds the storage blocks and images of a draw or a dispatch.

use crate::gl::draw::layers::DrawState;
use crate::gl::driver::{Driver, Epoch, GlTexture, ImageType, LevelRange, Span, TextureKind};
use crate::gl::error::{Error, Result, ensure, error};
use crate::gl::handle::Pool;
use crate::gl::parts::Parts;
use crate::gl::resource::{buffer::BufferRecord, program::ProgramRecord, sampler::SamplerRecord};
use crate::gl::{Backend, Program, TextureImage};

type Pools<'a> = (
    &'a Pool<BufferRecord>,
    &'a Pool<GlTexture>,
    &'a Pool<SamplerRecord>,
);

#[cold]
pub fn wrong_kind(program: &ProgramRecord) -> Error {
    let fault = match program.is_compute {
        true => "a compute program, which only a `Dispatch` runs",
        false => "no compute program; see `ProgramDesc::compute`",
    };
    error!(InvalidUse, "program `{}` is {fault}", program.label)
}

/// It may change what texture unit 0 holds.
#[inline(never)]
pub fn bind_storage(
    driver: &mut Driver,
    program: &ProgramRecord,
    wanted: &DrawState,
    (buffers, textures, samplers): Pools<'_>,
    now: Epoch,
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
        let span = buffers.source(view, now)?;
        check_block(driver, block.slot, span, block.needs.filled)?;
        driver.bind_storage(block.binding, span, block.needs.padded);
    }
    for used in &storage.images {
        let unit = used.slot;
        let image = wanted.images[unit].ok_or_else(|| missing("image unit", unit, "BindImage"))?;
        let (texture, level) = (textures.get(image.texture.0)?, image.level);
        texture.shape.image_size(image.layer, level)?;
        if let Some(fault) = misfit(used.needs, texture, image) {
            return Err(error!(
                LayoutMismatch,
                "image unit {unit} does not fit program `{label}`: {fault}"
            ));
        }
        // GL hides a level from images too.
        let shows = |LevelRange(first, last)| (first.into()..=last.into()).contains(&level);
        for other in program.needs.units() {
            if let Some((_, sampler)) =
                wanted.slots.textures[other].filter(|bound| bound.0 == image.texture)
            {
                ensure!(
                    shows(samplers.get(sampler.0)?.levels),
                    InvalidUse,
                    "the sampler of texture unit {other} hides level {level} from image unit {unit}; read through an image, or let it show that level"
                );
            }
        }
        if !shows(texture.shown.get()) {
            driver.show_levels(0, texture, LevelRange::ALL);
        }
        let layer = (used.needs.kind == TextureKind::Flat).then_some(image.layer);
        driver.bind_image(used.binding, texture, level, layer);
    }
    Ok(())
}

fn check_block(driver: &Driver, slot: usize, span: Span<'_>, size: u32) -> Result {
    let limits = driver.compute_limits()?;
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
fn misfit(declared: ImageType, texture: &GlTexture, image: TextureImage) -> Option<&'static str> {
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

impl Backend {
    /// Puts a compute program in use, with all that it reads. Nothing may be pending, and the next
    /// draw must set its state afresh.
    pub(in crate::gl) fn apply_for_dispatch(&mut self, program: Program) -> Result {
        self.driver.bind_filler();
        self.apply_program(Parts::ALL, Some(program))
    }
}
