//! The list itself: filling it, and changing its objects.

use super::store::GpuCopy;
use crate::batch::InstanceType;
use crate::batch::list::{BatchList, Cursor, InstanceStore, Kind, StoreId};
use crate::buffer::bit_range;
use crate::gl::error::{Result, ensure, error};
use crate::gl::vertex::layout_of;
use crate::gl::{MaterialBinder, StreamSlice, Vertex};
use crate::key::KeyFormat;
use crate::{CommandInfo, Decoder, SortKey, SortedFrame};
use alloc::vec::Vec;
use core::any::{TypeId, type_name};
use core::borrow::Borrow;
use core::fmt;
use core::marker::PhantomData;
use core::ops::RangeBounds;
use core::sync::atomic::{AtomicU32, Ordering};

/// Sorted commands with their [`DrawInstance`](crate::gl::DrawInstance)s gathered into batches. Any
/// thread can fill one, and [`submit_prepared`](crate::gl::Backend::submit_prepared) then costs the GL
/// thread a few steps for each batch, however many objects it has.
///
/// Fill it each frame to take the objects off the GL thread. It can also be filled once, to keep them
/// on the GPU, but a [`World`](crate::world::World) does that better: it culls, and removes objects. All
/// other commands, also a `DrawInstance` in a chain or a [`With`](crate::gl::With), are copied and keep
/// their place in the order. It borrows nothing from the frames that were added.
///
/// Meshes and materials are looked up at each submit, and one that has been deleted is an error. A
/// hidden object keeps its memory. Each switch between two lists costs a draw call, so use few
/// lists, or give each its own layer.
///
/// A list's GPU memory is freed by the first `end_frame` after it is dropped. After a lost context,
/// record the list again with the new backend's handles.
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
    pub(super) list: BatchList<MaterialBinder, GpuCopy>,
    generation: Generation,
    /// How far the present submit has come.
    pub(super) cursor: Cursor,
    pub(super) key_format: &'static KeyFormat,
    key: PhantomData<fn(K) -> K>,
}

/// Tells lists apart, and what one held before and after a `clear`. The number comes round again,
/// so bounds are checked as well.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Generation(u32);

impl Generation {
    fn next() -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        Self(COUNT.fetch_add(1, Ordering::Relaxed))
    }
}

/// Names one command of a [`Prepared`] list until that is cleared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ObjectId {
    generation: Generation,
    number: u32,
    /// Where its instance lies, if it was gathered.
    store: Option<StoreId>,
    slot: u32,
}

impl<K> Prepared<K> {
    /// An empty list.
    pub fn new() -> Self {
        Self {
            list: BatchList::default(),
            generation: Generation::next(),
            cursor: Cursor::default(),
            key_format: &KeyFormat::NUMBER,
            key: PhantomData,
        }
    }

    /// The number of commands, hidden or not; a chain counts once.
    pub fn len(&self) -> usize {
        self.list.len
    }

    /// Whether there are no commands.
    pub fn is_empty(&self) -> bool {
        self.list.pieces.is_empty()
    }

    /// Drops all commands, and keeps the memory.
    pub fn clear(&mut self) {
        self.list.clear();
        (self.list.gatherer.stores.iter_mut()).for_each(|store| store.gpu.resend());
        self.generation = Generation::next();
    }

    /// Gives an object new instance data. It keeps its key and mesh: to change those, hide it and
    /// add another.
    ///
    /// It fails unless the object is a `DrawInstance<I>` that [`add`](Self::add) has gathered.
    pub fn set<I: Vertex>(&mut self, object: ObjectId, instance: I) -> Result {
        self.check(object)?;
        let stores = &mut self.list.gatherer.stores;
        let store = object.store.and_then(|id| stores.get_mut(id.0 as usize));
        match store.filter(|it| it.instance_type.id == TypeId::of::<I>() && object.slot < it.len) {
            Some(store) if store.stream_capacity.is_none() => {
                let size = size_of::<I>();
                store.bytes[object.slot as usize * size..][..size]
                    .copy_from_slice(bytemuck::bytes_of(&instance));
                store.gpu.note_change(object.slot, size);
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
        self.list.hidden.set(object.number, !visible);
        Ok(())
    }

    fn check(&self, object: ObjectId) -> Result {
        ensure!(
            object.generation == self.generation
                && (object.number as usize) < self.list.keys().len(),
            StaleHandle,
            "the object belongs to another list, or to this one before it was cleared"
        );
        Ok(())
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
        self.key_format = K::__FORMAT;
        self.list.add(frame, None, |_| {});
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
        let (id, layout) = (TypeId::of::<I>(), layout_of::<I>());
        let instance_type = InstanceType { id, layout };
        let gpu = GpuCopy::in_stream(room.buffer().view);
        let store = InstanceStore::new(instance_type, Some(room.len() as u32), gpu);
        let mut written = 0;
        self.key_format = K::__FORMAT;
        self.list.add(frame, Some(store), |staged| {
            for bytes in staged.chunks_exact(size_of::<I>()) {
                room.set(written, bytemuck::pod_read_unaligned(bytes));
                written += 1;
            }
        });
    }

    /// The commands whose keys lie in `keys`, in the order they run in. Equal keys are in the order
    /// they were recorded and added in, so the last of its key is the newest.
    pub fn objects(&self, keys: impl RangeBounds<K>) -> impl Iterator<Item = ObjectId> {
        (self.list.commands_in(bit_range(&keys))).map(|(piece, position)| ObjectId {
            generation: self.generation,
            number: piece.first + position,
            store: match piece.kind {
                Kind::Batch(_, store) => Some(store),
                Kind::Commands => None,
            },
            slot: piece.slot + position,
        })
    }

    /// The commands of `lists`, in the order that
    /// [`submit_prepared`](crate::gl::Backend::submit_prepared) would run them, as
    /// [`Listing::commands`](crate::Listing::commands) gives a buffer's. Hidden ones are left out, and keep their indices.
    pub fn inspect(lists: &[impl Borrow<Self>]) -> Vec<CommandInfo<K>> {
        let lists: Vec<_> = lists.iter().map(|list| &list.borrow().list).collect();
        BatchList::inspect(&lists)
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
            .field("pieces", &self.list.pieces.len())
            .finish_non_exhaustive()
    }
}
