//! The entries that peers sort, with the traits they ask for.

use std::cmp::Ordering;

use command_buffer::SortKey;
use command_buffer::sort::RadixKey;
use voracious_radix_sort::{RadixSort, Radixable};

/// A key that every contestant can sort.
pub trait Key: RadixKey + SortKey + radsort::Key {
    /// Laid out as the tuple that we sort.
    type Padded: Entry<Self>;
    /// The smallest entry. Some peers are faster with it, and some slower.
    type Packed: Entry<Self>;
}

/// A key and an index.
pub trait Entry<K>: rdst::RadixKey + Copy + Send + Sync + 'static {
    fn new(key: K, index: u32) -> Self;
    fn pair(self) -> (K, u32);
    fn voracious_stable(entries: &mut [Self]);
    fn voracious_unstable(entries: &mut [Self]);
}

macro_rules! entry {
    ($name:ident, $key:ty, $($repr:ident),+) => {
        #[derive(Clone, Copy)]
        #[repr($($repr),+)]
        pub struct $name($key, u32);

        impl Entry<$key> for $name {
            fn new(key: $key, index: u32) -> Self {
                Self(key, index)
            }

            #[inline]
            fn pair(self) -> ($key, u32) {
                (self.0, self.1)
            }

            fn voracious_stable(entries: &mut [Self]) {
                entries.voracious_stable_sort();
            }

            fn voracious_unstable(entries: &mut [Self]) {
                entries.voracious_sort();
            }
        }

        impl PartialEq for $name {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                self.key() == other.key()
            }
        }

        impl PartialOrd for $name {
            #[inline]
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                self.key().partial_cmp(&other.key())
            }
        }

        impl Radixable<$key> for $name {
            type Key = $key;

            #[inline]
            fn key(&self) -> $key {
                self.0
            }
        }

        impl rdst::RadixKey for $name {
            const LEVELS: usize = size_of::<$key>();

            #[inline]
            fn get_level(&self, level: usize) -> u8 {
                (self.0 >> (level * 8)) as u8
            }
        }
    };
}

macro_rules! key {
    ($key:ty, $padded:ident, $packed:ident) => {
        entry!($padded, $key, C);
        entry!($packed, $key, C, packed);

        impl Key for $key {
            type Padded = $padded;
            type Packed = $packed;
        }
    };
}

key!(u16, Padded16, Packed16);
key!(u32, Padded32, Packed32);
key!(u64, Padded64, Packed64);
