//! The fixed-function state of a material.

/// When a fragment passes the depth test. Depth runs from 0 at the near plane to 1 at the far one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compare {
    /// When its depth is less than the target's.
    #[default]
    Less,
    /// When its depth is at most the target's.
    LessEqual,
    /// When its depth is the target's.
    Equal,
    /// When its depth is at least the target's.
    GreaterEqual,
    /// When its depth is greater than the target's.
    Greater,
    /// Whatever its depth.
    Always,
}

/// The depth test, and whether fragments that pass it store their depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Depth {
    pub(super) compare: Compare,
    pub(super) write: bool,
}

impl Depth {
    /// Neither tests nor writes: for backgrounds and overlays.
    pub const OFF: Self = Self::new(Compare::Always, false);
    /// Hidden by what is nearer, but hides nothing: for translucent surfaces.
    pub const TEST: Self = Self::new(Compare::Less, false);
    /// The nearest surface wins. This is the default.
    pub const TEST_WRITE: Self = Self::new(Compare::Less, true);

    /// Any other combination.
    pub const fn new(compare: Compare, write: bool) -> Self {
        Self { compare, write }
    }
}

impl Default for Depth {
    fn default() -> Self {
        Self::TEST_WRITE
    }
}

/// Which triangles are left out. A front face's corners run anticlockwise in the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cull {
    /// Both faces are drawn.
    #[default]
    None,
    /// Back faces are left out.
    Back,
    /// Front faces are left out.
    Front,
}

/// How a fragment's colour `src`, whose alpha is `a`, joins the target's colour `dst`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Blend {
    /// `src`.
    #[default]
    Off,
    /// `src * a + dst * (1 - a)`. The new alpha is `a + dst * (1 - a)`.
    Alpha,
    /// `src + dst * (1 - a)`.
    Premultiplied,
    /// `dst + src`.
    Additive,
    /// `dst - src`. The target's alpha stays.
    Subtractive,
}

/// A material's depth, cull and blend state. The default tests and writes depth, and neither culls
/// nor blends.
///
/// ```
/// use command_buffer::soft::{Blend, Cull, Depth, State};
///
/// let glass = State::new().depth(Depth::TEST).cull(Cull::Back).blend(Blend::Alpha);
/// assert_ne!(glass, State::default());
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct State {
    pub(super) depth: Depth,
    pub(super) cull: Cull,
    pub(super) blend: Blend,
    pub(super) alpha_cutoff: Option<f32>,
}

impl State {
    /// The default state.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the depth test.
    pub fn depth(self, depth: Depth) -> Self {
        Self { depth, ..self }
    }

    /// Sets which faces are left out.
    pub fn cull(self, cull: Cull) -> Self {
        Self { cull, ..self }
    }

    /// Sets the blending.
    pub fn blend(self, blend: Blend) -> Self {
        Self { blend, ..self }
    }

    /// Discards fragments whose alpha is below `cutoff`: they write neither colour nor depth.
    pub fn alpha_cutoff(self, cutoff: f32) -> Self {
        let alpha_cutoff = Some(cutoff);
        Self {
            alpha_cutoff,
            ..self
        }
    }
}
