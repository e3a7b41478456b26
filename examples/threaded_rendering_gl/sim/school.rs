//! One school: its fish, and the forces that steer them.

use std::f32::consts::TAU;

use glam::{Vec3, Vec3A};

use super::grid::Grid;
use super::route::Route;
use super::surroundings::{SURFACE, Surroundings};
use crate::assets::seabed::Floor;
use crate::assets::species::{self, Species};
use crate::math::Dice;

/// How near the camera a fish will come, in metres.
const SHYNESS: f32 = 3.2;

/// A school heeds this many others, so that its cost does not grow with the crowd.
const SCHOOLS_AVOIDED: usize = 3;

/// The length, height and width of a school, relative to its radius.
const FORMATION: Vec3 = Vec3::new(1.5, 0.7, 0.95);

/// One fish.
#[derive(Clone, Copy, Debug)]
pub struct Fish {
    pub position: Vec3A,
    pub velocity: Vec3A,
    /// In metres.
    pub length: f32,
    /// Where it is in the beat of its tail, in radians.
    pub phase: f32,
}

/// How a school swims.
#[derive(Clone, Copy, Debug)]
pub struct Behaviour {
    /// In metres a second.
    pub speed: f32,
    /// How slowly a fish answers the forces on it.
    pub inertia: f32,
    /// How far a fish sees its neighbours, in metres.
    pub neighbour_distance: f32,
    pub cohesion: f32,
    pub alignment: f32,
    pub repulsion: f32,
    pub goal: f32,
    pub avoidance: f32,
}

/// A way to start the schools again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Reset {
    /// Each school shoots up from the sand and bursts.
    Fireworks,
    /// All fish fly out from one point.
    Explosion,
}

/// Fish of one species that swim together.
#[derive(Debug)]
pub struct School {
    pub behaviour: Behaviour,
    species: Species,
    fish: Vec<Fish>,
    /// The position and velocity of each fish before this step.
    before: Grid<Vec3A>,
    centre: Vec3A,
    route: Route,
    dice: Dice,
    /// Seconds until a firework bursts.
    fuse: Option<f32>,
}

impl School {
    pub(super) fn new(seed: u64, index: usize) -> Self {
        let mut dice = Dice::new(seed, "school", index);
        let (species, route) = (
            species::species(index % species::COUNT),
            Route::new(index, &mut dice),
        );
        let behaviour = Behaviour {
            speed: dice.within(1.1..1.5) + 0.08 / species.plan.girth.y,
            inertia: 1.0,
            neighbour_distance: species.length * 1.8,
            cohesion: 1.0,
            alignment: 1.0,
            repulsion: 1.0,
            goal: 1.0,
            avoidance: 1.0,
        };
        let (fish, before, centre) = (Vec::new(), Grid::default(), route.start.into());
        Self {
            behaviour,
            species,
            fish,
            before,
            centre,
            route,
            dice,
            fuse: None,
        }
    }

    /// What kind of fish these are.
    pub fn species(&self) -> &Species {
        &self.species
    }

    /// The fish, in an order that never changes.
    pub fn fish(&self) -> &[Fish] {
        &self.fish
    }

    /// The centre, and the radius that the school has when it is in formation.
    pub fn bounds(&self) -> (Vec3A, f32) {
        (self.centre, self.radius_of(self.fish.len()))
    }

    /// Moves every fish.
    pub fn step(&mut self, around: &Surroundings) {
        if self.fish.is_empty() || around.seconds() == 0.0 {
            return;
        }
        self.burn_fuse(around.seconds());
        let places = self.fish.iter().map(|fish| (fish.position, fish.velocity));
        self.before
            .rebuild(self.behaviour.neighbour_distance, places);
        let steering = Steering {
            behaviour: self.behaviour,
            bounds: self.bounds(),
            goal: self
                .route
                .goal(self.centre.into(), around.rules().roaming)
                .into(),
            others: self.nearest_schools(around),
            neighbours: &self.before,
            around,
        };
        let mut sum = Vec3A::ZERO;
        for fish in &mut self.fish {
            match self.fuse {
                Some(_) => fish.position += fish.velocity * around.seconds(),
                None => steering.swim(fish),
            }
            sum += fish.position;
        }
        self.centre = sum / self.fish.len() as f32;
    }

    /// Grows the school from the inside out, so that new fish arrive in formation.
    pub(super) fn populate(&mut self, count: usize, floor: &Floor) {
        self.fish.truncate(count);
        let heading = self.route.heading;
        for index in self.fish.len()..count {
            let spot = self.dice.direction() * FORMATION * self.radius_of(index + 1);
            let offset = heading * spot.x + Vec3::Y * spot.y + heading.cross(Vec3::Y) * spot.z;
            let mut position = self.centre + Vec3A::from(offset);
            let lowest = floor.height(position) + 0.6;
            position.y = lowest + (position.y - lowest).abs();
            self.fish.push(Fish {
                position,
                velocity: ((heading + self.dice.direction() * 0.3) * self.behaviour.speed).into(),
                length: self.species.length * self.dice.within(0.72..1.12),
                phase: self.dice.angle(),
            });
        }
    }

    pub(super) fn reset(&mut self, reset: Reset, floor: &Floor) {
        let launch = Vec3A::from(self.route.start * 0.6);
        (self.centre, self.fuse) = match reset {
            Reset::Fireworks => (
                launch.with_y(floor.height(launch) + 0.5),
                Some(self.dice.within(0.5..1.2)),
            ),
            Reset::Explosion => (Vec3A::new(0.0, 7.0, -4.0), None),
        };
        for fish in &mut self.fish {
            let outward = Vec3A::from(self.dice.direction());
            fish.position = self.centre + outward * self.dice.within(0.1..0.5);
            fish.velocity = match reset {
                Reset::Fireworks => Vec3A::Y * self.dice.within(7.5..10.0) + outward * 0.5,
                Reset::Explosion => outward * self.dice.within(8.0..24.0),
            };
        }
    }

