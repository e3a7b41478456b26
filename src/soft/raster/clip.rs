//! Clipping in homogeneous space, for the few triangles that cross the near or far plane or leave
//! the guard band.

use smallvec::SmallVec;

/// Each of the six planes adds at most one corner to a convex polygon.
pub const MAX_CORNERS: usize = 9;

#[derive(Clone, Copy, Default)]
pub struct Corner {
    pub position: [f64; 4],
    /// The share of each of the triangle's vertices.
    pub weights: [f64; 3],
    /// Which of those vertices this is, unless clipping made it.
    pub vertex: Option<usize>,
}

#[derive(Default)]
pub struct Polygon {
    corners: SmallVec<[Corner; MAX_CORNERS]>,
}

/// Inside it, `sign * position[axis] <= limit * w`.
#[derive(Clone, Copy)]
struct Plane {
    axis: usize,
    sign: f64,
    limit: f64,
}

impl Polygon {
    /// The part of a triangle where x, y and z are within `limits` times w. Nothing is left of one
    /// that is not finite.
    pub fn clipped(triangle: [[f32; 4]; 3], limits: [f32; 3]) -> Self {
        let mut polygon = Self::default();
        if !triangle
            .as_flattened()
            .iter()
            .all(|value| value.is_finite())
        {
            return polygon;
        }
        for (vertex, position) in triangle.into_iter().enumerate() {
            polygon.push(Corner {
                position: position.map(f64::from),
                weights: [0, 1, 2].map(|other| f64::from(other == vertex)),
                vertex: Some(vertex),
            });
        }
        // The near plane goes first, so that the others never meet a corner behind the eye.
        for axis in [2, 0, 1] {
            for sign in [-1.0, 1.0] {
                let plane = Plane {
                    axis,
                    sign,
                    limit: limits[axis].into(),
                };
                if !polygon.corners().iter().all(|corner| plane.holds(corner)) {
                    polygon = polygon.cut(plane);
                }
            }
        }
        polygon
    }

    pub fn corners(&self) -> &[Corner] {
        &self.corners
    }

    /// Rounding can bend a polygon that lies almost in a plane, so that it crosses more than twice.
    /// The corners past the limit then belong to a sliver, and are left out.
    fn push(&mut self, corner: Corner) {
        if self.corners.len() < MAX_CORNERS {
            self.corners.push(corner);
        }
    }

    fn cut(&self, plane: Plane) -> Self {
        let mut kept = Self::default();
        for (index, from) in self.corners().iter().enumerate() {
            let to = &self.corners[(index + 1) % self.corners.len()];
            match (plane.holds(from), plane.holds(to)) {
                (true, true) => kept.push(*from),
                (true, false) => {
                    kept.push(*from);
                    kept.push(plane.crossing(from, to));
                }
                (false, true) => kept.push(plane.crossing(to, from)),
                (false, false) => {}
            }
        }
        kept
    }
}

impl Plane {
    fn distance(self, corner: &Corner) -> f64 {
        self.limit * corner.position[3] - self.sign * corner.position[self.axis]
    }

    fn holds(self, corner: &Corner) -> bool {
        self.distance(corner) >= 0.0
    }

    /// Where an edge leaves. The two triangles of an edge pass the same arguments, so no crack opens.
    fn crossing(self, inside: &Corner, outside: &Corner) -> Corner {
        let span = self.distance(inside) - self.distance(outside);
        // `(d(inside) * b - d(outside) * a) / span`, multiplied out. Products of two `f32`s are exact
        // in an `f64`, so an edge with ends at 1e30 still crosses the target in the right place.
        let mix = |a: f64, b: f64| {
            let cross = |axis: usize| inside.position[axis] * b - outside.position[axis] * a;
            (self.limit * cross(3) - self.sign * cross(self.axis)) / span
        };
        let mut position = [0, 1, 2, 3].map(|i| mix(inside.position[i], outside.position[i]));
        position[self.axis] = self.sign * self.limit * position[3];
        let weights = [0, 1, 2].map(|i| mix(inside.weights[i], outside.weights[i]));
        Corner {
            position,
            weights,
            vertex: None,
        }
    }
}
