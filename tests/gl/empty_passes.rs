//! Work that has no pixels or no work groups is not held to what real work would need.

use command_buffer::gl::*;

use crate::rig::*;

/// A target on each of five levels, as for bloom.
fn chain(rig: &mut Rig, side: u32) -> (Texture, Vec<Target>) {
    let texture = rig
        .create_texture(TextureDesc::new(Format::Rgba8, side, side).mipmaps())
        .unwrap();
    let on_level =
        |level| TargetDesc::new(side >> level, side >> level).color(texture.level(level));
    (
        texture,
        (0..5)
            .map(|level| rig.create_target(on_level(level)).unwrap())
            .collect(),
    )
}

/// Fills the first level, and copies each to the next.
fn draw_chain(rig: &mut Rig, texture: Texture, targets: &[Target]) -> FrameStats {
    let (textured, mut frame) = (rig.material(TEXTURED, |it| it), Frame::new());
    for (level, &target) in (0..).zip(targets) {
        frame.add(level, BeginPass::new(target).clear(CLEAR));
        let Some(above) = level.checked_sub(1) else {
            frame.add(level, rig.flat(Quad::full(GREEN)));
            continue;
        };
        let sampler = rig
            .create_sampler(SamplerDesc::NEAREST.levels(above..=above))
            .unwrap();
        frame.add(
            level,
            rig.draw(textured, Quad::full(WHITE))
                .with(BindTexture::new(0, texture, sampler)),
        );
    }
    frame.add(5, Blit::new(targets[4], rig.target));
    rig.show(&mut frame)
}

#[test]
fn a_target_whose_level_is_gone_draws_nothing_until_it_is_back() {
    Rig::each(1, 1, |rig| {
        let (texture, targets) = chain(rig, 64);
        // At 4, the last pass also reads a level that is gone.
        for (side, drawn) in [(8, 4), (4, 3), (64, 5)] {
            for (level, &target) in targets.iter().enumerate() {
                rig.resize_target(target, side >> level, side >> level)
                    .unwrap();
            }
            assert_eq!(
                draw_chain(rig, texture, &targets).draws_issued,
                drawn,
                "at {side}"
            );
            assert_eq!(
                rig.read_pixels::<Pixel>(targets[drawn as usize - 1])
                    .unwrap()[0],
                GREEN,
                "at {side}"
            );
            assert_eq!(
                rig.read_pixels::<Pixel>(targets[4]).unwrap().is_empty(),
                drawn < 5
            );
        }
    });
}

#[test]
fn an_empty_target_can_be_made_on_a_level_that_is_not_there_yet() {
    Rig::each(1, 1, |rig| {
        let (texture, targets) = chain(rig, 8);
        assert_eq!(draw_chain(rig, texture, &targets).draws_issued, 4);
        for (level, &target) in targets.iter().enumerate() {
            rig.resize_target(target, 16 >> level, 16 >> level).unwrap();
        }
        draw_chain(rig, texture, &targets);
        assert_eq!(rig.pixels(), [GREEN]);
    });
}

#[test]
fn an_empty_pass_needs_a_program_and_no_data() {
    let mut rig = Rig::new(0, 0);
    let (tinted, none) = (
        rig.material(TINTED, |it| it),
        rig.create_buffer::<f32>(&[], Usage::Static),
    );
    let draw = rig
        .draw(tinted, Quad::full(RED))
        .with(BindUniforms::new(0, none.unwrap()));
    assert_eq!(rig.one(draw), [BLACK; 0]);
    assert_fails(rig.try_one(Draw::new(rig.quad)), ErrorKind::MissingMaterial);
    let target = rig.target;
    rig.resize_target(target, 1, 1).unwrap();
    assert_fails(rig.try_one(draw), ErrorKind::LayoutMismatch);
}

#[test]
#[cfg(not(target_family = "wasm"))]
fn a_dispatch_of_no_groups_needs_no_data() {
    use crate::compute::{each_driver, kernel};
    each_driver(1, 1, |rig| {
        let source = "layout(std430) buffer Data { uint data[4]; }; void main() { data[ID] = 1u; }";
        let program = rig.create_program(kernel(source)).unwrap();
        let none = BindStorage::new(0, rig.create_buffer::<u32>(&[], Usage::Static).unwrap());
        rig.run(Dispatch::new(program, [0, 1, 1]).with(none))
            .unwrap();
        assert_fails(
            rig.run(Dispatch::new(program, [1; 3]).with(none)),
            ErrorKind::LayoutMismatch,
        );
    });
}
