//! Frames whose objects were gathered beforehand, so that the GL thread visits only their batches.
//!
//! Nothing here needs the backend until the submit. A batch names its mesh by handle, and its place
//! is looked up then: a mesh that has moved is found, and one that is gone is an error.

mod gather;
mod hidden;
mod listing;
mod pieces;
mod replay;
mod store;

pub(super) use gather::Gatherer;

use super::error::{Result, ensure, error};
use super::{MaterialBinder, StreamSlice, Vertex};
use crate::buffer::{bit_range, like};
use crate::error::or_panic;
use crate::record::{Frozen, Horizon};
use crate::{Decoder, SortKey, SortedFrame};
use alloc::vec::Vec;
use core::any::{TypeId, type_name};
use core::marker::PhantomData;
use core::ops::{Bound, RangeBounds};
use core::sync::atomic::{AtomicU32, Ordering};
use core::{fmt, iter, mem};
use hidden::Hidden;
use pieces::{Brief, Cursor, Kind, Piece, StoreId, next_turn};
use store::{Home, InstanceStore};

/// Sorted commands with their [`DrawInstance`](super::DrawInstance)s gathered into batches. Any
/// thread can fill one, and [`submit_prepared`](super::Backend::submit_prepared) then costs the GL
/// thread a few steps for each batch, however many objects it has.
///
/// Fill it each frame to take the objects off the GL thread, or once to keep them on the GPU. All
/// other commands, also a `DrawInstance` in a chain or a [`With`](super::With), are copied and keep
/// their place in the order. It borrows nothing from the frames that were added.
///
/// ```
/// # use command_buffer::{gl::*, *};
/// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
/// # let target = backend.create_target(TargetDesc::new(8, 8).color(Format::Rgba8))?;
/// # let mesh = backend.create_mesh(MeshDesc::without_vertices(1).primitive(Primitive::Points))?;
/// # let program = backend.create_program(ProgramDesc::new(
/// #     "layout(location = 0) in float x; void main() { gl_PointSize = 1.0; gl_Position = vec4(x, 0, 0, 1); }",
/// #     "out vec4 color; void main() { color = vec4(1); }",
/// # ))?;
/// # let material = backend.create_material(Material::new(program))?;
/// # #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
/// # #[repr(C)]
/// # struct Tree { x: f32 }
/// # command_buffer::vertex_layout!(Tree { 0 => x: Float });
/// let (view, layer) = (ViewId(0), Layer(0));
/// let key = SceneKey::opaque(view, layer, material, MeshId(0), 0.0);
/// let mut buffer = DrawBuffer::<SceneKey>::new();
/// (0..1000).for_each(|n| buffer.add(key, DrawInstance::new(mesh, Tree { x: n as f32 / 1e3 })));
/// let mut forest = Prepared::new();
/// forest.add(buffer.sorted());
/// let trees: Vec<ObjectId> = forest.objects(..).collect();
///
/// // Each frame:
/// forest.set(trees[7], Tree { x: -0.5 })?;
/// forest.set_visible(trees[999], false)?;
/// buffer.clear();
/// buffer.add(SceneKey::custom(view, layer, Priority(0)), BeginPass::new(target));
/// let mut frame = Prepared::new();
/// frame.add(buffer.sorted());
/// backend.submit_prepared(&mut [&mut forest, &mut frame]);
///
/// let stats = backend.end_frame()?;
/// assert_eq!((stats.draws_recorded, stats.draws_issued), (999, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Prepared<K> {
    /// In key order.
    pieces: Vec<Piece>,
    briefs: Vec<Brief>,
    /// The commands of all pieces.
    len: usize,
    /// Memory for merging.
    spare: Vec<Piece>,
    gatherer: Gatherer,
    commands: Frozen<MaterialBinder>,
    hidden: Hidden,
    filling: Filling,
    /// How far the present submit has come.
    cursor: Cursor,
    key: PhantomData<fn(K) -> K>,
}

/// Tells lists apart, and what one held before and after a `clear`. The number comes round again,
/// so bounds are checked as well.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Filling(u32);

impl Filling {
    fn next() -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        Self(COUNT.fetch_add(1, Ordering::Relaxed))
    }
}

/// Names one command of a [`Prepared`] list until that is cleared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ObjectId {
    filling: Filling,
    number: u32,
    /// Where its instance lies, if it was gathered.
    store: Option<StoreId>,
    slot: u32,
}

impl<K> Prepared<K> {
    /// An empty list.
    pub fn new() -> Self {
        Self {
            pieces: Vec::new(),
            briefs: Vec::new(),
            len: 0,
            spare: Vec::new(),
            gatherer: Gatherer::default(),
            commands: Frozen::default(),
            hidden: Hidden::default(),
            filling: Filling::next(),
            cursor: Cursor::default(),
            key: PhantomData,
        }
    }

    /// The number of commands, hidden or not; a chain counts once.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no commands.
    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// Drops all commands, and keeps the memory.
    pub fn clear(&mut self) {
        self.pieces.clear();
        self.briefs.clear();
        self.len = 0;
        self.gatherer.sites.clear();
        self.gatherer.stores.retain_mut(InstanceStore::clear);
        self.commands.clear();
        self.hidden.clear();
        self.filling = Filling::next();
    }

