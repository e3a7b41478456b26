//! A world of objects that is kept between frames, so that a frame does not record, sort or copy
//! what has not changed.
//!
//! You insert and edit objects, and each frame the [`World`] records their draws into an ordinary
//! buffer. Only changed data is uploaded. A backend's `create_world` creates one, and [the
//! manual](crate::manual::world) has an example.
//!
//! # How it works
//!
//! An object is listed in two orders, neither of which a frame has to sort.
//!
//! - A *group* holds up to 64 bounding spheres that lie close together, and has a sphere around
//!   them all. Culling tests the groups, and then the objects of those that a view's edge cuts.
//! - A *bin* holds the objects that have the same mesh, material and mask, in the order of their
//!   insertion. Each object has a *position* there.
//!
//! For each view, culling sets a bit at the position of each visible object. Reading the bits bin by
//! bin then gives the instanced draws, and an index of four bytes for each instance.

mod bins;
mod changes;
mod commands;
mod cull;
mod edit;
mod error;
mod gather;
mod group;
mod groups;
mod jobs;
mod levels;
mod marks;
mod morton;
mod object;
mod order;
mod paged;
mod record;
mod records;

mod update;
mod view;

#[doc(hidden)]
pub use changes::{ChangeQueue, ChangeSet, Version};
pub use commands::{DrawObject, DrawObjects, ObjectBatch, UploadRows};
pub use edit::World;
pub use error::WorldError;
pub use jobs::WorldBinder;
pub use levels::DetailLevels;
pub use object::{Object, ViewMask};
pub use records::{ObjectHandle, ObjectIndex};
pub use update::{ObjectMut, WorldPart};
pub use view::WorldView;
