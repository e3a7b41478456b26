//! A Wayland compositor of a test's own: Weston, with no display and no GPU.

use std::fs::{self, DirBuilder, File};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::process::{Process, poll};
use super::{Example, Picture, scratch_path};

const SOCKET: &str = "wayland-test";
/// Nothing but the windows is drawn, on black.
const CONFIG: &str = "\
[input-method]
path=
[shell]
panel-position=none
background-color=0xff000000
startup-animation=none
close-animation=none
";

#[derive(Debug)]
pub struct Weston {
    server: Process,
    /// Its `XDG_RUNTIME_DIR`.
    folder: PathBuf,
}

impl Weston {
    /// Starts one with a screen of this size. A window of the same size fills it, and a smaller one
    /// gets a random place.
    pub fn start([width, height]: [u32; 2]) -> Self {
        // A socket's path must be short, which one under `target/` need not be.
        let folder = std::env::temp_dir().join(scratch_path("weston").file_name().unwrap());
        (DirBuilder::new().mode(0o700).create(&folder)).expect("the folder can be made");
        let (config, log) = (folder.join("weston.ini"), folder.join("log"));
        fs::write(&config, CONFIG).expect("the folder can be written");
        let mut weston = Command::new("weston");
        // `--debug` lets any client take a screenshot. With `--use-pixman`, a screenshot takes the
        // unused byte of an opaque window for its alpha, and loses the colours.
        weston.args("--backend=headless-backend.so --use-gl --debug --idle-time=0".split(' '));
        weston.args([
            format!("--socket={SOCKET}"),
            format!("--config={}", config.display()),
            format!("--width={width}"),
            format!("--height={height}"),
        ]);
        weston.env("XDG_RUNTIME_DIR", &folder);
        weston.env("LIBGL_ALWAYS_SOFTWARE", "1");
        weston.stderr(File::create(&log).expect("the folder can be written"));
        let server = Process(weston.spawn().expect("these tests need weston; install it"));
        let mut weston = Self { server, folder };
        let socket = weston.folder.join(SOCKET);
        poll(|| (socket.exists() || weston.server.has_ended()).then_some(()));
        let started = socket.exists() && !weston.server.has_ended();
        assert!(started, "{}", fs::read_to_string(log).unwrap_or_default());
        weston
    }

    /// Gives the example this compositor as its display.
    pub fn serve(&self, example: Example) -> Example {
        let folder = self.folder.to_str().expect("the path is text");
        let display = [("XDG_RUNTIME_DIR", folder), ("WAYLAND_DISPLAY", SOCKET)];
        example.envs(display).on_software_driver()
    }

    /// Runs the example until the screen passes `test`, and gives all that it has printed.
    #[track_caller]
    pub fn show(&self, example: Example, test: impl Fn(&Picture) -> bool) -> String {
        let path = self.folder.join("example.log");
        let log = File::create(&path).expect("the folder can be written");
        let mut command = self.serve(example).command;
        command.stdout(log.try_clone().expect("the log can be shared"));
        let mut example = Process(command.stderr(log).spawn().expect("the example starts"));
        let shown = poll(|| match example.has_ended() {
            true => Some(false),
            false => test(&screenshot_in(&self.folder)).then_some(true),
        });
        let log = fs::read_to_string(path).expect("the log exists");
        assert!(shown == Some(true), "never saw the picture:\n{log}");
        log
    }
}

impl Drop for Weston {
    fn drop(&mut self) {
        self.server.end();
        // A folder that is left behind harms no other test.
        let _ = fs::remove_dir_all(&self.folder);
    }
}

/// The whole screen of the compositor that serves this process.
pub fn screenshot() -> Picture {
    let folder = std::env::var_os("XDG_RUNTIME_DIR").expect("a compositor serves this process");
    screenshot_in(folder.as_ref())
}

fn screenshot_in(folder: &Path) -> Picture {
    let mut tool = Command::new("weston-screenshooter");
    tool.current_dir(folder).env("XDG_PICTURES_DIR", folder);
    tool.env("XDG_RUNTIME_DIR", folder);
    tool.env("WAYLAND_DISPLAY", SOCKET)
        .env_remove("WAYLAND_SOCKET");
    let output = tool.output().expect("weston has its screenshooter");
    assert!(output.status.success(), "{output:?}");
    let files = fs::read_dir(folder).expect("the folder exists").flatten();
    let path = (files.map(|file| file.path()))
        .find(|path| path.extension().is_some_and(|ending| ending == "png"))
        .expect("the screenshooter wrote a picture");
    let picture = Picture::open(&path);
    fs::remove_file(path).expect("the picture exists");
    picture
}
