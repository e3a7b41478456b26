//! The call that carries many draws, and the devices that it suits.
//!
//! A list of draws comes in and is copied to upload memory, and one call on the pass goes out.

use std::mem;
use std::sync::OnceLock;

use command_buffer::backend::DrawArgs;
use wgpu::util::DrawIndirectArgs;
use wgpu::{Backend, Buffer, BufferUsages, CommandEncoder, Features, RenderPass};

use crate::gpu::Gpu;
use crate::upload::chunks::{Delivery, Uploads};

/// As many as every Vulkan driver with multi-draw takes in a call.
const MAX_DRAWS: u32 = 65_535;
const COUNT_BYTES: u64 = size_of::<u32>() as u64;
/// A buffer of counts serves 256 uploads. One for each would cost a fiftieth of a frame's time.
const COUNTS_BYTES: u64 = 256 * COUNT_BYTES;
/// The PCI ids of AMD, NVIDIA and Intel, and Mesa's id for its software driver.
const DESKTOP_VENDORS: [u32; 4] = [0x1002, 0x10de, 0x8086, 0x10005];

/// How multi-draw is used on one backend of wgpu.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Policy {
    is_default: bool,
    /// Fewer draws than this cost less one by one.
    min_draws: usize,
    /// Whether calls may take their count from a buffer. wgpu then passes the draws on as they are.
    /// Otherwise it checks each once more, partly on the CPU and partly in a compute pass.
    may_count: bool,
}

impl Policy {
    /// `None` where it can gain nothing.
    fn of(backend: Backend, vendor: u32) -> Option<Self> {
        let plain = Self {
            is_default: true,
            min_draws: 4,
            may_count: false,
        };
        match backend {
            // With a count, wgpu does not guard `maxDrawIndirectCount`, which it also does not
            // report. It is 1 on some mobile GPUs.
            Backend::Vulkan => Some(Self {
                may_count: DESKTOP_VENDORS.contains(&vendor),
                ..plain
            }),
            Backend::Noop => Some(Self {
                may_count: true,
                ..plain
            }),
            // Below this, wgpu loops over indirect draws.
            Backend::Metal => Some(Self {
                min_draws: 512,
                ..plain
            }),
            // On Direct3D 12, `instance_index` and `vertex_index` are right only if the instance has
            // `VALIDATION_INDIRECT_CALL`, which a device does not tell. On GL, wgpu always loops.
            Backend::Dx12 | Backend::Gl => Some(Self {
                is_default: false,
                ..plain
            }),
            // A browser would only loop over the draws.
            Backend::BrowserWebGpu => None,
        }
    }
}

#[derive(Debug)]
pub(crate) struct MultiDraw {
    gpu: Gpu,
    pub is_on: bool,
    pub min_draws: usize,
    /// The most draws of one call.
    pub max_draws: usize,
    /// Holds 0 and [`MAX_DRAWS`]. It is `None` unless calls take their count from a buffer.
    pattern: Option<Buffer>,
    /// Each upload has a count of its own here. It is 0 before that upload and after the next
    /// frame's first, so a list that reaches the queue out of turn reads no other frame's draws.
    counts: OnceLock<Option<Buffer>>,
    /// Where the next upload's count lies.
    offset: u64,
    /// The counts that are not 0.
    live: Vec<(Buffer, u64)>,
}

impl MultiDraw {
    /// `None` if the device lacks it, or gains nothing by it.
    pub fn new(gpu: &Gpu) -> Option<Self> {
        let features = gpu.device.features();
        let policy = Policy::of(gpu.backend, gpu.device.adapter_info().vendor)?;
        let max_draws = (gpu.max_buffer_size / size_of::<DrawArgs>()).min(MAX_DRAWS as usize);
        let is_possible = features.contains(Features::INDIRECT_FIRST_INSTANCE)
            && max_draws >= policy.min_draws
            && gpu.has_indirect_draws();
        let has_count = policy.may_count && features.contains(Features::MULTI_DRAW_INDIRECT_COUNT);
        is_possible.then(|| Self {
            gpu: gpu.clone(),
            is_on: policy.is_default,
            min_draws: policy.min_draws,
            max_draws,
            pattern: has_count.then(|| create_pattern(gpu)).flatten(),
            counts: OnceLock::new(),
            offset: 0,
            live: Vec::new(),
        })
    }

