//! The run-time choice of an instruction set.
//!
//! A task comes in, and runs with a set that this processor was found to have. No other file may
//! start one, which is what makes the sets' operations safe.

#[cfg(all(
    target_arch = "aarch64",
    target_feature = "neon",
    target_endian = "little"
))]
use super::neon;
use super::ops::SimdTask;
use super::portable;
#[cfg(target_arch = "x86_64")]
use super::{avx2, avx512};

/// The vector instructions that the rasteriser uses. The picture is the same with each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum InstructionSet {
    /// Whatever the compiler makes of plain Rust for the build's target. Runs everywhere.
    Portable,
    /// x86-64 with AVX2.
    Avx2,
    /// x86-64 with AVX-512 F, BW, DQ and VL.
    Avx512,
    /// 64-bit ARM with NEON.
    Neon,
}

impl InstructionSet {
    /// Those that this processor runs, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [Self::Portable, Self::Avx2, Self::Avx512, Self::Neon]
            .into_iter()
            .filter(|set| set.is_available())
    }

    fn is_available(self) -> bool {
        match self {
            Self::Portable => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => avx2::is_available(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => avx512::is_available(),
            #[cfg(not(target_arch = "x86_64"))]
            Self::Avx2 | Self::Avx512 => false,
            Self::Neon => cfg!(all(
                target_arch = "aarch64",
                target_feature = "neon",
                target_endian = "little"
            )),
        }
    }
}

/// An instruction set that this processor is known to support.
#[derive(Clone, Copy, Debug)]
pub struct Cpu(InstructionSet);

impl Cpu {
    pub fn new(set: InstructionSet) -> Option<Self> {
        set.is_available().then_some(Self(set))
    }

    pub fn best() -> Self {
        let best = InstructionSet::available().last();
        Self(best.unwrap_or(InstructionSet::Portable))
    }

    pub fn instruction_set(self) -> InstructionSet {
        self.0
    }

    pub fn run(self, kernel: impl SimdTask) {
        match self.0 {
            // SAFETY: a `Cpu` is only made from an instruction set that was detected.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => unsafe { avx2::run(kernel) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => unsafe { avx512::run(kernel) },
            #[cfg(all(
                target_arch = "aarch64",
                target_feature = "neon",
                target_endian = "little"
            ))]
            InstructionSet::Neon => neon::run(kernel),
            _ => portable::run(kernel),
        }
    }
}
