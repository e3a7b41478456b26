//! Rows in NEON registers, and the steps of a ranking that the compiler vectorises poorly.

use core::arch::aarch64::*;
use core::arch::asm;
use core::mem::{MaybeUninit, offset_of, transmute};

use super::quads::{self, Quad, QuadBlock};
use super::words::{self, KEY_BLOCK, Ranking, WordSort, Words};
use crate::sort::RadixKey;
use crate::sort::fields::Fields;
use crate::sort::slots::{assume_init, init_with};

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Neon(uint32x4_t);

/// The keys of `pairs`, two to a register.
#[inline(always)]
fn load_keys<K: RadixKey, V>(pairs: &[(K, V); 8]) -> [uint64x2_t; 4] {
    if cfg!(miri) || size_of::<K>() != 8 || size_of::<(K, V)>() != 16 {
        let keys: [u64; 8] = core::array::from_fn(|index| pairs[index].0.into());
        // SAFETY: all bits are valid in either.
        return unsafe { transmute::<[u64; 8], [uint64x2_t; 4]>(keys) };
    }
    let mut halves = [[MaybeUninit::<uint64x2_t>::uninit(); 4]; 2];
    // SAFETY: it reads the 128 bytes of `pairs`, and only the keys' halves are taken as
    // initialised. The intrinsic for this load would take a value's padding for an integer.
    unsafe {
        asm!(
            "ld2 {{v0.2d, v1.2d}}, [{at}], #32",
            "ld2 {{v2.2d, v3.2d}}, [{at}], #32",
            "ld2 {{v4.2d, v5.2d}}, [{at}], #32",
            "ld2 {{v6.2d, v7.2d}}, [{at}]",
            at = inout(reg) pairs.as_ptr() => _,
            out("v0") halves[0][0], out("v1") halves[1][0],
            out("v2") halves[0][1], out("v3") halves[1][1],
            out("v4") halves[0][2], out("v5") halves[1][2],
            out("v6") halves[0][3], out("v7") halves[1][3],
            options(pure, readonly, nostack, preserves_flags),
        );
        halves[offset_of!((K, V), 0) / 8].map(|keys| keys.assume_init())
    }
}

/// [`Cpu::rank_pairs`](super::Cpu::rank_pairs) for at least eight pairs. It finds the varying
/// bits while it copies the keys.
#[inline(never)]
pub(super) fn rank_pairs<'w, K: RadixKey, V>(
    pairs: &[(K, V)],
    memory: &mut [MaybeUninit<u64>],
    words: &'w mut Words,
) -> Ranking<'w> {
    let (len, first) = (pairs.len(), pairs[0].0.into());
    let (keys, padding) = memory.split_at_mut(len);
    init_with(&mut padding[..KEY_BLOCK], |_| first);
    // SAFETY: the target has NEON, and all bits are valid in vectors and arrays. The keys and a
    // whole block after them are written before they are read.
    unsafe {
        let (first, mut varying) = (vdupq_n_u64(first), vdupq_n_u64(0));
        let mut copy = |pairs: &[(K, V)], keys: &mut [MaybeUninit<u64>]| {
            for (pairs, keys) in pairs.as_chunks().0.iter().zip(keys.as_chunks_mut().0) {
                let loaded = load_keys(pairs);
                *keys = transmute::<[uint64x2_t; 4], [MaybeUninit<u64>; 8]>(loaded);
                let [a, b, c, d] = loaded.map(|keys| veorq_u64(keys, first));
                varying = vorrq_u64(varying, vorrq_u64(vorrq_u64(a, b), vorrq_u64(c, d)));
            }
        };
        let (blocks, rest) = pairs.as_chunks::<KEY_BLOCK>();
        for (pairs, keys) in blocks.iter().zip(keys.as_chunks_mut::<KEY_BLOCK>().0) {
            copy(pairs, keys);
        }
        if rest.len() >= 8 {
            copy(&rest[..8], &mut keys[len - rest.len()..][..8]);
        }
        // These may overlap the keys before them, which avoids a scalar loop for the rest.
        copy(&pairs[len - 8..][..8], &mut keys[len - 8..][..8]);
        let varying = vgetq_lane_u64::<0>(varying) | vgetq_lane_u64::<1>(varying);
        rank(
            assume_init(&memory[..len.next_multiple_of(KEY_BLOCK)]),
            len,
            varying,
            words,
        )
    }
}

#[inline(never)]
fn rank<'w>(keys: &[u64], len: usize, varying: u64, words: &'w mut Words) -> Ranking<'w> {
    // SAFETY: the target has NEON.
    unsafe { words::rank::<Neon>(keys, len, varying, words) }
}

/// `word`, with the bits of `mask` from `other`. In a loop the compiler turns the intrinsic into
/// three instructions.
#[inline(always)]
fn insert(word: uint32x4_t, mut other: uint32x4_t, mask: uint32x4_t) -> uint32x4_t {
    // SAFETY: the target has NEON, and this touches only its operands.
    unsafe {
        if cfg!(miri) {
            return vbslq_u32(mask, other, word);
        }
        asm!(
            "bif {0:v}.16b, {1:v}.16b, {2:v}.16b",
            inout(vreg) other, in(vreg) word, in(vreg) mask,
            options(pure, nomem, nostack, preserves_flags),
        );
        other
    }
}

