//! What a submit goes into.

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

/// Hides the encoder's own lifetime, for which a [`Context`](crate::Context) has no room.
pub trait Sink {
    fn visit(&mut self, call: &mut dyn FnMut(Either<'_, '_>));
}

impl Sink for RenderPass<'_> {
    fn visit(&mut self, call: &mut dyn FnMut(Either<'_, '_>)) {
        call(Either::Pass(self));
    }
}

impl Sink for RenderBundleEncoder<'_> {
    fn visit(&mut self, call: &mut dyn FnMut(Either<'_, '_>)) {
        call(Either::Bundle(self));
    }
}

impl dyn Sink + '_ {
    /// Makes a call that only a pass has. In a bundle it does nothing, and gives `None`.
    pub(crate) fn in_pass<R>(&mut self, call: impl FnOnce(&mut RenderPass<'_>) -> R) -> Option<R> {
        let (mut call, mut result) = (Some(call), None);
        self.visit(&mut |either| {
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
        $sink.visit(&mut |either| match either {
            $crate::destination::Either::Pass(pass) => pass.$($call)+,
            $crate::destination::Either::Bundle(bundle) => bundle.$($call)+,
        })
    };
}

pub(crate) use send;
