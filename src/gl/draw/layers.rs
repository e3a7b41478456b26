//! The state that the next draw wants, in three layers: pass, material, commands.
//!
//! Nothing here calls GL. Changes only mark their part as dirty; the next draw compares those
//! parts with what the last draw had, so state that is changed and changed back costs no batch.

use crate::MaterialPass;
use crate::gl::geometry::Items;
use crate::gl::limits::{CONSTANT_WORDS, STORAGE_SLOTS};
use crate::gl::parts::Parts;
use crate::gl::pipeline::RenderState;
use crate::gl::resource::bindings::{Bindings, Slots};
use crate::gl::resource::material::Pass;
use crate::gl::{Program, Rect, Target, TextureImage};
use core::ops::BitOr;

#[derive(Clone)]
pub struct DrawState {
    pub material: Option<MaterialPass>,
    pub program: Option<Program>,
    /// The units and slots that the material binds.
    from_material: Parts,
    pub render: RenderState,
    pub viewport: Option<Rect>,
    pub scissor: Option<Rect>,
    pub vertices: Option<Items>,
    pub slots: Slots,
    pub images: [Option<TextureImage>; STORAGE_SLOTS],
    constant_count: usize,
    constants: [u32; CONSTANT_WORDS],
}

impl DrawState {
    const EMPTY: Self = Self {
        material: None,
        program: None,
        from_material: Parts::NONE,
        render: RenderState::OPAQUE,
        viewport: None,
        scissor: None,
        vertices: None,
        slots: Slots::EMPTY,
        images: [None; STORAGE_SLOTS],
        constant_count: 0,
        constants: [0; CONSTANT_WORDS],
    };

    #[inline]
    pub fn constants(&self) -> &[u32] {
        &self.constants[..self.constant_count]
    }

    #[inline]
    pub fn set_constants(&mut self, bytes: &[u8]) {
        self.constant_count = bytes.len() / 4;
        bytemuck::cast_slice_mut(&mut self.constants[..bytes.len() / 4]).copy_from_slice(bytes);
    }

    /// Replaces the material, and returns the parts that this touched.
    fn load(&mut self, name: Option<MaterialPass>, material: Option<&Pass>, pass: &Slots) -> Parts {
        let bindings = material.map_or(&Bindings::NONE, |material| &material.bindings);
        let before = core::mem::replace(&mut self.from_material, bindings.bound);
        self.slots.copy(pass, before - bindings.bound);
        self.slots.copy(&bindings.slots, bindings.bound);
        self.material = name;
        self.program = material.map(|material| material.program);
        self.render = material.map_or(RenderState::OPAQUE, |material| material.render);
        before | bindings.bound | Parts::PROGRAM | Parts::RENDER
    }
}

/// Writes `copy` and `differences` from one list of parts and their fields.
macro_rules! parts {
    ($($part:ident: $($field:ident),+;)*) => {
        impl DrawState {
            #[inline]
            fn copy(&mut self, from: &Self, parts: Parts) {
                $(if parts.has(Parts::$part) {
                    $(self.$field = from.$field;)+
                })*
                if parts.has(Parts::CONSTANTS) {
                    self.set_constants(bytemuck::cast_slice(from.constants()));
                }
                self.slots.copy(&from.slots, parts);
            }

            /// Those of `parts` in which the two differ.
            #[inline]
            fn differences(&self, other: &Self, parts: Parts) -> Parts {
                let mut found = Parts::NONE;
                $(if parts.has(Parts::$part) && ($(self.$field != other.$field)||+) {
                    found |= Parts::$part;
                })*
                if parts.has(Parts::CONSTANTS) && self.constants() != other.constants() {
                    found |= Parts::CONSTANTS;
                }
                let (ours, theirs) = (&self.slots, &other.slots);
                let units = parts.units().filter(|&unit| ours.textures[unit] != theirs.textures[unit]);
                let slots = parts.buffers().filter(|&slot| ours.uniforms[slot] != theirs.uniforms[slot]);
                units.map(Parts::texture).chain(slots.map(Parts::uniforms)).fold(found, BitOr::bitor)
            }
        }
    };
}

