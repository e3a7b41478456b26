//! An example as a child process.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, PoisonError};

use serde_json::Value;

use super::Picture;

/// A command line for an example. It sees no display unless it is given a window.
#[derive(Debug)]
pub struct Example {
    pub(super) command: Command,
}

impl Example {
    /// Builds the example, if it is out of date.
    pub fn new(name: &'static str) -> Self {
        Self::of(binary(name))
    }

    /// The test that is running, alone in a process of its own.
    pub fn this_test() -> Self {
        let thread = std::thread::current();
        let program = Self::of(std::env::current_exe().expect("the tests have a program"));
        (program.flags("--exact --nocapture")).arg(thread.name().expect("it names the test"))
    }

    fn of(program: PathBuf) -> Self {
        let mut command = Command::new(program);
        for variable in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET", "RUST_LOG"] {
            command.env_remove(variable);
        }
        Self { command }
    }

    /// Adds flags, split at white space.
    pub fn flags(mut self, flags: &str) -> Self {
        self.command.args(flags.split_whitespace());
        self
    }

    /// Adds one argument, such as a path.
    pub fn arg(mut self, argument: impl AsRef<std::ffi::OsStr>) -> Self {
        self.command.arg(argument);
        self
    }

    /// Sets environment variables.
    pub fn envs<'a>(mut self, variables: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        self.command.envs(variables);
        self
    }

    /// Chooses Mesa's software driver on a machine that also has a GPU.
    pub fn on_software_driver(self) -> Self {
        self.envs([("LIBGL_ALWAYS_SOFTWARE", "1")])
    }

    /// Runs it to its end, however it ends.
    pub fn output(mut self) -> Output {
        self.command.output().expect("the example starts")
    }

    /// [`Example::succeed`] with `--headless`.
    #[track_caller]
    pub fn render(self) -> Outcome {
        self.arg("--headless").succeed()
    }

    /// Runs it, asserts that it succeeds, and reads its screenshot and statistics.
    #[track_caller]
    pub fn succeed(mut self) -> Outcome {
        let files = Files::ask_of(&mut self.command);
        let output = self.output();
        let log = [output.stdout, output.stderr].concat();
        let log = String::from_utf8_lossy(&log).into_owned();
        assert!(output.status.success(), "{}:\n{log}", output.status);
        files.read(log)
    }

    /// Asserts that it fails with one line and no panic, and gives the line.
    #[track_caller]
    pub fn error_line(self) -> String {
        let output = self.output();
        let stderr = String::from_utf8_lossy(&output.stderr);
        // The system's GL loader prints lines of its own when it finds no driver.
        let text: String = stderr
            .split_inclusive('\n')
            .filter(|line| !line.starts_with("libGL"))
            .collect();
        assert!(
            matches!(output.status.code(), Some(1 | 2)),
            "{}:\n{text}",
            output.status
        );
        assert!(
            text.starts_with("error: ") && text.lines().count() == 1,
            "{text}"
        );
        text
    }
}

/// What a successful run left behind.
#[derive(Debug)]
pub struct Outcome {
    pub picture: Picture,
    pub stats: Value,
    /// All that it printed, on either stream.
    pub log: String,
}

impl Outcome {
    /// A number from the statistics.
    #[track_caller]
    pub fn number(&self, name: &str) -> f64 {
        let number = self.stats[name].as_f64();
        number.unwrap_or_else(|| panic!("no number {name} in {}", self.stats))
    }
}

/// The screenshot and statistics that a run was asked for.
#[derive(Debug)]
pub(super) struct Files {
    png: PathBuf,
    json: PathBuf,
}

impl Files {
    pub(super) fn ask_of(command: &mut Command) -> Self {
        let (png, json) = (scratch_path("png"), scratch_path("json"));
        command
            .arg("--screenshot")
            .arg(&png)
            .arg("--stats")
            .arg(&json);
        Self { png, json }
    }

    pub(super) fn read(&self, log: String) -> Outcome {
        let json = std::fs::read(&self.json).expect("the example wrote its statistics");
        let stats: Value = serde_json::from_slice(&json).expect("the statistics are JSON");
        // The examples are built with validation on, and only a frame that is wrong on purpose warns.
        let warnings = stats["warnings"].as_u64().unwrap_or(0);
        assert!(
            warnings == 0 || log.contains("is not sorted"),
            "validation has warned:\n{log}"
        );
        Outcome {
            picture: Picture::open(&self.png),
            stats,
            log,
        }
    }
}

impl Drop for Files {
    fn drop(&mut self) {
        // A failed run may have written neither.
        let _ = std::fs::remove_file(&self.png);
        let _ = std::fs::remove_file(&self.json);
    }
}

/// A path under `target/` that no other test uses.
pub fn scratch_path(extension: &str) -> PathBuf {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    let (process, number) = (std::process::id(), NEXT.fetch_add(1, Ordering::Relaxed));
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("example-{process}-{number}.{extension}"))
}

/// Asks cargo each time the tests run, since `cargo test --test examples` builds no example.
fn binary(name: &'static str) -> PathBuf {
    static BUILT: Mutex<BTreeMap<&str, PathBuf>> = Mutex::new(BTreeMap::new());
    let mut built = BUILT.lock().unwrap_or_else(PoisonError::into_inner);
    built.entry(name).or_insert_with(|| build(name)).clone()
}

fn build(name: &str) -> PathBuf {
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .stdin(Stdio::null());
    cargo.args([
        "build",
        "--message-format=json-render-diagnostics",
        "--example",
        name,
    ]);
    cargo.args((!cfg!(debug_assertions)).then_some("--release"));
    // Build scripts watch the variables that cargo sets for a test, and would run again.
    for (variable, _) in std::env::vars_os() {
        let text = variable.to_string_lossy();
        if text.starts_with("CARGO_PKG_") || text.starts_with("CARGO_MANIFEST_") {
            cargo.env_remove(&variable);
        }
    }
    let output = cargo.output().expect("cargo starts");
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "cannot build {name}:\n{errors}");
    serde_json::Deserializer::from_slice(&output.stdout)
        .into_iter::<Value>()
        .flatten()
        .filter(|message| message["target"]["name"] == name)
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .expect("cargo names the program it built")
}
