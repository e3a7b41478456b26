//! Frames that grow, overlap, or reach the queue in other ways.

use std::panic::{AssertUnwindSafe, catch_unwind};

use command_buffer::Command;
use command_buffer_wgpu::*;

use crate::objects::{SHARED, STORED, Style};
use crate::rig::{self, Buffer, Rig, SPOT, key, kinds, material};

/// A row of tiny shapes, each with another of the first `meshes` than the one before.
pub fn row(rig: &Rig, count: usize, meshes: usize, y: f32) -> Buffer {
    let mut buffer = Buffer::new();
    for number in 0..count {
        let spot = [1.8 * number as f32 / count as f32 - 0.9, y, 0.5, 0.03];
        buffer.add(
            key(material(Style::Plain, 0)),
            DrawInstance::new(rig.meshes[number % meshes], spot),
        );
    }
    buffer
}

#[test]
fn a_frame_that_outgrows_its_memory_is_whole_and_the_next_has_one_upload() {
    for meshes in [1, SHARED] {
        let mut rig = Rig::new();
        let mut rows = [-0.5, 0.0, 0.5].map(|y| row(&rig, 1500, meshes, y));
        rig.show(&mut row(&rig, 1, 1, 0.0)).unwrap();
        let views = rows.each_mut().map(|buffer| rig.view(buffer));
        let [(grown, first), (settled, second)] = [(); 2].map(|()| {
            let stats = rig
                .frame(|backend, pass| views.iter().for_each(|&view| backend.submit(pass, view)));
            (stats.unwrap(), rig.picture())
        });
        assert!(grown.uploads > 1);
        assert_eq!(settled.uploads, 1);
        assert_eq!(
            (grown.draws_issued, grown.batch_ends),
            (settled.draws_issued, settled.batch_ends)
        );
        assert_eq!((first.colors(), first), (2, second));
    }
}

#[test]
fn more_draws_than_one_call_takes_are_all_drawn() {
    let mut rig = Rig::new();
    let mut buffer = row(&rig, 70_000, 2, 5.0);
    let mut last = Buffer::new();
    for buffer in [&mut buffer, &mut last] {
        buffer.add(
            key(material(Style::Plain, 0)),
            DrawInstance::new(rig.meshes[2], SPOT),
        );
    }
    let stats = rig.show(&mut buffer).unwrap();
    assert_eq!(stats.draws_issued, 70_001);
    assert!((2..=3).contains(&stats.draw_calls), "{stats:?}");
    assert_eq!(rig.picture(), rig.picture_of(&mut last));
}

#[test]
fn frames_in_flight_keep_their_own_instances() {
    let mut rig = Rig::new();
    let heights = [-0.6, -0.2, 0.2, 0.6];
    let expected = heights.map(|y| rig.picture_of(&mut row(&rig, 40, SHARED, y)));
    // Nothing waits between these.
    let targets = heights.map(|y| {
        rig.show(&mut row(&rig, 40, SHARED, y)).unwrap();
        let next = crate::gpu::Target::new(&rig.objects.gpu, [rig::SIZE; 2], 1);
        std::mem::replace(&mut rig.target, next)
    });
    for (target, expected) in targets.into_iter().zip(expected) {
        rig.target = target;
        assert_eq!(rig.picture(), expected);
    }
}

#[test]
fn other_code_may_submit_the_lists_and_memory_may_shrink_meanwhile() {
    let mut rig = Rig::new();
    let mut buffer = row(&rig, 40, SHARED, 0.0);
    let expected = rig.picture_of(&mut buffer);
    rig.show(&mut row(&rig, 40, SHARED, 0.5)).unwrap();
    rig.backend.shrink_to_fit();

    let view = rig.view(&mut buffer);
    let list = rig.list(|backend, pass| backend.submit(pass, view));
    rig.backend.shrink_to_fit();
    rig.backend.unregister(rig.meshes[0]).unwrap();
    assert_eq!(rig.backend.end_frame([]).unwrap().draws_recorded, 40);
    rig.objects.gpu.queue.submit([list]);
    assert_eq!(rig.picture(), expected);
}

#[test]
fn a_list_that_comes_out_of_turn_is_an_error_and_reads_no_other_frames_draws() {
    let mut rig = Rig::new();
    // Only with a count in a buffer are the draws turned off. Otherwise wgpu checks each itself.
    let has_count = rig.objects.gpu.adapter.get_info().backend == wgpu::Backend::Vulkan;
    let empty = rig.picture_of(&mut Buffer::new());
    let mut buffer = row(&rig, 40, SHARED, 0.0);
    let full = rig.picture_of(&mut buffer);
    assert_ne!(full, empty);
    let view = rig.view(&mut buffer);
    let mut overdue = None;
    // More frames than one buffer of counts serves.
    for frame in 0..300 {
        let [early, timely, late] =
            [(); 3].map(|()| rig.list(|backend, pass| backend.submit(pass, view)));
        rig.objects.gpu.queue.submit([early]);
        assert!(!has_count || rig.picture() == empty, "before frame {frame}");
        let error = rig.backend.end_frame([timely]).unwrap_err();
        let messages = Vec::from_iter(error.errors().iter().map(Error::to_string));
        assert_eq!(messages.len(), if frame < 2 { 1 } else { 2 });
        assert!(
            messages[0].contains("before its instances")
                && messages[1..].iter().all(|it| it.contains("later frame"))
        );
        assert_eq!(rig.picture(), full, "in frame {frame}");
        if let Some(list) = overdue.replace(late) {
            rig.objects.gpu.queue.submit([list]);
            assert!(!has_count || rig.picture() == empty, "after frame {frame}");
        }
    }
}

