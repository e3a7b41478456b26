//! A model in memory, whether it came from a file or was generated.

use std::collections::BTreeSet;
use std::rc::Rc;

use bytemuck::Pod;
use command_buffer::gl::{Filter, Primitive, Wrap};
use glam::{Affine2, DAffine3, DVec3, Vec3, Vec4};
use gltf::accessor::DataType;

use crate::animation::{Animation, rotation};
use crate::common::Image;

/// The most objects in a model, and in all its copies together.
pub const MAX_OBJECTS: usize = 2_000_000;
/// The most bytes that a file may decode to, and that the meshes may take.
pub const MAX_BYTES: usize = 2_000_000_000;

/// Every `usize` in a model is a valid index into one of these lists.
#[derive(Default)]
pub struct Model {
    pub nodes: Vec<Node>,
    /// The nodes, with each after its parent.
    pub order: Vec<usize>,
    pub objects: Vec<Object>,
    pub parts: Vec<Part>,
    /// The joints of all skins, one skin after another.
    pub joints: Vec<Joint>,
    /// The brightest directional light comes first.
    pub lights: Vec<Light>,
    pub images: Vec<Image>,
    pub animations: Vec<Animation>,
}

impl Model {
    /// The matrix from each node's space to the model's. Doubles keep a model whole though it is far
    /// from the origin.
    pub fn pose(&self, animation: Option<&Animation>, time: f32) -> Vec<DAffine3> {
        let mut nodes = self.nodes.clone();
        for channel in animation.iter().flat_map(|animation| &animation.channels) {
            if let Transform::Split(properties) = &mut nodes[channel.node].transform {
                properties[channel.property as usize] = channel.sample(time);
            }
        }
        let mut matrices = vec![DAffine3::IDENTITY; nodes.len()];
        for &index in &self.order {
            let own = match nodes[index].transform {
                Transform::Matrix(matrix) => matrix,
                Transform::Split([translation, turn, scale]) => {
                    DAffine3::from_scale_rotation_translation(
                        scale.truncate().as_dvec3(),
                        rotation(turn).as_dquat().normalize(),
                        translation.truncate().as_dvec3(),
                    )
                }
            };
            matrices[index] = nodes[index]
                .parent
                .map_or(own, |parent| matrices[parent] * own);
        }
        matrices
    }
}

#[derive(Clone, Copy)]
pub struct Node {
    pub parent: Option<usize>,
    /// Relative to the parent.
    pub transform: Transform,
}

#[derive(Clone, Copy)]
pub enum Transform {
    Matrix(DAffine3),
    /// Translation, rotation and scale, which animations can change.
    Split([Vec4; 3]),
}

/// A part, placed by a node or by a skin.
pub struct Object {
    pub part: usize,
    pub node: usize,
    /// Where its skin starts in [`Model::joints`].
    pub first_joint: Option<usize>,
}

pub struct Joint {
    pub node: usize,
    pub inverse_bind: DAffine3,
}

/// A light on a node. One that has a direction shines down the node's -Z axis.
#[derive(Clone, Copy)]
pub struct Light {
    pub node: usize,
    pub kind: LightKind,
    /// Linear, times the intensity: in lux if it is directional, and else in candela.
    pub color: DVec3,
    /// In metres. It may be infinite.
    pub range: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum LightKind {
    Directional,
    Point,
    /// It fades between these angles from its axis, which are in radians.
    Spot {
        inner: f64,
        outer: f64,
    },
}

/// What glTF calls a primitive: one mesh of the backend's, and its material.
pub struct Part {
    pub primitive: Primitive,
    /// The positions come first, and all are equally long.
    pub inputs: Vec<(Input, Values)>,
    pub indices: Option<Vec<u32>>,
    pub material: Material,
    /// The vertices that are drawn, each once.
    pub drawn: Vec<u32>,
    /// The joints that move them, ascending.
    pub joints_used: Vec<usize>,
}

impl Part {
    /// Every index must name a vertex.
    pub fn new(
        primitive: Primitive,
        inputs: Vec<(Input, Values)>,
        indices: Option<Vec<u32>>,
        material: Material,
    ) -> Self {
        let mut used = vec![indices.is_none(); inputs[0].1.len];
        for &index in indices.iter().flatten() {
            used[index as usize] = true;
        }
        let drawn = (0..)
            .zip(used)
            .filter_map(|(vertex, used)| used.then_some(vertex))
            .collect();
        let part = Self {
            primitive,
            inputs,
            indices,
            material,
            drawn,
            joints_used: Vec::new(),
        };
        let influences = part
            .drawn
            .iter()
            .flat_map(|&vertex| part.influences(vertex));
        let joints: BTreeSet<usize> = influences.map(|(joint, _)| joint).collect();
        Self {
            joints_used: joints.into_iter().collect(),
            ..part
        }
    }

