//! The keys of `scene_viewer --copies N`, on the town that it generates.

use command_buffer::frame::{ClipDepth, Frustum, Sphere, View, Visibility};
use command_buffer::{Layer, MaterialId, MeshId, SceneKey, SortKey, Translucency, ViewId};
use fastrand::Rng;
use glam::camera::rh::{proj::opengl, view::look_at_mat4};
use glam::{Quat, Vec3};

use example::model::{Alpha, Transform};

#[allow(dead_code)]
#[path = "../../examples/scene_viewer"]
pub mod example {
    pub mod animation;
    pub mod model;
    pub mod town;
}

/// What the town needs of the examples' common code, without windows and image files.
#[allow(dead_code)]
pub mod common {
    pub struct Image {
        pub width: u32,
        pub height: u32,
        pub pixels: Vec<[u8; 4]>,
    }

    pub struct OrbitCamera {
        pub distance: f32,
        pub pitch: f32,
    }
}

const SUN: ViewId = ViewId(0);
const EYE: ViewId = ViewId(1);
/// From one copy of the town to the next. The viewer scales a copy to a radius of 1.
const PITCH: f32 = 1.7;
const METRES: f32 = 500.0;

#[derive(Clone, Copy)]
struct Drawable {
    center: Vec3,
    mesh: u32,
    blended: bool,
    lit: MaterialId,
    shadow: MaterialId,
}

pub struct Town(Vec<Drawable>);

impl Town {
    pub fn new() -> Self {
        let model = example::town::generate(1);
        let mut recipes = Vec::new();
        let mut material = |recipe| {
            let known = recipes.iter().position(|&other| other == recipe);
            MaterialId(known.unwrap_or_else(|| {
                recipes.push(recipe);
                recipes.len() - 1
            }) as u32)
        };
        let drawables = model.objects.iter().map(|object| {
            let paint = &model.parts[object.part].material;
            let blended = paint.alpha == Alpha::Blend;
            let maps = [paint.color_map.is_some(), paint.normal_map.is_some()];
            let Transform::Split([at, ..]) = model.nodes[object.node].transform else {
                panic!("the town has no matrices");
            };
            Drawable {
                center: at.truncate() / METRES,
                mesh: object.part as u32,
                blended,
                lit: material((blended, Some(maps))),
                shadow: material((blended, None)),
            }
        });
        Self(drawables.collect())
    }

    /// The first `n` keys of the smallest frame that has as many. With `distinct`, each copy has
    /// meshes of its own.
    pub fn keys(&self, rng: &mut Rng, n: usize, distinct: bool) -> Vec<u64> {
        let copies = n.div_ceil(2 * self.0.len());
        // As many sets of meshes as a key can name.
        let sets = if distinct { copies.min(40) } else { 1 };
        let columns = (copies - 1).isqrt() + 1;
        let drawables = self.0.iter().flat_map(|drawable| {
            (0..copies).map(move |copy| Drawable {
                center: drawable.center
                    + Vec3::new((copy % columns) as f32, 0.0, (copy / columns) as f32) * PITCH,
                mesh: drawable.mesh * sets as u32 + (copy % sets) as u32,
                ..*drawable
            })
        });
        let drawables: Vec<_> = drawables.collect();

        // Both views see all of the grid.
        let radius = columns as f32 * PITCH * 1.5;
        let view = |id, from: Vec3| {
            let matrix = opengl::orthographic(-radius, radius, -radius, radius, 0.0, 2.0 * radius)
                * look_at_mat4(from * radius, Vec3::ZERO, Vec3::Y);
            let planes = matrix.to_cols_array_2d();
            View::new(
                id,
                Frustum::from_matrix(planes, ClipDepth::NegativeOneToOne),
            )
        };
        let turn = Quat::from_rotation_y(rng.f32() * std::f32::consts::TAU);
        let views = [
            view(SUN, Vec3::new(-0.36, 0.72, 0.59)),
            view(EYE, turn * Vec3::new(0.0, 0.58, 0.81)),
        ];
        let mut visibility = Visibility::new();
        visibility.cull(&views, &drawables, |it| Sphere::new(it.center, 0.02));
        let keys = drawables.iter().enumerate().flat_map(|(index, drawable)| {
            let views = visibility.views_of(index);
            views.map(|view| drawable.key(view).to_bits())
        });
        let keys: Vec<_> = keys.take(n).collect();
        assert_eq!(keys.len(), n);
        keys
    }
}

impl Drawable {
    fn key(&self, view: &View) -> SceneKey {
        let (material, group) = match (view.id(), self.blended) {
            (SUN, _) => (self.shadow, Translucency::Opaque),
            (_, false) => (self.lit, Translucency::Opaque),
            (_, true) => (self.lit, Translucency::Normal),
        };
        let (mesh, depth) = (MeshId(self.mesh), view.depth(self.center));
        SceneKey::translucent(view.id(), Layer(0), group, material, mesh, depth)
    }
}
