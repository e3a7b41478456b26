//! What a packet looks like in memory, and how it is written, run and copied.

use core::alloc::Layout;
use core::mem::offset_of;
use core::ptr::NonNull;
use core::slice;

use super::origin::Origin;
use crate::batch::{InstanceSink, InstanceType};

/// No more of a packet than this is prefetched. The hardware follows a longer one by itself.
pub(super) const PREFETCH_BYTES: usize = 128;

/// What follows a packet's command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trailer {
    None,
    /// A slice of the user's data.
    Items,
    /// The packets of a chain. None of them has links of its own.
    Links,
    /// One link, to a shared packet in another lane. That packet is not an alias.
    Alias,
}

/// The dispatch table of one type of packet.
#[derive(Debug)]
pub(super) struct PacketType {
    /// Takes the packet, and a `&mut F::Context<'_>` of the family it was written for.
    pub(super) execute: unsafe fn(RawPacket, NonNull<()>),
    /// Runs followers, and takes the same context.
    pub(super) follow: Option<unsafe fn(&Upcoming<'_>, NonNull<()>) -> usize>,
    /// For a command that has an `INSTANCE`.
    pub(super) instance: Option<InstanceFunctions>,
    pub(super) type_name: fn() -> &'static str,
    pub(super) trailer: Trailer,
    /// See `Command::USES_ONLY_CONTEXT`.
    pub(super) uses_only_context: bool,
    /// The layout of the packet without its trailing items.
    pub(super) head: Layout,
    pub(super) item_size: usize,
}

/// Both functions take live packets whose dispatch table is the one that holds them.
#[derive(Clone, Copy, Debug)]
pub(super) struct InstanceFunctions {
    pub(super) instance_type: unsafe fn(RawPacket) -> Option<InstanceType>,
    pub(super) gather: unsafe fn(&Upcoming<'_>, InstanceSink<'_>) -> usize,
}

/// The entries after a command that has just run. The first `len` need the material that is bound.
#[derive(Clone, Copy)]
pub(super) struct Upcoming<'a> {
    pub(super) entries: &'a [Entry],
    pub(super) len: usize,
    /// The position of the first of them in its submit.
    pub(super) index: usize,
    /// The table of the command that has run.
    pub(super) dispatch: &'static PacketType,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Header {
    pub(super) dispatch: &'static PacketType,
    pub(super) origin: Origin,
}

#[cfg(not(feature = "labels"))]
const _: () = assert!(size_of::<Header>() == size_of::<usize>());

/// A packet with nothing behind its command.
#[repr(C)]
pub(super) struct Plain<C> {
    header: Header,
    command: C,
}

/// A packet with `len` items behind its command. `len` is at the same place for every `C` and `T`.
#[repr(C)]
pub(super) struct WithTrailer<C, T> {
    header: Header,
    len: usize,
    command: C,
    items: [T; 0],
}

impl<C, T> WithTrailer<C, T> {
    /// The layout of a packet with `len` items, unless it is too large to exist.
    #[inline]
    pub(super) fn layout(len: usize) -> Option<Layout> {
        let size = size_of::<T>()
            .checked_mul(len)?
            .checked_add(size_of::<Self>())?;
        Layout::from_size_align(size, align_of::<Self>()).ok()
    }
}

pub(super) static CHAIN: PacketType = linking(Trailer::Links, false);
pub(super) static CONTEXT_ONLY_CHAIN: PacketType = linking(Trailer::Links, true);
pub(super) static ALIAS: PacketType = linking(Trailer::Alias, false);

/// The table of a `WithTrailer<(), RawPacket>`, which runs its links in turn.
const fn linking(trailer: Trailer, uses_only_context: bool) -> PacketType {
    PacketType {
        execute: |packet, context| {
            // SAFETY: links live as long as the packet, and were written for the same family.
            unsafe {
                for &link in packet.items::<(), RawPacket>() {
                    link.execute(context);
                }
            }
        },
        follow: None,
        instance: None,
        type_name: || "chain",
        trailer,
        uses_only_context,
        head: Layout::new::<WithTrailer<(), RawPacket>>(),
        item_size: size_of::<RawPacket>(),
    }
}

/// A key's bits, and the packet to run for it.
pub(super) type Entry = (u64, RawPacket);

/// The address of a packet. It is *live* while the arena that holds it has not been reset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct RawPacket(NonNull<Header>);

// SAFETY: packets are immutable, and hold only `Send + Sync` commands and items.
unsafe impl Send for RawPacket {}
// SAFETY: as above.
unsafe impl Sync for RawPacket {}

impl RawPacket {
    /// An address that no packet has.
    pub(super) const NONE: Self = Self(NonNull::dangling());

    /// # Safety
    /// `place` is unused memory with the layout of `Plain<C>`, and the header's table is one for that.
    #[inline(always)]
    pub(super) unsafe fn write_plain<C>(place: NonNull<u8>, header: Header, command: C) -> Self {
        // SAFETY: the caller guarantees it.
        unsafe { place.cast().write(Plain { header, command }) };
        Self(place.cast())
    }

