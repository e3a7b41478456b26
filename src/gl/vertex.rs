//! The trait of vertex and instance types, and the macro that implements it.

use crate::vertex::{Attribute, AttributeFormat, Layout};
use crate::world::ObjectIndex;
use bytemuck::Pod;

/// A plain-data type that feeds a vertex shader, for each vertex or for each instance.
///
/// Implement it with [`vertex_layout!`](crate::vertex_layout). Attributes that leave the type,
/// share a location or are not aligned to four bytes do not compile, even if written by hand:
///
/// ```compile_fail,E0080
/// # use command_buffer::gl::*;
/// #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
/// #[repr(C)]
/// struct Short(f32);
/// impl Vertex for Short {
///     const ATTRIBUTES: &'static [Attribute] = &[Attribute::new(0, AttributeFormat::Float4, 0)];
/// }
/// let desc = MeshDesc::new(&[Short(0.0)]);
/// ```
pub trait Vertex: Pod + Send + Sync {
    /// The fields that the shader can read.
    const ATTRIBUTES: &'static [Attribute];
}

/// No data: for instances that differ only in `gl_InstanceID`.
impl Vertex for () {
    const ATTRIBUTES: &'static [Attribute] = &[];
}

/// So a draw of your own can read an object of a world too.
impl Vertex for ObjectIndex {
    const ATTRIBUTES: &'static [Attribute] =
        &[Attribute::new(Self::LOCATION, AttributeFormat::Uint, 0)];
}

/// Implements [`gl::Vertex`](crate::gl::Vertex) from lines of `location => field: Format`.
///
/// The formats are the variants of [`AttributeFormat`](crate::gl::AttributeFormat). A field can
/// have any type of the format's size, such as an array or a vector of a maths crate.
///
/// ```
/// #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
/// #[repr(C)]
/// struct Object {
///     model: [[f32; 4]; 4],
///     tint: [u8; 4],
/// }
/// command_buffer::vertex_layout!(Object { 4 => model: Mat4, 8 => tint: Unorm8x4 });
/// ```
///
/// A field of another size does not compile:
///
/// ```compile_fail,E0080
/// #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
/// #[repr(C)]
/// struct Point { position: [f32; 2] }
/// command_buffer::vertex_layout!(Point { 0 => position: Float3 });
/// ```
///
/// Nor does a type with padding, whose bytes would be read as data:
///
/// ```compile_fail,E0277
/// #[derive(Clone, Copy)]
/// #[repr(C)]
/// struct Padded { flag: u8, weight: f32 }
/// command_buffer::vertex_layout!(Padded { 0 => weight: Float });
/// ```
#[macro_export]
macro_rules! vertex_layout {
    ($type:ty { $($location:expr => $field:tt: $format:ident),* $(,)? }) => {
        impl $crate::gl::Vertex for $type {
            const ATTRIBUTES: &'static [$crate::gl::Attribute] = &[$(
                $crate::gl::Attribute::new(
                    $location,
                    $crate::gl::AttributeFormat::$format,
                    ::core::mem::offset_of!($type, $field),
                )
            ),*];
        }
        const _: () = {
            const fn size<F>(_: fn(&$type) -> &F) -> usize {
                ::core::mem::size_of::<F>()
            }
            $(assert!(
                size(|value| &value.$field) == $crate::gl::AttributeFormat::$format.size(),
                concat!("field `", stringify!($field), "` is not the size of ", stringify!($format)),
            );)*
        };
    };
}

/// The checked layout of a type. A faulty one does not compile.
#[inline(always)]
pub(super) const fn layout_of<V: Vertex>() -> &'static Layout {
    const { &Layout::new(V::ATTRIBUTES, size_of::<V>()) }
}
