//! Filtering, wrapping and mipmaps.

use command_buffer::soft::{InstructionSet, SamplerDesc, Texture, Wrap};
use fastrand::Rng;

use crate::support::*;

const NEAREST: SamplerDesc = SamplerDesc::NEAREST;
const LINEAR: SamplerDesc = SamplerDesc::LINEAR;
const TRILINEAR: SamplerDesc = SamplerDesc::TRILINEAR;

fn texture(width: u32, texels: &[Rgba], filter: SamplerDesc, wrap: Wrap) -> Texture {
    let height = texels.len() as u32 / width;
    Texture::new(width, height, texels.as_flattened(), filter.wrap(wrap)).unwrap()
}

fn draw(canvas: Canvas, texture: &Texture, from: [f32; 2], to: [f32; 2]) -> Vec<Rgba> {
    canvas
        .draw_with(&[Shape::uv_quad(from, to)], || Textured(texture.clone()))
        .0
}

fn noise(len: u32) -> Vec<Rgba> {
    let mut rng = Rng::with_seed(len.into());
    (0..len).map(|_| rng.u32(..).to_le_bytes()).collect()
}

#[test]
fn one_texel_to_a_pixel_is_a_copy() {
    for (width, height) in [(1, 1), (7, 3), (64, 32)] {
        let texels = noise(width * height);
        for filter in [NEAREST, LINEAR, TRILINEAR] {
            let texture = texture(width, &texels, filter, Wrap::Repeat);
            assert_eq!(
                draw(Canvas::new(width, height), &texture, [0.0; 2], [1.0; 2]),
                texels
            );
        }
    }
}

#[test]
fn bilinear_samples_match_the_formula_within_two_levels() {
    let (texels, size, side) = (noise(15), [5, 3], 61);
    for wrap in [Wrap::Repeat, Wrap::Clamp] {
        let texel = |at: [f64; 2]| {
            let [x, y] = [0, 1].map(|axis| match wrap {
                Wrap::Repeat => (at[axis] as i32).rem_euclid(size[axis]),
                _ => (at[axis] as i32).clamp(0, size[axis] - 1),
            });
            glam::DVec4::from(texels[(y * size[0] + x) as usize].map(f64::from))
        };
        let sample = |index: u32| {
            let uv = [index % side, index / side]
                .map(|at| (f64::from(at) + 0.5) / f64::from(side) * 3.0 - 1.0);
            let [x, y] = [0, 1].map(|axis| uv[axis] * f64::from(size[axis]) - 0.5);
            let row =
                |y: f64| texel([x.floor(), y]).lerp(texel([x.floor() + 1.0, y]), x - x.floor());
            let color = row(y.floor()).lerp(row(y.floor() + 1.0), y - y.floor());
            color.to_array().map(|channel| channel.round() as u8)
        };
        let expected: Vec<Rgba> = (0..side * side).map(sample).collect();
        let texture = texture(5, &texels, LINEAR, wrap);
        let picture = draw(Canvas::new(side, side), &texture, [-1.0; 2], [2.0; 2]);
        assert_eq!(share_differing(&picture, &expected, 2), 0.0, "{wrap:?}");
    }
}

#[test]
fn the_mipmap_follows_the_texels_in_a_pixel() {
    // Stripes four texels wide: whole in level 2, and grey from level 3 on.
    let stripes: Vec<Rgba> = (0..64 * 64)
        .map(|at| if at % 8 < 4 { BLACK } else { RED })
        .collect();
    let texture = texture(64, &stripes, TRILINEAR, Wrap::Repeat);
    let reds = |down: f32| {
        let picture = draw(Canvas::new(16, 16), &texture, [0.0; 2], [1.0, down]);
        [picture[0][0], picture[1][0]]
    };
    assert_eq!(reds(1.0), [0, 255]);
    assert_eq!(reds(2f32.sqrt()), [64, 192]);
    assert_eq!(reds(2.0), [128, 128]);
    assert_eq!(reds(1e6), [128, 128]);
}

#[test]
fn mipmaps_of_odd_sizes_leave_no_texel_out() {
    let mut texels = [BLACK; 15];
    texels[14] = RED;
    let texture = texture(5, &texels, TRILINEAR, Wrap::Clamp);
    assert_all(
        &draw(Canvas::new(2, 2), &texture, [0.0; 2], [100.0; 2]),
        [17, 0, 0, 255],
    );
}

#[test]
fn the_widest_texture_is_sampled_to_its_last_texel() {
    let mut texels = vec![BLACK; Texture::MAX_SIZE as usize];
    *texels.last_mut().unwrap() = RED;
    for filter in [NEAREST, TRILINEAR] {
        let texture = texture(Texture::MAX_SIZE, &texels, filter, Wrap::Clamp);
        assert_all(&draw(Canvas::new(2, 2), &texture, [1.0; 2], [1.0; 2]), RED);
    }
}

#[test]
fn wild_coordinates_still_give_a_texel() {
    for instruction_set in InstructionSet::available() {
        for filter in [NEAREST, LINEAR, TRILINEAR] {
            for wrap in [Wrap::Repeat, Wrap::Clamp] {
                let texture = texture(3, &[GREEN; 6], filter, wrap);
                for wild in [f32::NAN, f32::INFINITY, f32::MIN, 1e20, -1e-30] {
                    let canvas = Canvas {
                        instruction_set,
                        ..Canvas::new(8, 8)
                    };
                    assert_all(&draw(canvas, &texture, [wild, 0.0], [0.0, wild]), GREEN);
                }
            }
        }
    }
}

#[test]
fn every_instruction_set_samples_alike() {
    let texture = texture(50, &noise(50 * 30), TRILINEAR, Wrap::Repeat);
    let mut pictures = InstructionSet::available().map(|instruction_set| {
        let canvas = Canvas {
            instruction_set,
            ..Canvas::new(80, 60)
        };
        canvas
            .draw_with(&random_scene(6), || Textured(texture.clone()))
            .0
    });
    let portable = pictures.next().unwrap();
    assert!(portable.iter().any(|&pixel| pixel != BLACK));
    assert!(pictures.all(|picture| picture == portable));
}
