//! A kept world against renderers that cull, order and copy every frame. The clock covers the moves,
//! the culling and the drawing.

use std::error::Error;

use command_buffer::frame::{Frustum, View};
use command_buffer::world::{self, ObjectHandle, World, WorldView};
use command_buffer::{ObjectKey, ViewId};
use command_buffer_wgpu::{Backend, DrawBuffer, Material, PipelineDesc};
use fastrand::Rng;
use wgpu::{VertexBufferLayout, include_wgsl, vertex_attr_array};

use crate::assets::{Assets, BUFFERS};
use crate::by_hand::ByHand;
use crate::gpu::{Gpu, Recipe, object_indices};
use crate::harness::{Bench, Clock, Contestant, OURS};
use crate::ours::register_meshes;
use crate::scene::{self, Object, Transform};
use crate::traffic::{Planes, SETTLING_FRAMES, Setting, Tick, Traffic, bounds};
use crate::world_by_hand::{Ordering, WorldByHand};

/// Renderers that order a mesh's objects differently may differ where two of them tie in depth.
const TIED_PIXELS: usize = 4;

struct Ours<'a> {
    assets: &'a Assets,
    backend: Backend,
    world: World<Transform>,
    handles: Vec<ObjectHandle>,
    movers: Vec<ObjectHandle>,
    buffer: DrawBuffer<ObjectKey>,
}

impl<'a> Ours<'a> {
    fn new(assets: &'a Assets, objects: &[Object]) -> Result<Self, Box<dyn Error>> {
        let (gpu, storage) = (&assets.gpu, assets.gpu.storage_layout());
        let mut backend = Backend::new(&gpu.device, &gpu.queue);
        let module = gpu
            .device
            .create_shader_module(include_wgsl!("object.wgsl"));
        let [vertices, _] = BUFFERS;
        let buffers: [Option<VertexBufferLayout>; 2] =
            [vertices, object_indices(&vertex_attr_array![1 => Uint32])];
        let layout = gpu.layout(&[Some(&assets.paint_layout), Some(&storage)], 0);
        let pipeline = Recipe::new(&module, "in_world", layout, &buffers).build(gpu);
        let pipeline =
            backend.register_pipeline(PipelineDesc::new(&pipeline, &buffers).bind_groups(0..2))?;

        let table = gpu.table::<Transform>(objects.len());
        let models = backend
            .register_bind_group(&gpu.group(&storage, table.as_entire_buffer_binding()), &[])?;
        let mut materials = Vec::new();
        for paint in &assets.paints {
            let paint = backend.register_bind_group(paint, &[])?;
            materials.push(
                backend.add_material(
                    Material::new(pipeline)
                        .bind_group(0, paint)
                        .bind_group(1, models),
                )?,
            );
        }
        let (meshes, table) = (
            register_meshes(assets, &mut backend),
            backend.register_buffer(table.slice(..))?,
        );
        let mut world = backend.create_world(table)?;
        let insert = |object: &Object| {
            let (mesh, material) = (
                meshes[object.mesh.0 as usize],
                materials[object.material.0 as usize],
            );
            world.insert(world::Object::new(
                mesh,
                material,
                bounds(&object.transform),
                object.transform,
            ))
        };
        let handles = objects.iter().map(insert).collect::<Result<_, _>>()?;
        Ok(Self {
            assets,
            backend,
            world,
            handles,
            movers: Vec::new(),
            buffer: DrawBuffer::new(),
        })
    }

    /// Moves the objects, and records the world for some views.
    fn record(&mut self, tick: &Tick, view: Option<Planes>) {
        // The same objects move in every frame, so a game would keep this list.
        if self.movers.is_empty() {
            self.movers = (tick.moves.iter().map(|it| self.handles[it.0 as usize])).collect();
        }
        let step = |number: usize, transform: &mut Transform| {
            *transform = tick.moves[number].1;
            bounds(&tick.moves[number].1)
        };
        self.world.move_objects(&self.movers, step).unwrap();
        let view = view.map(|planes| {
            WorldView::new(View::new(ViewId(0), Frustum::from_planes(planes)), [0.0; 3])
        });
        self.buffer.clear();
        self.world
            .record(view.as_slice(), &mut self.buffer.recorder());
    }

    fn frame(&mut self, tick: &Tick) -> u64 {
        self.record(tick, Some(tick.views[0]));
        let mut encoder = self.assets.encoder();
        (self.backend).submit(&mut self.assets.pass(&mut encoder, 0), self.buffer.sorted());
        self.backend
            .end_frame([encoder.finish()])
            .unwrap()
            .draws_recorded
    }
}

/// Draws a frame, and says how many objects it drew.
type Turn<'a> = Box<dyn FnMut(&Tick) -> u64 + 'a>;

fn contestants(assets: &Assets, setting: Setting) -> (Traffic, [(&'static str, Turn<'_>); 3]) {
    let rng = &mut Rng::with_seed(0);
    let objects = setting.objects(setting.scene.objects, rng);
    let (mut traffic, mut ours) = (
        Traffic::new(setting, &objects, rng),
        Ours::new(assets, &objects).unwrap(),
    );
    (0..SETTLING_FRAMES).for_each(|_| ours.record(&traffic.next(), None));
    ours.frame(&traffic.next());
    let peer = |ordering| -> Turn<'_> {
        let parts = scene::with_handles(&objects, &assets.parts);
        let (mut world, mut renderer) = (
            WorldByHand::new(setting.scene, parts, bounds),
            ByHand::new(assets),
        );
        Box::new(move |tick| {
            world.apply(&tick.moves, bounds);
            renderer.world(&mut world, tick.views[0], ordering)
        })
    };
    let ours: Turn<'_> = Box::new(move |tick| ours.frame(tick));
    (
        traffic,
        [
            (OURS, ours),
            ("by-hand", peer(Ordering::Sorted)),
            ("binned", peer(Ordering::Binned)),
        ],
    )
}

/// Fails unless all contestants draw the same, and that is more than nothing.
pub fn compare_pictures(gpu: &Gpu, workload: &str, setting: Setting) -> Result<(), Box<dyn Error>> {
    let assets = Assets::new(gpu, setting.scene);
    let (mut traffic, contestants) = contestants(&assets, setting);
    let (tick, mut expected) = (traffic.next(), None);
    for (name, mut turn) in contestants {
        turn(&tick);
        let picture = gpu.read(&assets.targets[0].color)?;
        let ours = expected.get_or_insert_with(|| picture.clone());
        let differences = ours
            .chunks(4)
            .zip(picture.chunks(4))
            .filter(|(a, b)| a != b)
            .count();
        if !picture.contains(&255) || differences > TIED_PIXELS {
            return Err(format!("{workload}: `{name}` drew nothing, or not our picture").into());
        }
    }
    println!(
        "{workload}: the pictures agree on {}",
        gpu.adapter.get_info().name
    );
    Ok(())
}

pub fn race(gpu: &Gpu, bench: &mut Bench, workload: &str, setting: Setting) {
    let assets = Assets::new(gpu, setting.scene);
    let (mut traffic, contestants) = contestants(&assets, setting);
    let contestants = contestants.map(|(name, mut turn)| {
        Contestant::new(name, move |tick: &Tick, clock: &mut Clock| {
            clock.time(|| {
                let drawn = turn(tick);
                // What wgpu frees after a frame is that frame's cost, not the next contestant's.
                gpu.finish().unwrap();
                drawn
            })
        })
    });
    bench.race(
        workload,
        setting.scene.objects,
        |_| traffic.next(),
        contestants.into(),
    );
}
