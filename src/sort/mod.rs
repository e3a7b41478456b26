//! A stable radix sort of key and value pairs.

mod curve;
mod fields;
mod kernel;
mod leaf;
mod lists;
mod lsd;
mod lsd_digit;
mod merge;
mod msd;
#[cfg(feature = "rayon")]
mod par_scatter;
#[cfg(feature = "rayon")]
mod parallel;
mod passes;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod pext;
mod presorted;
mod room;
mod sampler;
mod scatter;
mod slice;
mod sorter;
mod squeeze;
mod stream;
mod top_bits;

pub use kernel::Kernel;
pub(crate) use lists::{sort_lists, try_merge};
pub(crate) use msd::room_for;
#[cfg(feature = "rayon")]
pub(crate) use parallel::par_sort_lists;
pub use sorter::Sorter;

mod sealed {
    pub trait Sealed {}
}

/// An unsigned integer that [`Sorter`] can sort by: `u8`, `u16`, `u32` or `u64`.
pub trait RadixKey: sealed::Sealed + Copy + Ord + Into<u64> + Send + Sync + 'static {}

macro_rules! radix_keys {
    ($($key:ty),*) => {$(
        impl sealed::Sealed for $key {}
        impl RadixKey for $key {}
    )*};
}
radix_keys!(u8, u16, u32, u64);
