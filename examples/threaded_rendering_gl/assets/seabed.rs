//! The sand: its mesh, and the heights that fish must clear.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec3A, Vec3Swizzles};

use super::dunes::height;
use super::reef::Prop;
use super::shape::Shape;
use crate::math::smoothstep;

/// Fog hides everything well before the edge of the sand, this many metres from the middle.
const RADIUS: f32 = 220.0;

/// A disc whose triangles grow with distance from the middle, shaded where `props` stand.
pub fn mesh(props: &[Prop]) -> Shape {
    let mut shape = Shape::default();
    shape.sheet(112, 64, |at| {
        let radius = 34.0 * at.y + (RADIUS - 34.0) * at.y.powi(7);
        let place = Vec2::from_angle(at.x * TAU) * radius;
        (Vec3::new(place.x, height(place), place.y), Vec3::ZERO)
    });
    for vertex in &mut shape.vertices {
        let place = Vec3::from(vertex.position).xz();
        let shade = |prop: &Prop| {
            let distance = place.distance(prop.position.xz()) / prop.footprint();
            0.4 + 0.6 * smoothstep(0.6, 1.7, distance)
        };
        vertex.detail[0] = props.iter().map(shade).product::<f32>().max(0.15);
    }
    shape
}

/// The top of the sand and the reef, on a grid of one metre.
#[derive(Debug)]
pub struct Floor(Vec<f32>);

impl Floor {
    const SIDE: usize = 192;
    const CORNER: f32 = Self::SIDE as f32 / -2.0;

    /// The sand, with a gentle mound over each of `props`.
    pub fn new(props: &[Prop]) -> Self {
        let top = |index: usize| {
            let cell = Vec2::new((index % Self::SIDE) as f32, (index / Self::SIDE) as f32);
            let place = cell + Self::CORNER + 0.5;
            let mound = |prop: &Prop| {
                let beyond = place.distance(prop.position.xz()) - prop.footprint() * 0.6;
                prop.position.y + prop.footprint() - beyond.max(0.0)
            };
            props.iter().map(mound).fold(height(place), f32::max)
        };
        Self((0..Self::SIDE * Self::SIDE).map(top).collect())
    }

    /// The height below `position`. Past the grid it is that of the nearest edge.
    pub fn height(&self, position: Vec3A) -> f32 {
        let cell = |metres: f32| ((metres - Self::CORNER) as usize).min(Self::SIDE - 1);
        self.0[cell(position.z) * Self::SIDE + cell(position.x)]
    }
}
