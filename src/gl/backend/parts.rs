//! What a backend is made of, how one is made, and its settings.

use crate::backend::ErrorLog;
use crate::backend::diagnostics::{Capture, LoggedErrors};
use crate::batch::list::Turns;
use crate::gl::driver::{Driver, GeometryUploads, Uploads};
use crate::gl::error::{Error, Result};
use crate::gl::handle::{BackendId, Handle};
use crate::gl::objects::{Objects, ResourceId};
use crate::gl::plan::{Planner, Repetition, SavedState};
use crate::gl::warning::{Logged, Mistake};
use crate::gl::{Capabilities, Clear, Discard, FrameStats, Target, Timer};
use crate::{FramePage, Site};
use alloc::{boxed::Box, collections::VecDeque, string::String, sync::Arc, vec::Vec};
use core::ffi::{CStr, c_void};
use core::fmt;
use std::collections::HashSet;

/// Owns the GL objects, and is the context that buffers are submitted to.
///
/// The [module](crate::gl) has an example. Its handles can go anywhere, but it stays on the thread of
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
///
/// A command of your own can submit another buffer. The inner submit starts with only the pass's
/// state, and the command gets its own material and state back afterwards. All earlier draws are
/// issued before a command of your own runs, in case it calls GL. If it only runs other commands,
/// set [`USES_ONLY_CONTEXT`](crate::Command::USES_ONLY_CONTEXT), so that its draws can merge with
/// adjacent ones.
pub struct Backend {
    pub(super) planner: Planner,
    /// The ring that the instances of `DrawInstance` commands are copied to.
    pub(super) instances: Uploads,
    /// The rings that the geometry of `DrawGeometry` commands is copied to.
    pub(super) geometry: GeometryUploads,
    pub(super) submits: Submits,
    pub(super) frame: Frame,
    pub(super) streaming: Streaming,
    pub(super) captures: Captures,
    pub(super) objects: Objects,
    /// Last, since it may hold the context of all the objects above.
    pub(super) driver: Driver,
}

/// What is running.
#[derive(Default)]
pub(super) struct Submits {
    /// Whether plans may wait. They may not while code of the user's can run, since that may call
    /// GL by itself; only the open batch is then left pending.
    pub may_defer: bool,
    /// How many calls of [`Backend::run`] are under way.
    pub lone_commands: u32,
    /// For each submit that is under way, the command that it has interrupted, if there is one.
    pub interrupted: Vec<Option<(Option<Site>, SavedState, Repetition)>>,
    /// Memory for merging prepared lists.
    pub turns: Turns,
}

/// What the end of the frame deals with.
#[derive(Default)]
pub(super) struct Frame {
    pub errors: ErrorLog<Error>,
    pub logged_errors: LoggedErrors,
    pub logged_warnings: Logged,
    /// Those that this frame has had.
    pub mistakes: HashSet<Mistake>,
    /// Those of a chain that run only if another draw follows them in this pass of its material.
    pub deferred_clears: Vec<Clear>,
    /// What the pass has asked for at its end.
    pub discard: Option<Discard>,
    pub skips_error_poll: bool,
}

/// A title, and who gets the page.
pub(super) type Request = (String, Box<dyn FnOnce(FramePage)>);

#[derive(Default)]
pub(super) struct Captures {
    /// Those for the next frame.
    pub requested: Vec<Request>,
    /// Those for the present frame.
    pub running: Vec<Request>,
    /// The timer of each pass so far.
    pub timers: Vec<Option<Timer>>,
    /// The target of the pass that is being captured.
    pub target: Option<Target>,
    /// The frame's streamed bytes and uploaded rows, as far as they have been noted.
    pub noted: [u64; 2],
    pub ended: Vec<EndedCapture>,
}

/// A frame that lacks only the times of its passes.
pub(super) struct EndedCapture {
    pub requests: Vec<Request>,
    pub capture: Capture,
    pub stats: FrameStats,
    pub timers: Vec<Option<Timer>>,
    pub waited: u32,
}

/// The work that is spread over frames.
pub(super) struct Streaming {
    pub budget: u64,
    /// The uploads that have yet to finish, oldest first. Some may have been deleted.
    pub queue: VecDeque<Handle>,
    /// Each with the number of frames that have yet to end.
    pub deletes: Vec<(u32, ResourceId)>,
}

impl Default for Streaming {
    fn default() -> Self {
        Self {
            budget: 4 << 20,
            queue: VecDeque::new(),
            deletes: Vec::new(),
        }
    }
}

