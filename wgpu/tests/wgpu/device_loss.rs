//! A device that is lost at each step of a frame.

use std::sync::Mutex;

use command_buffer::{Command, MaterialId, ObjectKey, Priority, ViewId};
use command_buffer_wgpu::*;

use crate::objects::{ALL_FEATURES, CORNERS, Objects, SHARED, Style, open};
use crate::rig::{BACKGROUND, Rig, SPOT, kinds, material};
use crate::world::{Reading, Stage};

/// The device that [`Destroy`] is to destroy, if any.
static DOOMED: Mutex<Option<wgpu::Device>> = Mutex::new(None);

#[derive(Clone, Copy)]
struct Destroy;

impl Command<Context<'_>> for Destroy {
    fn execute(&self, _: &mut Context<'_>) {
        DOOMED.lock().unwrap().take().inspect(lose);
    }
}

/// Polling makes wgpu free all buffers, as it does for a device that has failed.
fn lose(device: &wgpu::Device) {
    device.destroy();
    _ = device.poll(wgpu::PollType::Poll);
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    BeforeEncoder,
    BeforeSubmit,
    InCommand,
    BetweenSubmits,
    BeforeFinish,
    BeforeFlush,
    BeforeParallel,
    BeforeEnd,
}

/// A frame with instances, plain draws, geometry and a world whose rows change.
fn frame(
    rig: &mut Rig,
    stage: &mut Stage,
    shapes: command_buffer::MaterialHandle,
    step: Option<Step>,
) -> Result<FrameStats, FrameError> {
    let device = &rig.objects.gpu.device;
    let at = |now| (step == Some(now)).then(|| lose(device));
    *DOOMED.lock().unwrap() = (step == Some(Step::InCommand)).then(|| device.clone());
    stage.move_some(3);
    let mut buffer = stage.record();
    let plain = rig
        .backend
        .material_handle(material(Style::Plain, 0), Default::default())
        .unwrap();
    for view in [ViewId(0), ViewId(1)] {
        for number in 0..2000 {
            buffer.recorder().draw(
                view,
                plain,
                rig.meshes[number % SHARED],
                0.0,
                [5.0, 0.0, 0.5, 0.1_f32],
            );
        }
        let key = ObjectKey::without_mesh(view, shapes, 0.0);
        buffer.add_slice(key, DrawGeometry::TRIANGLES, &[[0.0_f32; 2]; 300]);
    }
    buffer.add(ObjectKey::custom(ViewId(1), Priority(0)), Destroy);
    let mut stored = crate::rig::Buffer::new();
    for &mesh in &rig.meshes {
        stored.add(
            crate::rig::key(material(Style::Plain, 0)),
            Draw::new(mesh).instances(rig.stored, 0..1),
        );
    }
    let (view, stored) = (rig.view(&mut buffer), rig.view(&mut stored));

    at(Step::BeforeEncoder);
    let mut encoder = device.create_command_encoder(&Default::default());
    let colors = rig.target.cleared(BACKGROUND);
    let mut pass = encoder.begin_render_pass(&rig.target.pass(&colors));
    at(Step::BeforeSubmit);
    rig.backend.submit(&mut pass, view);
    at(Step::BetweenSubmits);
    rig.backend.submit(&mut pass, stored);
    drop(pass);
    at(Step::BeforeFinish);
    let list = encoder.finish();
    at(Step::BeforeFlush);
    rig.backend.flush([list]);
    at(Step::BeforeParallel);
    let lists = rig
        .backend
        .par_encode(&[ParallelPass::new(&rig.target.pass(&colors), view)]);
    at(Step::BeforeEnd);
    rig.backend.end_frame(lists)
}

#[test]
fn a_device_that_is_lost_at_any_step_is_one_error_for_each_frame() {
    use Step::*;
    let steps = [
        BeforeEncoder,
        BeforeSubmit,
        InCommand,
        BetweenSubmits,
        BeforeFinish,
        BeforeFlush,
        BeforeParallel,
        BeforeEnd,
    ];
    for (step, warm_frames) in steps.into_iter().flat_map(|step| [(step, 0), (step, 3)]) {
        let objects = Objects::new(open(ALL_FEATURES), 1);
        let mut rig = Rig::with(&objects);
        let mut stage = Stage::new(&mut rig, Reading::ById, 400, 400);
        let bare = rig.add_pipeline("bare", &[CORNERS], false, |_| ());
        let shapes = rig.add_material(bare, 0);
        for _ in 0..warm_frames {
            frame(&mut rig, &mut stage, shapes, None).unwrap();
            objects.gpu.finish().unwrap();
        }
        assert!(!rig.backend.is_device_lost());
        for later in 0..3 {
            let error =
                frame(&mut rig, &mut stage, shapes, (later == 0).then_some(step)).unwrap_err();
            assert!(
                error.to_string().starts_with("the device is lost"),
                "{step:?}: {error}"
            );
            assert!(rig.backend.is_device_lost());
            // Once the loss is known, no command runs and no memory is asked for.
            assert!(later == 0 || error.stats().draws_recorded == 0);
            assert_eq!(kinds(Err(error)), [ErrorKind::MapFailed], "{step:?}");
        }
    }
}

#[test]
fn a_backend_on_a_device_that_is_lost_already_says_so_even_with_nothing_to_upload() {
    let objects = Objects::new(open(ALL_FEATURES), 1);
    let mut rig = Rig::with(&objects);
    objects.gpu.device.destroy();
    let mut backend = Backend::new(&objects.gpu.device, &objects.gpu.queue);
    assert_eq!(kinds(backend.end_frame([])), [ErrorKind::MapFailed]);

    let mut buffer = crate::rig::Buffer::new();
    buffer.add(
        crate::rig::key(MaterialId(0)),
        DrawInstance::new(rig.meshes[0], SPOT),
    );
    let color_formats = &[Some(crate::gpu::COLOR_FORMAT)];
    let desc = wgpu::RenderBundleEncoderDescriptor {
        color_formats,
        sample_count: 1,
        ..Default::default()
    };
    let (mut bundle, view) = (
        objects.gpu.device.create_render_bundle_encoder(&desc),
        rig.view(&mut buffer),
    );
    rig.backend.submit(&mut bundle, view);
    assert_eq!(kinds(rig.show(&mut buffer)), [ErrorKind::MapFailed]);
}
