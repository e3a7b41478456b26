//! The workloads `world-moving`, `world-still` and `world-open`: a kept world against renderers that
//! cull, order and copy every frame. The clock covers the moves, the culling and the drawing.

use std::cell::RefCell;
use std::error::Error;
use std::f32::consts::TAU;

use command_buffer::frame::{Frustum, Sphere, View};
use command_buffer::gl::{
    Backend, DrawBuffer, Format, Material, ProgramDesc, SamplerDesc, Table, TextureDesc,
};
use command_buffer::world::{self, ObjectHandle, World, WorldView};
use command_buffer::{MaterialHandle, ObjectKey, ViewId, row_layout};
use fastrand::Rng;

use crate::by_hand::{Ordering, Planes, WorldByHand};
use crate::harness::{Bench, Contestant, OURS};
use crate::renderer::{Outcome, Renderer};
use crate::scene::{self, Object, Scene, Transform};
use crate::warm_frame;

/// By then a world has sorted the objects that stand still into groups.
pub const SETTLING_FRAMES: usize = 200;
/// Renderers that order a mesh's objects differently may differ where two of them tie in depth.
const TIED_PIXELS: usize = 4;
/// Ours normalises its planes again, which may round an object that touches one to its other side.
const TIED_OBJECTS: u64 = 2;

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Placement {
    model: Transform,
}
row_layout!(Placement { model: Mat4 });

#[derive(Clone, Copy)]
pub struct Setting {
    pub scene: Scene,
    moving_one_in: usize,
    /// Whether two views see 5% and 10% of a wide, flat world. Otherwise one sees all of a town.
    is_open: bool,
}

impl Setting {
    pub const MOVING: Self = Self::new(Scene::TOWN, 1, false);
    pub const STILL: Self = Self::new(Scene::TOWN, 100, false);
    pub const OPEN: Self = Self::new(Scene::WORLD, 100, true);

    const fn new(scene: Scene, moving_one_in: usize, is_open: bool) -> Self {
        Self {
            scene,
            moving_one_in,
            is_open,
        }
    }

    pub fn resized(self, objects: usize) -> Self {
        let scene = self.scene.resized(objects);
        Self { scene, ..self }
    }

    /// The objects, in no order of place, mesh or material.
    pub fn objects(&self, count: usize, rng: &mut Rng) -> Vec<Object> {
        let mut objects = self.scene.resized(count).objects(rng);
        for Transform(matrix) in objects
            .iter_mut()
            .map(|it| &mut it.transform)
            .filter(|_| self.is_open)
        {
            [0, 5, 10].into_iter().for_each(|at| matrix[at] /= 10.0);
            matrix[14] = 0.01 + matrix[14] / 20.0;
        }
        objects
    }

    /// Open views are wedges from the middle, as a camera's is seen from above, and turn with each frame.
    pub fn views(&self, frame: usize) -> Vec<Planes> {
        let facing = |angle: f32, offset| [angle.cos(), angle.sin(), 0.0, offset];
        let [floor, roof] = [[0.0, 0.0, 1.0, 1.0], [0.0, 0.0, -1.0, 2.0]];
        if !self.is_open {
            let [a, b, c, d] = [0.0, 0.25, 0.5, 0.75].map(|turn| facing(turn * TAU, 1.5));
            return vec![[floor, roof, a, b, c, d]];
        }
        // With an opening of a quarter turn, a wedge's area is the square of its length. The world's is 4.
        let wedge = |share: f32, angle: f32| {
            let far = facing(angle + TAU / 2.0, (4.0 * share).sqrt());
            let [left, right] = [-TAU / 8.0, TAU / 8.0].map(|side| facing(angle + side, 0.0));
            [facing(angle, 0.0), far, left, right, floor, roof]
        };
        let angle = frame as f32 / 100.0;
        vec![wedge(0.05, angle), wedge(0.1, angle + 2.0)]
    }
}

#[inline]
pub fn bounds(Transform(matrix): &Transform) -> Sphere {
    Sphere::new([matrix[12], matrix[13], matrix[14]], 1.5 * matrix[0])
}

