//! Finds the indices, vertices and instances that a draw reads, and checks them. In a shared buffer
//! the driver would not stop a read of the neighbour's data, so every range is checked against the
//! mesh or the view that the draw names.

use super::state_stack::DrawState;
use crate::backend::MeshGroup;
use crate::batch::DrawArgs;
use crate::gl::driver::{BufferRange, MAX_BYTES, VertexBinding, VertexInput};
use crate::gl::error::{Error, Result, ensure};
use crate::gl::handle::Handle;
use crate::gl::objects::{BufferView, Indices, Items, Objects, ProgramRecord, VertexSource};
use crate::gl::{Capabilities, Draw, Mesh};
use crate::vertex::{Layout, Locations, MAX_STRIDE};
use core::ops::Range;

/// The error of a draw or a batch.
pub enum Failure {
    /// Each of its commands has failed, and none has been counted.
    Commands(Error),
    /// Its mesh or its data is at fault. One error stands for all the commands of the batch.
    Batch(Error),
}

impl Failure {
    pub fn into_error(self) -> Error {
        let (Self::Commands(error) | Self::Batch(error)) = self;
        error
    }
}

/// Why a draw or a batch was not planned.
pub enum Refusal {
    Failed(Failure),
    /// The mesh needs its plain indices, which take GL calls to make. The draw can then be planned
    /// again.
    NeedsPlainIndices(Handle),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Failed(Failure::Commands(error))
    }
}

/// Where instances lie.
#[derive(Clone, Copy, PartialEq)]
pub enum InstanceData {
    /// Their type has no bytes.
    Empty,
    /// In a chunk of the upload ring, into which they are being copied.
    Uploaded(BufferRange),
    /// In a buffer of the user's, or in one that a prepared list has filled.
    Stored(BufferView),
}

/// Instances of one type, of which a draw takes a range.
#[derive(Clone, Copy)]
pub struct InstanceSource {
    pub layout: &'static Layout,
    pub data: InstanceData,
}

impl PartialEq for InstanceSource {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.data == other.data && self.layout.is(other.layout)
    }
}

impl From<Items> for InstanceSource {
    fn from(Items { view, layout }: Items) -> Self {
        let data = InstanceData::Stored(view);
        Self { layout, data }
    }
}

/// A draw that has passed all checks.
pub struct CheckedDraw {
    /// Its base instance is that of the source's first item.
    pub args: DrawArgs,
    pub input: VertexInput,
    /// How many instances the source holds.
    pub capacity: u32,
    /// The group whose other meshes can be drawn from the same input, if there is one.
    pub group: Option<MeshGroup>,
    /// Whether the shader reads `gl_BaseInstance`, and is to see where in the user's own buffer the
    /// instances start.
    pub shows_base_instance: bool,
}

/// The vertices or instances that a draw may read.
#[derive(Clone, Copy)]
struct Readable<'l> {
    /// None if there are no items.
    range: Option<BufferRange>,
    layout: &'l Layout,
    stride: u32,
}

impl<'l> Readable<'l> {
    fn of(objects: &Objects, Items { view, layout }: Items) -> Result<Readable<'static>> {
        let span =
            (objects.source(view)).map_err(|it| it.naming([objects.buffers.named(view.handle)]))?;
        Ok(Readable {
            range: Some(span.range()),
            layout,
            stride: view.stride,
        })
    }

    fn packed(range: Option<BufferRange>, layout: &'l Layout) -> Self {
        let stride = layout.size;
        Self {
            range,
            layout,
            stride,
        }
    }

    /// The number of items. The stride has been checked.
    fn len(&self) -> u32 {
        let bytes = self.range.map_or(0, |range| range.len);
        (bytes.checked_sub(self.layout.size)).map_or(0, |rest| rest / self.stride + 1)
    }

    fn check(&self) -> Result {
        let (offset, stride) = (self.range.map_or(0, |range| range.offset), self.stride);
        ensure!(
            (offset | stride).is_multiple_of(4),
            Misaligned,
            "vertices and instances start at multiples of 4 bytes, not at {offset} in steps of {stride}"
        );
        ensure!(
            (1..=MAX_STRIDE).contains(&stride),
            LimitExceeded,
            "a stride of {stride} bytes is past the limit of {MAX_STRIDE}"
        );
        Ok(())
    }

    /// A binding that starts as early in the buffer as it can, and the number of the first item
    /// there. Views of one buffer then have the same binding.
    fn binding<L>(&self, layout: L) -> Option<(VertexBinding<L>, u32)> {
        let (BufferRange { buffer, offset, .. }, stride) = (self.range?, self.stride);
        let binding = VertexBinding {
            buffer,
            offset: offset % stride,
            stride,
            layout,
        };
        Some((binding, offset / stride))
    }
}

