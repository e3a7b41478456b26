//! How the fields of a vertex or an instance reach a shader's inputs.

use super::format::{AttributeFormat, ColumnFormat, InputKind};

/// Every driver has this many attribute locations.
pub(crate) const LOCATIONS: u32 = 16;
/// Every driver takes strides up to this many bytes.
pub(crate) const MAX_STRIDE: u32 = 2048;

/// One field of a [`Vertex`](crate::gl::Vertex).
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
pub(crate) struct Locations {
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
#[derive(Clone, Copy, Debug, Eq)]
pub(crate) struct Layout {
    pub size: u32,
    pub locations: Locations,
    /// The first `column_count` are in use. A `SmallVec` could not be built at compile time.
    columns: [Column; LOCATIONS as usize],
    column_count: u8,
}

/// The locations follow from the columns, and the columns that are not in use do not matter.
impl PartialEq for Layout {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.size == other.size && self.columns() == other.columns()
    }
}

/// What one location reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Column {
    pub location: u8,
    pub format: ColumnFormat,
    pub offset: u16,
}

impl Layout {
    /// That of a type with no bytes.
    pub const EMPTY: &Self = &Self::new(&[], 0);

    /// # Panics
    ///
    /// If the attributes are not as `Vertex` demands.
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
