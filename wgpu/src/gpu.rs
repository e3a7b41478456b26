//! The device, and the calls on it that can fail.
//!
//! wgpu reports a failure to a handler that panics by default, and a lost device only to a callback,
//! which belongs to the user. This module turns both into errors.

use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{self, Poll, Waker};

use wgpu::{Buffer, BufferUsages, CommandBuffer, CommandEncoder, Device, ErrorFilter, Queue};

use crate::error::{Error, Result, ensure, error};

#[derive(Clone, Debug)]
pub(crate) struct Gpu {
    pub device: Device,
    pub queue: Queue,
    pub backend: wgpu::Backend,
    /// The size of the largest buffer, rounded down so that it can be mapped.
    pub max_buffer_size: usize,
    is_lost: Arc<AtomicBool>,
}

impl Gpu {
    pub fn new(device: &Device, queue: &Queue) -> Self {
        let most = device.limits().max_buffer_size.min(i32::MAX as u64);
        Self {
            device: device.clone(),
            queue: queue.clone(),
            backend: device.adapter_info().backend,
            max_buffer_size: (most - most % wgpu::MAP_ALIGNMENT) as usize,
            is_lost: Arc::default(),
        }
    }

    /// Whether a browser runs the calls, and answers them only later.
    pub fn is_webgpu(&self) -> bool {
        self.backend == wgpu::Backend::BrowserWebGpu
    }

    /// Whether the device has been found to be lost.
    #[inline]
    pub fn is_lost(&self) -> bool {
        self.is_lost.load(Ordering::Relaxed)
    }

    pub fn lost_error() -> Error {
        error!(
            MapFailed,
            "the device is lost, so nothing was drawn; make a new device and a new backend"
        )
    }

    /// Makes an object, and returns wgpu's error, if it has one at once.
    pub fn catch<T>(&self, create: impl FnOnce(&Device) -> T) -> Result<T, wgpu::Error> {
        // A scope would hide the error from the user's handler, and could not give it to us in time.
        if self.is_webgpu() {
            return Ok(create(&self.device));
        }
        let filters = [
            ErrorFilter::Validation,
            ErrorFilter::OutOfMemory,
            ErrorFilter::Internal,
        ];
        let scopes = filters.map(|filter| self.device.push_error_scope(filter));
        let mut result = Ok(create(&self.device));
        for scope in scopes.into_iter().rev() {
            let mut context = task::Context::from_waker(Waker::noop());
            if let Poll::Ready(Some(cause)) = pin!(scope.pop()).poll(&mut context) {
                result = Err(cause);
            }
        }
        result
    }

    /// A buffer of at least `size` bytes. One that can be mapped for writing starts mapped.
    pub fn create_buffer(&self, label: &str, size: usize, usage: BufferUsages) -> Result<Buffer> {
        let most = self.max_buffer_size;
        ensure!(
            size <= most,
            LimitExceeded,
            "{size} bytes of {label} exceed the device's `max_buffer_size` of {most}"
        );
        let desc = wgpu::BufferDescriptor {
            label: Some(&format!("command-buffer {label}")),
            size: (size as u64).next_multiple_of(wgpu::MAP_ALIGNMENT),
            usage,
            mapped_at_creation: usage.contains(BufferUsages::MAP_WRITE),
        };
        let buffer = self.catch(|device| device.create_buffer(&desc));
        // A lost device gives a buffer too, and wgpu would object to each use of it.
        self.check_for_loss();
        match self.is_lost() {
            true => Err(Self::lost_error()),
            false => buffer.map_err(|cause| self.memory_error(size, &cause)),
        }
    }

    /// Writes to a buffer of ours. That fails only by losing the device, which the frame reports.
    pub fn write_buffer(&self, buffer: &Buffer, offset: usize, bytes: &[u8]) {
        let write = |_: &Device| self.queue.write_buffer(buffer, offset as u64, bytes);
        if self.catch(write).is_err() {
            self.is_lost.store(true, Ordering::Relaxed);
        }
    }

    /// The error for memory that wgpu did not give.
    #[cold]
    pub fn memory_error(&self, size: usize, cause: &dyn std::fmt::Display) -> Error {
        self.check_for_loss();
        error!(MapFailed, "cannot get {size} bytes for an upload: {cause}")
    }

    /// A buffer of the least size, which is mapped.
    pub fn mapped_buffer(&self) -> Result<Buffer, wgpu::Error> {
        self.catch(|device| {
            device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("command-buffer probe"),
                size: wgpu::COPY_BUFFER_ALIGNMENT,
                usage: BufferUsages::MAP_WRITE,
                mapped_at_creation: true,
            })
        })
    }

    /// A lost device is the only one that makes a useless buffer and reports no error for it.
    pub fn check_for_loss(&self) {
        let is_useless = |buffer: Buffer| buffer.get_mapped_range_mut(..).is_err();
        if !self.is_lost() && !self.is_webgpu() && self.mapped_buffer().is_ok_and(is_useless) {
            self.is_lost.store(true, Ordering::Relaxed);
        }
    }

    pub fn upload_encoder(&self) -> CommandEncoder {
        let label = Some("command-buffer upload");
        (self.device).create_command_encoder(&wgpu::CommandEncoderDescriptor { label })
    }

    /// Submits the lists, and notes whether the device is lost. A browser says so a little later.
    pub fn submit(&self, lists: impl Iterator<Item = CommandBuffer>) {
        if self.queue.submit(lists).is_some() {
            return;
        }
        if !self.is_webgpu() {
            return self.check_for_loss();
        }
        if let Ok(probe) = self.mapped_buffer() {
            let (is_lost, kept) = (Arc::clone(&self.is_lost), probe.clone());
            probe.unmap();
            probe.map_async(wgpu::MapMode::Write, .., move |outcome| {
                is_lost.fetch_or(outcome.is_err(), Ordering::Relaxed);
                kept.destroy();
            });
        }
    }

    /// Whether the device can draw from arguments in a buffer. It has no way to say so but to refuse one.
    pub fn has_indirect_draws(&self) -> bool {
        (self.create_buffer("probe", size_of::<u32>(), BufferUsages::INDIRECT)).is_ok()
    }

    /// Whether a draw can add a number to its indices.
    pub fn has_base_vertex(&self) -> bool {
        match self.backend {
            wgpu::Backend::Gl => {
                let version = self.device.adapter_info().driver_info;
                !["WebGL", "OpenGL ES 3.0", "OpenGL ES 3.1"]
                    .iter()
                    .any(|old| version.starts_with(old))
            }
            // Apple's GPUs gained both at once.
            wgpu::Backend::Metal => self.has_indirect_draws(),
            _ => true,
        }
    }
}
