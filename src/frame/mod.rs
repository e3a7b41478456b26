//! Tools for a multithreaded frame: cull once for all views, record in jobs of equal cost, and
//! record the next frame while the current one is submitted.
//!
//! ```
//! use command_buffer::frame::{Frustum, Sphere, View, Visibility};
//! use command_buffer::{Command, PlainBuffer, ViewId};
//!
//! #[derive(Clone, Copy)]
//! struct Draw(usize);
//!
//! impl Command<Vec<usize>> for Draw {
//!     fn execute(&self, drawn: &mut Vec<usize>) {
//!         drawn.push(self.0);
//!     }
//! }
//!
//! // One view sees all that is ahead of the origin, the other what is to its right.
//! let views = [
//!     View::new(ViewId(0), Frustum::from_planes([[0.0, 0.0, 1.0, 0.0]; 6])),
//!     View::new(ViewId(1), Frustum::from_planes([[1.0, 0.0, 0.0, 0.0]; 6])),
//! ];
//! let mut objects = [[5.0, 0.0, 5.0], [-5.0, 0.0, -5.0], [-5.0, 0.0, 5.0]];
//!
//! let mut buffer = PlainBuffer::<u32, Vec<usize>>::new();
//! let mut visibility = Visibility::new();
//! visibility.cull(&views, &objects, |&position| Sphere::new(position, 1.0));
//! visibility.jobs(2, &mut objects, &mut buffer).run(|visit, recorder| {
//!     for view in visit.views {
//!         recorder.add(view.id().0, Draw(visit.index));
//!     }
//! });
//!
//! let mut drawn = Vec::new();
//! buffer.sorted().submit(&mut drawn);
//! assert_eq!(drawn, [0, 2, 0]);
//! ```

mod cull;
mod frustum;
mod jobs;
#[cfg(feature = "std")]
mod ring;
mod view;
mod visibility;

#[cfg(feature = "world")]
pub(crate) use cull::{BLOCK, Block, LaneTest};
pub use frustum::{ClipDepth, Frustum, Sphere};
pub use jobs::{Job, Jobs, Visit};
#[cfg(feature = "std")]
pub use ring::{RecordSide, RingClosed, SubmitSide, Submitting, ring};
pub use view::{View, Views};
pub use visibility::Visibility;
