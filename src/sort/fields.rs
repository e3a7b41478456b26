//! Finds the bits in which keys differ, and closes the gaps between them.

use super::RadixKey;

/// The bits in which the keys of `lists` differ.
#[inline]
pub(super) fn varying_bits<K: RadixKey, V>(lists: &[impl AsRef<[(K, V)]>]) -> u64 {
    let lists = lists.iter().map(AsRef::as_ref);
    let first = lists.clone().find_map(<[_]>::first);
    let first = first.map_or(0, |pair| pair.0.into());
    lists
        .flatten()
        .fold(0, |all, pair| all | (pair.0.into() ^ first))
}

/// Packs the highest varying bits of a key into a small number that sorts as the key does.
///
/// It takes up to `N` fields, each of adjacent bits. This is `pext` in shifts and masks, which
/// vectorise and are fast on every CPU.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fields<const N: usize> {
    /// Each field is `key >> shift & mask`. Unused fields come last and have no mask.
    shifts: [u32; N],
    masks: [u64; N],
    width: u32,
    varying: u64,
    below: u64,
}

impl<const N: usize> Fields<N> {
    /// Takes at most `budget` bits, 1 to 63, from the top of `varying`.
    #[inline(always)]
    pub(super) fn new(varying: u64, budget: u32) -> Self {
        let mut fields = Self {
            shifts: [0; N],
            masks: [0; N],
            width: 0,
            varying,
            below: u64::MAX,
        };
        let mut widths = [0; N];
        for (field, width) in widths.iter_mut().enumerate() {
            let rest = fields.remaining_bits();
            if rest == 0 || fields.width == budget {
                break;
            }
            let top = u64::BITS - rest.leading_zeros();
            // The last field includes the gaps below it, so that the whole budget is always used.
            let length = if field + 1 == N {
                top - rest.trailing_zeros()
            } else {
                (rest << rest.leading_zeros()).leading_ones()
            };
            *width = length.min(budget - fields.width);
            fields.shifts[field] = top - *width;
            fields.width += *width;
            fields.below = (1 << fields.shifts[field]) - 1;
        }
        // A field has at least as many bits below it in the key as the later fields take.
        let mut later = fields.width;
        for (field, width) in widths.into_iter().enumerate() {
            later -= width;
            fields.shifts[field] -= later;
            fields.masks[field] = ((1 << width) - 1) << later;
        }
        fields
    }

    /// The packed bits: a number below `1 << self.width()`.
    #[inline(always)]
    pub(super) fn extract(&self, key: u64) -> u64 {
        let mut packed = 0;
        for field in 0..N {
            packed |= (key >> self.shifts[field]) & self.masks[field];
        }
        packed
    }

    /// `key` with the bits that [`extract`](Self::extract) takes changed so that it gives `packed`.
    pub(super) fn replace(&self, key: u64, packed: u64) -> u64 {
        let fields = self.shifts.iter().zip(self.masks);
        fields.fold(key, |key, (shift, mask)| {
            key & !(mask << shift) | (packed & mask) << shift
        })
    }

    /// The shift that brings the bits to the bottom, if they are eight adjacent ones.
    #[inline(always)]
    pub(super) fn as_byte(&self) -> Option<u32> {
        (self.masks[0] == 0xFF).then_some(self.shifts[0])
    }

    /// The bits that it takes.
    pub(super) fn mask(&self) -> u64 {
        self.replace(0, u64::MAX)
    }

    /// The shift and the mask of each field, if the width is at most 32.
    #[inline(always)]
    pub(super) fn shifts_and_masks(&self) -> [(u32, u32); N] {
        core::array::from_fn(|field| (self.shifts[field], self.masks[field] as u32))
    }

    /// A mask of all the bits below the lowest one taken.
    pub(super) fn below(&self) -> u64 {
        self.below
    }

    /// The same bits at less cost for each key, if they are no more than `M` fields.
    #[inline(always)]
    pub(super) fn narrowed<const M: usize>(&self) -> Option<Fields<M>> {
        (self.masks[M] == 0).then(|| Fields {
            shifts: core::array::from_fn(|field| self.shifts[field]),
            masks: core::array::from_fn(|field| self.masks[field]),
            width: self.width,
            varying: self.varying,
            below: self.below,
        })
    }

    pub(super) fn width(&self) -> u32 {
        self.width
    }

    /// The varying bits that did not fit. They all lie below those that did.
    pub(super) fn remaining_bits(&self) -> u64 {
        self.varying & self.below
    }
}
