//! Pixel formats, and what GL calls them.

/// Declares [`Format`] and the table of what each is.
macro_rules! formats {
    ($($(#[$doc:meta])* $name:ident = $info:expr;)*) => {
        /// How a texel is stored. Uploads are tightly packed, in the layout that each variant names.
        ///
        /// On GLES, drawing to the float formats needs
        /// [`Capabilities::float_targets`](super::Capabilities::float_targets). Compressed formats
        /// cannot be drawn to, and [`Capabilities::supports`](super::Capabilities::supports) tells
        /// which the driver has.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])* $name,)*
        }

        static FORMATS: [FormatInfo; [$(Format::$name),*].len()] = {
            use {Class::*, Compression::*, glow::*};
            [$($info),*]
        };
    };
}

formats! {
    /// One byte, read as 0 to 1.
    R8 = plain(R8, RED, UNSIGNED_BYTE, 1, Normalized);
    /// Two bytes, read as 0 to 1.
    Rg8 = plain(RG8, RG, UNSIGNED_BYTE, 2, Normalized);
    /// Three bytes, read as 0 to 1.
    Rgb8 = plain(RGB8, RGB, UNSIGNED_BYTE, 3, Normalized);
    /// Four bytes, read as 0 to 1.
    Rgba8 = plain(RGBA8, RGBA, UNSIGNED_BYTE, 4, Normalized);
    /// Four bytes. Colour is stored as sRGB; shaders, clears and blending see linear values.
    Srgb8Alpha8 = plain(SRGB8_ALPHA8, RGBA, UNSIGNED_BYTE, 4, Normalized);
    /// A `u32` with 10 bits for each colour, red lowest, and 2 for alpha.
    Rgb10A2 = plain(RGB10_A2, RGBA, UNSIGNED_INT_2_10_10_10_REV, 4, Normalized);
    /// One half float.
    R16F = plain(R16F, RED, HALF_FLOAT, 2, Float);
    /// Two half floats.
    Rg16F = plain(RG16F, RG, HALF_FLOAT, 4, Float);
    /// Four half floats.
    Rgba16F = plain(RGBA16F, RGBA, HALF_FLOAT, 8, Float);
    /// One `f32`.
    R32F = plain(R32F, RED, FLOAT, 4, Float);
    /// Two `f32`.
    Rg32F = plain(RG32F, RG, FLOAT, 8, Float);
    /// Four `f32`.
    Rgba32F = plain(RGBA32F, RGBA, FLOAT, 16, Float);
    /// A `u32` with unsigned floats of 11, 11 and 10 bits, red lowest.
    Rg11B10F = plain(R11F_G11F_B10F, RGB, UNSIGNED_INT_10F_11F_11F_REV, 4, Float);
    /// One `u32`, read through a `usampler`.
    R32Uint = plain(R32UI, RED_INTEGER, UNSIGNED_INT, 4, Uint);
    /// Depth, as a `u16`.
    Depth16 = plain(DEPTH_COMPONENT16, DEPTH_COMPONENT, UNSIGNED_SHORT, 2, Depth);
    /// Depth of 24 bits, uploaded as a `u32`.
    Depth24 = plain(DEPTH_COMPONENT24, DEPTH_COMPONENT, UNSIGNED_INT, 4, Depth);
    /// Depth, as an `f32`.
    Depth32F = plain(DEPTH_COMPONENT32F, DEPTH_COMPONENT, FLOAT, 4, Depth);
    /// A `u32` with 24 bits of depth above 8 of stencil.
    Depth24Stencil8 = plain(DEPTH24_STENCIL8, DEPTH_STENCIL, UNSIGNED_INT_24_8, 4, DepthStencil);
    /// One `i8`, read through an `isampler`.
    R8Int = plain(R8I, RED_INTEGER, BYTE, 1, Int);
    /// Two `i8`, read through an `isampler`.
    Rg8Int = plain(RG8I, RG_INTEGER, BYTE, 2, Int);
    /// Four `i8`, read through an `isampler`.
    Rgba8Int = plain(RGBA8I, RGBA_INTEGER, BYTE, 4, Int);
    /// One `i16`, read through an `isampler`.
    R16Int = plain(R16I, RED_INTEGER, SHORT, 2, Int);
    /// Two `i16`, read through an `isampler`.
    Rg16Int = plain(RG16I, RG_INTEGER, SHORT, 4, Int);
    /// Four `i16`, read through an `isampler`.
    Rgba16Int = plain(RGBA16I, RGBA_INTEGER, SHORT, 8, Int);
    /// One `i32`, read through an `isampler`.
    R32Int = plain(R32I, RED_INTEGER, INT, 4, Int);
    /// Two `i32`, read through an `isampler`.
    Rg32Int = plain(RG32I, RG_INTEGER, INT, 8, Int);
    /// Four `i32`, read through an `isampler`.
    Rgba32Int = plain(RGBA32I, RGBA_INTEGER, INT, 16, Int);
    /// One `u8`, read through a `usampler`.
    R8Uint = plain(R8UI, RED_INTEGER, UNSIGNED_BYTE, 1, Uint);
    /// Two `u8`, read through a `usampler`.
    Rg8Uint = plain(RG8UI, RG_INTEGER, UNSIGNED_BYTE, 2, Uint);
    /// Four `u8`, read through a `usampler`.
    Rgba8Uint = plain(RGBA8UI, RGBA_INTEGER, UNSIGNED_BYTE, 4, Uint);
    /// One `u16`, read through a `usampler`.
    R16Uint = plain(R16UI, RED_INTEGER, UNSIGNED_SHORT, 2, Uint);
    /// Two `u16`, read through a `usampler`.
    Rg16Uint = plain(RG16UI, RG_INTEGER, UNSIGNED_SHORT, 4, Uint);
    /// Four `u16`, read through a `usampler`.
    Rgba16Uint = plain(RGBA16UI, RGBA_INTEGER, UNSIGNED_SHORT, 8, Uint);
    /// Two `u32`, read through a `usampler`.
    Rg32Uint = plain(RG32UI, RG_INTEGER, UNSIGNED_INT, 8, Uint);
    /// Four `u32`, read through a `usampler`.
    Rgba32Uint = plain(RGBA32UI, RGBA_INTEGER, UNSIGNED_INT, 16, Uint);
    /// BC1 (DXT1): opaque colour, in 8 bytes for 4x4 texels.
    Bc1Rgb = blocks(COMPRESSED_RGB_S3TC_DXT1_EXT, [4, 4], 8, S3tc);
    /// As [`Bc1Rgb`](Self::Bc1Rgb), with sRGB colour.
    Bc1RgbSrgb = blocks(COMPRESSED_SRGB_S3TC_DXT1_EXT, [4, 4], 8, S3tcSrgb);
    /// BC1 (DXT1): colour and one bit of alpha, in 8 bytes for 4x4 texels.
    Bc1 = blocks(COMPRESSED_RGBA_S3TC_DXT1_EXT, [4, 4], 8, S3tc);
    /// As [`Bc1`](Self::Bc1), with sRGB colour.
    Bc1Srgb = blocks(COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT, [4, 4], 8, S3tcSrgb);
    /// BC2 (DXT3): colour and four bits of alpha, in 16 bytes for 4x4 texels.
    Bc2 = blocks(COMPRESSED_RGBA_S3TC_DXT3_EXT, [4, 4], 16, S3tc);
    /// As [`Bc2`](Self::Bc2), with sRGB colour.
    Bc2Srgb = blocks(COMPRESSED_SRGB_ALPHA_S3TC_DXT3_EXT, [4, 4], 16, S3tcSrgb);
    /// BC3 (DXT5): colour and smooth alpha, in 16 bytes for 4x4 texels.
    Bc3 = blocks(COMPRESSED_RGBA_S3TC_DXT5_EXT, [4, 4], 16, S3tc);
    /// As [`Bc3`](Self::Bc3), with sRGB colour.
    Bc3Srgb = blocks(COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT, [4, 4], 16, S3tcSrgb);
    /// BC4: one channel, in 8 bytes for 4x4 texels.
    Bc4 = blocks(COMPRESSED_RED_RGTC1, [4, 4], 8, Rgtc);
    /// As [`Bc4`](Self::Bc4), read as -1 to 1.
    Bc4Signed = blocks(COMPRESSED_SIGNED_RED_RGTC1, [4, 4], 8, Rgtc);
    /// BC5: two channels, in 16 bytes for 4x4 texels.
    Bc5 = blocks(COMPRESSED_RG_RGTC2, [4, 4], 16, Rgtc);
    /// As [`Bc5`](Self::Bc5), read as -1 to 1.
    Bc5Signed = blocks(COMPRESSED_SIGNED_RG_RGTC2, [4, 4], 16, Rgtc);
    /// BC6H: three half floats with no sign, in 16 bytes for 4x4 texels.
    Bc6h = blocks(COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT, [4, 4], 16, Bptc);
    /// As [`Bc6h`](Self::Bc6h), with signs.
    Bc6hSigned = blocks(COMPRESSED_RGB_BPTC_SIGNED_FLOAT, [4, 4], 16, Bptc);
    /// BC7: colour and alpha, in 16 bytes for 4x4 texels.
    Bc7 = blocks(COMPRESSED_RGBA_BPTC_UNORM, [4, 4], 16, Bptc);
    /// As [`Bc7`](Self::Bc7), with sRGB colour.
    Bc7Srgb = blocks(COMPRESSED_SRGB_ALPHA_BPTC_UNORM, [4, 4], 16, Bptc);
    /// ETC2, which also reads ETC1: opaque colour, in 8 bytes for 4x4 texels.
    Etc2Rgb = blocks(COMPRESSED_RGB8_ETC2, [4, 4], 8, Etc2);
    /// As [`Etc2Rgb`](Self::Etc2Rgb), with sRGB colour.
    Etc2RgbSrgb = blocks(COMPRESSED_SRGB8_ETC2, [4, 4], 8, Etc2);
    /// ETC2: colour and one bit of alpha, in 8 bytes for 4x4 texels.
    Etc2RgbA1 = blocks(COMPRESSED_RGB8_PUNCHTHROUGH_ALPHA1_ETC2, [4, 4], 8, Etc2);
    /// As [`Etc2RgbA1`](Self::Etc2RgbA1), with sRGB colour.
    Etc2RgbA1Srgb = blocks(COMPRESSED_SRGB8_PUNCHTHROUGH_ALPHA1_ETC2, [4, 4], 8, Etc2);
    /// ETC2: colour and smooth alpha, in 16 bytes for 4x4 texels.
    Etc2Rgba = blocks(COMPRESSED_RGBA8_ETC2_EAC, [4, 4], 16, Etc2);
    /// As [`Etc2Rgba`](Self::Etc2Rgba), with sRGB colour.
    Etc2RgbaSrgb = blocks(COMPRESSED_SRGB8_ALPHA8_ETC2_EAC, [4, 4], 16, Etc2);
    /// EAC: one channel, in 8 bytes for 4x4 texels.
    EacR11 = blocks(COMPRESSED_R11_EAC, [4, 4], 8, Etc2);
    /// As [`EacR11`](Self::EacR11), read as -1 to 1.
    EacR11Signed = blocks(COMPRESSED_SIGNED_R11_EAC, [4, 4], 8, Etc2);
    /// EAC: two channels, in 16 bytes for 4x4 texels.
    EacRg11 = blocks(COMPRESSED_RG11_EAC, [4, 4], 16, Etc2);
    /// As [`EacRg11`](Self::EacRg11), read as -1 to 1.
    EacRg11Signed = blocks(COMPRESSED_SIGNED_RG11_EAC, [4, 4], 16, Etc2);
    /// ASTC: colour and alpha, in 16 bytes for 4x4 texels.
    Astc4x4 = blocks(COMPRESSED_RGBA_ASTC_4x4_KHR, [4, 4], 16, Astc);
    /// As [`Astc4x4`](Self::Astc4x4), with sRGB colour.
    Astc4x4Srgb = blocks(COMPRESSED_SRGB8_ALPHA8_ASTC_4x4_KHR, [4, 4], 16, Astc);
    /// ASTC: colour and alpha, in 16 bytes for 5x4 texels.
    Astc5x4 = blocks(COMPRESSED_RGBA_ASTC_5x4_KHR, [5, 4], 16, Astc);
    /// As [`Astc5x4`](Self::Astc5x4), with sRGB colour.
    Astc5x4Srgb = blocks(COMPRESSED_SRGB8_ALPHA8_ASTC_5x4_KHR, [5, 4], 16, Astc);
    /// ASTC: colour and alpha, in 16 bytes for 5x5 texels.
    Astc5x5 = blocks(COMPRESSED_RGBA_ASTC_5x5_KHR, [5, 5], 16, Astc);
    /// As [`Astc5x5`](Self::Astc5x5), with sRGB colour.
    Astc5x5Srgb = blocks(COMPRESSED_SRGB8_ALPHA8_ASTC_5x5_KHR, [5, 5], 16, Astc);
    /// ASTC: colour and alpha, in 16 bytes for 6x5 texels.
    Astc6x5 = blocks(COMPRESSED_RGBA_ASTC_6x5_KHR, [6, 5], 16, Astc);
    /// As [`Astc6x5`](Self::Astc6x5), with sRGB colour.
    Astc6x5Srgb = blocks(COMPRESSED_SRGB8_ALPHA8_ASTC_6x5_KHR, [6, 5], 16, Astc);
    /// ASTC: colour and alpha, in 16 bytes for 6x6 texels.
    Astc6x6 = blocks(COMPRESSED_RGBA_ASTC_6x6_KHR, [6, 6], 16, Astc);
    /// As [`Astc6x6`](Self::Astc6x6), with sRGB colour.
    Astc6x6Srgb = blocks(COMPRESSED_SRGB8_ALPHA8_ASTC_6x6_KHR, [6, 6], 16, Astc);
    /// ASTC: colour and alpha, in 16 bytes for 8x5 texels.
    Astc8x5 = blocks(COMPRESSED_RGBA_ASTC_8x5_KHR, [8, 5], 16, Astc);
    /// As [`Astc8x5`](Self::Astc8x5), with sRGB colour.
    Astc8x5Srgb = blocks(COMPRESSED_SRGB8_ALPHA8_ASTC_8x5_KHR, [8, 5], 16, Astc);
    /// ASTC: colour and alpha, in 16 bytes for 8x6 texels.
    Astc8x6 = blocks(COMPRESSED_RGBA_ASTC_8x6_KHR, [8, 6], 16, Astc);
    /// As [`Astc8x6`](Self::Astc8x6), with sRGB colour.
    Astc8x6Srgb = blocks(COMPRESSED_SRGB8_ALPHA8_ASTC_8x6_KHR, [8, 6], 16, Astc);
    /// ASTC: colour and alpha, in 16 bytes for 8x8 texels.
    Astc8x8 = blocks(COMPRESSED_RGBA_ASTC_8x8_KHR, [8, 8], 16, Astc);
    /// As [`Astc8x8`](Self::Astc8x8), with sRGB colour.
    Astc8x8Srgb = blocks(COMPRESSED_SRGB8_ALPHA8_ASTC_8x8_KHR, [8, 8], 16, Astc);
    /// ASTC: colour and alpha, in 16 bytes for 10x5 texels.
    Astc10x5 = blocks(COMPRESSED_RGBA_ASTC_10x5_KHR, [10, 5], 16, Astc);
    /// As [`Astc10x5`](Self::Astc10x5), with sRGB colour.
    Astc10x5Srgb = blocks(COMPRESSED_SRGB8_ALPHA8_ASTC_10x5_KHR, [10, 5], 16, Astc);
    /// ASTC: colour and alpha, in 16 bytes for 10x6 texels.
    Astc10x6 = blocks(COMPRESSED_RGBA_ASTC_10x6_KHR, [10, 6], 16, Astc);
    /// As [`Astc10x6`](Self::Astc10x6), with sRGB colour.
    Astc10x6Srgb = blocks(COMPRESSED_SRGB8_ALPHA8_ASTC_10x6_KHR, [10, 6], 16, Astc);
    /// ASTC: colour and alpha, in 16 bytes for 10x8 texels.
    Astc10x8 = blocks(COMPRESSED_RGBA_ASTC_10x8_KHR, [10, 8], 16, Astc);
    /// As [`Astc10x8`](Self::Astc10x8), with sRGB colour.
    Astc10x8Srgb = blocks(COMPRESSED_SRGB8_ALPHA8_ASTC_10x8_KHR, [10, 8], 16, Astc);
    /// ASTC: colour and alpha, in 16 bytes for 10x10 texels.
    Astc10x10 = blocks(COMPRESSED_RGBA_ASTC_10x10_KHR, [10, 10], 16, Astc);
    /// As [`Astc10x10`](Self::Astc10x10), with sRGB colour.
    Astc10x10Srgb = blocks(COMPRESSED_SRGB8_ALPHA8_ASTC_10x10_KHR, [10, 10], 16, Astc);
    /// ASTC: colour and alpha, in 16 bytes for 12x10 texels.
    Astc12x10 = blocks(COMPRESSED_RGBA_ASTC_12x10_KHR, [12, 10], 16, Astc);
    /// As [`Astc12x10`](Self::Astc12x10), with sRGB colour.
    Astc12x10Srgb = blocks(COMPRESSED_SRGB8_ALPHA8_ASTC_12x10_KHR, [12, 10], 16, Astc);
    /// ASTC: colour and alpha, in 16 bytes for 12x12 texels.
    Astc12x12 = blocks(COMPRESSED_RGBA_ASTC_12x12_KHR, [12, 12], 16, Astc);
    /// As [`Astc12x12`](Self::Astc12x12), with sRGB colour.
    Astc12x12Srgb = blocks(COMPRESSED_SRGB8_ALPHA8_ASTC_12x12_KHR, [12, 12], 16, Astc);
}

/// Formats of one class are cleared, read and blitted alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Normalized,
    Float,
    Int,
    Uint,
    Depth,
    DepthStencil,
    Compressed,
}

