//! Mistakes that still draw are counted in each frame, and logged once with their site.

use command_buffer::gl::*;
use command_buffer::{Command, DrawKey, Layer, Priority, ViewId};

use crate::logs;
use crate::rig::*;

/// The warnings of a frame with `command` under key 7, which must leave the target green.
#[track_caller]
fn warnings(rig: &mut Rig, command: impl Command<Backend>) -> Vec<String> {
    let mut frame = rig.frame();
    frame.add(7, command);
    frame.add(
        8,
        rig.flat(Quad::full(GREEN)).with(SetBlend(BlendState::OFF)),
    );
    let mut counts = [0; 3];
    let lines = logs::during(|| {
        for (count, validation) in counts.iter_mut().zip([false, true, true]) {
            rig.set_validation(validation);
            *count = rig.show(&mut frame).warnings as usize;
        }
    });
    let lines: Vec<_> = lines
        .into_iter()
        .filter(|line| line.contains("(in "))
        .collect();
    assert_eq!(counts, [0, lines.len(), lines.len()], "{lines:?}");
    assert!(
        lines.iter().all(|line| line.contains("key 0x7")),
        "{lines:?}"
    );
    assert_eq!(rig.pixels(), [GREEN]);
    lines
}

#[track_caller]
fn assert_warns(rig: &mut Rig, command: impl Command<Backend>, about: &str) {
    let lines = warnings(rig, command);
    assert!(lines.len() == 1 && lines[0].contains(about), "{lines:?}");
}

#[test]
fn state_that_the_target_cannot_follow_warns() {
    let mut rig = Rig::new(1, 1);
    let (draw, plain) = (
        rig.flat(Quad::full(RED)),
        TargetDesc::new(1, 1).color(Format::Rgba8),
    );
    let stencil = draw.with(SetStencil(StencilState::test(Compare::Equal, 1)));
    assert_eq!(warnings(&mut rig, stencil), [""; 0]);
    rig.target = rig
        .create_target(plain.clone().depth(Format::Depth24))
        .unwrap();
    assert_warns(&mut rig, stencil, "no stencil");
    assert_eq!(rig.one(stencil), [RED]);

    let (program, quad) = (rig.flat_program, rig.quad);
    let [default, chosen] = [
        Material::new(program),
        Material::new(program).depth(DepthState::TEST_WRITE),
    ]
    .map(|material| {
        DrawInstance::new(quad, Quad::full(RED))
            .with(UseMaterial::new(rig.create_material(material).unwrap()))
    });
    assert_eq!(warnings(&mut rig, chosen), [""; 0]);
    rig.target = rig.create_target(plain.clone()).unwrap();
    assert_eq!(warnings(&mut rig, default), [""; 0]);
    assert_eq!(
        warnings(&mut rig, chosen.with(SetDepth(DepthState::OFF))),
        [""; 0]
    );
    assert_warns(&mut rig, chosen, "no depth");
    assert_warns(
        &mut rig,
        default.with(SetDepth(DepthState::TEST_WRITE)),
        "no depth",
    );
    assert_eq!(rig.one(chosen), [RED]);

    assert_warns(&mut rig, draw.with(SetAlphaToCoverage(true)), "one sample");
    assert_warns(
        &mut rig,
        draw.with(SetAttachmentColorMask::new(2, ColorMask::NONE)),
        "attachment 2",
    );

    let ids = rig
        .create_target(TargetDesc::new(1, 1).color(Format::R32Uint))
        .unwrap();
    rig.run(BeginPass::new(ids)).unwrap();
    // WebGL refuses the shader's floats for this attachment, unless they are masked.
    let draw = draw.with(SetColorMask(ColorMask([!WEB; 4])));
    rig.run(draw.with(SetBlend(BlendState::ALPHA))).unwrap();
    // Where they are not, those floats are a mistake of their own.
    assert_eq!(rig.end_frame().unwrap().warnings, 1 + u64::from(!WEB));
}

#[test]
fn state_that_reaches_no_draw_warns() {
    let mut rig = Rig::new(1, 1);
    let (nothing, flat) = (SetScissor(Rect::new(0, 0, 0, 0)), rig.flat);
    assert_warns(&mut rig, nothing, "SetScissor");
    assert_warns(&mut rig, UseMaterial::new(flat), "reaches no draw");
    assert_warns(&mut rig, SetConstants(1.0f32), "reaches no draw");
    rig.run(nothing).unwrap();
    assert_eq!(rig.end_frame().unwrap().warnings, 1);

    let draw = DrawInstance::new(rig.quad, Quad::full(GREEN));
    let key = |depth| DrawKey::opaque(ViewId(0), Layer(0), flat, depth);
    let mut frame = DrawBuffer::new();
    frame.add(
        DrawKey::custom(ViewId(0), Layer(0), Priority(0)),
        BeginPass::new(rig.target),
    );
    frame.add_chain(key(1.0), |chain| {
        chain.add(SetCull(Cull::Back));
        chain.add(draw.with(SetWinding(Winding::Clockwise)));
    });
    let count = |rig: &mut Rig, frame: &mut DrawBuffer| {
        frame.sorted().submit(rig);
        rig.end_frame().unwrap().warnings
    };
    assert_eq!(count(&mut rig, &mut frame), 0);
    // After its chain's last draw, before another material, and at the end of the submit.
    frame.add_chain(key(2.0), |chain| {
        chain.add(draw);
        chain.add(nothing);
    });
    frame.add(DrawKey::custom(ViewId(1), Layer(0), Priority(0)), nothing);
    frame.add(DrawKey::opaque(ViewId(1), Layer(0), flat, 1.0), draw);
    frame.add(DrawKey::custom(ViewId(2), Layer(0), Priority(0)), nothing);
    assert_eq!(count(&mut rig, &mut frame), 3);
}

#[test]
fn a_mistake_whose_key_changes_does_not_flood_the_log() {
    let mut rig = Rig::new(1, 1);
    let lines = logs::during(|| {
        for key in 1..100 {
            let mut frame = rig.frame();
            frame.add(key, SetCull(Cull::Back));
            assert_eq!(rig.show(&mut frame).warnings, 1);
        }
    });
    assert_eq!(
        lines.iter().filter(|line| line.contains("no draw")).count(),
        4,
        "{lines:?}"
    );
}
