//! How the fields of a vertex or an instance reach a shader's inputs.

use bytemuck::Pod;

/// Every driver has this many attribute locations.
pub(super) const LOCATIONS: u32 = 16;
/// Every driver takes strides up to this many bytes.
pub(super) const MAX_STRIDE: u32 = 2048;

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

/// One field of a [`Vertex`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attribute {
    location: u32,
    format: AttributeFormat,
    offset: usize,
}

impl Attribute {
    /// The field `offset` bytes into the type feeds the input with `layout(location = ..)`.
    pub const fn new(location: u32, format: AttributeFormat, offset: usize) -> Self {
        Self {
            location,
            format,
            offset,
        }
    }
}

/// How the shader sees stored numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reading {
    Float,
    Normalized,
    Signed,
    Unsigned,
}

macro_rules! attribute_formats {
    ($($name:ident: $doc:literal, $scalar:ident, $bytes:literal x $rows:literal x $columns:literal, $reading:ident;)*) => {
        /// How an [`Attribute`] is stored, and what the shader declares for it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum AttributeFormat {
            $(#[doc = $doc] $name,)*
        }

        impl AttributeFormat {
            /// The size in bytes.
            pub const fn size(self) -> usize {
                let [bytes, rows, columns] = match self { $(Self::$name => [$bytes, $rows, $columns],)* };
                bytes * rows * columns
            }

            /// The scalar type, rows, columns and reading.
            const fn shape(self) -> (u32, i32, u32, Reading) {
                match self { $(Self::$name => (glow::$scalar, $rows, $columns, Reading::$reading),)* }
            }
        }
    };
}

attribute_formats! {
    Float: "`f32`, as `float`.", FLOAT, 4 x 1 x 1, Float;
    Float2: "`[f32; 2]`, as `vec2`.", FLOAT, 4 x 2 x 1, Float;
    Float3: "`[f32; 3]`, as `vec3`.", FLOAT, 4 x 3 x 1, Float;
    Float4: "`[f32; 4]`, as `vec4`.", FLOAT, 4 x 4 x 1, Float;
    Mat3: "Three columns of three `f32`, as `mat3`; takes three locations.", FLOAT, 4 x 3 x 3, Float;
    Mat4: "Four columns of four `f32`, as `mat4`; takes four locations.", FLOAT, 4 x 4 x 4, Float;
    Half2: "Two half floats, as `vec2`.", HALF_FLOAT, 2 x 2 x 1, Float;
    Half4: "Four half floats, as `vec4`.", HALF_FLOAT, 2 x 4 x 1, Float;
    Unorm8x4: "`[u8; 4]`, as a `vec4` from 0 to 1.", UNSIGNED_BYTE, 1 x 4 x 1, Normalized;
    Snorm8x4: "`[i8; 4]`, as a `vec4` from -1 to 1.", BYTE, 1 x 4 x 1, Normalized;
    Unorm16x2: "`[u16; 2]`, as a `vec2` from 0 to 1.", UNSIGNED_SHORT, 2 x 2 x 1, Normalized;
    Unorm16x4: "`[u16; 4]`, as a `vec4` from 0 to 1.", UNSIGNED_SHORT, 2 x 4 x 1, Normalized;
    Snorm16x2: "`[i16; 2]`, as a `vec2` from -1 to 1.", SHORT, 2 x 2 x 1, Normalized;
    Snorm16x4: "`[i16; 4]`, as a `vec4` from -1 to 1.", SHORT, 2 x 4 x 1, Normalized;
    Uint8x4: "`[u8; 4]`, as `uvec4`.", UNSIGNED_BYTE, 1 x 4 x 1, Unsigned;
    Uint16x4: "`[u16; 4]`, as `uvec4`.", UNSIGNED_SHORT, 2 x 4 x 1, Unsigned;
    Uint: "`u32`, as `uint`.", UNSIGNED_INT, 4 x 1 x 1, Unsigned;
    Uint2: "`[u32; 2]`, as `uvec2`.", UNSIGNED_INT, 4 x 2 x 1, Unsigned;
    Uint3: "`[u32; 3]`, as `uvec3`.", UNSIGNED_INT, 4 x 3 x 1, Unsigned;
    Uint4: "`[u32; 4]`, as `uvec4`.", UNSIGNED_INT, 4 x 4 x 1, Unsigned;
    Int: "`i32`, as `int`.", INT, 4 x 1 x 1, Signed;
    Int2: "`[i32; 2]`, as `ivec2`.", INT, 4 x 2 x 1, Signed;
    Int3: "`[i32; 3]`, as `ivec3`.", INT, 4 x 3 x 1, Signed;
    Int4: "`[i32; 4]`, as `ivec4`.", INT, 4 x 4 x 1, Signed;
}