/// The compressed formats that a driver has or lacks together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compression {
    S3tc,
    S3tcSrgb,
    Rgtc,
    Bptc,
    Etc2,
    Astc,
}

/// What a shader gets from a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Texel {
    Float,
    Int,
    Uint,
}

pub(super) struct FormatInfo {
    pub internal: u32,
    pub channels: u32,
    pub scalar: u32,
    /// The texels across and down a block, which is one texel unless it is compressed.
    pub block: [u32; 2],
    /// The bytes of a block.
    pub bytes: u32,
    pub class: Class,
    pub texel: Texel,
    pub compression: Option<Compression>,
}

const fn plain(internal: u32, channels: u32, scalar: u32, bytes: u32, class: Class) -> FormatInfo {
    FormatInfo {
        internal,
        channels,
        scalar,
        block: [1, 1],
        bytes,
        class,
        texel: match class {
            Class::Int => Texel::Int,
            Class::Uint => Texel::Uint,
            _ => Texel::Float,
        },
        compression: None,
    }
}

const fn blocks(internal: u32, block: [u32; 2], bytes: u32, family: Compression) -> FormatInfo {
    FormatInfo {
        block,
        compression: Some(family),
        ..plain(internal, glow::NONE, glow::NONE, bytes, Class::Compressed)
    }
}

