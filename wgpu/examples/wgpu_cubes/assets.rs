//! Makes the wgpu objects as any wgpu program would, and registers them.

use command_buffer::{Layer, MaterialId, MeshKey, PassId, ViewId};
use command_buffer_wgpu::{Backend, BindGroupHandle, BundleHandle, DrawBuffer, DrawInstance};
use command_buffer_wgpu::{Material, MeshDesc, MeshHandle, PipelineDesc, ViewCommands};
use glam::{Mat4, Quat, Vec3, Vec4};
use wgpu::*;

use crate::common::Result;
use crate::gpu::{COLOR_FORMAT, DEPTH_FORMAT, Gpu, Recipe};
use crate::scene::{self, Instance, PAINTS, SHAPES, Vertex};

/// The pass of each material that draws into the shadow map.
pub const SHADOW_PASS: PassId = PassId(1);
const SHADOW_FORMAT: TextureFormat = TextureFormat::Depth32Float;
const SHADOW_SIZE: u32 = 1024;
const FLOOR_PAINT: [f32; 4] = [0.42, 0.42, 0.40, 1.0];

const BUFFERS: [Option<VertexBufferLayout>; 2] = [
    Some(VertexBufferLayout {
        array_stride: size_of::<Vertex>() as u64,
        step_mode: VertexStepMode::Vertex,
        attributes: &vertex_attr_array![0 => Float32x3, 1 => Float32x3],
    }),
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
    /// One for each paint, and one for the floor.
    pub materials: Vec<MaterialId>,
}

impl Assets {
    pub fn new(gpu: &Gpu, backend: &mut Backend) -> Result<Self> {
        let uniform = gpu.uniform_layout(false);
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
        let mut register = |pipeline, groups| {
            backend.register_pipeline(PipelineDesc::new(pipeline, &BUFFERS).bind_groups(0..groups))
        };
        let [solid, glass, caster] = [
            register(&solid, 3)?,
            register(&glass, 3)?,
            register(&caster, 1)?,
        ];

        let mut materials = Vec::new();
        for paint in PAINTS.into_iter().chain([FLOOR_PAINT]) {
            let buffer = gpu.buffer(BufferUsages::UNIFORM, &paint);
            let group = backend.register_bind_group(
                &gpu.group(&uniform, buffer.as_entire_buffer_binding()),
                &[],
            )?;
            let lit =
                Material::new(if paint[3] < 1.0 { glass } else { solid }).bind_group(1, group);
            materials.push(backend.create_material(lit.with_pass(Material::new(caster)))?);
        }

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
            camera_buffer,
            shadow_map,
            meshes,
            materials,
        })
    }

    /// The floor never changes, so it is recorded, sorted and encoded once, into a bundle.
    pub fn floor(&self, gpu: &Gpu, backend: &mut Backend, reach: f32) -> Result<BundleHandle> {
        const TILES: i32 = 24;
        let (mesh, size) = (self.meshes[0], 3.0 * reach.max(6.0) / TILES as f32);
        let key = MeshKey::opaque(
            ViewId(0),
            Layer(0),
            self.materials[PAINTS.len()],
            mesh.id(),
            0.0,
        );
        let mut buffer = DrawBuffer::<MeshKey>::new();
        for tile in 0..TILES * TILES {
            let [x, z] = [tile % TILES, tile / TILES].map(|n| (n - TILES / 2) as f32 + 0.5);
            let instance = Instance {
                centre: Vec3::new(x, -0.5, z) * size,
                size: 0.96 * size,
                turn: Quat::IDENTITY.to_array(),
            };
            buffer.add(key, DrawInstance::new(mesh, instance));
        }
        let mut encoder = gpu
            .device
            .create_render_bundle_encoder(&RenderBundleEncoderDescriptor {
                label: Some("floor"),
                color_formats: &[Some(COLOR_FORMAT)],
                depth_stencil: Some(RenderBundleDepthStencil {
                    format: DEPTH_FORMAT,
                    depth_read_only: false,
                    stencil_read_only: false,
                }),
                sample_count: 1,
                multiview: None,
            });
        let tiles = ViewCommands::new(buffer.sorted())
            .bind_group(0, self.camera)
            .bind_group(2, self.shadow);
        backend.submit(&mut encoder, tiles);
        backend.end_frame([])?;
        Ok(backend.register_bundle(&encoder.finish(&Default::default()))?)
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
