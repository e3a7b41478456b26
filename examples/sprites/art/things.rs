//! The 200 images of things: ten kinds, each in twenty variants of their own colours and sizes.

use std::f32::consts::TAU;

use fastrand::Rng;
use glam::{UVec2, Vec2, Vec3, vec2, vec3};

use super::canvas::{Canvas, block, cluster, disc, hsv, oval, stroke, taper};

pub const VARIANTS: usize = 20;

const WOOD: Vec3 = vec3(0.5, 0.33, 0.2);
const DARK: Vec3 = vec3(0.16, 0.13, 0.16);
const CREAM: Vec3 = vec3(0.97, 0.93, 0.83);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Tree,
    Pine,
    Flower,
    Sheep,
    Villager,
    Bush,
    Mushroom,
    Slime,
    Rock,
    House,
}

/// Paints one thing. Its places are measured from the feet, with y up.
struct Painter<'a> {
    canvas: Canvas,
    feet: Vec2,
    /// Which variant it is, from 0 to 1.
    tone: f32,
    rng: &'a mut Rng,
}

impl Kind {
    pub const ALL: [Self; 10] = {
        use Kind::*;
        [
            Tree, Pine, Flower, Sheep, Villager, Bush, Mushroom, Slime, Rock, House,
        ]
    };

    /// Where a thing touches the ground, as a fraction of its image.
    pub const FEET: Vec2 = vec2(0.5, 0.86);

    pub fn paint(self, variant: usize, rng: &mut Rng) -> Canvas {
        let (size, shadow, paint): ([u32; 2], f32, fn(&mut Painter<'_>)) = match self {
            Self::Tree => ([58, 78], 19.0, tree),
            Self::Pine => ([44, 86], 16.0, pine),
            Self::Flower => ([16, 25], 4.0, flower),
            Self::Sheep => ([38, 30], 12.0, sheep),
            Self::Villager => ([22, 40], 8.0, villager),
            Self::Bush => ([36, 30], 13.0, bush),
            Self::Mushroom => ([22, 22], 6.0, mushroom),
            Self::Slime => ([24, 21], 9.0, slime),
            Self::Rock => ([34, 26], 12.0, rock),
            Self::House => ([88, 90], 38.0, house),
        };
        let size = size.map(|side| side + rng.u32(..4));
        let feet = UVec2::from(size).as_vec2() * Self::FEET;
        let mut canvas = Canvas::new(size);
        canvas.shadow(oval(feet + Vec2::X, vec2(shadow, 0.25 * shadow)));
        let tone = variant as f32 / VARIANTS as f32;
        let mut painter = Painter {
            canvas,
            feet,
            tone,
            rng,
        };
        paint(&mut painter);
        painter.canvas
    }
}

impl Painter<'_> {
    fn at(&self, x: f32, up: f32) -> Vec2 {
        self.feet + vec2(x, -up)
    }

    /// A ring of discs around one in the middle.
    fn cloud(&mut self, center: Vec2, reach: Vec2, radius: f32, color: Vec3) {
        let turn = self.rng.f32();
        let mut discs = vec![(center, reach.min_element() + 0.5 * radius)];
        discs.extend((0..7).map(|step| {
            let around = Vec2::from_angle(TAU * (step as f32 + turn) / 7.0);
            (
                center + around * reach,
                radius * (0.75 + 0.25 * self.rng.f32()),
            )
        }));
        self.canvas.solid(cluster(discs), color);
    }

    fn dots(&mut self, count: usize, center: Vec2, reach: Vec2, radius: f32, color: Vec3) {
        for step in 0..count {
            let around = Vec2::from_angle(2.4 * step as f32 + self.rng.f32());
            let place = center + around * reach * ((step + 1) as f32 / count as f32).sqrt();
            self.canvas.flat(disc(place, radius), color);
        }
    }
}

/// From green through gold and red to blossom.
fn tree(it: &mut Painter<'_>) {
    let late = (it.tone - 0.35).max(0.0) / 0.65;
    let hue = 0.33 - 0.15 * it.tone - 0.3 * late;
    let leaves = hsv(hue, 0.72 - 0.38 * late.powi(3), 0.62 + 0.38 * late.sqrt());
    it.canvas
        .solid(taper(it.at(0.0, 30.0), 31.0, 2.5, 5.0), WOOD);
    it.cloud(it.at(0.0, 39.0), vec2(15.0, 12.0), 12.0, leaves * 0.88);
    it.cloud(it.at(-3.0, 46.0), vec2(9.0, 7.0), 9.0, leaves);
    it.dots(
        7,
        it.at(-3.0, 45.0),
        vec2(12.0, 10.0),
        1.4,
        leaves.lerp(CREAM, 0.4),
    );
}

fn pine(it: &mut Painter<'_>) {
    it.canvas
        .solid(taper(it.at(0.0, 14.0), 15.0, 3.0, 4.0), WOOD);
    for tier in [0.0, 1.0, 2.0, 3.0] {
        let needles = hsv(
            0.38 + 0.1 * it.tone,
            0.66,
            0.4 + 0.05 * tier + 0.05 * it.rng.f32(),
        );
        let top = it.at(0.0, 36.0 + 12.0 * tier);
        it.canvas.solid(
            taper(top, 26.0 - 1.5 * tier, 0.5, 20.0 - 3.2 * tier),
            needles,
        );
    }
}