impl Format {
    /// The width and height of a compressed block, in texels; 1 by 1 for other formats.
    pub fn block_size(self) -> [u32; 2] {
        self.info().block
    }

    /// The bytes of an image of this size, as for cutting a file into its levels. A block that
    /// reaches over the edge counts whole.
    pub fn image_bytes(self, width: u32, height: u32) -> u64 {
        let [across, down] = self.block_size();
        let blocks = u64::from(width.div_ceil(across)) * u64::from(height.div_ceil(down));
        blocks.saturating_mul(self.info().bytes.into())
    }

    #[inline]
    pub(super) fn info(self) -> &'static FormatInfo {
        &FORMATS[self as usize]
    }

    /// What a shader's `layout` calls an image of this format, such as `rgba16ui`.
    pub(super) fn image_qualifier(self) -> alloc::string::String {
        match self {
            Self::Rgb10A2 => "rgb10_a2".into(),
            Self::Rg11B10F => "r11f_g11f_b10f".into(),
            _ => alloc::format!("{self:?}")
                .to_lowercase()
                .replace("int", "i"),
        }
    }

    #[inline]
    pub(super) fn class(self) -> Class {
        self.info().class
    }

    #[inline]
    pub(super) fn is_depth(self) -> bool {
        matches!(self.class(), Class::Depth | Class::DepthStencil)
    }

    pub(super) fn has_32_bit_floats(self) -> bool {
        matches!(self, Self::R32F | Self::Rg32F | Self::Rgba32F)
    }

    pub(super) fn is_integer(self) -> bool {
        self.info().texel != Texel::Float
    }

    /// The least and the greatest value of a channel of an integer format.
    pub(super) fn integer_range(self) -> Option<[f64; 2]> {
        self.is_integer().then(|| match self.info().scalar {
            glow::BYTE => [i8::MIN.into(), i8::MAX.into()],
            glow::SHORT => [i16::MIN.into(), i16::MAX.into()],
            glow::INT => [i32::MIN.into(), i32::MAX.into()],
            glow::UNSIGNED_BYTE => [0.0, u8::MAX.into()],
            glow::UNSIGNED_SHORT => [0.0, u16::MAX.into()],
            _ => [0.0, u32::MAX.into()],
        })
    }

    /// The channels, scalar type and bytes per pixel in which every driver can read it back.
    pub(super) fn read_back(self) -> (u32, u32, u32) {
        match self.class() {
            Class::Float => (glow::RGBA, glow::FLOAT, 16),
            Class::Int => (glow::RGBA_INTEGER, glow::INT, 16),
            Class::Uint => (glow::RGBA_INTEGER, glow::UNSIGNED_INT, 16),
            _ => (glow::RGBA, glow::UNSIGNED_BYTE, 4),
        }
    }
}
