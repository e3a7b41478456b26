//! Looks for state that has no effect on its target. The draw is still made, so these are warnings.

use super::state_stack::DrawState;
use crate::gl::objects::{Objects, TargetRecord};
use crate::gl::render_state::{PackedField, PerAttachment};
use crate::gl::warning::Warning;
use crate::gl::{BlendState, Compare, DepthState, StencilState};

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
