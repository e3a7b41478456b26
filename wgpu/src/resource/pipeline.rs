//! Pipelines, and what each reads.
//!
//! A description comes in, and the record that draws are checked against goes out.

use command_buffer::backend::diagnostics::Blending;
use command_buffer::key::DrawOrder;
use wgpu::{
    CompareFunction, DepthStencilState, PrimitiveTopology, RenderPipeline,
    RenderPipelineDescriptor, StencilFaceState, StencilOperation, VertexBufferLayout,
    VertexStepMode,
};

use crate::error::{Result, ensure, error};

/// As many as any of wgpu's backends has.
pub(crate) const MAX_BIND_GROUPS: usize = 8;
/// Likewise.
pub(crate) const MAX_VERTEX_BUFFERS: usize = 16;

/// A pipeline and what it reads, which wgpu cannot be asked. Each draw is checked against that.
#[derive(Clone, Debug)]
#[must_use]
pub struct PipelineDesc<'a> {
    pipeline: &'a RenderPipeline,
    buffers: &'a [Option<VertexBufferLayout<'a>>],
    bind_groups: Vec<u32>,
    immediate_size: u32,
    order: DrawOrder,
    blending: Blending,
    topology: Option<PrimitiveTopology>,
}

impl<'a> PipelineDesc<'a> {
    /// `buffers` are the pipeline's [`VertexState::buffers`](wgpu::VertexState::buffers). Those
    /// that step by vertex get a mesh's buffers, in order. One may step by instance, and gets each
    /// draw's instances.
    pub fn new(
        pipeline: &'a RenderPipeline,
        buffers: &'a [Option<VertexBufferLayout<'a>>],
    ) -> Self {
        Self {
            pipeline,
            buffers,
            bind_groups: Vec::new(),
            immediate_size: 0,
            order: DrawOrder::Opaque,
            blending: Blending::Off,
            topology: None,
        }
    }

    /// Takes the buffers from the descriptor that the pipeline was made with. That also tells whether
    /// it is [translucent](Self::translucent), whether a world may reorder its objects, and which
    /// primitives it draws.
    pub fn from_descriptor(
        pipeline: &'a RenderPipeline,
        descriptor: &RenderPipelineDescriptor<'a>,
    ) -> Self {
        let targets = descriptor
            .fragment
            .iter()
            .flat_map(|fragment| fragment.targets)
            .flatten();
        let blending = targets
            .clone()
            .next()
            .map_or(Blending::NoColor, blending_of);
        let blends = (targets.filter_map(|target| target.blend))
            .any(|blend| blend != wgpu::BlendState::REPLACE);
        let order = match descriptor.depth_stencil.as_ref().is_some_and(hides_order) {
            _ if blends => DrawOrder::Translucent,
            true => DrawOrder::Opaque,
            false => DrawOrder::OpaqueInKeyOrder,
        };
        Self {
            order,
            blending,
            topology: Some(descriptor.primitive.topology),
            ..Self::new(pipeline, descriptor.vertex.buffers)
        }
    }

    /// Says that it blends. Keys that are made from the [handles](crate::Backend::add_material) of
    /// its materials then sort after the opaque ones, and back to front.
    pub fn translucent(mut self) -> Self {
        self.order = DrawOrder::Translucent;
        if self.blending == Blending::Off {
            self.blending = Blending::Ordered;
        }
        self
    }

    /// The bind groups that the backend is to set. Each comes from the draw, or else its material,
    /// or else its [view](crate::ViewCommands). Any others are yours to set on the pass beforehand.
    pub fn bind_groups(mut self, slots: impl IntoIterator<Item = u32>) -> Self {
        self.bind_groups.extend(slots);
        self
    }

    /// The [`immediate_size`](wgpu::PipelineLayoutDescriptor::immediate_size) of its layout. Each
    /// draw then brings that many bytes, with [`SetImmediates`](crate::SetImmediates).
    pub fn immediate_size(mut self, bytes: u32) -> Self {
        self.immediate_size = bytes;
        self
    }
}

fn blending_of(target: &wgpu::ColorTargetState) -> Blending {
    use wgpu::BlendFactor::{
        Dst, DstAlpha, One, OneMinusDst, OneMinusDstAlpha, OneMinusSrc, SrcAlphaSaturated, Zero,
    };
    use wgpu::BlendOperation::{Add, Max, Min, ReverseSubtract};
    let reads_destination = |factor| {
        matches!(
            factor,
            Dst | OneMinusDst | DstAlpha | OneMinusDstAlpha | SrcAlphaSaturated
        )
    };
    let color = target.blend.unwrap_or(wgpu::BlendState::REPLACE).color;
    match (color.operation, color.src_factor, color.dst_factor) {
        _ if target.write_mask.is_empty() => Blending::NoColor,
        (Add, One, Zero) => Blending::Off,
        (Min | Max, ..) | (Add, Dst, Zero) | (Add, One, OneMinusSrc) | (Add, OneMinusDst, One) => {
            Blending::Commutative
        }
        (Add, Zero, factor) | (Add | ReverseSubtract, factor, One)
            if !reads_destination(factor) =>
        {
            Blending::Commutative
        }
        _ => Blending::Ordered,
    }
}

