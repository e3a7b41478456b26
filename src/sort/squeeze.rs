//! Packs scattered bits of a key into a digit, with one multiplication.

/// Takes runs of a key's bits and closes the gaps between them, keeping their order.
///
/// The product is a sum of shifted copies of the masked key, and each copy brings one run to its
/// place in the top bits. That works while the rest of every copy stays clear of those.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Squeeze {
    mask: u64,
    factor: u64,
    width: u32,
}

impl Squeeze {
    /// Takes as many of the top bits of `varying`, which is not 0, as fit into `budget` bits.
    pub(super) fn new(varying: u64, budget: u32) -> Self {
        let (mut taken, mut rest) = (Self::default(), varying);
        while rest != 0 && taken.width < budget {
            let (above, room) = (rest.leading_zeros(), budget - taken.width);
            let length = (rest << above).leading_ones();
            let with_run = |above: u32, length: u32| Self {
                mask: taken.mask | !(u64::MAX >> length) >> above,
                factor: taken.factor | 1 << (above - taken.width),
                width: taken.width + length,
            };
            let mut more = with_run(above, length.min(room));
            if !more.is_exact() {
                // The last run grows across the gap instead.
                let end = u64::BITS - taken.mask.trailing_zeros();
                more = with_run(end, (above - end + length).min(room));
                if above - end >= room || !more.is_exact() {
                    break;
                }
            }
            (taken, rest) = (more, rest & !more.mask);
        }
        taken
    }

    /// Whether no copy has a stray bit in the digit, or carries into it.
    fn is_exact(&self) -> bool {
        let (mut shifts, mut sum) = (self.factor, 0);
        while shifts != 0 {
            sum += self.mask << shifts.trailing_zeros() >> (u64::BITS - self.width);
            shifts &= shifts - 1;
        }
        let last = self.values() - 1;
        sum == last as u64 && self.digit(u64::MAX) == last
    }

    /// A number below [`values`](Self::values) that sorts as the bits taken from `key` do.
    #[inline(always)]
    pub(super) fn digit(&self, key: u64) -> usize {
        ((key & self.mask).wrapping_mul(self.factor) >> (u64::BITS - self.width)) as usize
    }

    pub(super) fn values(&self) -> usize {
        1 << self.width
    }

    /// The bits that it takes.
    pub(super) fn mask(&self) -> u64 {
        self.mask
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_takes_the_top_bits_and_packs_them_as_a_loop_would() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let runs = (0..rng.u32(..8)).map(|_| ((1_u64 << rng.u32(1..6)) - 1) << rng.u32(..64));
            let varying = runs.fold(0, |all, run| all | run) | 1 << rng.u32(..64);
            let budget = rng.u32(1..=12);
            let squeeze = Squeeze::new(varying, budget);
            let mask = squeeze.mask();
            assert!(squeeze.values() == 1 << mask.count_ones() && mask.count_ones() <= budget);
            assert!(varying & !mask < 1 << mask.trailing_zeros() && varying & mask != 0);
            for key in [u64::MAX, rng.u64(..), rng.u64(..) | rng.u64(..)] {
                let bits = (0..u64::BITS).rev().filter(|bit| mask >> bit & 1 == 1);
                let packed = bits.fold(0, |all, bit| all << 1 | key >> bit & 1);
                assert_eq!(squeeze.digit(key) as u64, packed, "{varying:#x}, {budget}");
            }
        }
    }
}
