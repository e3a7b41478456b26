//! The atlases of a backend: adding, replacing and removing their images, and growing them.

use super::packer::{Extent, Limits, Packer, Room};
use super::region::footprint;
use super::{Atlas, AtlasDesc, AtlasRegion, mipmaps};
use crate::gl::driver::{Current, MAX_BYTES, Shape, Texels, TextureKind, zeroed};
use crate::gl::error::{Result, ensure, error};
use crate::gl::format::Class;
use crate::gl::handle::{BackendId, Pool};
use crate::gl::objects::sampler::{Sampler, SamplerDesc, SamplerRecord};
use crate::gl::objects::target::Targets;
use crate::gl::objects::texture::{Texture, TextureDesc, Textures};
use crate::gl::{Format, Rect};
use alloc::{borrow::Cow, collections::BTreeMap, vec::Vec};
use core::sync::atomic::{AtomicU32, Ordering};

/// Numbers the images of all atlases, so that none accepts another's region.
static NEXT_SERIAL: AtomicU32 = AtomicU32::new(1);

struct AtlasRecord {
    format: Format,
    packer: Packer,
    /// By the identity of their regions. An empty image takes no room.
    images: BTreeMap<[u32; 4], Option<Room>>,
}

pub(in crate::gl) struct Atlases(Pool<AtlasRecord>);

impl Atlases {
    pub fn new(backend: BackendId) -> Self {
        Self(Pool::new("atlas", backend))
    }

    pub fn create(
        &mut self,
        gl: &mut Current<'_>,
        textures: &mut Textures,
        samplers: &mut Pool<SamplerRecord>,
        desc: AtlasDesc,
    ) -> Result<Atlas> {
        let (format, side, layers) = (desc.format, desc.max_size, desc.max_layers);
        ensure!(
            matches!(format.class(), Class::Normalized | Class::Float),
            InvalidUse,
            "an atlas cannot be {format:?}; it needs uncompressed colours that can be filtered"
        );
        ensure!(
            side.is_power_of_two() && layers > 0,
            InvalidUse,
            "an atlas cannot be limited to {layers} layers of {side} a side; it needs a layer, and a power of two"
        );
        ensure!(
            gl.caps.float_filtering || !format.has_32_bit_floats(),
            Unsupported,
            "an atlas of {format:?} needs a driver that can filter 32-bit floats"
        );
        gl.caps.require_copies(format)?;
        let most = AtlasDesc::new(format);
        let packer = Packer::new(Limits {
            side: (side.min(most.max_size)).min(1 << gl.caps.max_texture_size.ilog2()),
            layers: layers.min(most.max_layers).min(gl.caps.max_array_layers),
            texels: MAX_BYTES / format.info().bytes,
        });
        self.0.check_room()?;
        samplers.check_room()?;
        let sampler = SamplerRecord::create(gl, SamplerDesc::LINEAR)?;
        let texture = textures.create(gl, array(format, packer.extent()))?;
        let record = AtlasRecord {
            format,
            packer,
            images: BTreeMap::new(),
        };
        Ok(Atlas {
            handle: self.0.insert(record)?,
            texture,
            sampler: Sampler(samplers.insert(sampler)?),
        })
    }

    pub fn delete(
        &mut self,
        gl: &mut Current<'_>,
        textures: &mut Textures,
        samplers: &mut Pool<SamplerRecord>,
        atlas: Atlas,
    ) -> Result {
        self.0.remove(atlas.handle)?;
        // These fail only if the user has deleted them already.
        drop(samplers.remove(atlas.sampler.0));
        drop(textures.delete(gl, atlas.texture));
        Ok(())
    }

    pub fn add(
        &mut self,
        gl: &mut Current<'_>,
        textures: &mut Textures,
        targets: &Targets,
        atlas: Atlas,
        image: TextureDesc<'_>,
    ) -> Result<AtlasRegion> {
        let record = self.0.get_mut(atlas.handle)?;
        let (size, count) = (image.shape.size, record.check_image(&image)?);
        let (levels, needed) = (levels_of(image)?, footprint(size, count));
        let room = match size.contains(&0) {
            true => None,
            false => Some(record.make_room(gl, textures, targets, atlas.texture, needed)?),
        };
        let (corner, layer) = room.map_or(([0; 2], 0), |room| (room.corner, room.layer));
        let serial = NEXT_SERIAL.fetch_add(1, Ordering::Relaxed);
        let region = AtlasRegion::new(corner, layer, size, count, serial);
        record.images.insert(region.identity(), room);
        if let Err(error) = upload(gl, textures, atlas, region, &levels) {
            return self.remove(atlas, region).and(Err(error));
        }
        Ok(region)
    }

    pub fn update(
        &self,
        gl: &mut Current<'_>,
        textures: &Textures,
        atlas: Atlas,
        region: AtlasRegion,
        image: TextureDesc<'_>,
    ) -> Result {
        self.check(atlas, region)?;
        let count = self.0.get(atlas.handle)?.check_image(&image)?;
        let ([width, height], [old_width, old_height]) = (image.shape.size, region.size());
        ensure!(
            (image.shape.size, count) == (region.size(), region.levels()),
            SizeMismatch,
            "an image of {width}x{height} in {count} levels cannot replace one of {old_width}x{old_height} in {}; remove that, and add this",
            region.levels()
        );
        upload(gl, textures, atlas, region, &levels_of(image)?)
    }

