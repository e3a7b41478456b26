//! Shaders as people write them and editors save them.

use command_buffer::gl::*;

use crate::rig::*;

const VERTEX: &str = "void main() { gl_Position = vec4(vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0, 0, 1); }";
const MAIN: &str = "out highp vec4 color; void main() { color = vec4(0, 1, 0, 1); }";
const MIX: &str = "#extension GL_EXT_shader_integer_mix : enable";
/// Compiles only with that extension.
const MIXING_MAIN: &str = "out highp vec4 color; void main() { ivec4 mixed = mix(ivec4(0), ivec4(1), bvec4(0, 1, 0, 1)); color = vec4(mixed); }";

fn version(rig: &Rig) -> &'static str {
    if rig.capabilities().api.is_gles() {
        "300 es"
    } else {
        "330 core"
    }
}

/// Both texts have `{V}` for the version, `{X}` for the extension, and `{M}` or `{N}` for a `main`
/// that does or does not need it.
fn compile(rig: &mut Rig, prelude: &str, fragment: &str) -> Result<Program, Error> {
    let [prelude, fragment] = [prelude, fragment].map(|text| {
        let text = text.replace("{V}", version(rig)).replace("{X}", MIX);
        let text = text.replace("{N}", MAIN);
        if WEB {
            // WebGL lacks that extension, so another stands in.
            let main = MAIN.replace("0, 1, 0", "0, gl_MaxClipDistances > 0, 0");
            let text = text.replace("GL_EXT_shader_integer_mix", "GL_ANGLE_clip_cull_distance");
            return text.replace("{M}", &main);
        }
        text.replace("{M}", MIXING_MAIN)
    });
    rig.create_program(ProgramDesc::new(VERTEX, &fragment).prelude(&prelude))
}

#[track_caller]
fn assert_draws(rig: &mut Rig, prelude: &str, fragment: &str) {
    let program = compile(rig, prelude, fragment)
        .unwrap_or_else(|error| panic!("{prelude:?} and {fragment:?}: {error}"));
    let triangle = rig.create_mesh(MeshDesc::without_vertices(3)).unwrap();
    assert_eq!(
        rig.one(Draw::new(triangle).with(UseProgram(program))),
        [GREEN],
        "{fragment:?}"
    );
}

#[test]
fn a_version_line_is_found_however_it_is_written() {
    let mut rig = Rig::new(1, 1);
    for source in [
        "# version {V}\n{N}",
        "\t#\tversion\t{V}  \n{N}",
        "\u{feff}#version {V}\r\n{N}\r\n",
        "#version {V}\r{N}\r",
        "\n\n// Licence: é, 光\n/* and\n more */ #version {V} // Why.\n{N}",
        "#/* a\nb */version /**/ {V} /* c\nd */\n{N}",
        "#ver\\\nsion \\\r\n{V}\n{N}",
        "/*\n#version 999\n*/\n{N}",
        "// #version 999\n{N}",
        "// Continued \\\n#version 999\n{N}",
        "/\\\n* Cut. *\\\n/#version {V}\n{N}",
        "/*/ #version 999 // */ {N} // /*",
        "#version {V}\n{N}\0",
        "#version {V}\n{N}\n\0\0left over",
        "#version {V}\n{N} // No final newline \\",
    ] {
        for prelude in ["", "const float K = 1.0;"] {
            assert_draws(&mut rig, prelude, source);
        }
    }
}

