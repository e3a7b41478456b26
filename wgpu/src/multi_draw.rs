//! The call that carries many draws.
//!
//! A list of draws comes in and is copied to upload memory, and one call on the pass goes out.

use std::sync::OnceLock;

use command_buffer::backend::DrawArgs;
use wgpu::util::{BufferInitDescriptor, DeviceExt, DrawIndirectArgs};
use wgpu::{Backend, Buffer, BufferUsages, CommandEncoder, Device, Features, RenderPass};

use crate::uploads::Uploads;

/// As many as every Vulkan driver with multi-draw takes in a call.
pub(crate) const MAX_DRAWS: u32 = 65_535;
const COUNT_BYTES: u64 = size_of::<u32>() as u64;
/// A buffer of counts serves 255 frames. One for each frame would cost a fiftieth of its time.
const COUNTS_BYTES: u64 = 256 * COUNT_BYTES;

#[derive(Debug)]
pub(crate) struct MultiDraw {
    device: Device,
    /// Whether calls take their count from a buffer. wgpu then passes the draws on as they are.
    /// Otherwise it checks each once more, partly on the CPU and partly in a compute pass.
    has_count: bool,
    /// Each frame has a count of its own here. It is 0 before that frame's upload and after the
    /// next, so a list that reaches the queue out of turn reads no other frame's draws.
    counts: OnceLock<Buffer>,
    /// Where this frame's count lies. The last frame's is just before it, or else in `used_up`.
    offset: u64,
    used_up: Option<Buffer>,
    /// Holds 0 and [`MAX_DRAWS`], for each frame to copy.
    pattern: Option<Buffer>,
}

impl MultiDraw {
    /// `None` if the device gains nothing by it.
    pub fn new(device: &Device) -> Option<Self> {
        let (features, backend) = (device.features(), device.adapter_info().backend);
        // A browser would only loop over the draws.
        let is_useful = features.contains(Features::INDIRECT_FIRST_INSTANCE)
            && backend != Backend::BrowserWebGpu;
        is_useful.then(|| Self {
            device: device.clone(),
            // Direct3D 12 needs wgpu's pass to get `vertex_index` right.
            has_count: features.contains(Features::MULTI_DRAW_INDIRECT_COUNT)
                && matches!(backend, Backend::Vulkan | Backend::Noop),
            counts: OnceLock::new(),
            offset: COUNT_BYTES,
            used_up: None,
            pattern: None,
        })
    }

    /// `uploads` has room for the draws.
    pub fn issue(
        &self,
        pass: &mut RenderPass<'_>,
        uploads: &mut Uploads,
        draws: &[DrawArgs],
        is_indexed: bool,
    ) {
        let (start, len) = (uploads.used() as u64, draws.len() as u32);
        if is_indexed {
            uploads.write(DrawArgs::as_bytes(draws));
        } else {
            for draw in draws {
                uploads.write(without_indices(draw).as_bytes());
            }
        }
        let (buffer, at) = (uploads.buffer(), self.offset);
        match (self.has_count.then(|| self.counts()), is_indexed) {
            (None, true) => pass.multi_draw_indexed_indirect(buffer, start, len),
            (None, false) => pass.multi_draw_indirect(buffer, start, len),
            (Some(counts), true) => {
                pass.multi_draw_indexed_indirect_count(buffer, start, counts, at, len);
            }
            (Some(counts), false) => pass.multi_draw_indirect_count(buffer, start, counts, at, len),
        }
    }

    /// Lets this frame's calls draw once its `upload` has run, in place of the last frame's.
    pub fn end_frame(&mut self, upload: &mut CommandEncoder) {
        if let Some(used_up) = self.used_up.take() {
            upload.clear_buffer(&used_up, 0, None);
        }
        let Some(counts) = self.counts.get() else {
            return;
        };
        let pattern = self.pattern.get_or_insert_with(|| {
            self.device.create_buffer_init(&BufferInitDescriptor {
                label: Some("command-buffer draw limit"),
                contents: bytemuck::bytes_of(&[0, MAX_DRAWS]),
                usage: BufferUsages::COPY_SRC,
            })
        });
        upload.copy_buffer_to_buffer(pattern, 0, counts, self.offset - COUNT_BYTES, None);
        self.offset += COUNT_BYTES;
        if self.offset == COUNTS_BYTES {
            (self.used_up, self.offset) = (self.counts.take(), COUNT_BYTES);
        }
    }

    fn counts(&self) -> &Buffer {
        self.counts.get_or_init(|| {
            self.device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("command-buffer draw counts"),
                size: COUNTS_BYTES,
                usage: BufferUsages::INDIRECT | BufferUsages::COPY_DST,
                mapped_at_creation: false,
            })
        })
    }
}

fn without_indices(draw: &DrawArgs) -> DrawIndirectArgs {
    DrawIndirectArgs {
        vertex_count: draw.count,
        instance_count: draw.instances,
        first_vertex: draw.first,
        first_instance: draw.base_instance,
    }
}
