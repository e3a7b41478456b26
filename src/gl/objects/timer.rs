//! GPU timers.
//!
//! Only one elapsed-time query can run at once, and not every driver has timestamps. So the time
//! is cut into one query between each start or stop and the next, and their results drive a clock
//! that all timers read. That lets timers nest and overlap.

use super::pass_turn::PassTurn;
use crate::gl::driver::{Current, Measure, Object};
use crate::gl::error::{Result, ensure, error};
use crate::gl::handle::{BackendId, Pool};
use alloc::{collections::VecDeque, vec::Vec};
use core::time::Duration;

crate::gl::handle::handle! {
    /// A handle to a GPU timer, for [`BeginTimer`](crate::gl::BeginTimer) and
    /// [`EndTimer`](crate::gl::EndTimer). It can be used again every frame.
    Timer
}

/// Asking for results waits for the driver, so the backend does so unbidden only after this many
/// frames in which the user has not.
const MAX_UNREAD_FRAMES: u32 = 8;

#[derive(Default)]
struct TimerRecord {
    /// None if the time since then is spoiled.
    started: Option<Duration>,
    /// The time of the earlier passes, in a chain that runs for several.
    earlier: Duration,
    /// Whether the chain that started it will do so again, for another pass.
    starts_again: bool,
    result: Option<Duration>,
}

enum Event {
    Begin(Timer),
    Elapse(Object<glow::Query>),
    /// A query's result, which does not count until it is known to be sound.
    Elapsed(Option<Duration>),
    /// It says whether this ends a result, or only one pass of it.
    End(Timer, bool),
}

impl Event {
    fn into_query(self) -> Option<Object<glow::Query>> {
        match self {
            Self::Elapse(query) => Some(query),
            _ => None,
        }
    }
}

pub(in crate::gl) struct Timers {
    pool: Pool<TimerRecord>,
    running: Vec<Timer>,
    active: Option<Object<glow::Query>>,
    events: VecDeque<Event>,
    spare: Vec<Object<glow::Query>>,
    clock: Duration,
    /// Whether a timer has run in this frame, and whether one did in the last.
    used: bool,
    was_used: bool,
    unread_frames: u32,
}

impl Timers {
    pub fn new(backend: BackendId) -> Self {
        let pool = Pool::new("timer", backend);
        Self {
            pool,
            running: Vec::new(),
            active: None,
            events: VecDeque::new(),
            spare: Vec::new(),
            clock: Duration::ZERO,
            used: false,
            was_used: false,
            unread_frames: 0,
        }
    }

    pub fn create(&mut self) -> Result<Timer> {
        self.pool.insert(TimerRecord::default()).map(Timer)
    }

    pub(super) fn delete(&mut self, timer: Timer) -> Result {
        self.pool.remove(timer.0).map(drop)
    }

    pub fn result(&mut self, gl: &mut Current<'_>, timer: Timer) -> Result<Option<Duration>> {
        if !self.events.is_empty() {
            self.collect(gl);
        }
        Ok(self.pool.get(timer.0)?.result)
    }

    pub fn begin(&mut self, gl: &mut Current<'_>, timer: Timer, turn: PassTurn) -> Result {
        self.pool.get_mut(timer.0)?.starts_again = !turn.is_last;
        if !turn.is_first && self.running.contains(&timer) {
            return Ok(());
        }
        ensure!(
            !self.running.contains(&timer),
            Unbalanced,
            "{timer:?} is already running"
        );
        self.running.push(timer);
        self.cut(gl, Some(Event::Begin(timer)))
    }

    pub fn end(&mut self, gl: &mut Current<'_>, timer: Timer, turn: PassTurn) -> Result {
        let starts_again = self.pool.get(timer.0)?.starts_again;
        ensure!(
            self.running.contains(&timer),
            Unbalanced,
            "{timer:?} is not running"
        );
        if !turn.is_last && !starts_again {
            return Ok(());
        }
        self.running.retain(|running| *running != timer);
        self.cut(gl, Some(Event::End(timer, turn.is_last)))
    }

    pub fn end_frame(&mut self, gl: &mut Current<'_>) -> Result {
        let unended = self.running.drain(..).next();
        self.cut(gl, None)?;
        self.was_used = core::mem::take(&mut self.used);
        self.unread_frames += u32::from(!self.events.is_empty());
        if self.unread_frames >= MAX_UNREAD_FRAMES {
            self.collect(gl);
        }
        unended.map_or(Ok(()), |timer| {
            Err(error!(
                Unbalanced,
                "{timer:?} was still running at the end of the frame"
            ))
        })
    }

    fn cut(&mut self, gl: &mut Current<'_>, event: Option<Event>) -> Result {
        if !gl.caps.timers || self.is_idle() {
            return Ok(());
        }
        if event.is_some() {
            self.used = true;
            // After a pause, the driver may tell of a disjoint event that spoiled nothing.
            if !self.was_used {
                self.collect(gl);
            }
        }
        if let Some(query) = self.active.take() {
            gl.end_query(Measure::Time);
            self.events.push_back(Event::Elapse(query));
        }
        self.events.extend(event);
        if !self.running.is_empty() {
            let query = self.spare.pop().map_or_else(|| gl.create_query(), Ok)?;
            gl.begin_query(Measure::Time, self.active.insert(query));
        }
        Ok(())
    }

    fn is_idle(&self) -> bool {
        self.running.is_empty() && self.active.is_none() && self.events.is_empty()
    }

    /// Moves the clock on as far as the GPU has results.
    fn collect(&mut self, gl: &mut Current<'_>) {
        self.unread_frames = 0;
        let mut ready = 0;
        for event in &mut self.events {
            if let Event::Elapse(query) = event {
                if !gl.has_result(query) {
                    break;
                }
                let time = Event::Elapsed(gl.elapsed(query));
                self.spare
                    .extend(core::mem::replace(event, time).into_query());
            }
            ready += 1;
        }
        // The driver does not say which queries it spoiled, so all that have begun are dropped.
        if gl.take_disjoint() {
            self.spare
                .extend(self.events.drain(..).filter_map(Event::into_query));
            return self.spoil();
        }
        for _ in 0..ready {
            // A timer may have been deleted since.
            match self.events.pop_front() {
                Some(Event::Elapsed(Some(time))) => self.clock += time,
                Some(Event::Begin(timer)) => {
                    if let Ok(timer) = self.pool.get_mut(timer.0) {
                        timer.started = Some(self.clock);
                    }
                }
                Some(Event::End(timer, ends_result)) => {
                    if let Ok(timer) = self.pool.get_mut(timer.0) {
                        let earlier = core::mem::take(&mut timer.earlier);
                        match timer
                            .started
                            .take()
                            .map(|started| earlier + self.clock - started)
                        {
                            Some(time) if ends_result => timer.result = Some(time),
                            time => timer.earlier = time.unwrap_or_default(),
                        }
                    }
                }
                _ => self.spoil(),
            }
        }
    }

    fn spoil(&mut self) {
        self.pool
            .values_mut()
            .for_each(|timer| timer.started = None);
    }
}
