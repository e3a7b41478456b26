//! What commands run against during one submit.
//!
//! Commands come in, in sorted order, and calls on a render pass or bundle go out, with statistics
//! and errors. The registered resources are only read. A draw passes through these parts, each of
//! which uses only those after it:
//!
//! | part | its job |
//! | --- | --- |
//! | [`Context`] | repeats a draw for the passes of its material, and reports its errors |
//! | [`instancing`] | copies an object's instance data, and joins or begins a batch |
//! | [`state`] | checks the state that a draw needs, and sets what has changed |
//! | [`queue`] | holds the draws that share all state, and issues them before any other call |

mod groups;
mod instancing;
mod queue;
mod state;

use std::ops::Range;
use std::{fmt, mem};

use command_buffer::backend::{BatchEnd, ErrorLog, Followers};
use command_buffer::{Command, MaterialPass, Site};
use smallvec::SmallVec;
use wgpu::RenderPass;

use crate::error::{Error, Result, ensure, error};
use crate::resource::Resources;
use crate::resource::handle::{BufferHandle, BundleHandle, MeshHandle};
use crate::resource::mesh::draw_of;
use crate::resource::pipeline::PipelineRecord;
use state::StateCache;

pub(crate) use groups::DebugGroups;
pub(crate) use instancing::Instancer;
pub(crate) use queue::DrawQueue;
pub(crate) use state::{DrawOverrides, ViewState};

/// How far one submit has come.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// The material that the running command's key names.
    material: Option<MaterialPass>,
    site: Option<Site>,
}

/// The context that buffers are submitted into, inside [`Backend::submit`](crate::Backend::submit).
///
/// A command of your own implements `Command<Context<'_>>`. It may execute the built-in ones, submit
/// another buffer into the context, or take the pass:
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
    errors: &'a mut ErrorLog<Error>,
    /// The positions of the backend's commands in their whole view.
    commands: Range<usize>,
    progress: Progress,
    /// For each submit that is running, what to go back to when it ends. The first is the backend's
    /// own submit, and any others were begun by commands.
    suspended: SmallVec<[Progress; 2]>,
}

impl<'a> Context<'a> {
    /// Sets the state of the view, for the `commands` at these positions in it.
    pub(crate) fn new(
        resources: &'a Resources,
        view: &'a ViewState,
        commands: Range<usize>,
        instancer: Instancer<'a>,
        queue: DrawQueue<'a>,
        errors: &'a mut ErrorLog<Error>,
    ) -> Self {
        resources.meshes.places().expect(commands.len());
        let mut context = Self {
            resources,
            instancer,
            state: StateCache::new(resources, view),
            queue,
            groups: DebugGroups::default(),
            errors,
            commands,
            progress: Progress::default(),
            suspended: SmallVec::new(),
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
        self.state.forget_key_material();
    }

    /// Goes back to the suspended submit. Its next draw sets its material's state again.
    pub(crate) fn end_submit(&mut self) {
        self.progress = self.suspended.pop().unwrap_or_default();
        self.state.forget_key_material();
    }

    /// Takes the material of the keys that follow, and says whether another pass follows it.
    #[inline]
    pub(crate) fn select(&mut self, material: Option<MaterialPass>) -> bool {
        self.progress.material = material;
        self.state.forget_key_material();
        material.is_some_and(|name| self.has_next_pass(name))
    }

    #[inline]
    pub(crate) fn enter(&mut self, site: Site) {
        self.progress.site = Some(site);
    }

    /// Lends the render pass, with every earlier draw issued. Afterwards the backend sets its
    /// pipeline, bind groups, buffers and immediates anew. Put back anything else that you change.
    ///
    /// In a render bundle this is an error of the frame, and gives `None`.
    pub fn with_pass<R>(&mut self, call: impl FnOnce(&mut RenderPass<'_>) -> R) -> Option<R> {
        self.queue.flush(BatchEnd::Command);
        self.state.restore_view(&mut self.queue);
        self.state.invalidate();
        let result = self.queue.sink().in_pass(call);
        if result.is_none() {
            self.fail(error!(
                InvalidUse,
                "the command needs a render pass, and this is a render bundle"
            ));
        }
        result
    }

    pub(crate) fn execute_bundle(&mut self, bundle: BundleHandle) {
        match self.resources.bundles.get(bundle.0) {
            Ok(bundle) => drop(self.with_pass(|pass| pass.execute_bundles([bundle]))),
            Err(error) => self.fail(error),
        }
    }

    pub(crate) fn push_debug_group(&mut self, label: &str) {
        let site = self.site();
        self.groups.push(&mut self.queue, label, site);
    }

    pub(crate) fn pop_debug_group(&mut self) {
        let site = self.site();
        self.groups.pop(&mut self.queue, site);
    }

    /// Queues a draw of a range of instances, which no other can join.
    pub(crate) fn draw(
        &mut self,
        mesh: MeshHandle,
        buffer: Option<BufferHandle>,
        Range { start, end }: Range<u32>,
        own: Option<&DrawOverrides<'_>>,
    ) {
        self.queue.batches().end(BatchEnd::Command);
        self.for_each_pass(own, |context, pipeline| {
            let (resources, queue) = (context.resources, &mut context.queue);
            let mesh = resources.meshes.get(mesh)?;
            ensure!(
                start <= end,
                OutOfRange,
                "instances {start}..{end} are backwards"
            );
            if let Some(input) = pipeline.instances {
                let help = "the pipeline reads instances; use `Draw::instances` or `DrawInstance`";
                let buffer = buffer.ok_or_else(|| error!(LayoutMismatch, "{help}"))?;
                let slice = resources.buffers.get(buffer.0)?;
                let len = input.items_in(slice.size);
                ensure!(
                    u64::from(end) <= len,
                    OutOfRange,
                    "instances {start}..{end} do not fit a buffer of {len}"
                );
                context.state.set_vertex_slice(queue, input.slot, slice);
            } else if buffer.is_some() {
                return Err(error!(LayoutMismatch, "the pipeline reads no instances"));
            }
            context.state.set_mesh(queue, pipeline, mesh)?;
            let draw = draw_of(mesh.place).with_instances(start, end - start);
            queue.batches().push(draw);
            Ok(())
        });
    }

    /// Queues one object, with `bytes` as its instance data.
    pub(crate) fn draw_instance(
        &mut self,
        mesh: MeshHandle,
        bytes: &[u8],
        own: Option<&DrawOverrides<'_>>,
    ) {
        self.for_each_pass(own, |context, pipeline| {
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
        (self.instancer).take_followers(&self.state, &mut self.queue, followers, size)
    }

    /// Sets the state for a draw and calls `draw`, once for each pass of the draw's own material.
    /// For the passes of its key's material, the submit repeats the whole command.
    #[inline]
    fn for_each_pass(
        &mut self,
        own: Option<&DrawOverrides<'_>>,
        draw: impl Fn(&mut Self, &'a PipelineRecord) -> Result,
    ) {
        let own_material = own.and_then(|own| own.material);
        let mut material = own_material.or(self.progress.material);
        loop {
            let pipeline = match own {
                Some(own) => self.state.apply(&mut self.queue, material, own),
                None => self.state.apply_key_material(&mut self.queue, material),
            };
            if let Err(error) = pipeline.and_then(|pipeline| draw(self, pipeline)) {
                self.queue.batches().skip(1);
                self.fail(error);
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

    #[cold]
    fn fail(&mut self, error: Error) {
        self.errors.push(error.at(self.site()));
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