/// What happens in one frame.
pub struct Tick {
    views: Vec<Planes>,
    moves: Vec<(u32, Transform)>,
}

/// Objects from all over the list, which each cross a fifth of their own size in a frame.
pub struct Traffic {
    setting: Setting,
    frame: usize,
    movers: Vec<(u32, Transform, [f32; 2])>,
}

impl Traffic {
    pub fn new(setting: Setting, objects: &[Object], rng: &mut Rng) -> Self {
        let mut movers = Vec::new();
        for (index, object) in (0..).zip(objects) {
            if rng.usize(..setting.moving_one_in) == 0 {
                let (angle, speed) = (rng.f32() * TAU, 0.4 * object.transform.0[0]);
                movers.push((
                    index,
                    object.transform,
                    [angle.cos(), angle.sin()].map(|it| it * speed),
                ));
            }
        }
        Self {
            setting,
            frame: 0,
            movers,
        }
    }

    pub fn next(&mut self) -> Tick {
        self.frame += 1;
        for (_, Transform(matrix), velocity) in &mut self.movers {
            for (place, speed) in matrix[12..].iter_mut().zip(velocity) {
                *speed = if place.abs() > 1.0 {
                    -speed.copysign(*place)
                } else {
                    *speed
                };
                *place += *speed;
            }
        }
        Tick {
            views: self.setting.views(self.frame),
            moves: self
                .movers
                .iter()
                .map(|&(index, transform, _)| (index, transform))
                .collect(),
        }
    }
}

/// The scene in a world.
pub struct Ours {
    pub world: World<Placement>,
    pub table: Table<Placement>,
    pub handles: Vec<ObjectHandle>,
    movers: Vec<ObjectHandle>,
    materials: Vec<MaterialHandle>,
    views: Vec<WorldView>,
    buffer: DrawBuffer<ObjectKey>,
}

impl Ours {
    pub fn new(renderer: &mut Renderer, objects: &[Object]) -> Result<Self, Box<dyn Error>> {
        let table = renderer.backend.create_table()?;
        let mut ours = Self {
            materials: create_materials(&mut renderer.backend, renderer.scene, table)?,
            world: renderer.backend.create_world(table)?,
            table,
            handles: Vec::new(),
            movers: Vec::new(),
            views: Vec::new(),
            buffer: DrawBuffer::new(),
        };
        ours.handles = objects.iter().map(|it| ours.insert(renderer, it)).collect();
        Ok(ours)
    }

    pub fn insert(&mut self, renderer: &Renderer, object: &Object) -> ObjectHandle {
        let (mesh, model) = (renderer.meshes[object.mesh.0 as usize], object.transform);
        let material = self.materials[object.material.0 as usize];
        let object = world::Object::new(mesh, material, bounds(&model), Placement { model });
        self.world.insert(object).unwrap()
    }

    /// Returns how many objects the frame has.
    pub fn record(&mut self, views: &[Planes]) -> u64 {
        self.views.clear();
        self.views.extend((0..).zip(views).map(|(id, &planes)| {
            WorldView::new(
                View::new(ViewId(id), Frustum::from_planes(planes)),
                [0.0; 3],
            )
        }));
        self.buffer.clear();
        self.world.record(&self.views, &mut self.buffer.recorder()) as u64
    }

    pub fn draw(&mut self, views: &[Planes], backend: &mut Backend) -> u64 {
        let objects = self.record(views);
        self.buffer.sorted().submit(backend);
        objects
    }

    fn apply(&mut self, tick: &Tick) {
        // The same objects move in every frame, so a game would keep this list.
        if self.movers.is_empty() {
            self.movers = (tick.moves.iter().map(|it| self.handles[it.0 as usize])).collect();
        }
        let step = |number: usize, placement: &mut Placement| {
            placement.model = tick.moves[number].1;
            bounds(&tick.moves[number].1)
        };
        self.world.move_objects(&self.movers, step).unwrap();
    }

    pub fn frame(&mut self, tick: &Tick, backend: &mut Backend) -> u64 {
        self.apply(tick);
        self.draw(&tick.views, backend)
    }

