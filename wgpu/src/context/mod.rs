//! What commands run against during one submit.
//!
//! A draw is checked, brings the state up to date through a cache, and joins the *run*: the draws
//! that wait for one multi-draw call. Anything that changes state issues the run first. The last
//! draw of the run may be an open *batch*, which like instances join.

mod draws;
mod followers;
mod groups;
mod run;
mod state;

use std::fmt;

use command_buffer::backend::BatchEnd;
use command_buffer::{MaterialPass, Site};
use wgpu::RenderPass;

use crate::destination::Sink;
use crate::error::{Error, Report, Result, error};
use crate::multi_draw::MultiDraw;
use crate::resource::mesh::MeshHandle;
use crate::resource::{BundleHandle, Resources};
use crate::uploads::Uploads;

pub(crate) use groups::DebugGroups;
pub(crate) use run::Run;
pub(crate) use state::{DrawOverrides, ViewState};

/// What a submit works with.
pub(crate) struct Tools<'a> {
    pub resources: &'a Resources,
    pub sink: &'a mut dyn Sink,
    pub is_bundle: bool,
    pub multi_draw: Option<&'a MultiDraw>,
    pub view: &'a ViewState,
    /// How many commands there are, and how many of their view come before them.
    pub commands: usize,
    pub earlier_commands: usize,
    pub instances: &'a mut Uploads,
    pub arguments: &'a mut Uploads,
    pub run: &'a mut Run,
    pub report: &'a mut Report,
}

/// The context that buffers are submitted into, inside [`Backend::submit`](crate::Backend::submit).
///
/// A command of your own implements `Command<Context<'_>>`. It may execute the built-in ones, or
/// take the pass:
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
    tools: Tools<'a>,
    /// What the key names.
    material: Option<MaterialPass>,
    site: Option<Site>,
    cache: state::StateCache<'a>,
    /// The mesh of the open batch.
    batch: Option<MeshHandle>,
    groups: DebugGroups,
}

impl<'a> Context<'a> {
    pub(crate) fn begin(tools: Tools<'a>) -> Self {
        // The last submit may have ended in a panic.
        tools.run.clear();
        tools.resources.meshes.places().expect(tools.commands);
        let mut context = Self {
            tools,
            material: None,
            site: None,
            cache: state::StateCache::default(),
            batch: None,
            groups: DebugGroups::default(),
        };
        context.attempt(Self::apply_view);
        context
    }

    /// Returns the debug groups that did not match within this submit.
    pub(crate) fn end(mut self) -> DebugGroups {
        self.flush(BatchEnd::Submit);
        self.restore_view();
        self.close_debug_groups()
    }

    /// Takes the material of the keys that follow, and says whether another pass follows it.
    #[inline]
    pub(crate) fn select(&mut self, material: Option<MaterialPass>) -> bool {
        self.material = material;
        self.cache.settled = None;
        material.is_some_and(|name| self.continues(name))
    }

    #[inline]
    pub(crate) fn enter(&mut self, site: Site) {
        self.site = Some(site);
    }

    /// Lends the render pass, with every earlier draw issued. Afterwards the backend sets its
    /// pipeline, bind groups, buffers and immediates anew. Put back anything else that you change.
    ///
    /// In a render bundle this is an error of the frame, and gives `None`.
    pub fn with_pass<R>(&mut self, call: impl FnOnce(&mut RenderPass<'_>) -> R) -> Option<R> {
        self.flush(BatchEnd::Command);
        self.restore_view();
        self.cache = state::StateCache::default();
        let result = self.tools.sink.in_pass(call);
        if result.is_none() {
            self.fail(error!(
                InvalidUse,
                "the command needs a render pass, and this is a render bundle"
            ));
        }
        result
    }

    pub(crate) fn execute_bundle(&mut self, bundle: BundleHandle) {
        match self.tools.resources.bundles.get(bundle.0) {
            Ok(bundle) => drop(self.with_pass(|pass| pass.execute_bundles([bundle]))),
            Err(error) => self.fail(error),
        }
    }

    #[inline]
    fn continues(&self, name: MaterialPass) -> bool {
        let pass = self.tools.resources.materials.get_in_order(name);
        pass.is_some_and(|pass| pass.continues)
    }

    #[inline]
    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Result) {
        if let Err(error) = work(self) {
            self.fail(error);
        }
    }

    /// The running command's site in its whole view.
    fn site(&self) -> Option<Site> {
        Some(self.site?.after(self.tools.earlier_commands))
    }

    #[cold]
    fn fail(&mut self, error: Error) {
        let error = error.at(self.site());
        self.tools.report.errors.push(error);
    }
}

impl fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context")
            .field("material", &self.material)
            .field("site", &self.site)
            .finish_non_exhaustive()
    }
}
