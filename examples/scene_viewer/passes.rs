//! The two passes of every frame: the sun's shadow map, and the picture.

use bytemuck::Zeroable;
use command_buffer::frame::{ClipDepth, Frustum, View};
use command_buffer::gl::{
    Backend, BeginPass, Blit, Buffer, Clear, Compare, DrawBuffer, Format, FrameRows, SamplerDesc,
    Table, Target, TargetDesc, UpdateBuffer,
};
use command_buffer::world::WorldView;
use command_buffer::{Layer, ObjectKey, Priority};

use crate::cameras::{Camera, SHADOW_MAP_SIDE};
use crate::common::Result;
use crate::gl_app::Frame;
use crate::item::{CASTS_SHADOW, EYE, Instance, SUN};
use crate::lights::LightRow;
use crate::materials::SHADOW_PASS;
use crate::shaders::{CAMERA_SLOT, INSTANCE_TABLE, JOINT_TABLE, Joint, LIGHT_TABLE, SHADOW_UNIT};

const BACKGROUND: [f32; 4] = [0.25, 0.26, 0.28, 1.0];

/// How a view's pass begins, and the block that holds its camera.
struct Pass {
    begin: BeginPass,
    camera: Buffer<Camera>,
}

pub struct Passes {
    pub joints: FrameRows<Joint>,
    pub lights: FrameRows<LightRow>,
    /// It is for a world, and stays empty without one.
    pub instances: Table<Instance>,
    passes: [Pass; 2],
    multisampled: Target,
}

impl Passes {
    pub fn new(backend: &mut Backend) -> Result<Self> {
        let (joints, lights) = (backend.create_table()?, backend.create_table()?);
        let instances = backend.create_table()?;
        let shadows = backend.create_target(
            TargetDesc::new(SHADOW_MAP_SIDE, SHADOW_MAP_SIDE).depth(Format::Depth24),
        )?;
        let samples = backend.capabilities().max_samples.clamp(1, 4);
        let multisampled = backend.create_target(
            TargetDesc::new(1, 1)
                .color(Format::Rgba8)
                .depth(Format::Depth24)
                .samples(samples),
        )?;
        backend.set_label(shadows, "shadow map")?;
        backend.set_label(multisampled, "scene")?;
        let comparing = backend.create_sampler(SamplerDesc::LINEAR.compare(Compare::LessEqual))?;
        let eye = BeginPass::new(multisampled)
            .table(LIGHT_TABLE, lights)
            .texture(SHADOW_UNIT, backend.depth_texture(shadows)?, comparing);
        let mut pass = |begin: BeginPass| -> Result<Pass> {
            let camera = backend.create_uniform_buffer(&[Camera::zeroed()])?;
            let begin = begin.clear(Clear::new().color(BACKGROUND).depth(1.0));
            Ok(Pass {
                begin: begin
                    .uniforms(CAMERA_SLOT, camera)
                    .table(JOINT_TABLE, joints)
                    .table(INSTANCE_TABLE, instances),
                camera,
            })
        };
        Ok(Self {
            passes: [pass(BeginPass::new(shadows))?, pass(eye)?],
            multisampled,
            joints: FrameRows::new(joints),
            lights: FrameRows::new(lights),
            instances,
        })
    }

    /// Sizes the picture, and commits the joints and lights that have been pushed.
    pub fn begin_frame(&mut self, backend: &mut Backend, frame: Frame) -> Result {
        backend.resize_target(self.multisampled, frame.size.width, frame.size.height)?;
        backend.commit_rows(&mut self.joints)?;
        Ok(backend.commit_rows(&mut self.lights)?)
    }

    pub fn record(&self, buffer: &mut DrawBuffer<ObjectKey>, cameras: [Camera; 2], target: Target) {
        for ((view, pass), camera) in [SUN, EYE].into_iter().zip(&self.passes).zip(cameras) {
            // Priority 0 is for what must come before any pass, as a world's upload does.
            let before = ObjectKey::custom(view, Priority(1));
            buffer.add_slice(before, UpdateBuffer(pass.camera), &[camera]);
            buffer.add(before, pass.begin);
        }
        let after = ObjectKey::custom((EYE, Layer(1)), Priority(0));
        buffer.add(after, Blit::new(self.multisampled, target));
    }
}

/// What the sun sees, and what the eye does.
pub fn views([sun, eye]: &[Camera; 2]) -> [View; 2] {
    [(SUN, sun), (EYE, eye)].map(|(id, camera)| {
        let matrix = camera.world_to_clip.to_cols_array_2d();
        View::new(
            id,
            Frustum::from_matrix(matrix, ClipDepth::NegativeOneToOne),
        )
    })
}

/// The same for a world. Both views choose levels of detail as the eye does.
pub fn world_views(cameras: &[Camera; 2]) -> [WorldView; 2] {
    let [sun, eye] = views(cameras).map(|view| WorldView::new(view, cameras[1].eye));
    [sun.pass(SHADOW_PASS).mask(CASTS_SHADOW), eye]
}
