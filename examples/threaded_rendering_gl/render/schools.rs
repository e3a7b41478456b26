//! The workers' job: step some schools, stream their fish, and record the draws.

use std::ops::Range;
use std::time::Duration;

use command_buffer::gl::{
    Backend, Buffer, Cull, Draw, DrawBuffer, Filter, Material, MaterialBinder, Mesh, Sampler,
    SamplerDesc, StreamSlice, Texture, UpdateBuffer,
};
use command_buffer::{DrawKey, MaterialId, Recorder};
use glam::{Vec3, Vec3A};
use rayon::prelude::*;
use web_time::Instant;

use super::keys;
use super::layouts::{FishInstance, SchoolBlock};
use super::materials::{self, IMAGE, SCHOOL, material};
use super::moment::Moment;
use crate::assets::fish_mesh::{self, DETAILS};
use crate::assets::{fish_skin, species};
use crate::common::{Result, timed};
use crate::settings::SCHOOLS;
use crate::sim::{Fish, School, Simulation};

/// The GL resources of the fish.
#[derive(Debug)]
pub struct Schools {
    /// What every school's material starts from.
    base: Material,
    sampler: Sampler,
    blocks: Buffer<SchoolBlock>,
    /// For each species seen so far, its skin and a mesh for each level of detail.
    species: Vec<(Texture, Vec<Mesh>)>,
    /// For each school seen so far.
    materials: Vec<MaterialId>,
}

impl Schools {
    /// Resources for no school yet.
    pub fn new(backend: &mut Backend) -> Result<Self> {
        Ok(Self {
            base: material!(backend, "fish", "fish")?.cull(Cull::Back),
            sampler: backend.create_sampler(SamplerDesc::LINEAR.mipmaps(Filter::Nearest))?,
            blocks: backend.create_uniform_buffer(&vec![SchoolBlock::default(); *SCHOOLS.end()])?,
            species: Vec::new(),
            materials: Vec::new(),
        })
    }

    /// Makes a material for each new school, and a skin and meshes for each new species.
    pub fn provide_for(&mut self, backend: &mut Backend, schools: &[School]) -> Result {
        for (index, school) in schools.iter().enumerate().skip(self.materials.len()) {
            if index < species::COUNT {
                let skin = materials::texture(backend, &fish_skin::paint(school.species()))?;
                let shapes = DETAILS
                    .iter()
                    .map(|detail| fish_mesh::build(&school.species().plan, detail));
                let meshes = shapes
                    .map(|shape| materials::mesh(backend, &shape))
                    .collect::<Result<_>>()?;
                self.species.push((skin, meshes));
            }
            let skin = self.species[index % species::COUNT].0;
            let material = self.base.clone().texture(IMAGE, skin, self.sampler);
            let material = material.uniforms(SCHOOL, self.blocks.at(index));
            self.materials
                .push(materials::create(backend, material, "school")?);
        }
        Ok(())
    }

    /// Shares the schools between jobs, one for each of the numbered `recorders`, and runs them
    /// on the current pool. Gives the share of their time that went on the simulation.
    pub fn record(
        &self,
        buffer: &DrawBuffer,
        recorders: Range<usize>,
        simulation: &mut Simulation,
        instances: StreamSlice<'_, FishInstance>,
        moment: &Moment,
    ) -> f32 {
        let (schools, surroundings) = simulation.begin_step();
        let per_job = schools.len().div_ceil(recorders.len()).max(1);
        let slices: Vec<_> = instances.chunks(per_job * moment.settings.fish).collect();
        let jobs = schools
            .par_chunks_mut(per_job)
            .zip(slices)
            .enumerate()
            .with_max_len(1);
        let times = jobs.map(|(job, (schools, instances))| {
            let (start, mut animating) = (Instant::now(), Duration::ZERO);
            let mut claim = buffer.check_out(recorders.start + job);
            let mut recorder = claim.recorder();
            let slices = instances.chunks(moment.settings.fish);
            for (index, (school, instances)) in
                (job * per_job..).zip(schools.iter_mut().zip(slices))
            {
                animating += timed(|| school.step(surroundings)).1;
                self.record_school(&mut recorder, index, school, instances, moment);
            }
            (animating, start.elapsed())
        });
        let (animating, all) = times.reduce(Default::default, |a, b| (a.0 + b.0, a.1 + b.1));
        animating.div_duration_f32(all.max(Duration::from_nanos(1)))
    }

    fn record_school(
        &self,
        recorder: &mut Recorder<'_, DrawKey, MaterialBinder>,
        index: usize,
        school: &School,
        mut instances: StreamSlice<'_, FishInstance>,
        moment: &Moment,
    ) {
        let update = UpdateBuffer(self.blocks.at(index));
        recorder.add_slice(
            keys::start_of(keys::UPLOADS),
            update,
            &[block(index, school)],
        );

        // A school's draws share one key, so they keep this order whatever the batch size.
        let ruler = Ruler::new(moment);
        let depth = school.bounds().0.distance(ruler.eye);
        let key = keys::school(self.materials[index], depth);
        let mut written = 0;
        for (level, &mesh) in self.species[index % species::COUNT].1.iter().enumerate() {
            let first = written;
            for fish in school
                .fish()
                .iter()
                .filter(|fish| ruler.level_of_detail(fish) == level)
            {
                instances.set(written, instance(fish));
                written += 1;
            }
            for start in (first..written).step_by(moment.settings.batch) {
                let batch = instances
                    .buffer()
                    .slice(start..written.min(start + moment.settings.batch));
                recorder.add(key, Draw::new(mesh).instances(batch));
            }
        }
    }
}

/// Measures how long a fish looks. Nothing is culled, so a replay can be seen from anywhere.
struct Ruler {
    eye: Vec3A,
    /// For each level of detail, the square of the farthest that it is used, in body lengths.
    limits: [f32; DETAILS.len()],
}

impl Ruler {
    fn new(moment: &Moment) -> Self {
        let pixels_at_one_length =
            moment.frame.size.height as f32 / 2.0 / (moment.camera.field_of_view / 2.0).tan();
        let limits = DETAILS.map(|detail| (pixels_at_one_length / detail.pixels).powi(2));
        Self {
            eye: moment.camera.eye().into(),
            limits,
        }
    }

    fn level_of_detail(&self, fish: &Fish) -> usize {
        let (distance, length) = (
            fish.position.distance_squared(self.eye),
            fish.length * fish.length,
        );
        self.limits
            .iter()
            .filter(|&&limit| distance > limit * length)
            .count()
    }
}

fn instance(fish: &Fish) -> FishInstance {
    let heading = fish.velocity.normalize_or(Vec3A::X).into();
    FishInstance {
        centre: fish.position.into(),
        size: fish.length,
        heading,
        phase: fish.phase,
    }
}

/// Later schools of a species are tinted, and faster schools beat harder.
fn block(index: usize, school: &School) -> SchoolBlock {
    let lap = (index / species::COUNT) as f32;
    let tint = 1.0 - 0.2 * (Vec3::new(2.1, 3.7, 5.9) * lap).map(f32::sin).abs();
    SchoolBlock {
        tint,
        stroke: 0.065 + 0.012 * school.behaviour.speed,
    }
}
