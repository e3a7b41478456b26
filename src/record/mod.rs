//! Recording, and all the pointer work behind it.
//!
//! A *packet* is a dispatch pointer, a command and any trailing data, in a bump arena. An *entry*
//! is a key and the address of a packet. A *lane* is one recorder's arena and list of entries,
//! and a *store* is all lanes of a buffer with their sorted entries. A *sequence* is a borrowed
//! range of entries in the order that they run in. A command's *followers* are the commands of the
//! same type and material that come straight after it.
//!
//! # The invariant
//!
//! Every entry of a `Store<F>` or `Frozen<F>`, and every link of a chain there, points at a
//! whole packet that was written for the context family `F`, in an arena that the same value
//! owns. A packet is never written again once an entry or a handle points at it. Arenas are reset
//! only together with the entries, and a `Sequence` or `Packet` borrows their owner, so none of this
//! can be broken from outside the module.

mod arena;
mod batcher;
mod chain;
mod command;
mod draw;
mod error;
mod followers;
mod frozen;
mod lane;
mod list;
mod lock;
mod order;
mod origin;
mod packet;
mod recorder;
mod recorders;
mod sequence;
mod shared;
mod site;
mod slice_pair;
mod sorting;
mod store;
mod tables;
mod unsorted_bits;

pub use batcher::Batcher;
pub use chain::Chain;
pub(crate) use command::instance_of;
pub use command::{Command, ContextFamily, Follow, SliceCommand, SlicePairCommand};
pub use draw::Drawable;
pub use error::{RecordError, SortError};
pub use followers::Followers;
pub(crate) use frozen::Frozen;
pub use recorder::Recorder;
pub use recorders::{CheckedOut, Recorders, RecordersIter};
#[cfg(feature = "gl")]
pub(crate) use sequence::Instances;
pub(crate) use sequence::{MaterialEnd, Packet, Remainder, SameMaterial, Sequence};
pub use shared::SharedPacket;
pub use site::Site;
#[cfg(feature = "gl")]
pub(crate) use site::Sites;
pub use store::Stats;
pub(crate) use store::Store;

use packet::Entry;
