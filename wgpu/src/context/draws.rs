//! Draws, and automatic instancing: neighbours of one mesh become one draw.

use std::ops::Range;

use command_buffer::backend::BatchEnd;

use super::Context;
use super::state::{DrawOverrides, Source};
use crate::error::{Result, ensure, error};
use crate::resource::mesh::{BufferHandle, MeshHandle, draw_of, locate};
use crate::resource::pipeline::{Input, PipelineRecord};

impl<'a> Context<'a> {
    /// Sets the state for a draw and calls `draw`, once for each pass of the draw's own material.
    /// The submit repeats a command for the passes of its key's.
    #[inline]
    fn for_each_pass(
        &mut self,
        own: Option<&DrawOverrides<'_>>,
        draw: impl Fn(&mut Self, &'a PipelineRecord) -> Result,
    ) {
        let own_material = own.and_then(|own| own.material);
        let mut material = own_material.or(self.material);
        loop {
            self.tools.report.stats.draws_recorded += 1;
            self.attempt(|context| {
                let pipeline = match (own, context.cache.settled) {
                    (Some(own), _) => context.apply(material, own)?,
                    (None, Some(pipeline)) => pipeline,
                    (None, None) => {
                        let pipeline = context.apply(material, &DrawOverrides::default())?;
                        *context.cache.settled.insert(pipeline)
                    }
                };
                draw(context, pipeline)
            });
            match &mut material {
                Some(name) if own_material.is_some() && self.continues(*name) => name.pass.0 += 1,
                _ => return,
            }
        }
    }

    pub(crate) fn draw(
        &mut self,
        mesh: MeshHandle,
        buffer: Option<BufferHandle>,
        Range { start, end }: Range<u32>,
        own: Option<&DrawOverrides<'_>>,
    ) {
        self.end_batch(BatchEnd::Command);
        self.for_each_pass(own, |context, pipeline| {
            let resources = context.tools.resources;
            let mesh = resources.meshes.get(mesh)?;
            ensure!(
                start <= end,
                OutOfRange,
                "instances {start}..{end} are backwards"
            );
            if let Some(input) = pipeline.instances {
                let help = "the pipeline reads instances; use `Draw::instances` or `DrawInstance`";
                let buffer = buffer.ok_or_else(|| error!(LayoutMismatch, "{help}"))?;
                let slice = resources.buffers.get(buffer.0)?;
                let len = input.items_in(slice.size);
                ensure!(
                    u64::from(end) <= len,
                    OutOfRange,
                    "instances {start}..{end} do not fit a buffer of {len}"
                );
                context.set_vertex_buffer(input.slot, Source::Slice(slice));
            } else if buffer.is_some() {
                return Err(error!(LayoutMismatch, "the pipeline reads no instances"));
            }
            context.set_mesh(pipeline, mesh)?;
            context
                .tools
                .run
                .push(draw_of(mesh.place, start, end - start));
            context.tools.report.stats.draws_issued += 1;
            Ok(())
        });
    }

    pub(crate) fn draw_instance(
        &mut self,
        mesh: MeshHandle,
        bytes: &[u8],
        own: Option<&DrawOverrides<'_>>,
    ) {
        self.for_each_pass(own, |context, pipeline| {
            let size = bytes.len();
            let stride = pipeline.instances.map_or(0, |input| input.stride);
            ensure!(
                size == stride && (size > 0 || pipeline.instances.is_none()),
                LayoutMismatch,
                "the instance has {size} bytes, but the pipeline's instances have {stride}"
            );
            let is_alike = context.batch == Some(mesh);
            let has_room = size == 0 || context.tools.instances.has_room(size);
            match context.tools.run.last_mut() {
                Some(batch) if is_alike && has_room => batch.instance_count += 1,
                _ => context.open_batch(pipeline, mesh)?,
            }
            if size > 0 {
                context.tools.instances.write(bytes);
                context.tools.report.stats.bytes_streamed += size as u64;
            }
            Ok(())
        });
    }

    /// Adds a draw of one instance to the run, and leaves room to write that. A batch that has
    /// filled its chunk goes on in this way too, and still counts as one.
    fn open_batch(&mut self, pipeline: &PipelineRecord, handle: MeshHandle) -> Result {
        let meshes = &self.tools.resources.meshes;
        // The loop over followers keeps the places in the cache, but not the records.
        let set = self.cache.geometry;
        let (place, unset) = match set.and_then(|set| locate(meshes.places(), handle, set)) {
            Some(place) => (place, None),
            None => meshes.get(handle).map(|mesh| (mesh.place, Some(mesh)))?,
        };
        let is_new = self.batch.take_if(|open| *open == handle).is_none();
        self.end_batch(BatchEnd::Mesh);
        if let Some(mesh) = unset {
            self.set_mesh(pipeline, mesh)?;
        }
        let first = match pipeline.instances {
            Some(input) => self.place_instance(input)?,
            None => 0,
        };
        self.tools.run.push(draw_of(place, first, 1));
        self.tools.report.stats.draws_issued += u64::from(is_new);
        self.batch = Some(handle);
        Ok(())
    }

    /// The number of the next instance, in a chunk that is set and has room for it.
    fn place_instance(&mut self, input: Input) -> Result<u32> {
        // Aligning takes less than one more.
        let bytes = 2 * input.stride;
        let open = |context: &Self| Source::Chunk(context.tools.instances.chunk_count());
        let is_set = self.cache.vertices[input.slot as usize] == Some(open(self));
        if !is_set || !self.tools.instances.has_room(bytes) {
            let done = self.site.map_or(0, |site| site.index());
            let expected = (self.tools.commands - done + 1).saturating_mul(input.stride);
            self.tools.instances.make_room(bytes, expected)?;
            self.set_vertex_buffer(input.slot, open(self));
        }
        Ok(self.tools.instances.align(input.stride))
    }
}
