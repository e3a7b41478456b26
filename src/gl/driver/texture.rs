//! Binding textures and samplers, and making samplers.

use super::{Current, Object, ObjectRef, Shape, TextureKind, cache::call, cache::set};
use crate::gl::error::Result;
use core::cell::Cell;
use glow::HasContext;

type TextureRef = ObjectRef<glow::Texture>;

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
    /// Whether it is known to hold only the zeros that it was made with. It matters for depth alone.
    pub is_blank: Cell<bool>,
    /// GL keeps this in the texture, though it belongs to a binding.
    shown: Cell<LevelRange>,
    ever_limited: Cell<bool>,
}

impl GlTexture {
    pub fn new(object: Object<glow::Texture>, shape: Shape) -> Self {
        Self {
            object,
            shape,
            is_blank: Cell::new(false),
            shown: Cell::new(LevelRange::ALL),
            ever_limited: Cell::new(false),
        }
    }

    /// The levels that shaders will see once the plan has been executed.
    #[inline]
    pub fn shown_levels(&self) -> LevelRange {
        self.shown.get()
    }

    /// Notes that it is about to show `levels`, of which it has the first. Returns the first and the
    /// last level for GL, unless it shows those already.
    pub fn change_shown_levels(&self, levels: LevelRange) -> Option<[u8; 2]> {
        (self.shown.replace(levels) != levels).then(|| {
            self.ever_limited.set(true);
            [levels.0, levels.1.min(self.shape.levels() as u8 - 1)]
        })
    }

    /// The last change of its levels may not have reached GL.
    pub fn forget_levels(&self) {
        if self.ever_limited.get() {
            self.shown.set(LevelRange::UNKNOWN);
        }
    }
}

impl Current<'_> {
    pub(super) fn activate_unit(&mut self, unit: u32) {
        set! { self.cache.textures.active_unit = unit => active_texture(glow::TEXTURE0 + unit) }
    }

    #[inline]
    pub(super) fn bind_texture(&mut self, unit: usize, kind: TextureKind, texture: TextureRef) {
        if self.cache.textures.bound[unit][kind as usize] != Some(texture.serial) {
            self.activate_unit(unit as u32);
        }
        set! { self.cache.textures.bound[unit][kind as usize] = texture.serial
        => bind_texture(kind.target(), Some(texture.name)) }
    }

    #[inline]
    pub(super) fn bind_sampler(&mut self, unit: usize, sampler: ObjectRef<glow::Sampler>) {
        set! { self.cache.textures.samplers[unit] = Some(sampler.serial)
        => bind_sampler(unit as u32, Some(sampler.name)) }
    }

    /// Binds a texture to the active unit, and gives it a first and a last level if there are any.
    pub(super) fn show_levels(
        &mut self,
        unit: usize,
        kind: TextureKind,
        texture: TextureRef,
        levels: Option<[u8; 2]>,
    ) {
        self.activate_unit(unit as u32);
        self.bind_texture(unit, kind, texture);
        let names = [glow::TEXTURE_BASE_LEVEL, glow::TEXTURE_MAX_LEVEL];
        for (name, level) in names.into_iter().zip(levels.into_iter().flatten()) {
            call!(self, tex_parameter_i32(kind.target(), name, level.into()));
        }
    }

    /// Binds a texture to unit 0, and undoes any limit that a sampler has put on its levels.
    pub fn show_all_levels(&mut self, texture: &GlTexture) {
        let levels = texture.change_shown_levels(LevelRange::ALL);
        self.show_levels(0, texture.shape.kind, texture.object.reference(), levels);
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
