//! Uniform blocks that nothing reads, and data with no padding at its end.

use command_buffer::gl::glow::HasContext;
use command_buffer::gl::*;

use crate::rig::*;
use crate::{naive, spy, streams};

const LIGHTS: &str = "layout(std140) uniform Lights { vec4 sun; };\n";

#[test]
fn a_block_that_nothing_reads_needs_no_place_and_no_buffer() {
    let mut rig = Rig::new(1, 1);
    let green = rig.create_buffer(&floats(GREEN), Usage::Static).unwrap();
    for unread in [
        LIGHTS,
        "uniform Lights { vec4 sun; } lights;\n",
        "layout(std140) uniform Lights { vec4 sun[40]; };\nvec4 never_called() { return sun[1]; }\n",
        &format!("{LIGHTS}#ifdef LIT\n#define Tint sun\n#endif\n"),
    ] {
        for listed in [&["Tint"][..], &["Tint", "Lights"]] {
            let prelude = format!("{unread}{TINTED}");
            let program = rig
                .create_program(program_desc(&prelude).blocks(listed))
                .unwrap();
            let bare = rig.flat(Quad::full(WHITE)).with(UseProgram(program));
            let draw = bare.with(BindUniforms::new(0, green));
            let mut frame = rig.frame();
            frame.add(1, rig.flat(Quad::full(RED)));
            frame.add(2, draw.with(BindUniforms::new(1, green.at(1))));
            rig.show(&mut frame);
            assert_eq!(rig.pixels(), [GREEN], "{unread}");
            assert_eq!(rig.one(draw), [GREEN]);
            assert_fails(rig.try_one(bare), ErrorKind::MissingBinding);
        }
    }
}

#[test]
fn a_block_that_is_read_is_never_taken_for_an_unread_one() {
    let mut rig = Rig::new(1, 1);
    let greens = rig
        .create_buffer(&[floats(GREEN); 4], Usage::Static)
        .unwrap();
    for (declared, read, name) in [
        ("{ vec4 a; vec4 b; vec4 c; };", "b", "Tint"),
        ("{ vec4 a; vec4 b; } own;", "own.b", "Tint"),
        ("{ vec4 a; } own[3];", "own[1].a", "Tint[1]"),
        ("{ Pair pairs[2]; };", "pairs[int(uv.x)].b", "Tint"),
        (
            "{ mat4 a; }; vec4 inner() { return a[2]; } vec4 outer() { return inner(); }",
            "outer()",
            "Tint",
        ),
    ] {
        if WEB && name == "Tint[1]" {
            // ANGLE counts every element of an array of blocks as read.
            continue;
        }
        let prelude =
            format!("struct Pair {{ vec4 a, b; }}; layout(std140) uniform Tint {declared}");
        let in_vertex =
            VERTEX_SHADER.replace("gl_PointSize", &format!("tint = {read}; gl_PointSize"));
        let in_fragment = format!("#define PAINT {read}\n{FRAGMENT_SHADER}");
        for sources in [[&in_vertex, FRAGMENT_SHADER], [VERTEX_SHADER, &in_fragment]] {
            let desc = ProgramDesc::new(sources[0], sources[1]).prelude(&prelude);
            assert_fails(rig.create_program(desc), ErrorKind::MissingBinding);
            let program = rig.create_program(desc.blocks(&[name])).unwrap();
            let draw = rig.flat(Quad::full(WHITE)).with(UseProgram(program));
            assert_eq!(
                rig.one(draw.with(BindUniforms::new(0, greens))),
                [GREEN],
                "{declared}"
            );
        }
    }
}

#[test]
fn gl_still_finds_a_buffer_behind_an_unread_block() {
    let mut rig = Rig::new(1, 1);
    let (material, gl) = (rig.material(LIGHTS, |material| material), rig.gl.clone());
    for _ in 0..2 {
        rig.one(rig.draw(material, Quad::full(WHITE)));
        // SAFETY: each query has one value, and the cache is invalidated next.
        unsafe {
            let program = gl.get_parameter_program(glow::CURRENT_PROGRAM).unwrap();
            let slot =
                gl.get_active_uniform_block_parameter_i32(program, 0, glow::UNIFORM_BLOCK_BINDING)
                    as u32;
            assert!(spy::uniform_buffer_size(&gl, &rig.context, slot).is_some());
            gl.bind_buffer_base(glow::UNIFORM_BUFFER, slot, None);
        }
        rig.invalidate(Disturbs::BUFFERS);
    }
}