    fn burn_fuse(&mut self, seconds: f32) {
        self.fuse = self.fuse.map(|left| left - seconds);
        if self.fuse.take_if(|left| *left <= 0.0).is_some() {
            for fish in &mut self.fish {
                fish.velocity = fish.velocity * 0.2 + Vec3A::from(self.dice.direction()) * 9.0;
            }
        }
    }

    fn radius_of(&self, count: usize) -> f32 {
        self.species.length * 0.72 * (count as f32).cbrt()
    }

    /// The centre and radius of the nearest other schools. An unused entry has no radius.
    fn nearest_schools(&self, around: &Surroundings) -> [(Vec3A, f32); SCHOOLS_AVOIDED] {
        let mut nearest = [(Vec3A::splat(1e3), 0.0); SCHOOLS_AVOIDED];
        if around.rules().avoidance {
            around.schools().search(self.centre, |offset, &radius| {
                let nearer =
                    |other: &(Vec3A, f32)| offset.length_squared() < other.0.length_squared();
                if let Some(rank) = nearest.iter().position(nearer) {
                    nearest[rank..].rotate_right(1);
                    nearest[rank] = (offset, radius);
                }
                true
            });
        }
        nearest.map(|(offset, radius)| (self.centre + offset, radius))
    }
}

/// All that one step's steering reads.
struct Steering<'a> {
    behaviour: Behaviour,
    bounds: (Vec3A, f32),
    goal: Vec3A,
    others: [(Vec3A, f32); SCHOOLS_AVOIDED],
    neighbours: &'a Grid<Vec3A>,
    around: &'a Surroundings,
}

impl Steering<'_> {
    fn swim(&self, fish: &mut Fish) {
        let (Behaviour { speed, inertia, .. }, seconds) = (self.behaviour, self.around.seconds());
        let wishes = (self.flocking(fish) + self.travelling(fish)).clamp_length_max(3.0 * speed);
        let force = wishes / inertia + self.obstacles(fish.position);
        // Fish level off, and drift back to their cruising speed.
        let mut velocity = fish.velocity + force * seconds;
        velocity.y *= 1.0 - 1.2 * seconds;
        let (heading, now) = velocity.normalize_and_length();
        let now = (now + (speed - now) * 1.6 * seconds).max(0.4 * speed);

        fish.velocity = heading * now;
        fish.position += fish.velocity * seconds;
        fish.position.y = fish.position.y.min(SURFACE);
        fish.phase += (3.0 + 4.0 * now.min(5.0) / fish.length) * seconds;
        fish.phase -= TAU * (fish.phase / TAU).floor();
    }

    /// Cohesion, alignment and repulsion, among the first neighbours that the grid finds.
    fn flocking(&self, fish: &Fish) -> Vec3A {
        let Behaviour {
            neighbour_distance,
            cohesion,
            alignment,
            repulsion,
            ..
        } = self.behaviour;
        let (mut towards, mut along, mut away) = (Vec3A::ZERO, Vec3A::ZERO, Vec3A::ZERO);
        let mut count = 0;
        self.neighbours.search(fish.position, |offset, &velocity| {
            towards += offset;
            along += velocity - fish.velocity;
            away -= offset
                * (neighbour_distance / (offset.length_squared() + 0.02)
                    - 1.0 / neighbour_distance);
            count += 1;
            count < self.around.rules().neighbours
        });
        let count = count.max(1) as f32;
        (towards * (0.3 * cohesion) + along * (0.9 * alignment)) / count + away * (0.4 * repulsion)
    }

    /// Goal seeking, the pull of the school on a straggler, and avoidance of other schools.
    fn travelling(&self, fish: &Fish) -> Vec3A {
        let Behaviour {
            speed,
            cohesion,
            goal,
            avoidance,
            ..
        } = self.behaviour;
        let (centre, radius) = self.bounds;
        let wanted = (self.goal - centre.lerp(fish.position, 0.35)).normalize_or_zero() * speed;
        let (inward, distance) = (centre - fish.position).normalize_and_length();
        let straying = (distance / radius - 0.8).clamp(0.0, 1.5);
        let crowding: Vec3A = self
            .others
            .iter()
            .map(|&(other, radius)| push(fish.position - other, radius * 1.5))
            .sum();
        (wanted - fish.velocity) * (0.7 * goal)
            + inward * (straying * cohesion)
            + crowding * (2.5 * avoidance)
    }

    /// The seabed, the surface and the camera.
    fn obstacles(&self, position: Vec3A) -> Vec3A {
        let too_low = (self.around.floor().height(position) + 1.2 - position.y).max(0.0);
        let too_high = (position.y + 2.0 - SURFACE).max(0.0);
        Vec3A::Y * (too_low - too_high) * 3.5 + push(position - self.around.diver(), SHYNESS) * 9.0
    }
}

/// Along `offset`, with a strength that falls from 1 to nothing at `reach`.
fn push(offset: Vec3A, reach: f32) -> Vec3A {
    let squared = offset.length_squared();
    if squared >= reach * reach {
        return Vec3A::ZERO;
    }
    offset * (1.0 / (squared.sqrt() + 1e-3) - 1.0 / reach)
}
