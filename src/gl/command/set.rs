//! State commands. Each holds to the end of its chain, or for one draw when added by `with`.

use crate::gl::error::{Result, ensure};
use crate::gl::geometry::Items;
use crate::gl::limits::CONSTANT_WORDS;
use crate::gl::parts::{Parts, checked_slot, checked_unit};
use crate::gl::pipeline::{Extra, OwnState};
use crate::gl::resource::buffer::BufferView;
use crate::gl::{
    Backend, BlendState, Buffer, ColorMask, Cull, DepthState, Program, Rect, Sampler, StencilState,
    Texture, Vertex, Winding,
};
use crate::record::Sender;
use crate::{Command, MaterialId, MaterialPass, PassId};
use bytemuck::Pod;

macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident($value:ident: $type:ty) => $part:ident, |$state:ident| $body:expr;)*) => {$(
        $(#[$doc])*
        ///
        /// It holds to the end of its chain, or for one draw when added by [`with`](crate::gl::Draw::with).
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct $name(pub $type);

        impl Command<Backend> for $name {
            const __BUILT_IN: bool = true;

            #[inline]
            fn execute(&self, backend: &mut Backend) {
                let ($value, $state) = (self.0, backend.layers.edit(Parts::$part));
                $body;
            }
        }
    )*};
}

setters! {
    /// Replaces the material's program. With no material, the rest of the state is a new material's.
    UseProgram(program: Program) => PROGRAM, |state| state.program = Some(program);
    /// Replaces the pass's viewport.
    SetViewport(rect: Rect) => VIEWPORT, |state| state.viewport = Some(rect);
    /// Limits draws to a rectangle.
    SetScissor(rect: Rect) => SCISSOR, |state| state.scissor = Some(rect);
    /// Replaces the material's stencil state.
    SetStencil(stencil: StencilState) => RENDER, |state| state.render.stencil = stencil;
    /// Replaces the material's blending, for every attachment.
    SetBlend(blend: BlendState) => RENDER, |state| {
        state.render.blend = blend;
        state.render.extras.drop_own_blends();
    };
    /// Replaces the material's culling.
    SetCull(cull: Cull) => RENDER, |state| state.render.cull = cull;
    /// Replaces the material's winding.
    SetWinding(winding: Winding) => RENDER, |state| state.render.winding = winding;
    /// Replaces the material's colour mask, for every attachment.
    SetColorMask(mask: ColorMask) => RENDER, |state| {
        state.render.color_mask = mask;
        state.render.extras.drop_own_masks();
    };
    /// Replaces the material's [alpha to coverage](crate::gl::Material::alpha_to_coverage).
    SetAlphaToCoverage(on: bool) => RENDER, |state| state.render.extras.set(Extra::ALPHA_TO_COVERAGE, on);
    /// Replaces the material's [wireframe](crate::gl::Material::wireframe).
    SetWireframe(on: bool) => RENDER, |state| state.render.extras.set(Extra::WIREFRAME, on);
}

/// Replaces the material's depth state.
///
/// It holds to the end of its chain, or for one draw when added by [`with`](crate::gl::Draw::with).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SetDepth(pub DepthState);

impl Command<Backend> for SetDepth {
    const __BUILT_IN: bool = true;

    #[inline]
    fn execute(&self, backend: &mut Backend) {
        backend.layers.edit(Parts::RENDER).render.depth = self.0;
        if backend.validation {
            backend.check_chosen_depth(self.0);
        }
    }
}

/// Replaces the [blending of one attachment](crate::gl::Material::attachment_blend).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SetAttachmentBlend(OwnState);

impl SetAttachmentBlend {
    /// `attachment` is the location of the fragment shader's output.
    pub const fn new(attachment: u32, blend: BlendState) -> Self {
        Self(OwnState::Blend(attachment, blend))
    }
}

super::command!(SetAttachmentBlend, |this, backend| backend
    .set_own_state(this.0));

/// Replaces the [colour mask of one attachment](crate::gl::Material::attachment_color_mask).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SetAttachmentColorMask(OwnState);

impl SetAttachmentColorMask {
    /// `attachment` is the location of the fragment shader's output.
    pub const fn new(attachment: u32, mask: ColorMask) -> Self {
        Self(OwnState::Mask(attachment, mask))
    }
}

super::command!(SetAttachmentColorMask, |this, backend| backend
    .set_own_state(this.0));

impl Backend {
    fn set_own_state(&mut self, state: OwnState) -> Result {
        let extras = &mut self.layers.edit(Parts::RENDER).render.extras;
        self.driver.add_own_state(extras, state)
    }
}

/// Names the material, where the key does not. It replaces the program and all render state, so
/// it goes before other state commands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UseMaterial {
    material: MaterialId,
    pass: Option<PassId>,
}

impl UseMaterial {
    /// A material whose first pass stands alone.
    #[inline]
    pub const fn new(material: MaterialId) -> Self {
        Self {
            material,
            pass: None,
        }
    }