    /// Plays frames that are not drawn, and then a few that are.
    pub fn settle(&mut self, traffic: &mut Traffic, renderer: &mut Renderer) {
        for _ in 0..SETTLING_FRAMES {
            self.apply(&traffic.next());
            self.record(&[]);
        }
        for tick in (0..12).map(|_| traffic.next()) {
            renderer.untimed_frame(|it| self.frame(&tick, &mut it.backend));
        }
    }
}

fn create_materials(
    backend: &mut Backend,
    scene: Scene,
    table: Table<Placement>,
) -> Result<Vec<MaterialHandle>, Box<dyn Error>> {
    let sampler = backend.create_sampler(SamplerDesc::NEAREST)?;
    let desc = ProgramDesc::new(scene::VERTEX_SHADER, scene::FRAGMENT_SHADER)
        .prelude("#define WORLD")
        .textures(&["paint"])
        .table::<Placement>(0, "placements");
    let material = Material::new(backend.create_program(desc)?).table(0, table);
    let create = |texel: [u8; 4]| {
        let texture =
            backend.create_texture(TextureDesc::new(Format::Rgba8, 1, 1).pixels(&texel))?;
        Ok(backend.add_material(material.clone().texture(0, texture, sampler))?)
    };
    (0..scene.materials).map(scene::texel).map(create).collect()
}

/// An outcome that allows for [`TIED_PIXELS`].
struct Picture(Outcome);

impl PartialEq for Picture {
    fn eq(&self, Self(other): &Self) -> bool {
        let [ours, theirs] =
            [&self.0, other].map(|it| it.pixels.iter().flat_map(|it| it.chunks(4)));
        let differences = ours
            .zip(theirs)
            .filter(|(ours, theirs)| ours != theirs)
            .count();
        self.0.objects.abs_diff(other.objects) <= TIED_OBJECTS && differences <= TIED_PIXELS
    }
}

pub fn race(
    setting: Setting,
    bench: &mut Bench,
    title: &str,
    rasterises: bool,
) -> Result<(), Box<dyn Error>> {
    let (scene, rng) = (setting.scene, &mut Rng::with_seed(0));
    let mut renderer = Renderer::new(scene, true, rasterises)?;
    let objects = setting.objects(scene.objects, rng);
    let (mut traffic, mut ours) = (
        Traffic::new(setting, &objects, rng),
        Ours::new(&mut renderer, &objects)?,
    );
    ours.settle(&mut traffic, &mut renderer);
    let best = match renderer.backend.capabilities().multi_draw {
        true => "multi-draw",
        false => "instanced",
    };
    let renderer = RefCell::new(renderer);
    let peer = |name, ordering| {
        let parts = scene::with_handles(&objects, renderer.borrow().parts());
        let (mut world, renderer) = (WorldByHand::new(scene, parts, bounds), &renderer);
        Contestant::new(name, move |tick: &Tick, clock| {
            Picture(renderer.borrow_mut().by_hand(clock, |by_hand, gl| {
                world.apply(&tick.moves, bounds);
                // SAFETY: the context that made it is current, and no setting has more than two views.
                unsafe { world.draw((by_hand, gl), &tick.views, ordering) }
            }))
        })
    };
    let contestants = vec![
        Contestant::new(OURS, |tick: &Tick, clock| {
            Picture((renderer.borrow_mut()).frame(clock, |it| ours.frame(tick, &mut it.backend)))
        }),
        peer(best, Ordering::Sorted),
        peer("binned", Ordering::Binned),
    ];
    bench.race(title, scene.objects, |_| traffic.next(), contestants);
    let (tick, mut renderer) = (traffic.next(), renderer.into_inner());
    // Each frame tidies some groups, which allocates until all have been seen.
    (0..SETTLING_FRAMES).for_each(|_| _ = (ours.apply(&tick), ours.record(&[])));
    (0..12).for_each(|_| _ = renderer.untimed_frame(|it| ours.frame(&tick, &mut it.backend)));
    let frame = || {
        renderer
            .untimed_frame(|it| ours.frame(&tick, &mut it.backend))
            .1
    };
    Ok(warm_frame::check(u64::MAX, frame)?)
}
