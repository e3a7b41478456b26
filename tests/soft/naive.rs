//! A reference rasteriser that shares no method with the real one: for each sample and triangle it
//! solves for the point of the triangle that the sample sees, in `f64`, with no clipping or snapping.

use command_buffer::soft::{BlendState, Compare, Cull, Samples};
use glam::{DMat3, DVec3, DVec4, Vec4};

use crate::support::{BLACK, Canvas, Rgba, Shape};

pub fn draw(canvas: &Canvas, shapes: &[Shape]) -> Vec<Rgba> {
    let offsets: &[[f64; 2]] = match canvas.samples {
        Samples::One => &[[0.5, 0.5]],
        _ => &[
            [0.375, 0.875],
            [0.875, 0.625],
            [0.125, 0.375],
            [0.625, 0.125],
        ],
    };
    let triangles: Vec<Triangle> = shapes.iter().flat_map(Triangle::all).collect();
    let pixel = |index: u32| {
        let ray = |[x, y]: [f64; 2]| {
            let x = (f64::from(index % canvas.width) + x) / f64::from(canvas.width);
            let y = (f64::from(index / canvas.width) + y) / f64::from(canvas.height);
            DVec3::new(x * 2.0 - 1.0, 1.0 - y * 2.0, 1.0)
        };
        let samples = offsets
            .iter()
            .map(|&offset| trace(&triangles, ray(offset), ray([0.5, 0.5])));
        let mean = samples.sum::<DVec4>() / offsets.len() as f64;
        mean.to_array().map(|channel| channel.round() as u8)
    };
    (0..canvas.width * canvas.height).map(pixel).collect()
}

struct Triangle<'a> {
    shape: &'a Shape,
    /// From a ray to the weights of the corners, over w.
    inverse: DMat3,
    z: DVec3,
    colors: [DVec4; 3],
}

impl<'a> Triangle<'a> {
    fn all(shape: &'a Shape) -> impl Iterator<Item = Self> {
        shape
            .indices
            .as_chunks::<3>()
            .0
            .iter()
            .filter_map(move |indices| {
                let corners = indices.map(|index| shape.vertices[index as usize]);
                let positions = corners.map(|corner| Vec4::from(corner.position).as_dvec4());
                let matrix = DMat3::from_cols_array_2d(&positions.map(|p| [p.x, p.y, p.w]));
                let culled_by = if matrix.determinant() > 0.0 {
                    Cull::Front
                } else {
                    Cull::Back
                };
                (matrix.determinant() != 0.0 && shape.cull != culled_by).then(|| Self {
                    shape,
                    inverse: matrix.inverse(),
                    z: positions.map(|position| position.z).into(),
                    colors: corners.map(|corner| Vec4::from(corner.color).as_dvec4()),
                })
            })
    }

    fn depth(&self, ray: DVec3) -> Option<f64> {
        let weights = self.inverse * ray;
        let z = weights.dot(self.z);
        (weights.min_element() >= 0.0 && z.abs() <= 1.0).then_some(z * 0.5 + 0.5)
    }

    fn color(&self, ray: DVec3) -> DVec4 {
        let weights = self.inverse * ray;
        let sum: DVec4 = (0..3).map(|k| self.colors[k] * weights[k]).sum();
        (sum / weights.element_sum()).clamp(DVec4::ZERO, DVec4::ONE)
    }
}

/// One sample's colour, from 0 to 255.
fn trace(triangles: &[Triangle], sample: DVec3, centre: DVec3) -> DVec4 {
    let (mut color, mut depth) = (DVec4::from(BLACK.map(f64::from)), 1.0);
    for triangle in triangles {
        let (Some(new), shape) = (triangle.depth(sample), triangle.shape) else {
            continue;
        };
        let src = triangle.color(centre);
        if passes(shape.compare, new, depth) && src.w >= shape.cutoff.unwrap_or(0.0).into() {
            color = (blend(shape.blend, src, color / 255.0).clamp(DVec4::ZERO, DVec4::ONE) * 255.0)
                .round();
            depth = if shape.write { new } else { depth };
        }
    }
    color
}

pub fn passes(compare: Compare, new: f64, old: f64) -> bool {
    match compare {
        Compare::Less => new < old,
        Compare::LessEqual => new <= old,
        Compare::Equal => new == old,
        Compare::GreaterEqual => new >= old,
        Compare::Greater => new > old,
        _ => true,
    }
}

fn blend(blend: BlendState, src: DVec4, dst: DVec4) -> DVec4 {
    match blend {
        BlendState::ALPHA => src.with_w(1.0) * src.w + dst * (1.0 - src.w),
        BlendState::PREMULTIPLIED => src + dst * (1.0 - src.w),
        BlendState::ADDITIVE => dst + src,
        BlendState::SUBTRACTIVE => dst - src.with_w(0.0),
        _ => src,
    }
}
