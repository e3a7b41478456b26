//! The order of a frame. Any thread may record any of these, at any time.

use command_buffer::{DrawKey, Layer, MaterialId, Priority, Translucency, ViewId};

// The geometry buffer has three views, which are submitted one at a time.

/// Buffer updates, which a replay leaves out.
pub const UPLOADS: ViewId = ViewId(0);
/// The opaque things.
pub const G_BUFFER: ViewId = ViewId(1);
/// What is drawn over the lit picture.
pub const WATER: ViewId = ViewId(2);

/// In [`G_BUFFER`].
const FISH: Layer = Layer(0);
/// In [`G_BUFFER`].
const REEF: Layer = Layer(1);
/// In [`G_BUFFER`], and last, since so much of it is hidden by then.
pub const SAND: Layer = Layer(2);
/// In [`WATER`].
pub const SKY: Layer = Layer(0);
/// In [`WATER`]: bubbles and glowing sources, back to front.
const DRIFTERS: Layer = Layer(1);

/// Before every draw of a view.
pub fn start_of(view: ViewId) -> DrawKey {
    DrawKey::custom(view, Layer(0), Priority(0))
}

/// All the draws of a school.
pub fn school(material: MaterialId, depth: f32) -> DrawKey {
    DrawKey::opaque(G_BUFFER, FISH, material, depth)
}

/// A rock, a coral or a plant.
pub fn prop(material: MaterialId, depth: f32) -> DrawKey {
    DrawKey::opaque(G_BUFFER, REEF, material, depth)
}

/// A bubble.
pub fn bubble(material: MaterialId, depth: f32) -> DrawKey {
    DrawKey::translucent(WATER, DRIFTERS, Translucency::Normal, material, depth)
}

/// The glowing source of a light.
pub fn source(material: MaterialId, depth: f32) -> DrawKey {
    DrawKey::translucent(WATER, DRIFTERS, Translucency::Additive, material, depth)
}

/// The steps of the lights buffer.
#[derive(Clone, Copy, Debug)]
pub enum Lights {
    Caustics,
    Begin,
    Sun,
    Points,
}

impl Lights {
    /// The step in the top byte, and a light's number below it.
    pub fn key(self, index: usize) -> u32 {
        (self as u32) << 24 | index as u32
    }
}

/// The steps of the post-processing buffer.
#[derive(Clone, Copy, Debug)]
pub enum Post {
    BeginHaze,
    Beams,
    Haze,
    Develop,
    Present,
}

impl Post {
    /// The step in the top four bits, and a light's number below them.
    pub fn key(self, index: usize) -> u16 {
        (self as u16) << 12 | index as u16
    }
}
