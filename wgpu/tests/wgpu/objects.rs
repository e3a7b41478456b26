//! The wgpu objects that the tests draw with.

use std::ops::Range;
use std::sync::LazyLock;

use command_buffer_wgpu::{Backend, DynamicBinding, MeshDesc};
use wgpu::{BlendComponent, BlendFactor, BlendState, BufferUsages, Features, IndexFormat};
use wgpu::{VertexBufferLayout, VertexStepMode, vertex_attr_array};

use crate::gpu::{Gpu, Recipe};

/// How many tints the dynamic bind group has, and the bytes from one to the next.
pub const BLOCKS: u32 = 4;
pub const BLOCK_STRIDE: u32 = 256;
/// How many instances the registered buffer has.
pub const STORED: u32 = 8;

/// x, y, depth and size.
pub type Spot = [f32; 4];

pub type Layout = Option<VertexBufferLayout<'static>>;
pub const fn layout(
    stride: u64,
    step_mode: VertexStepMode,
    attributes: &'static [wgpu::VertexAttribute],
) -> Layout {
    Some(VertexBufferLayout {
        array_stride: stride,
        step_mode,
        attributes,
    })
}
pub const CORNERS: Layout = layout(
    8,
    VertexStepMode::Vertex,
    &vertex_attr_array![0 => Float32x2],
);
const SPOTS: Layout = layout(
    16,
    VertexStepMode::Instance,
    &vertex_attr_array![1 => Float32x4],
);
const SHADED_SPOTS: Layout = layout(
    20,
    VertexStepMode::Instance,
    &vertex_attr_array![1 => Float32x4, 2 => Float32],
);

/// A pipeline.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// Opaque, with a [`Spot`] for each instance.
    Plain,
    /// The same, blended, so that order matters.
    Blended,
    /// Its instances are a spot and a shade, and lie in the slot that others have vertices in.
    Tinted,
    /// Reads bind group 2 at a dynamic offset.
    Offset,
    /// Has no instances, and reads its spot from the immediates.
    Constant,
    /// Draws only where the stencil is not its reference, writes that, and blends with a constant.
    Stencilled,
}

impl Style {
    pub const ALL: [Self; 6] = [
        Self::Plain,
        Self::Blended,
        Self::Tinted,
        Self::Offset,
        Self::Constant,
        Self::Stencilled,
    ];

    /// Without the feature, [`Style::Constant`] can be registered and not used.
    pub fn immediate_size(self, gpu: &Gpu) -> u32 {
        16 * u32::from(
            self == Self::Constant && gpu.device.features().contains(Features::IMMEDIATES),
        )
    }

    pub fn buffers(self) -> &'static [Layout] {
        match self {
            Self::Tinted => &[SHADED_SPOTS, None, CORNERS],
            Self::Constant => &[CORNERS],
            _ => &[CORNERS, SPOTS],
        }
    }

    fn recipe<'a>(
        self,
        module: &'a wgpu::ShaderModule,
        layout: wgpu::PipelineLayout,
    ) -> Recipe<'a> {
        let vertex = match self {
            Self::Tinted => "tinted",
            Self::Offset => "offset",
            Self::Constant => "constant",
            _ => "plain",
        };
        let mut recipe = Recipe::new(module, vertex, layout, self.buffers());
        recipe.blend =
            matches!(self, Self::Blended | Self::Offset).then_some(BlendState::ALPHA_BLENDING);
        if self == Self::Stencilled {
            let color = BlendComponent {
                src_factor: BlendFactor::Constant,
                ..BlendComponent::OVER
            };
            recipe.blend = Some(BlendState {
                color,
                alpha: color,
            });
            let face = wgpu::StencilFaceState {
                compare: wgpu::CompareFunction::NotEqual,
                pass_op: wgpu::StencilOperation::Replace,
                ..Default::default()
            };
            recipe.stencil = wgpu::StencilState {
                front: face,
                back: face,
                read_mask: 255,
                write_mask: 255,
            };
        }
        recipe
    }
}

/// A mesh, as wgpu draws it.
pub struct Shape {
    pub vertices: wgpu::Buffer,
    pub vertex_offset: u64,
    pub indices: Option<(wgpu::Buffer, IndexFormat)>,
    pub range: Range<u32>,
    pub base_vertex: i32,
}

impl Shape {
    pub fn desc(&self) -> MeshDesc<'_> {
        let desc = match &self.indices {
            Some((buffer, format)) => {
                MeshDesc::indexed(buffer.slice(..), *format, self.range.clone())
            }
            None => MeshDesc::new(self.range.clone()),
        };
        desc.vertex_buffer(self.vertices.slice(self.vertex_offset..))
            .base_vertex(self.base_vertex)
    }
}

/// The first [`SHARED`] shapes share their buffers. So do the next as many, which have no indices.
/// The last two have buffers of their own.
pub const SHARED: usize = 6;

