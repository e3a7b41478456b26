//! Plain wgpu: a device, something to draw into, and its pixels. The tests and the benchmark use
//! these too.

// Each of them uses its own part of this module.
#![allow(dead_code)]

use wgpu::util::DeviceExt;
use wgpu::*;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub const COLOR_FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;
pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth24PlusStencil8;

#[derive(Clone)]
pub struct Gpu {
    pub adapter: Adapter,
    pub device: Device,
    pub queue: Queue,
}

impl Gpu {
    /// A device with all its adapter's limits, and as many of the `wanted` features as that has.
    #[cfg(not(target_family = "wasm"))]
    pub fn open(instance: &Instance, surface: Option<&Surface>, wanted: Features) -> Result<Self> {
        pollster::block_on(Self::request(instance, surface, wanted, |limits| limits))
    }

    /// The same for a browser, which cannot wait. `limit` may lower the limits.
    pub async fn request(
        instance: &Instance,
        surface: Option<&Surface<'_>>,
        wanted: Features,
        limit: impl FnOnce(Limits) -> Limits,
    ) -> Result<Self> {
        let options = RequestAdapterOptions {
            compatible_surface: surface,
            ..Default::default()
        };
        let adapter = instance.request_adapter(&options).await.map_err(|cause| {
            format!("wgpu found no adapter; on Debian, install mesa-vulkan-drivers ({cause})")
        })?;
        let required_features = adapter.features() & wanted;
        let mut required_limits = limit(adapter.limits());
        if !required_features.contains(Features::IMMEDIATES) {
            required_limits.max_immediate_size = 0;
        }
        let (device, queue) = adapter
            .request_device(&DeviceDescriptor {
                required_features,
                required_limits,
                ..Default::default()
            })
            .await?;
        Ok(Self {
            adapter,
            device,
            queue,
        })
    }

    /// A buffer with these items, which the queue can rewrite.
    pub fn buffer<T: bytemuck::Pod>(&self, usage: BufferUsages, items: &[T]) -> Buffer {
        self.device.create_buffer_init(&util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(items),
            usage: usage | BufferUsages::COPY_DST,
        })
    }

    /// The layout of a group with one uniform buffer.
    pub fn uniform_layout(&self, has_dynamic_offset: bool) -> BindGroupLayout {
        self.buffer_layout(BufferBindingType::Uniform, has_dynamic_offset)
    }

    /// The layout of a group with one storage buffer that shaders only read.
    pub fn storage_layout(&self) -> BindGroupLayout {
        self.buffer_layout(BufferBindingType::Storage { read_only: true }, false)
    }

    /// A buffer that can be the table of a world of so many objects.
    pub fn table<T>(&self, objects: usize) -> Buffer {
        self.device.create_buffer(&BufferDescriptor {
            label: None,
            size: (objects * size_of::<T>()) as u64,
            usage: BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        })
    }

    fn buffer_layout(&self, ty: BufferBindingType, has_dynamic_offset: bool) -> BindGroupLayout {
        self.device
            .create_bind_group_layout(&BindGroupLayoutDescriptor {
                label: None,
                entries: &[BindGroupLayoutEntry {
                    binding: 0,
                    visibility: ShaderStages::VERTEX_FRAGMENT,
                    ty: BindingType::Buffer {
                        ty,
                        has_dynamic_offset,
                        min_binding_size: None,
                    },
                    count: None,
                }],
            })
    }

    /// A group with one buffer.
    pub fn group(&self, layout: &BindGroupLayout, binding: BufferBinding) -> BindGroup {
        self.device.create_bind_group(&BindGroupDescriptor {
            label: None,
            layout,
            entries: &[BindGroupEntry {
                binding: 0,
                resource: BindingResource::Buffer(binding),
            }],
        })
    }

    /// A pipeline layout.
    pub fn layout(
        &self,
        groups: &[Option<&BindGroupLayout>],
        immediate_size: u32,
    ) -> PipelineLayout {
        self.device
            .create_pipeline_layout(&PipelineLayoutDescriptor {
                label: None,
                bind_group_layouts: groups,
                immediate_size,
            })
    }

    pub fn texture(&self, size: [u32; 2], format: TextureFormat, samples: u32) -> TextureView {
        let readable = match samples == 1 && format != DEPTH_FORMAT {
            true => TextureUsages::COPY_SRC | TextureUsages::TEXTURE_BINDING,
            false => TextureUsages::empty(),
        };
        let texture = self.device.create_texture(&TextureDescriptor {
            label: None,
            size: Extent3d {
                width: size[0],
                height: size[1],
                depth_or_array_layers: 1,
            },
            mip_level_count: 1,
            sample_count: samples,
            dimension: TextureDimension::D2,
            format,
            usage: TextureUsages::RENDER_ATTACHMENT | readable,
            view_formats: &[],
            texture_binding_view_dimension: None,
        });
        texture.create_view(&Default::default())
    }

    /// Waits for all that was submitted.
    pub fn finish(&self) -> Result<()> {
        self.device.poll(PollType::wait_indefinitely())?;
        Ok(())
    }

    /// The pixels of a texture with four bytes for each, top row first.
    pub fn read(&self, view: &TextureView) -> Result<Vec<u8>> {
        let texture = view.texture();
        let row = texture.width() * 4;
        let padded = row.next_multiple_of(COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = self.device.create_buffer(&BufferDescriptor {
            label: None,
            size: u64::from(padded) * u64::from(texture.height()),
            usage: BufferUsages::COPY_DST | BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let layout = TexelCopyBufferLayout {
            bytes_per_row: Some(padded),
            ..Default::default()
        };
        let to = TexelCopyBufferInfo {
            buffer: &buffer,
            layout,
        };
        let mut encoder = self.device.create_command_encoder(&Default::default());
        encoder.copy_texture_to_buffer(texture.as_image_copy(), to, texture.size());
        // A failure shows when the range is asked for.
        encoder.map_buffer_on_submit(&buffer, MapMode::Read, .., drop);
        self.queue.submit([encoder.finish()]);
        self.finish()?;
        let bytes = buffer.get_mapped_range(..)?;
        let rows: Vec<_> = (bytes.chunks(padded as usize))
            .map(|bytes| &bytes[..row as usize])
            .collect();
        Ok(rows.concat())
    }
}

/// The layout of a world's instances, which are the indices of its objects.
pub const fn object_indices(
    attribute: &'static [VertexAttribute; 1],
) -> Option<VertexBufferLayout<'static>> {
    Some(VertexBufferLayout {
        array_stride: size_of::<u32>() as u64,
        step_mode: VertexStepMode::Instance,
        attributes: attribute,
    })
}

/// Colour and depth to draw into.
pub struct Target {
    pub color: TextureView,
    pub depth: TextureView,
}

impl Target {
    pub fn new(gpu: &Gpu, size: [u32; 2], samples: u32) -> Self {
        Self {
            color: gpu.texture(size, COLOR_FORMAT, samples),
            depth: gpu.texture(size, DEPTH_FORMAT, samples),
        }
    }

    /// The colour attachment of a pass that starts by clearing.
    pub fn cleared(&self, color: Color) -> [Option<RenderPassColorAttachment<'_>>; 1] {
        [Some(RenderPassColorAttachment {
            view: &self.color,
            depth_slice: None,
            resolve_target: None,
            ops: Operations {
                load: LoadOp::Clear(color),
                store: StoreOp::Store,
            },
        })]
    }

    /// A pass that clears depth and stencil, and does not keep them.
    pub fn pass<'a>(
        &'a self,
        colors: &'a [Option<RenderPassColorAttachment<'a>>],
    ) -> RenderPassDescriptor<'a> {
        let store = StoreOp::Discard;
        RenderPassDescriptor {
            color_attachments: colors,
            depth_stencil_attachment: Some(RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(Operations {
                    load: LoadOp::Clear(1.0),
                    store,
                }),
                stencil_ops: Some(Operations {
                    load: LoadOp::Clear(0),
                    store,
                }),
            }),
            ..Default::default()
        }
    }
}

