//! Atlases: what their regions show, how they grow, and what they refuse.

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::*;
use command_buffer::{MaterialId, vertex_layout};
use fastrand::Rng;

use crate::heap;
use crate::rig::*;

const SIZE: u32 = 32;
const RGBA: AtlasDesc = AtlasDesc::new(Format::Rgba8);

const VERTEX: &str = "
    layout(location = 0) in vec2 corner;
    layout(location = 1) in vec4 rect;
    layout(location = 2) in vec4 uvs;
    layout(location = 3) in uvec4 image;
    out vec2 uv;
    flat out uvec4 region;
    void main() {
        uv = mix(uvs.xy, uvs.zw, corner);
        region = image;
        gl_Position = vec4((rect.xy + corner * rect.zw) * 2.0 - 1.0, 0.0, 1.0);
    }";

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Sprite {
    rect: [f32; 4],
    uvs: [f32; 4],
    image: AtlasRegion,
}
vertex_layout!(Sprite { 1 => rect: Float4, 2 => uvs: Float4, 3 => image: Uint4 });

/// Fills the target with the image's coordinates from `from` to `to`.
fn full(image: AtlasRegion, from: f32, to: f32) -> Sprite {
    let (rect, uvs) = ([0.0, 0.0, 1.0, 1.0], [from, from, to, to]);
    Sprite { rect, uvs, image }
}

fn material_of(rig: &mut Rig, kind: &str, lookup: &str) -> Material {
    let fragment = format!(
        "uniform {kind} images; in vec2 uv; flat in uvec4 region; out vec4 color;
         void main() {{ color = {lookup}; }}"
    );
    let desc = ProgramDesc::new(VERTEX, &fragment).prelude(Atlas::GLSL);
    let program = rig.create_program(desc.textures(&["images"])).unwrap();
    Material::new(program).depth(DepthState::OFF)
}

fn atlas_material(rig: &mut Rig, atlas: Atlas, lookup: &str) -> MaterialId {
    let material = material_of(rig, "sampler2DArray", lookup).atlas(0, atlas);
    rig.create_material(material).unwrap()
}

fn new_atlas(rig: &mut Rig, desc: AtlasDesc) -> (Atlas, MaterialId) {
    let atlas = rig.create_atlas(desc).unwrap();
    let lookup = "atlas_sample(images, region, uv)";
    (atlas, atlas_material(rig, atlas, lookup))
}

fn show(rig: &mut Rig, material: MaterialId, sprite: Sprite) -> Vec<Pixel> {
    rig.one(DrawInstance::new(rig.quad, sprite).with(UseMaterial::new(material)))
}

fn try_add(
    rig: &mut Rig,
    atlas: Atlas,
    [width, height]: [u32; 2],
    color: Pixel,
    mipmaps: bool,
) -> Result<AtlasRegion, Error> {
    let pixels = vec![color; (width * height) as usize];
    let desc = TextureDesc::new(Format::Rgba8, width, height).pixels(&pixels);
    rig.add_image(atlas, if mipmaps { desc.mipmaps() } else { desc })
}

#[track_caller]
fn add(rig: &mut Rig, atlas: Atlas, size: [u32; 2], color: Pixel) -> AtlasRegion {
    try_add(rig, atlas, size, color, false).unwrap()
}

/// Draws each image in a cell of its own, with one draw, and expects its colour all over the cell.
#[track_caller]
fn assert_plain(rig: &mut Rig, material: MaterialId, images: &[(AtlasRegion, Pixel)], span: f32) {
    let (mut frame, side) = (rig.frame(), SIZE as usize / 4);
    assert!(images.len() <= side * side);
    for (index, &(image, color)) in images.iter().enumerate() {
        let (rect, whole) = (
            Quad::cell(index, side, color).rect,
            full(image, 0.5 - span / 2.0, 0.5 + span / 2.0),
        );
        let draw = DrawInstance::new(rig.quad, Sprite { rect, ..whole });
        frame.add(1, draw.with(UseMaterial::new(material)));
    }
    assert_eq!(rig.show(&mut frame).draws_issued, 1);
    for (at, pixel) in rig.pixels().into_iter().enumerate() {
        let cell = at / SIZE as usize / 4 * side + at % SIZE as usize / 4;
        let (image, color) = images.get(cell).copied().unzip();
        assert_eq!(pixel, color.unwrap_or(BLACK), "{image:?}, over {span}");
    }
}

