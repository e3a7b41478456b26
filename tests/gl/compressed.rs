//! Compressed textures, from blocks of one colour that are encoded here.

use command_buffer::gl::Format::*;
use command_buffer::gl::*;

use crate::rig::*;

pub const FORMATS: [Format; 54] = [
    Bc1Rgb,
    Bc1RgbSrgb,
    Bc1,
    Bc1Srgb,
    Bc2,
    Bc2Srgb,
    Bc3,
    Bc3Srgb,
    Bc4,
    Bc4Signed,
    Bc5,
    Bc5Signed,
    Bc6h,
    Bc6hSigned,
    Bc7,
    Bc7Srgb,
    Etc2Rgb,
    Etc2RgbSrgb,
    Etc2RgbA1,
    Etc2RgbA1Srgb,
    Etc2Rgba,
    Etc2RgbaSrgb,
    EacR11,
    EacR11Signed,
    EacRg11,
    EacRg11Signed,
    Astc4x4,
    Astc4x4Srgb,
    Astc5x4,
    Astc5x4Srgb,
    Astc5x5,
    Astc5x5Srgb,
    Astc6x5,
    Astc6x5Srgb,
    Astc6x6,
    Astc6x6Srgb,
    Astc8x5,
    Astc8x5Srgb,
    Astc8x6,
    Astc8x6Srgb,
    Astc8x8,
    Astc8x8Srgb,
    Astc10x5,
    Astc10x5Srgb,
    Astc10x6,
    Astc10x6Srgb,
    Astc10x8,
    Astc10x8Srgb,
    Astc10x10,
    Astc10x10Srgb,
    Astc12x10,
    Astc12x10Srgb,
    Astc12x12,
    Astc12x12Srgb,
];
const COLORS: [[u8; 3]; 5] = [
    [255, 0, 132],
    [0, 132, 255],
    [132, 255, 0],
    [255, 132, 132],
    [0, 255, 255],
];

/// Packs fields of a value and a width, lowest first.
fn bits(fields: impl IntoIterator<Item = (u32, u32)>) -> Vec<u8> {
    let pack = |(all, at): (u128, u32), (value, width)| (all | u128::from(value) << at, at + width);
    fields.into_iter().fold((0, 0), pack).0.to_le_bytes().into()
}

/// A block of one opaque colour, and how many channels the format has.
fn block(format: Format, color: [u8; 3]) -> (Vec<u8>, usize) {
    let name = format!("{format:?}");
    let ([r, g, b], signed) = (color.map(u32::from), u32::from(name.ends_with("Signed")));
    let channel = |value: u32| vec![value as u8, 0, 0, 0, 0, 0, 0, 0];
    let s3tc = bits([(b >> 3, 5), (g >> 2, 6), (r >> 3, 5)])[..8].to_vec();
    // Differential mode with no difference; the same bit makes a punch-through block opaque.
    let etc2 = vec![color[0] & !7, color[1] & !7, color[2] & !7, 2, 0, 0, 0, 0];
    let half = |value: u32| ((value as f32 / 255.0).to_bits() >> 13).saturating_sub(112 << 10);
    match name.trim_end_matches("Srgb").trim_end_matches("Signed") {
        "Bc1" | "Bc1Rgb" => (s3tc, 3),
        "Bc2" => ([vec![255; 8], s3tc].concat(), 3),
        "Bc3" => ([channel(255), s3tc].concat(), 3),
        "Bc4" | "EacR11" => (channel(r >> signed), 1),
        "Bc5" | "EacRg11" => ([r, g].map(|value| channel(value >> signed)).concat(), 2),
        // The mode with one region and plain 10-bit end points.
        "Bc6h" => (
            bits(
                [(3, 5)]
                    .into_iter()
                    .chain([r, g, b].map(|value| (half(value) / (31 << signed), 10))),
            ),
            3,
        ),
        // Mode 6, of which only the first end point is used.
        "Bc7" => (
            bits([
                (1 << 6, 7),
                (r >> 1, 14),
                (g >> 1, 14),
                (b >> 1, 14),
                (127, 14),
                (1, 1),
            ]),
            3,
        ),
        "Etc2Rgb" | "Etc2RgbA1" => (etc2, 3),
        "Etc2Rgba" => ([channel(255), etc2].concat(), 3),
        // ASTC's void extent.
        _ => (
            bits(
                [(0xffff_fdfc, 32), (!0, 32)]
                    .into_iter()
                    .chain([r, g, b, 255].map(|value| (value * 257, 16))),
            ),
            3,
        ),
    }
}

