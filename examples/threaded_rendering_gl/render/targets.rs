//! The render targets, and the command that begins a pass in each.

use command_buffer::gl::{
    Backend, BeginPass, Buffer, Clear, Filter, Format, Mesh, Sampler, SamplerDesc, Target,
    TargetDesc, Texture, Wrap,
};

use super::layouts::FrameBlock;
use super::materials::{self, FRAME, HAZE, IMAGE, PAINTS, SHAPES};
use crate::assets::image::TILE;
use crate::common::{Result, Size};

/// What every part of the renderer shares.
#[derive(Debug)]
pub struct Targets {
    /// One triangle over the whole target.
    pub screen: Mesh,
    /// Four corners.
    pub quad: Mesh,
    /// This frame's tile of caustics.
    pub caustics: Texture,
    /// Repeats, with no mipmaps.
    pub tiling: Sampler,
    /// Repeats, and takes the nearest mipmap.
    pub mipmapped: Sampler,
    /// Lit colours are stored divided by this.
    pub headroom: f32,
    frame_block: Buffer<FrameBlock>,
    ripples: Target,
    g_buffer: Target,
    lit: Target,
    haze: Target,
    developed: Target,
    textures: Textures,
    nearest: Sampler,
    linear: Sampler,
}

/// The colour attachments.
#[derive(Debug)]
struct Textures {
    paints: Texture,
    shapes: Texture,
    lit: Texture,
    haze: Texture,
    developed: Texture,
}

impl Targets {
    /// Targets of one pixel, to be resized before use.
    pub fn new(backend: &mut Backend, frame_block: Buffer<FrameBlock>) -> Result<Self> {
        // GLES 3.0 need not draw to floating-point textures.
        let (hdr, headroom) = match backend.capabilities().float_targets {
            true => (Format::Rgba16F, 1.0),
            false => (Format::Rgb10A2, 2.0),
        };
        let with = |format| TargetDesc::new(1, 1).color(format);
        let g_buffer = backend.create_target(
            with(Format::Rgba8)
                .color(Format::Rgba8)
                .depth(Format::Depth24),
        )?;
        // Lights test against the scene's depth, and read distances from the G-buffer instead.
        let depth = backend.depth_texture(g_buffer)?;
        let lit = backend.create_target(with(hdr).depth(depth))?;
        let haze = backend.create_target(with(hdr))?;
        let developed = backend.create_target(with(Format::Rgba8))?;
        let ripples = backend.create_target(TargetDesc::new(TILE, TILE).color(Format::Rgba8))?;
        for (target, label) in [
            (g_buffer, "G-buffer"),
            (lit, "lit"),
            (haze, "haze"),
            (developed, "developed"),
            (ripples, "caustics"),
        ] {
            backend.set_label(target, label)?;
        }
        let tiling = SamplerDesc::LINEAR.wrap(Wrap::Repeat);
        let textures = Textures {
            paints: backend.color_texture(g_buffer, 0)?,
            shapes: backend.color_texture(g_buffer, 1)?,
            lit: backend.color_texture(lit, 0)?,
            haze: backend.color_texture(haze, 0)?,
            developed: backend.color_texture(developed, 0)?,
        };
        Ok(Self {
            screen: materials::corners(backend, 3)?,
            quad: materials::corners(backend, 4)?,
            caustics: backend.color_texture(ripples, 0)?,
            tiling: backend.create_sampler(tiling)?,
            mipmapped: backend.create_sampler(tiling.mipmaps(Filter::Nearest))?,
            ripples,
            nearest: backend.create_sampler(SamplerDesc::NEAREST)?,
            linear: backend.create_sampler(SamplerDesc::LINEAR)?,
            headroom,
            frame_block,
            g_buffer,
            lit,
            haze,
            developed,
            textures,
        })
    }

    /// Fits the targets to a picture of this size. Their handles stay the same.
    pub fn resize(&self, backend: &mut Backend, Size { width, height }: Size) -> Result {
        for target in [self.g_buffer, self.lit, self.developed] {
            backend.resize_target(target, width, height)?;
        }
        Ok(backend.resize_target(self.haze, width.div_ceil(2), height.div_ceil(2))?)
    }

    /// Into the tile of caustics, all of which is drawn again.
    pub fn begin_caustics(&self) -> BeginPass {
        self.begin(self.ripples)
    }

    /// Into the G-buffer, which is cleared to the greatest distance.
    pub fn begin_g_buffer(&self) -> BeginPass {
        self.begin(self.g_buffer)
            .clear(Clear::new().color([0.5, 0.5, 1.0, 0.0]).depth(1.0))
    }

    /// Into the lit picture. The sun and the sky cover all of it, so it needs no clear.
    pub fn begin_lit(&self) -> BeginPass {
        self.begin_from_g_buffer(self.lit)
    }

    /// Into the half-size picture of scattered light.
    pub fn begin_haze(&self) -> BeginPass {
        self.begin_from_g_buffer(self.haze)
            .clear(Clear::new().color([0.0; 4]))
    }

    /// From the lit picture and the haze into the tone-mapped picture.
    pub fn begin_developing(&self) -> BeginPass {
        let pass = self.begin_from_g_buffer(self.developed).texture(
            HAZE,
            self.textures.haze,
            self.nearest,
        );
        pass.texture(IMAGE, self.textures.lit, self.nearest)
    }

    /// From any of the pictures into `output`.
    pub fn begin_presenting(&self, output: Target) -> BeginPass {
        let pass = self
            .begin_from_g_buffer(output)
            .texture(HAZE, self.textures.haze, self.nearest);
        pass.texture(IMAGE, self.textures.developed, self.linear)
    }

    fn begin_from_g_buffer(&self, target: Target) -> BeginPass {
        let pass = self
            .begin(target)
            .texture(PAINTS, self.textures.paints, self.nearest);
        pass.texture(SHAPES, self.textures.shapes, self.nearest)
    }

    fn begin(&self, target: Target) -> BeginPass {
        BeginPass::new(target).uniforms(FRAME, self.frame_block)
    }
}
