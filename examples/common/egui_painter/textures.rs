//! The textures that egui asks for: its font atlas, and the images that a program loads.

use std::collections::HashMap;
use std::mem;

use command_buffer::gl::{
    Backend, Filter, Format, GenerateMipmaps, Rect, Sampler, SamplerDesc, Texture, TextureDesc,
    UpdateTexture, Wrap,
};
use egui::epaint::ImageDelta;
use egui::{ImageData, TextureFilter, TextureId, TextureOptions, TextureWrapMode, TexturesDelta};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Default)]
pub struct Textures {
    live: HashMap<TextureId, UiTexture>,
    samplers: HashMap<TextureOptions, Sampler>,
    /// egui frees a texture in the last frame that draws it, so these are deleted one frame later.
    freed: Vec<TextureId>,
}

#[derive(Clone, Copy)]
struct UiTexture {
    texture: Texture,
    sampler: Sampler,
    has_mipmaps: bool,
}

impl Textures {
    pub fn get(&self, id: TextureId) -> Result<(Texture, Sampler)> {
        self.find(id).map(|found| (found.texture, found.sampler))
    }

    fn find(&self, id: TextureId) -> Result<UiTexture> {
        let missing = || format!("egui names the texture {id:?}, which it has not made").into();
        self.live.get(&id).copied().ok_or_else(missing)
    }

    pub fn update(&mut self, backend: &mut Backend, delta: &mut TexturesDelta) -> Result {
        let (changes, freed) = (mem::take(&mut delta.set), mem::take(&mut delta.free));
        for id in self.freed.drain(..) {
            if let Some(old) = self.live.remove(&id) {
                backend.delete(old.texture)?;
            }
        }
        self.freed.extend(freed);
        for (id, changes) in changes {
            for change in &changes {
                self.apply(backend, id, change)?;
            }
        }
        Ok(())
    }

    fn apply(&mut self, backend: &mut Backend, id: TextureId, change: &ImageDelta) -> Result {
        let ImageData::Color(image) = &change.image;
        let [width, height] = image.resolution().map(|side| side as u32);
        let sampler = self.sampler(backend, change.options)?;
        let Some([x, y]) = change.pos else {
            let desc = TextureDesc::new(Format::Rgba8, width, height).pixels(image.pixels());
            let has_mipmaps = change.options.mipmap_mode.is_some();
            let texture =
                backend.create_texture(if has_mipmaps { desc.mipmaps() } else { desc })?;
            let made = UiTexture {
                texture,
                sampler,
                has_mipmaps,
            };
            if let Some(old) = self.live.insert(id, made) {
                backend.delete(old.texture)?;
            }
            return Ok(());
        };
        let patched = UiTexture {
            sampler,
            ..self.find(id)?
        };
        // The first row of both lies at `v = 0`, so nothing is flipped.
        let region = Rect::new(x as i32, y as i32, width, height);
        backend.run_slice(
            UpdateTexture::new(patched.texture).region(region),
            image.pixels(),
        )?;
        if patched.has_mipmaps {
            backend.run(GenerateMipmaps(patched.texture))?;
        }
        self.live.insert(id, patched);
        Ok(())
    }

    fn sampler(&mut self, backend: &mut Backend, options: TextureOptions) -> Result<Sampler> {
        if let Some(&sampler) = self.samplers.get(&options) {
            return Ok(sampler);
        }
        let sampler = backend.create_sampler(sampler_desc(options))?;
        self.samplers.insert(options, sampler);
        Ok(sampler)
    }
}

fn sampler_desc(options: TextureOptions) -> SamplerDesc {
    let filter = |filter| match filter {
        TextureFilter::Nearest => Filter::Nearest,
        TextureFilter::Linear => Filter::Linear,
    };
    let wrap = match options.wrap_mode {
        TextureWrapMode::ClampToEdge => Wrap::Clamp,
        TextureWrapMode::Repeat => Wrap::Repeat,
        TextureWrapMode::MirroredRepeat => Wrap::Mirror,
    };
    let desc = SamplerDesc::new(filter(options.minification), filter(options.magnification));
    (options.mipmap_mode)
        .map_or(desc, |mode| desc.mipmaps(filter(mode)))
        .wrap(wrap)
}
