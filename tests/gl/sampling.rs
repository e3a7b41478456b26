//! 3D and integer textures, borders, and bindings of some levels.

use command_buffer::gl::glow::HasContext;
use command_buffer::gl::*;

use crate::rig::*;
use crate::textures::sample;

#[test]
fn a_3d_texture_is_filtered_wrapped_updated_and_drawn_to_along_its_depth() {
    let mut rig = Rig::new(1, 1);
    let desc = TextureDesc::volume(Format::Rgba8, 1, 1, 4).pixels(&[RED, RED, BLUE, BLUE]);
    let texture = rig.create_texture(desc.mipmaps()).unwrap();
    let at = |rig: &mut Rig, depth: f32, level: f32, sampler| {
        let lookup = format!("textureLod(image, vec3(uv, {depth:?}), {level:?})");
        sample(rig, "sampler3D", &lookup, texture, sampler).unwrap()[0]
    };
    assert_near(
        at(&mut rig, 0.5, 0.0, SamplerDesc::LINEAR),
        [128, 0, 128, 255],
    );
    assert_near(
        at(&mut rig, 0.0, 2.0, SamplerDesc::TRILINEAR),
        [128, 0, 128, 255],
    );
    let nearest = SamplerDesc::NEAREST.mipmaps(Filter::Nearest);
    assert_eq!(at(&mut rig, 1.1, 0.0, nearest), BLUE);
    assert_eq!(
        at(&mut rig, 1.1, 0.0, nearest.wrap_depth(Wrap::Repeat)),
        RED
    );

    rig.run_slice(UpdateTexture::new(texture.layer(1).level(1)), &GREEN)
        .unwrap();
    assert_eq!(at(&mut rig, 0.9, 1.0, nearest), GREEN);
    assert_fails(
        rig.run_slice(UpdateTexture::new(texture.layer(2).level(1)), &GREEN),
        ErrorKind::OutOfRange,
    );
    let slice = rig
        .create_target(TargetDesc::new(1, 1).color(texture.layer(3)))
        .unwrap();
    rig.run(BeginPass::new(slice).clear(Clear::new().color([1.0; 4])))
        .unwrap();
    assert_eq!(
        [0.6, 0.9].map(|depth| at(&mut rig, depth, 0.0, nearest)),
        [BLUE, WHITE]
    );

    let too_deep = rig.capabilities().max_3d_size + 1;
    assert_fails(
        rig.create_texture(TextureDesc::volume(Format::R8, 1, 1, too_deep)),
        ErrorKind::LimitExceeded,
    );
    assert_fails(
        rig.create_texture(TextureDesc::volume(Format::Depth24, 1, 1, 1)),
        ErrorKind::InvalidUse,
    );
}

#[test]
fn every_integer_format_is_uploaded_sampled_cleared_and_read_exactly() {
    use Format::*;
    let mut rig = Rig::new(1, 1);
    for (formats, bytes, signed) in [
        ([R8Int, Rg8Int, Rgba8Int], 1, true),
        ([R16Int, Rg16Int, Rgba16Int], 2, true),
        ([R32Int, Rg32Int, Rgba32Int], 4, true),
        ([R8Uint, Rg8Uint, Rgba8Uint], 1, false),
        ([R16Uint, Rg16Uint, Rgba16Uint], 2, false),
        ([R32Uint, Rg32Uint, Rgba32Uint], 4, false),
    ] {
        for (format, channels) in formats.into_iter().zip([1, 2, 4]) {
            let top = 1i64 << (8 * bytes - 1);
            let values = [1, 2, 3, 4].map(|step| if signed { step - top } else { top + step });
            let texel: Vec<u8> = values[..channels]
                .iter()
                .flat_map(|value| value.to_le_bytes()[..bytes].to_vec())
                .collect();
            let texture = rig
                .create_texture(TextureDesc::new(format, 1, 1).pixels(&texel))
                .unwrap();
            let (kind, other, suffix) = if signed {
                ("isampler2D", "usampler2D", "")
            } else {
                ("usampler2D", "isampler2D", "u")
            };
            let lookup = format!(
                "texture(image, uv)[{}] == {}{suffix}",
                channels - 1,
                values[channels - 1]
            );
            assert_eq!(
                sample(&mut rig, kind, &lookup, texture, SamplerDesc::NEAREST).unwrap(),
                [WHITE],
                "{format:?}"
            );
            let wrong = sample(
                &mut rig,
                other,
                "texture(image, uv)",
                texture,
                SamplerDesc::NEAREST,
            );
            assert_fails(wrong, ErrorKind::LayoutMismatch);

            let target = rig
                .create_target(TargetDesc::new(1, 1).color(texture))
                .unwrap();
            let words = values.map(|value| value as i32 + 1);
            let color = if signed {
                ClearColor::Int(words)
            } else {
                ClearColor::Uint(words.map(i32::cast_unsigned))
            };
            rig.run(BeginPass::new(target).clear(Clear::new().color_of(0, color)))
                .unwrap();
            assert_eq!(
                rig.read_pixels::<i32>(target).unwrap()[..channels],
                words[..channels],
                "{format:?}"
            );
        }
    }
}

