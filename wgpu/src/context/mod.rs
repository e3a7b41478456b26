//! What commands run against during one submit.
//!
//! Commands come in, in sorted order, and calls on a render pass or bundle go out, with statistics
//! and errors. The registered resources are only read. A draw passes through these parts, each of
//! which uses only those after it:
//!
//! | part | its job |
//! | --- | --- |
//! | [`Context`] | repeats a draw for the passes of its material, and reports its errors |
//! | [`geometry`], [`indirect`], [`world`] | queue the draws of those commands |
//! | [`access`] | lends the pass and the registered objects to a command of the user's own |
//! | [`inspect`] | reports errors, and looks for mistakes |
//! | [`instancing`] | copies an object's instance data, and joins or begins a batch |
//! | [`state`] | checks the state that a draw needs, and sets what has changed |
//! | [`buffers`] | does the same for vertex and index buffers |
//! | [`queue`] | holds the draws that share all state, and issues them before any other call |

mod access;
mod buffers;
mod geometry;
mod groups;
mod indirect;
mod inspect;
mod instancing;
mod queue;
mod state;
mod view;
mod world;

use std::ops::Range;
use std::{fmt, mem};

use command_buffer::backend::{BatchEnd, ErrorLog, Followers};
use command_buffer::{Command, MaterialPass, Site};
use smallvec::SmallVec;

use crate::error::{Error, Result, ensure, error};
use crate::inspection::Findings;
use crate::resource::Resources;
use crate::resource::handle::{BufferHandle, MeshHandle};
use crate::resource::mesh::draw_of;
use crate::resource::pipeline::PipelineRecord;
use crate::upload::chunks::Uploads;
use crate::upload::rows::TableUpdate;
use state::StateCache;

pub(crate) use groups::DebugGroups;
pub(crate) use indirect::IndirectDraws;
pub(crate) use instancing::Instancer;
pub(crate) use queue::{Arguments, DrawQueue};
pub(crate) use state::DrawOverrides;
pub(crate) use view::{ViewState, Viewport, WgpuBinding};

/// What a submit writes beside its draws and their instances.
pub(crate) struct Outputs<'a> {
    pub indices: &'a mut Uploads,
    pub table_updates: &'a mut Vec<TableUpdate>,
    pub errors: &'a mut ErrorLog<Error>,
    /// None unless validation or a capture is on.
    pub findings: Option<&'a mut Findings>,
}

/// How far one submit has come.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// The material that the running command's key names.
    material: Option<MaterialPass>,
    site: Option<Site>,
    /// Whether another pass of that material follows, and the command that has run for an earlier one.
    has_next_pass: bool,
    repeated: Option<usize>,
}

/// The context that buffers are submitted into, inside [`Backend::submit`](crate::Backend::submit).
///
/// A command of your own implements `Command<Context<'_>>`. It may execute the built-in ones, submit
/// another buffer into the context, or take the pass, [with its material](Self::with_material) or without:
///
/// ```
/// use command_buffer::Command;
/// use command_buffer_wgpu::Context;
///
/// #[derive(Clone, Copy)]
/// struct BeginQuery(u32);
///
/// impl Command<Context<'_>> for BeginQuery {
///     fn execute(&self, context: &mut Context<'_>) {
///         context.with_pass(|pass| pass.begin_occlusion_query(self.0));
///     }
/// }
/// ```
pub struct Context<'a> {
    resources: &'a Resources,
    instancer: Instancer<'a>,
    state: StateCache<'a>,
    queue: DrawQueue<'a>,
    groups: DebugGroups,
    outputs: Outputs<'a>,
    /// The positions of the backend's commands in their whole view.
    commands: Range<usize>,
    progress: Progress,
    /// For each submit that is running, what to go back to when it ends. The first is the backend's
    /// own submit, and any others were begun by commands.
    suspended: SmallVec<[Progress; 2]>,
    /// The last material of a key whose state could not be set. Nothing can mend it within a submit.
    failed_material: Option<MaterialPass>,
}

