//! Named errors, and those of a frame.

use command_buffer::backend::{ErrorLog, Fault, TableErrorKind};

use crate::stats::FrameStats;

pub(crate) type Result<T = (), E = Error> = std::result::Result<T, E>;

/// A failed call or command: its [`kind`](Fault::kind), its [`site`](Fault::site), and a message.
pub type Error = Fault<ErrorKind>;

/// What went wrong, by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The handle was unregistered.
    StaleHandle,
    /// The handle belongs to another backend.
    ForeignHandle,
    /// Indices, vertices, instances or a dynamic offset lie outside their buffer.
    OutOfRange,
    /// An offset or a size is not aligned as its use requires.
    Misaligned,
    /// A size or a slot is past a limit of the device or of the backend.
    LimitExceeded,
    /// Vertices, instances, immediates or bind groups do not fit the pipeline, or offsets do not
    /// fit their bind group.
    LayoutMismatch,
    /// The pipeline reads a bind group or immediates that nothing supplies.
    MissingBinding,
    /// A draw has no material, or names a material or a pass that does not exist.
    MissingMaterial,
    /// The call makes no sense for this object, on this device or in a render bundle, or a command
    /// list reached the queue out of turn.
    InvalidUse,
    /// A debug group was pushed and not popped, or popped and not pushed.
    Unbalanced,
    /// wgpu gave no memory for an upload: it has none left, or [the device is
    /// lost](crate::Backend::is_device_lost).
    MapFailed,
}

impl From<TableErrorKind> for ErrorKind {
    fn from(kind: TableErrorKind) -> Self {
        match kind {
            TableErrorKind::StaleHandle => Self::StaleHandle,
            TableErrorKind::ForeignHandle => Self::ForeignHandle,
            TableErrorKind::LimitExceeded => Self::LimitExceeded,
            TableErrorKind::MissingMaterial => Self::MissingMaterial,
            _ => Self::InvalidUse,
        }
    }
}

command_buffer::__backend_errors!($,);

/// The figures and errors of a frame, or of a part of one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    pub stats: FrameStats,
    pub errors: ErrorLog<Error>,
}

impl Report {
    pub fn append(&mut self, later: Self) {
        self.stats += later.stats;
        self.errors.append(later.errors);
    }
}
