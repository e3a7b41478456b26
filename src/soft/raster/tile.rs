//! The back end: finds the blocks that each of a tile's triangles covers, tests their
//! depth, and queues those that are left for shading.

use super::bins::BinEntry;
use super::depth::{Coverage, DepthPlane, Weights};
use super::front::FrontJob;
use super::geometry::{
    Edge, PIXEL, SUBPIXEL_BITS, ScreenPoint, Triangle, pixel_bounds, sample_offset,
};
use super::output::{WriteBlocks, pack_color};
use super::parts::{Frame, QueuedPart};
use super::pass::Pass;
use super::shade::{Covered, Perspective, QUEUE_LEN, ShadeQueue, Shading};
use crate::soft::simd::{Cpu, I32, LANES, Simd, SimdTask, set_bits};
use crate::soft::target::{BLOCK, PixelBlock, REGION, Tile};
use crate::soft::{Clear, DepthState, F32, Samples};

/// A triangle whose bounding box is less than this many pixels wide and high has each block of that
/// box tested. Its edge functions fit 32 bits exactly as long as this is at most 64.
const SMALL: i32 = 24;

/// Draws what the jobs binned for a tile, and returns how many blocks were shaded.
pub fn draw(frame: &Frame<'_>, jobs: &[FrontJob], index: usize, tile: &mut Tile) -> u64 {
    let (mut queue, mut shaded) = (None, 0);
    // The colours of the parts before this one are painted over. Only their depths matter.
    let cover = |job: &FrontJob| Some(job.parts.start + usize::from(job.bins.cover_of(index)?));
    let first_seen = jobs.iter().rev().find_map(cover).unwrap_or(0);
    for job in jobs {
        for entries in job.bins.of_tile(index).chunk_by(|a, b| a.part == b.part) {
            let part = entries[0].part;
            let position = job.parts.start + usize::from(part);
            let is_seen = position >= first_seen;
            let draw = match &frame.parts[position] {
                QueuedPart::Clear(fill) => {
                    let color = fill.color.filter(|_| is_seen);
                    clear(tile, &Clear { color, ..*fill });
                    continue;
                }
                QueuedPart::Draw(draw) => draw,
            };
            let pass = frame.resources.pass(draw.material);
            if !is_seen && !pass.state.depth.write {
                continue;
            }
            let (points, varyings) = job.vertices(part);
            let work = Work {
                cpu: frame.cpu,
                pass,
                constants: draw.constants,
                entries,
                points,
                varyings,
                tile,
                queue: queue.get_or_insert_with(ShadeQueue::default),
                shaded: &mut shaded,
            };
            match frame.grid.samples {
                Samples::One => frame.cpu.run(Rasterise::<1>::new(work)),
                Samples::Four => frame.cpu.run(Rasterise::<4>::new(work)),
            }
        }
    }
    shaded
}

fn clear(tile: &mut Tile, clear: &Clear) {
    if let Some(color) = clear.color {
        tile.color.fill(PixelBlock([pack_color(color); LANES]));
    }
    if let Some(depth) = clear.depth {
        tile.depth.fill(PixelBlock([depth.to_bits(); LANES]));
    }
}

/// One part's triangles in one tile.
struct Work<'a> {
    cpu: Cpu,
    pass: &'a Pass,
    constants: usize,
    entries: &'a [BinEntry],
    points: &'a [ScreenPoint],
    varyings: &'a [f32],
    tile: &'a mut Tile,
    queue: &'a mut ShadeQueue,
    shaded: &'a mut u64,
}

impl Work<'_> {
    #[inline(never)]
    fn shade<const SAMPLES: usize>(&mut self, len: usize) {
        *self.shaded += len as u64;
        let Self {
            cpu,
            pass,
            points,
            varyings,
            ..
        } = *self;
        let slots = &mut self.queue[..len];
        cpu.run(Perspective { slots, points });
        pass.program
            .shade_blocks(self.constants, cpu, Shading { slots, varyings });
        cpu.run(WriteBlocks::<SAMPLES> {
            slots,
            points,
            state: pass.state,
            tile: self.tile,
        });
    }
}

struct Rasterise<'a, const SAMPLES: usize> {
    work: Work<'a>,
    /// The early test. With an alpha cutoff it writes nothing, and shading tests again.
    depth: DepthState,
    queued: usize,
}

/// The triangle in hand.
struct Current {
    triangle: Triangle,
    corners: [u16; 3],
    plane: DepthPlane,
    inverse_area: f32,
    /// Its first and last pixel within the tile.
    min: [i32; 2],
    max: [i32; 2],
}