impl<'a> Context<'a> {
    /// Sets the state of the view, for the `commands` at these positions in it.
    pub(crate) fn new(
        resources: &'a Resources,
        view: &'a ViewState<'a>,
        commands: Range<usize>,
        instancer: Instancer<'a>,
        queue: DrawQueue<'a>,
        outputs: Outputs<'a>,
    ) -> Self {
        resources.meshes.places().expect(commands.len());
        let mut context = Self {
            resources,
            instancer,
            state: StateCache::new(resources, view),
            queue,
            groups: DebugGroups::default(),
            outputs,
            commands,
            progress: Progress::default(),
            suspended: SmallVec::new(),
            failed_material: None,
        };
        if let Err(error) = context.state.apply_view(&mut context.queue) {
            context.fail(error);
        }
        context
    }

    /// Issues the last draws, and returns the debug groups that did not match within these commands.
    pub(crate) fn finish(mut self) -> DebugGroups {
        self.queue.flush(BatchEnd::Submit);
        self.state.restore_view(&mut self.queue);
        self.groups.close(&mut self.queue);
        self.groups
    }

    /// Starts a submit with no material, and suspends the one whose command began it, if any.
    pub(crate) fn begin_submit(&mut self) {
        self.suspended.push(mem::take(&mut self.progress));
        self.inspect_submit(true);
        self.state.forget_key_material();
    }

    /// Goes back to the suspended submit. Its next draw sets its material's state again.
    pub(crate) fn end_submit(&mut self) {
        self.progress = self.suspended.pop().unwrap_or_default();
        self.inspect_submit(false);
        self.state.forget_key_material();
    }

    /// Takes the material of the keys that follow, and says whether another pass follows it.
    #[inline]
    pub(crate) fn select(&mut self, material: Option<MaterialPass>) -> bool {
        self.progress.material = material;
        self.state.forget_key_material();
        let continues = material.is_some_and(|name| self.has_next_pass(name));
        let is_repeat = mem::replace(&mut self.progress.has_next_pass, continues);
        self.progress.repeated = self
            .progress
            .site
            .filter(|_| is_repeat)
            .map(|site| site.index());
        continues
    }

    #[inline]
    pub(crate) fn enter(&mut self, site: Site) {
        self.progress.site = Some(site);
        if self.outputs.findings.is_some() {
            self.inspect_command(site);
        }
    }

    /// In a chain that runs for several passes of its material, a group covers them all.
    pub(crate) fn push_debug_group(&mut self, label: &str) {
        let (site, index) = (self.site(), self.progress.site.map(|site| site.index()));
        if index.is_none() || index != self.progress.repeated {
            self.groups.push(&mut self.queue, label, site);
        }
    }

    pub(crate) fn pop_debug_group(&mut self) {
        let site = self.site();
        if !self.progress.has_next_pass {
            self.groups.pop(&mut self.queue, site);
        }
    }

    /// Queues a draw of a range of instances, which lengthens the last if it continues that.
    pub(crate) fn draw(
        &mut self,
        mesh: MeshHandle,
        buffer: Option<BufferHandle>,
        Range { start, end }: Range<u32>,
        own: Option<&DrawOverrides<'_>>,
    ) {
        self.queue.batches().end(BatchEnd::Command);
        self.for_each_pass((Some(mesh), false), own, |context, pipeline| {
            let (handle, mesh) = (mesh, context.resources.meshes.get(mesh)?);
            ensure!(
                start <= end,
                OutOfRange,
                "instances {start}..{end} are backwards"
            );
            let len = context.set_instance_buffer(pipeline, buffer)?;
            ensure!(
                u64::from(end) <= len,
                OutOfRange,
                "instances {start}..{end} do not fit a buffer of {len}"
            );
            context
                .state
                .buffers
                .set_mesh(&mut context.queue, pipeline, mesh)?;
            context.queue.push(
                handle,
                draw_of(mesh.place).with_instances(start, end - start),
            );
            Ok(())
        });
    }

