//! Looks for mistakes that still draw something, while validation is on.

use crate::gl::parts::Parts;
use crate::gl::pipeline::{Extra, Own};
use crate::gl::warning::{Mistake, Warning};
use crate::gl::{Backend, BlendState, Compare, DepthState, StencilState};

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
    pub(in crate::gl) fn warn(&mut self, warning: Warning) {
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
            self.driver.logging(|| match self.site {
                Some(site) => log::warn!("{warning} (in {site})"),
                None => log::warn!("{warning}"),
            });
        }
    }

    /// Comes before the state that commands have set is undone.
    #[inline]
    pub(in crate::gl) fn check_state_was_used(&mut self) {
        if self.layers.dirty.has(Parts::UNUSED) {
            self.layers.dirty = self.layers.dirty - Parts::UNUSED;
            self.warn(Warning::NoDraw);
        }
    }

    /// For a depth state that the user chose. A material's default suits targets with no depth too.
    #[cold]
    pub(in crate::gl) fn check_chosen_depth(&mut self, depth: DepthState) {
        let target = self
            .layers
            .target
            .and_then(|target| self.resources.targets.get(target.0).ok());
        if uses_depth(depth) && target.is_some_and(|target| target.depth.is_none()) {
            self.warn(Warning::NoDepth);
        }
    }

    /// Looks for state of the next draw that its target cannot follow.
    pub(in crate::gl) fn check_state_has_effect(&mut self) {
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
            (state.extras.has(Extra::ALPHA_TO_COVERAGE) && target.samples == 1)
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
