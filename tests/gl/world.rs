//! A world: its uploads, its errors, its frames in flight and its memory.

use command_buffer::frame::Sphere;
use command_buffer::gl::ErrorKind::*;
use command_buffer::gl::*;
use command_buffer::world::{DetailLevels, Object, ObjectHandle, WorldError, WorldView};
use command_buffer::{ObjectKey, PassId, Priority, ViewId};

use crate::meshes::shades;
use crate::rig::*;
use crate::spy;
use crate::world_rig::*;

/// An object in each cell of a square, in the shade of its number.
fn grid(rig: &mut Rig, side: usize) -> (Tiles, Vec<ObjectHandle>) {
    let mut tiles = Tiles::new(rig);
    let cells = (0..side * side).map(|index| Quad::cell(index, side, shade(index)));
    let handles = cells.map(|quad| tiles.insert(quad)).collect();
    (tiles, handles)
}

fn kinds(failure: &FrameError) -> Vec<ErrorKind> {
    failure.errors().iter().map(Error::kind).collect()
}

#[test]
fn only_changed_rows_are_uploaded_and_scattered_ones_take_one_call() {
    Rig::each(60, 60, |rig| {
        let (mut tiles, handles) = grid(rig, 60);
        let first = tiles.show(rig);
        assert_eq!((first.rows_uploaded, first.draw_calls), (3600, 1));
        assert_eq!(tiles.show(rig).rows_uploaded, 0);
        let mut expected = shades(3600);
        // A few rows, many lone ones, and lone ones beside a long range that crosses lines of the texture.
        let rounds: [(&dyn Fn(usize) -> bool, usize); 3] = [
            (&|index| index % 1000 == 7, 4),
            (&|index| index % 9 == 0, 0),
            (&|index| index % 7 == 0 || (600..1500).contains(&index), 3),
        ];
        for ((changes, most_uploads), color) in rounds.into_iter().zip([RED, GREEN, BLUE]) {
            let changed: Vec<usize> = (0..3600).filter(|&index| changes(index)).collect();
            for &index in &changed {
                let tile = Quad::cell(index, 60, color).into();
                tiles.world.set_data(handles[index], tile).unwrap();
                expected[index] = color;
            }
            let mut rows = 0;
            let calls = spy::calls(|| rows = tiles.show(rig).rows_uploaded);
            assert_eq!(rows, changed.len() as u64);
            assert!(calls.of("glTexSubImage") <= most_uploads, "{calls:?}");
            assert!(rig.pixels() == expected);
        }
    });
}

#[test]
fn the_table_grows_with_no_second_upload_and_not_at_all_within_its_reserve() {
    for reserves in [false, true] {
        let mut rig = Rig::new(100, 100);
        let mut tiles = Tiles::new(&mut rig);
        tiles
            .world
            .reserve(if reserves { 10_000 } else { 0 })
            .unwrap();
        let mut copies = 0;
        for cells in [0..10, 10..1000, 1000..10_000] {
            (cells.clone())
                .for_each(|index| _ = tiles.insert(Quad::cell(index, 100, shade(index))));
            let show = || assert_eq!(tiles.show(&mut rig).rows_uploaded, cells.len() as u64);
            copies += spy::calls(show).of("glCopyTexSubImage");
        }
        assert_eq!(copies, if reserves { 0 } else { 2 });
        assert!(rig.pixels() == shades(10_000));
    }
}

#[test]
fn a_table_that_cannot_grow_keeps_its_objects_and_gets_the_others_later() {
    let mut rig = Rig::new(40, 40);
    let mut tiles = Tiles::new(&mut rig);
    tiles.insert(Quad::cell(0, 40, shade(0)));
    tiles.show(&mut rig);
    (1..1600).for_each(|index| _ = tiles.insert(Quad::cell(index, 40, shade(index))));
    let mut scene = tiles.record(&rig, &[everything()]);
    spy::with(|spy| spy.out_of_memory = true);
    let failure = try_submit(&mut rig, &mut scene).unwrap_err();
    spy::with(|spy| spy.out_of_memory = false);
    assert_eq!(
        (kinds(&failure), rig.pixels()[0]),
        (vec![OutOfMemory], shade(0))
    );
    tiles.show(&mut rig);
    assert!(rig.pixels() == shades(1600));
}

