//! Samplers: how a texture is filtered and wrapped.

use crate::gl::Compare;
use crate::gl::driver::{Current, Feature, LevelRange, Object, WEBGL};
use crate::gl::error::{Result, ensure};
use core::ops::RangeInclusive;

crate::gl::handle::handle! {
    /// A handle to a sampler.
    Sampler
}

/// How neighbouring texels, or mipmap levels, are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
pub enum Filter {
    /// The nearest is taken.
    Nearest = glow::NEAREST,
    /// They are mixed.
    Linear = glow::LINEAR,
}

/// What lies outside a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
#[non_exhaustive]
pub enum Wrap {
    /// Its edge.
    Clamp = glow::CLAMP_TO_EDGE,
    /// Copies of it.
    Repeat = glow::REPEAT,
    /// Copies of it, every other one mirrored.
    Mirror = glow::MIRRORED_REPEAT,
    /// The [border colour](SamplerDesc::border). Needs
    /// [`Capabilities::border_color`](crate::gl::Capabilities::border_color).
    Border = glow::CLAMP_TO_BORDER,
}

/// Describes a sampler for [`Backend::create_sampler`](crate::gl::Backend::create_sampler).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct SamplerDesc {
    minify: Filter,
    magnify: Filter,
    mipmaps: Option<Filter>,
    wrap: [Wrap; 3],
    /// The bits of four floats.
    border: [u32; 4],
    levels: [u32; 2],
    anisotropy: u32,
    compare: Option<Compare>,
}

impl SamplerDesc {
    /// The nearest texel of the largest level, clamped.
    pub const NEAREST: Self = Self::new(Filter::Nearest, Filter::Nearest);
    /// A mix of four texels of the largest level, clamped.
    pub const LINEAR: Self = Self::new(Filter::Linear, Filter::Linear);
    /// A mix of texels of the two nearest levels, clamped.
    pub const TRILINEAR: Self = Self::LINEAR.mipmaps(Filter::Linear);

    /// Filters the largest level, clamped.
    pub const fn new(minify: Filter, magnify: Filter) -> Self {
        Self {
            minify,
            magnify,
            mipmaps: None,
            wrap: [Wrap::Clamp; 3],
            border: [0; 4],
            levels: [0, u32::MAX],
            anisotropy: 1,
            compare: None,
        }
    }

    /// Uses the smaller levels too.
    pub const fn mipmaps(self, filter: Filter) -> Self {
        Self {
            mipmaps: Some(filter),
            ..self
        }
    }

    /// Wraps all axes alike.
    pub const fn wrap(self, wrap: Wrap) -> Self {
        self.wrap_each(wrap, wrap)
    }

    /// Wraps each axis in its own way. The third of a 3D texture wraps as `t` does.
    pub const fn wrap_each(self, s: Wrap, t: Wrap) -> Self {
        Self {
            wrap: [s, t, t],
            ..self
        }
    }

    /// Wraps the third axis of a 3D texture in its own way.
    pub const fn wrap_depth(mut self, r: Wrap) -> Self {
        self.wrap[2] = r;
        self
    }

    /// Puts this colour outside the texture on all axes, or on those that later calls leave at
    /// [`Wrap::Border`]. Red is the depth of a depth texture. Integer textures take only zeros.
    pub const fn border(self, [red, green, blue, alpha]: [f32; 4]) -> Self {
        Self {
            border: [
                red.to_bits(),
                green.to_bits(),
                blue.to_bits(),
                alpha.to_bits(),
            ],
            ..self.wrap(Wrap::Border)
        }
    }

    /// Shows the shader only these mipmap levels, the first of them as its level 0. A pass may
    /// then draw to the others, as in a bloom chain. The range may end past the texture's last.
    ///
    /// A draw that binds one texture to several units must give them all the same levels.
    ///
    /// Without this, sampling a texture with a mipmap filter while drawing to one of its levels is
    /// a [`FeedbackLoop`](crate::gl::ErrorKind::FeedbackLoop).
    pub const fn levels(self, levels: RangeInclusive<u32>) -> Self {
        Self {
            levels: [*levels.start(), *levels.end()],
            ..self
        }
    }

