//! The call that carries many draws.

use std::sync::OnceLock;

use wgpu::util::{BufferInitDescriptor, DeviceExt, DrawIndexedIndirectArgs, DrawIndirectArgs};
use wgpu::{Backend, Buffer, BufferUsages, CommandEncoder, Device, Features, RenderPass};

use crate::uploads::Uploads;

/// As many as every Vulkan driver with multi-draw takes in a call.
pub(crate) const MAX_DRAWS: u32 = 65_535;

#[derive(Debug)]
pub(crate) struct MultiDraw {
    device: Device,
    /// Whether calls take their count from a buffer. wgpu then passes the draws on as they are.
    /// Otherwise it checks each once more, partly on the CPU and partly in a compute pass.
    has_count: bool,
    /// The count of this frame's calls. It is 0 before their upload and after the next, so a list
    /// that reaches the queue out of turn reads no other frame's draws.
    count: OnceLock<Buffer>,
    last_count: Option<Buffer>,
    /// Holds [`MAX_DRAWS`], for each frame to copy.
    full_count: Option<Buffer>,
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
            count: OnceLock::new(),
            last_count: None,
            full_count: None,
        })
    }

    /// `uploads` has room for the draws.
    pub fn issue(
        &self,
        pass: &mut RenderPass<'_>,
        uploads: &mut Uploads,
        draws: &[DrawIndexedIndirectArgs],
        is_indexed: bool,
    ) {
        let (start, len) = (uploads.used() as u64, draws.len() as u32);
        if is_indexed {
            uploads.write(bytemuck::cast_slice(draws));
        } else {
            for draw in draws {
                uploads.write(without_indices(draw).as_bytes());
            }
        }
        let buffer = uploads.buffer();
        match (self.has_count.then(|| self.count()), is_indexed) {
            (None, true) => pass.multi_draw_indexed_indirect(buffer, start, len),
            (None, false) => pass.multi_draw_indirect(buffer, start, len),
            (Some(count), true) => {
                pass.multi_draw_indexed_indirect_count(buffer, start, count, 0, len);
            }
            (Some(count), false) => pass.multi_draw_indirect_count(buffer, start, count, 0, len),
        }
    }

    /// Lets this frame's calls draw once its `upload` has run, in place of the last frame's.
    pub fn end_frame(&mut self, upload: &mut CommandEncoder) {
        if let Some(count) = self.count.take() {
            let full = self.full_count.get_or_insert_with(|| {
                self.device.create_buffer_init(&BufferInitDescriptor {
                    label: Some("command-buffer draw limit"),
                    contents: &MAX_DRAWS.to_le_bytes(),
                    usage: BufferUsages::COPY_SRC,
                })
            });
            upload.copy_buffer_to_buffer(full, 0, &count, 0, None);
            if let Some(last) = self.last_count.replace(count) {
                upload.clear_buffer(&last, 0, None);
            }
        }
    }

    fn count(&self) -> &Buffer {
        self.count.get_or_init(|| {
            self.device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("command-buffer draw count"),
                size: size_of::<u32>() as u64,
                usage: BufferUsages::INDIRECT | BufferUsages::COPY_DST,
                mapped_at_creation: false,
            })
        })
    }
}

fn without_indices(draw: &DrawIndexedIndirectArgs) -> DrawIndirectArgs {
    DrawIndirectArgs {
        vertex_count: draw.index_count,
        instance_count: draw.instance_count,
        first_vertex: draw.first_index,
        first_instance: draw.first_instance,
    }
}
