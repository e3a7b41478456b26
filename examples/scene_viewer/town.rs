//! A town in which no two houses share a mesh. Lengths are in metres.

use std::f32::consts::{FRAC_PI_2, TAU};

use command_buffer::gl::{Filter, Primitive, Wrap};
use fastrand::Rng;
use glam::{Affine2, I64Vec2, Quat, Vec2, Vec3, Vec4, vec2, vec3};

use crate::common::{Image, OrbitCamera};
use crate::model::{Alpha, Input, Map, Material, Model, Node, Object, Part, Transform, Values};

const BLOCKS: i32 = 7;
/// From one street to the next.
const PITCH: f32 = 46.0;
const DISTRICT_BLOCKS: i32 = 4;
pub const DISTRICT_SIDE: f32 = DISTRICT_BLOCKS as f32 * PITCH;
const LOT: f32 = 12.0;
/// The height of a storey, and the width of wall around one window.
const BAY: f32 = 3.0;

const PLASTER: [[f32; 3]; 6] = [
    [0.90, 0.82, 0.66],
    [0.88, 0.62, 0.34],
    [0.80, 0.42, 0.30],
    [0.92, 0.90, 0.85],
    [0.56, 0.68, 0.72],
    [0.90, 0.76, 0.42],
];

const TILES: [[f32; 3]; 4] = [
    [0.48, 0.15, 0.07],
    [0.52, 0.22, 0.11],
    [0.33, 0.10, 0.06],
    [0.19, 0.19, 0.22],
];

/// Moves a camera that shows the whole town in among its streets, so that culling has work.
pub fn approach(camera: &mut OrbitCamera) {
    camera.distance = 0.45;
    camera.pitch = 0.62;
}

pub fn generate(seed: u64) -> Model {
    let mut town = Town::new(
        Rng::with_seed(seed),
        Vec3::ZERO,
        (BLOCKS as f32 + 0.6) * PITCH,
    );
    town.model.images = images();
    for (x, z) in (-BLOCKS..=BLOCKS).flat_map(|x| (-BLOCKS..=BLOCKS).map(move |z| (x, z))) {
        town.block(vec3(x as f32, 0.0, z as f32) * PITCH, (x, z) == (0, 1));
    }
    town.model
}

/// One square of an endless town, around the origin. Its maps name the [`images`].
pub fn district(seed: u64, cell: I64Vec2) -> Model {
    let mix = |seed: u64, coordinate: i64| Rng::with_seed(seed ^ coordinate as u64).u64(..);
    let mut rng = Rng::with_seed(mix(mix(seed, cell.x), cell.y));
    let downtown = vec3(rng.f32() - 0.5, 0.0, rng.f32() - 0.5) * 2.0 * DISTRICT_SIDE;
    let mut town = Town::new(rng, downtown, DISTRICT_SIDE / 2.0);
    let middle = |block: i32| (block as f32 + 0.5) * PITCH - DISTRICT_SIDE / 2.0;
    for (x, z) in (0..DISTRICT_BLOCKS).flat_map(|x| (0..DISTRICT_BLOCKS).map(move |z| (x, z))) {
        town.block(vec3(middle(x), 0.0, middle(z)), false);
    }
    town.model
}

pub fn images() -> Vec<Image> {
    vec![image(facade), image(tile_normal)]
}

struct Town {
    model: Model,
    rng: Rng,
    /// Houses are tallest around it.
    downtown: Vec3,
    /// The parts that objects share.
    trunk: usize,
    paving: usize,
    lawn: usize,
}

impl Town {
    /// Bare streets, to `half` from the origin.
    fn new(rng: Rng, downtown: Vec3, half: f32) -> Self {
        let mut town = Self {
            model: Model::default(),
            rng,
            downtown,
            trunk: 0,
            paving: 0,
            lawn: 0,
        };
        town.trunk = town.part(
            Shape::tapered(vec2(0.25, 0.25), vec2(0.2, 0.2), 2.4),
            plain([0.16, 0.10, 0.06]),
        );
        town.paving = town.part(
            Shape::cuboid(Vec2::splat(19.5), 0.2),
            plain([0.46, 0.44, 0.41]),
        );
        town.lawn = town.part(
            Shape::cuboid(Vec2::splat(17.5), 0.4),
            plain([0.17, 0.30, 0.08]),
        );
        let streets = town.part(
            Shape::cuboid(Vec2::splat(half), 1.0),
            plain([0.11, 0.11, 0.12]),
        );
        town.place(streets, Vec3::NEG_Y, 0.0);
        town
    }

