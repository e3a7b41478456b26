//! Asking the driver for its errors, and waiting for it.

use super::object::{Name, Object};
use super::{Current, WEBGL};
use crate::gl::ErrorKind;
use crate::gl::error::{Error, Result, error};
use alloc::string::String;
use glow::HasContext;

/// From WebGL, which raises it once.
const CONTEXT_LOST_WEBGL: u32 = 0x9242;

impl Current<'_> {
    /// Clears the driver's error flags, and returns the first.
    pub fn check(&mut self) -> Result {
        if WEBGL {
            self.check_sentinel();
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
        self.collect_driver_messages();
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
    /// fail for them. [`take_stray_error`](Self::take_stray_error) reports the first.
    pub fn set_errors_aside(&mut self) -> Result {
        if let Err(error) = self.check() {
            self.alive()?;
            self.state.stray_error.get_or_insert(error);
        }
        Ok(())
    }

    pub fn take_stray_error(&mut self) -> Result {
        self.state.stray_error.take().map_or(Ok(()), Err)
    }

    /// Clears the flags that a failed call left, and blames the loss of the context if it is lost.
    pub(super) fn explain(&mut self, failure: Error) -> Error {
        match self.check() {
            Err(loss) if self.is_lost() => loss,
            _ => failure,
        }
    }

    /// Takes charge of what a `create_` call of glow returned.
    pub(super) fn own<N: Name>(&mut self, created: Result<N, String>) -> Result<Object<N>> {
        match created {
            Ok(name) => Ok(self.owned(name)),
            Err(message) => Err(self.explain(error!(Driver, "{message}"))),
        }
    }

    /// Makes a call that takes memory. If there is none, it waits for the GPU and tries once more,
    /// since a driver frees a deleted object only when the GPU is done with it.
    pub(super) fn allocate(&mut self, call: impl Fn(&Self)) -> Result {
        call(self);
        match self.check() {
            Err(error) if error.kind() == ErrorKind::OutOfMemory => {
                self.delete_dropped();
                self.finish();
                call(self);
                self.check()
            }
            other => other,
        }
    }

    pub fn finish(&self) {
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
}
