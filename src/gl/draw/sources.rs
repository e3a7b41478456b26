//! Finds what a draw reads, and checks it. In a shared buffer the driver would not stop a read of
//! the neighbour's data, so every range is held to the mesh or the view that the draw names.

use super::run::{Shortcut, Signature};
use crate::gl::driver::{DrawArgs, Feed, MAX_BYTES, Sharing, Sources, Span};
use crate::gl::error::{Result, ensure};
use crate::gl::geometry::{Indices, Items, VertexSource};
use crate::gl::layout::{Layout, Locations, MAX_STRIDE};
use crate::gl::{Backend, Draw, Mesh};
use core::ops::Range;

/// The vertices or instances that a draw may read.
#[derive(Clone, Copy)]
struct Supply<'a, 'l> {
    /// None if there are no items.
    span: Option<Span<'a>>,
    layout: &'l Layout,
    stride: u32,
}

impl<'a, 'l> Supply<'a, 'l> {
    /// Whether it has at least `count` items.
    #[inline]
    fn holds(&self, count: u64) -> bool {
        let len = self.span.map_or(0, Span::len);
        count == 0
            || (count - 1) * u64::from(self.stride) + u64::from(self.layout.size) <= len.into()
    }

    fn check(&self) -> Result {
        let (offset, stride) = (self.span.map_or(0, Span::offset), self.stride);
        ensure!(
            (offset | stride).is_multiple_of(4),
            Misaligned,
            "vertices and instances start at multiples of 4 bytes, not at {offset} in steps of {stride}"
        );
        ensure!(
            (1..=MAX_STRIDE).contains(&stride),
            LimitExceeded,
            "a stride of {stride} bytes is past the limit of {MAX_STRIDE}"
        );
        Ok(())
    }

    /// A feed that starts as early in the buffer as it can, and the number of its first item there.
    /// Views of one buffer then have the same feed.
    fn feed(&self) -> Option<(Feed<'a, 'l>, u32)> {
        let (span, Self { layout, stride, .. }) = (self.span?, *self);
        let feed = Feed {
            buffer: span.buffer(),
            layout,
            offset: span.offset() % stride,
            stride,
        };
        Some((feed, span.offset() / stride))
    }
}

/// Checks everything that the driver will read.
fn check(
    draw: &Draw,
    indices: Option<&Indices>,
    vertices: Option<Supply<'_, '_>>,
    instances: Option<Supply<'_, '_>>,
) -> Result {
    let Range { start, end } = draw.mesh.elements();
    let limit = indices.map_or(MAX_BYTES, Indices::len);
    ensure!(
        start <= end && end <= limit,
        OutOfRange,
        "elements {start}..{end} lie outside a mesh of {limit}"
    );
    ensure!(
        draw.instance_count <= MAX_BYTES,
        LimitExceeded,
        "a draw has at most {MAX_BYTES} instances"
    );
    vertices
        .iter()
        .chain(&instances)
        .try_for_each(Supply::check)?;
    ensure!(
        instances.is_none_or(|supply| supply.holds(draw.instance_count.into())),
        OutOfRange,
        "{} instances were asked for, and their buffer range holds fewer",
        draw.instance_count
    );
    if let Some(supply) = vertices {
        let base = u64::from(draw.base_vertex);
        let reach = match indices {
            None => end,
            Some(indices) if supply.holds(base + u64::from(indices.reach())) => indices.reach(),
            Some(indices) => indices.reach_of(start as usize..end as usize),
        };
        let needed = base + u64::from(reach);
        ensure!(
            supply.holds(needed),
            OutOfRange,
            "the draw reads {needed} vertices, and their buffer range holds fewer"
        );
    }
    Ok(())
}

impl Backend {
    /// With validation on, checks the draw's layouts against its program.
    pub(super) fn check_inputs(&mut self, mesh: Mesh, instances: Option<&Layout>) -> Result {
        let Some(program) = self.pending.program.filter(|_| self.validation) else {
            return Ok(());
        };
        let (mesh, block) = self.resources.geometry.get(mesh.handle)?;
        let vertices = match (self.pending.vertices.or(mesh.buffer), &block.class.vertices) {
            (Some(items), _) => Some(items.layout),
            (None, VertexSource::Block(layout)) => Some(layout),
            (None, _) => None,
        };
        let layouts = vertices.into_iter().chain(instances);
        let given = layouts.fold(Locations::NONE, |sum, layout| sum.union(layout.locations));
        self.resources.programs.get(program.0)?.inputs.check(given)
    }

