//! Random frames of the rarer textures, with borders, discards and an occlusion query, go to the
//! backend and to a naive replay. The pixels and the query's answer agree.

use command_buffer::gl::glow::HasContext;
use command_buffer::gl::*;
use fastrand::Rng;

use crate::naive;
use crate::rig::*;

const SIZE: u32 = 16;
const BORDERS: [[f32; 4]; 2] = [[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 1.0, 1.0]];
const FLAT: &str = "uniform sampler2D image;\n#define PAINT texture(image, uv * 2.0 - 0.5)";
const VOLUME: &str =
    "uniform highp sampler3D image;\n#define PAINT texture(image, vec3(uv * 2.0 - 0.5, 0.5))";
const SIGNED: &str =
    "uniform highp isampler2D image;\n#define PAINT vec4(texelFetch(image, ivec2(0), 0)) / -100.0";
const PRELUDES: [&str; 4] = [FLAT, FLAT, VOLUME, SIGNED];

#[derive(Clone, Copy)]
enum Step {
    /// Discards the picture, and clears it.
    Wipe(Pixel),
    /// With this texture and this border.
    Draw(usize, usize, Quad),
}

fn steps(rng: &mut Rng) -> Vec<Step> {
    let (mut steps, mut texture, mut border) = (vec![Step::Wipe(BLACK)], 0, 0);
    for index in 0..40 {
        match rng.u8(..16) {
            0 if index < 20 => steps.push(Step::Wipe(shade(index))),
            1..5 => texture = rng.usize(..PRELUDES.len()),
            5..7 => border ^= 1,
            _ => {}
        }
        // Half of them lie outside the picture.
        let [x, y] = [rng.u8(..12) + 20 * rng.u8(..2), rng.u8(..12)].map(|at| f32::from(at) / 16.0);
        let (rect, white) = ([x, y, 0.25, 0.25], Quad::full(WHITE));
        steps.push(Step::Draw(texture, border, Quad { rect, ..white }));
    }
    steps
}

