//! What a table answers when it cannot do as it was asked.

use alloc::string::String;
use core::fmt;

/// The cause of a [`TableError`]. A backend maps each to an error of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableErrorKind {
    /// The handle's object was removed.
    StaleHandle,
    /// The handle belongs to another backend.
    ForeignHandle,
    /// The table has no room for the object.
    LimitExceeded,
    /// There is no such material, or no such pass of it.
    MissingMaterial,
}

/// A refusal by a [`HandleTable`](super::HandleTable) or a [`MaterialTable`](super::MaterialTable).
#[derive(Clone, Debug)]
pub struct TableError {
    kind: TableErrorKind,
    noun: &'static str,
    message: String,
}

impl TableError {
    #[cold]
    pub(super) fn new(kind: TableErrorKind, noun: &'static str, message: fmt::Arguments) -> Self {
        Self {
            kind,
            noun,
            message: alloc::fmt::format(message),
        }
    }

    /// The cause.
    pub fn kind(&self) -> TableErrorKind {
        self.kind
    }

    /// What the table calls its objects, such as `"mesh"`.
    pub fn noun(&self) -> &'static str {
        self.noun
    }
}

impl fmt::Display for TableError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl core::error::Error for TableError {}
