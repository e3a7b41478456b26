//! Seeing what a frame holds: as lines of text, or as a page.

mod captured;
mod estimate;
mod fields;
mod json;
mod listing;
mod page;
mod rows;

pub use listing::{CommandInfo, Listing};
pub use page::FramePage;
