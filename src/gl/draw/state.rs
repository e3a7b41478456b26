//! The state that the next draw wants, in three layers: pass, material, commands.
//!
//! Nothing here calls GL. Changes only mark their part as dirty; the next draw compares those
//! parts with what the last draw had, so state that is changed and changed back costs no batch.

use crate::MaterialPass;
use crate::gl::driver::{STORAGE_SLOTS, TEXTURE_UNITS, UNIFORM_SLOTS};
use crate::gl::error::{Result, ensure};
use crate::gl::geometry::Items;
use crate::gl::resource::{buffer::View, material::Pass};
use crate::gl::state::RenderState;
use crate::gl::{Program, Rect, Sampler, Target, Texture, TextureImage};
use core::ops::{BitAnd, BitOr, BitOrAssign, Sub};

/// Per-draw constants fill at most this many 32-bit words.
pub const CONSTANT_WORDS: usize = 64;

/// A set of parts of a [`DrawState`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parts(u64);

impl Parts {
    pub const NONE: Self = Self(0);
    pub const TEXTURES: Self = Self((1 << TEXTURE_UNITS) - 1);
    pub const UNIFORMS: Self = Self(((1 << UNIFORM_SLOTS) - 1) << TEXTURE_UNITS);
    const STORAGE: Self = Self(((1 << STORAGE_SLOTS) - 1) << (TEXTURE_UNITS + UNIFORM_SLOTS));
    const BUFFERS: Self = Self(Self::UNIFORMS.0 | Self::STORAGE.0);
    pub const IMAGES: Self = Self(1 << 39);
    /// The material's name and the program.
    pub const PROGRAM: Self = Self(1 << 40);
    pub const RENDER: Self = Self(1 << 41);
    pub const VIEWPORT: Self = Self(1 << 42);
    pub const SCISSOR: Self = Self(1 << 43);
    pub const VERTICES: Self = Self(1 << 44);
    pub const CONSTANTS: Self = Self(1 << 45);
    /// Not a part: GL may no longer have what the last draw set, or a handle may have gone stale.
    pub const STALE: Self = Self(1 << 46);
    /// Not a part: a command has set state since the last draw.
    pub const UNUSED: Self = Self(1 << 47);
    pub const ALL: Self = Self(Self::TEXTURES.0 | Self::BUFFERS.0 | 0xff << 39);

    #[inline]
    pub const fn texture(unit: usize) -> Self {
        Self(1 << unit)
    }

    #[inline]
    pub const fn uniforms(slot: usize) -> Self {
        Self(1 << (TEXTURE_UNITS + slot))
    }

    #[inline]
    pub fn has(self, any: Self) -> bool {
        self.0 & any.0 != 0
    }

    #[inline]
    pub fn units(self) -> impl Iterator<Item = usize> {
        bits((self & Self::TEXTURES).0)
    }

    #[inline]
    pub fn slots(self) -> impl Iterator<Item = usize> {
        bits((self & Self::UNIFORMS).0 >> TEXTURE_UNITS)
    }

    /// Indices of [`Slots::uniforms`], those of storage too.
    #[inline]
    fn buffers(self) -> impl Iterator<Item = usize> {
        bits((self & Self::BUFFERS).0 >> TEXTURE_UNITS)
    }
}

#[inline]
fn bits(mut left: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lowest = (left != 0).then(|| left.trailing_zeros() as usize)?;
        left &= left - 1;
        Some(lowest)
    })
}

impl BitOr for Parts {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Parts {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for Parts {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Parts {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// The part for a texture unit that the user named.
#[inline]
pub fn checked_unit(unit: u32) -> Result<Parts> {
    ensure!(
        (unit as usize) < TEXTURE_UNITS,
        LimitExceeded,
        "texture unit {unit} is past the last, {}",
        TEXTURE_UNITS - 1
    );
    Ok(Parts::texture(unit as usize))
}

/// The part for a uniform slot that the user named.
#[inline]
pub fn checked_slot(slot: u32) -> Result<Parts> {
    ensure!(
        (slot as usize) < UNIFORM_SLOTS,
        LimitExceeded,
        "uniform slot {slot} is past the last, {}",
        UNIFORM_SLOTS - 1
    );
    Ok(Parts::uniforms(slot as usize))
}

/// The part for a storage slot that the user named.
#[inline]
pub fn checked_storage(slot: u32) -> Result<Parts> {
    ensure!(
        (slot as usize) < STORAGE_SLOTS,
        LimitExceeded,
        "storage slot {slot} is past the last, {}",
        STORAGE_SLOTS - 1
    );
    Ok(Parts::uniforms(UNIFORM_SLOTS + slot as usize))
}

#[derive(Clone, Copy, Debug)]
pub struct Slots {
    pub textures: [Option<(Texture, Sampler)>; TEXTURE_UNITS],
    /// The storage slots come after the uniform slots.
    pub uniforms: [Option<View>; UNIFORM_SLOTS + STORAGE_SLOTS],
}

impl Slots {
    const EMPTY: Self = Self {
        textures: [None; TEXTURE_UNITS],
        uniforms: [None; UNIFORM_SLOTS + STORAGE_SLOTS],
    };

    #[inline]
    pub fn storage(&self, slot: usize) -> Option<View> {
        self.uniforms[UNIFORM_SLOTS + slot]
    }

    #[inline]
    pub fn set_storage(&mut self, slot: usize, view: View) {
        self.uniforms[UNIFORM_SLOTS + slot] = Some(view);
    }

    #[inline]
    fn copy(&mut self, from: &Self, parts: Parts) {
        parts
            .units()
            .for_each(|unit| self.textures[unit] = from.textures[unit]);
        parts
            .buffers()
            .for_each(|slot| self.uniforms[slot] = from.uniforms[slot]);
    }
}

/// What a pass or a material binds.
#[derive(Clone, Copy, Debug)]
pub struct Bindings {
    slots: Slots,
    bound: Parts,
    /// Builders cannot fail, so a number that is too high waits here for [`check`](Self::check).
    highest_unit: u32,
    highest_slot: u32,
    highest_storage: u32,
}

impl Bindings {
    pub const NONE: Self = Self {
        slots: Slots::EMPTY,
        bound: Parts::NONE,
        highest_unit: 0,
        highest_slot: 0,
        highest_storage: 0,
    };

    pub fn set_texture(&mut self, unit: u32, texture: Texture, sampler: Sampler) {
        self.highest_unit = self.highest_unit.max(unit);
        if let Ok(part) = checked_unit(unit) {
            self.slots.textures[unit as usize] = Some((texture, sampler));
            self.bound |= part;
        }
    }

    pub fn set_uniforms(&mut self, slot: u32, view: View) {
        self.highest_slot = self.highest_slot.max(slot);
        if let Ok(part) = checked_slot(slot) {
            self.slots.uniforms[slot as usize] = Some(view);
            self.bound |= part;
        }
    }

    pub fn set_storage(&mut self, slot: u32, view: View) {
        self.highest_storage = self.highest_storage.max(slot);
        if let Ok(part) = checked_storage(slot) {
            self.slots.set_storage(slot as usize, view);
            self.bound |= part;
        }
    }

    pub fn check(&self) -> Result {
        checked_unit(self.highest_unit)
            .and(checked_slot(self.highest_slot))
            .and(checked_storage(self.highest_storage))
            .map(drop)
    }
}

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
                units.map(Parts::texture).chain(slots.map(Parts::uniforms)).fold(found, Parts::bitor)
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
