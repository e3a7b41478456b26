//! Views and ranges on several threads. `random_frames` has the plain case of ranges.

use command_buffer::{Layer, MeshKey, ViewId};
use command_buffer_wgpu::*;
use wgpu::{Features, StoreOp};

use crate::gpu::{COLOR_FORMAT, Target};
use crate::objects::{Objects, Style, open};
use crate::random_frames::Case;
use crate::rig::{self, BACKGROUND, Buffer, Picture, Rig, SIZE, SPOT, WHOLE};

/// Two views that draw other meshes in other paints.
fn two_views(rig: &Rig) -> Buffer {
    let mut buffer = Buffer::new();
    for number in 0..40 {
        let (view, mesh) = (number % 2, rig.meshes[number % 7]);
        let material = rig::material(Style::Blended, view);
        let key = MeshKey::opaque(ViewId(view as u32), Layer(0), material, mesh.id(), 0.0);
        buffer.add(
            key,
            DrawInstance::new(mesh, [number as f32 / 25.0 - 0.8, 0.0, 0.5, 0.2]),
        );
    }
    buffer
}

#[test]
fn views_on_threads_draw_what_they_draw_in_turn() {
    let mut rig = Rig::new();
    let (gpu, mut buffer) = (&rig.objects.gpu, two_views(&rig));
    let frame = buffer.sorted();
    let views = [0, 1].map(|view| {
        let commands = frame.range(MeshKey::view_range(ViewId(view)));
        ViewCommands::new(commands).bind_group(0, rig.cameras[view as usize])
    });
    let expected = views.map(|view| {
        rig.frame(|backend, pass| backend.submit(pass, view))
            .unwrap();
        rig.picture()
    });
    assert_ne!(expected[0], expected[1]);

    for on_rayon in [true, false] {
        let targets = [(); 2].map(|()| Target::new(gpu, [SIZE; 2], 1));
        let colors = targets.each_ref().map(|target| target.cleared(BACKGROUND));
        let passes = [0, 1].map(|view| targets[view].pass(&colors[view]));
        let lists = match on_rayon {
            true => (rig.backend)
                .par_encode(&[0, 1].map(|view| ParallelPass::new(&passes[view], views[view]))),
            false => std::thread::scope(|scope| {
                let shares = rig.backend.encoders(2).zip(passes.iter().zip(views));
                let threads = shares.map(|(mut encoder, (pass, view))| {
                    scope.spawn(move || {
                        let mut list = gpu.device.create_command_encoder(&Default::default());
                        encoder.submit(&mut list.begin_render_pass(pass), view);
                        list.finish()
                    })
                });
                let threads: Vec<_> = threads.collect();
                threads
                    .into_iter()
                    .map(|thread| thread.join().unwrap())
                    .collect()
            }),
        };
        let stats = rig.backend.end_frame(lists).unwrap();
        assert_eq!((stats.draws_recorded, stats.uploads), (40, 2));
        assert_eq!(
            targets.map(|target| Picture(gpu.read(&target.color).unwrap())),
            expected
        );
    }
}

#[test]
fn a_split_pass_resolves_and_is_timed_once() {
    let features = Backend::FEATURES | Features::IMMEDIATES | Features::TIMESTAMP_QUERY;
    let objects = Objects::new(open(features), 4);
    let gpu = &objects.gpu;
    let mut case = Case::new(&objects, 3, false);
    let queries = gpu
        .device
        .features()
        .contains(Features::TIMESTAMP_QUERY)
        .then(|| {
            let (label, ty) = (None, wgpu::QueryType::Timestamp);
            gpu.device.create_query_set(&wgpu::QuerySetDescriptor {
                label,
                ty,
                count: 2,
            })
        });
    let pictures = [1, 4].map(|ranges| {
        let resolved = gpu.texture([SIZE; 2], COLOR_FORMAT, 1);
        let view = case.rig.view(&mut case.buffer).scissor(WHOLE);
        let mut colors = case.rig.target.cleared(BACKGROUND);
        let color = colors[0].as_mut().unwrap();
        (color.resolve_target, color.ops.store) = (Some(&resolved), StoreOp::Discard);
        let mut pass = case.rig.target.pass(&colors);
        pass.timestamp_writes = queries
            .as_ref()
            .map(|query_set| wgpu::RenderPassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(0),
                end_of_pass_write_index: Some(1),
            });
        let lists = case
            .rig
            .backend
            .par_encode(&[ParallelPass::new(&pass, view).split(ranges)]);
        assert_eq!(lists.len(), ranges);
        // It has faulty draws.
        case.rig.backend.end_frame(lists).unwrap_err();
        Picture(gpu.read(&resolved).unwrap())
    });
    assert!(pictures[0].colors() > 20, "{pictures:?}");
    assert_eq!(pictures[0], pictures[1]);
}

#[test]
fn a_pass_has_no_more_ranges_than_commands_and_at_least_one() {
    let mut rig = Rig::new();
    let mut buffer = Buffer::new();
    let empty = rig.picture_of(&mut buffer);
    for (commands, ranges, lists) in [(2, 100, 2), (2, 0, 1), (0, 4, 1)] {
        buffer.clear();
        for _ in 0..commands {
            buffer.add(
                rig::key(rig::material(Style::Plain, 0)),
                DrawInstance::new(rig.meshes[0], SPOT),
            );
        }
        let colors = rig.target.cleared(BACKGROUND);
        let pass = ParallelPass::new(&rig.target.pass(&colors), rig.view(&mut buffer));
        let encoded = rig.backend.par_encode(&[pass.split(ranges)]);
        assert_eq!(encoded.len(), lists);
        rig.backend.end_frame(encoded).unwrap();
        assert_eq!(rig.picture() == empty, commands == 0);
    }
}

#[test]
fn a_pass_with_a_transient_attachment_stays_whole() {
    let mut rig = Rig::new();
    let mut buffer = two_views(&rig);
    let expected = rig.picture_of(&mut buffer);
    let depth = rig.target.depth.texture();
    let transient = rig
        .objects
        .gpu
        .device
        .create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: depth.size(),
            mip_level_count: 1,
            sample_count: 1,
            dimension: depth.dimension(),
            format: depth.format(),
            usage: depth.usage() | wgpu::TextureUsages::TRANSIENT_ATTACHMENT,
            view_formats: &[],
            texture_binding_view_dimension: None,
        });
    rig.target.depth = transient.create_view(&Default::default());
    let colors = rig.target.cleared(BACKGROUND);
    let pass = ParallelPass::new(&rig.target.pass(&colors), rig.view(&mut buffer));
    let lists = rig.backend.par_encode(&[pass.split(3)]);
    assert_eq!(lists.len(), 1);
    rig.backend.end_frame(lists).unwrap();
    assert_eq!(rig.picture(), expected);
}
