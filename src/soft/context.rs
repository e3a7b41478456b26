//! What commands run against: it checks draws, and queues them for the rasteriser.
//!
//! Commands come in, and clears and clusters of triangles go out. It writes the queue and the draws'
//! constants, and has the target drawn when the queue is full or the frame ends.

use alloc::vec::Vec;
use core::ops::Range;
use core::{fmt, mem};

use smallvec::SmallVec;

use super::error::{Error, ErrorKind};
use super::raster::{ClusterDraw, QueuedPart, Rasteriser, Resources, Type};
use super::{Clear, FrameStats, Mesh, Target};
use crate::backend::diagnostics::LoggedErrors;
use crate::{MaterialPass, Site};
use alloc::string::ToString;

/// How far one submit has come. Outside a submit it is empty.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// The material that the running command's key names.
    material: Option<MaterialPass>,
    site: Option<Site>,
}

/// The context that buffers are submitted into, inside [`Backend::render`](super::Backend::render).
///
/// A command of the user's own implements `Command<Context<'_>>` by executing
/// [`Draw`](super::Draw)s and [`Clear`]s, or by submitting another buffer into the context:
///
/// ```
/// use command_buffer::soft::{Backend, Clear, Context, DrawBuffer, Samples, Target};
/// use command_buffer::{Command, DrawKey, Layer, Priority, ViewId};
///
/// #[derive(Clone, Copy)]
/// struct Grey(f32);
///
/// impl Command<Context<'_>> for Grey {
///     fn execute(&self, context: &mut Context<'_>) {
///         Clear::new().color([self.0, self.0, self.0, 1.0]).execute(context);
///     }
/// }
///
/// let mut buffer: DrawBuffer = DrawBuffer::new();
/// buffer.add(DrawKey::custom(ViewId(0), Layer(0), Priority(0)), Grey(0.2));
/// buffer.sort();
///
/// let mut target = Target::new(1, 1, Samples::One)?;
/// Backend::new().render(&mut target, |context| {
///     buffer.submit(context);
/// })?;
/// assert_eq!(target.to_rgba(), [51, 51, 51, 255]);
/// # Ok::<(), command_buffer::soft::Error>(())
/// ```
pub struct Context<'a> {
    resources: &'a mut Resources,
    rasteriser: &'a mut Rasteriser,
    target: &'a mut Target,
    progress: Progress,
    /// For each submit that is running, what to go back to when it ends. There are several while a
    /// command submits another buffer.
    suspended: SmallVec<[Progress; 2]>,
    stats: FrameStats,
    first_error: Option<Error>,
    logged: &'a mut LoggedErrors,
}

impl<'a> Context<'a> {
    pub(super) fn new(
        resources: &'a mut Resources,
        rasteriser: &'a mut Rasteriser,
        target: &'a mut Target,
        logged: &'a mut LoggedErrors,
    ) -> Self {
        Self {
            resources,
            rasteriser,
            target,
            progress: Progress::default(),
            suspended: SmallVec::new(),
            stats: FrameStats::default(),
            first_error: None,
            logged,
        }
    }

    pub(super) fn finish(mut self) -> Result<FrameStats, Error> {
        self.flush();
        self.first_error.take().map_or(Ok(self.stats), Err)
    }

    /// Starts a submit with no material, and suspends the one whose command began it, if any.
    pub(super) fn begin_submit(&mut self) {
        self.suspended.push(mem::take(&mut self.progress));
    }

    /// Goes back to the material and the site of the suspended submit.
    pub(super) fn end_submit(&mut self) {
        self.progress = self.suspended.pop().unwrap_or_default();
    }

    /// Takes the material of the keys that follow.
    #[inline]
    pub(super) fn select(&mut self, material: Option<MaterialPass>) {
        self.progress.material = material;
    }

    #[inline]
    pub(super) fn enter(&mut self, site: Site) {
        self.progress.site = Some(site);
    }

    pub(super) fn has_pass_after(&self, bound: MaterialPass) -> bool {
        let passes = self.resources.materials.at(bound.material.0);
        passes.is_some_and(|passes| (bound.pass.0 as usize) < passes.len() - 1)
    }

