//! Targets, the window, blits and reading back.

use command_buffer::gl::*;

use crate::rig::*;
use crate::{heap, spy};

fn paint(rig: &mut Rig, target: Target, quad: Quad) {
    let mut frame = Frame::new();
    frame.add(0, BeginPass::new(target).clear(CLEAR));
    frame.add(1, rig.flat(quad));
    rig.show(&mut frame);
}

#[test]
fn each_colour_attachment_gets_its_output_and_its_clear() {
    let mut rig = Rig::new(2, 1);
    let target = rig
        .create_target(
            TargetDesc::new(2, 1)
                .color(Format::Rgba8)
                .color(Format::Rgba16F),
        )
        .unwrap();
    let mut frame = Frame::new();
    frame.add(0, BeginPass::new(target).clear(CLEAR));
    frame.add(1, Clear::new().color([9.0; 4]).attachment(1));
    frame.add(2, rig.flat(Quad::column(0, 2, RED)));
    rig.show(&mut frame);
    assert_eq!(rig.read_pixels::<Pixel>(target).unwrap(), [RED, BLACK]);
    assert_eq!(
        rig.read_pixels::<[f32; 4]>(target.color(1)).unwrap(),
        [[0.0, 0.0, 4.0, 4.0], [9.0; 4]]
    );
    assert_fails(rig.screenshot(target.color(1)), ErrorKind::SizeMismatch);
}

#[test]
fn every_format_can_be_drawn_to() {
    use Format::*;
    let mut rig = Rig::new(1, 1);
    for format in [
        R8,
        Rg8,
        Rgb8,
        Rgba8,
        Srgb8Alpha8,
        Rgb10A2,
        R16F,
        Rg16F,
        Rgba16F,
        R32F,
        Rg32F,
        Rgba32F,
        Rg11B10F,
    ] {
        let target = rig
            .create_target(TargetDesc::new(3, 3).color(format))
            .unwrap();
        paint(&mut rig, target, Quad::full(RED));
        rig.backend.run(Blit::new(target, rig.target)).unwrap();
        assert_eq!(rig.pixels(), [RED], "{format:?}");
    }
    for format in [Depth16, Depth24, Depth32F, Depth24Stencil8] {
        rig.target = rig
            .create_target(TargetDesc::new(1, 1).color(Rgba8).depth(format))
            .unwrap();
        let mut frame = rig.frame();
        for (color, depth) in [(GREEN, 0.2), (RED, 0.3)] {
            frame.add(
                1,
                rig.flat(Quad::full(color).at_depth(depth))
                    .with(SetDepth(DepthState::TEST_WRITE)),
            );
        }
        rig.show(&mut frame);
        assert_eq!(rig.pixels(), [GREEN], "{format:?}");
    }
    let ids = rig
        .create_target(TargetDesc::new(1, 1).color(R32Uint))
        .unwrap();
    rig.run(BeginPass::new(ids).clear(Clear::new().color([70_000.0; 4])))
        .unwrap();
    assert_eq!(rig.read_pixels::<u32>(ids).unwrap()[0], 70_000);
}

#[test]
fn layers_faces_and_levels_can_be_drawn_to() {
    let mut rig = Rig::new(1, 1);
    for desc in [
        TextureDesc::array(Format::Rgba8, 2, 2, 3),
        TextureDesc::cube(Format::Rgba8, 2),
    ] {
        let texture = rig.create_texture(desc.mipmaps()).unwrap();
        let [one, two] = [1, 2].map(|layer| {
            rig.create_target(TargetDesc::new(1, 1).color(texture.layer(layer).level(1)))
                .unwrap()
        });
        paint(&mut rig, one, Quad::full(RED));
        paint(&mut rig, two, Quad::full(GREEN));
        assert_eq!(
            [one, two].map(|target| rig.screenshot(target).unwrap()),
            [RED, GREEN]
        );
    }
}

#[test]
fn multisampling_resolves_to_partial_cover() {
    let mut rig = Rig::new(2, 1);
    let smooth = rig
        .create_target(
            TargetDesc::new(2, 1)
                .color(Format::Rgba8)
                .depth(Format::Depth24)
                .samples(4),
        )
        .unwrap();
    paint(
        &mut rig,
        smooth,
        Quad {
            rect: [0.0, 0.0, 0.75, 1.0],
            ..Quad::full(WHITE)
        },
    );
    rig.backend.run(Blit::new(smooth, rig.target)).unwrap();
    assert_eq!(rig.pixels()[0], WHITE);
    assert_near(rig.pixels()[1], [128, 128, 128, 255]);
    assert_fails(rig.screenshot(smooth), ErrorKind::InvalidUse);
    assert_fails(
        rig.backend.run(Blit::new(rig.target, smooth)),
        ErrorKind::InvalidUse,
    );
}

