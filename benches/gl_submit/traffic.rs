//! The objects of the world workloads, their views, and how they move.

use std::f32::consts::TAU;

use command_buffer::frame::Sphere;
use fastrand::Rng;

use crate::scene::{Object, Scene, Transform};

/// By then a world has sorted the objects that stand still into groups.
pub const SETTLING_FRAMES: usize = 200;

/// Unit normals that point inwards, and offsets.
pub type Planes = [[f32; 4]; 6];

#[derive(Clone, Copy)]
pub struct Setting {
    pub scene: Scene,
    moving_one_in: usize,
    /// Whether two views see 5% and 10% of a wide, flat world. Otherwise one sees all of a town.
    is_open: bool,
}

impl Setting {
    pub const MOVING: Self = Self::new(Scene::TOWN, 1, false);
    pub const STILL: Self = Self::new(Scene::TOWN, 100, false);
    pub const OPEN: Self = Self::new(Scene::WORLD, 100, true);

    const fn new(scene: Scene, moving_one_in: usize, is_open: bool) -> Self {
        Self {
            scene,
            moving_one_in,
            is_open,
        }
    }

    pub fn resized(self, objects: usize) -> Self {
        let scene = self.scene.resized(objects);
        Self { scene, ..self }
    }

    /// The objects, in no order of place, mesh or material.
    pub fn objects(&self, count: usize, rng: &mut Rng) -> Vec<Object> {
        let mut objects = self.scene.resized(count).objects(rng);
        for Transform(matrix) in objects
            .iter_mut()
            .map(|it| &mut it.transform)
            .filter(|_| self.is_open)
        {
            [0, 5, 10].into_iter().for_each(|at| matrix[at] /= 10.0);
            matrix[14] = 0.01 + matrix[14] / 20.0;
        }
        objects
    }

    /// Open views are wedges from the middle, as a camera's is seen from above, and turn with each frame.
    pub fn views(&self, frame: usize) -> Vec<Planes> {
        let facing = |angle: f32, offset| [angle.cos(), angle.sin(), 0.0, offset];
        let [floor, roof] = [[0.0, 0.0, 1.0, 1.0], [0.0, 0.0, -1.0, 2.0]];
        if !self.is_open {
            let [a, b, c, d] = [0.0, 0.25, 0.5, 0.75].map(|turn| facing(turn * TAU, 1.5));
            return vec![[floor, roof, a, b, c, d]];
        }
        // With an opening of a quarter turn, a wedge's area is the square of its length. The world's is 4.
        let wedge = |share: f32, angle: f32| {
            let far = facing(angle + TAU / 2.0, (4.0 * share).sqrt());
            let [left, right] = [-TAU / 8.0, TAU / 8.0].map(|side| facing(angle + side, 0.0));
            [facing(angle, 0.0), far, left, right, floor, roof]
        };
        let angle = frame as f32 / 100.0;
        vec![wedge(0.05, angle), wedge(0.1, angle + 2.0)]
    }
}

#[inline]
pub fn bounds(Transform(matrix): &Transform) -> Sphere {
    Sphere::new([matrix[12], matrix[13], matrix[14]], 1.5 * matrix[0])
}

/// What happens in one frame.
pub struct Tick {
    pub views: Vec<Planes>,
    pub moves: Vec<(u32, Transform)>,
}

/// Objects from all over the list, which each cross a fifth of their own size in a frame.
pub struct Traffic {
    setting: Setting,
    frame: usize,
    movers: Vec<(u32, Transform, [f32; 2])>,
}

impl Traffic {
    pub fn new(setting: Setting, objects: &[Object], rng: &mut Rng) -> Self {
        let mut movers = Vec::new();
        for (index, object) in (0..).zip(objects) {
            if rng.usize(..setting.moving_one_in) == 0 {
                let (angle, speed) = (rng.f32() * TAU, 0.4 * object.transform.0[0]);
                movers.push((
                    index,
                    object.transform,
                    [angle.cos(), angle.sin()].map(|it| it * speed),
                ));
            }
        }
        Self {
            setting,
            frame: 0,
            movers,
        }
    }

    pub fn next(&mut self) -> Tick {
        self.frame += 1;
        for (_, Transform(matrix), velocity) in &mut self.movers {
            for (place, speed) in matrix[12..].iter_mut().zip(velocity) {
                *speed = if place.abs() > 1.0 {
                    -speed.copysign(*place)
                } else {
                    *speed
                };
                *place += *speed;
            }
        }
        Tick {
            views: self.setting.views(self.frame),
            moves: self
                .movers
                .iter()
                .map(|&(index, transform, _)| (index, transform))
                .collect(),
        }
    }
}
