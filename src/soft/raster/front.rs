//! The front end: shades vertices, then culls, clips and bins triangles sixteen at a time.

use alloc::vec::Vec;
use core::ops::Range;

use smallvec::SmallVec;

use super::bins::{BinEntry, Bins};
use super::clip::{Corner, MAX_CORNERS, Polygon};
use super::geometry::{
    ClipBatch, Projection, SUBPIXEL_BITS, ScreenPoint, Triangle, bounds_rounding, pixel_bounds,
};
use super::parts::{ClusterDraw, Frame, QueuedPart};
use super::pass::VertexWork;
use crate::soft::mesh::TriangleBatch;
use crate::soft::simd::{I32, LANES, Simd, SimdTask, set_bits};
use crate::soft::target::Grid;
use crate::soft::{Cull, F32};

/// A stack that keeps its old contents, so that growing it again writes nothing.
#[derive(Default)]
struct Scratch<T> {
    items: Vec<T>,
    len: usize,
}

impl<T: Copy + Default> Scratch<T> {
    fn grow(&mut self, count: usize) -> &mut [T] {
        let start = self.len;
        self.len += count;
        if self.items.len() < self.len {
            self.items.resize(self.len, T::default());
        }
        &mut self.items[start..self.len]
    }
}

/// Where a part's vertices begin in its job.
#[derive(Clone, Copy)]
struct Start {
    points: usize,
    varyings: usize,
}

/// Where a job stopped because its bins were full.
#[derive(Clone, Copy)]
pub struct Stop {
    /// The first part of the queue that is not done.
    pub part: usize,
    pub triangles_done: usize,
}

/// Consecutive parts, and what the front end made of them. Jobs share no cache line.
#[derive(Default)]
#[repr(align(128))]
pub struct FrontJob {
    pub parts: Range<usize>,
    pub bins: Bins,
    pub stop: Option<Stop>,
    /// One for each part that was begun.
    starts: Vec<Start>,
    points: Scratch<ScreenPoint>,
    varyings: Scratch<f32>,
    /// Those of the part in hand.
    positions: Scratch<ClipBatch>,
}

impl FrontJob {
    pub fn run(&mut self, frame: &Frame<'_>) {
        self.bins.clear();
        self.starts.clear();
        (self.points.len, self.varyings.len, self.stop) = (0, 0, None);
        for part in self.parts.clone() {
            if self.bins.is_full() {
                self.stop_in(part, 0);
                break;
            }
            self.starts.push(Start {
                points: self.points.len,
                varyings: self.varyings.len,
            });
            let part_of_job = (part - self.parts.start) as u16;
            match &frame.parts[part] {
                QueuedPart::Clear(_) => self.add_clear(frame, part_of_job),
                QueuedPart::Draw(draw) => self.add_draw(frame, draw, part_of_job),
            }
            if self.stop.is_some() {
                break;
            }
        }
        self.bins.sort(frame.grid.tiles());
    }

    /// The points and varyings that a part's corners count from.
    pub fn vertices(&self, part: u16) -> (&[ScreenPoint], &[f32]) {
        let start = self.starts[usize::from(part)];
        (
            &self.points.items[start.points..],
            &self.varyings.items[start.varyings..],
        )
    }

    #[cold]
    fn stop_in(&mut self, part: usize, triangles_done: usize) {
        self.stop = Some(Stop {
            part,
            triangles_done,
        });
    }

    fn add_clear(&mut self, frame: &Frame<'_>, part: u16) {
        let corners = [0; 3];
        for tile in 0..frame.grid.tiles() as u32 {
            self.bins.add(tile, BinEntry { part, corners });
        }
    }

    fn add_draw(&mut self, frame: &Frame<'_>, draw: &ClusterDraw, part: u16) {
        let pass = frame.resources.pass(draw.material);
        let mesh = &frame.resources.meshes[draw.mesh];
        let cluster = &mesh.clusters[draw.cluster];
        let indices = &cluster.vertices[draw.vertices.start.into()..draw.vertices.end.into()];

        let (stride, vectors) = (pass.program.varyings(), indices.len().div_ceil(LANES));
        self.positions.len = 0;
        let work = VertexWork {
            vertices: &*mesh.vertices,
            indices,
            positions: self.positions.grow(vectors),
            varyings: self.varyings.grow(vectors * LANES * stride),
        };
        pass.program.shade_vertices(draw.constants, work);

        let (entries, start) = (self.bins.len(), self.starts[usize::from(part)]);
        let first = draw.triangles.start % LANES;
        frame.cpu.run(Setup {
            job: self,
            grid: frame.grid,
            projection: Projection::new(&frame.grid),
            cull: pass.state.cull,
            paints_over: pass.state.paints_over(),
            part,
            start,
            stride,
            first_vertex: draw.vertices.start,
            batches: cluster.batches_of(&draw.triangles),
            triangles: first..first + draw.triangles.len(),
        });
        if self.bins.len() == entries {
            (self.points.len, self.varyings.len) = (start.points, start.varyings);
        }
    }
}

