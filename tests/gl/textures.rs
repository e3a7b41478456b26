//! Textures of each kind, their uploads and their samplers.

use command_buffer::gl::glow::HasContext;
use command_buffer::gl::*;

use crate::rig::*;

/// Fills the target with `lookup`, a GLSL expression of `image` and `uv`.
pub fn sample(
    rig: &mut Rig,
    kind: &str,
    lookup: &str,
    texture: Texture,
    sampler: SamplerDesc,
) -> Result<Vec<Pixel>, Error> {
    let sampler = rig.create_sampler(sampler)?;
    let prelude = format!("uniform {kind} image;\n#define PAINT vec4({lookup})");
    let material = rig.material(&prelude, |material| material.texture(0, texture, sampler));
    rig.try_one(rig.draw(material, Quad::full(WHITE)))
}

fn show(rig: &mut Rig, texture: Texture) -> Vec<Pixel> {
    sample(
        rig,
        "sampler2D",
        "texture(image, uv)",
        texture,
        SamplerDesc::NEAREST,
    )
    .unwrap()
}

fn spoil_pixel_store(rig: &mut Rig) {
    let gl = rig.gl.clone();
    // SAFETY: only changes state, which the backend then forgets.
    rig.with_foreign_gl(|| unsafe {
        for (name, value) in [
            (glow::UNPACK_ALIGNMENT, 8),
            (glow::UNPACK_ROW_LENGTH, 100),
            (glow::UNPACK_SKIP_ROWS, 2),
            (glow::UNPACK_SKIP_PIXELS, 3),
            (glow::PACK_ALIGNMENT, 8),
            (glow::PACK_ROW_LENGTH, 100),
        ] {
            gl.pixel_store_i32(name, value);
        }
        gl.bind_buffer(glow::PIXEL_UNPACK_BUFFER, gl.create_buffer().ok());
        gl.bind_buffer(glow::PIXEL_PACK_BUFFER, gl.create_buffer().ok());
    });
}

#[test]
fn tightly_packed_rows_arrive_exactly() {
    for (format, width, height, channels) in [
        (Format::R8, 7, 3, 1),
        (Format::Rgb8, 3, 2, 3),
        (Format::Rg8, 3, 3, 2),
    ] {
        let mut rig = Rig::new(width, height);
        let bytes: Vec<u8> = (1..=width * height * channels)
            .map(|value| 10 * value as u8)
            .collect();
        let widen = |texel: &[u8]| {
            std::array::from_fn(|channel| *texel.get(channel).unwrap_or(&BLACK[channel]))
        };
        let expected: Vec<Pixel> = bytes.chunks(channels as usize).map(widen).collect();
        let desc = TextureDesc::new(format, width, height);
        for _ in 0..2 {
            let made = rig.create_texture(desc.pixels(&bytes)).unwrap();
            let updated = rig.create_texture(desc).unwrap();
            spoil_pixel_store(&mut rig);
            rig.run_slice(UpdateTexture::new(updated), &bytes).unwrap();
            assert_eq!(show(&mut rig, made), expected);
            spoil_pixel_store(&mut rig);
            assert_eq!(show(&mut rig, updated), expected);
            spoil_pixel_store(&mut rig);
        }
    }
}

#[test]
fn a_new_texture_is_zero_and_a_region_changes_only_itself() {
    let mut rig = Rig::new(2, 2);
    let texture = rig
        .create_texture(TextureDesc::new(Format::Rgba8, 2, 2))
        .unwrap();
    rig.run_slice(
        UpdateTexture::new(texture).region(Rect::new(1, 0, 1, 2)),
        &[RED, GREEN],
    )
    .unwrap();
    assert_eq!(show(&mut rig, texture), [[0; 4], RED, [0; 4], GREEN]);
}

