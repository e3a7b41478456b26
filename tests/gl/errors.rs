//! Bad input gets a named error, and the rest of the frame is still drawn.

use command_buffer::gl::ErrorKind::*;
use command_buffer::gl::*;
use command_buffer::{MaterialId, PassId};

use crate::rig::*;
use crate::spy;

#[test]
fn an_error_names_its_command_and_spares_the_others() {
    let mut rig = Rig::new(2, 1);
    let mut frame = rig.frame();
    frame.add(10, rig.flat(Quad::column(0, 2, RED)));
    frame.add(
        20,
        DrawInstance::new(rig.quad.part(0..9), Quad::full(WHITE)).with(UseMaterial::new(rig.flat)),
    );
    frame.add(30, rig.flat(Quad::column(1, 2, GREEN)));
    (0..1000).for_each(|_| frame.add(40, Draw::new(rig.quad)));
    let failure = rig.try_show(&mut frame).unwrap_err();
    let (first, site) = (&failure.errors()[0], failure.errors()[0].site().unwrap());
    assert_eq!(
        (first.kind(), site.key(), site.index()),
        (OutOfRange, 20, 2)
    );
    assert!(
        first.to_string().contains("elements 0..9") && first.to_string().contains("DrawInstance"),
        "{first}"
    );
    assert_eq!(
        (
            failure.errors().len(),
            failure.errors()[1].kind(),
            failure.stats().errors
        ),
        (64, MissingMaterial, 1001)
    );
    assert_eq!(rig.pixels(), [RED, GREEN]);
    rig.end_frame().unwrap();
}

#[test]
fn bad_descriptions_are_refused_and_leak_nothing() {
    let mut rig = Rig::new(1, 1);
    let (caps, texture, nearest, program) = (
        rig.capabilities().clone(),
        rig.texel(RED),
        rig.nearest,
        rig.flat_program,
    );
    let objects = spy::with(|spy| spy.objects);
    let (rgba, side) = (Format::Rgba8, caps.max_texture_size);
    for (desc, kind) in [
        (TextureDesc::new(rgba, side + 1, 1), LimitExceeded),
        (TextureDesc::new(rgba, u32::MAX, u32::MAX), LimitExceeded),
        (
            TextureDesc::array(rgba, side, side, caps.max_array_layers),
            LimitExceeded,
        ),
        (TextureDesc::array(rgba, 1, 1, u32::MAX), LimitExceeded),
        (TextureDesc::cube(rgba, 0), InvalidUse),
        (TextureDesc::cube(rgba, 1).pixels(&RED), SizeMismatch),
    ] {
        assert_fails(rig.create_texture(desc), kind);
    }
    let small = || TargetDesc::new(2, 2);
    for (desc, kind) in [
        (small(), IncompleteTarget),
        (small().color(rgba).color(Format::Depth24), IncompleteTarget),
        (small().color(rgba).depth(rgba), IncompleteTarget),
        (small().color(rgba).color(texture), IncompleteTarget),
        (
            TargetDesc::new(1, 1).color(texture).samples(4),
            IncompleteTarget,
        ),
        (
            small().color(rgba).samples(caps.max_samples + 1),
            LimitExceeded,
        ),
        (
            (0..9).fold(small(), |desc, _| desc.color(rgba)),
            LimitExceeded,
        ),
        (
            TargetDesc::new(caps.max_target_size + 1, 1).color(rgba),
            LimitExceeded,
        ),
    ] {
        assert_fails(rig.create_target(desc), kind);
    }
    assert_fails(
        rig.create_mesh(MeshDesc::new(&CORNERS).indices(&[0u32, 1, 4])),
        OutOfRange,
    );
    assert_fails(
        rig.create_mesh(MeshDesc::without_vertices(1 << 20).indices(&[u16::MAX])),
        OutOfRange,
    );
    assert_fails(
        rig.create_material(Material::new(program).texture(16, texture, nearest)),
        LimitExceeded,
    );
    assert_fails(
        rig.set_material(MaterialId(u32::MAX), Material::new(program)),
        LimitExceeded,
    );
    let passes = |count| {
        (1..count).fold(Material::new(program), |all, _| {
            all.followed_by(Material::new(program))
        })
    };
    rig.create_material(passes(256)).unwrap();
    assert_fails(rig.create_material(passes(257)), LimitExceeded);
    assert_eq!(spy::with(|spy| spy.objects), objects);
    rig.end_frame().unwrap();
}

