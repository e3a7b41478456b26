//! Keys taken from the two examples: their own scenes and key functions, with no GL.
//!
//! Each input is the first `n` keys, in recording order, of the smallest frame that has as many.

use command_buffer::frame::Visibility;
use command_buffer::{MaterialId, SortKey};
use fastrand::Rng;
use glam::camera::rh::{proj::opengl, view::look_at_mat4};
use glam::{Quat, Vec3};

use fish::assets::reef::{self, Kind, Prop};
use fish::assets::seabed::Floor;
use fish::sim::{Rules, Simulation, USUAL_ROAMING};
use fish::{drifters, keys};

#[allow(dead_code, unused_imports)]
#[path = "../../examples/threaded_rendering_gl"]
pub mod fish {
    pub mod assets;
    pub mod drifters;
    #[path = "render/keys.rs"]
    pub mod keys;
    pub mod math;
    pub mod sim;
}

#[allow(dead_code)]
#[path = "../../examples/parallel_cubes/scene.rs"]
mod scene;

const SEED: u64 = 1;
const LIGHTS: usize = 24;
const MOST_SCHOOLS: usize = 1000;

/// An eye at `distance` from the middle of a scene, a little above it.
fn eye(rng: &mut Rng, distance: f32) -> Vec3 {
    let turn = Quat::from_rotation_y(rng.f32() * std::f32::consts::TAU);
    turn * Vec3::new(0.0, 0.3, 0.95) * distance
}

/// The fish renderer's scene.
pub struct Reef {
    props: Vec<Prop>,
    simulation: Simulation,
}

impl Reef {
    pub fn new() -> Self {
        let props = reef::scatter(SEED);
        let rules = Rules {
            roaming: USUAL_ROAMING,
            avoidance: true,
            neighbours: 6,
        };
        let mut simulation = Simulation::new(SEED, rules, Floor::new(&props));
        // One fish is enough to say where its school is.
        simulation.populate(MOST_SCHOOLS, 1);
        Self { props, simulation }
    }

    /// The geometry buffer with `--batch 1`, which has a draw for each fish.
    pub fn keys(&self, rng: &mut Rng, n: usize) -> Vec<u64> {
        let (eye, time) = (eye(rng, 12.0), rng.f32() * 100.0);
        let mut materials = (0..).map(MaterialId);
        let mut material = || materials.next().expect("the range is endless");
        let kinds = Kind::ALL.map(|_| material());
        let (bubble, source) = (material(), material());

        let mut all = Vec::new();
        for prop in &self.props {
            all.push(keys::prop(
                kinds[prop.kind as usize],
                prop.position.distance(eye),
            ));
        }
        for index in 0..drifters::BUBBLES {
            let position = drifters::bubble(SEED, index, time).position;
            all.push(keys::bubble(bubble, position.distance(eye)));
        }
        for index in 0..LIGHTS {
            let position = drifters::light(SEED, index, LIGHTS, time).position;
            all.push(keys::source(source, position.distance(eye)));
        }
        let fish = (n / MOST_SCHOOLS).max(100);
        for school in &self.simulation.schools()[..n.div_ceil(fish)] {
            all.push(keys::start_of(keys::UPLOADS));
            let key = keys::school(material(), school.bounds().0.distance(eye.into()));
            all.extend(std::iter::repeat_n(key, fish));
        }
        all[..n].iter().map(|key| key.to_bits()).collect()
    }
}

/// The cubes example, where each cube has a draw for each view that sees it.
pub fn cubes(rng: &mut Rng, n: usize) -> Vec<u64> {
    let aspect = 16.0 / 9.0;
    let camera = opengl::perspective(50f32.to_radians(), aspect, 0.5, 600.0)
        * look_at_mat4(eye(rng, 39.0), Vec3::ZERO, Vec3::Y);
    let views = [
        scene::view(scene::SHADOW, scene::sun_matrix()),
        scene::view(scene::MAIN, camera),
        scene::view(scene::INSET, scene::inset_matrix(rng.f32() * 100.0, aspect)),
    ];
    // The shadow map and the main camera see the whole grid.
    let side = (n as f64 / 2.0).cbrt().ceil() as usize;
    let (mut grid, mut visibility) = (scene::grid(side, SEED), Visibility::new());
    visibility.cull(&views, &grid, scene::Cube::bounds);
    let mut all = Vec::new();
    for (index, cube) in grid.iter_mut().enumerate() {
        for view in visibility.views_of(index) {
            let depth = view.frustum().depth(cube.position);
            let detail = cube.choose_detail(view.id(), depth);
            all.push(scene::key(view.id(), MaterialId(0), detail, depth).to_bits());
        }
    }
    all.truncate(n);
    assert_eq!(all.len(), n);
    all
}
