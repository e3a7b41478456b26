//! Errors and warnings: keeping them for the frame's end, and logging them.

use super::Backend;
use crate::Site;
use crate::gl::error::{Error, Result};
use crate::gl::warning::{Mistake, Warning};

impl Backend {
    /// Keeps an error of the running command for the frame's end, and logs it.
    #[cold]
    pub(in crate::gl) fn report(&mut self, error: Error) {
        self.report_at(error, self.planner.site());
    }

    #[cold]
    pub(in crate::gl) fn report_at(&mut self, error: Error, site: Option<Site>) {
        (self.driver).call_logger(|| self.frame.errors.push(error.at(site)));
    }

    /// Runs the body of a command, and reports its error. With validation on, that may be GL's.
    #[inline(always)]
    pub(in crate::gl) fn attempt(&mut self, body: impl FnOnce(&mut Self) -> Result) {
        let result = match body(self) {
            Ok(()) if self.planner.validates() => self.check_gl_errors(),
            result => result,
        };
        if let Err(error) = result {
            self.report(error);
        }
    }

    #[inline(never)]
    fn check_gl_errors(&mut self) -> Result {
        self.driver.with_token(|gl| gl.check())
    }

    /// With validation on, counts each warning, and logs those that are new.
    #[cold]
    pub(in crate::gl) fn warn(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        let (site, validates) = (self.planner.site(), self.planner.validates());
        for warning in warnings.into_iter().filter(|_| validates) {
            self.driver.stats().warnings += 1;
            let mistake = Mistake {
                warning,
                command: site.map(|site| (site.type_name(), site.location())),
                material: self.planner.state().wanted().material,
            };
            if (self.frame.logged_warnings).is_new(mistake, site.map(|site| site.key())) {
                self.driver.call_logger(|| match site {
                    Some(site) => log::warn!("{warning} (in {site})"),
                    None => log::warn!("{warning}"),
                });
            }
        }
    }

    /// Passes on the warnings that the planner has found.
    #[inline(always)]
    pub(super) fn warn_for_planner(&mut self) {
        if self.planner.validates() {
            let warnings = self.planner.take_warnings();
            self.warn(warnings);
        }
    }

    /// Comes before the state that commands have set is undone.
    #[inline]
    pub(super) fn warn_of_unused_state(&mut self) {
        if self.planner.state().take_unused() {
            self.warn([Warning::NoDraw]);
        }
    }
}
