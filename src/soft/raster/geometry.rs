//! Fixed-point positions, edge functions and the fill rule.

use bytemuck::{Pod, Zeroable};

use crate::soft::simd::{I32, LANES, Simd};
use crate::soft::target::Grid;
use crate::soft::{Cull, F32, Samples};

/// Positions are snapped to 1/256 of a pixel.
pub const SUBPIXEL_BITS: u32 = 8;
pub const PIXEL: i32 = 1 << SUBPIXEL_BITS;

/// Triangles are clipped this many pixels from the target's centre, and not at its border. That
/// makes clipping rare, and keeps the difference of two positions within 24 bits.
const GUARD_BAND: f32 = 16_000.0;

/// Where the four samples lie, in subpixels from the pixel's centre.
const ROTATED_GRID: [[i32; 2]; 4] = [[-32, 96], [96, 32], [-96, -32], [32, -96]];

#[inline(always)]
pub fn sample_offset(samples: usize, sample: usize) -> [i32; 2] {
    if samples == 1 {
        [0, 0]
    } else {
        ROTATED_GRID[sample]
    }
}

/// How far a sample may lie from the pixel's centre along an axis.
#[inline(always)]
pub fn sample_reach(samples: Samples) -> i32 {
    if samples == Samples::One { 0 } else { 96 }
}

/// Clip-space x, y, z and w of as many vertices as there are lanes.
pub type ClipBatch = [[f32; LANES]; 4];

/// A vertex in the target.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct ScreenPoint {
    /// Subpixels from the left, or [`ScreenPoint::OUTSIDE`].
    pub x: i32,
    /// Subpixels from the top. If the vertex is outside, a bit for each plane that it lies beyond.
    pub y: i32,
    pub depth: f32,
    pub inverse_w: f32,
}

impl ScreenPoint {
    /// The `x` of a vertex that must be clipped away, or is not finite.
    pub const OUTSIDE: i32 = i32::MIN;
}

/// The map from clip space to the target.
#[derive(Clone, Copy)]
pub struct Projection {
    /// Half the target's size in subpixels.
    centre: [i32; 2],
    /// For x, y and z: the multiple of w beyond which a vertex is clipped.
    pub limits: [f32; 3],
}

impl Projection {
    pub fn new(grid: &Grid) -> Self {
        let limit = |side: i32| 2.0 * GUARD_BAND / side as f32;
        Self {
            centre: [grid.width * PIXEL / 2, grid.height * PIXEL / 2],
            limits: [limit(grid.width), limit(grid.height), 1.0],
        }
    }

    #[inline(always)]
    pub fn project_batch<S: Simd>(&self, batch: &ClipBatch, points: &mut [ScreenPoint; LANES]) {
        let w = F32::<S>::from_array(batch[3]);
        let inverse_w = 1.0 / w;
        let mut inside = w.ge(f32::MIN_POSITIVE) & w.le(f32::MAX);
        let mut planes = I32::<S>::splat(0);
        let mut device = [w; 3];
        for axis in 0..3 {
            let (value, limit) = (F32::from_array(batch[axis]), w * self.limits[axis]);
            device[axis] = value * inverse_w;
            // Divided first, because `limit` may have overflowed.
            inside = inside & device[axis].abs().le(self.limits[axis]);
            planes = planes.replace(value.lt(-limit).0, planes | 1 << (2 * axis));
            planes = planes.replace(value.gt(limit).0, planes | 2 << (2 * axis));
        }
        let [centre_x, centre_y] = self.centre;
        let x = (device[0] * centre_x as f32).round() + centre_x;
        let y = (device[1] * -centre_y as f32).round() + centre_y;
        let x = x.replace(!inside.0, ScreenPoint::OUTSIDE).store();
        let y = y.replace(!inside.0, planes).store();
        let (depth, inverse_w) = ((device[2] * 0.5 + 0.5).to_array(), inverse_w.to_array());
        for (lane, point) in points.iter_mut().enumerate() {
            *point = ScreenPoint {
                x: x[lane] as i32,
                y: y[lane] as i32,
                depth: depth[lane],
                inverse_w: inverse_w[lane],
            };
        }
    }

    /// Projects a corner that clipping made, unless it lies in the eye.
    pub fn project(&self, position: [f64; 4]) -> Option<ScreenPoint> {
        let w = position[3];
        let device = |axis: usize| {
            let limit = f64::from(self.limits[axis]);
            (position[axis] / w).clamp(-limit, limit)
        };
        let subpixels = |offset: f64, centre: i32| {
            (offset * f64::from(centre)).round_ties_even() as i32 + centre
        };
        (w >= f64::from(f32::MIN_POSITIVE)).then(|| ScreenPoint {
            x: subpixels(device(0), self.centre[0]),
            y: subpixels(-device(1), self.centre[1]),
            depth: (device(2) * 0.5 + 0.5) as f32,
            inverse_w: w.recip() as f32,
        })
    }
}