#[test]
fn program_errors_carry_the_log_with_the_source_s_own_line() {
    let mut rig = Rig::new(1, 1);
    let desc = ProgramDesc::new(VERTEX_SHADER, "\n\nvoid main() { nonsense; }")
        .label("broken")
        .prelude("\n\n\n\n");
    let error = rig.create_program(desc).unwrap_err();
    let expected = [
        "fragment",
        "`broken`",
        "nonsense",
        &format!("0:3{AFTER_LINE}"),
    ];
    assert!(
        error.kind() == Compile && expected.iter().all(|part| error.to_string().contains(part)),
        "{error}"
    );
    let error = rig
        .create_program(ProgramDesc::new(
            "out vec2 tint; void main() { tint = vec2(0); gl_Position = vec4(0); }",
            FRAGMENT_SHADER,
        ))
        .unwrap_err();
    assert!(
        error.kind() == Link && error.to_string().contains("tint"),
        "{error}"
    );
    for prelude in [CONSTANTS, TEXTURED, TINTED] {
        assert_fails(
            rig.create_program(ProgramDesc::new(VERTEX_SHADER, FRAGMENT_SHADER).prelude(prelude)),
            MissingBinding,
        );
    }
    let wrong = [
        ("rect", ConstantType::Vec4),
        ("color", ConstantType::Vec4),
        ("depth", ConstantType::Int),
    ];
    assert_fails(
        rig.create_program(program_desc(CONSTANTS).constants(&wrong)),
        LayoutMismatch,
    );
    for prelude in [
        "uniform bool on;\n#define PAINT vec4(on)",
        "uniform mat2 turn;\n#define PAINT vec4(turn)",
    ] {
        assert_fails(rig.create_program(program_desc(prelude)), Unsupported);
    }
}

#[test]
#[cfg(not(target_family = "wasm"))] // A browser's logs are text already.
fn a_log_that_ends_in_half_a_character_is_still_text() {
    let mut rig = Rig::new(1, 1);
    spy::with(|spy| spy.broken_logs = true);
    let error = rig.create_program(program_desc("nonsense")).unwrap_err();
    assert!(error.to_string().ends_with('\u{fffd}'));
}

#[test]
fn signed_and_unsigned_inputs_are_told_apart() {
    #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
    #[repr(C)]
    struct Count(u32);
    command_buffer::vertex_layout!(Count { 1 => 0: Uint });
    let mut rig = Rig::new(1, 1);
    for (declared, fault) in [("uint", None), ("int", Some(LayoutMismatch))] {
        let vertex = format!(
            "layout(location = 1) in {declared} n; void main() {{ gl_Position = vec4(n); }}"
        );
        let program = rig.create_program(ProgramDesc::new(&vertex, "void main() {}"));
        let draw = DrawInstance::new(rig.quad, Count(0)).with(UseProgram(program.unwrap()));
        let draw = draw.with(SetColorMask(ColorMask::NONE));
        assert_eq!(rig.try_one(draw).err().map(|error| error.kind()), fault);
    }
}

#[test]
fn a_source_can_bring_its_own_version_line() {
    let mut rig = Rig::new(1, 1);
    let version = if rig.capabilities().api.is_gles() {
        "300 es\nprecision highp float;"
    } else {
        "330"
    };
    let [vertex, fragment] = [VERTEX_SHADER, FRAGMENT_SHADER]
        .map(|source| format!("\u{feff}#version {version}\r\n{source}"));
    let program = rig
        .create_program(
            ProgramDesc::new(&vertex, &fragment).prelude("#define PAINT vec4(0, 1, 0, 1)"),
        )
        .unwrap();
    assert_eq!(
        rig.one(rig.flat(Quad::full(WHITE)).with(UseProgram(program))),
        [GREEN]
    );
}

#[test]
fn a_draw_that_does_not_fit_its_program_is_refused() {
    #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
    #[repr(C)]
    struct WholeDepth([f32; 4], [f32; 4], u32);
    command_buffer::vertex_layout!(WholeDepth { 1 => 0: Float4, 2 => 1: Float4, 3 => 2: Uint });
    let mut rig = Rig::new(1, 1);
    let (quad, flat, white) = (rig.quad, UseMaterial::new(rig.flat), Quad::full(WHITE));
    assert_fails(rig.try_one(Draw::new(quad).with(flat)), LayoutMismatch);
    assert_fails(
        rig.try_one(DrawInstance::new(quad, bytemuck::cast::<_, WholeDepth>(white)).with(flat)),
        LayoutMismatch,
    );
    let constants = Draw::new(quad).with(UseProgram(rig.program(CONSTANTS)));
    assert_fails(rig.try_one(constants), LayoutMismatch);
    assert_fails(
        rig.try_one(constants.with(SetConstants(1.0f32))),
        LayoutMismatch,
    );
    assert_fails(
        rig.try_one(rig.draw(MaterialId(99), white)),
        MissingMaterial,
    );
    assert_fails(
        rig.try_one(DrawInstance::new(quad, white).with(flat.pass(PassId(1)))),
        MissingMaterial,
    );
    assert_fails(
        rig.try_one(
            rig.flat(white)
                .with(SetViewport(Rect::new(0, 0, u32::MAX, 1))),
        ),
        LimitExceeded,
    );
    let textured = rig.material(TEXTURED, |material| material);
    let own = BindTexture::new(0, rig.color_texture(rig.target, 0).unwrap(), rig.nearest);
    assert_fails(rig.try_one(rig.draw(textured, white)), MissingBinding);
    assert_fails(
        rig.try_one(rig.draw(textured, white).with(own)),
        FeedbackLoop,
    );
}

