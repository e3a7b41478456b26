//! The names that users give to objects, for messages and captures.

use alloc::{collections::BTreeMap, string::String};
use core::fmt;

use super::{TableError, TableErrorKind};

/// The most bytes in a label. Every driver with `KHR_debug` takes that many.
pub const MAX_LABEL_BYTES: usize = 255;

/// The labels of one table, by slot. A label outlives its object, so that the error of a stale handle
/// can name it, until a later object of that slot gets one.
#[derive(Debug, Default)]
pub(super) struct Labels(BTreeMap<usize, (u32, String)>);

impl Labels {
    /// An empty label removes the present one.
    pub fn set(
        &mut self,
        noun: &'static str,
        (slot, generation): (usize, u32),
        label: &str,
    ) -> Result<(), TableError> {
        if label.len() > MAX_LABEL_BYTES {
            let len = label.len();
            return Err(TableError::new(
                TableErrorKind::LimitExceeded,
                noun,
                format_args!("a label has at most {MAX_LABEL_BYTES} bytes, not {len}"),
            ));
        }
        match label {
            "" => self.0.remove(&slot),
            _ => self.0.insert(slot, (generation, label.into())),
        };
        Ok(())
    }

    pub fn get(&self, slot: usize, generation: u32) -> Option<&str> {
        let (labelled, label) = self.0.get(&slot)?;
        (*labelled == generation).then_some(label)
    }
}

/// Displays as a space and the label in backquotes, or as nothing.
pub(super) struct Quoted<'a>(pub Option<&'a str>);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.map_or(Ok(()), |label| write!(f, " `{label}`"))
    }
}

/// Appends to a message the labelled objects that it does not name yet, each as a noun and a label.
pub fn append_labels<'a>(
    message: &mut String,
    objects: impl IntoIterator<Item = (&'a str, Option<&'a str>)>,
) {
    for (noun, label) in objects {
        let quoted = alloc::format!("{}", Quoted(label));
        if !message.contains(&quoted) {
            message.extend([" [", noun, &quoted, "]"]);
        }
    }
}
