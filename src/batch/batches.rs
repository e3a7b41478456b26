//! The list of draws, and the batch at its end that more objects can join.

use alloc::{boxed::Box, vec::Vec};
use core::marker::PhantomData;
use core::mem;
use core::ops::Range;

use super::capture::Capture;
use super::geometry::{GeometryClass, GeometrySize};
use super::trace::Trace;
use super::{BatchStats, DrawArgs, MeshPart};
use crate::backend::{BatchEnd, Handle, Places};
use crate::prefetch::Cache;
use crate::record::{Batcher, Command, Followers, instance_of};

/// A longer batch becomes several, since some graphics APIs count instances in an `i32`.
const MAX_INSTANCES: u32 = i32::MAX as u32;
/// One call of `take_gathered` makes room for at most this many draws.
const MAX_GATHERED: usize = 1024;

#[derive(Clone, Copy, Debug)]
struct OpenBatch {
    mesh: MeshPart,
    draw: DrawArgs,
    /// The bytes that each instance adds to [`BatchStats::bytes_streamed`].
    stride: u32,
    kind: BatchKind,
}

impl OpenBatch {
    fn is_drawn(&self) -> bool {
        self.kind == BatchKind::Instances || self.kind == BatchKind::Geometry && self.draw.count > 0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum BatchKind {
    /// Objects of one mesh.
    Instances,
    /// Objects that are counted and not drawn.
    Skipped,
    /// Commands that carry their geometry. Until it ends, its draw counts them as its instances.
    Geometry,
}

/// Turns draw commands into a list of instanced draws, and counts them.
///
/// The last batch is *open*: objects of its mesh can [join](Self::join) it. It enters the list when
/// it [ends](Self::end), which the backend must ask for before any state changes. Only neighbours
/// are merged, so the order of drawing never changes.
///
/// It knows no graphics API. The backend locates each mesh, copies the instance data, and issues
/// the list.
///
/// | when | call |
/// | --- | --- |
/// | an object arrives | [`join`](Self::join); if that returns false, [`end`](Self::end) and then [`begin`](Self::begin) |
/// | a draw arrives that cannot merge | `end`, and then [`push`](Self::push) |
/// | a draw fails its checks | [`skip`](Self::skip), so that it is still counted |
/// | the instance memory is full | [`split`](Self::split), and then `begin` in new memory |
/// | state is about to change, or the submit ends | `end`, issue [`draws`](Self::draws), and then [`clear_draws`](Self::clear_draws) |
/// | the frame ends | [`take_stats`](Self::take_stats) |
///
/// To process most of a frame in one loop, set
/// [`Binder::ALLOWS_FOLLOWERS`](crate::Binder::ALLOWS_FOLLOWERS), give the command an
/// [`INSTANCE`](crate::Command::INSTANCE), and call [`take_followers`](Self::take_followers) from
/// its [`FOLLOW`](crate::Command::FOLLOW). In the repository, `wgpu/src/context/instancing.rs` does
/// this.
///
/// ```
/// use command_buffer::backend::*;
///
/// let mut meshes = HandleTable::<DrawArgs>::new("mesh", BackendId::next());
/// let cube = meshes.insert(DrawArgs::new(0, 36, 0))?;
/// let ball = meshes.insert(DrawArgs::new(36, 960, 24))?;
///
/// let mut batches = Batches::default();
/// for (number, handle) in (0..).zip([cube, cube, ball]) {
///     let mesh = MeshPart::new(handle, 0..0);
///     if !batches.join(mesh, 1) {
///         batches.end(BatchEnd::Mesh);
///         batches.begin(mesh, meshes.get(handle)?.with_instances(number, 1), 64);
///     }
/// }
/// batches.end(BatchEnd::Submit);
///
/// assert!(batches.draws().iter().map(|draw| draw.instances).eq([2, 1]));
/// assert_eq!(batches.take_stats().bytes_streamed, 3 * 64);
/// # Ok::<(), TableError>(())
/// ```
#[derive(Debug, Default)]
pub struct Batches {
    draws: Vec<DrawArgs>,
    open: Option<OpenBatch>,
    /// While a batch of geometry is open, the class of the commands that can join it.
    joinable_geometry: Option<GeometryClass>,
    stats: BatchStats,
    /// Whether the backend issues each instance as a draw of its own.
    splits_instances: bool,
    trace: Option<Box<Trace>>,
}

impl Batches {
    /// The mesh of the open batch, if there is one.
    #[inline(always)]
    pub fn open_mesh(&self) -> Option<MeshPart> {
        self.open.as_ref().map(|open| open.mesh)
    }

    /// Adds `count` objects to the open batch if that has their mesh, and says whether it has. Their
    /// instance data must come straight after the batch's.
    #[inline(always)]
    pub fn join(&mut self, mesh: MeshPart, count: u32) -> bool {
        let joins = |open: &&mut OpenBatch| {
            open.mesh == mesh && open.draw.instances <= MAX_INSTANCES.saturating_sub(count)
        };
        let Some(open) = self.open.as_mut().filter(joins) else {
            return false;
        };
        open.draw.instances += count;
        self.trace(|trace| trace.add(count));
        true
    }

    /// Opens a batch that starts as `draw`. Each instance streams `stride` bytes.
    ///
    /// # Panics
    /// If a batch is open.
    #[inline]
    pub fn begin(&mut self, mesh: MeshPart, draw: DrawArgs, stride: u32) {
        self.open_as(OpenBatch {
            mesh,
            draw,
            stride,
            kind: BatchKind::Instances,
        });
    }

    #[inline(always)]
    fn open_as(&mut self, batch: OpenBatch) {
        assert!(self.open.is_none(), "a batch ends before the next begins");
        self.open = Some(batch);
        self.trace(|trace| {
            let mesh = Some(batch.mesh.handle).filter(|&mesh| mesh != Handle::NONE);
            trace
                .capture
                .iter_mut()
                .for_each(|capture| capture.set_mesh(mesh));
            trace.add(batch.draw.instances);
        });
    }

    /// Moves the open batch, if there is one, to the list.
    #[inline]
    pub fn end(&mut self, reason: BatchEnd) {
        if let Some(batch) = self.open.take() {
            self.stats.batch_ends.count(reason);
            self.close(batch, 1);
            self.trace(|trace| {
                trace.end_batch(batch.draw.instances, Some(reason));
                trace.close(batch.is_drawn(), batch.draw.instances, Some(reason));
            });
        }
    }

    /// As [`end`](Self::end), for a batch that must go on in another buffer. It counts as one with
    /// the batch that begins next.
    pub fn split(&mut self) {
        if let Some(batch) = self.open.take() {
            self.close(batch, 0);
            self.trace(|trace| trace.close(batch.is_drawn(), batch.draw.instances, None));
        }
    }

    #[inline(always)]
    fn close(&mut self, batch: OpenBatch, counted_draws: u64) {
        let instances = batch.draw.instances;
        match batch.kind {
            BatchKind::Instances => self.draws.push(batch.draw),
            BatchKind::Skipped => return self.skip(instances),
            BatchKind::Geometry => self.list_geometry(batch.draw),
        }
        self.count(counted_draws, instances, batch.stride);
    }

    #[inline(always)]
    fn count(&mut self, draws: u64, instances: u32, stride: u32) {
        let instances = u64::from(instances);
        self.stats.draws_recorded += instances;
        self.stats.draws_issued += match self.splits_instances {
            true => instances,
            false => draws,
        };
        self.stats.bytes_streamed += instances * u64::from(stride);
    }

    /// Adds the draw of one command that nothing can join. No batch may be open.
    #[inline(always)]
    pub fn push(&mut self, draw: DrawArgs) {
        debug_assert!(self.open.is_none(), "a batch ends before the next draw");
        self.draws.push(draw);
        self.stats.draws_recorded += 1;
        self.stats.draws_issued += 1;
        self.trace(|trace| trace.push(draw.instances));
    }

    /// As [`push`](Self::push), but lengthens the last draw if this has the instances that follow it.
    #[inline(always)]
    pub fn push_or_extend(&mut self, draw: DrawArgs) {
        let continues = |last: &&mut DrawArgs| {
            draw.with_instances(last.base_instance, last.instances) == **last
                && last.base_instance.checked_add(last.instances) == Some(draw.base_instance)
                && last.instances <= MAX_INSTANCES.saturating_sub(draw.instances)
        };
        match self.draws.last_mut().filter(continues) {
            Some(last) => {
                last.instances += draw.instances;
                self.stats.draws_recorded += 1;
                if let Some(capture) = self.capture() {
                    capture.extend_last(draw.instances);
                }
            }
            None => self.push(draw),
        }
    }

    /// Counts draw commands that have failed, or that would show nothing.
    #[inline]
    pub fn skip(&mut self, commands: u32) {
        self.stats.draws_recorded += u64::from(commands);
    }

    /// Batches the commands after one that has begun or joined the open batch, and returns how many
    /// it took: at most `most`, and none unless `C` has an [`INSTANCE`](Command::INSTANCE).
    ///
    /// `locate` gives the draw of a mesh from `places` if it needs no change of state; the first
    /// mesh that does ends the loop. `write` gets each command's position and instance data, which
    /// must go straight after the open batch's. `upload_address` is a hint for the cache: where the
    /// list will be copied to.
    #[inline(always)]
    pub fn take_followers<Context, C: Command<Context>>(
        &mut self,
        followers: &Followers<'_, C>,
        most: usize,
        (places, upload_address): (Places<'_>, *const u8),
        locate: impl Fn(Places<'_>, MeshPart) -> Option<DrawArgs>,
        write: impl FnMut(usize, &[u8]),
    ) -> usize {
        let (true, Some(open)) = (C::INSTANCE.is_some(), self.extendable()) else {
            return 0;
        };
        let next_instance = open.draw.base_instance + open.draw.instances;
        let mut batcher = InstanceBatcher::<Context, _, _> {
            context: PhantomData,
            places,
            upload_address,
            next_instance,
            locate,
            write,
        };
        let listed = self.draws.len();
        self.draws.push(open.draw);
        let taken = followers.take_batches(most, open.mesh, &mut self.draws, &mut batcher);
        let last = taken.checked_sub(1).and_then(|last| followers.peek(last));
        let mesh = last.map_or(open.mesh, |command| batcher.mesh_of(command));
        self.reopen_last(listed, mesh, next_instance + taken as u32);
        taken
    }

    /// The open batch, if a loop may go on from it. A trace has to see each command.
    #[inline(always)]
    fn extendable(&self) -> Option<OpenBatch> {
        self.open
            .filter(|open| open.kind == BatchKind::Instances && self.trace.is_none())
    }

    /// After a loop has appended the open batch and its successors to the first `listed` draws, this
    /// counts those that have ended, and opens the last. Its instances end at `end`.
    #[inline(always)]
    fn reopen_last(&mut self, listed: usize, mesh: MeshPart, end: u32) {
        let (Some(last), Some(open)) = (self.draws.pop(), &mut self.open) else {
            unreachable!("the open batch was appended");
        };
        let ended = (self.draws.len() - listed) as u64;
        let (instances, stride) = (last.base_instance - open.draw.base_instance, open.stride);
        open.mesh = mesh;
        open.draw = last.with_instances(last.base_instance, end - last.base_instance);
        self.stats.batch_ends.mesh += ended;
        self.count(ended, instances, stride);
    }

    /// The draws so far, without the open batch.
    #[inline(always)]
    pub fn draws(&self) -> &[DrawArgs] {
        &self.draws
    }

    /// Empties the list, once its draws have been issued. The open batch stays.
    #[inline]
    pub fn clear_draws(&mut self) {
        self.draws.clear();
    }

    /// Drops the list and the open batch, and returns how many instances they had.
    pub fn discard(&mut self) -> u64 {
        self.trace(|trace| trace.end_batch(0, None));
        self.capture().into_iter().for_each(Capture::discard);
        let open = self.open.take().map(|open| open.draw);
        let draws = self.draws.drain(..).chain(open);
        draws.map(|draw| u64::from(draw.instances)).sum()
    }

    /// The figures since the last call. A batch counts once it has ended.
    pub fn take_stats(&mut self) -> BatchStats {
        mem::take(&mut self.stats)
    }
}

/// What only this project's backends need so far.
impl Batches {
    /// Makes [`BatchStats::draws_issued`] count instances, for a backend that draws them one by one.
    pub(crate) fn count_each_instance(&mut self, on: bool) {
        self.splits_instances = on;
    }

    /// Counts draws that the GPU reads from a buffer of its own.
    #[doc(hidden)]
    pub fn count_indirect(&mut self, draws: u64) {
        self.stats.draws_issued += draws;
    }

    /// Opens a batch of `count` objects that is not drawn, since it is faulty or would show nothing.
    pub(crate) fn begin_skipped(&mut self, mesh: MeshPart, count: u32) {
        self.open_as(OpenBatch {
            mesh,
            draw: DrawArgs::default().with_instances(0, count),
            stride: 0,
            kind: BatchKind::Skipped,
        });
    }

    /// The draw of the open batch, if that draws a mesh.
    #[inline(always)]
    pub(crate) fn open_draw(&self) -> Option<DrawArgs> {
        self.open
            .filter(|open| open.kind == BatchKind::Instances)
            .map(|open| open.draw)
    }

    /// The open batch's instances have moved.
    pub(crate) fn replace_open_draw(&mut self, draw: DrawArgs) {
        self.open.iter_mut().for_each(|open| open.draw = draw);
    }

    /// Ends the open batch, and adds up to `most` whose instances follow each other from the start
    /// of `instances`. The last stays open. Returns how many it added, and their instances.
    ///
    /// `batch` gives each one's mesh and length by position, and only the first may have the mesh of
    /// the one before. The other arguments are as for [`take_followers`](Self::take_followers).
    #[inline(always)]
    #[doc(hidden)]
    pub fn take_gathered(
        &mut self,
        (instances, most): (Range<u32>, usize),
        upload_address: *const u8,
        batch: impl Fn(usize) -> Option<(MeshPart, u32)>,
        locate: impl Fn(MeshPart) -> Option<DrawArgs>,
    ) -> (usize, u32) {
        let (Some(open), Some((mesh, len))) = (self.extendable(), batch(0)) else {
            return (0, 0);
        };
        let (most, first) = (most.min(MAX_GATHERED), instances.start);
        // A batch that could join the open one is left to `join`.
        let joins = mesh == open.mesh && open.draw.base_instance + open.draw.instances == first;
        let Some(draw) = locate(mesh).filter(|_| !joins && len <= instances.len() as u32) else {
            return (0, 0);
        };
        self.end(BatchEnd::Mesh);
        self.begin(mesh, draw.with_instances(first, len), open.stride);
        self.draws.reserve(most);
        let listed = self.draws.len();
        let upload = upload_address.cast::<DrawArgs>().wrapping_add(listed);
        let room = &mut self.draws.spare_capacity_mut()[..most];
        room[0].write(draw.with_instances(first, len));
        let (mut count, mut next) = (1, first + len);
        while count < most
            && let Some((mesh, len)) = batch(count)
            && let Some(draw) = locate(mesh).filter(|_| len <= instances.end - next)
        {
            room[count].write(draw.with_instances(next, len));
            Cache::L1.prefetch(upload.wrapping_add(count).cast());
            (count, next) = (count + 1, next + len);
        }
        // SAFETY: as many draws have just been written behind the others.
        unsafe { self.draws.set_len(listed + count) };
        self.reopen_last(
            listed,
            batch(count - 1).map_or(mesh, |(mesh, _)| mesh),
            next,
        );
        (count, next - first)
    }

    /// The list, for a backend to adapt to its graphics API.
    #[inline(always)]
    pub(crate) fn draws_mut(&mut self) -> &mut [DrawArgs] {
        &mut self.draws
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.draws.shrink_to_fit();
    }

    /// Tells the trace of something, if there is a trace.
    #[inline(always)]
    pub(crate) fn trace(&mut self, note: impl FnOnce(&mut Trace)) {
        if let Some(trace) = &mut self.trace {
            note(trace);
        }
    }

    /// A capture that is under way goes on.
    pub(crate) fn replace_trace(&mut self, trace: Option<Box<Trace>>) -> Option<Box<Trace>> {
        let capture = self.replace_capture(None);
        let replaced = mem::replace(&mut self.trace, trace);
        self.replace_capture(capture);
        replaced
    }

    /// The capture that is under way, if there is one.
    #[inline(always)]
    #[doc(hidden)]
    pub fn capture(&mut self) -> Option<&mut Capture> {
        self.trace.as_mut()?.capture.as_mut()
    }

    /// Begins or ends a capture. The list must be empty.
    #[doc(hidden)]
    pub fn replace_capture(&mut self, capture: Option<Capture>) -> Option<Capture> {
        let replaced = self.trace.as_mut().and_then(|trace| trace.capture.take());
        self.trace.take_if(|trace| trace.is_for_capture);
        if capture.is_some() {
            let is_new = self.trace.is_none();
            let trace = self.trace.get_or_insert_default();
            (trace.capture, trace.is_for_capture) = (capture, is_new);
        }
        replaced
    }
}

/// Batches of commands that carry their geometry. Each command's indices follow those of the last.
impl Batches {
    /// Whether a command of this class can join the open batch.
    #[inline(always)]
    #[doc(hidden)]
    pub fn takes_geometry(&self, class: GeometryClass) -> bool {
        matches!(&self.open, Some(open) if open.kind == BatchKind::Geometry)
            && self.joinable_geometry == Some(class)
    }

    /// Adds a command to the open batch if that takes its class, and says whether it does.
    #[inline(always)]
    #[doc(hidden)]
    pub fn join_geometry(&mut self, class: GeometryClass, size: GeometrySize) -> bool {
        let joins = self.takes_geometry(class);
        if joins {
            self.add_geometry(size);
        }
        joins
    }

    /// Opens a batch with a command whose indices start at `first`, or goes on from there with the
    /// batch that was [paused](Self::pause_geometry). Commands of the `joinable` class can join it.
    ///
    /// # Panics
    /// If another batch is open.
    #[doc(hidden)]
    pub fn begin_geometry(
        &mut self,
        joinable: Option<GeometryClass>,
        first: u32,
        size: GeometrySize,
    ) {
        let open = self.open.get_or_insert(OpenBatch {
            mesh: MeshPart::new(Handle::NONE, 0..0),
            draw: DrawArgs::default(),
            stride: 0,
            kind: BatchKind::Geometry,
        });
        let is_empty = open.kind == BatchKind::Geometry && open.draw.count == 0;
        assert!(is_empty, "a batch ends before the next begins");
        (open.draw.first, self.joinable_geometry) = (first, joinable);
        self.add_geometry(size);
    }

    /// Lists what the open batch of geometry has so far, since it must go on in other buffers. It
    /// stays one batch in the statistics and the trace.
    pub(crate) fn pause_geometry(&mut self) {
        if let Some(open) = (self.open.as_mut()).filter(|open| open.kind == BatchKind::Geometry) {
            let draw = open.draw;
            (open.draw.count, self.joinable_geometry) = (0, None);
            self.list_geometry(draw);
            self.trace(|trace| trace.close(draw.count > 0, draw.instances, None));
        }
    }

    #[inline(always)]
    fn add_geometry(&mut self, size: GeometrySize) {
        if let Some(open) = &mut self.open {
            open.draw.count += size.indices;
            open.draw.instances += 1;
        }
        self.stats.bytes_streamed += u64::from(size.vertex_bytes + size.index_bytes());
        self.trace(|trace| trace.add(1));
    }

    #[inline(never)]
    fn list_geometry(&mut self, draw: DrawArgs) {
        if draw.count > 0 {
            self.draws.push(draw.with_instances(0, 1));
        }
    }
}

/// Connects [`Batches::take_followers`] to the loop that walks the commands.
struct InstanceBatcher<'a, Context, Locate, Write> {
    context: PhantomData<Context>,
    places: Places<'a>,
    upload_address: *const u8,
    /// The number of the first follower's instance.
    next_instance: u32,
    locate: Locate,
    write: Write,
}

impl<Context, C, Locate, Write> Batcher<C> for InstanceBatcher<'_, Context, Locate, Write>
where
    C: Command<Context>,
    Locate: Fn(Places<'_>, MeshPart) -> Option<DrawArgs>,
    Write: FnMut(usize, &[u8]),
{
    type Mesh = MeshPart;
    type Draw = DrawArgs;

    #[inline(always)]
    fn mesh_of(&self, command: &C) -> MeshPart {
        instance_of(command).mesh
    }

    #[inline(always)]
    fn begin(&mut self, position: usize, mesh: MeshPart, open: &mut DrawArgs) -> Option<DrawArgs> {
        let draw = (self.locate)(self.places, mesh)?;
        let base_instance = self.next_instance + position as u32;
        open.instances = base_instance - open.base_instance;
        Some(draw.with_instances(base_instance, 0))
    }

    #[inline(always)]
    fn add(&mut self, position: usize, command: &C) {
        (self.write)(position, instance_of(command).bytes);
    }

    #[inline(always)]
    fn expect(&self, mesh: MeshPart) {
        self.places.prefetch(mesh.handle);
    }

    #[inline(always)]
    fn upload_address(&self) -> *const u8 {
        self.upload_address
    }
}
