//! Sorted commands, and the state that they share.

use std::fmt;
use std::ops::RangeInclusive;

use command_buffer::{DrawDecoder, SortedFrame};

use crate::binder::MaterialBinder;
use crate::context::{ViewState, Viewport, WgpuBinding};
use crate::rect::Rect;
use crate::resource::bind_group::Binding;

/// What one submit draws: sorted commands, and what holds for all of them, such as the camera.
/// Where nothing does, a submit takes the [`SortedFrame`] as it is.
#[must_use]
pub struct ViewCommands<'a, K, D = DrawDecoder> {
    pub(crate) commands: SortedFrame<'a, K, D, MaterialBinder>,
    pub(crate) state: ViewState<'a>,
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
        self.state.set_wgpu_binding(slot, None);
        self
    }

    /// As [`bind_group`](Self::bind_group), with a group that is not registered, such as one that is
    /// made in each frame. Its dynamic `offsets` are left to wgpu to check.
    pub fn wgpu_bind_group(
        mut self,
        slot: u32,
        group: &'a wgpu::BindGroup,
        offsets: &'a [u32],
    ) -> Self {
        self.state
            .set_wgpu_binding(slot, Some(WgpuBinding { group, offsets }));
        self
    }

    /// Sets the viewport, with depths from 0 to 1. It stays set after the submit.
    pub fn viewport(self, rect: Rect) -> Self {
        let rect = [rect.x, rect.y, rect.width, rect.height].map(|pixels| pixels as f32);
        self.viewport_with_depth(rect, 0.0..=1.0)
    }

    /// Sets a viewport whose left, top, width and height may be fractions of a pixel, as for temporal
    /// antialiasing, and the range that depths are mapped to. It stays set after the submit.
    pub fn viewport_with_depth(mut self, rect: [f32; 4], depth: RangeInclusive<f32>) -> Self {
        let depth = depth.into_inner().into();
        self.state.viewport = Some(Viewport { rect, depth });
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