    /// `uploads` has room for the draws, which have instances up to before `instances_end`.
    pub fn issue(
        &self,
        pass: &mut RenderPass<'_>,
        (uploads, delivery): (&mut Uploads, Delivery),
        draws: &[DrawArgs],
        is_indexed: bool,
        instances_end: u32,
    ) {
        let (start, len) = (uploads.used() as u64, draws.len() as u32);
        let mut vertices_end = 0;
        if is_indexed {
            uploads.write(DrawArgs::as_bytes(draws));
        } else {
            for draw in draws {
                uploads.write(without_indices(draw).as_bytes());
                vertices_end = vertices_end.max(draw.first + draw.count);
            }
        }
        // wgpu checks a direct draw against the pipeline's real strides, even an empty one. An
        // indirect one that fails the same check is dropped in silence, or is not checked at all.
        pass.draw(vertices_end..vertices_end, instances_end..instances_end);

        let count = self.pattern.as_ref().and_then(|pattern| match delivery {
            Delivery::Lasting => Some((pattern, COUNT_BYTES)),
            Delivery::PerFrame => Some((self.counts()?, self.offset)),
        });
        let buffer = uploads.buffer();
        match (count, is_indexed) {
            (None, true) => pass.multi_draw_indexed_indirect(buffer, start, len),
            (None, false) => pass.multi_draw_indirect(buffer, start, len),
            (Some((counts, at)), true) => {
                pass.multi_draw_indexed_indirect_count(buffer, start, counts, at, len);
            }
            (Some((counts, at)), false) => {
                pass.multi_draw_indirect_count(buffer, start, counts, at, len)
            }
        }
    }

    /// Lets the calls since the last upload draw once this one has run. The first upload of a frame
    /// also stops those of earlier frames.
    pub fn upload(&mut self, encoder: &mut CommandEncoder, is_first_of_frame: bool) {
        let Some(pattern) = &self.pattern else { return };
        if is_first_of_frame {
            for (counts, offset) in self.live.drain(..) {
                encoder.copy_buffer_to_buffer(pattern, 0, &counts, offset, COUNT_BYTES);
            }
        }
        let Some(Some(counts)) = self.counts.get() else {
            return;
        };
        encoder.copy_buffer_to_buffer(pattern, COUNT_BYTES, counts, self.offset, COUNT_BYTES);
        self.live.push((counts.clone(), self.offset));
        self.offset = (self.offset + COUNT_BYTES) % COUNTS_BYTES;
        if self.offset == 0 {
            mem::take(&mut self.counts);
        }
    }

    fn counts(&self) -> Option<&Buffer> {
        let usage = BufferUsages::INDIRECT | BufferUsages::COPY_DST;
        let create = || {
            self.gpu
                .create_buffer("draw counts", COUNTS_BYTES as usize, usage)
                .ok()
        };
        self.counts.get_or_init(create).as_ref()
    }
}

fn create_pattern(gpu: &Gpu) -> Option<Buffer> {
    let usage = BufferUsages::INDIRECT | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
    let counts = [0, MAX_DRAWS];
    let buffer = gpu
        .create_buffer("draw limit", size_of_val(&counts), usage)
        .ok()?;
    gpu.write_buffer(&buffer, 0, bytemuck::bytes_of(&counts));
    Some(buffer)
}

fn without_indices(draw: &DrawArgs) -> DrawIndirectArgs {
    DrawIndirectArgs {
        vertex_count: draw.count,
        instance_count: draw.instances,
        first_vertex: draw.first,
        first_instance: draw.base_instance,
    }
}
