//! Index buffers, with a copy in memory by which draws are checked.

use super::{Access, Driver, GlBuffer, VertexArray};
use crate::gl::error::{Result, ensure, error};
use alloc::vec::Vec;
use core::ops::Range;
use glow::HasContext;

/// The indices that one entry of [`Indices::peaks`] stands for.
const BLOCK: usize = 64;

#[derive(Clone, Copy, Debug)]
pub enum IndexData<'a> {
    Short(&'a [u16]),
    Long(&'a [u32]),
}

impl<'a> IndexData<'a> {
    fn bytes(self) -> &'a [u8] {
        match self {
            Self::Short(values) => bytemuck::cast_slice(values),
            Self::Long(values) => bytemuck::cast_slice(values),
        }
    }

    fn width(self) -> u32 {
        if matches!(self, Self::Short(_)) { 2 } else { 4 }
    }

    pub fn len(self) -> usize {
        self.bytes().len() / self.width() as usize
    }

    fn values(self) -> impl Iterator<Item = u32> + 'a {
        (0..self.len()).map(move |at| match self {
            Self::Short(values) => values[at].into(),
            Self::Long(values) => values[at],
        })
    }

    /// One more than the largest index.
    pub fn reach(self) -> Result<u32> {
        // GLES always restarts the primitive at this index, and GL does not.
        let restart = u32::MAX >> (32 - 8 * self.width());
        let largest = self.values().max();
        ensure!(
            largest != Some(restart),
            OutOfRange,
            "index {restart} is reserved; use wider indices or fewer vertices"
        );
        Ok(largest.map_or(0, |index| index + 1))
    }
}

/// An index buffer that only [`Driver::write_indices`] can change.
pub(super) struct Indices {
    buffer: GlBuffer,
    pub width: u32,
    values: Vec<u32>,
    /// The largest of each block of values, so that checking a part need not read them all.
    peaks: Vec<u32>,
    /// No index is this large.
    pub reach: u32,
}

fn peak(values: &[u32]) -> u32 {
    values.iter().copied().max().unwrap_or(0)
}

impl Indices {
    #[inline]
    pub fn len(&self) -> u32 {
        self.values.len() as u32
    }

    /// One more than the largest index in `part`.
    pub fn reach_of(&self, part: Range<usize>) -> u32 {
        let blocks = part.start.div_ceil(BLOCK)..part.end / BLOCK;
        if blocks.is_empty() {
            return if part.is_empty() {
                0
            } else {
                peak(&self.values[part]) + 1
            };
        }
        let head = &self.values[part.start..blocks.start * BLOCK];
        let tail = &self.values[blocks.end * BLOCK..part.end];
        peak(&[head, &self.peaks[blocks], tail].map(peak)) + 1
    }

    fn note(&mut self, first: usize, data: IndexData<'_>) {
        for (kept, new) in self.values[first..].iter_mut().zip(data.values()) {
            *kept = new;
        }
        let blocks = self.values.chunks(BLOCK).zip(&mut self.peaks);
        for (values, kept) in blocks
            .take((first + data.len()).div_ceil(BLOCK))
            .skip(first / BLOCK)
        {
            *kept = peak(values);
        }
    }
}

impl Driver {
    /// Gives the bound vertex array its indices.
    pub(super) fn create_indices(&mut self, data: IndexData<'_>) -> Result<Indices> {
        let (reach, object) = (data.reach()?, self.name_buffer()?);
        // SAFETY: takes no pointer.
        unsafe {
            self.gl
                .bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(object.name))
        };
        let buffer = self.fill_new_buffer(object, data.bytes(), Access::Static)?;
        let values: Vec<u32> = data.values().collect();
        let peaks = values.chunks(BLOCK).map(peak).collect();
        Ok(Indices {
            buffer,
            width: data.width(),
            values,
            peaks,
            reach,
        })
    }

    pub fn write_indices(
        &mut self,
        array: &mut VertexArray,
        first: u32,
        data: IndexData<'_>,
    ) -> Result {
        let (width, reach) = (data.width(), data.reach()?);
        let indices = array
            .indices
            .as_mut()
            .filter(|indices| indices.width == width);
        let indices = indices
            .ok_or_else(|| error!(InvalidUse, "the mesh has no {}-bit indices", 8 * width))?;
        let offset = u64::from(first) * u64::from(width);
        let span = indices.buffer.span(offset, data.bytes().len() as u64)?;
        self.write_buffer(span, data.bytes())?;
        indices.note(first as usize, data);
        indices.reach = indices.reach.max(reach);
        Ok(())
    }
}
