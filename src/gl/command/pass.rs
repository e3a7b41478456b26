//! Render passes and clears.

use crate::gl::draw::state::Bindings;
use crate::gl::error::{Result, ensure};
use crate::gl::{Backend, Buffer, Format, Rect, Sampler, Target, Texture};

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
}

impl BeginPass {
    /// Draws over all of `target`, keeping what it holds.
    pub const fn new(target: Target) -> Self {
        Self {
            target,
            viewport: None,
            clear: None,
            bindings: Bindings::NONE,
        }
    }

    /// Clears first. The viewport does not limit a clear; [`Clear::region`] does.
    pub const fn clear(self, clear: Clear) -> Self {
        Self {
            clear: Some(clear),
            ..self
        }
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

    fn begin(&self, backend: &mut Backend) -> Result {
        backend.interrupt()?;
        // Even a faulty pass ends the last one, so that its draws cannot land on another target.
        backend
            .layers
            .set_pass(Some(self.target), self.viewport, &self.bindings);
        backend.resources.targets.get(self.target.0)?;
        self.clear
            .map_or(Ok(()), |clear| backend.clear(self.target, &clear))?;
        self.bindings.check()
    }
}

super::command!(BeginPass, |pass, backend| pass.begin(backend));

/// Clears the pass's target, whatever masks and scissor the draws around it have.
///
/// Values for attachments that the target lacks are ignored.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct Clear {
    color: Option<[f32; 4]>,
    attachment: Option<u32>,
    depth: Option<f32>,
    stencil: Option<u8>,
    region: Option<Rect>,
}

impl Clear {
    /// Clears nothing yet.
    pub const fn new() -> Self {
        Self {
            color: None,
            attachment: None,
            depth: None,
            stencil: None,
            region: None,
        }
    }

    /// Clears every colour attachment. The colour is linear, as a shader's would be.
    pub const fn color(self, color: [f32; 4]) -> Self {
        Self {
            color: Some(color),
            ..self
        }
    }

    /// Gives the colour to this attachment alone.
    pub const fn attachment(self, index: u32) -> Self {
        Self {
            attachment: Some(index),
            ..self
        }
    }

    /// Clears depth; 1 is farthest.
    pub const fn depth(self, depth: f32) -> Self {
        Self {
            depth: Some(depth),
            ..self
        }
    }

    /// Clears the stencil.
    pub const fn stencil(self, stencil: u8) -> Self {
        Self {
            stencil: Some(stencil),
            ..self
        }
    }

    /// Clears only what lies in a rectangle.
    pub const fn region(self, region: Rect) -> Self {
        Self {
            region: Some(region),
            ..self
        }
    }
}

super::command!(Clear, |clear, backend| backend
    .clear(backend.pass_target()?, clear));

impl Backend {
    pub(in crate::gl) fn clear(&mut self, target: Target, clear: &Clear) -> Result {
        self.interrupt()?;
        let target = self.resources.targets.get(target.0)?;
        target.check(&self.resources.textures)?;
        if let Some(index) = clear.attachment {
            ensure!(
                (index as usize) < target.colors.len(),
                OutOfRange,
                "the target has no colour attachment {index}"
            );
        }
        if target.is_empty() {
            return Ok(());
        }
        self.driver
            .draw_to(target.framebuffer.as_ref(), target.is_srgb());
        self.driver
            .set_scissor(clear.region.map(|region| region.clipped(target.size)));
        for (index, attached) in (0..).zip(&target.colors) {
            if let Some(color) = clear
                .color
                .filter(|_| clear.attachment.is_none_or(|only| only == index))
            {
                self.driver.clear_color(index, attached.format, color);
            }
        }
        if let Some(attached) = &target.depth {
            let stencil = clear
                .stencil
                .filter(|_| attached.format == Format::Depth24Stencil8);
            self.driver.clear_depth_stencil(clear.depth, stencil);
        }
        Ok(())
    }
}
