//! Names for objects and for draws, which graphics debuggers show.

use super::{Current, Object};
use crate::backend::diagnostics::MAX_LABEL_BYTES;
use crate::gl::driver::object::Name;
use glow::HasContext;

/// As much of a text as every driver takes for a label or for the name of a debug group.
pub(super) fn fitting(text: &str) -> &str {
    let prefix = (0..=MAX_LABEL_BYTES.min(text.len()))
        .rev()
        .find_map(|end| text.get(..end));
    prefix.unwrap_or_default()
}

impl Current<'_> {
    /// It does nothing without `KHR_debug`. The object has been bound at least once.
    pub fn label<N: Name>(&mut self, object: &Object<N>, label: &str) {
        let Some((kind, name)) = object
            .name
            .into()
            .labelled_as()
            .filter(|_| self.can_debug())
        else {
            return;
        };
        let label = fitting(label);
        // SAFETY: the function exists, and gets the label's length. Some drivers look for the end of
        // a label whose length is 0, so an empty one is passed as null.
        unsafe {
            match (self.functions.object_label, label) {
                (Some(call), "") => call(kind, name, 0, core::ptr::null()),
                (Some(call), _) => call(kind, name, label.len() as i32, label.as_ptr()),
                (None, _) => {
                    (self.gl).object_label(kind, name, Some(label).filter(|it| !it.is_empty()))
                }
            }
        }
    }
}
