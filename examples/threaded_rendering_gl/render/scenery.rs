//! Records the sand, the reef, the sky and the bubbles.
//!
//! Each rock and bubble is one small command, recorded in no useful order. Sorting brings like
//! ones together, and the backend merges them into instanced draws.

use command_buffer::gl::{
    Backend, BlendState, Compare, Cull, DepthState, Draw, DrawInstance, MaterialBinder, Mesh,
};
use command_buffer::{DrawKey, MaterialId, Recorder};

use super::keys;
use super::layouts::PropInstance;
use super::materials::{self, IMAGE, material};
use super::moment::Moment;
use super::targets::Targets;
use crate::assets::reef::{Kind, Prop};
use crate::assets::{image, seabed};
use crate::common::Result;
use crate::drifters::{self, BUBBLES};

/// The GL resources of the scenery.
#[derive(Debug)]
pub struct Scenery {
    props: Vec<Prop>,
    /// `DrawKey` has no mesh field, so each [`Kind`] has a material of its own to be sorted by.
    kinds: Vec<(MaterialId, Mesh)>,
    sand: (MaterialId, Mesh),
    sky: MaterialId,
    bubble: MaterialId,
}

impl Scenery {
    /// Generates and uploads the scenery.
    pub fn new(backend: &mut Backend, targets: &Targets, props: &[Prop]) -> Result<Self> {
        let ripples = materials::texture(backend, &image::sand())?;
        let reef = material!(backend, "reef", "reef")?
            .cull(Cull::Back)
            .texture(IMAGE, ripples, targets.mipmapped);
        let sand = material!(backend, "sand", "sand")?
            .cull(Cull::Back)
            .texture(IMAGE, ripples, targets.mipmapped);
        let sky = material!(backend, "screen", "sky")?
            .depth(DepthState::new(Compare::LessEqual, false))
            .texture(IMAGE, targets.caustics, targets.tiling);
        let bubble = material!(backend, "bubble", "bubble")?
            .depth(DepthState::TEST)
            .blend(BlendState::PREMULTIPLIED);
        let kind = |kind: &Kind| {
            Ok((
                materials::create(backend, reef.clone(), "reef")?,
                materials::mesh(backend, &kind.mesh())?,
            ))
        };
        Ok(Self {
            props: props.to_vec(),
            kinds: Kind::ALL.iter().map(kind).collect::<Result<_>>()?,
            sand: (
                materials::create(backend, sand, "sand")?,
                materials::mesh(backend, &seabed::mesh(props))?,
            ),
            sky: materials::create(backend, sky, "sky")?,
            bubble: materials::create(backend, bubble, "bubble")?,
        })
    }

    /// Records the start of each pass and the sky first, which an unsorted submit relies on.
    pub fn record(
        &self,
        recorder: &mut Recorder<'_, DrawKey, MaterialBinder>,
        targets: &Targets,
        moment: &Moment,
    ) {
        recorder.add(keys::start_of(keys::G_BUFFER), targets.begin_g_buffer());
        recorder.add(keys::start_of(keys::WATER), targets.begin_lit());
        recorder.add(
            DrawKey::opaque(keys::WATER, keys::SKY, self.sky, 0.0),
            Draw::new(targets.screen),
        );
        recorder.add(
            DrawKey::opaque(keys::G_BUFFER, keys::SAND, self.sand.0, 0.0),
            Draw::new(self.sand.1),
        );

        let eye = moment.camera.eye();
        for &Prop {
            kind,
            position,
            scale,
            turn,
            colour,
        } in &self.props
        {
            let (material, mesh) = self.kinds[kind as usize];
            let key = keys::prop(material, position.distance(eye));
            recorder.add(
                key,
                DrawInstance::new(
                    mesh,
                    PropInstance {
                        base: position,
                        scale,
                        colour,
                        turn,
                    },
                ),
            );
        }
        for index in 0..BUBBLES {
            let bubble = drifters::bubble(moment.seed, index, moment.time);
            let key = keys::bubble(self.bubble, bubble.position.distance(eye));
            recorder.add(key, DrawInstance::new(targets.quad, bubble));
        }
    }
}