#[test]
fn blits_copy_regions_attachments_and_depth() {
    let mut rig = Rig::new(2, 1);
    let source = rig.target;
    let mut frame = rig.frame();
    frame.add(
        1,
        rig.flat(Quad::column(1, 2, RED))
            .with(SetDepth(DepthState::TEST_WRITE))
            .with(SetScissor(Rect::new(1, 0, 1, 1))),
    );
    rig.show(&mut frame);
    let both = rig
        .create_target(
            TargetDesc::new(2, 1)
                .color(Format::Rgba8)
                .color(Format::Rgba8)
                .depth(Format::Depth24Stencil8),
        )
        .unwrap();
    rig.run(BeginPass::new(both).clear(Clear::new().color(floats(BLUE))))
        .unwrap();
    rig.run(Blit::new(source.region(Rect::new(1, 0, 1, 1)), both.color(1)).linear())
        .unwrap();
    assert_eq!(rig.read_pixels::<Pixel>(both.color(0)).unwrap(), [BLUE; 2]);
    assert_eq!(rig.read_pixels::<Pixel>(both.color(1)).unwrap()[1], RED);

    rig.run(Blit::new(source, both).depth()).unwrap();
    rig.run(BeginPass::new(both)).unwrap();
    let behind = rig
        .flat(Quad::full(GREEN).at_depth(0.7))
        .with(SetDepth(DepthState::TEST));
    rig.run(behind).unwrap();
    assert_eq!(rig.read_pixels::<Pixel>(both).unwrap(), [GREEN, BLUE]);
}

#[test]
fn pixels_are_read_by_command_and_screenshots_start_at_the_top() {
    let mut rig = Rig::new(1, 2);
    let (target, copy) = (
        rig.target,
        rig.create_buffer(&[BLACK; 3], Usage::Dynamic).unwrap(),
    );
    let mut frame = rig.frame();
    frame.add(
        1,
        Clear::new()
            .color(floats(RED))
            .region(Rect::new(-5, 1, u32::MAX, u32::MAX)),
    );
    frame.add(2, ReadPixels::new(target, copy.slice(1..3)));
    frame.add(
        3,
        rig.flat(Quad::full(BLUE))
            .with(SetViewport(Rect::new(0, 0, 1, 1))),
    );
    rig.show(&mut frame);
    assert_eq!(rig.read_buffer(copy).unwrap(), [BLACK, BLACK, RED]);
    assert_eq!(rig.screenshot(target).unwrap(), [RED, BLUE].concat());
}

#[test]
fn clears_and_draws_agree_on_srgb() {
    let mut rig = Rig::new(2, 1);
    let plain = rig.target;
    let srgb = rig
        .create_target(TargetDesc::new(2, 1).color(Format::Srgb8Alpha8))
        .unwrap();
    rig.open_window(2, 1, Format::Srgb8Alpha8);
    let window = rig.window_target(2, 1, Encoding::Srgb).unwrap();
    let grey = [0.5, 0.5, 0.5, 1.0];
    for (target, value) in [
        (srgb, 188),
        (plain, 128),
        (window, 188),
        (plain, 128),
        (srgb, 188),
    ] {
        let mut frame = Frame::new();
        frame.add(0, BeginPass::new(target).clear(Clear::new().color(grey)));
        frame.add(
            1,
            rig.flat(Quad {
                color: grey,
                ..Quad::column(1, 2, WHITE)
            }),
        );
        rig.show(&mut frame);
        for half in rig.read_pixels(target).unwrap() {
            assert_near(half, [value, value, value, 255]);
        }
    }
}

/// A renderer that draws offscreen at the window's size, and then to the window.
struct Windowed {
    rig: Rig,
    frame: Frame,
}

impl Windowed {
    fn new() -> Self {
        let mut rig = Rig::new(0, 0);
        let (scene, nearest) = (rig.color_texture(rig.target, 0).unwrap(), rig.nearest);
        let present = rig.material(TEXTURED, |material| material.texture(0, scene, nearest));
        let mut frame = rig.frame();
        frame.add(1, rig.flat(Quad::full(GREEN)));
        frame.add(
            2,
            BeginPass::new(rig.window_target(0, 0, Encoding::Linear).unwrap()).clear(CLEAR),
        );
        frame.add(3, rig.draw(present, Quad::full(WHITE)));
        Self { rig, frame }
    }

    fn show(&mut self, width: u32, height: u32) -> FrameStats {
        self.rig
            .window_target(width, height, Encoding::Linear)
            .unwrap();
        self.rig
            .backend
            .resize_target(self.rig.target, width, height)
            .unwrap();
        self.rig.show(&mut self.frame)
    }

    fn assert_fills(&mut self, width: u32, height: u32) {
        let surface = self.rig.open_window(width, height, Format::Rgba8);
        self.show(width, height);
        assert!(
            self.rig.read_pixels::<Pixel>(surface).unwrap()
                == vec![GREEN; (width * height) as usize]
        );
    }
}

