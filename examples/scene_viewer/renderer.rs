//! A frame: cull once for the sun and the camera, record on many threads, sort and submit.

use command_buffer::ObjectKey;
use command_buffer::frame::{View, Visibility};
use command_buffer::gl::{Backend, DrawBuffer};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::cameras::Camera;
use crate::common::{OrbitCamera, Result, timed};
use crate::drawable::{self, Drawable};
use crate::gl_app::{Frame, Work};
use crate::gpu_culling::GpuCulling;
use crate::kept::Kept;
use crate::passes::{self, Passes};
use crate::scene::Scene;
use crate::shaders::{Joint, Shaders};

/// How the objects reach a frame.
#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    /// Each frame culls and records all of them.
    Record,
    /// They are kept in a world.
    Keep,
    /// A compute shader culls those that stand still, and the others are recorded.
    CullOnGpu,
}

enum Objects {
    Recorded,
    Kept(Box<Kept>),
    CulledOnGpu(Box<GpuCulling>),
}

/// What is known of the objects that stand still, if they are not recorded.
pub struct StaticFigures {
    pub culling: &'static str,
    pub objects: usize,
    /// What culling has left, in both views together.
    pub shown: usize,
}

pub struct Renderer {
    pub meshes: usize,
    method: Method,
    objects: Objects,
    /// Those that each frame records come first.
    drawables: Vec<Drawable>,
    passes: Passes,
    pool: ThreadPool,
    visibility: Visibility,
    buffer: DrawBuffer<ObjectKey>,
}

impl Renderer {
    pub fn new(
        backend: &mut Backend,
        shaders: &mut Shaders,
        scene: &Scene,
        (method, distinct): (Method, bool),
        threads: usize,
    ) -> Result<Self> {
        let sets = if distinct { scene.copies } else { 1 };
        let mut renderer = Self {
            meshes: scene.model.parts.len() * sets,
            method,
            objects: Objects::Recorded,
            drawables: drawable::upload(backend, shaders, scene, sets)?,
            passes: Passes::new(backend)?,
            pool: ThreadPoolBuilder::new().num_threads(threads).build()?,
            visibility: Visibility::new(),
            buffer: DrawBuffer::new(),
        };
        renderer.start_animation(backend, scene)?;
        Ok(renderer)
    }

    pub fn objects(&self) -> usize {
        self.drawables.len()
    }

    pub fn static_figures(&self) -> Option<StaticFigures> {
        let (culling, objects, shown) = match &self.objects {
            Objects::Recorded => return None,
            Objects::Kept(kept) => ("world", kept.still_objects(), kept.shown),
            Objects::CulledOnGpu(gpu) => ("compute", gpu.objects, gpu.shown.unwrap_or(0)),
        };
        Some(StaticFigures {
            culling,
            objects,
            shown,
        })
    }

    /// Finds out anew which objects stand still.
    pub fn start_animation(&mut self, backend: &mut Backend, scene: &Scene) -> Result {
        let drawables = &mut self.drawables;
        self.objects = match (
            std::mem::replace(&mut self.objects, Objects::Recorded),
            self.method,
        ) {
            (_, Method::Record) => Objects::Recorded,
            (Objects::Kept(mut kept), _) => {
                kept.restart(drawables, scene)?;
                Objects::Kept(kept)
            }
            (_, Method::Keep) => {
                Objects::Kept(Kept::new(backend, self.passes.instances, drawables, scene)?.into())
            }
            (old, Method::CullOnGpu) => {
                if let Objects::CulledOnGpu(old) = old {
                    old.delete(backend)?;
                }
                let new = GpuCulling::of_still_objects(backend, drawables, scene)?;
                new.map_or(Objects::Recorded, |new| Objects::CulledOnGpu(new.into()))
            }
        };
        Ok(())
    }

    pub fn draw(
        &mut self,
        backend: &mut Backend,
        scene: &Scene,
        orbit: &OrbitCamera,
        frame: Frame,
    ) -> Result<Work> {
        // The joints and lights are added once, and serve all copies in both views.
        let joints = (self.passes.joints).push_with(scene.joints.len(), |joint| Joint {
            rows: scene.joints[joint],
        });
        let lights = self.passes.lights.push(&scene.lights);
        self.passes.begin_frame(backend, frame)?;
        let cameras = Camera::sun_and_eye(&scene.stage(), orbit, frame.size, joints, lights);
        let (recorded, record) = timed(|| {
            self.buffer.clear();
            self.passes.record(&mut self.buffer, cameras, frame.target);
            self.record(scene, &cameras)
        });
        recorded?;
        let ((), sort) = timed(|| self.pool.install(|| self.buffer.par_sort()));
        let (stats, submit) = timed(|| self.buffer.submit(backend));
        if let Objects::CulledOnGpu(gpu) = &mut self.objects {
            gpu.count_shown(backend)?;
        }
        Ok(Work {
            commands: stats.commands,
            record,
            sort,
            submit,
        })
    }

    fn record(&mut self, scene: &Scene, cameras: &[Camera; 2]) -> Result {
        let recorded = match &mut self.objects {
            Objects::Recorded => self.drawables.len(),
            Objects::Kept(kept) => {
                kept.update(&self.drawables, scene)?;
                let views = passes::world_views(cameras);
                return Ok(self
                    .pool
                    .install(|| kept.record(&views, &mut self.buffer))?);
            }
            Objects::CulledOnGpu(gpu) => {
                gpu.record(&mut self.buffer, cameras.map(|camera| camera.world_to_clip));
                self.drawables.len() - gpu.objects
            }
        };
        self.record_each(scene, &passes::views(cameras), recorded);
        Ok(())
    }

    /// Culls and records the first `count` drawables.
    fn record_each(&mut self, scene: &Scene, views: &[View], count: usize) {
        let (placements, drawables) = (&scene.placements, &mut self.drawables[..count]);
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
