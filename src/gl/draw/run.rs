//! The run that draws are joining, and what they must have in common to do so.

use crate::Site;
use crate::backend::MeshGroup;
use crate::gl::driver::{Driver, Serial, Sharing};
use crate::gl::geometry::NO_GROUP;
use crate::gl::layout::Layout;

/// A buffer, an offset and a stride, and the layout unless it is the block's.
pub(super) type FeedMark = (Serial, u32, u32, Option<&'static Layout>);

/// Draws with equal signatures can be in one run.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Signature {
    pub group: MeshGroup,
    pub indices: Option<Serial>,
    /// For vertices, then for instances.
    pub feeds: [Option<FeedMark>; 2],
    pub sharing: Sharing,
}

/// The draws that can join the run if their mesh is in a group, with no other check.
#[derive(Clone, Copy)]
pub(super) struct Shortcut {
    /// For a `Draw` with no instance data.
    pub plain: MeshGroup,
    /// For a draw of the same instance buffer as the one that was just checked.
    pub gathered: MeshGroup,
    /// For automatic instances of one layout.
    pub batched: Option<(MeshGroup, &'static Layout)>,
}

impl Shortcut {
    #[inline]
    pub fn batched(&self, layout: &Layout) -> MeshGroup {
        let same = self.batched.filter(|(_, its)| its.is(layout));
        same.map_or(NO_GROUP, |(group, _)| group)
    }
}

impl Default for Shortcut {
    fn default() -> Self {
        Self {
            plain: NO_GROUP,
            gathered: NO_GROUP,
            batched: None,
        }
    }
}

/// It outlasts the run itself: after a change of state, the next run usually reads the same buffers.
#[derive(Default)]
pub(super) struct OpenRun {
    /// What the vertex array was last aimed at.
    pub aim: Option<Signature>,
    pub shortcut: Shortcut,
    /// The run's first command, with validation on. It is blamed for GL's errors.
    pub site: Option<Site>,
}

impl OpenRun {
    /// The run must have been ended.
    pub fn forget(&mut self) {
        (self.aim, self.shortcut) = (None, Shortcut::default());
    }

    /// Queues the run's draws, if it has any.
    #[inline]
    pub fn end(&self, driver: &mut Driver, validation: bool) {
        if driver.queue.open_run().is_empty() {
            return;
        }
        driver.end_run();
        if validation {
            driver.queue.push_check(self.site);
        }
    }
}
