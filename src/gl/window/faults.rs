//! Decides which errors of a frame end the event loop.
//!
//! A driver can fail for a moment through no fault of the program: a window on macOS may lack a
//! drawable for a frame, and a GPU that was reset may not be ready for a new context. Such an error
//! is reported, and ends the loop only if it lasts.

use crate::gl::{Error, ErrorKind, FrameError};
use alloc::string::{String, ToString};
use core::time::Duration;
use std::io::Write;
use std::time::Instant;

/// A failure has lasted once every frame has failed for this long, and for this many frames.
const LASTING: (Duration, u64) = (Duration::from_secs(3), 3);

/// Whether the next frame may succeed although the program does the same again.
pub(super) fn may_pass(error: &Error) -> bool {
    use ErrorKind::*;
    matches!(
        error.kind(),
        Driver | OutOfMemory | MapFailed | FenceTimeout | FenceFailed
    )
}

/// As [`may_pass`], for an error that a program's own function has passed on.
pub(super) fn as_passing(error: &(dyn core::error::Error + 'static)) -> Option<Error> {
    let errors = match error.downcast_ref::<FrameError>() {
        Some(frame) => frame.errors(),
        None => core::slice::from_ref(error.downcast_ref::<Error>()?),
    };
    errors.iter().all(may_pass).then(|| errors[0].clone())
}

/// The frames that have failed with errors that may pass.
#[derive(Default)]
pub(super) struct Faults {
    /// The failures since the last good frame.
    streak: Option<Streak>,
    any_good_frame: bool,
    failed_frames: u64,
    last_reported: String,
}

struct Streak {
    first: Error,
    since: Instant,
    frames: u64,
}

impl Faults {
    pub fn frame_succeeded(&mut self) {
        (self.streak, self.any_good_frame) = (None, true);
    }

    /// Forgets how long frames have failed, as when the window could not be seen meanwhile.
    pub fn restart_clock(&mut self) {
        self.streak = None;
    }

    /// Reports the error unless it repeats the last. If the failure has lasted, gives its first.
    pub fn frame_failed(&mut self, error: Error, now: Instant) -> Result<(), Error> {
        self.failed_frames += 1;
        let message = error.to_string();
        if message != self.last_reported {
            report(format_args!(
                "a frame failed, and the next is tried: {message}"
            ));
            self.last_reported = message;
        }
        let streak = self.streak.get_or_insert(Streak {
            first: error,
            since: now,
            frames: 0,
        });
        streak.frames += 1;
        match now - streak.since >= LASTING.0 && streak.frames >= LASTING.1 {
            true => Err(streak.first.clone()),
            false => Ok(()),
        }
    }

    /// Ends a loop whose window was closed. It has failed if all its frames did.
    pub fn finish(self) -> Result<(), Error> {
        if self.failed_frames > 1 {
            report(format_args!("{} frames failed in all", self.failed_frames));
        }
        let streak = self.streak.filter(|_| !self.any_good_frame);
        streak.map_or(Ok(()), |streak| Err(streak.first))
    }
}

/// The loop does not return these errors, so a program with no logger must still show them.
fn report(message: core::fmt::Arguments<'_>) {
    if log::max_level() == log::LevelFilter::Off {
        // With no standard error either, there is nowhere left to say it.
        drop(writeln!(std::io::stderr(), "command-buffer: {message}"));
    } else {
        log::error!("{message}");
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gl::error::error;

    fn fail(faults: &mut Faults, start: Instant, second: u64) -> Result<(), String> {
        let error = error!(Driver, "second {second}");
        let outcome = faults.frame_failed(error, start + Duration::from_secs(second));
        outcome.map_err(|error| error.to_string())
    }

    #[test]
    fn a_good_frame_starts_the_count_again() {
        let (faults, start) = (&mut Faults::default(), Instant::now());
        for second in 0..3 {
            assert_eq!(fail(faults, start, second), Ok(()));
        }
        faults.frame_succeeded();
        for second in 3..6 {
            assert_eq!(fail(faults, start, second), Ok(()));
        }
        assert!(fail(faults, start, 6).unwrap_err().contains("second 3"));
    }

    #[test]
    fn two_failures_far_apart_have_not_lasted() {
        let (faults, start) = (&mut Faults::default(), Instant::now());
        assert_eq!(fail(faults, start, 0).and(fail(faults, start, 60)), Ok(()));
    }

    #[test]
    fn closing_a_window_that_never_had_a_good_frame_is_an_error() {
        for had_good_frame in [false, true] {
            let mut faults = Faults::default();
            if had_good_frame {
                faults.frame_succeeded();
            }
            fail(&mut faults, Instant::now(), 0).unwrap();
            assert_eq!(faults.finish().is_ok(), had_good_frame);
        }
    }
}
