//! The backend: its life, its frames, and how it shares the context with other code.

use super::draw::layers::Layers;
use super::draw::pass::PassOptions;
use super::draw::pending::Pending;
use super::draw::trace::Trace;
use super::driver::Driver;
use super::error::{Error, ErrorLog, Result, ensure};
use super::handle::BackendId;
use super::parts::Parts;
use super::resource::bindings::Bindings;
use super::resource::{
    pools::{Copies, Resources},
    target::WindowRecord,
    timer::Timers,
};
use super::stats::BatchEnd;
use super::stream::pool::Streams;
use super::warning::Logged;
use super::{Capabilities, Disturbs, FrameError, FrameStats, PopDebugGroup};
use crate::{Command, Site, SliceCommand};
use alloc::{boxed::Box, sync::Arc, vec::Vec};
use core::ffi::{CStr, c_void};
use core::time::Duration;
use core::{fmt, mem};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// Owns the GL objects, and is the context that buffers are submitted to.
///
/// The [module](super) has an example. Its handles can go anywhere, but it stays on the thread of
/// its GL context:
///
/// ```compile_fail,E0277
/// # use command_buffer::gl::*;
/// fn give_away(backend: Backend) {
///     std::thread::spawn(move || drop(backend));
/// }
/// ```
///
/// ```compile_fail,E0277
/// # use command_buffer::gl::*;
/// fn share(backend: &Backend) {
///     std::thread::scope(|scope| drop(scope.spawn(|| backend.is_lost())));
/// }
/// ```
///
/// After a panic in a submit has been caught, call [`end_frame`](Self::end_frame) or submit again:
/// either drops the state that the broken command had set.
pub struct Backend {
    pub(super) pending: Pending,
    pub(super) site: Option<Site>,
    pub(super) layers: Layers,
    /// Whether the target of the last draw has any pixels.
    pub(super) visible: bool,
    pub(super) validation: bool,
    pub(super) error_polling: bool,
    pub(super) trace: Option<Box<Trace>>,
    pub(super) instancing: bool,
    pub(super) fence_timeout: Duration,
    pub(super) group_depth: u32,
    pub(super) window: Option<WindowRecord>,
    pub(super) pass: PassOptions,
    pub(super) logged: Logged,
    pub(super) scratch: Vec<u8>,
    pub(super) errors: ErrorLog,
    pub(super) resources: Resources,
    pub(super) copies: Copies,
    pub(super) streams: Streams,
    pub(super) timers: Timers,
    /// Last, since it may hold the context of all the objects above.
    pub(super) driver: Driver,
}

impl Backend {
    /// Makes a backend on a context of OpenGL 3.3 core or OpenGL ES 3.0, or later.
    ///
    /// It can call only what glow has, which leaves out multi-draw, clip control and some
    /// extensions. Prefer [`with_loader`](Self::with_loader), or in a browser `Backend::webgl`.
    ///
    /// # Safety
    ///
    /// - `gl` is loaded for a context that is current on this thread whenever the backend is used
    ///   or dropped, unless it has been [lost](Self::mark_lost).
    /// - The context is not destroyed while a [`StreamWriter`](super::StreamWriter) is alive.
    /// - Other code does not change or delete the backend's objects. If it changes the context's
    ///   state, it runs inside [`with_foreign_gl`](Self::with_foreign_gl), or
    ///   [`invalidate`](Self::invalidate) follows it. Another backend counts as other code.
    /// - The context has robust buffer access, or the shaders keep their own array indices and
    ///   `texelFetch` coordinates in range. Shaders are code that the backend cannot check.
    pub unsafe fn new(gl: impl Into<Arc<glow::Context>>) -> Result<Self> {
        // SAFETY: the caller's promise, and null stands for any function.
        unsafe { Self::with_loader(gl, |_| core::ptr::null()) }
    }

