//! A record of what one frame really did, which becomes a [`FramePage`](crate::FramePage).
//!
//! [`Batches`](super::Batches) notes each draw that enters its list. The backend notes commands,
//! passes and calls.

use alloc::{string::String, vec::Vec};
use core::ops::Range;
use core::time::Duration;

use crate::backend::{BatchEnd, CallCause, Handle};
use crate::record::Site;

/// One draw of the list: a batch, or a command that nothing can join.
#[derive(Debug)]
pub(crate) struct CapturedBatch {
    pub(crate) commands: Range<usize>,
    pub(crate) mesh: Option<Handle>,
    pub(crate) instances: u64,
    /// None if it could not have been longer.
    pub(crate) end: Option<BatchEnd>,
}

/// One draw call, or several where each instance of a batch has its own.
#[derive(Debug)]
pub(crate) struct CapturedCall {
    pub(crate) pass: Option<usize>,
    pub(crate) batches: Range<usize>,
    pub(crate) calls: u64,
    pub(crate) cause: CallCause,
    pub(crate) material: String,
}

/// A small picture of a target: rows of RGB bytes, from the top.
#[derive(Debug, Default)]
pub struct Thumbnail {
    /// Its width and height.
    pub size: [u32; 2],
    /// Its pixels.
    pub pixels: Vec<[u8; 3]>,
}

/// One pass of a frame.
#[derive(Debug, Default)]
pub struct CapturedPass {
    /// The name of its target.
    pub name: String,
    /// The size and the formats of its target.
    pub description: String,
    /// The target as the pass left it.
    pub thumbnail: Option<Thumbnail>,
    /// How long the GPU took.
    pub gpu_time: Option<Duration>,
}

/// What a [`Capture::note`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoteKind {
    /// Data went to the GPU.
    Upload,
    /// A command or the driver failed.
    Error,
    /// Validation found a mistake.
    Warning,
}

#[derive(Debug)]
pub(crate) struct Note {
    pub(crate) kind: NoteKind,
    pub(crate) command: Option<usize>,
    pub(crate) pass: Option<usize>,
    pub(crate) text: String,
}

/// A submit that is under way.
#[derive(Clone, Copy, Debug)]
struct RunningSubmit {
    number: usize,
    command: Option<usize>,
}

/// All lists are in the order of execution, and refer to each other by position.
#[derive(Debug, Default)]
pub struct Capture {
    /// Each with the number of its submit.
    pub(crate) commands: Vec<(Site, usize)>,
    pub(crate) batches: Vec<CapturedBatch>,
    pub(crate) calls: Vec<CapturedCall>,
    pub(crate) passes: Vec<CapturedPass>,
    pub(crate) notes: Vec<Note>,
    pub(crate) submits: usize,
    running: Vec<RunningSubmit>,
    /// The commands of the open batch.
    open: Option<Range<usize>>,
    mesh: Option<Handle>,
    material: String,
    /// How many of the batches belong to a call.
    issued: usize,
}

impl Capture {
    /// A submit begins, perhaps inside a command of another.
    pub fn begin_submit(&mut self) {
        let (number, command) = (self.submits, None);
        self.running.push(RunningSubmit { number, command });
        self.submits += 1;
    }

    /// The innermost submit ends.
    pub fn end_submit(&mut self) {
        self.running.pop();
    }

    /// A command is about to run. It is listed once, however many passes its material has.
    pub fn enter(&mut self, site: Site) {
        let Some(submit) = self.running.last_mut() else {
            return;
        };
        if submit.command.map(|last| self.commands[last].0.index()) != Some(site.index()) {
            submit.command = Some(self.commands.len());
            self.commands.push((site, submit.number));
        }
    }

    /// Lists a command that has joined the open batch without being run.
    pub fn join_as(&mut self, site: Site) {
        self.enter(site);
        if self.open.is_some() {
            self.join();
        }
    }

    /// A pass begins, and ends the last.
    pub fn begin_pass(&mut self, name: String, description: String) {
        self.passes.push(CapturedPass {
            name,
            description,
            ..CapturedPass::default()
        });
    }

    /// The passes so far, to give them their pictures and times.
    pub fn passes_mut(&mut self) -> &mut [CapturedPass] {
        &mut self.passes
    }

