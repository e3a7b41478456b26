//! What to ask of a window.

use crate::gl::{Api, Encoding};
use alloc::string::String;
use winit::dpi::LogicalSize;
use winit::window::WindowAttributes;

/// A window to open. Its target has 24 bits of depth and 8 of stencil.
///
/// It starts as 960 by 540 points, with sRGB, one sample and vsync. It gets the highest version of
/// desktop OpenGL from 3.3 on, or else of OpenGL ES 3. For any other property of the window, convert
/// it from winit's [`WindowAttributes`].
#[derive(Clone, Debug)]
#[must_use]
pub struct WindowDesc {
    pub(super) attributes: WindowAttributes,
    pub(super) api: Option<Api>,
    pub(super) encoding: Encoding,
    pub(super) samples: u32,
    pub(super) vsync: bool,
    pub(super) trusted: bool,
}

impl WindowDesc {
    /// A window with this title.
    pub fn new(title: impl Into<String>) -> Self {
        Self::from(WindowAttributes::default().with_title(title)).size(960, 540)
    }

    /// Sets the size in points, which the display's scale turns into pixels.
    pub fn size(mut self, width: u32, height: u32) -> Self {
        self.attributes.inner_size = Some(LogicalSize::new(width, height).into());
        self
    }

    /// Asks for a context of this version or a later one, and for no other flavour of GL. Some
    /// drivers give exactly this version.
    pub fn api(mut self, api: Api) -> Self {
        self.api = Some(api);
        self
    }

    /// Sets how the window stores what shaders write.
    pub fn encoding(self, encoding: Encoding) -> Self {
        Self { encoding, ..self }
    }

    /// Asks for this many samples in each pixel. The window gets the nearest that the driver has,
    /// which [`Backend::target_desc`](crate::gl::Backend::target_desc) tells.
    pub fn samples(self, samples: u32) -> Self {
        Self { samples, ..self }
    }

    /// Sets whether presenting waits for the display. A driver may overrule it.
    pub fn vsync(self, vsync: bool) -> Self {
        Self { vsync, ..self }
    }

    /// Takes a software driver without robust buffer access if there is no other, as
    /// `COMMAND_BUFFER_TRUST_SHADERS=1` does.
    ///
    /// # Safety
    ///
    /// Every shader that the window's backends run keeps its array indices and `texelFetch`
    /// coordinates in range.
    pub unsafe fn trust_shaders(mut self) -> Self {
        self.trusted = true;
        self
    }
}

impl From<WindowAttributes> for WindowDesc {
    fn from(attributes: WindowAttributes) -> Self {
        Self {
            attributes,
            api: None,
            encoding: Encoding::Srgb,
            samples: 1,
            vsync: true,
            trusted: crate::gl::trust::is_promised(),
        }
    }
}
