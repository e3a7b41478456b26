//! Clip distances and depths, depth clamp, coverage, wireframe, and each attachment's own state.

use command_buffer::frame::ClipDepth;
use command_buffer::gl::glow::HasContext;
use command_buffer::gl::*;

use crate::rig::*;
use crate::spy;

fn is_on(rig: &Rig, switch: u32) -> bool {
    // SAFETY: only asks.
    unsafe { rig.gl.is_enabled(switch) }
}

fn clip_distances(rig: &Rig) -> Vec<u32> {
    (0..8)
        .filter(|index| is_on(rig, glow::CLIP_DISTANCE0 + index))
        .collect()
}

#[test]
fn clip_distances_are_on_exactly_while_a_program_writes_them() {
    let mut rig = Rig::new(2, 1);
    let prelude = "#ifdef GL_ES\n#extension GL_EXT_clip_cull_distance : require\n#endif";
    let prelude = prelude.replace("GL_EXT_", if WEB { "GL_ANGLE_" } else { "GL_EXT_" });
    for (code, count, on) in [
        ("gl_ClipDistance[0] = 0.5 - corner.x;", None, &[0][..]),
        (
            "gl_ClipDistance[2] = 0.5 - corner.x; gl_ClipDistance[ 0 ] = 1.0;",
            None,
            &[0, 2],
        ),
        (
            "const int LAST = 1; gl_ClipDistance[0] = 1.0; gl_ClipDistance[LAST] = 0.5 - corner.x;",
            None,
            &[0, 1],
        ),
        (
            "\n#ifdef WATER\ngl_ClipDistance[0] = -1.0;\n#endif\n",
            None,
            &[],
        ),
        ("// gl_ClipDistance[0] = -1.0;\n", None, &[]),
        (
            "gl_ClipDistance[0] = 0.5 - corner.x; gl_ClipDistance[1] = 1.0;",
            Some(1),
            &[0],
        ),
    ] {
        let vertex = VERTEX_SHADER.replace("uv = corner;", &format!("uv = corner; {code}"));
        let desc = ProgramDesc::new(&vertex, FRAGMENT_SHADER).prelude(&prelude);
        let program = rig
            .create_program(count.map_or(desc, |count| desc.clip_distances(count)))
            .unwrap();
        let (plain, right) = (
            rig.flat(Quad::full(GREEN)),
            if on.is_empty() { GREEN } else { BLACK },
        );
        assert_eq!(
            rig.one(plain.with(UseProgram(program))),
            [GREEN, right],
            "{code}"
        );
        let mut enabled = clip_distances(&rig);
        // In WebGL, those that the text may write are on too.
        enabled.retain(|index| !WEB || on.contains(index));
        assert_eq!(enabled, on, "{code}");
        assert_eq!(rig.one(plain), [GREEN; 2]);
        assert_eq!(clip_distances(&rig), [0; 0]);
        rig.one(plain.with(UseProgram(program)));
        rig.reset_state();
        assert_eq!(clip_distances(&rig), [0; 0]);
    }
    assert_fails(
        rig.create_program(program_desc("").clip_distances(9)),
        ErrorKind::LimitExceeded,
    );
}

#[test]
#[cfg_attr(target_os = "macos", ignore = "macOS has no clip control")]
fn clip_depth_from_zero_keeps_reversed_depths_apart() {
    let mut rig = Rig::new(1, 1);
    let vertex = VERTEX_SHADER.replace("depth * 2.0 - 1.0", "depth");
    let program = rig
        .create_program(ProgramDesc::new(&vertex, FRAGMENT_SHADER))
        .unwrap();
    let material = rig
        .create_material(Material::new(program).depth(DepthState::new(Compare::Greater, true)))
        .unwrap();
    rig.target = rig
        .create_target(
            TargetDesc::new(1, 1)
                .color(Format::Rgba8)
                .depth(Format::Depth32F),
        )
        .unwrap();
    let pass = BeginPass::new(rig.target).clear(CLEAR.depth(0.0));
    // GL's own mapping adds 1 to both depths, and so makes them equal.
    for (pass, winner) in [(pass.clip_depth(ClipDepth::OneToZero), GREEN), (pass, RED)] {
        let mut frame = Frame::new();
        frame.add(0, pass);
        frame.add(1, rig.draw(material, Quad::full(RED).at_depth(1e-9)));
        frame.add(2, rig.draw(material, Quad::full(GREEN).at_depth(2e-9)));
        rig.show(&mut frame);
        assert_eq!(rig.pixels(), [winner]);
    }
}

