//! Worlds, against recording each of their objects.

use command_buffer::frame::{Frustum, Sphere, View};
use command_buffer::world::{Object, ObjectHandle, World, WorldError, WorldView};
use command_buffer::{MaterialHandle, ObjectKey, ViewId};
use command_buffer_wgpu::*;
use fastrand::Rng;
use wgpu::{BufferUsages, vertex_attr_array};

use crate::gpu::object_indices;
use crate::objects::{CORNERS, Style};
use crate::rig::{BACKGROUND, Picture, Rig, kinds};

/// A spot and a shade. It is no multiple of 16 bytes, which a world pads its own copy to.
type Row = [f32; 5];
type Scene = DrawBuffer<ObjectKey>;

/// How the shader learns an object's index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    ById,
    ByInstanceIndex,
}

/// A world of random objects, of which a quarter are translucent.
pub struct Stage {
    world: World<Row>,
    table: BufferHandle,
    group: BindGroupHandle,
    /// Each material of the world, and the one that draws the same from an instance.
    materials: Vec<[MaterialHandle; 2]>,
    objects: Vec<(ObjectHandle, MeshHandle, usize)>,
    rng: Rng,
    /// No two rows have the same depth.
    depths: std::ops::RangeFrom<u32>,
}

fn table(rig: &Rig, rows: usize) -> (wgpu::Buffer, wgpu::BindGroup) {
    let gpu = &rig.objects.gpu;
    let buffer = gpu.table::<Row>(rows);
    let group = gpu.group(&gpu.storage_layout(), buffer.as_entire_buffer_binding());
    (buffer, group)
}

fn bounds(&[x, y, depth, size, _]: &Row) -> Sphere {
    Sphere::new([x, y, depth], 2.0 * size)
}

impl Stage {
    pub fn new(rig: &mut Rig, reading: Reading, objects: usize, capacity: usize) -> Self {
        let (buffer, group) = table(rig, capacity);
        let table = rig.backend.register_buffer(buffer.slice(..)).unwrap();
        let group = rig.backend.register_bind_group(&group, &[]).unwrap();
        let buffers = [CORNERS, object_indices(&vertex_attr_array![1 => Uint32])];
        let [opaque, blended] = [false, true].map(|blends| {
            let own = match reading {
                Reading::ById => rig.add_pipeline("by_id", &buffers, blends, |_| ()),
                Reading::ByInstanceIndex => {
                    rig.add_pipeline("by_index", &buffers[..1], blends, |_| ())
                }
            };
            (
                own,
                rig.add_pipeline("tinted", Style::Tinted.buffers(), blends, |_| ()),
            )
        });
        let materials =
            [(opaque, 0), (opaque, 1), (opaque, 2), (blended, 1)].map(|((own, other), paint)| {
                let material = Material::new(own)
                    .bind_group(1, rig.paints[paint])
                    .bind_group(2, group);
                [
                    rig.backend.add_material(material).unwrap(),
                    rig.add_material(other, paint),
                ]
            });
        let mut stage = Self {
            world: rig.backend.create_world(table).unwrap(),
            table,
            group,
            materials: materials.into(),
            objects: Vec::new(),
            rng: Rng::with_seed(1),
            depths: 1..,
        };
        (0..objects).for_each(|_| stage.insert(rig).unwrap());
        stage
    }

    fn random_row(&mut self) -> Row {
        let depth = (self.depths.next().unwrap() * 7919 % 60_013) as f32 / 65_536.0;
        let [x, y, shade] = [(); 3].map(|()| self.rng.f32());
        [3.0 * x - 1.5, 2.0 * y - 1.0, depth, 0.06, shade]
    }

    fn insert(&mut self, rig: &Rig) -> Result<(), WorldError> {
        let (mesh, material) = (
            *self.rng.choice(&rig.meshes).unwrap(),
            self.rng.usize(..self.materials.len()),
        );
        let row = self.random_row();
        let handle = self.world.insert(Object::new(
            mesh,
            self.materials[material][0],
            bounds(&row),
            row,
        ))?;
        self.objects.push((handle, mesh, material));
        Ok(())
    }

    /// Moves one object in `every`, and says how many that is.
    pub fn move_some(&mut self, every: usize) -> u64 {
        let movers = Vec::from_iter(self.objects.iter().step_by(every).map(|object| object.0));
        for &handle in &movers {
            let row = self.random_row();
            self.world.set_data(handle, row).unwrap();
            self.world.set_bounds(handle, bounds(&row)).unwrap();
        }
        movers.len() as u64
    }

