//! Schools of fish, animated and recorded on worker threads and drawn with deferred shading.
//!
//! ```text
//! cargo run --release --example threaded_rendering_gl -- --help
//! ```
//!
//! `scripts/web` builds it for a browser. `docs/fish.md` walks through one frame. To see the
//! crate at work, start with `render/`.
//!
//! In the JSON from `--stats`, `record_ms` covers animating and recording, and `animate_ms` is the
//! animating alone. `submit_ms` includes mapping and committing the stream, and on a software
//! driver much of the drawing.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/gl_app/mod.rs"]
mod gl_app;

mod aquarium;
mod assets;
mod diver;
mod drifters;
mod figures;
mod math;
mod menu;
mod render;
mod settings;
mod sim;
mod workers;

use std::process::ExitCode;

use aquarium::Aquarium;
use settings::Args;

fn main() -> ExitCode {
    common::main(|args: Args| {
        args.check()?;
        let flags = args.flags.clone();
        gl_app::run("command-buffer: fish", &flags, move |backend| {
            Aquarium::new(backend, &args)
        })
    })
}
