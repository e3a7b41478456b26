//! The key for 2D, which keeps painter's order.

use core::fmt;
use core::ops::RangeInclusive;

use super::automatic::{head_methods, layout};
use super::{
    AutomaticKey, Depth, FieldOverflow, FieldValue, KeyFormat, Layer, MaterialHandle, MaterialId,
    MaterialPass, PassId, Priority, SortKey, ViewId,
};
use crate::batch::MeshPart;
use crate::error::or_panic;

layout!(
    Custom = custom::PainterKey {
        priority: 32 as Priority,
        unused: 22,
    }
);
layout!(
    Draw = draw::PainterKey {
        depth: 32 as Depth,
        material: 20 as MaterialId,
        pass: 2 as PassId,
    }
);

/// The key for 2D: back to front by exact depth, and at equal depth, what was recorded later is on
/// top, whatever its material. It has 64 views of 8 layers, and a million materials.
///
/// ```text
///        |  6   |   3   | 1 |         32         |   22, not sorted     |
/// custom | view | layer | 0 |      priority      |                      |
/// draw   | view | layer | 1 | far-first depth    | material 20 | pass 2 |
/// ```
///
/// The key stores the material, but the sort ignores it. Adjacent draws with the same material
/// still merge. Across recorders, "later" means the recorder with the higher number.
///
/// [`Recorder::draw`](crate::Recorder::draw) makes this key for a mesh and an instance, and
/// [`new`](Self::new) makes it for any other command. A `view` argument is either a [`ViewId`],
/// which means layer 0, or a `(view, layer)` pair.
///
/// ```
/// use command_buffer::{Command, MaterialId, PainterKey, PlainBuffer, ViewId};
/// # #[derive(Clone, Copy)]
/// # struct Paint(&'static str);
/// # impl Command<Vec<&'static str>> for Paint {
/// #     fn execute(&self, out: &mut Vec<&'static str>) { out.push(self.0); }
/// # }
///
/// let key = |material, depth| PainterKey::new(ViewId(0), MaterialId(material), depth);
/// let mut buffer = PlainBuffer::<PainterKey, Vec<&str>>::new();
/// buffer.add(key(7, 0.0), Paint("panel"));
/// buffer.add(key(2, 0.0), Paint("label"));
/// buffer.add(key(9, 1.0), Paint("sky"));
/// buffer.sort();
///
/// let mut painted = Vec::new();
/// buffer.submit(&mut painted);
/// assert_eq!(painted, ["sky", "panel", "label"]);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PainterKey(u64);

impl PainterKey {
    /// The key of a draw. `material` is a [`MaterialHandle`] or a [`MaterialId`]. `depth` grows
    /// away from the viewer, so where y grows down the screen, `-y` puts lower sprites on top.
    ///
    /// # Panics
    /// If a value does not fit its field.
    #[inline]
    #[track_caller]
    pub fn new(
        view: impl Into<(ViewId, Layer)>,
        material: impl Into<MaterialPass>,
        depth: f32,
    ) -> Self {
        or_panic(Self::try_new(view, material, depth))
    }

    /// Like [`new`](Self::new), but returns the error.
    #[inline]
    pub fn try_new(
        view: impl Into<(ViewId, Layer)>,
        material: impl Into<MaterialPass>,
        depth: f32,
    ) -> Result<Self, FieldOverflow> {
        let ((view, layer), MaterialPass { material, pass }) = (view.into(), material.into());
        let depth = Depth::new(depth).reversed();
        Draw::try_new(view, layer, true, depth, material, pass).map(Self::of)
    }

    head_methods!();

    /// The material and pass of a draw; `None` for a custom command.
    #[inline]
    pub fn material(self) -> Option<MaterialPass> {
        let key = Draw::from_bits(self.0);
        let (material, pass) = (key.material(), key.pass());
        key.is_draw().then_some(MaterialPass { material, pass })
    }

    /// The depth of a draw; `None` for a custom command.
    pub fn depth(self) -> Option<f32> {
        let key = Draw::from_bits(self.0);
        (key.is_draw()).then(|| key.depth().reversed().to_f32(Depth::BITS))
    }

    /// The bits that determine its [`material`](Self::material).
    #[inline(always)]
    pub(crate) fn material_bits(self) -> u64 {
        Draw::FIELDS.is_draw.mask() | Self::__UNSORTED_MASK
    }
}

impl AutomaticKey for PainterKey {
    #[inline(always)]
    fn of_draw(
        view: ViewId,
        layer: Layer,
        material: MaterialHandle,
        _mesh: MeshPart,
        depth: f32,
    ) -> Result<Self, FieldOverflow> {
        Self::try_new((view, layer), material, depth)
    }
}

impl SortKey for PainterKey {
    const __UNSORTED_MASK: u64 = Draw::FIELDS.material.mask() | Draw::FIELDS.pass.mask();
    const __FORMAT: &'static KeyFormat = &KeyFormat::with_fields::<Self>();

    #[inline]
    fn to_bits(self) -> u64 {
        self.0
    }

    #[inline]
    fn from_bits(bits: u64) -> Self {
        Self(bits)
    }
}

impl fmt::Debug for PainterKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("PainterKey");
        fields.field("view", &self.view().0);
        fields.field("layer", &self.layer().0);
        if let Some(priority) = self.priority() {
            fields.field("priority", &priority.0);
        }
        if let Some((depth, MaterialPass { material, pass })) = self.depth().zip(self.material()) {
            fields.field("depth", &depth);
            fields.field("material", &material.0).field("pass", &pass.0);
        }
        fields.finish()
    }
}
