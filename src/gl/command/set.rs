//! State commands. Each holds to the end of its chain, or for one draw when added by `with`.

use super::macros::state_command;
use crate::gl::error::{Result, ensure};
use crate::gl::limits::CONSTANT_WORDS;
use crate::gl::objects::{BufferView, Items, Objects};
use crate::gl::plan::Planner;
use crate::gl::render_state::{AttachmentState, PackedField};
use crate::gl::state_mask::{StateMask, checked_slot, checked_unit};
use crate::gl::{
    BlendState, Buffer, ColorMask, Cull, DepthState, Program, Rect, Sampler, StencilState, Texture,
    Vertex, Winding,
};
use crate::{MaterialId, MaterialPass, PassId};
use bytemuck::Pod;

/// Declares commands that store one value in one part of the state.
macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident($value:ident: $type:ty) => $part:ident, |$state:ident| $body:expr;)*) => {$(
        $(#[$doc])*
        ///
        /// It holds to the end of its chain, or for one draw when added by [`with`](crate::gl::Draw::with).
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct $name(pub $type);

        state_command!($name, |&$name($value), planner, _| {
            let $state = planner.state().edit(StateMask::$part);
            $body;
            Ok(())
        });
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
        state.render.rare.clear_attachment_blends();
    };
    /// Replaces the material's culling.
    SetCull(cull: Cull) => RENDER, |state| state.render.cull = cull;
    /// Replaces the material's winding.
    SetWinding(winding: Winding) => RENDER, |state| state.render.winding = winding;
    /// Replaces the material's colour mask, for every attachment.
    SetColorMask(mask: ColorMask) => RENDER, |state| {
        state.render.color_mask = mask;
        state.render.rare.clear_attachment_masks();
    };
    /// Replaces the material's [alpha to coverage](crate::gl::Material::alpha_to_coverage).
    SetAlphaToCoverage(on: bool) => RENDER, |state| state.render.rare.set(PackedField::ALPHA_TO_COVERAGE, on);
    /// Replaces the material's [wireframe](crate::gl::Material::wireframe).
    SetWireframe(on: bool) => RENDER, |state| state.render.rare.set(PackedField::WIREFRAME, on);
}

/// Replaces the material's depth state.
///
/// It holds to the end of its chain, or for one draw when added by [`with`](crate::gl::Draw::with).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SetDepth(pub DepthState);

state_command!(SetDepth, |&SetDepth(depth), planner, objects| {
    planner.state().edit(StateMask::RENDER).render.depth = depth;
    if planner.inspects() {
        planner.check_chosen_depth(objects, depth);
    }
    Ok(())
});

/// Replaces the [blending of one attachment](crate::gl::Material::attachment_blend).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SetAttachmentBlend(AttachmentState);

impl SetAttachmentBlend {
    /// `attachment` is the location of the fragment shader's output.
    pub const fn new(attachment: u32, blend: BlendState) -> Self {
        Self(AttachmentState::Blend(attachment, blend))
    }
}

state_command!(SetAttachmentBlend, |this, planner, objects| {
    set_attachment_state(planner, objects, this.0)
});

/// Replaces the [colour mask of one attachment](crate::gl::Material::attachment_color_mask).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SetAttachmentColorMask(AttachmentState);

impl SetAttachmentColorMask {
    /// `attachment` is the location of the fragment shader's output.
    pub const fn new(attachment: u32, mask: ColorMask) -> Self {
        Self(AttachmentState::Mask(attachment, mask))
    }
}

state_command!(SetAttachmentColorMask, |this, planner, objects| {
    set_attachment_state(planner, objects, this.0)
});

fn set_attachment_state(
    planner: &mut Planner,
    objects: &mut Objects,
    state: AttachmentState,
) -> Result {
    let limit = planner.caps().max_color_attachments;
    let rare = &mut planner.state().edit(StateMask::RENDER).render.rare;
    objects.attachment_states.add(rare, state, limit)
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
}

state_command!(UseMaterial, |this, planner, objects| {
    let name = MaterialPass {
        material: this.material,
        pass: this.pass.unwrap_or(PassId(0)),
    };
    let pass = objects.materials.get(name);
    planner.state().override_material(name, pass);
    ensure!(
        this.pass.is_some() || !pass.is_some_and(|pass| pass.continues),
        InvalidUse,
        "material {} has passes that follow its first; put it in the key, or name one with `UseMaterial::pass`",
        this.material.0
    );
    Ok(())
});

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

state_command!(BindTexture, |this, planner, _| {
    let slots = &mut planner.state().edit(checked_unit(this.unit)?).slots;
    slots.textures[this.unit as usize] = Some((this.texture, this.sampler));
    Ok(())
});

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
}

state_command!(BindUniforms, |this, planner, _| {
    let slots = &mut planner.state().edit(checked_slot(this.slot)?).slots;
    slots.uniforms[this.slot as usize] = Some(this.view);
    Ok(())
});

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

state_command!(BindVertices, |&BindVertices(items), planner, _| {
    planner.state().edit(StateMask::VERTICES).vertices = Some(items);
    Ok(())
});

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

state_command!([T: Pod + Send + Sync] SetConstants<T>, |SetConstants(value), planner, _| {
    const {
        let size = size_of::<T>();
        assert!(size <= 4 * CONSTANT_WORDS, "constants are at most 256 bytes; use a uniform block");
        assert!(size.is_multiple_of(4), "constants are made of 32-bit values");
    };
    let state = planner.state().edit(StateMask::CONSTANTS);
    state.set_constants(bytemuck::bytes_of(value));
    Ok(())
});