#[test]
fn each_frame_in_flight_shows_the_world_as_it_was_recorded() {
    let mut rig = Rig::new(2, 1);
    let mut tiles = Tiles::new(&mut rig);
    let left = tiles.insert(Quad::column(0, 2, RED));
    let first = tiles.record(&rig, &[everything()]);
    // The new object takes the row of the old one.
    tiles.world.remove(left).unwrap();
    let right = tiles.insert(Quad::column(1, 2, GREEN));
    assert_eq!(right.index(), left.index());
    let second = tiles.record(&rig, &[everything()]);
    tiles
        .world
        .set_data(right, Quad::column(1, 2, BLUE).into())
        .unwrap();
    let mut frames = [first, second, tiles.record(&rig, &[everything()])];
    drop(tiles.world);
    for (frame, expected) in frames
        .iter_mut()
        .zip([[RED, BLACK], [BLACK, GREEN], [BLACK, BLUE]])
    {
        for _ in 0..2 {
            try_submit(&mut rig, frame).unwrap();
            assert_eq!(rig.pixels(), expected);
        }
    }
    let failure = try_submit(&mut rig, &mut frames[0]).unwrap_err();
    assert_eq!(kinds(&failure), [InvalidUse]);
    assert!(failure.to_string().contains("in the order"), "{failure}");
}

#[test]
fn frames_that_are_never_submitted_lose_no_change() {
    let mut rig = Rig::new(10, 10);
    let mut tiles = Tiles::new(&mut rig);
    for index in 0..100 {
        tiles.insert(Quad::cell(index, 10, shade(index)));
        tiles.record(&rig, &[everything()]);
    }
    assert_eq!(tiles.show(&mut rig).rows_uploaded, 100);
    assert_eq!(rig.pixels(), shades(100));

    // However many were dropped, the last 16 can still be submitted.
    let object = tiles.world.handle(0).unwrap();
    for dropped in [0, 15, 16, 17, 40] {
        let frames = (0..dropped + 16).map(|number| {
            let tile = Quad::cell(0, 10, shade(number)).into();
            tiles.world.set_data(object, tile).unwrap();
            (number, tiles.record(&rig, &[everything()]))
        });
        for (number, mut frame) in Vec::from_iter(frames).into_iter().skip(dropped) {
            try_submit(&mut rig, &mut frame).unwrap();
            assert_eq!(rig.pixels()[..2], [shade(number), shade(1)]);
        }
    }
}

#[test]
fn a_table_whose_frame_rows_have_expired_can_serve_a_world() {
    let mut rig = Rig::new(1, 1);
    let (mut tiles, table) = (Tiles::new(&mut rig), rig.create_table().unwrap());
    let mut rows = FrameRows::new(table);
    rows.push(&[Tile::from(Quad::full(RED))]);
    rig.commit_rows(&mut rows).unwrap();
    rig.one(rig.flat(Quad::full(RED)));
    (tiles.world, tiles.table) = (rig.create_world(table).unwrap(), table);
    tiles.insert(Quad::full(GREEN));
    tiles.show(&mut rig);
    assert_eq!(rig.pixels(), [GREEN]);
}

#[test]
fn a_trace_counts_a_worlds_command_as_one() {
    let mut rig = Rig::new(4, 4);
    let (mut tiles, _) = grid(&mut rig, 4);
    let mut scene = tiles.record(&rig, &[everything()]);
    let own = Material::new(rig.flat_program);
    let own = rig.add_material(own).unwrap();
    (0..2).for_each(|_| scene.draw(ViewId(1), own, rig.quad, 0.0, Quad::full(RED)));
    let (_, spans) = rig.trace_batches(|backend| scene.sorted().submit(backend));
    assert_eq!(
        Vec::from_iter(spans.iter().map(|span| span.commands.clone())),
        [2..3, 3..5]
    );
}

