//! Records the world. Each job takes a part of every layer, and the key puts them in order.

use std::f32::consts::TAU;
use std::ops::Range;

use command_buffer::gl::{DrawGeometry, MaterialBinder, Primitive};
use command_buffer::{Layer, PainterKey, ViewId};
use glam::{IVec2, UVec2, Vec2, Vec4, vec2, vec4};

use crate::art::{Kind, TILE};
use crate::assets::{Assets, Point, Sprite};
use crate::camera::Camera;
use crate::island::{Island, REACH, Thing, VILLAGE_RADIUS, Village};
use crate::noise::hash;

type Recorder<'a> = command_buffer::Recorder<'a, PainterKey, MaterialBinder>;

pub const GROUND: (ViewId, Layer) = (ViewId(0), Layer(0));
const THINGS: (ViewId, Layer) = (ViewId(0), Layer(1));
const TEXT: (ViewId, Layer) = (ViewId(0), Layer(2));
const SHAPES: (ViewId, Layer) = (ViewId(0), Layer(3));
pub const INTERFACE: (ViewId, Layer) = (ViewId(0), Layer(4));

/// What the interface has switched on.
pub struct Shown {
    pub tiles: bool,
    pub particles: bool,
    pub text: bool,
    pub shapes: bool,
    pub kinds: [bool; Kind::ALL.len()],
}

impl Shown {
    pub const ALL: Self = Self {
        tiles: true,
        particles: true,
        text: true,
        shapes: true,
        kinds: [true; Kind::ALL.len()],
    };
}

/// The number of a job, and of its recorder. Items of equal depth keep the order of their jobs, and
/// there are as many jobs for any number of threads, so the picture never depends on the threads.
#[derive(Clone, Copy)]
pub struct Job(pub usize);

impl Job {
    pub const COUNT: usize = 16;

    /// Its part of a list of this length.
    fn part(self, len: usize) -> Range<usize> {
        len * self.0 / Self::COUNT..len * (self.0 + 1) / Self::COUNT
    }
}

pub struct Scene<'a> {
    pub assets: &'a Assets,
    pub island: &'a Island,
    pub camera: &'a Camera,
    pub shown: &'a Shown,
    pub time: f32,
}