    /// Writes all but the items, and returns where those go.
    ///
    /// # Safety
    /// `place` is unused memory with the layout `WithTrailer::<C, T>::layout(len)`, and the header's
    /// table is one for a `WithTrailer<C, T>`. The packet is not live until all items are written.
    #[inline(always)]
    pub(super) unsafe fn write_head<C, T>(
        place: NonNull<u8>,
        header: Header,
        command: C,
        len: usize,
    ) -> (Self, NonNull<T>) {
        // SAFETY: the caller guarantees it. The items start where the head ends.
        unsafe {
            place.cast().write(WithTrailer::<C, T> {
                header,
                len,
                command,
                items: [],
            });
            (
                Self(place.cast()),
                place.add(size_of::<WithTrailer<C, T>>()).cast(),
            )
        }
    }

    #[inline(always)]
    pub(super) fn as_ptr(self) -> *const u8 {
        self.0.as_ptr().cast()
    }

    /// # Safety
    /// The packet is live, and `context` is one of the family that it was written for.
    #[inline(always)]
    pub(super) unsafe fn execute(self, context: NonNull<()>) {
        // SAFETY: the caller's promise is what the table's function needs.
        unsafe { (self.header().dispatch.execute)(self, context) }
    }

    /// # Safety
    /// The packet is live.
    #[inline(always)]
    pub(super) unsafe fn header(self) -> Header {
        // SAFETY: every packet starts with a header.
        unsafe { self.0.read() }
    }

    /// # Safety
    /// The packet is a `Plain<C>`, live for `'a`.
    #[inline(always)]
    pub(super) unsafe fn command<'a, C>(self) -> &'a C {
        // SAFETY: the caller guarantees it.
        unsafe { &self.0.cast::<Plain<C>>().as_ref().command }
    }

    /// # Safety
    /// The packet is a `WithTrailer<C, T>`, live for `'a`.
    #[inline(always)]
    pub(super) unsafe fn leading_command<'a, C, T: 'a>(self) -> &'a C {
        // SAFETY: the caller guarantees it.
        unsafe { &self.0.cast::<WithTrailer<C, T>>().as_ref().command }
    }

    /// The packet that an alias stands for; otherwise this one.
    ///
    /// # Safety
    /// The packet is live.
    #[inline(always)]
    pub(super) unsafe fn resolved(self) -> Self {
        // SAFETY: an alias is a `WithTrailer<(), RawPacket>` with one item.
        unsafe {
            match self.header().dispatch.trailer {
                Trailer::Alias => self.0.cast::<WithTrailer<(), Self>>().add(1).cast().read(),
                _ => self,
            }
        }
    }

    /// The packets of a chain, or `None` if this is not one.
    ///
    /// # Safety
    /// The packet is live for `'a`.
    pub(super) unsafe fn links<'a>(self) -> Option<&'a [Self]> {
        // SAFETY: a chain is a `WithTrailer<(), RawPacket>`.
        unsafe {
            (self.header().dispatch.trailer == Trailer::Links).then(|| self.items::<(), Self>())
        }
    }

    /// The layout that the packet was allocated with.
    ///
    /// # Safety
    /// The packet is live.
    pub(super) unsafe fn layout(self) -> Layout {
        // SAFETY: a packet with a trailer is a `WithTrailer`. The sum was a valid layout when the
        // packet was written.
        unsafe {
            let dispatch = self.header().dispatch;
            let len = if dispatch.trailer == Trailer::None {
                0
            } else {
                self.len()
            };
            let size = dispatch.head.size() + len * dispatch.item_size;
            Layout::from_size_align_unchecked(size, dispatch.head.align())
        }
    }

    /// A copy of the packet. The copy of a chain links to the same packets.
    ///
    /// # Safety
    /// The packet is live, and `place` is unused memory with its layout.
    pub(super) unsafe fn copy_to(self, place: NonNull<u8>) -> Self {
        // SAFETY: the caller guarantees it. Packets are `Copy` data, and an untyped copy keeps
        // padding uninitialised and pointers' provenance whole.
        unsafe { place.copy_from_nonoverlapping(self.0.cast(), self.layout().size()) };
        Self(place.cast())
    }

    /// Points link number `index` of a chain at another packet.
    ///
    /// # Safety
    /// The packet is a live chain with more than `index` links, and nothing else refers to it.
    pub(super) unsafe fn relink(self, index: usize, link: Self) {
        // SAFETY: the caller guarantees it.
        unsafe {
            self.0
                .cast::<WithTrailer<(), Self>>()
                .add(1)
                .cast::<Self>()
                .add(index)
                .write(link)
        }
    }

    /// # Safety
    /// The packet is a live `WithTrailer`.
    #[inline(always)]
    unsafe fn len(self) -> usize {
        // SAFETY: `repr(C)` puts `len` at the same offset whatever follows it.
        unsafe {
            self.0
                .byte_add(offset_of!(WithTrailer<(), ()>, len))
                .cast()
                .read()
        }
    }

    /// # Safety
    /// The packet is a `WithTrailer<C, T>`, live for `'a`.
    #[inline(always)]
    pub(super) unsafe fn items<'a, C, T>(self) -> &'a [T] {
        // SAFETY: `len` items were written behind the head, whose size is a multiple of their
        // alignment. The pointer comes from the allocation, not from a reference to the head.
        unsafe {
            slice::from_raw_parts(
                self.0.cast::<WithTrailer<C, T>>().add(1).cast().as_ptr(),
                self.len(),
            )
        }
    }
}
