//! What a submit goes into.
//!
//! A render pass or a bundle encoder comes in, and is lent out again for one call at a time.

use wgpu::{RenderBundleEncoder, RenderPass};

/// What a submit can go into: a [`RenderPass`] or a [`RenderBundleEncoder`].
pub trait Destination: Sink {}

impl Destination for RenderPass<'_> {}
impl Destination for RenderBundleEncoder<'_> {}

/// One of the two, borrowed. [`wgpu::util::RenderEncoder`] lacks debug groups and multi-draw.
#[derive(Debug)]
pub enum Either<'a, 'encoder> {
    Pass(&'a mut RenderPass<'encoder>),
    Bundle(&'a mut RenderBundleEncoder<'encoder>),
}

/// An argument that only this module can make.
#[derive(Debug)]
pub struct Token(());

/// Hides the encoder's own lifetime, for which a [`Context`](crate::Context) has no room.
///
/// It also seals [`Destination`]. Other crates see this method through that bound, but cannot call
/// it, since they cannot get a [`Token`].
///
/// ```compile_fail,E0061
/// fn visit(destination: &mut impl command_buffer_wgpu::Destination) {
///     destination.visit(&mut |_| ());
/// }
/// ```
/// ```compile_fail,E0277
/// fn visit(destination: &mut impl command_buffer_wgpu::Destination) {
///     destination.visit(Default::default(), &mut |_| ());
/// }
/// ```
pub trait Sink {
    fn visit(&mut self, _: Token, call: &mut dyn FnMut(Either<'_, '_>));
}

impl Sink for RenderPass<'_> {
    fn visit(&mut self, _: Token, call: &mut dyn FnMut(Either<'_, '_>)) {
        call(Either::Pass(self));
    }
}

impl Sink for RenderBundleEncoder<'_> {
    fn visit(&mut self, _: Token, call: &mut dyn FnMut(Either<'_, '_>)) {
        call(Either::Bundle(self));
    }
}

impl dyn Sink + '_ {
    /// Lends the pass or the bundle encoder to `call`.
    #[inline]
    pub(crate) fn with_encoder(&mut self, call: &mut dyn FnMut(Either<'_, '_>)) {
        self.visit(Token(()), call);
    }

    pub(crate) fn is_bundle(&mut self) -> bool {
        self.in_pass(|_| ()).is_none()
    }

    /// Makes a call that only a pass has. In a bundle it does nothing, and gives `None`.
    pub(crate) fn in_pass<R>(&mut self, call: impl FnOnce(&mut RenderPass<'_>) -> R) -> Option<R> {
        let (mut call, mut result) = (Some(call), None);
        self.with_encoder(&mut |either| {
            if let Either::Pass(pass) = either {
                result = call.take().map(|call| call(pass));
            }
        });
        result
    }
}

/// Makes a call that passes and bundles both have.
macro_rules! send {
    ($sink:expr, $($call:tt)+) => {
        $sink.with_encoder(&mut |either| match either {
            $crate::destination::Either::Pass(pass) => pass.$($call)+,
            $crate::destination::Either::Bundle(bundle) => bundle.$($call)+,
        })
    };
}

pub(crate) use send;