#[test]
fn one_view_of_a_frame_can_be_submitted_alone_or_from_a_prepared_list() {
    let mut rig = Rig::new(2, 2);
    let (mut tiles, _) = grid(&mut rig, 2);
    let views = [0, 5].map(|id| WorldView::new(strip(id, [0.0, 1.0]), [0.0; 3]));
    let mut scene = tiles.record(&rig, &views);
    let pass = BeginPass::new(rig.target)
        .clear(CLEAR)
        .table(0, tiles.table);
    rig.run(pass).unwrap();
    let mut list = Prepared::new();
    list.add(scene.sorted().range(ObjectKey::view_range(ViewId(5))));
    rig.submit_prepared(&mut [list]);
    assert_eq!(rig.end_frame().unwrap().draws_recorded, 4);
    assert_eq!(rig.pixels(), shades(4));
}

#[test]
fn translucent_objects_sort_among_the_frames_own() {
    let mut rig = Rig::new(1, 1);
    let mut tiles = Tiles::new(&mut rig);
    let over = |material: Material| material.depth(DepthState::OFF).blend(BlendState::ALPHA);
    let glass = over(tinted(&mut rig, "1, 1, 1, 0.5"));
    tiles.plain = rig.add_material(glass).unwrap();
    let own = over(Material::new(rig.flat_program));
    let own = rig.add_material(own).unwrap();
    tiles.insert(Quad::full(BLUE).at_depth(0.1));
    tiles.insert(Quad::full(RED).at_depth(0.9));
    let mut scene = tiles.record(&rig, &[everything()]);
    scene.draw(ViewId(0), own, rig.quad, 0.5, Quad::full([0, 255, 0, 128]));
    try_submit(&mut rig, &mut scene).unwrap();
    let [red, green, blue, _] = rig.pixels()[0];
    assert_near([red, green, blue, 0], [32, 64, 128, 0]);
}

#[test]
fn a_view_picks_levels_by_its_eye_and_its_scale() {
    let mut rig = Rig::new(2, 1);
    let mut tiles = Tiles::new(&mut rig);
    let [near, far] = [0, 1].map(|at| crate::meshes::column(&mut rig, at, 2, 0));
    let object = tiles.insert(Quad::full(RED));
    let levels = DetailLevels::new(near).then(10.0, far).until(20.0);
    tiles.world.set_mesh(object, &levels).unwrap();
    for (distance, scale, expected) in [
        (9.9, 1.0, [RED, BLACK]),
        (10.0, 1.0, [BLACK, RED]),
        (20.0, 1.0, [BLACK; 2]),
        (20.0, 0.4, [RED, BLACK]),
        (f32::NAN, 1.0, [RED, BLACK]),
    ] {
        let view = WorldView::new(strip(0, [0.0, 1.0]), [0.5, 0.5 - distance, 0.5]);
        let mut scene = tiles.record(&rig, &[view.distance_scale(scale)]);
        try_submit(&mut rig, &mut scene).unwrap();
        assert_eq!(rig.pixels(), expected, "at {distance}");
    }
    for distance in [10.0, 0.0, -1.0, f32::NAN] {
        let unordered = DetailLevels::new(near).then(10.0, far).until(distance);
        assert_eq!(
            tiles.world.set_mesh(object, unordered),
            Err(WorldError::UnorderedLevels)
        );
    }
}

#[test]
fn a_stale_handle_a_deleted_mesh_and_bounds_that_are_nan_lose_no_other_object() {
    for validates in [true, false] {
        let mut rig = Rig::new(12, 12);
        rig.set_validation(validates);
        let (mut tiles, handles) = grid(&mut rig, 12);
        let (mut other, foreign) = grid(&mut rig, 1);
        let world = &mut tiles.world;
        let removed = world.remove(handles[0]).unwrap();
        let reinserted = Object::new(tiles.quad, tiles.plain, removed.bounds(), removed);
        assert_eq!(
            world.insert(reinserted).unwrap().index(),
            handles[0].index()
        );
        for stale in [handles[0], foreign[0]] {
            let (refused, red) = (
                Err(WorldError::StaleObject(stale)),
                Tile::from(Quad::full(RED)),
            );
            assert_eq!(world.set_data(stale, red), refused);
            assert_eq!(world.set_bounds(stale, Sphere::default()), refused);
            assert_eq!(world.set_visible(stale, false), refused);
            assert_eq!(world.set_material(stale, other.plain), refused);
            assert_eq!(world.remove(stale).map(drop), refused);
            let mut moved = 0;
            let result = world.move_objects(&[stale, handles[1]], |number, tile| {
                moved += number;
                tile.bounds()
            });
            assert_eq!((result, moved, world.contains(stale)), (refused, 1, false));
        }
        assert!(other.world.remove(foreign[0]).is_ok());
        world
            .set_bounds(handles[5], Sphere::new([f32::NAN; 3], 1.0))
            .unwrap();
        // Each has a mesh of its own, so that the deleted one lies between others.
        let meshes = [7, 8, 9].map(|index| {
            let mesh = crate::meshes::column(&mut rig, 0, 1, 0);
            world.set_mesh(handles[index], mesh).unwrap();
            mesh
        });
        rig.delete(meshes[1]).unwrap();
        let mut expected = shades(144);
        expected[8] = BLACK;
        for frame in 0..12 {
            let mut scene = tiles.record(&rig, &[everything()]);
            let failure = try_submit(&mut rig, &mut scene).unwrap_err();
            assert_eq!(kinds(&failure), [StaleHandle]);
            assert!(rig.pixels() == expected, "frame {frame}");
        }
    }
}

