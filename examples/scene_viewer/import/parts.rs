//! Primitives. Their vertices stay as the file stores them.

use command_buffer::gl::Primitive;
use gltf::accessor::DataType;
use gltf::accessor::Dimensions::{Scalar, Vec2, Vec3, Vec4};
use gltf::mesh::{Mode, Semantic};

use super::importer::Importer;
use crate::common::Result;
use crate::model::{Input, Part, Values};
use crate::util::{Within, ensure};

impl Importer<'_> {
    /// Gives `None` for a primitive with nothing to draw.
    pub(super) fn part(&mut self, primitive: &gltf::Primitive<'_>) -> Result<Option<Part>> {
        let has = |semantic: Semantic| primitive.get(&semantic).is_some();
        self.skip_if(primitive.morph_targets().len() > 0, "morph targets");
        self.skip_if(
            has(Semantic::Joints(2)),
            "a vertex's joints after the eighth",
        );
        let Some(count) = primitive
            .get(&Semantic::Positions)
            .map(|positions| positions.count())
        else {
            self.skip_if(true, "primitives with no positions");
            return Ok(None);
        };
        let (material, [color_uv, normal_uv, emission_uv]) =
            self.material(&primitive.material())?;
        let wanted = [
            (Input::Position, Some(Semantic::Positions), &[Vec3][..]),
            (Input::Normal, Some(Semantic::Normals), &[Vec3]),
            (
                Input::Tangent,
                normal_uv.map(|_| Semantic::Tangents),
                &[Vec4],
            ),
            (Input::Color, Some(Semantic::Colors(0)), &[Vec4, Vec3]),
            (Input::ColorUv, color_uv.map(Semantic::TexCoords), &[Vec2]),
            (Input::NormalUv, normal_uv.map(Semantic::TexCoords), &[Vec2]),
            (Input::Joints0, Some(Semantic::Joints(0)), &[Vec4]),
            (Input::Weights0, Some(Semantic::Weights(0)), &[Vec4]),
            (Input::Joints1, Some(Semantic::Joints(1)), &[Vec4]),
            (Input::Weights1, Some(Semantic::Weights(1)), &[Vec4]),
            (
                Input::EmissionUv,
                emission_uv.map(Semantic::TexCoords),
                &[Vec2],
            ),
        ];
        let mut inputs: Vec<(Input, Values)> = Vec::new();
        for (input, semantic, shapes) in wanted {
            let Some(semantic) = semantic else { continue };
            let Some(accessor) = primitive.get(&semantic) else {
                continue;
            };
            let name = semantic.to_string();
            let values = self.data.values(&accessor, shapes).within(&name)?;
            ensure!(
                values.len == count,
                "{name} has {} elements, and POSITION has {count}",
                values.len
            );
            inputs.push((input, values));
        }

        let mut indices = primitive
            .indices()
            .map(|accessor| self.indices(&accessor, count))
            .transpose()?;
        if count == 0 || indices.as_ref().is_some_and(Vec::is_empty) {
            return Ok(None);
        }
        if let Some(indices) = &mut indices {
            drop_unused_ends(indices, &mut inputs);
        }
        let part = Part::new(mode(primitive.mode()), inputs, indices, material);
        self.data
            .spend(part.positions().len * part.positions().size())?;
        let finite = |&vertex: &u32| part.position(vertex).is_finite();
        ensure!(
            part.drawn.iter().all(finite),
            "POSITION holds a number that is NaN or infinite"
        );
        Ok(Some(part))
    }

    fn indices(&mut self, accessor: &gltf::Accessor<'_>, vertices: usize) -> Result<Vec<u32>> {
        let values = self.data.values(accessor, &[Scalar]).within("indices")?;
        let unsigned = matches!(
            values.data_type,
            DataType::U8 | DataType::U16 | DataType::U32
        );
        ensure!(
            unsigned && !values.normalized,
            "its indices are not unsigned integers"
        );
        self.data.spend(values.len * size_of::<u32>())?;
        let index = |at: usize| {
            let index = values.number(at, 0) as u32;
            ensure!(
                (index as usize) < vertices,
                "index {index} is out of range for its {vertices} vertices"
            );
            Ok(index)
        };
        (0..values.len).map(index).collect()
    }
}

/// Primitives often share one long accessor, and each should upload only its own stretch.
fn drop_unused_ends(indices: &mut [u32], inputs: &mut [(Input, Values)]) {
    let first = indices.iter().copied().fold(u32::MAX, u32::min);
    let last = indices.iter().copied().fold(0, u32::max);
    indices.iter_mut().for_each(|index| *index -= first);
    for (_, values) in inputs {
        values.offset += first as usize * values.stride;
        values.len = (last - first) as usize + 1;
    }
}

fn mode(mode: Mode) -> Primitive {
    match mode {
        Mode::Points => Primitive::Points,
        Mode::Lines => Primitive::Lines,
        Mode::LineLoop => Primitive::LineLoop,
        Mode::LineStrip => Primitive::LineStrip,
        Mode::Triangles => Primitive::Triangles,
        Mode::TriangleStrip => Primitive::TriangleStrip,
        Mode::TriangleFan => Primitive::TriangleFan,
    }
}