/// Checks everything that the driver will read.
fn check_ranges(
    draw: &Draw,
    indices: Option<&Indices>,
    vertices: Option<Readable<'_>>,
    instances: Option<Readable<'_>>,
) -> Result {
    let Range { start, end } = draw.mesh.elements();
    let limit = indices.map_or(MAX_BYTES, Indices::len);
    ensure!(
        start <= end && end <= limit,
        OutOfRange,
        "elements {start}..{end} lie outside a mesh of {limit}"
    );
    ensure!(
        draw.instance_count <= MAX_BYTES,
        LimitExceeded,
        "a draw has at most {MAX_BYTES} instances"
    );
    (vertices.iter().chain(&instances)).try_for_each(Readable::check)?;
    ensure!(
        instances.is_none_or(|instances| draw.instance_count <= instances.len()),
        OutOfRange,
        "{} instances were asked for, and their buffer range holds fewer",
        draw.instance_count
    );
    if let Some(vertices) = vertices {
        let (base, held) = (u64::from(draw.base_vertex), u64::from(vertices.len()));
        let reach = match indices {
            None => end,
            Some(indices) if base + u64::from(indices.reach()) <= held => indices.reach(),
            Some(indices) => indices.reach_of(start as usize..end as usize),
        };
        let needed = base + u64::from(reach);
        ensure!(
            needed <= held,
            OutOfRange,
            "the draw reads {needed} vertices, and their buffer range holds fewer"
        );
    }
    Ok(())
}

/// Checks that the program and the browser can read the input.
fn check_input(input: &VertexInput, caps: &Capabilities) -> Result {
    let [per_vertex, per_instance] = input.locations();
    ensure!(
        per_vertex & per_instance == 0,
        LayoutMismatch,
        "the vertex type and the instance type both use location {}",
        (per_vertex & per_instance).trailing_zeros()
    );
    let vertex_stride = input.vertices.as_ref().map(|vertices| vertices.stride);
    let stride = vertex_stride.max(input.instances.map(|instances| instances.stride));
    check_stride(stride.unwrap_or(0), caps)
}

pub fn check_stride(stride: u32, caps: &Capabilities) -> Result {
    let limit = caps.max_stride;
    ensure!(
        stride <= limit,
        LimitExceeded,
        "a stride of {stride} bytes is past WebGL's limit of {limit}; use a smaller vertex or instance type"
    );
    Ok(())
}

/// The program of a draw, and the state that it runs with.
#[derive(Clone, Copy)]
pub struct DrawChecker<'a> {
    pub objects: &'a Objects,
    pub caps: &'a Capabilities,
    pub program: &'a ProgramRecord,
    pub wanted: &'a DrawState,
}