    fn has_border(self) -> bool {
        self.wrap.contains(&Wrap::Border)
    }

    /// Takes up to this many samples along a slanted surface, or as many as the driver can.
    pub const fn anisotropy(self, anisotropy: u32) -> Self {
        Self { anisotropy, ..self }
    }

    /// Compares with a depth texture, for the shader's `sampler2DShadow` and its like.
    pub const fn compare(self, compare: Compare) -> Self {
        Self {
            compare: Some(compare),
            ..self
        }
    }

    fn parameters(self, max_anisotropy: u32) -> impl Iterator<Item = (u32, u32)> {
        let minify = match (self.minify, self.mipmaps) {
            (filter, None) => filter as u32,
            (Filter::Nearest, Some(Filter::Nearest)) => glow::NEAREST_MIPMAP_NEAREST,
            (Filter::Nearest, Some(Filter::Linear)) => glow::NEAREST_MIPMAP_LINEAR,
            (Filter::Linear, Some(Filter::Nearest)) => glow::LINEAR_MIPMAP_NEAREST,
            (Filter::Linear, Some(Filter::Linear)) => glow::LINEAR_MIPMAP_LINEAR,
        };
        let anisotropy = self.anisotropy.min(max_anisotropy);
        [
            (glow::TEXTURE_MIN_FILTER, Some(minify)),
            (glow::TEXTURE_MAG_FILTER, Some(self.magnify as u32)),
            (glow::TEXTURE_WRAP_S, Some(self.wrap[0] as u32)),
            (glow::TEXTURE_WRAP_T, Some(self.wrap[1] as u32)),
            (glow::TEXTURE_WRAP_R, Some(self.wrap[2] as u32)),
            (
                glow::TEXTURE_MAX_ANISOTROPY,
                (anisotropy > 1).then_some(anisotropy),
            ),
            (
                glow::TEXTURE_COMPARE_MODE,
                self.compare.map(|_| glow::COMPARE_REF_TO_TEXTURE),
            ),
            (
                glow::TEXTURE_COMPARE_FUNC,
                self.compare.map(|compare| compare as u32),
            ),
        ]
        .into_iter()
        .filter_map(|(name, value)| Some((name, value?)))
    }
}

pub(in crate::gl) struct SamplerRecord {
    pub object: Object<glow::Sampler>,
    pub compares: bool,
    /// Whether it mixes texels.
    pub filters: bool,
    pub mipmaps: bool,
    /// Whether it has a border that integer textures cannot read.
    pub float_border: bool,
    pub levels: LevelRange,
}

impl SamplerRecord {
    pub fn create(gl: &mut Current<'_>, desc: SamplerDesc) -> Result<Self> {
        if desc.has_border() {
            gl.caps.require(Feature::BorderColor)?;
        }
        let border = desc.has_border().then(|| desc.border.map(f32::from_bits));
        Self::new(
            gl.create_sampler(desc.parameters(gl.caps.max_anisotropy), border)?,
            desc,
        )
    }

    pub fn new(object: Object<glow::Sampler>, desc: SamplerDesc) -> Result<Self> {
        let [first, last] = desc.levels;
        ensure!(
            first <= last,
            InvalidUse,
            "a sampler's levels {first}..={last} are none"
        );
        let [first, last] = desc.levels.map(|level| level.try_into().unwrap_or(u8::MAX));
        let filters =
            [Some(desc.minify), Some(desc.magnify), desc.mipmaps].contains(&Some(Filter::Linear));
        Ok(Self {
            object,
            compares: desc.compare.is_some(),
            filters,
            mipmaps: desc.mipmaps.is_some(),
            float_border: desc.has_border() && desc.border != [0; 4],
            levels: LevelRange(first, last),
        })
    }

    /// Whether a shader can read this level through it. Browsers go by the range alone.
    pub fn reaches(&self, level: u32) -> bool {
        let LevelRange(first, last) = self.levels;
        (first.into()..=if self.mipmaps || WEBGL { last } else { first }.into()).contains(&level)
    }
}
