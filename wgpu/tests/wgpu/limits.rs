//! Devices with low limits and few features, and how much memory a frame keeps.

use command_buffer_wgpu::*;
use wgpu::{BufferUsages, Features, Limits, VertexStepMode, vertex_attr_array};

use crate::objects::{
    ALL_FEATURES, CORNERS, Layout, Objects, SHARED, Style, layout, open, open_with_limits,
};
use crate::random_frames::Case;
use crate::rig::{Buffer, Rig, SPOT, key, kinds, material};
use crate::world::{Reading, Stage};

const WIDE_SPOTS: Layout = layout(
    256,
    VertexStepMode::Instance,
    &vertex_attr_array![1 => Float32x4],
);
/// The rig's target is read back through a buffer of this size.
const LEAST_BUFFER: u64 = 16 << 10;

fn with_buffers_of(bytes: u64, features: Features, limits: Option<Limits>) -> Objects {
    let limit = |own: Limits| {
        let limits = limits.unwrap_or(own.clone());
        Limits {
            max_buffer_size: bytes,
            max_storage_buffer_binding_size: limits.max_storage_buffer_binding_size.min(bytes),
            max_uniform_buffer_binding_size: limits.max_uniform_buffer_binding_size.min(bytes),
            max_immediate_size: own.max_immediate_size,
            ..limits
        }
    };
    Objects::new(open_with_limits(features, limit), 1)
}

/// Each frame is submitted so often that its uploads take several buffers.
fn check_random_frames(objects: &Objects, seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let mut case = Case::new(objects, seed, false);
        let expected = case.expected();
        let view = case.rig.view(&mut case.buffer).scissor(crate::rig::WHOLE);
        for _ in 0..2 {
            let lists = [(); 4].map(|()| case.rig.list(|backend, pass| backend.submit(pass, view)));
            let errors = case
                .rig
                .backend
                .end_frame(lists)
                .err()
                .map_or(0, |error| error.stats().errors);
            assert_eq!(case.rig.picture(), expected, "seed {seed}");
            let once = case.rig.frame(|backend, pass| backend.submit(pass, view));
            assert_eq!(
                errors,
                4 * once.err().map_or(0, |error| error.stats().errors)
            );
        }
        let outcome = case.rig.show(&mut case.buffer);
        case.check(outcome);
    }
}

#[test]
fn random_frames_are_right_under_low_limits_with_each_feature_off() {
    for (seed, missing) in (100..)
        .step_by(2)
        .zip(ALL_FEATURES.iter().chain([Features::empty()]))
    {
        let limits = Some(Limits::downlevel_webgl2_defaults());
        check_random_frames(
            &with_buffers_of(LEAST_BUFFER, ALL_FEATURES - missing, limits),
            seed..seed + 2,
        );
    }
}

/// `scripts/test-wgpu` also runs this on GLES 3.0, which has no base vertex and no indirect draws.
#[test]
fn random_frames_are_right_as_on_webgl2() {
    let limits = Some(Limits::downlevel_webgl2_defaults());
    let objects = with_buffers_of(LEAST_BUFFER + 4, Features::empty(), limits);
    if let Ok(version) = std::env::var("MESA_GLES_VERSION_OVERRIDE") {
        let driver = objects.gpu.adapter.get_info().driver_info;
        assert!(
            driver.starts_with(&format!("OpenGL ES {version}")),
            "{driver}"
        );
    }
    check_random_frames(&objects, 200..206);
}

fn wide_instances(rig: &mut Rig, count: usize) -> Buffer {
    let pipeline = rig.add_pipeline("plain", &[CORNERS, WIDE_SPOTS], false, |_| ());
    let (wide, mut buffer) = (rig.add_material(pipeline, 0).id(), Buffer::new());
    for number in 0..count {
        let [x, y] = [number % 71, number / 71].map(|place| place as f32 / 40.0 - 0.9);
        buffer.add(
            key(wide),
            DrawInstance::new(rig.meshes[number % SHARED], [[x, y, 0.5, 0.01]; 16]),
        );
    }
    buffer
}

#[test]
fn instances_beyond_the_largest_buffer_all_draw_in_a_pass_and_in_a_bundle() {
    let mut roomy = Rig::new();
    let mut buffer = wide_instances(&mut roomy, 5000);
    let expected = roomy.picture_of(&mut buffer);
    assert_eq!(expected.colors(), 2);
    for bytes in [1 << 20, LEAST_BUFFER] {
        let objects = with_buffers_of(bytes, ALL_FEATURES, None);
        let mut rig = Rig::with(&objects);
        let mut buffer = wide_instances(&mut rig, 5000);
        (0..3).for_each(|_| assert_eq!(rig.picture_of(&mut buffer), expected));
        let bundle = rig.bundle(rig.view(&mut buffer));
        rig.frame(|_, pass| pass.execute_bundles([&bundle]))
            .unwrap();
        assert_eq!(rig.picture(), expected);
    }
}