#[test]
fn array_layers_and_cube_faces_keep_their_order() {
    let mut rig = Rig::new(6, 1);
    let mut texels: Vec<Pixel> = (0..6).map(shade).collect();
    let array = rig
        .create_texture(TextureDesc::array(Format::Rgba8, 1, 1, 6).pixels(&texels))
        .unwrap();
    let cube = rig
        .create_texture(TextureDesc::cube(Format::Rgba8, 1).pixels(&texels))
        .unwrap();
    texels[4] = RED;
    let direction = "mat3(1.0)[int(uv.x * 3.0)] * (1.0 - 2.0 * float(int(uv.x * 6.0) & 1))";
    for (texture, kind, place) in [
        (array, "sampler2DArray", "vec3(uv, floor(uv.x * 6.0))"),
        (cube, "samplerCube", direction),
    ] {
        rig.run_slice(UpdateTexture::new(texture.layer(4)), &RED)
            .unwrap();
        assert_eq!(
            sample(
                &mut rig,
                kind,
                &format!("texture(image, {place})"),
                texture,
                SamplerDesc::NEAREST
            )
            .unwrap(),
            texels
        );
    }
}

#[test]
fn mipmaps_are_generated_updated_and_generated_again() {
    let mut rig = Rig::new(1, 1);
    let texture = rig
        .create_texture(
            TextureDesc::new(Format::Rgba8, 2, 2)
                .mipmaps()
                .pixels(&[RED, RED, BLUE, BLUE]),
        )
        .unwrap();
    let smallest = |rig: &mut Rig| {
        sample(
            rig,
            "sampler2D",
            "textureLod(image, uv, 1.0)",
            texture,
            SamplerDesc::TRILINEAR,
        )
        .unwrap()[0]
    };
    assert_near(smallest(&mut rig), [128, 0, 128, 255]);
    rig.run_slice(UpdateTexture::new(texture.level(1)), &GREEN)
        .unwrap();
    assert_eq!(smallest(&mut rig), GREEN);
    rig.run(GenerateMipmaps(texture)).unwrap();
    assert_near(smallest(&mut rig), [128, 0, 128, 255]);
}

#[test]
fn samplers_wrap_and_filter() {
    let mut rig = Rig::new(1, 1);
    let texture = rig
        .create_texture(TextureDesc::new(Format::Rgba8, 2, 1).pixels(&[RED, BLUE]))
        .unwrap();
    for (sampler, place, expected) in [
        (SamplerDesc::NEAREST, 1.25, BLUE),
        (SamplerDesc::NEAREST.wrap(Wrap::Repeat), 1.25, RED),
        (SamplerDesc::NEAREST.wrap(Wrap::Mirror), -0.75, BLUE),
        (SamplerDesc::LINEAR, 0.5, [128, 0, 128, 255]),
        // The texture has no mipmaps, and must not read as black.
        (SamplerDesc::TRILINEAR.anisotropy(1000), 0.25, RED),
    ] {
        assert_near(
            sample(
                &mut rig,
                "sampler2D",
                &format!("texture(image, vec2({place}))"),
                texture,
                sampler,
            )
            .unwrap()[0],
            expected,
        );
    }
}

#[test]
fn a_shadow_map_is_drawn_and_compared() {
    let mut rig = Rig::new(2, 1);
    let map = rig
        .create_target(TargetDesc::new(2, 1).depth(Format::Depth24))
        .unwrap();
    let caster = rig
        .flat(Quad::column(0, 2, WHITE).at_depth(0.25))
        .with(SetDepth(DepthState::TEST_WRITE));
    rig.run(BeginPass::new(map).clear(CLEAR)).unwrap();
    rig.run(caster).unwrap();
    let depth = rig.depth_texture(map).unwrap();
    let mut lit = |sampler| {
        sample(
            &mut rig,
            "sampler2DShadow",
            "texture(image, vec3(uv, 0.5))",
            depth,
            sampler,
        )
    };
    assert_eq!(
        lit(SamplerDesc::LINEAR.compare(Compare::LessEqual)).unwrap(),
        [[0; 4], WHITE]
    );
    assert_fails(lit(SamplerDesc::NEAREST), ErrorKind::LayoutMismatch);
    let mut plain = |sampler| {
        sample(
            &mut rig,
            "sampler2D",
            "texture(image, uv).r",
            depth,
            sampler,
        )
    };
    assert_eq!(plain(SamplerDesc::NEAREST).unwrap(), [[64; 4], WHITE]);
    assert_fails(plain(SamplerDesc::LINEAR), ErrorKind::LayoutMismatch);
    assert_fails(
        sample(
            &mut rig,
            "samplerCube",
            "texture(image, vec3(1))",
            depth,
            SamplerDesc::NEAREST,
        ),
        ErrorKind::LayoutMismatch,
    );
}
