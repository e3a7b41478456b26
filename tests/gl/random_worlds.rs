//! Random edits of a world, against a list of its objects that is culled by hand and recorded.

use command_buffer::frame::{Sphere, View, Visibility};
use command_buffer::gl::*;
use command_buffer::world::{
    DetailLevels, Object, ObjectHandle, ObjectIndex, ViewMask, World, WorldView,
};
use command_buffer::{MaterialHandle, PassId};
use fastrand::Rng;

use crate::rig::*;
use crate::world_rig::*;

const SIDE: u32 = 48;
/// The distances from which the second level is drawn, and from which nothing is.
const LEVEL_STARTS: [f32; 2] = [0.6, 1.1];

/// What there is to draw with.
struct Assets {
    meshes: Vec<Mesh>,
    materials: Vec<MaterialHandle>,
}

impl Assets {
    fn new(rig: &mut Rig) -> Self {
        // The last is in another block.
        let strip = [0, 1, 3, 2].map(|corner| CORNERS[corner]);
        let strip = MeshDesc::new(&strip).primitive(Primitive::TriangleStrip);
        let meshes = vec![
            rig.quad,
            rig.quad.part(0..3),
            rig.quad.part(3..6),
            rig.create_mesh(strip).unwrap(),
        ];
        let [plain, dim] = ["1", "0.5, 0.5, 0.5, 1"].map(|tint| tinted(rig, tint));
        let glass = tinted(rig, "1, 1, 1, 0.5")
            .blend(BlendState::ALPHA)
            .depth(DepthState::TEST);
        // Each second pass has another kind of order than the first.
        let again = dim.clone().depth(DepthState::TEST);
        let materials = [
            plain.clone().with_pass(dim.clone()),
            dim.clone().with_pass(glass.clone()),
            glass.with_pass(plain.clone()),
            plain.followed_by(again),
        ];
        let materials = materials.map(|it| rig.add_material(it).unwrap()).to_vec();
        Self { meshes, materials }
    }
}

/// What a world should hold of one object.
#[derive(Clone, Copy)]
struct Model {
    tile: Tile,
    bounds: Sphere,
    mesh: usize,
    has_levels: bool,
    material: usize,
    mask: ViewMask,
    is_visible: bool,
}

/// Gives out depths, which are all different unless ties are wanted.
struct Depths {
    next: u32,
    has_ties: bool,
}

impl Model {
    fn random(rng: &mut Rng, depths: &mut Depths) -> Self {
        depths.next = (depths.next + 40_507) % 65_521;
        let step = if depths.has_ties {
            depths.next % 3 * 9000
        } else {
            depths.next
        };
        let [x, y, size] = [rng.f32(), rng.f32(), 0.02 + 0.1 * rng.f32().powi(4)];
        let tile = Tile {
            rect: [x, y, size, size],
            color: floats([rng.u8(..), rng.u8(..), rng.u8(..), 255]),
            depth: (step + 1) as f32 / 65_536.0,
        };
        let mut bounds = tile.bounds();
        match rng.u8(..200) {
            0 => bounds.radius = f32::NAN,
            1 => bounds.radius = f32::INFINITY,
            2 => bounds.radius *= -1.0,
            _ => {}
        }
        Self {
            tile,
            bounds,
            mesh: rng.usize(..4),
            has_levels: rng.u8(..4) == 0,
            material: rng.choice([0, 0, 0, 0, 1, 1, 2, 3]).unwrap(),
            mask: ViewMask(rng.u32(1..4)),
            is_visible: rng.u8(..10) > 0,
        }
    }

    fn levels(&self, assets: &Assets) -> DetailLevels {
        let nearest = DetailLevels::new(assets.meshes[self.mesh]);
        match self.has_levels {
            true => nearest
                .then(LEVEL_STARTS[0], assets.meshes[3 - self.mesh])
                .until(LEVEL_STARTS[1]),
            false => nearest,
        }
    }