#[test]
fn a_border_colour_lies_outside_the_texture() {
    let mut rig = Rig::new(3, 1);
    let (red, border) = (rig.texel(RED), SamplerDesc::NEAREST.border(floats(BLUE)));
    if WEB {
        return assert_fails(rig.create_sampler(border), ErrorKind::Unsupported);
    }
    let lookup = "texture(image, vec2(uv.x * 3.0 - 1.0, 0.5))";
    assert_eq!(
        sample(&mut rig, "sampler2D", lookup, red, border).unwrap(),
        [BLUE, RED, BLUE]
    );

    let shadows = rig
        .create_texture(TextureDesc::new(Format::Depth16, 1, 1))
        .unwrap();
    let lit = SamplerDesc::NEAREST.compare(Compare::Less).border([1.0; 4]);
    let compared = "texture(image, vec3(uv.x * 3.0 - 1.0, 0.5, 0.5))";
    assert_eq!(
        sample(&mut rig, "sampler2DShadow", compared, shadows, lit).unwrap(),
        [WHITE, [0; 4], WHITE]
    );

    let ids = rig
        .create_texture(TextureDesc::new(Format::R32Uint, 1, 1))
        .unwrap();
    assert_fails(
        sample(&mut rig, "usampler2D", lookup, ids, border),
        ErrorKind::LayoutMismatch,
    );
}

/// A texture of 8x8 with a colour for each level, and a target for each.
fn pyramid(rig: &mut Rig) -> (Texture, [Target; 4]) {
    let texture = rig
        .create_texture(TextureDesc::new(Format::Rgba8, 8, 8).mipmaps())
        .unwrap();
    let targets = [0, 1, 2, 3].map(|level| {
        let target = rig
            .create_target(TargetDesc::new(8 >> level, 8 >> level).color(texture.level(level)))
            .unwrap();
        let color = floats([RED, GREEN, BLUE, WHITE][level as usize]);
        rig.run(BeginPass::new(target).clear(Clear::new().color(color)))
            .unwrap();
        target
    });
    (texture, targets)
}

#[test]
fn a_bloom_chain_samples_one_level_while_it_draws_to_another() {
    Rig::each(1, 1, |rig| {
        let (texture, targets) = pyramid(rig);
        let material = rig.material(TEXTURED, |material| material);
        let mut frame = Frame::new();
        let mut step = |rig: &mut Rig, levels, to: usize| {
            let sampler = rig
                .create_sampler(SamplerDesc::TRILINEAR.levels(levels))
                .unwrap();
            frame.add(0, BeginPass::new(targets[to]).texture(0, texture, sampler));
            frame.add(0, rig.draw(material, Quad::full(WHITE)));
            rig.try_show(&mut frame)
                .map_err(|failure| failure.errors()[0].clone())
        };
        step(rig, 1..=1, 2).unwrap();
        step(rig, 3..=99, 0).unwrap();
        let colors = targets.map(|target| rig.read_pixels::<Pixel>(target).unwrap()[0]);
        assert_eq!(colors, [WHITE, GREEN, GREEN, WHITE]);
        assert_fails(step(rig, 1..=2, 2), ErrorKind::FeedbackLoop);
        if rig.capabilities().api.is_gles() && !WEB {
            // Or else the targets were incomplete by the specification, which Mesa forgives.
            // SAFETY: the query has one value, and the last draw has left the texture bound.
            let fixed = unsafe {
                rig.gl
                    .get_tex_parameter_i32(glow::TEXTURE_2D, glow::TEXTURE_IMMUTABLE_FORMAT)
            };
            assert_eq!(fixed, 1);
        }
    });
}