impl<const SAMPLES: usize> SimdTask for Rasterise<'_, SAMPLES> {
    #[inline(always)]
    fn run<S: Simd>(mut self) {
        let Work {
            entries,
            points,
            pass,
            ..
        } = self.work;
        let (tile_min, tile_max) = (self.work.tile.min, self.work.tile.max);
        let samples = if SAMPLES == 1 {
            Samples::One
        } else {
            Samples::Four
        };
        for &BinEntry { corners, .. } in entries {
            let point = |k: usize| &points[usize::from(corners[k])];
            let points = [point(0), point(1), point(2)];
            let Some(triangle) = Triangle::new(points, pass.state.cull) else {
                continue;
            };
            let [min, max] = pixel_bounds(points, samples);
            let current = Current {
                inverse_area: 1.0 / triangle.area as f32,
                triangle,
                corners,
                plane: DepthPlane::new(points),
                min: [min[0].max(tile_min[0]), min[1].max(tile_min[1])],
                max: [max[0].min(tile_max[0]), max[1].min(tile_max[1])],
            };
            if (max[0] - min[0]).max(max[1] - min[1]) < SMALL {
                self.small::<S>(&current, points[0]);
            } else {
                self.large::<S>(&current);
            }
        }
        if self.queued > 0 {
            self.work.shade::<SAMPLES>(self.queued);
        }
    }
}

impl<'a, const SAMPLES: usize> Rasterise<'a, SAMPLES> {
    fn new(work: Work<'a>) -> Self {
        let state = work.pass.state;
        let depth = DepthState::new(
            state.depth.compare,
            state.depth.write && state.alpha_cutoff.is_none(),
        );
        Self {
            work,
            depth,
            queued: 0,
        }
    }

    /// One flat loop with no branch on coverage: at this size, mispredictions are what costs.
    #[inline(always)]
    fn small<S: Simd>(&mut self, current: &Current, first_corner: &ScreenPoint) {
        let [opposite, second, third] = &current.triangle.edges;
        // The second and third edge both pass through the first corner.
        let columns = I32::<S>::columns() * PIXEL + (PIXEL / 2 - first_corner.x);
        let rows = I32::<S>::rows() * PIXEL + (PIXEL / 2 - first_corner.y);
        let left = current.min[0] & !(BLOCK - 1);
        let [mut x, mut y] = [left, current.min[1] & !(BLOCK - 1)];
        while y <= current.max[1] {
            let (right, down) = (columns + x * PIXEL, rows + y * PIXEL);
            let b = right * second.step[0] + down * second.step[1];
            let c = right * third.step[0] + down * third.step[1];
            let a = I32::splat(current.triangle.area as i32) - b - c;
            let mut coverage = [0; 4];
            for (sample, covered) in coverage[..SAMPLES].iter_mut().enumerate() {
                let shift =
                    |edge: &Edge| edge.growth(sample_offset(SAMPLES, sample)) as i32 + edge.bias();
                *covered =
                    !((a + shift(opposite)) | (b + shift(second)) | (c + shift(third))).negative();
            }
            let weights = [
                F32::from_int(b) * current.inverse_area,
                F32::from_int(c) * current.inverse_area,
            ];
            self.emit(current, [x, y], weights, coverage);

            let wraps = x + BLOCK > current.max[0];
            x = core::hint::select_unpredictable(wraps, left, x + BLOCK);
            y += BLOCK * i32::from(wraps);
        }
    }

    #[inline(always)]
    fn large<S: Simd>(&mut self, current: &Current) {
        let regions = |axis: usize| current.min[axis] / REGION..current.max[axis] / REGION + 1;
        for row in regions(1) {
            for column in regions(0) {
                self.region::<S>(current, [column * REGION, row * REGION]);
            }
        }
    }

