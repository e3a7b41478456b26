//! A frame: cull once for the sun and the camera, record on many threads, sort and submit.

use std::collections::HashMap;

use bytemuck::Zeroable;
use command_buffer::frame::{ClipDepth, Frustum, Sphere, View, Visibility};
use command_buffer::gl::{
    Backend, BeginPass, Blit, Buffer, Clear, Compare, DrawBuffer, Format, FrameRows, Mesh,
    SamplerDesc, Target, TargetDesc, UpdateBuffer,
};
use command_buffer::{Layer, MaterialHandle, ObjectKey, Priority, ViewId};
use glam::Vec3;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::cameras::{Camera, SHADOW_MAP_SIDE};
use crate::common::{OrbitCamera, Result, timed};
use crate::gl_app::{Frame, Inspector, Work};
use crate::item::{EYE, Instance, Item, SUN};
use crate::lights::LightRow;
use crate::materials::{Materials, Paint};
use crate::meshes;
use crate::scene::{Placement, Scene};
use crate::shaders::{CAMERA_SLOT, JOINT_TABLE, Joint, LIGHT_TABLE, SHADOW_UNIT, Shaders};
use crate::statics::Statics;
use crate::util::cached;

const BACKGROUND: [f32; 4] = [0.25, 0.26, 0.28, 1.0];

/// One of the model's objects in one copy.
struct Drawable {
    object: usize,
    offset: Vec3,
    mesh: Mesh,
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
    pub statics: Option<Statics>,
    drawables: Vec<Drawable>,
    /// Each frame records this many of them, from the first. The others are static.
    dynamic: usize,
    passes: [Pass; 2],
    multisampled: Target,
    joints: FrameRows<Joint>,
    lights: FrameRows<LightRow>,
    pool: ThreadPool,
    visibility: Visibility,
    buffer: DrawBuffer<ObjectKey>,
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
        let (mut materials, mut paints) = (Materials::new(backend)?, HashMap::new());
        let mut drawables = Vec::new();
        for (index, object) in model.objects.iter().enumerate() {
            let (part, skinned) = (&model.parts[object.part], object.first_joint.is_some());
            let paint = cached(&mut paints, (object.part, skinned), || {
                materials.paint(backend, shaders, scene, part, skinned)
            })?;
            drawables.extend((0..scene.copies).map(|copy| Drawable {
                object: index,
                offset: scene.offset(copy),
                mesh: meshes[object.part][copy % sets],
                paint,
                first_joint: object.first_joint.unwrap_or(0) as u32,
            }));
        }