    /// Gives an object new instance data. It keeps its key and mesh: to change those, hide it and
    /// add another.
    ///
    /// It fails unless the object is a `DrawInstance<I>` that [`add`](Self::add) has gathered.
    pub fn set<I: Vertex>(&mut self, object: ObjectId, instance: I) -> Result {
        self.check(object)?;
        let store = (object.store).and_then(|id| self.gatherer.stores.get_mut(id.0 as usize));
        match store.filter(|store| store.instance == TypeId::of::<I>() && object.slot < store.len) {
            Some(InstanceStore {
                home: Home::Kept(kept),
                ..
            }) => {
                kept.set(object.slot, bytemuck::bytes_of(&instance));
                Ok(())
            }
            Some(_) => Err(error!(
                InvalidUse,
                "the object lies in a stream; to change it later, use `add` and not `add_into`"
            )),
            None => Err(error!(
                LayoutMismatch,
                "the object is not a `DrawInstance<{}>` with no state of its own",
                type_name::<I>()
            )),
        }
    }

    /// Hides or shows a command of any kind.
    pub fn set_visible(&mut self, object: ObjectId, visible: bool) -> Result {
        self.check(object)?;
        self.hidden.set(object.number, !visible);
        Ok(())
    }

    fn check(&self, object: ObjectId) -> Result {
        ensure!(
            object.filling == self.filling
                && (object.number as usize) < self.gatherer.sites.keys().len(),
            StaleHandle,
            "the object belongs to another list, or to this one before it was cleared"
        );
        Ok(())
    }

    /// Puts the fresh pieces in their places.
    fn merge_fresh(&mut self) {
        let (lists, keys) = (
            [&self.pieces, &self.gatherer.fresh],
            self.gatherer.sites.keys(),
        );
        if self.pieces.is_empty() {
            return mem::swap(&mut self.pieces, &mut self.gatherer.fresh);
        }
        let mut cursors = [Cursor::default(); 2];
        self.spare.clear();
        while let Some((turn, limit)) =
            next_turn((0..2).map(|list| cursors[list].next_key(lists[list], keys)))
        {
            (self.spare).extend(iter::from_fn(|| {
                cursors[turn].take(lists[turn], keys, limit)
            }));
        }
        mem::swap(&mut self.pieces, &mut self.spare);
    }
}

impl<K: SortKey> Prepared<K> {
    /// Adds a frame or a part of one. Among equal keys, it goes after what is there.
    ///
    /// The instances stay in this list's memory. The next submit uploads them, and later ones only
    /// what has changed.
    ///
    /// # Panics
    /// If memory runs out, or the list would pass 4,294,967,295 commands.
    #[track_caller]
    pub fn add<D: Decoder<K>>(&mut self, frame: SortedFrame<'_, K, D, MaterialBinder>) {
        self.gatherer.streaming = None;
        self.gather(frame, |_| {});
    }

    /// As [`add`](Self::add), for one frame only: instances of type `I` go straight to a stream, so
    /// the GL thread does not copy them. Commit that before the submit.
    ///
    /// Room for `frame.len()` is always enough. Instances that find none are kept as by `add`.
    #[track_caller]
    pub fn add_into<D: Decoder<K>, I: Vertex>(
        &mut self,
        frame: SortedFrame<'_, K, D, MaterialBinder>,
        mut room: StreamSlice<'_, I>,
    ) {
        let home = Home::Streamed(room.buffer().view, room.len() as u32);
        self.gatherer.streaming = Some(self.gatherer.add_store(InstanceStore::new::<I>(home)));
        let mut written = 0;
        self.gather(frame, |staged| {
            for bytes in staged.chunks_exact(size_of::<I>()) {
                room.set(written, bytemuck::pod_read_unaligned(bytes));
                written += 1;
            }
        });
    }

    #[track_caller]
    fn gather<D: Decoder<K>>(
        &mut self,
        frame: SortedFrame<'_, K, D, MaterialBinder>,
        mut stream: impl FnMut(&[u8]),
    ) {
        crate::profile::scope!("prepare");
        let gatherer = &mut self.gatherer;
        assert!(
            u32::try_from(gatherer.sites.keys().len() + frame.len()).is_ok(),
            "a prepared list holds at most {} commands; use several",
            u32::MAX
        );
        gatherer.fresh.clear();
        gatherer.staged.clear();
        let (mut horizon, mut slot) = (Horizon::default(), self.commands.run().len() as u32);
        or_panic(self.commands.append(frame.run, |packet, rest| {
            gatherer.material = frame.decoder.decode(K::from_bits(packet.key));
            let alike = || like(frame.decoder, packet.key);
            if packet.gather(rest, &mut horizon, alike, gatherer) {
                stream(&gatherer.staged);
                gatherer.staged.clear();
                return false;
            }
            gatherer.note_command(packet.site(), slot);
            slot += 1;
            true
        }));
        self.merge_fresh();
        self.briefs.clear();
        self.briefs.extend(Brief::of_each(&self.pieces));
        self.len += frame.len();
    }

    /// The commands whose keys lie in `keys`, in the order they run in. Equal keys are in the order
    /// they were recorded and added in, so the last of its key is the newest.
    pub fn objects(&self, keys: impl RangeBounds<K>) -> impl Iterator<Item = ObjectId> {
        let ((start, end), keys) = (bit_range(&keys), self.gatherer.sites.keys());
        let early = |key| !(start, Bound::Unbounded).contains(&key);
        let mut cursor = Cursor::after(&self.pieces, keys, early);
        iter::from_fn(move || cursor.take(&self.pieces, keys, u64::MAX))
            .flat_map(move |piece| {
                (0..piece.len).map(move |place| ObjectId {
                    filling: self.filling,
                    number: piece.first + place,
                    store: match piece.kind {
                        Kind::Batch(_, store) => Some(store),
                        Kind::Commands => None,
                    },
                    slot: piece.slot + place,
                })
            })
            .take_while(move |id| (Bound::Unbounded, end).contains(&keys[id.number as usize]))
    }
}

impl<K> Default for Prepared<K> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K> fmt::Debug for Prepared<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prepared")
            .field("commands", &self.len())
            .field("pieces", &self.pieces.len())
            .finish_non_exhaustive()
    }
}