    fn mesh_from(&self, eye: [f32; 3], assets: &Assets) -> Option<Mesh> {
        let [x, y, z] = [0, 1, 2].map(|axis| self.bounds.center[axis] - eye[axis]);
        match (x * x + y * y + z * z).sqrt() {
            distance if !self.has_levels || distance < LEVEL_STARTS[0] => {
                Some(assets.meshes[self.mesh])
            }
            distance => (distance < LEVEL_STARTS[1]).then(|| assets.meshes[3 - self.mesh]),
        }
    }

    fn insert(&self, world: &mut World<Tile>, assets: &Assets) -> ObjectHandle {
        let material = assets.materials[self.material];
        let object = Object::new(self.levels(assets), material, self.bounds, self.tile);
        world
            .insert(object.mask(self.mask).visible(self.is_visible))
            .unwrap()
    }
}

/// A world, and what it should hold, in the order of insertion.
struct Edited {
    world: World<Tile>,
    table: Table<Tile>,
    objects: Vec<(ObjectHandle, Model)>,
    depths: Depths,
}

impl Edited {
    fn new(rig: &mut Rig, has_ties: bool) -> Self {
        let table = rig.create_table().unwrap();
        Self {
            world: rig.create_world(table).unwrap(),
            table,
            objects: Vec::new(),
            depths: Depths { next: 0, has_ties },
        }
    }

    /// Makes one edit, which brings the number of objects closer to `wanted` more often than not.
    fn edit(&mut self, rng: &mut Rng, assets: &Assets, wanted: usize) {
        let (new, world) = (Model::random(rng, &mut self.depths), &mut self.world);
        let grows = self.objects.len() < wanted;
        if self.objects.is_empty() || rng.u8(..10) < if grows { 6 } else { 1 } {
            return self.objects.push((new.insert(world, assets), new));
        }
        let index = rng.usize(..self.objects.len());
        let (handle, model) = &mut self.objects[index];
        match rng.u8(..if grows { 8 } else { 16 }) {
            0 => {
                (model.tile, model.bounds) = (new.tile, new.bounds);
                world
                    .set_data(*handle, new.tile)
                    .and(world.set_bounds(*handle, new.bounds))
            }
            1 => {
                // A small step, which mostly stays within its group.
                model.tile.rect[0] += 0.01;
                model.bounds.center[0] += 0.01;
                world.move_objects(&[*handle], |_, tile| {
                    *tile = model.tile;
                    model.bounds
                })
            }
            2 | 3 => {
                (model.mesh, model.has_levels) = (new.mesh, new.has_levels);
                world.set_mesh(*handle, model.levels(assets))
            }
            4 => {
                model.material = new.material;
                world.set_material(*handle, assets.materials[new.material])
            }
            5 => {
                model.mask = new.mask;
                world.set_mask(*handle, new.mask)
            }
            6 => {
                model.is_visible = !model.is_visible;
                world.set_visible(*handle, model.is_visible)
            }
            _ => {
                let (handle, model) = self.objects.remove(index);
                world
                    .remove(handle)
                    .map(|tile| assert_eq!(tile, model.tile))
            }
        }
        .unwrap();
    }

    /// Plays frames that are not drawn, in which the world tidies itself.
    fn idle(&mut self, frames: usize) {
        let mut dropped = Scene::new();
        (0..frames).for_each(|_| _ = self.world.record(&[], &mut dropped.recorder()));
    }
}

struct Camera {
    view: View,
    eye: [f32; 3],
    mask: ViewMask,
    pass: Option<PassId>,
}

fn cameras(rng: &mut Rng) -> [Camera; 2] {
    let (cut, eye) = (rng.f32(), [rng.f32(), rng.f32(), 0.0]);
    [
        (0, [-1.0, cut], None),
        (1, [cut + 0.3, 2.0], Some(PassId(1))),
    ]
    .map(|(id, sides, pass)| Camera {
        view: strip(id, sides),
        eye,
        mask: ViewMask(rng.u32(1..4)),
        pass,
    })
}

fn world_views(cameras: &[Camera; 2]) -> [WorldView; 2] {
    cameras.each_ref().map(|camera| {
        let view = WorldView::new(camera.view, camera.eye).mask(camera.mask);
        camera.pass.map_or(view, |pass| view.pass(pass))
    })
}