#[test]
fn a_minimised_window_draws_nothing_and_grows_nothing() {
    // After a mapping has failed, instances would be staged as they are in a browser.
    #[cfg(not(target_family = "wasm"))]
    spy::with(|spy| spy.shortage_period = 0);
    let mut app = Windowed::new();
    app.assert_fills(640, 480);
    app.show(0, 0);
    let before = heap::live_bytes();
    for _ in 0..1000 {
        assert_eq!(app.show(0, 0).draws_issued, 0);
    }
    // With no mapping, a chunk of instances has a copy on the heap, and one fills up meanwhile.
    let (grown, copy) = (heap::live_bytes() - before, if WEB { 65 << 10 } else { 0 });
    assert!((0..=copy).contains(&grown), "{grown} bytes");
    let calls = spy::calls(|| _ = app.show(640, 0));
    assert_eq!(
        calls.of("glGen") + calls.of("glTexImage") + calls.draws(),
        0
    );
    assert!(app.rig.pixels().is_empty());
    app.assert_fills(800, 600);
}

#[test]
fn the_picture_fills_a_scaled_window() {
    let mut app = Windowed::new();
    for scale in [1.0, 1.5, 2.0, 1.0] {
        app.assert_fills((400.0 * scale) as u32, (300.0 * scale) as u32);
    }
}

#[test]
fn targets_that_share_depth_are_resized_one_after_the_other() {
    let mut rig = Rig::new(1, 1);
    let (first, depth) = (rig.target, rig.depth_texture(rig.target).unwrap());
    let second = rig
        .create_target(TargetDesc::new(1, 1).color(Format::Rgba8).depth(depth))
        .unwrap();
    rig.resize_target(first, 3, 1).unwrap();
    assert_fails(
        rig.run(BeginPass::new(second).clear(CLEAR)),
        ErrorKind::IncompleteTarget,
    );
    rig.resize_target(second, 3, 1).unwrap();
    paint(&mut rig, second, Quad::full(RED));
    assert_eq!(rig.read_pixels::<Pixel>(second).unwrap(), [RED; 3]);
}

#[test]
fn a_refused_resize_keeps_the_picture_and_a_shared_texture_can_be_resized_back() {
    let mut rig = Rig::new(1, 1);
    let cube = rig
        .create_texture(TextureDesc::cube(Format::Rgba8, 1))
        .unwrap();
    let depth = rig.depth_texture(rig.target).unwrap();
    let desc = TargetDesc::new(1, 1)
        .color(Format::Rgba8)
        .color(cube)
        .depth(depth);
    let target = rig.create_target(desc).unwrap();
    paint(&mut rig, target, Quad::full(RED));
    assert_fails(rig.resize_target(target, 2, 1), ErrorKind::InvalidUse);
    assert_eq!(rig.screenshot(target).unwrap(), RED);

    rig.backend.resize_target(rig.target, 5, 5).unwrap();
    rig.resize_target(target, 1, 1).unwrap();
    paint(&mut rig, target, Quad::full(GREEN));
    assert_eq!(rig.screenshot(target).unwrap(), GREEN);
}

#[test]
fn an_image_is_not_blitted_to_itself_through_another_target() {
    let mut rig = Rig::new(1, 1);
    let (first, image) = (rig.target, rig.color_texture(rig.target, 0).unwrap());
    let second = rig
        .create_target(TargetDesc::new(1, 1).color(image))
        .unwrap();
    for to in [first, second] {
        assert_fails(rig.run(Blit::new(first, to)), ErrorKind::InvalidUse);
    }
}

#[test]
fn a_level_is_drawn_from_the_largest_only_by_a_sampler_that_cannot_reach_it() {
    let mut rig = Rig::new(1, 1);
    let desc = TextureDesc::new(Format::Rgba8, 2, 2).mipmaps();
    let texture = rig.create_texture(desc.pixels(&[GREEN; 4])).unwrap();
    rig.target = rig
        .create_target(TargetDesc::new(1, 1).color(texture.level(1)))
        .unwrap();
    let material = rig.material(TEXTURED, |material| material);
    let linear = SamplerDesc::LINEAR;
    let [only, flat, mipmapped] =
        [linear.levels(0..=0), linear, SamplerDesc::TRILINEAR].map(|desc| {
            let sampler = rig.create_sampler(desc).unwrap();
            rig.draw(material, Quad::full(WHITE))
                .with(BindTexture::new(0, texture, sampler))
        });
    assert_eq!(rig.one(only), [GREEN]);
    match WEB {
        true => assert_fails(rig.try_one(flat), ErrorKind::FeedbackLoop),
        false => assert_eq!(rig.one(flat), [GREEN]),
    }
    assert_fails(rig.try_one(mipmapped), ErrorKind::FeedbackLoop);
}
