//! One thread's share of the backend.
//!
//! Sorted commands and a destination come in, and a [`Context`] runs them. It writes only its own
//! [`Scratch`], and reads the resources that all encoders share.

use command_buffer::backend::Batches;
use command_buffer::{Decoder, SortKey};

use crate::context::{Context, DebugGroups, DrawQueue, Instancer};
use crate::destination::{Destination, Sink};
use crate::error::Report;
use crate::multi_draw::MultiDraw;
use crate::resource::Resources;
use crate::uploads::{Contents, Uploads};
use crate::view::ViewCommands;

/// All that a submit writes. It keeps its memory from frame to frame.
// Aligned so that no two threads write to one cache line.
#[derive(Debug)]
#[repr(align(128))]
pub(crate) struct Scratch {
    pub report: Report,
    instances: Uploads,
    arguments: Uploads,
    batches: Batches,
}

impl Scratch {
    pub fn new(device: &wgpu::Device) -> Self {
        Self {
            report: Report::default(),
            instances: Uploads::new(device, Contents::Instances),
            arguments: Uploads::new(device, Contents::Arguments),
            batches: Batches::default(),
        }
    }

    pub fn has_uploads(&self) -> bool {
        self.instances.chunk_count() + self.arguments.chunk_count() > 0
    }

    /// Ends the frame.
    pub fn upload(&mut self, encoder: &mut wgpu::CommandEncoder) {
        self.report.stats.uploads += self.instances.chunk_count() as u64;
        self.instances.copy(encoder);
        self.arguments.copy(encoder);
    }
}

/// Submits on one thread while others do, from [`Backend::encoders`](crate::Backend::encoders).
#[derive(Debug)]
pub struct Encoder<'a> {
    pub(crate) device: &'a wgpu::Device,
    pub(crate) resources: &'a Resources,
    pub(crate) multi_draw: Option<&'a MultiDraw>,
    pub(crate) scratch: &'a mut Scratch,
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
        let Scratch {
            report,
            instances,
            arguments,
            batches,
        } = &mut *self.scratch;
        // A bundle outlives the frame, so its instances get buffers of their own.
        let mut lasting =
            (sink.is_bundle()).then(|| Uploads::new(self.device, Contents::BundleInstances));
        let instances = lasting.as_mut().unwrap_or(instances);
        let mut context = Context::new(
            self.resources,
            &range.state,
            earlier_commands..earlier_commands + range.commands.len(),
            Instancer::new(&self.resources.meshes, instances),
            DrawQueue::new(sink, self.multi_draw, arguments, batches, &mut report.stats),
            &mut report.errors,
        );
        range.commands.submit(&mut context);
        let groups = context.finish();
        if let Some(uploads) = lasting {
            uploads.unmap();
        }
        groups
    }
}
