//! What a packet looks like in memory, and how it is written, run and copied.

use core::alloc::Layout;
use core::any::{Any, type_name};
use core::marker::PhantomData;
use core::mem::offset_of;
use core::ptr::NonNull;
use core::slice;

use super::followers::{Followers, Queue};
use super::site::Origin;
use super::{Command, ContextFamily, SliceCommand};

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

/// All that is known of one type of packet.
#[derive(Debug)]
pub(super) struct Dispatch {
    /// Takes the packet, and a `&mut F::Context<'_>` of the family it was written for.
    execute: unsafe fn(RawPacket, NonNull<()>),
    /// Takes that context too.
    pub(super) follow: Option<unsafe fn(&Queue<'_>, NonNull<()>) -> usize>,
    pub(super) gather: Option<unsafe fn(&Queue<'_>, &mut dyn Any) -> usize>,
    pub(super) type_name: fn() -> &'static str,
    pub(super) trailer: Trailer,
    /// Whether running it runs no code of the user's.
    pub(super) built_in: bool,
    /// The layout of the packet without its trailing items.
    head: Layout,
    item_size: usize,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Header {
    pub(super) dispatch: &'static Dispatch,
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
pub(super) struct Trailed<C, T> {
    header: Header,
    len: usize,
    command: C,
    items: [T; 0],
}

impl<C, T> Trailed<C, T> {
    /// The layout of a packet with `len` items, unless it is too large to exist.
    #[inline]
    pub(super) fn layout(len: usize) -> Option<Layout> {
        let size = size_of::<T>()
            .checked_mul(len)?
            .checked_add(size_of::<Self>())?;
        Layout::from_size_align(size, align_of::<Self>()).ok()
    }
}

/// The dispatch tables, one for each context family, command and item type.
pub(super) struct Table<F, C = (), T = ()>(PhantomData<(F, C, T)>);

impl<F: ContextFamily, C: for<'a> Command<F::Context<'a>>> Table<F, C> {
    const PLAIN: &'static Dispatch = &Dispatch {
        execute: |packet, context| {
            // SAFETY: only `write_plain::<F, C>` stores this table, and `RawPacket::execute`
            // passes the context of `F`. `C` accepts it whatever its lifetime.
            unsafe {
                packet
                    .command::<C>()
                    .execute(context.cast::<F::Context<'_>>().as_mut());
            }
        },
        follow: match <C as Command<F::Context<'static>>>::FOLLOW {
            // SAFETY: as above, and `Packet::lead` passes live entries with this table.
            Some(_) => Some(|queue, context| unsafe {
                let context = context.cast::<F::Context<'_>>().as_mut();
                C::FOLLOW.map_or(0, |follow| follow(Followers::new(*queue), context))
            }),
            None => None,
        },
        gather: match <C as Command<F::Context<'static>>>::__GATHER {
            Some(_) => Some(|queue, sink| {
                // SAFETY: `Packet::gather` passes live entries with this table.
                let followers = unsafe { Followers::new(*queue) };
                <C as Command<F::Context<'static>>>::__GATHER
                    .map_or(0, |gather| gather(followers, sink))
            }),
            None => None,
        },
        type_name: type_name::<C>,
        trailer: Trailer::None,
        built_in: <C as Command<F::Context<'static>>>::__BUILT_IN,
        head: Layout::new::<Plain<C>>(),
        item_size: 0,
    };
}

impl<F: ContextFamily, C: for<'a> SliceCommand<F::Context<'a>, T>, T> Table<F, C, T> {
    pub(super) const SLICE: &'static Dispatch = &Dispatch {
        execute: |packet, context| {
            // SAFETY: this table is stored only in a `Trailed<C, T>`, and `RawPacket::execute`
            // passes the context of `F`. `C` accepts it whatever its lifetime.
            unsafe {
                let command = &packet.0.cast::<Trailed<C, T>>().as_ref().command;
                command.execute(
                    packet.items::<C, T>(),
                    context.cast::<F::Context<'_>>().as_mut(),
                );
            }
        },
        follow: None,
        gather: None,
        type_name: type_name::<C>,
        trailer: Trailer::Items,
        built_in: <C as SliceCommand<F::Context<'static>, T>>::__BUILT_IN,
        head: Layout::new::<Trailed<C, T>>(),
        item_size: size_of::<T>(),
    };
}

pub(super) static CHAIN: Dispatch = linking(Trailer::Links, false);
pub(super) static BUILT_IN_CHAIN: Dispatch = linking(Trailer::Links, true);
pub(super) static ALIAS: Dispatch = linking(Trailer::Alias, false);

/// The table of a `Trailed<(), RawPacket>`, which runs its links in turn.
const fn linking(trailer: Trailer, built_in: bool) -> Dispatch {
    Dispatch {
        execute: |packet, context| {
            // SAFETY: links live as long as the packet, and were written for the same family.
            unsafe {
                for &link in packet.items::<(), RawPacket>() {
                    (link.header().dispatch.execute)(link, context);
                }
            }
        },
        follow: None,
        gather: None,
        type_name: || "chain",
        trailer,
        built_in,
        head: Layout::new::<Trailed<(), RawPacket>>(),
        item_size: size_of::<RawPacket>(),
    }
}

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
    /// `place` is unused memory with the layout of `Plain<C>`.
    #[inline(always)]
    pub(super) unsafe fn write_plain<F, C>(place: NonNull<u8>, origin: Origin, command: C) -> Self
    where
        F: ContextFamily,
        C: for<'a> Command<F::Context<'a>>,
    {
        let header = Header {
            dispatch: Table::<F, C>::PLAIN,
            origin,
        };
        // SAFETY: the caller's promise.
        unsafe { place.cast().write(Plain { header, command }) };
        Self(place.cast())
    }

