//! Clearing attachments, and discarding them.

use super::record::TargetRecord;
use crate::gl::driver::{Current, Feature};
use crate::gl::error::{Result, ensure};
use crate::gl::limits::COLOR_ATTACHMENTS;
use crate::gl::objects::Textures;
use crate::gl::{Capabilities, Format, Rect};

/// What one attachment is [cleared to](Clear::color_of): four `f32`, `i32` or `u32`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ClearColor {
    /// An integer attachment drops the fractions, and takes the nearest value that it can hold.
    Float([f32; 4]),
    /// An integer attachment takes these exactly, and refuses one that it cannot hold.
    Int([i32; 4]),
    /// As [`Int`](Self::Int).
    Uint([u32; 4]),
}

impl From<[f32; 4]> for ClearColor {
    fn from(color: [f32; 4]) -> Self {
        Self::Float(color)
    }
}

impl From<[i32; 4]> for ClearColor {
    fn from(color: [i32; 4]) -> Self {
        Self::Int(color)
    }
}

impl From<[u32; 4]> for ClearColor {
    fn from(color: [u32; 4]) -> Self {
        Self::Uint(color)
    }
}

impl ClearColor {
    /// The values, each of which `format` can hold. An `f64` holds any of them exactly.
    fn fitted(self, format: Format) -> Result<[f64; 4]> {
        let values = match self {
            Self::Float(color) => color.map(f64::from),
            Self::Int(color) => color.map(f64::from),
            Self::Uint(color) => color.map(f64::from),
        };
        let Some([least, most]) = format.integer_range() else {
            return Ok(values);
        };
        let fitted = values.map(|value| value.clamp(least, most));
        ensure!(
            fitted == values || matches!(self, Self::Float(_)),
            OutOfRange,
            "{format:?} holds {least} to {most}, and cannot be cleared to {self:?}"
        );
        Ok(fitted)
    }
}

/// Clears the pass's target, whatever masks and scissor the draws around it have.
///
/// A colour, depth or stencil that the target lacks is ignored, but an attachment that is named by
/// its number must exist.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct Clear {
    color: Option<[f32; 4]>,
    attachment: Option<u32>,
    own_colors: [Option<ClearColor>; COLOR_ATTACHMENTS],
    /// The last attachment that was given a colour of its own.
    last_own: Option<u32>,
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
            own_colors: [None; COLOR_ATTACHMENTS],
            last_own: None,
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

    /// Clears one attachment to a value of its own, which for an integer format is exact.
    ///
    /// ```
    /// # use command_buffer::gl::*;
    /// let clear = Clear::new().color([0.0; 4]).color_of(1, [u32::MAX; 4]).depth(1.0);
    /// ```
    pub fn color_of(mut self, attachment: u32, color: impl Into<ClearColor>) -> Self {
        self.last_own = self.last_own.max(Some(attachment));
        if let Some(own) = self.own_colors.get_mut(attachment as usize) {
            *own = Some(color.into());
        }
        self
    }

    fn color_for(&self, index: usize) -> Option<ClearColor> {
        let named = self.attachment.is_none_or(|only| only as usize == index);
        self.own_colors[index].or(self.color.filter(|_| named).map(ClearColor::Float))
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

impl Clear {
    pub(in crate::gl) fn has_depth(&self) -> bool {
        self.depth.is_some()
    }

    pub(in crate::gl) fn apply(
        &self,
        gl: &mut Current<'_>,
        target: &TargetRecord,
        textures: &Textures,
    ) -> Result {
        target.check(textures)?;
        target.check_color(self.attachment.max(self.last_own))?;
        let mut colors = [None; COLOR_ATTACHMENTS];
        for (index, attached) in target.colors.iter().enumerate() {
            let color = self
                .color_for(index)
                .map(|color| color.fitted(attached.format));
            colors[index] = color.transpose()?;
        }
        if target.is_empty() {
            return Ok(());
        }
        gl.draw_to(target.framebuffer(), target.is_srgb());
        gl.set_scissor(self.region.map(|region| region.clipped(target.size)));
        for (index, (attached, color)) in (0..).zip(target.colors.iter().zip(colors)) {
            if let Some(color) = color {
                gl.clear_color(index, attached.format, color);
            }
        }
        gl.clear_depth_stencil(
            self.depth.filter(|_| target.depth.is_some()),
            self.stencil.filter(|_| target.stencil),
        );
        Ok(())
    }
}

/// Says that attachments of the pass's target are no longer needed, which spares a tiled GPU
/// writing them to memory. What they then hold is arbitrary.
///
/// It is a command, and [`BeginPass::discard`](crate::gl::BeginPass::discard) runs it when the pass
/// ends. It needs [`Capabilities::discard`](crate::gl::Capabilities::discard).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Discard {
    /// A bit for each colour attachment.
    colors: u8,
    last_named: Option<u32>,
    depth: bool,
    stencil: bool,
}

impl Discard {
    /// Discards nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Discards every colour attachment, as after a resolve.
    pub fn colors(self) -> Self {
        Self { colors: !0, ..self }
    }

    /// Discards one colour attachment.
    pub fn color(self, attachment: u32) -> Self {
        Self {
            colors: self.colors | 1u8.checked_shl(attachment).unwrap_or(0),
            last_named: self.last_named.max(Some(attachment)),
            ..self
        }
    }

    /// Discards depth, if the target has it.
    pub fn depth(self) -> Self {
        Self {
            depth: true,
            ..self
        }
    }

    /// Discards the stencil, if the target has one.
    pub fn stencil(self) -> Self {
        Self {
            stencil: true,
            ..self
        }
    }

    pub(in crate::gl) fn check(self, caps: &Capabilities, target: &TargetRecord) -> Result {
        caps.require(Feature::Discard)?;
        target.check_color(self.last_named)
    }

    pub(in crate::gl) fn has_depth(self) -> bool {
        self.depth
    }

    pub(in crate::gl) fn apply(self, gl: &mut Current<'_>, target: &TargetRecord) -> Result {
        self.check(gl.caps, target)?;
        if !target.is_empty() {
            gl.discard(
                target.framebuffer(),
                (0..target.colors.len() as u32).filter(|index| self.colors >> index & 1 != 0),
                self.depth && target.depth.is_some(),
                self.stencil && target.stencil,
            );
        }
        Ok(())
    }
}
