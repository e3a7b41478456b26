//! The ready-made keys. Each is three layouts that share their highest fields: one for custom
//! commands, one for opaque draws and one for translucent draws.

use core::fmt;
use core::ops::RangeInclusive;

use super::format::{KeyFormat, OpaqueKey};
use super::{
    Depth, FieldOverflow, Layer, MaterialId, MaterialPass, MeshId, PassId, Priority, SortKey,
    Translucency, ViewId,
};
use crate::error::or_panic;

/// Declares one of the three layouts under the public key's name, which errors then show.
macro_rules! variant {
    ($module:ident, $name:ident, $view:literal, $($tail:tt)+) => {
        pub(super) mod $module {
            use crate::key::*;

            crate::key_layout! {
                pub struct $name {
                    view: $view as ViewId,
                    layer: 3 as Layer,
                    is_draw: 1 as bool,
                    $($tail)+
                }
            }

            const _: () = {
                let view = $name::FIELDS.view;
                assert!(view.shift() + view.width() == 64, "the three heads must line up");
            };
        }
    };
}

macro_rules! draw_key {
    (
        $(#[$doc:meta])*
        $name:ident in $layouts:ident {
            view: $view:literal,
            material: $material:literal,
            pass: $pass:literal,
            $([$mesh:ident: $mesh_width:literal],)?
            depth: $depth:literal,
            translucent_depth: $far:literal,
            $(translucent_mesh: $kept:literal,)?
            unused_by_custom: $unused:literal,
        }
    ) => {
        mod $layouts {
            variant!(custom, $name, $view, unused: $unused, priority: 32 as Priority);
            variant!(
                opaque, $name, $view,
                translucency: 2 as Translucency,
                material: $material as MaterialId,
                pass: $pass as PassId,
                $($mesh: $mesh_width as MeshId,)?
                depth: $depth as Depth,
            );
            variant!(
                translucent, $name, $view,
                translucency: 2 as Translucency,
                depth: $far as Depth,
                material: $material as MaterialId,
                pass: $pass as PassId,
                $($mesh: $kept as MeshId,)?
            );
        }

        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u64);

        const _: () = {
            use $layouts::custom::$name as Custom;
            use $layouts::opaque::$name as Opaque;
            use $layouts::translucent::$name as Translucent;

            impl $name {
                /// An opaque draw: by material, then front to back. `depth` is any measure that
                /// grows away from the camera; see [`Depth::new`].
                ///
                /// # Panics
                /// If a value does not fit its field.
                #[inline]
                #[track_caller]
                pub fn opaque(
                    view: ViewId, layer: Layer, material: MaterialId, $($mesh: MeshId,)? depth: f32,
                ) -> Self {
                    or_panic(Self::try_opaque(view, layer, material, $($mesh,)? depth))
                }

                /// Like [`opaque`](Self::opaque), but returns the error.
                #[inline]
                pub fn try_opaque(
                    view: ViewId, layer: Layer, material: MaterialId, $($mesh: MeshId,)? depth: f32,
                ) -> Result<Self, FieldOverflow> {
                    let (group, depth) = (Translucency::Opaque, Depth::new(depth));
                    Opaque::try_new(view, layer, true, group, material, PassId(0), $($mesh,)? depth)
                        .map(Self::of)
                }

                /// A blended draw: after the opaque ones, back to front, then by material.
                /// [`Translucency::Opaque`] gives the same key as [`opaque`](Self::opaque).
                ///
                /// # Panics
                /// If a value does not fit its field.
                #[inline]
                #[track_caller]
                pub fn translucent(
                    view: ViewId, layer: Layer, translucency: Translucency, material: MaterialId,
                    $($mesh: MeshId,)? depth: f32,
                ) -> Self {
                    or_panic(Self::try_translucent(view, layer, translucency, material, $($mesh,)? depth))
                }

                /// Like [`translucent`](Self::translucent), but returns the error.
                #[inline]
                pub fn try_translucent(
                    view: ViewId, layer: Layer, translucency: Translucency, material: MaterialId,
                    $($mesh: MeshId,)? depth: f32,
                ) -> Result<Self, FieldOverflow> {
                    if translucency == Translucency::Opaque {
                        return Self::try_opaque(view, layer, material, $($mesh,)? depth);
                    }
                    let depth = Depth::new(depth).reversed();
                    $(
                        Opaque::FIELDS.$mesh.try_set(Opaque::default(), $mesh)?;
                        let $mesh = MeshId($mesh.0 & Translucent::FIELDS.$mesh.max() as u32);
                    )?
                    Translucent::try_new(view, layer, true, translucency, depth, material, PassId(0), $($mesh)?)
                        .map(Self::of)
                }

                /// A command with no material, such as a clear or an upload. It runs before the
                /// draws of its layer.
                ///
                /// # Panics
                /// If a value does not fit its field.
                #[inline]
                #[track_caller]
                pub fn custom(view: ViewId, layer: Layer, priority: Priority) -> Self {
                    or_panic(Self::try_custom(view, layer, priority))
                }

                /// Like [`custom`](Self::custom), but returns the error.
                #[inline]
                pub fn try_custom(
                    view: ViewId, layer: Layer, priority: Priority,
                ) -> Result<Self, FieldOverflow> {
                    Custom::try_new(view, layer, false, 0, priority).map(Self::of)
                }

                /// This draw, starting at another pass of its material than 0. A custom command
                /// has no material, and stays as it is.
                ///
                /// # Panics
                /// If `pass` does not fit its field.
                #[inline]
                #[track_caller]
                #[must_use]
                pub fn with_pass(self, pass: PassId) -> Self {
                    or_panic(self.try_with_pass(pass))
                }

                /// Like [`with_pass`](Self::with_pass), but returns the error.
                #[inline]
                pub fn try_with_pass(self, pass: PassId) -> Result<Self, FieldOverflow> {
                    self.draw(
                        |key| Opaque::FIELDS.pass.try_set(key, pass).map(Self::of),
                        |key| Translucent::FIELDS.pass.try_set(key, pass).map(Self::of),
                    )
                    .unwrap_or(Ok(self))
                }

                /// All keys of one view.
                ///
                /// # Panics
                /// If `view` does not fit its field.
                #[track_caller]
                pub fn view_range(view: ViewId) -> RangeInclusive<Self> {
                    let first = Custom::FIELDS.view.set(Custom::default(), view);
                    Self::range_of(Custom::FIELDS.view.range(first))
                }

                /// All keys of one layer of a view.
                ///
                /// # Panics
                /// If a value does not fit its field.
                #[track_caller]
                pub fn layer_range(view: ViewId, layer: Layer) -> RangeInclusive<Self> {
                    let first = Custom::new(view, layer, false, 0, Priority(0));
                    Self::range_of(Custom::FIELDS.layer.range(first))
                }

                /// The view.
                #[inline]
                pub fn view(self) -> ViewId {
                    Custom::from_bits(self.0).view()
                }

                /// The layer.
                #[inline]
                pub fn layer(self) -> Layer {
                    Custom::from_bits(self.0).layer()
                }

                /// The priority of a custom command; `None` for a draw.
                #[inline]
                pub fn priority(self) -> Option<Priority> {
                    let key = Custom::from_bits(self.0);
                    (!key.is_draw()).then(|| key.priority())
                }

                /// How a draw blends; `None` for a custom command.
                #[inline]
                pub fn translucency(self) -> Option<Translucency> {
                    self.draw(Opaque::translucency, Translucent::translucency)
                }

                /// The material and pass of a draw; `None` for a custom command.
                #[inline]
                pub fn material(self) -> Option<MaterialPass> {
                    self.draw(
                        |key| MaterialPass { material: key.material(), pass: key.pass() },
                        |key| MaterialPass { material: key.material(), pass: key.pass() },
                    )
                }

                $(
                    /// The mesh of a draw; `None` for a custom command, and where the key does not
                    /// hold all of it.
                    #[inline]
                    pub fn $mesh(self) -> Option<MeshId> {
                        let whole = Translucent::FIELDS.$mesh.width() == $mesh_width;
                        self.draw(|key| Some(key.$mesh()), |key| whole.then(|| key.$mesh()))?
                    }
                )?

                /// The depth of a draw, rounded down to the key's precision; `None` for a custom
                /// command.
                pub fn depth(self) -> Option<f32> {
                    self.draw(
                        |key| key.depth().to_f32($depth),
                        |key| key.depth().reversed().to_f32($far),
                    )
                }

                /// The bits that determine its [`material`](Self::material).
                #[inline(always)]
                pub(crate) fn material_bits(self) -> u64 {
                    let (opaque, translucent) = (Opaque::FIELDS, Translucent::FIELDS);
                    let from = |shift: u32| u64::MAX << shift;
                    match self.translucency() {
                        None | Some(Translucency::Opaque) => from(opaque.pass.shift()),
                        Some(_) => {
                            let depth = translucent.depth.max() << translucent.depth.shift();
                            from(translucent.pass.shift()) & !depth
                        }
                    }
                }

                #[inline]
                fn of(layout: impl SortKey) -> Self {
                    Self(layout.to_bits())
                }

                fn range_of(range: RangeInclusive<Custom>) -> RangeInclusive<Self> {
                    Self::of(*range.start())..=Self::of(*range.end())
                }

                /// Reads a draw through the layout that it was written with.
                #[inline]
                fn draw<T>(
                    self,
                    opaque: impl FnOnce(Opaque) -> T,
                    translucent: impl FnOnce(Translucent) -> T,
                ) -> Option<T> {
                    let key = Opaque::from_bits(self.0);
                    key.is_draw().then(|| match key.translucency() {
                        Translucency::Opaque => opaque(key),
                        _ => translucent(Translucent::from_bits(self.0)),
                    })
                }
            }
        };

        impl SortKey for $name {
            const __FORMAT: &'static KeyFormat = &KeyFormat::with_fields::<Self>().with_opaque(|bits| {
                let fields = $layouts::opaque::$name::FIELDS;
                let has_mesh = fields.pass.shift() > $depth;
                (Self(bits).translucency() == Some(Translucency::Opaque)).then(|| OpaqueKey {
                    layer: bits >> fields.layer.shift(),
                    before_mesh: has_mesh.then(|| bits >> fields.pass.shift()),
                })
            });

            #[inline]
            fn to_bits(self) -> u64 {
                self.0
            }

            #[inline]
            fn from_bits(bits: u64) -> Self {
                Self(bits)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let mut fields = f.debug_struct(stringify!($name));
                fields.field("view", &self.view().0).field("layer", &self.layer().0);
                if let Some(priority) = self.priority() {
                    fields.field("priority", &priority.0);
                }
                if let Some(translucency) = self.translucency() {
                    fields.field("translucency", &translucency);
                }
                if let Some(MaterialPass { material, pass }) = self.material() {
                    fields.field("material", &material.0).field("pass", &pass.0);
                }
                $(if let Some(mesh) = self.$mesh() {
                    fields.field("mesh", &mesh.0);
                })?
                if let Some(depth) = self.depth() {
                    fields.field("depth", &depth);
                }
                fields.finish()
            }
        }
    };
}

