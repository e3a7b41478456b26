//! Clearing and discarding single attachments, and blits between sRGB and linear.

use command_buffer::gl::*;

use crate::rig::*;
use crate::spy;

#[test]
fn each_attachment_is_cleared_to_its_own_exact_value() {
    let mut rig = Rig::new(1, 1);
    let desc = TargetDesc::new(1, 1)
        .color(Format::Rgba8)
        .color(Format::R32Uint)
        .color(Format::R32Int)
        .color(Format::R8Uint);
    let target = rig.create_target(desc).unwrap();
    let clear = Clear::new()
        .color([300.0, 0.0, 0.0, 1.0])
        .color_of(1, [16_777_217u32; 4])
        .color_of(2, [-16_777_217; 4]);
    rig.run(BeginPass::new(target).clear(clear)).unwrap();
    for wrong in [
        CLEAR.color_of(1, [-1; 4]),
        CLEAR.color_of(3, [256; 4]),
        CLEAR.color_of(4, [0; 4]),
        CLEAR.color_of(99, [0; 4]),
    ] {
        assert_fails(rig.run(wrong), ErrorKind::OutOfRange);
    }
    assert_eq!(rig.screenshot(target).unwrap(), RED);
    let integers = [1, 2, 3].map(|index| rig.read_pixels::<i32>(target.color(index)).unwrap()[0]);
    assert_eq!(integers, [16_777_217, -16_777_217, 255]);
}

#[test]
#[cfg_attr(target_os = "macos", ignore = "macOS has no discarding")]
fn a_pass_discards_when_it_ends_and_after_its_resolve() {
    use glow::{COLOR_ATTACHMENT0, DEPTH_ATTACHMENT, STENCIL_ATTACHMENT};
    let mut rig = Rig::new(1, 1);
    let desc = TargetDesc::new(1, 1)
        .color(Format::Rgba8)
        .depth(Format::Depth24)
        .samples(4);
    let smooth = rig.create_target(desc).unwrap();
    let everything = Discard::new().colors().depth().stencil();
    let mut frame = Frame::new();
    frame.add(0, BeginPass::new(smooth).clear(CLEAR).discard(everything));
    frame.add(1, rig.flat(Quad::full(GREEN)));
    frame.add(2, Blit::new(smooth, rig.target));
    frame.add(
        3,
        BeginPass::new(rig.target).discard(Discard::new().stencil()),
    );
    frame.add(4, Discard::new().depth());
    rig.show(&mut frame);
    rig.end_frame().unwrap();
    // The spy paints what is discarded, as a tiled GPU may.
    assert_eq!(rig.pixels(), [GREEN]);
    assert_eq!(
        spy::with(|spy| spy.discarded.clone()),
        [
            &[COLOR_ATTACHMENT0, DEPTH_ATTACHMENT][..],
            &[DEPTH_ATTACHMENT],
            &[STENCIL_ATTACHMENT]
        ]
    );
    rig.backend.run(Blit::new(smooth, rig.target)).unwrap();
    // A browser puts zeros there.
    let discarded = if WEB { [0; 4] } else { [255, 0, 255, 255] };
    assert_eq!(rig.pixels(), [discarded]);

    let pass = BeginPass::new(smooth);
    assert_fails(
        rig.run(pass.discard(Discard::new().color(1))),
        ErrorKind::OutOfRange,
    );
    rig.run(pass.discard(everything)).unwrap();
    rig.delete(smooth).unwrap();
    rig.end_frame().unwrap();
}

#[test]
fn a_blit_that_depends_on_an_old_driver_s_srgb_rules_warns() {
    let mut rig = Rig::new(1, 1);
    let (sure, plain) = (rig.capabilities().srgb_blits, rig.target);
    let before_4_4 = matches!(rig.capabilities().api, Api::Gl(3, _) | Api::Gl(4, ..4));
    assert_eq!(sure, !before_4_4);
    let [first, second] = [(); 2].map(|()| {
        rig.create_target(TargetDesc::new(1, 1).color(Format::Srgb8Alpha8))
            .unwrap()
    });
    rig.run(BeginPass::new(first).clear(Clear::new().color([0.5; 4])))
        .unwrap();
    rig.run(Blit::new(first, second)).unwrap();
    if !sure {
        // SAFETY: only asks.
        assert!(!unsafe { glow::HasContext::is_enabled(&*rig.gl, glow::FRAMEBUFFER_SRGB) });
    }
    assert_near(rig.read_pixels(second).unwrap()[0], [188, 188, 188, 128]);
    assert_eq!(rig.end_frame().unwrap().warnings, 0);
    rig.run(Blit::new(second, plain)).unwrap();
    assert_near(rig.pixels()[0], [128; 4]);
    assert_eq!(rig.end_frame().unwrap().warnings, u64::from(!sure));
}
