//! The tree of nodes, the objects and skins on it, and its animations.

use std::collections::HashMap;
use std::ops::Range;

use glam::{DAffine3, DMat4, Mat4, Vec3, Vec4};
use gltf::accessor::Dimensions;
use gltf::animation::{self, Interpolation};

use super::importer::Importer;
use crate::animation::{Animation, Channel, Property};
use crate::common::Result;
use crate::model::{Joint, MAX_OBJECTS, Node, Object, Transform};
use crate::util::{Within, cached, ensure};

impl Importer<'_> {
    /// Nothing here recurses, so a tree may be of any depth.
    pub(super) fn nodes(&mut self) -> Result {
        self.skip_if(self.document.cameras().len() > 0, "the file's cameras");
        let (nodes, order) = (&mut self.model.nodes, &mut self.model.order);
        nodes.extend(self.document.nodes().map(|node| Node {
            parent: None,
            transform: match node.transform() {
                gltf::scene::Transform::Matrix { matrix } => Transform::Matrix(
                    DAffine3::from_mat4(Mat4::from_cols_array_2d(&matrix).as_dmat4()),
                ),
                _ => split(&node),
            },
        }));
        let children: Vec<Vec<usize>> = (self.document.nodes())
            .map(|node| node.children().map(|child| child.index()).collect())
            .collect();
        for (parent, children) in children.iter().enumerate() {
            for &child in children {
                if let Some(other) = nodes[child].parent.replace(parent) {
                    let fault = "so the nodes share a child or form a cycle";
                    return Err(format!(
                        "node {child} is a child of both {other} and {parent}, {fault}"
                    )
                    .into());
                }
            }
        }
        order.extend((0..nodes.len()).filter(|&node| nodes[node].parent.is_none()));
        for done in 0..nodes.len() {
            let &next = order
                .get(done)
                .ok_or("the nodes form a cycle: one is its own ancestor")?;
            order.extend(&children[next]);
        }
        Ok(())
    }

    /// For each node, whether it is in the default scene, or else the first. With no scene, all are.
    pub(super) fn shown_nodes(&self) -> Vec<bool> {
        let (document, model) = (self.document, &self.model);
        let scene = document.default_scene().or(document.scenes().next());
        let mut shown = vec![scene.is_none(); model.nodes.len()];
        for root in scene.iter().flat_map(gltf::Scene::nodes) {
            shown[root.index()] = true;
        }
        for &node in &model.order {
            shown[node] |= model.nodes[node].parent.is_some_and(|parent| shown[parent]);
        }
        shown
    }

    /// Takes the meshes of the nodes that are shown, or all meshes if there are no nodes.
    pub(super) fn objects(&mut self, shown: &[bool]) -> Result {
        let (document, model) = (self.document, &mut self.model);
        let nodes = document.nodes().filter(|node| shown[node.index()]);
        let mut uses: Vec<(usize, gltf::Mesh<'_>, Option<gltf::Skin<'_>>)> = nodes
            .filter_map(|node| Some((node.index(), node.mesh()?, node.skin())))
            .collect();
        if model.nodes.is_empty() {
            model.nodes.push(Node {
                parent: None,
                transform: Transform::Matrix(DAffine3::IDENTITY),
            });
            model.order.push(0);
            uses.extend(document.meshes().map(|mesh| (0, mesh, None)));
        }
        let count: usize = uses
            .iter()
            .map(|(_, mesh, _)| mesh.primitives().len())
            .sum();
        ensure!(
            count <= MAX_OBJECTS,
            "it has {count} objects, and the limit is {MAX_OBJECTS}"
        );

        let mut meshes: HashMap<usize, Range<usize>> = HashMap::new();
        let mut skins: HashMap<usize, Range<usize>> = HashMap::new();
        for (node, mesh, skin) in uses {
            let parts = cached(&mut meshes, mesh.index(), || self.mesh(&mesh))
                .within(format_args!("mesh {}", mesh.index()))?;
            let joints = skin
                .map(|skin| {
                    cached(&mut skins, skin.index(), || self.skin(&skin))
                        .within(format_args!("skin {}", skin.index()))
                })
                .transpose()?;
            for part in parts {
                let needed = self.model.parts[part]
                    .joints_used
                    .last()
                    .map(|last| last + 1);
                let skinned = needed.zip(joints.clone());
                if let Some((needed, joints)) = &skinned {
                    let has = joints.len();
                    ensure!(
                        *needed <= has,
                        "node {node}: its mesh uses joint {}, and its skin has {has}",
                        needed - 1
                    );
                }
                let first_joint = skinned.map(|(_, joints)| joints.start);
                self.model.objects.push(Object {
                    part,
                    node,
                    first_joint,
                });
            }
        }
        if self.model.objects.is_empty() {
            self.warnings.insert("the scene has nothing to draw".into());
        }
        Ok(())
    }

    fn mesh(&mut self, mesh: &gltf::Mesh<'_>) -> Result<Range<usize>> {
        let first = self.model.parts.len();
        for primitive in mesh.primitives() {
            let part = self
                .part(&primitive)
                .within(format_args!("primitive {}", primitive.index()))?;
            self.model.parts.extend(part);
        }
        Ok(first..self.model.parts.len())
    }

    fn skin(&mut self, skin: &gltf::Skin<'_>) -> Result<Range<usize>> {
        let matrices = skin.inverse_bind_matrices();
        let matrices = matrices
            .map(|accessor| self.data.values(&accessor, &[Dimensions::Mat4]))
            .transpose()?;
        let first = self.model.joints.len();
        for (index, node) in skin.joints().enumerate() {
            let mut matrix = DMat4::IDENTITY;
            if let Some(matrices) = &matrices {
                ensure!(
                    index < matrices.len,
                    "joint {index} has no inverse bind matrix"
                );
                matrix =
                    DMat4::from_cols_array(&std::array::from_fn(|at| matrices.number(index, at)));
            }
            self.model.joints.push(Joint {
                node: node.index(),
                inverse_bind: DAffine3::from_mat4(matrix),
            });
        }
        Ok(first..self.model.joints.len())
    }

    pub(super) fn animations(&mut self) -> Result {
        for animation in self.document.animations() {
            let mut channels = Vec::new();
            for channel in animation.channels() {
                channels.extend(
                    self.channel(&channel)
                        .within(format_args!("animation {}", animation.index()))?,
                );
            }
            self.model.animations.push(Animation { channels });
        }
        Ok(())
    }

    fn channel(&mut self, channel: &animation::Channel<'_>) -> Result<Option<Channel>> {
        let (property, shape) = match channel.target().property() {
            animation::Property::Translation => (Property::Translation, Dimensions::Vec3),
            animation::Property::Rotation => (Property::Rotation, Dimensions::Vec4),
            animation::Property::Scale => (Property::Scale, Dimensions::Vec3),
            // A mesh with morph targets has had its warning.
            animation::Property::MorphTargetWeights => return Ok(None),
        };
        let (node, sampler) = (channel.target().node(), channel.sampler());
        let times = self.data.values(&sampler.input(), &[Dimensions::Scalar])?;
        let values = self.data.values(&sampler.output(), &[shape])?;
        let interpolation = sampler.interpolation();
        let needed = times.len
            * if interpolation == Interpolation::CubicSpline {
                3
            } else {
                1
            };
        ensure!(times.len > 0, "a channel has no key frames");
        ensure!(
            values.len == needed,
            "{} times need {needed} values, not {}",
            times.len,
            values.len
        );
        self.data.spend(needed * size_of::<Vec4>())?;
        let times: Vec<f32> = (0..times.len).map(|key| times.get(key).x).collect();
        let values: Vec<Vec4> = (0..values.len).map(|key| values.get(key)).collect();
        ensure!(
            times.is_sorted() && times.iter().all(|time| time.is_finite()),
            "its times are not finite and ascending"
        );
        ensure!(
            values.iter().all(|value| value.is_finite()),
            "a key frame is NaN or infinite"
        );
        self.model.nodes[node.index()].transform = split(&node);
        Ok(Some(Channel {
            node: node.index(),
            property,
            interpolation,
            times,
            values,
        }))
    }
}

fn split(node: &gltf::Node<'_>) -> Transform {
    let (translation, rotation, scale) = node.transform().decomposed();
    let widen = |vector: [f32; 3]| Vec3::from(vector).extend(0.0);
    Transform::Split([widen(translation), rotation.into(), widen(scale)])
}
