//! Living with other GL code.

use command_buffer::Command;
use command_buffer::gl::glow::HasContext;
use command_buffer::gl::*;

use crate::rig::*;
use crate::{naive, spy};

/// No command sets these, and all change the picture.
const DESKTOP_SWITCHES: [u32; 6] = [
    glow::CLIP_DISTANCE0,
    glow::CLIP_DISTANCE7,
    glow::COLOR_LOGIC_OP,
    glow::LINE_SMOOTH,
    glow::POLYGON_SMOOTH,
    glow::SAMPLE_ALPHA_TO_ONE,
];

/// A frame whose draws want GL's defaults, but for a texture.
fn scene(rig: &mut Rig) -> Frame {
    let (green, nearest) = (rig.texel(GREEN), rig.nearest);
    let textured = rig.material(TEXTURED, |material| material.texture(0, green, nearest));
    let mut frame = rig.frame();
    frame.add(1, rig.draw(textured, Quad::full(WHITE)));
    frame.add(2, rig.draw(textured, Quad::column(1, 2, [0, 100, 0, 100])));
    frame
}

/// # Safety
///
/// The context is current.
unsafe fn wreck_state(gl: &glow::Context) {
    // SAFETY: no call takes a pointer.
    unsafe {
        for switch in [
            glow::BLEND,
            glow::SCISSOR_TEST,
            glow::CULL_FACE,
            glow::DEPTH_TEST,
            glow::STENCIL_TEST,
            glow::RASTERIZER_DISCARD,
        ] {
            gl.enable(switch);
        }
        if !gl.version().is_embedded {
            DESKTOP_SWITCHES
                .into_iter()
                .for_each(|switch| gl.enable(switch));
        }
        gl.blend_func(glow::ZERO, glow::ZERO);
        gl.scissor(0, 0, 0, 0);
        gl.viewport(5, 5, 1, 1);
        gl.cull_face(glow::FRONT_AND_BACK);
        gl.depth_func(glow::NEVER);
        gl.stencil_func(glow::NEVER, 0, 0);
        gl.color_mask(false, false, false, false);
        gl.use_program(None);
        gl.bind_vertex_array(gl.create_vertex_array().ok());
        gl.bind_buffer(glow::ARRAY_BUFFER, gl.create_buffer().ok());
        gl.bind_texture(glow::TEXTURE_2D, gl.create_texture().ok());
        gl.active_texture(glow::TEXTURE5);
        gl.bind_framebuffer(glow::FRAMEBUFFER, gl.create_framebuffer().ok());
    }
}

#[test]
fn equal_frames_have_equal_pixels_around_foreign_calls() {
    let mut rig = Rig::new(2, 1);
    let mut frame = scene(&mut rig);
    for _ in 0..2 {
        rig.show(&mut frame);
        assert_eq!(rig.pixels(), [GREEN, [0, 100, 0, 100]]);
        if !rig.capabilities().api.is_gles() {
            // SAFETY: only asks.
            let on = DESKTOP_SWITCHES.map(|switch| unsafe { rig.gl.is_enabled(switch) });
            assert_eq!(on, [false; 6]);
        }
        rig.one(CLEAR);
        rig.show(&mut frame);
        // SAFETY: the context is current, and the cache is invalidated next.
        unsafe { wreck_state(&rig.gl) };
        rig.invalidate(Disturbs::ALL);
    }
}

#[test]
fn a_command_reaches_glow_after_the_pending_draws_and_says_what_it_disturbed() {
    #[derive(Clone, Copy)]
    struct ClearLeft;
    impl Command<Backend> for ClearLeft {
        fn execute(&self, backend: &mut Backend) {
            // SAFETY: changes render state alone.
            unsafe {
                backend.with_glow(Disturbs::RENDER_STATE, |gl| {
                    gl.enable(glow::SCISSOR_TEST);
                    gl.scissor(0, 0, 1, 1);
                    gl.clear_buffer_f32_slice(glow::COLOR, 0, &floats(BLUE));
                });
            }
        }
    }
    let mut rig = Rig::new(3, 1);
    let mut frame = rig.frame();
    frame.add(1, rig.flat(Quad::full(RED)));
    frame.add(2, ClearLeft);
    frame.add(3, rig.flat(Quad::column(2, 3, GREEN)));
    rig.show(&mut frame);
    let calls = spy::calls(|| _ = rig.show(&mut frame));
    assert_eq!(calls.of("glUseProgram") + calls.of("glBindVertexArray"), 0);
    assert_eq!(rig.pixels(), [BLUE, RED, GREEN]);
}

