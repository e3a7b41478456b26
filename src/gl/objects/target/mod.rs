//! Targets: what a pass draws to.

mod clear;
mod desc;
mod foreign;
mod image;
mod pool;
mod record;
mod resize;

pub use clear::{Clear, ClearColor, Discard};
pub use desc::{Attachment, Encoding, Target, TargetDesc};
pub use image::TargetImage;
pub(in crate::gl) use pool::Targets;
pub(in crate::gl) use record::{Attached, TargetRecord, texture_of};
