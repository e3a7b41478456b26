//! GPU timers.
//!
//! Only one elapsed-time query can run at once, and not every driver has timestamps. So the time
//! is cut into one query between each start or stop and the next, and their results drive a clock
//! that all timers read. That lets timers nest and overlap.

use crate::gl::Backend;
use crate::gl::driver::{Driver, Object};
use crate::gl::error::{Result, ensure, error};
use crate::gl::handle::{BackendId, Pool};
use alloc::{collections::VecDeque, vec::Vec};
use core::time::Duration;

super::handle! {
    /// A handle to a GPU timer, for [`BeginTimer`](crate::gl::BeginTimer) and
    /// [`EndTimer`](crate::gl::EndTimer). It can be used again every frame.
    Timer in timers.pool
}

#[derive(Default)]
pub(in crate::gl) struct TimerRecord {
    started: Duration,
    result: Option<Duration>,
}

enum Event {
    Begin(Timer),
    Elapse(Object<glow::Query>),
    End(Timer),
}

pub(in crate::gl) struct Timers {
    pool: Pool<TimerRecord>,
    running: Vec<Timer>,
    active: Option<Object<glow::Query>>,
    events: VecDeque<Event>,
    spare: Vec<Object<glow::Query>>,
    clock: Duration,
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
        }
    }

    pub fn begin(&mut self, driver: &mut Driver, timer: Timer) -> Result {
        self.pool.get(timer.0)?;
        ensure!(
            !self.running.contains(&timer),
            Unbalanced,
            "{timer:?} is already running"
        );
        self.running.push(timer);
        self.cut(driver, Some(Event::Begin(timer)))
    }

    pub fn end(&mut self, driver: &mut Driver, timer: Timer) -> Result {
        self.pool.get(timer.0)?;
        ensure!(
            self.running.contains(&timer),
            Unbalanced,
            "{timer:?} is not running"
        );
        self.running.retain(|running| *running != timer);
        self.cut(driver, Some(Event::End(timer)))
    }

    pub fn end_frame(&mut self, driver: &mut Driver) -> Result {
        let unended = self.running.drain(..).next();
        self.cut(driver, None)?;
        unended.map_or(Ok(()), |timer| {
            Err(error!(
                Unbalanced,
                "{timer:?} was still running at the end of the frame"
            ))
        })
    }

    fn cut(&mut self, driver: &mut Driver, event: Option<Event>) -> Result {
        if !driver.caps.timers {
            return Ok(());
        }
        self.collect(driver);
        if let Some(query) = self.active.take() {
            driver.end_query();
            self.events.push_back(Event::Elapse(query));
        }
        self.events.extend(event);
        if !self.running.is_empty() {
            let query = self.spare.pop().map_or_else(|| driver.create_query(), Ok)?;
            driver.begin_query(self.active.insert(query));
        }
        Ok(())
    }

    /// Moves the clock on as far as the GPU has results.
    fn collect(&mut self, driver: &mut Driver) {
        while let Some(event) = self.events.pop_front() {
            match event {
                Event::Elapse(query) => {
                    let Some(time) = driver.query_result(&query) else {
                        return self.events.push_front(Event::Elapse(query));
                    };
                    self.clock += time;
                    self.spare.push(query);
                }
                // The timer may have been deleted since.
                Event::Begin(timer) => drop(
                    self.pool
                        .get_mut(timer.0)
                        .map(|timer| timer.started = self.clock),
                ),
                Event::End(timer) => drop(
                    self.pool
                        .get_mut(timer.0)
                        .map(|timer| timer.result = Some(self.clock - timer.started)),
                ),
            }
        }
    }
}

impl Backend {
    /// Makes a timer.
    pub fn create_timer(&mut self) -> Result<Timer> {
        self.driver.alive()?;
        self.timers.pool.insert(TimerRecord::default()).map(Timer)
    }

    /// The newest time that the GPU has finished measuring; never waits.
    ///
    /// It is `None` for the first frames, and always without
    /// [`Capabilities::timers`](crate::gl::Capabilities::timers).
    pub fn timer_result(&mut self, timer: Timer) -> Result<Option<Duration>> {
        self.driver.current()?;
        self.timers.collect(&mut self.driver);
        Ok(self.timers.pool.get(timer.0)?.result)
    }
}
