//! Pixel formats, and what GL calls them.

/// How a texel is stored. Uploads are tightly packed, in the layout that each variant names.
///
/// On GLES, drawing to the float formats needs
/// [`Capabilities::float_targets`](super::Capabilities::float_targets).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// One byte, read as 0 to 1.
    R8,
    /// Two bytes, read as 0 to 1.
    Rg8,
    /// Three bytes, read as 0 to 1.
    Rgb8,
    /// Four bytes, read as 0 to 1.
    Rgba8,
    /// Four bytes. Colour is stored as sRGB; shaders, clears and blending see linear values.
    Srgb8Alpha8,
    /// A `u32` with 10 bits for each colour, red lowest, and 2 for alpha.
    Rgb10A2,
    /// One half float.
    R16F,
    /// Two half floats.
    Rg16F,
    /// Four half floats.
    Rgba16F,
    /// One `f32`.
    R32F,
    /// Two `f32`.
    Rg32F,
    /// Four `f32`.
    Rgba32F,
    /// A `u32` with unsigned floats of 11, 11 and 10 bits, red lowest.
    Rg11B10F,
    /// One `u32`, read through a `usampler`.
    R32Uint,
    /// Depth, as a `u16`.
    Depth16,
    /// Depth of 24 bits, uploaded as a `u32`.
    Depth24,
    /// Depth, as an `f32`.
    Depth32F,
    /// A `u32` with 24 bits of depth above 8 of stencil.
    Depth24Stencil8,
}

/// Formats of one class are cleared, read and blitted alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Normalized,
    Float,
    Uint,
    Depth,
    DepthStencil,
}

pub(super) struct FormatInfo {
    pub internal: u32,
    pub channels: u32,
    pub scalar: u32,
    pub bytes: u32,
    pub class: Class,
}

impl Format {
    pub(super) fn info(self) -> FormatInfo {
        use Class::*;
        use glow::*;
        let (internal, channels, scalar, bytes, class) = match self {
            Self::R8 => (R8, RED, UNSIGNED_BYTE, 1, Normalized),
            Self::Rg8 => (RG8, RG, UNSIGNED_BYTE, 2, Normalized),
            Self::Rgb8 => (RGB8, RGB, UNSIGNED_BYTE, 3, Normalized),
            Self::Rgba8 => (RGBA8, RGBA, UNSIGNED_BYTE, 4, Normalized),
            Self::Srgb8Alpha8 => (SRGB8_ALPHA8, RGBA, UNSIGNED_BYTE, 4, Normalized),
            Self::Rgb10A2 => (RGB10_A2, RGBA, UNSIGNED_INT_2_10_10_10_REV, 4, Normalized),
            Self::R16F => (R16F, RED, HALF_FLOAT, 2, Float),
            Self::Rg16F => (RG16F, RG, HALF_FLOAT, 4, Float),
            Self::Rgba16F => (RGBA16F, RGBA, HALF_FLOAT, 8, Float),
            Self::R32F => (R32F, RED, FLOAT, 4, Float),
            Self::Rg32F => (RG32F, RG, FLOAT, 8, Float),
            Self::Rgba32F => (RGBA32F, RGBA, FLOAT, 16, Float),
            Self::Rg11B10F => (R11F_G11F_B10F, RGB, UNSIGNED_INT_10F_11F_11F_REV, 4, Float),
            Self::R32Uint => (R32UI, RED_INTEGER, UNSIGNED_INT, 4, Uint),
            Self::Depth16 => (DEPTH_COMPONENT16, DEPTH_COMPONENT, UNSIGNED_SHORT, 2, Depth),
            Self::Depth24 => (DEPTH_COMPONENT24, DEPTH_COMPONENT, UNSIGNED_INT, 4, Depth),
            Self::Depth32F => (DEPTH_COMPONENT32F, DEPTH_COMPONENT, FLOAT, 4, Depth),
            Self::Depth24Stencil8 => (
                DEPTH24_STENCIL8,
                DEPTH_STENCIL,
                UNSIGNED_INT_24_8,
                4,
                DepthStencil,
            ),
        };
        FormatInfo {
            internal,
            channels,
            scalar,
            bytes,
            class,
        }
    }

    pub(super) fn class(self) -> Class {
        self.info().class
    }

    pub(super) fn is_depth(self) -> bool {
        matches!(self.class(), Class::Depth | Class::DepthStencil)
    }

    /// The channels, scalar type and bytes per pixel in which every driver can read it back.
    pub(super) fn read_back(self) -> (u32, u32, u32) {
        match self.class() {
            Class::Float => (glow::RGBA, glow::FLOAT, 16),
            Class::Uint => (glow::RGBA_INTEGER, glow::UNSIGNED_INT, 16),
            _ => (glow::RGBA, glow::UNSIGNED_BYTE, 4),
        }
    }
}
