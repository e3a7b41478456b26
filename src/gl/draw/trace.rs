//! Notes where each batch begins and why it ends.

use super::pending::Batch;
use crate::Site;
use crate::backend::{BatchEnd, BatchSpan};
use alloc::vec::Vec;
use core::ops::Range;

#[derive(Default)]
pub(in crate::gl) struct Trace {
    pub(super) batches: Vec<BatchSpan>,
    /// The commands of a prepared batch, until what comes next says why it ended.
    gathered: Option<Range<usize>>,
    /// The commands of earlier submits.
    before: usize,
}

impl Trace {
    pub(super) fn open_gathered(&mut self, first: Site, len: usize) {
        self.gathered = Some(first.index()..first.index() + len);
    }

    /// Notes the end of the prepared batch or of `open`, if a submit made either.
    #[cold]
    pub(super) fn end_batch(
        &mut self,
        open: Option<&Batch>,
        running: Option<&Site>,
        reason: BatchEnd,
    ) {
        let gathered = self
            .gathered
            .take()
            .map(|commands| (commands.len(), commands));
        let ended = gathered.or_else(|| {
            // The running command is the one that could not join, or else the submit's last.
            let end = running?.index() + usize::from(reason == BatchEnd::Submit);
            let first = open?.site?.index();
            Some((open?.instances as usize, first..end.max(first + 1)))
        });
        if let Some((instances, Range { start, end })) = ended {
            let commands = self.before + start..self.before + end;
            self.batches
                .push(BatchSpan::new(commands, instances, reason));
        }
    }

    /// Makes the next submit count on from this one, in which `last` was entered last.
    pub fn end_submit(&mut self, last: Site) {
        let batched = self.batches.last().map_or(0, |batch| batch.commands.end);
        self.before = batched.max(self.before + last.index() + 1);
    }
}