#[test]
fn geometry_takes_several_buffers_and_one_command_that_fits_none_is_an_error() {
    let objects = with_buffers_of(LEAST_BUFFER, ALL_FEATURES, None);
    let pictures = [Objects::shared(), &objects].map(|objects| {
        let mut rig = Rig::with(objects);
        let bare = rig.add_pipeline("bare", &[CORNERS], false, |_| ());
        let (paint, mut buffer) = (rig.add_material(bare, 0).id(), Buffer::new());
        for number in 0..3000 {
            let [x, y] = [number % 55, number / 55].map(|place| place as f32 / 28.0 - 1.0);
            let corners = [[x, y], [x + 0.02, y], [x + 0.02, y + 0.02], [x, y + 0.02]];
            buffer.add_slice(key(paint), DrawGeometry::TRIANGLE_FAN, &corners);
        }
        buffer.add_slice(key(paint), DrawGeometry::TRIANGLES, &[[0.0_f32; 2]; 3000]);
        buffer.add_slice(
            key(paint),
            DrawGeometry::TRIANGLES,
            &[[0.0_f32, 0.0], [1.0, 0.0], [1.0, 1.0]],
        );
        (kinds(rig.show(&mut buffer)), rig.picture())
    });
    let [(no_errors, expected), (errors, picture)] = pictures;
    assert_eq!(
        (no_errors, errors),
        (vec![], vec![ErrorKind::LimitExceeded])
    );
    assert_eq!((picture, expected.colors()), (expected.clone(), 2));
}

#[test]
fn a_world_draws_with_small_buffers_and_no_compute_shaders() {
    let no_compute = Limits {
        max_compute_invocations_per_workgroup: 0,
        ..Limits::downlevel_defaults()
    };
    for limits in [None, Some(no_compute)] {
        let objects = with_buffers_of(LEAST_BUFFER, ALL_FEATURES, limits);
        let mut rig = Rig::with(&objects);
        let mut stage = Stage::new(&mut rig, Reading::ById, 800, 800);
        for every in [1, 2, 9] {
            stage.move_some(every);
            stage.check(&mut rig);
        }
    }
}

// Only Vulkan and Direct3D 12 report their allocations.
#[test]
fn one_instance_among_many_plain_draws_keeps_kilobytes() {
    let objects = Objects::new(open(ALL_FEATURES), 1);
    let mut rig = Rig::with(&objects);
    let mut buffer = wide_instances(&mut rig, 1);
    let plain = rig
        .backend
        .create_material(rig.material(Style::Plain, 0))
        .unwrap();
    // They have no instances, which spares the rasteriser, and they cannot merge.
    for number in 0..200_000 {
        buffer.add(
            key(plain),
            Draw::new(rig.meshes[number % 2]).instances(rig.stored, 0..0),
        );
    }
    let our_bytes = || {
        objects.gpu.finish().unwrap();
        let allocations = objects
            .gpu
            .device
            .generate_allocator_report()?
            .allocations
            .into_iter();
        Some(
            allocations
                .filter(|it| it.name.starts_with("command-buffer"))
                .map(|it| it.size)
                .sum::<u64>(),
        )
    };
    for _ in 0..3 {
        assert_eq!(rig.show(&mut buffer).unwrap().bytes_streamed, 256);
    }
    match our_bytes() {
        Some(bytes) => assert!((1..100_000).contains(&bytes), "{bytes}"),
        None => assert_ne!(
            objects.gpu.adapter.get_info().backend,
            wgpu::Backend::Vulkan
        ),
    }
}

/// Whether wgpu objects to a frame.
fn is_refused(rig: &mut Rig, buffer: &mut Buffer) -> bool {
    let scope = rig
        .objects
        .gpu
        .device
        .push_error_scope(wgpu::ErrorFilter::Validation);
    rig.show(buffer).unwrap();
    pollster::block_on(scope.pop()).is_some()
}

#[test]
fn a_stride_that_is_registered_too_short_gets_wgpus_error_for_any_count_of_draws() {
    let mut rig = Rig::new();
    let short = [
        CORNERS,
        layout(
            4,
            VertexStepMode::Instance,
            &vertex_attr_array![1 => Float32],
        ),
    ];
    let desc = PipelineDesc::new(&rig.objects.pipelines[Style::Plain as usize], &short);
    let pipeline = rig
        .backend
        .register_pipeline(desc.bind_groups(0..2))
        .unwrap();
    let wrong = rig.add_material(pipeline, 0).id();
    let floats = rig.objects.gpu.buffer(BufferUsages::VERTEX, &[0.5_f32; 8]);
    let floats = rig.backend.register_buffer(floats.slice(..)).unwrap();
    for count in [3, 8] {
        let [mut plain, mut automatic, mut right] = [(); 3].map(|()| Buffer::new());
        for number in 0..count {
            let mesh = rig.meshes[number as usize % SHARED];
            plain.add(
                key(wrong),
                Draw::new(mesh).instances(floats, count - number - 1..count - number),
            );
            automatic.add(key(wrong), DrawInstance::new(mesh, 0.5_f32));
            right.add(
                key(material(Style::Plain, 0)),
                DrawInstance::new(mesh, SPOT),
            );
        }
        let refusals =
            [plain, automatic, right].map(|mut buffer| is_refused(&mut rig, &mut buffer));
        assert_eq!(refusals, [true, true, false], "{count} draws");
    }
}
