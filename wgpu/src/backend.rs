//! The owner of handles, and of a frame's instances, figures and errors.

use std::mem;

use command_buffer::{Decoder, MaterialId, SortKey};
use wgpu::{BindGroup, BufferSlice, CommandBuffer, Device, Features, Queue, RenderBundle};

use crate::destination::Destination;
use crate::encoder::{Encoder, Scratch};
use crate::error::{FrameError, Report, Result};
use crate::multi_draw::MultiDraw;
use crate::resource::Resources;
use crate::resource::bind_group::{BindGroupRecord, DynamicBinding};
use crate::resource::handle::{
    BindGroupHandle, BufferHandle, BundleHandle, MeshHandle, PipelineHandle,
};
use crate::resource::material::Material;
use crate::resource::mesh::{MeshDesc, Slice};
use crate::resource::pipeline::{PipelineDesc, PipelineRecord};
use crate::resource::remove::Resource;
use crate::stats::FrameStats;
use crate::view::ViewCommands;

/// Gives out handles for your wgpu objects, and turns sorted commands into wgpu's calls. It keeps
/// a registered object alive, so you may drop your own reference, but must not destroy it.
#[derive(Debug)]
pub struct Backend {
    device: Device,
    queue: Queue,
    resources: Resources,
    multi_draw: Option<MultiDraw>,
    wants_multi_draw: bool,
    scratches: Vec<Scratch>,
    /// What the encoders have reported so far.
    report: Report,
}

impl Backend {
    /// What multi-draw needs, and what makes it quicker. Ask the device for
    /// `adapter.features() & Backend::FEATURES`.
    pub const FEATURES: Features =
        Features::INDIRECT_FIRST_INSTANCE.union(Features::MULTI_DRAW_INDIRECT_COUNT);

    /// A backend with nothing registered. It uses multi-draw if the device has
    /// [`Features::INDIRECT_FIRST_INSTANCE`], except in a browser.
    pub fn new(device: &Device, queue: &Queue) -> Self {
        Self {
            device: device.clone(),
            queue: queue.clone(),
            resources: Resources::new(device.limits()),
            multi_draw: MultiDraw::new(device),
            wants_multi_draw: true,
            scratches: Vec::new(),
            report: Report::default(),
        }
    }

    /// Turns multi-draw off, or on if the device has what it needs. Says whether it is on.
    pub fn set_multi_draw(&mut self, wanted: bool) -> bool {
        self.wants_multi_draw = wanted;
        wanted && self.multi_draw.is_some()
    }

    /// Registers a pipeline.
    pub fn register_pipeline(&mut self, desc: PipelineDesc<'_>) -> Result<PipelineHandle> {
        let record = PipelineRecord::new(desc, &self.resources.limits)?;
        self.resources.pipelines.insert(record).map(PipelineHandle)
    }

    /// Registers a bind group. `dynamic` lists its entries that have dynamic offsets, if any, by
    /// ascending binding.
    pub fn register_bind_group(
        &mut self,
        group: &BindGroup,
        dynamic: &[DynamicBinding],
    ) -> Result<BindGroupHandle> {
        let record = BindGroupRecord::new(group, dynamic)?;
        (self.resources.bind_groups.insert(record)).map(BindGroupHandle)
    }

    /// Registers a mesh.
    pub fn register_mesh(&mut self, desc: MeshDesc<'_>) -> Result<MeshHandle> {
        self.resources.meshes.insert(desc)
    }

    /// Registers a buffer of instances that you fill yourself.
    pub fn register_buffer(&mut self, instances: BufferSlice<'_>) -> Result<BufferHandle> {
        let slice = Slice::of_vertices(instances)?;
        self.resources.buffers.insert(slice).map(BufferHandle)
    }

    /// Registers a render bundle: one that a submit went into, or any other.
    pub fn register_bundle(&mut self, bundle: &RenderBundle) -> Result<BundleHandle> {
        (self.resources.bundles.insert(bundle.clone())).map(BundleHandle)
    }

