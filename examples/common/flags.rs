//! The flags that every large example takes, and a `main` that reports failure in one line.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::process::ExitCode;
use std::str::FromStr;

use super::Result;

/// Flatten these into the example's own `clap::Parser`.
#[derive(clap::Args, Clone, Debug)]
#[command(allow_negative_numbers = true, args_override_self = true)]
pub struct Flags {
    /// Open no window, and advance time by a fixed step
    #[arg(long)]
    pub headless: bool,

    /// Stop after this many frames [default: 60 when headless, otherwise never]
    #[arg(long, value_name = "N", value_parser = in_range(1..=u32::MAX))]
    pub frames: Option<u32>,

    /// The size of the picture
    #[arg(long, value_name = "WxH", default_value = "960x540")]
    pub size: Size,

    /// The seed that the scene is made from
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = in_range(0..=u64::MAX))]
    pub seed: u64,

    /// Worker threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = in_range(1..=Flags::MAX_THREADS))]
    pub threads: Option<usize>,

    /// Use an OpenGL ES context
    #[arg(long)]
    pub gles: bool,

    /// Write the last frame to this PNG file
    #[arg(long, value_name = "FILE")]
    pub screenshot: Option<PathBuf>,

    /// Write counts and median times to this JSON file
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
}

impl Flags {
    /// The most that `--threads` takes. A web page has only its own.
    pub const MAX_THREADS: usize = if cfg!(target_family = "wasm") { 1 } else { 256 };

    /// `--threads`, or the number of cores.
    pub fn thread_count(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        self.threads.unwrap_or_else(cores).min(Self::MAX_THREADS)
    }
}

/// A width and a height, in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub width: u32,
    pub height: u32,
}

impl Size {
    /// The longest side that `--size` takes.
    pub const MAX_SIDE: u32 = 8192;

    /// Whether there is no pixel to draw, as in a minimised window.
    pub fn is_empty(self) -> bool {
        self.width == 0 || self.height == 0
    }

    /// Width over height.
    pub fn aspect(self) -> f32 {
        self.width as f32 / self.height as f32
    }
}

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let side = |text| in_range(1..=Self::MAX_SIDE)(text).ok();
        text.split_once(['x', 'X'])
            .and_then(|(width, height)| side(width).zip(side(height)))
            .map(|(width, height)| Self { width, height })
            .ok_or_else(|| {
                let most = Self::MAX_SIDE;
                format!("expected a size such as 960x540, with each side from 1 to {most}")
            })
    }
}

impl Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

/// A `value_parser` for a number within `range`. Its error names the range.
pub fn in_range<T>(
    range: RangeInclusive<T>,
) -> impl Fn(&str) -> std::result::Result<T, String> + Clone
where
    T: FromStr + PartialOrd + Display + Clone,
{
    move |text| {
        let value = text.parse().ok().filter(|value| range.contains(value));
        value.ok_or_else(|| {
            format!(
                "expected a number from {} to {}",
                range.start(),
                range.end()
            )
        })
    }
}

/// Starts logging, parses the command line and calls `run`.
///
/// A bad flag, or an error from `run`, becomes one line on stderr and a failing exit code.
#[cfg(not(target_family = "wasm"))]
pub fn main<Args: clap::Parser>(run: impl FnOnce(Args) -> Result) -> ExitCode {
    // `RUST_LOG=info` adds the line that names the GL context.
    let shown = "warn,command_buffer=info,command_buffer::gl::context=warn";
    let shown = env_logger::Env::default().default_filter_or(shown);
    env_logger::init_from_env(shown);
    let (message, code) = match Args::try_parse() {
        Ok(args) => match run(args) {
            Ok(()) => return ExitCode::SUCCESS,
            Err(error) => (format!("error: {error}"), 1),
        },
        Err(help) if !help.use_stderr() => help.exit(),
        Err(error) => {
            // The first paragraph names the fault; the others are usage and advice.
            let text = error.to_string();
            (text.split("\n\n").next().unwrap_or(&text).to_owned(), 2)
        }
    };
    let lines: Vec<&str> = message.lines().map(str::trim).collect();
    eprintln!("{}", lines.join(" "));
    ExitCode::from(code)
}
