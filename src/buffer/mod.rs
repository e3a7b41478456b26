//! The command buffer, and what happens between its sorted keys and a backend.

mod binder;
mod command_buffer;
mod decoder;
mod inspect;
mod retained;
mod sorted;
mod submit;

pub use binder::{Binder, NoBinder, Passes};
pub use command_buffer::{CommandBuffer, PlainBuffer};
pub(crate) use decoder::same_material;
pub use decoder::{Decoder, DrawDecoder, NoMaterials};
pub use inspect::{CommandInfo, FramePage, Listing};
pub use retained::RetainedBuffer;
pub use sorted::SortedFrame;
pub use submit::{SubmitError, SubmitStats};
#[cfg(feature = "gl")]
pub(crate) use {sorted::bit_range, submit::Replay};
