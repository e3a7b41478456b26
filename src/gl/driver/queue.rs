//! GL calls that wait for their data.
//!
//! Draws and the state between them are checked at once, and then queued. So the instances of many
//! batches can go up in one piece before any is drawn, and draws can wait for their multi-draw call.
//! The cache is kept as if the queue had been issued.

use super::draw::{Lists, QueuedRun};
use super::draw_args::{DrawArgs, RunKind, Sharing};
use super::functions::Functions;
use super::object::Link;
use super::{ConstantType, Disturbs, Driver, Span, Uploads, cache::set, uniform};
use crate::Site;
use crate::gl::error::Error;
use crate::gl::layout::LOCATIONS;
use crate::prefetch::Cache;
use alloc::{rc::Rc, vec::Vec};
use core::mem::MaybeUninit;
use glow::HasContext;

const LONG_STEPS: usize = 256;
/// Indirect commands are copied for their upload, which is quickest from the first cache.
const LONG_INDIRECT_DRAWS: usize = 512;
/// Draws that get a call each are quicker in fewer bursts. So many stay in the second cache.
const LONG_DRAWS: usize = 8192;

type Captures = MaybeUninit<[u64; 3]>;

/// A closure of a few numbers, stored in place.
struct Call {
    run: unsafe fn(&Captures, &glow::Context, &Functions),
    captures: Captures,
}

impl Call {
    #[inline(always)]
    fn new<F: Fn(&glow::Context, &Functions) + Copy + 'static>(call: F) -> Self {
        const {
            assert!(
                size_of::<F>() <= size_of::<Captures>()
                    && align_of::<F>() <= align_of::<Captures>()
            )
        };
        let mut captures = Captures::uninit();
        // SAFETY: an `F` fits, and is aligned.
        unsafe { captures.as_mut_ptr().cast::<F>().write(call) };
        Self {
            // SAFETY: it is called only with these captures, which hold an `F`.
            run: |captures, gl, functions| unsafe {
                (*captures.as_ptr().cast::<F>())(gl, functions)
            },
            captures,
        }
    }
}

enum Step {
    Call(Call),
    /// Its value is the next of [`Queue::words`].
    Uniform(glow::UniformLocation, ConstantType),
    /// Its draws are the next of [`Queue::draws`].
    Draws(QueuedRun),
    /// Asks for GL errors, and blames the next of [`Queue::sites`].
    Check,
}

#[derive(Default)]
pub struct Queue {
    /// Whether state calls are queued, not made.
    gathering: bool,
    steps: Vec<Step>,
    words: Vec<u32>,
    sites: Vec<Option<Site>>,
    draws: Vec<DrawArgs>,
    /// How many of `draws` belong to a step. The others are the open run.
    assigned: usize,
    /// What the open run is.
    pub(super) runs: Option<(RunKind, Sharing)>,
    /// Whether a step would read `draws` from a buffer.
    indirect: bool,
    lists: Lists,
}

impl Queue {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty() && self.draws.is_empty()
    }

    /// Whether it had better be issued now, so that it stays in the cache.
    #[inline]
    pub fn is_long(&self) -> bool {
        let most = match self.indirect {
            true => LONG_INDIRECT_DRAWS,
            false => LONG_DRAWS,
        };
        self.steps.len() >= LONG_STEPS || self.draws.len() >= most
    }

    /// How many instances its draws have in all.
    pub fn instances(&self) -> u64 {
        self.draws
            .iter()
            .map(|draw| u64::from(draw.instances))
            .sum()
    }

    /// Adds a draw to the open run.
    #[inline(always)]
    pub fn push(&mut self, draw: DrawArgs) {
        self.draws.push(draw);
    }

    /// Adds `draw(0)`, `draw(1)` and so on to the open run, until one is None or there are `most`.
    /// Returns how many it added. Meanwhile it fetches the memory of `commands` that they go up through.
    #[inline(always)]
    pub fn push_while(
        &mut self,
        most: usize,
        commands: &Uploads,
        mut draw: impl FnMut(usize) -> Option<DrawArgs>,
    ) -> usize {
        self.draws.reserve(most);
        let upload = commands
            .next_address()
            .cast::<DrawArgs>()
            .wrapping_add(self.draws.len());
        let (room, mut count) = (&mut self.draws.spare_capacity_mut()[..most], 0);
        while count < most
            && let Some(draw) = draw(count)
        {
            room[count].write(draw);
            Cache::L1.prefetch(upload.wrapping_add(count).cast());
            count += 1;
        }
        // SAFETY: as many have just been written behind the others.
        unsafe { self.draws.set_len(self.draws.len() + count) };
        count
    }

    /// All its draws, for a loop to append some to the open run.
    #[inline(always)]
    pub fn draws(&mut self) -> &mut Vec<DrawArgs> {
        &mut self.draws
    }

    #[inline]
    pub fn open_run(&mut self) -> &mut [DrawArgs] {
        &mut self.draws[self.assigned..]
    }

    /// What [`Driver::issue`] wants in a buffer, if anything.
    pub fn indirect_commands(&self) -> Option<&[u8]> {
        self.indirect.then(|| bytemuck::cast_slice(&self.draws))
    }

    pub fn push_check(&mut self, site: Option<Site>) {
        self.steps.push(Step::Check);
        self.sites.push(site);
    }

    #[inline(always)]
    pub(super) fn push_run(&mut self, run: QueuedRun) {
        self.indirect |= run.is_indirect();
        self.assigned = self.draws.len();
        self.steps.push(Step::Draws(run));
    }

    /// Drops everything. Unless it was issued, the cache is no longer true.
    pub fn clear(&mut self) {
        self.steps.clear();
        self.words.clear();
        self.sites.clear();
        self.draws.clear();
        (self.assigned, self.indirect) = (0, false);
    }
}