    /// The view sees all that is on the screen.
    pub fn record(&mut self) -> Scene {
        let [near, left, right] = [
            [0.0, 0.0, 1.0, 0.0],
            [1.0, 0.0, 0.0, 1.0],
            [-1.0, 0.0, 0.0, 1.0],
        ];
        let view = View::new(
            ViewId(0),
            Frustum::from_planes([near, left, right, near, near, near]),
        );
        let mut scene = Scene::new();
        self.world
            .record(&[WorldView::new(view, [0.0; 3])], &mut scene.recorder());
        scene
    }

    fn expected(&self, rig: &mut Rig) -> Picture {
        let mut scene = Scene::new();
        for &(handle, mesh, material) in &self.objects {
            let row = *self.world.data(handle).unwrap();
            scene
                .recorder()
                .draw(ViewId(0), self.materials[material][1], mesh, row[2], row);
        }
        let picture = rig.picture_of(&mut scene);
        assert!(picture.colors() > 10, "{picture:?}");
        picture
    }

    /// Draws a frame, and compares it with recording each object.
    pub fn check(&mut self, rig: &mut Rig) -> FrameStats {
        let expected = self.expected(rig);
        let stats = rig.show(&mut self.record()).unwrap();
        assert_eq!(rig.picture(), expected);
        stats
    }
}

#[test]
fn a_world_draws_what_recording_does_and_uploads_only_what_has_changed() {
    for reading in [Reading::ById, Reading::ByInstanceIndex] {
        let mut rig = Rig::new();
        let mut stage = Stage::new(&mut rig, reading, 1500, 1500);
        let first = stage.check(&mut rig);
        assert_eq!(first.rows_uploaded, 1500);
        assert!(
            (900..1300).contains(&first.draws_recorded),
            "a third is culled: {first:?}"
        );
        assert_eq!(stage.check(&mut rig).rows_uploaded, 0);
        // These go as one copy, by the compute shader, and as a few copies.
        for every in [1, 2, 7, 200] {
            let moved = stage.move_some(every);
            assert_eq!(stage.check(&mut rig).rows_uploaded, moved, "{reading:?}");
        }
        // Scattered rows and a long range in one frame, after a frame that was dropped.
        stage.move_some(5);
        drop(stage.record());
        for (handle, ..) in stage.objects.drain(1000..) {
            stage.world.remove(handle).unwrap();
        }
        (0..500).for_each(|_| stage.insert(&rig).unwrap());
        stage.move_some(11);
        stage.check(&mut rig);
    }
}

#[test]
fn opaque_objects_in_one_pool_take_a_call_for_each_material() {
    let mut rig = Rig::new();
    rig.meshes.truncate(crate::objects::SHARED);
    let mut stage = Stage::new(&mut rig, Reading::ById, 0, 1000);
    stage.materials.pop();
    (0..1000).for_each(|_| stage.insert(&rig).unwrap());
    let stats = stage.check(&mut rig);
    assert_eq!((stats.draws_issued, stats.draw_calls), (18, 3));
    assert_eq!(stats.bytes_streamed, 4 * stats.draws_recorded);
}

#[test]
fn a_full_table_is_an_error_until_it_is_replaced_and_then_keeps_its_rows() {
    let mut rig = Rig::new();
    let mut stage = Stage::new(&mut rig, Reading::ById, 300, 300);
    stage.check(&mut rig);
    assert!(matches!(
        stage.insert(&rig),
        Err(WorldError::Full { limit: 300, .. })
    ));
    let smaller = table(&rig, 299).0;
    assert_eq!(
        rig.backend
            .replace_buffer(stage.table, smaller.slice(..))
            .unwrap_err()
            .kind(),
        ErrorKind::OutOfRange
    );

    // A frame that is recorded before the table moves is submitted after it.
    stage.move_some(3);
    let (expected, mut in_flight) = (stage.expected(&mut rig), stage.record());
    let (buffer, group) = table(&rig, 600);
    rig.backend
        .replace_buffer(stage.table, buffer.slice(..))
        .unwrap();
    rig.backend
        .replace_bind_group(stage.group, &group, &[])
        .unwrap();
    (0..300).for_each(|_| stage.insert(&rig).unwrap());
    assert_eq!(rig.picture_of(&mut in_flight), expected);
    assert_eq!(stage.check(&mut rig).rows_uploaded, 300);

    let (larger, group) = table(&rig, 601);
    rig.backend.replace_pool(&buffer, &larger).unwrap();
    rig.backend
        .replace_bind_group(stage.group, &group, &[])
        .unwrap();
    stage.insert(&rig).unwrap();
    assert_eq!(stage.check(&mut rig).rows_uploaded, 1);
}