/// Takes one part from clip space to the bins.
struct Setup<'a> {
    job: &'a mut FrontJob,
    grid: Grid,
    projection: Projection,
    cull: Cull,
    paints_over: bool,
    part: u16,
    start: Start,
    /// Varyings for each vertex.
    stride: usize,
    /// The first of the cluster's vertices that was shaded.
    first_vertex: u16,
    batches: &'a [TriangleBatch],
    /// Counted from the first of `batches`.
    triangles: Range<usize>,
}

impl SimdTask for Setup<'_> {
    #[inline(always)]
    fn run<S: Simd>(mut self) {
        let FrontJob {
            positions, points, ..
        } = self.job;
        let (points, _) = points.grow(positions.len * LANES).as_chunks_mut();
        for (points, positions) in points.iter_mut().zip(&positions.items) {
            self.projection.project_batch::<S>(positions, points);
        }
        for (index, batch) in self.batches.iter().enumerate() {
            if index > 0 && self.job.bins.is_full() {
                let part = self.job.parts.start + usize::from(self.part);
                return self.job.stop_in(part, index * LANES - self.triangles.start);
            }
            let below =
                |triangle: usize| (1u32 << triangle.saturating_sub(index * LANES).min(LANES)) - 1;
            let wanted = below(self.triangles.end) & !below(self.triangles.start);
            self.add_batch::<S>(batch, wanted as u16);
        }
    }
}

