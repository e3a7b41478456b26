//! Sorts a leaf's words without vectors, by counting their upper three bytes, lowest first.

use core::mem::MaybeUninit;
use core::ptr;

use super::words::{MAX_LEAF, WordSort};
use crate::sort::slots::assume_init;

/// For each value of a byte, a 16-bit counter for each of a word's four bytes.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
struct Counters([u16; 4]);

pub(super) struct Portable;

// SAFETY: it has one lane and no padding.
unsafe impl WordSort for Portable {
    const LANES: usize = 1;
    const MIN_WORD: i32 = 0;

    fn shape(len: usize) -> (usize, u32) {
        // With positions in it alone, the lowest byte is in order from the start.
        (len, len.next_power_of_two().ilog2().max(u8::BITS))
    }

    #[inline(always)]
    unsafe fn sort(words: &mut [i32]) {
        let mut table = [Counters([0; 4]); 256];
        for_each_unrolled(words, |word| {
            for byte in 1..4 {
                table[digit(word, byte)].0[byte] += 1;
            }
        });
        // No sum exceeds `MAX_LEAF`, so one addition serves all the counters of an entry.
        let mut total = 0_u64;
        for counters in &mut table {
            let count = counters
                .0
                .iter()
                .rev()
                .fold(0, |all, &count| all << 16 | u64::from(count));
            counters.0 = [0, 16, 32, 48].map(|shift| (total >> shift) as u16);
            total += count;
        }
        let mut spare = [MaybeUninit::uninit(); MAX_LEAF];
        let spare = &mut spare[..words.len()];
        // SAFETY: each pass has its own cursors, made from the counts of these very words. Only
        // whole words are written over them.
        unsafe {
            let by_one = scatter(words, spare, &mut table, 1);
            let slots = &mut *(ptr::from_mut(words) as *mut [MaybeUninit<i32>]);
            let by_two = scatter(by_one, slots, &mut table, 2);
            let by_three = scatter(by_two, spare, &mut table, 3);
            words.copy_from_slice(by_three);
        }
    }
}

#[inline(always)]
fn for_each_unrolled(words: &[i32], mut visit: impl FnMut(i32)) {
    let (eights, rest) = words.as_chunks::<8>();
    for eight in eights {
        eight.iter().for_each(|&word| visit(word));
    }
    rest.iter().for_each(|&word| visit(word));
}

#[inline(always)]
fn digit(word: i32, byte: usize) -> usize {
    word.to_le_bytes()[byte].into()
}

/// # Safety
///
/// The cursors for `byte` start ranges that tile `target`, each as long as the number of `words`
/// with that digit.
#[inline(always)]
unsafe fn scatter<'a>(
    words: &[i32],
    target: &'a mut [MaybeUninit<i32>],
    table: &mut [Counters; 256],
    byte: usize,
) -> &'a [i32] {
    for_each_unrolled(words, |word| {
        let cursor = &mut table[digit(word, byte)].0[byte];
        let slot = usize::from(*cursor);
        *cursor += 1;
        // SAFETY: the cursor is still within its range.
        unsafe { target.get_unchecked_mut(slot) }.write(word);
    });
    // SAFETY: every range is now full.
    unsafe { assume_init(target) }
}