/// A set of attribute locations, one bit each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Locations {
    pub all: u32,
    signed: u32,
    unsigned: u32,
}

impl Locations {
    pub const NONE: Self = Self::of(0, 0, Reading::Float);

    /// `count` locations from `first` on, which end within [`LOCATIONS`].
    pub const fn of(first: u32, count: u32, reading: Reading) -> Self {
        let all = ((1 << count) - 1) << first;
        let (signed, unsigned) = match reading {
            Reading::Float | Reading::Normalized => (0, 0),
            Reading::Signed => (all, 0),
            Reading::Unsigned => (0, all),
        };
        Self {
            all,
            signed,
            unsigned,
        }
    }

    pub const fn union(self, other: Self) -> Self {
        Self {
            all: self.all | other.all,
            signed: self.signed | other.signed,
            unsigned: self.unsigned | other.unsigned,
        }
    }

    /// Those of these locations at which `other` has another of float, `int` and `uint`.
    pub fn mistyped(self, other: Self) -> u32 {
        self.all & ((self.signed ^ other.signed) | (self.unsigned ^ other.unsigned))
    }
}

/// The checked attributes of a [`Vertex`]: they lie within `size` bytes and [`LOCATIONS`].
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Layout {
    pub size: u32,
    pub locations: Locations,
    attributes: &'static [Attribute],
}

/// What one location reads.
pub(super) struct Column {
    pub location: u32,
    pub scalar: u32,
    pub rows: i32,
    pub reading: Reading,
    pub offset: u32,
}

impl Layout {
    #[inline]
    pub const fn of<V: Vertex>() -> &'static Self {
        const { &Self::new(V::ATTRIBUTES, size_of::<V>()) }
    }

    const fn new(attributes: &'static [Attribute], size: usize) -> Self {
        assert!(
            size <= MAX_STRIDE as usize,
            "a vertex type is at most 2048 bytes"
        );
        assert!(
            size.is_multiple_of(4),
            "a vertex type's size is a multiple of 4"
        );
        let mut locations = Locations::NONE;
        let mut rest = attributes;
        while let [
            Attribute {
                location,
                format,
                offset,
            },
            tail @ ..,
        ] = rest
        {
            let (_, _, columns, reading) = format.shape();
            assert!(
                *location <= LOCATIONS - columns,
                "attribute locations end at 15"
            );
            assert!(
                offset.is_multiple_of(4),
                "an attribute's offset is a multiple of 4"
            );
            assert!(
                *offset <= size && format.size() <= size - *offset,
                "an attribute lies outside its type"
            );
            let own = Locations::of(*location, columns, reading);
            assert!(
                locations.all & own.all == 0,
                "two attributes share a location"
            );
            locations = locations.union(own);
            rest = tail;
        }
        Self {
            size: size as u32,
            locations,
            attributes,
        }
    }

    /// Equal layouts nearly always have one address, but the compiler does not promise it.
    #[inline]
    pub fn is(&self, other: &Self) -> bool {
        core::ptr::eq(self, other) || self == other
    }

    pub fn columns(&self) -> impl Iterator<Item = Column> {
        self.attributes.iter().flat_map(|attribute| {
            let (scalar, rows, columns, reading) = attribute.format.shape();
            let step = attribute.format.size() as u32 / columns;
            (0..columns).map(move |column| Column {
                location: attribute.location + column,
                scalar,
                rows,
                reading,
                offset: attribute.offset as u32 + column * step,
            })
        })
    }
}
