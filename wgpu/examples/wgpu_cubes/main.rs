//! A field of moving cubes on wgpu. `renderer.rs` has the frame, and `assets.rs` the set-up.
//!
//! ```sh
//! cargo run --release -p command-buffer-wgpu --example wgpu_cubes
//! ```

mod args;
mod assets;
#[path = "../../../examples/common/mod.rs"]
mod common;
mod gpu;
mod renderer;
mod scene;
mod window;

use std::process::ExitCode;

use args::Args;
use common::{Result, Run};
use renderer::Renderer;

fn main() -> ExitCode {
    common::main(|args: Args| {
        if args.flags.gles {
            return Err(
                "--gles is for the GL examples; WGPU_BACKEND chooses wgpu's backend".into(),
            );
        }
        let threads = args.flags.thread_count();
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build_global()?;
        let (mut run, event_loop) = Run::start(&args.flags)?;
        let mut renderer = match event_loop {
            Some(event_loop) => window::show(event_loop, &args, &mut run)?,
            None => run_headless(&args, &mut run)?,
        };
        if run.wants_screenshot() {
            let pixels = renderer.gpu.read(&renderer.target.color)?;
            run.save_screenshot(renderer.size(), &pixels)?;
        }
        run.save_stats(&mut renderer.report)
    })
}

fn run_headless(args: &Args, run: &mut Run) -> Result<Renderer> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let mut renderer = args.renderer(&instance, None)?;
    while !run.is_over() {
        renderer.draw(run.begin_frame())?;
        // With no window to wait for, frames would pile up.
        renderer.gpu.finish()?;
    }
    Ok(renderer)
}
