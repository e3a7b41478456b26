//! Prepared and static lists. Random frames take this route too.

use command_buffer::gl::ErrorKind::*;
use command_buffer::gl::*;
use command_buffer::{Command, Layer, MaterialId, MeshId, Priority, SceneKey, ViewId};

use crate::meshes::{column, shades};
use crate::rig::*;
use crate::{heap, spy};

type Scene = DrawBuffer<SceneKey>;

fn key(material: MaterialId, order: usize) -> SceneKey {
    SceneKey::opaque(ViewId(0), Layer(0), material, MeshId(order as u32), 0.0)
}

fn scene(rig: &Rig) -> Scene {
    let (mut scene, first) = (
        Scene::new(),
        SceneKey::custom(ViewId(0), Layer(0), Priority(0)),
    );
    scene.add(first, BeginPass::new(rig.target).clear(CLEAR));
    scene
}

/// One object in each of `count` columns, in the shade of its number. All have one key.
fn row(rig: &Rig, count: usize) -> Scene {
    let mut scene = scene(rig);
    for index in 0..count {
        let quad = Quad::column(index, count, shade(index));
        scene.add(key(rig.flat, 0), DrawInstance::new(rig.quad, quad));
    }
    scene
}

fn prepare(scene: &mut Scene) -> (Prepared<SceneKey>, Vec<ObjectId>) {
    let mut list = Prepared::new();
    list.add(scene.sorted());
    let objects = list.objects(key(MaterialId(0), 0)..).collect();
    (list, objects)
}

fn try_show(rig: &mut Rig, list: &mut Prepared<SceneKey>) -> Result<FrameStats, FrameError> {
    rig.submit_prepared(&mut [list]);
    rig.end_frame()
}

#[track_caller]
fn show(rig: &mut Rig, list: &mut Prepared<SceneKey>) -> FrameStats {
    try_show(rig, list).unwrap()
}

/// Checks that a prepared submit gives all that a plain one does, and returns the errors' places.
#[track_caller]
fn assert_like_plain(
    rig: &mut Rig,
    scene: &mut Scene,
    list: &mut Prepared<SceneKey>,
) -> Vec<usize> {
    let outcome = |rig: &mut Rig| {
        let ended = rig.end_frame();
        let stats = ended.clone().unwrap_or_else(|errors| errors.stats());
        let errors = ended
            .err()
            .map_or(vec![], |errors| errors.errors().to_vec());
        let places: Vec<_> = errors
            .iter()
            .map(|error| error.site().unwrap().index())
            .collect();
        let texts: Vec<_> = errors.iter().map(ToString::to_string).collect();
        (
            places,
            texts,
            stats.draws_recorded,
            (stats.draws_issued, stats.batch_ends, stats.errors),
            rig.pixels(),
        )
    };
    let [_, places] = [true, false].map(|validation| {
        rig.set_validation(validation);
        let plain = (scene.sorted().submit(rig), outcome(rig));
        assert_eq!(
            (rig.submit_prepared(&mut [&mut *list]), outcome(rig)),
            plain
        );
        plain.1.0
    });
    places
}

#[test]
fn faulty_draws_are_skipped_and_reported_as_in_a_plain_submit() {
    Rig::each(6, 1, |rig| {
        let meshes: Vec<_> = (0..6).map(|index| column(rig, index, 6, 0)).collect();
        let (mut scene, doomed) = (scene(rig), rig.material("", |material| material));
        for (index, &mesh) in meshes.iter().enumerate() {
            let mesh = if index == 3 { mesh.part(0..9) } else { mesh };
            let material = if index == 5 { doomed } else { rig.flat };
            for _ in 0..2 {
                scene.add(
                    key(material, index),
                    DrawInstance::new(mesh, Quad::full(GREEN)),
                );
            }
        }
        let (mut list, _) = prepare(&mut scene);
        assert_eq!(assert_like_plain(rig, &mut scene, &mut list), [7]);

        // Another mesh takes the deleted one's room, and the slot of its handle.
        rig.delete(meshes[1]).unwrap();
        column(rig, 0, 1, 0);
        rig.delete(doomed).unwrap();
        assert_eq!(
            assert_like_plain(rig, &mut scene, &mut list),
            [3, 7, 11, 12]
        );
        assert_eq!(rig.pixels(), [GREEN, BLACK, GREEN, BLACK, GREEN, BLACK]);
    });
}

#[test]
fn a_deleted_mesh_gives_as_many_errors_as_in_a_plain_submit() {
    Rig::each(1, 1, |rig| {
        let (mut scene, doomed) = (scene(rig), column(rig, 0, 1, 0));
        (0..50)
            .for_each(|_| scene.add(key(rig.flat, 0), DrawInstance::new(doomed, Quad::full(RED))));
        rig.delete(doomed).unwrap();
        let mut list = Prepared::new();
        // Each addition makes a piece of its own.
        scene.sorted().chunks(7).for_each(|part| list.add(part));
        for merging in [true, false] {
            rig.set_instancing(merging);
            assert_eq!(assert_like_plain(rig, &mut scene, &mut list), [1]);
        }
    });
}

