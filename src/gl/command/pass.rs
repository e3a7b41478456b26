//! Render passes.

use super::macros::command;
use crate::frame::ClipDepth;
use crate::gl::error::Result;
use crate::gl::objects::Bindings;
use crate::gl::plan::{Effect, Pass};
use crate::gl::{Backend, Buffer, Clear, Discard, Rect, Sampler, Table, Target, Texture};

/// Directs the draws that follow to a target, and binds what they all share.
///
/// A pass lasts until the next one or [`Backend::end_frame`], through any number of submits.
///
/// ```
/// # use command_buffer::gl::*;
/// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
/// # let target = backend.create_target(TargetDesc::new(2, 1).color(Format::Rgba8))?;
/// let camera = backend.create_buffer(&[[0.0f32; 16]], Usage::Dynamic)?;
/// let left = Rect::new(0, 0, 1, 1);
/// let red = Clear::new().color([1.0, 0.0, 0.0, 1.0]).region(left);
/// backend.run(BeginPass::new(target).viewport(left).clear(red).uniforms(0, camera))?;
/// assert_eq!(backend.screenshot(target)?, [255, 0, 0, 255, 0, 0, 0, 0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct BeginPass {
    target: Target,
    viewport: Option<Rect>,
    clear: Option<Clear>,
    bindings: Bindings,
    discard: Option<Discard>,
    zero_to_one: bool,
}

impl BeginPass {
    /// Draws over all of `target`, keeping what it holds.
    pub const fn new(target: Target) -> Self {
        Self {
            target,
            viewport: None,
            clear: None,
            bindings: Bindings::NONE,
            discard: None,
            zero_to_one: false,
        }
    }

    /// Clears first. The viewport does not limit a clear; [`Clear::region`] does.
    pub const fn clear(self, clear: Clear) -> Self {
        Self {
            clear: Some(clear),
            ..self
        }
    }

    /// Discards attachments when the pass ends, after any [`Blit`](crate::gl::Blit) within it.
    pub const fn discard(mut self, discard: Discard) -> Self {
        self.discard = Some(discard);
        self
    }

    /// Names the depths that the pass's projections give; GL's own are -1 to 1.
    ///
    /// The others reach the depth buffer unchanged, which reversed depth needs for its precision.
    /// They need [`Capabilities::clip_control`](crate::gl::Capabilities::clip_control). For
    /// reversed depth, also clear to 0 and test with `Compare::Greater`.
    pub const fn clip_depth(mut self, depth: ClipDepth) -> Self {
        self.zero_to_one = !matches!(depth, ClipDepth::NegativeOneToOne);
        self
    }

    /// Draws into a rectangle of the target.
    pub const fn viewport(self, viewport: Rect) -> Self {
        Self {
            viewport: Some(viewport),
            ..self
        }
    }

    /// Binds a texture, such as a shadow map, unless a material or a command binds that unit.
    pub fn texture(mut self, unit: u32, texture: Texture, sampler: Sampler) -> Self {
        self.bindings.set_texture(unit, texture, sampler);
        self
    }

    /// Binds a uniform block, such as the camera, unless a material or a command binds that slot.
    pub fn uniforms<T>(mut self, slot: u32, buffer: Buffer<T>) -> Self {
        self.bindings.set_uniforms(slot, buffer.view);
        self
    }

    /// Binds a table, such as the lights, unless a material binds that slot.
    pub fn table<T>(mut self, slot: u32, table: Table<T>) -> Self {
        self.bindings.set_table(slot, table);
        self
    }

    /// Binds a storage block, unless a material or a command binds that slot.
    pub fn storage<T>(mut self, slot: u32, buffer: Buffer<T>) -> Self {
        self.bindings.set_storage(slot, buffer.view);
        self
    }

    fn begin(&self, backend: &mut Backend) -> Result {
        let (target, zero_to_one) = (self.target, self.zero_to_one);
        let is_repeated = backend.is_done(Effect::Clear);
        // Even a faulty pass ends the last one, so that its draws cannot land on another target.
        backend.begin_pass(
            Pass {
                target,
                zero_to_one,
            },
            self.viewport,
            &self.bindings,
            is_repeated,
        )?;
        if let Some(clear) = self.clear.as_ref().filter(|_| !is_repeated) {
            backend.clear_now(clear)?;
        }
        backend.with_gl(|gl, objects| {
            let target = objects.targets.get(target)?;
            (self.discard).map_or(Ok(()), |discard| discard.check(gl.caps, target))
        })?;
        if let Some(discard) = self.discard {
            backend.discard_at_end_of_pass(discard);
        }
        backend.capabilities().check_clip_depth(zero_to_one)?;
        self.bindings.check()
    }
}

command!(BeginPass, |pass, backend| pass.begin(backend));
