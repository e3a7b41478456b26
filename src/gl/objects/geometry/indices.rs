//! A mesh's indices in memory, by which its draws are checked and its index buffers are filled.

use crate::gl::driver::{IndexWidth, checked_size, reserve, zeroed};
use crate::gl::error::{Result, ensure};
use alloc::vec::Vec;
use core::ops::Range;

/// The indices that one entry of [`Indices::peaks`] stands for.
const STRETCH: usize = 64;

#[derive(Clone, Copy, Debug)]
pub enum IndexData<'a> {
    Byte(&'a [u8]),
    Short(&'a [u16]),
    Long(&'a [u32]),
}

impl IndexData<'_> {
    pub fn bits(self) -> u32 {
        match self {
            Self::Byte(_) => u8::BITS,
            Self::Short(_) => u16::BITS,
            Self::Long(_) => u32::BITS,
        }
    }

    pub fn len(self) -> usize {
        match self {
            Self::Byte(values) => values.len(),
            Self::Short(values) => values.len(),
            Self::Long(values) => values.len(),
        }
    }

    /// Refuses the type's largest value, unless it stands for a restart. Some drivers always
    /// restart the primitive there.
    pub fn check(self, restarts: bool) -> Result {
        let reserved = match self {
            Self::Byte(values) => values.contains(&u8::MAX),
            Self::Short(values) => values.contains(&u16::MAX),
            Self::Long(values) => values.contains(&u32::MAX),
        };
        ensure!(
            restarts || !reserved,
            OutOfRange,
            "index {} is reserved; use wider indices or fewer vertices, or `MeshDesc::primitive_restart`",
            u32::MAX >> (u32::BITS - self.bits())
        );
        Ok(())
    }

    fn write_reaches(self, reaches: &mut [u32]) {
        fn fill(reaches: &mut [u32], values: impl Iterator<Item = impl Into<u32>>) {
            for (reach, value) in reaches.iter_mut().zip(values) {
                *reach = value.into();
            }
        }
        match self {
            Self::Byte(values) => fill(reaches, values.iter().map(|index| index.wrapping_add(1))),
            Self::Short(values) => fill(reaches, values.iter().map(|index| index.wrapping_add(1))),
            Self::Long(values) => fill(reaches, values.iter().map(|index| index.wrapping_add(1))),
        }
    }
}

/// An index's *reach* is the number of vertices that it needs: one more than itself, or none for a
/// restart.
pub struct Indices {
    /// The width of the user's type.
    pub bits: u32,
    reaches: Vec<u32>,
    /// The largest reach in each stretch, so that checking a part need not read them all.
    peaks: Vec<u32>,
    /// No reach is larger.
    bound: u32,
}

fn peak(reaches: &[u32]) -> u32 {
    reaches.iter().copied().max().unwrap_or(0)
}

impl Indices {
    pub fn new(data: IndexData<'_>, restarts: bool) -> Result<Self> {
        // GL gets no index in fewer than two bytes.
        checked_size(data.len() as u64, (data.bits() / 8).max(2).into())?;
        data.check(restarts)?;
        let mut indices = Self {
            bits: data.bits(),
            reaches: zeroed(data.len())?,
            peaks: zeroed(data.len().div_ceil(STRETCH))?,
            bound: 0,
        };
        indices.write(0, data);
        Ok(indices)
    }

    #[inline]
    pub fn len(&self) -> u32 {
        self.reaches.len() as u32
    }

    /// The narrowest width that holds any value of the user's type.
    pub fn width(&self) -> IndexWidth {
        IndexWidth::reaching(u32::MAX >> (u32::BITS - self.bits))
    }

    /// No index needs more vertices than this. It is exact until indices are overwritten.
    #[inline]
    pub fn reach(&self) -> u32 {
        self.bound
    }

    /// Makes [`reach`](Self::reach) exact again.
    pub fn tighten(&mut self) {
        self.bound = peak(&self.peaks);
    }

    /// The vertices that `part` needs.
    pub fn reach_of(&self, part: Range<usize>) -> u32 {
        let whole = part.start.div_ceil(STRETCH)..part.end / STRETCH;
        if whole.is_empty() {
            return peak(&self.reaches[part]);
        }
        let head = &self.reaches[part.start..whole.start * STRETCH];
        let tail = &self.reaches[whole.end * STRETCH..part.end];
        peak(&[head, &self.peaks[whole], tail].map(peak))
    }

    /// Replaces the indices from `first` on, which must exist.
    pub fn write(&mut self, first: usize, data: IndexData<'_>) {
        let end = first + data.len();
        data.write_reaches(&mut self.reaches[first..end]);
        let stretches = self.reaches.chunks(STRETCH).zip(&mut self.peaks);
        for (reaches, kept) in stretches.take(end.div_ceil(STRETCH)).skip(first / STRETCH) {
            *kept = peak(reaches);
            self.bound = self.bound.max(*kept);
        }
    }

    /// Appends `part` as GL reads it, with `bias` added. An index that does not fit `width` then is
    /// garbled, so no draw may read it from there.
    pub fn encode(
        &self,
        part: Range<u32>,
        bias: u32,
        width: IndexWidth,
        out: &mut Vec<u8>,
    ) -> Result {
        reserve(out, part.len() * width.bytes() as usize)?;
        let reaches = self.reaches[part.start as usize..part.end as usize].iter();
        let indices = reaches.map(|reach| {
            reach
                .checked_sub(1)
                .map_or(u32::MAX, |index| index.wrapping_add(bias))
        });
        match width {
            IndexWidth::Short => out.extend(indices.flat_map(|index| (index as u16).to_ne_bytes())),
            IndexWidth::Long => out.extend(indices.flat_map(u32::to_ne_bytes)),
        }
        Ok(())
    }
}