#[test]
fn the_count_of_draws_never_decides_whether_an_early_list_works() {
    let mut rig = Rig::new();
    for count in [1, 3, 4, STORED] {
        let mut buffer = Buffer::new();
        for number in 0..count {
            let draw = Draw::new(rig.meshes[number as usize % SHARED])
                .instances(rig.stored, number..number + 1);
            buffer.add(key(material(Style::Plain, 0)), draw);
        }
        let expected = rig.picture_of(&mut buffer);
        let view = rig.view(&mut buffer);
        let [early, late] = [(); 2].map(|()| rig.list(|backend, pass| backend.submit(pass, view)));
        rig.objects.gpu.queue.submit([early]);
        let calls = rig.backend.end_frame([]).unwrap().draw_calls;
        assert_eq!(calls, 2 * if count < 4 { count.into() } else { 1 });
        assert_eq!((rig.picture(), expected.colors()), (expected.clone(), 2));

        // With nothing to upload, a list is as right some frames later.
        (0..3).for_each(|_| _ = rig.show(&mut row(&rig, 40, SHARED, 0.5)).unwrap());
        rig.backend.end_frame([late]).unwrap();
        assert_eq!(rig.picture(), expected);

        let mut instances = row(&rig, count as usize, SHARED, 0.0);
        let view = rig.view(&mut instances);
        let early = rig.list(|backend, pass| backend.submit(pass, view));
        rig.objects.gpu.queue.submit([early]);
        assert_eq!(kinds(rig.backend.end_frame([])), [ErrorKind::InvalidUse]);
    }
}

#[test]
fn a_frame_may_have_several_queue_submits_in_any_order() {
    let mut rig = Rig::new();
    let mut rows = [-0.5, 0.0, 0.5].map(|y| row(&rig, 40, SHARED, y));
    let expected = rows.each_mut().map(|row| rig.picture_of(row));
    let [first, second, third] = rows.each_mut().map(|row| rig.view(row));
    for _ in 0..3 {
        let [first, second] =
            [first, second].map(|view| rig.list(|backend, pass| backend.submit(pass, view)));
        rig.backend.flush([first]);
        assert_eq!(rig.picture(), expected[0]);
        let third = rig.list(|backend, pass| backend.submit(pass, third));
        rig.backend.flush([third]);
        assert_eq!(rig.picture(), expected[2]);
        let stats = rig.backend.end_frame([second]).unwrap();
        assert_eq!(rig.picture(), expected[1]);
        assert_eq!(
            (stats.draws_recorded, stats.draw_calls, stats.uploads),
            (120, 3, 2)
        );
    }
}

#[test]
fn the_frame_after_a_panic_is_clean() {
    #[derive(Clone, Copy)]
    struct Panic;

    impl Command<Context<'_>> for Panic {
        fn execute(&self, _: &mut Context<'_>) {
            panic!("on purpose");
        }
    }

    let mut rig = Rig::new();
    let (mut good, mut bad) = (row(&rig, 40, SHARED, 0.0), row(&rig, 40, SHARED, 0.5));
    let expected = rig.picture_of(&mut good);
    bad.add(rig::before(1), Panic);
    assert!(catch_unwind(AssertUnwindSafe(|| rig.show(&mut bad))).is_err());
    assert_eq!(rig.picture_of(&mut good), expected);
}

#[test]
fn an_empty_mesh_or_buffer_draws_nothing() {
    let mut rig = Rig::new();
    let mut buffer = row(&rig, 40, SHARED, 0.0);
    let expected = rig.picture_of(&mut buffer);
    let shape = &rig.objects.shapes[0];
    let (indices, format) = shape.indices.as_ref().unwrap();
    let [vertices, indices] = [&shape.vertices, indices].map(|whole| whole.slice(whole.size()..));
    let no_instances = rig.backend.register_buffer(vertices).unwrap();
    let plain = key(material(Style::Plain, 0));
    for desc in [
        MeshDesc::new(0..0),
        MeshDesc::indexed(indices, *format, 0..0),
    ] {
        let mesh = rig.backend.register_mesh(desc.vertex_buffer(vertices));
        buffer.add(plain, DrawInstance::new(mesh.unwrap(), SPOT));
    }
    buffer.add(
        plain,
        Draw::new(rig.meshes[0]).instances(no_instances, 0..0),
    );
    assert_eq!(rig.picture_of(&mut buffer), expected);
}
