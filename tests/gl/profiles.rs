//! Which driver this run of the suite has, and what the tests may expect of it.
//!
//! On Linux that is Mesa's software driver, whatever the machine has. `reruns` starts the suite
//! again with one of the variables below, for another driver.

#[cfg(target_os = "linux")]
mod fidelity;
mod listings;
mod profile;
mod reruns;
mod selection;

use std::env;
use std::sync::OnceLock;

use command_buffer::gl::{Api, Backend, Capabilities, ErrorKind};

pub use listings::*;
pub use profile::Profile;

/// The name of a [`Profile`], or `gles` for a bare GLES 3.0.
const PROFILE: &str = "COMMAND_BUFFER_TEST_PROFILE";
const HOSTILE: &str = "COMMAND_BUFFER_TEST_HOSTILE";
const NO_GLES: &str = "COMMAND_BUFFER_TEST_NO_GLES";
const OWN_DRIVER: &str = "COMMAND_BUFFER_TEST_GPU";

fn is_own_driver() -> bool {
    env::var_os(OWN_DRIVER).is_some()
}

/// The best context that the machine offers. The caller's thread may have a context already.
fn own_driver() -> &'static Capabilities {
    static FOUND: OnceLock<Capabilities> = OnceLock::new();
    FOUND.get_or_init(|| {
        let backend = || Backend::headless_auto().unwrap_or_else(|error| panic!("{error}"));
        let search = std::thread::spawn(move || backend().capabilities().clone());
        search.join().unwrap()
    })
}

/// Whether this run is about one driver, imitated or the machine's own, which may lack any optional
/// feature. Otherwise tests may ask for other versions, and for both APIs.
pub fn is_one_driver() -> bool {
    imitated().is_some() || is_own_driver()
}

/// The driver that the spy imitates in every test of this run.
pub fn imitated() -> Option<Profile> {
    let name = env::var(PROFILE).ok()?;
    ALL.into_iter().find(|profile| profile.name == name)
}

/// The API to ask for.
pub fn api() -> Api {
    match env::var(PROFILE).as_deref() {
        Ok("gles") => Api::Gles(3, 0),
        _ if is_own_driver() => own_driver().api,
        _ => imitated().map_or(Api::Gl(3, 3), |profile| profile.api),
    }
}

/// Whether the driver lacks buffer storage and base instance, as Apple's always does.
pub fn is_old() -> bool {
    env::var(PROFILE).as_deref() == Ok("gles") || is_apple()
}

/// Whether a backend with a loader must draw many meshes with one call.
pub fn has_multi_draw() -> bool {
    match imitated() {
        Some(profile) => profile.has("ARB_multi_draw_indirect"),
        None if is_own_driver() => own_driver().multi_draw,
        None => !is_old(),
    }
}

/// Whether the driver is Apple's GL 4.1, or the spy plays it.
pub fn is_apple() -> bool {
    cfg!(target_os = "macos") || env::var(PROFILE).as_deref() == Ok("apple")
}

/// Whether the driver must offer GLES too.
pub fn has_gles() -> bool {
    cfg!(target_os = "linux") && env::var(NO_GLES).is_err()
}

/// Whether this is one of the runs as another driver, or under hostile answers.
pub fn is_rerun() -> bool {
    is_hostile() || env::var(PROFILE).is_ok()
}

/// Whether the spy starts with every [hostile answer](crate::spy::Spy::hostile).
pub fn is_hostile() -> bool {
    env::var(HOSTILE).is_ok()
}

#[test]
fn the_driver_is_the_one_asked_for() {
    let backend = Backend::headless(api()).unwrap_or_else(|error| panic!("{error}"));
    let caps = backend.capabilities();
    if cfg!(target_os = "linux") && !is_own_driver() {
        assert!(caps.renderer.starts_with("llvmpipe"), "{}", caps.renderer);
    }
    if is_old() {
        let api = if is_apple() { Api::Gl(4, 1) } else { api() };
        assert_eq!(
            (caps.api, caps.buffer_storage, caps.base_instance),
            (api, false, false)
        );
    } else if is_one_driver() {
        assert_eq!(caps.api, api());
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
