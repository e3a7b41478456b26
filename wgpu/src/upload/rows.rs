//! Brings the tables of worlds up to date, ahead of the command lists that draw from them.
//!
//! A long range of rows gets a copy of its own. A copy for each of thousands of single rows would cost
//! more than all else in a frame, so a compute shader moves those, where the device has them.

use std::mem;
use std::sync::Arc;

use command_buffer::Site;
use command_buffer::backend::ErrorLog;
use command_buffer::world::{ChangeSet, Version};
use wgpu::{Buffer, BufferUsages, CommandEncoder, ComputePipeline, WriteOnly};

use super::staging::StagingPool;
use crate::error::{Error, Result, error};
use crate::gpu::Gpu;
use crate::resource::table::Table;

/// Up to this many ranges get a copy each.
const MAX_COPIES: usize = 32;
/// A range of this many bytes is worth a copy of its own in any case.
const LONG_RANGE: usize = 4096;
/// These three are as in `scatter.wgsl`.
const WORKGROUP_SIZE: usize = 64;
const HEADER_BYTES: usize = 8;
const INDEX_BYTES: usize = 4;

/// What is to be done to a table.
#[derive(Debug)]
pub(crate) enum TableUpdate {
    /// Bring it to the version that a command has asked for.
    Upload(Arc<Table>, Version, Option<Site>),
    /// Copy all its rows to the buffer that has replaced it.
    Move { from: Arc<Table>, to: Arc<Table> },
}

#[derive(Debug, Default)]
pub(crate) struct RowUploader {
    /// In the order in which they were asked for.
    pub pending: Vec<TableUpdate>,
    pool: StagingPool,
    /// It is made when it is first needed. The inner `None` means that the device cannot run it.
    pipeline: Option<Option<ComputePipeline>>,
    /// What the shader reads.
    changes: Option<Buffer>,
}

impl RowUploader {
    pub fn shrink_to_fit(&mut self) {
        (self.pool, self.changes) = Default::default();
    }

    /// Encodes all that is pending, and returns how many rows it has uploaded.
    pub fn upload(
        &mut self,
        gpu: &Gpu,
        encoder: &mut CommandEncoder,
        errors: &mut ErrorLog<Error>,
    ) -> u64 {
        let (mut pending, mut rows) = (mem::take(&mut self.pending), 0);
        for (number, update) in pending.iter().enumerate() {
            let (table, version, site) = match update {
                TableUpdate::Upload(table, version, site) => (table, *version, *site),
                TableUpdate::Move { from, to } => {
                    let (size, from, to) = (from.bytes(), from.slice.raw(), to.slice.raw());
                    encoder.copy_buffer_to_buffer(
                        from.buffer(),
                        from.offset(),
                        to.buffer(),
                        to.offset(),
                        size,
                    );
                    continue;
                }
            };
            let earlier = pending[..number]
                .iter()
                .rev()
                .find_map(|update| match update {
                    TableUpdate::Upload(other, version, _) if Arc::ptr_eq(table, other) => {
                        Some(*version)
                    }
                    _ => None,
                });
            if earlier == Some(version) {
                continue;
            }
            if earlier.is_some() {
                errors.push_unlogged(error!(
                    InvalidUse,
                    "a world was recorded twice with different data for one queue submit, so all \
                     its draws show the later; call `flush` between the two submits"
                ).at(site));
            } else if table.queue.is_at(version).is_err() {
                errors.push_unlogged(error!(
                    InvalidUse,
                    "the world's table is already past this frame; submit frames in the order in \
                     which they were recorded"
                ).at(site));
            }
            let drained = table.queue.drain(version, |set| {
                self.upload_set(gpu, encoder, table, set)
                    .map(|count| rows += count as u64)
            });
            drained.unwrap_or_else(|error| errors.push_unlogged(error.at(site)));
        }
        pending.clear();
        self.pending = pending;
        rows
    }

