//! Builds a species' body, fins, tail and eyes, at four levels of detail.

use std::f32::consts::{FRAC_PI_2, TAU};

use glam::{Vec2, Vec3};

use super::shape::Shape;
use super::species::{Fin, Plan};

/// How finely a fish is built.
#[derive(Clone, Copy, Debug)]
pub struct Detail {
    /// A fish at least this many pixels long is drawn with this level.
    pub pixels: f32,
    rings: u16,
    sides: u16,
    fin_rays: u16,
    tail_rays: u16,
}

/// The levels of detail, finest first.
pub const DETAILS: [Detail; 4] = [
    Detail {
        pixels: 80.0,
        rings: 18,
        sides: 12,
        fin_rays: 12,
        tail_rays: 10,
    },
    Detail {
        pixels: 36.0,
        rings: 8,
        sides: 6,
        fin_rays: 5,
        tail_rays: 4,
    },
    Detail {
        pixels: 18.0,
        rings: 5,
        sides: 4,
        fin_rays: 3,
        tail_rays: 2,
    },
    // Two sides make a flat fish.
    Detail {
        pixels: 0.0,
        rings: 4,
        sides: 2,
        fin_rays: 0,
        tail_rays: 2,
    },
];

/// The mesh of a fish with this plan.
pub fn build(plan: &Plan, detail: &Detail) -> Shape {
    let mut fish = Builder {
        plan,
        detail,
        shape: Shape::default(),
    };
    fish.body();
    fish.tail();
    if detail.fin_rays > 0 {
        fish.fin(&plan.dorsal, 1.0);
        fish.fin(&plan.anal, -1.0);
    }
    for side in [-1.0, 1.0] {
        if detail.sides >= 6 {
            fish.paired_fins(side);
        }
        if detail.sides >= 12 {
            fish.eye(side);
        }
    }
    fish.shape
}

struct Builder<'a> {
    plan: &'a Plan,
    detail: &'a Detail,
    shape: Shape,
}

impl Builder<'_> {
    fn body(&mut self) {
        let plan = self.plan;
        self.shape
            .sheet(self.detail.sides, self.detail.rings, |at| {
                // Rings crowd at the nose, where the outline turns fastest.
                let along = at.y.powf(1.35);
                let (out, up) = (-at.x * TAU).sin_cos();
                let (y, z) = (plan.half_height(along) * up, plan.half_width(along) * out);
                painted(plan, Vec3::new(plan.x(along), y, z))
            });
    }

    fn tail(&mut self) {
        let plan = self.plan;
        self.shape
            .leaf(self.detail.tail_rays, self.detail.fin_rays / 12 + 1, |at| {
                let (root, tip) = plan.tail_ray(at.x * 2.0 - 1.0);
                painted(plan, root.lerp(tip, at.y).extend(0.0))
            });
    }

    fn fin(&mut self, fin: &Fin, up: f32) {
        let plan = self.plan;
        self.shape.leaf(self.detail.fin_rays, 1, |at| {
            let (root, tip) = plan.ray(fin, at.x);
            painted(
                plan,
                (root.lerp(tip, at.y) * Vec2::new(1.0, up)).extend(0.0),
            )
        });
    }

    /// A fin behind the gill and one under the belly. Both borrow the tail's paint.
    fn paired_fins(&mut self, side: f32) {
        let plan = self.plan;
        let gill = Vec3::new(
            plan.x(0.31),
            -0.25 * plan.half_height(0.31),
            plan.half_width(0.31) * 0.92,
        );
        let belly = Vec3::new(plan.x(0.36), -0.93 * plan.half_height(0.36), 0.012);
        let length = 0.07 + plan.girth.y * 0.33;
        for (root, droop, fan) in [(gill, 0.35, 0.42), (belly, 0.85, 0.25)] {
            self.shape.leaf(self.detail.tail_rays / 2, 1, |at| {
                let across = at.x * 2.0 - 1.0;
                let ray = Vec2::from_angle(droop + fan * across);
                let reach = length * at.y * (1.0 - 0.25 * across * across - 0.12 * across);
                let position = root + Vec3::new(-ray.x, -ray.y, 0.5) * reach;
                let (tail_root, tail_tip) = plan.tail_ray(across * 0.6);
                let paint = painted(
                    plan,
                    tail_root.lerp(tail_tip, 0.3 + 0.65 * at.y).extend(0.0),
                )
                .1;
                (
                    position * Vec3::new(1.0, 1.0, side),
                    paint.with_z(at.y * side),
                )
            });
        }
    }

    /// A dome over the painted eye, to catch a highlight.
    fn eye(&mut self, side: f32) {
        let plan = self.plan;
        let (centre, radius) = plan.eye();
        self.shape.sheet(8, 2, |at| {
            let (rise, ring) = (at.y * FRAC_PI_2).sin_cos();
            let point = centre + Vec2::from_angle(at.x * TAU * side) * ring * radius;
            let along = plan.along(point.x);
            let up = (point.y / plan.half_height(along)).clamp(-1.0, 1.0);
            let skin = plan.half_width(along) * (1.0 - up * up).sqrt();
            painted(
                plan,
                point.extend((skin + radius * (0.5 * rise - 0.08)) * side),
            )
        });
    }
}

/// The texture is a picture of the fish from the side, so a position says where its paint is.
fn painted(plan: &Plan, position: Vec3) -> (Vec3, Vec3) {
    (
        position,
        Vec3::new(
            position.x + 0.5,
            0.5 + 0.5 * position.y / plan.extent(),
            0.0,
        ),
    )
}