/// What tells one pipeline of a shader from another. The fragment shader is its only one.
pub struct Recipe<'a> {
    pub module: &'a ShaderModule,
    pub vertex: &'a str,
    pub layout: PipelineLayout,
    pub buffers: &'a [Option<VertexBufferLayout<'a>>],
    /// One that blends does not write depth.
    pub blend: Option<BlendState>,
    pub cull_mode: Option<Face>,
    pub stencil: StencilState,
    pub samples: u32,
}

impl<'a> Recipe<'a> {
    /// Opaque and depth-tested, with one sample.
    pub fn new(
        module: &'a ShaderModule,
        vertex: &'a str,
        layout: PipelineLayout,
        buffers: &'a [Option<VertexBufferLayout<'a>>],
    ) -> Self {
        Self {
            module,
            vertex,
            layout,
            buffers,
            blend: None,
            cull_mode: None,
            stencil: StencilState::default(),
            samples: 1,
        }
    }

    pub fn build(&self, gpu: &Gpu) -> RenderPipeline {
        self.describe(|descriptor| gpu.device.create_render_pipeline(descriptor))
    }

    /// Lends its descriptor to `call`.
    pub fn describe<R>(&self, call: impl FnOnce(&RenderPipelineDescriptor<'_>) -> R) -> R {
        call(&RenderPipelineDescriptor {
            label: Some(self.vertex),
            layout: Some(&self.layout),
            vertex: VertexState {
                module: self.module,
                entry_point: Some(self.vertex),
                compilation_options: Default::default(),
                buffers: self.buffers,
            },
            primitive: PrimitiveState {
                cull_mode: self.cull_mode,
                ..Default::default()
            },
            depth_stencil: Some(DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(self.blend.is_none()),
                depth_compare: Some(CompareFunction::Less),
                stencil: self.stencil.clone(),
                bias: Default::default(),
            }),
            multisample: MultisampleState {
                count: self.samples,
                ..Default::default()
            },
            fragment: Some(FragmentState {
                module: self.module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(ColorTargetState {
                    blend: self.blend,
                    ..COLOR_FORMAT.into()
                })],
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}