#[test]
fn a_region_samples_as_a_texture_of_its_own_does() {
    let (mut rig, mut rng) = (Rig::new(SIZE, SIZE), Rng::with_seed(1));
    let atlas = rig.create_atlas(RGBA).unwrap();
    let ours = "atlas_sample_lod(images, region, uv, LOD)";
    for lod in ["0.0", "1.5", "3.0", "9.0"] {
        let material = atlas_material(&mut rig, atlas, &ours.replace("LOD", lod));
        let lookup = format!("textureLod(images, uv, {lod})");
        let plain = material_of(&mut rig, "sampler2D", &lookup);
        let plain = rig.create_material(plain).unwrap();
        for [width, height] in [[16, 16], [13, 7], [3, 21], [1, 1], [40, 1_u32]] {
            let levels: Vec<Vec<u8>> = (0..=width.max(height).ilog2())
                .map(|level| 4 * (width >> level).max(1) * (height >> level).max(1))
                .map(|bytes| (0..bytes).map(|_| rng.u8(..)).collect())
                .collect();
            let levels: Vec<&[u8]> = levels.iter().map(Vec::as_slice).collect();
            let desc = TextureDesc::new(Format::Rgba8, width, height).mip_chain(&levels);
            let region = rig.add_image(atlas, desc).unwrap();
            let texture = rig.create_texture(desc).unwrap();
            let mut wraps = vec![
                [Wrap::Clamp; 2],
                [Wrap::Repeat; 2],
                [Wrap::Mirror, Wrap::Repeat],
            ];
            wraps.extend((rig.capabilities().border_color).then_some([Wrap::Border; 2]));
            for [s, t] in wraps {
                for filter in [Filter::Linear, Filter::Nearest] {
                    let sampler = SamplerDesc::new(filter, filter).mipmaps(Filter::Linear);
                    let sampler = rig.create_sampler(sampler.wrap_each(s, t)).unwrap();
                    // No pixel's centre lies on the edge of a texel.
                    let sprite = full(region.wrap_each(s, t).filter(filter), -1.0041, 1.9959);
                    let draw = DrawInstance::new(rig.quad, sprite).with(UseMaterial::new(plain));
                    let expected = rig.one(draw.with(BindTexture::new(0, texture, sampler)));
                    let pixels = show(&mut rig, material, sprite);
                    let pairs = pixels.as_flattened().iter().zip(expected.as_flattened());
                    let worst = pairs.map(|(a, b)| a.abs_diff(*b)).max().unwrap();
                    // Drivers filter with weights of 8 bits.
                    assert!(worst <= 4, "{worst}: {region:?} {s:?} {filter:?} at {lod}");
                }
            }
        }
    }
}

#[test]
fn images_never_bleed_or_move_while_others_come_and_go() {
    Rig::each(SIZE, SIZE, |rig| {
        let (atlas, material) = new_atlas(rig, RGBA.max_size(512));
        let (mut rng, mut images, mut last_layer) = (Rng::with_seed(2), Vec::new(), 0);
        for _ in 0..12 {
            while images.len() < 64 {
                let size = [0; 2].map(|_| 1 + rng.u32(..200) * rng.u32(..3) / 2);
                let color = [rng.u8(..), rng.u8(..), rng.u8(..), 255];
                let region = try_add(rig, atlas, size, color, rng.u8(..4) > 0).unwrap();
                let wrap = [Wrap::Clamp, Wrap::Repeat, Wrap::Mirror][rng.usize(..3)];
                last_layer = last_layer.max(region.layer());
                images.push((region.wrap(wrap), color));
            }
            for span in [0.05, 1.0, 4.0 / 3.0, 7.3, 500.0] {
                assert_plain(rig, material, &images, span);
            }
            rng.shuffle(&mut images);
            for (region, _) in images.split_off(32) {
                rig.remove_image(atlas, region).unwrap();
            }
        }
        // Without reuse, these images would take a dozen layers.
        assert!((1..6).contains(&last_layer), "{last_layer}");
    });
}

