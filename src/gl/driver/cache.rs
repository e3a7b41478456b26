//! What the driver's state is known to be. `None` is *unknown*, which is not the same as *off*.

use super::object::Serial;
use super::op::ImageBinding;
use super::{BufferRange, IndexWidth, InputValue, TextureKind};
use crate::gl::limits::{COLOR_ATTACHMENTS, STORAGE_SLOTS, TEXTURE_UNITS, UNIFORM_SLOTS};
use crate::gl::{BlendFactor, BlendOp, ColorMask, Compare, Cull, Rect, StencilOp, Winding};
use crate::vertex::LOCATIONS;

/// Which state other GL code may have changed. Combine with `|`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Disturbs(u8);

impl Disturbs {
    /// No state: the code only asked questions.
    pub const NOTHING: Self = Self(0);
    /// The program in use.
    pub const PROGRAM: Self = Self(1);
    /// The bound vertex array, buffer bindings of every kind, and the values of disabled attributes.
    pub const BUFFERS: Self = Self(2);
    /// The active unit, bound textures, images and samplers, and pixel-store settings.
    pub const TEXTURES: Self = Self(4);
    /// The bound framebuffers.
    pub const FRAMEBUFFERS: Self = Self(8);
    /// Viewport, scissor, masks, depth, stencil, blending, polygon mode, clip control, and every
    /// `glEnable` switch.
    pub const RENDER_STATE: Self = Self(16);
    /// Anything.
    pub const ALL: Self = Self(31);

