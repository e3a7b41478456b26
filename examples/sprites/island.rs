//! The generated world: its ground, its villages, and the things that stand or walk on it.
//!
//! A unit is one texel of the art. The origin is the island's middle, and y grows down the screen.

use std::f32::consts::TAU;

use fastrand::Rng;
use glam::{IVec2, Vec2, Vec3, vec2};

use crate::art::{Kind, TERRAINS, TILE, VARIANTS};
use crate::noise::fractal;

/// The corners of tiles run this far from the origin, each way.
pub const REACH: IVec2 = IVec2::new(112, 80);
pub const VILLAGE_RADIUS: f32 = 190.0;
const VILLAGES: usize = 24;

/// Heights of the ground, counted in terrains that cover it. The open sea is 0.
const SAND: u8 = 2;
const MEADOW: u8 = 3;
const FOREST: u8 = 4;

pub struct Village {
    pub name: String,
    pub center: Vec2,
}

pub struct Thing {
    pub kind: Kind,
    pub variant: usize,
    pub scale: f32,
    /// Where it stands, or the middle of the loop that it walks.
    pub home: Vec2,
    /// The radii of that loop.
    pub range: Vec2,
    /// Radians around the loop: in each second, and at the start.
    pub speed: f32,
    pub phase: f32,
}

impl Thing {
    /// Where its feet are, and whether it walks to the left.
    pub fn place(&self, time: f32) -> (Vec2, bool) {
        if self.range == Vec2::ZERO {
            return (self.home, false);
        }
        let around = Vec2::from_angle(self.phase + self.speed * time);
        (self.home + around * self.range, around.y * self.speed > 0.0)
    }
}

pub struct Island {
    seed: u64,
    /// Row after row of corners.
    heights: Vec<u8>,
    /// The first lies in the middle.
    pub villages: Vec<Village>,
    pub things: Vec<Thing>,
}

impl Island {
    pub fn new(seed: u64, things: usize) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let villages = villages(seed, rng);
        let corners =
            (-REACH.y..=REACH.y).flat_map(|y| (-REACH.x..=REACH.x).map(move |x| IVec2::new(x, y)));
        let heights = corners.map(|corner| height_of(seed, corner.as_vec2() * TILE, &villages));
        let mut island = Self {
            seed,
            heights: heights.collect(),
            villages,
            things: Vec::new(),
        };
        let mut all: Vec<_> = (island.villages.iter())
            .flat_map(|village| settle(village.center, rng))
            .take(things)
            .collect();
        while all.len() < things {
            all.extend(island.wildlife(rng));
        }
        island.things = all;
        island
    }

    /// How many terrains cover a corner of the tiles.
    pub fn height(&self, corner: IVec2) -> u8 {
        let IVec2 { x, y } = corner.clamp(-REACH, REACH) + REACH;
        self.heights[(y * (2 * REACH.x + 1) + x) as usize]
    }

    /// The ground's colour at a corner, for a map.
    pub fn color(&self, corner: IVec2) -> Vec3 {
        TERRAINS[usize::from(self.height(corner))]
    }

    /// Picks a place, and gives what grows or grazes there, if anything does.
    fn wildlife(&self, rng: &mut Rng) -> Option<Thing> {
        let home = signed(rng) * REACH.as_vec2() * TILE;
        let height = self.height((home / TILE).round().as_ivec2());
        let patch = fractal(self.seed ^ 2, home / 260.0);
        let kind = match (height, rng.u8(..100)) {
            (SAND, ..5) | (MEADOW, ..2) => Kind::Rock,
            (MEADOW, ..6) | (FOREST, ..8) => Kind::Bush,
            (MEADOW, ..9) => Kind::Tree,
            (MEADOW, ..12) => Kind::Slime,
            (MEADOW, ..45) if patch < 0.38 => Kind::Sheep,
            (MEADOW, _) if patch > 0.54 => Kind::Flower,
            (FOREST, ..16) => Kind::Mushroom,
            (FOREST, ..75) if patch < 0.47 => Kind::Pine,
            (FOREST, ..65) => Kind::Tree,
            _ => return None,
        };
        if distance_to(&self.villages, home) < VILLAGE_RADIUS + 25.0 {
            return None;
        }
        let mut thing = thing(kind, home, rng);
        if matches!(kind, Kind::Tree | Kind::Flower) {
            // Neighbours have like colours, since the variants run through the hues in order.
            let hue = 2.2 * (fractal(self.seed ^ 3, home / 420.0) - 0.5) + 0.4 + 0.15 * rng.f32();
            thing.variant = ((hue * VARIANTS as f32) as usize).min(VARIANTS - 1);
        } else if matches!(kind, Kind::Sheep | Kind::Slime) {
            thing.range = vec2(24.0, 12.0) * (0.5 + rng.f32());
        }
        Some(thing)
    }
}

