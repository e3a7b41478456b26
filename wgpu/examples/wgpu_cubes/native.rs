//! Runs as a program, in a window or with none.

use command_buffer_wgpu::Backend;

use crate::args::Args;
use crate::common::{Result, Run};
use crate::gpu::Gpu;
use crate::renderer::Renderer;
use crate::window;

/// Draws until the run is over, and writes the files that it owes.
pub fn start(args: Args) -> Result {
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
}

fn run_headless(args: &Args, run: &mut Run) -> Result<Renderer> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let mut renderer = args.renderer(Gpu::open(&instance, None, Backend::FEATURES)?)?;
    while !run.is_over() {
        renderer.draw(run.begin_frame())?;
        // With no window to wait for, frames would pile up.
        renderer.gpu.finish()?;
    }
    Ok(renderer)
}
