//! The flocking simulation. It knows nothing of drawing.
//!
//! A step reads only what the last step left, and each school writes only to itself. So schools
//! can be stepped on any threads, in any order, with the same result.

mod grid;
mod route;
mod school;

use glam::{Vec3, Vec3A};

pub use school::{Fish, Reset, School};

use crate::assets::seabed::Floor;
use grid::Grid;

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
    /// Where the camera is. Fish keep clear of it.
    diver: Vec3A,
    /// The centre and the radius of each school.
    schools: Grid<f32>,
    floor: Floor,
}

/// All the schools.
#[derive(Debug)]
pub struct Simulation {
    seed: u64,
    schools: Vec<School>,
    surroundings: Surroundings,
}

impl Simulation {
    /// A sea with no schools yet.
    pub fn new(seed: u64, rules: Rules, floor: Floor) -> Self {
        let schools = Grid::default();
        let surroundings = Surroundings {
            rules,
            seconds: 0.0,
            diver: Vec3A::ZERO,
            schools,
            floor,
        };
        Self {
            seed,
            schools: Vec::new(),
            surroundings,
        }
    }

    /// Adds or removes schools and fish. Those that stay keep their places.
    pub fn populate(&mut self, schools: usize, fish: usize) {
        self.schools.truncate(schools);
        let added = self.schools.len()..schools;
        self.schools
            .extend(added.map(|index| School::new(self.seed, index)));
        for school in &mut self.schools {
            school.populate(fish, &self.surroundings.floor);
        }
    }

    /// Starts every school again.
    pub fn reset(&mut self, reset: Reset) {
        for school in &mut self.schools {
            school.reset(reset, &self.surroundings.floor);
        }
    }

    /// The schools, in order.
    pub fn schools(&self) -> &[School] {
        &self.schools
    }

    /// The schools, to change how they behave.
    pub fn schools_mut(&mut self) -> &mut [School] {
        &mut self.schools
    }

    /// The top of the sand and the reef.
    pub fn floor(&self) -> &Floor {
        &self.surroundings.floor
    }

    /// Sets the length and the conditions of the next step.
    pub fn prepare(&mut self, seconds: f32, rules: Rules, diver: Vec3) {
        let around = &mut self.surroundings;
        (around.seconds, around.rules, around.diver) = (seconds, rules, diver.into());
    }

    /// Notes where the schools are. Finish the step by calling [`School::step`] on each.
    pub fn begin_step(&mut self) -> (&mut [School], &Surroundings) {
        let bounds = self.schools.iter().map(School::bounds);
        self.surroundings.schools.rebuild(AVOIDANCE_REACH, bounds);
        (&mut self.schools, &self.surroundings)
    }
}
