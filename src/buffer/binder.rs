//! The trait that connects a buffer to a backend.

use core::fmt;
use core::marker::PhantomData;

use crate::key::MaterialPass;
use crate::record::{ContextFamily, Site};

/// Applies materials to a backend's context, and names that context's type.
///
/// The methods take `&self`, so that ranges of one frame can be submitted at the same time. State
/// that changes during a submit belongs in the context.
///
/// ```
/// use command_buffer::{Binder, MaterialPass, Passes};
///
/// /// A context may borrow this frame's data, though the buffer outlives the frame.
/// struct Painter<'a> {
///     palette: &'a [[f32; 3]],
///     colour: [f32; 3],
/// }
///
/// struct Palette;
///
/// impl Binder for Palette {
///     type Context<'a> = Painter<'a>;
///
///     fn bind(&self, painter: &mut Painter<'_>, wanted: MaterialPass) -> Passes {
///         painter.colour = painter.palette[wanted.material.0 as usize];
///         Passes::Done
///     }
/// }
/// ```
pub trait Binder {
    /// What commands run in. A command must implement [`Command`](crate::Command) for every `'a`.
    type Context<'a>;

    /// Whether a command may [run its followers](crate::Command::FOLLOW) itself, with no
    /// [`enter`](Self::enter) for them.
    const ALLOWS_FOLLOWERS: bool = false;

    /// Applies one pass of a material. It is called only when the material or the pass differs
    /// from the one bound last in this submit.
    fn bind(&self, context: &mut Self::Context<'_>, material: MaterialPass) -> Passes;

    /// A command with no material follows one that had one. Since that command may change
    /// anything, the next material is bound anew.
    #[inline]
    fn unbind(&self, _context: &mut Self::Context<'_>) {}

    /// A submit starts, with no material bound. The previous one may have ended in a panic.
    #[inline]
    fn begin(&self, _context: &mut Self::Context<'_>) {}

    /// A command or a chain is about to run, with its material bound. Keep `site` to say in an
    /// error which command was at fault.
    #[inline]
    fn enter(&self, _context: &mut Self::Context<'_>, _site: Site) {}

    /// What a submit calls. A binder of this crate can then tell that no other is wrapped around it.
    #[doc(hidden)]
    #[inline(always)]
    fn __enter(&self, context: &mut Self::Context<'_>, site: Site) {
        self.enter(context, site);
    }

    /// A submit ends, with or without a [`SubmitError`](crate::SubmitError).
    #[inline]
    fn end(&self, _context: &mut Self::Context<'_>) {}

    /// A panic is leaving a submit, which therefore has no [`end`](Self::end). A command may submit
    /// another buffer, so a binder needs this to tell such a submit from one after a caught panic.
    /// It must not panic itself.
    #[inline]
    fn abandon(&self, _context: &mut Self::Context<'_>) {}
}

impl<B: Binder> ContextFamily for B {
    type Context<'a> = <B as Binder>::Context<'a>;
}

/// Whether a material has a pass after the one just bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passes {
    /// This is the last pass.
    Done,
    /// Run the command or chain, bind the next pass, and run it again.
    More,
}

/// The binder that binds nothing, for commands that run in a `Context`.
pub struct NoBinder<Context>(PhantomData<fn(&mut Context)>);

impl<Context> Binder for NoBinder<Context> {
    type Context<'a> = Context;

    fn bind(&self, _context: &mut Context, _material: MaterialPass) -> Passes {
        Passes::Done
    }
}

impl<Context> Default for NoBinder<Context> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<Context> Clone for NoBinder<Context> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Context> Copy for NoBinder<Context> {}

impl<Context> fmt::Debug for NoBinder<Context> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("NoBinder")
    }
}
