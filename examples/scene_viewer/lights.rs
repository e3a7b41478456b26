//! The model's lights in one pose: as the shader reads them, and as the exposure measures them.

use bytemuck::{Pod, Zeroable};
use command_buffer::row_layout;
use glam::{DAffine3, DVec3, Vec3};

use crate::model::{Light, LightKind};

/// Keeps the shader's sums and squares finite, however extreme the file's numbers are.
const LARGEST: f64 = 1e18;

/// A light in the world, with the exposure applied.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct LightRow {
    position: Vec3,
    /// Zero if its range is infinite.
    inverse_range: f32,
    pub direction: Vec3,
    /// 1 or 0.
    pub is_directional: u32,
    color: Vec3,
    cone: [f32; 2],
}
row_layout!(LightRow {
    position: Float3,
    inverse_range: Float,
    direction: Float3,
    is_directional: Uint,
    color: Float3,
    cone: Float2,
});

/// A light where its node has put it. The node's scale changes none of the light's properties.
pub struct PlacedLight<'a> {
    light: &'a Light,
    position: DVec3,
    /// Zero if the node is scaled to nothing. A directional light or a spot is then dark.
    direction: DVec3,
    /// The cosine at which the cone ends, and how fast the light grows with the cosine from there.
    cone: [f64; 2],
}

impl<'a> PlacedLight<'a> {
    pub fn new(light: &'a Light, node: &DAffine3) -> Self {
        let cone = match light.kind {
            LightKind::Spot { inner, outer } => {
                [outer.cos(), (inner.cos() - outer.cos()).max(1e-7).recip()]
            }
            // Every cosine is at least 1 above this edge, so all directions get the full light.
            _ => [-2.0, 1.0],
        };
        Self {
            light,
            position: node.translation,
            direction: -node.matrix3.z_axis.normalize_or_zero(),
            cone,
        }
    }

    /// `scale` is how long one of the file's metres is in the space of the node's matrix.
    pub fn row(&self, scale: f64, exposure: f64) -> LightRow {
        let narrow = |vector: DVec3| vector.map(|x| x.clamp(-LARGEST, LARGEST)).as_vec3();
        let is_directional = self.light.kind == LightKind::Directional;
        let area = if is_directional { 1.0 } else { scale * scale };
        LightRow {
            position: narrow(self.position),
            inverse_range: (self.light.range * scale).recip().min(LARGEST) as f32,
            direction: self.direction.as_vec3(),
            is_directional: is_directional.into(),
            color: narrow(self.light.color * area * exposure),
            cone: self.cone.map(|number| number as f32),
        }
    }

    /// The lux of its brightest channel on either side of a surface, as `arriving` in the fragment
    /// shader has them. The node's matrix must be in the file's metres.
    pub fn illuminance(&self, point: DVec3, normal: DVec3) -> f64 {
        let intensity = self.light.color.max_element();
        if self.light.kind == LightKind::Directional {
            return intensity * normal.dot(self.direction).abs();
        }
        let (ray, distance) = (point - self.position).normalize_and_length();
        let in_range = (1.0 - (distance / self.light.range).powi(4)).max(0.0);
        let in_cone = ((ray.dot(self.direction) - self.cone[0]) * self.cone[1]).clamp(0.0, 1.0);
        intensity * in_range * (in_cone / distance).powi(2) * normal.dot(ray).abs()
    }
}
