//! The model's materials as rows of a table, and as a few materials of the backend.
//!
//! Colours, factors and atlas regions are in the row. Parts that differ only in those share a
//! material, and so share draw calls.

use std::collections::HashMap;

use command_buffer::gl::{
    Backend, BlendState, Cull, DepthState, Format, Material, Row, Table, Winding,
};
use command_buffer::world::ViewMask;
use command_buffer::{MaterialHandle, PassId};
use glam::Affine2;

use crate::common::{Image, Result};
use crate::item::{CASTS_SHADOW, IS_SEEN};
use crate::model::{Alpha, Lighting, Look};
use crate::shaders::{FIRST_MAP_UNIT, MAPS, SURFACE_TABLE, Shaders, Surface, Variant};
use crate::textures::{Binding, Textures};
use crate::util::{cached, ensure};

/// As many as an `ObjectKey` can name.
const MAX_MATERIALS: usize = 1 << 16;
/// For an object whose matrix turns its triangles inside out.
const MIRRORED_PASS: PassId = PassId(1);
pub const SHADOW_PASS: PassId = PassId(2);

/// What an object is drawn with.
#[derive(Clone, Copy)]
pub struct Paint {
    pub surface: Row<Surface>,
    pub material: MaterialHandle,
    /// The shadow pass of the first material that has the same one, so that their draws share a call.
    /// Points and lines cast no shadow, and nothing does without a sun.
    pub shadow: Option<MaterialHandle>,
}

impl Paint {
    /// The pass for the eye.
    pub fn lit(&self, is_mirrored: bool) -> MaterialHandle {
        if is_mirrored {
            self.material.pass(MIRRORED_PASS)
        } else {
            self.material
        }
    }

    pub fn mask(&self) -> ViewMask {
        if self.shadow.is_some() {
            IS_SEEN | CASTS_SHADOW
        } else {
            IS_SEEN
        }
    }
}

/// All that tells two passes of the backend's materials apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Recipe {
    variant: Variant,
    two_sided: bool,
    maps: [Option<Binding>; MAPS],
}

pub struct Materials {
    surfaces: Table<Surface>,
    lighting: Lighting,
    /// By their lit pass and their shadow pass.
    materials: HashMap<(Recipe, Option<Recipe>), MaterialHandle>,
    shadows: HashMap<Recipe, MaterialHandle>,
    textures: Textures,
}

impl Materials {
    pub fn new(backend: &mut Backend, lighting: Lighting) -> Result<Self> {
        Ok(Self {
            lighting,
            surfaces: backend.create_table()?,
            materials: HashMap::new(),
            shadows: HashMap::new(),
            textures: Textures::default(),
        })
    }

    pub fn paint(
        &mut self,
        backend: &mut Backend,
        shaders: &mut Shaders,
        images: &[Image],
        look: Look,
    ) -> Result<Paint> {
        let Look {
            material,
            is_surface,
            has_normals,
            skinned,
        } = look;
        let unlit = material.unlit || !is_surface && !has_normals;
        let normal_map = material.normal_map.filter(|_| !unlit && is_surface);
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

        let recipe = |shadow: bool| {
            let blended = material.alpha == Alpha::Blend && !shadow;
            let masked = material.alpha != Alpha::Opaque && !blended;
            // A shadow needs only the colour map, and only for its holes.
            let mut maps = bindings;
            if shadow {
                maps[usize::from(masked)..].fill(None);
            }
            Recipe {
                variant: Variant {
                    shadow,
                    skinned,
                    masked,
                    blended,
                    unlit: unlit && !shadow,
                    own_lights: self.lighting.has_own_lights,
                    maps: maps.map(|map| map.map(|map| map.source)),
                },
                two_sided: material.two_sided || shadow,
                maps,
            }
        };
        let casts_shadow = is_surface && self.lighting.casts_shadows;
        let recipes = (recipe(false), casts_shadow.then(|| recipe(true)));
        let material = cached(&mut self.materials, recipes, || {
            let lit = pass(backend, shaders, self.surfaces, recipes.0)?;
            let mut material = lit.clone().with_pass(lit.winding(Winding::Clockwise));
            if let Some(shadow) = recipes.1 {
                material = material.with_pass(pass(backend, shaders, self.surfaces, shadow)?);
            }
            Ok(backend.add_material(material)?)
        })?;
        ensure!(
            self.materials.len() <= MAX_MATERIALS,
            "the scene needs more than {MAX_MATERIALS} materials"
        );
        Ok(Paint {
            surface: backend.add_row(self.surfaces, surface)?,
            material,
            shadow: (recipes.1).map(|shadow| {
                *self
                    .shadows
                    .entry(shadow)
                    .or_insert(material.pass(SHADOW_PASS))
            }),
        })
    }
}

fn pass(
    backend: &mut Backend,
    shaders: &mut Shaders,
    surfaces: Table<Surface>,
    recipe: Recipe,
) -> Result<Material> {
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
    Ok(material)
}