    pub fn check(&self, atlas: Atlas, region: AtlasRegion) -> Result {
        let images = &self.0.get(atlas.handle)?.images;
        ensure!(
            images.contains_key(&region.identity()),
            StaleHandle,
            "{region:?} was removed from the atlas, or belongs to another"
        );
        Ok(())
    }

    pub fn remove(&mut self, atlas: Atlas, region: AtlasRegion) -> Result {
        self.check(atlas, region)?;
        let record = self.0.get_mut(atlas.handle)?;
        if let Some(room) = record.images.remove(&region.identity()).flatten() {
            record.packer.free(room);
        }
        Ok(())
    }
}

impl AtlasRecord {
    /// Checks that the atlas could hold the image if it were empty, and returns its levels.
    fn check_image(&self, image: &TextureDesc<'_>) -> Result<u32> {
        let (shape, format, limit) = (&image.shape, self.format, self.packer.limits.side);
        ensure!(
            shape.kind == TextureKind::Flat && !shape.storage && shape.levels() > 0,
            InvalidUse,
            "an atlas takes 2D images with at least one level, and without `storage`"
        );
        ensure!(
            shape.format == format,
            InvalidUse,
            "an image of {:?} cannot go in an atlas of {format:?}",
            shape.format
        );
        image.check_levels()?;
        let ([width, height], [across, down]) = (shape.size, footprint(shape.size, shape.levels()));
        ensure!(
            across.max(down) <= limit,
            LimitExceeded,
            "an image of {width}x{height} takes {across}x{down} texels with its levels, and the atlas's limit is {limit} a side"
        );
        Ok(shape.levels())
    }

    fn make_room(
        &mut self,
        gl: &mut Current<'_>,
        textures: &mut Textures,
        targets: &Targets,
        texture: Texture,
        needed @ [across, down]: [u32; 2],
    ) -> Result<Room> {
        loop {
            if let Some(room) = self.packer.allocate(needed) {
                return Ok(room);
            }
            let old = self.packer.extent();
            let ([width, height], layers) = (old.size, old.layers);
            let new = self.packer.next_extent(needed).ok_or_else(|| {
                error!(
                    AtlasFull,
                    "the atlas has no room for {across}x{down} texels, and cannot grow past {layers} layers of {width}x{height}; remove images, or make another atlas"
                )
            })?;
            let texture_now = textures.get(texture)?;
            let grown = gl.create_texture(array(self.format, new).shape, Texels::Zeros)?;
            for layer in 0..layers {
                gl.copy_texture((texture_now, layer, 0), None, (&grown, layer, 0), [0; 2])?;
            }
            gl.check()?;
            // The handle stays, so materials and recorded frames find the new texture.
            *textures.get_mut(texture)? = grown;
            textures.restore_label(gl, texture)?;
            targets.reattach(gl, texture, textures.get(texture)?);
            self.packer.grow(new);
        }
    }
}

fn array(format: Format, Extent { size, layers }: Extent) -> TextureDesc<'static> {
    TextureDesc::array(format, size[0], size[1], layers)
}

fn level_size(size: [u32; 2], level: u32) -> [u32; 2] {
    size.map(|side| (side >> level).max(side.min(1)))
}

/// The texels of every level of an image, tightly packed.
fn levels_of(image: TextureDesc<'_>) -> Result<Vec<Cow<'_, [u8]>>> {
    let shape @ Shape { format, size, .. } = image.shape;
    let mut levels: Vec<Cow<'_, [u8]>> = Vec::new();
    for level in 0..shape.levels() {
        let texels = match (image.texels, levels.last()) {
            (Texels::Zeros, _) => zeroed(shape.bytes(level_size(size, level), 1)?)?.into(),
            (Texels::Chain(chain), _) => chain.get(level as usize).map_or(&[][..], |it| it).into(),
            (Texels::Largest(_), None) => image.packed_pixels()?,
            (Texels::Largest(_), Some(_)) if size.contains(&0) => Vec::new().into(),
            (Texels::Largest(_), Some(larger)) => {
                mipmaps::halve(format, level_size(size, level - 1), larger)?.into()
            }
        };
        shape.expect_bytes(level_size(size, level), 1, texels.len())?;
        levels.push(texels);
    }
    Ok(levels)
}

fn upload(
    gl: &mut Current<'_>,
    textures: &Textures,
    atlas: Atlas,
    region: AtlasRegion,
    levels: &[Cow<'_, [u8]>],
) -> Result {
    let texture = textures.get(atlas.texture)?;
    for (level, texels) in (0..).zip(levels).filter(|(_, texels)| !texels.is_empty()) {
        let ([x, y], [width, height]) =
            (region.level_corner(level), level_size(region.size(), level));
        let rect = Rect::new(x as i32, y as i32, width, height);
        gl.write_texture(texture, region.layer(), 0, Some(rect), texels)?;
    }
    gl.check()
}
