//! Fixed-function state. Each enum's discriminant is its GL constant.

use super::error::{Result, ensure};

/// Declares methods that give a copy of a state with some fields changed.
macro_rules! changed {
    ($($(#[$doc:meta])* fn $name:ident($this:ident $(, $argument:ident: $type:ty)*) {
        $($field:ident = $value:expr;)+
    })+) => {$(
        $(#[$doc])*
        #[must_use]
        #[allow(clippy::needless_update)] // Some change every field.
        pub const fn $name($this $(, $argument: $type)*) -> Self {
            Self { $($field: $value,)+ ..$this }
        }
    )+};
}

/// A rectangle of pixels. The origin is the bottom left corner, as everywhere in GL.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rect {
    /// The left edge.
    pub x: i32,
    /// The bottom edge.
    pub y: i32,
    /// The width.
    pub width: u32,
    /// The height.
    pub height: u32,
}

impl Rect {
    /// A rectangle from its bottom left corner and its size.
    pub const fn new(x: i32, y: i32, width: u32, height: u32) -> Self {
        Self {
            x,
            y,
            width,
            height,
        }
    }

    pub(super) const fn of_size([width, height]: [u32; 2]) -> Self {
        Self::new(0, 0, width, height)
    }

    pub(super) fn is_empty(self) -> bool {
        self.width == 0 || self.height == 0
    }

    pub(super) fn area(self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }

    /// `region`, which must lie on a surface of this size, or else the whole surface.
    pub(super) fn within(region: Option<Self>, size: [u32; 2]) -> Result<Self> {
        let (rect, [width, height]) = (region.unwrap_or(Self::of_size(size)), size);
        ensure!(
            rect.clipped(size) == rect,
            OutOfRange,
            "{rect:?} lies outside an image of {width}x{height}"
        );
        Ok(rect)
    }

    /// The part that lies on a surface of this size.
    pub(super) fn clipped(self, [width, height]: [u32; 2]) -> Self {
        let clip = |start: i32, length: u32, limit: u32| {
            let [start, end] =
                [0, length].map(|step| (i64::from(start) + i64::from(step)).clamp(0, limit.into()));
            (start as i32, (end - start) as u32)
        };
        let ((x, width), (y, height)) = (
            clip(self.x, self.width, width),
            clip(self.y, self.height, height),
        );
        Self::new(x, y, width, height)
    }
}

/// How an incoming value is compared with the stored one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
pub enum Compare {
    /// Never passes.
    Never = glow::NEVER,
    /// Passes if the incoming value is smaller.
    Less = glow::LESS,
    /// Passes if they are equal.
    Equal = glow::EQUAL,
    /// Passes if the incoming value is smaller or equal.
    LessEqual = glow::LEQUAL,
    /// Passes if the incoming value is larger.
    Greater = glow::GREATER,
    /// Passes if they differ.
    NotEqual = glow::NOTEQUAL,
    /// Passes if the incoming value is larger or equal.
    GreaterEqual = glow::GEQUAL,
    /// Always passes.
    Always = glow::ALWAYS,
}

/// The depth test, depth writes and depth bias.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DepthState {
    pub(super) compare: Compare,
    pub(super) write: bool,
    pub(super) clamp: bool,
    pub(super) bias: [f32; 2],
}

impl DepthState {
    /// No test and no write.
    pub const OFF: Self = Self::new(Compare::Always, false);
    /// Nearer fragments pass, and nothing is written: for translucent draws.
    pub const TEST: Self = Self::new(Compare::Less, false);
    /// Nearer fragments pass and are written. Materials start with this.
    pub const TEST_WRITE: Self = Self::new(Compare::Less, true);

    /// Any test, with or without writes.
    pub const fn new(compare: Compare, write: bool) -> Self {
        Self {
            compare,
            write,
            clamp: false,
            bias: [0.0; 2],
        }
    }

