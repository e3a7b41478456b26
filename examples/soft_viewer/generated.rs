//! The scene that is shown when there is no file: a knot among marbles, on a tiled table.

use std::f32::consts::{PI, TAU};

use command_buffer::soft::{SamplerDesc, Texture, Wrap};
use fastrand::Rng;
use glam::{Quat, Vec2, Vec3, vec2, vec3};

use crate::common::Result;
use crate::model::{Model, Part, Surface, Transparency, Vertex, fit_unit_sphere};
use crate::shader::SUN;

const TABLE_RADIUS: f32 = 3.6;
const TUBE_RADIUS: f32 = 0.2;
const MARBLES: u32 = 12;
const TEXTURE_SIZE: u32 = 256;

/// A sphere that throws a shadow on the table.
struct Occluder {
    centre: Vec3,
    radius: f32,
    strength: f32,
}

pub fn scene(seed: u64) -> Result<Model> {
    let mut rng = Rng::with_seed(seed);
    let (mut model, mut occluders) = (Model::default(), Vec::new());
    let mut add = |part: Part, surface: Surface| {
        model.parts.push(Part {
            surface: model.surfaces.len(),
            ..part
        });
        model.surfaces.push(surface);
    };

    let gold = Surface {
        specular: vec3(1.1, 1.0, 0.75),
        shininess: 50.0,
        ..Surface::matte(vec3(0.95, 0.68, 0.25))
    };
    add(grid([320, 24], tube), gold);
    let along = (0..70).map(|step| knot(step as f32 / 70.0));
    occluders.extend(along.map(|centre| Occluder {
        centre,
        radius: TUBE_RADIUS,
        strength: 0.7,
    }));

    let first_hue = rng.f32();
    for index in 0..MARBLES {
        let turn = index as f32 / MARBLES as f32;
        let is_glass = index % 3 == 0;
        let radius = if is_glass { 0.5 } else { 0.26 } + rng.f32() * 0.14;
        let centre = Quat::from_rotation_y(turn * TAU) * vec3(0.0, radius, 2.45 + rng.f32() * 0.3);
        let surface = marble(hue(first_hue + turn), is_glass, index % 3 == 1)?;
        occluders.push(Occluder {
            centre,
            radius,
            strength: surface.opacity,
        });
        let tilt = Quat::from_rotation_z(rng.f32() * PI);
        add(
            grid([40, 24], |at| centre + tilt * on_sphere(at) * radius),
            surface,
        );
    }

    let tiles = texture(|at| tile(at, rng.f32()))?;
    add(
        table_top(&occluders),
        Surface {
            texture: Some(tiles),
            ..Surface::matte(Vec3::ONE)
        },
    );
    let wood = Surface {
        specular: Vec3::splat(0.5),
        ..Surface::matte(vec3(0.45, 0.27, 0.17))
    };
    add(grid([160, 16], table_rim), wood);

    let vertices = model.parts.iter_mut().flat_map(|part| &mut part.vertices);
    fit_unit_sphere(&mut Vec::from_iter(
        vertices.map(|vertex| &mut vertex.position),
    ));
    Ok(model)
}

/// A grid of quads over the unit square, which `place` bends into shape.
fn grid([columns, rows]: [u32; 2], place: impl Fn(Vec2) -> Vec3) -> Part {
    let mut part = Part::default();
    for row in 0..=rows {
        for column in 0..=columns {
            let at = vec2(column as f32 / columns as f32, row as f32 / rows as f32);
            // Just off the first and last row, where a sphere's poles have no slope.
            let near = at.with_y(at.y.clamp(0.002, 0.998));
            let slope = |step: Vec2| place(near + step * 0.001) - place(near - step * 0.001);
            let normal = slope(Vec2::X).cross(slope(Vec2::Y)).normalize_or(Vec3::Y);
            let here = part.vertices.len() as u32;
            let above = here + columns + 1;
            part.vertices.push(Vertex {
                position: place(at),
                normal,
                uv: at,
                color: Vec3::ONE,
            });
            if column < columns && row < rows {
                part.indices
                    .extend([here, here + 1, above + 1, here, above + 1, above]);
            }
        }
    }
    part
}

fn on_sphere(at: Vec2) -> Vec3 {
    Quat::from_rotation_y(at.x * TAU) * Quat::from_rotation_x((0.5 - at.y) * PI) * Vec3::Z
}

/// A point of a trefoil that stands on the table.
fn knot(along: f32) -> Vec3 {
    let [once, twice, thrice] = [1.0, 2.0, 3.0].map(|turns| Vec2::from_angle(along * turns * TAU));
    vec3(
        once.y + 2.0 * twice.y,
        2.06 + 2.0 * twice.x - once.x,
        thrice.y,
    ) * 0.48
        + Vec3::Y * TUBE_RADIUS
}

