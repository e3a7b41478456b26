//! Debug groups, which wgpu wants balanced in every pass.

use command_buffer::Site;
use command_buffer::backend::BatchEnd;

use super::Context;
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
                    report.errors.push(error.at(site));
                }
            }
            open.extend(range.pushes);
        }
        for site in open {
            let error = error!(Unbalanced, "the debug group is never popped");
            report.errors.push(error.at(site));
        }
    }
}

impl Context<'_> {
    pub(crate) fn push_debug_group(&mut self, label: &str) {
        self.flush(BatchEnd::Command);
        self.groups.pushes.push(self.site());
        send!(self.tools.sink, push_debug_group(label));
    }

    pub(crate) fn pop_debug_group(&mut self) {
        self.flush(BatchEnd::Command);
        match self.groups.pushes.pop() {
            Some(_) => send!(self.tools.sink, pop_debug_group()),
            None => self.groups.pops.push(self.site()),
        }
    }

    pub(super) fn close_debug_groups(self) -> DebugGroups {
        for _ in &self.groups.pushes {
            send!(self.tools.sink, pop_debug_group());
        }
        self.groups
    }
}
