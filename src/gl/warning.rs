//! Mistakes that still draw something, found while validation is on.

use super::draw::state::Parts;
use super::extras::{Field, Own};
use super::{Backend, BlendState, Compare, DepthState, Encoding, StencilState};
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
struct Mistake {
    warning: Warning,
    command: Option<(&'static str, Option<&'static Location<'static>>)>,
    material: Option<MaterialPass>,
}

/// The keys under which each mistake has been logged.
#[derive(Default)]
pub(super) struct Logged(HashMap<Mistake, Vec<Option<u64>>>);

impl Logged {
    const MISTAKES: usize = 1024;
    /// A key that holds a depth is new in every frame.
    const KEYS: usize = 4;

    fn is_new(&mut self, mistake: Mistake, key: Option<u64>) -> bool {
        if self.0.len() == Self::MISTAKES && !self.0.contains_key(&mistake) {
            return false;
        }
        let keys = self.0.entry(mistake).or_default();
        let new = keys.len() < Self::KEYS && !keys.contains(&key);
        keys.extend(new.then_some(key));
        new
    }
}

/// The first attachment from `count` on that has a state of its own.
fn beyond<T>(own: Option<Own<T>>, count: usize) -> Option<usize> {
    own?.iter()
        .enumerate()
        .skip(count)
        .find_map(|(index, own)| own.is_some().then_some(index))
}

fn uses_depth(depth: DepthState) -> bool {
    depth.write || depth.compare != Compare::Always
}

impl Backend {
    #[cold]
    pub(super) fn warn(&mut self, warning: Warning) {
        if !self.validation {
            return;
        }
        self.driver.stats.warnings += 1;
        let mistake = Mistake {
            warning,
            command: self.site.map(|site| (site.type_name(), site.location())),
            material: self.layers.wanted.material,
        };
        if self
            .logged
            .is_new(mistake, self.site.map(|site| site.key()))
        {
            match self.site {
                Some(site) => log::warn!("{warning} (in {site})"),
                None => log::warn!("{warning}"),
            }
        }
    }

    /// Comes before the state that commands have set is undone.
    #[inline]
    pub(super) fn check_state_was_used(&mut self) {
        if self.layers.dirty.has(Parts::UNUSED) {
            self.layers.dirty = self.layers.dirty - Parts::UNUSED;
            self.warn(Warning::NoDraw);
        }
    }

    /// For a depth state that the user chose. A material's default suits targets with no depth too.
    #[cold]
    pub(super) fn check_chosen_depth(&mut self, depth: DepthState) {
        let target = self
            .layers
            .target
            .and_then(|target| self.resources.targets.get(target.0).ok());
        if uses_depth(depth) && target.is_some_and(|target| target.depth.is_none()) {
            self.warn(Warning::NoDepth);
        }
    }

    /// Looks for state of the next draw that its target cannot follow.
    pub(super) fn check_state_has_effect(&mut self) {
        let (wanted, resources, tables) =
            (&self.layers.wanted, &self.resources, &self.driver.tables);
        let Some(Ok(target)) = self
            .layers
            .target
            .map(|target| resources.targets.get(target.0))
        else {
            return;
        };
        let (state, count) = (wanted.render, target.colors.len());
        let blends = tables.blends.get(state.extras);
        let mut blended = (0..count)
            .filter(|&index| {
                blends.and_then(|own| own[index]).unwrap_or(state.blend) != BlendState::OFF
            })
            .map(|index| target.colors[index].format)
            .peekable();
        let found = [
            (state.stencil != StencilState::OFF && !target.stencil).then_some(Warning::NoStencil),
            (state.extras.has(Field::ALPHA_TO_COVERAGE) && target.samples == 1)
                .then_some(Warning::NoSamples),
            (blended.peek().is_some() && blended.all(|format| format.is_integer()))
                .then_some(Warning::IntegerBlending),
            beyond(blends, count)
                .or(beyond(tables.masks.get(state.extras), count))
                .map(Warning::NoAttachment),
        ];
        let material = wanted
            .material
            .and_then(|name| resources.materials.get(name));
        if material.is_some_and(|pass| pass.chose_depth && pass.render.depth == state.depth) {
            self.check_chosen_depth(state.depth);
        }
        found
            .into_iter()
            .flatten()
            .for_each(|warning| self.warn(warning));
    }
}
