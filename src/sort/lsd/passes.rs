//! The passes of a sort that takes the least significant digit first.

use core::mem::{self, MaybeUninit};
use core::{array, slice};

use super::digit::LsdDigit;
use crate::sort::RadixKey;
use crate::sort::kernel::Cpu;
use crate::sort::slots::{Slots, init_with, move_pair};
use crate::sort::stream::{TargetPrefetcher, is_large_target, move_eight};

pub(in crate::sort) const MAX_PASSES: usize = 3;
pub(super) const MAX_DIGIT_BITS: u32 = 11;
/// The counters that all passes share: enough for 32 bits.
pub(super) const COUNTERS: usize = 5120;
/// Pairs counted between two steps of the [`TargetPrefetcher`].
const BATCH: usize = 128;

/// Makes a pass for each of `digits`, which are given highest first, and returns the filled
/// `target`. The sorted pairs are in that, except after an even number of passes over a single
/// list. Then they are in the list.
#[inline(never)]
pub(super) fn make_passes<'a, K: RadixKey, V: Copy, P: LsdDigit>(
    cpu: Cpu,
    digits: &[P],
    lists: &mut [impl AsMut<[(K, V)]>],
    mut target: Slots<'a, (K, V)>,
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
    let mut prefetcher = TargetPrefetcher::new(start, len);
    for list in lists.iter_mut() {
        let count = [
            count::<K, V, P, 1>,
            count::<K, V, P, 2>,
            count::<K, V, P, MAX_PASSES>,
        ];
        count[digits.len() - 1](cpu, list.as_mut(), digits, &mut tables, &mut prefetcher);
    }

    for (pass, (digit, cursors)) in digits.iter().zip(tables).rev().enumerate() {
        let mut total = 0;
        for cursor in cursors.iter_mut() {
            total += mem::replace(cursor, total);
        }
        // SAFETY: each pass moves the `len` pairs that were counted, in some order, to the other
        // `len` slots. The cursors start ranges that tile those, each as long as its count.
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
    prefetcher: &mut TargetPrefetcher,
) {
    cpu.with_features(
        #[inline(always)]
        move || {
            let digits: [P; PASSES] = array::from_fn(|pass| digits[pass]);
            let tables: [_; PASSES] =
                array::from_fn(|pass| tables[pass][..digits[pass].values()].as_mut_ptr());
            let read = |pair: &(K, V)| digits.map(|digit| digit.of(pair.0.into()));
            let add = |values: [usize; PASSES]| {
                for (value, table) in values.into_iter().zip(tables) {
                    // SAFETY: the table has a counter for each value of its digit.
                    unsafe { *table.add(value) += 1 };
                }
            };
            for batch in pairs.chunks(BATCH) {
                prefetcher.advance(BATCH * size_of::<(K, V)>());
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
    cpu.with_features(
        #[inline(always)]
        // SAFETY: the caller vouches for the cursors and for the room behind them.
        move || unsafe {
            let bucket = move |pair: &(K, V)| digit.of(pair.0.into());
            let mut slot = move |bucket: usize| {
                let cursor = cursors.get_unchecked_mut(bucket);
                target.add(mem::replace(cursor, *cursor + 1) as usize)
            };
            let (is_large, (eights, rest)) = (is_large_target::<(K, V)>(len), pairs.as_chunks());
            for eight in eights {
                let mut buckets = [0; 8];
                for index in 0..8 {
                    buckets[index] = bucket(&eight[index]);
                }
                move_eight(eight, buckets, is_large, &mut slot);
            }
            for pair in rest {
                move_pair(pair, slot(bucket(pair)));
            }
        },
    );
}
