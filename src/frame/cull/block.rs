//! The input of every form of the culling test: spheres, laid out for vector instructions.

use crate::frame::Sphere;

/// How many spheres are tested together.
pub(crate) const BLOCK: usize = 64;

/// How much a sphere grows, for each unit of its size and of its distance from the origin. It
/// covers the rounding of the planes and of the test, so that nothing visible is culled.
const SLACK: f32 = 8.0 * f32::EPSILON;

/// Spheres, one array for each component.
pub(crate) struct Block {
    x: [f32; BLOCK],
    y: [f32; BLOCK],
    z: [f32; BLOCK],
    radius: [f32; BLOCK],
}

impl Block {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self {
            x: [0.0; BLOCK],
            y: [0.0; BLOCK],
            z: [0.0; BLOCK],
            radius: [0.0; BLOCK],
        }
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, lane: usize, sphere: Sphere) {
        [self.x[lane], self.y[lane], self.z[lane]] = sphere.center;
        self.radius[lane] = sphere.radius;
    }

    #[cfg(feature = "world")]
    #[inline(always)]
    pub(crate) fn get(&self, lane: usize) -> Sphere {
        Sphere::new(
            [self.x[lane], self.y[lane], self.z[lane]],
            self.radius[lane],
        )
    }

    #[cfg(feature = "world")]
    #[inline(always)]
    pub(crate) fn prefetch(&self, lane: usize) {
        for values in [&self.x, &self.y, &self.z, &self.radius] {
            crate::prefetch::Cache::L1.prefetch(core::ptr::from_ref(&values[lane]).cast());
        }
    }

    /// The x, y and z of each sphere's centre.
    #[inline(always)]
    pub(super) fn centers(&self) -> [&[f32; BLOCK]; 3] {
        [&self.x, &self.y, &self.z]
    }

    /// For each sphere, the distance from a plane below which it is wholly outside.
    #[inline(always)]
    pub(super) fn limits(&self) -> [f32; BLOCK] {
        let Self { x, y, z, radius } = self;
        let mut limit = [0.0; BLOCK];
        for lane in 0..BLOCK {
            let radius = radius[lane].abs();
            limit[lane] =
                -(radius + SLACK * (radius + x[lane].abs() + y[lane].abs() + z[lane].abs()));
        }
        limit
    }
}
