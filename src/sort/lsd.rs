//! Least significant digit first, for keys that vary in so few bits that it is quicker.

use core::mem::{self, MaybeUninit};
use core::{array, ptr, slice};

use super::fields::varying_bits;
use super::kernel::{Cpu, Kernel};
use super::room::{PairRoom, init_with};
use super::sampler::Sampler;
use super::squeeze::Squeeze;
use super::stream::{Warmer, move_to_slots, scatters_far};
use super::{Effort, RadixKey};

pub(super) const MAX_PASSES: usize = 3;
/// The counters that all passes share: enough for 32 bits.
const COUNTERS: usize = 5120;
const MIN_DIGIT_BITS: u32 = 8;
const MAX_DIGIT_BITS: u32 = 11;
/// Three passes over pairs of more than eight bytes pay only with digits up to this wide.
const MAX_THIRD_DIGIT_BITS: u32 = 9;
/// Against vector leaves they pay only over up to this many bytes, which stay in the second cache.
const MAX_THREE_PASS_BYTES: usize = 512 << 10;
/// Pairs counted between two steps of the [`Warmer`].
const BATCH: usize = 128;
const PROBES: usize = 8;
/// Keys searched for varying bits between two checks that those are still few.
const STRETCH: usize = 256;

/// The most passes over `len` pairs that are quicker than splitting them and sorting leaves.
pub(super) fn passes_that_pay<T>(cpu: Cpu, len: usize) -> usize {
    let is_costly = size_of::<T>() > 8 && len * size_of::<T>() > MAX_THREE_PASS_BYTES;
    if is_costly && cpu.kernel() != Kernel::Portable {
        2
    } else {
        MAX_PASSES
    }
}

/// The widest digit for `passes` over `len` of `T`. A wider one has more counters to clear and add up
/// than there are pairs.
fn widest<T>(len: usize, passes: usize) -> u32 {
    let is_costly = passes == MAX_PASSES && size_of::<T>() > 8;
    let most = if is_costly {
        MAX_THIRD_DIGIT_BITS
    } else {
        MAX_DIGIT_BITS
    };
    len.ilog2().clamp(MIN_DIGIT_BITS, most)
}

/// A number that is read from a key.
///
/// # Safety
///
/// It is always the same for one key, and below `values`.
unsafe trait LsdDigit: Copy {
    fn values(self) -> usize;
    fn of<K: RadixKey>(self, key: &K) -> usize;
}

// SAFETY: a squeeze reads only its arguments, and its last shift leaves no more bits.
unsafe impl LsdDigit for Squeeze {
    fn values(self) -> usize {
        Squeeze::values(&self)
    }

    #[inline(always)]
    fn of<K: RadixKey>(self, &key: &K) -> usize {
        self.digit(key.into())
    }
}

/// The byte at this offset in a key's memory, which takes one load and no arithmetic.
#[derive(Clone, Copy)]
struct Byte(usize);

// SAFETY: it reads only its arguments.
unsafe impl LsdDigit for Byte {
    fn values(self) -> usize {
        1 << u8::BITS
    }

    #[inline(always)]
    fn of<K: RadixKey>(self, key: &K) -> usize {
        // SAFETY: the offset lies within the key, which is an integer.
        unsafe {
            ptr::from_ref(key)
                .cast::<u8>()
                .add(self.0 % size_of::<K>())
                .read()
                .into()
        }
    }
}

/// Adjacent bits of a key, which need no multiplication.
#[derive(Clone, Copy)]
struct Adjacent {
    shift: u32,
    mask: usize,
}

impl Adjacent {
    /// From the lowest bit that `digit` takes, as many as it takes.
    fn like(digit: Squeeze) -> Self {
        let (shift, mask) = (
            digit.mask().trailing_zeros() % u64::BITS,
            digit.values() - 1,
        );
        Self { shift, mask }
    }
}

// SAFETY: it reads only its arguments, and gives no more than the mask.
unsafe impl LsdDigit for Adjacent {
    fn values(self) -> usize {
        self.mask + 1
    }

    #[inline(always)]
    fn of<K: RadixKey>(self, &key: &K) -> usize {
        (key.into() >> self.shift) as usize & self.mask
    }
}

/// Digits that cover every varying bit, highest first.
#[derive(Clone, Copy)]
pub(super) struct LsdPlan {
    digits: [Squeeze; MAX_PASSES],
    passes: usize,
    varying: u64,
}

