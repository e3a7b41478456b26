//! Packets with two slices behind their command, such as vertices and indices.
//!
//! To the rest of the module such a packet is a command with trailing bytes, so it is measured and
//! copied like any other.

use core::alloc::Layout;
use core::any::type_name;
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ptr::NonNull;
use core::slice;

use super::packet::{PacketType, RawPacket, Trailer, WithTrailer};
use super::{ContextFamily, SlicePairCommand};

/// The items of a packet's trailer. Padding lies between the slices, and maybe within their items.
pub(super) type TrailerByte = MaybeUninit<u8>;

/// A command and the lengths of its slices.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct PairHead<C, A, B> {
    lens: [usize; 2],
    command: C,
    /// These align the packet, and so the start of its trailer, for both slices.
    alignment: ([A; 0], [B; 0]),
}

impl<C, A, B> PairHead<C, A, B> {
    #[inline(always)]
    pub(super) fn new(command: C, lens: [usize; 2]) -> Self {
        Self {
            lens,
            command,
            alignment: ([], []),
        }
    }

    /// The bytes of both slices, unless they are too many to exist.
    #[inline(always)]
    pub(super) fn trailer_len(&self) -> Option<usize> {
        let first = size_of::<A>().checked_mul(self.lens[0])?;
        let second = size_of::<B>().checked_mul(self.lens[1])?;
        (first.checked_next_multiple_of(align_of::<B>())?).checked_add(second)
    }

    /// Where the slices start.
    ///
    /// # Safety
    /// `trailer` is that of a packet with this head, and is [`trailer_len`](Self::trailer_len) long.
    #[inline(always)]
    pub(super) unsafe fn starts(&self, trailer: NonNull<TrailerByte>) -> (NonNull<A>, NonNull<B>) {
        let offset = (size_of::<A>() * self.lens[0]).next_multiple_of(align_of::<B>());
        // SAFETY: the offset is a part of the trailer's length.
        (trailer.cast(), unsafe { trailer.add(offset) }.cast())
    }
}

/// The contents of one slice, before they are written.
///
/// # Safety
/// `len` always gives the same number, and `write` writes that many items unless it panics.
pub(super) unsafe trait SliceSource<T> {
    fn len(&self) -> usize;

    /// # Safety
    /// `place` is unused and aligned memory for `len` items.
    unsafe fn write(self, place: NonNull<T>);
}

// SAFETY: the whole slice is copied.
unsafe impl<T: Copy> SliceSource<T> for &[T] {
    #[inline(always)]
    fn len(&self) -> usize {
        <[T]>::len(self)
    }

    #[inline(always)]
    unsafe fn write(self, place: NonNull<T>) {
        // SAFETY: the caller's promise, by which the two do not overlap.
        unsafe { (place.as_ptr()).copy_from_nonoverlapping(self.as_ptr(), <[T]>::len(self)) }
    }
}

// SAFETY: an item is written for each number below the length.
unsafe impl<T, Item: FnMut(usize) -> T> SliceSource<T> for (usize, Item) {
    #[inline(always)]
    fn len(&self) -> usize {
        self.0
    }

    #[inline(always)]
    unsafe fn write(self, place: NonNull<T>) {
        let (len, mut item) = self;
        for index in 0..len {
            // SAFETY: the caller guarantees it.
            unsafe { place.add(index).write(item(index)) };
        }
    }
}

/// The dispatch tables, one for each context family, command and pair of item types.
pub(super) struct PairPacketTypes<F, C, A, B>(PhantomData<(F, C, A, B)>);

impl<F, C, A, B> PairPacketTypes<F, C, A, B>
where
    F: ContextFamily,
    C: for<'a> SlicePairCommand<F::Context<'a>, A, B>,
{
    pub(super) const TABLE: &'static PacketType = &PacketType {
        execute: Self::execute,
        follow: None,
        instance: None,
        type_name: type_name::<C>,
        trailer: Trailer::Items,
        uses_only_context: <C as SlicePairCommand<F::Context<'static>, A, B>>::USES_ONLY_CONTEXT,
        head: Layout::new::<WithTrailer<PairHead<C, A, B>, TrailerByte>>(),
        item_size: size_of::<TrailerByte>(),
    };

    /// # Safety
    /// The packet is live and has this table, and `context` is one of `F`.
    unsafe fn execute(packet: RawPacket, context: NonNull<()>) {
        // SAFETY: this table is stored only in a packet with this head, behind which both slices
        // were written. `C` accepts the context whatever its lifetime.
        unsafe {
            let head = packet.leading_command::<PairHead<C, A, B>, TrailerByte>();
            let trailer = packet.items::<PairHead<C, A, B>, TrailerByte>();
            let (first, second) = head.starts(NonNull::from(trailer).cast());
            head.command.execute_slices(
                slice::from_raw_parts(first.as_ptr(), head.lens[0]),
                slice::from_raw_parts(second.as_ptr(), head.lens[1]),
                context.cast::<F::Context<'_>>().as_mut(),
            );
        }
    }
}