draw_key! {
    /// A key built from plain numbers, with 8 views of 8 layers, and 8 million materials. It does
    /// not sort by mesh, so for automatic instancing prefer [`ObjectKey`](super::ObjectKey).
    ///
    /// ```text
    ///             |  3   |   3   | 1 |      2       |                  55                   |
    /// custom      | view | layer | 0 |                                        | priority 32 |
    /// opaque      | view | layer | 1 |      0       | material 23 | pass 8 | depth 24       |
    /// translucent | view | layer | 1 | translucency | far-first depth 24 | material | pass  |
    /// ```
    ///
    /// The view, the layer, the translucency and the depth of a translucent draw affect the
    /// picture. The other fields only save material changes and overdraw.
    ///
    /// ```
    /// use command_buffer::{DrawKey, Layer, MaterialId, Priority, Translucency, ViewId};
    ///
    /// let (view, layer) = (ViewId(0), Layer(0));
    /// let clear = DrawKey::custom(view, layer, Priority(0));
    /// let wall = DrawKey::opaque(view, layer, MaterialId(9), 20.0);
    /// let pane = |depth| DrawKey::translucent(view, layer, Translucency::Normal, MaterialId(2), depth);
    /// assert!([clear, wall, pane(10.0), pane(5.0)].is_sorted());
    /// ```
    DrawKey in draw_layouts {
        view: 3,
        material: 23,
        pass: 8,
        depth: 24,
        translucent_depth: 24,
        unused_by_custom: 25,
    }
}