    /// As [`new`](Self::new), with the loader that made `gl`, for the functions that glow lacks.
    ///
    /// ```
    /// # use command_buffer::gl::*;
    /// let context = HeadlessContext::new(Api::Gl(3, 3))?; // Or glutin's, SDL's or GLFW's.
    /// let loader = |name: &std::ffi::CStr| context.proc_address(name);
    /// // SAFETY: the context is current and robust, and outlives the backend.
    /// let backend = unsafe {
    ///     Backend::with_loader(glow::Context::from_loader_function_cstr(loader), loader)
    /// }?;
    /// println!("multi-draw: {}", backend.capabilities().multi_draw);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Safety
    ///
    /// As for [`new`](Self::new). For a function that the context has, `loader` gives its address
    /// or null; it is asked for no other.
    pub unsafe fn with_loader(
        gl: impl Into<Arc<glow::Context>>,
        mut loader: impl FnMut(&CStr) -> *const c_void,
    ) -> Result<Self> {
        // SAFETY: the caller's promise.
        unsafe { Driver::new(gl.into(), &mut loader) }.map(Self::on)
    }

    pub(super) fn on(driver: Driver) -> Self {
        let id = BackendId::next();
        let mut backend = Self {
            driver,
            pending: Pending::default(),
            site: None,
            layers: Layers::EMPTY,
            visible: false,
            validation: false,
            error_polling: true,
            trace: None,
            instancing: true,
            fence_timeout: Duration::from_secs(30),
            group_depth: 0,
            window: None,
            pass: PassOptions::NONE,
            logged: Logged::default(),
            scratch: Vec::new(),
            errors: ErrorLog::default(),
            resources: Resources::new(id),
            copies: Copies::default(),
            streams: Streams::new(id),
            timers: Timers::new(id),
        };
        backend.set_validation(cfg!(debug_assertions));
        backend
    }

    /// The driver's features and limits.
    pub fn capabilities(&self) -> &Capabilities {
        &self.driver.caps
    }

    /// Switches the slower checks, which are on in debug builds: vertex layouts against programs,
    /// feedback loops, and asking for GL errors after each command, so that they name it. The
    /// driver's messages then go to `log`, and so do [warnings](FrameStats::warnings).
    ///
    /// Handles, ranges, sizes and bindings are always checked.
    pub fn set_validation(&mut self, on: bool) {
        if self.settle().is_ok() && on {
            self.driver.enable_messages();
        }
        (self.validation, self.driver.validating) = (on, on);
    }

    /// Switches whether [`end_frame`](Self::end_frame) calls `glGetError`, which starts on. With
    /// [validation](Self::set_validation) on, it is called regardless.
    ///
    /// That call waits until a driver's own thread, or a browser's GPU process, has caught up with
    /// the frame. Without it, the backend's own checks still fail a frame. But an error that only
    /// the driver sees, such as a reset of the GPU, is not noticed until a resource is next made
    /// or read.
    pub fn set_error_polling(&mut self, on: bool) {
        self.error_polling = on;
    }

    /// Switches automatic instancing and multi-draw, which start on. When they are off, each
    /// draw command gets its own draw call, and the pixels are the same.
    pub fn set_instancing(&mut self, on: bool) {
        drop(self.interrupt());
        self.instancing = on;
    }

    /// Gives back the memory that the largest frame so far has needed: for automatic instances,
    /// for pending calls, and in streams that have grown, as their regions come round.
    pub fn shrink_to_fit(&mut self) {
        if self.interrupt().is_ok() {
            self.release_draw_memory();
            self.streams.shrink();
            self.scratch = Vec::new();
        }
    }

    /// Runs one command now, and returns its error instead of keeping it for the frame's end.
    pub fn run(&mut self, command: impl Command<Self>) -> Result {
        self.run_now(|backend| command.execute(backend))
    }

