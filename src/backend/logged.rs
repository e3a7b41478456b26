//! Keeps an error that comes in every frame from flooding the log.

use alloc::{collections::BTreeSet, string::String};

/// The messages of the errors that a backend has logged.
#[derive(Debug, Default)]
pub struct LoggedErrors(BTreeSet<String>);

impl LoggedErrors {
    /// This bounds the log and the memory where a message holds a number that keeps changing.
    const MOST: usize = 1024;

    /// Whether an error is to be logged. Its message then counts as logged.
    pub fn is_new(&mut self, message: &str) -> bool {
        self.0.len() < Self::MOST && !self.0.contains(message) && self.0.insert(message.into())
    }
}

/// Sends a warning of validation to `log`. A first program has no logger and most needs the warning, so
/// then it goes to the standard error stream.
#[cfg(feature = "std")]
pub fn log_warning(target: &str, text: &str, site: Option<crate::Site>) {
    let site = site
        .map(|site| alloc::format!(" (in {site})"))
        .unwrap_or_default();
    match log::max_level() {
        log::LevelFilter::Off => std::eprintln!("warning: {text}{site}"),
        _ => log::warn!(target: target, "{text}{site}"),
    }
}
