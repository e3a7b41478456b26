//! Finds the bits in which keys differ, and squeezes out the gaps between them.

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
/// It takes up to `N` runs of adjacent bits. This is `pext` in shifts and masks, which vectorise
/// and are fast on every CPU.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fields<const N: usize> {
    /// Each run is `key >> shift & mask`. Unused runs come last and have no mask.
    shifts: [u32; N],
    masks: [u32; N],
    width: u32,
    varying: u64,
    below: u64,
}

impl<const N: usize> Fields<N> {
    /// Takes at most `budget` bits, 1 to 31, from the top of `varying`.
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
        for (run, width) in widths.iter_mut().enumerate() {
            let rest = fields.left_out();
            if rest == 0 || fields.width == budget {
                break;
            }
            let top = u64::BITS - rest.leading_zeros();
            // The last run takes its gaps along, so that the whole budget is always of use.
            let length = if run + 1 == N {
                top - rest.trailing_zeros()
            } else {
                (rest << rest.leading_zeros()).leading_ones()
            };
            *width = length.min(budget - fields.width);
            fields.shifts[run] = top - *width;
            fields.width += *width;
            fields.below = (1 << fields.shifts[run]) - 1;
        }
        // A run has at least as many bits below it in the key as the later runs take.
        let mut later = fields.width;
        for (run, width) in widths.into_iter().enumerate() {
            later -= width;
            fields.shifts[run] -= later;
            fields.masks[run] = ((1 << width) - 1) << later;
        }
        fields
    }

    /// The packed bits: a number below `1 << self.width()`.
    #[inline(always)]
    pub(super) fn extract(&self, key: u64) -> u32 {
        let mut packed = 0;
        for run in 0..N {
            packed |= (key >> self.shifts[run]) & u64::from(self.masks[run]);
        }
        packed as u32
    }

    /// `key` with the bits that [`extract`](Self::extract) takes changed so that it gives `packed`.
    pub(super) fn replace(&self, key: u64, packed: u32) -> u64 {
        let runs = self.shifts.iter().zip(self.masks);
        runs.fold(key, |key, (shift, mask)| {
            key & !(u64::from(mask) << shift) | u64::from(packed & mask) << shift
        })
    }

    /// The bits that it takes.
    pub(super) fn mask(&self) -> u64 {
        self.replace(0, u32::MAX)
    }

    /// The shift that brings the fields to the bottom, if they are eight adjacent bits.
    #[inline(always)]
    pub(super) fn as_byte(&self) -> Option<u32> {
        (self.masks[0] == 0xFF).then_some(self.shifts[0])
    }

    /// The shift and the mask of each run.
    #[allow(dead_code)] // Only some targets' kernels ask.
    #[inline(always)]
    pub(super) fn runs(&self) -> [(u32, u32); N] {
        core::array::from_fn(|run| (self.shifts[run], self.masks[run]))
    }

    /// A mask of all the bits below the lowest one taken.
    pub(super) fn below(&self) -> u64 {
        self.below
    }

    /// The same fields at less cost for each key, if they have no more than `M` runs.
    #[inline(always)]
    pub(super) fn narrowed<const M: usize>(&self) -> Option<Fields<M>> {
        (self.masks[M] == 0).then(|| Fields {
            shifts: core::array::from_fn(|run| self.shifts[run]),
            masks: core::array::from_fn(|run| self.masks[run]),
            width: self.width,
            varying: self.varying,
            below: self.below,
        })
    }

    pub(super) fn width(&self) -> u32 {
        self.width
    }

    /// The varying bits that did not fit. They all lie below those that did.
    pub(super) fn left_out(&self) -> u64 {
        self.varying & self.below
    }
}
