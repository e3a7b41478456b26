//! Debug groups, which wgpu wants balanced in every pass.
//!
//! Pushes and pops come in, and those that balance go out to wgpu. The sites of the others are kept,
//! since a partner may lie in a range that another thread encodes.

use command_buffer::Site;
use command_buffer::backend::BatchEnd;

use super::queue::DrawQueue;
use crate::destination::send;
use crate::error::{Report, error};

/// The pops and pushes of a range of commands that have no partner within it.
#[derive(Debug, Default)]
#[must_use]
pub(crate) struct DebugGroups {
    pops: Vec<Option<Site>>,
    pushes: Vec<Option<Site>>,
}

impl DebugGroups {
    /// Reports those that have no partner in any of the ranges of one view.
    pub fn check(ranges: impl IntoIterator<Item = Self>, report: &mut Report) {
        let mut open = Vec::new();
        for range in ranges {
            for site in range.pops {
                if open.pop().is_none() {
                    let error = error!(Unbalanced, "no debug group is open");
                    report.errors.push_unlogged(error.at(site));
                }
            }
            open.extend(range.pushes);
        }
        for site in open {
            let error = error!(Unbalanced, "the debug group is never popped");
            report.errors.push_unlogged(error.at(site));
        }
    }

    pub(super) fn push(&mut self, queue: &mut DrawQueue<'_>, label: &str, site: Option<Site>) {
        queue.flush(BatchEnd::Command);
        self.pushes.push(site);
        send!(queue.sink(), push_debug_group(label));
    }

    pub(super) fn pop(&mut self, queue: &mut DrawQueue<'_>, site: Option<Site>) {
        queue.flush(BatchEnd::Command);
        match self.pushes.pop() {
            Some(_) => send!(queue.sink(), pop_debug_group()),
            None => self.pops.push(site),
        }
    }

    /// Pops the groups that are still open in the pass. They still count as having no partner.
    pub(super) fn close(&self, queue: &mut DrawQueue<'_>) {
        for _ in &self.pushes {
            send!(queue.sink(), pop_debug_group());
        }
    }
}
