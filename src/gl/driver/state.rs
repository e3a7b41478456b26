//! What the driver keeps between calls, beyond its cache of GL's state.

use super::functions::Offset;
use super::object::Serial;
use super::vertex_input::{BoundInput, VertexBinding};
use super::{GlBuffer, Object};
use crate::gl::error::Error;
use crate::vertex::Layout;
use alloc::vec::Vec;
use core::time::Duration;

pub(super) struct DriverState {
    /// What the last vertex input told the draws, unless binding it failed.
    pub input: Option<BoundInput>,
    /// By [`VertexArrayId`](super::VertexArrayId).
    pub vertex_arrays: Vec<Option<VertexArray>>,
    pub draw_lists: DrawLists,
    /// A bit for each location whose value while disabled is a default of ours.
    pub changed_inputs: u32,
    /// A bit for each storage binding, and for each image unit, that holds an object of ours.
    pub used_storage: u8,
    pub used_images: u8,
    /// Backs the uniform blocks that nothing reads.
    pub filler: Option<GlBuffer>,
    /// For [`Workarounds::index_offset_arrays`](super::Workarounds::index_offset_arrays).
    pub counting_indices: Option<GlBuffer>,
    /// Whether the window of a desktop context has no back buffer, as a pixel buffer has not.
    pub single_buffered: bool,
    /// Whether a framebuffer object stands in for the window, as when its format was last asked.
    pub window_is_object: bool,
    /// The debug groups that are open, with those that were too deep for the driver.
    pub debug_depth: u32,
    /// A GL error that no call could be blamed for.
    pub stray_error: Option<Error>,
    /// None until it has been tried.
    pub blits_decode_srgb: Option<bool>,
    pub validation: bool,
    pub fence_timeout: Duration,
}

impl Default for DriverState {
    fn default() -> Self {
        Self {
            input: None,
            vertex_arrays: Vec::new(),
            draw_lists: DrawLists::default(),
            changed_inputs: 0,
            used_storage: 0,
            used_images: 0,
            filler: None,
            counting_indices: None,
            single_buffered: false,
            window_is_object: false,
            debug_depth: 0,
            stray_error: None,
            blits_decode_srgb: None,
            validation: false,
            fence_timeout: Duration::from_secs(30),
        }
    }
}

/// A vertex array, and the state that it is known to hold.
pub(super) struct VertexArray {
    pub object: Object<glow::VertexArray>,
    pub indices: Option<Serial>,
    /// For vertices, then for instances.
    pub bindings: [Option<VertexBinding<Layout>>; 2],
    /// Bits for the locations that are enabled, and for those with a divisor of 1.
    pub enabled: u32,
    pub divided: u32,
}

/// Memory for the arguments of the multi-draw calls that take lists.
#[derive(Default)]
pub(super) struct DrawLists {
    pub counts: Vec<i32>,
    pub offsets: Vec<Offset>,
    /// Base vertices, or first vertices if there are no indices.
    pub vertices: Vec<i32>,
    #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
    pub browser: super::browser::BrowserLists,
}
