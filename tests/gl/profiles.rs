//! The three drivers. Mesa reads its overrides once, so each old one is a child process.

#[cfg(target_os = "linux")]
mod fidelity;
mod listings;
mod profile;

use std::env;
use std::process::Command;

use command_buffer::gl::{Api, Backend, ErrorKind};

pub use listings::*;
pub use profile::Profile;

const PROFILE: &str = "COMMAND_BUFFER_TEST_PROFILE";
const HOSTILE: &str = "COMMAND_BUFFER_TEST_HOSTILE";
const NO_GLES: &str = "COMMAND_BUFFER_TEST_NO_GLES";

/// The driver that the spy imitates in every test of this run.
pub fn imitated() -> Option<Profile> {
    let name = env::var(PROFILE).ok()?;
    ALL.into_iter().find(|profile| profile.name == name)
}

/// The API to ask for.
pub fn api() -> Api {
    match env::var(PROFILE).as_deref() {
        Ok("gles") => Api::Gles(3, 0),
        _ => imitated().map_or(Api::Gl(3, 3), |profile| profile.api),
    }
}

/// Whether the driver lacks buffer storage and base instance, as Apple's always does.
pub fn is_old() -> bool {
    matches!(env::var(PROFILE).as_deref(), Ok("gl33" | "gles")) || is_apple()
}

/// Whether the driver is Apple's GL 4.1, or the spy plays it.
pub fn is_apple() -> bool {
    cfg!(target_os = "macos") || env::var(PROFILE).as_deref() == Ok("apple")
}

/// Whether the driver must offer GLES too.
pub fn has_gles() -> bool {
    cfg!(target_os = "linux") && env::var(NO_GLES).is_err()
}

/// Whether the spy starts with every [hostile answer](crate::spy::Spy::hostile).
pub fn is_hostile() -> bool {
    env::var(HOSTILE).is_ok()
}

/// Runs the tests that `arguments` select in a child process, and returns what it printed.
fn run_again(arguments: &[&str], variables: &[(&str, &str)]) -> (bool, String) {
    let mut command = Command::new(env::current_exe().unwrap());
    let output = command
        .args(arguments)
        .envs(variables.iter().copied())
        .output()
        .unwrap();
    (
        output.status.success(),
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned(),
    )
}

fn run_all(variables: &[(&str, &str)]) {
    // Tests that name a profile need the whole of the real driver beneath it.
    let skipped = ["in_a_child", "imitated", "gles"].map(|name| ["--skip", name]);
    let skipped = skipped[..if has_gles() { 2 } else { 3 }].as_flattened();
    let (passed, output) = run_again(skipped, variables);
    assert!(
        passed && output.contains("the_driver_is_the_one_asked_for ... ok"),
        "{output}"
    );
}

#[test]
fn everything_passes_under_hostile_answers_in_a_child() {
    run_all(&[(HOSTILE, "1")]);
}

#[test]
fn the_driver_is_the_one_asked_for() {
    let backend = Backend::headless(api()).unwrap_or_else(|error| panic!("{error}"));
    let caps = backend.capabilities();
    if is_old() {
        let api = if is_apple() { Api::Gl(4, 1) } else { api() };
        assert_eq!(
            (caps.api, caps.buffer_storage, caps.base_instance),
            (api, false, false)
        );
    } else {
        // Or else no profile would test the faster paths.
        assert!(
            !caps.api.is_gles() && caps.buffer_storage && caps.base_instance && caps.multi_draw
        );
    }
}

#[test]
fn an_impossible_version_is_an_error() {
    let error = Backend::headless(Api::Gl(9, 9)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    assert!(error.to_string().ends_with("OpenGL 9.9 context"), "{error}");
}

/// Some of Windows' drivers have GLES, and some have none.
#[cfg(not(windows))]
#[test]
fn the_other_flavour_is_there_or_is_named_as_missing() {
    match Backend::headless(Api::Gles(3, 0)) {
        Ok(backend) => assert!(has_gles() && backend.capabilities().api.is_gles()),
        Err(error) => assert!(
            !has_gles() && error.to_string().contains("no OpenGL ES at all"),
            "{error}"
        ),
    }
}

/// Drivers that only Mesa can play.
#[cfg(target_os = "linux")]
mod mesa {
    use super::*;

    const MISSING: &str = "-GL_ARB_buffer_storage -GL_EXT_buffer_storage -GL_ARB_base_instance \
    -GL_EXT_base_instance -GL_ARB_multi_draw_indirect -GL_ARB_ES3_compatibility";
    const GL_3_3: [(&str, &str); 3] = [
        (PROFILE, "gl33"),
        ("MESA_EXTENSION_OVERRIDE", MISSING),
        ("MESA_GL_VERSION_OVERRIDE", "3.3"),
    ];
    const GLES_3_0: [(&str, &str); 3] = [
        (PROFILE, "gles"),
        ("MESA_EXTENSION_OVERRIDE", MISSING),
        ("MESA_GLES_VERSION_OVERRIDE", "3.0"),
    ];

    #[test]
    fn everything_passes_on_gl_3_3_in_a_child() {
        run_all(&GL_3_3);
    }

    #[test]
    fn everything_passes_on_gles_3_0_in_a_child() {
        run_all(&GLES_3_0);
    }

    #[test]
    fn everything_passes_under_hostile_answers_on_gles_3_0_in_a_child() {
        run_all(&[&GLES_3_0[..], &[(HOSTILE, "1")]].concat());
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
}
