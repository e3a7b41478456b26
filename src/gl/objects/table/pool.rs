//! A backend's tables, and which of them wait for an upload.

use super::frame_rows::FrameRows;
use super::handles::{Row, Table};
use super::record::TableRecord;
use super::scatter::Scatter;
use super::texels::texture_desc;
use super::world_rows::WorldRows;
use crate::backend::HandleFormat;
use crate::gl::driver::{Current, Uploads};
use crate::gl::error::{Error, Result, ensure, error};
use crate::gl::handle::{BackendId, Handle, Pool};
use crate::gl::objects::{Sampler, SamplerDesc, SamplerRecord, Texture, Textures};
use crate::gl::table_shape::TableShape;
use crate::table::{RowLayout, TableRow};
use crate::world::{ChangeQueue, UploadRows};
use alloc::{boxed::Box, vec::Vec};
use core::marker::PhantomData;
use core::mem;

pub(in crate::gl) struct Tables {
    backend: BackendId,
    /// By the index of each table's texture, which is all that a material keeps of it.
    records: Vec<Option<Box<TableRecord>>>,
    /// The tables whose textures are out of date.
    pending: Vec<Texture>,
    /// The tables that have rows of this frame.
    committed: Vec<Texture>,
    /// All tables share it. It is made with the first.
    sampler: Option<Sampler>,
    scatter: Scatter,
}

impl Tables {
    pub fn new(backend: BackendId) -> Self {
        Self {
            backend,
            records: Vec::new(),
            pending: Vec::new(),
            committed: Vec::new(),
            sampler: None,
            scatter: Scatter::default(),
        }
    }

    pub fn create<T: TableRow>(
        &mut self,
        gl: &mut Current<'_>,
        textures: &mut Textures,
        samplers: &mut Pool<SamplerRecord>,
    ) -> Result<Table<T>> {
        let sampler = match self.sampler {
            Some(sampler) => sampler,
            None => Sampler(samplers.insert(SamplerRecord::create(gl, SamplerDesc::NEAREST)?)?),
        };
        self.sampler = Some(sampler);
        let layout = RowLayout::of::<T>();
        let shape = TableShape::new(layout, gl.caps.max_texture_size);
        let texture = textures.create(gl, texture_desc(shape, 0))?;
        let index = texture.0.index();
        (self.records).resize_with(self.records.len().max(index + 1), || None);
        self.records[index] = Some(Box::new(TableRecord::new(texture, layout, shape)));
        Ok(Table {
            texture,
            sampler,
            rows: PhantomData,
        })
    }

    pub(in crate::gl::objects) fn delete(
        &mut self,
        gl: &mut Current<'_>,
        textures: &mut Textures,
        table: Texture,
    ) -> Result {
        self.get(table)?;
        self.records[table.0.index()] = None;
        self.pending.retain(|&other| other != table);
        textures.delete(gl, table)
    }

    #[inline]
    fn get(&self, table: Texture) -> Result<&TableRecord> {
        match self.records.get(table.0.index()) {
            Some(Some(record)) if record.texture == table => Ok(record),
            _ => Err(missing_table(self.backend, table.0)),
        }
    }

    #[inline]
    fn get_mut(&mut self, table: Texture) -> Result<&mut TableRecord> {
        match self.records.get_mut(table.0.index()) {
            Some(Some(record)) if record.texture == table => Ok(record),
            _ => Err(missing_table(self.backend, table.0)),
        }
    }

    /// As [`get_mut`](Self::get_mut), and the table is uploaded before the next draw.
    #[inline]
    fn edit(&mut self, table: Texture) -> Result<&mut TableRecord> {
        let record = self.get_mut(table)?;
        ensure!(
            record.world.is_none(),
            InvalidUse,
            "this table of `{}` holds the objects of a world; edit those, or use another table",
            record.layout.name
        );
        if !mem::replace(&mut record.is_pending, true) {
            self.pending.push(table);
        }
        self.get_mut(table)
    }

