//! Why an edit of a world can fail.

use core::fmt;

use super::records::ObjectHandle;

/// Why a [`World`](super::World) refused an edit. The world is as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WorldError {
    /// The object was removed, or belongs to another world.
    StaleObject(ObjectHandle),
    /// The world's table cannot hold more objects: GL's is at the driver's limit, or wgpu's buffer is full.
    #[non_exhaustive]
    Full {
        /// The most objects that it holds.
        limit: usize,
    },
    /// The distances of [`DetailLevels`](super::DetailLevels) do not ascend from above zero.
    UnorderedLevels,
}

impl fmt::Display for WorldError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::StaleObject(object) => write!(
                f,
                "object {} was removed, or belongs to another world",
                object.index().get()
            ),
            Self::Full { limit } => write!(
                f,
                "this world holds at most {limit} objects; use a second world, less data for each object, or on wgpu a larger buffer"
            ),
            Self::UnorderedLevels => f.write_str(
                "each level of detail must start at a distance above zero, and above that of the level before",
            ),
        }
    }
}

impl core::error::Error for WorldError {}
