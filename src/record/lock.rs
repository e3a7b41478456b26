//! A lane as a store holds it.

use core::mem;

use spin::mutex::SpinMutex;

use super::Recorder;
use super::lane::Lane;

/// A lane, on cache lines of its own. Its mutex is only ever tried, never waited for.
#[repr(align(128))]
pub(super) struct LaneLock<F>(pub(super) SpinMutex<Lane<F>>);

impl<F> LaneLock<F> {
    #[inline(always)]
    pub(super) fn lane(&mut self) -> &mut Lane<F> {
        self.0.get_mut()
    }

    #[inline(always)]
    pub(super) fn recorder<K>(&mut self) -> Recorder<'_, K, F> {
        Recorder::new(self.lane())
    }

    /// Takes the lane back from a checked-out recorder that was leaked.
    pub(super) fn unlock(&mut self) {
        if self.0.is_locked() {
            let placeholder = Lane::new(0, self.lane().epoch, 0);
            self.0 = SpinMutex::new(mem::replace(self.lane(), placeholder));
        }
    }
}
