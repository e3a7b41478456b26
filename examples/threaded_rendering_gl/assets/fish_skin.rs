//! Paints a species as seen from the side.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec4};

use super::image::Image;
use super::species::{Fin, Pattern, Species};
use crate::math::{cells, noise, rgb, smoothstep};

// A surface's finish, kept in alpha: 0 lets light through, 0.5 is matt and 1 is glossy.
const FIN_FINISH: f32 = 0.1;
const SCALE_FINISH: f32 = 0.8;
const EYE_FINISH: f32 = 1.0;

/// The texture of a species. Colours are stored as their square roots, as the G-buffer wants them.
pub fn paint(species: &Species) -> Image {
    let colours = [
        species.back,
        species.belly,
        species.marks,
        species.trim,
        species.fins,
        species.tail,
    ];
    let [back, belly, marks, trim, fins, tail] = colours.map(rgb);
    let painter = Painter {
        species,
        back,
        belly,
        marks,
        trim,
        fins,
        tail,
    };
    Image::paint(384, 192, |at| {
        let point = Vec2::new(at.x - 0.5, (at.y * 2.0 - 1.0) * species.plan.extent());
        let (colour, finish) = painter.at(point);
        Vec4::from((colour.map(f32::sqrt), finish))
    })
}

struct Painter<'a> {
    species: &'a Species,
    back: Vec3,
    belly: Vec3,
    marks: Vec3,
    trim: Vec3,
    fins: Vec3,
    tail: Vec3,
}