    pub fn position(&self, vertex: u32) -> DVec3 {
        self.positions().get(vertex as usize).truncate().as_dvec3()
    }

    pub fn is_surface(&self) -> bool {
        use Primitive::{TriangleFan, TriangleStrip, Triangles};
        matches!(self.primitive, Triangles | TriangleStrip | TriangleFan)
    }

    pub fn look(&self, skinned: bool) -> Look {
        Look {
            material: self.material,
            is_surface: self.is_surface(),
            has_normals: self.input(Input::Normal).is_some(),
            skinned,
        }
    }

    /// How many triangles it has.
    pub fn triangles(&self) -> usize {
        let elements = self.indices.as_ref().map_or(self.positions().len, Vec::len);
        match self.primitive {
            Primitive::Triangles => elements / 3,
            _ if self.is_surface() => elements.saturating_sub(2),
            _ => 0,
        }
    }

    /// The vertices of a triangle, in either winding.
    pub fn triangle(&self, index: usize) -> [u32; 3] {
        let elements = match self.primitive {
            Primitive::TriangleStrip => [index, index + 1, index + 2],
            Primitive::TriangleFan => [0, index + 1, index + 2],
            _ => [3 * index, 3 * index + 1, 3 * index + 2],
        };
        elements.map(|at| {
            self.indices
                .as_ref()
                .map_or(at as u32, |indices| indices[at])
        })
    }

    pub fn positions(&self) -> &Values {
        &self.inputs[0].1
    }

    pub fn input(&self, wanted: Input) -> Option<&Values> {
        let found = self.inputs.iter().find(|(input, _)| *input == wanted);
        found.map(|(_, values)| values)
    }

    /// The joints that move a vertex, counted within the skin, and their weights.
    pub fn influences(&self, vertex: u32) -> impl Iterator<Item = (usize, f32)> {
        let vertex = vertex as usize;
        let sets = Input::SKIN.map(|[joints, weights]| self.input(joints).zip(self.input(weights)));
        let pairs = sets
            .into_iter()
            .flatten()
            .flat_map(move |(joints, weights)| {
                let joints = joints.get(vertex).to_array().map(|joint| joint as usize);
                joints.into_iter().zip(weights.get(vertex).to_array())
            });
        pairs.filter(|&(_, weight)| weight > 0.0)
    }
}

/// All of a part, in one use, that decides how it is painted.
#[derive(Clone, Copy)]
pub struct Look {
    pub material: Material,
    pub is_surface: bool,
    pub has_normals: bool,
    pub skinned: bool,
}

/// What a scene is lit by.
#[derive(Clone, Copy)]
pub struct Lighting {
    /// Whether the model's lights take the place of the viewer's sun.
    pub has_own_lights: bool,
    pub casts_shadows: bool,
}

impl Lighting {
    pub const SUN: Self = Self {
        has_own_lights: false,
        casts_shadows: true,
    };
}

/// The vertex shader's inputs, in the order of their locations.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Input {
    Position,
    Normal,
    Tangent,
    Color,
    ColorUv,
    NormalUv,
    Joints0,
    Weights0,
    Joints1,
    Weights1,
    EmissionUv,
}

