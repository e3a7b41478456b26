//! Where a draw's state comes from, how long it lasts, and that none is sent twice.

use command_buffer::gl::*;
use command_buffer::{DrawKey, Layer, PassId, Priority, ViewId};

use crate::rig::*;
use crate::spy;

fn keyed(rig: &Rig) -> DrawBuffer {
    let mut frame = DrawBuffer::new();
    frame.add(
        DrawKey::custom(ViewId(0), Layer(0), Priority(0)),
        BeginPass::new(rig.target).clear(CLEAR),
    );
    frame
}

fn show(rig: &mut Rig, frame: &mut DrawBuffer) -> Vec<Pixel> {
    frame.sort();
    frame.submit(rig);
    rig.end_frame().unwrap();
    rig.pixels()
}

#[test]
fn state_ends_with_its_chain_or_its_draw() {
    let mut rig = Rig::new(4, 1);
    let key = |depth| DrawKey::opaque(ViewId(0), Layer(0), rig.flat, depth);
    let column = |index| DrawInstance::new(rig.quad, Quad::column(index, 4, WHITE));
    let only = |channel| SetColorMask(ColorMask(std::array::from_fn(|index| index == channel)));
    let mut frame = keyed(&rig);
    frame.add_chain(key(1.0), |chain| {
        chain.add(only(0));
        chain.add(column(0));
        chain.add(column(1).with(only(1)));
        chain.add(column(2));
        chain.add(SetScissor(Rect::new(0, 0, 0, 0)));
    });
    frame.add(key(2.0), only(2));
    frame.add(key(3.0), column(3));
    assert_eq!(show(&mut rig, &mut frame), [RED, GREEN, RED, WHITE]);
}

#[test]
fn commands_bind_over_materials_and_materials_over_passes() {
    let mut rig = Rig::new(4, 1);
    let ([red, green, blue], nearest) = (
        [RED, GREEN, BLUE].map(|color| rig.texel(color)),
        rig.nearest,
    );
    let own = rig.material(TEXTURED, |material| material.texture(0, green, nearest));
    let bare = rig.material(TEXTURED, |material| material);
    let key = |material| DrawKey::opaque(ViewId(0), Layer(0), material, 1.0);
    let column = |index| DrawInstance::new(rig.quad, Quad::column(index, 4, WHITE));
    let mut frame = keyed(&rig);
    frame.add(
        DrawKey::custom(ViewId(0), Layer(0), Priority(1)),
        BeginPass::new(rig.target).texture(0, red, nearest),
    );
    frame.add(key(own), column(0).with(BindTexture::new(0, blue, nearest)));
    frame.add(key(own), column(1).with(UseMaterial::new(bare)));
    frame.add(key(own), column(2));
    frame.add(key(bare), column(3));
    assert_eq!(show(&mut rig, &mut frame), [BLUE, RED, GREEN, RED]);
}

#[test]
fn passes_follow_each_other_or_wait_for_their_key() {
    let mut rig = Rig::new(2, 1);
    let program = rig.flat_program;
    let only = |channel| {
        Material::new(program)
            .depth(DepthState::OFF)
            .color_mask(ColorMask(std::array::from_fn(|index| index == channel)))
    };
    let material = rig
        .create_material(only(0).followed_by(only(1)).with_pass(only(2)))
        .unwrap();
    let key = DrawKey::opaque(ViewId(0), Layer(0), material, 1.0);
    let mut frame = keyed(&rig);
    frame.add(key, DrawInstance::new(rig.quad, Quad::column(0, 2, WHITE)));
    frame.add(
        key.with_pass(PassId(2)),
        DrawInstance::new(rig.quad, Quad::column(1, 2, WHITE)),
    );
    assert_eq!(show(&mut rig, &mut frame), [[255, 255, 0, 255], BLUE]);

    let draw = DrawInstance::new(rig.quad, Quad::full(WHITE));
    assert_eq!(
        rig.one(draw.with(UseMaterial::new(material).pass(PassId(1)))),
        [GREEN; 2]
    );
    assert_fails(
        rig.try_one(draw.with(UseMaterial::new(material))),
        ErrorKind::InvalidUse,
    );
}

#[test]
fn a_pass_lasts_through_submits_until_the_frame_ends() {
    let mut rig = Rig::new(3, 1);
    let mut frame = rig.frame();
    for (index, color) in [RED, GREEN, BLUE].into_iter().enumerate() {
        frame.add(1 + index as u32, rig.flat(Quad::column(index, 3, color)));
    }
    frame.sort();
    for keys in [0..2, 2..3, 3..4] {
        frame.submit_range(keys, &mut rig);
    }
    rig.end_frame().unwrap();
    assert_eq!(rig.pixels(), [RED, GREEN, BLUE]);
    let late = rig.flat(Quad::full(WHITE));
    assert_fails(rig.run(late), ErrorKind::MissingPass);
}

