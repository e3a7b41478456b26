//! Reads OBJ and MTL files through tobj.
//!
//! tobj takes a narrower dialect than exporters write, and its errors name no line. So each file is
//! first checked and rewritten into that dialect.

mod geometry;
mod mtl;
mod obj;
mod picture;
mod text;

use std::path::Path;

use glam::Vec3;

use crate::common::Result;
use crate::model::{Model, Surface, fit_unit_sphere};

/// Reads a model, and fits it into the unit sphere. What is missing is logged as a warning.
pub fn load(path: &Path) -> Result<Model> {
    let obj = obj::tidy(&text::File::read(path)?)?;
    let mut surfaces = mtl::surfaces(path, &obj.libraries, &obj.materials)?;

    // The tidied text names each material by its number.
    let numbered = |_: &Path| {
        let numbers = (0..surfaces.len()).map(|number| (number.to_string(), number));
        Ok((
            vec![tobj::Material::default(); surfaces.len()],
            numbers.collect(),
        ))
    };
    let loaded = tobj::load_obj_buf(
        &mut obj.text.as_bytes(),
        &tobj::LoadOptions::default(),
        numbered,
    );
    let (mut models, _) = loaded.map_err(|error| format!("{}: {error}", path.display()))?;

    let positions = models
        .iter_mut()
        .map(|model| model.mesh.positions.as_mut_slice());
    fit_unit_sphere(&mut Vec::from_iter(
        positions.flat_map(bytemuck::cast_slice_mut::<f32, Vec3>),
    ));
    let plain = surfaces.len();
    surfaces.push(Surface::matte(Vec3::splat(mtl::PLAIN_GREY)));
    let parts = models
        .iter()
        .map(|model| geometry::part(&model.mesh, model.mesh.material_id.unwrap_or(plain)));
    let parts: Vec<_> = parts.filter(|part| !part.indices.is_empty()).collect();
    if parts.is_empty() {
        return Err(format!("{}: none of its faces has an area", path.display()).into());
    }
    Ok(Model { parts, surfaces })
}
