//! One thread's share of the backend.

use command_buffer::{Decoder, SortKey};

use crate::context::{Context, DebugGroups, Run, Tools};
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
    run: Run,
}

impl Scratch {
    pub fn new(device: &wgpu::Device) -> Self {
        Self {
            report: Report::default(),
            instances: Uploads::new(device, Contents::Instances),
            arguments: Uploads::new(device, Contents::Arguments),
            run: Run::new(),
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
        let is_bundle = sink.in_pass(|_| ()).is_none();
        let mut lasting = is_bundle.then(|| Uploads::new(self.device, Contents::BundleInstances));
        let mut context = Context::begin(Tools {
            resources: self.resources,
            sink,
            is_bundle,
            multi_draw: self.multi_draw.filter(|_| !is_bundle),
            view: &range.state,
            commands: range.commands.len(),
            earlier_commands,
            instances: lasting.as_mut().unwrap_or(&mut self.scratch.instances),
            arguments: &mut self.scratch.arguments,
            run: &mut self.scratch.run,
            report: &mut self.scratch.report,
        });
        range.commands.submit(&mut context);
        let groups = context.end();
        if let Some(uploads) = lasting {
            uploads.unmap();
        }
        groups
    }
}