impl Scene<'_> {
    pub fn record(&self, recorder: &mut Recorder<'_>, job: Job) {
        let Island {
            things, villages, ..
        } = self.island;
        if job.0 == 0 {
            self.sea(recorder);
        }
        if self.shown.tiles {
            self.tiles(recorder, job);
        }
        // Things are not culled, so that every frame sorts them all.
        for thing in &things[job.part(things.len())] {
            if self.shown.kinds[thing.kind as usize] {
                self.thing(recorder, thing);
            }
        }
        for village in &villages[job.part(villages.len())] {
            if self.shown.particles {
                self.fire(recorder, village.center);
            }
            if self.shown.text {
                let above = village.center - vec2(0.0, VILLAGE_RADIUS + 40.0);
                self.text(
                    recorder,
                    &village.name,
                    above,
                    0.6 / self.camera.zoom.sqrt(),
                );
            }
            if self.shown.shapes {
                self.bounds(recorder, village);
            }
        }
    }

    fn sprite(&self, recorder: &mut Recorder<'_>, layer: (ViewId, Layer), depth: f32, it: Sprite) {
        recorder.draw(layer, self.assets.sprites, self.assets.quad, depth, it);
    }

    /// One sprite, whose image repeats across the screen.
    fn sea(&self, recorder: &mut Recorder<'_>) {
        let corners @ [min, max] = self.camera.corners(TILE);
        let uvs = corners.map(|at| (at + self.time * vec2(5.0, 2.0)) / 256.0);
        let sea = Sprite::new(self.assets.art.sea, min, max - min);
        self.sprite(recorder, GROUND, 1.0, Sprite { uvs, ..sea });
    }

    /// The terrains of a tile have equal depth, so each covers the one that was recorded before it.
    fn tiles(&self, recorder: &mut Recorder<'_>, job: Job) {
        let cell = |at: Vec2| (at / TILE).floor().as_ivec2().clamp(-REACH, REACH);
        let [min, max] = self.camera.corners(0.0).map(cell);
        for row in job.part((max.y - min.y + 1) as usize) {
            for cell in (min.x..=max.x).map(|x| IVec2::new(x, min.y + row as i32)) {
                let heights =
                    [0, 1, 2, 3].map(|n| self.island.height(cell + IVec2::new(n & 1, n >> 1)));
                for image in self.assets.art.tiles_for(heights) {
                    let tile = Sprite::new(image, cell.as_vec2() * TILE, Vec2::splat(TILE));
                    self.sprite(recorder, GROUND, 0.0, tile);
                }
            }
        }
    }

    fn thing(&self, recorder: &mut Recorder<'_>, thing: &Thing) {
        let image = self.assets.art.things[thing.kind as usize][thing.variant];
        let (feet, is_flipped) = thing.place(self.time);
        let mut size = UVec2::from(image.size()).as_vec2() * thing.scale;
        let mut lean = 0.0;
        match thing.kind {
            Kind::Tree | Kind::Pine | Kind::Flower => {
                lean = 2.5 * (1.7 * self.time + 0.008 * (feet.x + feet.y)).sin();
            }
            Kind::Villager | Kind::Sheep | Kind::Slime => {
                size.y *= 1.0 + 0.06 * (9.0 * (self.time + thing.phase)).sin();
            }
            _ => {}
        }
        let mut sprite = Sprite::new(image, feet - size * Kind::FEET, size);
        sprite.lean = lean;
        if is_flipped {
            sprite.uvs = [Vec2::X, Vec2::Y];
        }
        // What stands lower on the screen is nearer.
        self.sprite(recorder, THINGS, -feet.y, sprite);

        if thing.kind == Kind::Villager && self.camera.sees(feet, 100.0) {
            const GREETINGS: [&str; 4] = ["HELLO!", "FINE DAY", "SUPPER!", "HURRAY!"];
            let turn = (0.3 * self.time + 500.0 * thing.phase) as usize % 48;
            if let Some(greeting) = GREETINGS.get(turn).filter(|_| self.shown.text) {
                self.text(recorder, greeting, feet - vec2(0.0, size.y + 12.0), 0.4);
                if self.shown.shapes {
                    let corners = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];
                    let outline = corners.map(|corner| sprite.corner + corner * size);
                    self.shape(recorder, Primitive::LineLoop, outline, [90, 255, 255, 230]);
                }
            }
        }
    }

    /// Smoke, flames and sparks. They sort among the things, so people walk in front and behind.
    fn fire(&self, recorder: &mut Recorder<'_>, at: Vec2) {
        let mut puff = |center: Vec2, radius: f32, tint: Vec4| {
            let (corner, size) = (center - radius, Vec2::splat(2.0 * radius));
            let sprite = Sprite::new(self.assets.art.puff, corner, size).tinted(tint);
            self.sprite(recorder, THINGS, -at.y, sprite);
        };
        puff(at, 70.0, vec4(0.3, 0.1, 0.0, 0.12));
        puff(at, 26.0, vec4(0.2, 0.08, 0.04, 1.0));
        for index in 0..120 {
            let [start, side] = [0, 1].map(|n| hash(0, IVec2::new(index, n)));
            let age = |lifetime: f32| (self.time / lifetime + start).fract();
            let side = 2.0 * side - 1.0;
            match index {
                0..30 => {
                    let age = age(5.0);
                    let drift = vec2(age * (70.0 * age + 22.0 * side), -25.0 - 150.0 * age);
                    let fade = 1.3 * age * (1.0 - age).powi(2);
                    puff(
                        at + drift,
                        10.0 + 30.0 * age,
                        vec4(0.9, 0.9, 0.95, 1.0) * fade,
                    );
                }
                30..80 => {
                    let (age, left) = (age(0.9), 1.0 - age(0.9));
                    let rise = vec2(13.0 * side * left, -46.0 * age);
                    puff(
                        at + rise,
                        4.0 + 9.0 * left,
                        vec4(1.0, 0.15 + 0.45 * left, 0.05, 0.6) * left,
                    );
                }
                _ => {
                    let age = age(2.2);
                    let flight = vec2(55.0 * side + 8.0 * (9.0 * age + side).sin(), -120.0) * age;
                    puff(
                        at + flight,
                        3.0,
                        vec4(1.0, 0.6, 0.15, 0.5) * (1.0 - age * age),
                    );
                }
            }
        }
    }

    /// A line of capital letters, around its middle.
    fn text(&self, recorder: &mut Recorder<'_>, text: &str, middle: Vec2, scale: f32) {
        let advance = crate::art::ADVANCE * scale;
        for (index, letter) in text.chars().enumerate().filter(|&(_, it)| it != ' ') {
            let image = self.assets.art.letters[&letter];
            let size = UVec2::from(image.size()).as_vec2() * scale;
            let across = (index as f32 - 0.5 * (text.len() - 1) as f32) * advance;
            let sprite = Sprite::new(image, middle + vec2(across, 0.0) - 0.5 * size, size);
            self.sprite(recorder, TEXT, -middle.y, sprite);
        }
    }

    /// The land that a village keeps clear, and a line to each of its neighbours.
    fn bounds(&self, recorder: &mut Recorder<'_>, &Village { center, .. }: &Village) {
        let ring: [Vec2; 48] = std::array::from_fn(|step| {
            center + Vec2::from_angle(TAU * step as f32 / 48.0) * (VILLAGE_RADIUS + 15.0)
        });
        self.shape(recorder, Primitive::TriangleFan, ring, [255, 240, 160, 24]);
        self.shape(recorder, Primitive::LineLoop, ring, [255, 245, 190, 200]);
        for other in self.island.villages.iter().map(|village| village.center) {
            if other.x > center.x && other.distance(center) < 1100.0 {
                let inset = (other - center).normalize() * (VILLAGE_RADIUS + 15.0);
                let ends = [center + inset, other - inset];
                self.shape(recorder, Primitive::Lines, ends, [255, 245, 190, 150]);
            }
        }
    }

    fn shape<const N: usize>(
        &self,
        recorder: &mut Recorder<'_>,
        primitive: Primitive,
        positions: [Vec2; N],
        color: [u8; 4],
    ) {
        // All fills lie behind all lines, so each of the two is one call.
        let depth = f32::from(primitive == Primitive::TriangleFan);
        let key = PainterKey::new(SHAPES, self.assets.shapes, depth);
        let points = positions.map(|position| Point { position, color });
        recorder.add_slice(key, DrawGeometry::new(primitive), &points);
    }
}
