//! The key for 3D scenes that is made from a material's and a mesh's own handles.

use core::fmt;
use core::ops::RangeInclusive;

use super::automatic::{head_methods, layout};
use super::format::{KeyFormat, OpaqueKey};
use super::{
    AutomaticKey, Depth, FieldOverflow, FieldValue, Layer, MaterialHandle, MaterialId,
    MaterialPass, PassId, Priority, SortKey, ViewId, WorldKey,
};
use crate::backend::Handle;
use crate::batch::MeshPart;
use crate::error::or_panic;

layout!(
    Custom = custom::ObjectKey {
        priority: 32 as Priority,
        unused: 22,
    }
);
layout!(
    Opaque = opaque::ObjectKey {
        is_translucent: 1 as bool,
        program: 7,
        material: 16 as MaterialId,
        pass: 2 as PassId,
        block: 5,
        mesh: 15,
        depth: 8,
    }
);
layout!(
    Translucent = translucent::ObjectKey {
        is_translucent: 1 as bool,
        depth: 32 as Depth,
        material: 16 as MaterialId,
        pass: 2 as PassId,
        mesh: 3,
    }
);

const _: () = assert!(Opaque::FIELDS.block.max() + 1 == Handle::GROUPS as u64);

/// The key for 3D scenes: 64 views of 8 layers, 65,536 materials, and any number of programs and
/// meshes. [`Recorder::draw`](crate::Recorder::draw) makes it for you.
///
/// ```text
///             |  6   |   3   | 1 | 1 |                              53                                |
/// custom      | view | layer | 0 | priority 32 |                                                      |
/// opaque      | view | layer | 1 | 0 | program 7 | material 16 | pass 2 | block 5 | mesh 15 | depth 8 |
/// translucent | view | layer | 1 | 1 | far-first depth 32 | material 16 | pass 2 | mesh 3             |
/// ```
///
/// The view, the layer and the depth of a translucent draw affect the picture, so that depth is
/// stored exactly. The other fields only affect speed. A block is a pair of buffers that several
/// meshes share, so that their draws can share a call. The key keeps only the lowest bits of
/// program, block and mesh numbers. If two have the same bits, their draws may interleave, which is
/// slower but still correct. Opaque depths from 1/256 to 16 million sort from front to back, with a
/// precision of one part in eight.
///
/// A `view` argument is either a [`ViewId`], which means layer 0, or a `(view, layer)` pair.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectKey(u64);

impl ObjectKey {
    /// The key of a draw, for a command or a chain that you record yourself. `depth` is any measure
    /// that grows away from the camera.
    ///
    /// # Panics
    /// If a value does not fit its field.
    #[inline]
    #[track_caller]
    pub fn new(
        view: impl Into<(ViewId, Layer)>,
        material: MaterialHandle,
        mesh: impl Into<MeshPart>,
        depth: f32,
    ) -> Self {
        or_panic(Self::try_new(view, material, mesh, depth))
    }

    /// Like [`new`](Self::new), but returns the error.
    #[inline]
    pub fn try_new(
        view: impl Into<(ViewId, Layer)>,
        material: MaterialHandle,
        mesh: impl Into<MeshPart>,
        depth: f32,
    ) -> Result<Self, FieldOverflow> {
        let (view, layer) = view.into();
        Self::of_draw(view, layer, material, mesh.into(), depth)
    }

    /// The key of a draw that has no mesh, such as one that brings its own vertices.
    ///
    /// # Panics
    /// If a value does not fit its field.
    #[inline]
    #[track_caller]
    pub fn without_mesh(
        view: impl Into<(ViewId, Layer)>,
        material: MaterialHandle,
        depth: f32,
    ) -> Self {
        or_panic(Self::try_without_mesh(view, material, depth))
    }

    /// Like [`without_mesh`](Self::without_mesh), but returns the error.
    #[inline]
    pub fn try_without_mesh(
        view: impl Into<(ViewId, Layer)>,
        material: MaterialHandle,
        depth: f32,
    ) -> Result<Self, FieldOverflow> {
        // The last numbers are the least likely to be a mesh's.
        let (block, mesh) = (Opaque::FIELDS.block.max(), Opaque::FIELDS.mesh.max());
        Self::pack(view.into(), material, (block, mesh), depth)
    }

    head_methods!();

