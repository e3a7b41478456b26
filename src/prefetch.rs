//! Asking for memory before it is needed. No address here need be valid.

pub(crate) const LINE_BYTES: usize = 64;
pub(crate) const PAGE_BYTES: usize = 4096;

/// The cache that memory is fetched into.
#[derive(Clone, Copy)]
pub(crate) enum Cache {
    /// The first level. Fetching into it does nothing except on x86-64.
    L1,
    /// The second level, which can have more misses under way than the first. Where packets come
    /// from main memory, that halves the time of a submit.
    L2,
}

impl Cache {
    /// Starts fetching the line at an address.
    #[inline(always)]
    pub(crate) fn prefetch(self, _address: *const u8) {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
        // SAFETY: the target has SSE, and a prefetch never faults.
        unsafe {
            use core::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
            match self {
                Self::L1 => _mm_prefetch::<_MM_HINT_T0>(_address.cast()),
                Self::L2 => _mm_prefetch::<_MM_HINT_T1>(_address.cast()),
            }
        }
        #[cfg(all(target_arch = "aarch64", not(miri)))]
        if let Self::L2 = self {
            // SAFETY: a prefetch never faults, and changes no register or memory.
            unsafe {
                core::arch::asm!("prfm pldl2keep, [{}]", in(reg) _address, options(nostack, readonly, preserves_flags));
            }
        }
    }

    /// Starts fetching every line of an object that is aligned to a word.
    #[inline(always)]
    pub(crate) fn prefetch_object(self, start: *const u8, bytes: usize) {
        self.prefetch_lines(start, bytes);
        if (bytes - 1) % LINE_BYTES >= size_of::<usize>() {
            self.prefetch(start.wrapping_add(bytes - 1));
        }
    }

    /// Starts fetching `bytes` from `start` on, a line at a time.
    #[inline(always)]
    pub(crate) fn prefetch_lines(self, start: *const u8, bytes: usize) {
        for line in (0..bytes).step_by(LINE_BYTES) {
            self.prefetch(start.wrapping_add(line));
        }
    }
}
