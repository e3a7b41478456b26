//! The model's parts as meshes of the backend.

use command_buffer::gl::{
    AttributeData, AttributeFormat, Backend, Component, Error, Mesh, MeshDesc, Reading,
};
use gltf::accessor::DataType;

use crate::common::Result;
use crate::model::{Input, MAX_BYTES, Part, Values};
use crate::util::ensure;

/// Makes `sets` meshes of each part, and gives them by part and then by set.
pub fn upload(backend: &mut Backend, parts: &[Part], sets: usize) -> Result<Vec<Vec<Mesh>>> {
    let bytes = parts.iter().map(size).sum::<usize>().saturating_mul(sets);
    ensure!(
        bytes <= MAX_BYTES,
        "the scene's meshes take {bytes} bytes, and the limit is {MAX_BYTES}"
    );

    let upload = |part| {
        describe(part, |desc| {
            (0..sets).map(|_| backend.create_mesh(desc)).collect()
        })
    };
    parts.iter().map(upload).collect()
}

/// Lends a part's description to `make`.
pub fn describe<T>(
    part: &Part,
    make: impl FnOnce(MeshDesc<'_>) -> std::result::Result<T, Error>,
) -> Result<T> {
    let attributes: Vec<AttributeData<'_>> =
        part.inputs.iter().map(attribute).collect::<Result<_>>()?;
    let desc =
        MeshDesc::from_attributes(part.positions().len, &attributes).primitive(part.primitive);
    let short: Vec<u16>;
    let desc = match &part.indices {
        Some(indices) if is_short(part) => {
            short = indices.iter().map(|&index| index as u16).collect();
            desc.indices(&short)
        }
        Some(indices) => desc.indices(indices),
        None => desc,
    };
    Ok(make(desc)?)
}

fn attribute((input, values): &(Input, Values)) -> Result<AttributeData<'_>> {
    let component = match values.data_type {
        DataType::I8 => Component::I8,
        DataType::U8 => Component::U8,
        DataType::I16 => Component::I16,
        DataType::U16 => Component::U16,
        DataType::U32 => Component::U32,
        DataType::F32 => Component::F32,
    };
    let normalized = values.normalized && values.data_type != DataType::F32;
    let reading = if normalized {
        Reading::Normalized
    } else {
        Reading::Float
    };
    let format = AttributeFormat::of(component, values.components, reading)
        .ok_or_else(|| format!("vertices cannot hold {component:?} read as {reading:?}"))?;
    Ok(AttributeData::new(*input as u32, format, &values.bytes)
        .offset(values.offset)
        .stride(values.stride))
}

fn is_short(part: &Part) -> bool {
    part.positions().len <= usize::from(u16::MAX)
}

fn size(part: &Part) -> usize {
    let vertices: usize = part
        .inputs
        .iter()
        .map(|(_, values)| values.len * values.size())
        .sum();
    vertices + part.indices.as_ref().map_or(0, Vec::len) * if is_short(part) { 2 } else { 4 }
}
