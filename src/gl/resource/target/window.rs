//! What is known of the window's framebuffer.

use super::Target;

/// How the window stores colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// As the shader or the clear gives them.
    Linear,
    /// Converted from linear to sRGB.
    Srgb,
}

#[derive(Clone, Copy)]
pub(in crate::gl) struct WindowRecord {
    pub target: Target,
    /// The size and the encoding under which the driver last described it.
    pub asked: Option<([u32; 2], Encoding)>,
    /// Whether the surface can encode, whatever the user asked for.
    pub srgb_surface: bool,
}
