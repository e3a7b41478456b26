//! Copies between textures, and uploads with a row pitch.

use command_buffer::gl::*;
use fastrand::Rng;

use crate::rig::*;
use crate::textures::sample;

const SIDE: u32 = 8;

/// A rectangle within a square of this side.
fn random_rect(rng: &mut Rng, side: u32) -> Rect {
    let [x, y] = [0; 2].map(|_| rng.u32(..side));
    Rect::new(
        x as i32,
        y as i32,
        rng.u32(..=side - x),
        rng.u32(..=side - y),
    )
}

/// The indices of a rectangle's texels, in rows of this length.
fn indices(rect: Rect, row: u32) -> impl Iterator<Item = usize> {
    let (x, y) = (rect.x as u32, rect.y as u32);
    (y..y + rect.height).flat_map(move |y| (x..x + rect.width).map(move |x| (y * row + x) as usize))
}

#[test]
fn random_copies_and_pitched_uploads_match_a_naive_replay() {
    Rig::each(SIDE, SIDE, |rig| {
        let format = Format::Rgba8;
        let [flat, array, cube, volume] = [
            TextureDesc::new(format, SIDE, SIDE).mipmaps(),
            TextureDesc::array(format, SIDE, SIDE, 3).levels(2),
            TextureDesc::cube(format, SIDE),
            TextureDesc::volume(format, SIDE, SIDE, 2),
        ]
        .map(|desc| rig.create_texture(desc).unwrap());
        let mut images = [
            (flat.level(0), SIDE),
            (flat.level(1), SIDE / 2),
            (array.layer(0), SIDE),
            (array.layer(2), SIDE),
            (array.layer(1).level(1), SIDE / 2),
            (cube.layer(3), SIDE),
            (volume.layer(1), SIDE),
        ]
        .map(|(image, side)| (image, side, vec![[0; 4]; (side * side) as usize]));
        let textured = rig.material(TEXTURED, |material| material);
        let mut rng = Rng::with_seed(4);
        for _ in 0..8 {
            let mut frame = rig.frame();
            for _ in 0..24 {
                let (to, from) = (rng.usize(..images.len()), rng.usize(..images.len()));
                let (source, source_side, mut texels) = images[from].clone();
                let (image, side, model) = &mut images[to];
                let rect = random_rect(&mut rng, source_side.min(*side));
                let [x, y] = [rect.width, rect.height].map(|len| rng.u32(..=*side - len));
                let place = Rect::new(x as i32, y as i32, rect.width, rect.height);
                if from == to || rng.bool() {
                    texels.fill_with(|| rng.u32(..).to_le_bytes());
                    let update = UpdateTexture::new(*image).region(place);
                    let start = rect.y as usize * source_side as usize + rect.x as usize;
                    frame.add_slice(1, update.row_pitch(4 * source_side), &texels[start..]);
                } else {
                    frame.add(1, CopyTexture::new(source, *image).region(rect).at(x, y));
                }
                for (to, from) in indices(place, *side).zip(indices(rect, source_side)) {
                    model[to] = texels[from];
                }
            }
            // The pass goes on after the copies, and its draws see them.
            let bind = BindTexture::new(0, flat, rig.nearest);
            frame.add(1, rig.draw(textured, Quad::full(WHITE)).with(bind));
            rig.show(&mut frame);
            assert_eq!(rig.pixels(), images[0].2);
            for (image, side, model) in &images {
                let desc = TargetDesc::new(*side, *side).color(*image);
                let target = rig.create_target(desc).unwrap();
                assert_eq!(&rig.read_pixels::<Pixel>(target).unwrap(), model);
            }
        }
    });
}

#[test]
fn integers_and_depth_are_copied_exactly() {
    Rig::each(1, 1, |rig| {
        for (format, texel, kind, lookup) in [
            (
                Format::R32Uint,
                16_777_217_u32,
                "usampler2D",
                "== 16777217u",
            ),
            (Format::R32Int, -5_i32 as u32, "isampler2D", "== -5"),
            (
                Format::Depth32F,
                0.375_f32.to_bits(),
                "sampler2D",
                "== 0.375",
            ),
        ] {
            let (desc, texel) = (TextureDesc::new(format, 1, 1), [texel]);
            let [from, to] = [desc.pixels(&texel), desc].map(|it| rig.create_texture(it).unwrap());
            rig.run(CopyTexture::new(from, to)).unwrap();
            let lookup = format!("texelFetch(image, ivec2(0), 0).r {lookup}");
            let pixels = sample(rig, kind, &lookup, to, SamplerDesc::NEAREST).unwrap();
            assert_eq!(pixels, [WHITE], "{format:?}");
        }
    });
}

#[test]
fn a_row_pitch_need_not_be_whole_texels_and_runs_on_through_layers() {
    let mut rig = Rig::new(1, 2);
    let bytes = [1, 2, 3, 0, 4, 5, 6, 0, 7, 8, 9, 0, 10, 11, 12_u8];
    let desc = TextureDesc::array(Format::Rgb8, 1, 2, 2).pixels(&bytes);
    let texture = rig.create_texture(desc.row_pitch(4)).unwrap();
    let (kind, lookup) = ("sampler2DArray", "texture(image, vec3(uv, 1))");
    let pixels = sample(&mut rig, kind, lookup, texture, SamplerDesc::NEAREST).unwrap();
    assert_eq!(pixels, [[7, 8, 9, 255], [10, 11, 12, 255]]);
    for pitch in [0, 2, 5, u32::MAX] {
        let made = rig.create_texture(desc.row_pitch(pitch));
        assert_fails(made, ErrorKind::SizeMismatch);
    }
    let update = UpdateTexture::new(texture).row_pitch(13);
    assert_fails(rig.run_slice(update, &bytes), ErrorKind::SizeMismatch);
}

#[test]
fn a_bad_copy_is_named_and_the_rest_of_the_frame_is_drawn() {
    use ErrorKind::*;
    let mut rig = Rig::new(1, 1);
    let [one, other, gone] = [RED; 3].map(|color| rig.texel(color));
    let grey = rig.create_texture(TextureDesc::new(Format::R8, 1, 1));
    rig.delete(gone).unwrap();
    let copy = CopyTexture::new(one, other);
    for (copy, kind) in [
        (copy.at(1, 0), OutOfRange),
        (copy.at(0, u32::MAX), OutOfRange),
        (copy.region(Rect::new(-1, 0, 1, 1)), OutOfRange),
        (CopyTexture::new(one.layer(1), other), OutOfRange),
        (CopyTexture::new(one, other.level(1)), OutOfRange),
        (CopyTexture::new(one, one), InvalidUse),
        (CopyTexture::new(one, grey.unwrap()), InvalidUse),
        (CopyTexture::new(gone, one), StaleHandle),
    ] {
        let mut frame = rig.frame();
        frame.add(1, copy);
        frame.add(2, rig.flat(Quad::full(GREEN)));
        let failed = rig.try_show(&mut frame).unwrap_err();
        assert_eq!(failed.errors()[0].kind(), kind, "{copy:?}");
        assert_eq!(rig.pixels(), [GREEN]);
    }
}
