//! What moves without being simulated: lights, sunbeams and bubbles are functions of time.

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec3Swizzles};

use crate::assets::dunes;
use crate::math::{Dice, level, rgb};
use crate::sim::SURFACE;

/// How many shafts of sunlight there are.
pub const BEAMS: usize = 44;

/// How many bubbles there are, shared between [`VENTS`].
pub const BUBBLES: usize = 240;

/// Where on the sand the bubbles rise from: x and z.
const VENTS: [[f32; 2]; 5] = [
    [-2.6, 6.2],
    [3.4, -3.0],
    [-9.0, -8.0],
    [14.0, -12.0],
    [5.0, 19.0],
];

const LIGHT_COLOURS: [u32; 7] = [
    0xff9a38, 0xff48b0, 0x38ffc8, 0xa060ff, 0xffd050, 0x40b8ff, 0xff5840,
];

/// The first lights start in the first camera's view, behind the first schools.
const OPENING: [[f32; 3]; 7] = [
    [3.0, 5.6, -8.5],
    [-9.5, 6.6, -5.0],
    [8.6, 3.4, -1.0],
    [-1.5, 2.6, -15.0],
    [-7.5, 2.4, -1.5],
    [-16.0, 9.0, -20.0],
    [16.0, 9.0, -14.0],
];

/// A ball of light. It also describes a sunbeam, as a point on its axis and its radius.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Light {
    pub position: Vec3,
    /// It lights nothing farther away than this, in metres.
    pub reach: f32,
    pub colour: Vec3,
}

/// A bubble.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Bubble {
    pub position: Vec3,
    pub radius: f32,
}

/// Light `index` of `count`, which wanders around a home.
pub fn light(seed: u64, index: usize, count: usize, time: f32) -> Light {
    let mut dice = Dice::new(seed, "light", index);
    let home = OPENING.get(index).map_or_else(
        || {
            let place = level(index as f32 * 2.4) * dice.within(19.0..40.0) - Vec3::Z * 6.0;
            place.with_y(dunes::height(place.xz()) + 2.0 + dice.within(0.0..3.3).powi(2))
        },
        |&home| home.into(),
    );
    let mut sway =
        |metres: f32| metres * (time * dice.within(0.15..0.4) * dice.pick(&[-1.0, 1.0])).sin();
    let position = home + Vec3::new(sway(3.0), sway(0.9), sway(3.0));
    let pulse = 1.0 + sway(0.2);
    // A crowd of lights is made of smaller ones, or the water would wash out to white.
    let share = (32.0 / count as f32).min(1.0).powf(0.25);
    let colour = rgb(LIGHT_COLOURS[index % LIGHT_COLOURS.len()]) * pulse * share * share;
    Light {
        position,
        reach: 5.5 * share,
        colour,
    }
}

/// Sunbeam `index`, which sways and flickers as the waves above it move.
pub fn beam(seed: u64, index: usize, time: f32) -> Light {
    let mut dice = Dice::new(seed, "beam", index);
    let home = level(index as f32 * 2.4) * (index as f32 + 0.5).sqrt() * 4.6 + dice.in_disc(2.0);
    let sway = level(dice.angle() + time * dice.within(-0.4..0.4)) * 0.9;
    let flicker = 0.6 + 0.4 * (dice.angle() + time * dice.within(0.5..1.3)).sin();
    let position = (home + sway).with_y(8.0) - Vec3::Z * 8.0;
    Light {
        position,
        reach: dice.within(0.55..1.4).powi(2),
        colour: Vec3::splat(flicker),
    }
}

/// Bubble `index`, which wobbles up from its vent and starts again.
pub fn bubble(seed: u64, index: usize, time: f32) -> Bubble {
    let mut dice = Dice::new(seed, "bubble", index);
    let [x, z] = VENTS[index % VENTS.len()];
    let size = dice.within(0.0..1.0).powi(3);
    let risen = (dice.within(0.0..1.0) + time * (0.04 + 0.03 * size)).fract();
    let wobble = level(dice.angle() + risen * 30.0) * 0.07 + dice.in_disc(0.12 + 1.3 * risen);
    let position = Vec3::new(x, risen * (SURFACE + 1.0) - 1.0, z) + wobble;
    Bubble {
        position,
        radius: (0.035 + 0.12 * size) * (0.7 + risen),
    }
}
