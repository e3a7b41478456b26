//! An example in a real window, on an X server of its own with no window manager.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use x11rb::protocol::xproto::{ClientMessageEvent, ConnectionExt, EventMask, ImageFormat};
use x11rb::rust_connection::RustConnection;

use super::example::Files;
use super::process::{Process, poll};
use super::{Example, Outcome, Picture, scratch_path};

/// A running example, its window and its X server.
#[derive(Debug)]
pub struct Window {
    example: Process,
    connection: RustConnection,
    server: Process,
    display: String,
    id: u32,
    files: Files,
    log: PathBuf,
}

impl Window {
    /// Starts the example, and waits until its window is on screen, focused and drawn.
    pub fn open(example: Example) -> Self {
        let mut example = example.on_software_driver();
        let (server, display) = start_server("");
        let (connection, _) = RustConnection::connect(Some(&display)).expect("Xvfb answers");
        let log = scratch_path("log");
        let stdout = File::create(&log).expect("the log can be made");
        let stderr = stdout.try_clone().expect("the log can be shared");
        let command = example
            .command
            .env("DISPLAY", &display)
            .stdout(stdout)
            .stderr(stderr);
        let files = Files::ask_of(command);
        let example = Process(command.spawn().expect("the example starts"));
        let mut window = Self {
            example,
            connection,
            server,
            display,
            id: 0,
            files,
            log,
        };

        let search = format!("search --onlyvisible --pid {}", window.example.0.id());
        window.id = window.wait_for("a window", |window| {
            window.try_xdotool(&search)?.lines().next()?.parse().ok()
        });
        window.xdotool(&format!("windowfocus --sync {}", window.id));
        window.wait_for_picture("a first frame", |picture| picture.brightness() > 0.0);
        window
    }

    /// Gives the example a display for as long as `run` takes, for a run that ends by itself.
    pub fn run<T>(example: Example, run: impl FnOnce(Example) -> T) -> T {
        Self::run_on("", example, run)
    }

    /// As [`Window::run`], with more flags for the X server.
    pub fn run_on<T>(flags: &str, example: Example, run: impl FnOnce(Example) -> T) -> T {
        let (_server, display) = start_server(flags);
        run(example
            .envs([("DISPLAY", display.as_str())])
            .on_software_driver())
    }

    /// Runs an xdotool command, such as `mousedown 1`, on this window's display.
    #[track_caller]
    pub fn xdotool(&self, command: &str) {
        let done = self.try_xdotool(command).is_some();
        assert!(done, "xdotool {command} failed:\n{}", self.log());
    }

    /// Presses and releases keys, named as X names them and split at white space.
    pub fn keys(&self, keys: &str) {
        self.xdotool(&format!("key {keys}"));
    }

    /// Moves the pointer to a pixel of the window.
    pub fn point_at(&self, x: u32, y: u32) {
        self.xdotool(&format!("mousemove --window {} {x} {y}", self.id));
    }

    /// Clicks the left button on a pixel of the window.
    pub fn click(&self, x: u32, y: u32) {
        self.point_at(x, y);
        self.xdotool("click 1");
    }

    /// Resizes the window.
    pub fn resize(&self, width: u32, height: u32) {
        self.xdotool(&format!("windowsize --sync {} {width} {height}", self.id));
    }

    /// Takes the window off the screen, as minimising does, or puts it back.
    pub fn set_visible(&self, visible: bool) {
        let id = self.id;
        self.xdotool(&match visible {
            true => format!("windowmap --sync {id} windowfocus --sync {id}"),
            false => format!("windowunmap --sync {id}"),
        });
    }

