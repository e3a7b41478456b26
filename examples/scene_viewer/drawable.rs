//! The scene's objects, each with its mesh and its paint.

use std::collections::HashMap;

use command_buffer::frame::Sphere;
use command_buffer::gl::{Backend, Mesh};
use command_buffer::{MaterialHandle, ViewId};
use glam::Vec3;

use crate::common::Result;
use crate::item::{Instance, SUN};
use crate::materials::{Materials, Paint};
use crate::meshes;
use crate::scene::{Placement, Scene};
use crate::shaders::Shaders;
use crate::util::cached;

/// One of the model's objects in one copy.
pub struct Drawable {
    pub object: usize,
    pub offset: Vec3,
    pub mesh: Mesh,
    pub paint: Paint,
    first_joint: u32,
}

/// Uploads `sets` meshes of each part, which the copies take in turns.
pub fn upload(
    backend: &mut Backend,
    shaders: &mut Shaders,
    scene: &Scene,
    sets: usize,
) -> Result<Vec<Drawable>> {
    let model = &scene.model;
    let meshes = meshes::upload(backend, &model.parts, sets)?;
    let lighting = scene.lighting();
    let (mut materials, mut paints) = (Materials::new(backend, lighting)?, HashMap::new());
    let mut drawables = Vec::new();
    for (index, object) in model.objects.iter().enumerate() {
        let (part, skinned) = (&model.parts[object.part], object.first_joint.is_some());
        let paint = cached(&mut paints, (object.part, skinned), || {
            materials.paint(backend, shaders, &model.images, part.look(skinned))
        })?;
        drawables.extend((0..scene.copies).map(|copy| Drawable {
            object: index,
            offset: scene.offset(copy),
            mesh: meshes[object.part][copy % sets],
            paint,
            first_joint: object.first_joint.unwrap_or(0) as u32,
        }));
    }
    Ok(drawables)
}

impl Drawable {
    pub fn sphere(&self, placement: &Placement) -> Sphere {
        Sphere::new(placement.center + self.offset, placement.radius)
    }

    pub fn instance(&self, placement: &Placement) -> Instance {
        let indices = [self.paint.surface.index(), self.first_joint];
        Instance::new(placement.rows, self.offset, indices)
    }

    /// None if the view does not show it.
    pub fn material(&self, placement: &Placement, view: ViewId) -> Option<MaterialHandle> {
        match view {
            _ if placement.hidden => None,
            SUN => self.paint.shadow,
            _ => Some(self.paint.lit(placement.mirrored)),
        }
    }
}