/// Each part runs from -1 to 1.
fn signed(rng: &mut Rng) -> Vec2 {
    2.0 * vec2(rng.f32(), rng.f32()) - 1.0
}

fn distance_to(villages: &[Village], at: Vec2) -> f32 {
    let distances = villages.iter().map(|village| village.center.distance(at));
    distances.fold(f32::INFINITY, f32::min)
}

/// Land lies above 0. The ground falls away towards the edge of the world.
fn elevation(seed: u64, at: Vec2) -> f32 {
    let outwards = (at / (REACH.as_vec2() * TILE)).length();
    fractal(seed, at / 620.0) - 0.36 - 0.75 * outwards.powi(6)
}

fn height_of(seed: u64, at: Vec2, villages: &[Village]) -> u8 {
    let from_village = distance_to(villages, at) / VILLAGE_RADIUS;
    match elevation(seed, at).max(0.2 - 0.11 * from_village) {
        ..-0.05 => 0,
        ..0.0 => 1,
        ..0.04 => SAND,
        _ if from_village < 0.55 => SAND,
        _ if from_village > 1.4 && fractal(seed ^ 1, at / 480.0) > 0.5 => FOREST,
        _ => MEADOW,
    }
}

fn villages(seed: u64, rng: &mut Rng) -> Vec<Village> {
    const STEMS: [&str; 8] = [
        "ALDER", "BRIAR", "MOSS", "OAK", "FERN", "HAZEL", "PLUM", "WREN",
    ];
    const ENDINGS: [&str; 3] = ["FORD", "WICK", "VALE"];
    let (mut villages, mut center) = (Vec::<Village>::new(), Vec2::ZERO);
    for _ in 0..2000 {
        let (count, is_dry) = (villages.len(), elevation(seed, center) > 0.05);
        if count == 0 || count < VILLAGES && is_dry && distance_to(&villages, center) > 700.0 {
            let name = [STEMS[count % STEMS.len()], ENDINGS[count % ENDINGS.len()]].concat();
            villages.push(Village { name, center });
        }
        center = signed(rng) * REACH.as_vec2() * TILE;
    }
    villages
}

fn thing(kind: Kind, home: Vec2, rng: &mut Rng) -> Thing {
    Thing {
        kind,
        variant: rng.usize(..VARIANTS),
        scale: 0.85 + 0.3 * rng.f32(),
        home,
        range: Vec2::ZERO,
        speed: (0.25 + 0.3 * rng.f32()) * if rng.bool() { 1.0 } else { -1.0 },
        phase: TAU * rng.f32(),
    }
}

/// A ring of houses, and the people who walk around the fire between them.
fn settle(center: Vec2, rng: &mut Rng) -> Vec<Thing> {
    let mut things = Vec::new();
    for house in 0..9 {
        let around = Vec2::from_angle(TAU * (house as f32 + 0.3 * rng.f32()) / 9.0);
        things.push(thing(
            Kind::House,
            center + around * vec2(165.0, 150.0) + 20.0 * Vec2::Y,
            rng,
        ));
    }
    for _ in 0..30 {
        let range = vec2(1.0, 0.8) * (40.0 + 80.0 * rng.f32());
        let villager = thing(Kind::Villager, center, rng);
        things.push(Thing { range, ..villager });
    }
    things
}
