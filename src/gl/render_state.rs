//! All fixed-function state of a draw. What few draws have is packed in one word, so that the
//! others pay nothing for it.

use super::error::{Result, ensure};
use super::limits::COLOR_ATTACHMENTS;
use super::{BlendState, ColorMask, Compare, Cull, DepthState, StencilOp, StencilState, Winding};
use alloc::vec::Vec;
use core::fmt;
use core::hash::Hash;
use std::collections::HashMap;

/// From the top bit down: wireframe, alpha to coverage, then 15 bits each for the numbers that
/// [`AttachmentTables`] gives to the attachments' own masks and own blending.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct RareState(u32);

/// Some bits of [`RareState`].
#[derive(Clone, Copy)]
pub(super) struct PackedField(u32);

impl PackedField {
    const BLENDS: Self = Self(0x7fff);
    const MASKS: Self = Self(0x7fff << 15);
    pub const ALPHA_TO_COVERAGE: Self = Self(1 << 30);
    pub const WIREFRAME: Self = Self(1 << 31);
}

impl RareState {
    pub const NONE: Self = Self(0);

    #[inline]
    fn get(self, field: PackedField) -> u32 {
        (self.0 & field.0) >> field.0.trailing_zeros()
    }

    #[inline]
    fn put(&mut self, field: PackedField, value: u32) {
        self.0 = self.0 & !field.0 | value << field.0.trailing_zeros();
    }

    pub fn has(self, flag: PackedField) -> bool {
        self.get(flag) != 0
    }

    #[inline]
    pub fn set(&mut self, flag: PackedField, on: bool) {
        self.put(flag, on.into());
    }

    #[inline]
    pub fn clear_attachment_blends(&mut self) {
        self.put(PackedField::BLENDS, 0);
    }

    #[inline]
    pub fn clear_attachment_masks(&mut self) {
        self.put(PackedField::MASKS, 0);
    }
}

/// What each colour attachment has in place of the state that they share.
pub(super) type PerAttachment<T> = [Option<T>; COLOR_ATTACHMENTS];

/// Numbers each different [`PerAttachment`], so that equal states compare equal. Number 0 has nothing.
pub(super) struct Table<T> {
    field: PackedField,
    rows: Vec<PerAttachment<T>>,
    numbers: HashMap<PerAttachment<T>, u32>,
}

impl<T: Copy + Eq + Hash> Table<T> {
    fn new(field: PackedField) -> Self {
        Self {
            field,
            rows: alloc::vec![[None; COLOR_ATTACHMENTS]],
            numbers: HashMap::new(),
        }
    }

    pub fn get(&self, rare: RareState) -> Option<PerAttachment<T>> {
        let number = rare.get(self.field) as usize;
        (number > 0).then(|| self.rows[number])
    }

    /// Gives one of the driver's `limit` attachments a state of its own.
    pub fn set(&mut self, rare: &mut RareState, attachment: u32, limit: u32, state: T) -> Result {
        ensure!(
            attachment < limit,
            LimitExceeded,
            "colour attachment {attachment} is past the driver's last, {}",
            limit - 1
        );
        let mut row = self.rows[rare.get(self.field) as usize];
        row[attachment as usize] = Some(state);
        let (next, most) = (self.rows.len() as u32, PackedField::BLENDS.0);
        ensure!(
            next <= most || self.numbers.contains_key(&row),
            LimitExceeded,
            "a backend tells at most {most} mixes of attachments' own states apart"
        );
        let number = *self.numbers.entry(row).or_insert(next);
        self.rows.extend((number == next).then_some(row));
        rare.put(self.field, number);
        Ok(())
    }
}

pub(super) struct AttachmentTables {
    pub blends: Table<BlendState>,
    pub masks: Table<ColorMask>,
}

impl AttachmentTables {
    /// Adds one attachment's state to `rare`. The driver has `limit` attachments.
    pub fn add(&mut self, rare: &mut RareState, state: AttachmentState, limit: u32) -> Result {
        match state {
            AttachmentState::Blend(index, blend) => self.blends.set(rare, index, limit, blend),
            AttachmentState::Mask(index, mask) => self.masks.set(rare, index, limit, mask),
        }
    }

    /// The blending of one attachment.
    pub fn blend_of(&self, state: &RenderState, attachment: usize) -> BlendState {
        let own = self.blends.get(state.rare).and_then(|all| all[attachment]);
        own.unwrap_or(state.blend)
    }
}

impl Default for AttachmentTables {
    fn default() -> Self {
        Self {
            blends: Table::new(PackedField::BLENDS),
            masks: Table::new(PackedField::MASKS),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct RenderState {
    pub depth: DepthState,
    pub stencil: StencilState,
    pub blend: BlendState,
    pub cull: Cull,
    pub winding: Winding,
    pub color_mask: ColorMask,
    pub rare: RareState,
}

impl RenderState {
    /// What a material starts with.
    pub const OPAQUE: Self = Self {
        depth: DepthState::TEST_WRITE,
        stencil: StencilState::OFF,
        blend: BlendState::OFF,
        cull: Cull::None,
        winding: Winding::CounterClockwise,
        color_mask: ColorMask::ALL,
        rare: RareState::NONE,
    };

    /// Whether draws at different depths can give another picture in another order, even unblended.
    pub fn depends_on_order(&self) -> bool {
        use {Compare::*, StencilOp::*};
        let depth_decides = match self.depth.compare {
            Less | LessEqual | Greater | GreaterEqual => self.depth.write,
            compare => compare == Equal,
        };
        let is_harmless = |ops: [StencilOp; 3]| {
            ops == [Keep; 3] || self.stencil.compare == Always && matches!(ops, [_, Keep, Replace])
        };
        !(depth_decides && is_harmless(self.stencil.front) && is_harmless(self.stencil.back))
    }

    /// Whether it has any of the state that few draws have, and not every driver.
    #[inline]
    pub fn has_rare_state(&self) -> bool {
        (self.rare != RareState::NONE) | self.depth.clamp
    }
}

impl Default for RenderState {
    fn default() -> Self {
        Self::OPAQUE
    }
}

/// It lists only what differs from [`RenderState::OPAQUE`].
impl fmt::Display for RenderState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("opaque")?;
        macro_rules! differences {
            ($($field:ident),+) => {$(
                if self.$field != Self::OPAQUE.$field {
                    write!(f, ", {} {:?}", stringify!($field), self.$field)?;
                }
            )+};
        }
        differences!(depth, stencil, blend, cull, winding, color_mask, rare);
        Ok(())
    }
}

/// A state of one attachment, which has no place in a [`RenderState`] until a backend numbers it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::gl) enum AttachmentState {
    Blend(u32, BlendState),
    Mask(u32, ColorMask),
}
