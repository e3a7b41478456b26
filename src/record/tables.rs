//! How packets of the user's types are run.

use core::alloc::Layout;
use core::any::type_name;
use core::marker::PhantomData;

use super::packet::{PacketType, Plain, Trailed, Trailer};
use super::{Command, ContextFamily, Followers, SliceCommand};

/// The dispatch tables, one for each context family, command and item type.
pub(super) struct PacketTypes<F, C = (), T = ()>(PhantomData<(F, C, T)>);

impl<F: ContextFamily, C: for<'a> Command<F::Context<'a>>> PacketTypes<F, C> {
    pub(super) const PLAIN: &'static PacketType = &PacketType {
        execute: |packet, context| {
            // SAFETY: this table is stored only in a `Plain<C>`, and `Packet::execute`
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

impl<F: ContextFamily, C: for<'a> SliceCommand<F::Context<'a>, T>, T> PacketTypes<F, C, T> {
    pub(super) const SLICE: &'static PacketType = &PacketType {
        execute: |packet, context| {
            // SAFETY: this table is stored only in a `Trailed<C, T>`, and `Packet::execute`
            // passes the context of `F`. `C` accepts it whatever its lifetime.
            unsafe {
                let command = packet.leading_command::<C, T>();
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
