//! Pipelines, and what each reads.
//!
//! A description comes in, and the record that draws are checked against goes out.

use wgpu::{RenderPipeline, VertexBufferLayout, VertexStepMode};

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
        }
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

/// How a pipeline steps through one vertex buffer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Input {
    pub slot: u32,
    pub stride: usize,
    /// Where the last attribute of an item ends.
    reach: u64,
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
}

impl PipelineRecord {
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
        })
    }
}
