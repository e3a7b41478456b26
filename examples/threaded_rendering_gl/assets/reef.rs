//! Rocks, corals and weed: a mesh for each kind, and where they stand.

use std::f32::consts::{PI, TAU};

use glam::{Quat, Vec2, Vec3, Vec3Swizzles};

use super::dunes;
use super::shape::Shape;
use crate::math::{Dice, level, noise, rgb, smoothstep};

/// A kind of thing on the seabed. Each mesh is about one metre in radius, and stands on y = 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Rock,
    Staghorn,
    Sponge,
    Plate,
    Grass,
    Kelp,
}

/// One thing on the seabed.
#[derive(Clone, Copy, Debug)]
pub struct Prop {
    pub kind: Kind,
    pub position: Vec3,
    pub scale: f32,
    /// Radians about the vertical.
    pub turn: f32,
    pub colour: Vec3,
}

impl Prop {
    /// The radius of the sand that it shades.
    pub fn footprint(&self) -> f32 {
        self.scale * if self.kind == Kind::Rock { 1.0 } else { 0.5 }
    }
}

/// The outcrops that frame the first camera's view: x, z and radius.
const OUTCROPS: [[f32; 3]; 7] = [
    [-6.6, 3.2, 1.3],
    [7.4, 2.0, 1.5],
    [-10.5, -5.0, 2.4],
    [12.5, -7.0, 2.8],
    [2.2, -4.0, 0.9],
    [-4.0, -16.0, 2.0],
    [7.0, -22.0, 2.6],
];

/// Lays out the reef as outcrops: a rock, with corals on it and weed around it.
pub fn scatter(seed: u64) -> Vec<Prop> {
    let mut dice = Dice::new(seed, "reef", 0);
    let mut props = Vec::new();
    for [x, z, radius] in OUTCROPS {
        outcrop(&mut props, &mut dice, Vec2::new(x, z), radius, 9);
    }
    for index in 0..13 {
        let place = Vec2::from_angle(index as f32 * 2.4) * dice.within(20.0..48.0);
        let radius = dice.within(1.6..4.0);
        outcrop(&mut props, &mut dice, place, radius, 3);
    }
    props
}

fn outcrop(props: &mut Vec<Prop>, dice: &mut Dice, centre: Vec2, radius: f32, corals: usize) {
    let mut place = |dice: &mut Dice, kind: Kind, out: f32, scale: f32| {
        let spot = centre + Vec2::from_angle(dice.angle()) * out * radius;
        let dome = (1.0 - out * out).max(0.0).sqrt() * radius * 0.72;
        let rise = if kind == Kind::Rock { 0.0 } else { dome };
        let position = Vec3::new(spot.x, dunes::height(spot) + rise - 0.08, spot.y);
        let colour = rgb(dice.pick(kind.colours()));
        props.push(Prop {
            kind,
            position,
            scale,
            turn: dice.angle(),
            colour,
        });
    };
    place(dice, Kind::Rock, 0.0, radius);
    for index in 0..corals {
        let [out, size] = [0.2..1.25, 0.7..1.2].map(|range| dice.within(range));
        let coral = [Kind::Staghorn, Kind::Sponge, Kind::Plate][index % 3];
        place(dice, coral, out, size * radius.sqrt() * 0.8);
        match index % 3 {
            0 => place(dice, Kind::Rock, 0.9 + out * 0.5, radius * size * 0.36),
            1 if radius > 1.9 => place(dice, Kind::Kelp, 1.0 + out * 0.4, size),
            _ => place(dice, Kind::Grass, 1.1 + out * 0.6, size),
        }
    }
}

impl Kind {
    /// Every kind, in the order of its number.
    pub const ALL: [Self; 6] = [
        Self::Rock,
        Self::Staghorn,
        Self::Sponge,
        Self::Plate,
        Self::Grass,
        Self::Kelp,
    ];

    fn colours(self) -> &'static [u32] {
        match self {
            Self::Rock => &[0x7c7468, 0x6c6c70, 0x84705c],
            Self::Staghorn => &[0xff6a80, 0xff8a40, 0xe058c8, 0xff5040],
            Self::Sponge => &[0xa050e8, 0xffb020, 0xff6830],
            Self::Plate => &[0xe89868, 0x70c890, 0xd878a8],
            Self::Grass => &[0x58a838, 0x78b030],
            Self::Kelp => &[0x78982c, 0x4c8c38],
        }
    }

    /// Builds the mesh.
    pub fn mesh(self) -> Shape {
        let (mut shape, mut dice) = (Shape::default(), Dice::new(0, "mesh", self as usize));
        match self {
            Self::Rock => rock(&mut shape),
            Self::Staghorn => (0..4).for_each(|index| {
                let lean = (level(index as f32 * 1.7) * 0.75 + Vec3::Y).normalize();
                branch(&mut shape, &mut dice, Vec3::ZERO, lean, 0);
            }),
            Self::Sponge => (0..5).for_each(|index| sponge(&mut shape, index as f32)),
            Self::Plate => (0..3).for_each(|index| plate(&mut shape, index as f32)),
            Self::Grass => (0..12).for_each(|_| blade(&mut shape, &mut dice, 1.4, 0.035, 4)),
            Self::Kelp => (0..6).for_each(|_| blade(&mut shape, &mut dice, 8.0, 0.16, 14)),
        }
        shape
    }
}