/// The first and last pixel, along each axis, that has a sample within the corners' bounding box.
#[inline(always)]
pub fn pixel_bounds([a, b, c]: [&ScreenPoint; 3], samples: Samples) -> [[i32; 2]; 2] {
    let [before, after] = bounds_rounding(samples);
    let first = |a: i32, b: i32, c: i32| (a.min(b).min(c) + before) >> SUBPIXEL_BITS;
    let last = |a: i32, b: i32, c: i32| (a.max(b).max(c) + after) >> SUBPIXEL_BITS;
    [
        [first(a.x, b.x, c.x), first(a.y, b.y, c.y)],
        [last(a.x, b.x, c.x), last(a.y, b.y, c.y)],
    ]
}

/// What to add to the ends of a range of subpixels before they are rounded down to pixels.
#[inline(always)]
pub fn bounds_rounding(samples: Samples) -> [i32; 2] {
    let reach = sample_reach(samples);
    [PIXEL / 2 - 1 - reach, reach - PIXEL / 2]
}

/// A linear function of position that is 0 along a side of a triangle, and positive inside.
#[derive(Clone, Copy)]
pub struct Edge {
    /// Its growth for each subpixel to the right, and down.
    pub step: [i32; 2],
    through: [i32; 2],
}

impl Edge {
    /// The exact value at the centre of a pixel.
    #[inline(always)]
    pub fn at(&self, pixel: [i32; 2]) -> i64 {
        let term = |axis: usize| {
            let distance = pixel[axis] * PIXEL + PIXEL / 2 - self.through[axis];
            i64::from(self.step[axis]) * i64::from(distance)
        };
        term(0) + term(1)
    }

    /// The growth over a distance of less than half a pixel.
    #[inline(always)]
    pub fn growth(&self, [right, down]: [i32; 2]) -> i64 {
        i64::from(self.step[0]) * i64::from(right) + i64::from(self.step[1]) * i64::from(down)
    }

    /// The fill rule: a sample is inside if its value plus this is not negative. So a sample on the
    /// edge itself belongs to the triangle only if that is a left edge or a level top edge.
    #[inline(always)]
    pub fn bias(&self) -> i32 {
        let is_top_left = (i64::from(self.step[0]) << 32) + i64::from(self.step[1]) > 0;
        i32::from(is_top_left) - 1
    }

    /// Whether the whole square of `side` pixels is outside.
    #[inline(always)]
    pub fn excludes(&self, origin: [i32; 2], side: i32) -> bool {
        let innermost = |axis: usize| origin[axis] + if self.step[axis] > 0 { side } else { -1 };
        self.at([innermost(0), innermost(1)]) < 0
    }

    /// Whether the whole square of `side` pixels is inside.
    #[inline(always)]
    pub fn includes(&self, origin: [i32; 2], side: i32) -> bool {
        let outermost = |axis: usize| origin[axis] + if self.step[axis] > 0 { -1 } else { side };
        self.at([outermost(0), outermost(1)]) > 0
    }
}

/// A triangle that has an area, and is not culled.
pub struct Triangle {
    /// Edge `k` lies opposite corner `k`, where its value is `area`.
    pub edges: [Edge; 3],
    /// Twice the area, in square subpixels.
    pub area: i64,
    pub front_facing: bool,
}

impl Triangle {
    #[inline(always)]
    pub fn new([a, b, c]: [&ScreenPoint; 3], cull: Cull) -> Option<Self> {
        let clockwise = i64::from(b.x - a.x) * i64::from(c.y - a.y)
            - i64::from(c.x - a.x) * i64::from(b.y - a.y);
        let front_facing = clockwise < 0;
        let culled_by = if front_facing {
            Cull::Front
        } else {
            Cull::Back
        };
        if clockwise == 0 || cull == culled_by {
            return None;
        }
        let sign = if front_facing { -1 } else { 1 };
        let edge = |from: &ScreenPoint, to: &ScreenPoint| Edge {
            step: [(from.y - to.y) * sign, (to.x - from.x) * sign],
            through: [from.x, from.y],
        };
        let edges = [edge(b, c), edge(c, a), edge(a, b)];
        Some(Self {
            edges,
            area: clockwise.abs(),
            front_facing,
        })
    }
}
