//! How instances, geometry, the arguments of multi-draw calls and the rows of worlds reach the GPU.
//!
//! | module | its job |
//! | --- | --- |
//! | [`chunks`] | the buffers that draws read, and the memory that commands write for them |
//! | [`staging`] | mapped buffers that are used again |
//! | [`rows`] | a world's changed rows, by copies or by a compute shader |
//! | [`order`] | notices a command list that reaches the queue without its uploads |

pub(crate) mod chunks;
pub(crate) mod order;
pub(crate) mod rows;
mod staging;
