//! Spheres against eight views, on one thread.

use command_buffer::ViewId;
use command_buffer::frame::{Frustum, Sphere, View, Visibility};
use fastrand::Rng;
use glam::{Quat, Vec3};

use crate::harness::{Bench, Clock, Contestant, OURS};

const VIEWS: usize = 8;
const EXTENT: f32 = 100.0;

type Plane = [f32; 4];
type Planes = [Plane; 6];

struct Scene {
    planes: [Planes; VIEWS],
    spheres: Vec<Sphere>,
}

pub fn race(bench: &mut Bench, n: usize) {
    let mut visibility = Visibility::new();
    let ours = Contestant::new(OURS, move |scene: &Scene, clock: &mut Clock| {
        clock.time(|| {
            let views: [View; VIEWS] = std::array::from_fn(|id| {
                View::new(ViewId(id as u32), Frustum::from_planes(scene.planes[id]))
            });
            visibility.cull(&views, &scene.spheres, |&sphere| sphere);
        });
        let mask = |index: usize| {
            visibility
                .views_of(index)
                .map(|view| 1 << view.id().0)
                .sum()
        };
        (0..n).map(mask).collect::<Vec<u8>>()
    });

    let mut masks = vec![0u8; n];
    let by_hand = Contestant::new("by-hand", move |scene: &Scene, clock: &mut Clock| {
        clock.time(|| {
            masks.fill(0);
            for (bit, planes) in scene.planes.iter().enumerate() {
                for (mask, sphere) in masks.iter_mut().zip(&scene.spheres) {
                    *mask |=
                        u8::from(planes.iter().all(|plane| reach(plane, sphere) >= 0.0)) << bit;
                }
            }
        });
        masks.clone()
    });
    bench.race("cull", n, |rng| scene(rng, n), vec![ours, by_hand]);
}

/// How far `sphere` reaches to the inside of `plane`.
#[inline]
fn reach([a, b, c, d]: &Plane, sphere: &Sphere) -> f32 {
    let [x, y, z] = sphere.center;
    a * x + b * y + c * z + d + sphere.radius
}

fn point(rng: &mut Rng) -> Vec3 {
    Vec3::new(rng.f32(), rng.f32(), rng.f32()) * 2.0 - 1.0
}

/// A camera near the middle of the scene that looks anywhere, 90 degrees wide and 60 high.
fn camera(rng: &mut Rng) -> Planes {
    let (eye, turn) = (
        point(rng) * EXTENT / 2.0,
        Quat::from_scaled_axis(point(rng) * 3.0),
    );
    let plane = |x: f32, y: f32, z: f32, offset: f32| {
        let normal = turn * Vec3::new(x, y, z).normalize();
        normal.extend(offset - normal.dot(eye)).to_array()
    };
    let high = 30f32.to_radians().tan();
    [
        plane(0.0, 0.0, 1.0, -0.1),
        plane(0.0, 0.0, -1.0, 2.0 * EXTENT),
        plane(1.0, 0.0, 1.0, 0.0),
        plane(-1.0, 0.0, 1.0, 0.0),
        plane(0.0, 1.0, high, 0.0),
        plane(0.0, -1.0, high, 0.0),
    ]
}

fn scene(rng: &mut Rng, n: usize) -> Scene {
    let planes: [Planes; VIEWS] = std::array::from_fn(|_| camera(rng));
    // A sphere that just touches a plane may go either way, and the contestants must agree.
    let is_clear_cut = |sphere: &Sphere| {
        planes
            .as_flattened()
            .iter()
            .all(|plane| reach(plane, sphere).abs() > 0.01)
    };
    let random = || Sphere::new(point(rng) * EXTENT, 0.5 + 2.0 * rng.f32());
    let spheres = std::iter::repeat_with(random)
        .filter(is_clear_cut)
        .take(n)
        .collect();
    Scene { planes, spheres }
}
