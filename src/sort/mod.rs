//! A stable radix sort of key and value pairs.
//!
//! [`Sorter`] sorts a slice. A command buffer uses the same code on its recorders' lists, as if
//! they were one list. The result is always that of a stable sort, whatever the [`Kernel`] and the
//! number of threads.
//!
//! # Strategies
//!
//! One function looks at the length and at a few keys, and takes the first of these that applies.
//! It is asked again for each bucket that is too large for a leaf. A wrong guess costs only time.
//!
//! | strategy | runs when | what it does |
//! | --- | --- | --- |
//! | presorted | eight evenly spread keys all rise or all fall | Sorts by insertion, or reverses. It gives up after linear time, and the choice is made again. |
//! | leaf | there are at most 512 pairs | Packs the top varying bits of each key and its position into a 32-bit word, sorts the words in vector registers, and moves each pair once. Up to 12 pairs are sorted by insertion. |
//! | merge | the input is at most eight sorted runs and gaps, and the runs are three quarters of it | Sorts the gaps, and merges. |
//! | partition | about a fifth of the keys or more are equal | Separates that key from the lesser and the greater ones, and sorts those. |
//! | LSD on the top bits | there are 4,096 to 131,071 pairs, and a sample shows that the top 22 varying bits tell nearly all keys apart | Makes two counting passes, least significant digit first, and then sorts the few ties. |
//! | LSD | so few bits vary that one to three digits cover them | Makes a counting pass for each digit. |
//! | wide leaf | there are at most 1,024 pairs, and the kernel is AVX-512 | Does as a leaf does, with 64-bit words if 32 bits are too few. |
//! | MSD | otherwise | Makes buckets in one counting pass by the most significant digit, and sorts them as leaves. Only this strategy uses several threads. |
//!
//! Draw keys are far from uniform, so the digit of the MSD pass is chosen to fill its buckets
//! evenly:
//!
//! | digit | is used when | what it is |
//! | --- | --- | --- |
//! | top bits | there are fewer than 4,096 pairs, or a bucket is split again | The top four to six bits that vary. |
//! | curve | there are more | A piecewise linear estimate of the keys' distribution, fitted to a sample. The top eight bits that vary choose the piece. |
//! | quantiles | a sample shows that the digit above would leave buckets overfull | The same, but a binary search among sampled keys chooses the piece. That costs more for each key, and suits any distribution. |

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