    /// Sets the user's buffer of instances, if the pipeline reads one, and says how many it has.
    #[inline]
    fn set_instance_buffer(
        &mut self,
        pipeline: &PipelineRecord,
        buffer: Option<BufferHandle>,
    ) -> Result<u64> {
        match (pipeline.instances, buffer) {
            (None, None) => Ok(u64::MAX),
            (None, Some(_)) => Err(error!(LayoutMismatch, "the pipeline reads no instances")),
            (Some(_), None) => Err(error!(
                LayoutMismatch,
                "the pipeline reads instances; use `Draw::instances` or `DrawInstance`"
            )),
            (Some(input), Some(buffer)) => {
                let slice = &self.resources.buffers.get(buffer.0)?.slice;
                self.state
                    .buffers
                    .set_instances(&mut self.queue, input.slot, slice)?;
                Ok(input.items_in(slice.size))
            }
        }
    }

    /// Queues one object, with `bytes` as its instance data.
    pub(crate) fn draw_instance(
        &mut self,
        mesh: MeshHandle,
        bytes: &[u8],
        own: Option<&DrawOverrides<'_>>,
    ) {
        self.for_each_pass((Some(mesh), true), own, |context, pipeline| {
            if !(context.instancer).try_join(&mut context.queue, pipeline, mesh, bytes)? {
                let remaining = context.remaining_commands();
                let (state, queue) = (&mut context.state, &mut context.queue);
                (context.instancer).begin_batch(state, queue, pipeline, mesh, bytes, remaining)?;
            }
            Ok(())
        });
    }

    /// Does what [`draw_instance`](Self::draw_instance) would for as many commands as need no change
    /// of state, and says how many. Each has `size` bytes of instance data, which is not 0.
    #[inline(always)]
    pub(crate) fn draw_followers<C: Command<Self>>(
        &mut self,
        followers: &Followers<'_, C>,
        size: usize,
    ) -> usize {
        // Validation and captures look at each command by itself.
        if self.outputs.findings.is_some() {
            return 0;
        }
        (self.instancer).take_followers(&self.state, &mut self.queue, followers, size)
    }

    /// Sets the state for a draw and calls `draw`, once for each pass of the draw's own material.
    /// For the passes of its key's material, the submit repeats the whole command. The draw `merges` if
    /// its neighbours of the same mesh could join it.
    #[inline]
    fn for_each_pass(
        &mut self,
        (mesh, merges): (Option<MeshHandle>, bool),
        own: Option<&DrawOverrides<'_>>,
        draw: impl Fn(&mut Self, &'a PipelineRecord) -> Result,
    ) {
        let own_material = own.and_then(|own| own.material);
        let mut material = own_material.or(self.progress.material);
        if self.outputs.errors.is_full() && self.count_known_failure(material, own.is_some()) {
            return;
        }
        loop {
            let pipeline = match own {
                Some(own) => self.state.apply(&mut self.queue, material, own),
                None => self.state.apply_key_material(&mut self.queue, material),
            };
            match &pipeline {
                Ok(pipeline) if self.outputs.findings.is_some() => {
                    self.inspect_draw((material, pipeline.blending), mesh, merges)
                }
                Err(_) if own.is_none() => self.failed_material = material,
                _ => {}
            }
            if let Err(error) = pipeline.and_then(|pipeline| draw(self, pipeline)) {
                self.fail_draw(error, material, mesh);
            }
            match &mut material {
                Some(name) if own_material.is_some() && self.has_next_pass(*name) => {
                    name.pass.0 += 1;
                }
                _ => return,
            }
        }
    }

    #[inline]
    fn has_next_pass(&self, name: MaterialPass) -> bool {
        let pass = self.resources.materials.get_in_order(name);
        pass.is_some_and(|pass| pass.continues)
    }

    /// How many of the backend's commands have not finished. It is only a hint for sizing memory.
    #[inline]
    fn remaining_commands(&self) -> usize {
        let outermost = self.suspended.get(1).unwrap_or(&self.progress);
        let done = outermost.site.map_or(0, |site| site.index());
        self.commands.len().saturating_sub(done)
    }

    /// The running command's site in its whole view, or in the buffer that a command has submitted.
    fn site(&self) -> Option<Site> {
        let is_nested = self.suspended.len() > 1;
        let earlier = if is_nested { 0 } else { self.commands.start };
        Some(self.progress.site?.after(earlier))
    }
}

impl fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context")
            .field("material", &self.progress.material)
            .field("site", &self.progress.site)
            .finish_non_exhaustive()
    }
}
