//! Vertices or instances in a buffer.

use crate::gl::objects::buffer::BufferView;
use crate::gl::vertex::layout_of;
use crate::gl::{Buffer, Vertex};
use crate::vertex::Layout;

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
            layout: layout_of::<V>(),
        }
    }
}
