//! All fixed-function state of a draw. What few draws have is packed in one word, so that the
//! others pay nothing for it.

use super::error::{Result, ensure};
use super::limits::COLOR_ATTACHMENTS;
use super::{BlendState, ColorMask, Cull, DepthState, StencilState, Winding};
use alloc::vec::Vec;
use core::hash::Hash;
use std::collections::HashMap;

/// From the top bit down: wireframe, alpha to coverage, then 15 bits each for the numbers that
/// [`Tables`] gives to the attachments' own masks and own blending.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Extras(u32);

/// Some bits of [`Extras`].
#[derive(Clone, Copy)]
pub(super) struct Extra(u32);

impl Extra {
    const BLENDS: Self = Self(0x7fff);
    const MASKS: Self = Self(0x7fff << 15);
    pub const ALPHA_TO_COVERAGE: Self = Self(1 << 30);
    pub const WIREFRAME: Self = Self(1 << 31);
}

impl Extras {
    pub const NONE: Self = Self(0);

    #[inline]
    fn get(self, field: Extra) -> u32 {
        (self.0 & field.0) >> field.0.trailing_zeros()
    }

    #[inline]
    fn put(&mut self, field: Extra, value: u32) {
        self.0 = self.0 & !field.0 | value << field.0.trailing_zeros();
    }

    pub fn has(self, flag: Extra) -> bool {
        self.get(flag) != 0
    }

    #[inline]
    pub fn set(&mut self, flag: Extra, on: bool) {
        self.put(flag, on.into());
    }

    #[inline]
    pub fn drop_own_blends(&mut self) {
        self.put(Extra::BLENDS, 0);
    }

    #[inline]
    pub fn drop_own_masks(&mut self) {
        self.put(Extra::MASKS, 0);
    }
}

/// What each colour attachment has in place of the state that they share.
pub(super) type Own<T> = [Option<T>; COLOR_ATTACHMENTS];

/// Numbers each different [`Own`], so that equal states compare equal. Number 0 has nothing.
pub(super) struct Table<T> {
    field: Extra,
    rows: Vec<Own<T>>,
    numbers: HashMap<Own<T>, u32>,
}

impl<T: Copy + Eq + Hash> Table<T> {
    fn new(field: Extra) -> Self {
        Self {
            field,
            rows: alloc::vec![[None; COLOR_ATTACHMENTS]],
            numbers: HashMap::new(),
        }
    }

    pub fn get(&self, extras: Extras) -> Option<Own<T>> {
        let number = extras.get(self.field) as usize;
        (number > 0).then(|| self.rows[number])
    }

    /// Gives one of the driver's `limit` attachments a state of its own.
    pub fn set(&mut self, extras: &mut Extras, attachment: u32, limit: u32, state: T) -> Result {
        ensure!(
            attachment < limit,
            LimitExceeded,
            "colour attachment {attachment} is past the driver's last, {}",
            limit - 1
        );
        let mut row = self.rows[extras.get(self.field) as usize];
        row[attachment as usize] = Some(state);
        let (next, most) = (self.rows.len() as u32, Extra::BLENDS.0);
        ensure!(
            next <= most || self.numbers.contains_key(&row),
            LimitExceeded,
            "a backend tells at most {most} mixes of attachments' own states apart"
        );
        let number = *self.numbers.entry(row).or_insert(next);
        self.rows.extend((number == next).then_some(row));
        extras.put(self.field, number);
        Ok(())
    }
}

pub(super) struct Tables {
    pub blends: Table<BlendState>,
    pub masks: Table<ColorMask>,
}

impl Default for Tables {
    fn default() -> Self {
        Self {
            blends: Table::new(Extra::BLENDS),
            masks: Table::new(Extra::MASKS),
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
    pub extras: Extras,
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
        extras: Extras::NONE,
    };
}

/// A state of one attachment, which has no place in a [`RenderState`] until a backend numbers it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::gl) enum OwnState {
    Blend(u32, BlendState),
    Mask(u32, ColorMask),
}