#[test]
fn misuses_of_a_worlds_table_and_passes_are_named() {
    let mut rig = Rig::new(1, 1);
    let (mut tiles, _) = grid(&mut rig, 1);
    assert_fails(rig.create_world(tiles.table), InvalidUse);
    assert_fails(rig.add_row(tiles.table, Quad::full(RED).into()), InvalidUse);
    let used = rig.create_table::<Tile>().unwrap();
    rig.add_row(used, Quad::full(RED).into()).unwrap();
    assert_fails(rig.create_world(used), InvalidUse);
    assert!(matches!(
        tiles.world.reserve(usize::MAX),
        Err(WorldError::Full { .. })
    ));

    let far_view = WorldView::new(strip(64, [0.0, 1.0]), [0.0; 3]);
    let refused = tiles
        .world
        .try_record(&[far_view], &mut Scene::new().recorder());
    assert!(refused.unwrap_err().to_string().contains("view 64"));
    let mut scene = tiles.record(&rig, &[everything().pass(PassId(1))]);
    assert_eq!(
        kinds(&try_submit(&mut rig, &mut scene).unwrap_err()),
        [MissingMaterial]
    );
    rig.delete(tiles.table).unwrap();
    let mut scene = tiles.record(&rig, &[everything()]);
    assert_eq!(
        kinds(&try_submit(&mut rig, &mut scene).unwrap_err())[0],
        StaleHandle
    );
}

#[test]
fn an_upload_inside_a_pass_or_a_query_disturbs_neither() {
    let mut rig = Rig::new(20, 20);
    let (mut tiles, handles) = grid(&mut rig, 20);
    let query = rig.create_occlusion_query(Occlusion::Any).unwrap();
    tiles.show(&mut rig);
    for (counts, color) in [(false, RED), (true, GREEN)] {
        for index in (0..400).step_by(2) {
            tiles
                .world
                .set_data(handles[index], Quad::cell(index, 20, color).into())
                .unwrap();
        }
        let (mut scene, first) = (Scene::new(), ObjectKey::custom(ViewId(0), Priority(0)));
        scene.add(
            first,
            BeginPass::new(rig.target)
                .clear(CLEAR)
                .table(0, tiles.table),
        );
        if counts {
            scene.add(first, BeginOcclusion(query));
        }
        tiles.world.record(&[everything()], &mut scene.recorder());
        if counts {
            scene.add(first, EndOcclusion(query));
        }
        try_submit(&mut rig, &mut scene).unwrap();
        let expected = (0..400).map(|index| if index % 2 == 0 { color } else { shade(index) });
        assert!(rig.pixels().into_iter().eq(expected));
    }
    // A browser has the result only in a later task.
    assert!(WEB || rig.occlusion_result(query).unwrap() == Some(0));
}

#[cfg(not(target_family = "wasm"))]
mod native {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use fastrand::Rng;

    use super::*;
    use crate::heap;

