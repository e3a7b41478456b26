//! The macro that declares a key layout.

/// Declares a key by the names and widths of its fields, most significant first.
///
/// A field holds a `u64`, or with `as Type` any [`FieldValue`](crate::key::FieldValue). The key
/// gets `new` and `try_new`, a getter for each field, a `FIELDS` constant with a
/// [`Field`](crate::key::Field) for each (mask, limit, setter, range), and the traits
/// [`SortKey`](crate::SortKey), `Debug`, `Copy`, `Default`, `Ord` and `Hash`.
///
/// ```
/// use command_buffer::{Depth, MaterialId, key_layout};
///
/// key_layout! {
///     /// Sprites go by layer, then by material.
///     pub struct SpriteKey {
///         layer: 4,
///         material: 12 as MaterialId,
///         depth: 16 as Depth,
///     }
/// }
///
/// let key = SpriteKey::new(2, MaterialId(7), Depth::new(1.5));
/// assert_eq!(key.material(), MaterialId(7));
/// assert_eq!(SpriteKey::FIELDS.layer.mask(), 0xF000_0000);
///
/// let error = SpriteKey::FIELDS.layer.try_set(key, 16).unwrap_err();
/// assert_eq!(error.field(), "layer");
/// ```
///
/// A layout of more than 64 bits, or a field wider than its type, does not compile.
#[macro_export]
macro_rules! key_layout {
    (@type) => { u64 };
    (@type $type:ty) => { $type };
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident {
            $($(#[$field_attribute:meta])* $field:ident: $width:literal $(as $type:ty)?),+ $(,)?
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(u64);

        #[allow(dead_code, private_interfaces, clippy::too_many_arguments)]
        const _: () = {
            #[allow(non_camel_case_types)]
            enum __Position { $($field),+ }

            /// The fields of the key, by name.
            #[derive(Debug)]
            pub struct __Fields {$(
                #[doc = ::core::concat!("The `", ::core::stringify!($field), "` field.")]
                pub $field: $crate::key::Field<$name, $crate::key_layout!(@type $($type)?)>,
            )+}

            const __WIDTHS: &[u32] = &[$($width),+];
            // Evaluated here, so that a bad layout fails to compile even when it is never used.
            const __FIELDS: __Fields = __Fields {$(
                $field: $crate::key::Field::__declare(
                    ::core::stringify!($name),
                    ::core::stringify!($field),
                    __WIDTHS,
                    __Position::$field as usize,
                ),
            )+};
            const __MASK: u64 = 0 $(| __FIELDS.$field.mask())+;

            impl $name {
                /// The mask, limit and setter of each field, by name.
                pub const FIELDS: __Fields = __FIELDS;

                /// A key with these fields.
                ///
                /// # Panics
                /// If a value does not fit its field.
                #[inline]
                #[track_caller]
                pub fn new($($field: $crate::key_layout!(@type $($type)?)),+) -> Self {
                    $crate::key::FieldOverflow::__or_panic(Self::try_new($($field),+))
                }

                /// Like `new`, but returns the error.
                #[inline]
                pub fn try_new(
                    $($field: $crate::key_layout!(@type $($type)?)),+
                ) -> ::core::result::Result<Self, $crate::key::FieldOverflow> {
                    let key = Self(0);
                    $(let key = __FIELDS.$field.try_set(key, $field)?;)+
                    ::core::result::Result::Ok(key)
                }

                $(
                    #[doc = ::core::concat!("The `", ::core::stringify!($field), "` field.")]
                    #[doc = ""]
                    $(#[$field_attribute])*
                    #[inline]
                    pub fn $field(self) -> $crate::key_layout!(@type $($type)?) {
                        __FIELDS.$field.get(self)
                    }
                )+
            }

            impl $crate::SortKey for $name {
                const __FORMAT: &'static $crate::key::KeyFormat =
                    &$crate::key::KeyFormat::with_fields::<Self>();

                #[inline]
                fn to_bits(self) -> u64 {
                    self.0
                }

                #[inline]
                fn from_bits(bits: u64) -> Self {
                    Self(bits & __MASK)
                }
            }

            impl ::core::fmt::Debug for $name {
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    f.debug_struct(::core::stringify!($name))
                        $(.field(::core::stringify!($field), &__FIELDS.$field.get(*self)))+
                        .finish()
                }
            }
        };
    };
}