#[test]
fn validation_pins_a_driver_error_on_its_command() {
    #[derive(Clone, Copy)]
    struct Misbehave;
    impl command_buffer::Command<Backend> for Misbehave {
        fn execute(&self, backend: &mut Backend) {
            use glow::HasContext;
            // SAFETY: an unknown switch changes nothing.
            unsafe { backend.with_glow(Disturbs::NOTHING, |gl| gl.enable(0xdead)) }
        }
    }
    let mut rig = Rig::new(1, 1);
    for (validation, key) in [(true, Some(1)), (false, None)] {
        rig.set_validation(validation);
        let error = rig.try_one(Misbehave).unwrap_err();
        assert_eq!(
            (error.kind(), error.site().map(|site| site.key())),
            (Driver, key),
            "{error}"
        );
    }
}

#[test]
#[cfg(not(target_family = "wasm"))] // It waits for a fence.
fn a_stray_driver_error_is_reported_and_costs_no_draw_and_no_wait() {
    let mut rig = Rig::new(1, 1);
    rig.set_validation(false);
    let (mut frame, fence) = (rig.frame(), rig.create_fence().unwrap());
    // The first batch makes a buffer, and asks the driver whether that worked.
    frame.add(1, rig.flat(Quad::full(GREEN)));
    frame.add(2, SignalFence(fence));
    spy::with(|spy| (spy.error, spy.lag) = (Some(glow::INVALID_ENUM), 1));
    let failure = rig.try_show(&mut frame).unwrap_err();
    assert_eq!(
        (failure.errors()[0].kind(), rig.pixels()),
        (Driver, vec![GREEN])
    );

    spy::with(|spy| {
        (spy.error, spy.wait_answer) = (Some(glow::INVALID_ENUM), Some(glow::TIMEOUT_EXPIRED))
    });
    assert!(
        !rig.wait_fence(fence, std::time::Duration::from_millis(1))
            .unwrap()
    );
    assert_eq!(rig.end_frame().unwrap_err().errors()[0].kind(), Driver);
}

#[test]
#[cfg_attr(target_os = "macos", ignore = "macOS has no debug output")]
#[cfg(not(target_family = "wasm"))] // WebGL has no debug output.
fn driver_messages_go_to_the_log() {
    let mut rig = Rig::new(1, 1);
    let log = crate::logs::during(|| {
        // SAFETY: an unknown face changes nothing.
        unsafe {
            rig.with_glow(Disturbs::NOTHING, |gl| {
                glow::HasContext::cull_face(&**gl, 1)
            })
        };
        rig.end_frame().unwrap_err();
    })
    .concat();
    assert!(
        log.contains("GL driver: GL_INVALID_ENUM in glCullFace"),
        "{log}"
    );
}

#[test]
fn running_out_of_memory_is_an_error() {
    let mut rig = Rig::new(1, 1);
    let stream = rig
        .create_stream(StreamDesc::new(64).mode(StreamMode::Orphaned).regions(1))
        .unwrap();
    spy::with(|spy| spy.out_of_memory = true);
    assert_fails(rig.create_buffer(&[0u8; 64], Usage::Static), OutOfMemory);
    spy::with(|spy| spy.out_of_memory = false);
    let writer = rig.map_stream(stream).unwrap();
    if WEB {
        // There a commit takes memory only if the frame has outgrown its region.
        writer.push(&[0u8; 4096]);
    }
    spy::with(|spy| spy.out_of_memory = true);
    assert_fails(rig.commit_stream(writer), OutOfMemory);
    spy::with(|spy| spy.out_of_memory = false);
    let quads = crate::streams::push(&mut rig, stream, GREEN).unwrap();
    assert_eq!(rig.one(rig.instanced(quads)), [GREEN]);
}
