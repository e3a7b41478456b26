//! What can go wrong, and the checks that several resources share.

use alloc::vec::Vec;
use core::fmt;

use super::InstructionSet;
use crate::{MaterialPass, Site};

/// The greatest side of a target, and so of a tile.
pub(super) const MAX_TARGET_SIZE: u32 = 16_384;

/// A fault, and the command that it was found in.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    site: Option<Site>,
}

/// The cause of an [`Error`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text covers its fields")]
pub enum ErrorKind {
    /// A side of a target or texture is 0, or above `max`.
    BadSize {
        what: &'static str,
        width: u32,
        height: u32,
        max: u32,
    },
    /// A tile size is not a power of two from 16 to [`Target::MAX_SIZE`](super::Target::MAX_SIZE).
    BadTileSize { size: u32 },
    /// A slice of pixels has `found` bytes where its picture has `expected`.
    WrongLength { expected: usize, found: usize },
    /// The allocator refused `bytes` for a target or texture.
    OutOfMemory { bytes: usize },
    /// The index at `position` names a vertex that the mesh lacks.
    IndexOutOfRange {
        position: usize,
        index: u32,
        vertices: usize,
    },
    /// A mesh's number of indices is not a multiple of three.
    PartialTriangle { indices: usize },
    /// A draw's range of indices is backwards, splits a triangle, or ends past the mesh's `len`.
    BadRange {
        start: usize,
        end: usize,
        len: usize,
    },
    /// The mesh or material was deleted.
    StaleHandle { what: &'static str },
    /// The mesh or material was made by another backend.
    ForeignHandle { what: &'static str },
    /// A draw's key names no material.
    NoMaterial,
    /// A draw's key names a material, or a pass of one, that the backend lacks.
    UnknownMaterial(MaterialPass),
    /// A draw's vertex or constants type is not the one that its material's shader takes.
    WrongType {
        expected: &'static str,
        found: &'static str,
    },
    /// This processor lacks the instruction set.
    Unavailable(InstructionSet),
}

impl Error {
    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.kind
    }

    /// The command at fault, if the error arose in a submit.
    pub fn site(&self) -> Option<Site> {
        self.site
    }

    pub(super) fn at(self, site: Option<Site>) -> Self {
        Self { site, ..self }
    }
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self { kind, site: None }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.site {
            Some(site) => write!(f, "{site}: {}", self.kind),
            None => self.kind.fmt(f),
        }
    }
}

impl core::error::Error for Error {}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BadSize {
                what,
                width,
                height,
                max,
            } => write!(
                f,
                "a {what} of {width}x{height} is not possible; keep each side from 1 to {max}"
            ),
            Self::BadTileSize { size } => write!(
                f,
                "a tile size of {size} is not possible; use a power of two from 16 to {MAX_TARGET_SIZE}"
            ),
            Self::WrongLength { expected, found } => write!(
                f,
                "the slice has {found} bytes, but the picture has {expected}: four for each pixel"
            ),
            Self::OutOfMemory { bytes } => {
                write!(f, "the allocator refused {bytes} bytes; use a smaller size")
            }
            Self::IndexOutOfRange {
                position,
                index,
                vertices,
            } => write!(
                f,
                "index {index} at position {position} is out of range: the mesh has {vertices} vertices"
            ),
            Self::PartialTriangle { indices } => write!(
                f,
                "{indices} indices do not make whole triangles; give three for each"
            ),
            Self::BadRange { start, end, len } => write!(
                f,
                "indices {start}..{end} are not whole triangles within the mesh's {len} indices"
            ),
            Self::StaleHandle { what } => write!(f, "the {what} was deleted"),
            Self::ForeignHandle { what } => write!(f, "the {what} belongs to another backend"),
            Self::NoMaterial => f.write_str("the draw's key names no material"),
            Self::UnknownMaterial(MaterialPass { material, pass }) => write!(
                f,
                "the backend has no material {} with a pass {}",
                material.0, pass.0
            ),
            Self::WrongType { expected, found } => write!(
                f,
                "the material's shader takes `{expected}`, but the draw has `{found}`"
            ),
            Self::Unavailable(set) => write!(
                f,
                "this processor lacks {set:?}; choose from InstructionSet::available()"
            ),
        }
    }
}

pub(super) fn check_size(
    what: &'static str,
    width: u32,
    height: u32,
    max: u32,
) -> Result<(), Error> {
    if width.min(height) == 0 || width.max(height) > max {
        return Err(ErrorKind::BadSize {
            what,
            width,
            height,
            max,
        }
        .into());
    }
    Ok(())
}

/// `width` and `height` have passed [`check_size`].
pub(super) fn check_length(width: u32, height: u32, rgba: &[u8]) -> Result<(), Error> {
    let (expected, found) = (width as usize * height as usize * 4, rgba.len());
    if expected != found {
        return Err(ErrorKind::WrongLength { expected, found }.into());
    }
    Ok(())
}

pub(super) fn try_with_capacity<T>(capacity: usize) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    let bytes = capacity.saturating_mul(size_of::<T>());
    match items.try_reserve_exact(capacity) {
        Ok(()) => Ok(items),
        Err(_) => Err(ErrorKind::OutOfMemory { bytes }.into()),
    }
}
