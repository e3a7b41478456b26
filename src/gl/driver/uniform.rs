//! The types of plain uniforms.

/// The GLSL type of a per-draw constant. Every scalar takes four bytes, with no padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
#[non_exhaustive]
pub enum ConstantType {
    /// `float`.
    Float = glow::FLOAT,
    /// `vec2`.
    Vec2 = glow::FLOAT_VEC2,
    /// `vec3`.
    Vec3 = glow::FLOAT_VEC3,
    /// `vec4`.
    Vec4 = glow::FLOAT_VEC4,
    /// `int`.
    Int = glow::INT,
    /// `uint`.
    Uint = glow::UNSIGNED_INT,
    /// `mat3`, column after column.
    Mat3 = glow::FLOAT_MAT3,
    /// `mat4`, column after column.
    Mat4 = glow::FLOAT_MAT4,
}

impl ConstantType {
    pub(in crate::gl) fn of(gl_type: u32) -> Option<Self> {
        use ConstantType::*;
        let all = [Float, Vec2, Vec3, Vec4, Int, Uint, Mat3, Mat4];
        all.into_iter().find(|kind| *kind as u32 == gl_type)
    }

    #[inline]
    pub(in crate::gl) fn words(self) -> usize {
        match self {
            Self::Float | Self::Int | Self::Uint => 1,
            Self::Vec2 => 2,
            Self::Vec3 => 3,
            Self::Vec4 => 4,
            Self::Mat3 => 9,
            Self::Mat4 => 16,
        }
    }
}
