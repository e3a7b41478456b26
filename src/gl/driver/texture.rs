//! Binding textures and samplers, and making samplers.

use super::{Driver, Object, Shape, cache::call, cache::set};
use crate::gl::error::Result;
use core::cell::Cell;
use glow::HasContext;

/// The first and the last mipmap level that shaders see.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LevelRange(pub u8, pub u8);

impl LevelRange {
    pub const ALL: Self = Self(0, u8::MAX);
    /// No sampler asks for it.
    const UNKNOWN: Self = Self(u8::MAX, 0);
}

pub struct GlTexture {
    pub object: Object<glow::Texture>,
    pub shape: Shape,
    /// GL keeps this in the texture, though it belongs to a binding.
    pub shown: Cell<LevelRange>,
    ever_limited: Cell<bool>,
}

impl GlTexture {
    pub fn new(object: Object<glow::Texture>, shape: Shape) -> Self {
        Self {
            object,
            shape,
            shown: Cell::new(LevelRange::ALL),
            ever_limited: Cell::new(false),
        }
    }

    /// The last change of its levels may not have reached GL.
    pub fn forget_levels(&self) {
        if self.ever_limited.get() {
            self.shown.set(LevelRange::UNKNOWN);
        }
    }
}

impl Driver {
    pub(super) fn activate_unit(&mut self, unit: u32) {
        set!(
            self,
            self.cache.textures.active_unit,
            unit,
            active_texture(glow::TEXTURE0 + unit)
        );
    }

    pub fn bind_texture(&mut self, unit: usize, texture: &GlTexture) {
        let GlTexture {
            object,
            shape: Shape { kind, .. },
            ..
        } = texture;
        if self.cache.textures.bound[unit][*kind as usize] != Some(object.serial) {
            self.activate_unit(unit as u32);
        }
        set!(
            self,
            self.cache.textures.bound[unit][*kind as usize],
            object.serial,
            bind_texture(kind.target(), Some(object.name))
        );
    }

    pub fn bind_sampler(&mut self, unit: usize, sampler: &Object<glow::Sampler>) {
        set!(
            self,
            self.cache.textures.samplers[unit],
            Some(sampler.serial),
            bind_sampler(unit as u32, Some(sampler.name))
        );
    }

    /// Binds a texture, of which shaders then see only `levels`. It has the first of them.
    pub fn show_levels(&mut self, unit: usize, texture: &GlTexture, levels: LevelRange) {
        self.activate_unit(unit as u32);
        self.bind_texture(unit, texture);
        if texture.shown.replace(levels) != levels {
            texture.ever_limited.set(true);
            let (target, first) = (texture.shape.kind.target(), i32::from(levels.0));
            let last = i32::from(levels.1).min(texture.shape.levels() as i32 - 1);
            call!(
                self,
                tex_parameter_i32(target, glow::TEXTURE_BASE_LEVEL, first)
            );
            call!(
                self,
                tex_parameter_i32(target, glow::TEXTURE_MAX_LEVEL, last)
            );
        }
    }

    /// Makes a sampler from pairs of a parameter and its value.
    pub fn create_sampler(
        &mut self,
        parameters: impl Iterator<Item = (u32, u32)>,
        border: Option<[f32; 4]>,
    ) -> Result<Object<glow::Sampler>> {
        // SAFETY: takes no arguments.
        let sampler = self.own(unsafe { self.gl.create_sampler() })?;
        let (gl, name) = (&self.gl, sampler.name);
        for (parameter, value) in parameters {
            // SAFETY: takes no pointer.
            unsafe { gl.sampler_parameter_i32(name, parameter, value as i32) };
        }
        if let Some(color) = border {
            // SAFETY: a colour has the four values that the call reads.
            unsafe { gl.sampler_parameter_f32_slice(name, glow::TEXTURE_BORDER_COLOR, &color) };
        }
        self.check().map(|()| sampler)
    }
}
