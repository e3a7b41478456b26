//! The state that the next draw wants, in three layers: pass, material, commands.
//!
//! A change only marks its part as dirty. The next draw compares the dirty parts with what the last
//! draw had, so state that is changed and changed back does not end a batch.

use crate::MaterialPass;
use crate::gl::error::{Result, error};
use crate::gl::limits::{CONSTANT_WORDS, STORAGE_SLOTS};
use crate::gl::objects::{Bindings, Items, Materials, PassRecord, Slots};
use crate::gl::render_state::RenderState;
use crate::gl::state_mask::StateMask;
use crate::gl::{Program, Rect, Target, TextureImage};
use core::mem;
use smallvec::SmallVec;

#[derive(Clone, Default)]
pub struct DrawState {
    pub material: Option<MaterialPass>,
    pub program: Option<Program>,
    /// The units and slots that the material binds.
    from_material: StateMask,
    pub render: RenderState,
    pub viewport: Option<Rect>,
    pub scissor: Option<Rect>,
    pub vertices: Option<Items>,
    pub slots: Slots,
    pub images: [Option<TextureImage>; STORAGE_SLOTS],
    /// They keep their length while they are not set, since the next are likely to have the same.
    constants: SmallVec<[u32; CONSTANT_WORDS]>,
    has_constants: bool,
}

impl DrawState {
    #[inline(always)]
    pub fn constants(&self) -> &[u32] {
        if self.has_constants {
            &self.constants
        } else {
            &[]
        }
    }

    #[inline(always)]
    pub fn set_constants(&mut self, bytes: &[u8]) {
        self.has_constants = !bytes.is_empty();
        if bytes.is_empty() {
            return;
        }
        if self.constants.len() != bytes.len() / 4 {
            self.constants.resize(bytes.len() / 4, 0);
        }
        bytemuck::cast_slice_mut(&mut self.constants).copy_from_slice(bytes);
    }

    /// Replaces the material, and returns the parts that this touched. Slots that only the old
    /// material bound go back to `pass_slots`.
    fn load(
        &mut self,
        name: Option<MaterialPass>,
        material: Option<&PassRecord>,
        pass_slots: &Slots,
    ) -> StateMask {
        let bindings = material.map_or(&Bindings::NONE, |material| &material.bindings);
        let before = mem::replace(&mut self.from_material, bindings.bound);
        self.slots.copy(pass_slots, before - bindings.bound);
        self.slots.copy(&bindings.slots, bindings.bound);
        self.material = name;
        self.program = material.map(|material| material.program);
        self.render = material.map_or(RenderState::OPAQUE, |material| material.render);
        before | bindings.bound | StateMask::MATERIAL | StateMask::PROGRAM | StateMask::RENDER
    }
}

/// Writes `copy` and `differences` from one list of parts and their fields.
macro_rules! parts {
    ($($part:ident: $($field:ident),+;)*) => {
        impl DrawState {
            #[inline(always)]
            fn copy(&mut self, from: &Self, parts: StateMask) {
                $(if parts.has(StateMask::$part) {
                    $(self.$field = from.$field;)+
                })*
                if parts.has(StateMask::CONSTANTS) {
                    self.set_constants(bytemuck::cast_slice(from.constants()));
                }
                self.slots.copy(&from.slots, parts);
            }

            /// Those of `parts` in which the two differ.
            #[inline(always)]
            fn differences(&self, other: &Self, parts: StateMask) -> StateMask {
                let mut found = StateMask::NONE;
                $(if parts.has(StateMask::$part) && ($(self.$field != other.$field)||+) {
                    found |= StateMask::$part;
                })*
                if parts.has(StateMask::CONSTANTS) && self.constants().iter().ne(other.constants()) {
                    found |= StateMask::CONSTANTS;
                }
                let (ours, theirs) = (&self.slots, &other.slots);
                for unit in parts.units().filter(|&it| ours.textures[it] != theirs.textures[it]) {
                    found |= StateMask::texture(unit);
                }
                for slot in parts.buffers().filter(|&it| ours.uniforms[it] != theirs.uniforms[it]) {
                    found |= StateMask::uniforms(slot);
                }
                found & parts
            }
        }
    };
}

parts! {
    MATERIAL: material, from_material;
    PROGRAM: program;
    RENDER: render;
    VIEWPORT: viewport;
    SCISSOR: scissor;
    VERTICES: vertices;
    IMAGES: images;
}

/// Where a pass draws.
#[derive(Clone, Copy)]
pub struct Pass {
    pub target: Target,
    /// Whether its clip depths go from 0 to 1.
    pub zero_to_one: bool,
}

pub struct StateStack {
    /// The parts of `wanted` that may differ from `planned`.
    dirty: StateMask,
    /// The parts of `wanted` that the commands of the running entry have set.
    overridden: StateMask,
    pass: Option<Pass>,
    wanted: DrawState,
    /// The pass's bindings, which lie under the material's.
    pass_slots: Slots,
    /// The pass and the key's material, without the commands' layer.
    base: DrawState,
    /// What the last draw had.
    planned: DrawState,
}

/// The key's material and the commands' layer, put aside.
pub struct SavedState {
    material: Option<MaterialPass>,
    overridden: StateMask,
    wanted: DrawState,
}

impl Default for StateStack {
    fn default() -> Self {
        Self {
            dirty: StateMask::STALE,
            overridden: StateMask::NONE,
            pass: None,
            wanted: DrawState::default(),
            pass_slots: Slots::EMPTY,
            base: DrawState::default(),
            planned: DrawState::default(),
        }
    }
}