#[test]
fn the_level_follows_the_size_on_screen() {
    let mut rig = Rig::new(SIZE, SIZE);
    let (atlas, material) = new_atlas(&mut rig, RGBA);
    let levels = [(RED, 32 * 32), (GREEN, 16 * 16), (BLUE, 8 * 8)].map(|(c, n)| c.repeat(n));
    let levels = levels.each_ref().map(Vec::as_slice);
    let desc = TextureDesc::new(Format::Rgba8, 32, 32).mip_chain(&levels);
    let region = rig.add_image(atlas, desc).unwrap();
    for (span, color) in [
        (0.5, RED),
        (1.0, RED),
        (2.0, GREEN),
        (4.0, BLUE),
        (64.0, BLUE),
    ] {
        assert_near(show(&mut rig, material, full(region, 0.0, span))[5], color);
    }
}

#[test]
fn generated_mipmaps_average_every_texel_as_linear_light() {
    let mut rig = Rig::new(SIZE, SIZE);
    for format in [Format::Rgba8, Format::Srgb8Alpha8] {
        let (atlas, material) = new_atlas(&mut rig, AtlasDesc::new(format));
        // A fifth of it is white, in the column that halving an odd width could drop.
        let pixels = [BLACK, BLACK, BLACK, BLACK, WHITE].repeat(3);
        let desc = TextureDesc::new(format, 5, 3).pixels(&pixels).mipmaps();
        let region = rig.add_image(atlas, desc).unwrap();
        let pixels = show(&mut rig, material, full(region, 0.0, 100.0));
        assert_near(pixels[0], [51, 51, 51, 255]);
    }
}

#[test]
fn growth_keeps_every_byte_of_each_format() {
    Rig::each(SIZE, SIZE, |rig| {
        let mut rng = Rng::with_seed(3);
        use Format::*;
        for format in [R8, Rg8, Rgb8, Rgba8, Srgb8Alpha8, Rgb10A2, Rgba16F] {
            let desc = AtlasDesc::new(format).max_size(512);
            if format == Rgba16F && !rig.capabilities().float_targets {
                assert_fails(rig.create_atlas(desc), ErrorKind::Unsupported);
                continue;
            }
            let (atlas, material) = new_atlas(rig, desc);
            let mut bytes = vec![0; format.image_bytes(SIZE, SIZE) as usize];
            // No half float is infinite or NaN.
            bytes.fill_with(|| rng.u8(..) & if format == Rgba16F { 0x3b } else { 0xff });
            let image = TextureDesc::new(format, SIZE, SIZE).pixels(&bytes);
            let sprite = full(rig.add_image(atlas, image).unwrap(), 0.0, 1.0);
            let before = show(rig, material, sprite);
            let large = rig.add_image(atlas, TextureDesc::new(format, 512, 500));
            assert_eq!(large.unwrap().layer(), 1);
            assert!(show(rig, material, sprite) == before, "{format:?}");
            assert!(before.iter().any(|pixel| *pixel != before[0]));
        }
    });
}

#[test]
fn an_image_wider_than_the_usual_layer_fits() {
    let mut rig = Rig::new(SIZE, SIZE);
    let (atlas, material) = new_atlas(&mut rig, RGBA);
    let width = rig.capabilities().max_texture_size.min(5000);
    let images = [([9, 9], RED), ([width, 3], GREEN), ([2, 300], BLUE)]
        .map(|(size, color)| (add(&mut rig, atlas, size, color), color));
    assert_plain(&mut rig, material, &images, 2.0);
}

