//! Chooses an exposure for the file's lights, as a camera's meter does.
//!
//! No fixed one would do. Exporters give the same lamp an intensity of 5 or of 50,000, and how much
//! of that arrives depends on the size of the scene.

use glam::{DVec2, DVec3};

use crate::lights::PlacedLight;
use crate::model::Model;
use crate::pose::Pose;

/// Past this many triangles, each of a sample stands for its neighbours.
const TRIANGLES: usize = 50_000;
/// How many points are measured in each pose.
const POINTS: usize = 4096;
/// The share of the lit surface that is darker than the illuminance which the exposure maps to 1.
const SHARE_BELOW: f64 = 0.9;
/// Its multiples, modulo 1, cover a square evenly.
const SPREAD: DVec2 = DVec2::new(0.754_877_666, 0.569_840_291);

/// The factor on lux that shows the model well in all these poses, which are in the file's metres.
/// `None` if no light reaches it.
pub fn measure(model: &Model, poses: impl Iterator<Item = Pose>) -> Option<f64> {
    let mut readings = Vec::new();
    for pose in poses {
        let lights: Vec<_> = (model.lights.iter())
            .map(|light| PlacedLight::new(light, &pose.nodes[light.node]))
            .collect();
        let lux = |(point, normal)| -> f64 {
            let each = lights.iter().map(|light| light.illuminance(point, normal));
            each.sum()
        };
        let all = points(&triangles(model, &pose)).into_iter().map(lux);
        readings.extend(all.filter(|lux| lux.is_normal()));
    }
    readings.sort_by(f64::total_cmp);
    // A point counts by about how bright it looks. So a wide, dim floor does not decide the
    // exposure, and neither does the inside of a small lamp.
    let mut below = SHARE_BELOW * readings.iter().map(|lux| lux.sqrt()).sum::<f64>();
    let found = readings.iter().find(|lux| {
        below -= lux.sqrt();
        below <= 0.0
    });
    found.map(|lux| lux.recip())
}

struct Triangle {
    corner: DVec3,
    edges: [DVec3; 2],
    /// Proportional to the area of all the triangles that it stands for.
    weight: f64,
}

fn triangles(model: &Model, pose: &Pose) -> Vec<Triangle> {
    let lit = (model.objects.iter())
        .map(|object| (object, &model.parts[object.part]))
        .filter(|(_, part)| !part.material.unlit);
    let total: usize = lit.clone().map(|(_, part)| part.triangles()).sum();
    let stride = 1 + total / TRIANGLES;
    let mut triangles = Vec::new();
    for (object, part) in lit {
        for index in (0..part.triangles()).step_by(stride) {
            let [a, b, c] = (part.triangle(index)).map(|vertex| pose.vertex(object, part, vertex));
            let count = stride.min(part.triangles() - index);
            triangles.push(Triangle {
                corner: a,
                edges: [b - a, c - a],
                weight: (b - a).cross(c - a).length() * count as f64,
            });
        }
    }
    triangles
}

/// Points spread evenly over the triangles' area, each with its normal.
fn points(triangles: &[Triangle]) -> Vec<(DVec3, DVec3)> {
    let total: f64 = triangles.iter().map(|triangle| triangle.weight).sum();
    let (mut points, mut passed) = (Vec::new(), 0.0);
    for triangle in triangles {
        passed += triangle.weight;
        let [u, v] = triangle.edges;
        for index in points.len()..(passed / total * POINTS as f64).round() as usize {
            let at = (SPREAD * index as f64 + 0.5).fract();
            let at = if at.element_sum() > 1.0 { 1.0 - at } else { at };
            let point = triangle.corner + u * at.x + v * at.y;
            points.push((point, u.cross(v).normalize_or_zero()));
        }
    }
    points
}