impl Input {
    pub const SKIN: [[Self; 2]; 2] = [
        [Self::Joints0, Self::Weights0],
        [Self::Joints1, Self::Weights1],
    ];
}

/// Vectors as the file stores them. The last one ends within `bytes`.
#[derive(Clone)]
pub struct Values {
    pub bytes: Rc<Vec<u8>>,
    pub offset: usize,
    pub stride: usize,
    pub len: usize,
    pub components: usize,
    pub data_type: DataType,
    pub normalized: bool,
}

impl Values {
    pub fn from_floats<T: Pod>(vectors: &[T]) -> Self {
        Self {
            bytes: Rc::new(bytemuck::cast_slice(vectors).to_vec()),
            offset: 0,
            stride: size_of::<T>(),
            len: vectors.len(),
            components: size_of::<T>() / size_of::<f32>(),
            data_type: DataType::F32,
            normalized: false,
        }
    }

    /// The bytes in one vector.
    pub fn size(&self) -> usize {
        self.components * self.data_type.size()
    }

    pub fn element(&self, index: usize) -> &[u8] {
        &self.bytes[self.offset + index * self.stride..][..self.size()]
    }

    /// One component, as a shader would read it.
    pub fn number(&self, index: usize, component: usize) -> f64 {
        let b = &self.element(index)[component * self.data_type.size()..];
        let (value, most): (f64, f64) = match self.data_type {
            DataType::F32 => return f32::from_le_bytes([b[0], b[1], b[2], b[3]]).into(),
            DataType::U32 => (
                u32::from_le_bytes([b[0], b[1], b[2], b[3]]).into(),
                u32::MAX.into(),
            ),
            DataType::U16 => (u16::from_le_bytes([b[0], b[1]]).into(), u16::MAX.into()),
            DataType::I16 => (i16::from_le_bytes([b[0], b[1]]).into(), i16::MAX.into()),
            DataType::U8 => (b[0].into(), u8::MAX.into()),
            DataType::I8 => (b[0].cast_signed().into(), i8::MAX.into()),
        };
        if self.normalized {
            (value / most).max(-1.0)
        } else {
            value
        }
    }

    /// The first four components, filled up with zeros.
    pub fn get(&self, index: usize) -> Vec4 {
        let mut vector = Vec4::ZERO;
        for component in 0..self.components.min(4) {
            vector[component] = self.number(index, component) as f32;
        }
        vector
    }
}

#[derive(Clone, Copy)]
pub struct Material {
    /// Linear, with alpha.
    pub color: Vec4,
    pub color_map: Option<Map>,
    pub normal_map: Option<Map>,
    pub normal_scale: f32,
    /// Linear, times the strength.
    pub emission: Vec3,
    pub emission_map: Option<Map>,
    pub alpha: Alpha,
    pub two_sided: bool,
    pub unlit: bool,
}

impl Material {
    pub const WHITE: Self = Self {
        color: Vec4::ONE,
        color_map: None,
        normal_map: None,
        normal_scale: 1.0,
        emission: Vec3::ZERO,
        emission_map: None,
        alpha: Alpha::Opaque,
        two_sided: false,
        unlit: false,
    };
}

#[derive(Clone, Copy, PartialEq)]
pub enum Alpha {
    Opaque,
    /// Holes where alpha is below this.
    Mask(f32),
    Blend,
}

/// A texture, and how it is laid on.
#[derive(Clone, Copy)]
pub struct Map {
    pub image: usize,
    /// For minifying, and for magnifying.
    pub filters: [Filter; 2],
    /// The filter between mipmaps, if it uses them.
    pub mipmaps: Option<Filter>,
    pub wraps: [Wrap; 2],
    pub transform: Affine2,
}
