//! Samplers: how a texture is filtered and wrapped.

use crate::gl::driver::Object;
use crate::gl::error::Result;
use crate::gl::{Backend, Compare};

super::handle! {
    /// A handle to a sampler.
    Sampler in resources.samplers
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
}

/// Describes a sampler for [`Backend::create_sampler`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct SamplerDesc {
    minify: Filter,
    magnify: Filter,
    mipmaps: Option<Filter>,
    wrap: [Wrap; 2],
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
            wrap: [Wrap::Clamp; 2],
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

    /// Wraps both axes alike.
    pub const fn wrap(self, wrap: Wrap) -> Self {
        self.wrap_each(wrap, wrap)
    }

    /// Wraps each axis in its own way.
    pub const fn wrap_each(self, s: Wrap, t: Wrap) -> Self {
        Self {
            wrap: [s, t],
            ..self
        }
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
}

impl Backend {
    /// Makes a sampler.
    pub fn create_sampler(&mut self, desc: SamplerDesc) -> Result<Sampler> {
        self.settle()?;
        let object = self
            .driver
            .create_sampler(desc.parameters(self.driver.caps.max_anisotropy))?;
        self.insert_sampler(object, desc)
    }

    /// Gives a handle to a sampler that other code made and will delete.
    ///
    /// # Safety
    ///
    /// `name` is a sampler of this context that `desc` describes, and stays so while the handle
    /// is in use.
    pub unsafe fn adopt_sampler(
        &mut self,
        name: glow::Sampler,
        desc: SamplerDesc,
    ) -> Result<Sampler> {
        self.driver.alive()?;
        // SAFETY: the caller's promise.
        let object = unsafe { self.driver.adopt(name) };
        self.insert_sampler(object, desc)
    }

    fn insert_sampler(
        &mut self,
        object: Object<glow::Sampler>,
        desc: SamplerDesc,
    ) -> Result<Sampler> {
        let filters =
            [Some(desc.minify), Some(desc.magnify), desc.mipmaps].contains(&Some(Filter::Linear));
        let record = SamplerRecord {
            object,
            compares: desc.compare.is_some(),
            filters,
            mipmaps: desc.mipmaps.is_some(),
        };
        self.resources.samplers.insert(record).map(Sampler)
    }
}