    fn block(&mut self, block: Vec3, must_be_park: bool) {
        let park = must_be_park || self.rng.f32() < 0.1;
        self.place(self.paving, block, 0.0);
        if park {
            self.place(self.lawn, block, 0.0);
            self.glasshouse(block);
        }
        for lot in (0..9).map(|lot| vec3((lot % 3 - 1) as f32, 0.0, (lot / 3 - 1) as f32)) {
            match (park, lot == Vec3::ZERO) {
                (false, false) => self.house(block + lot * LOT),
                (true, true) => {}
                _ => self.tree(block + lot * LOT),
            }
        }
        for turn in [0.0, FRAC_PI_2] {
            let lane = vec3(self.between(-18.0, 18.0), 0.0, PITCH / 2.0 - 1.6);
            self.car(block + Quat::from_rotation_y(turn) * lane, turn);
        }
    }

    fn house(&mut self, at: Vec3) {
        let half = vec2(self.between(4.6, 5.9), self.between(4.2, 5.6));
        let downtown = (-(at.distance(self.downtown) / 120.0).powi(2)).exp();
        let storeys = (self.between(2.0, 4.5) + 13.0 * downtown * self.rng.f32().powi(4)).floor();
        let (height, turn) = (storeys * BAY, FRAC_PI_2 * f32::from(self.rng.u8(0..2)));
        let plaster = PLASTER[self.rng.usize(..PLASTER.len())];
        let walls = Material {
            color_map: Some(map(0)),
            ..plain(plaster)
        };
        self.add(Shape::cuboid(half, height), walls, at, turn);

        let (eaves, shade) = (half + 0.4, self.between(0.6, 1.2));
        let (roof, color) = match storeys > 6.0 {
            true => (
                Shape::tapered(eaves, half * 0.7, 1.5),
                vec3(0.20, 0.24, 0.27),
            ),
            false => (
                Shape::tapered(eaves, vec2(half.x * self.between(0.3, 1.0), 0.05), 3.2),
                Vec3::from(TILES[self.rng.usize(..TILES.len())]),
            ),
        };
        let tiles = Material {
            normal_map: Some(map(1)),
            ..plain(color * shade)
        };
        self.add(roof, tiles, at + Vec3::Y * height, turn);
    }

    fn tree(&mut self, near: Vec3) {
        let at = near + vec3(self.between(-3.0, 3.0), 0.0, self.between(-3.0, 3.0));
        let (width, turn) = (Vec2::splat(self.between(2.0, 3.2)), self.between(0.0, TAU));
        let leaves = plain([self.between(0.05, 0.2), self.between(0.2, 0.32), 0.04]);
        self.place(self.trunk, at, turn);
        self.add(
            Shape::tapered(width * 0.4, width, 1.6),
            leaves,
            at + Vec3::Y * 2.4,
            turn,
        );
        let top = Shape::tapered(width, width * 0.25, self.between(3.0, 6.0));
        self.add(top, leaves, at + Vec3::Y * 4.0, turn);
    }

    fn glasshouse(&mut self, at: Vec3) {
        let glass = Material {
            color: Vec4::new(0.45, 0.75, 0.9, 0.45),
            alpha: Alpha::Blend,
            ..Material::WHITE
        };
        let shape = Shape::tapered(Vec2::splat(6.0), Vec2::splat(0.5), self.between(6.0, 9.0));
        self.add(shape, glass, at, 0.0);
    }

    fn car(&mut self, at: Vec3, turn: f32) {
        let paint = plain([(); 3].map(|()| self.rng.f32().powi(2) * 0.8));
        let half = vec2(self.between(1.9, 2.6), 0.9);
        self.add(Shape::cuboid(half, 0.9), paint, at, turn);
        let cabin = Shape::tapered(half * vec2(0.6, 0.95), half * vec2(0.4, 0.8), 0.6);
        self.add(cabin, plain([0.05, 0.07, 0.1]), at + Vec3::Y * 0.9, turn);
    }

    fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.rng.f32()
    }

    fn add(&mut self, shape: Shape, material: Material, at: Vec3, turn: f32) {
        let part = self.part(shape, material);
        self.place(part, at, turn);
    }

    /// With no normals, a part is shaded flat.
    fn part(&mut self, shape: Shape, material: Material) -> usize {
        let corners = shape.positions.len() as u32;
        let indices = (0..corners)
            .step_by(4)
            .flat_map(|first| [0, 1, 2, 0, 2, 3].map(|corner| first + corner));
        let uvs = Values::from_floats(&shape.uvs);
        let inputs = vec![
            (Input::Position, Values::from_floats(&shape.positions)),
            (Input::ColorUv, uvs.clone()),
            (Input::NormalUv, uvs),
        ];
        self.model.parts.push(Part::new(
            Primitive::Triangles,
            inputs,
            Some(indices.collect()),
            material,
        ));
        self.model.parts.len() - 1
    }

    fn place(&mut self, part: usize, at: Vec3, turn: f32) {
        let node = self.model.nodes.len();
        let transform = Transform::Split([
            at.extend(0.0),
            Quat::from_rotation_y(turn).into(),
            Vec4::ONE,
        ]);
        self.model.nodes.push(Node {
            parent: None,
            transform,
        });
        self.model.order.push(node);
        self.model.objects.push(Object {
            part,
            node,
            first_joint: None,
        });
    }
}

/// Quadrilaterals, each anticlockwise.
struct Shape {
    positions: Vec<Vec3>,
    uvs: Vec<Vec2>,
}

impl Shape {
    fn cuboid(half: Vec2, height: f32) -> Self {
        Self::tapered(half, half, height)
    }

    /// Four sides and a top, standing on the origin. Each side has a whole number of bays.
    fn tapered(foot: Vec2, top: Vec2, height: f32) -> Self {
        let ring = |half: Vec2, y: f32| {
            [(-1.0, 1.0), (1.0, 1.0), (1.0, -1.0), (-1.0, -1.0)]
                .map(|(x, z)| vec3(x * half.x, y, z * half.y))
        };
        let (low, high) = (ring(foot, 0.0), ring(top, height));
        let (mut positions, mut uvs) = (high.to_vec(), vec![Vec2::ZERO; 4]);
        for (left, right) in [(0, 1), (1, 2), (2, 3), (3, 0)] {
            let along = low[right] - low[left];
            let bays = (along.length() / BAY).round();
            for corner in [low[left], low[right], high[right], high[left]] {
                positions.push(corner);
                uvs.push(vec2(
                    (corner - low[left]).dot(along) / along.length_squared() * bays,
                    -corner.y / BAY,
                ));
            }
        }
        Self { positions, uvs }
    }
}

fn plain(color: impl Into<Vec3>) -> Material {
    Material {
        color: color.into().extend(1.0),
        ..Material::WHITE
    }
}

fn map(image: usize) -> Map {
    Map {
        image,
        filters: [Filter::Linear; 2],
        mipmaps: Some(Filter::Linear),
        wraps: [Wrap::Repeat; 2],
        transform: Affine2::IDENTITY,
    }
}

fn image(color: fn(Vec2) -> Vec3) -> Image {
    const SIDE: u32 = 64;
    let pixel = |index: u32| {
        let point = (vec2((index % SIDE) as f32, (index / SIDE) as f32) + 0.5) / SIDE as f32;
        color(point)
            .extend(1.0)
            .to_array()
            .map(|channel| (channel * 255.0).round() as u8)
    };
    Image {
        width: SIDE,
        height: SIDE,
        pixels: (0..SIDE * SIDE).map(pixel).collect(),
    }
}

/// One bay of wall: a framed window, and a ledge below it.
fn facade(point: Vec2) -> Vec3 {
    let from_middle = (point - vec2(0.5, 0.48)).abs();
    let outside = (from_middle - vec2(0.19, 0.26)).max_element();
    match outside {
        ..0.0 if from_middle.x > 0.015 => vec3(0.17, 0.24, 0.34) + 0.2 * (0.8 - point.y),
        ..0.04 => Vec3::ONE,
        _ if point.y > 0.95 => Vec3::splat(0.78),
        _ => Vec3::splat(0.93),
    }
}

/// Rounded tiles in rows that overlap.
fn tile_normal(point: Vec2) -> Vec3 {
    let within = (point * vec2(4.0, 3.0)).fract();
    vec3(
        0.5 * (within.x * TAU).sin(),
        0.5 * within.y.powi(4) - 0.1,
        1.0,
    )
    .normalize()
        * 0.5
        + 0.5
}
