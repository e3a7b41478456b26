//! What particular drivers lack or get wrong. Mesa has none of their bugs, so a test checks that the
//! call at fault is not made under that driver's name, and that the picture is right without it.

use command_buffer::gl::glow::{self, HasContext};
use command_buffer::gl::*;

use crate::portability::blend_into;
use crate::profiles::{self, APPLE, INTEL, MALI, NVIDIA, Profile, RASPBERRY_PI};
use crate::rig::*;
use crate::spy;

const INTEL_MAC: Profile = Profile {
    vendor: c"Intel Inc.",
    renderer: c"Intel(R) UHD Graphics 630",
    version: c"4.1 INTEL-16.5.2",
    ..APPLE
};
const MESA_INTEL: Profile = Profile {
    vendor: c"Intel",
    renderer: c"Mesa Intel(R) HD Graphics 505 (APL 3)",
    version: c"OpenGL ES 3.2 Mesa 24.0.5",
    ..MALI
};
const MALI_T: Profile = Profile {
    renderer: c"Mali-T880",
    ..MALI
};
const NEW_MALI: Profile = Profile {
    version: c"OpenGL ES 3.2 v1.r46p0",
    ..MALI
};
const ADRENO: Profile = Profile {
    vendor: c"Qualcomm",
    renderer: c"Adreno (TM) 640",
    version: c"OpenGL ES 3.2 V@0490.0 (GIT@85da404, I46ff5fc46f, 1606794520) (Date:11/30/20)",
    ..MALI
};
const ANGLE: Profile = Profile {
    vendor: c"Google Inc. (Intel)",
    renderer: c"ANGLE (Intel, Intel(R) HD Graphics 4000 Direct3D11 vs_5_0 ps_5_0)",
    version: c"OpenGL ES 3.2 (ANGLE 2.1)",
    ..MALI
};

/// Runs `test` with a loader as each driver that the real one can play, with what is expected of it.
fn each<T: Copy>(cases: &[(Profile, T)], width: u32, mut test: impl FnMut(&mut Rig, T)) {
    for &(profile, expected) in cases {
        if profiles::has_gles() || !profile.api.is_gles() {
            println!("as {:?}, {:?}", profile.renderer, profile.version);
            test(&mut profile.rig(true, width, 1), expected);
        }
    }
}

/// Times a draw, and says whether the timer then has a result.
fn measures_time(rig: &mut Rig) -> bool {
    let (timer, mut frame) = (rig.create_timer().unwrap(), rig.frame());
    frame.add(1, BeginTimer(timer));
    frame.add(2, rig.flat(Quad::full(GREEN)));
    frame.add(3, EndTimer(timer));
    rig.show(&mut frame);
    // SAFETY: it changes no state.
    unsafe { rig.gl.finish() };
    rig.timer_result(timer).unwrap().is_some()
}

fn sees_a_draw(rig: &mut Rig) -> Result<Option<u64>, Error> {
    let (query, mut frame) = (rig.create_occlusion_query(Occlusion::Any)?, rig.frame());
    frame.add(1, BeginOcclusion(query));
    frame.add(2, rig.flat(Quad::full(GREEN)));
    frame.add(3, EndOcclusion(query));
    rig.show(&mut frame);
    // SAFETY: it changes no state.
    unsafe { rig.gl.finish() };
    rig.occlusion_result(query)
}

#[test]
fn desktop_queries_work_with_only_the_functions_of_their_version() {
    for profile in [APPLE, INTEL, NVIDIA] {
        for loader in [true, false] {
            let mut rig = profile.rig(loader, 1, 1);
            assert!(measures_time(&mut rig), "{}", profile.name);
            assert_eq!(sees_a_draw(&mut rig).unwrap(), Some(1));
        }
    }
}

#[test]
fn occlusion_on_gles_needs_a_loader_or_an_extension() {
    if !profiles::has_gles() {
        return assert_fails(Backend::headless(Api::Gles(3, 0)), ErrorKind::Unsupported);
    }
    for (extensions, loader, works) in [
        ("", true, true),
        ("EXT_occlusion_query_boolean", false, true),
        ("", false, false),
    ] {
        let profile = Profile {
            extensions,
            ..RASPBERRY_PI
        };
        let mut rig = profile.rig(loader, 1, 1);
        assert_eq!(rig.capabilities().occlusion_queries, works);
        match works {
            true => assert_eq!(sees_a_draw(&mut rig).unwrap(), Some(1)),
            false => assert_fails(sees_a_draw(&mut rig), ErrorKind::Unsupported),
        }
        assert!(!measures_time(&mut rig));
    }
}

#[test]
fn timers_are_off_where_they_crash_or_measure_the_cpu() {
    let cases = [(MALI, false), (ADRENO, false), (NEW_MALI, true)];
    each(&cases, 1, |rig, works| {
        let calls = spy::calls(|| assert_eq!(measures_time(rig), works));
        assert_eq!(rig.capabilities().timers, works);
        assert_eq!(calls.of("glGenQueries") > 0, works);
    });
}