    /// The material and pass of a draw; `None` for a custom command.
    #[inline]
    pub fn material(self) -> Option<MaterialPass> {
        let (opaque, translucent) = (Opaque::from_bits(self.0), Translucent::from_bits(self.0));
        let (material, pass) = match opaque.is_translucent() {
            false => (opaque.material(), opaque.pass()),
            true => (translucent.material(), translucent.pass()),
        };
        opaque.is_draw().then_some(MaterialPass { material, pass })
    }

    /// The bits that determine its [`material`](Self::material).
    #[inline(always)]
    pub(crate) fn material_bits(self) -> u64 {
        let (opaque, translucent) = (Opaque::FIELDS, Translucent::FIELDS);
        let kind = opaque.is_draw.mask() | opaque.is_translucent.mask();
        kind | match Opaque::from_bits(self.0).is_translucent() {
            false => opaque.material.mask() | opaque.pass.mask(),
            true => translucent.material.mask() | translucent.pass.mask(),
        }
    }

    #[inline(always)]
    fn pack(
        (view, layer): (ViewId, Layer),
        handle: MaterialHandle,
        (block, mesh): (u64, u64),
        depth: f32,
    ) -> Result<Self, FieldOverflow> {
        let (MaterialPass { material, pass }, depth) = (handle.name, Depth::new(depth));
        if handle.is_translucent() {
            let (depth, mesh) = (depth.reversed(), mesh & Translucent::FIELDS.mesh.max());
            return Translucent::try_new(view, layer, true, true, depth, material, pass, mesh)
                .map(Self::of);
        }
        let program = u64::from(handle.traits.program) & Opaque::FIELDS.program.max();
        let (mesh, depth) = (mesh & Opaque::FIELDS.mesh.max(), coarse(depth));
        Opaque::try_new(
            view, layer, true, false, program, material, pass, block, mesh, depth,
        )
        .map(Self::of)
    }
}

/// Eight steps for each doubling of the depth, over the 32 doublings from 2⁻⁸ on.
#[inline(always)]
fn coarse(depth: Depth) -> u64 {
    /// The sign, the exponent and three bits of the fraction.
    const LEADING_BITS: u32 = 12;
    let nearest = Depth::new(1.0 / 256.0).to_field(LEADING_BITS);
    let steps = depth.to_field(LEADING_BITS).saturating_sub(nearest);
    steps.min(Opaque::FIELDS.depth.max())
}

impl AutomaticKey for ObjectKey {
    #[inline(always)]
    fn of_draw(
        view: ViewId,
        layer: Layer,
        material: MaterialHandle,
        mesh: MeshPart,
        depth: f32,
    ) -> Result<Self, FieldOverflow> {
        // Whole meshes start at 0, and so keep their indices. Fibonacci hashing spreads the other
        // parts of a mesh over the field.
        let part = mesh.start.wrapping_mul(0x9E37_79B9) >> (32 - Opaque::FIELDS.mesh.width());
        let number = mesh.handle.index() as u64 ^ u64::from(part);
        let block = mesh.handle.group().into();
        Self::pack((view, layer), material, (block, number), depth)
    }
}

impl WorldKey for ObjectKey {
    #[inline]
    fn before_draws(view: ViewId, layer: Layer) -> Result<Self, FieldOverflow> {
        Self::try_custom((view, layer), Priority(0))
    }
}

impl SortKey for ObjectKey {
    const __FORMAT: &'static KeyFormat = &KeyFormat::with_fields::<Self>().with_opaque(|bits| {
        let key = Opaque::from_bits(bits);
        (key.is_draw() && !key.is_translucent()).then(|| OpaqueKey {
            layer: bits >> Opaque::FIELDS.layer.shift(),
            before_mesh: None,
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

impl fmt::Debug for ObjectKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (opaque, translucent) = (Opaque::from_bits(self.0), Translucent::from_bits(self.0));
        let mut fields = f.debug_struct("ObjectKey");
        fields.field("view", &self.view().0);
        fields.field("layer", &self.layer().0);
        if let Some(priority) = self.priority() {
            return fields.field("priority", &priority.0).finish();
        }
        fields.field("translucent", &opaque.is_translucent());
        if opaque.is_translucent() {
            fields
                .field("depth", &translucent.depth().reversed().to_f32(Depth::BITS))
                .field("material", &translucent.material().0)
                .field("pass", &translucent.pass().0)
        } else {
            fields
                .field("program", &opaque.program())
                .field("material", &opaque.material().0)
                .field("pass", &opaque.pass().0)
                .field("block", &opaque.block())
                .field("mesh", &opaque.mesh())
                .field("depth_step", &opaque.depth())
        }
        .finish()
    }
}
