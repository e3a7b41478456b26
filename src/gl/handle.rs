//! Handles, and the pools that they index.

use super::Error;
use crate::backend::HandleTable;
pub(super) use crate::backend::{BackendId, Handle};

/// The objects of one kind.
pub(super) type Pool<T> = HandleTable<T, Error>;

/// Declares the public type of a handle.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name(pub(in crate::gl) $crate::gl::handle::Handle);
    };
}

pub(super) use handle;
