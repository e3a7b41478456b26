//! Notices a command list that reaches the queue before its uploads, or after they are overwritten.
//!
//! Such a list draws nothing or the wrong thing, and wgpu has no objection to it. Its one hook for
//! the moment at which a list is submitted is `map_buffer_on_submit`. Asked to map a buffer that is
//! mapped already, that calls back at once.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use wgpu::{Buffer, MapMode, RenderPass};

use crate::error::{Error, error};
use crate::gpu::Gpu;

#[derive(Debug, Default)]
struct Shared {
    /// Uploads are numbered. Those from `oldest` up to before `next` are on the GPU.
    oldest: AtomicU64,
    next: AtomicU64,
    was_early: AtomicBool,
    was_late: AtomicBool,
}

#[derive(Debug)]
pub(crate) struct UploadOrder {
    shared: Arc<Shared>,
    mapped: Option<Buffer>,
}

impl UploadOrder {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            shared: Arc::default(),
            mapped: gpu.mapped_buffer().ok(),
        }
    }

    /// Watches a pass whose draws read the next upload.
    pub fn watch(&self, pass: &RenderPass<'_>) {
        let Some(mapped) = &self.mapped else { return };
        let (shared, needed) = (Arc::clone(&self.shared), self.shared.next.load(Relaxed));
        pass.map_buffer_on_submit(mapped, MapMode::Write, .., move |_| {
            (shared.was_early).fetch_or(needed >= shared.next.load(Relaxed), Relaxed);
            (shared.was_late).fetch_or(needed < shared.oldest.load(Relaxed), Relaxed);
        });
    }

    /// Counts an upload. The first of a frame overwrites all earlier ones.
    pub fn note_upload(&self, is_first_of_frame: bool) {
        let number = self.shared.next.fetch_add(1, Relaxed);
        if is_first_of_frame {
            self.shared.oldest.store(number, Relaxed);
        }
    }

    /// The errors of the lists that were submitted since the last call.
    pub fn take_errors(&self) -> impl Iterator<Item = Error> + use<> {
        let early = self.shared.was_early.swap(false, Relaxed).then(|| error!(
            InvalidUse,
            "a command list reached the queue before its instances, geometry or rows; pass it to \
             `end_frame` or `flush`, or call one of them before `queue.submit`"
        ));
        let late = self.shared.was_late.swap(false, Relaxed).then(|| {
            error!(
                InvalidUse,
                "a command list reached the queue after a later frame had replaced its instances, \
             geometry or rows; submit it before the next frame is flushed or ended"
            )
        });
        early.into_iter().chain(late)
    }
}
