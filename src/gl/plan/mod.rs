//! The planner: state commands and batches come in, and a [`Plan`](super::driver::Plan) of plain
//! operations goes out.
//!
//! Every check of a draw is made here, when its command runs, so errors keep their order and their
//! site. It reads the backend's objects, and notes in them the uniforms and texture levels that it
//! has planned. It cannot call GL, since it is never given the token.
//!
//! | word | what it is | ends when |
//! | --- | --- | --- |
//! | batch | neighbouring objects of one mesh, or geometry of one layout: one draw | the mesh, the layout or any state changes |
//! | run | draws that read the same buffers: one operation, and with multi-draw one call | the buffers or any state change |
//! | plan | runs, and the state operations between them | it is long, or something else needs GL |

#![forbid(unsafe_code)]

mod bind;
mod draw_list;
mod draws;
mod geometry;
mod inspect;
mod mistakes;
mod output;
mod planner;
mod repetition;
mod run;
mod sampling;
mod sources;
mod state_stack;
mod storage;
mod tables;

pub(super) use draw_list::ListCheck;
pub(super) use planner::Planner;
pub(super) use repetition::{Effect, Repetition};
pub(super) use sources::{Failure, InstanceData, InstanceSource, Refusal};
pub(super) use state_stack::{Pass, SavedState};
