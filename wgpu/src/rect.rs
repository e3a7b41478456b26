//! Rectangles of pixels.

/// A rectangle of a target, in pixels from its top left corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rect {
    pub(crate) x: u32,
    pub(crate) y: u32,
    pub(crate) width: u32,
    pub(crate) height: u32,
}

impl Rect {
    /// The rectangle with this corner and size.
    pub const fn new(x: u32, y: u32, width: u32, height: u32) -> Self {
        Self {
            x,
            y,
            width,
            height,
        }
    }

    /// Its part within `outer`. Even an empty one lies there, as wgpu demands of a scissor.
    pub(crate) fn within(self, outer: Self) -> Self {
        let cut = |start: u32, len: u32, least: u32, room: u32| {
            let clamp = |edge: u32| edge.clamp(least, least.saturating_add(room));
            let first = clamp(start);
            (first, clamp(start.saturating_add(len)) - first)
        };
        let (x, width) = cut(self.x, self.width, outer.x, outer.width);
        let (y, height) = cut(self.y, self.height, outer.y, outer.height);
        Self::new(x, y, width, height)
    }
}
