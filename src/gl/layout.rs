//! How the fields of a vertex or an instance reach a shader's inputs.

use super::attribute_format::{AttributeFormat, ColumnFormat, InputKind};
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

/// A set of attribute locations, one bit each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Locations {
    pub all: u32,
    signed: u32,
    unsigned: u32,
}

impl Locations {
    pub const NONE: Self = Self::of(0, 0, InputKind::Float);

    /// `count` locations from `first` on, which end within [`LOCATIONS`].
    pub const fn of(first: u32, count: u32, kind: InputKind) -> Self {
        let all = ((1 << count) - 1) << first;
        let (signed, unsigned) = match kind {
            InputKind::Float => (0, 0),
            InputKind::Int => (all, 0),
            InputKind::Uint => (0, all),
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

    /// The locations of both at which `other` has another of float, `int` and `uint`.
    pub fn mistyped(self, other: Self) -> u32 {
        self.all & other.all & ((self.signed ^ other.signed) | (self.unsigned ^ other.unsigned))
    }
}

/// Checked attributes: they lie within `size` bytes and [`LOCATIONS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Layout {
    pub size: u32,
    pub locations: Locations,
    /// The first `column_count` are in use.
    columns: [Column; LOCATIONS as usize],
    column_count: u8,
}

/// What one location reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Column {
    pub location: u8,
    pub format: ColumnFormat,
    pub offset: u16,
}

impl Layout {
    #[inline]
    pub const fn of<V: Vertex>() -> &'static Self {
        const { &Self::new(V::ATTRIBUTES, size_of::<V>()) }
    }

    /// # Panics
    ///
    /// If the attributes are not as [`Vertex`] demands.
    pub const fn new(attributes: &[Attribute], size: usize) -> Self {
        assert!(
            size <= MAX_STRIDE as usize,
            "a vertex type is at most 2048 bytes"
        );
        assert!(
            size.is_multiple_of(4),
            "a vertex type's size is a multiple of 4"
        );
        let unused = Column {
            location: 0,
            format: AttributeFormat::Float.columns().0,
            offset: 0,
        };
        let (mut locations, mut all_columns) = (Locations::NONE, [unused; LOCATIONS as usize]);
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
            let (column, columns) = format.columns();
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
            let own = Locations::of(*location, columns, column.kind());
            assert!(
                locations.all & own.all == 0,
                "two attributes share a location"
            );
            let mut index = 0;
            while index < columns {
                all_columns[(locations.all.count_ones() + index) as usize] = Column {
                    location: (*location + index) as u8,
                    format: column,
                    offset: (*offset + index as usize * column.size()) as u16,
                };
                index += 1;
            }
            locations = locations.union(own);
            rest = tail;
        }
        Self {
            size: size as u32,
            locations,
            columns: all_columns,
            column_count: locations.all.count_ones() as u8,
        }
    }

    /// Equal layouts nearly always have one address, but the compiler does not promise it.
    #[inline]
    pub fn is(&self, other: &Self) -> bool {
        core::ptr::eq(self, other) || self == other
    }

    #[inline]
    pub fn columns(&self) -> &[Column] {
        &self.columns[..self.column_count.into()]
    }
}