    changed! {
        /// Pushes triangles away by `slope` times their depth slope, plus `units` smallest steps.
        fn bias(self, slope: f32, units: f32) {
            bias = [slope, units];
        }

        /// Flattens what lies beyond the near and far planes onto them instead of cutting it off,
        /// as for shadow casters. Needs [`depth_clamp`](super::Capabilities::depth_clamp).
        fn clamped(self) {
            clamp = true;
        }
    }
}

/// What happens to a stored stencil value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
pub enum StencilOp {
    /// It stays.
    Keep = glow::KEEP,
    /// It becomes 0.
    Zero = glow::ZERO,
    /// It becomes the reference value.
    Replace = glow::REPLACE,
    /// It rises by one, and stops at 255.
    Increment = glow::INCR,
    /// It rises by one, and wraps.
    IncrementWrap = glow::INCR_WRAP,
    /// It falls by one, and stops at 0.
    Decrement = glow::DECR,
    /// It falls by one, and wraps.
    DecrementWrap = glow::DECR_WRAP,
    /// Its bits are flipped.
    Invert = glow::INVERT,
}

/// The stencil test and stencil writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StencilState {
    pub(super) compare: Compare,
    pub(super) reference: u8,
    pub(super) read_mask: u8,
    pub(super) write_mask: u8,
    pub(super) front: [StencilOp; 3],
    pub(super) back: [StencilOp; 3],
}

impl StencilState {
    /// No test and no write. Materials start with this.
    pub const OFF: Self = Self::test(Compare::Always, 0);

    /// Draws where `reference` compares true with the stored value, and changes nothing.
    pub const fn test(compare: Compare, reference: u8) -> Self {
        let keep = [StencilOp::Keep; 3];
        Self {
            compare,
            reference,
            read_mask: !0,
            write_mask: !0,
            front: keep,
            back: keep,
        }
    }

    /// Stores `reference` wherever a fragment is drawn.
    pub const fn write(reference: u8) -> Self {
        Self::test(Compare::Always, reference).ops(
            StencilOp::Keep,
            StencilOp::Keep,
            StencilOp::Replace,
        )
    }

    changed! {
        /// Sets, for both faces, what happens when the stencil test fails, when the depth test
        /// fails, and when both pass.
        fn ops(self, fail: StencilOp, depth_fail: StencilOp, pass: StencilOp) {
            front = [fail, depth_fail, pass];
            back = [fail, depth_fail, pass];
        }

        /// As [`ops`](Self::ops), for back faces alone.
        fn back_ops(self, fail: StencilOp, depth_fail: StencilOp, pass: StencilOp) {
            back = [fail, depth_fail, pass];
        }

        /// Limits the bits that are compared, and those that are written.
        fn masks(self, read: u8, write: u8) {
            read_mask = read;
            write_mask = write;
        }
    }
}

/// What a colour is multiplied by before blending.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
#[non_exhaustive]
pub enum BlendFactor {
    /// 0.
    Zero = glow::ZERO,
    /// 1.
    One = glow::ONE,
    /// The fragment's colour.
    SrcColor = glow::SRC_COLOR,
    /// 1 minus the fragment's colour.
    OneMinusSrcColor = glow::ONE_MINUS_SRC_COLOR,
    /// The fragment's alpha.
    SrcAlpha = glow::SRC_ALPHA,
    /// 1 minus the fragment's alpha.
    OneMinusSrcAlpha = glow::ONE_MINUS_SRC_ALPHA,
    /// The stored colour.
    DstColor = glow::DST_COLOR,
    /// 1 minus the stored colour.
    OneMinusDstColor = glow::ONE_MINUS_DST_COLOR,
    /// The stored alpha.
    DstAlpha = glow::DST_ALPHA,
    /// 1 minus the stored alpha.
    OneMinusDstAlpha = glow::ONE_MINUS_DST_ALPHA,
}

/// How the fragment and the stored colour are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
#[non_exhaustive]
pub enum BlendOp {
    /// Their sum.
    Add = glow::FUNC_ADD,
    /// The fragment minus the stored colour.
    Subtract = glow::FUNC_SUBTRACT,
    /// The stored colour minus the fragment.
    ReverseSubtract = glow::FUNC_REVERSE_SUBTRACT,
    /// The smaller; factors are ignored.
    Min = glow::MIN,
    /// The larger; factors are ignored.
    Max = glow::MAX,
}