    #[test]
    fn threads_update_their_parts_and_a_panic_leaves_no_change_half_made() {
        let mut rig = Rig::new(60, 60);
        let (mut tiles, handles) = grid(&mut rig, 60);
        tiles.show(&mut rig);
        tiles.world.update(3, |parts| {
            std::thread::scope(|scope| {
                for part in parts {
                    scope.spawn(|| {
                        part.for_each(|mut object| {
                            let color = floats(shade(object.handle().index().get() + 1));
                            object.set_data(Tile {
                                color,
                                ..*object.data()
                            });
                        });
                        if let Some(mut last) = part.get_mut(handles[3599]) {
                            last.set_bounds(Sphere::new([99.0; 3], 1.0));
                        }
                    });
                }
            })
        });
        let update = |parts: &mut [command_buffer::world::WorldPart<'_, Tile>]| {
            parts[0]
                .get_mut(handles[0])
                .unwrap()
                .set_data(Quad::cell(0, 60, RED).into());
            std::panic::resume_unwind(Box::new(()));
        };
        assert!(catch_unwind(AssertUnwindSafe(|| tiles.world.update(99, update))).is_err());
        assert_eq!(tiles.show(&mut rig).draws_recorded, 3599);
        let expected = [RED].into_iter().chain((2..3600).map(shade)).chain([BLACK]);
        assert!(rig.pixels().into_iter().eq(expected));
    }

    fn scattered(rng: &mut Rng) -> Quad {
        let rect = [rng.f32(), rng.f32(), 1e-3, 1e-3];
        Quad {
            rect,
            ..Quad::full(RED)
        }
    }

    #[test]
    fn an_object_costs_at_most_64_bytes_and_that_stays_so_while_objects_are_replaced() {
        let (count, frames) = match std::env::var_os("COMMAND_BUFFER_LONG") {
            Some(_) => (100_000, 10_000),
            None => (20_000, 600),
        };
        // After a failed mapping, the backend's own memory for uploads grows to some megabytes.
        spy::with(|spy| spy.shortage_period = 0);
        let (mut rig, rng) = (Rig::new(1, 1), &mut Rng::with_seed(1));
        rig.set_validation(false);
        let (mut tiles, mut handles) = (Tiles::new(&mut rig), Vec::with_capacity(count));
        let (mut scene, before) = (Scene::new(), heap::live_bytes());
        handles.extend((0..count).map(|_| tiles.insert(scattered(rng))));
        let mut costs = Vec::new();
        for frame in 1..=frames {
            for _ in 0..count / 100 {
                let handle = &mut handles[rng.usize(..count)];
                tiles.world.remove(*handle).unwrap();
                *handle = tiles.insert(scattered(rng));
            }
            // The view sees nothing, so the frame only uploads.
            scene.clear();
            tiles.world.record(
                &[WorldView::new(strip(0, [5.0, 6.0]), [0.0; 3])],
                &mut scene.recorder(),
            );
            try_submit(&mut rig, &mut scene).unwrap();
            if [100, frames].contains(&frame) {
                costs.push((heap::live_bytes() - before) as usize / count - size_of::<Tile>());
            }
        }
        assert!(costs[1] <= 64 && 5 * costs[1] <= 6 * costs[0], "{costs:?}");
    }

    #[test]
    fn a_warm_frame_of_a_world_allocates_nothing() {
        // After a failed mapping, chunks go on growing for longer.
        spy::with(|spy| spy.shortage_period = 0);
        let mut rig = Rig::new(30, 30);
        rig.set_validation(false);
        let (mut tiles, handles) = grid(&mut rig, 30);
        let (mut scene, movers) = (Scene::new(), Vec::from_iter(handles.into_iter().step_by(9)));
        let mut run = |rig: &mut Rig| {
            tiles
                .world
                .move_objects(&movers, |_, tile| tile.bounds())
                .unwrap();
            scene.clear();
            let pass = BeginPass::new(rig.target)
                .clear(CLEAR)
                .table(0, tiles.table);
            scene.add(ObjectKey::custom(ViewId(0), Priority(1)), pass);
            tiles.world.record(&[everything()], &mut scene.recorder());
            assert_eq!(try_submit(rig, &mut scene).unwrap().rows_uploaded % 100, 0);
            // SAFETY: waiting for the GPU changes no state.
            unsafe { glow::HasContext::finish(&*rig.gl) };
        };
        (0..100).for_each(|_| run(&mut rig));
        assert_eq!(heap::allocations(|| (0..30).for_each(|_| run(&mut rig))), 0);
    }
}
