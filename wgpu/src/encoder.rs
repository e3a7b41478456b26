//! One thread's share of the backend.
//!
//! Sorted commands and a destination come in, and a [`Context`] runs them. It writes only its own
//! [`Scratch`], and reads the resources that all encoders share.

use command_buffer::backend::Batches;
use command_buffer::backend::diagnostics::{Capture, NoteKind};
use command_buffer::{Decoder, SortKey};

use crate::context::{Arguments, Context, DebugGroups, DrawQueue, Instancer, Outputs};
use crate::destination::{Destination, Sink};
use crate::error::{Report, Result};
use crate::gpu::Gpu;
use crate::inspection::Findings;
use crate::multi_draw::MultiDraw;
use crate::resource::Resources;
use crate::upload::chunks::{Contents, Delivery, Uploads};
use crate::upload::order::UploadOrder;
use crate::upload::rows::TableUpdate;
use crate::view::ViewCommands;

/// All that the submits of one encoder write for one queue submit. It keeps its memory from frame to
/// frame.
// Aligned so that no two threads write to one cache line.
#[derive(Debug)]
#[repr(align(128))]
pub(crate) struct Scratch {
    pub report: Report,
    pub findings: Findings,
    pub table_updates: Vec<TableUpdate>,
    vertices: Uploads,
    indices: Uploads,
    arguments: Arguments,
    batches: Batches,
}

impl Scratch {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            report: Report::default(),
            findings: Findings::default(),
            table_updates: Vec::new(),
            vertices: Uploads::new(gpu, Contents::Vertices, Delivery::PerFrame),
            indices: Uploads::new(gpu, Contents::Indices, Delivery::PerFrame),
            arguments: Arguments {
                per_frame: Uploads::new(gpu, Contents::Arguments, Delivery::PerFrame),
                lasting: Uploads::new(gpu, Contents::Arguments, Delivery::Lasting),
            },
            batches: Batches::default(),
        }
    }

    pub fn take_capture(&mut self) -> Option<Capture> {
        self.batches.replace_capture(None)
    }

    pub fn has_uploads(&self) -> bool {
        [&self.vertices, &self.indices, &self.arguments.per_frame]
            .iter()
            .any(|uploads| uploads.chunk_count() > 0)
    }

    /// Encodes the copies of all that has been written, and starts afresh.
    pub fn upload(&mut self, encoder: &mut wgpu::CommandEncoder) -> Result {
        self.report.stats.uploads +=
            (self.vertices.chunk_count() + self.indices.chunk_count()) as u64;
        let all = [
            &mut self.vertices,
            &mut self.indices,
            &mut self.arguments.per_frame,
        ];
        all.map(|uploads| uploads.upload(encoder))
            .into_iter()
            .collect()
    }

    pub fn end_frame(&mut self) {
        self.arguments.lasting.release();
        for uploads in [
            &mut self.vertices,
            &mut self.indices,
            &mut self.arguments.per_frame,
        ] {
            uploads.forget_failure();
        }
    }
}

/// Submits on one thread while others do, from [`Backend::encoders`](crate::Backend::encoders).
#[derive(Debug)]
pub struct Encoder<'a> {
    pub(crate) gpu: &'a Gpu,
    pub(crate) resources: &'a Resources,
    pub(crate) multi_draw: Option<&'a MultiDraw>,
    pub(crate) order: &'a UploadOrder,
    pub(crate) scratch: &'a mut Scratch,
    /// Whether it looks for mistakes, and whether it captures the frame.
    pub(crate) inspects: bool,
    pub(crate) captures: bool,
}

impl Encoder<'_> {
    /// As [`Backend::submit`](crate::Backend::submit).
    pub fn submit<'v, K: SortKey, D: Decoder<K> + 'v>(
        &mut self,
        destination: &mut impl Destination,
        view: impl Into<ViewCommands<'v, K, D>>,
    ) {
        let groups = self.submit_range(destination, &view.into(), 0);
        DebugGroups::check([groups], &mut self.scratch.report);
    }

    /// Submits a range of a view that has `earlier_commands` before it.
    pub(crate) fn submit_range<K: SortKey, D: Decoder<K>>(
        &mut self,
        sink: &mut dyn Sink,
        range: &ViewCommands<'_, K, D>,
        earlier_commands: usize,
    ) -> DebugGroups {
        // wgpu ignores the calls on a lost device's pass, but objects to those on its bundle encoder.
        if sink.is_bundle() {
            self.gpu.check_for_loss();
        }
        if self.gpu.is_lost() {
            return DebugGroups::default();
        }
        let Scratch {
            report,
            findings,
            table_updates,
            vertices,
            indices,
            arguments,
            batches,
        } = &mut *self.scratch;
        if self.captures {
            let mut capture = batches.replace_capture(None).unwrap_or_default();
            let name = if sink.is_bundle() {
                "render bundle"
            } else {
                "render pass"
            };
            capture.begin_pass(name.into(), format!("{} commands", range.commands.len()));
            batches.replace_capture(Some(capture));
        }
        let streamed_before = report.stats.bytes_streamed;
        // A bundle outlives the frame, so it gets buffers of its own.
        let own = |contents| Uploads::new(self.gpu, contents, Delivery::Lasting);
        let mut lasting =
            (sink.is_bundle()).then(|| [own(Contents::Vertices), own(Contents::Indices)]);
        let [vertices, indices] = lasting
            .as_mut()
            .map_or([vertices, indices], <[_; 2]>::each_mut);
        let mut context = Context::new(
            self.resources,
            &range.state,
            earlier_commands..earlier_commands + range.commands.len(),
            Instancer::new(&self.resources.meshes, vertices),
            DrawQueue::new(
                sink,
                (self.multi_draw, self.order),
                arguments,
                batches,
                &mut report.stats,
            ),
            Outputs {
                indices,
                table_updates,
                errors: &mut report.errors,
                findings: self.inspects.then_some(findings),
            },
        );
        range.commands.submit(&mut context);
        let groups = context.finish();
        if let (Some(capture), bytes @ 1..) = (
            batches.capture(),
            report.stats.bytes_streamed - streamed_before,
        ) {
            capture.note(
                NoteKind::Upload,
                format!("{bytes} bytes of instances and geometry"),
            );
        }
        lasting.iter_mut().flatten().for_each(Uploads::send);
        arguments.lasting.send();
        groups
    }
}
