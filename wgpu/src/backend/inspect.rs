//! Validation, labels and captures.

use command_buffer::FramePage;

use super::Backend;
use crate::error::Result;
use crate::resource::remove::Resource;

impl Backend {
    /// Switches the search for mistakes that still draw, which is on in debug builds: `MeshId`s that do
    /// not follow their meshes, blended draws under opaque keys, unsorted buffers and empty meshes.
    /// Each goes to `log` once, or to the standard error stream if there is no logger, and
    /// counts in [`FrameStats::warnings`](crate::FrameStats::warnings).
    ///
    /// Handles, ranges, sizes and bindings are always checked.
    pub fn set_validation(&mut self, on: bool) {
        self.collect_from_encoders();
        self.inspection.validates = on;
    }

    /// Names a mesh, material, pipeline, bind group, buffer or bundle, in at most 255 bytes. Errors,
    /// warnings and [captures](Self::capture_frame) then use the name, and graphics debuggers show a
    /// material's as a marker before its draws.
    pub fn set_label(&mut self, resource: impl Resource, label: &str) -> Result {
        resource.set_label(&mut self.resources, label)
    }

    /// Captures the next frame, whose [`end_frame`](Self::end_frame) passes the page to `receive`. That
    /// is the present frame, unless it has had a submit.
    ///
    /// The page shows what made the most draw calls and the remedies, the errors and warnings of
    /// commands, and every draw call with its batches and their commands. The render passes are yours,
    /// so it lists each submit as a pass, with no picture and no time.
    pub fn capture_frame(
        &mut self,
        title: &str,
        receive: impl FnOnce(FramePage) + Send + Sync + 'static,
    ) {
        let requests = match self.inspection.has_begun {
            true => &mut self.inspection.requested,
            false => &mut self.inspection.running,
        };
        requests.push((title.into(), Box::new(receive)));
    }
}