#[test]
fn a_clear_ignores_the_masks_and_scissor_that_the_last_draw_left() {
    let mut rig = Rig::new(4, 4);
    let fill = rig.material("", |material| {
        material
            .depth(DepthState::TEST_WRITE)
            .stencil(StencilState::write(7))
    });
    let masked = rig.material("", |material| {
        material
            .depth(DepthState::TEST)
            .color_mask(ColorMask::NONE)
            .stencil(StencilState::write(1).masks(!0, 0))
    });
    let probe = rig.material("", |material| {
        material
            .depth(DepthState::TEST)
            .stencil(StencilState::test(Compare::Equal, 0))
    });
    let masked = rig.draw(masked, Quad::full(BLUE).at_depth(0.0));
    let mut frame = rig.frame();
    frame.add(1, rig.draw(fill, Quad::full(RED).at_depth(0.1)));
    frame.add(2, masked.with(SetScissor(Rect::new(0, 0, 1, 1))));
    rig.show(&mut frame);
    assert_eq!(rig.pixels(), [RED; 16]);

    let mut next = rig.frame();
    next.add(1, masked);
    next.add(2, rig.draw(probe, Quad::column(0, 2, GREEN).at_depth(0.9)));
    rig.show(&mut next);
    assert_eq!(rig.pixels(), [[GREEN, GREEN, BLACK, BLACK]; 4].concat());
}

#[test]
fn depth_bias_and_two_sided_stencil_work() {
    let mut rig = Rig::new(2, 1);
    let [solid, decal] = [DepthState::TEST_WRITE, DepthState::TEST.bias(0.0, -4.0)]
        .map(|depth| rig.material("", |material| material.depth(depth)));
    let keep = StencilOp::Keep;
    let count = StencilState::OFF
        .ops(keep, keep, StencilOp::Increment)
        .back_ops(keep, keep, StencilOp::DecrementWrap);
    let mut frame = rig.frame();
    frame.add(1, rig.draw(solid, Quad::full(RED)).with(SetStencil(count)));
    frame.add(2, rig.draw(solid, Quad::full(WHITE)));
    frame.add(
        3,
        rig.flat(Quad::column(1, 2, RED))
            .with(SetStencil(count))
            .with(SetWinding(Winding::Clockwise)),
    );
    frame.add(
        4,
        rig.draw(decal, Quad::full(GREEN))
            .with(SetStencil(StencilState::test(Compare::Equal, 1))),
    );
    rig.show(&mut frame);
    assert_eq!(rig.pixels(), [GREEN, RED]);
}

#[test]
fn state_that_is_set_is_never_sent_again() {
    let mut rig = Rig::new(4, 4);
    let (texture, nearest) = (rig.texel(GREEN), rig.nearest);
    let program = rig.program(&format!("{CONSTANTS}\n{TEXTURED}"));
    let base = Material::new(program)
        .texture(0, texture, nearest)
        .cull(Cull::Back)
        .stencil(StencilState::write(1))
        .depth(DepthState::OFF);
    let [a, b, blended] = [base.clone(), base.clone(), base.blend(BlendState::ALPHA)]
        .map(|material| rig.create_material(material).unwrap());
    let quad = rig.quad;
    let draw = |material, color| {
        Draw::new(quad)
            .with(UseMaterial::new(material))
            .with(SetConstants(Quad::full(color)))
    };
    let mut frame = Frame::new();
    frame.add(0, BeginPass::new(rig.target));
    (0..100).for_each(|index| frame.add(1, draw([a, b][index % 2], WHITE)));
    rig.show(&mut frame);
    rig.set_validation(false);

    let mut stats = FrameStats::default();
    let calls = spy::calls(|| stats = rig.show(&mut frame));
    let draws = if rig.capabilities().multi_draw {
        1
    } else {
        100
    };
    assert_eq!(
        (calls.draws(), calls.of("gl") - calls.of("glGet")),
        (draws, draws),
        "{calls:?}"
    );
    assert!(
        stats.state_calls == 0 && stats.state_calls_skipped > 100,
        "{stats:?}"
    );

    frame.add(2, draw(blended, GREEN));
    let calls = spy::calls(|| stats = rig.show(&mut frame));
    let sent =
        ["glEnable", "glBlendFunc", "glBlendEquation", "glUniform4fv"].map(|name| calls.of(name));
    assert_eq!(
        (
            sent,
            calls.of("gl") - calls.of("glGet") - calls.draws(),
            stats.state_calls
        ),
        ([1; 4], 4, 4),
        "{calls:?}"
    );
    assert_eq!(rig.pixels(), [GREEN; 16]);
}
