//! Streams: data that is written anew each frame, while the GPU still reads earlier frames.
//!
//! A stream has a few regions and uses them in turn. Each frame gets a new buffer handle, which
//! goes stale when its region comes round again, so an old command can never read new data.

mod desc;
mod pool;
mod region;
mod writer;

pub use desc::{Stream, StreamDesc, StreamMode};
pub(in crate::gl) use pool::Streams;
pub use writer::{StreamSlice, StreamWriter};
