//! Reads of buffers that are under way.

use crate::gl::Buffer;
use crate::gl::driver::{Epoch, GlBuffer, zeroed};
use crate::gl::error::Result;
use alloc::vec::Vec;
use bytemuck::Pod;

/// A handle to a read of items of type `T`, from [`Backend::start_read`](crate::gl::Backend::start_read).
///
/// It goes stale once it has given its items. [`Backend::delete`](crate::gl::Backend::delete) gives it up before that.
#[derive(Debug)]
pub struct PendingRead<T>(
    /// The items' layout, under the handle of the read.
    pub(in crate::gl) Buffer<T>,
);

impl<T> Clone for PendingRead<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for PendingRead<T> {}

pub(in crate::gl) struct ReadRecord {
    pub copy: GlBuffer,
    /// When the GPU makes the copy.
    pub epoch: Epoch,
}

/// The items of a view, from a copy of its bytes.
pub(in crate::gl) fn unpack<T: Pod>(layout: Buffer<T>, bytes: &[u8]) -> Result<Vec<T>> {
    let mut items = zeroed(layout.len())?;
    for (item, slot) in items
        .iter_mut()
        .zip(bytes.chunks(layout.view.stride as usize))
    {
        *item = bytemuck::pod_read_unaligned(&slot[..size_of::<T>()]);
    }
    Ok(items)
}
