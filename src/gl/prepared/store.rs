//! Where the instances of one type lie, and how they reach the GPU.

use crate::Site;
use crate::gl::driver::{Access, MAX_BYTES, checked_size};
use crate::gl::error::Result;
use crate::gl::geometry::{Gathered, Items};
use crate::gl::handle::Handle;
use crate::gl::layout::Layout;
use crate::gl::resource::buffer::{BufferRecord, BufferView};
use crate::gl::{Backend, Buffer, Vertex};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::any::TypeId;

/// Changes this close are copied in one call, with the bytes between them.
const BRIDGED_BYTES: usize = 256;

pub(super) struct InstanceStore {
    pub instance: TypeId,
    layout: &'static Layout,
    /// The site of one of its commands, which names their type.
    pub like: Option<Site>,
    pub len: u32,
    pub home: Home,
    /// What draws read. It is set at the start of each submit.
    pub source: Result<Gathered>,
}

pub(super) enum Home {
    /// A slice of a stream, that takes so many instances.
    Streamed(BufferView, u32),
    Kept(Kept),
}

/// Instances in heap memory, and the buffer that mirrors them.
#[derive(Default)]
pub(super) struct Kept {
    pub bytes: Vec<u8>,
    /// How many of the bytes the buffer has been given.
    sent: usize,
    /// The slots among those that have changed since.
    changed: Vec<u32>,
    /// The backend deletes the buffer once this has been dropped.
    buffer: Option<(Handle, Arc<()>)>,
}

impl InstanceStore {
    pub fn new<I: Vertex>(home: Home) -> Self {
        let layout = Layout::of::<I>();
        Self {
            instance: TypeId::of::<I>(),
            layout,
            like: None,
            len: 0,
            home,
            source: Ok(Gathered {
                items: None,
                layout,
                len: 0,
            }),
        }
    }

    /// How many more instances it takes.
    pub fn room(&self) -> u32 {
        match self.home {
            Home::Streamed(_, most) => most - self.len,
            Home::Kept(_) => u32::MAX - self.len,
        }
    }

    /// Empties it, and says whether it can be filled again.
    pub fn clear(&mut self) -> bool {
        let Home::Kept(kept) = &mut self.home else {
            return false;
        };
        kept.bytes.clear();
        kept.resend();
        self.len = 0;
        true
    }

    /// Brings [`source`](Self::source) up to date for this backend.
    pub fn send(&mut self, backend: &mut Backend) {
        let (layout, len) = (self.layout, self.len);
        let view = match &mut self.home {
            Home::Streamed(view, _) => Ok(Some(*view)),
            Home::Kept(kept) if kept.bytes.is_empty() => Ok(None),
            Home::Kept(kept) => (kept.send(backend, layout.size))
                .inspect_err(|_| kept.resend())
                .map(Some),
        };
        self.source = view.map(|view| Gathered {
            items: view.map(|view| Items { view, layout }),
            layout,
            len,
        });
    }
}

impl Kept {
    pub fn set(&mut self, slot: u32, instance: &[u8]) {
        let start = slot as usize * instance.len();
        self.bytes[start..][..instance.len()].copy_from_slice(instance);
        if start < self.sent {
            self.changed.push(slot);
            // With more than one in eight changed, most of the bytes would be sent anyway.
            if self.changed.len() * instance.len() > self.sent / 8 + BRIDGED_BYTES {
                self.resend();
            }
        }
    }

    /// All bytes go up next time, into new storage, so that no draw in flight is waited for.
    fn resend(&mut self) {
        self.sent = 0;
        self.changed.clear();
    }

    fn send(&mut self, backend: &mut Backend, stride: u32) -> Result<BufferView> {
        let len = checked_size(self.bytes.len() as u64, 1)?;
        let held = self.buffer.as_ref().and_then(|&(handle, _)| {
            match backend.resources.buffers.get(handle) {
                Ok(BufferRecord::Whole(buffer)) => Some((handle, buffer.size())),
                _ => None,
            }
        });
        let handle = match held {
            Some((handle, size)) if self.sent > 0 && len <= size => handle,
            // Making a buffer asks for GL errors, which a list that is filled in each frame must not.
            Some((handle, size)) if self.sent == 0 && (size / 4..=size).contains(&len) => handle,
            _ => self.renew(backend, held, len)?,
        };
        let mut view = Buffer::<u8>::new(handle, 0, len as usize, 1).view;
        view.stride = stride;
        if self.sent < self.bytes.len() || !self.changed.is_empty() {
            backend.settle_if_validating()?;
            self.changed.sort_unstable();
            let stride = stride as usize;
            let close = |a: &u32, b: &u32| (b - a) as usize * stride <= stride + BRIDGED_BYTES;
            let parts = self.changed.chunk_by(close).map(|slots| {
                let (first, last) = (slots[0] as usize, slots[slots.len() - 1] as usize);
                first * stride..(last + 1) * stride
            });
            let buffer = backend.resources.buffers.destination(view)?.buffer();
            if self.sent == 0 && held == Some((handle, buffer.size())) {
                backend.driver.discard_contents(buffer)?;
            }
            let added = &self.bytes[self.sent..];
            let end = buffer.span(self.sent as u64, added.len() as u64)?;
            backend.driver.write_buffer(end, added)?;
            let (uploads, timeout) = (backend.pending.staging(), backend.fence_timeout);
            uploads.patch(&mut backend.driver, buffer, &self.bytes, parts, timeout)?;
            backend.validate()?;
            self.changed.clear();
            self.sent = self.bytes.len();
        }
        Ok(view)
    }

    /// Makes an empty buffer of at least `len` bytes, under the `old` handle if there is one.
    fn renew(
        &mut self,
        backend: &mut Backend,
        old: Option<(Handle, u32)>,
        len: u32,
    ) -> Result<Handle> {
        // One that has been outgrown is likely to grow again.
        let spare = if old.is_some_and(|(_, size)| size < len) {
            len / 2
        } else {
            0
        };
        self.resend();
        backend.settle()?;
        let size = (len + spare).min(MAX_BYTES);
        let record = BufferRecord::Whole(backend.driver.reserve_buffer(size, Access::Dynamic)?);
        if let Some((handle, _)) = old {
            *backend.resources.buffers.get_mut(handle)? = record;
            return Ok(handle);
        }
        let (handle, owner) = (backend.resources.buffers.insert(record)?, Arc::new(()));
        backend.copies.0.push((handle, Arc::downgrade(&owner)));
        self.buffer = Some((handle, owner));
        Ok(handle)
    }
}
