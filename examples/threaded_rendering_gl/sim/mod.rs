//! The flocking simulation. It knows nothing of drawing.
//!
//! A step reads only what the last step left, and each school writes only to itself. So schools
//! can be stepped on any threads, in any order, with the same result.

mod grid;
mod route;
mod school;
mod surroundings;

use glam::Vec3;

pub use school::{Fish, Reset, School};
pub use surroundings::{Rules, SURFACE, Surroundings, USUAL_ROAMING};

use crate::assets::seabed::Floor;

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
        Self {
            seed,
            schools: Vec::new(),
            surroundings: Surroundings::new(rules, floor),
        }
    }

    /// Adds or removes schools and fish. Those that stay keep their places.
    pub fn populate(&mut self, schools: usize, fish: usize) {
        self.schools.truncate(schools);
        let added = self.schools.len()..schools;
        self.schools
            .extend(added.map(|index| School::new(self.seed, index)));
        for school in &mut self.schools {
            school.populate(fish, self.surroundings.floor());
        }
    }

    /// Starts every school again.
    pub fn reset(&mut self, reset: Reset) {
        for school in &mut self.schools {
            school.reset(reset, self.surroundings.floor());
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
        self.surroundings.floor()
    }

    /// Sets the length and the conditions of the next step.
    pub fn prepare(&mut self, seconds: f32, rules: Rules, diver: Vec3) {
        self.surroundings.prepare(seconds, rules, diver);
    }

    /// Notes where the schools are. Finish the step by calling [`School::step`] on each.
    pub fn begin_step(&mut self) -> (&mut [School], &Surroundings) {
        let bounds = self.schools.iter().map(School::bounds);
        self.surroundings.place_schools(bounds);
        (&mut self.schools, &self.surroundings)
    }
}