    /// Writes all but the items, and returns where those go.
    ///
    /// # Safety
    /// `place` is unused memory with the layout `Trailed::<C, T>::layout(len)`, and the header's
    /// table is one for a `Trailed<C, T>`. The packet is not live until all items are written.
    #[inline(always)]
    pub(super) unsafe fn write_head<C, T>(
        place: NonNull<u8>,
        header: Header,
        command: C,
        len: usize,
    ) -> (Self, NonNull<T>) {
        // SAFETY: the caller's promise. The items start where the head ends.
        unsafe {
            place.cast().write(Trailed::<C, T> {
                header,
                len,
                command,
                items: [],
            });
            (
                Self(place.cast()),
                place.add(size_of::<Trailed<C, T>>()).cast(),
            )
        }
    }

    #[inline(always)]
    pub(super) fn as_ptr(self) -> *const u8 {
        self.0.as_ptr().cast()
    }

    /// # Safety
    /// The packet is live, and was written for `F`.
    #[inline(always)]
    pub(super) unsafe fn execute<F: ContextFamily>(self, context: &mut F::Context<'_>) {
        // SAFETY: the caller's promise is what the table's function needs.
        unsafe { (self.header().dispatch.execute)(self, NonNull::from(context).cast()) }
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
        // SAFETY: the caller's promise.
        unsafe { &self.0.cast::<Plain<C>>().as_ref().command }
    }

    /// The packet that an alias stands for; otherwise this one.
    ///
    /// # Safety
    /// The packet is live.
    #[inline(always)]
    pub(super) unsafe fn resolved(self) -> Self {
        // SAFETY: an alias is a `Trailed<(), RawPacket>` with one item.
        unsafe {
            match self.header().dispatch.trailer {
                Trailer::Alias => self.0.cast::<Trailed<(), Self>>().add(1).cast().read(),
                _ => self,
            }
        }
    }

    /// The packets of a chain, or `None` if this is not one.
    ///
    /// # Safety
    /// The packet is live for `'a`.
    pub(super) unsafe fn links<'a>(self) -> Option<&'a [Self]> {
        // SAFETY: a chain is a `Trailed<(), RawPacket>`.
        unsafe {
            (self.header().dispatch.trailer == Trailer::Links).then(|| self.items::<(), Self>())
        }
    }

    /// The layout that the packet was allocated with.
    ///
    /// # Safety
    /// The packet is live.
    pub(super) unsafe fn layout(self) -> Layout {
        // SAFETY: a packet with a trailer is a `Trailed`. The sum was a valid layout when the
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
        // SAFETY: the caller's promise. Packets are `Copy` data, and an untyped copy keeps
        // padding uninitialised and pointers' provenance whole.
        unsafe { place.copy_from_nonoverlapping(self.0.cast(), self.layout().size()) };
        Self(place.cast())
    }

    /// Points link number `index` of a chain at another packet.
    ///
    /// # Safety
    /// The packet is a live chain with more than `index` links, and nothing else refers to it.
    pub(super) unsafe fn relink(self, index: usize, link: Self) {
        // SAFETY: the caller's promise.
        unsafe {
            self.0
                .cast::<Trailed<(), Self>>()
                .add(1)
                .cast::<Self>()
                .add(index)
                .write(link)
        }
    }

    /// # Safety
    /// The packet is a live `Trailed`.
    #[inline(always)]
    unsafe fn len(self) -> usize {
        // SAFETY: `repr(C)` puts `len` at the same offset whatever follows it.
        unsafe {
            self.0
                .byte_add(offset_of!(Trailed<(), ()>, len))
                .cast()
                .read()
        }
    }

    /// # Safety
    /// The packet is a `Trailed<C, T>`, live for `'a`.
    #[inline(always)]
    unsafe fn items<'a, C, T>(self) -> &'a [T] {
        // SAFETY: `len` items were written behind the head, whose size is a multiple of their
        // alignment. The pointer comes from the allocation, not from a reference to the head.
        unsafe {
            slice::from_raw_parts(
                self.0.cast::<Trailed<C, T>>().add(1).cast().as_ptr(),
                self.len(),
            )
        }
    }
}
