//! Named errors, and the error of a whole frame.

use super::FrameStats;
use crate::Site;
use crate::backend::{Fault, TableError, TableErrorKind};
use alloc::boxed::Box;
use core::fmt;

pub(super) type Result<T = (), E = Error> = core::result::Result<T, E>;

/// What went wrong, by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The handle's object was deleted, or its stream region was reused.
    StaleHandle,
    /// The handle belongs to another backend.
    ForeignHandle,
    /// A range or an index lies outside its buffer, mesh, texture or target.
    OutOfRange,
    /// The data is not as long as its destination.
    SizeMismatch,
    /// An offset or a stride is not aligned as its use requires.
    Misaligned,
    /// A size or a slot is past a limit of the driver or of the backend.
    LimitExceeded,
    /// Vertices, instances, constants, a texture or a uniform block do not fit the program.
    LayoutMismatch,
    /// The program reads a texture or a uniform block that nothing supplies.
    MissingBinding,
    /// A draw has no program, or names a material or a pass that does not exist.
    MissingMaterial,
    /// A draw or a clear came before the frame's first [`BeginPass`](super::BeginPass).
    MissingPass,
    /// The attachments do not make a target that can be drawn to.
    IncompleteTarget,
    /// A draw samples a texture that it also writes.
    FeedbackLoop,
    /// A shader did not compile. The message holds the driver's log.
    Compile,
    /// A program did not link. The message holds the driver's log.
    Link,
    /// The call makes no sense for this object, or at this point.
    InvalidUse,
    /// A debug group, a timer or a query was begun and not ended, or ended and not begun.
    Unbalanced,
    /// The driver could not map a buffer.
    MapFailed,
    /// The GPU did not reach a fence in time.
    FenceTimeout,
    /// The driver could not make a fence, or wait for one.
    FenceFailed,
    /// The driver or the allocator has no memory left.
    OutOfMemory,
    /// The driver raised a GL error.
    Driver,
    /// The context is gone. Make a new context and a new backend.
    ContextLost,
    /// There is no driver, it is too old or lacks a feature, or a shader has a uniform that the
    /// backend cannot set.
    Unsupported,
    /// An atlas has no room for an image, and may not grow any further.
    AtlasFull,
}

/// A failed call or command: its [`kind`](Self::kind), the command at fault, and a message.
#[derive(Clone)]
pub struct Error(Fault<ErrorKind>);

impl Error {
    #[cold]
    pub(super) fn new(kind: ErrorKind, message: fmt::Arguments<'_>) -> Self {
        Self(Fault::new(kind, message))
    }

    /// The same error, blamed on a command.
    pub(super) fn at(self, site: Option<Site>) -> Self {
        Self(self.0.at(site))
    }

    /// The same error, which also names those of these objects that have labels.
    #[cold]
    pub(super) fn naming<'a>(
        self,
        objects: impl IntoIterator<Item = (&'a str, Option<&'a str>)>,
    ) -> Self {
        Self(self.0.naming(objects))
    }

    /// Its text, without the site.
    pub(super) fn message(&self) -> &str {
        self.0.message()
    }

    /// The name of the fault.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind()
    }

    /// The entry at fault, if the error arose in a submit.
    pub fn site(&self) -> Option<Site> {
        self.0.site()
    }
}

impl From<TableError> for Error {
    fn from(error: TableError) -> Self {
        let kind = match error.kind() {
            TableErrorKind::StaleHandle => ErrorKind::StaleHandle,
            TableErrorKind::ForeignHandle => ErrorKind::ForeignHandle,
            TableErrorKind::LimitExceeded => ErrorKind::LimitExceeded,
            TableErrorKind::MissingMaterial => ErrorKind::MissingMaterial,
        };
        Self(Fault::new(kind, error))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}

impl core::error::Error for Error {}

crate::__backend_errors!($, gl::);
