//! Materials: a program, render state and bindings, for each pass.

use super::bindings::Bindings;
use super::program::ProgramRecord;
use crate::backend::MaterialTable;
use crate::gl::error::Result;
use crate::gl::handle::Pool;
use crate::gl::render_state::AttachmentTables;
use crate::gl::render_state::{AttachmentState, PackedField, RenderState};
use crate::gl::{
    BlendState, Buffer, Capabilities, ColorMask, Cull, DepthState, Program, Sampler, StencilState,
    Table, Texture, Winding,
};
use crate::key::{DrawOrder, PassTraits};
use alloc::vec::Vec;

#[derive(Clone, Debug)]
#[repr(C)] // What every change of material reads comes first, in as few cache lines as can be.
pub(in crate::gl) struct PassRecord {
    pub program: Program,
    pub render: RenderState,
    /// Whether each draw runs again with the next pass.
    pub continues: bool,
    /// Whether the depth state is the user's choice, and not only the default.
    pub chose_depth: bool,
    pub bindings: Bindings,
    /// Whether it blends into any attachment.
    pub blends: bool,
    /// Whether a `MaterialHandle` has copied `blends`, which therefore may not change.
    pub has_handle: bool,
}

impl PassRecord {
    pub fn traits(&self) -> PassTraits {
        let order = match (
            self.blends,
            self.continues || self.render.depends_on_order(),
        ) {
            (true, _) => DrawOrder::Translucent,
            (false, true) => DrawOrder::OpaqueInKeyOrder,
            (false, false) => DrawOrder::Opaque,
        };
        let program = self.program.0.index() as u8;
        PassTraits { program, order }
    }
}

/// Everything that the draws of one material share, in one pass or several.
///
/// It starts opaque: [`DepthState::TEST_WRITE`], with no culling, blending or stencil. Each method
/// changes the last pass.
///
/// ```
/// # use command_buffer::gl::*;
/// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
/// # let program = backend.create_program(ProgramDesc::new("void main() { gl_Position = vec4(0); }", "void main() {}"))?;
/// # let [lit, outline, shadow] = [program; 3];
/// let body = Material::new(lit).cull(Cull::Back).stencil(StencilState::write(1));
/// let rim = Material::new(outline).stencil(StencilState::test(Compare::NotEqual, 1));
/// let caster = Material::new(shadow).depth(DepthState::TEST_WRITE.bias(2.0, 4.0));
/// // Passes 0 and 1 run for each draw; pass 2 runs for keys that name it.
/// let id = backend.create_material(body.followed_by(rim).with_pass(caster))?;
/// assert_eq!(id, command_buffer::MaterialId(0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Material(Vec<(PassRecord, Vec<AttachmentState>)>);

impl Material {
    /// One opaque pass.
    pub fn new(program: Program) -> Self {
        let pass = PassRecord {
            program,
            render: RenderState::OPAQUE,
            bindings: Bindings::NONE,
            continues: false,
            chose_depth: false,
            blends: false,
            has_handle: false,
        };
        Self(alloc::vec![(pass, Vec::new())])
    }

    fn last(&mut self) -> &mut (PassRecord, Vec<AttachmentState>) {
        self.0.last_mut().expect("a material has a pass")
    }

    fn edit(mut self, change: impl FnOnce(&mut PassRecord)) -> Self {
        change(&mut self.last().0);
        self
    }

    /// Sets the depth test, writes and bias.
    pub fn depth(self, depth: DepthState) -> Self {
        self.edit(|pass| (pass.render.depth, pass.chose_depth) = (depth, true))
    }

    /// Sets the stencil test and writes.
    pub fn stencil(self, stencil: StencilState) -> Self {
        self.edit(|pass| pass.render.stencil = stencil)
    }

    /// Sets blending.
    pub fn blend(self, blend: BlendState) -> Self {
        self.edit(|pass| pass.render.blend = blend)
    }

    /// Sets which triangles are dropped.
    pub fn cull(self, cull: Cull) -> Self {
        self.edit(|pass| pass.render.cull = cull)
    }

    /// Sets which triangles face the viewer.
    pub fn winding(self, winding: Winding) -> Self {
        self.edit(|pass| pass.render.winding = winding)
    }

