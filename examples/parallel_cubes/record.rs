//! One frame's work off the GL thread: cull, record, sort and prepare.

use std::sync::Mutex;
use std::time::Duration;

use command_buffer::frame::{Visibility, Visit};
use command_buffer::gl::{
    BeginPass, BindUniforms, Clear, Draw, DrawBuffer, DrawInstance, MaterialBinder, PopDebugGroup,
    Prepared, PushDebugGroup, Rect, SetConstants, StreamSlice, StreamWriter, Target,
};
use command_buffer::{Layer, MeshKey, Priority, Recorder, ViewId};
use glam::Mat4;
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use crate::assets::{Assets, CAMERA_SLOT, Camera, OBJECT_SLOT, Object};
use crate::common::{OrbitCamera, Size, timed};
use crate::scene::{self, Cube, INSET, MAIN, SHADOW, VIEWS};
use crate::settings::{DrawMode, Settings};

/// The colour that the floor fades to in `light.glsl`, as it is shown.
const SKY: [f32; 4] = [0.70, 0.78, 0.87, 1.0];

/// What the GL thread asks for.
pub struct Request {
    pub settings: Settings,
    pub camera: OrbitCamera,
    pub time: f32,
    pub target: Target,
    pub size: Size,
}

/// What it gets back.
#[derive(Default)]
pub struct Recording {
    pub buffer: DrawBuffer<MeshKey>,
    /// The buffer in a part for each worker, or in none if it is not prepared.
    pub parts: Vec<Prepared<MeshKey>>,
    pub visible: usize,
    pub cull: Duration,
    pub record: Duration,
    pub sort: Duration,
    pub prepare: Duration,
}

/// The scene and the threads that record it.
pub struct Workers {
    assets: Assets,
    cubes: Vec<Cube>,
    visibility: Visibility,
    pool: Option<ThreadPool>,
}

impl Workers {
    pub fn new(assets: Assets) -> Self {
        Self {
            assets,
            cubes: Vec::new(),
            visibility: Visibility::new(),
            pool: None,
        }
    }

    pub fn record(
        &mut self,
        request: &Request,
        stream: &StreamWriter,
        out: &mut Recording,
    ) -> Result<(), ThreadPoolBuildError> {
        let settings = request.settings;
        if self.cubes.len() != settings.grid.pow(3) {
            self.cubes = scene::grid(settings.grid, settings.seed);
        }
        let pool = match self.pool.take() {
            Some(pool) if pool.current_num_threads() == settings.workers() => pool,
            _ => ThreadPoolBuilder::new()
                .num_threads(settings.workers())
                .build()?,
        };

        let passes = passes(request, &self.assets);
        let views = passes
            .each_ref()
            .map(|pass| scene::view(pass.view, pass.world_to_clip));
        ((), out.cull) =
            timed(|| pool.install(|| self.visibility.par_cull(&views, &self.cubes, Cube::bounds)));
        (out.visible, out.record) = timed(|| {
            out.buffer.clear();
            passes
                .iter()
                .for_each(|pass| pass.record(stream, &mut out.buffer));
            self.record_cubes(&pool, request, stream, &mut out.buffer)
        });
        ((), out.sort) = timed(|| pool.install(|| out.buffer.par_sort()));
        let parts = if settings.prepare {
            settings.workers()
        } else {
            0
        };
        out.parts.resize_with(parts, Prepared::new);
        ((), out.prepare) = timed(|| prepare(&pool, stream, out));
        self.pool = Some(pool);
        Ok(())
    }

    /// Returns how many cubes are visible.
    ///
    /// `Jobs::par_run` would do, but then a job may run on any thread. Here job `n` runs on
    /// thread `n`, so that the numbers in the picture keep still.
    fn record_cubes(
        &mut self,
        pool: &ThreadPool,
        request: &Request,
        stream: &StreamWriter,
        buffer: &mut DrawBuffer<MeshKey>,
    ) -> usize {
        let mut visible = 0;
        let shares: Vec<_> =
            (self
                .visibility
                .jobs(pool.current_num_threads(), &mut self.cubes, buffer))
            .map(|job| {
                let cubes = job.objects().len();
                visible += cubes;
                let blocks = if request.settings.draw == DrawMode::Offsets {
                    cubes
                } else {
                    0
                };
                Mutex::new(Some((job, stream.allocate_uniforms(blocks))))
            })
            .collect();
        pool.broadcast(|thread| {
            let share = shares[thread.index()]
                .lock()
                .expect("no other thread locks it")
                .take();
            let (job, blocks) = share.expect("each thread takes its job once");
            let mut painter = Painter {
                assets: &self.assets,
                request,
                thread: thread.index(),
                blocks,
                blocks_used: 0,
            };
            job.run(|visit, recorder| painter.record(visit, recorder));
        });
        visible
    }
}