#[test]
fn clamped_depth_draws_what_lies_before_the_near_plane() {
    let mut rig = Rig::new(2, 1);
    let caster = rig.material("", |material| {
        material.depth(DepthState::TEST_WRITE.clamped())
    });
    let mut frame = rig.frame();
    frame.add(
        1,
        rig.draw(caster, Quad::column(0, 2, GREEN).at_depth(-3.0)),
    );
    frame.add(2, rig.flat(Quad::full(RED).at_depth(-3.0)));
    rig.show(&mut frame);
    assert_eq!(rig.pixels(), [GREEN, BLACK]);
}

#[test]
fn alpha_decides_how_many_samples_are_drawn() {
    let mut rig = Rig::new(2, 1);
    let smooth = rig
        .create_target(TargetDesc::new(2, 1).color(Format::Rgba8).samples(4))
        .unwrap();
    let (leaves, half) = (
        rig.material("", |material| material.alpha_to_coverage(true)),
        [0, 255, 0, 120],
    );
    let mut frame = Frame::new();
    frame.add(0, BeginPass::new(smooth).clear(CLEAR));
    frame.add(1, rig.draw(leaves, Quad::column(0, 2, half)));
    frame.add(
        2,
        rig.draw(leaves, Quad::column(1, 2, half))
            .with(SetAlphaToCoverage(false)),
    );
    frame.add(3, Blit::new(smooth, rig.target));
    assert_eq!(rig.show(&mut frame).warnings, 0);
    let greens = rig
        .pixels()
        .iter()
        .map(|pixel| pixel[1])
        .collect::<Vec<_>>();
    assert!(
        greens[0].abs_diff(128) <= 1 && greens[1] == 255,
        "{greens:?}"
    );
}

#[test]
fn wireframe_draws_edges_which_depth_bias_lifts_off_their_faces() {
    let mut rig = Rig::new(16, 16);
    let quad = |color| Quad {
        rect: [2.5 / 16.0, 2.5 / 16.0, 0.75, 0.75],
        ..Quad::full(color)
    };
    let edges = rig
        .flat(quad(GREEN))
        .with(SetWireframe(true))
        .with(SetDepth(DepthState::TEST.bias(0.0, -8.0)));
    if !rig.capabilities().wireframe {
        return assert_fails(rig.try_one(edges), ErrorKind::Unsupported);
    }
    let mut frame = rig.frame();
    frame.add(
        1,
        rig.flat(Quad::full(RED))
            .with(SetDepth(DepthState::TEST_WRITE)),
    );
    frame.add(2, edges);
    for _ in 0..2 {
        rig.show(&mut frame);
        let pixels = rig.pixels();
        assert_eq!(
            [2, 5, 8, 11, 14].map(|x| pixels[16 * 8 + x]),
            [GREEN, RED, GREEN, RED, GREEN]
        );
    }
}

fn two_attachments(rig: &mut Rig, width: u32) {
    let desc = TargetDesc::new(width, 1)
        .color(Format::Rgba8)
        .color(Format::Rgba8);
    rig.target = rig.create_target(desc).unwrap();
}