    fn upload_set(
        &mut self,
        gpu: &Gpu,
        encoder: &mut CommandEncoder,
        table: &Table,
        set: &ChangeSet,
    ) -> Result<usize> {
        let (row_bytes, padded_bytes) = (table.row_bytes, table.row_bytes.next_multiple_of(16));
        // Each range, as its first index, its number of rows and those rows with their padding.
        let ranges = || {
            set.ranges(padded_bytes / 16).map(|(first, chunks)| {
                let bytes: &[u8] = bytemuck::cast_slice(chunks);
                (first, bytes.len() / padded_bytes, bytes)
            })
        };
        let rows = set.chunks() * 16 / padded_bytes;
        let longest_short = LONG_RANGE / row_bytes;
        let (short_ranges, short_rows) = (ranges().filter(|range| range.1 <= longest_short))
            .fold((0, 0), |(ranges, rows), range| (ranges + 1, rows + range.1));
        let scatter_bytes = HEADER_BYTES + short_rows * (INDEX_BYTES + row_bytes);
        let total = scatter_bytes + (rows - short_rows) * row_bytes;
        let scatter = (short_ranges > MAX_COPIES && total <= gpu.max_buffer_size)
            .then(|| self.prepare_scatter(gpu, scatter_bytes, short_rows))
            .flatten();
        let (longest_scattered, first_copied, total) = match scatter {
            Some(_) => (longest_short, scatter_bytes, total),
            None => (0, 0, rows * row_bytes),
        };
        let copied = || ranges().filter(|range| range.1 > longest_scattered);

        // Sizes are rounded up so that the next frame can use the buffer again.
        let staging = self
            .pool
            .take(gpu, total.next_power_of_two().min(gpu.max_buffer_size))?;
        staging.write(gpu, |mut memory| {
            if scatter.is_some() {
                append(
                    &mut memory,
                    bytemuck::bytes_of(&[row_bytes as u32 / 4, short_rows as u32]),
                );
                for (first, _, bytes) in ranges().filter(|range| range.1 <= longest_scattered) {
                    for (index, row) in (first as u32..).zip(bytes.chunks(padded_bytes)) {
                        append(&mut memory, bytemuck::bytes_of(&index));
                        append(&mut memory, &row[..row_bytes]);
                    }
                }
            }
            for (_, _, bytes) in copied() {
                match row_bytes == padded_bytes {
                    true => append(&mut memory, bytes),
                    false => (bytes.chunks(padded_bytes))
                        .for_each(|row| append(&mut memory, &row[..row_bytes])),
                }
            }
        })?;
        let (staging, slice) = (self.pool.finish(staging, encoder), table.slice.raw());
        let mut source = first_copied as u64;
        for (first, len, _) in copied() {
            let (start, size) = (
                slice.offset() + (first * row_bytes) as u64,
                (len * row_bytes) as u64,
            );
            encoder.copy_buffer_to_buffer(&staging, source, slice.buffer(), start, size);
            source += size;
        }
        if let Some((pipeline, changes)) = scatter {
            encoder.copy_buffer_to_buffer(&staging, 0, &changes, 0, scatter_bytes as u64);
            dispatch(gpu, encoder, &pipeline, (&changes, short_rows), table);
        }
        Ok(rows)
    }

    /// The shader and a buffer for its input, if the device can run it on so many rows.
    fn prepare_scatter(
        &mut self,
        gpu: &Gpu,
        bytes: usize,
        rows: usize,
    ) -> Option<(ComputePipeline, Buffer)> {
        let limits = gpu.device.limits();
        let size = bytes.next_power_of_two();
        let threads = limits
            .max_compute_invocations_per_workgroup
            .min(limits.max_compute_workgroup_size_x);
        let is_within_limits = threads as usize >= WORKGROUP_SIZE
            && limits.max_storage_buffers_per_shader_stage >= 2
            && rows.div_ceil(WORKGROUP_SIZE)
                <= limits.max_compute_workgroups_per_dimension as usize
            && size as u64 <= limits.max_storage_buffer_binding_size;
        if !is_within_limits {
            return None;
        }
        let pipeline = self
            .pipeline
            .get_or_insert_with(|| gpu.catch(create_pipeline).ok())
            .clone()?;
        // One that is far too large was made for a burst of changes.
        let suits = |buffer: &Buffer| (size as u64..=16 * size as u64).contains(&buffer.size());
        if !self.changes.as_ref().is_some_and(suits) {
            let usage = BufferUsages::STORAGE | BufferUsages::COPY_DST;
            self.changes = gpu.create_buffer("changed rows", size, usage).ok();
        }
        Some((pipeline, self.changes.clone()?))
    }
}

#[inline]
fn append(memory: &mut WriteOnly<'_, [u8]>, bytes: &[u8]) {
    let mut place = memory
        .split_off(..bytes.len())
        .expect("the sizes were added up");
    place.copy_from_slice(bytes);
}

fn create_pipeline(device: &wgpu::Device) -> ComputePipeline {
    device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: Some("command-buffer changed rows"),
        layout: None,
        module: &device.create_shader_module(wgpu::include_wgsl!("scatter.wgsl")),
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    })
}

fn dispatch(
    gpu: &Gpu,
    encoder: &mut CommandEncoder,
    pipeline: &ComputePipeline,
    (changes, rows): (&Buffer, usize),
    table: &Table,
) {
    let entry = |binding, resource| wgpu::BindGroupEntry { binding, resource };
    let slice = table.slice.raw();
    let table = wgpu::BufferBinding {
        buffer: slice.buffer(),
        offset: slice.offset(),
        size: wgpu::BufferSize::new(table.bytes()),
    };
    let group = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[
            entry(0, changes.as_entire_binding()),
            entry(1, wgpu::BindingResource::Buffer(table)),
        ],
    });
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(pipeline);
    pass.set_bind_group(0, &group, &[]);
    pass.dispatch_workgroups(rows.div_ceil(WORKGROUP_SIZE) as u32, 1, 1);
}
