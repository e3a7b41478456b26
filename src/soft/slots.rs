//! Handles, and the tables that they index.

use super::error::{Error, ErrorKind};
use crate::backend::{BackendId, HandleFormat, HandleTable, TableError, TableErrorKind};

/// Wider than the GL backend's, so that a table is never full before memory is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Handle {
    backend: BackendId,
    pub index: u32,
    generation: u32,
}

impl HandleFormat for Handle {
    const LAST_INDEX: u32 = u32::MAX;
    const LAST_GENERATION: u32 = u32::MAX;

    fn new(backend: BackendId, generation: u32, index: u32) -> Self {
        Self {
            backend,
            index,
            generation,
        }
    }

    #[inline]
    fn index(self) -> usize {
        self.index as usize
    }

    fn generation(self) -> u32 {
        self.generation
    }
}

pub(super) type ResourceTable<T> = HandleTable<T, Error, Handle>;

impl From<TableError> for Error {
    fn from(error: TableError) -> Self {
        let what = error.noun();
        match error.kind() {
            TableErrorKind::ForeignHandle => ErrorKind::ForeignHandle { what }.into(),
            _ => ErrorKind::StaleHandle { what }.into(),
        }
    }
}

/// Implements for a handle what `derive` would only implement if its type parameter did too.
macro_rules! handle_traits {
    ($name:ident: $($field:ident),*) => {
        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $name<T> {}

        impl<T> PartialEq for $name<T> {
            fn eq(&self, other: &Self) -> bool {
                $(self.$field == other.$field)&&*
            }
        }

        impl<T> Eq for $name<T> {}

        impl<T> core::fmt::Debug for $name<T> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_struct(stringify!($name))
                    $(.field(stringify!($field), &self.$field))*
                    .finish()
            }
        }
    };
}
pub(super) use handle_traits;
