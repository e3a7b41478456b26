//! A field of moving cubes on wgpu. `renderer.rs` has the frame, and `assets.rs` the set-up.
//!
//! ```sh
//! cargo run --release -p command-buffer-wgpu --example wgpu_cubes
//! scripts/web   # and open /cubes.html
//! ```

mod args;
mod assets;
#[path = "../../../examples/common/mod.rs"]
mod common;
mod gpu;
#[cfg(not(target_family = "wasm"))]
mod native;
#[cfg(target_family = "wasm")]
mod page;
mod renderer;
mod scene;
mod screen;
#[cfg(not(target_family = "wasm"))]
mod window;

#[cfg(not(target_family = "wasm"))]
use native::start;
#[cfg(target_family = "wasm")]
use page::start;

fn main() -> std::process::ExitCode {
    common::main(|args: args::Args| match args.flags.gles {
        true => Err("--gles is for the GL examples; WGPU_BACKEND chooses wgpu's backend".into()),
        false => start(args),
    })
}