impl LsdPlan {
    /// A plan for the `len` pairs of `lists`, at least [`PROBES`], if `max_passes` are enough.
    #[inline(never)]
    pub(super) fn of<K: RadixKey, V>(
        lists: &[impl AsRef<[(K, V)]>],
        len: usize,
        max_passes: usize,
    ) -> Option<Self> {
        let passes_for = |varying: u64| {
            (1..=max_passes.min(MAX_PASSES)).find(|&passes| {
                varying.count_ones() <= passes as u32 * widest::<(K, V)>(len, passes)
            })
        };
        let mut sampler = Sampler::new(lists, len / PROBES);
        let first = sampler.key(0);
        let mut varying = (1..PROBES).fold(0, |all, probe| all | (sampler.key(probe) ^ first));
        // If the whole key takes no more passes than the probes do, looking further gains nothing.
        let whole_key = u64::MAX >> (u64::BITS as usize - 8 * size_of::<K>());
        if passes_for(whole_key) == Some(passes_for(varying)?) {
            return Self::new::<(K, V)>(whole_key, len, max_passes);
        }
        for pairs in lists.iter().flat_map(|list| list.as_ref().chunks(STRETCH)) {
            let more = varying | varying_bits(&[pairs]) | (pairs[0].0.into() ^ first);
            if mem::replace(&mut varying, more) != more {
                passes_for(varying)?;
            }
        }
        Self::new::<(K, V)>(varying, len, max_passes)
    }

    /// The plan with the fewest passes, and for those narrow digits, that suits `len` of `T`.
    pub(super) fn new<T>(varying: u64, len: usize, max_passes: usize) -> Option<Self> {
        u32::try_from(len).ok().filter(|_| varying != 0)?;
        (1..=max_passes.min(MAX_PASSES)).find_map(|passes| {
            let narrowest = varying.count_ones().div_ceil(passes as u32);
            (narrowest..=widest::<T>(len, passes))
                .find_map(|bits| Self::covering(varying, passes, bits))
        })
    }

    fn covering(varying: u64, max_passes: usize, bits: u32) -> Option<Self> {
        let (mut digits, mut rest, mut counters) = ([Squeeze::default(); _], varying, 0);
        for (digit, passes) in digits[..max_passes].iter_mut().zip(1..) {
            *digit = Squeeze::new(rest, bits);
            (rest, counters) = (rest & !digit.mask(), counters + digit.values());
            if rest == 0 {
                return (counters <= COUNTERS).then_some(Self {
                    digits,
                    passes,
                    varying,
                });
            }
        }
        None
    }

    pub(super) fn effort(&self) -> Effort {
        if self.passes > 2 {
            Effort::Full
        } else {
            Effort::Slight
        }
    }

    /// Sorts `pairs`. `scratch` has the same length.
    pub(super) fn sort<K: RadixKey, V: Copy>(
        &self,
        cpu: Cpu,
        pairs: &mut [(K, V)],
        scratch: PairRoom<'_, (K, V)>,
    ) {
        let scratch = self.run(cpu, &mut [&mut *pairs], scratch);
        if self.passes % 2 == 1 {
            pairs.copy_from_slice(scratch);
        }
    }

    /// Sorts the pairs of `lists`, which serve as scratch, into `target`, of the same length.
    pub(super) fn sort_into<K: RadixKey, V: Copy>(
        &self,
        cpu: Cpu,
        lists: &mut [impl AsMut<[(K, V)]>],
        target: PairRoom<'_, (K, V)>,
    ) {
        let target = self.run(cpu, lists, target);
        if let ([list], 0) = (lists, self.passes % 2) {
            target.copy_from_slice(list.as_mut());
        }
    }

    /// Makes the passes and returns the filled `target`, where the last one ends. Only one list and
    /// an even number of passes end in that list.
    fn run<'a, K: RadixKey, V: Copy>(
        &self,
        cpu: Cpu,
        lists: &mut [impl AsMut<[(K, V)]>],
        target: PairRoom<'a, (K, V)>,
    ) -> &'a mut [(K, V)] {
        let (mut bytes, mut count) = ([Byte(0); size_of::<u64>()], 0);
        for byte in (0..size_of::<K>()).rev() {
            let is_little = cfg!(target_endian = "little");
            bytes[count] = Byte(if is_little {
                byte
            } else {
                size_of::<K>() - 1 - byte
            });
            count += usize::from((self.varying >> (8 * byte)) as u8 != 0);
        }
        if count == self.passes {
            make_passes(cpu, &bytes[..count], lists, target)
        } else if size_of::<K>() == 4 && self.varying == u32::MAX.into() {
            let digits = self.digits.map(Adjacent::like);
            make_passes(cpu, &digits[..self.passes], lists, target)
        } else {
            make_passes(cpu, &self.digits[..self.passes], lists, target)
        }
    }
}

