//! Materials, and the images that they use.

use command_buffer::gl::{Filter, Wrap};
use glam::{Affine2, Vec2, Vec3};
use gltf::material::AlphaMode;
use gltf::texture::{MagFilter, MinFilter, Sampler, Texture, WrappingMode};
use serde_json::{Value, from_value};

use super::importer::Importer;
use super::numbers::non_negative;
use crate::common::{Image, Result};
use crate::model::{Alpha, Map, Material};
use crate::util::{Within, ensure};

const LONGEST_SIDE: u32 = 16_384;
const TRANSFORM: &str = "KHR_texture_transform";

/// The `n` of `TEXCOORD_n`.
type UvSet = u32;

impl Importer<'_> {
    /// Also gives the coordinates that the colour, normal and emission maps read.
    pub(super) fn material(
        &mut self,
        material: &gltf::Material<'_>,
    ) -> Result<(Material, [Option<UvSet>; 3])> {
        let pbr = material.pbr_metallic_roughness();
        self.skip_if(
            pbr.metallic_roughness_texture().is_some(),
            "metallic-roughness textures",
        );
        self.skip_if(material.occlusion_texture().is_some(), "occlusion textures");

        let color = match pbr.base_color_texture() {
            Some(map) => self.map(
                &map.texture(),
                map.tex_coord(),
                map.extension_value(TRANSFORM),
            )?,
            None => None,
        };
        let normal = match material.normal_texture() {
            Some(map) => self.map(
                &map.texture(),
                map.tex_coord(),
                map.extension_value(TRANSFORM),
            )?,
            None => None,
        };
        let unlit = material.extension_value("KHR_materials_unlit").is_some();
        let place = material.index().unwrap_or_default();
        let mut emission = emission(material).within(format_args!("material {place}"))?;
        let mut glow = None;
        if unlit {
            emission = Vec3::ZERO;
        } else if let Some(map) = material
            .emissive_texture()
            .filter(|_| emission != Vec3::ZERO)
        {
            glow = self.map(
                &map.texture(),
                map.tex_coord(),
                map.extension_value(TRANSFORM),
            )?;
            // With its map skipped, the factor alone would light up the whole surface.
            emission = glow.map_or(Vec3::ZERO, |_| emission);
        }
        let material = Material {
            color: pbr.base_color_factor().into(),
            color_map: color.map(|(map, _)| map),
            normal_map: normal.map(|(map, _)| map),
            normal_scale: material.normal_texture().map_or(1.0, |map| map.scale()),
            emission,
            emission_map: glow.map(|(map, _)| map),
            alpha: match material.alpha_mode() {
                AlphaMode::Opaque => Alpha::Opaque,
                AlphaMode::Mask => Alpha::Mask(material.alpha_cutoff().unwrap_or(0.5)),
                AlphaMode::Blend => Alpha::Blend,
            },
            two_sided: material.double_sided(),
            unlit,
        };
        Ok((
            material,
            [color, normal, glow].map(|map| map.map(|(_, set)| set)),
        ))
    }

    fn map(
        &mut self,
        texture: &Texture<'_>,
        set: UvSet,
        transform: Option<&Value>,
    ) -> Result<Option<(Map, UvSet)>> {
        let Some(index) = texture.source().map(|image| image.index()) else {
            self.skip_if(true, "textures with no PNG or JPEG source");
            return Ok(None);
        };
        if !self.images.contains_key(&index) {
            let image = self.image(index).within(format_args!("image {index}"))?;
            self.images.insert(index, self.model.images.len());
            self.model.images.push(image);
        }
        let (transform, own_set) =
            uv_transform(transform.unwrap_or(&Value::Null)).within(TRANSFORM)?;
        let map = sampled(self.images[&index], &texture.sampler(), transform);
        Ok(Some((map, own_set.unwrap_or(set))))
    }

    fn image(&mut self, index: usize) -> Result<Image> {
        // `gltf::Image::source` panics on an image with no MIME type.
        let json = &self.document.as_json().images[index];
        let view = json
            .buffer_view
            .and_then(|view| self.document.views().nth(view.value()));
        let image = match (view, &json.uri) {
            (Some(view), _) => Image::decode(self.data.view(&view)?, LONGEST_SIDE)?,
            (None, Some(uri)) => Image::decode(&self.data.fetch(uri)?, LONGEST_SIDE)?,
            (None, None) => return Err("it has neither a URI nor a buffer view".into()),
        };
        let image = image.ok_or("it is neither a PNG nor a JPEG")?;
        self.data.spend(size_of_val(&*image.pixels)).map(|()| image)
    }
}

fn emission(material: &gltf::Material<'_>) -> Result<Vec3> {
    let factor = Vec3::from(material.emissive_factor());
    ensure!(
        factor.is_finite() && factor.min_element() >= 0.0,
        "emissiveFactor is {factor}, and must be three finite numbers of at least 0"
    );
    let extension = material.extension_value("KHR_materials_emissive_strength");
    let strength = non_negative(extension.unwrap_or(&Value::Null), "emissiveStrength")?;
    Ok((factor * strength.unwrap_or(1.0) as f32).min(Vec3::MAX))
}

fn uv_transform(json: &Value) -> Result<(Affine2, Option<UvSet>)> {
    let offset: Option<[f32; 2]> = from_value(json["offset"].clone())?;
    let scale: Option<[f32; 2]> = from_value(json["scale"].clone())?;
    let rotation: Option<f32> = from_value(json["rotation"].clone())?;
    // The angle is anticlockwise in the picture, where v points down.
    let transform = Affine2::from_scale_angle_translation(
        scale.map_or(Vec2::ONE, Vec2::from),
        -rotation.unwrap_or(0.0),
        offset.map_or(Vec2::ZERO, Vec2::from),
    );
    Ok((transform, from_value(json["texCoord"].clone())?))
}

fn sampled(image: usize, sampler: &Sampler<'_>, transform: Affine2) -> Map {
    use Filter::{Linear, Nearest};
    let magnify = match sampler.mag_filter() {
        Some(MagFilter::Nearest) => Nearest,
        Some(MagFilter::Linear) | None => Linear,
    };
    let (minify, mipmaps) = match sampler.min_filter() {
        Some(MinFilter::Nearest) => (Nearest, None),
        Some(MinFilter::Linear) => (Linear, None),
        Some(MinFilter::NearestMipmapNearest) => (Nearest, Some(Nearest)),
        Some(MinFilter::NearestMipmapLinear) => (Nearest, Some(Linear)),
        Some(MinFilter::LinearMipmapNearest) => (Linear, Some(Nearest)),
        Some(MinFilter::LinearMipmapLinear) | None => (Linear, Some(Linear)),
    };
    let wrap = |mode: WrappingMode| match mode {
        WrappingMode::ClampToEdge => Wrap::Clamp,
        WrappingMode::MirroredRepeat => Wrap::Mirror,
        WrappingMode::Repeat => Wrap::Repeat,
    };
    Map {
        image,
        filters: [minify, magnify],
        mipmaps,
        wraps: [sampler.wrap_s(), sampler.wrap_t()].map(wrap),
        transform,
    }
}
