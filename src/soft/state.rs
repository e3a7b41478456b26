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
pub struct DepthState {
    pub(super) compare: Compare,
    pub(super) write: bool,
}

impl DepthState {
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

impl Default for DepthState {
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
pub struct BlendState(Formula);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Formula {
    #[default]
    Off,
    Alpha,
    Premultiplied,
    Additive,
    Subtractive,
}

impl BlendState {
    /// `src`. This is the default.
    pub const OFF: Self = Self(Formula::Off);
    /// `src * a + dst * (1 - a)`. The new alpha is `a + dst * (1 - a)`.
    pub const ALPHA: Self = Self(Formula::Alpha);
    /// `src + dst * (1 - a)`.
    pub const PREMULTIPLIED: Self = Self(Formula::Premultiplied);
    /// `dst + src`.
    pub const ADDITIVE: Self = Self(Formula::Additive);
    /// `dst - src`. The target's alpha stays.
    pub const SUBTRACTIVE: Self = Self(Formula::Subtractive);
}

/// A material's depth, cull and blend state. The default tests and writes depth, and neither culls
/// nor blends.
///
/// ```
/// use command_buffer::soft::{BlendState, Cull, DepthState, State};
///
/// let glass = State::new().depth(DepthState::TEST).blend(BlendState::ALPHA).cull(Cull::Back);
/// assert_ne!(glass, State::default());
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct State {
    pub(super) depth: DepthState,
    pub(super) cull: Cull,
    pub(super) blend: BlendState,
    pub(super) alpha_cutoff: Option<f32>,
}

impl State {
    /// The default state.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the depth test.
    pub fn depth(self, depth: DepthState) -> Self {
        Self { depth, ..self }
    }

    /// Sets which faces are left out.
    pub fn cull(self, cull: Cull) -> Self {
        Self { cull, ..self }
    }

    /// Sets the blending.
    pub fn blend(self, blend: BlendState) -> Self {
        Self { blend, ..self }
    }

    /// Discards fragments whose alpha is below `cutoff`: they write neither colour nor depth.
    pub fn alpha_cutoff(self, cutoff: f32) -> Self {
        Self {
            alpha_cutoff: Some(cutoff),
            ..self
        }
    }

    /// Whether each covered sample gets a colour that depends on nothing in the target.
    pub(super) fn paints_over(self) -> bool {
        self.depth.compare == Compare::Always
            && self.blend == BlendState::OFF
            && self.alpha_cutoff.is_none()
    }
}
