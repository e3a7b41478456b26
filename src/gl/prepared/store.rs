//! How the instances of a prepared list reach the GPU.

use crate::batch::list::InstanceStore;
use crate::gl::driver::{Access, Current, MAX_BYTES, checked_size};
use crate::gl::error::Result;
use crate::gl::handle::Handle;
use crate::gl::objects::{BufferRecord, BufferView, Objects};
use crate::gl::plan::{InstanceData, InstanceSource};
use crate::gl::{Backend, Buffer};
use alloc::sync::Arc;
use alloc::vec::Vec;

/// Changes this close are copied in one call, with the bytes between them.
const BRIDGED_BYTES: usize = 256;

/// Where the GPU has the instances of one store: in a stream, or in a buffer that mirrors them.
#[derive(Default)]
pub(super) struct GpuCopy {
    stream: Option<BufferView>,
    /// What draws read, as of the start of the submit.
    data: Option<Result<InstanceData>>,
    /// How many of the bytes the buffer has been given.
    sent: usize,
    /// The slots among those that have changed since.
    changed: Vec<u32>,
    /// The backend deletes the buffer once this has been dropped.
    buffer: Option<(Handle, Arc<()>)>,
}

impl InstanceStore<GpuCopy> {
    /// Brings the GPU's copy up to date for this backend.
    pub(super) fn send(&mut self, backend: &mut Backend) {
        let (gpu, stride) = (&mut self.gpu, self.instance_type.layout.size);
        gpu.data = Some(match gpu.stream {
            Some(view) => Ok(InstanceData::Stored(view)),
            None if self.bytes.is_empty() => Ok(InstanceData::Empty),
            None => (gpu.send(backend, &self.bytes, stride))
                .inspect_err(|_| gpu.resend())
                .map(InstanceData::Stored),
        });
    }

    /// What its batches read, or why that could not be sent.
    pub(super) fn source(&self) -> Result<InstanceSource> {
        let data = self.gpu.data.clone().expect("a submit sends its stores")?;
        let layout = self.instance_type.layout;
        Ok(InstanceSource { layout, data })
    }
}

impl GpuCopy {
    pub fn in_stream(view: BufferView) -> Self {
        Self {
            stream: Some(view),
            ..Self::default()
        }
    }

    /// The instance in `slot`, of `size` bytes, has other values now.
    pub fn note_change(&mut self, slot: u32, size: usize) {
        if slot as usize * size < self.sent {
            self.changed.push(slot);
            // With more than one in eight changed, most of the bytes would be sent anyway.
            if self.changed.len() * size > self.sent / 8 + BRIDGED_BYTES {
                self.resend();
            }
        }
    }

    /// All bytes go up next time, into new storage, so that no draw in flight is waited for.
    pub fn resend(&mut self) {
        self.sent = 0;
        self.changed.clear();
    }

    fn send(&mut self, backend: &mut Backend, bytes: &[u8], stride: u32) -> Result<BufferView> {
        let len = checked_size(bytes.len() as u64, 1)?;
        let held = self.buffer.as_ref().and_then(|&(handle, _)| {
            match backend.objects().buffers.get(handle) {
                Ok(BufferRecord::Whole(buffer)) => Some((handle, buffer.size())),
                _ => None,
            }
        });
        let (handle, is_reused) = match held {
            Some((handle, size)) if self.sent > 0 && len <= size => (handle, false),
            // Making a buffer asks for GL errors, which a list that is filled in each frame must not.
            Some((handle, size)) if self.sent == 0 && (size / 4..=size).contains(&len) => {
                (handle, true)
            }
            _ => (
                backend.with_checked_gl(|gl, objects| self.renew(gl, objects, held, len))?,
                false,
            ),
        };
        let mut view = Buffer::<u8>::new(handle, 0, len as usize, 1).view;
        view.stride = stride;
        if self.sent < bytes.len() || !self.changed.is_empty() {
            backend.with_validated_gl(|gl, objects| {
                self.upload(gl, objects, (view, bytes), is_reused)
            })?;
        }
        Ok(view)
    }

    /// Sends what has been added or changed. A buffer that `is_reused` holds nothing of use.
    fn upload(
        &mut self,
        gl: &mut Current<'_>,
        objects: &mut Objects,
        (view, bytes): (BufferView, &[u8]),
        is_reused: bool,
    ) -> Result {
        self.changed.sort_unstable();
        let stride = view.stride as usize;
        let close = |a: &u32, b: &u32| (b - a) as usize * stride <= stride + BRIDGED_BYTES;
        let parts = self.changed.chunk_by(close).map(|slots| {
            let (first, last) = (slots[0] as usize, slots[slots.len() - 1] as usize);
            first * stride..(last + 1) * stride
        });
        let buffer = objects.buffers.destination(view)?.buffer();
        if is_reused && gl.workarounds.orphan_before_rewrite {
            gl.discard_contents(buffer)?;
        }
        let added = &bytes[self.sent..];
        gl.write_buffer(buffer.span(self.sent as u64, added.len() as u64)?, added)?;
        gl.stats.bytes_streamed += added.len() as u64;
        objects.staging.patch(gl, buffer, bytes, parts)?;
        if gl.validates() {
            gl.check()?;
        }
        self.changed.clear();
        self.sent = bytes.len();
        Ok(())
    }

    /// Makes a buffer of at least `len` bytes, under the `old` handle if there is one. The GPU copies
    /// what that has been sent.
    fn renew(
        &mut self,
        gl: &mut Current<'_>,
        objects: &mut Objects,
        old: Option<(Handle, u32)>,
        len: u32,
    ) -> Result<Handle> {
        // One that has been outgrown is likely to grow again.
        let spare = if old.is_some_and(|(_, size)| size < len) {
            len / 2
        } else {
            0
        };
        let buffer = gl.reserve_buffer((len + spare).min(MAX_BYTES), Access::Dynamic)?;
        if let Some((handle, _)) = old {
            let (record, sent) = (objects.buffers.get_mut(handle)?, self.sent as u64);
            if let BufferRecord::Whole(old) = record {
                gl.copy_buffer(old.span(0, sent)?, buffer.span(0, sent)?)?;
            }
            *record = BufferRecord::Whole(buffer);
            return Ok(handle);
        }
        self.resend();
        let handle = objects.buffers.insert(BufferRecord::Whole(buffer))?;
        let owner = Arc::new(());
        objects.lent_buffers.push((handle, Arc::downgrade(&owner)));
        self.buffer = Some((handle, owner));
        Ok(handle)
    }
}