#[test]
fn a_target_on_the_atlas_follows_its_growth() {
    let mut rig = Rig::new(SIZE, SIZE);
    let (atlas, material) = new_atlas(&mut rig, RGBA.max_size(256));
    let first = add(&mut rig, atlas, [256, 256], RED);
    let desc = TargetDesc::new(256, 256).color(atlas.texture().layer(0));
    let target = rig.create_target(desc).unwrap();
    let second = add(&mut rig, atlas, [256, 256], BLUE);
    let clear = Clear::new().color(floats(GREEN));
    rig.run(BeginPass::new(target).clear(clear)).unwrap();
    assert_plain(&mut rig, material, &[(first, GREEN), (second, BLUE)], 1.0);
}

#[test]
fn a_full_atlas_says_so_and_takes_images_again_once_some_are_removed() {
    let mut rig = Rig::new(SIZE, SIZE);
    let (atlas, material) = new_atlas(&mut rig, RGBA.max_size(512).max_layers(2));
    let mut images: Vec<_> = (0..8)
        .map(|index| (add(&mut rig, atlas, [256; 2], shade(index)), shade(index)))
        .collect();
    let refused = try_add(&mut rig, atlas, [1, 1], RED, false);
    assert_fails(refused, ErrorKind::AtlasFull);
    rig.remove_image(atlas, images[5].0).unwrap();
    images[5] = (add(&mut rig, atlas, [256; 2], RED), RED);
    assert_plain(&mut rig, material, &images, 2.0);
    for (region, _) in images {
        rig.remove_image(atlas, region).unwrap();
    }
    let images = [GREEN, BLUE].map(|color| (add(&mut rig, atlas, [512; 2], color), color));
    assert_plain(&mut rig, material, &images, 2.0);
}

#[test]
fn an_image_is_replaced_in_place_and_may_have_a_row_pitch() {
    let mut rig = Rig::new(SIZE, SIZE);
    let (atlas, material) = new_atlas(&mut rig, RGBA);
    let [left, right] = [RED; 2].map(|c| try_add(&mut rig, atlas, [2, 2], c, true).unwrap());
    let sheet = [BLUE, GREEN, GREEN].repeat(2);
    let part = TextureDesc::new(Format::Rgba8, 2, 2).pixels(&sheet[1..]);
    let part = part.row_pitch(12);
    assert_fails(rig.update_image(atlas, left, part), ErrorKind::SizeMismatch);
    rig.update_image(atlas, left, part.mipmaps()).unwrap();
    for span in [1.0, 100.0] {
        assert_plain(&mut rig, material, &[(left, GREEN), (right, RED)], span);
    }
}

#[test]
fn an_empty_image_takes_no_room_and_samples_as_zeros() {
    let mut rig = Rig::new(SIZE, SIZE);
    let (atlas, material) = new_atlas(&mut rig, RGBA.max_size(4).max_layers(1));
    add(&mut rig, atlas, [4, 4], RED);
    let empty = try_add(&mut rig, atlas, [0, 3], RED, true).unwrap();
    let images = [(empty, [0; 4]), (AtlasRegion::default(), [0; 4])];
    assert_plain(&mut rig, material, &images, 1.0);
    rig.remove_image(atlas, empty).unwrap();
}