draw_key! {
    /// A key built from plain numbers that makes draws of the same material and mesh adjacent, so
    /// that they can be instanced. It has 256 views of 8 layers, and 16,384 materials and meshes.
    ///
    /// ```text
    ///             |  8   |   3   | 1 |      2       |                     50                      |
    /// custom      | view | layer | 0 |                                              | priority 32 |
    /// opaque      | view | layer | 1 |      0       | material 14 | pass 2 | mesh 14 | depth 20   |
    /// translucent | view | layer | 1 | translucency | far-first depth 20 | material | pass | mesh |
    /// ```
    ///
    /// The view, the layer, the translucency and the depth of a translucent draw affect the
    /// picture. The other fields only affect speed. Depths that differ by less than one part in
    /// 2,048 may tie.
    MeshKey in mesh_layouts {
        view: 8,
        material: 14,
        pass: 2,
        [mesh: 14],
        depth: 20,
        translucent_depth: 20,
        translucent_mesh: 14,
        unused_by_custom: 20,
    }
}

draw_key! {
    /// [`MeshKey`] for large scenes: 64 views of 8 layers, 65,536 materials and 262,144 meshes.
    ///
    /// ```text
    ///             |  6   |   3   | 1 |      2       |                      52                      |
    /// custom      | view | layer | 0 |                                               | priority 32 |
    /// opaque      | view | layer | 1 |      0       | material 16 | pass 2 | mesh 18 | depth 16    |
    /// translucent | view | layer | 1 | translucency | far-first depth 32 | material | pass | mesh 2 |
    /// ```
    ///
    /// The depth of a translucent draw affects the picture, so it is stored exactly, which leaves
    /// only two bits for the mesh. Opaque depths that differ by less than one part in 128 may tie.
    SceneKey in scene_layouts {
        view: 6,
        material: 16,
        pass: 2,
        [mesh: 18],
        depth: 16,
        translucent_depth: 32,
        translucent_mesh: 2,
        unused_by_custom: 22,
    }
}