impl Backend {
    /// Makes a backend on a context of OpenGL 3.3 core or OpenGL ES 3.0, or later.
    ///
    /// It can call only what glow has, which leaves out multi-draw, clip control and some
    /// extensions. Prefer [`with_loader`](Self::with_loader), or in a browser `Backend::webgl`.
    ///
    /// On GLES, glow cannot be told to prefer an extension's function to the core function of the
    /// same purpose. So with this constructor, buffer storage is used only on Mesa, where the two
    /// are the same function. Before GLES 3.2, that also applies to debug groups and driver
    /// messages.
    ///
    /// # Safety
    ///
    /// - `gl` is loaded for a context that is current on this thread whenever the backend is used
    ///   or dropped, unless it has been [lost](Self::mark_lost).
    /// - The context is not destroyed while a [`StreamWriter`](crate::gl::StreamWriter) is alive.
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

    pub(in crate::gl) fn on(driver: Driver) -> Self {
        let mut backend = Self {
            planner: Planner::new(driver.caps().clone()),
            instances: Uploads::default(),
            geometry: GeometryUploads::default(),
            submits: Submits::default(),
            frame: Frame::default(),
            streaming: Streaming::default(),
            captures: Captures::default(),
            objects: Objects::new(BackendId::next()),
            driver,
        };
        backend.set_validation(cfg!(debug_assertions));
        backend
    }

    /// Gives the backend the context that was made for it.
    #[cfg(all(
        any(feature = "headless", feature = "window"),
        not(target_family = "wasm")
    ))]
    pub(in crate::gl) fn set_host(&mut self, host: impl crate::gl::driver::Host + 'static) {
        *self.driver.host() = Some(Box::new(host));
    }

    /// The driver's features and limits.
    pub fn capabilities(&self) -> &Capabilities {
        self.driver.caps()
    }

    /// Switches the slower checks, which are on in debug builds: vertex layouts against programs,
    /// feedback loops, and asking for GL errors after each command, so that they name it. The
    /// driver's messages then go to `log`, and so do [warnings](crate::gl::FrameStats::warnings). If the
    /// program has no logger, warnings go to the standard error stream.
    ///
    /// Handles, ranges, sizes and bindings are always checked.
    pub fn set_validation(&mut self, on: bool) {
        drop(self.with_checked_gl(|gl, _| {
            if on {
                gl.enable_messages();
            }
            Ok(())
        }));
        self.planner.set_validation(on);
        self.driver.set_validation(on);
    }

    /// Switches whether [`end_frame`](Self::end_frame) calls `glGetError`, which starts on. With
    /// [validation](Self::set_validation) on, it is called regardless.
    ///
    /// That call waits until a driver's own thread, or a browser's GPU process, has caught up with
    /// the frame. Without it, the backend's own checks still fail a frame. But an error that only
    /// the driver sees, such as a reset of the GPU, is not noticed until a resource is next made
    /// or read.
    ///
    /// Fences are still checked in `end_frame` if the frame has a mapped stream or has filled a
    /// chunk of instance data, and that too waits for a driver's thread. WebGL needs no such
    /// fences. In the middle of a pass, where a fence makes a tile-based GPU store and reload its
    /// target, the backend places one only if it must wait for instance memory: when 16 chunks are
    /// in flight, or 4 chunks of over 4 MiB. It reads timers and queries by itself only after eight
    /// have gone unread.
    pub fn set_error_polling(&mut self, on: bool) {
        self.frame.skips_error_poll = !on;
    }

    /// Switches automatic instancing and multi-draw, which start on. When they are off, each
    /// draw command gets its own draw call, and the pixels are the same.
    pub fn set_instancing(&mut self, on: bool) {
        self.interrupt();
        self.planner.set_instancing(on);
    }

    /// Gives back the memory that the largest frame so far has needed: for automatic instances and
    /// geometry, for pending calls, and in streams that have grown, as their regions come round.
    /// Room that was [reserved](Self::reserve_meshes) for meshes goes over the next frames.
    pub fn shrink_to_fit(&mut self) {
        self.interrupt();
        self.planner.shrink_to_fit();
        drop(self.driver.with_token(|gl| {
            self.instances = Uploads::default();
            self.geometry = GeometryUploads::default();
            self.objects.shrink_to_fit(gl);
            gl.shrink_to_fit();
            Ok(())
        }));
    }

    /// Whether the context is gone. Every call that needs it then fails with
    /// [`ContextLost`](crate::gl::ErrorKind::ContextLost).
    pub fn is_lost(&self) -> bool {
        self.driver.is_lost()
    }

    /// Tells the backend that its context is gone, as when the window system says so. It makes no
    /// GL call again, not even when dropped. A loss that GL reports is noticed without this.
    pub fn mark_lost(&mut self) {
        self.driver.mark_lost();
        self.interrupt();
    }
}

impl Drop for Backend {
    fn drop(&mut self) {
        if let (true, Some(host)) = (self.objects.streams.leak_leased(), self.driver.host()) {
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
