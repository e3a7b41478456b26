//! Makes the wgpu objects as any wgpu program would, and registers them.

use command_buffer::frame::Sphere;
use command_buffer::world::{Object, World};
use command_buffer::{MaterialHandle, PassId};
use command_buffer_wgpu::{
    Backend, BindGroupHandle, BufferHandle, Material, MeshDesc, MeshHandle, PipelineDesc,
};
use glam::{Mat4, Quat, Vec3, Vec4};
use wgpu::*;

use crate::common::Result;
use crate::gpu::{Gpu, Recipe, object_indices};
use crate::scene::{self, Instance, PAINTS, SHAPES, Vertex};

/// The pass of each material that draws into the shadow map.
pub const SHADOW_PASS: PassId = PassId(1);
const SHADOW_FORMAT: TextureFormat = TextureFormat::Depth32Float;
const SHADOW_SIZE: u32 = 1024;
const FLOOR_PAINT: [f32; 4] = [0.42, 0.42, 0.40, 1.0];
/// How many tiles the floor has along each side.
const TILES: i32 = 24;

const VERTICES: Option<VertexBufferLayout> = Some(VertexBufferLayout {
    array_stride: size_of::<Vertex>() as u64,
    step_mode: VertexStepMode::Vertex,
    attributes: &vertex_attr_array![0 => Float32x3, 1 => Float32x3],
});
const TILE_BUFFERS: [Option<VertexBufferLayout>; 2] =
    [VERTICES, object_indices(&vertex_attr_array![2 => Uint32])];
const BUFFERS: [Option<VertexBufferLayout>; 2] = [
    VERTICES,
    Some(VertexBufferLayout {
        array_stride: size_of::<Instance>() as u64,
        step_mode: VertexStepMode::Instance,
        attributes: &vertex_attr_array![2 => Float32x4, 3 => Float32x4],
    }),
];

#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Camera {
    pub clip_from_world: Mat4,
    pub shadow_from_world: Mat4,
    pub to_sun: Vec4,
}

pub struct Assets {
    pub camera_buffer: Buffer,
    pub camera: BindGroupHandle,
    pub shadow_map: TextureView,
    pub shadow: BindGroupHandle,
    /// One for each shape.
    pub meshes: Vec<MeshHandle>,
    /// One for each paint.
    pub materials: Vec<MaterialHandle>,
    floor_material: MaterialHandle,
    floor_table: BufferHandle,
}

impl Assets {
    pub fn new(gpu: &Gpu, backend: &mut Backend) -> Result<Self> {
        let (uniform, storage) = (gpu.uniform_layout(false), gpu.storage_layout());
        let shadow_map = gpu.texture([SHADOW_SIZE; 2], SHADOW_FORMAT, 1);
        let (shadow_layout, shadow) = shadow_group(gpu, &shadow_map);
        let module = gpu.device.create_shader_module(include_wgsl!("cubes.wgsl"));
        let layout = gpu.layout(&[Some(&uniform), Some(&uniform), Some(&shadow_layout)], 0);
        let mut recipe = Recipe::new(&module, "lit", layout, &BUFFERS);
        recipe.cull_mode = Some(Face::Back);
        let solid = recipe.build(gpu);
        recipe.blend = Some(BlendState::ALPHA_BLENDING);
        let glass = recipe.build(gpu);
        let caster = shadow_pipeline(gpu, &module, &uniform);
        let groups = [&uniform, &uniform, &shadow_layout, &storage].map(Some);
        let tile = Recipe {
            cull_mode: Some(Face::Back),
            ..Recipe::new(&module, "lit_tile", gpu.layout(&groups, 0), &TILE_BUFFERS)
        }
        .build(gpu);
        let solid =
            backend.register_pipeline(PipelineDesc::new(&solid, &BUFFERS).bind_groups(0..3))?;
        let glass = backend.register_pipeline(
            PipelineDesc::new(&glass, &BUFFERS)
                .bind_groups(0..3)
                .translucent(),
        )?;
        let caster =
            backend.register_pipeline(PipelineDesc::new(&caster, &BUFFERS).bind_groups([0]))?;
        let tile =
            backend.register_pipeline(PipelineDesc::new(&tile, &TILE_BUFFERS).bind_groups(0..4))?;

        let paint_group = |paint: [f32; 4]| {
            let buffer = gpu.buffer(BufferUsages::UNIFORM, &paint);
            gpu.group(&uniform, buffer.as_entire_buffer_binding())
        };
        let mut materials = Vec::new();
        for paint in PAINTS {
            let group = backend.register_bind_group(&paint_group(paint), &[])?;
            let lit =
                Material::new(if paint[3] < 1.0 { glass } else { solid }).bind_group(1, group);
            materials.push(backend.add_material(lit.with_pass(Material::new(caster)))?);
        }

        // The world fills this buffer, and the floor's material names it.
        let table = gpu.table::<Instance>((TILES * TILES) as usize);
        let tiles = gpu.group(&storage, table.as_entire_buffer_binding());
        let floor = Material::new(tile)
            .bind_group(
                1,
                backend.register_bind_group(&paint_group(FLOOR_PAINT), &[])?,
            )
            .bind_group(3, backend.register_bind_group(&tiles, &[])?);

        // All shapes lie in one pair of buffers, so that one call can draw them all.
        let vertices = gpu.buffer(
            BufferUsages::VERTEX,
            &SHAPES.each_ref().map(scene::vertices),
        );
        let indices = gpu.buffer(BufferUsages::INDEX, &scene::indices());
        let mut meshes = Vec::new();
        for shape in 0..SHAPES.len() as i32 {
            let desc = MeshDesc::indexed(indices.slice(..), IndexFormat::Uint16, 0..36)
                .vertex_buffer(vertices.slice(..))
                .base_vertex(24 * shape);
            meshes.push(backend.register_mesh(desc)?);
        }

        let camera_buffer = gpu.buffer(BufferUsages::UNIFORM, &[Camera::default()]);
        let camera = gpu.group(&uniform, camera_buffer.as_entire_buffer_binding());
        Ok(Self {
            camera: backend.register_bind_group(&camera, &[])?,
            shadow: backend.register_bind_group(&shadow, &[])?,
            floor_material: backend.add_material(floor)?,
            floor_table: backend.register_buffer(table.slice(..))?,
            camera_buffer,
            shadow_map,
            meshes,
            materials,
        })
    }

