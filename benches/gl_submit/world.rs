//! The workloads `world-moving`, `world-still` and `world-open`: a kept world against renderers that
//! cull, order and copy every frame. The clock covers the moves, the culling and the drawing.

use std::cell::RefCell;
use std::error::Error;

use command_buffer::frame::{Frustum, View};
use command_buffer::gl::{
    Backend, DrawBuffer, Format, Material, ProgramDesc, SamplerDesc, Table, TextureDesc,
};
use command_buffer::world::{self, ObjectHandle, World, WorldView};
use command_buffer::{MaterialHandle, ObjectKey, ViewId, row_layout};
use fastrand::Rng;

use crate::by_hand::{Ordering, WorldByHand};
use crate::harness::{Bench, Contestant, OURS};
use crate::renderer::{Outcome, Renderer};
use crate::scene::{self, Object, Scene, Transform};
use crate::traffic::{Planes, SETTLING_FRAMES, Setting, Tick, Traffic, bounds};
use crate::warm_frame;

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
                unsafe { by_hand.draw_world(gl, &mut world, &tick.views, ordering) }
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