/// The objects as plain draws, whose data is in a plain table.
fn record_plainly(
    rig: &mut Rig,
    (edited, assets): (&Edited, &Assets),
    cameras: &[Camera; 2],
) -> (Scene, Table<Tile>) {
    let table = rig.create_table().unwrap();
    let (mut scene, mut visibility) = (scene(rig, table), Visibility::new());
    let views = cameras.each_ref().map(|camera| camera.view);
    visibility.cull(&views, &edited.objects, |(_, model)| model.bounds);
    for (index, (_, model)) in edited.objects.iter().enumerate() {
        let row: ObjectIndex = bytemuck::cast(rig.add_row(table, model.tile).unwrap().index());
        for view in visibility.views_of(index).filter(|_| model.is_visible) {
            let camera = &cameras[view.id().0 as usize];
            let mesh = model.mesh_from(camera.eye, assets);
            if let Some(mesh) = mesh.filter(|_| camera.mask.0 & model.mask.0 != 0) {
                let own = assets.materials[model.material];
                let material = rig
                    .material_handle(own, camera.pass.unwrap_or_default())
                    .unwrap();
                scene.draw(
                    view.id(),
                    material,
                    mesh,
                    view.depth(model.bounds.center),
                    row,
                );
            }
        }
    }
    (scene, table)
}

fn picture(rig: &mut Rig, mut scene: Scene) -> (u64, Vec<Pixel>) {
    let stats = try_submit(rig, &mut scene).unwrap();
    (stats.draws_recorded, rig.pixels())
}

#[test]
fn random_edits_give_the_picture_of_a_plain_submit() {
    Rig::each(SIDE, SIDE, |rig| {
        let (assets, rng) = (Assets::new(rig), &mut Rng::with_seed(1));
        let (mut edited, mut drawn) = (Edited::new(rig, false), 0);
        for (round, wanted) in [3, 60, 900, 900, 2000, 2000, 100, 0, 500]
            .into_iter()
            .enumerate()
        {
            for _ in 0..4 {
                (0..600).for_each(|_| edited.edit(rng, &assets, wanted));
                edited.idle(rng.choice([0, 1, 30]).unwrap());
            }
            rig.set_validation(round % 3 == 0);
            let cameras = cameras(rng);
            let mut kept = scene(rig, edited.table);
            edited
                .world
                .record(&world_views(&cameras), &mut kept.recorder());
            let (plain, table) = record_plainly(rig, (&edited, &assets), &cameras);
            let (found, expected) = (picture(rig, kept), picture(rig, plain));
            assert_eq!(found.0, expected.0, "round {round}");
            assert!(found.1 == expected.1, "round {round}");
            rig.delete(table).unwrap();
            drawn += found.0;
        }
        assert!(drawn > 1000, "{drawn}");
    });
}

#[test]
fn ties_in_depth_depend_neither_on_the_history_of_edits_nor_on_the_threads() {
    let mut rig = Rig::new(SIDE, SIDE);
    rig.set_validation(false);
    let (assets, rng) = (Assets::new(&mut rig), &mut Rng::with_seed(2));
    let mut edited = Edited::new(&mut rig, true);
    for round in 0..6 {
        (0..2500).for_each(|_| edited.edit(rng, &assets, 3000));
        edited.idle(round % 2 * 20);
        (0..100).for_each(|_| edited.edit(rng, &assets, 3000));
        let mut fresh = Edited::new(&mut rig, true);
        (edited.objects.iter()).for_each(|(_, model)| _ = model.insert(&mut fresh.world, &assets));
        let views = world_views(&cameras(rng));
        let [expected, found] = [&mut fresh, &mut edited].map(|it| {
            let mut scene = scene(&rig, it.table);
            it.world.record(&views, &mut scene.recorder());
            picture(&mut rig, scene)
        });
        assert!(found == expected && found.0 > 100, "round {round}");
        #[cfg(not(target_family = "wasm"))]
        {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(2 + round)
                .build()
                .unwrap();
            let mut scene = scene(&rig, edited.table);
            pool.install(|| edited.world.par_record(&views, &mut scene.recorder()))
                .unwrap();
            assert!(picture(&mut rig, scene) == expected, "round {round}");
        }
    }
}
