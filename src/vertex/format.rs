//! The ways in which an attribute can be stored.

/// How each number of an attribute is stored, for [`AttributeFormat::of`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Component {
    /// `i8`.
    I8,
    /// `u8`.
    U8,
    /// `i16`.
    I16,
    /// `u16`.
    U16,
    /// `i32`.
    I32,
    /// `u32`.
    U32,
    /// A half float.
    F16,
    /// `f32`.
    F32,
}

impl Component {
    /// The size in bytes.
    pub(crate) const fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 | Self::F16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
        }
    }
}

/// How the shader sees an attribute's numbers, for [`AttributeFormat::of`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reading {
    /// As floats of the same value.
    Float,
    /// As floats from 0 to 1, or from -1 to 1 if they are signed.
    Normalized,
    /// As `int` if they are signed, or else as `uint`.
    Integer,
}

/// What a shader declares for the numbers of an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum InputKind {
    Float,
    Int,
    Uint,
}

/// What one location reads: a whole attribute, or a column of a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ColumnFormat {
    pub component: Component,
    pub rows: u8,
    pub reading: Reading,
}

impl ColumnFormat {
    /// No format normalises whole words, so that stands for four fields in one word.
    pub const fn is_packed(self) -> bool {
        matches!(
            (self.component, self.reading),
            (Component::I32 | Component::U32, Reading::Normalized)
        )
    }

    pub const fn size(self) -> usize {
        let rows = if self.is_packed() {
            1
        } else {
            self.rows as usize
        };
        rows * self.component.size()
    }

    pub const fn kind(self) -> InputKind {
        match (self.reading, self.component) {
            (Reading::Float | Reading::Normalized, _) => InputKind::Float,
            (Reading::Integer, Component::I8 | Component::I16 | Component::I32) => InputKind::Int,
            (Reading::Integer, _) => InputKind::Uint,
        }
    }
}

macro_rules! attribute_formats {
    ($($name:ident: $doc:literal, $component:ident x $rows:literal x $columns:literal, $reading:ident;)*) => {
        /// How an attribute is stored, and what the shader declares for it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum AttributeFormat {
            $(#[doc = $doc] $name,)*
        }

        impl AttributeFormat {
            const ALL: &[Self] = &[$(Self::$name),*];

            /// The format of each column, and how many there are.
            pub(crate) const fn columns(self) -> (ColumnFormat, u32) {
                let (component, rows, reading, columns) = match self {
                    $(Self::$name => (Component::$component, $rows, Reading::$reading, $columns),)*
                };
                (ColumnFormat { component, rows, reading }, columns)
            }
        }
    };
}

impl AttributeFormat {
    /// The format of `count` numbers, as a file describes them. There is none for more than four,
    /// for floats that are not read as floats, or for 32-bit integers that are.
    ///
    /// ```
    /// use command_buffer::gl::{AttributeFormat, Component, Reading};
    ///
    /// let normal = AttributeFormat::of(Component::I8, 3, Reading::Normalized);
    /// assert_eq!(normal, Some(AttributeFormat::Snorm8x3));
    /// ```
    pub fn of(component: Component, count: usize, reading: Reading) -> Option<Self> {
        let rows = u8::try_from(count).ok()?;
        let column = ColumnFormat {
            component,
            rows,
            reading,
        };
        let mut formats = Self::ALL.iter().copied();
        formats.find(|format| format.columns() == (column, 1) && !column.is_packed())
    }

    /// The size in bytes.
    pub const fn size(self) -> usize {
        let (column, columns) = self.columns();
        column.size() * columns as usize
    }
}