#[test]
fn an_intel_mac_gets_no_instanced_draw_of_arrays_that_starts_above_vertex_0() {
    each(&[(INTEL_MAC, 0), (APPLE, 3)], 3, |rig, expected| {
        let quad = INDICES.map(|index| CORNERS[usize::from(index)]);
        let twice = [[Corner([0.0; 2]); 6], quad].concat();
        let [first, second] = [(); 2].map(|()| rig.create_mesh(MeshDesc::new(&twice)).unwrap());
        // It draws only if `gl_VertexID` still counts from the mesh's first vertex.
        let counting = ProgramDesc::new(
            "layout(location = 2) in vec4 color; out vec4 tint;
            void main() {
                tint = color;
                gl_Position = vec4(gl_VertexID == 6 ? 9 : 0, gl_VertexID == 7 ? 9 : -1, 0, 1);
                gl_Position.x += 0.4;
            }",
            "in vec4 tint; out vec4 color; void main() { color = tint; }",
        );
        let counting = rig.create_program(counting).unwrap();
        let counting = rig.create_material(Material::new(counting)).unwrap();
        let bare = rig.create_mesh(MeshDesc::without_vertices(9)).unwrap();
        let mut frame = rig.frame();
        for (mesh, material, quad) in [
            (first.part(6..12), rig.flat, Quad::column(0, 3, RED)),
            (second, rig.flat, Quad::column(0, 3, RED).at_depth(7.0)),
            (second, rig.flat, Quad::column(1, 3, GREEN)),
            (bare.part(5..8), counting, Quad::full(BLUE)),
        ] {
            let draw = DrawInstance::new(mesh, quad);
            frame.add(1, draw.with(UseMaterial::new(material)));
        }
        let lines = spy::transcript(|| _ = rig.show(&mut frame));
        assert_eq!(rig.pixels(), [RED, GREEN, BLUE]);
        let arrays = lines.iter().filter(|it| it.starts_with("glDrawArrays"));
        let offset = arrays.filter(|line| line.split(' ').nth(2) != Some("0"));
        assert_eq!(offset.count(), expected);
    });
}

#[test]
fn an_intel_mac_with_no_memory_for_indices_reports_the_draw_that_it_lost() {
    let mut rig = INTEL_MAC.rig(true, 1, 1);
    let corners = [INDICES; 2].concat().into_iter();
    let corners: Vec<_> = corners.map(|index| CORNERS[usize::from(index)]).collect();
    let mesh = rig.create_mesh(MeshDesc::new(&corners)).unwrap();
    let quads = rig.create_buffer(&[Quad::full(GREEN)], Usage::Static);
    let draw = Draw::new(mesh.part(6..12)).instances(quads.unwrap());
    let draw = draw.with(UseMaterial::new(rig.flat));
    spy::with(|spy| spy.out_of_memory = true);
    assert_fails(rig.try_one(draw), ErrorKind::OutOfMemory);
    spy::with(|spy| spy.out_of_memory = false);
    assert_eq!(rig.one(draw), [GREEN]);
}

#[test]
fn mali_and_intel_get_the_index_buffer_again_with_each_vertex_array() {
    each(&[(MALI, 1), (INTEL, 1), (NVIDIA, 0)], 1, |rig, expected| {
        let other = rig.create_mesh(MeshDesc::new(&CORNERS[..3])).unwrap();
        let mut frame = rig.frame();
        let first = DrawInstance::new(other, Quad::full(RED));
        frame.add(1, first.with(UseMaterial::new(rig.flat)));
        frame.add(2, rig.flat(Quad::full(GREEN)));
        rig.show(&mut frame);
        let lines = spy::transcript(|| _ = rig.show(&mut frame));
        let bind = format!("glBindBuffer {} ", glow::ELEMENT_ARRAY_BUFFER);
        let binds = lines.iter().filter(|line| line.starts_with(&bind));
        assert_eq!((binds.count(), rig.pixels()), (expected, vec![GREEN]));
    });
}

#[test]
fn a_discard_is_left_out_where_it_spoils_the_pass() {
    let cases = [(ADRENO, 0), (MESA_INTEL, 0), (MALI, 1)];
    each(&cases, 1, |rig, expected| {
        let calls = spy::calls(|| assert_eq!(rig.one(Discard::new().depth()), [BLACK]));
        assert_eq!(calls.of("glInvalidateFramebuffer"), expected);
    });
}

#[test]
fn mali_t_gets_no_flush_between_draws() {
    each(&[(MALI_T, 0), (MALI, 1)], 1, |rig, expected| {
        let calls = spy::calls(|| assert_eq!(rig.one(Flush), [BLACK]));
        assert_eq!(calls.of("glFlush"), expected);
    });
}