/// Gives the context up if a logger panics in the middle of a queue, since no cache is true then.
struct Halfway(Option<Rc<Link>>);

impl Drop for Halfway {
    fn drop(&mut self) {
        if let Some(link) = &self.0 {
            link.lost.set(true);
        }
    }
}

impl Driver {
    /// While this is on, state calls are queued. While it is off they are made at once, so the queue
    /// must be empty, unless they touch only the copy bindings, which no queued call does.
    #[inline(always)]
    pub fn set_gathering(&mut self, on: bool) {
        self.queue.gathering = on;
    }

    #[inline(always)]
    pub(super) fn send(&mut self, call: impl Fn(&glow::Context, &Functions) + Copy + 'static) {
        self.stats.state_calls += 1;
        if self.queue.gathering {
            self.end_run();
            self.queue.steps.push(Step::Call(Call::new(call)));
        } else {
            call(&self.gl, &self.functions);
        }
    }

    /// Sets a uniform of the program in use to one value.
    #[inline(always)]
    pub fn set_uniform(
        &mut self,
        location: &glow::UniformLocation,
        kind: ConstantType,
        words: &[u32],
    ) {
        assert!(words.len() == kind.words(), "a uniform takes one value");
        self.stats.state_calls += 1;
        if self.queue.gathering {
            self.end_run();
            self.queue.words.extend_from_slice(words);
            self.queue
                .steps
                .push(Step::Uniform(Clone::clone(location), kind));
        } else {
            // SAFETY: the context is current.
            unsafe { uniform::set(&self.gl, location, kind, words) }
        }
    }

    /// Adds a draw to the open run. While no call is being queued or waits, it is made at once.
    #[inline(always)]
    pub fn send_draw(&mut self, draw: DrawArgs) {
        match self.queue.runs {
            Some((kind, Sharing::All | Sharing::Instances))
                if !self.queue.gathering && self.queue.is_empty() =>
            // SAFETY: `begin_runs` was promised that the draw is in range under the state that was
            // queued, and that has been issued.
            unsafe { self.draw_one(&kind, &draw) },
            _ => {
                // No state call may now overtake it.
                self.queue.gathering = true;
                self.queue.push(draw);
            }
        }
    }

    /// Drops the queued calls, and all that the cache believes because of them.
    pub fn drop_queue(&mut self) {
        self.queue.clear();
        self.forget(Disturbs::ALL);
        self.changed_inputs = (1 << LOCATIONS) - 1;
    }

    /// Makes the queued calls, and passes on the GL errors that checks find. No run may be open.
    ///
    /// `commands` holds the [indirect commands](Queue::indirect_commands). Without it, each draw
    /// gets a call of its own.
    pub fn issue(
        &mut self,
        commands: Option<Span<'_>>,
        mut report: impl FnMut(Error, Option<Site>),
    ) {
        if let Some(Span { buffer, .. }) = commands {
            set!(
                self,
                self.cache.buffers.indirect,
                Some(buffer.object.serial),
                bind_buffer(glow::DRAW_INDIRECT_BUFFER, Some(buffer.object.name))
            );
        }
        let mut halfway = Halfway(Some(self.link.clone()));
        let mut queue = core::mem::take(&mut self.queue);
        self.queue.runs = queue.runs;
        let (mut words, mut sites, mut first) = (&queue.words[..], queue.sites.iter(), 0);
        for step in &queue.steps {
            match step {
                // SAFETY: the captures are the call's own.
                Step::Call(call) => unsafe {
                    (call.run)(&call.captures, &self.gl, &self.functions)
                },
                Step::Uniform(location, kind) => {
                    let value;
                    (value, words) = words.split_at(kind.words());
                    // SAFETY: the context is current.
                    unsafe { uniform::set(&self.gl, location, *kind, value) }
                }
                Step::Draws(run) => {
                    let draws = &queue.draws[first..first + run.len as usize];
                    let offset =
                        commands.map(|span| span.offset as usize + first * size_of::<DrawArgs>());
                    // SAFETY: `begin_runs` was promised that the draws are in range under the state
                    // that the earlier steps have now set, and `commands` holds a copy of them.
                    unsafe { self.draw(run, draws, offset, &mut queue.lists) };
                    first += draws.len();
                }
                Step::Check => {
                    let site = sites.next().copied().flatten();
                    if let Err(error) = self.check() {
                        self.logging(|| report(error, site));
                        if self.is_lost() {
                            break;
                        }
                    }
                }
            }
        }
        queue.clear();
        self.queue = queue;
        halfway.0 = None;
    }
}