    /// Adds a material under the number after the highest so far, starting at 0.
    ///
    /// A key has no room for a generation, so numbers are not reused unless you reuse them, with
    /// [`set_material`](Self::set_material).
    pub fn create_material(&mut self, material: Material) -> Result<MaterialId> {
        let id = self.resources.materials.next_id();
        self.set_material(id, material).map(|()| id)
    }

    /// Adds or replaces the material with this number. Opaque draws sort by that number.
    pub fn set_material(&mut self, id: MaterialId, material: Material) -> Result {
        self.resources.set_material(id, material)
    }

    /// Forgets an object. Commands and materials that still name it fail with
    /// [`StaleHandle`](crate::ErrorKind::StaleHandle). What has been submitted is not affected.
    pub fn unregister(&mut self, resource: impl Resource) -> Result {
        resource.remove(&mut self.resources)
    }

    /// Encodes sorted commands into a render pass or a render bundle that you began.
    ///
    /// It assumes nothing of the pipeline, buffers and bind groups that are set, and leaves its
    /// last ones behind. It expects a stencil reference of 0. A faulty command is skipped, and
    /// [`end_frame`](Self::end_frame) reports it.
    ///
    /// A pass's instances last for this frame. A bundle gets its own, and can be executed in any
    /// later frame.
    pub fn submit<'v, K: SortKey, D: Decoder<K> + 'v>(
        &mut self,
        destination: &mut impl Destination,
        view: impl Into<ViewCommands<'v, K, D>>,
    ) {
        let mut encoder = self.encoders(1).next().expect("there is one");
        encoder.submit(destination, view);
    }

    /// Lends `count` encoders, to submit on threads of your own. Their errors are reported in this
    /// order, whichever finishes first.
    pub fn encoders(&mut self, count: usize) -> impl ExactSizeIterator<Item = Encoder<'_>> {
        self.collect_reports();
        let device = &self.device;
        (self.scratches).resize_with(count.max(self.scratches.len()), || Scratch::new(device));
        let resources = &self.resources;
        let multi_draw = self.multi_draw.as_ref().filter(|_| self.wants_multi_draw);
        self.scratches[..count]
            .iter_mut()
            .map(move |scratch| Encoder {
                device,
                resources,
                multi_draw,
                scratch,
            })
    }

    /// Ends the frame, in place of [`Queue::submit`]: it sends the frame's instances, and then
    /// `lists`, in order. It returns the frame's statistics or its errors.
    ///
    /// Where other code submits the lists, call this first with none. They must reach the queue
    /// before the next frame ends.
    pub fn end_frame(
        &mut self,
        lists: impl IntoIterator<Item = CommandBuffer>,
    ) -> Result<FrameStats, FrameError> {
        let upload = self.scratches.iter().any(Scratch::has_uploads).then(|| {
            let label = Some("command-buffer upload");
            let mut encoder =
                (self.device).create_command_encoder(&wgpu::CommandEncoderDescriptor { label });
            for scratch in &mut self.scratches {
                scratch.upload(&mut encoder);
            }
            if let Some(multi_draw) = &mut self.multi_draw {
                multi_draw.end_frame(&mut encoder);
            }
            encoder.finish()
        });
        self.collect_reports();
        let report = mem::take(&mut self.report);
        self.queue.submit(upload.into_iter().chain(lists));
        FrameError::check(report.errors, report.stats)
    }

    /// Gives back the memory that frames have grown. What the present frame uses is kept.
    pub fn shrink_to_fit(&mut self) {
        self.collect_reports();
        self.scratches.retain(Scratch::has_uploads);
    }

    fn collect_reports(&mut self) {
        for scratch in &mut self.scratches {
            self.report.append(mem::take(&mut scratch.report));
        }
    }
}