    /// Tests a region's sixteen blocks at once, then the pixels of those that an edge crosses.
    /// Regions lie on a fixed grid, so no value depends on the tile size.
    #[inline(always)]
    fn region<S: Simd>(&mut self, current: &Current, origin: [i32; 2]) {
        let [a, b, c] = &current.triangle.edges;
        let edges = [
            RegionEdge::<S, SAMPLES>::new(a, origin),
            RegionEdge::new(b, origin),
            RegionEdge::new(c, origin),
        ];
        let x = I32::<S>::columns() * BLOCK + origin[0];
        let y = I32::<S>::rows() * BLOCK + origin[1];
        let mut outside = (x + (BLOCK - 1 - current.min[0])) | (I32::splat(current.max[0]) - x);
        outside = outside | (y + (BLOCK - 1 - current.min[1])) | (I32::splat(current.max[1]) - y);
        let mut crossed = 0;
        for edge in &edges {
            outside = outside | (edge.pixels * BLOCK + edge.greatest);
            crossed |= (edge.pixels * BLOCK + edge.least).negative();
        }

        let inverse_area = current.inverse_area;
        let at_origin = [
            b.at(origin) as f32 * inverse_area,
            c.at(origin) as f32 * inverse_area,
        ];
        for block in set_bits(!outside.negative()) {
            let offset = [block as i32 % 4 * BLOCK, block as i32 / 4 * BLOCK];
            let mut coverage = [0; 4];
            coverage[..SAMPLES].fill(u16::MAX);
            if crossed >> block & 1 != 0 {
                for (sample, covered) in coverage[..SAMPLES].iter_mut().enumerate() {
                    let [a, b, c] = &edges;
                    *covered =
                        !(a.at(offset, sample) | b.at(offset, sample) | c.at(offset, sample))
                            .negative();
                }
            }
            let scale = inverse_area * PIXEL as f32;
            let weights = [
                F32::from_int(edges[1].growth(offset)) * scale + at_origin[0],
                F32::from_int(edges[2].growth(offset)) * scale + at_origin[1],
            ];
            self.emit(
                current,
                [origin[0] + offset[0], origin[1] + offset[1]],
                weights,
                coverage,
            );
        }
    }

    /// Tests a block's depth, and queues it if any sample is left.
    #[inline(always)]
    fn emit<S: Simd>(
        &mut self,
        current: &Current,
        origin: [i32; 2],
        weights: Weights<S>,
        mut coverage: Coverage,
    ) {
        let Work { tile, queue, .. } = &mut self.work;
        let index = tile.block_index(origin);
        let stored = &mut tile.depth.as_chunks_mut::<SAMPLES>().0[index];
        current
            .plane
            .test(self.depth, weights, stored, &mut coverage);

        let slot = &mut queue[self.queued % QUEUE_LEN];
        slot.weights = [weights[0].into(), weights[1].into()];
        slot.block = Covered {
            coverage,
            index: index as u32,
            origin: [origin[0] as u16, origin[1] as u16],
            corners: current.corners,
            front_facing: current.triangle.front_facing,
        };
        self.queued += usize::from(coverage != [0; 4]);
        if self.queued == QUEUE_LEN {
            self.work.shade::<SAMPLES>(QUEUE_LEN);
            self.queued = 0;
        }
    }
}

/// An edge function within one region, divided by [`PIXEL`] to fit 32 bits. From pixel to pixel the
/// exact value moves by multiples of that, so its sign is kept.
struct RegionEdge<S: Simd, const SAMPLES: usize> {
    step: [i32; 2],
    /// The growth from a block's first pixel to each of its pixels.
    pixels: I32<S>,
    /// The biased value at each sample of the region's first pixel.
    samples: [i32; SAMPLES],
    /// The extremes over the region's first block.
    least: i32,
    greatest: i32,
}

impl<S: Simd, const SAMPLES: usize> RegionEdge<S, SAMPLES> {
    #[inline(always)]
    fn new(edge: &Edge, origin: [i32; 2]) -> Self {
        // A region changes the value by less than 2^28, so beyond this only the sign matters.
        const FAR: i64 = 1 << 30;
        let centre = edge.at(origin) + i64::from(edge.bias());
        let (mut samples, mut least, mut greatest) = ([0; SAMPLES], i32::MAX, i32::MIN);
        for (sample, value) in samples.iter_mut().enumerate() {
            let exact = centre + edge.growth(sample_offset(SAMPLES, sample));
            *value = (exact >> SUBPIXEL_BITS).clamp(-FAR, FAR) as i32;
            (least, greatest) = (least.min(*value), greatest.max(*value));
        }
        let [right, down] = edge.step;
        Self {
            step: edge.step,
            pixels: I32::columns() * right + I32::rows() * down,
            samples,
            least: least + (right.min(0) + down.min(0)) * (BLOCK - 1),
            greatest: greatest + (right.max(0) + down.max(0)) * (BLOCK - 1),
        }
    }

    /// The growth from the region's first pixel to each pixel of the block at `offset`.
    #[inline(always)]
    fn growth(&self, offset: [i32; 2]) -> I32<S> {
        self.pixels + (self.step[0] * offset[0] + self.step[1] * offset[1])
    }

    #[inline(always)]
    fn at(&self, offset: [i32; 2], sample: usize) -> I32<S> {
        self.growth(offset) + self.samples[sample]
    }
}
