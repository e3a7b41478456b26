//! A model as the viewer takes it, wherever it came from.

use command_buffer::soft::Texture;
use glam::{Vec2, Vec3};

#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    /// With `v` running up the picture.
    pub uv: Vec2,
    pub color: Vec3,
}

/// Triangles of one surface. Each part becomes one command.
#[derive(Debug, Default)]
pub struct Part {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
    /// Which of the model's surfaces.
    pub surface: usize,
}

/// What a texture's alpha does, from the cheapest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transparency {
    Opaque,
    /// Holes, as between leaves.
    Cutout,
    Blended,
}

/// How a part looks. Colours are as a display shows them.
#[derive(Clone, Debug)]
pub struct Surface {
    pub diffuse: Vec3,
    pub specular: Vec3,
    pub emissive: Vec3,
    pub shininess: f32,
    pub opacity: f32,
    /// Unless it is opaque, its colours are multiplied by its alpha. So filtering does not mix in
    /// the colour of clear texels, which is often black.
    pub texture: Option<(Texture, Transparency)>,
    pub uv_scale: Vec2,
    pub uv_offset: Vec2,
}

impl Surface {
    pub fn matte(diffuse: Vec3) -> Self {
        Self {
            diffuse,
            specular: Vec3::ZERO,
            emissive: Vec3::ZERO,
            shininess: 32.0,
            opacity: 1.0,
            texture: None,
            uv_scale: Vec2::ONE,
            uv_offset: Vec2::ZERO,
        }
    }

    pub fn transparency(&self) -> Transparency {
        match self.texture {
            _ if self.opacity < 1.0 => Transparency::Blended,
            Some((_, transparency)) => transparency,
            None => Transparency::Opaque,
        }
    }
}

#[derive(Debug, Default)]
pub struct Model {
    pub parts: Vec<Part>,
    pub surfaces: Vec<Surface>,
}

/// The middle of the box around some points.
pub fn centre(points: impl Iterator<Item = Vec3>) -> Vec3 {
    let bounds = (Vec3::INFINITY, Vec3::NEG_INFINITY);
    let (min, max) = points.fold(bounds, |(min, max), point| (min.min(point), max.max(point)));
    min * 0.5 + max * 0.5
}

/// Moves and scales points so that they just fit the sphere of radius 1 about the origin.
pub fn fit_unit_sphere(points: &mut [&mut Vec3]) {
    let centre = centre(points.iter().map(|point| **point)).as_dvec3();
    let distances = points.iter().map(|point| point.as_dvec3().distance(centre));
    let radius = distances.fold(f64::MIN_POSITIVE, f64::max);
    for point in points {
        **point = ((point.as_dvec3() - centre) / radius).as_vec3();
    }
}
