//! The command line.

use crate::common::{Flags, Result, in_range};
use crate::gpu::Gpu;
use crate::renderer::Renderer;

/// A field of moving cubes on wgpu, with its shadow map and main view encoded side by side.
///
/// Drag to orbit, scroll to zoom, press Space to pause and Escape to leave.
#[derive(clap::Parser, Debug)]
#[command(name = "wgpu_cubes", mut_arg("gles", |gles| gles.hide(true)))]
pub struct Args {
    #[command(flatten)]
    pub flags: Flags,

    /// Cubes along each side of the field, which is four deep
    #[arg(long, value_name = "N", default_value_t = 24, value_parser = in_range(1..=500u32))]
    grid: u32,
}

impl Args {
    pub fn renderer(&self, gpu: Gpu) -> Result<Renderer> {
        Renderer::new(gpu, self.flags.size, self.grid, self.flags.seed)
    }
}
