//! Fits the sun's view and the eye's to the scene.

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::RowRange;
use glam::camera::rh::{proj::opengl, view};
use glam::{BVec3, Mat4, Vec3};

use crate::common::{OrbitCamera, Size};

pub const SHADOW_MAP_SIDE: u32 = 2048;
/// Room around the scene's box, as a factor.
const MARGIN: f32 = 1.08;

/// The box that the sun lights, and that the eye sees all of.
pub struct Stage {
    pub center: Vec3,
    pub half: Vec3,
    /// The direction to the light that casts the shadows, if there is one.
    pub to_sun: Option<Vec3>,
}

impl Stage {
    /// The corners, from the centre.
    fn corners(&self) -> [Vec3; 8] {
        std::array::from_fn(|at| {
            Vec3::select(
                BVec3::new(at & 1 > 0, at & 2 > 0, at & 4 > 0),
                self.half,
                -self.half,
            )
        })
    }
}

/// The `Camera` block.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Camera {
    pub world_to_clip: Mat4,
    world_to_shadow: Mat4,
    pub eye: Vec3,
    shadow_texel: f32,
    to_sun: Vec3,
    padding: f32,
    /// The joints of all skins.
    joints: RowRange,
    lights: RowRange,
}

impl Camera {
    pub fn sun_and_eye(
        stage: &Stage,
        orbit: &OrbitCamera,
        size: Size,
        joints: RowRange,
        lights: RowRange,
    ) -> [Self; 2] {
        let corners = stage.corners();
        let radius = corners[0].length() * MARGIN;
        // With no sun, any direction will do.
        let to_sun = stage.to_sun.unwrap_or_default().normalize_or(Vec3::Z);
        let up = if to_sun.y.abs() < 0.99 {
            Vec3::Y
        } else {
            Vec3::Z
        };
        let from_sun = view::look_at_mat4(Vec3::ZERO, -to_sun, up);
        let reach = corners.map(|corner| from_sun.transform_point3(corner).abs() * MARGIN);
        let Vec3 { x, y, .. } = reach
            .into_iter()
            .fold(Vec3::splat(radius / 10.0), Vec3::max);
        // The map moves by whole texels, so that the edges of shadows stand still.
        let texel = Vec3::new(x, y, radius) * 2.0 / SHADOW_MAP_SIDE as f32;
        let center = (from_sun.transform_point3(stage.center) / texel).round() * texel;
        let world_to_shadow = opengl::orthographic(-x, x, -y, y, -radius, radius)
            * Mat4::from_translation(-center)
            * from_sun;
        let sun = Self {
            world_to_clip: world_to_shadow,
            world_to_shadow,
            eye: orbit.eye(),
            shadow_texel: 2.0 * x.max(y) / SHADOW_MAP_SIDE as f32,
            to_sun,
            padding: 0.0,
            joints,
            lights,
        };
        let near = (orbit.distance - radius).max(orbit.distance / 50.0);
        let world_to_clip =
            orbit.projection(size.aspect(), near, orbit.distance + radius) * orbit.view();
        [
            sun,
            Self {
                world_to_clip,
                ..sun
            },
        ]
    }
}

/// A camera in front of the scene and a little above it, as near as shows all of it.
pub fn framing(stage: &Stage, size: Size) -> OrbitCamera {
    let mut orbit = OrbitCamera::new(Vec3::ZERO, 1.0, 0.5, 0.45);
    orbit.field_of_view = 35f32.to_radians();
    let slope = (orbit.field_of_view / 2.0).tan() / MARGIN;
    let distance_to_show = |corner: Vec3| {
        let seen = orbit.view().transform_vector3(corner);
        seen.z + (seen.x.abs() / size.aspect()).max(seen.y.abs()) / slope
    };
    orbit.distance = stage
        .corners()
        .map(distance_to_show)
        .into_iter()
        .fold(0.0, f32::max);
    orbit.zoom_range = 0.02..=orbit.distance * 10.0;
    orbit
}
