//! A prelude is shared by the stages, and may have text for only one.

use command_buffer::gl::*;

#[cfg(not(target_family = "wasm"))]
use crate::compute::each_driver;
use crate::rig::*;

#[test]
fn a_prelude_can_ask_for_invariance() {
    Rig::each(1, 1, |rig| {
        for prelude in [
            "#pragma STDGL invariant(all)",
            " # pragma STDGL invariant ( all ) // depth\r\n",
            "invariant gl_Position;",
        ] {
            let material = rig.material(prelude, |it| it);
            assert_eq!(
                rig.one(rig.draw(material, Quad::full(GREEN))),
                [GREEN],
                "{prelude}"
            );
        }
    });
}

#[test]
fn a_prelude_can_tell_its_stage() {
    let prelude = "
        #if defined(CB_VERTEX_SHADER) == defined(CB_FRAGMENT_SHADER) || defined(CB_COMPUTE_SHADER)
        #error exactly one stage
        #endif
        #ifdef CB_FRAGMENT_SHADER
        vec4 paint() { if (gl_FragCoord.x < 1.0) discard; return vec4(1.0); }
        #define PAINT paint()
        #endif";
    Rig::each(2, 1, |rig| {
        let material = rig.material(prelude, |it| it);
        assert_eq!(
            rig.one(rig.draw(material, Quad::full(GREEN))),
            [BLACK, GREEN]
        );
    });
}

#[test]
#[cfg(not(target_family = "wasm"))]
fn one_prelude_serves_drawing_and_compute_programs() {
    let prelude = "#pragma STDGL invariant(all)\nlayout(early_fragment_tests) in;\nlayout(local_size_x = 2) in;";
    each_driver(1, 1, |rig| {
        let source = "#ifndef CB_COMPUTE_SHADER\n#error no stage\n#endif\nvoid main() {}";
        rig.create_program(ProgramDesc::compute(source).prelude(prelude))
            .unwrap();
        let program = rig
            .create_program(program_desc(prelude).storage(&["Unused"]))
            .unwrap();
        assert_eq!(
            rig.one(rig.flat(Quad::full(GREEN)).with(UseProgram(program))),
            [GREEN]
        );
    });
}