#[test]
fn uploads_count_as_streamed_bytes() {
    let (mut rig, size) = (Rig::new(100, 1), size_of::<Quad>() as u64);
    let (mut list, objects) = prepare(&mut row(&rig, 100));
    assert_eq!(show(&mut rig, &mut list).bytes_streamed, 100 * size);
    assert_eq!(show(&mut rig, &mut list).bytes_streamed, 0);
    list.set(objects[5], Quad::full(RED)).unwrap();
    assert_eq!(show(&mut rig, &mut list).bytes_streamed, size);
}

#[test]
fn each_object_runs_all_its_passes_before_the_next() {
    let mut rig = Rig::new(1, 1);
    let second = Material::new(rig.flat_program)
        .depth(DepthState::OFF)
        .blend(BlendState::ADDITIVE);
    let twice = rig.material("", |first| first.followed_by(second));
    let mut scene = scene(&rig);
    for color in [[50, 0, 0, 255], [0, 60, 0, 255]] {
        scene.add(
            key(twice, 0),
            DrawInstance::new(rig.quad, Quad::full(color)),
        );
    }
    let (mut list, _) = prepare(&mut scene);
    assert_like_plain(&mut rig, &mut scene, &mut list);
    assert_eq!(rig.pixels(), [[0, 120, 0, 255]]);
}

#[derive(Clone, Copy)]
struct Expect(Target, Pixel);

impl Command<Backend> for Expect {
    fn execute(&self, backend: &mut Backend) {
        assert_eq!(backend.read_pixels::<Pixel>(self.0).unwrap(), [self.1]);
        backend.run(Clear::new().color(floats(BLUE))).unwrap();
    }
}

#[test]
fn a_users_command_keeps_its_place_within_a_batch_of_another_list() {
    let mut rig = Rig::new(1, 1);
    let (mut scene, mut other) = (scene(&rig), Scene::new());
    for (order, color) in [(0, WHITE), (1, RED), (2, GREEN)] {
        scene.add(
            key(rig.flat, order),
            DrawInstance::new(rig.quad, Quad::full(color)),
        );
    }
    other.add(key(rig.flat, 1), Expect(rig.target, RED));
    let (mut first, mut second) = (prepare(&mut scene).0, prepare(&mut other).0);
    assert_eq!(
        rig.submit_prepared(&mut [&mut first, &mut second]).commands,
        5
    );
    assert_eq!(rig.end_frame().unwrap().draws_issued, 2);
    assert_eq!(rig.pixels(), [GREEN]);

    // Among equal keys, the earlier list goes first.
    other.clear();
    other.add(key(rig.flat, 2), Expect(rig.target, RED));
    rig.submit_prepared(&mut [&mut prepare(&mut other).0, &mut first]);
    assert_eq!(rig.pixels(), [GREEN]);
}

#[test]
fn instances_of_several_types_and_of_no_size_are_gathered() {
    #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
    #[repr(C)]
    struct Long(f32, Quad);
    impl Vertex for Long {
        const ATTRIBUTES: &'static [Attribute] = &[
            Attribute::new(1, AttributeFormat::Float4, 4),
            Attribute::new(2, AttributeFormat::Float4, 20),
            Attribute::new(3, AttributeFormat::Float, 36),
        ];
    }
    Rig::each(9, 1, |rig| {
        let vertex = "layout(location = 0) in vec2 c; void main() { gl_Position = vec4(c * 2.0 - 1.0, 0, 1); }";
        let fragment = "out vec4 color; void main() { color = vec4(0.2, 0, 0, 0); }";
        let program = rig
            .create_program(ProgramDesc::new(vertex, fragment))
            .unwrap();
        let adding = Material::new(program)
            .depth(DepthState::OFF)
            .blend(BlendState::ADDITIVE);
        let (adding, mut scene) = (rig.create_material(adding).unwrap(), scene(rig));
        for index in 0..6 {
            let (key, quad) = (key(rig.flat, index), Quad::column(index, 9, shade(index)));
            match index / 2 {
                1 => scene.add(key, DrawInstance::new(rig.quad, Long(0.0, quad))),
                _ => scene.add(key, DrawInstance::new(rig.quad, quad)),
            }
        }
        for index in 6..9 {
            let mesh = column(rig, index, 9, 0);
            (5..index).for_each(|_| scene.add(key(adding, index), DrawInstance::new(mesh, ())));
        }
        let (mut list, _) = prepare(&mut scene);
        assert_like_plain(rig, &mut scene, &mut list);
        let pixels = rig.pixels();
        assert_eq!(pixels[..6], shades(6));
        assert_eq!([6, 7, 8].map(|index| pixels[index][0]), [51, 102, 153]);
    });
}

