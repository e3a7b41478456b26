//! What the driver's state is known to be. `None` is *unknown*, which is not the same as *off*.

use super::object::Serial;
use super::render_state::RenderCache;
use super::{
    Driver, IndexWidth, InputValue, STORAGE_SLOTS, TEXTURE_UNITS, TextureKind, UNIFORM_SLOTS,
};
use crate::gl::layout::LOCATIONS;
use glow::HasContext;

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

#[derive(Default)]
pub(super) struct BufferCache {
    pub vertex_array: Binding,
    pub array: Binding,
    pub copy_read: Binding,
    pub copy_write: Binding,
    pub indirect: Binding,
    pub pack: Binding,
    pub unpack: Binding,
    pub uniforms: [Option<(Serial, u32, u32)>; UNIFORM_SLOTS],
    pub storage: [Option<(Serial, u32, u32)>; STORAGE_SLOTS],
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
    /// A texture, its level, and its layer unless all are bound.
    pub images: [Option<(Serial, u32, Option<u32>)>; STORAGE_SLOTS],
    /// The row alignment, with every other pixel-store setting at zero.
    pub row_alignment: Option<i32>,
}

/// As `call!`, unless the cache says that the state is already set.
macro_rules! set {
    ($driver:ident, $slot:expr, $value:expr, $call:ident($($argument:expr),*)) => {{
        let value = Some($value);
        if $slot == value {
            $driver.stats.state_calls_skipped += 1;
        } else {
            $slot = value;
            $crate::gl::driver::queue::call!($driver, $call($($argument),*));
        }
    }};
}

pub(super) use set;

impl Driver {
    pub fn forget(&mut self, disturbed: Disturbs) {
        let cache = &mut self.cache;
        if disturbed.touches(Disturbs::PROGRAM) {
            cache.program = None;
        }
        if disturbed.touches(Disturbs::BUFFERS) {
            cache.buffers = BufferCache::default();
        }
        if disturbed.touches(Disturbs::TEXTURES) {
            cache.textures = TextureCache::default();
        }
        if disturbed.touches(Disturbs::FRAMEBUFFERS) {
            cache.framebuffers = [None; 2];
        }
        if disturbed.touches(Disturbs::RENDER_STATE) {
            (cache.render, cache.restart) = (RenderCache::default(), None);
        }
    }

    /// Sets the state that [`Backend::reset_state`](crate::gl::Backend::reset_state) documents.
    pub fn reset(&mut self) {
        self.reset_render_state();
        self.reset_sources();
        self.reset_compute();
        set!(self, self.cache.program, None, use_program(None));
        set!(
            self,
            self.cache.buffers.vertex_array,
            None,
            bind_vertex_array(None)
        );
        set!(
            self,
            self.cache.buffers.array,
            None,
            bind_buffer(glow::ARRAY_BUFFER, None)
        );
        self.bind_framebuffer(glow::DRAW_FRAMEBUFFER, None);
        self.bind_framebuffer(glow::READ_FRAMEBUFFER, None);
        self.prepare_pixel_transfer(4, None);
        for unit in 0..TEXTURE_UNITS {
            set!(
                self,
                self.cache.textures.samplers[unit],
                None,
                bind_sampler(unit as u32, None)
            );
        }
        self.activate_unit(0);
    }
}