fn shapes(gpu: &Gpu) -> Vec<Shape> {
    // Each holds the centre, and has a shape of its own.
    let quad = |number: usize| {
        [
            [-1.0, -1.0],
            [1.0, -1.0],
            [-1.0 + 0.3 * number as f32, 1.0],
            [1.0f32, 0.5],
        ]
    };
    let shared = gpu.buffer(
        BufferUsages::VERTEX,
        &(0..SHARED).map(quad).collect::<Vec<_>>(),
    );
    let short = gpu.buffer(
        BufferUsages::INDEX,
        &[0u16, 1, 2, 2, 1, 3, 0, 1, 3, 0, 0, 0],
    );
    let long = gpu.buffer(BufferUsages::INDEX, &[3u32, 2, 0]);
    let shape = |indices: Option<(&wgpu::Buffer, _)>, range, base_vertex| Shape {
        vertices: shared.clone(),
        vertex_offset: 0,
        indices: indices.map(|(buffer, format)| (buffer.clone(), format)),
        range,
        base_vertex,
    };
    let short = Some((&short, IndexFormat::Uint16));
    let indexed = (0..SHARED as i32).map(|n| shape(short, 0..6 + 3 * (n as u32 % 2), 4 * n));
    let plain = (0..SHARED as u32).map(|n| shape(None, 4 * n..4 * n + 3, 0));
    let others = [
        Shape {
            vertex_offset: 32,
            ..shape(Some((&long, IndexFormat::Uint32)), 0..3, 0)
        },
        Shape {
            vertices: gpu.buffer(BufferUsages::VERTEX, &quad(7)),
            ..shape(short, 6..9, 0)
        },
    ];
    indexed.chain(plain).chain(others).collect()
}

/// All that the backend can make use of.
pub const ALL_FEATURES: Features = Backend::FEATURES.union(Features::IMMEDIATES);

pub fn open(features: Features) -> Gpu {
    open_with_limits(features, |limits| limits)
}

pub fn open_with_limits(
    features: Features,
    limit: impl FnOnce(wgpu::Limits) -> wgpu::Limits,
) -> Gpu {
    let mut desc = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    desc.flags |= wgpu::InstanceFlags::debugging();
    let gpu = pollster::block_on(Gpu::request(
        &wgpu::Instance::new(desc),
        None,
        features,
        limit,
    ))
    .unwrap_or_else(|error| panic!("{error}"));
    let needed = features & (Features::IMMEDIATES | Features::INDIRECT_FIRST_INSTANCE);
    let missing = needed - gpu.device.features();
    assert!(
        missing.is_empty(),
        "the tests need an adapter with {missing}"
    );
    gpu
}

/// The wgpu objects. Every test reads the same ones.
pub struct Objects {
    pub gpu: Gpu,
    pub samples: u32,
    pub module: wgpu::ShaderModule,
    pub pipelines: Vec<wgpu::RenderPipeline>,
    pub cameras: [wgpu::BindGroup; 2],
    pub paints: [wgpu::BindGroup; 3],
    pub blocks: wgpu::BindGroup,
    pub block_entry: DynamicBinding,
    pub stored: wgpu::Buffer,
    pub shapes: Vec<Shape>,
}

impl Objects {
    pub fn new(gpu: Gpu, samples: u32) -> Self {
        let mut source = include_str!("quad.wgsl").to_owned();
        if Style::Constant.immediate_size(&gpu) == 0 {
            source = source.replace("var<immediate>", "var<private>");
        }
        let source = wgpu::ShaderSource::Wgsl(source.into());
        let module = gpu
            .device
            .create_shader_module(wgpu::ShaderModuleDescriptor {
                label: None,
                source,
            });
        let [fixed, dynamic] = [false, true].map(|dynamic| gpu.uniform_layout(dynamic));
        let pipelines = Style::ALL.map(|style| {
            let groups = [
                Some(&fixed),
                Some(&fixed),
                (style == Style::Offset).then_some(&dynamic),
            ];
            let layout = gpu.layout(&groups, style.immediate_size(&gpu));
            Recipe {
                samples,
                ..style.recipe(&module, layout)
            }
            .build(&gpu)
        });
        let group = |value: [f32; 4]| {
            let buffer = gpu.buffer(BufferUsages::UNIFORM, &value);
            gpu.group(&fixed, buffer.as_entire_buffer_binding())
        };
        let tints = (0..BLOCKS)
            .flat_map(|n| [[1.0, 0.25 * n as f32, 0.5, 0.9]; BLOCK_STRIDE as usize / 16]);
        let tints = gpu.buffer(BufferUsages::UNIFORM, &tints.collect::<Vec<_>>());
        let block = wgpu::BufferBinding {
            size: wgpu::BufferSize::new(16),
            ..tints.as_entire_buffer_binding()
        };
        let stored = (0..STORED).map(|n| [0.2 * n as f32 - 0.7, 0.3, 0.4, 0.15]);
        Self {
            samples,
            pipelines: pipelines.into(),
            cameras: [[0.0; 4], [0.2, -0.1, 0.0, 0.0]].map(group),
            paints: [
                [1.0, 0.0, 0.0, 0.6],
                [0.0, 1.0, 0.3, 0.5],
                [0.4, 0.5, 1.0, 0.7],
            ]
            .map(group),
            block_entry: DynamicBinding::uniform(&block),
            blocks: gpu.group(&dynamic, block),
            stored: gpu.buffer(BufferUsages::VERTEX, &stored.collect::<Vec<Spot>>()),
            shapes: shapes(&gpu),
            module,
            gpu,
        }
    }

    pub fn shared() -> &'static Self {
        static SHARED: LazyLock<Objects> = LazyLock::new(|| Objects::new(open(ALL_FEATURES), 1));
        &SHARED
    }
}
