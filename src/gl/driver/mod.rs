//! Every GL call of the backend, behind a state cache.
//!
//! The `SAFETY` comments here rest on three facts.
//!
//! - *The context is current.* [`Driver::new`] demands it, a driver cannot leave its thread, and
//!   the backend calls nothing once the context is lost.
//! - *The cache is true.* Other code says what it disturbed, and the cache then forgets it.
//! - A call that takes only names, enums and numbers cannot touch memory: GL answers a wrong one
//!   with an error. Calls that do touch memory check their sizes here, next to the call.

mod block;
#[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
mod browser;
mod buffer;
mod cache;
mod capabilities;
mod compile;
mod compute;
mod debug;
mod draw;
mod draw_args;
mod fallbacks;
mod features;
mod framebuffer;
mod functions;
mod indirect;
mod object;
mod program;
mod query;
mod queue;
mod rare_state;
mod render_state;
mod reset;
mod shape;
mod single_draws;
mod size;
mod storage;
mod texels;
mod texture;
mod timeline;
mod uniform;
mod uploads;
mod vertex_array;
mod window;
mod workarounds;

#[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
pub(super) use browser::Browser;
pub use cache::Disturbs;
pub use capabilities::{Api, Capabilities, ComputeLimits};
pub use uniform::ConstantType;
pub(super) use {
    block::BlockSize,
    buffer::{Access, GlBuffer, Span},
    cache::InputValue,
    draw_args::{DrawArgs, IndexWidth, RunKind, Sharing, Topology},
    features::Feature,
    framebuffer::{Point, Surface},
    functions::Loader,
    object::{Object, Serial},
    program::{SamplerType, Uniform},
    query::Measure,
    queue::Queue,
    shape::{Levels, Shape, TextureKind},
    size::{MAX_BYTES, checked_size, zeroed},
    storage::{ImageType, StorageBlock, StorageSize},
    texels::Texels,
    texture::{GlTexture, LevelRange},
    timeline::{Epoch, Timeline},
    uploads::{Room, Uploads},
    vertex_array::{Feed, Sources, VertexArray},
    window::WindowFormat,
    workarounds::Workarounds,
};

use super::error::{Error, Result, ensure, error};
pub(super) use super::limits::WEBGL;
use super::pipeline::Tables;
use super::{ErrorKind, FrameStats};
use alloc::string::String;
use alloc::{boxed::Box, rc::Rc, sync::Arc};
use cache::Cache;
use core::cell::Cell;
use functions::Functions;
use glow::HasContext;
use object::{Link, Name};

/// From WebGL, which raises it once.
const CONTEXT_LOST_WEBGL: u32 = 0x9242;

/// The context that a backend made for itself.
pub(super) trait Host {
    fn is_current(&self) -> bool;

    /// Takes the thread back from another context if it may, and tells whether it has it.
    fn make_current(&self) -> bool {
        self.is_current()
    }

    fn has_window(&self) -> bool {
        false
    }

    /// Makes dropping it leave the context undestroyed, so that mapped memory stays valid.
    fn leak(&mut self);
}

pub(super) struct Driver {
    gl: Arc<glow::Context>,
    link: Rc<Link>,
    functions: Functions,
    cache: Cache,
    /// A bit for each location whose value while disabled is a default of ours.
    changed_inputs: u32,
    /// A bit for each storage binding, and for each image unit, that holds an object of ours.
    stored: [u8; 2],
    pub queue: Queue,
    pub tables: Tables,
    /// Backs the uniform blocks that nothing reads.
    filler: Option<GlBuffer>,
    /// Indices that count up; see [`Workarounds::index_offset_arrays`].
    counting: Option<GlBuffer>,
    /// Whether a framebuffer object stands in for the window, as when its format was last asked.
    window_is_object: bool,
    /// Whether calls that come in every frame ask for GL errors too, which waits for the driver.
    pub validating: bool,
    /// Whether the window of a desktop context has no back buffer, as a pixel buffer has not.
    single_buffered: bool,
    serials: u64,
    /// A fence that no other context knows; see [`Driver::notice_replacement`].
    witness: Option<Object<glow::Fence>>,
    /// A GL error that no call could be blamed for; see [`Driver::set_errors_aside`].
    stray: Option<Error>,
    pub caps: Capabilities,
    pub workarounds: Workarounds,
    pub stats: FrameStats,
    /// Last, so that the objects are deleted before their context.
    pub host: Option<Box<dyn Host>>,
}

