//! Digits that one instruction reads, on x86-64 CPUs where that is quick.

use core::arch::x86_64::{__cpuid, _pext_u64, CpuidResult};
use core::sync::atomic::{AtomicU8, Ordering};

use super::RadixKey;
use super::kernel::{Cpu, Kernel};
use super::lsd_digit::LsdDigit;

/// Zen 3. Earlier CPUs of AMD's take several cycles for each bit.
const FIRST_QUICK_FAMILY: u32 = 0x19;

/// The bits of a key that a mask names, packed. There is one only if the CPU has BMI2.
#[derive(Clone, Copy)]
pub(super) struct Pext(u64);

impl Pext {
    /// Digits with these masks, if this CPU reads them quickly.
    pub(super) fn of<const N: usize>(cpu: Cpu, masks: [u64; N]) -> Option<[Self; N]> {
        let has_bmi2 = matches!(cpu.kernel(), Kernel::Avx2 | Kernel::Avx512);
        (has_bmi2 && is_quick()).then(|| masks.map(Self))
    }
}

// SAFETY: it reads only its arguments, and gives no more bits than the mask has.
unsafe impl LsdDigit for Pext {
    fn values(self) -> usize {
        1_usize
            .checked_shl(self.0.count_ones())
            .expect("a digit is narrow")
    }

    #[inline(always)]
    fn of<K: RadixKey>(self, &key: &K) -> usize {
        // SAFETY: the CPU has BMI2.
        unsafe { _pext_u64(key.into(), self.0) as usize }
    }
}

/// It asks the CPU only once, since that is slow in a virtual machine.
fn is_quick() -> bool {
    const UNKNOWN: u8 = 2;
    static ANSWER: AtomicU8 = AtomicU8::new(UNKNOWN);
    if ANSWER.load(Ordering::Relaxed) == UNKNOWN && !cfg!(any(miri, target_env = "sgx")) {
        #[allow(unused_unsafe)] // Newer compilers call it safe.
        // SAFETY: every x86-64 has the instruction, and these two leaves.
        let [maker, model] = [0, 1].map(|leaf| unsafe { __cpuid(leaf) });
        ANSWER.store(is_quick_on(maker, model.eax).into(), Ordering::Relaxed);
    }
    ANSWER.load(Ordering::Relaxed) == 1
}

fn is_quick_on(CpuidResult { ebx, ecx, edx, .. }: CpuidResult, signature: u32) -> bool {
    let family = (signature >> 8 & 0xF) + (signature >> 20 & 0xFF);
    match [ebx, edx, ecx].map(u32::to_le_bytes).as_flattened() {
        b"GenuineIntel" => true,
        b"AuthenticAMD" => family >= FIRST_QUICK_FAMILY,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sort::{fields::Fields, squeeze::Squeeze};

    #[test]
    fn only_intel_and_amd_from_zen_3_on_are_quick() {
        let (zen_2, zen_3, zen_5, haswell) = (0x0083_0F10, 0x00A0_0F11, 0x00B0_0F21, 0x0003_06C3);
        for (name, signature, expected) in [
            (b"AuthenticAMD", zen_2, false),
            (b"AuthenticAMD", zen_3, true),
            (b"AuthenticAMD", zen_5, true),
            (b"GenuineIntel", haswell, true),
            (b"HygonGenuine", zen_3, false),
        ] {
            let [ebx, edx, ecx] =
                [0, 1, 2].map(|word| u32::from_le_bytes(name.as_chunks().0[word]));
            let maker = CpuidResult {
                eax: 0,
                ebx,
                ecx,
                edx,
            };
            assert_eq!(is_quick_on(maker, signature), expected, "{signature:#x}");
        }
    }

    #[test]
    fn the_mask_of_a_digit_names_the_bits_that_it_packs() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let runs = (0..rng.u32(1..6)).map(|_| ((1_u64 << rng.u32(1..9)) - 1) << rng.u32(..64));
            let (varying, key) = (runs.fold(0, |all, run| all | run), rng.u64(..));
            let pack = |mask: u64| {
                let bits = (0..u64::BITS).rev().filter(|bit| mask >> bit & 1 == 1);
                let packed = bits.fold(0, |all, bit| all << 1 | key >> bit & 1);
                (Pext(mask).values(), packed as usize)
            };
            let (fields, squeeze) = (Fields::<2>::new(varying, 11), Squeeze::new(varying, 11));
            assert_eq!(pack(fields.mask()), (fields.values(), fields.of(&key)));
            assert_eq!(pack(squeeze.mask()), (squeeze.values(), squeeze.of(&key)));
        }
    }
}