    fn touches(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl core::ops::BitOr for Disturbs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// A binding point: unknown, known to be empty, or known to hold an object.
type Binding = Option<Option<Serial>>;

#[derive(Default)]
pub(super) struct Cache {
    pub program: Binding,
    pub buffers: BufferCache,
    pub textures: TextureCache,
    /// For drawing, then for reading.
    pub framebuffers: [Binding; 2],
    pub render: RenderCache,
    /// The width whose largest index restarts a primitive.
    pub restart: Option<Option<IndexWidth>>,
}

impl Cache {
    pub fn forget(&mut self, disturbed: Disturbs) {
        if disturbed.touches(Disturbs::PROGRAM) {
            self.program = None;
        }
        if disturbed.touches(Disturbs::BUFFERS) {
            self.buffers = BufferCache::default();
        }
        if disturbed.touches(Disturbs::TEXTURES) {
            self.textures = TextureCache::default();
        }
        if disturbed.touches(Disturbs::FRAMEBUFFERS) {
            self.framebuffers = [None; 2];
        }
        if disturbed.touches(Disturbs::RENDER_STATE) {
            (self.render, self.restart) = (RenderCache::default(), None);
        }
    }
}

#[derive(Default)]
pub(super) struct BufferCache {
    pub vertex_array: Binding,
    pub array: Binding,
    pub copy_read: Binding,
    pub copy_write: Binding,
    pub indirect: Binding,
    pub pack: Binding,
    pub unpack: Binding,
    pub uniforms: [Option<BufferRange>; UNIFORM_SLOTS],
    pub storage: [Option<BufferRange>; STORAGE_SLOTS],
    pub dispatch: Binding,
    pub filler: Option<Serial>,
    /// What each location reads while it is not enabled, if its bit is in `known_inputs`.
    pub inputs: [Option<InputValue>; LOCATIONS as usize],
    pub known_inputs: u32,
}

#[derive(Default)]
pub(super) struct TextureCache {
    pub active_unit: Option<u32>,
    /// For each unit and kind of texture.
    pub bound: [[Option<Serial>; TextureKind::COUNT]; TEXTURE_UNITS],
    pub samplers: [Binding; TEXTURE_UNITS],
    pub images: [Option<ImageBinding>; STORAGE_SLOTS],
    /// The row alignment, with every other pixel-store setting at zero.
    pub row_alignment: Option<i32>,
}

/// What `glEnable` switches, apart from blending and clip distances.
#[derive(Clone, Copy)]
pub(super) enum Switch {
    AlphaToCoverage,
    Cull,
    DepthBias,
    DepthClamp,
    DepthTest,
    LineBias,
    Scissor,
    Srgb,
    Stencil,
}

pub(super) const SWITCHES: [u32; 9] = [
    glow::SAMPLE_ALPHA_TO_COVERAGE,
    glow::CULL_FACE,
    glow::POLYGON_OFFSET_FILL,
    glow::DEPTH_CLAMP,
    glow::DEPTH_TEST,
    glow::POLYGON_OFFSET_LINE,
    glow::SCISSOR_TEST,
    glow::FRAMEBUFFER_SRGB,
    glow::STENCIL_TEST,
];

#[derive(Default)]
pub(super) struct RenderCache {
    /// Whether the state that no command changes has been set.
    pub baseline: bool,
    pub switches: [Option<bool>; SWITCHES.len()],
    pub viewport: Option<Rect>,
    pub scissor: Option<Rect>,
    pub depth_compare: Option<Compare>,
    pub depth_write: Option<bool>,
    pub depth_bias: Option<[u32; 2]>,
    pub stencil_test: Option<(Compare, u8, u8)>,
    pub stencil_ops: [Option<[StencilOp; 3]>; 2],
    pub stencil_write: Option<u8>,
    pub blend: BlendCache,
    pub cull: Option<Cull>,
    pub winding: Option<Winding>,
    pub color_mask: Option<ColorMask>,
    pub rare: RareCache,
}

/// What is known of the blending of one attachment, or of all.
#[derive(Clone, Copy, Default)]
pub(super) struct BlendCache {
    pub on: Option<bool>,
    pub factors: Option<[BlendFactor; 4]>,
    pub ops: Option<[BlendOp; 2]>,
}

#[derive(Default)]
pub(super) struct RareCache {
    /// Whether the last render state had any of this, so that the next must undo it.
    pub in_use: bool,
    pub wireframe: Option<bool>,
    pub zero_to_one: Option<bool>,
    /// A bit for each that is on.
    pub clip_distances: Option<u8>,
    /// These two hold only where the cache of what all attachments share knows nothing.
    pub blends: [BlendCache; COLOR_ATTACHMENTS],
    pub masks: [Option<ColorMask>; COLOR_ATTACHMENTS],
}

/// Makes a GL call that sets state, and counts it. The call may take only names, enums and numbers.
macro_rules! call {
    (@bind $token:ident, $call:ident, [$($bound:ident)*] $next:expr, $($rest:expr,)*) => {{
        // Arguments are evaluated outside the unsafe block.
        let argument = $next;
        $crate::gl::driver::cache::call!(@bind $token, $call, [$($bound)* argument] $($rest,)*)
    }};
    (@bind $token:ident, $call:ident, [$($bound:ident)*]) => {{
        $token.stats.state_calls += 1;
        // SAFETY: the call takes no pointer.
        unsafe { $token.gl.$call($($bound),*) }
    }};
    ($token:ident, $call:ident($($argument:expr),*)) => {
        $crate::gl::driver::cache::call!(@bind $token, $call, [] $($argument,)*)
    };
}

/// Notes a value in the cache, and says whether GL must be told.
macro_rules! changes {
    ($token:ident $(.$field:ident $([$index:expr])*)+ = $value:expr) => {{
        let (slot, value) = (&mut $token $(.$field $([$index])*)+, Some($value));
        let is_new = *slot != value;
        match is_new {
            true => *slot = value,
            false => $token.stats.state_calls_skipped += 1,
        }
        is_new
    }};
}

/// Notes a value in the cache, and makes the call that sets it unless the cache had it already.
macro_rules! set {
    ($token:ident $(.$field:ident $([$index:expr])*)+ = $value:expr => $call:ident($($argument:expr),*)) => {
        if $crate::gl::driver::cache::changes!($token $(.$field $([$index])*)+ = $value) {
            $crate::gl::driver::cache::call!($token, $call($($argument),*));
        }
    };
}

pub(super) use {call, changes, set};
