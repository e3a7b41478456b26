//! The sea that the schools swim in. The simulation writes it between steps, and the schools only
//! read it.

use glam::{Vec3, Vec3A};

use super::grid::Grid;
use crate::assets::seabed::Floor;

/// The height of the water's surface, in metres. The sand is at about 0.
pub const SURFACE: f32 = 21.0;

/// The roaming distance that the schools' routes are laid out for.
pub const USUAL_ROAMING: f32 = 40.0;

/// Schools whose centres are farther apart than this ignore each other.
const AVOIDANCE_REACH: f32 = 10.0;

/// The settings that all schools share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rules {
    /// How far from the middle of the scene the schools go, in metres.
    pub roaming: f32,
    /// Whether schools keep out of each other's way.
    pub avoidance: bool,
    /// How many of its neighbours a fish heeds.
    pub neighbours: usize,
}

/// What a school can see of the world during a step.
#[derive(Debug)]
pub struct Surroundings {
    rules: Rules,
    seconds: f32,
    diver: Vec3A,
    schools: Grid<f32>,
    floor: Floor,
}

impl Surroundings {
    /// A sea with no schools in it.
    pub fn new(rules: Rules, floor: Floor) -> Self {
        Self {
            rules,
            seconds: 0.0,
            diver: Vec3A::ZERO,
            schools: Grid::default(),
            floor,
        }
    }

    /// Sets the length and the conditions of the next step.
    pub fn prepare(&mut self, seconds: f32, rules: Rules, diver: Vec3) {
        (self.seconds, self.rules, self.diver) = (seconds, rules, diver.into());
    }

    /// Notes the centre and the radius of each school.
    pub fn place_schools(&mut self, bounds: impl ExactSizeIterator<Item = (Vec3A, f32)> + Clone) {
        self.schools.rebuild(AVOIDANCE_REACH, bounds);
    }

    /// The settings of this step.
    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// The length of this step.
    pub fn seconds(&self) -> f32 {
        self.seconds
    }

    /// Where the camera is. Fish keep clear of it.
    pub fn diver(&self) -> Vec3A {
        self.diver
    }

    /// The radius of each school, by the position of its centre.
    pub fn schools(&self) -> &Grid<f32> {
        &self.schools
    }

    /// The top of the sand and the reef.
    pub fn floor(&self) -> &Floor {
        &self.floor
    }
}