    /// As [`run`](Self::run), for a command with a trailing slice.
    pub fn run_slice<T: Copy + Send + Sync + 'static>(
        &mut self,
        command: impl SliceCommand<Self, T>,
        items: &[T],
    ) -> Result {
        self.run_now(|backend| command.execute(items, backend))
    }

    fn run_now(&mut self, execute: impl FnOnce(&mut Self)) -> Result {
        self.driver.current()?;
        self.flush(BatchEnd::Command);
        let (earlier, saved) = (mem::take(&mut self.errors), self.layers.save());
        let outcome = catch_unwind(AssertUnwindSafe(|| execute(self)));
        if self.site.is_none() {
            self.check_state_was_used();
        }
        self.layers.return_to(&saved);
        self.flush(BatchEnd::Submit);
        let errors = mem::replace(&mut self.errors, earlier);
        outcome.map_or_else(|panic| resume_unwind(panic), |()| errors.into_first())
    }

    /// Ends the frame and its pass, and returns its statistics or its errors. Call it once a
    /// frame, after the last submit.
    pub fn end_frame(&mut self) -> Result<FrameStats, FrameError> {
        self.end_submit();
        self.copies.sweep(&mut self.resources.buffers);
        let steps: [fn(&mut Self) -> Result; 8] = [
            Self::end_pass,
            |backend| backend.resources.occlusions.end_frame(&mut backend.driver),
            Self::close_groups,
            |backend| backend.timers.end_frame(&mut backend.driver),
            Self::fence_streams,
            |backend| backend.pending.end_frame(&mut backend.driver),
            |backend| backend.driver.take_stray(),
            |backend| match backend.error_polling || backend.validation {
                true => backend.driver.check(),
                false => Ok(()),
            },
        ];
        for step in steps {
            if let Err(error) = self.driver.alive().and_then(|()| step(self)) {
                self.report(error, None);
                if self.is_lost() {
                    break;
                }
            }
        }
        self.layers.set_pass(None, None, &Bindings::NONE);
        if self.validation {
            self.driver.log_messages();
        }
        mem::take(&mut self.errors).into_frame(mem::take(&mut self.driver.stats))
    }

    fn close_groups(&mut self) -> Result {
        let open = self.group_depth;
        (0..open).for_each(|_| PopDebugGroup.execute(self));
        ensure!(
            open == 0,
            Unbalanced,
            "the frame ended with {open} of its debug groups still open"
        );
        Ok(())
    }

    /// Runs other GL code, such as a UI painter: [`reset_state`](Self::reset_state) comes before
    /// it and [`invalidate`](Self::invalidate) after.
    pub fn with_foreign_gl<R>(&mut self, code: impl FnOnce() -> R) -> R {
        self.reset_state();
        // Nothing can refill the cache while `code` runs, and this way a panic in it does no harm.
        self.invalidate(Disturbs::ALL);
        code()
    }

    /// Hands glow to `code`, which may be a command of your own, and says what it will disturb.
    ///
    /// Pending draws are made first. Inside a pass its target and viewport are bound, and inside
    /// a material that material's state, if it is complete. `code` runs even if the context
    /// [is lost](Self::is_lost).
    ///
    /// ```
    /// # use command_buffer::gl::*;
    /// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
    /// use glow::HasContext;
    ///
    /// // SAFETY: waiting for the GPU changes no state.
    /// unsafe { backend.with_glow(Disturbs::NOTHING, |gl| gl.finish()) };
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Safety
    ///
    /// `code` changes no more than `disturbs` says, and what it does with glow, now or through a
    /// clone, keeps to the contract of [`new`](Self::new).
    pub unsafe fn with_glow<R>(
        &mut self,
        disturbs: Disturbs,
        code: impl FnOnce(&Arc<glow::Context>) -> R,
    ) -> R {
        if self.interrupt().is_ok() {
            // Code that needs no pass or no material is not at fault.
            drop(self.prepare());
            self.issue();
        }
        self.invalidate(disturbs);
        let result = code(self.driver.glow());
        self.attempt(|_| Ok(()));
        result
    }

    /// Tells the backend that other code has changed GL's state, which it then sets anew.
    ///
    /// Inside a command, use [`with_glow`](Self::with_glow) instead, which first makes the draws
    /// that are pending. Here it is too late for them, and they fail.
    pub fn invalidate(&mut self, disturbed: Disturbs) {
        self.abandon_pending();
        self.driver.forget(disturbed);
        self.resources
            .programs
            .values_mut()
            .filter(|program| program.object.is_adopted())
            .for_each(|program| program.constants.forget());
        self.layers.dirty |= Parts::STALE;
    }

    /// Leaves a known state for other GL code.
    ///
    /// | state | value |
    /// | --- | --- |
    /// | framebuffers | the window's |
    /// | program, vertex array, array, indirect and pixel buffers, samplers | none |
    /// | storage buffers and images that the backend has bound | none |
    /// | active texture unit | 0 |
    /// | blending, culling, depth, stencil and scissor tests, depth bias, dither, sRGB conversion, primitive restart | off |
    /// | depth clamp, alpha to coverage, wireframe, clip distances, attachments' own blending and masks | off |
    /// | clip depth; levels that textures show | -1 to 1; all |
    /// | write masks, winding, pixel store, values of disabled attributes | GL's defaults |
    /// | multisampling, shader point size, seamless cubes | on |
    /// | viewport, bound textures, uniform and copy buffers, functions of tests that are off | unspecified |
    pub fn reset_state(&mut self) {
        if self.interrupt().is_ok() {
            self.show_all_levels();
            self.driver.reset();
        }
    }

    /// Whether the context is gone. Every call that needs it then fails with
    /// [`ContextLost`](super::ErrorKind::ContextLost).
    pub fn is_lost(&self) -> bool {
        self.driver.is_lost()
    }

    /// Tells the backend that its context is gone, as when the window system says so. It makes no
    /// GL call again, not even when dropped. A loss that GL reports is noticed without this.
    pub fn mark_lost(&mut self) {
        self.driver.mark_lost();
        drop(self.interrupt());
    }

    /// Comes before any GL call that is not a draw: draws what is pending, and makes the next draw
    /// check its state afresh.
    pub(super) fn interrupt(&mut self) -> Result {
        let current = self.driver.current();
        self.flush(BatchEnd::Command);
        self.layers.dirty |= Parts::STALE;
        current.and_then(|()| self.driver.alive())
    }

    /// As [`interrupt`](Self::interrupt), for a call that will ask for GL errors and must not be
    /// blamed for earlier ones.
    pub(super) fn settle(&mut self) -> Result {
        self.interrupt()?;
        if let Err(error) = self.driver.check() {
            self.driver.alive()?;
            self.report(error, self.site);
        }
        self.driver.alive()
    }

    /// As [`settle`](Self::settle), for a call that comes in every frame, and so asks for GL errors
    /// only with validation on.
    pub(super) fn settle_if_validating(&mut self) -> Result {
        match self.validation {
            true => self.settle(),
            false => self.interrupt(),
        }
    }

    /// Keeps an error for the frame's end, and logs it.
    #[cold]
    pub(super) fn report(&mut self, error: Error, site: Option<Site>) {
        self.driver.logging(|| self.errors.push(error, site));
    }

    #[inline]
    pub(super) fn validate(&mut self) -> Result {
        if self.validation {
            self.driver.still_current()?;
            self.driver.check()
        } else {
            Ok(())
        }
    }

    /// Runs the body of a command, and keeps its error for the frame's end.
    #[inline]
    pub(super) fn attempt(&mut self, body: impl FnOnce(&mut Self) -> Result) {
        if let Err(error) = body(self).and_then(|()| self.validate()) {
            self.report(error, self.site);
        }
    }

    /// Runs commands, and undoes the state that they set.
    #[inline]
    pub(super) fn scoped(&mut self, body: impl FnOnce(&mut Self)) {
        if self.layers.has_overrides() {
            return self.scoped_in_chain(body);
        }
        body(self);
        self.layers.restore();
    }

    #[inline(never)]
    fn scoped_in_chain(&mut self, body: impl FnOnce(&mut Self)) {
        let saved = self.layers.save();
        body(self);
        self.layers.return_to(&saved);
    }
}

impl Drop for Backend {
    fn drop(&mut self) {
        self.driver.notice_replacement();
        if let (true, Some(host)) = (self.streams.leak_leased(), &mut self.driver.host) {
            host.leak();
        }
    }
}

impl fmt::Debug for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Capabilities { api, renderer, .. } = self.capabilities();
        f.debug_struct("Backend")
            .field("api", api)
            .field("renderer", renderer)
            .finish_non_exhaustive()
    }
}
