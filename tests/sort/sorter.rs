//! The sort on its own.

use std::fmt::Debug;

use command_buffer::sort::{Kernel, RadixKey, Sorter};

use crate::inputs::LENGTHS;
use crate::{for_each_input, on_small_stack};

pub fn sorters<K: RadixKey, V: Copy>() -> Vec<Sorter<K, V>> {
    Kernel::available()
        .map(|kernel| Sorter::with_kernel(kernel).unwrap())
        .collect()
}

pub fn stably_sorted<K: RadixKey, V: Copy>(pairs: &[(K, V)]) -> Vec<(K, V)> {
    let mut sorted = pairs.to_vec();
    sorted.sort_by_key(|pair| pair.0);
    sorted
}

/// Checks every kernel on the pairs that `pair` makes of each key and its position.
fn check_kernels<K: RadixKey, V: Copy + PartialEq + Debug>(
    lengths: &[usize],
    pair: fn(u64, u32) -> (K, V),
) {
    let mut sorters = sorters();
    for_each_input(lengths, |case, keys, _| {
        let pairs: Vec<_> = keys
            .iter()
            .zip(0..)
            .map(|(&key, index)| pair(key, index))
            .collect();
        let expected = stably_sorted(&pairs);
        for sorter in &mut sorters {
            let mut sorted = pairs.clone();
            sorter.sort(&mut sorted);
            assert!(sorted == expected, "{case}, {sorter:?}");
        }
    });
}

#[test]
fn u64_keys_sort_as_std_sorts_them_on_a_small_stack() {
    on_small_stack(|| check_kernels(&LENGTHS, |key, index| (key, index)));
}

#[test]
fn large_inputs_sort_as_std_sorts_them_on_a_small_stack() {
    on_small_stack(|| check_kernels(&[50_000], |key, index| (key, index)));
}

#[test]
fn narrow_keys_sort_as_std_sorts_them() {
    let lengths = [13, 100, 257, 1025, 5000];
    check_kernels(&lengths, |key, index| ((key ^ key >> 32) as u32, index));
    check_kernels(&lengths, |key, index| ((key ^ key >> 48) as u16, index));
    check_kernels(&lengths, |key, index| {
        ((key ^ key >> 56) as u8, index as u16)
    });
}

#[test]
fn values_may_be_empty_or_large_and_aligned() {
    #[derive(Clone, Copy, Debug, PartialEq)]
    #[repr(align(64))]
    struct Large(u32);

    check_kernels(&[100, 4500], |key, _| (key, ()));
    on_small_stack(|| check_kernels(&[100, 4500], |key, index| (key, Large(index))));
}

#[test]
fn every_short_length_sorts() {
    let mut rng = fastrand::Rng::with_seed(1);
    for mut sorter in sorters() {
        for len in 0..if cfg!(miri) { 40 } else { 300 } {
            let mut pairs: Vec<_> = (0..len)
                .map(|index| (rng.u64(..200) << 30, index))
                .collect();
            let expected = stably_sorted(&pairs);
            sorter.sort(&mut pairs);
            assert_eq!(pairs, expected, "{sorter:?}");
        }
    }
}

#[test]
fn a_kernel_can_be_chosen_only_if_the_cpu_runs_it() {
    let available: Vec<_> = Kernel::available().collect();
    assert_eq!(available[0], Kernel::Portable);
    assert_eq!(available.last(), Some(&Sorter::<u8, ()>::new().kernel()));
    for kernel in [
        Kernel::Portable,
        Kernel::Avx2,
        Kernel::Avx512,
        Kernel::Neon,
        Kernel::Simd128,
    ] {
        let chosen = Sorter::<u8, ()>::with_kernel(kernel).map(|sorter| sorter.kernel());
        assert_eq!(chosen, available.contains(&kernel).then_some(kernel));
    }
    #[cfg(target_arch = "x86_64")]
    assert_eq!(
        available.contains(&Kernel::Avx2),
        is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2")
    );
    assert_eq!(
        available.contains(&Kernel::Neon),
        cfg!(target_arch = "aarch64")
    );
    assert_eq!(
        available.contains(&Kernel::Simd128),
        cfg!(target_feature = "simd128")
    );
}

#[test]
fn scratch_is_kept_until_it_is_given_back() {
    let mut sorter = Sorter::default();
    sorter.reserve(5000);
    let capacity = sorter.capacity();
    assert!(capacity >= 5000);
    let mut pairs: Vec<_> = (0..5000_u32)
        .map(|index| (index.reverse_bits(), index))
        .collect();
    sorter.try_sort(&mut pairs).unwrap();
    assert!(pairs.is_sorted());
    assert_eq!(sorter.capacity(), capacity);
    sorter.shrink_to_fit();
    assert_eq!(sorter.capacity(), 0);
}

#[test]
fn a_large_reservation_is_all_capacity() {
    for len in [1 << 17, (1 << 17) + 1, 300_000] {
        let mut sorter = Sorter::<u64, u32>::new();
        sorter.reserve(len);
        assert!(sorter.capacity() >= len, "{sorter:?}");
    }
}

#[test]
fn an_impossible_reservation_is_an_error() {
    assert!(
        Sorter::<u64, u32>::new()
            .try_reserve(usize::MAX / 2)
            .is_err()
    );
}
