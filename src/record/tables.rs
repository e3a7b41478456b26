//! How packets of the user's types are run.

use core::alloc::Layout;
use core::any::type_name;
use core::marker::PhantomData;

use super::packet::{InstanceFunctions, PacketType, Plain, Trailer, WithTrailer};
use super::{Command, ContextFamily, Followers, SliceCommand, instance_of};
use crate::batch::gather;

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
            // SAFETY: as above, and `Packet::run_followers` passes live entries with this table.
            Some(_) => Some(|upcoming, context| unsafe {
                let context = context.cast::<F::Context<'_>>().as_mut();
                C::FOLLOW.map_or(0, |follow| follow(Followers::new(*upcoming), context))
            }),
            None => None,
        },
        instance: match <C as Command<F::Context<'static>>>::INSTANCE {
            Some(_) => Some(InstanceFunctions {
                instance_type: |packet| {
                    // SAFETY: the packet is live, and this table is stored only in a `Plain<C>`.
                    instance_of::<F::Context<'static>, C>(unsafe { packet.command() }).instance_type
                },
                gather: |upcoming, sink| {
                    // SAFETY: as above, for each entry that has the dispatch table of `upcoming`.
                    gather::<F::Context<'static>, C>(&unsafe { Followers::new(*upcoming) }, sink)
                },
            }),
            None => None,
        },
        type_name: type_name::<C>,
        trailer: Trailer::None,
        uses_only_context: <C as Command<F::Context<'static>>>::USES_ONLY_CONTEXT,
        head: Layout::new::<Plain<C>>(),
        item_size: 0,
    };
}

impl<F: ContextFamily, C: for<'a> SliceCommand<F::Context<'a>, T>, T> PacketTypes<F, C, T> {
    pub(super) const SLICE: &'static PacketType = &PacketType {
        execute: |packet, context| {
            // SAFETY: this table is stored only in a `WithTrailer<C, T>`, and `Packet::execute`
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
        instance: None,
        type_name: type_name::<C>,
        trailer: Trailer::Items,
        uses_only_context: <C as SliceCommand<F::Context<'static>, T>>::USES_ONLY_CONTEXT,
        head: Layout::new::<WithTrailer<C, T>>(),
        item_size: size_of::<T>(),
    };
}
