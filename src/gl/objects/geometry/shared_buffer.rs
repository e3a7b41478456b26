//! One buffer of a block: its vertices or its indices.

use crate::backend::Space;
use crate::gl::driver::{Current, GlBuffer, Span, WEBGL, checked_size};
use crate::gl::error::Result;
use core::{cell::Cell, ops::Range};

/// It is counted in vertices or in indices.
pub struct SharedBuffer {
    /// None while the capacity is 0.
    buffer: Option<GlBuffer>,
    pub(super) space: Space,
    item_bytes: u32,
    holds_indices: bool,
    /// The items from here on have never been written.
    written: Cell<u32>,
}

impl SharedBuffer {
    pub(super) fn new(item_bytes: u32, holds_indices: bool) -> Self {
        Self {
            buffer: None,
            space: Space::default(),
            item_bytes,
            holds_indices,
            written: Cell::new(0),
        }
    }

    pub fn buffer(&self) -> Option<&GlBuffer> {
        self.buffer.as_ref()
    }

    pub(super) fn bytes(&self, items: u32) -> u64 {
        u64::from(items) * u64::from(self.item_bytes)
    }

    /// None if `items` is empty.
    pub fn span(&self, items: &Range<u32>) -> Result<Option<Span<'_>>> {
        let buffer = self.buffer.as_ref().filter(|_| !items.is_empty());
        let (offset, len) = (self.bytes(items.start), self.bytes(items.len() as u32));
        buffer.map(|buffer| buffer.span(offset, len)).transpose()
    }

    pub fn write(&self, gl: &mut Current<'_>, items: &Range<u32>, bytes: &[u8]) -> Result {
        let Some(span) = self.span(items)? else {
            return Ok(());
        };
        // A browser does the copy below by itself.
        if items.start >= self.written.replace(self.written.get().max(items.end)) || WEBGL {
            return gl.write_buffer(span, bytes);
        }
        // A draw in flight may read this room. The GPU's own copy comes after it, with no wait.
        let Ok(staging) = self.reserve(gl, span.len()) else {
            // It must not fail: draws are checked against what the mesh now says of its indices.
            gl.alive()?;
            return gl.write_buffer(span, bytes);
        };
        gl.write_buffer(staging.whole(), bytes)?;
        gl.copy_buffer(staging.whole(), span)
    }

    fn reserve(&self, gl: &mut Current<'_>, size: u32) -> Result<GlBuffer> {
        if self.holds_indices {
            gl.reserve_indices(size)
        } else {
            gl.reserve_buffer(size, gl.mesh_access())
        }
    }

    /// Has the GPU copy some items to another buffer, from item `first` on.
    pub(super) fn copy_to(
        &self,
        gl: &mut Current<'_>,
        items: &Range<u32>,
        other: &Self,
        first: u32,
    ) -> Result {
        (other.written).set(other.written.get().max(first + items.len() as u32));
        let to = other.span(&(first..first + items.len() as u32))?;
        self.span(items)?
            .zip(to)
            .map_or(Ok(()), |(from, to)| gl.copy_buffer(from, to))
    }

    /// Replaces the buffer with a larger one, in which the items keep their places. If it fails,
    /// nothing has changed.
    pub(super) fn grow(&mut self, gl: &mut Current<'_>, capacity: u64) -> Result {
        let size = checked_size(capacity, self.item_bytes.into())?;
        let mut larger = Self::new(self.item_bytes, self.holds_indices);
        larger.buffer = (size > 0).then(|| self.reserve(gl, size)).transpose()?;
        if self.space.used() > 0 {
            self.copy_to(gl, &(0..self.written.get()), &larger, 0)?;
            gl.check()?;
        }
        self.space.grow(capacity as u32);
        self.buffer = larger.buffer;
        Ok(())
    }
}

#[cfg(test)]
impl SharedBuffer {
    /// Takes room in a buffer that is only a name.
    pub fn take_without_gl(&mut self, buffer: GlBuffer, len: u32) -> Range<u32> {
        self.space.grow(buffer.size() / self.item_bytes);
        self.buffer.get_or_insert(buffer);
        self.space.take(len)
    }
}