    /// Checks a draw, and makes the open run one that it can join. None if it would show nothing.
    ///
    /// `batched` is the layout of automatic instances, which lie in the present chunk.
    pub(super) fn aim_at(
        &mut self,
        draw: &Draw,
        batched: Option<&'static Layout>,
    ) -> Result<Option<DrawArgs>> {
        let Some(program) = self.pending.program.filter(|_| self.visible) else {
            return Ok(None);
        };
        let (resources, bound) = (&mut self.resources, self.pending.vertices);
        let inputs = &resources.programs.get(program.0)?.inputs;
        let (mesh, block) = resources.geometry.get(draw.mesh.handle)?;
        let supply = |items: Items| -> Result<Supply<'_, 'static>> {
            let span = Some(
                resources
                    .buffers
                    .source(items.view, resources.timeline.open())?,
            );
            Ok(Supply {
                span,
                layout: items.layout,
                stride: items.view.stride,
            })
        };
        let foreign = bound.or(mesh.buffer);
        let vertices = match (foreign, &block.class.vertices) {
            (Some(items), _) => Some(supply(items)?),
            (None, VertexSource::Block(layout)) => Some(Supply {
                span: block.vertices.span(&mesh.vertex_room)?,
                layout,
                stride: layout.size,
            }),
            (None, _) => None,
        };
        let chunk = batched
            .filter(|layout| layout.size > 0)
            .zip(self.pending.instances.chunk());
        let instances = draw.instances.map(supply).transpose()?.or_else(|| {
            chunk.map(|(layout, chunk)| Supply {
                span: Some(chunk.whole()),
                layout,
                stride: layout.size,
            })
        });
        check(draw, mesh.indices.as_ref(), vertices, instances)?;
        let (elements, vertex_feed) = (
            draw.mesh.elements(),
            vertices.and_then(|supply| supply.feed()),
        );
        // Indices that only restart need no vertices.
        if elements.is_empty()
            || draw.instance_count == 0
            || vertices.is_some() && vertex_feed.is_none()
        {
            return Ok(None);
        }

        let mut args = DrawArgs {
            count: elements.len() as u32,
            instances: draw.instance_count,
            first: elements.start,
            ..DrawArgs::default()
        };
        let (mut indices, mut bias) = (None, 0);
        if let Some((own, width)) = mesh.indices.as_ref().zip(block.class.indices) {
            bias = block.bias(mesh.vertex_room.start);
            let biased = bias > 0 && (inputs.sees_place || bound.is_some());
            if !biased && (bound.is_none() || own.reach() <= width.reach()) {
                args.first += mesh.index_room.start;
                indices = block.indices.buffer.as_ref().map(|buffer| (buffer, width));
            } else if let Some(plain) = &mesh.plain_indices {
                (indices, bias) = (Some((plain, mesh.plain_width())), 0);
            } else {
                self.issue();
                self.pending.run.forget();
                self.resources
                    .geometry
                    .add_plain_indices(&mut self.driver, draw.mesh.handle)?;
                return self.aim_at(draw, batched);
            }
        }
        // The vertices before the draw's first are skipped by the draw if it can, and if that does
        // not show. Otherwise the feed starts after them.
        let vertices = vertex_feed.map(|(mut feed, first)| {
            let skipped = first + draw.base_vertex - bias;
            match indices {
                None if !inputs.sees_place => args.first += skipped,
                Some(_) if !inputs.sees_place && self.driver.caps.base_vertex => {
                    args.base_vertex = skipped
                }
                _ => feed.offset += skipped * feed.stride,
            }
            feed
        });
        let instances = instances
            .and_then(|supply| supply.feed())
            .map(|(feed, first)| {
                args.base_instance = first;
                feed
            });
        let sources = Sources {
            topology: mesh.topology,
            indices,
            vertices,
            instances,
        };
        let [per_vertex, per_instance] = sources.locations();
        ensure!(
            per_vertex & per_instance == 0,
            LayoutMismatch,
            "the vertex type and the instance type both use location {}",
            (per_vertex & per_instance).trailing_zeros()
        );

        let sharing = match (self.instancing, batched) {
            (false, Some(_)) => Sharing::Nothing,
            (true, _) if !inputs.sees_place => Sharing::All,
            _ => Sharing::Instances,
        };
        let mark = |feed: Feed<'_, '_>, layout| {
            (
                feed.buffer.object.serial(),
                feed.offset,
                feed.stride,
                layout,
            )
        };
        let signature = Signature {
            group: mesh.group(),
            indices: indices.map(|(buffer, _)| buffer.object.serial()),
            feeds: [
                vertices.map(|feed| mark(feed, foreign.map(|items| items.layout))),
                instances.map(|feed| mark(feed, Some(feed.layout))),
            ],
            sharing,
        };
        let (driver, run) = (&mut self.driver, &mut self.pending.run);
        if run.aim != Some(signature) {
            run.end(driver, self.validation);
            run.forget();
            driver.set_gathering(true);
            let aimed = driver.aim(&mut block.array, &sources);
            inputs
                .lacking(per_vertex | per_instance)
                .for_each(|(location, value)| driver.set_input(location, value));
            driver.set_gathering(false);
            let kind = aimed?;
            // SAFETY: a draw joins a run only after this function has checked it against these
            // buffers, or by a shortcut that it leaves for meshes that lie whole in them. A batch's
            // instances are counted as they are written.
            unsafe { driver.begin_runs(kind, sharing) };
            run.aim = Some(signature);
        }

        // Other meshes of the group are then drawn from their places alone.
        run.shortcut = Shortcut::default();
        let usual = foreign.is_none() && !inputs.sees_place && draw.base_vertex == 0;
        match (batched, draw.instances) {
            _ if !usual => {}
            (Some(layout), _) => run.shortcut.batched = Some((signature.group, layout)),
            (None, Some(_)) => run.shortcut.gathered = signature.group,
            (None, None) => run.shortcut.plain = signature.group,
        }
        Ok(Some(args))
    }
}
