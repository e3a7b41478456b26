//! Warnings: what they say, and which have been logged.

use super::handle::Handle;
use super::limits::UNIFORM_SLOTS;
use super::{Encoding, Format, Program, Target};
use crate::backend::diagnostics::KeyMistake;
use crate::{MaterialPass, Site};
use alloc::vec::Vec;
use core::fmt;
use core::panic::Location;
use std::collections::HashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum BlockSlot {
    Uniform(usize),
    Storage(usize),
}

impl BlockSlot {
    /// Its place in `Slots::uniforms`.
    pub fn index(self) -> usize {
        match self {
            Self::Uniform(slot) => slot,
            Self::Storage(slot) => UNIFORM_SLOTS + slot,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Warning {
    NoDepth,
    NoStencil,
    NoSamples,
    NoAttachment(usize),
    IntegerBlending,
    NoDraw,
    SrgbBlit,
    SrgbAverage,
    WindowEncoding(Encoding),
    Key(KeyMistake),
    BlankDepth(Target),
    EmptyMesh(Handle),
    /// The strides of the shader's array and of the buffer.
    Stride(Program, BlockSlot, [u32; 2]),
    /// An image unit, and the format of its texture.
    ImageFormat(Program, usize, Format),
    /// A colour attachment, and its format.
    OutputType(usize, Format),
}

impl Warning {
    /// Whether it counts once in a frame, however many draws have it.
    pub fn counts_once(self) -> bool {
        use Warning::*;
        matches!(
            self,
            Key(_) | BlankDepth(_) | EmptyMesh(_) | Stride(..) | ImageFormat(..) | OutputType(..)
        )
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoDepth => "the depth state has no effect, since the target has no depth",
            Self::NoStencil => "the stencil state has no effect, since the target has no stencil",
            Self::NoSamples => "alpha to coverage has no effect, since the target has one sample",
            Self::NoAttachment(index) => {
                return write!(
                    f,
                    "the state of colour attachment {index} has no effect, since the target lacks it"
                );
            }
            Self::IntegerBlending => "blending has no effect, since it is on only for integer attachments",
            Self::NoDraw => {
                "the state reaches no draw; put it before the draw in one chain, or add it by `with`"
            }
            Self::SrgbBlit => {
                "this blit may not convert between sRGB and linear; draw the texture instead"
            }
            Self::SrgbAverage => {
                "this driver averages sRGB pixels without decoding them, so a resolve or a filtered blit is too dark; draw to `Rgba16F`, and encode afterwards"
            }
            Self::Key(mistake) => return mistake.fmt(f),
            Self::BlankDepth(_) => {
                "depth is tested on an attachment that has not been cleared or written, so draws may not show; clear it with `Clear::depth`, or use `DepthState::OFF`"
            }
            Self::EmptyMesh(_) => {
                "the mesh has a count of 0 vertices, so it draws nothing, even with `BindVertices`; give `without_vertices` the count, or draw a `part`"
            }
            Self::Stride(_, block, [shader, buffer]) => {
                let (BlockSlot::Uniform(slot) | BlockSlot::Storage(slot)) = block;
                let kind = if matches!(block, BlockSlot::Uniform(_)) { "uniform" } else { "storage" };
                return write!(
                    f,
                    "the array in {kind} slot {slot} has a stride of {shader} bytes, and its buffer's items have {buffer}; pad the Rust type, or change the shader's"
                );
            }
            Self::ImageFormat(_, unit, format) => {
                return write!(
                    f,
                    "image unit {unit} holds {format:?}, and the shader's `layout` names another format, so its values are undefined; make them agree"
                );
            }
            Self::OutputType(index, format) => {
                return write!(
                    f,
                    "output {index} does not suit its attachment of {format:?}, so what it writes is undefined; make them agree on floats, `int` or `uint`"
                );
            }
            Self::WindowEncoding(Encoding::Srgb) => {
                "`Encoding::Srgb` was asked for, and the driver reports a linear window"
            }
            Self::WindowEncoding(Encoding::Linear) => {
                "`Encoding::Linear` was asked for, and GLES always encodes for this sRGB window"
            }
        })
    }
}

/// What stays the same about a mistake from frame to frame.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Mistake {
    pub warning: Warning,
    pub command: Option<(&'static str, Option<&'static Location<'static>>)>,
    pub material: Option<MaterialPass>,
}

impl Mistake {
    pub fn new(warning: Warning, site: Option<Site>, material: Option<MaterialPass>) -> Self {
        let command = site.map(|site| (site.type_name(), site.location()));
        let is_of_material = matches!(
            warning,
            Warning::Key(KeyMistake::BlendedAsOpaque) | Warning::OutputType(..)
        );
        Self {
            warning,
            command: command.filter(|_| !warning.counts_once()),
            material: material.filter(|_| is_of_material || !warning.counts_once()),
        }
    }
}

/// The keys under which each mistake has been logged.
#[derive(Default)]
pub(super) struct Logged(HashMap<Mistake, Vec<Option<u64>>>);

impl Logged {
    const MISTAKES: usize = 1024;
    /// A key that holds a depth is new in every frame.
    const KEYS: usize = 4;

    pub fn is_new(&mut self, mistake: Mistake, site: Option<Site>) -> bool {
        let key = site
            .filter(|_| mistake.command.is_some())
            .map(|site| site.key());
        if self.0.len() == Self::MISTAKES && !self.0.contains_key(&mistake) {
            return false;
        }
        let keys = self.0.entry(mistake).or_default();
        let new = keys.len() < Self::KEYS && !keys.contains(&key);
        keys.extend(new.then_some(key));
        new
    }
}
