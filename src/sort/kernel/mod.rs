//! The vector part of the sort, and the choice of its instruction set.

#[cfg(all(
    target_arch = "aarch64",
    target_feature = "neon",
    target_endian = "little"
))]
mod neon;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod network;
mod portable;
#[cfg(any(
    all(
        target_arch = "aarch64",
        target_feature = "neon",
        target_endian = "little"
    ),
    all(target_arch = "wasm32", target_feature = "simd128")
))]
mod quads;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
mod simd128;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod wide;
mod words;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(super) mod x86;

use core::mem::MaybeUninit;

use super::RadixKey;
use super::slots::{assume_init, init_with};
use words::{rank, varying_bits};

pub(super) use words::{KEY_BLOCK, MAX_LEAF, MAX_NARROW_LEAF, Ranking, Words};

/// An instruction set for the sort's inner loops. All give the same order.
///
/// [`Sorter::new`](super::Sorter::new) and the command buffer take the best that the CPU runs.
/// Name one only to test or measure it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    /// Plain Rust, for every target.
    Portable,
    /// x86-64 with AVX2 and BMI2.
    Avx2,
    /// x86-64 with AVX-512 F and VL.
    Avx512,
    /// 64-bit ARM with NEON.
    Neon,
    /// WebAssembly with 128-bit vectors. A module cannot ask its engine for those, so this is
    /// available in builds with `-C target-feature=+simd128`.
    Simd128,
}

impl Kernel {
    /// The kernels that this CPU runs, slowest first. [`Portable`](Self::Portable) is always one.
    pub fn available() -> impl Iterator<Item = Self> {
        use Kernel::*;
        let all = [Portable, Avx2, Avx512, Neon, Simd128];
        all.into_iter().filter(|kernel| kernel.is_available())
    }

    fn is_available(self) -> bool {
        match self {
            Self::Portable => true,
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx2 => x86::has_avx2(),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx512 => x86::has_avx512(),
            #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
            Self::Avx2 | Self::Avx512 => false,
            Self::Neon => cfg!(all(
                target_arch = "aarch64",
                target_feature = "neon",
                target_endian = "little"
            )),
            Self::Simd128 => cfg!(all(target_arch = "wasm32", target_feature = "simd128")),
        }
    }
}

/// A kernel that this CPU is known to run.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cpu(Kernel);

impl Cpu {
    pub(super) fn new(kernel: Kernel) -> Option<Self> {
        kernel.is_available().then_some(Self(kernel))
    }

    pub(super) fn best() -> Self {
        Self(Kernel::available().last().unwrap_or(Kernel::Portable))
    }

    pub(super) fn kernel(self) -> Kernel {
        self.0
    }

    /// Runs `work` compiled for this kernel, as far as it is inlined. Its loops gain wider vectors,
    /// and shifts and multiplications that take any register.
    #[inline(always)]
    pub(super) fn with_features<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        if self.0 != Kernel::Portable {
            // SAFETY: the CPU runs the kernel, and either of the others needs AVX2.
            return unsafe { x86::with_avx2(work) };
        }
        work()
    }

    /// Ranks the keys of `pairs`. `memory` has room for them and for a block more.
    #[inline(always)]
    pub(super) fn rank_pairs<'w, K: RadixKey, V>(
        self,
        pairs: &[(K, V)],
        memory: &mut [MaybeUninit<u64>],
        words: &'w mut Words,
    ) -> Ranking<'w> {
        #[cfg(all(
            target_arch = "aarch64",
            target_feature = "neon",
            target_endian = "little"
        ))]
        if self.0 == Kernel::Neon {
            return neon::rank_pairs(pairs, memory, words);
        }
        let keys = self.with_features(
            #[inline(always)]
            move || copy_keys(pairs, memory),
        );
        self.rank(keys, pairs.len(), words)
    }

    /// Ranks the first `len` of `keys`, which are padded to whole blocks with one of those.
    fn rank<'w>(self, keys: &[u64], len: usize, words: &'w mut Words) -> Ranking<'w> {
        assert!(len <= MAX_LEAF && keys.len() == len.next_multiple_of(KEY_BLOCK));
        let varying = || varying_bits(keys);
        match self.0 {
            // Up to 64 keys would leave half of the smallest AVX-512 network empty.
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            // SAFETY: a `Cpu` holds only a kernel that the CPU runs.
            Kernel::Avx512 if len > 64 => unsafe { x86::rank_avx512(keys, len, words) },
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            // SAFETY: as above, and either kernel needs AVX2.
            Kernel::Avx2 | Kernel::Avx512 => unsafe { x86::rank_avx2(keys, len, words) },
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            // SAFETY: the target has these vectors.
            Kernel::Simd128 => unsafe { rank::<simd128::Simd128>(keys, len, varying(), words) },
            // SAFETY: every CPU runs it.
            _ => unsafe { rank::<portable::Portable>(keys, len, varying(), words) },
        }
    }
}

/// The keys of `pairs`, padded to whole blocks with the first.
#[inline(always)]
fn copy_keys<'k, K: RadixKey, V>(
    pairs: &[(K, V)],
    memory: &'k mut [MaybeUninit<u64>],
) -> &'k [u64] {
    let (keys, padding) = memory.split_at_mut(pairs.len());
    init_with(keys, |index| pairs[index].0.into());
    init_with(&mut padding[..KEY_BLOCK], |_| pairs[0].0.into());
    // SAFETY: the keys and a whole block after them were just written.
    unsafe { assume_init(&memory[..pairs.len().next_multiple_of(KEY_BLOCK)]) }
}