fn rock(shape: &mut Shape) {
    shape.sheet(18, 7, |at| {
        let (up, ring) = ((at.y * 0.62 - 0.12) * PI).sin_cos();
        let outward = (level(-at.x * TAU) * ring).with_y(up);
        let lumps = |scale: f32| noise(outward.xz() * scale + outward.y * scale * 0.8 + 9.0);
        let bulge = 0.2 * lumps(1.7) + 0.11 * lumps(3.9);
        let light = smoothstep(-0.5, 0.6, up) * (0.85 + bulge);
        (
            outward * (1.0 + bulge) * Vec3::new(1.0, 0.85, 1.0),
            Vec3::new(light, 0.0, 0.0),
        )
    });
}

fn branch(shape: &mut Shape, dice: &mut Dice, root: Vec3, direction: Vec3, depth: u8) {
    const DEEPEST: u8 = 3;
    let length = dice.within(0.24..0.38);
    let frame = Quat::from_rotation_arc(Vec3::Y, direction);
    shape.sheet(3, 1, |at| {
        let grown = (f32::from(depth) + at.y) / f32::from(DEEPEST + 1);
        let local = level(-at.x * TAU) * (0.062 - 0.05 * grown) + Vec3::Y * at.y * length * 1.08;
        (
            root + frame * local,
            Vec3::new(0.35 + 0.65 * grown, grown.powi(4) * 0.5, grown * 0.03),
        )
    });
    if depth < DEEPEST {
        let sideways = direction.cross(dice.direction()).normalize();
        for side in [-0.55, 0.55] {
            let next = (direction + sideways * side + Vec3::Y * 0.25).normalize();
            branch(shape, dice, root + direction * length, next, depth + 1);
        }
    }
}

fn sponge(shape: &mut Shape, index: f32) {
    // Radius, height and light, up the outside, over the lip and down the inside.
    const PROFILE: [[f32; 3]; 6] = [
        [0.07, 0.0, 0.3],
        [0.13, 0.4, 0.7],
        [0.14, 0.85, 1.0],
        [0.12, 1.0, 1.0],
        [0.085, 0.98, 0.5],
        [0.05, 0.6, 0.0],
    ];
    let (lean, height) = (level(index * 2.4) * index.sqrt(), 1.25 - 0.17 * index);
    shape.sheet(7, 5, |at| {
        let row = ((at.y * 5.0) as usize).min(4);
        let point = Vec3::from(PROFILE[row]).lerp(PROFILE[row + 1].into(), at.y * 5.0 - row as f32);
        let axis = lean * (0.1 + 0.12 * point.y.sqrt()) + Vec3::Y * point.y * height;
        (
            axis + level(-at.x * TAU) * point.x,
            Vec3::new(point.z, point.y.powi(8) * 0.25, point.y * 0.03),
        )
    });
}

fn plate(shape: &mut Shape, index: f32) {
    let stem = level(index * 2.4) * 0.25 + Vec3::Y * index * 0.16;
    shape.leaf(20, 2, |at| {
        let angle = at.x * TAU;
        let frill = (angle * 5.0 + index).sin() * at.y * at.y;
        let radius = at.y * (0.75 - 0.14 * index + 0.06 * frill + 0.05 * (angle * 2.0).cos());
        let position =
            stem + level(angle) * radius + Vec3::Y * (0.3 * at.y.powf(0.7) + 0.04 * frill);
        (
            position,
            Vec3::new(0.3 + 0.7 * at.y, at.y.powi(4) * 0.3, 0.0),
        )
    });
}

fn blade(shape: &mut Shape, dice: &mut Dice, height: f32, width: f32, rows: u16) {
    let (root, facing) = (dice.in_disc(0.5), dice.angle());
    let height = height * dice.within(0.55..1.0);
    shape.leaf(1, rows, |at| {
        let rise = at.y * height;
        let across = level(facing + rise * 0.9) * (at.x * 2.0 - 1.0) * width * (1.0 - at.y.powi(3));
        let curl = root * at.y * at.y * 1.3 + level(facing) * (rise * 1.1).sin() * 0.16;
        (
            root + across + curl + Vec3::Y * rise,
            Vec3::new(0.4 + 0.6 * at.y, 0.0, at.y * height.sqrt() * 0.22),
        )
    });
}