/// Blending, for all colour attachments or [for one](super::Material::attachment_blend).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlendState {
    /// Source and destination of colour, then of alpha.
    pub(super) factors: [BlendFactor; 4],
    /// For colour, then for alpha.
    pub(super) ops: [BlendOp; 2],
}

impl BlendState {
    /// Whether draws with it give the same colour in any order: they add, multiply, or keep an extreme.
    pub(super) fn commutes(self) -> bool {
        use BlendFactor::*;
        let reads_destination = |factor| {
            matches!(
                factor,
                DstColor | OneMinusDstColor | DstAlpha | OneMinusDstAlpha
            )
        };
        match (self.ops[0], self.factors[0], self.factors[1]) {
            (BlendOp::Min | BlendOp::Max, ..) | (BlendOp::Add, DstColor, Zero) => true,
            (BlendOp::Add, One, OneMinusSrcColor) | (BlendOp::Add, OneMinusDstColor, One) => true,
            (BlendOp::Add, Zero, factor) => !reads_destination(factor),
            (BlendOp::Add | BlendOp::ReverseSubtract, factor, One) => !reads_destination(factor),
            _ => false,
        }
    }

    /// The fragment replaces the stored colour. Materials start with this.
    pub const OFF: Self = Self::new(BlendFactor::One, BlendFactor::Zero);
    /// The fragment lies over the stored colour, weighted by its alpha.
    pub const ALPHA: Self = Self::new(BlendFactor::SrcAlpha, BlendFactor::OneMinusSrcAlpha).alpha(
        BlendFactor::One,
        BlendFactor::OneMinusSrcAlpha,
        BlendOp::Add,
    );
    /// As [`ALPHA`](Self::ALPHA), for colours already multiplied by their alpha.
    pub const PREMULTIPLIED: Self = Self::new(BlendFactor::One, BlendFactor::OneMinusSrcAlpha);
    /// The fragment is added.
    pub const ADDITIVE: Self = Self::new(BlendFactor::One, BlendFactor::One);
    /// The fragment's colour is taken away; the stored alpha stays.
    pub const SUBTRACTIVE: Self = Self::ADDITIVE.op(BlendOp::ReverseSubtract).alpha(
        BlendFactor::Zero,
        BlendFactor::One,
        BlendOp::Add,
    );

    /// `fragment * src + stored * dst`, for colour and alpha alike.
    pub const fn new(src: BlendFactor, dst: BlendFactor) -> Self {
        Self {
            factors: [src, dst, src, dst],
            ops: [BlendOp::Add; 2],
        }
    }

    changed! {
        /// Replaces the addition, for colour and alpha alike.
        fn op(self, op: BlendOp) {
            ops = [op; 2];
        }

        /// Gives alpha its own rule.
        fn alpha(self, src: BlendFactor, dst: BlendFactor, op: BlendOp) {
            factors = [self.factors[0], self.factors[1], src, dst];
            ops = [self.ops[0], op];
        }
    }
}

/// Which triangles are dropped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(u32)]
pub enum Cull {
    /// None.
    #[default]
    None = glow::NONE,
    /// Those that face the viewer.
    Front = glow::FRONT,
    /// Those that face away.
    Back = glow::BACK,
}

/// The order of a front face's corners on screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(u32)]
pub enum Winding {
    /// Counter-clockwise.
    #[default]
    CounterClockwise = glow::CCW,
    /// Clockwise, as under a mirroring transform.
    Clockwise = glow::CW,
}

/// Which of red, green, blue and alpha are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ColorMask(pub [bool; 4]);

impl ColorMask {
    /// Every channel. Materials start with this.
    pub const ALL: Self = Self([true; 4]);
    /// No channel.
    pub const NONE: Self = Self([false; 4]);
}
