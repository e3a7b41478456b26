//! A small painter of smooth shapes. A shape is a function: the distance from its edge, negative inside.

use glam::{Vec2, Vec3, Vec4, vec2, vec3};

/// Premultiplied colours, top row first.
pub struct Canvas {
    size: [u32; 2],
    texels: Vec<Vec4>,
}

fn centers([width, height]: [u32; 2]) -> impl Iterator<Item = Vec2> {
    (0..height).flat_map(move |y| (0..width).map(move |x| vec2(x as f32, y as f32) + 0.5))
}

impl Canvas {
    pub fn new(size: [u32; 2]) -> Self {
        Self::from_fn(size, |_| Vec4::ZERO)
    }

    pub fn from_fn(size: [u32; 2], color: impl FnMut(Vec2) -> Vec4) -> Self {
        let texels = centers(size).map(color).collect();
        Self { size, texels }
    }

    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    pub fn pixels(&self) -> Vec<[u8; 4]> {
        let bytes = |texel: &Vec4| texel.to_array().map(|it| (it * 255.0 + 0.5) as u8);
        self.texels.iter().map(bytes).collect()
    }

    /// Covers a shape with a colour that may depend on the place and on the distance.
    fn cover(&mut self, shape: &impl Shape, opacity: f32, color: impl Fn(Vec2, f32) -> Vec3) {
        for (texel, at) in self.texels.iter_mut().zip(centers(self.size)) {
            let distance = shape(at);
            if distance < 0.5 {
                let coverage = opacity * (0.5 - distance).min(1.0);
                *texel = texel.lerp(color(at, distance).extend(1.0), coverage);
            }
        }
    }

    pub fn flat(&mut self, shape: impl Shape, color: Vec3) {
        self.cover(&shape, 1.0, |_, _| color);
    }

    pub fn shadow(&mut self, shape: impl Shape) {
        self.cover(&shape, 0.28, |_, _| vec3(0.02, 0.08, 0.12));
    }

    /// Paints a shape with a dark outline, as if lit from the top left.
    pub fn solid(&mut self, shape: impl Shape, color: Vec3) {
        self.cover(&shape, 1.0, |at, distance| {
            let near_edge = |towards: Vec2| (shape(at + towards) + 1.0).clamp(0.0, 1.0);
            let lit = color.lerp(vec3(1.0, 1.0, 0.8), 0.25 * near_edge(vec2(-1.5, -2.5)));
            let shaded = lit.lerp(color * vec3(0.68, 0.72, 0.85), near_edge(vec2(2.0, 3.0)));
            shaded.lerp(color * 0.42, 0.8 * (distance + 1.4).clamp(0.0, 1.0))
        });
    }
}

pub trait Shape: Fn(Vec2) -> f32 {}

impl<F: Fn(Vec2) -> f32> Shape for F {}

pub fn disc(center: Vec2, radius: f32) -> impl Shape {
    move |at: Vec2| at.distance(center) - radius
}

pub fn oval(center: Vec2, radii: Vec2) -> impl Shape {
    move |at: Vec2| (((at - center) / radii).length() - 1.0) * radii.min_element()
}

/// A line with round ends.
pub fn stroke(from: Vec2, to: Vec2, radius: f32) -> impl Shape {
    move |at: Vec2| {
        let along = (at - from).dot(to - from) / from.distance_squared(to).max(1e-6);
        at.distance(from.lerp(to, along.clamp(0.0, 1.0))) - radius
    }
}

pub fn block(center: Vec2, half: Vec2) -> impl Shape {
    move |at: Vec2| ((at - center).abs() - half).max_element()
}

/// An upright trapezium, from the middle of its top edge. The widths are halves.
pub fn taper(top: Vec2, height: f32, top_width: f32, bottom_width: f32) -> impl Shape {
    let outwards = vec2(height, top_width - bottom_width).normalize();
    move |at: Vec2| {
        let at = vec2((at.x - top.x).abs() - top_width, at.y - top.y);
        at.dot(outwards).max(-at.y).max(at.y - height)
    }
}

/// The discs of a cloud, joined into one shape.
pub fn cluster(discs: Vec<(Vec2, f32)>) -> impl Shape {
    move |at: Vec2| {
        let distances = discs
            .iter()
            .map(|&(center, radius)| at.distance(center) - radius);
        distances.fold(f32::INFINITY, f32::min)
    }
}

/// A colour from its hue in turns, its saturation and its value.
pub fn hsv(hue: f32, saturation: f32, value: f32) -> Vec3 {
    let turns = (hue + vec3(0.0, 2.0, 1.0) / 3.0).fract_gl();
    let pure = ((turns * 6.0 - 3.0).abs() - 1.0).clamp(Vec3::ZERO, Vec3::ONE);
    Vec3::ONE.lerp(pure, saturation) * value
}