#[inline(always)]
fn in_registers(keys: &[u64; KEY_BLOCK]) -> [[uint64x2_t; 2]; 4] {
    // SAFETY: all bits are valid in either.
    unsafe { transmute(*keys) }
}

// SAFETY: the shape and the sort are those of `quads`. The other steps give the same results as the
// defaults.
unsafe impl WordSort for Neon {
    const LANES: usize = quads::LANES;
    const MIN_WORD: i32 = 0;

    #[inline(always)]
    fn shape(len: usize) -> (usize, u32) {
        quads::shape(len)
    }

    #[inline(always)]
    unsafe fn sort(words: &mut [i32]) {
        // SAFETY: the caller vouches that they start a `Words`.
        quads::sort::<Self>(unsafe { quads::as_blocks(words) });
    }

    #[inline(always)]
    fn pack<const N: usize>(
        keys: &[[u64; KEY_BLOCK]],
        fields: Fields<N>,
        position_bits: u32,
        words: &mut [[MaybeUninit<i32>; KEY_BLOCK]],
    ) {
        // SAFETY: the target has NEON, and all bits are valid in vectors and arrays.
        unsafe {
            // A negative count shifts to the right, so one shift takes a field to its place.
            let fields = fields.shifts_and_masks().map(|(shift, mask)| {
                let count = i64::from(position_bits) - i64::from(shift);
                (vdupq_n_s64(count), vdupq_n_u32(mask << position_bits))
            });
            let mut positions = transmute::<[u32; 4], uint32x4_t>([0, 1, 2, 3]);
            for (words, keys) in words.iter_mut().zip(keys) {
                let mut packed = [positions; 4];
                for (word, [a, b]) in packed.iter_mut().zip(in_registers(keys)) {
                    *word = positions;
                    positions = vaddq_u32(positions, vdupq_n_u32(4));
                    for (count, mask) in fields {
                        let [a, b] = [vshlq_u64(a, count), vshlq_u64(b, count)];
                        let field = vuzp1q_u32(vreinterpretq_u32_u64(a), vreinterpretq_u32_u64(b));
                        *word = insert(*word, field, mask);
                    }
                }
                *words = transmute::<[uint32x4_t; 4], [MaybeUninit<i32>; KEY_BLOCK]>(packed);
            }
        }
    }

    /// It looks for ties even if that is not asked for, since it does so in the same pass.
    #[inline(always)]
    unsafe fn keep_positions(words: &mut [i32], position_bits: u32, find_ties: bool) -> bool {
        let position_mask = (1 << position_bits) - 1;
        // SAFETY: the target has NEON, and the caller vouches that they start a `Words`.
        unsafe {
            let blocks: &mut [QuadBlock<Self>] = quads::as_blocks(words);
            let (mask, ones) = (vdupq_n_u32(position_mask), vdupq_n_u32(u32::MAX));
            // A word of the first row follows the end of the column before. The very first follows
            // itself.
            let ends = blocks[blocks.len() - 1][quads::BLOCK_ROWS - 1].0;
            let mut above = vextq_u32::<3>(vdupq_laneq_u32::<0>(blocks[0][0].0), ends);
            let mut least_gap = ones;
            for block in blocks {
                for Self(row) in block {
                    least_gap = vminq_u32(least_gap, vaddq_u32(veorq_u32(above, *row), ones));
                    (above, *row) = (*row, vandq_u32(*row, mask));
                }
            }
            find_ties & (vminvq_u32(least_gap) < position_mask)
        }
    }
}

// SAFETY: it is four `u32`.
unsafe impl Quad for Neon {
    #[inline(always)]
    fn min_max(self, other: Self) -> (Self, Self) {
        // SAFETY: the target has NEON.
        unsafe {
            (
                Self(vminq_u32(self.0, other.0)),
                Self(vmaxq_u32(self.0, other.0)),
            )
        }
    }

    #[inline(always)]
    fn merge_lanes<const WIDTH: usize>(self, Self(mirror): Self) -> (Self, Self) {
        const BACKWARDS: [u8; 16] = [12, 13, 14, 15, 8, 9, 10, 11, 4, 5, 6, 7, 0, 1, 2, 3];
        // SAFETY: the target has NEON, and the one load is of a whole array.
        unsafe {
            let (Self(low), Self(high)) = if WIDTH == 2 {
                self.min_max(Self(vrev64q_u32(mirror)))
            } else {
                let mirror = vqtbl1q_u8(vreinterpretq_u8_u32(mirror), vld1q_u8(BACKWARDS.as_ptr()));
                let (Self(low), Self(high)) = self.min_max(Self(vreinterpretq_u32_u8(mirror)));
                (Self(vpminq_u32(low, high)), Self(vpmaxq_u32(low, high)))
            };
            (Self(vtrn1q_u32(low, high)), Self(vtrn2q_u32(low, high)))
        }
    }
}