impl Painter<'_> {
    fn at(&self, point: Vec2) -> (Vec3, f32) {
        let plan = &self.species.plan;
        let along = plan.along(point.x);
        let outside = point.y.abs() - plan.half_height(along);
        let fin = match along {
            ..0.2 => 0.0,
            _ => smoothstep(0.0, 0.014, outside).max(smoothstep(0.95, 1.03, along)),
        };
        let mut colour = Vec3::ZERO;
        if fin < 1.0 {
            colour += self.body(point, along) * (1.0 - fin);
        }
        if fin > 0.0 {
            colour += self.fin(point, along) * fin;
        }

        let (eye, radius) = plan.eye();
        let ring = |edge: f32| smoothstep(edge + 0.07, edge - 0.07, point.distance(eye) / radius);
        colour = colour.lerp(colour * 0.25, ring(1.05));
        colour = colour.lerp(Vec3::new(0.95, 0.8, 0.45), ring(0.86));
        colour = colour.lerp(Vec3::splat(0.003), ring(0.62));
        let finish = SCALE_FINISH + (FIN_FINISH - SCALE_FINISH) * fin;
        (colour, finish.max(EYE_FINISH * ring(1.0)))
    }

    fn body(&self, point: Vec2, along: f32) -> Vec3 {
        let up = (point.y / self.species.plan.half_height(along).max(0.001)).clamp(-1.0, 1.0);
        let ground = self.belly.lerp(self.back, smoothstep(-0.6, 0.55, up));
        let colour = self.marked(ground, point, along, up);

        let gill = along - 0.27 + 0.07 * up * up;
        let gill_line = line(gill, 0.006) * smoothstep(0.7, 0.3, up);
        let mouth = line(point.y + 0.004 + along * 0.14, 0.003) * smoothstep(0.065, 0.04, along);
        let scales = scales(point * 44.0) * smoothstep(0.0, 0.04, gill);
        colour * (1.0 - 0.4 * gill_line) * (1.0 - 0.8 * mouth) * (1.0 - 0.24 * scales)
    }

    /// Lays the species' pattern over `ground`. `up` is -1 on the belly and 1 on the back.
    fn marked(&self, ground: Vec3, point: Vec2, along: f32, up: f32) -> Vec3 {
        let wobble = noise(point * 11.0);
        let flank = smoothstep(0.2, 0.28, along + 0.07 * up * up);
        let wave = |turns: f32| (turns - turns.round()).abs();
        let edged = |ground: Vec3, inside: f32, edge: f32| {
            let trimmed = ground.lerp(self.trim, smoothstep(-edge * 1.4, -edge, inside));
            trimmed.lerp(self.marks, smoothstep(-edge * 0.2, edge * 0.2, inside))
        };
        let amount = match self.species.pattern {
            Pattern::Bars(count) => {
                let place = along - 0.24 + point.y * point.y * 1.1 + wobble * 0.012;
                return edged(ground, (0.17 - wave(place * count)) / count, 0.013);
            }
            Pattern::Line => {
                let inside = 0.011 * flank - (point.y - 0.012).abs() - 0.004 * (1.0 - flank);
                return edged(ground, inside, 0.005);
            }
            Pattern::Mask => {
                let eye = self.species.plan.eye().0;
                let band = 0.024 - (point.x - eye.x + (point.y - eye.y).powi(2) * 2.0).abs();
                let spot = 0.036 - point.distance(Vec2::new(-0.16, 0.085));
                let pleats = line(wave((point.x + point.y * 0.6) * 26.0), 0.12) * flank;
                return edged(ground * (1.0 - 0.25 * pleats), band.max(spot), 0.011);
            }
            Pattern::Stripes(count) => {
                let place =
                    point.y / self.species.plan.girth.y * 0.3 + up * 0.2 + along * along * 0.1;
                line(wave(place * count + wobble * 0.12), 0.19) * flank
            }
            Pattern::Chevrons(count) => {
                let bar = line(wave((along + up.abs() * 0.09) * count + wobble * 0.1), 0.15);
                bar * flank * smoothstep(-0.8, -0.3, up)
            }
            Pattern::Spots(count) => {
                line(cells(point * count, 64).0, 0.25) * smoothstep(-0.8, -0.4, up)
            }
            Pattern::Net(count) => {
                let (nearest, second) = cells(point * count, 64);
                line(second - nearest, 0.12) * flank
            }
            Pattern::Ripples => {
                line(wave(along * 17.0 + noise(point * 30.0) * 0.45), 0.2)
                    * smoothstep(0.0, 0.3, up)
                    * flank
            }
            Pattern::Halves => smoothstep(0.44, 0.62, along + wobble * 0.05 - up * 0.06),
            Pattern::Sweep => {
                let oval = ((Vec2::new(along, up) - Vec2::new(0.48, 0.3)) / Vec2::new(0.15, 0.24))
                    .length();
                let floor = 0.45 - 0.85 * smoothstep(0.15, 0.55, along);
                line(
                    up - (floor + 0.78) / 2.0,
                    (0.78 - floor) / 2.0 * smoothstep(0.08, 0.2, along) + 0.001,
                ) * smoothstep(0.9, 1.1, oval)
            }
        };
        ground.lerp(self.marks, amount)
    }

    fn fin(&self, point: Vec2, along: f32) -> Vec3 {
        let plan = &self.species.plan;
        let wrist = Vec2::new(plan.x(0.9), 0.0);
        let in_tail =
            along > 0.95 && point.y.abs() < 0.03 + (wrist.x - point.x) * plan.tail.y / plan.tail.x;
        let (colour, ray, reach) = if in_tail {
            let slope = point.y / (wrist.x - point.x);
            let tip = plan.tail_ray((point.y / plan.tail.y).clamp(-1.0, 1.0)).1;
            (
                self.tail,
                slope.atan() * 13.0,
                (wrist.x - point.x) / (wrist.x - tip.x),
            )
        } else {
            let fin = if point.y > 0.0 {
                &plan.dorsal
            } else {
                &plan.anal
            };
            let (root, reach) = self.on_fin(fin, point.with_y(point.y.abs()));
            let barred = matches!(self.species.pattern, Pattern::Bars(_));
            (
                if barred {
                    self.marked(self.fins, point, along, 1.0)
                } else {
                    self.fins
                },
                root * 36.0,
                reach,
            )
        };
        let rays = 0.84 + 0.16 * (ray * TAU).cos();
        // The trim ends just past the edge, or it would tint the whole fish in small mipmaps.
        let trim = smoothstep(0.8, 0.92, reach) * smoothstep(1.4, 1.15, reach);
        colour.lerp(self.trim, trim) * rays
    }

    /// Where along the body the ray through `point` is rooted, and how far up that ray it is.
    fn on_fin(&self, fin: &Fin, point: Vec2) -> (f32, f32) {
        let plan = &self.species.plan;
        let mut root = plan.along(point.x);
        for _ in 0..5 {
            let rise = point.y - plan.half_height(root);
            root = (root + plan.along(point.x + fin.sweep * rise)) / 2.0;
        }
        let across = ((root - fin.span.0) / (fin.span.1 - fin.span.0)).clamp(0.02, 0.98);
        let edge = plan.half_height(root);
        (
            root,
            (point.y - edge) / (plan.ray(fin, across).1.y - edge).max(0.005),
        )
    }
}

/// 1 within `half_width` of zero, and 0 beyond a soft edge.
fn line(distance: f32, half_width: f32) -> f32 {
    smoothstep(half_width * 1.25, half_width * 0.75, distance.abs())
}

/// Darkens towards the edge of each scale, in rows that overlap like tiles.
fn scales(point: Vec2) -> f32 {
    let row = point.y + 0.5 * point.x.floor();
    let within = Vec2::new(point.x.ceil() - point.x, (row - row.round()) * 1.5);
    smoothstep(0.45, 1.05, within.length())
}