fn tube(at: Vec2) -> Vec3 {
    let forward = (knot(at.x + 0.005) - knot(at.x - 0.005)).normalize();
    let side = forward.cross(Vec3::Z).normalize();
    knot(at.x) + Quat::from_axis_angle(forward, -at.y * TAU) * side * TUBE_RADIUS
}

fn table_rim(at: Vec2) -> Vec3 {
    let section = Quat::from_rotation_x(-at.y * TAU) * Vec3::NEG_Z * 0.14;
    Quat::from_rotation_y(at.x * TAU) * (vec3(0.0, -0.06, TABLE_RADIUS + 0.08) + section)
}

/// A disc with soft shadows worked into its vertex colours.
fn table_top(occluders: &[Occluder]) -> Part {
    let mut top = grid([200, 56], |at| {
        Quat::from_rotation_y(at.x * TAU) * Vec3::Z * (1.0 - at.y) * TABLE_RADIUS
    });
    for vertex in &mut top.vertices {
        let (mut sun, mut sky) = (1.0, 1.0);
        for &Occluder {
            centre,
            radius,
            strength,
        } in occluders
        {
            let offset = centre - vertex.position;
            let (distance, blur) = (offset.length(), 0.06 + 0.07 * offset.length());
            let miss = (offset.reject_from_normalized(SUN).length() - radius) / blur;
            sun *= 1.0 - strength * (0.5 - 0.5 * miss).clamp(0.0, 1.0);
            sky *= 1.0 - strength * (radius / distance).powi(2) * offset.y / distance;
        }
        vertex.color = (vec3(0.62, 0.58, 0.5) * sun + vec3(0.38, 0.42, 0.5) * sky).map(f32::sqrt);
        vertex.uv = vec2(vertex.position.x, vertex.position.z) * 0.6;
    }
    top
}

fn marble(color: Vec3, is_glass: bool, is_striped: bool) -> Result<Surface> {
    let glossy = Surface {
        specular: Vec3::ONE,
        shininess: 120.0,
        ..Surface::matte(color)
    };
    Ok(if is_glass {
        Surface {
            opacity: 0.4,
            specular: Vec3::splat(2.2),
            shininess: 300.0,
            ..glossy
        }
    } else if is_striped {
        let swirl = |at: Vec2| {
            color.lerp(
                Vec3::ONE,
                (((at.x * 4.0 + at.y * 3.0) * TAU).sin() * 6.0).clamp(0.0, 1.0),
            )
        };
        Surface {
            diffuse: Vec3::splat(0.95),
            texture: Some(texture(swirl)?),
            ..glossy
        }
    } else {
        glossy
    })
}

fn hue(turn: f32) -> Vec3 {
    vec3(0.0, 1.0 / 3.0, 2.0 / 3.0).map(|phase| 0.56 + 0.38 * ((turn - phase) * TAU).cos())
}

/// Four tiles of two stones, with grout between them. `grain` is noise from 0 to 1.
fn tile(at: Vec2, grain: f32) -> Vec3 {
    let is_pale = (at.x < 0.5) == (at.y < 0.5);
    let stone = if is_pale {
        vec3(0.9, 0.87, 0.8)
    } else {
        vec3(0.42, 0.56, 0.6)
    };
    let vein = ((at.x * 3.0 + at.y * 2.0) * TAU + 2.5 * (at.y * 3.0 * TAU).sin())
        .sin()
        .powi(8);
    let to_edge = 0.5 - ((at * 2.0).fract() - 0.5).abs().max_element();
    let stone = stone * (0.97 + 0.04 * grain - 0.04 * vein);
    Vec3::splat(0.33).lerp(stone, (to_edge * 60.0 - 0.4).clamp(0.0, 1.0))
}

fn texture(mut paint: impl FnMut(Vec2) -> Vec3) -> Result<(Texture, Transparency)> {
    let texel = |index: u32| {
        let at = vec2((index % TEXTURE_SIZE) as f32, (index / TEXTURE_SIZE) as f32) + 0.5;
        (paint(at / TEXTURE_SIZE as f32).extend(1.0) * 255.0)
            .to_array()
            .map(|channel| channel as u8)
    };
    let rgba: Vec<u8> = (0..TEXTURE_SIZE * TEXTURE_SIZE).flat_map(texel).collect();
    let sampler = SamplerDesc::TRILINEAR.wrap(Wrap::Repeat);
    let texture = Texture::new(TEXTURE_SIZE, TEXTURE_SIZE, &rgba, sampler)?;
    Ok((texture, Transparency::Opaque))
}
