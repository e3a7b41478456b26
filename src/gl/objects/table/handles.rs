//! The handles of a table and of its rows.

use crate::gl::objects::{Sampler, Texture};
use crate::table::RowId;
use core::fmt;
use core::hash::{Hash, Hasher};
use core::marker::PhantomData;

/// A handle to an array of `T` that shaders index, from
/// [`Backend::create_table`](crate::gl::Backend::create_table).
///
/// Objects that would differ in their material's parameters can instead hold the index of a row.
/// They then share one material, and one draw call. A table grows as rows are added, and an index
/// that names no row reads as zeros.
///
/// It is an integer texture on every driver, and each 16 bytes of a row that a shader uses cost one
/// texel fetch. Binding a table whose row type is not the program's is a
/// [`LayoutMismatch`](crate::gl::ErrorKind::LayoutMismatch).
///
/// ```
/// # use command_buffer::gl::*;
/// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
/// # let target = backend.create_target(TargetDesc::new(1, 1).color(Format::Rgba8))?;
/// # let point = backend.create_mesh(MeshDesc::without_vertices(1).primitive(Primitive::Points))?;
/// #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
/// #[repr(C)]
/// struct Paint { color: [f32; 4] }
/// command_buffer::row_layout!(Paint { color: Float4 });
///
/// let paints = backend.create_table::<Paint>()?;
/// let green = backend.add_row(paints, Paint { color: [0.0, 1.0, 0.0, 1.0] })?;
/// assert_eq!(green.index(), 0);
///
/// let desc = ProgramDesc::new(
///     "void main() { gl_PointSize = 1.0; gl_Position = vec4(0, 0, 0, 1); }",
///     "out vec4 color; void main() { color = paints(0).color; }",
/// );
/// let program = backend.create_program(desc.table::<Paint>(0, "paints"))?;
/// let material = backend.create_material(Material::new(program).table(0, paints))?;
///
/// backend.run(BeginPass::new(target))?;
/// backend.run(Draw::new(point).with(UseMaterial::new(material)))?;
/// assert_eq!(backend.screenshot(target)?, [0, 255, 0, 255]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Table<T> {
    /// It also identifies the table. Users never get this handle.
    pub(in crate::gl) texture: Texture,
    pub(in crate::gl) sampler: Sampler,
    pub(super) rows: PhantomData<fn() -> T>,
}

/// A handle to a row of a [`Table`], from [`Backend::add_row`](crate::gl::Backend::add_row). Once the
/// row is removed, using the handle is a [`StaleHandle`](crate::gl::ErrorKind::StaleHandle) error.
pub struct Row<T> {
    pub(super) table: Texture,
    pub(super) id: RowId,
    pub(super) value: PhantomData<fn() -> T>,
}

impl<T> Row<T> {
    /// The number by which a shader reads the row. It never changes.
    ///
    /// A table numbers its rows from 0 in the order that they were added, but first reuses the
    /// indices of removed rows.
    pub const fn index(self) -> u32 {
        self.id.index
    }
}

/// Implements the traits of a handle. Deriving them would demand the same traits of `T`.
macro_rules! typed_handle {
    ($name:ident, |$this:ident| $identity:expr) => {
        impl<T> Copy for $name<T> {}

        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Eq for $name<T> {}

        impl<T> PartialEq for $name<T> {
            fn eq(&self, other: &Self) -> bool {
                let [ours, theirs] = [self, other].map(|$this| $identity);
                ours == theirs
            }
        }

        impl<T> Hash for $name<T> {
            fn hash<H: Hasher>(&self, state: &mut H) {
                let $this = self;
                $identity.hash(state);
            }
        }

        impl<T> fmt::Debug for $name<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let $this = self;
                f.debug_tuple(stringify!($name)).field(&$identity).finish()
            }
        }
    };
}

typed_handle!(Table, |table| table.texture.0);
typed_handle!(Row, |row| (row.table.0, row.id));
