//! The shapes that culling compares.

use core::array;

/// The bounds of an object.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sphere {
    /// The centre, in the space that the frusta are in.
    pub center: [f32; 3],
    /// The radius. Its sign is ignored, and an infinite one is seen by every view.
    pub radius: f32,
}

impl Sphere {
    /// A sphere around `center`.
    #[inline]
    pub fn new(center: impl Into<[f32; 3]>, radius: f32) -> Self {
        Self {
            center: center.into(),
            radius,
        }
    }
}

/// The depths that a projection gives to the near and far planes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClipDepth {
    /// Near is -1 and far is 1, as in OpenGL.
    NegativeOneToOne,
    /// Near is 0 and far is 1, as in Direct3D, Metal and Vulkan.
    ZeroToOne,
    /// Near is 1 and far is 0: reversed depth.
    OneToZero,
}

/// The space that a view sees: the inside of six planes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frustum {
    /// Unit normals that point inwards, and offsets. The first is the near plane.
    pub(super) planes: [[f32; 4]; 6],
}

impl Frustum {
    /// The frustum of a view-projection matrix, given as its four columns. Perspective,
    /// orthographic and infinite projections all work.
    pub fn from_matrix(columns: [[f32; 4]; 4], depth: ClipDepth) -> Self {
        // The plane where clip coordinate `axis`, times `sign`, reaches `-w_share * w`.
        let plane = |w_share: f64, sign: f64, axis: usize| {
            normalized(
                columns
                    .map(|column| w_share * f64::from(column[3]) + sign * f64::from(column[axis])),
            )
        };
        let (near, far) = match depth {
            ClipDepth::NegativeOneToOne => (plane(1.0, 1.0, 2), plane(1.0, -1.0, 2)),
            ClipDepth::ZeroToOne => (plane(0.0, 1.0, 2), plane(1.0, -1.0, 2)),
            ClipDepth::OneToZero => (plane(1.0, -1.0, 2), plane(0.0, 1.0, 2)),
        };
        let [left, right, bottom, top] =
            [(1.0, 0), (-1.0, 0), (1.0, 1), (-1.0, 1)].map(|(sign, axis)| plane(1.0, sign, axis));
        Self {
            planes: [near, far, left, right, bottom, top],
        }
    }

    /// The points where `a*x + b*y + c*z + d >= 0` for each plane `[a, b, c, d]`. The first is the
    /// near plane. Normals may have any length, and a plane with none culls nothing.
    pub fn from_planes(planes: [[f32; 4]; 6]) -> Self {
        Self {
            planes: array::from_fn(|index| normalized(planes[index].map(f64::from))),
        }
    }

    /// How far `point` is beyond the near plane. That orders objects only if the plane faces the
    /// way the view looks; [`View::depth`](super::View::depth) can measure from the eye.
    #[inline]
    pub fn depth(&self, point: impl Into<[f32; 3]>) -> f32 {
        distance(self.planes[0], point.into())
    }

    /// Whether all of a sphere lies inside. One with a NaN does not.
    #[cfg(feature = "world")]
    #[inline]
    pub(crate) fn encloses(&self, sphere: Sphere) -> bool {
        let is_inside =
            |plane| (distance(plane, sphere.center) >= sphere.radius) | (plane == [0.0; 4]);
        (self.planes.into_iter()).fold(true, |so_far, plane| so_far & is_inside(plane))
    }
}

#[inline]
pub(super) fn distance([a, b, c, d]: [f32; 4], [x, y, z]: [f32; 3]) -> f32 {
    a * x + b * y + c * z + d
}

pub(super) fn plane_through(point: [f32; 3], normal: [f32; 3]) -> [f32; 4] {
    let ([x, y, z], [a, b, c]) = (point.map(f64::from), normal.map(f64::from));
    normalized([a, b, c, -(a * x + b * y + c * z)])
}

fn normalized(plane: [f64; 4]) -> [f32; 4] {
    let [a, b, c, _] = plane;
    let squared = a * a + b * b + c * c;
    if !squared.is_normal() {
        return [0.0; 4];
    }
    // `core` has no square root. Halving the exponent is within 7%, and each of Newton's steps
    // doubles the digits.
    let guess = f64::from_bits((squared.to_bits() + 1.0f64.to_bits()) / 2);
    let length = (0..4).fold(guess, |root, _| 0.5 * (root + squared / root));
    plane.map(|value| (value / length) as f32)
}
