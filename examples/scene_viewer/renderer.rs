//! A frame: cull once for the sun and the camera, record on many threads, sort and submit.

use bytemuck::{Pod, Zeroable};
use command_buffer::frame::{ClipDepth, Frustum, Sphere, View, Visibility, Visit};
use command_buffer::gl::{
    Backend, BeginPass, Blit, Buffer, Clear, Compare, DrawBuffer, DrawInstance, Format,
    MaterialBinder, Mesh, SamplerDesc, Target, TargetDesc, Texture, TextureDesc, UpdateBuffer,
    UpdateTexture,
};
use command_buffer::{
    Layer, MeshId, Priority, Recorder, SceneKey, Translucency, ViewId, vertex_layout,
};
use glam::{Vec3, Vec4};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::cameras::{Camera, SHADOW_MAP_SIDE};
use crate::common::{OrbitCamera, Result, timed};
use crate::gl_app::{Frame, Work};
use crate::materials::{MIRRORED, Materials, Paint};
use crate::meshes;
use crate::scene::{Placement, Rows, Scene};
use crate::shaders::{CAMERA_SLOT, JOINT_UNIT, SHADOW_UNIT, Shaders};

const SUN: ViewId = ViewId(0);
const EYE: ViewId = ViewId(1);
const BACKGROUND: [f32; 4] = [0.25, 0.26, 0.28, 1.0];
const JOINTS_PER_LINE: usize = 256;

/// What one object gives the vertex shader.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Instance {
    row0: [f32; 4],
    row1: [f32; 4],
    row2: [f32; 4],
    color: [f32; 4],
    first_joint: u32,
}
vertex_layout!(Instance {
    10 => row0: Float4, 11 => row1: Float4, 12 => row2: Float4, 13 => color: Float4, 14 => first_joint: Uint,
});

/// One of the model's objects in one copy.
struct Drawable {
    object: usize,
    offset: Vec3,
    mesh: Mesh,
    mesh_id: MeshId,
    paint: Paint,
    first_joint: u32,
}

/// How a view's pass begins, and the block that holds its camera.
struct Pass {
    begin: BeginPass,
    camera: Buffer<Camera>,
}

pub struct Renderer {
    pub meshes: usize,
    drawables: Vec<Drawable>,
    passes: [Pass; 2],
    multisampled: Target,
    joints: Texture,
    pool: ThreadPool,
    visibility: Visibility,
    buffer: DrawBuffer<SceneKey>,
}

impl Renderer {
    pub fn new(
        backend: &mut Backend,
        shaders: &mut Shaders,
        scene: &Scene,
        distinct: bool,
        threads: usize,
    ) -> Result<Self> {
        let model = &scene.model;
        let sets = if distinct { scene.copies } else { 1 };
        let meshes = meshes::upload(backend, &model.parts, sets)?;
        let mut materials = Materials::default();
        let mut drawables = Vec::new();
        for (index, object) in model.objects.iter().enumerate() {
            let (part, skinned) = (&model.parts[object.part], object.first_joint.is_some());
            let paint = materials.paint(backend, shaders, &model.images, part, skinned)?;
            drawables.extend((0..scene.copies).map(|copy| {
                let (mesh, mesh_id) = meshes[object.part][copy % sets];
                let first_joint = object.first_joint.unwrap_or(0) as u32;
                Drawable {
                    object: index,
                    offset: scene.offset(copy),
                    mesh,
                    mesh_id,
                    paint,
                    first_joint,
                }
            }));
        }

        let lines = model.joints.len().div_ceil(JOINTS_PER_LINE).max(1);
        let joints = backend.create_texture(TextureDesc::new(
            Format::Rgba32F,
            3 * JOINTS_PER_LINE as u32,
            lines as u32,
        ))?;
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
        let nearest = backend.create_sampler(SamplerDesc::NEAREST)?;
        let comparing = backend.create_sampler(SamplerDesc::LINEAR.compare(Compare::LessEqual))?;
        let eye = BeginPass::new(multisampled).texture(
            SHADOW_UNIT,
            backend.depth_texture(shadows)?,
            comparing,
        );
        let mut pass = |begin: BeginPass| -> Result<Pass> {
            let camera = backend.create_uniform_buffer(&[Camera::zeroed()])?;
            let begin = begin.clear(Clear::new().color(BACKGROUND).depth(1.0));
            Ok(Pass {
                begin: begin
                    .uniforms(CAMERA_SLOT, camera)
                    .texture(JOINT_UNIT, joints, nearest),
                camera,
            })
        };
        Ok(Self {
            meshes: model.parts.len() * sets,
            drawables,
            passes: [pass(BeginPass::new(shadows))?, pass(eye)?],
            multisampled,
            joints,
            pool: ThreadPoolBuilder::new().num_threads(threads).build()?,
            visibility: Visibility::new(),
            buffer: DrawBuffer::new(),
        })
    }

