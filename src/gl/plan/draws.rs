//! The second step of every draw: it is checked, and joins a batch and a run. Its state must be
//! [up to date](Planner::update_state).

use super::planner::{BatchOrigin, Planner};
use super::run::{JoinableRun, RunInput, Sharing};
use super::sources::{CheckedDraw, DrawChecker, Failure, InstanceData, InstanceSource, Refusal};
use crate::Command;
use crate::backend::{BatchEnd, CallCause, Followers, Places};
use crate::batch::{DrawArgs, MeshPart};
use crate::gl::driver::{BufferRange, MAX_BYTES, Op, VertexArrayId};
use crate::gl::error::Result;
use crate::gl::objects::Objects;
use crate::gl::{ConstantType, Draw, Mesh};
use crate::vertex::Layout;
use core::ops::Range;

impl Planner {
    /// Plans a draw that nothing can join. No batch may be open.
    #[inline(always)]
    pub fn draw(&mut self, objects: &Objects, draw: &Draw) -> Result<(), Refusal> {
        let is_simple = draw.instances.is_none()
            && self.joinable.source.is_none()
            && draw.base_vertex == 0
            && (1..=MAX_BYTES).contains(&draw.instance_count);
        let located = draw
            .mesh
            .locate(objects.geometry.places(), self.joinable.group);
        let args = match located.filter(|_| is_simple) {
            Some(args) => Some(args.with_instances(0, draw.instance_count)),
            None => self.check_draw(objects, draw)?,
        };
        match args {
            Some(args) => {
                self.note_draw(objects, Some(draw.mesh), false);
                self.batches.push(args);
            }
            None => self.batches.skip(1),
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn check_draw(
        &mut self,
        objects: &Objects,
        draw: &Draw,
    ) -> Result<Option<DrawArgs>, Refusal> {
        let source = draw.instances.map(InstanceSource::from);
        self.check_layouts(objects, draw.mesh, source.map(|source| source.layout))?;
        self.check_and_bind(objects, draw, source, Sharing::Instances)
    }

    /// Adds one object to the open batch if it can join with no check, and says whether it could.
    /// The caller then appends its instance to the upload ring.
    #[inline(always)]
    pub fn join_uploaded(&mut self, mesh: Mesh, layout: &'static Layout) -> bool {
        self.is_uploading(layout) && self.batches.join(mesh.0, 1)
    }

    /// Whether an open batch would have the present state, and instances of this type in the ring.
    #[inline(always)]
    fn is_uploading(&self, layout: &'static Layout) -> bool {
        self.state.is_clean() && self.origin.source.layout.is(layout) && !self.has_stored_batch()
    }

    /// Whether the open batch, if there is one, reads instances that already lie in a buffer.
    #[inline(always)]
    pub fn has_stored_batch(&self) -> bool {
        matches!(self.origin.source.data, InstanceData::Stored(_))
    }

    /// Ends the open batch unless this object can join it and it has fewer than `most` instances.
    /// Returns how many of its instances the object must follow in the upload ring.
    #[inline]
    pub fn end_unlike_batch(&mut self, mesh: Mesh, layout: &'static Layout, most: u32) -> u32 {
        let instances = self.batches.open_draw().map_or(0, |draw| draw.instances);
        if self.batches.open_mesh() == Some(mesh.0) && self.is_uploading(layout) && instances < most
        {
            return instances;
        }
        self.batches.end(BatchEnd::Mesh);
        0
    }

    /// Plans objects of one mesh, whose instances are `slots` of `source`. They join the open batch
    /// if they go on from it, and otherwise begin the next.
    #[inline(always)]
    pub fn add_instances(
        &mut self,
        objects: &Objects,
        mesh: Mesh,
        source: InstanceSource,
        slots: Range<u32>,
    ) -> Result<(), Refusal> {
        let count = slots.len() as u32;
        if self.batches.open_mesh() == Some(mesh.0)
            && self.continues_batch(source, &slots)
            && self.batches.join(mesh.0, count)
        {
            return Ok(());
        }
        self.batches.end(BatchEnd::Mesh);
        self.check_layouts(objects, mesh, Some(source.layout))?;
        let located = match self.locate_batch(objects, mesh, source, slots) {
            Err(refusal @ Refusal::NeedsPlainIndices(_)) => return Err(refusal),
            located => located,
        };
        let site = self.site;
        self.origin = BatchOrigin { source, site };
        if let Ok(Some(draw)) = located {
            // The upload of stored instances has been counted already.
            let streams = matches!(source.data, InstanceData::Uploaded(_));
            self.note_draw(objects, Some(mesh), true);
            (self.batches).begin(mesh.0, draw, source.layout.size * u32::from(streams));
            return Ok(());
        }
        // The batch takes the objects that follow too, so that they add no more errors.
        self.batches.begin_skipped(mesh.0, count);
        match located {
            Err(Refusal::Failed(it)) => Err(Refusal::Failed(Failure::Batch(it.into_error()))),
            other => other.map(drop),
        }
    }

    /// Whether these instances can be drawn as a part of the open batch, which has their mesh.
    fn continues_batch(&self, source: InstanceSource, slots: &Range<u32>) -> bool {
        let Some(open) = self.batches.open_draw() else {
            return self.origin.source.layout.is(source.layout);
        };
        let next = open.base_instance + open.instances;
        self.origin.source == source
            && (source.data == InstanceData::Empty
                || next == self.joinable.first_instance + slots.start
                    && slots.end <= self.joinable.capacity)
    }

    /// The draw of a batch, which then belongs to the open run. None if it would show nothing.
    #[inline(always)]
    fn locate_batch(
        &mut self,
        objects: &Objects,
        mesh: Mesh,
        source: InstanceSource,
        slots: Range<u32>,
    ) -> Result<Option<DrawArgs>, Refusal> {
        let located = mesh.locate(objects.geometry.places(), self.joinable.group);
        let draw = match located.filter(|_| self.joinable.source == Some(source)) {
            Some(draw) => Some(draw),
            None => {
                self.check_and_bind(objects, &Draw::new(mesh), Some(source), Sharing::Nothing)?
            }
        };
        Ok(draw.map(|draw| {
            assert!(
                slots.end <= self.joinable.capacity,
                "a batch lies within its instances"
            );
            let first = match source.data {
                InstanceData::Empty => 0,
                _ => self.joinable.first_instance + slots.start,
            };
            draw.with_instances(first, slots.len() as u32)
        }))
    }

    /// The open batch's instances have been copied to the start of another chunk of the upload ring.
    #[cold]
    pub fn move_batch(&mut self, objects: &Objects, chunk: BufferRange) {
        if let Some((mesh, open)) = self.batches.open_mesh().zip(self.batches.open_draw()) {
            self.origin.source.data = InstanceData::Uploaded(chunk);
            match self.locate_batch(objects, Mesh(mesh), self.origin.source, 0..open.instances) {
                Ok(Some(draw)) => self.batches.replace_open_draw(draw),
                _ => unreachable!("the batch has passed the same checks"),
            }
        }
    }

    /// Batches up to `most` of the objects that follow one of the open batch, and returns how many.
    /// `write` appends an instance to the upload ring.
    #[inline(always)]
    pub fn take_followers<Context, C: Command<Context>>(
        &mut self,
        (followers, layout): (&Followers<'_, C>, &'static Layout),
        most: usize,
        tables: (Places<'_>, *const u8),
        write: impl FnMut(usize, &[u8]),
    ) -> usize {
        // Validation and captures look at each object by itself.
        if self.inspects || !self.is_uploading(layout) {
            return 0;
        }
        let group = self.joinable.group;
        self.batches.take_followers(
            followers,
            most,
            tables,
            #[inline(always)]
            |places, mesh| Mesh(mesh).locate(places, group),
            write,
        )
    }

    /// Plans up to `most` batches whose instances follow each other in the open batch's `source`,
    /// from slot `first` on, while they need no check beyond their mesh's place. `batch` gives each
    /// one's mesh and length by position. Returns how many batches it took, and their instances.
    #[inline(always)]
    pub fn take_stored_batches(
        &mut self,
        (source, first): (InstanceSource, u32),
        most: usize,
        (places, upload_address): (Places<'_>, *const u8),
        batch: impl Fn(usize) -> Option<(MeshPart, u32)>,
    ) -> (usize, u32) {
        let is_open = source.data != InstanceData::Empty && self.origin.source == source;
        if self.inspects || !is_open || !self.state.is_clean() {
            return (0, 0);
        }
        let JoinableRun {
            group,
            first_instance,
            capacity,
            ..
        } = self.joinable;
        self.batches.take_gathered(
            (first_instance + first..first_instance + capacity, most),
            upload_address,
            batch,
            #[inline(always)]
            |mesh| Mesh(mesh).locate(places, group),
        )
    }

    /// What checks the draws of the present state. None if the target has no pixels to draw.
    pub(super) fn checker<'a>(&'a self, objects: &'a Objects) -> Result<Option<DrawChecker<'a>>> {
        let checker = self.checker_for_any_target(objects)?;
        Ok(self.is_visible.then_some(checker))
    }

    fn checker_for_any_target<'a>(&'a self, objects: &'a Objects) -> Result<DrawChecker<'a>> {
        let (wanted, caps) = (self.state.wanted(), &self.caps);
        let program = self.state.program();
        Ok(DrawChecker {
            objects,
            caps,
            program: objects.programs.get(program.0)?,
            wanted,
        })
    }

    #[inline(always)]
    fn check_layouts(&self, objects: &Objects, mesh: Mesh, instances: Option<&Layout>) -> Result {
        match self.validation {
            true => (self.checker_for_any_target(objects)?).check_layouts(mesh, instances),
            false => Ok(()),
        }
    }

    /// Checks a draw in full, and makes the open run one that it can join. `unmerged` is how it
    /// shares calls while instancing is off.
    #[inline(never)]
    fn check_and_bind(
        &mut self,
        objects: &Objects,
        draw: &Draw,
        source: Option<InstanceSource>,
        unmerged: Sharing,
    ) -> Result<Option<DrawArgs>, Refusal> {
        let Some(checker) = self.checker(objects)? else {
            return Ok(None);
        };
        let Some(checked) = checker.check(draw, source)? else {
            self.inspect_empty_draw(objects, draw.mesh);
            return Ok(None);
        };
        let run_input = self.run_input_of(&checker, &checked, unmerged);
        self.bind_run_input(objects, run_input)?;
        self.joinable = JoinableRun::of(&checked, source);
        Ok(Some(checked.args))
    }

    /// Begins another run, unless the open one has this input.
    #[inline(always)]
    pub(super) fn bind_run_input(&mut self, objects: &Objects, run_input: RunInput) -> Result {
        if self.run_input.as_ref() != Some(&run_input) {
            let [per_vertex, per_instance] = run_input.input.locations();
            let program = self.state.program();
            let inputs = &objects.programs.get(program.0)?.inputs;
            self.end_run();
            self.unshared_cause = match self.instancing {
                false => CallCause::InstancingOff,
                true if inputs.notices_sharing() => CallCause::ShaderBuiltins,
                true if inputs.reads_primitive_id
                    && run_input.input.array == VertexArrayId::GEOMETRY =>
                {
                    CallCause::ShaderBuiltins
                }
                true => CallCause::Mesh,
            };
            // Such a program has each mesh bound by itself, even where meshes share their buffers.
            let is_own = inputs.reads_draw_builtins
                && (self.run_input).is_some_and(|last| last.input.array == run_input.input.array);
            let mode = run_input.input.topology.mode;
            let cause = if (self.run_input).is_some_and(|last| last.input.topology.mode != mode) {
                CallCause::Primitive
            } else if is_own {
                CallCause::ShaderBuiltins
            } else {
                CallCause::Buffers
            };
            self.calls.blame_if(self.run_input.is_some(), cause);
            if let Some(location) = &inputs.has_base_instance {
                (self.ops).set_uniform(
                    location,
                    ConstantType::Int,
                    &[run_input.shows_base_instance.into()],
                );
            }
            self.ops.bind_vertex_input(run_input.input);
            for (location, value) in inputs.lacking(per_vertex | per_instance) {
                self.ops.push(Op::SetInputDefault(location as u8, value));
            }
            self.run_input = Some(run_input);
        }
        Ok(())
    }

    pub(super) fn run_input_of(
        &self,
        checker: &DrawChecker<'_>,
        checked: &CheckedDraw,
        unmerged: Sharing,
    ) -> RunInput {
        let sharing = match self.instancing {
            false => unmerged,
            true if checker.program.inputs.notices_sharing() => Sharing::Instances,
            true => Sharing::All,
        };
        RunInput {
            sharing,
            input: checked.input,
            shows_base_instance: checked.shows_base_instance,
        }
    }
}
