//! Where the nodes, joints and vertices of a model are at one time.

use glam::{DAffine3, DMat3, DVec3};

use crate::animation::Animation;
use crate::model::{Model, Object, Part};

/// The matrices of the nodes and joints at one time.
pub struct Pose {
    pub nodes: Vec<DAffine3>,
    pub joints: Vec<DAffine3>,
}

impl Pose {
    pub fn new(model: &Model, animation: Option<&Animation>, root: DAffine3, time: f32) -> Self {
        let mut nodes = model.pose(animation, time);
        nodes.iter_mut().for_each(|matrix| *matrix = root * *matrix);
        let joints = model
            .joints
            .iter()
            .map(|joint| nodes[joint.node] * joint.inverse_bind);
        Self {
            joints: joints.collect(),
            nodes,
        }
    }

    /// What moves an object: the joints that it uses, or else its node.
    pub fn matrices(&self, object: &Object, part: &Part) -> impl Iterator<Item = &DAffine3> {
        let (matrices, used): (&[DAffine3], &[usize]) = match object.first_joint {
            Some(first) => (&self.joints[first..], &part.joints_used),
            None => (&self.nodes[object.node..], &[0]),
        };
        used.iter().map(move |&index| &matrices[index])
    }

    pub fn hides(&self, object: &Object, part: &Part) -> bool {
        self.matrices(object, part)
            .all(|matrix| matrix.matrix3 == DMat3::ZERO)
    }

    /// Where the vertex shader puts a vertex.
    pub fn vertex(&self, object: &Object, part: &Part, vertex: u32) -> DVec3 {
        let position = part.position(vertex);
        let Some(first) = object.first_joint else {
            return self.nodes[object.node].transform_point3(position);
        };
        let pull = |(joint, weight): (usize, f32)| {
            self.joints[first + joint]
                .transform_point3(position)
                .extend(1.0)
                * f64::from(weight)
        };
        let sum = part
            .influences(vertex)
            .map(pull)
            .reduce(|a, b| a + b)
            .unwrap_or_else(|| pull((0, 1.0)));
        sum.truncate() / sum.w
    }
}
