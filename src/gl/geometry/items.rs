//! Vertices or instances in a buffer.

use crate::gl::layout::Layout;
use crate::gl::resource::buffer::BufferView;
use crate::gl::{Buffer, Vertex};

/// Vertices or instances in a buffer of the user's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::gl) struct Items {
    pub view: BufferView,
    pub layout: &'static Layout,
}

impl Items {
    #[inline]
    pub fn of<V: Vertex>(buffer: Buffer<V>) -> Self {
        Self {
            view: buffer.view,
            layout: Layout::of::<V>(),
        }
    }
}

/// All the instances that batches may name.
#[derive(Clone, Copy)]
pub(in crate::gl) struct Gathered {
    /// None if they have no bytes.
    pub items: Option<Items>,
    pub layout: &'static Layout,
    pub len: u32,
}