#[test]
#[cfg_attr(target_os = "macos", ignore = "macOS cannot discard")]
fn random_textures_discards_and_queries_match_a_naive_replay() {
    let mut rig = Rig::new(SIZE, SIZE);
    let textures = [
        TextureDesc::new(Format::Rgba8, 1, 1).pixels(&BLUE),
        TextureDesc::new(Format::Bc4, 4, 4).pixels(&[200u8, 0, 0, 0, 0, 0, 0, 0]),
        TextureDesc::volume(Format::Rgba8, 1, 1, 1).pixels(&GREEN),
        TextureDesc::new(Format::Rgba8Int, 1, 1).pixels(&[-100i8, -100, 0, -100]),
    ]
    .map(|desc| rig.create_texture(desc).unwrap());
    let names = textures.map(|texture| rig.texture_name(texture).unwrap());
    let bordered = BORDERS.map(|color| {
        rig.create_sampler(SamplerDesc::NEAREST.border(color))
            .unwrap()
    });
    let materials = PRELUDES.map(|prelude| rig.material(prelude, |material| material));
    let query = rig.create_occlusion_query(Occlusion::Any).unwrap();
    let desc = TargetDesc::new(SIZE, SIZE).color(Format::Rgba8);
    let (target, gl) = (rig.create_target(desc).unwrap(), rig.gl.clone());
    // SAFETY: the context is current, and making the target has left it bound.
    let framebuffer = unsafe { gl.get_parameter_framebuffer(glow::DRAW_FRAMEBUFFER_BINDING) };
    // SAFETY: the context is current.
    let (programs, array, sampler, raw_query) = rig.with_foreign_gl(|| unsafe {
        let (array, sampler) = (gl.create_vertex_array().ok(), gl.create_sampler().unwrap());
        gl.bind_vertex_array(array);
        naive::upload(&gl, glow::ELEMENT_ARRAY_BUFFER, &INDICES);
        naive::upload(&gl, glow::ARRAY_BUFFER, &CORNERS);
        gl.enable_vertex_attrib_array(0);
        gl.vertex_attrib_pointer_f32(0, 2, glow::FLOAT, false, 0, 0);
        for (name, value) in [
            (glow::TEXTURE_MIN_FILTER, glow::NEAREST),
            (glow::TEXTURE_MAG_FILTER, glow::NEAREST),
            (glow::TEXTURE_WRAP_S, glow::CLAMP_TO_BORDER),
            (glow::TEXTURE_WRAP_T, glow::CLAMP_TO_BORDER),
        ] {
            gl.sampler_parameter_i32(sampler, name, value as i32);
        }
        let programs = PRELUDES.map(|prelude| naive::link(&gl, prelude));
        (programs, array, sampler, gl.create_query().unwrap())
    });
    // SAFETY: the context is current, and the array holds the six indices.
    let replay = |step: Step| unsafe {
        let (texture, border, quad) = match step {
            Step::Wipe(color) => return gl.clear_buffer_f32_slice(glow::COLOR, 0, &floats(color)),
            Step::Draw(texture, border, quad) => (texture, border, quad),
        };
        let volume = PRELUDES[texture] == VOLUME;
        let kind = if volume {
            glow::TEXTURE_3D
        } else {
            glow::TEXTURE_2D
        };
        gl.use_program(Some(programs[texture]));
        gl.bind_texture(kind, Some(names[texture]));
        gl.bind_sampler(0, Some(sampler));
        gl.sampler_parameter_f32_slice(sampler, glow::TEXTURE_BORDER_COLOR, &BORDERS[border]);
        gl.vertex_attrib_4_f32_slice(1, &quad.rect);
        gl.vertex_attrib_4_f32_slice(2, &quad.color);
        gl.vertex_attrib_1_f32(3, quad.depth);
        gl.draw_elements(glow::TRIANGLES, 6, glow::UNSIGNED_SHORT, 0);
    };
    let (mut merged, mut answers, mut colors) = (0, [0; 2], std::collections::HashSet::new());
    for seed in 0..16 {
        let rng = &mut Rng::with_seed(seed);
        let steps = steps(rng);
        let asked = steps.len() - rng.usize(1..20);
        // SAFETY: the context is current, and the query has one value.
        let answer = rig.with_foreign_gl(|| unsafe {
            gl.bind_framebuffer(glow::FRAMEBUFFER, framebuffer);
            gl.viewport(0, 0, SIZE as i32, SIZE as i32);
            gl.bind_vertex_array(array);
            steps[..asked].iter().copied().for_each(replay);
            gl.begin_query(glow::ANY_SAMPLES_PASSED, raw_query);
            replay(steps[asked]);
            gl.end_query(glow::ANY_SAMPLES_PASSED);
            steps[asked + 1..].iter().copied().for_each(replay);
            gl.get_query_parameter_u32(raw_query, glow::QUERY_RESULT)
        });
        let expected = rig.read_pixels::<Pixel>(target).unwrap();

        let mut frame = Frame::new();
        frame.add(0, BeginPass::new(target));
        frame.add(3 * asked as u32, BeginOcclusion(query));
        frame.add(3 * asked as u32 + 2, EndOcclusion(query));
        for (key, &step) in (1..).step_by(3).zip(&steps) {
            match step {
                Step::Wipe(color) => {
                    frame.add(key, Discard::new().colors());
                    frame.add(key, Clear::new().color(floats(color)));
                }
                Step::Draw(texture, border, quad) => {
                    let signed = PRELUDES[texture] == SIGNED;
                    let sampler = if signed {
                        rig.nearest
                    } else {
                        bordered[border]
                    };
                    let bind = BindTexture::new(0, textures[texture], sampler);
                    frame.add(key, rig.draw(materials[texture], quad).with(bind));
                }
            }
        }
        let stats = rig.show(&mut frame);
        let pixels = rig.read_pixels::<Pixel>(target).unwrap();
        assert!(pixels == expected, "seed {seed}");
        // SAFETY: changes no state.
        unsafe { gl.finish() };
        let result = rig.occlusion_result(query).unwrap();
        assert_eq!(result, Some(answer.into()), "seed {seed}");
        merged += stats.draws_recorded - stats.draws_issued;
        answers[answer as usize] += 1;
        colors.extend(pixels);
    }
    let every_kind = [BLUE, [200, 0, 0, 255], GREEN, [255, 255, 0, 255], RED];
    assert!(
        merged > 100 && !answers.contains(&0),
        "{merged}, {answers:?}"
    );
    assert!(every_kind.iter().all(|color| colors.contains(color)));
}