impl DrawChecker<'_> {
    /// Checks the layouts of a draw against its program. Only validation does this.
    pub fn check_layouts(&self, mesh: Mesh, instances: Option<&Layout>) -> Result {
        let (mesh, block) = self.objects.geometry.get(mesh.handle())?;
        let vertices = match (self.wanted.vertices.or(mesh.buffer), &block.class.vertices) {
            (Some(items), _) => Some(items.layout),
            (None, VertexSource::Block(layout)) => Some(layout),
            (None, _) => None,
        };
        let layouts = vertices.into_iter().chain(instances);
        let given = layouts.fold(Locations::NONE, |sum, layout| sum.union(layout.locations));
        self.program.inputs.check(&self.program.label, given)
    }

    /// Checks a draw that reads `source` in place of its own instances. None if it shows nothing.
    pub fn check(
        &self,
        draw: &Draw,
        source: Option<InstanceSource>,
    ) -> Result<Option<CheckedDraw>, Refusal> {
        let (objects, bound) = (self.objects, self.wanted.vertices);
        let (mesh, block) = objects.geometry.get(draw.mesh.handle())?;
        let users_vertices = bound.or(mesh.buffer);
        let vertices = match (users_vertices, &block.class.vertices) {
            (Some(items), _) => Some(Readable::of(objects, items)?),
            (None, VertexSource::Block(layout)) => {
                let span = block.vertices.span(&mesh.vertex_room)?;
                Some(Readable::packed(span.map(|span| span.range()), layout))
            }
            (None, _) => None,
        };
        let instances = match source.map(|source| (source.data, source.layout)) {
            None | Some((InstanceData::Empty, _)) => None,
            Some((InstanceData::Uploaded(chunk), layout)) => {
                Some(Readable::packed(Some(chunk), layout))
            }
            Some((InstanceData::Stored(view), layout)) => {
                Some(Readable::of(objects, Items { view, layout })?)
            }
        };
        check_ranges(draw, mesh.indices.as_ref(), vertices, instances).map_err(|error| {
            let buffers = users_vertices.iter().chain(&draw.instances);
            error.naming(buffers.map(|items| objects.buffers.named(items.view.handle)))
        })?;
        let elements = draw.mesh.elements();
        // Indices that only restart need no vertices, and then there may be no buffer to bind.
        let lacks_buffer = vertices.is_some_and(|vertices| vertices.range.is_none());
        if elements.is_empty() || draw.instance_count == 0 || lacks_buffer {
            return Ok(None);
        }

        let reads_builtins = self.program.inputs.reads_draw_builtins;
        let mut args = DrawArgs::new(elements.start, elements.len() as u32, 0);
        let (mut indices, mut bias) = (None, 0);
        if let Some((own, width)) = mesh.indices.as_ref().zip(block.class.indices) {
            bias = block.bias(mesh.vertex_room.start);
            let bias_shows = bias > 0 && (reads_builtins || bound.is_some());
            if !bias_shows && (bound.is_none() || own.reach() <= width.reach()) {
                args.first += mesh.index_room.start;
                indices = block.indices.buffer().map(|buffer| (buffer, width));
            } else {
                let missing = Refusal::NeedsPlainIndices(draw.mesh.handle());
                let plain = mesh.plain_indices.as_ref().ok_or(missing)?;
                (indices, bias) = (Some((plain, mesh.plain_width())), 0);
            }
        }
        // The draw's own arguments skip the vertices before its first, unless the driver cannot do
        // that or the shader would notice. Then the binding starts after them.
        let vertices = vertices.and_then(|vertices| vertices.binding(*vertices.layout));
        let vertices = vertices.map(|(mut binding, first)| {
            let skipped = first + draw.base_vertex - bias;
            match indices {
                None if !reads_builtins => args.first += skipped,
                Some(_) if !reads_builtins && self.caps.base_vertex => {
                    args.base_vertex = skipped as i32
                }
                _ => binding.offset += skipped * binding.stride,
            }
            binding
        });
        let capacity = instances.map_or(u32::MAX, |instances| instances.len());
        let (instances, first) = (instances.and_then(|it| it.binding(it.layout))).unzip();
        let input = VertexInput {
            array: block.array,
            topology: mesh.topology,
            indices: indices.map(|(buffer, width)| (buffer.object.reference(), width)),
            instances,
            vertices,
        };
        check_input(&input, self.caps)?;
        let is_usual = users_vertices.is_none() && !reads_builtins && draw.base_vertex == 0;
        Ok(Some(CheckedDraw {
            args: args.with_instances(first.unwrap_or(0), draw.instance_count),
            input,
            capacity,
            group: is_usual.then(|| mesh.group()),
            shows_base_instance: self.program.inputs.has_base_instance.is_some()
                && (draw.instances).is_some_and(|it| objects.buffers.destination(it.view).is_ok()),
        }))
    }
}
