//! The textures and buffers that a pass, a material or a draw puts in its slots.

use super::buffer::BufferView;
use crate::gl::error::Result;
use crate::gl::limits::{STORAGE_SLOTS, TEXTURE_UNITS, UNIFORM_SLOTS, table_unit};
use crate::gl::state_mask::{
    StateMask, checked_slot, checked_storage, checked_table, checked_unit,
};
use crate::gl::{Sampler, Table, Texture};

#[derive(Clone, Copy, Debug)]
#[repr(C)] // Texture unit 0 first: see `PassRecord`.
pub struct Slots {
    pub textures: [Option<(Texture, Sampler)>; TEXTURE_UNITS],
    /// The storage slots come after the uniform slots.
    pub uniforms: [Option<BufferView>; UNIFORM_SLOTS + STORAGE_SLOTS],
}

impl Default for Slots {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl Slots {
    pub const EMPTY: Self = Self {
        textures: [None; TEXTURE_UNITS],
        uniforms: [None; UNIFORM_SLOTS + STORAGE_SLOTS],
    };

    #[inline]
    pub fn storage(&self, slot: usize) -> Option<BufferView> {
        self.uniforms[UNIFORM_SLOTS + slot]
    }

    #[inline]
    pub fn set_storage(&mut self, slot: usize, view: BufferView) {
        self.uniforms[UNIFORM_SLOTS + slot] = Some(view);
    }

    #[inline(always)]
    pub fn copy(&mut self, from: &Self, parts: StateMask) {
        (parts.units()).for_each(|unit| self.textures[unit] = from.textures[unit]);
        (parts.buffers()).for_each(|slot| self.uniforms[slot] = from.uniforms[slot]);
    }
}

/// What a pass or a material binds.
#[derive(Clone, Copy, Debug)]
#[repr(C)] // See `PassRecord`.
pub struct Bindings {
    pub bound: StateMask,
    pub slots: Slots,
    /// Builders cannot fail, so a number that is too high waits here for [`check`](Self::check).
    highest_unit: u32,
    highest_slot: u32,
    highest_storage: u32,
    highest_table: u32,
}

impl Bindings {
    pub const NONE: Self = Self {
        slots: Slots::EMPTY,
        bound: StateMask::NONE,
        highest_unit: 0,
        highest_slot: 0,
        highest_storage: 0,
        highest_table: 0,
    };

    pub fn set_texture(&mut self, unit: u32, texture: Texture, sampler: Sampler) {
        self.highest_unit = self.highest_unit.max(unit);
        if let Ok(part) = checked_unit(unit) {
            self.slots.textures[unit as usize] = Some((texture, sampler));
            self.bound |= part;
        }
    }

    pub fn set_uniforms(&mut self, slot: u32, view: BufferView) {
        self.highest_slot = self.highest_slot.max(slot);
        if let Ok(part) = checked_slot(slot) {
            self.slots.uniforms[slot as usize] = Some(view);
            self.bound |= part;
        }
    }

    pub fn set_storage(&mut self, slot: u32, view: BufferView) {
        self.highest_storage = self.highest_storage.max(slot);
        if let Ok(part) = checked_storage(slot) {
            self.slots.set_storage(slot as usize, view);
            self.bound |= part;
        }
    }

    pub fn set_table<T>(&mut self, slot: u32, table: Table<T>) {
        self.highest_table = self.highest_table.max(slot);
        if let Ok(slot) = checked_table(slot) {
            self.set_texture(table_unit(slot) as u32, table.texture, table.sampler);
        }
    }

    pub fn check(&self) -> Result {
        checked_unit(self.highest_unit)
            .and(checked_slot(self.highest_slot))
            .and(checked_storage(self.highest_storage))
            .and(checked_table(self.highest_table))
            .map(drop)
    }
}