/// Gathers the cubes into the stream, so that the GL thread sees only their batches.
fn prepare(pool: &ThreadPool, stream: &StreamWriter, out: &mut Recording) {
    let parts = out.buffer.sorted().split(out.parts.len().max(1));
    pool.in_place_scope(|scope| {
        for (part, list) in parts.zip(&mut out.parts) {
            let room = stream.allocate::<Object>(part.len());
            scope.spawn(move |_| {
                list.clear();
                list.add_into(part, room);
            });
        }
    });
}

/// What one job records its cubes with.
struct Painter<'a> {
    assets: &'a Assets,
    request: &'a Request,
    thread: usize,
    /// This job's part of the one uniform buffer, when drawing with offsets.
    blocks: StreamSlice<'a, Object>,
    blocks_used: usize,
}

impl Painter<'_> {
    /// Records a cube for all the views that see it. Its place is worked out once.
    fn record(
        &mut self,
        visit: Visit<'_, Cube>,
        recorder: &mut Recorder<'_, MeshKey, MaterialBinder>,
    ) {
        let (cube, mode) = (visit.object, self.request.settings.draw);
        let object = Object {
            place: cube.position.extend(cube.half_width).to_array(),
            rotation: cube.rotation(self.request.time).to_array(),
            look: [self.thread as f32, 0.0, 0.0, 0.0],
        };
        let block = self.blocks_used;
        if mode == DrawMode::Offsets {
            self.blocks.set(block, object);
            self.blocks_used += 1;
        }
        for view in visit.views {
            let depth = view.frustum().depth(cube.position);
            let detail = cube.choose_detail(view.id(), depth);
            let (mesh, material) = (
                self.assets.cube_mesh(detail),
                self.assets.cube_material(mode),
            );
            let key = scene::key(view.id(), material, detail, depth);
            match mode {
                DrawMode::Instanced => recorder.add(key, DrawInstance::new(mesh, object)),
                DrawMode::Constants => {
                    recorder.add(key, Draw::new(mesh).with(SetConstants(object)))
                }
                DrawMode::Offsets => {
                    let bind = BindUniforms::new(OBJECT_SLOT, self.blocks.buffer().at(block));
                    recorder.add(key, Draw::new(mesh).with(bind));
                }
            }
        }
    }
}

/// A view, and how its pass begins.
struct Pass {
    name: &'static str,
    view: ViewId,
    world_to_clip: Mat4,
    begin: BeginPass,
}

impl Pass {
    /// Opens the pass before the view's draws, and closes it after them.
    fn record(&self, stream: &StreamWriter, buffer: &mut DrawBuffer<MeshKey>) {
        let camera = stream.push_uniform(Camera {
            world_to_clip: self.world_to_clip,
            world_to_shadow: scene::sun_matrix(),
            to_sun: scene::TO_SUN.extend(0.0),
        });
        buffer.add_chain(MeshKey::custom(self.view, Layer(0), Priority(0)), |chain| {
            chain
                .add(PushDebugGroup(self.name))
                .add(self.begin.uniforms(CAMERA_SLOT, camera));
        });
        buffer.add(
            MeshKey::custom(self.view, Layer(1), Priority(0)),
            PopDebugGroup,
        );
    }
}

fn passes(request: &Request, assets: &Assets) -> [Pass; VIEWS] {
    let Request {
        ref camera,
        time,
        target,
        size,
        ..
    } = *request;
    let (width, height, margin) = (
        size.width.div_ceil(4),
        size.height.div_ceil(4),
        size.height / 40,
    );
    let corner = Rect::new(
        size.width.saturating_sub(width + margin) as i32,
        margin as i32,
        width,
        height,
    );
    let clear = Clear::new().color(SKY).depth(1.0);
    [
        Pass {
            name: "shadow map",
            view: SHADOW,
            world_to_clip: scene::sun_matrix(),
            begin: BeginPass::new(assets.shadow_target).clear(clear),
        },
        Pass {
            name: "main camera",
            view: MAIN,
            world_to_clip: camera.projection(size.aspect(), 0.5, 600.0) * camera.view(),
            begin: BeginPass::new(target).clear(clear),
        },
        Pass {
            name: "second camera",
            view: INSET,
            world_to_clip: scene::inset_matrix(time, size.aspect()),
            begin: BeginPass::new(target)
                .viewport(corner)
                .clear(clear.region(corner)),
        },
    ]
}