    /// The floor never changes, so its tiles are kept in a world, which uploads them once.
    pub fn floor(&self, backend: &mut Backend, reach: f32) -> Result<World<Instance>> {
        let mut world = backend.create_world(self.floor_table)?;
        let size = 3.0 * reach.max(6.0) / TILES as f32;
        for tile in 0..TILES * TILES {
            let [x, z] = [tile % TILES, tile / TILES].map(|n| (n - TILES / 2) as f32 + 0.5);
            let instance = Instance {
                centre: Vec3::new(x, -0.5, z) * size,
                size: 0.96 * size,
                turn: Quat::IDENTITY.to_array(),
            };
            let bounds = Sphere::new(instance.centre, size);
            world.insert(Object::new(
                self.meshes[0],
                self.floor_material,
                bounds,
                instance,
            ))?;
        }
        Ok(world)
    }
}

fn shadow_pipeline(gpu: &Gpu, module: &ShaderModule, camera: &BindGroupLayout) -> RenderPipeline {
    gpu.device
        .create_render_pipeline(&RenderPipelineDescriptor {
            label: Some("shadow"),
            layout: Some(&gpu.layout(&[Some(camera)], 0)),
            vertex: VertexState {
                module,
                entry_point: Some("shadow"),
                compilation_options: Default::default(),
                buffers: &BUFFERS,
            },
            // Back faces are dark already, so no lit face meets its own depth.
            primitive: PrimitiveState {
                cull_mode: Some(Face::Front),
                ..Default::default()
            },
            depth_stencil: Some(DepthStencilState {
                format: SHADOW_FORMAT,
                depth_write_enabled: Some(true),
                depth_compare: Some(CompareFunction::Less),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: Default::default(),
            fragment: None,
            multiview_mask: None,
            cache: None,
        })
}

fn shadow_group(gpu: &Gpu, map: &TextureView) -> (BindGroupLayout, BindGroup) {
    let texture = BindingType::Texture {
        sample_type: TextureSampleType::Depth,
        view_dimension: TextureViewDimension::D2,
        multisampled: false,
    };
    let entry = |binding, ty| BindGroupLayoutEntry {
        binding,
        visibility: ShaderStages::FRAGMENT,
        ty,
        count: None,
    };
    let layout = gpu
        .device
        .create_bind_group_layout(&BindGroupLayoutDescriptor {
            label: None,
            entries: &[
                entry(0, texture),
                entry(1, BindingType::Sampler(SamplerBindingType::Comparison)),
            ],
        });
    let sampler = gpu.device.create_sampler(&SamplerDescriptor {
        mag_filter: FilterMode::Linear,
        min_filter: FilterMode::Linear,
        compare: Some(CompareFunction::LessEqual),
        ..Default::default()
    });
    let entry = |binding, resource| BindGroupEntry { binding, resource };
    let group = gpu.device.create_bind_group(&BindGroupDescriptor {
        label: None,
        layout: &layout,
        entries: &[
            entry(0, BindingResource::TextureView(map)),
            entry(1, BindingResource::Sampler(&sampler)),
        ],
    });
    (layout, group)
}