    pub(super) fn clear(&mut self, clear: Clear) {
        self.make_room();
        self.rasteriser.push(QueuedPart::Clear(clear));
    }

    pub(super) fn draw<V: 'static, C: Copy + 'static>(
        &mut self,
        mesh: Mesh<V>,
        indices: Option<(usize, usize)>,
        constants: &C,
    ) {
        if let Err(error) = self.try_draw(mesh, indices, constants) {
            let error = error.at(self.progress.site);
            match self.first_error {
                None => self.first_error = Some(error),
                Some(_) if self.logged.is_new(&error.kind().to_string()) => {
                    log::error!("{error}")
                }
                Some(_) => {}
            }
        }
    }

    fn try_draw<V: 'static, C: Copy + 'static>(
        &mut self,
        mesh: Mesh<V>,
        indices: Option<(usize, usize)>,
        constants: &C,
    ) -> Result<(), Error> {
        let material = self.checked_material([Type::of::<V>(), Type::of::<C>()])?;
        let data = self.resources.meshes.get(mesh.handle)?;
        let mesh = mesh.handle.index;
        let mut triangles = checked_triangles(indices, data.triangles)?;
        self.stats.draws += 1;
        self.stats.triangles += triangles.len() as u64;

        // A draw that is larger than the queue goes in several rounds.
        while !triangles.is_empty() {
            self.make_room();
            let program = &mut self.resources.pass_mut(material).program;
            let queued: &mut Vec<C> =
                (program.constants_mut().downcast_mut()).expect("the draw's types were checked");
            queued.push(*constants);
            let constants = queued.len() - 1;
            triangles.start += self.queue(material, constants, mesh, triangles.clone());
        }
        Ok(())
    }

    /// Queues clusters until the queue is full, and returns how many triangles they have.
    fn queue(
        &mut self,
        material: MaterialPass,
        constants: usize,
        mesh: u32,
        triangles: Range<usize>,
    ) -> usize {
        let Self {
            resources,
            rasteriser,
            ..
        } = self;
        let (data, mut queued) = (&resources.meshes[mesh], 0);
        for (cluster, triangles) in data.clusters_of(triangles) {
            if rasteriser.is_full() {
                break;
            }
            queued += triangles.len();
            rasteriser.push(QueuedPart::Draw(ClusterDraw {
                material,
                constants,
                mesh,
                cluster,
                vertices: data.clusters[cluster].vertices_of(&triangles),
                triangles,
            }));
        }
        queued
    }

    fn checked_material(&self, types: [Type; 2]) -> Result<MaterialPass, Error> {
        let bound = self.progress.material.ok_or(ErrorKind::NoMaterial)?;
        let passes = self.resources.materials.at(bound.material.0);
        let pass = passes.and_then(|passes| passes.get(bound.pass.0 as usize));
        let pass = pass.ok_or(ErrorKind::UnknownMaterial(bound))?;
        pass.check_types(types)?;
        Ok(bound)
    }

    fn make_room(&mut self) {
        if self.rasteriser.is_full() {
            self.flush();
        }
    }

    fn flush(&mut self) {
        self.rasteriser
            .draw(self.resources, self.target, &mut self.stats);
        self.rasteriser.reset(self.resources);
    }
}

impl fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context")
            .field("target", &self.target)
            .field("material", &self.progress.material)
            .field("stats", &self.stats)
            .field("first_error", &self.first_error)
            .finish_non_exhaustive()
    }
}

impl Drop for Context<'_> {
    /// After a panic, what is still queued must not reach the next frame.
    fn drop(&mut self) {
        self.rasteriser.reset(self.resources);
    }
}

fn checked_triangles(
    indices: Option<(usize, usize)>,
    triangles: usize,
) -> Result<Range<usize>, Error> {
    let len = triangles * 3;
    let (start, end) = indices.unwrap_or((0, len));
    if start > end || end > len || start % 3 != 0 || end % 3 != 0 {
        return Err(ErrorKind::BadRange { start, end, len }.into());
    }
    Ok(start / 3..end / 3)
}
