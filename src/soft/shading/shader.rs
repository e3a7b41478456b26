//! The trait that users implement, and what a fragment shader is given.

use super::vector::components;
use super::{F32, Vector};
use crate::soft::simd::{I32, Simd};

/// A vertex and a fragment shader that pass `N` interpolated floats, the varyings, between them.
///
/// The fields of the implementing type are what all draws of a material share, such as textures
/// and lights. The [module's example](crate::soft) has a whole shader.
///
/// Both functions run on rayon's threads, in any order. A vertex may be shaded more than once, and
/// a draw of part of a mesh may shade vertices that it does not use.
///
/// The fragment shader is compiled for AVX-512 and AVX2, or for NEON, as well as for the build's
/// own target, and one version is chosen at run time. It is compiled in the crate that defines it,
/// so give that crate an `opt-level` of at least 1 in debug builds.
///
/// ```
/// use command_buffer::soft::{Backend, BlendState, DepthState, Fragments, SamplerDesc, Shader};
/// use command_buffer::soft::{Simd, State, Texture, Vector};
///
/// struct Decal {
///     picture: Texture,
/// }
///
/// // Two varyings: u and v.
/// impl Shader<2> for Decal {
///     type Vertex = [f32; 2];
///     type Constants = glam::Mat4;
///
///     fn vertex(&self, transform: &glam::Mat4, &[u, v]: &[f32; 2]) -> ([f32; 4], [f32; 2]) {
///         ((*transform * glam::vec4(u, v, 0.0, 1.0)).to_array(), [u, v])
///     }
///
///     #[inline(always)]
///     fn fragment<S: Simd>(&self, _: &glam::Mat4, at: &Fragments<S, 2>) -> Vector<S, 4> {
///         let uv = at.varyings::<2>(0);
///         let texel = self.picture.sample(uv);
///         let in_circle = (uv - 0.5).length().lt(0.5);
///         texel.rgb().extend(in_circle.select(texel.alpha(), 0.0))
///     }
/// }
///
/// fn main() -> Result<(), command_buffer::soft::Error> {
///     let picture = Texture::new(1, 1, &[255, 128, 0, 255], SamplerDesc::LINEAR)?;
///     let state = State::new().depth(DepthState::TEST).blend(BlendState::ALPHA);
///     let mut backend = Backend::new();
///     let decal = backend.create_material(Decal { picture }, state);
///     assert_eq!(backend.shader_mut(decal)?.picture.width(), 1);
///     Ok(())
/// }
/// ```
pub trait Shader<const N: usize>: Send + Sync + 'static {
    /// The vertex type of the meshes that this shader draws.
    type Vertex: Copy + Send + Sync + 'static;
    /// What each [`Draw`](crate::soft::Draw) carries, such as a transform.
    type Constants: Copy + Send + Sync + 'static;

    /// Returns a vertex's position in clip space, and its varyings.
    ///
    /// Clip space is OpenGL's: x points right, y points up, and x, y and z are visible from `-w`
    /// to `w`.
    fn vertex(&self, constants: &Self::Constants, vertex: &Self::Vertex) -> ([f32; 4], [f32; N]);

    /// Returns red, green, blue and alpha for a block of pixels. Each is then clamped to
    /// `0.0..=1.0`.
    ///
    /// **Mark it `#[inline(always)]`,** and likewise every function or closure that it passes
    /// vectors to. Without that the picture is the same, but each vector instruction may become a
    /// call.
    fn fragment<S: Simd>(
        &self,
        constants: &Self::Constants,
        fragments: &Fragments<'_, S, N>,
    ) -> Vector<S, 4>;
}

/// A 4x4 block of one triangle's pixels, on its way through a fragment shader.
///
/// Pixels of the block that lie outside the triangle are shaded too, so that derivatives exist,
/// and their colours are dropped. Their varyings are extrapolated, and may be infinite or NaN.
#[derive(Debug)]
pub struct Fragments<'a, S: Simd, const N: usize> {
    pub(in crate::soft) corners: [&'a [f32; N]; 3],
    /// The share of each corner, corrected for perspective.
    pub(in crate::soft) weights: [F32<S>; 3],
    /// The block's top left pixel.
    pub(in crate::soft) origin: [u16; 2],
    pub(in crate::soft) front_facing: bool,
}

impl<S: Simd, const N: usize> Fragments<'_, S, N> {
    /// One varying at the centre of each pixel, corrected for perspective.
    ///
    /// # Panics
    /// If `index` is not below `N`.
    #[inline(always)]
    pub fn varying(&self, index: usize) -> F32<S> {
        let ([a, b, c], weights) = (self.corners, self.weights);
        weights[0] * a[index] + weights[1] * b[index] + weights[2] * c[index]
    }

    /// `M` varyings in a row, starting at `first`.
    ///
    /// # Panics
    /// If `first + M` is above `N`.
    #[inline(always)]
    pub fn varyings<const M: usize>(&self, first: usize) -> Vector<S, M> {
        components!(i => self.varying(first + i))
    }

    /// The centre of each pixel, from the target's top left corner: the first is at (0.5, 0.5).
    #[inline(always)]
    pub fn position(&self) -> Vector<S, 2> {
        let [x, y] = self.origin;
        let pixel = [
            F32::from_int(I32::columns() + i32::from(x)),
            F32::from_int(I32::rows() + i32::from(y)),
        ];
        Vector(pixel) + 0.5
    }

    /// Whether the triangle's corners run anticlockwise in the picture.
    #[inline(always)]
    pub fn is_front_facing(&self) -> bool {
        self.front_facing
    }
}
