//! The draws that GL has not seen yet.

use super::run::OpenRun;
use crate::Site;
use crate::gl::driver::{Driver, Uploads};
use crate::gl::error::Result;
use crate::gl::geometry::Items;
use crate::gl::layout::Layout;
use crate::gl::parts::Parts;
use crate::gl::{Mesh, Program};

/// The draws that GL has not seen yet, apart from the driver's queue.
pub(in crate::gl) struct Pending {
    pub(super) batch: Option<Batch>,
    /// The program and the bound vertices of that batch, and of the next draw.
    pub(super) program: Option<Program>,
    pub(super) vertices: Option<Items>,
    pub(super) instances: Uploads,
    pub(super) run: OpenRun,
    /// Set outside a submit, and in a command that runs the user's code. That code may call GL, so
    /// only the open batch is left pending.
    pub eager: bool,
    /// The parts of the state that a command has just sent past the layers.
    pub(super) sent: Parts,
    /// Whether the last loop over such commands ended with many that could share no call.
    pub(super) stood_alone: bool,
    pub(super) commands: Uploads,
}

impl Default for Pending {
    fn default() -> Self {
        Self {
            batch: None,
            program: None,
            vertices: None,
            instances: Uploads::default(),
            run: OpenRun::default(),
            eager: true,
            sent: Parts::NONE,
            stood_alone: false,
            commands: Uploads::default(),
        }
    }
}

impl Pending {
    /// Memory for data on its way to another buffer. No draw may be pending.
    pub fn staging(&mut self) -> &mut Uploads {
        &mut self.commands
    }

    pub fn end_frame(&mut self, driver: &mut Driver) -> Result {
        self.stood_alone = false;
        self.instances.end_frame(driver)?;
        self.commands.end_frame(driver)
    }
}

/// Its instances are the last that were written. Its mesh is checked when it ends.
#[derive(Clone, Copy)]
pub(super) struct Batch {
    pub(super) mesh: Mesh,
    pub(super) layout: &'static Layout,
    pub instances: u32,
    /// The first command, which is blamed if the draw fails.
    pub site: Option<Site>,
}

impl Batch {
    /// The number of its first instance in their chunk.
    #[inline]
    pub fn base_instance(&self, uploads: &Uploads) -> u32 {
        uploads
            .cursor()
            .checked_div(self.layout.size)
            .map_or(0, |end| end - self.instances)
    }
}
