//! Making tables, changing their rows, and uploading the changes before the next draw.

use super::Backend;
use crate::gl::error::Result;
use crate::gl::objects::Tables;
use crate::gl::{FrameRows, Row, Table, TableRow};

impl Backend {
    /// Makes an empty table.
    pub fn create_table<T: TableRow>(&mut self) -> Result<Table<T>> {
        self.with_checked_gl(|gl, objects| {
            (objects.tables).create(gl, &mut objects.textures, &mut objects.samplers)
        })
    }

    /// Adds a row that stays until it is removed.
    ///
    /// Like every change of a row, this makes no GL call. The rows that have changed are uploaded
    /// together, before the next draw.
    pub fn add_row<T: TableRow>(&mut self, table: Table<T>, value: T) -> Result<Row<T>> {
        self.edit_tables()?.add_row(table, &value)
    }

    /// The value of a row. It comes from a copy in memory, and does not wait for the GPU.
    pub fn row<T: TableRow>(&self, row: Row<T>) -> Result<T> {
        self.objects.tables.row(row)
    }

    /// Changes a row for the draws that are submitted from now on. Other threads record
    /// [`SetRow`](crate::gl::SetRow).
    #[inline]
    pub fn set_row<T: TableRow>(&mut self, row: Row<T>, value: T) -> Result {
        self.edit_tables()?.set_row(row, &value)
    }

    /// Removes a row. Its index reads as zeros, until a later row takes it.
    pub fn remove_row<T: TableRow>(&mut self, row: Row<T>) -> Result {
        self.edit_tables()?.remove_row(row)
    }

    /// Moves a frame's rows to their table, where shaders can read them until
    /// [`end_frame`](Self::end_frame). Call it before the submit, once a frame for each table.
    ///
    /// It leaves `rows` empty for the next frame, even if it fails.
    pub fn commit_rows<T: TableRow>(&mut self, rows: &mut FrameRows<T>) -> Result {
        let committed = self.edit_tables().and_then(|tables| tables.commit(rows));
        committed.inspect_err(|_| rows.clear())
    }

    /// Makes the pending draws, which must read the old rows, and sends the next draw through
    /// [`upload_tables`](Self::upload_tables). While changes wait, both have been done already.
    #[inline]
    fn edit_tables(&mut self) -> Result<&mut Tables> {
        self.driver.alive()?;
        if !self.objects.tables.has_changes() {
            self.interrupt();
        }
        Ok(&mut self.objects.tables)
    }

    /// Comes before the state of a draw or a dispatch is planned.
    #[inline(always)]
    pub(super) fn upload_tables(&mut self) {
        if self.objects.tables.has_changes() {
            self.upload_changed_tables();
        }
    }

    /// A table that fails keeps its old rows, and the draw goes on.
    #[cold]
    fn upload_changed_tables(&mut self) {
        for _ in 0..self.objects.tables.count_pending() {
            let uploaded = self.with_validated_gl(|gl, objects| {
                objects.tables.upload_next(gl, &mut objects.textures)
            });
            self.note_counted_uploads("a table");
            // The draw itself reports a lost context.
            if let (Err(error), false) = (uploaded, self.is_lost()) {
                self.report(error);
            }
        }
    }
}
