//! `--gpu-culling`: a compute shader fills the draws of a list with the still objects in view.

use bytemuck::{Pod, Zeroable};
use command_buffer::frame::Sphere;
use command_buffer::gl::{
    Backend, Barrier, BindStorage, Buffer, ConstantType, Dispatch, Draw, DrawBuffer, DrawIndirect,
    DrawList, LoadCounts, Mesh, PendingRead, Program, ProgramDesc, SetConstants, Usage,
};
use command_buffer::{ObjectKey, Priority};
use glam::Mat4;

use crate::common::Result;
use crate::drawable::Drawable;
use crate::item::{EYE, Instance, SUN};
use crate::scene::Scene;

/// The shader's work group, in draws.
const GROUP: usize = 64;
/// One invocation culls a whole draw, to keep its order. So a draw has at most this many objects.
const LONGEST_DRAW: usize = 64;

/// A still object in one view. Its key has no depth, which would change with the camera.
struct Item {
    key: ObjectKey,
    mesh: Mesh,
    instance: Instance,
    sphere: Sphere,
}

/// The shader's `Object`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Object {
    center: [f32; 3],
    radius: f32,
    instance: Instance,
}

/// The shader's `Run`: the objects of one draw.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Run {
    first: u32,
    len: u32,
    view: u32,
}

pub struct GpuCulling {
    /// As of a frame or two ago.
    pub shown: Option<usize>,
    /// How many drawables it has taken, from the end of their list.
    pub objects: usize,
    program: Program,
    items: Buffer<Object>,
    runs: Buffer<Run>,
    instances: Buffer<Instance>,
    counts: Buffer<u32>,
    list: DrawList,
    /// The list, cut where the material changes.
    parts: Vec<(ObjectKey, DrawList)>,
    read: Option<PendingRead<u32>>,
}

impl GpuCulling {
    /// Whether the driver can cull so many objects in both views.
    pub fn fits(backend: &Backend, objects: usize) -> bool {
        let (limits, bytes) = (
            backend.capabilities().compute,
            2 * objects * size_of::<Object>(),
        );
        limits.is_some_and(|limits| bytes <= limits.max_storage_block_size as usize)
    }

    /// Takes the drawables that neither move nor need sorting by depth, and puts them last. None if
    /// that leaves it nothing to draw.
    pub fn of_still_objects(
        backend: &mut Backend,
        drawables: &mut [Drawable],
        scene: &Scene,
    ) -> Result<Option<Self>> {
        let moving = scene.moving();
        let is_still = |it: &Drawable| !moving[it.object] && !it.paint.material.is_translucent();
        drawables.sort_by_key(|drawable| (is_still(drawable), drawable.object));
        let (mut items, mut others) = (Vec::new(), Vec::new());
        for drawable in &*drawables {
            let placement = &scene.placements[drawable.object];
            let keys = [SUN, EYE].into_iter().filter_map(|view| {
                let material = drawable.material(placement, view)?;
                Some(ObjectKey::new(view, material, drawable.mesh, 0.0))
            });
            match is_still(drawable) {
                true => items.extend(keys.map(|key| Item {
                    key,
                    mesh: drawable.mesh,
                    instance: drawable.instance(placement),
                    sphere: drawable.sphere(placement),
                })),
                false => others.extend(keys),
            }
        }
        items.sort_by_key(|item| item.key);
        others.sort();
        let taken = drawables.iter().filter(|it| is_still(it)).count();
        (!items.is_empty())
            .then(|| Self::new(backend, taken, &items, &others))
            .transpose()
    }

