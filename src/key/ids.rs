//! The values that draw keys are made of.

use super::FieldValue;

macro_rules! numbers {
    ($($(#[$doc:meta])* $name:ident;)+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl FieldValue for $name {
            const BITS: u32 = 32;

            #[inline]
            fn to_field(self, _width: u32) -> u64 {
                self.0.into()
            }

            #[inline]
            fn from_field(bits: u64, _width: u32) -> Self {
                Self(bits as u32)
            }
        }
    )+};
}

numbers! {
    /// A view: one camera and its viewport, such as the main camera or a shadow map. Lower
    /// numbers are drawn first.
    ViewId;
    /// A stage within a view, such as the world, the sky or an overlay. Lower numbers are drawn
    /// first.
    Layer;
    /// A material. What the number stands for is up to the binder.
    MaterialId;
    /// One pass of a material, counted from 0.
    PassId;
    /// A mesh. In a key it only makes draws of the same mesh adjacent, and no backend reads it.
    MeshId;
    /// The order of a custom command within its layer. Lower numbers run first.
    Priority;
}

impl From<ViewId> for (ViewId, Layer) {
    /// The view's first layer.
    #[inline]
    fn from(view: ViewId) -> Self {
        (view, Layer(0))
    }
}

/// What a key asks the binder for: a material, and the pass of it to start with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MaterialPass {
    /// The material.
    pub material: MaterialId,
    /// The pass of that material.
    pub pass: PassId,
}

impl From<MaterialId> for MaterialPass {
    /// The material's first pass.
    #[inline]
    fn from(material: MaterialId) -> Self {
        Self {
            material,
            pass: PassId(0),
        }
    }
}

/// How a draw blends. Within a layer the groups are drawn in this order.
///
/// This only orders draws: the blend state itself belongs to the material.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Translucency {
    /// No blending.
    #[default]
    Opaque,
    /// Alpha blending.
    Normal,
    /// Adds to what is behind it.
    Additive,
    /// Takes from what is behind it.
    Subtractive,
}

impl FieldValue for Translucency {
    const BITS: u32 = 2;

    #[inline]
    fn to_field(self, _width: u32) -> u64 {
        self as u64
    }

    #[inline]
    fn from_field(bits: u64, _width: u32) -> Self {
        match bits {
            0 => Self::Opaque,
            1 => Self::Normal,
            2 => Self::Additive,
            _ => Self::Subtractive,
        }
    }
}