#[test]
fn extensions_come_before_all_that_the_backend_adds() {
    let mut rig = Rig::new(1, 1);
    assert_fails(compile(&mut rig, "", "{M}"), ErrorKind::Compile);
    for source in [
        "{X}\n{M}",
        "#version {V}\n{X}\n{M}",
        "#version {V}\n#pragma optimize(on)\n{X}\n#pragma debug(off)\n{M}",
        "  #  extension /* a\nb */ GL_EXT_shader_integer_mix \\\n : require\n{M}",
        "#version {V}\n#ifdef GL_EXT_shader_integer_mix\n{X}\nprecision highp float;\n#else\n#error none\n#endif\n{M}",
        "#ifndef GUARD\n#define GUARD\n#if 0\n#extension GL_no_such : require\n#elif 1\n{X}\n#endif\n{M}\n#endif",
        "#if 0\n#define 3D isn't a name\n#define __FILE__\n#endif\n{X}\n{M}",
        "#define A 1\n#if A\n{X}\n#endif\n#undef A\n#define A 2\n{M}",
        "#ifndef GL_EXT_shader_integer_mix\n#define GL_EXT_shader_integer_mix 0\n#endif\n{X}\n{M}",
    ] {
        for prelude in ["", "const float K = 1.0;"] {
            assert_draws(&mut rig, prelude, source);
        }
    }
}

#[test]
fn a_prelude_is_as_free_as_a_source() {
    let mut rig = Rig::new(1, 1);
    let conditional =
        "#version {V}\n#if WANTED\n{X}\n#else\n#extension GL_no_such : require\n#endif\n{M}";
    for (prelude, source) in [
        ("const int K = 1;\n#define WANTED 1", conditional),
        ("{X}\nconst int K = 1;", "{M}"),
        ("#version {V}\n{X}\nfloat one() { return 1.0; }", "{M}"),
        ("#version {V}\nconst int K = 1;", "#version {V}\n{X}\n{M}"),
        (
            "\u{feff}// é\r\n#define A 1\r\n\u{feff}#define B 1\0",
            "#if A + B == 2\n{N}\n#endif",
        ),
        ("// Ends in a backslash \\", "{N}"),
        ("#define LONG \\\n 1 \\\n", "{N}"),
        (
            "uniform sampler2DArray layers; vec4 first() { return texture(layers, vec3(0)); }",
            "#version {V}\nprecision mediump float;\n{N}",
        ),
    ] {
        assert_draws(&mut rig, prelude, source);
    }
}

#[test]
fn a_prelude_s_uniforms_agree_between_stages_that_set_their_own_precision() {
    let mut rig = Rig::new(1, 1);
    let version = version(&rig);
    let vertex = format!(
        "#version {version}\nprecision mediump int; uniform int own;
         void main() {{ gl_Position = vec4(count + own) * scale; }}"
    );
    let fragment = format!(
        "#version {version}\nprecision mediump float; uniform int own; out vec4 color;
         void main() {{ color = vec4(count + own) * scale; }}"
    );
    let constants = [
        ("count", ConstantType::Int),
        ("own", ConstantType::Int),
        ("scale", ConstantType::Float),
    ];
    let desc = ProgramDesc::new(&vertex, &fragment).constants(&constants);
    rig.create_program(desc.prelude("uniform int count; uniform float scale;"))
        .unwrap();
}

#[test]
fn a_fault_has_its_own_line_in_every_version() {
    let mut rig = Rig::new(1, 1);
    let versions: &[&str] = match rig.capabilities().api {
        Api::Gles(..) => &["100", "300 es"],
        Api::Gl(3, _) => &["140", "150", "330"],
        Api::Gl(4, ..5) => &["140", "150", "330", "400"],
        _ => &["140", "150", "330", "450", "100", "300 es"],
    };
    for version in versions {
        for prelude in [
            "",
            "\n\nconst int K = 1;",
            "#extension all : warn\nconst int K = 1;",
        ] {
            for fault in ["int a = nonsense;", "int 7;", "#error nonsense"] {
                for end in ["\n", "\r\n", "\r"] {
                    let source =
                        format!("#version {version}{end}{end}{fault}{end}void main() {{}}");
                    let desc = ProgramDesc::new(&source, &source).prelude(prelude);
                    let error = rig.create_program(desc).unwrap_err().to_string();
                    assert!(
                        error.contains(&format!("0:3{AFTER_LINE}")) && !error.contains("prelude"),
                        "{source:?} after {prelude:?}: {error}"
                    );
                }
            }
        }
    }
}

