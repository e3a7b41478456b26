//! The GL context, which knows whether it is current and whether it is lost.

use super::object::{DeletionQueue, Object};
use super::{WEBGL, functions::Functions};
use crate::gl::error::{Result, ensure};
use alloc::{boxed::Box, rc::Rc, sync::Arc, vec::Vec};
use core::cell::{Cell, RefCell};
use glow::HasContext;

/// The context that a backend made for itself.
pub trait Host {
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

pub(super) struct Context {
    gl: Arc<glow::Context>,
    functions: Functions,
    deletions: DeletionQueue,
    /// Once set, no GL call is made again: the names may belong to a newer context.
    is_lost: Cell<bool>,
    /// A fence that no other context knows, by which a replaced context is told from this one.
    pub sentinel: Option<Object<glow::Fence>>,
    /// Last, so that the objects are deleted before their context.
    pub host: Option<Box<dyn Host>>,
}

/// Proves that a context has been found current. It is the only way to its functions.
#[derive(Clone, Copy)]
pub(super) struct CurrentContext<'a>(&'a Context);

impl Context {
    /// # Safety
    ///
    /// As for [`Backend::new`](crate::gl::Backend::new), and the functions are those of `gl`.
    pub unsafe fn new(gl: Arc<glow::Context>, functions: Functions) -> Self {
        Self {
            gl,
            functions,
            // A steady frame drops a few fences, and must not allocate.
            deletions: Rc::new(RefCell::new(Vec::with_capacity(64))),
            is_lost: Cell::new(false),
            sentinel: None,
            host: None,
        }
    }

    /// Lends glow to code of the user's, who answers for the context.
    pub fn lend(&self) -> &Arc<glow::Context> {
        &self.gl
    }

    #[inline]
    pub fn is_lost(&self) -> bool {
        self.is_lost.get()
    }

    pub fn mark_lost(&self) {
        self.is_lost.set(true);
    }

    #[inline]
    pub fn alive(&self) -> Result {
        ensure!(
            !self.is_lost(),
            ContextLost,
            "the GL context was lost; make a new context and a new backend"
        );
        Ok(())
    }

    /// Makes sure that the context is current, which safe code can undo at any time by making
    /// another library's current. A window's context takes the thread back. A headless one counts
    /// as lost. With no host, the user has promised that it is current.
    pub fn make_current(&self) -> Result<CurrentContext<'_>> {
        if !self.is_lost() && self.host.as_ref().is_some_and(|host| !host.make_current()) {
            self.mark_lost();
        }
        if WEBGL {
            // Other code may have taken the error, or the context may be restored by now.
            CurrentContext(self).check_sentinel();
        }
        self.alive().map(|()| CurrentContext(self))
    }
}

impl<'a> CurrentContext<'a> {
    pub fn functions(self) -> (&'a glow::Context, &'a Functions) {
        (&self.0.gl, &self.0.functions)
    }

    pub fn context(self) -> &'a Context {
        self.0
    }

    pub fn deletions(self) -> DeletionQueue {
        Rc::clone(&self.0.deletions)
    }

    /// Marks the context as lost if another has taken its place unannounced. The call waits for a
    /// threaded driver, but browsers answer it without asking their GPU process.
    pub fn check_sentinel(self) {
        let sentinel = self.0.sentinel.as_ref().filter(|_| !self.0.is_lost());
        // SAFETY: any value may be asked about, in any context. With none current, the call does
        // nothing.
        if sentinel.is_some_and(|fence| !unsafe { self.0.gl.is_sync(fence.name) }) {
            self.0.mark_lost();
        }
    }

    /// Deletes the objects that have been dropped, unless they have gone with the context.
    pub fn delete_dropped(self) {
        for name in self.0.deletions.borrow_mut().drain(..) {
            if !self.0.is_lost() {
                // SAFETY: the context is current, and the object was its own.
                unsafe { name.delete(&self.0.gl) }
            }
        }
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        if let Ok(current) = self.make_current() {
            current.check_sentinel();
        }
        self.sentinel = None;
        if let Ok(current) = self.make_current() {
            current.delete_dropped();
        }
    }
}