#[test]
fn frames_of_a_world_need_a_queue_submit_each_and_their_order() {
    let mut rig = Rig::new();
    let mut stage = Stage::new(&mut rig, Reading::ById, 300, 300);
    let [mut first, mut second, mut third, mut fourth] = [(); 4].map(|()| {
        stage.move_some(2);
        (stage.expected(&mut rig), stage.record())
    });
    for (expected, scene) in [&mut first, &mut second] {
        let view = rig.view(scene);
        let list = rig.list(|backend, pass| backend.submit(pass, view));
        rig.backend.flush([list]);
        assert_eq!(rig.picture(), *expected);
    }
    rig.backend.end_frame([]).unwrap();

    let views = [rig.view(&mut third.1), rig.view(&mut fourth.1)];
    let both = rig.frame(|backend, pass| {
        views
            .into_iter()
            .for_each(|view| backend.submit(pass, view))
    });
    assert!(
        both.unwrap_err()
            .to_string()
            .contains("call `flush` between")
    );
    assert!(
        rig.show(&mut first.1)
            .unwrap_err()
            .to_string()
            .contains("already past this frame")
    );
    stage.check(&mut rig);
}

#[test]
fn a_world_is_the_same_on_threads_and_in_a_bundle() {
    let mut rig = Rig::new();
    let mut stage = Stage::new(&mut rig, Reading::ById, 600, 600);
    let (expected, mut scene) = (stage.expected(&mut rig), stage.record());
    let (view, colors) = (rig.view(&mut scene), rig.target.cleared(BACKGROUND));
    let lists = rig
        .backend
        .par_encode(&[ParallelPass::new(&rig.target.pass(&colors), view).split(5)]);
    assert_eq!(rig.backend.end_frame(lists).unwrap().rows_uploaded, 600);
    assert_eq!(rig.picture(), expected);

    stage.move_some(4);
    let (expected, mut scene) = (stage.expected(&mut rig), stage.record());
    let bundle = rig.bundle(rig.view(&mut scene));
    rig.frame(|_, pass| pass.execute_bundles([&bundle]))
        .unwrap();
    assert_eq!(rig.picture(), expected);
}

#[test]
fn a_stale_mesh_skips_only_its_own_objects() {
    for reading in [Reading::ById, Reading::ByInstanceIndex] {
        let mut rig = Rig::new();
        let mut stage = Stage::new(&mut rig, reading, 400, 400);
        let (recorded, gone) = (stage.check(&mut rig).draws_recorded, rig.meshes[2]);
        rig.backend.unregister(gone).unwrap();
        stage.objects.retain(|object| object.1 != gone);
        let expected = stage.expected(&mut rig);
        let error = rig.show(&mut stage.record()).unwrap_err();
        assert_eq!(
            (rig.picture(), error.stats().draws_recorded),
            (expected, recorded)
        );
        assert!(
            kinds(Err(error))
                .iter()
                .all(|&kind| kind == ErrorKind::StaleHandle)
        );
    }
}

#[test]
fn a_table_and_a_pipeline_must_suit_their_world() {
    let mut rig = Rig::new();
    let mut stage = Stage::new(&mut rig, Reading::ById, 0, 10);
    let mut register =
        |buffer: wgpu::Buffer| rig.backend.register_buffer(buffer.slice(..)).unwrap();
    let no_copies = register(rig.objects.gpu.buffer(BufferUsages::STORAGE, &[0_u32; 8]));
    let small = register(rig.objects.gpu.table::<u32>(2));
    let backend = &mut rig.backend;
    assert!(
        backend
            .create_world::<u32>(no_copies)
            .unwrap_err()
            .to_string()
            .contains("COPY_SRC")
    );
    assert_eq!(
        backend.create_world::<Row>(stage.table).unwrap_err().kind(),
        ErrorKind::InvalidUse
    );
    assert_eq!(
        backend.create_world::<u16>(small).unwrap_err().kind(),
        ErrorKind::Misaligned
    );
    assert_eq!(
        backend.create_world::<Row>(small).unwrap_err().kind(),
        ErrorKind::LimitExceeded
    );

    let object = Object::new(
        rig.meshes[0],
        stage.materials[0][1],
        Sphere::new([0.0; 3], 1.0),
        [0.0; 5],
    );
    stage.world.insert(object).unwrap();
    assert_eq!(
        kinds(rig.show(&mut stage.record())),
        [ErrorKind::LayoutMismatch]
    );
    rig.backend.unregister(stage.table).unwrap();
    assert_eq!(
        kinds(rig.show(&mut stage.record()))[0],
        ErrorKind::StaleHandle
    );
}