impl Setup<'_> {
    #[inline(always)]
    fn add_batch<S: Simd>(&mut self, batch: &TriangleBatch, wanted: u16) {
        let [x, y] = self.gather::<S>(batch);
        let (mut any_outside, mut all_outside) = (0, u16::MAX);
        for x in x {
            // Only `ScreenPoint::OUTSIDE` is negative both as it is and negated.
            let outside = (x & (I32::splat(0) - x)).negative();
            (any_outside, all_outside) = (any_outside | outside, all_outside & outside);
        }
        let beyond_one_plane = all_outside & (I32::splat(0) - (y[0] & y[1] & y[2])).negative();

        let [left, right] = self.pixel_range(x, self.grid.width);
        let [top, bottom] = self.pixel_range(y, self.grid.height);
        let misses_samples = ((right - left) | (bottom - top)).negative();
        let rejected = !any_outside & (misses_samples | self.surely_culled(x, y));
        let live = wanted & !(rejected | beyond_one_plane);
        if live == 0 {
            return;
        }

        let (bits, columns) = (self.grid.tile_bits, self.grid.columns as i32);
        let across = (right >> bits) - (left >> bits);
        let down = (bottom >> bits) - (top >> bits);
        let first = (top >> bits) * columns + (left >> bits);
        let is_wide = (I32::splat(1) - (across + down)).negative();
        let (first, second) = (first.store(), (first + across + down * columns).store());
        for lane in set_bits(live) {
            let corner = |k: usize| batch.corners[k][lane] - self.first_vertex;
            let corners = [corner(0), corner(1), corner(2)];
            if (any_outside | is_wide) >> lane & 1 == 0 {
                let (bins, part) = (&mut self.job.bins, self.part);
                let entry = BinEntry { part, corners };
                bins.triangles += 1;
                bins.add(first[lane], entry);
                if second[lane] != first[lane] {
                    bins.add(second[lane], entry);
                }
            } else if any_outside >> lane & 1 == 0 {
                self.add_triangle(corners);
            } else {
                self.add_clipped(corners);
            }
        }
    }

    /// The x and the y of each corner.
    #[inline(always)]
    fn gather<S: Simd>(&self, batch: &TriangleBatch) -> [[I32<S>; 3]; 2] {
        let words = bytemuck::cast_slice(&self.job.points.items[self.start.points..]);
        let [mut x, mut y] = [[I32::splat(0); 3]; 2];
        for (k, corners) in batch.corners.iter().enumerate() {
            let mut wide = [0; LANES];
            for (wide, &corner) in wide.iter_mut().zip(corners) {
                *wide = corner.into();
            }
            let point = I32::load(wide) - i32::from(self.first_vertex);
            [x[k], y[k]] = (point * (size_of::<ScreenPoint>() / 4) as i32).gather_pairs(words);
        }
        [x, y]
    }

    /// [`pixel_bounds`] along one axis, within the target.
    #[inline(always)]
    fn pixel_range<S: Simd>(&self, [a, b, c]: [I32<S>; 3], side: i32) -> [I32<S>; 2] {
        let [before, after] = bounds_rounding(self.grid.samples);
        [
            ((a.min(b).min(c) + before) >> SUBPIXEL_BITS).max(0),
            ((a.max(b).max(c) + after) >> SUBPIXEL_BITS).min(side - 1),
        ]
    }

    /// The factors are exact and rounding keeps order, so unequal products give the true winding.
    /// Where they are equal, the back end decides with integers.
    #[inline(always)]
    fn surely_culled<S: Simd>(&self, x: [I32<S>; 3], y: [I32<S>; 3]) -> u16 {
        let clockwise = F32::from_int(x[1] - x[0]) * F32::from_int(y[2] - y[0]);
        let anticlockwise = F32::from_int(x[2] - x[0]) * F32::from_int(y[1] - y[0]);
        match self.cull {
            Cull::None => 0,
            Cull::Back => clockwise.gt(anticlockwise).0,
            Cull::Front => clockwise.lt(anticlockwise).0,
        }
    }

    fn point(&self, corner: u16) -> &ScreenPoint {
        &self.job.points.items[self.start.points + usize::from(corner)]
    }

    /// Bins a triangle of any size whose corners are all inside.
    #[inline(never)]
    fn add_triangle(&mut self, corners: [u16; 3]) {
        let (points, grid) = (corners.map(|corner| self.point(corner)), &self.grid);
        let [min, max] = pixel_bounds(points, grid.samples);
        let min = min.map(|at| at.max(0));
        let max = [max[0].min(grid.width - 1), max[1].min(grid.height - 1)];
        if let Some(triangle) = Triangle::new(points, self.cull)
            && min[0] <= max[0]
            && min[1] <= max[1]
        {
            let tiles = [min, max].map(|pixel| pixel.map(|at| at >> grid.tile_bits));
            let (bins, part) = (&mut self.job.bins, self.part);
            bins.triangles += 1;
            bins.add_spread(
                grid,
                &triangle,
                tiles,
                BinEntry { part, corners },
                self.paints_over,
            );
        }
    }

    #[cold]
    fn add_clipped(&mut self, vertices: [u16; 3]) {
        let positions = vertices.map(usize::from).map(|vertex| {
            let batch = &self.job.positions.items[vertex / LANES];
            batch.each_ref().map(|lanes| lanes[vertex % LANES])
        });
        let polygon = Polygon::clipped(positions, self.projection.limits);
        let mut fan = SmallVec::<[u16; MAX_CORNERS]>::new();
        for corner in polygon.corners() {
            let Some(vertex) = self.add_corner(corner, vertices) else {
                return;
            };
            fan.push(vertex);
        }
        for last in 2..fan.len() {
            self.add_triangle([fan[0], fan[last - 1], fan[last]]);
        }
    }

    /// The vertex for a corner of a clipped triangle. One that needed no clipping stays as it is,
    /// so that it still meets its neighbours.
    fn add_corner(&mut self, corner: &Corner, vertices: [u16; 3]) -> Option<u16> {
        if let Some(vertex) = corner.vertex.map(|k| vertices[k])
            && self.point(vertex).x != ScreenPoint::OUTSIDE
        {
            return Some(vertex);
        }
        let FrontJob {
            points, varyings, ..
        } = self.job;
        let point = self.projection.project(corner.position)?;
        let new = points.len - self.start.points;
        points.grow(1)[0] = point;
        varyings.grow(self.stride);
        let varyings = &mut varyings.items[self.start.varyings..];
        for varying in 0..self.stride {
            let share = |k: usize| {
                corner.weights[k]
                    * f64::from(varyings[usize::from(vertices[k]) * self.stride + varying])
            };
            varyings[new * self.stride + varying] = (share(0) + share(1) + share(2)) as f32;
        }
        Some(new as u16)
    }
}