#[test]
fn comments_continued_lines_and_line_directives_keep_the_count() {
    let mut rig = Rig::new(1, 1);
    for (before, line) in [
        ("/* a\nb */\n#version {V}\n", 4),
        ("#define A \\\n 1 /* a\nb */ + 1\n", 4),
        ("const int a = 1; /* a\nb */ ", 2),
        ("const int a = \\\n 1; ", 2),
        ("#if 0\n{X}\n#endif\n{X}\n", 5),
        ("#line 40\n{X}\n", 41),
        ("#if 0\n#line 40\n#endif\n", 4),
    ] {
        let source = format!("{before}int b = nonsense;");
        let error = compile(&mut rig, "#line 90\nconst int K = 1;", &source)
            .unwrap_err()
            .to_string();
        assert!(
            error.contains(&format!(" 0:{line}{AFTER_LINE}")),
            "{source:?}: {error}"
        );
    }
}

#[test]
fn an_error_says_whether_its_line_is_the_prelude_s() {
    let mut rig = Rig::new(1, 1);
    let desc = ProgramDesc::new("\n\nconst int b = two;\nvoid main() {}", MAIN)
        .prelude("\nconst int a = one;");
    let error = rig.create_program(desc).unwrap_err().to_string();
    let about = |name| error.lines().find(|line| line.contains(name)).unwrap();
    assert!(
        about("one'").contains("in the prelude: ")
            && about("one'").contains(&format!(":2{AFTER_LINE}")),
        "{error}"
    );
    let own = about("two'").trim_start_matches("ERROR: ");
    assert!(own.starts_with(&format!("0:3{AFTER_LINE}")), "{error}");

    let error = compile(&mut rig, "\n/* Open", "/* Closed */ {N}").unwrap_err();
    assert!(
        error.kind() == ErrorKind::Compile && error.to_string().contains("line 2 of the prelude"),
        "{error}"
    );
}

#[test]
fn a_replaced_program_draws_in_recorded_frames_and_a_failure_keeps_the_old_one() {
    let mut rig = Rig::new(1, 1);
    let (blue, nearest, program) = (rig.texel(BLUE), rig.nearest, rig.flat_program);
    let mut frame = rig.frame();
    frame.add(
        1,
        rig.flat(Quad::full(WHITE))
            .with(BindTexture::new(0, blue, nearest)),
    );
    rig.show(&mut frame);
    for (desc, fault, color) in [
        (program_desc("#define PAINT vec4(0, 1, 0, 1)"), None, GREEN),
        (program_desc("nonsense"), Some(ErrorKind::Compile), GREEN),
        (
            program_desc(TEXTURED).textures(&[]),
            Some(ErrorKind::MissingBinding),
            GREEN,
        ),
        (program_desc(TEXTURED), None, BLUE),
        (program_desc(""), None, WHITE),
    ] {
        let objects = crate::spy::with(|spy| spy.objects);
        assert_eq!(
            rig.replace_program(program, desc)
                .err()
                .map(|error| error.kind()),
            fault
        );
        assert_eq!(crate::spy::with(|spy| spy.objects), objects);
        rig.show(&mut frame);
        assert_eq!(rig.pixels(), [color]);
    }
    rig.delete(program).unwrap();
    assert_fails(
        rig.replace_program(program, program_desc("")),
        ErrorKind::StaleHandle,
    );
}

#[test]
fn draws_that_are_pending_keep_the_program_that_they_had() {
    #[derive(Clone, Copy)]
    struct Reload(Program);
    impl command_buffer::Command<Backend> for Reload {
        fn execute(&self, backend: &mut Backend) {
            backend
                .replace_program(self.0, program_desc("#define PAINT vec4(0, 1, 0, 1)"))
                .unwrap();
        }
    }
    let mut rig = Rig::new(2, 1);
    let mut frame = rig.frame();
    frame.add(1, rig.flat(Quad::column(0, 2, WHITE)));
    frame.add(2, Reload(rig.flat_program));
    frame.add(3, rig.flat(Quad::column(1, 2, WHITE)));
    rig.show(&mut frame);
    assert_eq!(rig.pixels(), [WHITE, GREEN]);
}