/// [`LsdPlan::run`] with these `digits`, highest first.
#[inline(never)]
fn make_passes<'a, K: RadixKey, V: Copy, P: LsdDigit>(
    cpu: Cpu,
    digits: &[P],
    lists: &mut [impl AsMut<[(K, V)]>],
    mut target: PairRoom<'a, (K, V)>,
) -> &'a mut [(K, V)] {
    let (len, start) = (target.len(), target.as_mut_ptr());
    assert!(len <= u32::MAX as usize);
    assert_eq!(len, lists.iter_mut().map(|list| list.as_mut().len()).sum());
    let mut counters = [MaybeUninit::uninit(); COUNTERS];
    let mut rest = &mut counters[..];
    let mut tables: [&mut [u32]; MAX_PASSES] = array::from_fn(|pass| {
        let row = rest.split_off_mut(..digits.get(pass).map_or(0, |digit| digit.values()));
        init_with(row.expect("the digits fit the counters"), |_| 0)
    });
    let mut warmer = Warmer::new(start, len);
    for list in lists.iter_mut() {
        let count = [
            count::<K, V, P, 1>,
            count::<K, V, P, 2>,
            count::<K, V, P, MAX_PASSES>,
        ];
        count[digits.len() - 1](cpu, list.as_mut(), digits, &mut tables, &mut warmer);
    }

    for (pass, (digit, cursors)) in digits.iter().zip(tables).rev().enumerate() {
        let mut total = 0;
        for cursor in cursors.iter_mut() {
            total += mem::replace(cursor, total);
        }
        // SAFETY: each pass moves the `len` pairs that were counted, in some order, to the other
        // `len` slots. The cursors start stretches that tile those, each as long as its count.
        // After the first pass the target is full.
        unsafe {
            let mut moved = slice::from_raw_parts(start, if pass == 0 { 0 } else { len });
            if let ([list], 1) = (&mut *lists, pass % 2) {
                scatter(cpu, moved, digit, cursors, list.as_mut().as_mut_ptr(), len);
                continue;
            }
            // A bucket may lie across two lists, so a pass cannot write to those.
            if pass > 0 && lists.len() > 1 {
                for list in lists.iter_mut().map(AsMut::as_mut) {
                    list.copy_from_slice(moved.split_off(..list.len()).unwrap_or_default());
                }
            }
            for list in lists.iter_mut() {
                scatter(cpu, list.as_mut(), digit, cursors, start, len);
            }
        }
    }
    // SAFETY: there was a first pass.
    unsafe { target.assume_filled() }
}

/// Adds `pairs` to the table of each of the first `PASSES` digits.
fn count<K: RadixKey, V, P: LsdDigit, const PASSES: usize>(
    cpu: Cpu,
    pairs: &[(K, V)],
    digits: &[P],
    tables: &mut [&mut [u32]],
    warmer: &mut Warmer,
) {
    cpu.run(
        #[inline(always)]
        move || {
            let digits: [P; PASSES] = array::from_fn(|pass| digits[pass]);
            let tables: [_; PASSES] =
                array::from_fn(|pass| tables[pass][..digits[pass].values()].as_mut_ptr());
            let read = |pair: &(K, V)| digits.map(|digit| digit.of(&pair.0));
            let add = |values: [usize; PASSES]| {
                for (value, table) in values.into_iter().zip(tables) {
                    // SAFETY: the table has a counter for each value of its digit.
                    unsafe { *table.add(value) += 1 };
                }
            };
            for batch in pairs.chunks(BATCH) {
                warmer.advance(BATCH * size_of::<(K, V)>());
                let (fours, rest) = batch.as_chunks();
                for [a, b, c, d] in fours {
                    let [a, b, c, d] = [read(a), read(b), read(c), read(d)];
                    add(a);
                    add(b);
                    add(c);
                    add(d);
                }
                rest.iter().for_each(|pair| add(read(pair)));
            }
        },
    );
}

/// Moves `pairs` to their buckets in a `target` of `len` pairs.
///
/// # Safety
///
/// `cursors` has a position for each value of the digit. From each on, `target` has room that
/// nothing else uses for all of `pairs` with that digit.
#[inline(never)]
unsafe fn scatter<K: RadixKey, V: Copy>(
    cpu: Cpu,
    pairs: &[(K, V)],
    &digit: &impl LsdDigit,
    cursors: &mut [u32],
    target: *mut (K, V),
    len: usize,
) {
    cpu.run(
        #[inline(always)]
        // SAFETY: the caller vouches for the cursors and for the room behind them.
        move || unsafe {
            let bucket = move |pair: &(K, V), _: &(K, V)| digit.of(&pair.0);
            let slot = move |bucket: usize| {
                let cursor = cursors.get_unchecked_mut(bucket);
                target.add(mem::replace(cursor, *cursor + 1) as usize)
            };
            move_to_slots(pairs, pairs, scatters_far::<(K, V)>(len), bucket, slot);
        },
    );
}
