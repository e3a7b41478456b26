//! The command that changes a row of a table.

use crate::Command;
use crate::gl::{Backend, Row, TableRow};

/// Changes a row for the draws that sort after it, as [`Backend::set_row`] does. Any thread can record
/// it, and with frames in flight the change arrives with its own frame.
///
/// Give all such commands keys before the draws: one that falls between two draws ends their batch.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct SetRow<T> {
    row: Row<T>,
    value: T,
}

impl<T: TableRow> SetRow<T> {
    /// Gives `row` this value.
    #[inline]
    pub const fn new(row: Row<T>, value: T) -> Self {
        Self { row, value }
    }
}

impl<T: TableRow> Command<Backend> for SetRow<T> {
    const USES_ONLY_CONTEXT: bool = true;

    #[inline]
    fn execute(&self, backend: &mut Backend) {
        if let Err(error) = backend.set_row(self.row, self.value) {
            backend.report(error);
        }
    }
}