#[test]
fn only_what_has_changed_is_uploaded_again() {
    Rig::each(1000, 1, |rig| {
        let (mut list, objects) = prepare(&mut row(rig, 1000));
        let uploads = |rig: &mut Rig, list: &mut Prepared<SceneKey>| {
            let calls = spy::calls(|| _ = show(rig, list));
            [calls.of("glCopyBufferSubData"), calls.of("glBufferSubData")]
        };
        uploads(rig, &mut list);
        assert_eq!(uploads(rig, &mut list), [0, 0]);
        let mut expected = shades(1000);
        for index in [900, 3, 5] {
            list.set(objects[index], Quad::column(index, 1000, RED))
                .unwrap();
            expected[index] = RED;
        }
        assert_eq!(uploads(rig, &mut list)[0], 2);
        assert_eq!(rig.pixels(), expected);

        // The first addition leaves room for more.
        for index in [7, 8] {
            let (mut more, quad) = (Scene::new(), Quad::column(index, 1000, GREEN));
            more.add(key(rig.flat, 0), DrawInstance::new(rig.quad, quad));
            list.add(more.sorted());
            expected[index] = GREEN;
            let calls = uploads(rig, &mut list);
            assert!(index == 7 || calls == [0, 1], "{calls:?}");
            assert_eq!(rig.pixels(), expected);
        }

        for (index, &object) in objects.iter().enumerate() {
            list.set(object, Quad::column(index, 1000, BLUE)).unwrap();
        }
        show(rig, &mut list);
        assert_eq!(
            rig.pixels().iter().filter(|&&pixel| pixel == BLUE).count(),
            998
        );
    });
}

#[test]
fn any_objects_can_be_hidden_and_shown_again() {
    let (mut rig, rng) = (Rig::new(300, 1), &mut fastrand::Rng::with_seed(0));
    let ((mut list, objects), mut expected) = (prepare(&mut row(&rig, 300)), shades(300));
    for round in 0..60 {
        let (start, visible) = (rng.usize(..300), rng.bool());
        for index in start..(start + rng.usize(1..4 + round * 3)).min(300) {
            list.set_visible(objects[index], visible).unwrap();
            expected[index] = if visible { shade(index) } else { BLACK };
        }
        let shown = expected.iter().filter(|&&pixel| pixel != BLACK).count();
        assert_eq!(rig.submit_prepared(&mut [&mut list]).commands, shown + 1);
        assert_eq!(rig.end_frame().unwrap().draws_recorded, shown as u64);
        assert_eq!(rig.pixels(), expected);
    }
}

#[test]
fn objects_are_listed_by_key_and_then_as_they_were_added() {
    let rig = Rig::new(1, 1);
    let (mut list, at) = (Prepared::new(), |order| key(rig.flat, order));
    let mut add = |orders: &[usize]| {
        let mut scene = Scene::new();
        for &order in orders {
            scene.add(at(order), DrawInstance::new(rig.quad, Quad::full(RED)));
        }
        list.add(scene.sorted());
        list.objects(..).collect::<Vec<_>>()
    };
    let (first, all) = (add(&[5, 1, 3, 3]), add(&[3, 0]));
    assert_eq!([all[1], all[2], all[3], all[5]], first[..]);
    assert!(list.objects(at(3)..=at(3)).eq(all[2..5].iter().copied()));
    assert!(list.objects(at(1)..at(3)).eq([all[1]]));
    assert_eq!((list.objects(at(6)..).count(), list.len()), (0, 6));
}

#[test]
fn edits_that_do_not_fit_are_refused() {
    let mut rig = Rig::new(1, 1);
    let mut scene = row(&rig, 1);
    let ((mut list, objects), quad) = (prepare(&mut scene), Quad::full(RED));
    assert_fails(list.set(objects[0], Corner([0.0; 2])), LayoutMismatch);
    let pass = list.objects(..).next().unwrap();
    assert_fails(list.set(pass, quad), LayoutMismatch);
    assert_fails(prepare(&mut scene).0.set(objects[0], quad), StaleHandle);

    let stream = rig.create_stream(StreamDesc::new(64)).unwrap();
    let writer = rig.map_stream(stream).unwrap();
    list.clear();
    list.add_into(scene.sorted(), writer.allocate::<Quad>(1));
    assert_fails(list.set_visible(objects[0], false), StaleHandle);
    let streamed = list.objects(..).last().unwrap();
    assert_fails(list.set(streamed, quad), InvalidUse);
    let early = try_show(&mut rig, &mut list).unwrap_err();
    assert!(early.to_string().contains("commit_stream"), "{early}");
    rig.commit_stream(writer).unwrap();
    show(&mut rig, &mut list);
    assert_eq!(rig.pixels(), shades(1));
}

