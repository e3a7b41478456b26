//! State that holds for one draw.
//!
//! The values that a draw was recorded with come in, and its [`DrawOverrides`] go out.

use bytemuck::Pod;
use command_buffer::MaterialPass;

use crate::context::DrawOverrides;
use crate::rect::Rect;
use crate::resource::bind_group::Binding;

/// What [`Draw::with`](crate::Draw::with) and [`DrawInstance::with`](crate::DrawInstance::with)
/// take. It is no command of its own, so it can never reach the draw that is sorted next.
pub trait DrawState: Override {}

impl<T: Override> DrawState for T {}

/// Seals [`DrawState`]. Other crates see this method through that bound, but cannot call it, since
/// they can neither make nor borrow a [`DrawOverrides`].
///
/// ```compile_fail,E0277
/// fn add(state: impl command_buffer_wgpu::DrawState) {
///     state.add_to(&mut Default::default());
/// }
/// ```
pub trait Override: Copy + Send + Sync + 'static {
    fn add_to<'s>(&'s self, own: &mut DrawOverrides<'s>);
}

/// Calls `draw` with the overrides of `state`, if its type can hold any.
#[inline]
pub(super) fn with_overrides<S: Override>(
    state: &S,
    draw: impl FnOnce(Option<&DrawOverrides<'_>>),
) {
    if size_of::<S>() == 0 {
        return draw(None);
    }
    let mut own = DrawOverrides::none();
    state.add_to(&mut own);
    draw(Some(&own));
}

impl Override for () {
    fn add_to(&self, _own: &mut DrawOverrides<'_>) {}
}

impl<A: Override, B: Override> Override for (A, B) {
    #[inline]
    fn add_to<'s>(&'s self, own: &mut DrawOverrides<'s>) {
        self.0.add_to(own);
        self.1.add_to(own);
    }
}

/// Fills a bind group's slot, over the material's and the view's. Passes whose pipelines do not
/// [list](crate::PipelineDesc::bind_groups) the slot leave it alone.
#[derive(Clone, Copy, Debug)]
pub struct SetBindGroup {
    slot: u32,
    binding: Binding,
}

impl SetBindGroup {
    /// `binding` is a handle, or one [`at`](crate::BindGroupHandle::at) its dynamic offsets.
    #[inline]
    pub fn new(slot: u32, binding: impl Into<Binding>) -> Self {
        let binding = binding.into();
        Self { slot, binding }
    }
}

impl Override for SetBindGroup {
    #[inline]
    fn add_to(&self, own: &mut DrawOverrides<'_>) {
        own.bindings.set(self.slot, self.binding);
    }
}

/// The whole of the shader's `var<immediate>`. Passes of the material that read none ignore it.
#[derive(Clone, Copy, Debug)]
pub struct SetImmediates<T>(pub T);

impl<T: Pod + Send + Sync> Override for SetImmediates<T> {
    #[inline]
    fn add_to<'s>(&'s self, own: &mut DrawOverrides<'s>) {
        own.immediates = Some(bytemuck::bytes_of(&self.0));
    }
}

/// Narrows the [view's scissor](crate::ViewCommands::scissor). It may reach outside that, or be empty.
#[derive(Clone, Copy, Debug)]
pub struct SetScissor(pub Rect);

impl Override for SetScissor {
    #[inline]
    fn add_to(&self, own: &mut DrawOverrides<'_>) {
        own.scissor = Some(self.0);
    }
}

/// Names the material, for a key that holds none, as in a [`SequenceBuffer`](crate::SequenceBuffer).
#[derive(Clone, Copy, Debug)]
pub struct UseMaterial(MaterialPass);

impl UseMaterial {
    /// Takes a [`MaterialId`](command_buffer::MaterialId), or a [`MaterialPass`] to start with.
    #[inline]
    pub fn new(material: impl Into<MaterialPass>) -> Self {
        Self(material.into())
    }
}

impl Override for UseMaterial {
    #[inline]
    fn add_to(&self, own: &mut DrawOverrides<'_>) {
        own.material = Some(self.0);
    }
}
