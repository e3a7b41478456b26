//! Sorted commands, and the state that they share.

use std::fmt;

use command_buffer::{DrawDecoder, SortedFrame};

use crate::binder::MaterialBinder;
use crate::context::ViewState;
use crate::rect::Rect;
use crate::resource::bind_group::Binding;

/// What one submit draws: sorted commands, and what holds for all of them, such as the camera.
/// Where nothing does, a submit takes the [`SortedFrame`] as it is.
#[must_use]
pub struct ViewCommands<'a, K, D = DrawDecoder> {
    pub(crate) commands: SortedFrame<'a, K, D, MaterialBinder>,
    pub(crate) state: ViewState,
}

impl<'a, K, D> ViewCommands<'a, K, D> {
    /// Takes a whole sorted buffer, one that is merged with retained ones, or a range of either.
    pub fn new(commands: SortedFrame<'a, K, D, MaterialBinder>) -> Self {
        let state = ViewState::default();
        Self { commands, state }
    }

    /// Fills a bind group's slot, for draws and materials that do not.
    pub fn bind_group(mut self, slot: u32, binding: impl Into<Binding>) -> Self {
        self.state.bindings.set(slot, binding.into());
        self
    }

    /// Sets the viewport, with depths from 0 to 1. It stays set after the submit.
    pub fn viewport(mut self, rect: Rect) -> Self {
        self.state.viewport = Some(rect);
        self
    }

    /// Sets the scissor, which must lie within the target. It stays set after the submit.
    pub fn scissor(mut self, rect: Rect) -> Self {
        self.state.scissor = Some(rect);
        self
    }
}

impl<'a, K, D> From<SortedFrame<'a, K, D, MaterialBinder>> for ViewCommands<'a, K, D> {
    fn from(commands: SortedFrame<'a, K, D, MaterialBinder>) -> Self {
        Self::new(commands)
    }
}

impl<K, D> Clone for ViewCommands<'_, K, D> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K, D> Copy for ViewCommands<'_, K, D> {}

impl<K, D> fmt::Debug for ViewCommands<'_, K, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ViewCommands")
            .field("commands", &self.commands)
            .finish_non_exhaustive()
    }
}
