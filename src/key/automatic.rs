//! What lets a recorder make a draw's key itself.

use super::{FieldOverflow, Layer, MaterialHandle, SortKey, ViewId};
use crate::batch::MeshPart;

/// A key that [`Recorder::draw`](crate::Recorder::draw) can make: [`ObjectKey`](super::ObjectKey),
/// [`PainterKey`](super::PainterKey), or one of your own.
pub trait AutomaticKey: SortKey {
    /// The key of one draw.
    ///
    /// # Errors
    /// If a value does not fit its field.
    fn of_draw(
        view: ViewId,
        layer: Layer,
        material: MaterialHandle,
        mesh: MeshPart,
        depth: f32,
    ) -> Result<Self, FieldOverflow>;
}

/// A key that a `World` can record under: [`ObjectKey`](super::ObjectKey), or one of your own whose
/// opaque draws may come in any order of depth.
pub trait WorldKey: AutomaticKey {
    /// A key with no material that sorts before all draws of a layer.
    ///
    /// # Errors
    /// If a value does not fit its field.
    fn before_draws(view: ViewId, layer: Layer) -> Result<Self, FieldOverflow>;
}

/// Gives a key the constructors and getters of its highest fields, which are a view, a layer and
/// `is_draw`. `Custom` is the layout of its custom commands.
macro_rules! head_methods {
    () => {
        /// A command with no material, such as a pass or an upload. It runs before the draws of its
        /// layer, lowest priority first.
        ///
        /// # Panics
        /// If a value does not fit its field.
        #[inline]
        #[track_caller]
        pub fn custom(view: impl Into<(ViewId, Layer)>, priority: Priority) -> Self {
            or_panic(Self::try_custom(view, priority))
        }

        /// Like [`custom`](Self::custom), but returns the error.
        #[inline]
        pub fn try_custom(
            view: impl Into<(ViewId, Layer)>,
            priority: Priority,
        ) -> Result<Self, FieldOverflow> {
            let (view, layer) = view.into();
            Custom::try_new(view, layer, false, priority, 0).map(Self::of)
        }

        /// All keys of one view.
        ///
        /// # Panics
        /// If `view` does not fit its field.
        #[track_caller]
        pub fn view_range(view: ViewId) -> RangeInclusive<Self> {
            let first = Custom::new(view, Layer(0), false, Priority(0), 0);
            let (first, last) = Custom::FIELDS.view.range(first).into_inner();
            Self::of(first)..=Self::of(last)
        }

        /// All keys of one layer of a view.
        ///
        /// # Panics
        /// If a value does not fit its field.
        #[track_caller]
        pub fn layer_range(view: ViewId, layer: Layer) -> RangeInclusive<Self> {
            let first = Custom::new(view, layer, false, Priority(0), 0);
            let (first, last) = Custom::FIELDS.layer.range(first).into_inner();
            Self::of(first)..=Self::of(last)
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

        #[inline]
        fn of(layout: impl SortKey) -> Self {
            Self(layout.to_bits())
        }
    };
}

/// Declares one of a key's layouts under the public key's name, which errors then show.
macro_rules! layout {
    ($alias:ident = $module:ident::$name:ident { $($tail:tt)+ }) => {
        mod $module {
            use super::*;

            crate::key_layout! {
                pub struct $name {
                    view: 6 as ViewId,
                    layer: 3 as Layer,
                    is_draw: 1 as bool,
                    $($tail)+
                }
            }

            const _: () = {
                let view = $name::FIELDS.view;
                assert!(view.shift() + view.width() == 64, "the heads must line up");
            };
        }

        use $module::$name as $alias;
    };
}

pub(super) use {head_methods, layout};