#[test]
fn adreno_resolves_into_a_layer_by_a_copy() {
    each(&[(ADRENO, 1), (MALI, 0)], 2, |rig, copies| {
        for format in [Format::Rgba8, Format::Srgb8Alpha8] {
            let samples = rig.create_target(TargetDesc::new(2, 1).color(format).samples(4));
            let array = TextureDesc::array(format, 2, 1, 2);
            let (samples, array) = (samples.unwrap(), rig.create_texture(array).unwrap());
            let [other, layer] = [0, 1].map(|layer| {
                let desc = TargetDesc::new(2, 1).color(array.layer(layer));
                rig.create_target(desc).unwrap()
            });
            let mut frame = Frame::new();
            frame.add(0, BeginPass::new(samples).clear(CLEAR));
            frame.add(1, rig.flat(Quad::column(1, 2, [100, 50, 200, 255])));
            frame.add(2, Blit::new(samples, layer));
            let calls = spy::calls(|| _ = rig.show(&mut frame));
            assert_eq!(calls.of("glCopyTexSubImage3D"), copies);
            let pixels = rig.read_pixels::<Pixel>(layer).unwrap();
            assert_eq!(pixels[0], BLACK);
            match format {
                Format::Rgba8 => assert_near(pixels[1], [100, 50, 200, 255]),
                _ => assert_near(pixels[1], [168, 122, 229, 255]),
            }
            assert_eq!(rig.read_pixels::<Pixel>(other).unwrap(), [[0; 4]; 2]);
        }
    });
}

#[test]
fn intel_clears_a_linear_attachment_with_srgb_off() {
    each(&[(INTEL, 1), (NVIDIA, 0)], 1, |rig, expected| {
        let desc = TargetDesc::new(1, 1).color(Format::Srgb8Alpha8);
        let target = rig.create_target(desc.color(Format::Rgba8)).unwrap();
        let pass = BeginPass::new(target).clear(Clear::new().color([0.5; 4]));
        let lines = spy::transcript(|| rig.run(pass).unwrap());
        let off = format!("glDisable {}", glow::FRAMEBUFFER_SRGB);
        let clears = |line: &&String| line.starts_with("glClearBufferfv");
        let between = lines.iter().skip_while(|line| !clears(line)).skip(1);
        let between = between.take_while(|line| !clears(line));
        assert_eq!(between.filter(|&line| *line == off).count(), expected);
        let read = |rig: &mut Rig, index| rig.read_pixels(target.color(index)).unwrap()[0];
        assert_near(read(rig, 0), [188, 188, 188, 128]);
        assert_near(read(rig, 1), [128; 4]);

        // Draws are encoded again.
        rig.run(pass).unwrap();
        let draw = rig.flat(Quad::full([128; 4]));
        rig.run(draw).unwrap();
        assert_near(read(rig, 0), [188, 188, 188, 128]);
    });
}

#[test]
fn angle_gets_static_buffers_for_meshes() {
    let cases = [(ANGLE, glow::STATIC_DRAW), (MALI, glow::DYNAMIC_DRAW)];
    each(&cases, 1, |rig, usage| {
        // The rig's quad has filled both buffers, so they grow.
        let desc = MeshDesc::new(&CORNERS).indices(&INDICES);
        let lines = spy::transcript(|| _ = rig.create_mesh(desc).unwrap());
        let made = lines.iter().filter(|it| it.starts_with("glBufferData"));
        let hints: Vec<_> = made
            .map(|it| it.rsplit(' ').next().unwrap().parse())
            .collect();
        assert_eq!(hints, [Ok(usage), Ok(usage)]);
        assert_eq!(rig.one(rig.flat(Quad::full(GREEN))), [GREEN]);
    });
}

#[test]
fn only_blending_into_32_bit_floats_needs_the_extension() {
    each(&[(MALI, ())], 1, |rig, ()| {
        for format in [Format::R32F, Format::Rg32F, Format::Rgba32F] {
            assert_fails(blend_into(rig, format, 1), ErrorKind::Unsupported);
            assert_eq!(blend_into(rig, format, 0).unwrap(), 0.25);
        }
        assert!(blend_into(rig, Format::Rgba16F, 1).unwrap() > 0.25);
    });
}

#[test]
fn a_buffer_that_is_rewritten_whole_gets_new_storage_where_the_driver_would_wait() {
    spy::with(|spy| spy.shortage_period = 0);
    let cases = [(APPLE, 1), (MALI, 1), (RASPBERRY_PI, 0), (NVIDIA, 0)];
    for validation in [true, false] {
        each(&cases, 2, |rig, new_stores| {
            rig.set_validation(validation);
            let both = |color| [0, 1].map(|column| Quad::column(column, 2, color));
            let quads = rig.create_buffer(&both(RED), Usage::Dynamic).unwrap();
            let mut frame = rig.frame();
            frame.add(1, rig.instanced(quads.at(0)));
            frame.add_slice(2, UpdateBuffer(quads), &both(GREEN));
            frame.add(3, rig.instanced(quads.at(1)));
            let calls = spy::calls(|| _ = rig.show(&mut frame));
            assert_eq!(rig.pixels(), [RED, GREEN]);
            assert_eq!(calls.of("glBufferData"), new_stores);

            let calls = spy::calls(|| rig.update_buffer(quads.at(0), &both(BLUE)[..1]).unwrap());
            assert_eq!(calls.of("glBufferData"), 0);
            assert_eq!(rig.one(rig.instanced(quads)), [BLUE, GREEN]);
        });
    }
}