#[test]
fn a_stale_or_foreign_region_is_refused_and_frees_nothing() {
    let mut rig = Rig::new(SIZE, SIZE);
    let (atlas, material) = new_atlas(&mut rig, RGBA);
    let other = rig.create_atlas(RGBA).unwrap();
    let [stale, foreign] = [atlas, other].map(|atlas| add(&mut rig, atlas, [8, 8], RED));
    rig.remove_image(atlas, stale).unwrap();
    let heir = add(&mut rig, atlas, [8, 8], GREEN);
    assert_eq!([stale.corner(), foreign.corner()], [heir.corner(); 2]);
    let image = TextureDesc::new(Format::Rgba8, 8, 8);
    let garbage = bytemuck::cast([u32::MAX; 4]);
    for region in [stale, foreign, garbage, AtlasRegion::default()] {
        assert_fails(rig.check_image(atlas, region), ErrorKind::StaleHandle);
        assert_fails(rig.remove_image(atlas, region), ErrorKind::StaleHandle);
        let updated = rig.update_image(atlas, region, image);
        assert_fails(updated, ErrorKind::StaleHandle);
        show(&mut rig, material, full(region, 0.0, 1.0));
    }
    rig.check_image(atlas, heir.wrap(Wrap::Repeat)).unwrap();
    assert_plain(&mut rig, material, &[(heir, GREEN)], 1.0);

    rig.delete(atlas).unwrap();
    assert_fails(rig.add_image(atlas, image), ErrorKind::StaleHandle);
    assert_fails(rig.texture_name(atlas.texture()), ErrorKind::StaleHandle);
    assert_fails(rig.delete(atlas.sampler()), ErrorKind::StaleHandle);
}

#[test]
fn bad_atlases_and_images_are_refused_by_name() {
    use ErrorKind::*;
    let mut rig = Rig::new(SIZE, SIZE);
    let formats = [Format::Depth24, Format::R8Uint, Format::Bc4].map(AtlasDesc::new);
    for desc in [
        formats,
        [RGBA.max_size(0), RGBA.max_size(100), RGBA.max_layers(0)],
    ]
    .concat()
    {
        assert_fails(rig.create_atlas(desc), InvalidUse);
    }
    let (atlas, material) = new_atlas(&mut rig, RGBA.max_size(64).max_layers(1));
    let image = |width, height| TextureDesc::new(Format::Rgba8, width, height);
    for (desc, kind) in [
        (image(65, 1), LimitExceeded),
        (image(64, 64).mipmaps(), LimitExceeded),
        (image(u32::MAX, u32::MAX).mipmaps(), LimitExceeded),
        (image(2, 2).pixels(&[RED; 3]), SizeMismatch),
        (image(2, 2).pixels(&[RED; 3]).mipmaps(), SizeMismatch),
        (image(2, 1).mip_chain(&[&[0; 8], &[0; 3]]), SizeMismatch),
        (image(1, 1).mip_chain(&[&RED]).row_pitch(4), InvalidUse),
        (image(2, 2).levels(3), OutOfRange),
        (image(2, 2).levels(0), InvalidUse),
        (TextureDesc::new(Format::R8, 1, 1), InvalidUse),
        (TextureDesc::cube(Format::Rgba8, 1), InvalidUse),
    ] {
        assert_fails(rig.add_image(atlas, desc), kind);
    }
    let whole = add(&mut rig, atlas, [64, 64], GREEN);
    assert_plain(&mut rig, material, &[(whole, GREEN)], 1.0);
}

#[test]
fn a_warm_frame_of_sprites_copies_and_pitched_uploads_allocates_nothing() {
    let mut rig = Rig::new(SIZE, SIZE);
    let (atlas, material) = new_atlas(&mut rig, RGBA);
    let images = [RED, GREEN].map(|color| add(&mut rig, atlas, [5, 5], color));
    let [from, to] = [RED; 2].map(|color| rig.texel(color));
    rig.set_validation(false);
    let mut frame = Frame::new();
    let mut draw = |rig: &mut Rig| {
        frame.clear();
        frame.add(0, BeginPass::new(rig.target));
        frame.add_slice(1, UpdateTexture::new(from).row_pitch(8), &[BLUE; 2]);
        frame.add(2, CopyTexture::new(from, to));
        for image in images {
            let draw = DrawInstance::new(rig.quad, full(image, 0.0, 1.0));
            frame.add(3, draw.with(UseMaterial::new(material)));
        }
        assert_eq!(rig.show(&mut frame).draws_issued, 1);
    };
    (0..8).for_each(|_| draw(&mut rig));
    let allocations = heap::allocations(|| draw(&mut rig));
    assert!(WEB || allocations == 0, "{allocations}");
    assert_eq!(rig.pixels()[0], GREEN);
}
