//! A backend in a browser.

use super::Backend;
use super::driver::{Browser, Driver};
use super::error::{Result, ensure};
use alloc::sync::Arc;
use web_sys::WebGl2RenderingContext;

impl Backend {
    /// Makes a backend on a WebGL2 context, with the extensions that the browser has.
    ///
    /// It is safe, since the browser checks every call. Other code that changes the context's state
    /// still has to run in [`with_foreign_gl`](Self::with_foreign_gl), or the pictures are wrong.
    /// [`with_glow`](Self::with_glow) lends the glow context, for a painter such as `egui_glow`.
    ///
    /// After the context has been lost and restored, call this again: the old backend stays
    /// [lost](Self::is_lost).
    pub fn webgl(context: &WebGl2RenderingContext) -> Result<Self> {
        ensure!(
            !context.is_context_lost(),
            ContextLost,
            "the WebGL context is lost; wait for its canvas's `webglcontextrestored` event"
        );
        #[allow(clippy::arc_with_non_send_sync)] // glow's users share it in an `Arc`.
        let gl = Arc::new(glow::Context::from_webgl2_context(context.clone()));
        // SAFETY: a WebGL context is always current and robust, and maps no memory. glow's names
        // for the backend's objects can be reached only by unsafe code.
        unsafe { Driver::in_browser(gl, Browser::new(context)) }.map(Self::on)
    }
}
