//! The model's images on the GPU: in an atlas where that suits them, or else in textures of their own.

use std::collections::HashMap;

use command_buffer::gl::{
    Atlas, AtlasDesc, AtlasRegion, Backend, ErrorKind, Filter, Format, Sampler, SamplerDesc,
    Texture, TextureDesc,
};

use crate::common::{Image, Result};
use crate::model::Map;
use crate::shaders::Source;
use crate::util::cached;

/// Larger images would leave much of an atlas's layers empty.
const LONGEST_SIDE_IN_ATLAS: u32 = 1024;

/// What a material binds for a map. All maps in one atlas have the same.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Binding {
    pub texture: Texture,
    pub sampler: Sampler,
    pub source: Source,
}

/// Uploads each image once for each way in which it is stored.
#[derive(Default)]
pub struct Textures {
    atlases: HashMap<Format, Atlas>,
    /// By image, format and whether it has mipmaps. `None` if the atlas was full.
    regions: HashMap<(usize, Format, bool), Option<AtlasRegion>>,
    textures: HashMap<(usize, Format), Texture>,
    samplers: HashMap<SamplerDesc, Sampler>,
}

impl Textures {
    /// The region is empty unless the binding is an atlas.
    pub fn upload(
        &mut self,
        backend: &mut Backend,
        image: &Image,
        map: Map,
        format: Format,
    ) -> Result<(Binding, AtlasRegion)> {
        let ([minify, magnify], [s, t]) = (map.filters, map.wraps);
        let plain = TextureDesc::new(format, image.width, image.height).pixels(&image.pixels);
        // A region has one filter for both directions, and always mixes two mipmaps.
        let same_picture = minify == magnify && map.mipmaps != Some(Filter::Nearest);
        if same_picture && image.width.max(image.height) <= LONGEST_SIDE_IN_ATLAS {
            let atlas = cached(&mut self.atlases, format, || {
                Ok(backend.create_atlas(AtlasDesc::new(format))?)
            })?;
            let key = (map.image, format, map.mipmaps.is_some());
            let region = cached(&mut self.regions, key, || {
                match backend.add_image(atlas, map.mipmaps.map_or(plain, |_| plain.mipmaps())) {
                    Err(error) if error.kind() == ErrorKind::AtlasFull => Ok(None),
                    added => Ok(Some(added?)),
                }
            })?;
            if let Some(region) = region {
                let binding = Binding {
                    texture: atlas.texture(),
                    sampler: atlas.sampler(),
                    source: Source::Atlas,
                };
                return Ok((binding, region.filter(minify).wrap_each(s, t)));
            }
        }
        let sampler = SamplerDesc::new(minify, magnify).wrap_each(s, t);
        let sampler = map
            .mipmaps
            .map_or(sampler, |filter| sampler.mipmaps(filter));
        let binding = Binding {
            texture: cached(&mut self.textures, (map.image, format), || {
                Ok(backend.create_texture(plain.mipmaps())?)
            })?,
            sampler: cached(&mut self.samplers, sampler, || {
                Ok(backend.create_sampler(sampler)?)
            })?,
            source: Source::Texture,
        };
        Ok((binding, AtlasRegion::default()))
    }
}
