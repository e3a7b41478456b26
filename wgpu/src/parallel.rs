//! Encoding views, and ranges of one view, side by side.

use std::fmt;

use command_buffer::{Decoder, DrawDecoder, SortKey};
#[cfg(not(target_family = "wasm"))]
use rayon::prelude::*;
use wgpu::{CommandBuffer, LoadOp, Operations, RenderPassDescriptor, StoreOp, TextureUsages};

use crate::backend::Backend;
use crate::context::DebugGroups;
use crate::encoder::Encoder;
use crate::view::ViewCommands;

/// A view and the render pass to draw it in, for [`Backend::par_encode`].
#[must_use]
pub struct ParallelPass<'a, K, D = DrawDecoder> {
    descriptor: RenderPassDescriptor<'a>,
    view: ViewCommands<'a, K, D>,
    ranges: usize,
}

impl<'a, K: SortKey, D: Decoder<K>> ParallelPass<'a, K, D> {
    /// A pass that one thread encodes.
    pub fn new(
        descriptor: &RenderPassDescriptor<'a>,
        view: impl Into<ViewCommands<'a, K, D>>,
    ) -> Self {
        Self {
            descriptor: descriptor.clone(),
            view: view.into(),
            ranges: 1,
        }
    }

    /// Cuts it into up to this many ranges of equal length, each a render pass of its own. The
    /// first clears, the last resolves, and the picture stays the same.
    ///
    /// Each cut stores the attachments and loads them again, which costs most on a tiling GPU. A
    /// pass with a transient attachment or with occlusion queries cannot be cut, and stays whole.
    pub fn split(self, ranges: usize) -> Self {
        Self { ranges, ..self }
    }

    fn range_count(&self) -> usize {
        let colors = self.descriptor.color_attachments.iter().flatten();
        let depth = self.descriptor.depth_stencil_attachment.iter();
        let is_transient = (colors.map(|color| color.view))
            .chain(depth.map(|depth| depth.view))
            .map(|view| view.texture().usage())
            .any(|usage| usage.contains(TextureUsages::TRANSIENT_ATTACHMENT));
        match is_transient || self.descriptor.occlusion_query_set.is_some() {
            true => 1,
            false => self.ranges.min(self.view.commands.len()).max(1),
        }
    }

    fn cuts(&self) -> impl Iterator<Item = Cut<'_, K, D>> {
        let (count, mut done) = (self.range_count(), 0);
        let ranges = self.view.commands.split(count).enumerate();
        ranges.map(move |(number, commands)| {
            done += commands.len();
            Cut {
                descriptor: &self.descriptor,
                range: ViewCommands {
                    commands,
                    ..self.view
                },
                earlier_commands: done - commands.len(),
                is_first: number == 0,
                is_last: number == count - 1,
            }
        })
    }
}

impl<K, D> fmt::Debug for ParallelPass<'_, K, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParallelPass")
            .field("view", &self.view)
            .field("ranges", &self.ranges)
            .finish_non_exhaustive()
    }
}

/// One range of a pass.
struct Cut<'a, K, D> {
    descriptor: &'a RenderPassDescriptor<'a>,
    range: ViewCommands<'a, K, D>,
    earlier_commands: usize,
    is_first: bool,
    is_last: bool,
}

impl<K: SortKey, D: Decoder<K>> Cut<'_, K, D> {
    fn keep_between<V>(&self, operations: &mut Operations<V>) {
        if !self.is_first {
            operations.load = LoadOp::Load;
        }
        if !self.is_last {
            operations.store = StoreOp::Store;
        }
    }

    fn encode(&self, encoder: &mut Encoder<'_>) -> (CommandBuffer, DebugGroups) {
        let mut colors = self.descriptor.color_attachments.to_vec();
        for color in colors.iter_mut().flatten() {
            self.keep_between(&mut color.ops);
            color.resolve_target = color.resolve_target.filter(|_| self.is_last);
        }
        let mut descriptor = RenderPassDescriptor {
            color_attachments: &colors,
            ..self.descriptor.clone()
        };
        if let Some(depth) = &mut descriptor.depth_stencil_attachment {
            (depth.depth_ops.iter_mut()).for_each(|ops| self.keep_between(ops));
            (depth.stencil_ops.iter_mut()).for_each(|ops| self.keep_between(ops));
        }
        descriptor.timestamp_writes.take_if(|writes| {
            let begin = &mut writes.beginning_of_pass_write_index;
            let end = &mut writes.end_of_pass_write_index;
            *begin = begin.filter(|_| self.is_first);
            *end = end.filter(|_| self.is_last);
            begin.or(*end).is_none()
        });

        let label = descriptor.label;
        let mut list =
            (encoder.gpu.device).create_command_encoder(&wgpu::CommandEncoderDescriptor { label });
        let mut pass = list.begin_render_pass(&descriptor);
        let groups = encoder.submit_range(&mut pass, &self.range, self.earlier_commands);
        drop(pass);
        // This is where wgpu checks the calls and makes the driver's.
        (list.finish(), groups)
    }
}

impl Backend {
    /// Encodes passes on the current rayon pool, and returns their command lists for
    /// [`end_frame`](Self::end_frame): in the order of `passes`, and within each in key order.
    /// Neither the picture nor the errors depend on the threads.
    ///
    /// Needs the feature `rayon`, which is on by default. In a browser, wgpu's objects cannot leave
    /// their thread, so that one encodes all passes.
    #[must_use = "nothing is drawn until the lists go to `end_frame`"]
    pub fn par_encode<K: SortKey, D: Decoder<K> + Sync>(
        &mut self,
        passes: &[ParallelPass<'_, K, D>],
    ) -> Vec<CommandBuffer> {
        let cuts: Vec<_> = passes.iter().flat_map(ParallelPass::cuts).collect();
        let mut encoders: Vec<_> = self.encoders(cuts.len()).collect();
        #[cfg(not(target_family = "wasm"))]
        let work = cuts.par_iter().zip(&mut encoders).with_max_len(1);
        #[cfg(target_family = "wasm")]
        let work = cuts.iter().zip(&mut encoders);
        let encoded: Vec<_> = work.map(|(cut, encoder)| cut.encode(encoder)).collect();

        let (mut lists, mut unmatched) = (Vec::with_capacity(cuts.len()), Vec::new());
        for ((list, groups), (cut, encoder)) in encoded.into_iter().zip(cuts.iter().zip(encoders)) {
            lists.push(list);
            unmatched.push(groups);
            if cut.is_last {
                DebugGroups::check(unmatched.drain(..), &mut encoder.scratch.report);
            }
        }
        lists
    }
}
