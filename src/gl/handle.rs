//! Handles, and the pools that they index.

use super::Error;
use crate::backend::HandleTable;
pub(super) use crate::backend::{BackendId, Handle};

/// The objects of one kind.
pub(super) type Pool<T> = HandleTable<T, Error>;