    /// Sets which channels are written.
    pub fn color_mask(self, mask: ColorMask) -> Self {
        self.edit(|pass| pass.render.color_mask = mask)
    }

    /// Blends one colour attachment in its own way. Needs
    /// [`Capabilities::attachment_blending`](crate::gl::Capabilities::attachment_blending).
    ///
    /// This overrides the blending that the attachments share, and
    /// [`SetBlend`](crate::gl::SetBlend) replaces both.
    pub fn attachment_blend(mut self, attachment: u32, blend: BlendState) -> Self {
        self.last()
            .1
            .push(AttachmentState::Blend(attachment, blend));
        self
    }

    /// Gives one colour attachment its own mask. Needs
    /// [`Capabilities::attachment_masks`](crate::gl::Capabilities::attachment_masks).
    ///
    /// This overrides the mask that the attachments share, and
    /// [`SetColorMask`](crate::gl::SetColorMask) replaces both.
    pub fn attachment_color_mask(mut self, attachment: u32, mask: ColorMask) -> Self {
        self.last().1.push(AttachmentState::Mask(attachment, mask));
        self
    }

    /// Lets the alpha of the first output decide how many of a pixel's samples are drawn.
    pub fn alpha_to_coverage(self, on: bool) -> Self {
        self.edit(|pass| pass.render.rare.set(PackedField::ALPHA_TO_COVERAGE, on))
    }

    /// Draws only the edges of triangles. Needs
    /// [`Capabilities::wireframe`](crate::gl::Capabilities::wireframe).
    pub fn wireframe(self, on: bool) -> Self {
        self.edit(|pass| pass.render.rare.set(PackedField::WIREFRAME, on))
    }

    /// Binds a texture to a unit.
    pub fn texture(self, unit: u32, texture: Texture, sampler: Sampler) -> Self {
        self.edit(|pass| pass.bindings.set_texture(unit, texture, sampler))
    }

    /// Binds a uniform block to a slot.
    pub fn uniforms<T>(self, slot: u32, buffer: Buffer<T>) -> Self {
        self.edit(|pass| pass.bindings.set_uniforms(slot, buffer.view))
    }

    /// Binds a table to a slot of [`ProgramDesc::table`](crate::gl::ProgramDesc::table).
    pub fn table<T>(self, slot: u32, table: Table<T>) -> Self {
        self.edit(|pass| pass.bindings.set_table(slot, table))
    }

    /// Binds a storage block to a slot.
    pub fn storage<T>(self, slot: u32, buffer: Buffer<T>) -> Self {
        self.edit(|pass| pass.bindings.set_storage(slot, buffer.view))
    }

    /// Appends passes that follow at once: each draw runs again with them, as for an outline.
    /// Since the passes alternate, such draws do not merge.
    ///
    /// A chain runs whole for each pass, but a query, a timer or a debug group in it covers all passes.
    /// A clear or a dispatch runs only once, unless it lies between two of the chain's draws. A dispatch
    /// then runs with the first pass, and a clear that follows the draws with the last.
    pub fn followed_by(self, next: Self) -> Self {
        self.edit(|pass| pass.continues = true).with_pass(next)
    }

    /// Appends passes that run only for keys that name them, as for a shadow map.
    pub fn with_pass(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    /// Checks its passes, and gives the states of their attachments numbers.
    pub(in crate::gl) fn into_passes(
        self,
        programs: &Pool<ProgramRecord>,
        tables: &mut AttachmentTables,
        caps: &Capabilities,
    ) -> Result<Vec<PassRecord>> {
        let check = |(mut pass, attachment_states): (PassRecord, Vec<AttachmentState>)| {
            programs.get(pass.program.0)?;
            pass.bindings.check()?;
            pass.blends = pass.render.blend != BlendState::OFF;
            for state in attachment_states {
                pass.blends |=
                    matches!(state, AttachmentState::Blend(_, blend) if blend != BlendState::OFF);
                tables.add(&mut pass.render.rare, state, caps.max_color_attachments)?;
            }
            caps.check_render_state(&pass.render, tables).map(|()| pass)
        };
        self.0.into_iter().map(check).collect()
    }
}

pub(in crate::gl) type Materials = MaterialTable<PassRecord>;