    pub fn objects(&self) -> usize {
        self.drawables.len()
    }

    pub fn draw(
        &mut self,
        backend: &mut Backend,
        scene: &Scene,
        orbit: &OrbitCamera,
        frame: Frame,
    ) -> Result<Work> {
        backend.resize_target(self.multisampled, frame.size.width, frame.size.height)?;
        let cameras = Camera::sun_and_eye(scene, orbit, frame.size);
        let ((), record) = timed(|| {
            self.buffer.clear();
            self.record_passes(scene, cameras, frame.target);
            self.record_objects(scene, cameras);
        });
        let ((), sort) = timed(|| self.pool.install(|| self.buffer.par_sort()));
        let (stats, submit) = timed(|| self.buffer.submit(backend));
        Ok(Work {
            commands: stats.commands,
            record,
            sort,
            submit,
        })
    }

    fn record_passes(&mut self, scene: &Scene, cameras: [Camera; 2], target: Target) {
        let before = |view: ViewId| SceneKey::custom(view, Layer(0), Priority(0));
        if !scene.joints.is_empty() {
            let mut joints = scene.joints.clone();
            joints.resize(
                joints.len().next_multiple_of(JOINTS_PER_LINE),
                Rows::default(),
            );
            self.buffer
                .add_slice(before(SUN), UpdateTexture::new(self.joints), &joints);
        }
        for ((view, pass), camera) in [SUN, EYE].into_iter().zip(&self.passes).zip(cameras) {
            self.buffer
                .add_slice(before(view), UpdateBuffer(pass.camera), &[camera]);
            self.buffer.add(before(view), pass.begin);
        }
        let after = SceneKey::custom(EYE, Layer(1), Priority(0));
        self.buffer.add(after, Blit::new(self.multisampled, target));
    }

    fn record_objects(&mut self, scene: &Scene, [sun, eye]: [Camera; 2]) {
        let views = [(SUN, sun), (EYE, eye)].map(|(id, camera)| {
            let matrix = camera.world_to_clip.to_cols_array_2d();
            View::new(
                id,
                Frustum::from_matrix(matrix, ClipDepth::NegativeOneToOne),
            )
        });
        let placements = &scene.placements;
        self.pool.install(|| {
            self.visibility
                .par_cull(&views, &self.drawables, |drawable| {
                    drawable.sphere(&placements[drawable.object])
                });
            let jobs = self.visibility.jobs(
                4 * rayon::current_num_threads(),
                &mut self.drawables,
                &mut self.buffer,
            );
            jobs.par_run(|visit, recorder| {
                record(&placements[visit.object.object], visit, recorder)
            });
        });
    }
}

impl Drawable {
    fn sphere(&self, placement: &Placement) -> Sphere {
        Sphere::new(placement.center + self.offset, placement.radius)
    }
}

/// Records an object for each view that sees it.
fn record(
    placement: &Placement,
    visit: Visit<'_, Drawable>,
    recorder: &mut Recorder<'_, SceneKey, MaterialBinder>,
) {
    let Drawable {
        offset,
        mesh,
        mesh_id,
        paint,
        first_joint,
        ..
    } = *visit.object;
    let [row0, row1, row2] =
        [0, 1, 2].map(|row| (placement.rows[row] + Vec4::W * offset[row]).to_array());
    let draw = DrawInstance::new(
        mesh,
        Instance {
            row0,
            row1,
            row2,
            color: paint.color.to_array(),
            first_joint,
        },
    );
    for view in visit.views.filter(|_| !placement.hidden) {
        let depth = view.depth(placement.center + offset);
        let key = match (view.id(), paint.shadow) {
            (SUN, None) => continue,
            (SUN, Some(shadow)) => SceneKey::opaque(SUN, Layer(0), shadow, mesh_id, depth),
            _ => {
                let group = if paint.blended {
                    Translucency::Normal
                } else {
                    Translucency::Opaque
                };
                let key = SceneKey::translucent(EYE, Layer(0), group, paint.lit, mesh_id, depth);
                if placement.mirrored {
                    key.with_pass(MIRRORED)
                } else {
                    key
                }
            }
        };
        recorder.add(key, draw);
    }
}
