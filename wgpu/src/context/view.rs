//! What holds for all draws of a view.

use std::panic::{RefUnwindSafe, UnwindSafe};

use crate::error::{Result, ensure};
use crate::rect::Rect;
use crate::resource::bind_group::Bindings;
use crate::resource::pipeline::MAX_BIND_GROUPS;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ViewState<'a> {
    pub bindings: Bindings,
    /// These take precedence over `bindings`.
    wgpu_bindings: [Option<WgpuBinding<'a>>; MAX_BIND_GROUPS],
    pub viewport: Option<Viewport>,
    pub scissor: Option<Rect>,
}

impl<'a> ViewState<'a> {
    /// No pipeline reads a slot past the last, so what is put there is not missed.
    pub fn set_wgpu_binding(&mut self, slot: u32, binding: Option<WgpuBinding<'a>>) {
        if let Some(place) = self.wgpu_bindings.get_mut(slot as usize) {
            *place = binding;
        }
    }

    #[inline]
    pub fn wgpu_binding(&self, slot: u32) -> Option<WgpuBinding<'a>> {
        self.wgpu_bindings[slot as usize]
    }
}

/// A bind group that is not registered, and its dynamic offsets.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WgpuBinding<'a> {
    pub group: &'a wgpu::BindGroup,
    pub offsets: &'a [u32],
}

// A bind group never changes, so a panic cannot leave one half changed.
impl UnwindSafe for WgpuBinding<'_> {}
impl RefUnwindSafe for WgpuBinding<'_> {}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Viewport {
    /// Left, top, width and height.
    pub rect: [f32; 4],
    pub depth: [f32; 2],
}

impl Viewport {
    /// Fails where wgpu would, and for NaN.
    pub fn check(self, limits: &wgpu::Limits) -> Result {
        let Self {
            rect: rect @ [x, y, width, height],
            depth: [near, far],
        } = self;
        let most = limits.max_texture_dimension_2d as f32;
        let fits = |start: f32, len: f32| {
            (0.0..=most).contains(&len)
                && (-2.0 * most..most).contains(&start)
                && start + len <= 2.0 * most - 1.0
        };
        ensure!(
            fits(x, width) && fits(y, height),
            LimitExceeded,
            "the viewport {rect:?} has a negative size, or is past the device's {most} pixels"
        );
        ensure!(
            (0.0..=1.0).contains(&near) && (near..=1.0).contains(&far),
            OutOfRange,
            "a viewport's depths ascend within 0 to 1, unlike {near} to {far}"
        );
        Ok(())
    }
}
