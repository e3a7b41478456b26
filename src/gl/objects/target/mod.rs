//! Targets: what a pass draws to.

mod clear;
mod depth_contents;
mod desc;
mod foreign;
mod image;
mod pool;
mod record;
mod resize;
mod thumbnail;

pub use clear::{Clear, ClearColor, Discard};
pub use desc::{Attachment, Encoding, Target, TargetDesc};
pub use image::TargetImage;
pub(in crate::gl) use pool::Targets;
pub(in crate::gl) use record::{Attached, DepthContents, TargetRecord, texture_of};
