//! Tables: typed arrays that shaders index.

mod frame_rows;
mod handles;
mod pool;
mod record;
mod scatter;
mod texels;
mod world_rows;

pub use frame_rows::FrameRows;
pub use handles::{Row, Table};
pub(in crate::gl) use pool::Tables;