fn flower(it: &mut Painter<'_>) {
    let (head, green) = (it.at(0.0, 13.0), vec3(0.22, 0.48, 0.2));
    it.canvas.flat(stroke(it.feet, head, 1.0), green);
    it.canvas
        .flat(stroke(it.at(0.0, 2.0), it.at(4.0, 6.0), 1.2), green);
    for step in 0..5 {
        let petal = head + 3.6 * Vec2::from_angle(TAU * (step as f32 / 5.0 + it.tone));
        it.canvas
            .flat(disc(petal, 2.7), hsv(0.6 + 0.56 * it.tone, 0.55, 1.0));
    }
    it.canvas.flat(disc(head, 2.0), CREAM);
}

fn sheep(it: &mut Painter<'_>) {
    for x in [-6.0, 5.0] {
        it.canvas
            .flat(stroke(it.at(x, 0.0), it.at(x, 6.0), 1.5), DARK);
    }
    let wool = CREAM.lerp(WOOD, it.tone.powi(8));
    it.cloud(it.at(-1.0, 13.0), vec2(7.5, 4.0), 6.0, wool);
    it.canvas
        .solid(oval(it.at(11.5, 15.0), vec2(5.5, 4.5)), DARK * 2.0);
    it.canvas.flat(disc(it.at(13.0, 16.0), 1.0), CREAM);
}

fn villager(it: &mut Painter<'_>) {
    let skin = vec3(1.0, 0.84, 0.7).lerp(vec3(0.5, 0.32, 0.22), it.rng.f32());
    for x in [-2.5, 2.5] {
        it.canvas
            .flat(stroke(it.at(x, 0.5), it.at(x, 6.0), 1.7), DARK);
    }
    it.canvas.solid(
        taper(it.at(0.0, 18.0), 14.0, 4.5, 8.0),
        hsv(it.tone, 0.7, 0.92),
    );
    let hair = hsv(0.03 + 0.1 * it.rng.f32(), 0.7, 0.25 + 0.7 * it.rng.f32());
    it.canvas.solid(disc(it.at(-0.5, 24.5), 8.0), hair);
    it.canvas.flat(oval(it.at(1.5, 22.0), vec2(5.5, 4.8)), skin);
    for x in [0.5, 4.5] {
        it.canvas.flat(disc(it.at(x, 22.5), 1.0), DARK);
    }
}

fn bush(it: &mut Painter<'_>) {
    let middle = it.at(0.0, 11.0);
    let leaves = hsv(0.26 + 0.1 * it.rng.f32(), 0.68, 0.58);
    it.cloud(middle, vec2(8.5, 4.5), 7.5, leaves);
    it.dots(
        6,
        middle,
        vec2(10.0, 6.0),
        1.6,
        hsv(0.62 + 0.5 * it.tone, 0.65, 1.0),
    );
}

fn mushroom(it: &mut Painter<'_>) {
    it.canvas
        .solid(stroke(it.at(0.0, 1.5), it.at(0.0, 8.0), 3.2), CREAM);
    let (dome, brim) = (disc(it.at(0.0, 7.0), 9.5), it.at(0.0, 6.5).y);
    let cap = move |at: Vec2| dome(at).max(at.y - brim);
    it.canvas.solid(cap, hsv(0.85 + 0.25 * it.tone, 0.75, 0.92));
    it.dots(3, it.at(0.0, 11.5), vec2(5.0, 2.5), 1.3, CREAM);
}

fn slime(it: &mut Painter<'_>) {
    it.canvas.solid(
        oval(it.at(0.0, 7.0), vec2(10.0, 8.0)),
        hsv(0.45 + 0.5 * it.tone, 0.55, 0.98),
    );
    for x in [0.0, 5.0] {
        it.canvas.flat(oval(it.at(x, 7.5), vec2(1.2, 1.9)), DARK);
    }
}

fn rock(it: &mut Painter<'_>) {
    let height = 12.0 + 7.0 * it.rng.f32();
    let stone = hsv(0.6 - 0.5 * it.tone.round(), 0.1, 0.6 + 0.15 * it.tone);
    it.canvas
        .solid(taper(it.at(-2.0, height), 14.0, 5.0, 11.0), stone * 0.9);
    it.canvas
        .solid(oval(it.at(0.0, 5.0), vec2(13.0, 7.0)), stone);
    it.canvas
        .solid(oval(it.at(9.0, 2.0), vec2(6.0, 4.0)), stone);
}

fn house(it: &mut Painter<'_>) {
    let wall = CREAM.lerp(hsv(it.rng.f32(), 0.5, 1.0), 0.25);
    let roof = hsv(
        [0.02, 0.06, 0.58, 0.97][it.rng.usize(..4)],
        0.62,
        0.62 + 0.25 * it.tone,
    );
    it.canvas
        .solid(block(it.at(0.0, 17.0), vec2(32.0, 19.0)), wall);
    it.canvas.solid(
        block(it.at(16.0, 64.0), vec2(5.0, 9.0)),
        vec3(0.62, 0.56, 0.54),
    );
    for course in [0.0, 1.0, 2.0] {
        let (top, width) = (it.at(0.0, 43.0 + 11.0 * course), 34.0 - 5.5 * course);
        it.canvas.solid(taper(top, 13.0, width, width + 7.0), roof);
    }
    let door = [-17.0, 0.0, 17.0][it.rng.usize(..3)];
    for x in [-17.0, 0.0, 17.0] {
        let (up, half, color) = match x == door {
            true => (10.0, vec2(7.0, 12.0), WOOD),
            false => (17.0, vec2(6.0, 6.0), vec3(1.0, 0.85, 0.45)),
        };
        it.canvas.solid(block(it.at(x, up), half), color);
    }
}