parts! {
    PROGRAM: material, program, from_material;
    RENDER: render;
    VIEWPORT: viewport;
    SCISSOR: scissor;
    VERTICES: vertices;
    IMAGES: images;
}

pub struct Layers {
    /// Parts of `wanted` that may differ from `applied`.
    pub dirty: Parts,
    /// Parts of `wanted` that commands of the current entry have set.
    overridden: Parts,
    pub target: Option<Target>,
    pub wanted: DrawState,
    /// The pass's bindings, under the material's.
    pass: Slots,
    /// The pass and the key's material.
    base: DrawState,
    /// What the last draw had.
    applied: DrawState,
}

/// The commands' layer, put aside.
pub struct Overrides(Parts, DrawState);

impl Layers {
    pub const EMPTY: Self = Self {
        dirty: Parts::STALE,
        overridden: Parts::NONE,
        target: None,
        wanted: DrawState::EMPTY,
        pass: Slots::EMPTY,
        base: DrawState::EMPTY,
        applied: DrawState::EMPTY,
    };

    pub fn set_pass(
        &mut self,
        target: Option<Target>,
        viewport: Option<Rect>,
        bindings: &Bindings,
    ) {
        (self.target, self.pass, self.base.viewport) = (target, bindings.slots, viewport);
        let slots = Parts::TEXTURES | Parts::BUFFERS;
        self.base
            .slots
            .copy(&self.pass, slots - self.base.from_material);
        self.wanted
            .copy(&self.base, (slots | Parts::VIEWPORT) - self.overridden);
        self.dirty |= Parts::STALE;
    }

    /// Sets the material of the keys that follow.
    pub fn set_material(&mut self, name: Option<MaterialPass>, material: Option<&Pass>) {
        self.overridden |= self.base.load(name, material, &self.pass);
        self.restore();
    }

    /// Sets the material for the rest of the entry.
    pub fn override_material(&mut self, name: MaterialPass, material: Option<&Pass>) {
        let touched = self.wanted.load(Some(name), material, &self.pass);
        self.edit(touched);
    }

    /// The state, for a command to change these parts of it for the rest of the entry.
    #[inline]
    pub fn edit(&mut self, parts: Parts) -> &mut DrawState {
        self.overridden |= parts;
        self.dirty |= parts | Parts::UNUSED;
        &mut self.wanted
    }

    #[inline]
    pub fn has_overrides(&self) -> bool {
        self.overridden != Parts::NONE
    }

    /// Undoes what commands have set.
    pub fn restore(&mut self) {
        self.wanted.copy(&self.base, self.overridden);
        self.dirty |= core::mem::replace(&mut self.overridden, Parts::NONE);
    }

    pub fn save(&self) -> Overrides {
        Overrides(self.overridden, self.wanted.clone())
    }

    pub fn return_to(&mut self, Overrides(parts, state): &Overrides) {
        self.restore();
        self.overridden = *parts;
        self.dirty |= *parts;
        self.wanted.copy(state, *parts);
    }

    /// The parts that the next draw must set.
    #[inline]
    pub fn changes(&self) -> Parts {
        if self.dirty.has(Parts::STALE) {
            Parts::ALL
        } else {
            self.wanted.differences(&self.applied, self.dirty)
        }
    }

    /// Takes the [`changes`](Self::changes), and returns them: all parts, if GL has gone stale since.
    #[inline]
    pub fn count_as_set(&mut self, changes: Parts) -> Parts {
        let stale = core::mem::replace(&mut self.dirty, Parts::NONE).has(Parts::STALE);
        let changes = if stale { Parts::ALL } else { changes };
        self.applied.copy(&self.wanted, changes);
        changes
    }
}
