//! A stable radix sort of key and value pairs.
//!
//! [`Sorter`] sorts a slice. A command buffer uses the same code on its recorders' lists, as if they
//! were one list. The result is always that of a stable sort, whatever the [`Kernel`] and the number
//! of threads.
//!
//! # Strategies
//!
//! One function looks at the length and at a few keys, and takes the first of these that applies.
//! It is asked again for each bucket that is too large for a leaf. A wrong guess costs only time.
//!
//! | strategy | runs when | what it does |
//! | --- | --- | --- |
//! | presorted | eight evenly spread keys all rise or all fall | Sorts by insertion, or reverses. It gives up after linear time, and the choice is made again. |
//! | leaf | there are at most 512 pairs | Packs the top varying bits of each key and its position into a word, sorts the words, and moves each pair once. Up to 12 pairs are sorted by insertion. |
//! | merge | at most eight sorted runs and gaps make up the input, and the runs are three quarters of it | Sorts the gaps, and merges. |
//! | leaf | there are at most 1,024 pairs, and the kernel is AVX-512 | As above, with 64-bit words if 32 bits are too few. |
//! | LSD on the top bits | there are 4,096 to 131,071 pairs, and a sample shows that the top 22 varying bits tell nearly all keys apart | Two counting passes, least significant digit first. The few ties are sorted afterwards. |
//! | LSD | so few bits vary that one to three digits cover them | A counting pass for each digit. |
//! | MSD | otherwise | One counting pass by the most significant digit makes buckets, which are sorted as leaves. Only this strategy uses several threads. |
//!
//! The digit of the MSD pass has to fill the buckets evenly, though draw keys are far from uniform:
//!
//! | digit | is used when | what it is |
//! | --- | --- | --- |
//! | top bits | there are fewer than 4,096 pairs | The top four to six bits that vary. |
//! | curve | there are more | A piecewise linear estimate of the keys' distribution, fitted to a sample. |
//! | splitters | a sample shows that the digit above would leave buckets overfull, and in every later pass | A binary search among sampled keys, as in a sample sort. It costs more for each key, but suits any distribution, and gives a common key a bucket of its own. |

mod driver;
mod fields;
mod kernel;
mod leaf;
mod list;
mod lsd;
mod merge;
mod msd;
#[cfg(feature = "rayon")]
mod parallel;
mod partition;
mod presorted;
mod sampler;
mod segments;
mod slots;
mod sorter;
mod strategy;
mod stream;
mod vectors;

pub use kernel::Kernel;
pub(crate) use msd::scratch_len;
pub use sorter::Sorter;
#[cfg(feature = "rayon")]
pub(crate) use vectors::par_sort_lists;
pub(crate) use vectors::{sort_lists, try_merge};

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