attribute_formats! {
    Float: "`f32`, as `float`.", F32 x 1 x 1, Float;
    Float2: "`[f32; 2]`, as `vec2`.", F32 x 2 x 1, Float;
    Float3: "`[f32; 3]`, as `vec3`.", F32 x 3 x 1, Float;
    Float4: "`[f32; 4]`, as `vec4`.", F32 x 4 x 1, Float;
    Mat3: "Three columns of three `f32`, as `mat3`; takes three locations.", F32 x 3 x 3, Float;
    Mat4: "Four columns of four `f32`, as `mat4`; takes four locations.", F32 x 4 x 4, Float;
    Half2: "Two half floats, as `vec2`.", F16 x 2 x 1, Float;
    Half4: "Four half floats, as `vec4`.", F16 x 4 x 1, Float;
    Unorm8x4: "`[u8; 4]`, as a `vec4` from 0 to 1.", U8 x 4 x 1, Normalized;
    Snorm8x4: "`[i8; 4]`, as a `vec4` from -1 to 1.", I8 x 4 x 1, Normalized;
    Unorm16x2: "`[u16; 2]`, as a `vec2` from 0 to 1.", U16 x 2 x 1, Normalized;
    Unorm16x4: "`[u16; 4]`, as a `vec4` from 0 to 1.", U16 x 4 x 1, Normalized;
    Snorm16x2: "`[i16; 2]`, as a `vec2` from -1 to 1.", I16 x 2 x 1, Normalized;
    Snorm16x4: "`[i16; 4]`, as a `vec4` from -1 to 1.", I16 x 4 x 1, Normalized;
    Uint8x4: "`[u8; 4]`, as `uvec4`.", U8 x 4 x 1, Integer;
    Uint16x4: "`[u16; 4]`, as `uvec4`.", U16 x 4 x 1, Integer;
    Uint: "`u32`, as `uint`.", U32 x 1 x 1, Integer;
    Uint2: "`[u32; 2]`, as `uvec2`.", U32 x 2 x 1, Integer;
    Uint3: "`[u32; 3]`, as `uvec3`.", U32 x 3 x 1, Integer;
    Uint4: "`[u32; 4]`, as `uvec4`.", U32 x 4 x 1, Integer;
    Int: "`i32`, as `int`.", I32 x 1 x 1, Integer;
    Int2: "`[i32; 2]`, as `ivec2`.", I32 x 2 x 1, Integer;
    Int3: "`[i32; 3]`, as `ivec3`.", I32 x 3 x 1, Integer;
    Int4: "`[i32; 4]`, as `ivec4`.", I32 x 4 x 1, Integer;
    Mat2: "Two columns of two `f32`, as `mat2`; takes two locations.", F32 x 2 x 2, Float;
    Half: "A half float, as `float`.", F16 x 1 x 1, Float;
    Half3: "Three half floats, as `vec3`.", F16 x 3 x 1, Float;
    Unorm8: "`u8`, as a `float` from 0 to 1.", U8 x 1 x 1, Normalized;
    Unorm8x2: "`[u8; 2]`, as a `vec2` from 0 to 1.", U8 x 2 x 1, Normalized;
    Unorm8x3: "`[u8; 3]`, as a `vec3` from 0 to 1.", U8 x 3 x 1, Normalized;
    Unorm16: "`u16`, as a `float` from 0 to 1.", U16 x 1 x 1, Normalized;
    Unorm16x3: "`[u16; 3]`, as a `vec3` from 0 to 1.", U16 x 3 x 1, Normalized;
    Snorm8: "`i8`, as a `float` from -1 to 1.", I8 x 1 x 1, Normalized;
    Snorm8x2: "`[i8; 2]`, as a `vec2` from -1 to 1.", I8 x 2 x 1, Normalized;
    Snorm8x3: "`[i8; 3]`, as a `vec3` from -1 to 1.", I8 x 3 x 1, Normalized;
    Snorm16: "`i16`, as a `float` from -1 to 1.", I16 x 1 x 1, Normalized;
    Snorm16x3: "`[i16; 3]`, as a `vec3` from -1 to 1.", I16 x 3 x 1, Normalized;
    Uint8: "`u8`, as `uint`.", U8 x 1 x 1, Integer;
    Uint8x2: "`[u8; 2]`, as `uvec2`.", U8 x 2 x 1, Integer;
    Uint8x3: "`[u8; 3]`, as `uvec3`.", U8 x 3 x 1, Integer;
    Uint16: "`u16`, as `uint`.", U16 x 1 x 1, Integer;
    Uint16x2: "`[u16; 2]`, as `uvec2`.", U16 x 2 x 1, Integer;
    Uint16x3: "`[u16; 3]`, as `uvec3`.", U16 x 3 x 1, Integer;
    Int8: "`i8`, as `int`.", I8 x 1 x 1, Integer;
    Int8x2: "`[i8; 2]`, as `ivec2`.", I8 x 2 x 1, Integer;
    Int8x3: "`[i8; 3]`, as `ivec3`.", I8 x 3 x 1, Integer;
    Int8x4: "`[i8; 4]`, as `ivec4`.", I8 x 4 x 1, Integer;
    Int16: "`i16`, as `int`.", I16 x 1 x 1, Integer;
    Int16x2: "`[i16; 2]`, as `ivec2`.", I16 x 2 x 1, Integer;
    Int16x3: "`[i16; 3]`, as `ivec3`.", I16 x 3 x 1, Integer;
    Int16x4: "`[i16; 4]`, as `ivec4`.", I16 x 4 x 1, Integer;
    Uscaled8: "`u8`, as `float`.", U8 x 1 x 1, Float;
    Uscaled8x2: "`[u8; 2]`, as a `vec2` of whole numbers.", U8 x 2 x 1, Float;
    Uscaled8x3: "`[u8; 3]`, as a `vec3` of whole numbers.", U8 x 3 x 1, Float;
    Uscaled8x4: "`[u8; 4]`, as a `vec4` of whole numbers.", U8 x 4 x 1, Float;
    Uscaled16: "`u16`, as `float`.", U16 x 1 x 1, Float;
    Uscaled16x2: "`[u16; 2]`, as a `vec2` of whole numbers.", U16 x 2 x 1, Float;
    Uscaled16x3: "`[u16; 3]`, as a `vec3` of whole numbers.", U16 x 3 x 1, Float;
    Uscaled16x4: "`[u16; 4]`, as a `vec4` of whole numbers.", U16 x 4 x 1, Float;
    Sscaled8: "`i8`, as `float`.", I8 x 1 x 1, Float;
    Sscaled8x2: "`[i8; 2]`, as a `vec2` of whole numbers.", I8 x 2 x 1, Float;
    Sscaled8x3: "`[i8; 3]`, as a `vec3` of whole numbers.", I8 x 3 x 1, Float;
    Sscaled8x4: "`[i8; 4]`, as a `vec4` of whole numbers.", I8 x 4 x 1, Float;
    Sscaled16: "`i16`, as `float`.", I16 x 1 x 1, Float;
    Sscaled16x2: "`[i16; 2]`, as a `vec2` of whole numbers.", I16 x 2 x 1, Float;
    Sscaled16x3: "`[i16; 3]`, as a `vec3` of whole numbers.", I16 x 3 x 1, Float;
    Sscaled16x4: "`[i16; 4]`, as a `vec4` of whole numbers.", I16 x 4 x 1, Float;
    Unorm10_10_10_2: "A `u32` of 10, 10, 10 and 2 bits, `x` lowest, as a `vec4` from 0 to 1.", U32 x 4 x 1, Normalized;
    Snorm10_10_10_2: "The same bits, each field signed, as a `vec4` from -1 to 1.", I32 x 4 x 1, Normalized;
}
