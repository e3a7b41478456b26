//! The failed attempts of a search, as text for its error.
//!
//! A search can make hundreds of requests, so neighbours that failed alike are listed together.

use super::request::{Request, Robustness};
use crate::gl::Api;
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use core::fmt;

/// The failed requests with one pixel format, in order, each with its cause.
pub type Failures = Vec<(Request, String)>;

#[derive(Default)]
pub struct Attempts(Vec<Entry>);

struct Entry {
    driver: String,
    formats: Vec<String>,
    outcome: String,
}

impl Attempts {
    /// Records a driver that could not be asked for any context.
    pub fn add_driver(&mut self, driver: &str, cause: String) {
        self.0.push(Entry {
            driver: driver.into(),
            formats: Vec::new(),
            outcome: cause,
        });
    }

    /// Records a pixel format that gave no context. Its name is empty if there was no choice.
    pub fn add_format(&mut self, driver: &str, format: String, failures: &Failures) {
        let outcome = describe(failures);
        let alike = |entry: &Entry| entry.driver == driver && entry.outcome == outcome;
        let index = self.0.iter().position(alike).unwrap_or_else(|| {
            self.add_driver(driver, outcome.clone());
            self.0.len() - 1
        });
        let formats = &mut self.0[index].formats;
        if !format.is_empty() && !formats.contains(&format) {
            formats.push(format);
        }
    }
}

impl fmt::Display for Attempts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, entry) in self.0.iter().enumerate() {
            write!(f, "{}{}", if index > 0 { ", " } else { "" }, entry.driver)?;
            if !entry.formats.is_empty() {
                write!(f, " with {}", entry.formats.join(" or "))?;
            }
            write!(f, " [{}]", entry.outcome)?;
        }
        Ok(())
    }
}

/// Joins first the versions, and then the kinds of robustness, that failed for the same cause.
fn describe(failures: &Failures) -> String {
    let same_but_for_version = |(a, a_cause): &(Request, String), (b, b_cause): &(Request, _)| {
        (a.api.is_gles(), a.robustness, a_cause) == (b.api.is_gles(), b.robustness, b_cause)
    };
    let ranges: Vec<(String, Robustness, &String)> = (failures.chunk_by(same_but_for_version))
        .map(|alike| {
            let ((first, cause), (last, _)) = (&alike[0], &alike[alike.len() - 1]);
            (version_range(first.api, last.api), first.robustness, cause)
        })
        .collect();
    let lines: Vec<String> = (ranges.chunk_by(|a, b| (&a.0, a.2) == (&b.0, b.2)))
        .map(|alike| {
            let (versions, _, cause) = &alike[0];
            let kinds: Vec<Robustness> = alike.iter().map(|range| range.1).collect();
            format!("{versions} {}: {cause}", robustness_list(&kinds))
        })
        .collect();
    lines.join("; ")
}

fn version_range(first: Api, last: Api) -> String {
    let (Api::Gl(major, minor) | Api::Gles(major, minor)) = last;
    match first == last {
        true => first.to_string(),
        false => format!("{first} to {major}.{minor}"),
    }
}

fn robustness_list(kinds: &[Robustness]) -> String {
    if kinds.first() == Robustness::ALL.first() && kinds.last() == Some(&Robustness::NONE) {
        return "with or without robustness".into();
    }
    let names: Vec<String> = kinds.iter().map(|kind| format!("with {kind}")).collect();
    names.join(" or ")
}
