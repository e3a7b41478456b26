//! Digits that one instruction reads, on x86-64 CPUs where that is fast.

use core::arch::x86_64::{__cpuid, _pext_u64, CpuidResult};
use core::sync::atomic::{AtomicU8, Ordering};

use super::digit::LsdDigit;
use crate::sort::kernel::{Cpu, Kernel};

/// Zen 3. Earlier AMD CPUs take several cycles for each bit.
const FIRST_FAST_FAMILY: u32 = 0x19;

/// The bits of a key that a mask names, packed. A value of this type exists only if the CPU has
/// BMI2.
#[derive(Clone, Copy)]
pub(super) struct Pext(u64);

impl Pext {
    /// Digits with these masks, if this CPU reads them quickly.
    pub(super) fn for_masks<const N: usize>(cpu: Cpu, masks: [u64; N]) -> Option<[Self; N]> {
        let has_bmi2 = matches!(cpu.kernel(), Kernel::Avx2 | Kernel::Avx512);
        (has_bmi2 && is_fast()).then(|| masks.map(Self))
    }
}

// SAFETY: it reads only its arguments, and gives no more bits than the mask has.
unsafe impl LsdDigit for Pext {
    fn values(self) -> usize {
        (1_usize.checked_shl(self.0.count_ones())).expect("a digit is narrow")
    }

    #[inline(always)]
    fn of(self, key: u64) -> usize {
        // SAFETY: the CPU has BMI2.
        unsafe { _pext_u64(key, self.0) as usize }
    }
}

/// It asks the CPU only once, since that is slow in a virtual machine.
fn is_fast() -> bool {
    const UNKNOWN: u8 = 2;
    static ANSWER: AtomicU8 = AtomicU8::new(UNKNOWN);
    if ANSWER.load(Ordering::Relaxed) == UNKNOWN && !cfg!(any(miri, target_env = "sgx")) {
        #[allow(unused_unsafe)] // Newer compilers call it safe.
        // SAFETY: every x86-64 has the instruction, and these two leaves.
        let [vendor, model] = [0, 1].map(|leaf| unsafe { __cpuid(leaf) });
        ANSWER.store(is_fast_on(vendor, model.eax).into(), Ordering::Relaxed);
    }
    ANSWER.load(Ordering::Relaxed) == 1
}

fn is_fast_on(CpuidResult { ebx, ecx, edx, .. }: CpuidResult, signature: u32) -> bool {
    let family = (signature >> 8 & 0xF) + (signature >> 20 & 0xFF);
    match [ebx, edx, ecx].map(u32::to_le_bytes).as_flattened() {
        b"GenuineIntel" => true,
        b"AuthenticAMD" => family >= FIRST_FAST_FAMILY,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_intel_and_amd_from_zen_3_on_are_fast() {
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
            let vendor = CpuidResult {
                eax: 0,
                ebx,
                ecx,
                edx,
            };
            assert_eq!(is_fast_on(vendor, signature), expected, "{signature:#x}");
        }
    }
}
