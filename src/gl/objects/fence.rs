//! Fences, which tell when the GPU has finished earlier work.

crate::gl::handle::handle! {
    /// A handle to a reusable fence, which [`SignalFence`](crate::gl::SignalFence) places.
    Fence
}
