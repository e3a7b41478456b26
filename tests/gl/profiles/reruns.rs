//! The whole suite on other drivers. Mesa reads its overrides once, so each is a child process.

use std::env;
use std::process::Command;

use command_buffer::gl::glow::{self, HasContext};

use super::*;

/// Runs the tests that `arguments` select in a child process, and returns what it printed.
pub fn run_again(arguments: &[&str], variables: &[(&str, &str)]) -> (bool, String) {
    let mut command = Command::new(env::current_exe().unwrap());
    let output = command
        .args(arguments)
        .envs(variables.iter().copied())
        .output()
        .unwrap();
    let (status, text) = (output.status, [output.stdout, output.stderr].concat());
    let text = String::from_utf8_lossy(&text);
    (status.success(), format!("{text}\n{status}"))
}

/// Asserts that all tests but the `skipped` pass, and returns what they printed.
fn run_all(skipped: &[&str], variables: &[(&str, &str)]) -> String {
    let gles = (!has_gles()).then_some(&"gles");
    let skipped = skipped.iter().chain(selection::NEVER_RERUN).chain(gles);
    let arguments: Vec<&str> = skipped.flat_map(|&name| ["--skip", name]).collect();
    let (passed, output) = run_again(&arguments, variables);
    assert!(
        passed && output.contains("the_driver_is_the_one_asked_for ... ok"),
        "{output}"
    );
    output
}

#[test]
fn everything_passes_under_hostile_answers_in_a_child() {
    run_all(&[], &[(HOSTILE, "1")]);
}

#[test]
#[ignore = "scripts/test-gpu runs it"]
fn the_portable_tests_pass_on_the_machine_s_own_driver_in_a_child() {
    assert!(is_own_driver(), "{OWN_DRIVER} is not set");
    let caps = own_driver();
    let rig = crate::rig::Rig::new(1, 1);
    // SAFETY: the context is current.
    let [vendor, version] =
        [glow::VENDOR, glow::VERSION].map(|name| unsafe { rig.gl.get_parameter_string(name) });
    drop(rig);
    // `scripts/test-gpu` copies the lines that start like this into its report.
    println!(
        "\nreport: vendor: {vendor}\nreport: renderer: {}",
        caps.renderer
    );
    println!("report: version: {version}\nreport: {caps:?}");
    let skipped = [
        &selection::unsupported(caps),
        selection::SAME_IN_EVERY_PROFILE,
        selection::ONLY_ON_MESA,
    ];
    println!("{}", run_all(&skipped.concat(), &[]));
}

/// Drivers that only Mesa can play.
#[cfg(target_os = "linux")]
mod mesa {
    use super::*;

    const MISSING: &str = "-GL_ARB_buffer_storage -GL_EXT_buffer_storage -GL_ARB_base_instance \
    -GL_EXT_base_instance -GL_ARB_multi_draw_indirect -GL_ARB_ES3_compatibility";
    const GLES_3_0: [(&str, &str); 3] = [
        (PROFILE, "gles"),
        ("MESA_EXTENSION_OVERRIDE", MISSING),
        ("MESA_GLES_VERSION_OVERRIDE", "3.0"),
    ];

    /// Extensions that Mesa can turn off without losing GL 3.3, and those for GLES 3.0.
    const OPTIONAL_IN_GL: &str = "ARB_base_instance ARB_buffer_storage ARB_clip_control \
        ARB_compute_shader ARB_ES3_compatibility ARB_multi_draw_indirect \
        ARB_shader_draw_parameters ARB_shader_storage_buffer_object ARB_texture_compression_bptc";
    const OPTIONAL_IN_GLES: &str = "EXT_base_instance EXT_buffer_storage EXT_clip_control \
        EXT_clip_cull_distance EXT_depth_clamp EXT_float_blend EXT_multi_draw_indirect \
        EXT_texture_compression_bptc EXT_texture_compression_s3tc OES_texture_float_linear";

    /// The spy imitates the driver. Mesa is cut down to it too, so that it refuses the values and
    /// the GLSL extensions that the driver would.
    fn run_all_as(profile: Profile) {
        let (variable, optional) = match profile.api {
            Api::Gl(..) => ("MESA_GL_VERSION_OVERRIDE", OPTIONAL_IN_GL),
            Api::Gles(..) => ("MESA_GLES_VERSION_OVERRIDE", OPTIONAL_IN_GLES),
        };
        let (Api::Gl(major, minor) | Api::Gles(major, minor)) = profile.api;
        let absent = optional.split_whitespace().filter(|it| !profile.has(it));
        let absent: Vec<String> = absent.map(|name| format!("-GL_{name}")).collect();
        let mut skipped = selection::unsupported(profile.rig(true, 1, 1).capabilities());
        skipped.extend(selection::SAME_IN_EVERY_PROFILE);
        run_all(
            &skipped,
            &[
                (PROFILE, profile.name),
                (variable, &format!("{major}.{minor}")),
                ("MESA_EXTENSION_OVERRIDE", &absent.join(" ")),
            ],
        );
    }

    #[test]
    fn everything_passes_as_apple_s_gl_4_1_in_a_child() {
        run_all_as(APPLE);
    }

    #[test]
    fn everything_passes_as_nvidia_s_gl_3_3_in_a_child() {
        run_all_as(NVIDIA);
    }

    #[test]
    fn everything_passes_as_intel_s_gl_4_0_in_a_child() {
        run_all_as(INTEL);
    }

    #[test]
    fn everything_passes_as_a_raspberry_pi_s_gles_3_1_in_a_child() {
        run_all_as(RASPBERRY_PI);
    }

    #[test]
    fn everything_passes_as_a_mali_s_gles_3_2_in_a_child() {
        run_all_as(MALI);
    }

    #[test]
    fn everything_passes_on_gles_3_0_in_a_child() {
        run_all(&[], &GLES_3_0);
    }

    #[test]
    fn everything_passes_under_hostile_answers_on_gles_3_0_in_a_child() {
        run_all(&[], &[&GLES_3_0[..], &[(HOSTILE, "1")]].concat());
    }

    #[test]
    fn a_missing_driver_is_a_clear_error_in_a_child() {
        let no_vendors = [("__EGL_VENDOR_LIBRARY_FILENAMES", "")];
        let (passed, output) = run_again(&["the_driver_is_the_one_asked_for"], &no_vendors);
        assert!(
            !passed && output.contains("no OpenGL driver was found"),
            "{output}"
        );
    }

    /// Without the choice in `software`, these settings give softpipe or a GPU.
    #[test]
    fn the_tests_choose_llvmpipe_whatever_the_machine_prefers_in_a_child() {
        let other = [
            ("GALLIUM_DRIVER", "softpipe"),
            ("LIBGL_ALWAYS_SOFTWARE", "0"),
        ];
        let (passed, output) = run_again(&["the_driver_is_the_one_asked_for"], &other);
        assert!(passed && output.contains("1 passed"), "{output}");
    }
}
