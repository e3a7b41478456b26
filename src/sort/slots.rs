//! Memory that pairs are read from or written to, initialised or not.

use core::mem::MaybeUninit;
use core::ptr;

/// The slice method `assume_init_ref`, which our oldest Rust lacks.
///
/// # Safety
///
/// Every slot has been written.
#[inline(always)]
pub(super) unsafe fn assume_init<T>(slots: &[MaybeUninit<T>]) -> &[T] {
    // SAFETY: the layouts are the same, and the caller vouches for the values.
    unsafe { &*(ptr::from_ref(slots) as *const [T]) }
}

/// # Safety
///
/// As for [`assume_init`].
#[inline(always)]
pub(super) unsafe fn assume_init_mut<T>(slots: &mut [MaybeUninit<T>]) -> &mut [T] {
    // SAFETY: the layouts are the same, and the caller vouches for the values.
    unsafe { &mut *(ptr::from_mut(slots) as *mut [T]) }
}

/// Copies a pair in one wide move, where an assignment would move key and value apart.
///
/// # Safety
///
/// `slot` is valid for writing a `T`, and is not `pair`.
#[inline(always)]
pub(super) unsafe fn move_pair<T>(pair: &T, slot: *mut T) {
    // For WebAssembly the compiler would otherwise copy memory eight bytes at a time.
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    if size_of::<T>() == 16 {
        type Whole = MaybeUninit<core::arch::wasm32::v128>;
        // SAFETY: the sizes are the same, any bytes are valid, and the caller vouches for `slot`.
        return unsafe {
            let whole = ptr::from_ref(pair).cast::<Whole>().read_unaligned();
            slot.cast::<Whole>().write_unaligned(whole);
        };
    }
    // SAFETY: the caller vouches for `slot`.
    unsafe { ptr::copy_nonoverlapping(pair, slot, 1) };
}

/// Fills `slots` with `item(index)`, in order.
#[inline(always)]
pub(super) fn init_with<T>(
    slots: &mut [MaybeUninit<T>],
    mut item: impl FnMut(usize) -> T,
) -> &mut [T] {
    for (index, slot) in slots.iter_mut().enumerate() {
        slot.write(item(index));
    }
    // SAFETY: the loop wrote every slot.
    unsafe { assume_init_mut(slots) }
}

/// Memory that pairs are about to be written to. It may hold pairs already, which is why only
/// valid pairs may be written through it.
pub(super) struct Slots<'a, T>(&'a mut [MaybeUninit<T>]);

impl<'a, T: Copy> Slots<'a, T> {
    pub(super) fn uninit(slots: &'a mut [MaybeUninit<T>]) -> Self {
        Self(slots)
    }

    pub(super) fn overwriting(pairs: &'a mut [T]) -> Self {
        // SAFETY: the layouts are the same, and no safe method writes anything but a valid `T`.
        Self(unsafe { &mut *(ptr::from_mut(pairs) as *mut [MaybeUninit<T>]) })
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// Copies the pairs of all `lists` to the start, and returns the copy.
    pub(super) fn concatenate(&mut self, lists: &[impl AsRef<[T]>]) -> &mut [T] {
        let mut len = 0;
        for list in lists {
            len += Slots(&mut self.0[len..]).copy_from(list.as_ref()).len();
        }
        // SAFETY: the copies have filled these slots.
        unsafe { assume_init_mut(&mut self.0[..len]) }
    }

    /// # Safety
    ///
    /// Only valid values of `T` are written to the result.
    pub(super) unsafe fn into_uninit(self) -> &'a mut [MaybeUninit<T>] {
        self.0
    }

    /// Copies `pairs` to the start, and returns the copy.
    pub(super) fn copy_from(&mut self, pairs: &[T]) -> &mut [T] {
        let slots = &mut self.0[..pairs.len()];
        // SAFETY: the slices are of one length and cannot overlap, and the copy fills every slot.
        unsafe {
            ptr::copy_nonoverlapping(pairs.as_ptr(), slots.as_mut_ptr().cast(), pairs.len());
            assume_init_mut(slots)
        }
    }

    pub(super) fn as_mut_ptr(&mut self) -> *mut T {
        self.0.as_mut_ptr().cast()
    }

    /// # Safety
    ///
    /// Every slot has been written.
    pub(super) unsafe fn assume_filled(self) -> &'a mut [T] {
        // SAFETY: the caller vouches for it.
        unsafe { assume_init_mut(self.0) }
    }
}

/// Views `spare` memory as slots for values of another type.
pub(super) fn cast_spare<T: Copy, U>(spare: &mut [MaybeUninit<T>]) -> &mut [MaybeUninit<U>] {
    // SAFETY: any bytes are valid as either type.
    unsafe { spare.align_to_mut().1 }
}
