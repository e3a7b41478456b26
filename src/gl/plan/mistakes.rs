//! Looks for state that does not suit its target, and for data that does not suit its shader. The draw
//! is still made, so these are warnings.

use super::state_stack::DrawState;
use crate::backend::diagnostics::Blending;
use crate::gl::objects::{Objects, ProgramRecord, TargetRecord};
use crate::gl::render_state::{PackedField, PerAttachment};
use crate::gl::warning::{BlockSlot, Warning};
use crate::gl::{BlendState, ColorMask, Compare, DepthState, Program, StencilState};
use alloc::vec::Vec;

/// The first attachment from `count` on that has a state of its own.
fn first_beyond<T>(states: Option<PerAttachment<T>>, count: usize) -> Option<usize> {
    let states = states?;
    (count..states.len()).find(|&index| states[index].is_some())
}

/// Only for a depth state that the user chose. A material's default suits targets with no depth too.
pub fn unused_depth(depth: DepthState, target: &TargetRecord) -> Option<Warning> {
    let uses_depth = depth.write || depth.compare != Compare::Always;
    (uses_depth && target.depth.is_none()).then_some(Warning::NoDepth)
}

/// The parts of the next draw's render state that its target cannot follow.
pub fn unused_state(
    objects: &Objects,
    wanted: &DrawState,
    target: &TargetRecord,
) -> impl Iterator<Item = Warning> + use<> {
    let state = &wanted.render;
    let tables = &objects.attachment_states;
    let count = target.colors.len();
    let mut blended = (0..count)
        .filter(|&index| tables.blend_of(state, index) != BlendState::OFF)
        .map(|index| target.colors[index].format)
        .peekable();
    let material = wanted.material.and_then(|name| objects.materials.get(name));
    let chose_depth = material.is_some_and(|it| it.chose_depth && it.render.depth == state.depth);
    [
        unused_depth(state.depth, target).filter(|_| chose_depth),
        (state.stencil != StencilState::OFF && !target.stencil).then_some(Warning::NoStencil),
        (state.rare.has(PackedField::ALPHA_TO_COVERAGE) && target.samples == 1)
            .then_some(Warning::NoSamples),
        (blended.peek().is_some() && blended.all(|format| format.is_integer()))
            .then_some(Warning::IntegerBlending),
        first_beyond(tables.blends.get(state.rare), count)
            .or(first_beyond(tables.masks.get(state.rare), count))
            .map(Warning::NoAttachment),
    ]
    .into_iter()
    .flatten()
}

fn writes_color(objects: &Objects, wanted: &DrawState, attachment: usize) -> bool {
    let own = objects.attachment_states.masks.get(wanted.render.rare);
    own.and_then(|masks| masks[attachment])
        .unwrap_or(wanted.render.color_mask)
        != ColorMask::NONE
}

/// How the first attachment is blended.
pub fn blending(objects: &Objects, wanted: &DrawState) -> Blending {
    match objects.attachment_states.blend_of(&wanted.render, 0) {
        _ if !writes_color(objects, wanted, 0) => Blending::NoColor,
        BlendState::OFF => Blending::Off,
        blend if blend.commutes() => Blending::Commutative,
        _ => Blending::Ordered,
    }
}

/// The first attachment to which the fragment shader writes another type of number than it holds.
pub fn mistyped_output(
    objects: &Objects,
    wanted: &DrawState,
    program: &ProgramRecord,
    target: &TargetRecord,
) -> Option<Warning> {
    let outputs = target.colors.iter().zip(&*program.outputs).enumerate();
    (outputs.filter(|(index, _)| writes_color(objects, wanted, *index)))
        .find(|(_, (color, types))| {
            !types.is_empty() && !types.contains(&color.format.info().texel)
        })
        .map(|(index, (color, _))| Warning::OutputType(index, color.format))
}

/// Finds the buffers and images that are laid out otherwise than the program declares them.
pub fn declaration_mismatches(
    objects: &Objects,
    wanted: &DrawState,
    (program, record): (Program, &ProgramRecord),
    warnings: &mut Vec<Warning>,
) {
    let storage = record.storage.as_deref();
    let uniform_arrays = (record.block_arrays.iter()).map(|&(slot, array)| {
        (
            BlockSlot::Uniform(slot),
            array,
            record.block_sizes[slot].filled,
        )
    });
    let storage_arrays = (storage.iter().flat_map(|storage| &storage.blocks)).filter_map(|it| {
        Some((
            BlockSlot::Storage(it.slot),
            it.needs.array?,
            it.needs.filled,
        ))
    });
    for (block, array, size) in uniform_arrays.chain(storage_arrays) {
        if let Some(view) = wanted.slots.uniforms[block.index()]
            && array.disagrees(view.stride, view.bytes.div_ceil(view.stride), size)
        {
            warnings.push(Warning::Stride(program, block, [array.stride, view.stride]));
        }
    }
    for image in storage.iter().flat_map(|storage| &storage.images) {
        let texture =
            wanted.images[image.slot].and_then(|it| objects.textures.get(it.texture).ok());
        if let (Some(format), (_, declared)) = (texture.map(|it| it.shape.format), &image.needs)
            && !declared.is_empty()
            && !declared.contains(&format.image_qualifier())
        {
            warnings.push(Warning::ImageFormat(program, image.slot, format));
        }
    }
}