#[test]
fn foreign_code_finds_the_documented_state() {
    let mut rig = Rig::new(2, 1);
    let gl = rig.gl.clone();
    let mut frame = scene(&mut rig);
    let busy = rig
        .flat(Quad::full(RED))
        .with(SetBlend(BlendState::ALPHA))
        .with(SetCull(Cull::Back))
        .with(SetDepth(DepthState::TEST.bias(1.0, 1.0)));
    frame.add(
        3,
        busy.with(SetStencil(StencilState::write(1)))
            .with(SetScissor(Rect::new(0, 0, 1, 1)))
            .with(SetWinding(Winding::Clockwise)),
    );
    rig.show(&mut frame);
    #[cfg(target_family = "wasm")]
    let context = rig.context.clone();
    // SAFETY: only asks for single values.
    rig.with_foreign_gl(|| unsafe {
        use glow::*;
        for switch in [
            BLEND,
            CULL_FACE,
            DEPTH_TEST,
            STENCIL_TEST,
            SCISSOR_TEST,
            POLYGON_OFFSET_FILL,
            DITHER,
        ] {
            assert!(!gl.is_enabled(switch), "{switch:#x}");
        }
        assert!(gl.get_parameter_bool(DEPTH_WRITEMASK));
        let unbound = [
            CURRENT_PROGRAM,
            VERTEX_ARRAY_BINDING,
            ARRAY_BUFFER_BINDING,
            DRAW_FRAMEBUFFER_BINDING,
            READ_FRAMEBUFFER_BINDING,
            SAMPLER_BINDING,
        ];
        // There glow answers 0 for any object.
        #[cfg(target_family = "wasm")]
        assert!(
            unbound
                .iter()
                .all(|&name| context.get_parameter(name).unwrap().is_null())
        );
        let defaults = [
            (ACTIVE_TEXTURE, TEXTURE0),
            (FRONT_FACE, CCW),
            (UNPACK_ALIGNMENT, 4),
        ];
        for (name, value) in unbound.map(|name| (name, 0)).into_iter().chain(defaults) {
            assert_eq!(gl.get_parameter_i32(name) as u32, value, "{name:#x}");
        }
    });
}

#[cfg(not(feature = "no-egui"))]
#[test]
fn egui_paints_between_frames() {
    let mut rig = Rig::new(32, 32);
    let surface = rig.open_window(32, 32, Format::Rgba8);
    rig.target = rig.window_target(32, 32, Encoding::Linear).unwrap();
    let (mut frame, gl, ui) = (scene(&mut rig), rig.gl.clone(), egui::Context::default());
    let mut painter = rig
        .with_foreign_gl(|| egui_glow::Painter::new(gl, "", None, false))
        .unwrap();
    for _ in 0..3 {
        rig.show(&mut frame);
        let corner = egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(8.0, 8.0));
        let mut output = ui.run_ui(egui::RawInput::default(), |ui| {
            _ = ui
                .debug_painter()
                .rect_filled(corner, 0.0, egui::Color32::RED)
        });
        let shapes = ui.tessellate(output.shapes, 1.0);
        rig.with_foreign_gl(|| {
            painter.paint_and_update_textures([32, 32], 1.0, &shapes, &mut output.textures_delta)
        });
        let pixels = rig.read_pixels::<Pixel>(surface).unwrap();
        assert_eq!(
            [pixels[28 * 32 + 3], pixels[0], pixels[31]],
            [RED, GREEN, [0, 100, 0, 100]]
        );
    }
    rig.with_foreign_gl(|| painter.destroy());
    rig.end_frame().unwrap();
}

#[test]
fn adopted_objects_are_used_and_never_deleted() {
    let mut rig = Rig::new(1, 1);
    let gl = rig.gl.clone();
    let (green, image) = (rig.texel(GREEN), rig.texel(BLACK));
    let [green, image] = [green, image].map(|texture| rig.texture_name(texture).unwrap());
    // SAFETY: the context is current, and the objects outlive their handles as described.
    let (buffer, texture, sampler, program, target) = unsafe {
        let (buffer, sampler, program, framebuffer) = rig.backend.with_foreign_gl(|| {
            let (sampler, framebuffer) = (
                gl.create_sampler().unwrap(),
                gl.create_framebuffer().unwrap(),
            );
            gl.bind_framebuffer(glow::FRAMEBUFFER, Some(framebuffer));
            gl.framebuffer_texture_2d(
                glow::FRAMEBUFFER,
                glow::COLOR_ATTACHMENT0,
                glow::TEXTURE_2D,
                Some(image),
                0,
            );
            (
                naive::upload(&gl, glow::ARRAY_BUFFER, &[Quad::full(WHITE)]),
                sampler,
                naive::link(&gl, TEXTURED),
                framebuffer,
            )
        });
        (
            rig.adopt_buffer(buffer).unwrap(),
            rig.adopt_texture(green, TextureDesc::new(Format::Rgba8, 1, 1))
                .unwrap(),
            rig.adopt_sampler(sampler, SamplerDesc::TRILINEAR).unwrap(),
            rig.adopt_program(program, program_desc("")).unwrap(),
            rig.adopt_target(framebuffer, TargetDesc::new(1, 1).color(Format::Rgba8))
                .unwrap(),
        )
    };
    rig.target = target;
    let draw = rig
        .instanced(buffer.cast())
        .with(UseProgram(program))
        .with(BindTexture::new(0, texture, sampler));
    assert_eq!(rig.one(draw), [GREEN]);
    let calls = spy::calls(|| {
        let deleted = [
            rig.delete(buffer),
            rig.delete(texture),
            rig.delete(sampler),
            rig.delete(program),
            rig.delete(target),
        ];
        assert!(deleted.iter().all(Result::is_ok));
    });
    assert_eq!(calls.of("glDelete"), 0);
}
