//! Asking a backend which batches a submit made.

use crate::backend::BatchSpan;
use crate::gl::Backend;
use alloc::{boxed::Box, vec::Vec};
use core::mem;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

impl Backend {
    /// Calls `submit`, and also returns the batches that its
    /// [`DrawInstance`](crate::gl::DrawInstance) commands made, for a
    /// [`FramePage`](crate::FramePage). The pixels are the same, but the submit is slower.
    ///
    /// If it submits several times, as in chunks, the commands are counted through. A prepared batch
    /// also ends with `Mesh` where a hidden object or the end of its list cuts it.
    ///
    /// ```
    /// # use command_buffer::{gl::*, FramePage};
    /// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
    /// # let mut buffer: DrawBuffer = DrawBuffer::new();
    /// let (_, batches) = backend.trace_batches(|backend| buffer.submit(backend));
    /// let mut page = FramePage::new("my game");
    /// page.add_traced("scene", buffer.inspect().commands(), &batches);
    /// let html = page.to_string();
    /// # Ok::<(), Error>(())
    /// ```
    pub fn trace_batches<R>(&mut self, submit: impl FnOnce(&mut Self) -> R) -> (R, Vec<BatchSpan>) {
        let outer = self.trace.replace(Box::default());
        let outcome = catch_unwind(AssertUnwindSafe(|| submit(self)));
        let trace = mem::replace(&mut self.trace, outer).unwrap_or_default();
        let result = outcome.unwrap_or_else(|panic| resume_unwind(panic));
        (result, trace.batches)
    }
}