#[test]
fn each_attachment_has_its_own_blending_and_mask() {
    Rig::each(1, 1, |rig| {
        let (program, caps) = (rig.flat_program, rig.capabilities().clone());
        let own = Material::new(program)
            .attachment_blend(1, BlendState::ADDITIVE)
            .attachment_color_mask(0, ColorMask([true, false, true, true]));
        let own = match rig.create_material(own) {
            Ok(own) => own,
            refused => {
                assert!(!caps.attachment_blending && caps.api == crate::profiles::api());
                return assert_fails(refused, ErrorKind::Unsupported);
            }
        };
        two_attachments(rig, 4);
        let column = |index| rig.draw(own, Quad::column(index, 4, RED));
        let mut frame = Frame::new();
        frame.add(
            0,
            BeginPass::new(rig.target).clear(Clear::new().color(floats(GREEN))),
        );
        frame.add(1, column(0));
        frame.add(
            2,
            column(1)
                .with(SetBlend(BlendState::OFF))
                .with(SetColorMask(ColorMask::ALL)),
        );
        frame.add(
            3,
            column(2).with(SetAttachmentBlend::new(1, BlendState::OFF)),
        );
        frame.add(
            4,
            column(3).with(SetAttachmentColorMask::new(1, ColorMask::NONE)),
        );
        let (yellow, cyan) = ([255, 255, 0, 255], [0, 255, 255, 255]);
        // The second frame's clear meets the masks that the first has left.
        for _ in 0..2 {
            rig.show(&mut frame);
            assert_eq!(rig.pixels(), [yellow, RED, yellow, yellow]);
            let second = rig.target.color(1);
            assert_eq!(
                rig.read_pixels::<Pixel>(second).unwrap(),
                [cyan, BLUE, BLUE, GREEN]
            );
        }
        let past = Material::new(program).attachment_blend(8, BlendState::ALPHA);
        assert_fails(rig.create_material(past), ErrorKind::LimitExceeded);
    });
}

#[test]
#[cfg_attr(target_os = "macos", ignore = "macOS has no clip control")]
fn equal_rare_state_merges_is_sent_once_and_is_reset() {
    let mut rig = Rig::new(1, 1);
    two_attachments(&mut rig, 1);
    let desktop = !rig.capabilities().api.is_gles();
    let draw = rig
        .flat(Quad::full(RED))
        .with(SetDepth(DepthState::OFF.clamped()))
        .with(SetAlphaToCoverage(true))
        .with(SetWireframe(desktop))
        .with(SetAttachmentColorMask::new(1, ColorMask::NONE));
    let blended = |blend| draw.with(SetAttachmentBlend::new(1, blend));
    let mut frame = Frame::new();
    frame.add(
        0,
        BeginPass::new(rig.target).clip_depth(ClipDepth::ZeroToOne),
    );
    (0..10).for_each(|_| frame.add(1, blended(BlendState::ALPHA)));
    rig.show(&mut frame);
    let stats = rig.show(&mut frame);
    let calls = spy::calls(|| _ = rig.show(&mut frame));
    let state = [
        "glEnable",
        "glDisable",
        "glBlend",
        "glColorMask",
        "glPolygon",
        "glClip",
    ];
    assert_eq!(
        (stats.draws_issued, state.map(|name| calls.of(name))),
        (1, [0; 6]),
        "{calls:?}"
    );
    frame.add(2, blended(BlendState::ADDITIVE));
    assert_eq!(rig.show(&mut frame).draws_issued, 2);

    let gl = rig.gl.clone();
    // SAFETY: only asks, with room for each answer.
    rig.with_foreign_gl(|| unsafe {
        use glow::*;
        assert_eq!(
            [DEPTH_CLAMP, SAMPLE_ALPHA_TO_COVERAGE].map(|switch| gl.is_enabled(switch)),
            [false; 2]
        );
        assert_eq!(
            gl.get_parameter_i32(CLIP_DEPTH_MODE) as u32,
            NEGATIVE_ONE_TO_ONE
        );
        if desktop {
            let mut mode = [0; 2];
            gl.get_parameter_i32_slice(POLYGON_MODE, &mut mode);
            assert_eq!(
                (mode[0] as u32, gl.get_parameter_indexed_i32(BLEND, 1)),
                (FILL, 0)
            );
        }
    });
}
