//! Warnings: what they say, and which have been logged.

use super::Encoding;
use crate::MaterialPass;
use alloc::vec::Vec;
use core::fmt;
use core::panic::Location;
use std::collections::HashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Warning {
    NoDepth,
    NoStencil,
    NoSamples,
    NoAttachment(usize),
    IntegerBlending,
    NoDraw,
    SrgbBlit,
    WindowEncoding(Encoding),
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
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Mistake {
    pub warning: Warning,
    pub command: Option<(&'static str, Option<&'static Location<'static>>)>,
    pub material: Option<MaterialPass>,
}

/// The keys under which each mistake has been logged.
#[derive(Default)]
pub(super) struct Logged(HashMap<Mistake, Vec<Option<u64>>>);

impl Logged {
    const MISTAKES: usize = 1024;
    /// A key that holds a depth is new in every frame.
    const KEYS: usize = 4;

    pub fn is_new(&mut self, mistake: Mistake, key: Option<u64>) -> bool {
        if self.0.len() == Self::MISTAKES && !self.0.contains_key(&mistake) {
            return false;
        }
        let keys = self.0.entry(mistake).or_default();
        let new = keys.len() < Self::KEYS && !keys.contains(&key);
        keys.extend(new.then_some(key));
        new
    }
}
