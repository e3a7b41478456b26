//! The wgpu objects that every contestant draws with. All meshes lie in one pair of buffers.

use wgpu::*;

use crate::gpu::{Gpu, Recipe, Target};
use crate::scene::{self, Object, Position, Scene, Transform};
use crate::sorter::Part;

/// How many views `parallel` has. Each has an equal share of the objects.
pub const VIEWS: usize = 4;
pub const TRANSFORM_BYTES: usize = size_of::<Transform>();

pub const BUFFERS: [Option<VertexBufferLayout>; 2] = [
    Some(VertexBufferLayout {
        array_stride: size_of::<Position>() as u64,
        step_mode: VertexStepMode::Vertex,
        attributes: &vertex_attr_array![0 => Float32x3],
    }),
    Some(VertexBufferLayout {
        array_stride: TRANSFORM_BYTES as u64,
        step_mode: VertexStepMode::Instance,
        attributes: &vertex_attr_array![1 => Float32x4, 2 => Float32x4, 3 => Float32x4, 4 => Float32x4],
    }),
];

/// A uniform buffer of transforms, one at each dynamic offset.
pub struct Blocks {
    pub buffer: Buffer,
    pub group: BindGroup,
}

impl Blocks {
    fn new(gpu: &Gpu, layout: &BindGroupLayout, bytes: usize) -> Self {
        let buffer = gpu.buffer(BufferUsages::UNIFORM, &vec![0u8; bytes]);
        let group = gpu.group(layout, Self::binding(&buffer));
        Self { buffer, group }
    }

    pub fn binding(buffer: &Buffer) -> BufferBinding<'_> {
        BufferBinding {
            size: BufferSize::new(TRANSFORM_BYTES as u64),
            ..buffer.as_entire_buffer_binding()
        }
    }
}

pub struct Assets {
    pub gpu: Gpu,
    pub scene: Scene,
    pub targets: [Target; VIEWS],
    /// The pipelines whose transform is an instance, and a uniform at a dynamic offset.
    pub instanced: RenderPipeline,
    pub offset: RenderPipeline,
    pub vertices: Buffer,
    pub indices: Buffer,
    pub parts: Vec<Part>,
    pub paint_layout: BindGroupLayout,
    pub paints: Vec<BindGroup>,
    /// Room for all objects, and for those of each view.
    pub blocks: Blocks,
    pub view_blocks: [Blocks; VIEWS],
    /// As small as the adapter allows, which suits the loop.
    pub block_stride: usize,
}

impl Assets {
    pub fn new(gpu: &Gpu, scene: Scene) -> Self {
        let module = gpu
            .device
            .create_shader_module(include_wgsl!("object.wgsl"));
        let [paint, block] = [false, true].map(|dynamic| gpu.uniform_layout(dynamic));
        let pipeline = |vertex, groups: &[_], buffers| {
            Recipe::new(&module, vertex, gpu.layout(groups, 0), buffers).build(gpu)
        };
        let paints = (0..scene.materials).map(|material| {
            let color = scene::texel(material).map(|channel| f32::from(channel) / 255.0);
            let buffer = gpu.buffer(BufferUsages::UNIFORM, &color);
            gpu.group(&paint, buffer.as_entire_buffer_binding())
        });
        let vertices: Vec<_> = (0..scene.meshes).flat_map(scene::vertices).collect();
        let count = scene::INDICES.len() as u32;
        let parts = (0..scene.meshes).map(|mesh| Part {
            count,
            first_index: mesh * count,
            base_vertex: mesh * 4,
        });
        let alignment = gpu.device.limits().min_uniform_buffer_offset_alignment;
        let block_stride = TRANSFORM_BYTES.next_multiple_of(alignment as usize);
        let blocks = |objects| Blocks::new(gpu, &block, objects * block_stride);
        Self {
            gpu: gpu.clone(),
            scene,
            targets: [(); VIEWS].map(|()| Target::new(gpu, [scene::SIZE; 2], 1)),
            instanced: pipeline("instanced", &[Some(&paint)], &BUFFERS),
            offset: pipeline("offset", &[Some(&paint), Some(&block)], &BUFFERS[..1]),
            vertices: gpu.buffer(BufferUsages::VERTEX, &vertices),
            indices: gpu.buffer(
                BufferUsages::INDEX,
                &scene::INDICES.repeat(scene.meshes as usize),
            ),
            parts: parts.collect(),
            paints: paints.collect(),
            blocks: blocks(scene.objects),
            view_blocks: [(); VIEWS].map(|()| blocks(scene.objects / VIEWS)),
            block_stride,
            paint_layout: paint,
        }
    }

    pub fn encoder(&self) -> CommandEncoder {
        self.gpu.device.create_command_encoder(&Default::default())
    }

    /// Begins the pass of one view.
    pub fn pass<'e>(&self, encoder: &'e mut CommandEncoder, view: usize) -> RenderPass<'e> {
        let target = &self.targets[view];
        encoder.begin_render_pass(&target.pass(&target.cleared(Color::TRANSPARENT)))
    }

    /// Puts each view's transforms in its blocks, in the order given. `parallel` is about encoding,
    /// so no contestant is timed for this.
    pub fn fill_view_blocks<H>(&self, views: &[impl AsRef<[Object<H>]>]) {
        for (blocks, objects) in self.view_blocks.iter().zip(views) {
            let mut bytes = vec![0; blocks.buffer.size() as usize];
            for (block, object) in bytes.chunks_mut(self.block_stride).zip(objects.as_ref()) {
                block[..TRANSFORM_BYTES].copy_from_slice(bytemuck::bytes_of(&object.transform));
            }
            self.gpu.queue.write_buffer(&blocks.buffer, 0, &bytes);
        }
        self.gpu.queue.submit([]);
        self.gpu.finish().unwrap();
    }
}