    /// Both lists are sorted. `moving` has the keys of the other objects.
    fn new(
        backend: &mut Backend,
        taken: usize,
        items: &[Item],
        moving: &[ObjectKey],
    ) -> Result<Self> {
        let object = |item: &Item| Object {
            center: item.sphere.center,
            radius: item.sphere.radius,
            instance: item.instance,
        };
        let objects: Vec<Object> = items.iter().map(object).collect();
        let instances =
            backend.create_buffer(&vec![Instance::zeroed(); items.len()], Usage::Dynamic)?;

        // A part also ends at a moving object, so that faces in one plane meet in the usual order.
        let place = |item: &Item| {
            let moving_before = moving.partition_point(|&key| key < item.key);
            (item.key.view(), item.key.material(), moving_before)
        };
        let (mut draws, mut runs, mut parts, mut first) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for part in items.chunk_by(|a, b| place(a) == place(b)) {
            let start = draws.len() as u32;
            let meshes = part.chunk_by(|a, b| a.mesh == b.mesh);
            for run in meshes.flat_map(|mesh| mesh.chunks(LONGEST_DRAW)) {
                draws.push(
                    Draw::new(run[0].mesh).instances(instances.slice(first..first + run.len())),
                );
                runs.push(Run {
                    first: first as u32,
                    len: run.len() as u32,
                    view: run[0].key.view().0,
                });
                first += run.len();
            }
            parts.push((part[0].key, start..draws.len() as u32));
        }
        let list = backend.create_draw_list(&draws)?;

        let prelude = format!(
            "#define GROUP {GROUP}\n#define WORDS {}",
            size_of::<Instance>() / 4
        );
        let desc = ProgramDesc::compute(include_str!("shaders/cull.comp.glsl"))
            .label("cull")
            .prelude(&prelude)
            .storage(&["Objects", "Runs", "Instances", "Counts"])
            .constants(&[
                ("world_to_clip[0]", ConstantType::Mat4),
                ("world_to_clip[1]", ConstantType::Mat4),
            ]);
        Ok(Self {
            shown: None,
            program: backend.create_program(desc)?,
            objects: taken,
            items: backend.create_buffer(&objects, Usage::Static)?,
            runs: backend.create_buffer(&runs, Usage::Static)?,
            instances,
            counts: backend.create_buffer(&vec![0; draws.len()], Usage::Dynamic)?,
            list,
            parts: parts
                .into_iter()
                .map(|(key, draws)| (key, list.part(draws)))
                .collect(),
            read: None,
        })
    }

    /// The culling comes before the passes.
    pub fn record(&self, buffer: &mut DrawBuffer<ObjectKey>, world_to_clip: [Mat4; 2]) {
        let first = ObjectKey::custom(SUN, Priority(0));
        let cull = Dispatch::new(self.program, [self.runs.len().div_ceil(GROUP) as u32, 1, 1])
            .with(BindStorage::new(0, self.items))
            .with(BindStorage::new(1, self.runs))
            .with(BindStorage::new(2, self.instances))
            .with(BindStorage::new(3, self.counts))
            .with(SetConstants(world_to_clip));
        buffer.add(first, cull);
        buffer.add(first, Barrier::VERTICES | Barrier::TRANSFERS);
        buffer.add(first, LoadCounts::new(self.list, self.counts));
        for &(key, part) in &self.parts {
            buffer.add(key, DrawIndirect(part));
        }
    }

    /// Reads the counts back for the statistics. Only the first frame waits for them.
    pub fn count_shown(&mut self, backend: &mut Backend) -> Result {
        let counts = match (self.shown, self.read) {
            (None, _) => Some(backend.read_buffer(self.counts)?),
            (_, Some(read)) => backend.poll_read(read)?,
            (_, None) => None,
        };
        if let Some(counts) = counts {
            self.shown = Some(counts.iter().sum::<u32>() as usize);
            self.read = Some(backend.start_read(self.counts)?);
        }
        Ok(())
    }

    pub fn delete(self, backend: &mut Backend) -> Result {
        backend.delete(self.program)?;
        backend.delete(self.items)?;
        backend.delete(self.runs)?;
        backend.delete(self.instances)?;
        backend.delete(self.counts)?;
        backend.delete(self.list)?;
        Ok(self.read.map_or(Ok(()), |read| backend.delete(read))?)
    }
}