impl StateStack {
    #[inline(always)]
    pub fn wanted(&self) -> &DrawState {
        &self.wanted
    }

    /// The program of the next draw. Its state must have been planned, which fails without one.
    #[inline(always)]
    pub fn program(&self) -> Program {
        self.wanted.program.expect("the state is up to date")
    }

    pub fn pass(&self) -> Result<Pass> {
        self.pass.ok_or_else(|| {
            error!(
                MissingPass,
                "no pass has begun; give a `BeginPass` a lower key, and sort before submitting"
            )
        })
    }

    pub fn set_pass(&mut self, pass: Option<Pass>, viewport: Option<Rect>, bindings: &Bindings) {
        (self.pass, self.pass_slots, self.base.viewport) = (pass, bindings.slots, viewport);
        let slots = StateMask::TEXTURES | StateMask::BUFFERS;
        (self.base.slots).copy(&self.pass_slots, slots - self.base.from_material);
        self.reset((slots | StateMask::VIEWPORT) - self.overridden);
        self.mark_stale();
    }

    /// Sets the material of the keys that follow.
    pub fn set_material(&mut self, name: Option<MaterialPass>, material: Option<&PassRecord>) {
        self.overridden |= self.base.load(name, material, &self.pass_slots);
        self.drop_overrides();
    }

    /// Sets the material for the rest of the entry.
    pub fn override_material(&mut self, name: MaterialPass, material: Option<&PassRecord>) {
        let touched = self.wanted.load(Some(name), material, &self.pass_slots);
        self.edit(touched);
    }

    /// The state, for a command to change these parts of it for the rest of the entry.
    #[inline]
    pub fn edit(&mut self, parts: StateMask) -> &mut DrawState {
        self.overridden |= parts;
        self.dirty |= parts | StateMask::UNUSED;
        &mut self.wanted
    }

    #[inline]
    pub fn has_overrides(&self) -> bool {
        self.overridden != StateMask::NONE
    }

    /// Undoes what commands have set.
    #[inline(always)]
    pub fn drop_overrides(&mut self) {
        let parts = mem::take(&mut self.overridden);
        self.dirty |= parts;
        match parts.has(StateMask::ALL - StateMask::PER_DRAW) {
            true => self.reset(parts),
            false => self.wanted.copy(&self.base, parts & StateMask::PER_DRAW),
        }
    }

    #[inline(never)]
    fn reset(&mut self, parts: StateMask) {
        self.wanted.copy(&self.base, parts);
    }

    /// Whether a command has set state that no draw has used. It says so only once.
    #[inline]
    pub fn take_unused(&mut self) -> bool {
        let unused = self.dirty.has(StateMask::UNUSED);
        self.dirty = self.dirty - StateMask::UNUSED;
        unused
    }

    pub fn save(&self) -> SavedState {
        SavedState {
            material: self.base.material,
            overridden: self.overridden,
            wanted: self.wanted.clone(),
        }
    }

    pub fn restore(&mut self, saved: &SavedState, materials: &Materials) {
        if saved.material != self.base.material {
            let material = saved.material.and_then(|name| materials.get(name));
            self.set_material(saved.material, material);
        }
        self.drop_overrides();
        self.overridden = saved.overridden;
        self.dirty |= saved.overridden;
        self.wanted.copy(&saved.wanted, saved.overridden);
    }

    /// Makes the next draw check and set all its state, since GL's state or an object has changed.
    #[inline]
    pub fn mark_stale(&mut self) {
        self.dirty |= StateMask::STALE;
    }

    /// As [`mark_stale`](Self::mark_stale), because the state could not be planned.
    pub fn mark_failed(&mut self) {
        self.dirty |= StateMask::FAILED;
    }

    #[inline(always)]
    pub fn has_failed(&self) -> bool {
        self.dirty.has(StateMask::FAILED)
    }

    /// Whether nothing that could mend the state has changed since it [failed](Self::has_failed).
    #[cold]
    pub fn repeats_failure(&self) -> bool {
        let relevant = match self.wanted.program {
            None => StateMask::MATERIAL | StateMask::PROGRAM,
            Some(_) => StateMask::ALL - StateMask::CONSTANTS,
        };
        !self.dirty.has(StateMask::STALE)
            && self.wanted.constants().len() == self.planned.constants().len()
            && self
                .wanted
                .differences(&self.planned, self.dirty & relevant)
                == StateMask::NONE
    }

    /// Whether the next draw surely has the state of the last.
    #[inline(always)]
    pub fn is_clean(&self) -> bool {
        self.dirty == StateMask::NONE
    }

    /// Whether any of these parts has been set since the last draw, if only to the same value.
    #[inline(always)]
    pub(super) fn is_dirty(&self, parts: StateMask) -> bool {
        self.dirty.has(parts)
    }

    /// The parts that the next draw must set, which from now on count as planned, and those of them
    /// that differ from the last draw's. All that are dirty must be among `parts`.
    #[inline(always)]
    pub(super) fn take_changes(&mut self, parts: StateMask) -> (StateMask, StateMask) {
        let dirty = mem::take(&mut self.dirty) & parts;
        let differing = self.wanted.differences(&self.planned, dirty);
        let changes = match dirty.has(StateMask::STALE | StateMask::FAILED) {
            true => StateMask::ALL,
            false => differing,
        };
        self.planned.copy(&self.wanted, changes);
        (changes, differing)
    }
}
