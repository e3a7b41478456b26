//! Vertices as files store them, and how they are packed for the GPU.

use crate::gl::driver::{checked_size, zeroed};
use crate::gl::error::{Result, ensure};
use crate::gl::{Attribute, AttributeFormat};
use crate::vertex::{LOCATIONS, Layout, Locations};
use alloc::vec::Vec;
use core::fmt;

/// One attribute of all of a mesh's vertices, for
/// [`MeshDesc::from_attributes`](crate::gl::MeshDesc::from_attributes). Its values need no
/// alignment, and may lie among those of other attributes.
#[derive(Clone, Copy)]
#[must_use]
pub struct AttributeData<'a> {
    location: u32,
    format: AttributeFormat,
    bytes: &'a [u8],
    offset: usize,
    stride: usize,
}

impl<'a> AttributeData<'a> {
    /// Tightly packed values for the input with `layout(location = ..)`.
    pub const fn new(location: u32, format: AttributeFormat, bytes: &'a [u8]) -> Self {
        Self {
            location,
            format,
            bytes,
            offset: 0,
            stride: format.size(),
        }
    }

    /// The first value starts this many bytes in.
    pub const fn offset(self, offset: usize) -> Self {
        Self { offset, ..self }
    }

    /// Values start this many bytes apart. As in GL, 0 means tightly packed.
    pub const fn stride(self, stride: usize) -> Self {
        let stride = if stride == 0 {
            self.format.size()
        } else {
            stride
        };
        Self { stride, ..self }
    }

    fn check(&self, count: usize, taken: Locations) -> Result<Locations> {
        let (location, offset, stride) = (self.location, self.offset, self.stride);
        let (column, columns) = self.format.columns();
        ensure!(
            location <= LOCATIONS - columns,
            LimitExceeded,
            "{:?} at location {location} reaches past the last, {}",
            self.format,
            LOCATIONS - 1
        );
        let own = Locations::of(location, columns, column.kind());
        ensure!(
            own.all & taken.all == 0,
            LayoutMismatch,
            "two attributes use location {}",
            (own.all & taken.all).trailing_zeros()
        );
        let end = count.checked_sub(1).map_or(0, |steps| {
            steps as u128 * stride as u128 + offset as u128 + self.format.size() as u128
        });
        ensure!(
            end <= self.bytes.len() as u128,
            OutOfRange,
            "{count} values for location {location}, {stride} bytes apart from byte {offset}, need {end} bytes, and {} were given",
            self.bytes.len()
        );
        Ok(taken.union(own))
    }
}

impl fmt::Debug for AttributeData<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AttributeData")
            .field("location", &self.location)
            .field("format", &self.format)
            .field("offset", &self.offset)
            .field("stride", &self.stride)
            .finish_non_exhaustive()
    }
}

/// Interleaves the attributes by location, each aligned to four bytes. So the layout does not depend
/// on how they were stored, and meshes from any file can share a block.
pub(super) fn interleave(count: usize, sources: &[AttributeData<'_>]) -> Result<(Layout, Vec<u8>)> {
    sources
        .iter()
        .try_fold(Locations::NONE, |taken, source| source.check(count, taken))?;
    let mut sources = sources.to_vec();
    sources.sort_by_key(|source| source.location);
    let room = |source: &AttributeData<'_>| source.format.size().next_multiple_of(4);
    let size: usize = sources.iter().map(room).sum();
    let mut bytes = zeroed(checked_size(count as u64, size as u64)? as usize)?;
    let (mut attributes, mut offset) = (Vec::new(), 0);
    for source in &sources {
        let len = source.format.size();
        for (index, vertex) in bytes.chunks_exact_mut(size).enumerate() {
            let value = &source.bytes[source.offset + index * source.stride..][..len];
            vertex[offset..offset + len].copy_from_slice(value);
        }
        attributes.push(Attribute::new(source.location, source.format, offset));
        offset += room(source);
    }
    Ok((Layout::new(&attributes, size), bytes))
}
