//! The model's materials as materials of the backend.
//!
//! The base colour travels with each object, so materials that differ only in it become one, and
//! their objects share draw calls.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::{
    self, Backend, BlendState, Cull, DepthState, Format, Sampler, SamplerDesc, Texture,
    TextureDesc, Winding,
};
use command_buffer::{MaterialId, PassId};
use glam::{Affine2, Vec4};

use crate::common::{Image, Result};
use crate::model::{Alpha, Input, Map, Part};
use crate::shaders::{COLOR_UNIT, MATERIAL_SLOT, NORMAL_UNIT, Shaders, Variant};
use crate::util::{cached, ensure};

/// The pass for objects whose matrix turns their triangles inside out.
pub const MIRRORED: PassId = PassId(1);

/// As many as a `SceneKey` can name.
const MAX_MATERIALS: usize = 1 << 16;

/// What an object is drawn with.
#[derive(Clone, Copy)]
pub struct Paint {
    pub color: Vec4,
    pub blended: bool,
    pub lit: MaterialId,
    /// Points and lines cast no shadow.
    pub shadow: Option<MaterialId>,
}

/// The `Material` block.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Block {
    color_uv: [[f32; 4]; 2],
    normal_uv: [[f32; 4]; 2],
    normal_scale: f32,
    cutoff: f32,
    padding: [f32; 2],
}

/// All that tells two of the backend's materials apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Recipe {
    variant: Variant,
    two_sided: bool,
    maps: [Option<(usize, SamplerDesc)>; 2],
    /// A [`Block`], as bits that can be hashed.
    block: [u32; size_of::<Block>() / 4],
}

/// Makes each material, texture and sampler once.
#[derive(Default)]
pub struct Materials {
    materials: HashMap<Recipe, MaterialId>,
    textures: HashMap<(usize, Format), Texture>,
    samplers: HashMap<SamplerDesc, Sampler>,
}

impl Materials {
    pub fn paint(
        &mut self,
        backend: &mut Backend,
        shaders: &mut Shaders,
        images: &[Image],
        part: &Part,
        skinned: bool,
    ) -> Result<Paint> {
        let material = &part.material;
        let blended = material.alpha == Alpha::Blend;
        let unlit = material.unlit || !part.is_surface() && part.input(Input::Normal).is_none();
        let mut make = |shadow: bool| {
            let cutoff = match material.alpha {
                Alpha::Mask(cutoff) => Some(cutoff),
                Alpha::Blend if shadow => Some(0.5),
                _ => None,
            };
            let color_map = material.color_map.filter(|_| !shadow || cutoff.is_some());
            let normal_map = material
                .normal_map
                .filter(|_| !shadow && !unlit && part.is_surface());
            let recipe = Recipe {
                variant: Variant {
                    shadow,
                    skinned,
                    color_map: color_map.is_some(),
                    normal_map: normal_map.is_some(),
                    masked: cutoff.is_some(),
                    blended: blended && !shadow,
                    unlit: unlit && !shadow,
                },
                two_sided: material.two_sided || shadow,
                maps: [color_map, normal_map].map(|map| map.map(|map| (map.image, map.sampler))),
                block: bytemuck::cast(Block {
                    color_uv: uv_rows(color_map),
                    normal_uv: uv_rows(normal_map),
                    normal_scale: normal_map.map_or(1.0, |_| material.normal_scale),
                    cutoff: cutoff.unwrap_or(0.0),
                    padding: [0.0; 2],
                }),
            };
            self.material(backend, shaders, images, recipe)
        };
        Ok(Paint {
            color: material.color,
            blended,
            lit: make(false)?,
            shadow: part.is_surface().then(|| make(true)).transpose()?,
        })
    }

    fn material(
        &mut self,
        backend: &mut Backend,
        shaders: &mut Shaders,
        images: &[Image],
        recipe: Recipe,
    ) -> Result<MaterialId> {
        if let Some(&id) = self.materials.get(&recipe) {
            return Ok(id);
        }
        ensure!(
            self.materials.len() < MAX_MATERIALS,
            "the scene needs more than {MAX_MATERIALS} materials"
        );
        let mut material = gl::Material::new(shaders.program(backend, recipe.variant)?)
            .uniforms(
                MATERIAL_SLOT,
                backend.create_uniform_buffer(&[recipe.block])?,
            )
            .cull(if recipe.two_sided {
                Cull::None
            } else {
                Cull::Back
            });
        if recipe.variant.shadow {
            material = material.depth(DepthState::TEST_WRITE.bias(2.0, 4.0));
        } else if recipe.variant.blended {
            material = material.depth(DepthState::TEST).blend(BlendState::ALPHA);
        }
        let units = [
            (COLOR_UNIT, Format::Srgb8Alpha8),
            (NORMAL_UNIT, Format::Rgba8),
        ];
        for (map, (unit, format)) in recipe.maps.into_iter().zip(units) {
            let Some((index, sampler)) = map else {
                continue;
            };
            let Image {
                width,
                height,
                ref pixels,
            } = images[index];
            let desc = TextureDesc::new(format, width, height)
                .mipmaps()
                .pixels(pixels);
            let texture = cached(&mut self.textures, (index, format), || {
                Ok(backend.create_texture(desc)?)
            })?;
            let sampler = cached(&mut self.samplers, sampler, || {
                Ok(backend.create_sampler(sampler)?)
            })?;
            material = material.texture(unit, texture, sampler);
        }
        let mirrored = material.clone().winding(Winding::Clockwise);
        let id = backend.create_material(material.with_pass(mirrored))?;
        self.materials.insert(recipe, id);
        Ok(id)
    }
}

fn uv_rows(map: Option<Map>) -> [[f32; 4]; 2] {
    let [u, v, offset] = map
        .map_or(Affine2::IDENTITY, |map| map.transform)
        .to_cols_array_2d();
    // Adding zero gives -0.0 the bits of 0.0.
    [0, 1].map(|row| [u[row] + 0.0, v[row] + 0.0, offset[row] + 0.0, 0.0])
}