impl Driver {
    /// # Safety
    ///
    /// As for [`Backend::with_loader`](super::Backend::with_loader).
    pub unsafe fn new(gl: Arc<glow::Context>, loader: Loader<'_>) -> Result<Self> {
        // SAFETY: the caller's promise.
        unsafe { Self::with_functions(Functions::load(&gl, loader), gl) }
    }

    /// # Safety
    ///
    /// `gl` and `browser` are of one context, and no other code deletes glow's names.
    #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
    pub unsafe fn in_browser(gl: Arc<glow::Context>, browser: Browser) -> Result<Self> {
        let functions = Functions {
            browser,
            ..Functions::default()
        };
        // SAFETY: the caller's promise.
        unsafe { Self::with_functions(functions, gl) }
    }

    /// # Safety
    ///
    /// As for [`new`](Self::new), and the functions are those of the context.
    unsafe fn with_functions(functions: Functions, gl: Arc<glow::Context>) -> Result<Self> {
        // SAFETY: the caller's promise.
        let caps = unsafe { Capabilities::query(&gl, &functions) }?;
        // SAFETY: the caller's promise.
        #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
        let caps = unsafe { functions.browser.extend(&gl, caps) };
        // SAFETY: the caller's promise.
        let workarounds = unsafe { Workarounds::query(&gl) };
        let mut caps = caps;
        caps.timers &= !workarounds.disable_timers;
        let link = Rc::new(Link {
            gl: gl.clone(),
            lost: Cell::new(false),
        });
        let (cache, stats) = (Cache::default(), FrameStats::default());
        let mut driver = Self {
            gl,
            link,
            functions,
            cache,
            changed_inputs: 0,
            stored: [0; 2],
            queue: Queue::default(),
            tables: Tables::default(),
            filler: None,
            counting: None,
            window_is_object: false,
            validating: false,
            single_buffered: false,
            serials: 0,
            witness: None,
            stray: None,
            caps,
            workarounds,
            stats,
            host: None,
        };
        let earlier = driver.check();
        driver.alive()?;
        driver.witness = Some(driver.create_fence()?);
        if let Err(error) = earlier {
            log::warn!("before the backend was made: {error}");
            // There is no host yet to say what the logger has left current.
            driver.notice_replacement();
        }
        driver.alive().map(|()| driver)
    }

    pub fn glow(&self) -> &Arc<glow::Context> {
        &self.gl
    }

    pub fn is_lost(&self) -> bool {
        self.link.lost.get()
    }

    pub fn mark_lost(&self) {
        self.link.lost.set(true);
    }

    pub fn alive(&self) -> Result {
        ensure!(
            !self.is_lost(),
            ContextLost,
            "the GL context was lost; make a new context and a new backend"
        );
        Ok(())
    }

    /// As [`alive`](Self::alive), after making sure that no other library has pushed the backend's
    /// own context aside, which safe code can do at any time.
    pub fn current(&self) -> Result {
        if !self.is_lost() && self.host.as_ref().is_some_and(|host| !host.make_current()) {
            self.mark_lost();
        }
        if WEBGL {
            // Other code may have taken the error, or the context may be restored by now.
            self.ask_for_witness();
        }
        self.alive()
    }

    /// As [`current`](Self::current), and quick enough to come before each group of draws.
    ///
    /// It asks the window system, since `glIsSync` would wait for a driver's own thread. Browsers
    /// answer that call without a trip to their GPU process.
    #[inline]
    pub fn still_current(&self) -> Result {
        match &self.host {
            Some(host) if host.has_window() => return self.current(),
            Some(host) if !host.is_current() => self.mark_lost(),
            None if WEBGL => self.ask_for_witness(),
            _ => {}
        }
        self.alive()
    }