    /// All that the example has printed so far.
    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.log).expect("the log exists")).into_owned()
    }

    /// Waits until the example has printed `text`.
    pub fn wait_for_log(&mut self, text: &str) {
        self.wait_for(text, |window| window.log().contains(text).then_some(()));
    }

    /// Waits until what the window shows passes `test`, and gives that picture.
    pub fn wait_for_picture(&mut self, what: &str, test: impl Fn(&Picture) -> bool) -> Picture {
        self.wait_for(what, |window| {
            try_grab(&window.connection, window.id).filter(&test)
        })
    }

    /// Asks the window to close, as a window manager would, then calls [`Window::finish`].
    pub fn close(self) -> Outcome {
        self.ask_to_close();
        self.finish()
    }

    /// As [`Window::close`], for an example that writes no files. Gives all that it printed.
    pub fn close_for_log(mut self) -> String {
        self.ask_to_close();
        let log = self.wait_for_success();
        assert!(
            !log.contains("(in command "),
            "validation has warned:\n{log}"
        );
        log
    }

    fn ask_to_close(&self) {
        let atom = |name: &str| {
            let request = self.connection.intern_atom(false, name.as_bytes());
            request
                .expect("Xvfb is there")
                .reply()
                .expect("Xvfb names the atom")
                .atom
        };
        let data = [atom("WM_DELETE_WINDOW"), 0, 0, 0, 0];
        let event = ClientMessageEvent::new(32, self.id, atom("WM_PROTOCOLS"), data);
        let request = self
            .connection
            .send_event(false, self.id, EventMask::NO_EVENT, event);
        request
            .expect("Xvfb is there")
            .check()
            .expect("the window is there");
    }

    /// Waits for the example to end, asserts that it succeeded, and reads what it wrote.
    pub fn finish(mut self) -> Outcome {
        let log = self.wait_for_success();
        self.files.read(log)
    }

    fn wait_for_success(&mut self) -> String {
        let status = poll(|| self.example.0.try_wait().expect("the example is our child"));
        let log = self.log();
        assert!(
            status.is_some_and(|status| status.success()),
            "ended with {status:?}:\n{log}"
        );
        fs::remove_file(&self.log).expect("the log exists");
        log
    }

    fn wait_for<T>(&mut self, what: &str, probe: impl Fn(&Self) -> Option<T>) -> T {
        let found = poll(|| {
            let ended = self.example.0.try_wait().expect("the example is our child");
            let found = probe(self);
            (found.is_some() || ended.is_some()).then_some(found)
        });
        found
            .flatten()
            .unwrap_or_else(|| panic!("never saw {what}:\n{}", self.log()))
    }

    fn try_xdotool(&self, command: &str) -> Option<String> {
        let mut xdotool = Command::new("xdotool");
        xdotool
            .env("DISPLAY", &self.display)
            .args(command.split_whitespace());
        let output = xdotool
            .output()
            .expect("the window tests need xdotool; install it");
        output
            .status
            .success()
            .then(|| String::from_utf8_lossy(&output.stdout).into_owned())
    }
}

/// What a window on this process's own display shows.
pub fn grab(id: u32) -> Picture {
    let (connection, _) = RustConnection::connect(None).expect("there is a display");
    poll(|| try_grab(&connection, id)).expect("the window is on screen")
}

fn try_grab(connection: &RustConnection, id: u32) -> Option<Picture> {
    let size = connection.get_geometry(id).ok()?.reply().ok()?;
    let format = ImageFormat::Z_PIXMAP;
    let request = connection.get_image(format, id, 0, 0, size.width, size.height, !0);
    let image = request.ok()?.reply().ok()?;
    let pixels = image
        .data
        .chunks_exact(4)
        .map(|bgra| [bgra[2], bgra[1], bgra[0]])
        .collect();
    Some(Picture {
        width: size.width.into(),
        height: size.height.into(),
        pixels,
    })
}

/// Starts Xvfb on a display number that it picks itself, so that tests can run side by side.
fn start_server(flags: &str) -> (Process, String) {
    let mut xvfb = Command::new("Xvfb");
    xvfb.args("-displayfd 1 -screen 0 1280x1024x24 -nolisten tcp -terminate".split(' '));
    xvfb.args(flags.split_whitespace());
    xvfb.stdout(Stdio::piped()).stderr(Stdio::null());
    let mut server = Process(
        xvfb.spawn()
            .expect("the window tests need Xvfb; install xvfb"),
    );
    let mut number = String::new();
    let stdout = server.0.stdout.as_mut().expect("stdout is piped");
    BufReader::new(stdout)
        .read_line(&mut number)
        .expect("Xvfb prints its display");
    assert!(!number.is_empty(), "Xvfb ended before it had a display");
    (server, format!(":{}", number.trim()))
}
