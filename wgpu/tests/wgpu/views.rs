//! What a view sets: bind groups that are not registered, and viewports.

use command_buffer_wgpu::*;

use crate::objects::{BLOCK_STRIDE, Style};
use crate::rig::{Buffer, Rig, SPOT, key, kinds, material};

#[test]
fn a_views_bind_group_need_not_be_registered_and_a_draws_own_still_wins() {
    let mut rig = Rig::new();
    let (objects, mut buffer) = (rig.objects, Buffer::new());
    let draw = |x: f32| DrawInstance::new(rig.meshes[0], [x, 0.0, 0.5, 0.2]);
    let offset = key(material(Style::Offset, 0));
    buffer.add(offset, draw(-0.7));
    buffer.add(offset, draw(0.0).with(SetBindGroup::new(0, rig.cameras[0])));
    buffer.add(offset, draw(0.5));
    buffer.add(
        offset,
        draw(-0.3).with(SetBindGroup::new(0, rig.cameras[0])),
    );
    let (first, offsets) = (rig.view(&mut buffer), [2 * BLOCK_STRIDE]);
    let first = first.bind_group(2, rig.blocks.at(offsets));
    let registered = first.bind_group(0, rig.cameras[1]);
    let own = first
        .wgpu_bind_group(0, &objects.cameras[1], &[])
        .wgpu_bind_group(2, &objects.blocks, &offsets);
    let [first, registered, own, last_call] =
        [first, registered, own, own.bind_group(0, rig.cameras[0])].map(|view| {
            (
                rig.frame(|backend, pass| backend.submit(pass, view))
                    .unwrap(),
                rig.picture(),
            )
        });
    assert_ne!(first.1, registered.1);
    assert_eq!((own, last_call.1), (registered, first.1));
}

#[test]
fn a_viewport_takes_a_fractional_origin_and_a_depth_range() {
    let mut rig = Rig::new();
    let [mut red, mut green] = [(0, 0.2), (1, 0.8)].map(|(paint, depth)| {
        let mut buffer = Buffer::new();
        buffer.add(
            key(material(Style::Plain, paint)),
            DrawInstance::new(rig.meshes[0], [0.0, 0.0, depth, 0.7_f32]),
        );
        buffer
    });
    let only_green = rig.picture_of(&mut green);
    let (red, green) = (rig.view(&mut red), rig.view(&mut green));
    let mut picture = |views: &[ViewCommands<_>]| {
        rig.frame(|backend, pass| views.iter().for_each(|&view| backend.submit(pass, view)))
            .unwrap();
        rig.picture()
    };
    let whole = [0.0, 0.0, 64.0, 64.0];
    assert_ne!(picture(&[red, green]), only_green);
    assert_eq!(
        picture(&[
            red.viewport_with_depth(whole, 0.5..=1.0),
            green.viewport_with_depth(whole, 0.0..=0.5)
        ]),
        only_green
    );

    let shifted = [0.0, 0.5, 1.0]
        .map(|y| picture(&[green.viewport_with_depth([0.0, y, 64.0, 64.0], 0.0..=1.0)]));
    assert_eq!(shifted[0], only_green);
    assert_eq!(
        shifted[2],
        picture(&[green.viewport(Rect::new(0, 1, 64, 64))])
    );
    // wgpu's GL backend rounds a viewport to whole pixels.
    let rounds = rig.objects.gpu.adapter.get_info().backend == wgpu::Backend::Gl;
    assert_eq!(shifted[1] == shifted[0] || shifted[1] == shifted[2], rounds);
}

#[test]
fn a_viewport_that_wgpu_would_refuse_is_an_error() {
    let mut rig = Rig::new();
    let mut buffer = Buffer::new();
    buffer.add(
        key(material(Style::Plain, 0)),
        DrawInstance::new(rig.meshes[0], SPOT),
    );
    let (view, whole) = (rig.view(&mut buffer), [0.0, 0.0, 64.0, 64.0]);
    for (rect, [near, far], kind) in [
        ([0.0, 0.0, -1.0, 64.0], [0.0, 1.0], ErrorKind::LimitExceeded),
        (
            [f32::NAN, 0.0, 64.0, 64.0],
            [0.0, 1.0],
            ErrorKind::LimitExceeded,
        ),
        (
            [0.0, -1e9, 64.0, 64.0],
            [0.0, 1.0],
            ErrorKind::LimitExceeded,
        ),
        (whole, [0.6, 0.4], ErrorKind::OutOfRange),
        (whole, [0.0, 1.5], ErrorKind::OutOfRange),
        (whole, [f32::NAN, 1.0], ErrorKind::OutOfRange),
    ] {
        let view = view.viewport_with_depth(rect, near..=far);
        assert_eq!(
            kinds(rig.frame(|backend, pass| backend.submit(pass, view))),
            [kind]
        );
    }
}