#[test]
fn hidden_levels_come_back_for_the_next_binding_and_for_other_code() {
    let mut rig = Rig::new(1, 1);
    let (texture, _) = pyramid(&mut rig);
    let coarsest = |rig: &mut Rig, sampler| {
        sample(
            rig,
            "sampler2D",
            "textureLod(image, uv, 9.0)",
            texture,
            sampler,
        )
    };
    let all = SamplerDesc::TRILINEAR;
    for (sampler, color) in [
        (all.levels(1..=2), BLUE),
        (all, WHITE),
        (SamplerDesc::LINEAR.levels(1..=2), GREEN),
    ] {
        assert_eq!(coarsest(&mut rig, sampler).unwrap(), [color]);
    }
    let (gl, name) = (rig.gl.clone(), rig.texture_name(texture).unwrap());
    // SAFETY: each query has one value.
    let range = rig.with_foreign_gl(|| unsafe {
        gl.bind_texture(glow::TEXTURE_2D, Some(name));
        [glow::TEXTURE_BASE_LEVEL, glow::TEXTURE_MAX_LEVEL]
            .map(|name| gl.get_tex_parameter_i32(glow::TEXTURE_2D, name))
    });
    assert_eq!(range, [0, 3]);

    coarsest(&mut rig, all.levels(1..=1)).unwrap();
    rig.run(GenerateMipmaps(texture)).unwrap();
    assert_eq!(coarsest(&mut rig, all).unwrap(), [RED]);
    assert_fails(coarsest(&mut rig, all.levels(4..=4)), ErrorKind::OutOfRange);
    assert_fails(
        coarsest(&mut rig, all.levels(std::ops::RangeInclusive::new(2, 1))),
        ErrorKind::InvalidUse,
    );
}

#[test]
fn one_draw_cannot_see_two_ranges_of_one_texture() {
    let mut rig = Rig::new(1, 1);
    let (texture, _) = pyramid(&mut rig);
    let prelude = "uniform sampler2D a, b;\n#define PAINT (texture(a, uv) * texture(b, uv))";
    let program = rig
        .create_program(program_desc(prelude).textures(&["a", "b"]))
        .unwrap();
    let [one, two] = [1, 2].map(|level| {
        rig.create_sampler(SamplerDesc::NEAREST.levels(level..=level))
            .unwrap()
    });
    let draw = rig
        .flat(Quad::full(WHITE))
        .with(UseProgram(program))
        .with(BindTexture::new(0, texture, one));
    assert_eq!(
        rig.one(draw.with(BindTexture::new(1, texture, one))),
        [GREEN]
    );
    assert_fails(
        rig.try_one(draw.with(BindTexture::new(1, texture, two))),
        ErrorKind::InvalidUse,
    );
}

#[test]
fn a_resized_texture_with_mipmaps_keeps_its_name_and_its_other_targets() {
    let mut rig = Rig::new(1, 1);
    let (texture, [first, second, ..]) = pyramid(&mut rig);
    let name = rig.texture_name(texture).unwrap();
    rig.resize_target(first, 2, 2).unwrap();
    rig.resize_target(first, 8, 8).unwrap();
    rig.run(BeginPass::new(second).clear(Clear::new().color(floats(BLUE))))
        .unwrap();
    let seen = sample(
        &mut rig,
        "sampler2D",
        "textureLod(image, uv, 1.0)",
        texture,
        SamplerDesc::TRILINEAR,
    );
    assert_eq!(
        (seen.unwrap(), rig.texture_name(texture).unwrap() == name),
        (vec![BLUE], !WEB)
    );
}