#[test]
fn a_dropped_lists_buffer_is_deleted() {
    let mut rig = Rig::new(1, 1);
    let (mut list, _) = prepare(&mut row(&rig, 1000));
    show(&mut rig, &mut list);
    let before = spy::with(|spy| spy.buffer_bytes());
    drop(list);
    rig.end_frame().unwrap();
    assert!(before - spy::with(|spy| spy.buffer_bytes()) >= 1000 * size_of::<Quad>() as isize);
}

#[test]
fn a_failed_upload_is_reported_and_tried_again() {
    let mut rig = Rig::new(2, 1);
    let (mut list, _) = prepare(&mut row(&rig, 2));
    spy::with(|spy| spy.out_of_memory = true);
    let failed = try_show(&mut rig, &mut list).unwrap_err();
    let kinds: Vec<_> = failed.errors().iter().map(Error::kind).collect();
    assert_eq!(kinds, [OutOfMemory; 2]);
    spy::with(|spy| spy.out_of_memory = false);
    show(&mut rig, &mut list);
    assert_eq!(rig.pixels(), shades(2));
}

#[test]
#[cfg(not(target_family = "wasm"))] // The browser's spy allocates.
fn a_warm_prepared_frame_allocates_nothing() {
    let mut rig = Rig::new(300, 1);
    // A failure's message is allocated, even if the second try succeeds.
    spy::with(|spy| spy.shortage_period = 0);
    let stream = rig.create_stream(StreamDesc::new(1 << 16)).unwrap();
    let (mut scene, mut list) = (row(&rig, 300), Prepared::new());
    let (mut world, objects) = prepare(&mut scene);
    let mut run = || {
        let writer = rig.map_stream(stream).unwrap();
        list.clear();
        list.add_into(scene.sorted(), writer.allocate::<Quad>(200));
        rig.commit_stream(writer).unwrap();
        world.set(objects[9], Quad::full(RED)).unwrap();
        rig.submit_prepared(&mut [&mut world, &mut list]);
        rig.end_frame().unwrap();
        // SAFETY: changes no state.
        unsafe { glow::HasContext::finish(&*rig.gl) };
    };
    (0..20).for_each(|_| run());
    assert_eq!(heap::allocations(|| (0..5).for_each(|_| run())), 0);
}

#[test]
fn many_single_adds_and_many_lists_keep_the_order_of_one_submit() {
    let mut rig = Rig::new(50, 1);
    let rng = &mut fastrand::Rng::with_seed(1);
    // Later draws cover earlier ones, and many keys are equal.
    let mut draws: Vec<_> = (0..3000)
        .map(|number| (rng.usize(..100), rng.u32(1..40), number))
        .collect();
    let quad = |number: usize| Quad::column(number % 50, 50, shade(number));
    let (mut one, mut lists) = (
        Prepared::new(),
        Vec::from_iter((0..100).map(|_| Prepared::new())),
    );
    let mut newest = Vec::new();
    draws.sort_by_key(|&(list, ..)| list);
    let (mut single, mut plain) = (Frame::new(), rig.frame());
    for &(list, key, number) in &draws {
        single.clear();
        single.add(key, rig.flat(quad(number)));
        plain.add(key, rig.flat(quad(number)));
        one.add(single.sorted());
        lists[list].add(single.sorted());
        newest.push((key, one.objects(key..=key).last().unwrap()));
    }
    newest.sort_by_key(|&(key, _)| key);
    assert!(one.objects(..).eq(newest.iter().map(|&(_, object)| object)));
    rig.show(&mut plain);
    let expected = rig.pixels();
    for lists in [&mut [one][..], &mut lists] {
        let listed = Prepared::inspect(lists);
        assert!(listed.len() == 3000 && listed.is_sorted_by_key(|command| command.key));
        let pass = BeginPass::new(rig.target).clear(CLEAR);
        rig.run(pass).unwrap();
        rig.submit_prepared(lists);
        rig.end_frame().unwrap();
        assert_eq!(rig.pixels(), expected);
    }
}

#[test]
fn adding_an_object_uploads_only_that_even_if_the_buffer_grows() {
    let mut rig = Rig::new(1000, 1);
    let (mut list, _) = prepare(&mut row(&rig, 1000));
    show(&mut rig, &mut list);
    let mut beside = Scene::new();
    let hidden = DrawInstance::new(rig.quad, Quad::column(5, 1, RED));
    beside.add(key(rig.flat, 0), hidden);
    for _ in 0..3 {
        list.add(beside.sorted());
        let stats = show(&mut rig, &mut list);
        assert_eq!(stats.bytes_streamed, size_of::<Quad>() as u64);
    }
    assert_eq!(rig.pixels(), shades(1000));
}