    /// Names the material of the calls that follow.
    pub fn set_material(&mut self, name: String) {
        self.material = name;
    }

    /// Names the mesh of the next draw.
    pub fn set_mesh(&mut self, mesh: Option<Handle>) {
        self.mesh = mesh;
    }

    /// Notes something that the running command has caused.
    pub fn note(&mut self, kind: NoteKind, text: String) {
        let (command, pass) = (self.running_command(), self.passes.len().checked_sub(1));
        self.notes.push(Note {
            kind,
            command,
            pass,
            text,
        });
    }

    /// The next `draws` of the list go out in so many `calls`. The first has `cause`, and any others
    /// `unshared`.
    pub fn issue(&mut self, draws: usize, calls: u64, cause: CallCause, unshared: CallCause) {
        let all = self.issued..(self.issued + draws).min(self.batches.len());
        self.issued = all.end;
        if calls == 1 || all.len() == 1 {
            return self.push_call(all, calls, cause);
        }
        for batch in all.clone() {
            let is_split = calls > draws as u64;
            let calls = if is_split {
                self.batches[batch].instances
            } else {
                1
            };
            let cause = if batch == all.start { cause } else { unshared };
            self.push_call(batch..batch + 1, calls, cause);
        }
    }

    /// The running command makes calls whose draws the GPU reads from a buffer.
    pub fn issue_indirect(&mut self, draws: u64, calls: u64, cause: CallCause) {
        self.join();
        self.list(draws, None);
        self.issue(1, calls, cause, cause);
    }

    /// Adds the part of the frame that another encoder has captured.
    pub fn append(&mut self, mut later: Self) {
        let shift = |range: &mut Range<usize>, by: usize| *range = range.start + by..range.end + by;
        let (commands, batches, passes) =
            (self.commands.len(), self.batches.len(), self.passes.len());
        (later.commands.iter_mut()).for_each(|(_, submit)| *submit += self.submits);
        (later.batches.iter_mut()).for_each(|batch| shift(&mut batch.commands, commands));
        for call in &mut later.calls {
            shift(&mut call.batches, batches);
            call.pass = call.pass.map(|pass| pass + passes);
        }
        for note in &mut later.notes {
            note.command = note.command.map(|command| command + commands);
            note.pass = note.pass.map(|pass| pass + passes);
        }
        self.submits += later.submits;
        self.commands.append(&mut later.commands);
        self.batches.append(&mut later.batches);
        self.calls.append(&mut later.calls);
        self.passes.append(&mut later.passes);
        self.notes.append(&mut later.notes);
    }

    fn push_call(&mut self, batches: Range<usize>, calls: u64, cause: CallCause) {
        self.calls.push(CapturedCall {
            pass: self.passes.len().checked_sub(1),
            batches,
            calls,
            cause,
            material: self.material.clone(),
        });
    }

    fn running_command(&self) -> Option<usize> {
        self.running.last()?.command
    }

    /// The running command begins or joins the open batch.
    pub(super) fn join(&mut self) {
        let (end, running) = (self.commands.len(), self.running_command());
        let own = running.map_or(end..end, |command| command..command + 1);
        let open = self.open.get_or_insert(own.clone());
        *open = open.start.min(own.start)..open.end.max(own.end);
    }

    /// The open batch enters the list of draws.
    pub(super) fn list(&mut self, instances: u64, end: Option<BatchEnd>) {
        let last = self.commands.len();
        self.batches.push(CapturedBatch {
            commands: self.open.take().unwrap_or(last..last),
            mesh: self.mesh.take(),
            instances,
            end,
        });
    }

    /// The running command lengthens the last draw of the list.
    pub(super) fn extend_last(&mut self, instances: u32) {
        let end = self.running_command().map_or(0, |command| command + 1);
        if let Some(last) = self.batches.last_mut() {
            last.instances += u64::from(instances);
            last.commands.end = last.commands.end.max(end);
        }
    }

    /// The open batch ends with no draw.
    pub(super) fn drop_open(&mut self) {
        self.open = None;
    }

    /// The draws that have no call yet will never get one.
    pub(super) fn discard(&mut self) {
        self.drop_open();
        self.batches.truncate(self.issued);
    }
}
