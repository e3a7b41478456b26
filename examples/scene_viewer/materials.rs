//! The model's materials as rows of a table, and as a few materials of the backend.
//!
//! Colours, factors and atlas regions are in the row. Parts that differ only in those share a
//! material, and so share draw calls.

use std::collections::HashMap;

use command_buffer::gl::{Backend, BlendState, Cull, DepthState, Format, Material, Table, Winding};
use command_buffer::{MaterialHandle, PassId};
use glam::Affine2;

use crate::common::Result;
use crate::model::{Alpha, Input, Part};
use crate::scene::Scene;
use crate::shaders::{FIRST_MAP_UNIT, MAPS, SURFACE_TABLE, Shaders, Surface, Variant};
use crate::textures::{Binding, Textures};
use crate::util::{cached, ensure};

/// As many as an `ObjectKey` can name.
const MAX_MATERIALS: usize = 1 << 16;
const MIRRORED: PassId = PassId(1);

/// What an object is drawn with.
#[derive(Clone, Copy)]
pub struct Paint {
    /// The index of its row in the table of surfaces.
    pub surface: u32,
    pub lit: MaterialHandle,
    /// For an object whose matrix turns its triangles inside out.
    pub mirrored: MaterialHandle,
    /// Points and lines cast no shadow, and nothing does without a sun.
    pub shadow: Option<MaterialHandle>,
}

/// All that tells two of the backend's materials apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Recipe {
    variant: Variant,
    two_sided: bool,
    maps: [Option<Binding>; MAPS],
}

pub struct Materials {
    surfaces: Table<Surface>,
    materials: HashMap<Recipe, MaterialHandle>,
    textures: Textures,
}

impl Materials {
    pub fn new(backend: &mut Backend) -> Result<Self> {
        Ok(Self {
            surfaces: backend.create_table()?,
            materials: HashMap::new(),
            textures: Textures::default(),
        })
    }

    pub fn paint(
        &mut self,
        backend: &mut Backend,
        shaders: &mut Shaders,
        scene: &Scene,
        part: &Part,
        skinned: bool,
    ) -> Result<Paint> {
        let (material, images) = (&part.material, &scene.model.images);
        let unlit = material.unlit || !part.is_surface() && part.input(Input::Normal).is_none();
        let normal_map = material.normal_map.filter(|_| !unlit && part.is_surface());
        let maps = [
            (material.color_map, Format::Srgb8Alpha8),
            (normal_map, Format::Rgba8),
            (material.emission_map, Format::Srgb8Alpha8),
        ];
        let (mut bindings, mut regions) = ([None; MAPS], [Default::default(); MAPS]);
        for (index, (map, format)) in maps.into_iter().enumerate() {
            let Some(map) = map else { continue };
            let (binding, region) =
                (self.textures).upload(backend, &images[map.image], map, format)?;
            (bindings[index], regions[index]) = (Some(binding), region);
        }
        let surface = Surface {
            color: material.color.to_array(),
            emission: material.emission.to_array(),
            regions,
            uv_transforms: maps.map(|(map, _)| {
                map.map_or(Affine2::IDENTITY, |map| map.transform)
                    .to_cols_array()
            }),
            normal_scale: material.normal_scale,
            cutoff: match material.alpha {
                Alpha::Mask(cutoff) => cutoff,
                // A blended surface casts a shadow where it is more solid than clear.
                _ => 0.5,
            },
        };

        let mut make = |shadow: bool| {
            let blended = material.alpha == Alpha::Blend && !shadow;
            let masked = material.alpha != Alpha::Opaque && !blended;
            // A shadow needs only the colour map, and only for its holes.
            let mut maps = bindings;
            if shadow {
                maps[usize::from(masked)..].fill(None);
            }
            let recipe = Recipe {
                variant: Variant {
                    shadow,
                    skinned,
                    masked,
                    blended,
                    unlit: unlit && !shadow,
                    own_lights: !scene.lights.is_empty(),
                    maps: maps.map(|map| map.map(|map| map.source)),
                },
                two_sided: material.two_sided || shadow,
                maps,
            };
            cached(&mut self.materials, recipe, || {
                add_material(backend, shaders, self.surfaces, recipe)
            })
        };
        let casts_shadow = part.is_surface() && scene.to_sun().is_some();
        let (lit, shadow) = (make(false)?, casts_shadow.then(|| make(true)).transpose()?);
        ensure!(
            self.materials.len() <= MAX_MATERIALS,
            "the scene needs more than {MAX_MATERIALS} materials"
        );
        Ok(Paint {
            surface: backend.add_row(self.surfaces, surface)?.index(),
            lit,
            mirrored: backend.material_handle(lit, MIRRORED)?,
            shadow,
        })
    }
}

fn add_material(
    backend: &mut Backend,
    shaders: &mut Shaders,
    surfaces: Table<Surface>,
    recipe: Recipe,
) -> Result<MaterialHandle> {
    let mut material = Material::new(shaders.program(backend, recipe.variant)?)
        .table(SURFACE_TABLE, surfaces)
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
    for (unit, map) in (FIRST_MAP_UNIT..).zip(recipe.maps) {
        if let Some(map) = map {
            material = material.texture(unit, map.texture, map.sampler);
        }
    }
    let mirrored = material.clone().winding(Winding::Clockwise);
    Ok(backend.add_material(material.with_pass(mirrored))?)
}
