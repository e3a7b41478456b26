//! Draws the scene through three command buffers.
//!
//! | buffer | key | what it holds |
//! | --- | --- | --- |
//! | geometry | `DrawKey` | uploads; all that fills the G-buffer; the sky, bubbles and glowing sources |
//! | lights | `u32` | the sun and the point lights |
//! | post | `u16` | volumetric light, tone mapping and edge smoothing |
//!
//! The G-buffer is two RGBA8 textures, one for colour and finish, and one for normal and distance.
//! The lit picture and the half-size haze are RGBA16F, or RGB10A2 on a driver that cannot draw to
//! floats. A light's haze is integrated exactly along the view ray, up to the first surface.

mod keys;
mod layouts;
mod lighting;
mod materials;
mod moment;
mod scenery;
mod schools;
mod targets;

use std::time::Duration;

use command_buffer::gl::{
    Backend, BeginTimer, Buffer, DrawBuffer, EndTimer, SequenceBuffer, Stream, StreamDesc,
    StreamMode, Timer, Usage,
};
use command_buffer::{DrawKey, SubmitStats};

use crate::assets::reef::Prop;
use crate::common::{Result, timed};
use crate::gl_app::Work;
use crate::settings::Streaming;
use crate::sim::Simulation;
use crate::workers::Workers;
use layouts::{FishInstance, FrameBlock};
use lighting::Lighting;
pub use moment::Moment;
use scenery::Scenery;
use schools::Schools;
use targets::Targets;

/// More jobs than threads let a thread that finishes early take another.
const JOBS_PER_THREAD: usize = 8;

/// What a frame took. The default is that of a frame that recorded nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub work: Work,
    /// The part of `work.record` that went on the simulation.
    pub animate: Duration,
    /// Of the latest frame that the GPU has finished.
    pub gpu: Option<Duration>,
    /// False for a replay.
    pub recorded: bool,
    pub fish_uploaded: usize,
    pub material_binds: usize,
    /// The mode in use, which is a fallback if the driver lacks the one asked for.
    pub stream_mode: StreamMode,
}

/// The command buffers, and the resources that their commands name.
#[derive(Debug)]
pub struct Renderer {
    geometry: DrawBuffer,
    lights: SequenceBuffer<u32>,
    post: SequenceBuffer<u16>,
    /// The camera is here and in no command, so that it can move during a replay.
    frame_block: Buffer<FrameBlock>,
    stream: (Stream, Streaming),
    timer: Option<Timer>,
    targets: Targets,
    schools: Schools,
    scenery: Scenery,
    lighting: Lighting,
}

impl Renderer {
    /// Makes every resource but those of the schools, which are made as schools appear.
    pub fn new(backend: &mut Backend, props: &[Prop]) -> Result<Self> {
        let frame_block = backend.create_buffer(&[FrameBlock::default()], Usage::Dynamic)?;
        let targets = Targets::new(backend, frame_block)?;
        let has_timers = backend.capabilities().timers;
        Ok(Self {
            geometry: DrawBuffer::new(),
            lights: SequenceBuffer::new(),
            post: SequenceBuffer::new(),
            frame_block,
            stream: create_stream(backend, Streaming::Auto)?,
            timer: has_timers.then(|| backend.create_timer()).transpose()?,
            schools: Schools::new(backend)?,
            scenery: Scenery::new(backend, &targets, props)?,
            lighting: Lighting::new(backend, &targets)?,
            targets,
        })
    }

    /// Steps the simulation and records the frame on the workers' threads, then sorts it.
    pub fn record(
        &mut self,
        backend: &mut Backend,
        workers: &Workers,
        simulation: &mut Simulation,
        moment: &Moment,
    ) -> Result<Cost> {
        let settings = &moment.settings;
        self.targets.resize(backend, moment.frame.size)?;
        self.schools.provide_for(backend, simulation.schools())?;
        if self.stream.1 != settings.stream {
            backend.delete(self.stream.0)?;
            self.stream = create_stream(backend, settings.stream)?;
        }

        // Only this thread touches GL. The workers get slices of the mapped stream to fill.
        let (writer, mapping) = timed(|| backend.map_stream(self.stream.0));
        let writer = writer?;
        let fish = settings.schools * settings.fish;
        let instances = writer.allocate::<FishInstance>(fish);
        let (animating, record) = timed(|| {
            self.geometry.clear();
            self.lights.clear();
            self.post.clear();
            let jobs = workers.count() * JOBS_PER_THREAD;
            self.geometry.reserve_recorders(1 + jobs);
            let Self {
                geometry,
                lights,
                post,
                targets,
                schools,
                scenery,
                lighting,
                ..
            } = self;
            let geometry = &*geometry;
            let fish = || schools.record(geometry, 1..1 + jobs, simulation, instances, moment);
            let the_rest = || {
                let mut claim = geometry.check_out(0);
                let mut recorder = claim.recorder();
                scenery.record(&mut recorder, targets, moment);
                lighting.record(&mut recorder, lights, post, targets, moment);
            };
            workers.join(the_rest, fish).1
        });
        let (committed, committing) = timed(|| backend.commit_stream(writer));
        committed?;

        let ((), sort) = timed(|| {
            if settings.sorting {
                self.geometry.sort();
            }
            self.lights.sort();
            self.post.sort();
        });
        Ok(Cost {
            work: Work {
                commands: 0,
                record,
                sort,
                submit: mapping + committing,
            },
            animate: record.mul_f32(animating),
            recorded: true,
            fish_uploaded: fish,
            ..Cost::default()
        })
    }

    /// Submits what was last recorded, as the camera now sees it, and adds to `cost`.
    pub fn submit(&mut self, backend: &mut Backend, moment: &Moment, cost: &mut Cost) -> Result {
        let (submitted, time) = timed(|| -> Result<[SubmitStats; 5]> {
            backend.set_instancing(moment.settings.merging);
            backend.update_buffer(
                self.frame_block,
                &[FrameBlock::new(moment, self.targets.headroom)],
            )?;
            self.timer
                .map(|timer| backend.run(BeginTimer(timer)))
                .transpose()?;
            let (geometry, view) = (&mut self.geometry, DrawKey::view_range);
            let submits = [
                // A replay finds its uploads already made.
                if cost.recorded {
                    geometry.submit_range(view(keys::UPLOADS), backend)
                } else {
                    SubmitStats::default()
                },
                geometry.submit_range(view(keys::G_BUFFER), backend),
                self.lights.submit(backend),
                geometry.submit_range(view(keys::WATER), backend),
                self.post.submit(backend),
            ];
            self.timer
                .map(|timer| backend.run(EndTimer(timer)))
                .transpose()?;
            Ok(submits)
        });
        for stats in submitted? {
            cost.work.commands += stats.commands;
            cost.material_binds += stats.material_binds;
        }
        cost.work.submit += time;
        cost.gpu = self
            .timer
            .map(|timer| backend.timer_result(timer))
            .transpose()?
            .flatten();
        cost.stream_mode = backend.stream_mode(self.stream.0)?;
        Ok(())
    }

    /// Sends each buffer's commands to `log`, in the order they run.
    pub fn log(&mut self) {
        self.geometry.inspect().log(log::Level::Info);
        self.lights.inspect().log(log::Level::Info);
        self.post.inspect().log(log::Level::Info);
    }
}

fn create_stream(backend: &mut Backend, streaming: Streaming) -> Result<(Stream, Streaming)> {
    // Room for the default scene. A stream grows when it is full.
    let desc = StreamDesc::new(5000 * size_of::<FishInstance>()).mode(streaming.into());
    Ok((backend.create_stream(desc)?, streaming))
}
