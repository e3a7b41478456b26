//! The owner of handles, and of a frame's uploads, figures and errors.

mod inspect;
mod register;
mod replace;

use std::mem;

use command_buffer::backend::ErrorLog;
use command_buffer::{Decoder, SortKey};
use wgpu::{CommandBuffer, Device, Features, Queue};

use crate::destination::Destination;
use crate::encoder::{Encoder, Scratch};
use crate::error::{FrameError, Report};
use crate::gpu::Gpu;
use crate::inspection::Inspection;
use crate::multi_draw::MultiDraw;
use crate::resource::Resources;
use crate::stats::FrameStats;
use crate::upload::order::UploadOrder;
use crate::upload::rows::RowUploader;
use crate::view::ViewCommands;

/// Gives out handles for your wgpu objects, and turns sorted commands into wgpu's calls. It keeps
/// a registered object alive, so you may drop your own reference, but must not destroy it.
#[derive(Debug)]
pub struct Backend {
    gpu: Gpu,
    resources: Resources,
    multi_draw: Option<MultiDraw>,
    scratches: Vec<Scratch>,
    /// The scratches before this one have been uploaded in this frame. Lists may still read their
    /// buffers, so later submits take others.
    first_scratch: usize,
    has_uploaded: bool,
    rows: RowUploader,
    order: UploadOrder,
    /// What the encoders have reported so far.
    report: Report,
    inspection: Inspection,
}

impl Backend {
    /// What multi-draw needs, and what makes it quicker. Ask the device for
    /// `adapter.features() & Backend::FEATURES`.
    pub const FEATURES: Features =
        Features::INDIRECT_FIRST_INSTANCE.union(Features::MULTI_DRAW_INDIRECT_COUNT);

    /// A backend with nothing registered. It uses multi-draw on Vulkan and Metal, if the device has
    /// [`Features::INDIRECT_FIRST_INSTANCE`].
    pub fn new(device: &Device, queue: &Queue) -> Self {
        let gpu = Gpu::new(device, queue);
        let mut inspection = Inspection::default();
        inspection.validates = cfg!(debug_assertions);
        Self {
            inspection,
            resources: Resources::new(&gpu),
            multi_draw: MultiDraw::new(&gpu),
            scratches: Vec::new(),
            first_scratch: 0,
            has_uploaded: false,
            rows: RowUploader::default(),
            order: UploadOrder::new(&gpu),
            report: Report::default(),
            gpu,
        }
    }

    /// Turns multi-draw off, or on if the device has what it needs. Says whether it is on.
    ///
    /// It starts off on GL, where wgpu only loops over the draws, and on Direct3D 12. Turn it on there
    /// if your instance has [`VALIDATION_INDIRECT_CALL`](wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL),
    /// as it does by default. Without that flag, `instance_index` and `vertex_index` would be wrong.
    pub fn set_multi_draw(&mut self, wanted: bool) -> bool {
        self.multi_draw
            .iter_mut()
            .for_each(|multi_draw| multi_draw.is_on = wanted);
        wanted && self.multi_draw.is_some()
    }

    /// Whether a frame has found the device to be lost. From then on a submit runs no command, and
    /// each [`end_frame`](Self::end_frame) returns one [`MapFailed`](crate::ErrorKind::MapFailed).
    pub fn is_device_lost(&self) -> bool {
        self.gpu.is_lost()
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
        self.collect_from_encoders();
        let (gpu, resources, order) = (&self.gpu, &self.resources, &self.order);
        let lent = self.first_scratch..self.first_scratch + count;
        (self.scratches).resize_with(lent.end.max(self.scratches.len()), || Scratch::new(gpu));
        let multi_draw = self
            .multi_draw
            .as_ref()
            .filter(|multi_draw| multi_draw.is_on);
        self.inspection.has_begun = true;
        let captures = self.inspection.is_capturing();
        let inspects = captures || self.inspection.validates;
        self.scratches[lent].iter_mut().map(move |scratch| Encoder {
            inspects,
            captures,
            gpu,
            resources,
            multi_draw,
            order,
            scratch,
        })
    }

    /// Stands for a [`Queue::submit`] within a frame, to let the GPU start early. It sends what the
    /// submits so far have to upload, and then `lists`, in order. Their statistics and errors wait for
    /// [`end_frame`](Self::end_frame), which also lets their memory be used again.
    ///
    /// A list that has been encoded may also go with a later call of the same frame.
    pub fn flush(&mut self, lists: impl IntoIterator<Item = CommandBuffer>) {
        self.collect_from_encoders();
        let upload = self.encode_uploads();
        if self.gpu.is_lost() {
            // Nothing will be drawn again, so no memory is of use.
            (self.scratches, self.first_scratch, self.rows) = Default::default();
            return;
        }
        self.gpu.submit(upload.into_iter().chain(lists));
        self.collect_from_encoders();
        self.order
            .take_errors()
            .for_each(|error| self.report.errors.push_unlogged(error));
    }

    /// Ends the frame, in place of [`Queue::submit`]: it sends the frame's instances, and then
    /// `lists`, in order. It returns the frame's statistics or its errors.
    ///
    /// Where other code submits the lists, call this first with none. They must reach the queue
    /// before the next frame is flushed or ended. A list that comes too soon or too late for its
    /// instances is an error of the frame.
    pub fn end_frame(
        &mut self,
        lists: impl IntoIterator<Item = CommandBuffer>,
    ) -> Result<FrameStats, FrameError> {
        self.flush(lists);
        self.scratches.iter_mut().for_each(Scratch::end_frame);
        (self.first_scratch, self.has_uploaded) = (0, false);
        let mut report = mem::take(&mut self.report);
        if self.gpu.is_lost() {
            report.errors = ErrorLog::default();
            report.errors.push_unlogged(Gpu::lost_error());
        }
        self.inspection.end_frame(&mut report, &self.resources);
        FrameError::check(report.errors, report.stats)
    }

    /// Gives back the memory that frames have grown. What the present frame uses is kept.
    pub fn shrink_to_fit(&mut self) {
        self.collect_from_encoders();
        self.scratches.retain(Scratch::has_uploads);
        self.first_scratch = 0;
        self.rows.shrink_to_fit();
    }

    /// The list that carries all uploads since the last, if there are any.
    fn encode_uploads(&mut self) -> Option<CommandBuffer> {
        let used = self
            .scratches
            .iter()
            .rposition(Scratch::has_uploads)
            .map(|last| last + 1);
        if self.gpu.is_lost() || used.is_none() && self.rows.pending.is_empty() {
            return None;
        }
        let (mut encoder, Report { stats, errors }) = (self.gpu.upload_encoder(), &mut self.report);
        for scratch in &mut self.scratches {
            scratch
                .upload(&mut encoder)
                .unwrap_or_else(|error| errors.push_unlogged(error));
        }
        stats.rows_uploaded += self.rows.upload(&self.gpu, &mut encoder, errors);
        let is_first_of_frame = !mem::replace(&mut self.has_uploaded, true);
        if let Some(multi_draw) = &mut self.multi_draw {
            multi_draw.upload(&mut encoder, is_first_of_frame);
        }
        self.order.note_upload(is_first_of_frame);
        self.first_scratch = used.unwrap_or(self.first_scratch);
        Some(encoder.finish())
    }

    fn collect_from_encoders(&mut self) {
        for scratch in &mut self.scratches {
            self.report.append(mem::take(&mut scratch.report));
            let capture = scratch.take_capture();
            (self.inspection).collect(&mut scratch.findings, capture, &self.resources);
            self.rows.pending.append(&mut scratch.table_updates);
        }
    }
}
