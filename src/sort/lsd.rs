//! Least significant digit first, for keys that vary in so few bits that it takes fewer passes.

use core::mem::MaybeUninit;

use super::RadixKey;
use super::curve::Sampler;
use super::fields::{Fields, varying_bits};
use super::room::Room;
use super::scatter::distribute;

const MAX_DIGIT_BITS: u32 = 11;
const PROBES: usize = 8;

/// Sorts `pairs` if two digits cover the bits in which their keys vary, and says whether it did.
#[inline(never)]
pub(super) fn try_sort<K: RadixKey, V: Copy>(
    pairs: &mut [(K, V)],
    room: &mut [MaybeUninit<(K, V)>],
) -> bool {
    let lists = [&*pairs];
    let (mut sampler, reference) = (Sampler::new(&lists, pairs.len() / PROBES), pairs[0].0);
    let probed = (0..PROBES).fold(0, |all, probe| {
        all | (sampler.key(probe) ^ reference.into())
    });
    if digits(probed, pairs.len()).is_none() {
        return false;
    }
    let Some([high, low]) = digits(varying_bits(pairs, reference), pairs.len()) else {
        return false;
    };
    let mut table = [MaybeUninit::uninit(); 1 << MAX_DIGIT_BITS];
    let mut room = Room::fresh(room);
    let halfway = if low.width() == 0 {
        room.hold(pairs)
    } else {
        distribute(&mut [&*pairs], &low, room, &mut table).0
    };
    distribute(&mut [&*halfway], &high, Room::over(pairs), &mut table);
    true
}

/// The narrowest two digits that cover `varying`, if their tables are small beside `len` pairs.
fn digits(varying: u64, len: usize) -> Option<[Fields<1>; 2]> {
    (8..=MAX_DIGIT_BITS.min(len.ilog2())).find_map(|bits| {
        let high = Fields::new(varying, bits);
        let low = Fields::new(high.left_out(), bits);
        (low.left_out() == 0).then_some([high, low])
    })
}
