//! Records the lights and the post-processing. These keys hold no material, so each draw names its own.

use command_buffer::gl::{
    Backend, BlendState, DepthState, Draw, DrawInstance, MaterialBinder, SequenceBuffer,
    SetConstants, UseMaterial,
};
use command_buffer::{DrawKey, MaterialId, Recorder};

use super::keys::{self, Lights, Post};
use super::materials::{self, IMAGE, ON_SURFACES, material};
use super::moment::Moment;
use super::targets::Targets;
use crate::assets::image;
use crate::common::Result;
use crate::drifters::{self, BEAMS};
use crate::settings::Channel;

/// The materials of lighting and post-processing.
#[derive(Debug)]
pub struct Lighting {
    source: MaterialId,
    caustics: UseMaterial,
    sun: UseMaterial,
    point: UseMaterial,
    haze: UseMaterial,
    beam: UseMaterial,
    develop: UseMaterial,
    smooth: UseMaterial,
    channel: UseMaterial,
}

impl Lighting {
    /// Compiles the programs.
    pub fn new(backend: &mut Backend, targets: &Targets) -> Result<Self> {
        let source = material!(backend, "source", "source")?
            .depth(DepthState::TEST)
            .blend(BlendState::ADDITIVE);
        let net = materials::texture(backend, &image::caustics())?;
        let caustics = material!(backend, "screen", "caustics")?
            .depth(DepthState::OFF)
            .texture(IMAGE, net, targets.tiling);
        let sun = material!(backend, "screen", "sun")?
            .depth(ON_SURFACES)
            .texture(IMAGE, targets.caustics, targets.tiling);
        let point = material!(backend, "light", "light")?
            .depth(ON_SURFACES)
            .blend(BlendState::ADDITIVE);
        let haze = material!(backend, "light", "haze")?
            .depth(DepthState::OFF)
            .blend(BlendState::ADDITIVE);
        let beam = material!(backend, "beam", "beam")?
            .depth(DepthState::OFF)
            .blend(BlendState::ADDITIVE);
        let develop = material!(backend, "screen", "develop")?.depth(DepthState::OFF);
        let smooth = material!(backend, "screen", "smooth")?.depth(DepthState::OFF);
        let channel = material!(backend, "screen", "channel")?.depth(DepthState::OFF);
        let source = materials::create(backend, source, "light source")?;
        let mut create =
            |material, label| materials::create(backend, material, label).map(UseMaterial::new);
        Ok(Self {
            source,
            caustics: create(caustics, "caustics")?,
            sun: create(sun, "sun")?,
            point: create(point, "point")?,
            haze: create(haze, "haze")?,
            beam: create(beam, "beam")?,
            develop: create(develop, "develop")?,
            smooth: create(smooth, "smooth")?,
            channel: create(channel, "channel")?,
        })
    }

    /// A point light goes into all three buffers: its source, its light on surfaces, and its haze.
    pub fn record(
        &self,
        geometry: &mut Recorder<'_, DrawKey, MaterialBinder>,
        lights: &mut SequenceBuffer<u32>,
        post: &mut SequenceBuffer<u16>,
        targets: &Targets,
        moment: &Moment,
    ) {
        let Moment {
            settings,
            seed,
            time,
            ..
        } = *moment;
        lights.add(Lights::Caustics.key(0), targets.begin_caustics());
        lights.add(
            Lights::Caustics.key(1),
            Draw::new(targets.screen).with(self.caustics),
        );
        lights.add(Lights::Begin.key(0), targets.begin_lit());
        lights.add(Lights::Sun.key(0), Draw::new(targets.screen).with(self.sun));
        for index in 0..settings.lights {
            let light = drifters::light(seed, index, settings.lights, time);
            let draw = DrawInstance::new(targets.quad, light);
            let depth = light.position.distance(moment.camera.eye());
            geometry.add(keys::source(self.source, depth), draw);
            lights.add(Lights::Points.key(index), draw.with(self.point));
            if settings.volumetric {
                post.add(Post::Haze.key(index), draw.with(self.haze));
            }
        }
        self.record_post(post, targets, moment);
    }

    fn record_post(&self, post: &mut SequenceBuffer<u16>, targets: &Targets, moment: &Moment) {
        post.add(Post::BeginHaze.key(0), targets.begin_haze());
        if moment.settings.volumetric {
            for index in 0..BEAMS {
                let beam = drifters::beam(moment.seed, index, moment.time);
                post.add(
                    Post::Beams.key(index),
                    DrawInstance::new(targets.quad, beam).with(self.beam),
                );
            }
        }
        let screen = Draw::new(targets.screen);
        post.add(
            Post::Present.key(0),
            targets.begin_presenting(moment.frame.target),
        );
        match moment.settings.view {
            Channel::Picture => {
                post.add(Post::Develop.key(0), targets.begin_developing());
                post.add(Post::Develop.key(1), screen.with(self.develop));
                post.add(Post::Present.key(1), screen.with(self.smooth));
            }
            channel => post.add(
                Post::Present.key(1),
                screen.with(self.channel).with(SetConstants(channel as i32)),
            ),
        }
    }
}
