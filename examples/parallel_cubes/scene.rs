//! The cubes, and the three views of them. Nothing here knows of GL.

use command_buffer::frame::{ClipDepth, Frustum, Sphere, View};
use command_buffer::{Layer, MaterialId, MeshId, MeshKey, PassId, ViewId};
use fastrand::Rng;
use glam::camera::rh::{proj::opengl, view::look_at_mat4};
use glam::{Mat4, Quat, Vec3};

/// Views are drawn in this order, so the shadow map is ready when the cameras read it.
pub const SHADOW: ViewId = ViewId(0);
pub const MAIN: ViewId = ViewId(1);
pub const INSET: ViewId = ViewId(2);
pub const VIEWS: usize = 3;

/// The pass of each cube material that writes only depth.
const SHADOW_PASS: PassId = PassId(1);

/// The grid has this width, however many cubes are in it.
pub const EXTENT: f32 = 20.0;
pub const TO_SUN: Vec3 = Vec3::new(0.64, 0.768, 0.024);

/// A cube gets the fine mesh when nearer than this many of its half-widths, and keeps it for a
/// little farther, so that it does not flicker at the border.
const FINE_WITHIN: f32 = 55.0;
const KEEP_FINE_WITHIN: f32 = 58.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Fine,
    Coarse,
}

pub struct Cube {
    pub position: Vec3,
    pub half_width: f32,
    /// The axis, with the length of the speed in radians a second.
    spin: Vec3,
    detail: [Detail; VIEWS],
}

impl Cube {
    pub fn bounds(&self) -> Sphere {
        Sphere::new(self.position, self.half_width * 3f32.sqrt())
    }

    pub fn rotation(&self, time: f32) -> Quat {
        Quat::from_scaled_axis(self.spin * time)
    }

    /// Chooses the mesh for a view that sees the cube at `depth`.
    pub fn choose_detail(&mut self, view: ViewId, depth: f32) -> Detail {
        let detail = &mut self.detail[view.0 as usize];
        let limit = if *detail == Detail::Fine {
            KEEP_FINE_WITHIN
        } else {
            FINE_WITHIN
        };
        let fine = view != SHADOW && depth < limit * self.half_width;
        *detail = if fine { Detail::Fine } else { Detail::Coarse };
        *detail
    }
}

/// The place of a cube's draw in the frame.
pub fn key(view: ViewId, material: MaterialId, detail: Detail, depth: f32) -> MeshKey {
    let pass = if view == SHADOW {
        SHADOW_PASS
    } else {
        PassId(0)
    };
    MeshKey::opaque(view, Layer(0), material, MeshId(detail as u32), depth).with_pass(pass)
}

/// `side` cubed cubes around the origin.
pub fn grid(side: usize, seed: u64) -> Vec<Cube> {
    let mut rng = Rng::with_seed(seed);
    let spacing = EXTENT / side as f32;
    let cube = |index: usize| {
        let cell = [index / side / side, index / side % side, index % side];
        Cube {
            position: (Vec3::from(cell.map(|step| step as f32)) + 0.5) * spacing - EXTENT / 2.0,
            half_width: spacing * 0.27,
            spin: Vec3::new(rng.f32(), rng.f32(), rng.f32()) * 1.4 - 0.7,
            detail: [Detail::Coarse; VIEWS],
        }
    };
    (0..side.pow(3)).map(cube).collect()
}

/// From world space to the shadow map's clip space. It covers the grid and all of its shadow.
pub fn sun_matrix() -> Mat4 {
    let half = 0.9 * EXTENT;
    opengl::orthographic(-half, half, -half, half, 0.0, 4.0 * EXTENT)
        * look_at_mat4(TO_SUN * EXTENT, Vec3::ZERO, Vec3::Y)
}

/// The second camera, which skims the top of the grid.
pub fn inset_matrix(time: f32, aspect: f32) -> Mat4 {
    let eye = Quat::from_rotation_y(0.15 * time) * Vec3::new(0.3, 0.62, 0.62) * EXTENT;
    opengl::perspective(0.8, aspect, 0.2, 300.0)
        * look_at_mat4(eye, Vec3::Y * 0.25 * EXTENT, Vec3::Y)
}

pub fn view(id: ViewId, matrix: Mat4) -> View {
    View::new(
        id,
        Frustum::from_matrix(matrix.to_cols_array_2d(), ClipDepth::NegativeOneToOne),
    )
}