/// Whether draws with this state give the same picture in any order, apart from ties in depth.
fn hides_order(state: &DepthStencilState) -> bool {
    use CompareFunction::{Always, Equal, Greater, GreaterEqual, Less, LessEqual};
    use StencilOperation::{Keep, Replace};
    let depth_decides = match state.depth_compare {
        Some(Less | LessEqual | Greater | GreaterEqual) => state.depth_write_enabled == Some(true),
        compare => compare == Some(Equal),
    };
    let is_harmless = |face: StencilFaceState| {
        let operations = [face.fail_op, face.depth_fail_op, face.pass_op];
        operations == [Keep; 3]
            || face.compare == Always && matches!(operations, [_, Keep, Replace])
    };
    depth_decides && is_harmless(state.stencil.front) && is_harmless(state.stencil.back)
}

/// How a pipeline steps through one vertex buffer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Input {
    pub slot: u32,
    pub stride: usize,
    /// Where the last attribute of an item ends.
    pub reach: u64,
}

impl Input {
    /// How many items it finds in so many bytes.
    pub fn items_in(self, bytes: u64) -> u64 {
        bytes.checked_sub(self.reach).map_or(0, |rest| {
            (rest.checked_div(self.stride as u64)).map_or(u64::MAX, |steps| steps + 1)
        })
    }
}

#[derive(Debug)]
pub(crate) struct PipelineRecord {
    pub raw: RenderPipeline,
    pub vertices: Vec<Input>,
    pub instances: Option<Input>,
    pub bind_groups: Vec<u32>,
    pub immediate_size: usize,
    pub order: DrawOrder,
    pub blending: Blending,
    /// It is known only from a descriptor.
    pub topology: Option<PrimitiveTopology>,
}

impl PipelineRecord {
    pub fn is_translucent(&self) -> bool {
        self.order == DrawOrder::Translucent
    }

    pub fn new(desc: PipelineDesc<'_>, limits: &wgpu::Limits) -> Result<Self> {
        let most = limits.max_vertex_buffers.min(MAX_VERTEX_BUFFERS as u32);
        let count = desc.buffers.len();
        ensure!(
            count <= most as usize,
            LimitExceeded,
            "a pipeline has at most {most} vertex buffers, not {count}"
        );
        let most = limits.max_bind_groups.min(MAX_BIND_GROUPS as u32);
        if let Some(slot) = desc.bind_groups.iter().find(|&&slot| slot >= most) {
            return Err(error!(
                LimitExceeded,
                "there is no bind group {slot}: the device has {most}"
            ));
        }
        let (bytes, most) = (desc.immediate_size, limits.max_immediate_size);
        ensure!(
            bytes <= most,
            LimitExceeded,
            "{bytes} bytes of immediates exceed the device's {most}; ask it for \
             `Features::IMMEDIATES` and a larger `max_immediate_size`"
        );
        ensure!(
            bytes.is_multiple_of(wgpu::IMMEDIATE_DATA_ALIGNMENT),
            Misaligned,
            "the size of immediates must be a multiple of 4, not {bytes}"
        );

        let (mut vertices, mut instances) = (Vec::new(), None);
        for (slot, layout) in (0..).zip(desc.buffers) {
            let Some(layout) = layout else { continue };
            let ends = layout.attributes.iter();
            let ends =
                ends.map(|attribute| attribute.offset.saturating_add(attribute.format.size()));
            let (stride, most) = (layout.array_stride, limits.max_vertex_buffer_array_stride);
            ensure!(
                stride.is_multiple_of(wgpu::VERTEX_ALIGNMENT) && stride <= most.into(),
                LayoutMismatch,
                "no pipeline has a stride of {stride}: it is a multiple of 4, up to {most}"
            );
            let input = Input {
                slot,
                stride: stride as usize,
                reach: ends.max().unwrap_or(0),
            };
            match layout.step_mode {
                VertexStepMode::Vertex => vertices.push(input),
                VertexStepMode::Instance => ensure!(
                    instances.replace(input).is_none(),
                    LimitExceeded,
                    "only one vertex buffer may step by instance; interleave them"
                ),
            }
        }
        Ok(Self {
            raw: desc.pipeline.clone(),
            vertices,
            instances,
            bind_groups: desc.bind_groups,
            immediate_size: bytes as usize,
            order: desc.order,
            blending: desc.blending,
            topology: desc.topology,
        })
    }
}