#[track_caller]
fn assert_shows(pixel: Pixel, format: Format, color: usize) {
    let (srgb, color) = (format!("{format:?}").ends_with("Srgb"), COLORS[color % 5]);
    let mut expected = BLACK;
    for channel in 0..block(format, color).1 {
        expected[channel] = if srgb && color[channel] == 132 {
            59
        } else {
            color[channel]
        };
    }
    assert!(
        pixel.iter().zip(expected).all(|(a, e)| a.abs_diff(e) <= 6),
        "{format:?}: {pixel:?} is not about {expected:?}"
    );
}

fn blocks(format: Format, colors: impl Iterator<Item = usize>) -> Vec<u8> {
    colors
        .flat_map(|color| block(format, COLORS[color % 5]).0)
        .collect()
}

fn show(rig: &mut Rig, material: command_buffer::MaterialId, texture: Texture) -> Vec<Pixel> {
    let sampler = rig
        .create_sampler(SamplerDesc::NEAREST.mipmaps(Filter::Nearest))
        .unwrap();
    rig.one(
        rig.draw(material, Quad::full(WHITE))
            .with(BindTexture::new(0, texture, sampler)),
    )
}

#[test]
fn every_format_keeps_its_chain_though_its_sides_are_no_multiple_of_the_block() {
    let mut rig = Rig::new(64, 16);
    // Each level gets 16 columns.
    let prelude = "uniform sampler2D image;
        #define AT ivec2(gl_FragCoord.xy)
        #define PAINT texelFetch(image, AT & 15, AT.x / 16)";
    let material = rig.material(prelude, |material| material);
    let caps = rig.capabilities().clone();
    let formats = FORMATS.into_iter().filter(|&format| caps.supports(format));
    let fewer = match crate::profiles::is_apple() {
        true => caps.s3tc,
        false => crate::profiles::is_one_driver() && caps.etc2,
    };
    assert!(formats.clone().count() >= 44 || fewer);
    for format in formats {
        let [across, down] = format.block_size();
        let mut rest = [1, 2];
        if WEB && format!("{format:?}").starts_with("Bc") {
            let uneven = TextureDesc::new(format, across + 1, down);
            assert_fails(rig.create_texture(uneven), ErrorKind::Unsupported);
            rest = [across, down];
        }
        let [width, height] = [across + rest[0], down + rest[1]];
        let sizes = |level: u32| [width, height].map(|side| (side >> level).max(1));
        let levels = 0..width.max(height).ilog2() + 1;
        let chain: Vec<_> = levels
            .clone()
            .map(|level| {
                blocks(
                    format,
                    if level == 0 {
                        0..4
                    } else {
                        level as usize..level as usize + 1
                    },
                )
            })
            .collect();
        assert_eq!(format.image_bytes(width, height), chain[0].len() as u64);
        let chain: Vec<&[u8]> = chain.iter().map(Vec::as_slice).collect();
        let texture = rig
            .create_texture(TextureDesc::new(format, width, height).mip_chain(&chain))
            .unwrap();
        let pixels = show(&mut rig, material, texture);
        for level in levels {
            let [width, height] = sizes(level);
            for (x, y) in (0..width).flat_map(|x| (0..height).map(move |y| (x, y))) {
                let color = level + x / across + 2 * (y / down);
                assert_shows(
                    pixels[(64 * y + 16 * level + x) as usize],
                    format,
                    color as usize,
                );
            }
        }

        let corner = UpdateTexture::new(texture).region(Rect::new(
            across as i32,
            down as i32,
            rest[0],
            rest[1],
        ));
        rig.run_slice(corner, &blocks(format, 4..5)).unwrap();
        let pixels = show(&mut rig, material, texture);
        assert_shows(pixels[(64 * down + across) as usize], format, 4);
        assert_shows(pixels[(64 * down + across - 1) as usize], format, 2);
    }
}

