//! The token that every GL call needs, and the driver that gives it out.

use super::cache::Cache;
use super::context::{Context, CurrentContext, Host};
use super::functions::{Functions, Loader};
use super::object::{Name, Object};
use super::state::DriverState;
use super::{Capabilities, Disturbs, Workarounds};
use crate::gl::FrameStats;
use crate::gl::error::Result;
use alloc::string::{String, ToString};
use alloc::{boxed::Box, sync::Arc, vec::Vec};
use core::time::Duration;
use core::{fmt, mem};

/// Owns the context and what is known of it. It makes no GL call itself.
pub struct Driver {
    cache: Cache,
    state: DriverState,
    caps: Capabilities,
    workarounds: Workarounds,
    stats: FrameStats,
    /// They wait here while the token is held, since a logger is the user's code.
    messages: Vec<(log::Level, String)>,
    /// Last, so that the objects above are dropped before it.
    context: Context,
}

/// Proves that the context is current, and has every GL call of the backend as a method.
///
/// Code of the user's could make another context current, so none may run while it is held. Messages
/// and dropped objects wait in queues, and [`Driver::with_token`] empties those.
pub struct Current<'a> {
    pub(super) gl: &'a glow::Context,
    pub(super) functions: &'a Functions,
    pub(super) cache: &'a mut Cache,
    pub(super) state: &'a mut DriverState,
    pub caps: &'a Capabilities,
    pub workarounds: Workarounds,
    pub stats: &'a mut FrameStats,
    messages: &'a mut Vec<(log::Level, String)>,
    current: CurrentContext<'a>,
}

impl Driver {
    /// # Safety
    ///
    /// As for [`Backend::with_loader`](crate::gl::Backend::with_loader).
    pub unsafe fn new(gl: Arc<glow::Context>, loader: Loader<'_>) -> Result<Self> {
        // SAFETY: the caller's promise.
        unsafe { Self::with_functions(Functions::load(&gl, loader), gl) }
    }

    /// # Safety
    ///
    /// `gl` and `browser` are of one context, and no other code deletes glow's names.
    #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
    pub unsafe fn in_browser(gl: Arc<glow::Context>, browser: super::Browser) -> Result<Self> {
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
        let (mut caps, workarounds) = unsafe {
            (
                Capabilities::query(&gl, &functions)?,
                Workarounds::query(&gl),
            )
        };
        #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
        {
            // SAFETY: the caller's promise.
            caps = unsafe { functions.browser.extend(&gl, caps) };
        }
        caps.timers &= !workarounds.disable_timers;
        let mut driver = Self {
            cache: Cache::default(),
            state: DriverState::default(),
            caps,
            workarounds,
            stats: FrameStats::default(),
            messages: Vec::new(),
            // SAFETY: the caller's promise.
            context: unsafe { Context::new(gl, functions) },
        };
        let (earlier, sentinel) = driver.with_token(|gl| {
            let earlier = gl.check();
            Ok((earlier, gl.alive().and_then(|()| gl.create_fence())?))
        })?;
        driver.context.sentinel = Some(sentinel);
        if let Err(error) = earlier {
            log::warn!("before the backend was made: {error}");
            // There is no host yet to say which context the logger has left current.
            driver.context.make_current()?.check_sentinel();
        }
        driver.alive().map(|()| driver)
    }

    /// Calls `work` with the token, unless the context is lost. Afterwards it deletes the objects
    /// that were dropped, gives the token up, and only then logs the messages.
    #[inline]
    pub fn with_token<R>(&mut self, work: impl FnOnce(&mut Current<'_>) -> Result<R>) -> Result<R> {
        let mut token = self.token()?;
        let result = work(&mut token);
        token.delete_dropped();
        if !self.messages.is_empty() {
            self.log_messages()?;
        }
        result
    }

    fn token(&mut self) -> Result<Current<'_>> {
        let current = self.context.make_current()?;
        let (gl, functions) = current.functions();
        Ok(Current {
            gl,
            functions,
            cache: &mut self.cache,
            state: &mut self.state,
            caps: &self.caps,
            workarounds: self.workarounds,
            stats: &mut self.stats,
            messages: &mut self.messages,
            current,
        })
    }

    #[cold]
    fn log_messages(&mut self) -> Result {
        for (level, text) in mem::take(&mut self.messages) {
            self.call_logger(|| log::log!(target: "command_buffer::gl::driver", level, "{text}"));
        }
        self.alive()
    }

    /// Runs `log`. If the user's logger makes another context current, even one that then panics,
    /// the backend says at once that it is lost, and not only when it next needs the token.
    #[cold]
    pub fn call_logger(&self, log: impl FnOnce()) {
        struct Recheck<'a>(&'a Context);
        impl Drop for Recheck<'_> {
            fn drop(&mut self) {
                drop(self.0.make_current());
            }
        }
        let _recheck = Recheck(&self.context);
        log();
    }

    /// Lends glow to code of the user's, who answers for the context.
    pub fn lend_glow(&self) -> &Arc<glow::Context> {
        self.context.lend()
    }

    pub fn caps(&self) -> &Capabilities {
        &self.caps
    }

    pub fn stats(&mut self) -> &mut FrameStats {
        &mut self.stats
    }

    /// The context that the backend made for itself, if it did.
    pub fn host(&mut self) -> &mut Option<Box<dyn Host>> {
        &mut self.context.host
    }

    pub fn is_lost(&self) -> bool {
        self.context.is_lost()
    }

    pub fn mark_lost(&self) {
        self.context.mark_lost();
    }

    /// Fails if the context is known to be lost.
    #[inline]
    pub fn alive(&self) -> Result {
        self.context.alive()
    }

    /// Other code has changed this state.
    pub fn forget(&mut self, disturbed: Disturbs) {
        self.cache.forget(disturbed);
    }

    pub fn set_validation(&mut self, on: bool) {
        self.state.validation = on;
    }

    pub fn set_fence_timeout(&mut self, timeout: Duration) {
        self.state.fence_timeout = timeout;
    }
}

impl Current<'_> {
    /// Whether GL has reported, since the token was given out, that the context is lost.
    pub fn is_lost(&self) -> bool {
        self.current.context().is_lost()
    }

    /// Fails if the context [is lost](Self::is_lost).
    pub fn alive(&self) -> Result {
        self.current.context().alive()
    }

    pub(super) fn mark_lost(&self) {
        self.current.context().mark_lost();
    }

    pub(super) fn check_sentinel(&self) {
        self.current.check_sentinel();
    }

    /// Whether calls that come in every frame ask for GL errors too, which waits for the driver.
    pub fn validates(&self) -> bool {
        self.state.validation
    }

    /// Queues a message for `log`.
    #[cold]
    pub fn log(&mut self, level: log::Level, message: impl fmt::Display) {
        self.messages.push((level, message.to_string()));
    }

    /// Takes charge of an object that was made in this context.
    pub(super) fn owned<N: Name>(&self, name: N) -> Object<N> {
        Object::new(name, Some(self.current.deletions()))
    }

    pub(super) fn delete_dropped(&self) {
        self.current.delete_dropped();
    }
}
