//! Errors that name their command, and the log that collects those of a frame.

use alloc::{boxed::Box, string::String, vec::Vec};
use core::fmt;

use super::labels::append_labels;
use super::{TableError, TableErrorKind};
use crate::Site;

/// A failed call or command: its [`kind`](Self::kind), the command at fault, and a message.
///
/// It is one pointer, so a `Result` that may hold it costs little where nothing fails.
///
/// ```
/// use command_buffer::backend::Fault;
///
/// let fault = Fault::new(std::io::ErrorKind::NotFound, "no `paint`\nin line 3");
/// assert_eq!(format!("{fault:?}"), "NotFound: no `paint`\nin line 3");
/// ```
#[derive(Clone)]
pub struct Fault<Kind>(Box<Details<Kind>>);

#[derive(Clone)]
struct Details<Kind> {
    kind: Kind,
    message: String,
    site: Option<Site>,
}

impl<Kind: Copy> Fault<Kind> {
    /// A fault with no site yet.
    #[cold]
    pub fn new(kind: Kind, message: impl fmt::Display) -> Self {
        Self(Box::new(Details {
            kind,
            message: alloc::format!("{message}"),
            site: None,
        }))
    }

    /// The same fault, blamed on a command.
    #[must_use]
    pub fn at(mut self, site: Option<Site>) -> Self {
        self.0.site = site;
        self
    }

    /// The name of the fault.
    pub fn kind(&self) -> Kind {
        self.0.kind
    }

    /// The entry at fault, if the error arose in a submit.
    pub fn site(&self) -> Option<Site> {
        self.0.site
    }

    /// Its text, without the site.
    #[doc(hidden)]
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The same fault, which also names those of these objects that have labels.
    #[cold]
    #[doc(hidden)]
    #[must_use]
    pub fn naming<'a>(
        mut self,
        objects: impl IntoIterator<Item = (&'a str, Option<&'a str>)>,
    ) -> Self {
        append_labels(&mut self.0.message, objects);
        self
    }
}

impl<Kind: Copy + From<TableErrorKind>> From<TableError> for Fault<Kind> {
    fn from(error: TableError) -> Self {
        Self::new(error.kind().into(), error)
    }
}

impl<Kind> fmt::Display for Fault<Kind> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)?;
        self.0.site.map_or(Ok(()), |site| write!(f, " (in {site})"))
    }
}

/// The kind, and then the text as it is. This is what `unwrap` and a `main` that fails print, and a
/// shader's log must keep its lines there.
impl<Kind: fmt::Debug> fmt::Debug for Fault<Kind> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.0.kind)
    }
}

impl<Kind: fmt::Debug> core::error::Error for Fault<Kind> {}

/// Collects errors without growing when every draw of a large frame fails: it keeps the first 64,
/// and counts all. It displays as the first, and how many more there were.
///
/// ```
/// use command_buffer::backend::ErrorLog;
///
/// let mut log = ErrorLog::default();
/// (0..100).for_each(|draw| log.push(format!("draw {draw} has no mesh")));
/// assert_eq!((log.errors().len(), log.count()), (64, 100));
/// assert_eq!(log.to_string(), "draw 0 has no mesh, and 99 more");
/// ```
#[derive(Clone, Debug)]
pub struct ErrorLog<E> {
    kept: Vec<E>,
    count: u64,
}

impl<E: fmt::Display> ErrorLog<E> {
    const KEPT: usize = 64;

    /// Counts an error. One that is kept also goes to `log`.
    #[cold]
    pub fn push(&mut self, error: E) {
        self.count += 1;
        if !self.is_full() {
            log::error!("{error}");
            self.kept.push(error);
        }
    }

    /// As [`push`](Self::push), for a backend that does its own logging.
    #[doc(hidden)]
    pub fn push_unlogged(&mut self, error: E) {
        self.count += 1;
        if !self.is_full() {
            self.kept.push(error);
        }
    }

    /// Whether later errors are only counted.
    #[doc(hidden)]
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.kept.len() >= Self::KEPT
    }

    /// Counts errors that there is no need to make, since the log [is full](Self::is_full).
    #[doc(hidden)]
    pub fn count_more(&mut self, errors: u64) {
        self.count += errors;
    }

    /// Adds the errors of a later part of the frame.
    pub fn append(&mut self, later: Self) {
        self.count += later.count;
        let room = Self::KEPT - self.kept.len();
        self.kept.extend(later.kept.into_iter().take(room));
    }

    /// The errors that were kept, in order.
    pub fn errors(&self) -> &[E] {
        &self.kept
    }

    /// How many errors there were.
    pub fn count(&self) -> u64 {
        self.count
    }
}

impl<E: fmt::Debug> ErrorLog<E> {
    /// Writes the first few faults whose messages differ, a line for each, and counts the rest.
    #[doc(hidden)]
    pub fn summarize(&self, f: &mut fmt::Formatter<'_>, message: fn(&E) -> &str) -> fmt::Result {
        const MAX_LINES: usize = 4;
        let mut shown: Vec<&str> = Vec::new();
        for fault in &self.kept {
            if shown.len() < MAX_LINES && !shown.contains(&message(fault)) {
                let separator = if shown.is_empty() { "" } else { "\n" };
                write!(f, "{separator}{fault:?}")?;
                shown.push(message(fault));
            }
        }
        match self.count - shown.len() as u64 {
            0 => Ok(()),
            more => write!(f, "\nand {more} more"),
        }
    }
}

impl<E> Default for ErrorLog<E> {
    fn default() -> Self {
        Self {
            kept: Vec::new(),
            count: 0,
        }
    }
}

impl<E: fmt::Display> fmt::Display for ErrorLog<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(first) = self.kept.first() else {
            return f.write_str("no errors");
        };
        first.fmt(f)?;
        match self.count - 1 {
            0 => Ok(()),
            more => write!(f, ", and {more} more"),
        }
    }
}