#[test]
#[cfg_attr(target_os = "macos", ignore = "macOS has no ASTC")]
fn arrays_cubes_and_volumes_can_be_compressed() {
    let mut rig = Rig::new(6, 1);
    let side = if WEB { 4 } else { 3 };
    let direction = "mat3(1.0)[int(uv.x * 3.0)] * (1.0 - 2.0 * float(int(uv.x * 6.0) & 1))";
    for (format, desc, kind, place) in [
        (
            Bc3,
            TextureDesc::array(Bc3, side, side, 6),
            "sampler2DArray",
            "vec3(uv, floor(uv.x * 6.0))",
        ),
        (
            Astc5x4,
            TextureDesc::cube(Astc5x4, 3),
            "samplerCube",
            direction,
        ),
        (
            Bc7,
            TextureDesc::volume(Bc7, 4, 4, 6),
            "sampler3D",
            "uv.yyx",
        ),
    ] {
        // Each vendor lacks one of these families or two.
        if crate::profiles::is_one_driver() && !rig.capabilities().supports(format) {
            continue;
        }
        let prelude =
            format!("uniform {kind} image;\n#define PAINT textureLod(image, {place}, 0.0)");
        let material = rig.material(&prelude, |material| material);
        let texture = rig
            .create_texture(desc.pixels(&blocks(format, 0..6)))
            .unwrap();
        rig.run_slice(UpdateTexture::new(texture.layer(2)), &blocks(format, 4..5))
            .unwrap();
        for (pixel, color) in show(&mut rig, material, texture)
            .into_iter()
            .zip([0, 1, 4, 3, 4, 5])
        {
            assert_shows(pixel, format, color);
        }
        rig.create_texture(desc.mipmaps()).unwrap();
    }
}

#[test]
fn what_compressed_textures_cannot_do_is_refused_by_name() {
    use ErrorKind::*;
    let mut rig = Rig::new(1, 1);
    let (desc, bytes) = (TextureDesc::new(Bc4, 8, 4), [0u8; 16]);
    let (whole, one) = (&bytes[..], &bytes[..8]);
    for (desc, kind) in [
        (desc.pixels(one), SizeMismatch),
        (desc.mip_chain(&[whole, whole]), SizeMismatch),
        (desc.mip_chain(&[whole, one, one, one, one]), OutOfRange),
        (desc.mip_chain(&[]), InvalidUse),
        (desc.pixels(whole).mipmaps(), InvalidUse),
        (TextureDesc::volume(Bc4, 4, 4, 4), InvalidUse),
    ] {
        assert_fails(rig.create_texture(desc), kind);
    }
    let texture = rig.create_texture(desc.mip_chain(&[whole, one])).unwrap();
    for region in [Rect::new(2, 0, 4, 4), Rect::new(0, 0, 4, 3)] {
        assert_fails(
            rig.run_slice(UpdateTexture::new(texture).region(region), one),
            Misaligned,
        );
    }
    assert_fails(
        rig.run_slice(UpdateTexture::new(texture.level(2)), one),
        OutOfRange,
    );
    assert_fails(rig.run(GenerateMipmaps(texture)), InvalidUse);
    assert_fails(
        rig.create_target(TargetDesc::new(8, 4).color(texture)),
        IncompleteTarget,
    );
    rig.end_frame().unwrap();
}