    /// Just this pass of any material. Only a key's material runs a draw for several passes.
    #[must_use]
    pub const fn pass(self, pass: PassId) -> Self {
        Self {
            pass: Some(pass),
            ..self
        }
    }

    fn load(&self, backend: &mut Backend) -> Result {
        let name = MaterialPass {
            material: self.material,
            pass: self.pass.unwrap_or(PassId(0)),
        };
        let pass = backend.resources.materials.get(name);
        backend.layers.override_material(name, pass);
        ensure!(
            self.pass.is_some() || !pass.is_some_and(|pass| pass.continues),
            InvalidUse,
            "material {} has passes that follow its first; put it in the key, or name one with `UseMaterial::pass`",
            self.material.0
        );
        Ok(())
    }
}

super::command!(UseMaterial, |this, backend| this.load(backend));

/// Binds a texture, over what the pass and the material bind to that unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BindTexture {
    unit: u32,
    texture: Texture,
    sampler: Sampler,
}

impl BindTexture {
    /// `unit` is the sampler's place in [`ProgramDesc::textures`](crate::gl::ProgramDesc::textures).
    #[inline]
    pub const fn new(unit: u32, texture: Texture, sampler: Sampler) -> Self {
        Self {
            unit,
            texture,
            sampler,
        }
    }
}

super::command!(BindTexture, |this, backend| checked_unit(this.unit).map(
    |part| {
        backend.layers.edit(part).slots.textures[this.unit as usize] =
            Some((this.texture, this.sampler));
    }
));

/// Binds a uniform block, over what the pass and the material bind to that slot.
///
/// With [`Buffer::at`], this gives each draw its own offset into one large buffer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BindUniforms {
    slot: u32,
    view: BufferView,
}

impl BindUniforms {
    /// `slot` is the block's place in [`ProgramDesc::blocks`](crate::gl::ProgramDesc::blocks).
    #[inline]
    pub const fn new<T>(slot: u32, buffer: Buffer<T>) -> Self {
        Self {
            slot,
            view: buffer.view,
        }
    }

    #[inline(always)]
    fn send(&self, backend: &mut Backend) -> bool {
        backend.send_uniforms(self.slot, self.view)
    }
}

impl Command<Backend> for BindUniforms {
    const __BUILT_IN: bool = true;
    const __SEND: Option<Sender<Self, Backend>> = Some(Sender(Self::send));

    #[inline]
    fn execute(&self, backend: &mut Backend) {
        backend.attempt(|backend| {
            let part = checked_slot(self.slot)?;
            backend.layers.edit(part).slots.uniforms[self.slot as usize] = Some(self.view);
            Ok(())
        });
    }
}

/// Replaces the mesh's vertices, as for geometry that is streamed each frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BindVertices(Items);

impl BindVertices {
    /// The mesh's indices, or its range of vertices, must lie within `vertices`.
    #[inline]
    pub fn new<V: Vertex>(vertices: Buffer<V>) -> Self {
        Self(Items::of(vertices))
    }
}

impl Command<Backend> for BindVertices {
    const __BUILT_IN: bool = true;

    #[inline]
    fn execute(&self, backend: &mut Backend) {
        backend.layers.edit(Parts::VERTICES).vertices = Some(self.0);
    }
}

/// Per-draw constants, carried in the command: the values of the uniforms in
/// [`ProgramDesc::constants`](crate::gl::ProgramDesc::constants), packed in that order.
///
/// More than 256 bytes do not compile, nor does a value with padding:
///
/// ```compile_fail,E0277
/// # use command_buffer::gl::*;
/// fn draw(mesh: Mesh) -> impl Copy {
///     Draw::new(mesh).with(SetConstants((1u8, 2u32)))
/// }
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SetConstants<T>(pub T);

impl<T: Pod> SetConstants<T> {
    #[inline(always)]
    fn send(&self, backend: &mut Backend) -> bool {
        backend.send_constants(bytemuck::cast_slice(core::slice::from_ref(&self.0)))
    }
}

impl<T: Pod + Send + Sync> Command<Backend> for SetConstants<T> {
    const __BUILT_IN: bool = true;
    const __SEND: Option<Sender<Self, Backend>> = match align_of::<T>() {
        4.. => Some(Sender(Self::send)),
        _ => None,
    };

    #[inline]
    fn execute(&self, backend: &mut Backend) {
        const {
            assert!(
                size_of::<T>() <= 4 * CONSTANT_WORDS,
                "constants are at most 256 bytes; use a uniform block"
            )
        };
        const {
            assert!(
                size_of::<T>().is_multiple_of(4),
                "constants are made of 32-bit values"
            )
        };
        backend
            .layers
            .edit(Parts::CONSTANTS)
            .set_constants(bytemuck::bytes_of(&self.0));
    }
}
