//! How the fields of a row reach a shader.

use super::Chunk;
use crate::vertex::AttributeFormat;
use bytemuck::Pod;

const MAX_ROW_BYTES: usize = 4096;
/// A driver may allow fewer.
pub(crate) const MAX_TABLE_BYTES: usize = 1 << 29;

/// A plain-data type that can be a row of a [`Table`](crate::gl::Table). Implement it with
/// [`row_layout!`](crate::row_layout).
pub trait TableRow: Pod + Send + Sync {
    /// The name of the struct that shaders get.
    const NAME: &'static str;
    /// The fields that shaders can read.
    const FIELDS: &'static [RowField];
}

/// One field of a [`TableRow`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RowField {
    pub(crate) name: &'static str,
    pub(crate) format: AttributeFormat,
    pub(crate) offset: usize,
    pub(crate) array_len: Option<usize>,
}

impl RowField {
    /// The field `offset` bytes into the type, which shaders call `name`.
    pub const fn new(name: &'static str, format: AttributeFormat, offset: usize) -> Self {
        Self {
            name,
            format,
            offset,
            array_len: None,
        }
    }

    /// Makes it an array of `len` tightly packed values.
    #[must_use]
    pub const fn array(self, len: usize) -> Self {
        Self {
            array_len: Some(len),
            ..self
        }
    }

    /// The size in bytes.
    pub const fn size(self) -> usize {
        match self.array_len {
            Some(len) => self.format.size().saturating_mul(len),
            None => self.format.size(),
        }
    }
}

/// Checked fields: they lie within the row, and none of their numbers straddles two words.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct RowLayout {
    pub name: &'static str,
    pub fields: &'static [RowField],
    /// The length of a padded row. It is at least 1.
    pub chunks: usize,
}

impl RowLayout {
    /// The layout of a type. A faulty one does not compile.
    pub const fn of<T: TableRow>() -> &'static Self {
        const { &Self::new(T::NAME, T::FIELDS, size_of::<T>()) }
    }

    const fn new(name: &'static str, fields: &'static [RowField], size: usize) -> Self {
        assert!(size <= MAX_ROW_BYTES, "a row is at most 4096 bytes");
        assert!(!fields.is_empty(), "a row has at least one field");
        let mut rest = fields;
        while let [field, tail @ ..] = rest {
            assert!(field.size() > 0, "an array in a row is not empty");
            assert!(
                field.offset <= size && field.size() <= size - field.offset,
                "a field lies outside its row"
            );
            let number_size = field.format.columns().0.component.size();
            assert!(
                field.offset.is_multiple_of(number_size),
                "a field's offset is a multiple of the size of its numbers"
            );
            rest = tail;
        }
        Self {
            name,
            fields,
            chunks: size.div_ceil(size_of::<Chunk>()),
        }
    }

    /// Equal layouts nearly always have one address, but the compiler does not promise it.
    #[inline]
    pub fn is(&self, other: &Self) -> bool {
        core::ptr::eq(self, other) || self == other
    }
}

/// Implements [`gl::TableRow`](crate::gl::TableRow) from lines of `field: Format` or
/// `field: [Format; N]`.
///
/// Shaders get a struct with the same names. The formats are the variants of
/// [`AttributeFormat`](crate::gl::AttributeFormat), and mean what they mean in a vertex. The rules
/// of `std140` do not apply: a field can have any type of its format's size, with no padding.
///
/// ```
/// #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
/// #[repr(C)]
/// struct Light {
///     position: [f32; 3],
///     color: [u8; 4],
///     cone: [[f32; 3]; 2],
/// }
/// // struct Light { vec3 position; vec4 color; vec3 cone[2]; };
/// command_buffer::row_layout!(Light { position: Float3, color: Unorm8x4, cone: [Float3; 2] });
/// ```
///
/// A field of another size does not compile:
///
/// ```compile_fail,E0080
/// #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
/// #[repr(C)]
/// struct Light { position: [f32; 3] }
/// command_buffer::row_layout!(Light { position: Float4 });
/// ```
#[macro_export]
macro_rules! row_layout {
    (@field $type:ident, $field:ident, [$format:ident; $len:expr]) => {
        $crate::row_layout!(@field $type, $field, $format).array($len)
    };
    (@field $type:ident, $field:ident, $format:ident) => {
        $crate::gl::RowField::new(
            stringify!($field),
            $crate::gl::AttributeFormat::$format,
            ::core::mem::offset_of!($type, $field),
        )
    };
    ($type:ident { $($field:ident: $format:tt),+ $(,)? }) => {
        impl $crate::gl::TableRow for $type {
            const NAME: &'static str = stringify!($type);
            const FIELDS: &'static [$crate::gl::RowField] =
                &[$($crate::row_layout!(@field $type, $field, $format)),+];
        }
        const _: () = {
            const fn size<F>(_: fn(&$type) -> &F) -> usize {
                ::core::mem::size_of::<F>()
            }
            $(assert!(
                size(|row| &row.$field) == $crate::row_layout!(@field $type, $field, $format).size(),
                concat!("field `", stringify!($field), "` is not the size of ", stringify!($format)),
            );)+
        };
    };
}
