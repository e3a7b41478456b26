//! From draw commands to draw calls.
//!
//! A [`DrawInstance`](super::DrawInstance) only appends its data to the pending batch. The state
//! is set when a batch starts and the call is made when it ends, which anything that would change
//! GL brings about first. So order is always kept.

mod apply;
mod ring;
pub(super) mod state;

use super::driver::{DrawCall, Driver, Feed};
use super::error::{Result, ensure, error};
use super::layout::{Layout, Locations};
use super::resource::{Resources, mesh::Items};
use super::stats::BatchEnd;
use super::{Backend, Draw, Mesh, Vertex};
use crate::Site;
use alloc::vec::Vec;
use ring::Ring;
use state::Parts;

/// What the instances of a batch share, apart from state.
#[derive(Clone, Copy)]
struct Shared {
    mesh: Mesh,
    layout: &'static Layout,
    vertices: Option<Items>,
    /// The first command, which is blamed if the draw fails.
    site: Option<Site>,
}

#[derive(Default)]
pub(super) struct Batch {
    shared: Option<Shared>,
    count: u64,
    bytes: Vec<u8>,
    ring: Ring,
}

impl Batch {
    /// A longer batch goes in several calls, since it must fit one GL buffer.
    const MAX_BYTES: usize = 1 << 30;
}

impl Backend {
    #[inline]
    pub(super) fn draw_instance<I: Vertex>(&mut self, mesh: Mesh, instance: &I) {
        let layout = Layout::of::<I>();
        let continues =
            self.layers.dirty == Parts::NONE
                && self.batch.shared.as_ref().is_some_and(|shared| {
                    shared.mesh == mesh && core::ptr::eq(shared.layout, layout)
                });
        if continues || self.open_batch(mesh, layout) {
            self.batch
                .bytes
                .extend_from_slice(bytemuck::bytes_of(instance));
            self.batch.count += 1;
        }
    }

    /// Makes sure that the pending batch is one that this instance can join.
    #[inline(never)]
    fn open_batch(&mut self, mesh: Mesh, layout: &'static Layout) -> bool {
        let opened = self.prepare().and_then(|()| {
            if !self
                .batch
                .shared
                .is_some_and(|shared| shared.mesh == mesh && shared.layout.is(layout))
            {
                self.flush(BatchEnd::Mesh);
                self.check_inputs(mesh, Some(layout))?;
                self.batch.shared = Some(Shared {
                    mesh,
                    layout,
                    vertices: self.layers.wanted.vertices,
                    site: self.site,
                });
            }
            Ok(())
        });
        opened
            .map_err(|error| {
                self.driver.stats.draws_recorded += 1;
                self.errors.push(error, self.site);
            })
            .is_ok()
    }

    /// Draws the pending batch, if there is one.
    #[inline]
    pub(super) fn flush(&mut self, reason: BatchEnd) {
        if self.batch.shared.is_some() {
            self.end_batch(reason);
        }
    }

    /// Fails the pending batch, whose state other code has changed.
    pub(super) fn abandon_batch(&mut self) {
        if let Some(shared) = self.batch.shared.take() {
            let count = core::mem::take(&mut self.batch.count);
            self.batch.bytes.clear();
            self.errors.push(
                error!(
                    InvalidUse,
                    "other GL code ran while {count} draws were pending; run it through `with_glow`"
                ),
                shared.site,
            );
        }
    }

    fn end_batch(&mut self, reason: BatchEnd) {
        let Some(shared) = self.batch.shared.take() else {
            return;
        };
        self.driver.stats.batch_ends.count(reason);
        self.driver.stats.draws_recorded += self.batch.count;
        if let Err(error) = self.draw_batch(&shared).and_then(|()| self.validate()) {
            self.errors.push(error, shared.site);
        }
        self.batch.bytes.clear();
        self.batch.count = 0;
    }

    fn draw_batch(&mut self, shared: &Shared) -> Result {
        self.driver.still_current()?;
        let (
            Batch {
                count, bytes, ring, ..
            },
            stride,
        ) = (&mut self.batch, shared.layout.size);
        let total = if self.visible { *count as usize } else { 0 };
        let most = Batch::MAX_BYTES / stride.max(1) as usize;
        for first in (0..total).step_by(most) {
            let count = most.min(total - first);
            let data = &bytes[first * stride as usize..][..count * stride as usize];
            let span = (stride > 0)
                .then(|| ring.push(&mut self.driver, data, stride, self.fence_timeout))
                .transpose()?;
            let instances = span.map(|span| Feed {
                span,
                layout: shared.layout,
                stride,
            });
            let draw = Draw::new(shared.mesh).instance_count(count as u32);
            issue(
                &mut self.driver,
                &mut self.resources,
                &draw,
                shared.vertices.as_ref(),
                instances,
                !self.instancing,
            )?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn draw(&mut self, draw: &Draw) -> Result {
        self.driver.stats.draws_recorded += 1;
        self.flush(BatchEnd::Command);
        self.prepare()?;
        self.driver.still_current()?;
        self.check_inputs(draw.mesh, draw.instances.as_ref().map(|items| items.layout))?;
        if !self.visible {
            return Ok(());
        }
        issue(
            &mut self.driver,
            &mut self.resources,
            draw,
            self.layers.wanted.vertices.as_ref(),
            None,
            false,
        )
    }

    #[inline]
    fn check_inputs(&self, mesh: Mesh, instances: Option<&Layout>) -> Result {
        if !self.validation {
            return Ok(());
        }
        let vertices = self.layers.wanted.vertices.or(self
            .resources
            .meshes
            .get(mesh.handle)?
            .vertices);
        let layouts = vertices
            .map(|items| items.layout)
            .into_iter()
            .chain(instances);
        let given = layouts.fold(Locations::NONE, |sum, layout| sum.union(layout.locations));
        let (missing, mistyped) = (self.inputs.all & !given.all, self.inputs.mistyped(given));
        ensure!(
            missing == 0,
            LayoutMismatch,
            "the program reads location {}, which neither the vertices nor the instances have",
            missing.trailing_zeros()
        );
        ensure!(
            mistyped == 0,
            LayoutMismatch,
            "the program and the layout disagree on whether location {} holds floats, `int` or `uint`",
            mistyped.trailing_zeros()
        );
        Ok(())
    }
}

/// Looks up a draw's buffers and makes the call. `vertices` replace the mesh's, and `batched`
/// instances the draw's.
#[inline]
fn issue(
    driver: &mut Driver,
    resources: &mut Resources,
    draw: &Draw,
    vertices: Option<&Items>,
    batched: Option<Feed<'_>>,
    separately: bool,
) -> Result {
    let (buffers, now) = (&resources.buffers, resources.timeline.open());
    let mesh = resources.meshes.get_mut(draw.mesh.handle)?;
    let feed = |items: Option<&Items>| items.map(|items| items.feed(buffers, now)).transpose();
    let call = DrawCall {
        primitive: mesh.primitive as u32,
        elements: draw.mesh.elements(),
        base_vertex: draw.base_vertex,
        vertices: feed(vertices.or(mesh.vertices.as_ref()))?,
        instances: feed(draw.instances.as_ref())?.or(batched),
        instance_count: draw.instance_count,
        separately,
    };
    driver.draw(&mut mesh.array, &call)
}