        let (joints, lights) = (backend.create_table()?, backend.create_table()?);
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
                    .table(JOINT_TABLE, joints),
                camera,
            })
        };
        Ok(Self {
            meshes: model.parts.len() * sets,
            statics: None,
            dynamic: drawables.len(),
            drawables,
            passes: [pass(BeginPass::new(shadows))?, pass(eye)?],
            multisampled,
            joints: FrameRows::new(joints),
            lights: FrameRows::new(lights),
            pool: ThreadPoolBuilder::new().num_threads(threads).build()?,
            visibility: Visibility::new(),
            buffer: DrawBuffer::new(),
        })
    }

    pub fn objects(&self) -> usize {
        self.drawables.len()
    }

    pub fn static_objects(&self) -> usize {
        self.drawables.len() - self.dynamic
    }

    /// Takes out of each frame's work the objects that neither move nor need sorting by depth.
    pub fn keep_statics(&mut self, backend: &mut Backend, scene: &Scene) -> Result {
        if let Some(old) = self.statics.take() {
            old.delete(backend)?;
        }
        let moving = scene.moving();
        let is_static =
            |drawable: &Drawable| !moving[drawable.object] && !drawable.paint.lit.is_translucent();
        self.drawables
            .sort_by_key(|drawable| (is_static(drawable), drawable.object));
        self.dynamic = self
            .drawables
            .partition_point(|drawable| !is_static(drawable));
        let (mut items, mut others) = (Vec::new(), Vec::new());
        for drawable in &self.drawables {
            let placement = &scene.placements[drawable.object];
            let keys = [SUN, EYE].into_iter().filter_map(|view| {
                let material = drawable.material(placement, view)?;
                Some(ObjectKey::new(view, material, drawable.mesh, 0.0))
            });
            match is_static(drawable) {
                true => items.extend(keys.map(|key| Item {
                    key,
                    mesh: drawable.mesh,
                    instance: drawable.instance(placement),
                    sphere: drawable.sphere(placement),
                })),
                false => others.extend(keys),
            }
        }
        self.statics = Some(Statics::new(backend, items, others)?);
        Ok(())
    }

    pub fn draw(
        &mut self,
        backend: &mut Backend,
        scene: &Scene,
        orbit: &OrbitCamera,
        frame: Frame,
        inspector: &mut Inspector,
    ) -> Result<Work> {
        backend.resize_target(self.multisampled, frame.size.width, frame.size.height)?;
        // The joints and lights are added once, and serve all copies in both views.
        let joints = self.joints.push_with(scene.joints.len(), |joint| Joint {
            rows: scene.joints[joint],
        });
        let lights = self.lights.push(&scene.lights);
        backend.commit_rows(&mut self.joints)?;
        backend.commit_rows(&mut self.lights)?;
        let cameras = Camera::sun_and_eye(scene, orbit, frame.size, joints, lights);
        let matrices = cameras.map(|camera| camera.world_to_clip);
        let views = [(SUN, matrices[0]), (EYE, matrices[1])].map(|(id, matrix)| {
            View::new(
                id,
                Frustum::from_matrix(matrix.to_cols_array_2d(), ClipDepth::NegativeOneToOne),
            )
        });
        let (recorded, record) = timed(|| -> Result {
            self.buffer.clear();
            match &mut self.statics {
                Some(Statics::Compute(compute)) => compute.record(&mut self.buffer, matrices),
                Some(Statics::Chunks(chunks)) => chunks.cull(&views)?,
                None => {}
            }
            self.record_passes(cameras, frame.target);
            self.record_objects(scene, &views);
            Ok(())
        });
        recorded?;
        let ((), sort) = timed(|| self.pool.install(|| self.buffer.par_sort()));
        let (commands, submit) = timed(|| match &mut self.statics {
            Some(Statics::Chunks(chunks)) => chunks.submit(backend, &mut self.buffer, inspector),
            _ => {
                inspector
                    .submit("scene", &mut self.buffer, .., backend)
                    .commands
            }
        });
        if let Some(Statics::Compute(compute)) = &mut self.statics {
            compute.count_shown(backend)?;
        }
        Ok(Work {
            commands,
            record,
            sort,
            submit,
        })
    }

    fn record_passes(&mut self, cameras: [Camera; 2], target: Target) {
        for ((view, pass), camera) in [SUN, EYE].into_iter().zip(&self.passes).zip(cameras) {
            let before = ObjectKey::custom(view, Priority(0));
            self.buffer
                .add_slice(before, UpdateBuffer(pass.camera), &[camera]);
            self.buffer.add(before, pass.begin);
        }
        let after = ObjectKey::custom((EYE, Layer(1)), Priority(0));
        self.buffer.add(after, Blit::new(self.multisampled, target));
    }

    fn record_objects(&mut self, scene: &Scene, views: &[View]) {
        let (placements, drawables) = (&scene.placements, &mut self.drawables[..self.dynamic]);
        self.pool.install(|| {
            self.visibility.par_cull(views, drawables, |drawable| {
                drawable.sphere(&placements[drawable.object])
            });
            let jobs = self.visibility.jobs(
                4 * rayon::current_num_threads(),
                drawables,
                &mut self.buffer,
            );
            jobs.par_run(|visit, recorder| {
                let (drawable, placement) = (&*visit.object, &placements[visit.object.object]);
                let instance = drawable.instance(placement);
                for view in visit.views {
                    if let Some(material) = drawable.material(placement, view.id()) {
                        let depth = view.depth(placement.center + drawable.offset);
                        recorder.draw(view.id(), material, drawable.mesh, depth, instance);
                    }
                }
            });
        });
    }
}

impl Drawable {
    fn sphere(&self, placement: &Placement) -> Sphere {
        Sphere::new(placement.center + self.offset, placement.radius)
    }

    fn instance(&self, placement: &Placement) -> Instance {
        let [row0, row1, row2] = placement.rows.map(|row| row.to_array());
        Instance {
            row0,
            row1,
            row2,
            offset: self.offset.to_array(),
            indices: [self.paint.surface, self.first_joint],
        }
    }

    /// None if the view does not show it.
    fn material(&self, placement: &Placement, view: ViewId) -> Option<MaterialHandle> {
        match view {
            _ if placement.hidden => None,
            SUN => self.paint.shadow,
            _ if placement.mirrored => Some(self.paint.mirrored),
            _ => Some(self.paint.lit),
        }
    }
}
