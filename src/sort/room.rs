//! Memory that pairs are read from or written to, initialised or not.

use alloc::vec::Vec;
use core::mem::MaybeUninit;
use core::{ptr, slice};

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
    // There the compiler copies memory eight bytes at a time.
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
pub(super) struct PairRoom<'a, T>(&'a mut [MaybeUninit<T>]);

impl<'a, T: Copy> PairRoom<'a, T> {
    pub(super) fn fresh(slots: &'a mut [MaybeUninit<T>]) -> Self {
        Self(slots)
    }

    pub(super) fn over(pairs: &'a mut [T]) -> Self {
        // SAFETY: the layouts are the same, and no safe method writes anything but a valid `T`.
        Self(unsafe { &mut *(ptr::from_mut(pairs) as *mut [MaybeUninit<T>]) })
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// The first `len` slots, if there are as many.
    pub(super) fn first(&mut self, len: usize) -> Option<PairRoom<'_, T>> {
        self.0.get_mut(..len).map(PairRoom)
    }

    /// Copies `pairs` to the start, and returns the copy.
    pub(super) fn hold(&mut self, pairs: &[T]) -> &mut [T] {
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

/// Spare memory in which counting notes the bucket of each pair, so that scattering need not work
/// it out again. There may be too little, or none: the pairs past its end are worked out twice.
pub(super) type Notes = [MaybeUninit<u16>];

/// Lends `spare` memory for values of another type, such as notes.
pub(super) fn lend_as<T: Copy, U>(spare: &mut [MaybeUninit<T>]) -> &mut [MaybeUninit<U>] {
    // SAFETY: any bytes are valid as either type.
    unsafe { spare.align_to_mut().1 }
}

/// Pairs to be distributed.
///
/// # Safety
///
/// Every call gives the same pairs, and the same notes as they were left.
pub(super) unsafe trait Source<T>: AsRef<[T]> {
    fn with_notes(&mut self) -> (&[T], &mut Notes);
}

// SAFETY: nothing here changes the vector's length, items or spare capacity.
unsafe impl<T: Copy> Source<T> for Vec<T> {
    fn with_notes(&mut self) -> (&[T], &mut Notes) {
        let (pairs, spare) = split_at_spare(self);
        (pairs, lend_as(spare))
    }
}

/// A slice, with any notes of its own.
pub(super) struct Noted<'a, T>(pub(super) &'a [T], pub(super) &'a mut Notes);

impl<T> AsRef<[T]> for Noted<'_, T> {
    fn as_ref(&self) -> &[T] {
        self.0
    }
}

// SAFETY: it only hands out its two fields.
unsafe impl<T> Source<T> for Noted<'_, T> {
    fn with_notes(&mut self) -> (&[T], &mut Notes) {
        (self.0, self.1)
    }
}

/// The items of `list` and its spare capacity, at once.
pub(super) fn split_at_spare<T>(list: &mut Vec<T>) -> (&mut [T], &mut [MaybeUninit<T>]) {
    let (len, spare, start) = (list.len(), list.capacity() - list.len(), list.as_mut_ptr());
    // SAFETY: the two are disjoint parts of the vector's memory, which stays borrowed.
    unsafe {
        (
            slice::from_raw_parts_mut(start, len),
            slice::from_raw_parts_mut(start.add(len).cast(), spare),
        )
    }
}