/// The range that GL has in slot 0 is whole `vec4`s, and lies within its buffer.
fn assert_padded(rig: &mut Rig, bytes: usize) {
    use glow::*;
    // SAFETY: each query has one value.
    let [start, size] = [UNIFORM_BUFFER_START, UNIFORM_BUFFER_SIZE]
        .map(|name| unsafe { rig.gl.get_parameter_indexed_i32(name, 0) });
    let room = spy::uniform_buffer_size(&rig.gl, &rig.context, 0).unwrap();
    assert!(
        size as usize == bytes.next_multiple_of(16) && start + size <= room,
        "{start}+{size} of {room}"
    );
}

#[test]
fn data_that_fills_a_block_needs_no_padding_after_it() {
    let mut rig = Rig::new(1, 1);
    for (members, last, words) in [
        ("float a;", "a", 1),
        ("vec3 a;", "a.z", 3),
        ("vec4 a; float b;", "b", 5),
        ("vec2 a[3];", "a[2].y", 10),
        ("mat3 a;", "a[2].z", 11),
        ("layout(row_major) mat2x3 a;", "a[1].z", 10),
        ("Pair a[2];", "a[1].y", 6),
    ] {
        let prelude = format!(
            "struct Pair {{ float x, y; }}; layout(std140) uniform Tint {{ {members} }};\n#define PAINT vec4(0, {last}, 0, 1)"
        );
        let material = rig.material(&prelude, |material| material);
        let mut data = vec![0.0f32; words];
        data[words - 1] = 1.0;
        let check = |rig: &mut Rig, buffer: Buffer<f32>| {
            let draw = rig.draw(material, Quad::full(WHITE));
            let short = BindUniforms::new(0, buffer.slice(0..words - 1));
            assert_fails(rig.try_one(draw.with(short)), ErrorKind::LayoutMismatch);
            assert_eq!(
                rig.one(draw.with(BindUniforms::new(0, buffer))),
                [GREEN],
                "{members}"
            );
            assert_padded(rig, 4 * words);
        };
        let buffer = rig.create_buffer(&data, Usage::Static).unwrap();
        check(&mut rig, buffer);
        for mode in streams::MODES {
            // With the filling, the frame outgrows its region.
            for filling in [0, 1000] {
                let stream = rig
                    .create_stream(StreamDesc::new(4 * words).mode(mode).regions(1))
                    .unwrap();
                let writer = rig.map_stream(stream).unwrap();
                writer.push(&vec![0u8; filling]);
                let buffer = writer.push(&data);
                rig.commit_stream(writer).unwrap();
                check(&mut rig, buffer);
            }
        }
    }
}

#[test]
fn the_last_of_many_blocks_is_padded_and_an_adopted_buffer_must_be() {
    let mut rig = Rig::new(1, 1);
    let material = rig.material(
        "layout(std140) uniform Tint { vec3 a; };\n#define PAINT vec4(a, 1)",
        |material| material,
    );
    let (draw, gl) = (rig.draw(material, Quad::full(WHITE)), rig.gl.clone());
    let blocks = rig
        .create_uniform_buffer(&[[1.0f32, 0.0, 0.0], [0.0, 1.0, 0.0]])
        .unwrap();
    assert_eq!(
        rig.one(draw.with(BindUniforms::new(0, blocks.at(1)))),
        [GREEN]
    );
    assert_padded(&mut rig, 12);
    // SAFETY: the context is current, and the buffer is left alone.
    let adopted = unsafe {
        let name = rig.with_foreign_gl(|| naive::upload(&gl, glow::ARRAY_BUFFER, &[0.0f32; 3]));
        rig.adopt_buffer(name).unwrap()
    };
    assert_fails(
        rig.try_one(draw.with(BindUniforms::new(0, adopted))),
        ErrorKind::LayoutMismatch,
    );
}
