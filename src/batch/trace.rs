//! Notes which commands each batch holds, and why it ended.

use alloc::vec::Vec;
use core::ops::Range;

use super::capture::Capture;
use crate::backend::{BatchEnd, BatchSpan};

/// Commands are numbered through all submits. One that is submitted from inside another command
/// takes the number of that command.
#[derive(Debug, Default)]
pub(crate) struct Trace {
    spans: Vec<BatchSpan>,
    /// The command that is running. Outside a submit there is none, and batches are not traced.
    command: Option<usize>,
    /// The commands of the open batch.
    open: Option<Range<usize>>,
    /// The number of the present submit's first command.
    first: usize,
    /// The number after the last command that has run.
    end: usize,
    /// How many submits have begun and not ended.
    depth: u32,
    /// Whether the running command draws many objects by itself, as a world's does.
    has_many_objects: bool,
    pub(super) capture: Option<Capture>,
    /// Whether the trace is there only to hold the capture.
    pub(super) is_for_capture: bool,
}

impl Trace {
    pub(crate) fn begin_submit(&mut self) {
        self.depth += 1;
    }

    /// The command with this index in its submit is about to run.
    pub(crate) fn enter(&mut self, index: usize) {
        if self.depth <= 1 {
            self.command = Some(self.first + index);
            self.end = self.first + index + 1;
            self.has_many_objects = false;
        }
    }

    /// All objects up to the next command belong to the running one.
    pub(crate) fn expect_many_objects(&mut self) {
        self.has_many_objects = true;
    }

    pub(crate) fn end_submit(&mut self) {
        self.depth = self.depth.saturating_sub(1);
        if self.depth == 0 {
            (self.command, self.first) = (None, self.end);
        }
    }

    /// The running command and the next ones, `count` in all, begin or join the open batch.
    #[cold]
    pub(super) fn add(&mut self, count: u32) {
        self.capture.iter_mut().for_each(Capture::join);
        if let Some(command) = self.command {
            let is_one = self.depth > 1 || self.has_many_objects;
            self.end = command + if is_one { 1 } else { count as usize };
            self.open.get_or_insert(command..command).end = self.end;
        }
    }

    #[cold]
    pub(super) fn end_batch(&mut self, instances: u32, reason: Option<BatchEnd>) {
        let ended = self.open.take().zip(reason);
        let span = |(commands, reason)| BatchSpan::new(commands, instances as usize, reason);
        self.spans.extend(ended.map(span));
    }

    /// The open batch has `instances`, and enters the list of draws if it `is_drawn`.
    #[cold]
    pub(super) fn close(&mut self, is_drawn: bool, instances: u32, reason: Option<BatchEnd>) {
        match &mut self.capture {
            Some(capture) if is_drawn => capture.list(instances.into(), reason),
            Some(capture) => capture.drop_open(),
            None => {}
        }
    }

    /// The running command's draw enters the list by itself.
    #[cold]
    pub(super) fn push(&mut self, instances: u32) {
        self.capture.iter_mut().for_each(Capture::join);
        self.close(true, instances, None);
    }

    pub(crate) fn into_spans(self) -> Vec<BatchSpan> {
        self.spans
    }
}