    /// The type of a table's rows.
    #[inline]
    pub fn layout(&self, table: Texture) -> Result<&'static RowLayout> {
        Ok(self.get(table)?.layout)
    }

    pub fn add_row<T: TableRow>(&mut self, table: Table<T>, value: &T) -> Result<Row<T>> {
        let record = self.edit(table.texture)?;
        record.check_room(usize::from(!record.rows.has_vacancy()))?;
        let name = record.layout.name;
        let id = (record.rows.add())
            .map_err(|_| error!(OutOfMemory, "the allocator refused another row of `{name}`"))?;
        let row = Row {
            table: table.texture,
            id,
            value: PhantomData,
        };
        self.set_row(row, value).map(|()| row)
    }

    pub fn row<T: TableRow>(&self, row: Row<T>) -> Result<T> {
        let bytes = self.get(row.table)?.rows.get(row.id);
        let bytes = bytes.ok_or_else(|| stale_row(row))?;
        Ok(bytemuck::pod_read_unaligned(&bytes[..size_of::<T>()]))
    }

    #[inline]
    pub fn set_row<T: TableRow>(&mut self, row: Row<T>, value: &T) -> Result {
        let bytes = self.edit(row.table)?.rows.get_mut(row.id);
        let bytes = bytes.ok_or_else(|| stale_row(row))?;
        bytes[..size_of::<T>()].copy_from_slice(bytemuck::bytes_of(value));
        Ok(())
    }

    pub fn remove_row<T: TableRow>(&mut self, row: Row<T>) -> Result {
        let removed = self.edit(row.table)?.rows.remove(row.id);
        removed.ok_or_else(|| stale_row(row))
    }

    pub fn commit<T: TableRow>(&mut self, rows: &mut FrameRows<T>) -> Result {
        let (table, name) = (rows.table.texture, T::NAME);
        let record = self.edit(table)?;
        ensure!(
            !record.is_committed,
            InvalidUse,
            "a table of `{name}` already has its rows for this frame; share one `FrameRows` between the threads, and call `end_frame` after each frame"
        );
        ensure!(
            !rows.store.has_refused(),
            LimitExceeded,
            "the frame's rows of `{name}` are past the {} that a table holds on this driver; use a second table, or smaller rows",
            record.shape.max_rows()
        );
        record.check_room(rows.len())?;
        record.frame.take_from(&mut rows.store);
        (record.is_committed, record.has_new_frame) = (true, true);
        self.committed.push(table);
        Ok(())
    }

    /// Lets a world fill an unused table. Returns the world's end of the queue, and its most rows.
    pub fn link_world(&mut self, table: Texture) -> Result<(ChangeQueue, usize)> {
        let record = self.get_mut(table)?;
        ensure!(
            record.world.is_none() && record.len() == 0 && !record.is_committed,
            InvalidUse,
            "a world needs a table of its own, and this table of `{}` has been used",
            record.layout.name
        );
        let world = record.world.insert(WorldRows::default());
        Ok((world.queue.clone(), record.shape.max_rows()))
    }

    /// Whether a world's table has the rows of the command's frame.
    pub fn has_world_rows(&self, upload: &UploadRows) -> Result<bool> {
        let record = self.get(Texture(upload.table))?;
        let is_current = (record.world.as_ref()).map(|world| world.queue.is_at(upload.version));
        is_current.unwrap_or(Ok(true)).map_err(|_| {
            error!(
                InvalidUse,
                "this frame's objects of `{}` have been overwritten; submit a world's frames in the order \
                 that they were recorded, with at most 16 waiting",
                record.layout.name
            )
        })
    }

    /// Brings a world's table up to the command's frame. With `staging`, rows may be written by draws.
    pub fn upload_world_rows(
        &mut self,
        gl: &mut Current<'_>,
        textures: &mut Textures,
        staging: Option<&mut Uploads>,
        upload: &UploadRows,
    ) -> Result {
        let table = Texture(upload.table);
        let shape = self.get(table)?.shape;
        let drawing = staging.map(|staging| (&mut self.scatter, staging));
        let world = (self.records[table.0.index()].as_mut()).and_then(|it| it.world.as_mut());
        world.map_or(Ok(()), |it| {
            it.upload(gl, textures, (table, shape), drawing, upload)
        })
    }

    /// Drops the rows that last one frame.
    pub fn end_frame(&mut self) {
        while let Some(table) = self.committed.pop() {
            // The table may have been deleted since.
            if let Ok(record) = self.edit(table) {
                record.frame.clear();
                record.is_committed = false;
            }
        }
    }

    /// Whether a texture is out of date.
    #[inline(always)]
    pub fn has_changes(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Brings one texture up to date. Even if that fails, the table is no longer pending.
    pub fn upload_next(&mut self, gl: &mut Current<'_>, textures: &mut Textures) -> Result {
        let Some(table) = self.pending.pop() else {
            return Ok(());
        };
        let record = self.get_mut(table)?;
        record.is_pending = false;
        record.upload(gl, textures)
    }

    pub fn count_pending(&self) -> usize {
        self.pending.len()
    }
}

#[cold]
fn missing_table(backend: BackendId, handle: Handle) -> Error {
    if handle == Handle::new(backend, handle.generation(), handle.index() as u32) {
        error!(StaleHandle, "table {handle:?} no longer exists")
    } else {
        error!(ForeignHandle, "table {handle:?} belongs to another backend")
    }
}

#[cold]
fn stale_row<T: TableRow>(row: Row<T>) -> Error {
    let (index, name) = (row.index(), T::NAME);
    error!(
        StaleHandle,
        "row {index} of a table of `{name}` was removed"
    )
}
