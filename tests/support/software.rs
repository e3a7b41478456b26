//! Makes a test program draw with Mesa's software driver, even on a machine with a GPU.
//!
//! Many tests depend on Mesa's overrides, its messages or its exact pixels. Drivers read the
//! environment once, so it is set before `main`; the programs that a test starts inherit it.
//! `scripts/test-gpu` sets `COMMAND_BUFFER_TEST_GPU` to turn this off.

use std::env;
use std::path::PathBuf;

/// Where libglvnd looks for the files that name each vendor's EGL library.
const VENDOR_FOLDERS: [&str; 2] = ["/etc/glvnd/egl_vendor.d", "/usr/share/glvnd/egl_vendor.d"];

// SAFETY: the section holds C functions that take no arguments, which run before `main`.
#[unsafe(link_section = ".init_array")]
#[used]
static BEFORE_MAIN: extern "C" fn() = choose;

extern "C" fn choose() {
    if env::var_os("COMMAND_BUFFER_TEST_GPU").is_some() {
        return;
    }
    // SAFETY: before `main`, the program has no other thread.
    let set = |name, value: &std::ffi::OsStr| unsafe { env::set_var(name, value) };
    // A test that gives its child another of Mesa's software drivers has set this already.
    if env::var_os("LIBGL_ALWAYS_SOFTWARE").is_none_or(|value| value != "1") {
        // Mesa then passes over its hardware drivers, and the crate over every other EGL device.
        set("LIBGL_ALWAYS_SOFTWARE", "1".as_ref());
        set("GALLIUM_DRIVER", "llvmpipe".as_ref());
    }
    // A recent Mesa warns about the first of those even on its software device, and some tests
    // expect an example to print one line.
    if env::var_os("EGL_LOG_LEVEL").is_none() {
        set("EGL_LOG_LEVEL", "fatal".as_ref());
    }
    // Another vendor's library, such as NVIDIA's, ignores those, so libglvnd must not load it.
    set("__GLX_VENDOR_LIBRARY_NAME", "mesa".as_ref());
    // A caller that names EGL's vendors has another Mesa in mind, or is testing a missing driver.
    let vendors = [
        "__EGL_VENDOR_LIBRARY_FILENAMES",
        "__EGL_VENDOR_LIBRARY_DIRS",
    ];
    if vendors.iter().all(|name| env::var_os(name).is_none())
        && let Some(file) = mesa_s_vendor_file()
    {
        set(vendors[0], file.as_ref());
    }
}

fn mesa_s_vendor_file() -> Option<PathBuf> {
    let folders = VENDOR_FOLDERS.iter().flat_map(std::fs::read_dir);
    let mut files = folders.flatten().flatten().map(|entry| entry.path());
    files.find(|file| std::fs::read_to_string(file).is_ok_and(|text| text.contains("libEGL_mesa")))
}
