//! Draws a Wavefront model, or a generated scene, with the CPU backend. It needs no GL.
//!
//! ```text
//! cargo run --release --example soft_viewer -- [FILE.obj] [FLAGS]
//! ```
//!
//! | topic | what it reads |
//! | --- | --- |
//! | text | UTF-8, Latin-1, or UTF-16 with a byte order mark, with any line endings |
//! | OBJ | faces of any size, including concave ones; negative indices; vertex colours up to 1 or 255 |
//! | MTL | `Kd`, `Ks`, `Ke`, `Ns`, `d` and `Tr`; `map_Kd` and `map_d`, with `-s`, `-o` and `-clamp` |
//! | textures | PNG and JPEG; paths may have backslashes, the wrong letter case, or folders that do not exist |
//!
//! A broken OBJ, MTL, PNG or JPEG file is an error. Missing libraries, materials and textures,
//! other image formats, and lines, points and curves are warnings. Without normals, edges under 40
//! degrees are smoothed.
//!
//! Each part of the model is one command. Translucent parts are sorted as a whole, and each draws
//! its back faces first. Within a part, layers that face the same way blend in the file's order.

#[path = "../common/mod.rs"]
mod common;
mod generated;
mod model;
mod shader;
mod viewer;
mod wavefront;
mod window;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use command_buffer::soft::Samples;

use common::{Flags, Result, Run};
use viewer::Viewer;

/// Draws a Wavefront model on the CPU. In the window, drag to orbit, scroll to zoom, press Space to
/// stop or start the turning, and Escape to leave.
#[derive(Debug, Parser)]
#[command(name = "soft_viewer", mut_arg("gles", |gles| gles.hide(true)))]
struct Args {
    /// The model [default: a generated scene]
    #[arg(value_name = "FILE.obj")]
    file: Option<PathBuf>,

    /// Samples for each pixel
    #[arg(long, value_name = "1|4", default_value = "4", value_parser = samples)]
    samples: Samples,

    #[command(flatten)]
    flags: Flags,
}

fn samples(text: &str) -> std::result::Result<Samples, &'static str> {
    match text {
        "1" => Ok(Samples::One),
        "4" => Ok(Samples::Four),
        _ => Err("expected 1 or 4"),
    }
}

fn main() -> ExitCode {
    common::main(view)
}

fn view(args: Args) -> Result {
    let flags = &args.flags;
    if flags.gles {
        return Err("--gles does not apply: this example uses no GL".into());
    }
    rayon::ThreadPoolBuilder::new()
        .num_threads(flags.thread_count())
        .build_global()?;
    let model = match &args.file {
        Some(path) => wavefront::load(path)?,
        None => generated::scene(flags.seed)?,
    };
    let (mut run, event_loop) = Run::start(flags)?;
    let mut viewer = Viewer::new(model, flags.size, args.samples)?;
    match event_loop {
        Some(event_loop) => window::show(event_loop, &mut viewer, &mut run)?,
        None => {
            while !run.is_over() {
                viewer.draw(run.begin_frame())?;
            }
        }
    }
    viewer.save(&run)
}
