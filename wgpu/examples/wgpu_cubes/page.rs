//! Runs in a web page, on WebGPU.

use command_buffer_wgpu::Backend;
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;

use crate::args::Args;
use crate::common::{Result, Run, page};
use crate::gpu::Gpu;
use crate::screen::Screen;

/// Starts to draw into the page's canvas, and returns at once.
pub fn start(args: Args) -> Result {
    let run = Run::in_page(&args.flags)?;
    wasm_bindgen_futures::spawn_local(
        async move { show(args, run).await.unwrap_or_else(page::fail) },
    );
    Ok(())
}

async fn show(args: Args, mut run: Run) -> Result {
    let canvas = page::element("canvas").and_then(|canvas| canvas.dyn_into().ok());
    let canvas = wgpu::SurfaceTarget::Canvas(canvas.ok_or("the page has no canvas")?);
    if !wgpu::util::is_browser_webgpu_supported().await {
        return Err("this browser has no WebGPU".into());
    }
    let instance = wgpu::Instance::default();
    let surface = instance.create_surface(canvas)?;
    let gpu = Gpu::request(&instance, Some(&surface), Backend::FEATURES, |_| {
        Default::default()
    });
    let mut renderer = args.renderer(gpu.await?)?;
    let mut screen = Screen::new(surface, &renderer)?;
    page::show("running", "");
    while !run.is_over() {
        next_frame().await?;
        renderer.draw(run.begin_frame())?;
        screen.show(&renderer)?;
    }
    page::show("finished", "");
    Ok(())
}

async fn next_frame() -> Result {
    let window = web_sys::window().ok_or("the page has no window")?;
    let frame =
        js_sys::Promise::new(&mut |resolve, _| _ = window.request_animation_frame(&resolve));
    JsFuture::from(frame)
        .await
        .map_err(|_| "the page draws no frames")?;
    Ok(())
}
