//! The viewer's one shader: a sun, a sky and a lamp at the eye.

use command_buffer::soft::{F32, Fragments, Shader, Simd, Vector};
use glam::{Mat4, Vec3};

use crate::model::{Surface, Transparency, Vertex};

/// The direction to the sun.
pub const SUN: Vec3 = Vec3::new(-0.56, 0.72, 0.41);
const SUN_LIGHT: [f32; 3] = [0.72, 0.67, 0.58];
const SKY_LIGHT: [f32; 3] = [0.22, 0.26, 0.33];
const GROUND_LIGHT: [f32; 3] = [0.11, 0.10, 0.09];
const LAMP_LIGHT: f32 = 0.2;

/// What each draw carries.
#[derive(Clone, Copy, Debug)]
pub struct View {
    pub world_to_clip: Mat4,
    pub eye: Vec3,
}

// Where each value begins among the varyings.
const NORMAL: usize = 0;
const TO_EYE: usize = 3;
const COLOR: usize = 6;
const UV: usize = 9;
const VARYINGS: usize = 11;

impl Shader<VARYINGS> for Surface {
    type Vertex = Vertex;
    type Constants = View;

    fn vertex(&self, view: &View, vertex: &Vertex) -> ([f32; 4], [f32; VARYINGS]) {
        let mut varyings = [0.0; VARYINGS];
        vertex.normal.write_to_slice(&mut varyings[NORMAL..]);
        (view.eye - vertex.position).write_to_slice(&mut varyings[TO_EYE..]);
        (vertex.color * self.diffuse).write_to_slice(&mut varyings[COLOR..]);
        // A texture's first row is the top of its picture.
        let uv = vertex.uv * self.uv_scale + self.uv_offset;
        uv.with_y(1.0 - uv.y).write_to_slice(&mut varyings[UV..]);
        let position = view.world_to_clip * vertex.position.extend(1.0);
        (position.to_array(), varyings)
    }

    #[inline(always)]
    fn fragment<S: Simd>(&self, _: &View, at: &Fragments<S, VARYINGS>) -> Vector<S, 4> {
        let (mut albedo, mut alpha) = (at.varyings::<3>(COLOR), F32::splat(self.opacity));
        if let Some((texture, transparency)) = &self.texture {
            let texel = texture.sample(at.varyings(UV));
            albedo = albedo * texel.rgb();
            if *transparency != Transparency::Opaque {
                albedo = albedo / texel.alpha().max(1.0 / 255.0);
                alpha *= texel.alpha();
            }
        }
        let side = if at.is_front_facing() { 1.0 } else { -1.0 };
        let normal = at.varyings::<3>(NORMAL).normalize() * side;
        let to_eye = at.varyings::<3>(TO_EYE).normalize();
        let sun = normal.dot(SUN.to_array()).max(0.0);
        let facing = normal.dot(to_eye).max(0.0);

        // Light adds up in linear units. Squares and roots stand in for the display's curve.
        let light = Vector::from(SUN_LIGHT) * sun + sky(normal.0[1]) + facing * LAMP_LIGHT;
        let mut linear = albedo * albedo * light + (self.emissive * self.emissive).to_array();
        if self.specular != Vec3::ZERO {
            let half = (to_eye + SUN.to_array()).normalize();
            let glint = normal.dot(half).max(0.0).powf(self.shininess) * sun;
            let grazing = (1.0 - facing) * (1.0 - facing);
            let mirrored = sky(normal.0[1] * facing * 2.0 - to_eye.0[1]) * (grazing * grazing);
            let shine = Vector::from(SUN_LIGHT) * glint + mirrored * 2.0;
            linear = linear + shine * (self.specular * self.specular).to_array();
        }
        let Vector([red, green, blue]) = linear;
        Vector([red.sqrt(), green.sqrt(), blue.sqrt(), alpha])
    }
}

/// The light from a direction that rises by `up`, from -1 to 1.
#[inline(always)]
fn sky<S: Simd>(up: F32<S>) -> Vector<S, 3> {
    Vector::from(GROUND_LIGHT).lerp(SKY_LIGHT, up * 0.5 + 0.5)
}