    /// Runs `log`, whose logger is the user's code. It may make another context current, and then
    /// even panic. The caller makes no further call unless the context is [`alive`](Self::alive).
    #[cold]
    pub fn logging<R>(&self, log: impl FnOnce() -> R) -> R {
        struct Afterwards<'a>(&'a Driver);
        impl Drop for Afterwards<'_> {
            fn drop(&mut self) {
                drop(self.0.current());
            }
        }
        let _afterwards = Afterwards(self);
        log()
    }

    /// Marks the context as lost if another has taken its place unannounced.
    pub fn notice_replacement(&self) {
        if self.current().is_ok() {
            self.ask_for_witness();
        }
    }

    fn ask_for_witness(&self) {
        // WGL and CGL may crash on a call with no context current, but are quick to say which is.
        #[cfg(any(windows, target_os = "macos"))]
        if self.host.as_ref().is_some_and(|host| !host.is_current()) {
            self.mark_lost();
        }
        let witness = self.witness.as_ref().filter(|_| !self.is_lost());
        // SAFETY: any value may be asked about, in any context. With none current, the call does
        // nothing.
        if witness.is_some_and(|witness| !unsafe { self.gl.is_sync(witness.name) }) {
            self.mark_lost();
        }
    }

    /// Clears the driver's error flags, and returns the first.
    pub fn check(&mut self) -> Result {
        if WEBGL {
            self.ask_for_witness();
        }
        self.alive()?;
        let mut first = None;
        // There is a flag for each kind of error, and a broken driver may never clear one.
        for _ in 0..8 {
            // SAFETY: takes no arguments.
            match unsafe { self.gl.get_error() } {
                glow::NO_ERROR => break,
                glow::CONTEXT_LOST | CONTEXT_LOST_WEBGL => self.mark_lost(),
                code => first = first.or(Some(code)),
            }
        }
        self.alive()?;
        let Some(code) = first else { return Ok(()) };
        self.log_messages();
        self.alive()?;
        let name = match code {
            glow::OUT_OF_MEMORY => return Err(error!(OutOfMemory, "the driver is out of memory")),
            glow::INVALID_ENUM => "GL_INVALID_ENUM",
            glow::INVALID_VALUE => "GL_INVALID_VALUE",
            glow::INVALID_OPERATION => "GL_INVALID_OPERATION",
            glow::INVALID_FRAMEBUFFER_OPERATION => "GL_INVALID_FRAMEBUFFER_OPERATION",
            _ => "an error",
        };
        Err(error!(Driver, "the driver raised {name} ({code:#06x})"))
    }

    /// Clears the flags that earlier calls left, so that the next [`check`](Self::check) does not
    /// fail for them. [`take_stray`](Self::take_stray) reports the first.
    pub fn set_errors_aside(&mut self) -> Result {
        if let Err(error) = self.check() {
            self.alive()?;
            self.stray.get_or_insert(error);
        }
        Ok(())
    }

    pub fn take_stray(&mut self) -> Result {
        self.stray.take().map_or(Ok(()), Err)
    }

    /// Clears the flags that a failed call left, and blames the loss of the context if it is lost.
    fn explain(&mut self, failure: Error) -> Error {
        match self.check() {
            Err(loss) if self.is_lost() => loss,
            _ => failure,
        }
    }

    /// Makes a call that takes memory. If there is none, it waits for the GPU and tries once more,
    /// since a driver frees a deleted object only when the GPU is done with it.
    fn allocate(&mut self, call: impl Fn(&Self)) -> Result {
        call(self);
        match self.check() {
            Err(error) if error.kind() == ErrorKind::OutOfMemory => {
                self.finish();
                call(self);
                self.check()
            }
            other => other,
        }
    }

    fn finish(&self) {
        // SAFETY: takes no arguments.
        unsafe { self.gl.finish() }
    }

    pub fn flush(&mut self) {
        if self.workarounds.skip_flush {
            return;
        }
        // SAFETY: takes no arguments.
        unsafe { self.gl.flush() }
    }

    /// Takes charge of what a `create_` call of glow returned.
    fn own<N: Name>(&mut self, created: Result<N, String>) -> Result<Object<N>> {
        match created {
            Ok(name) => Ok(self.object(name, Some(self.link.clone()))),
            Err(message) => Err(self.explain(error!(Driver, "{message}"))),
        }
    }

    /// # Safety
    ///
    /// `name` is an object of this context, and outlives the result.
    pub unsafe fn adopt<N: Name>(&mut self, name: N) -> Object<N> {
        self.object(name, None)
    }

    fn object<N: Name>(&mut self, name: N, owner: Option<Rc<Link>>) -> Object<N> {
        self.serials += 1;
        Object {
            name,
            serial: Serial(self.serials),
            owner,
        }
    }
}
