//! Validation and captures: what one encoder finds, and what the backend makes of all of it.

use std::collections::HashSet;
use std::fmt;

use command_buffer::backend::Handle;
use command_buffer::backend::diagnostics::{
    Capture, KeyChecks, KeyMistake, LoggedErrors, append_labels, log_warning,
};
use command_buffer::{FramePage, MaterialId, Site};

use crate::error::Report;
use crate::resource::Resources;

/// A mistake that still draws, with the object that it is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Warning {
    Key(KeyMistake, Option<MaterialId>),
    EmptyMesh(Handle),
}

impl Warning {
    pub fn describe(self, resources: &Resources) -> String {
        let (mut text, about) = match self {
            Self::Key(mistake, material) => (mistake.to_string(), material.map(|it| resources.materials.named(it))),
            Self::EmptyMesh(mesh) => (
                "the mesh has no vertices or indices, so it draws nothing; give its `MeshDesc` a range".into(),
                Some(resources.meshes.table().named(mesh)),
            ),
        };
        append_labels(&mut text, about);
        text
    }
}

/// What one encoder needs to look for mistakes, and those that it has found, each once.
#[derive(Debug, Default)]
pub(crate) struct Findings {
    pub keys: KeyChecks,
    pub warnings: Vec<(Warning, Option<Site>)>,
}

/// A title, and who gets the page.
pub(crate) type Request = (String, Box<dyn FnOnce(FramePage) + Send + Sync>);

#[derive(Default)]
pub(crate) struct Inspection {
    pub validates: bool,
    /// Whether the present frame has lent an encoder.
    pub has_begun: bool,
    /// The captures that were asked for the next frame, and for the present one.
    pub requested: Vec<Request>,
    pub running: Vec<Request>,
    capture: Capture,
    warned: HashSet<Warning>,
    logged_warnings: HashSet<Warning>,
    logged_errors: LoggedErrors,
}

impl Inspection {
    /// So many different warnings are logged.
    const MOST_LOGGED: usize = 1024;

    pub fn is_capturing(&self) -> bool {
        !self.running.is_empty()
    }

    /// Takes what an encoder has found.
    pub fn collect(
        &mut self,
        findings: &mut Findings,
        capture: Option<Capture>,
        resources: &Resources,
    ) {
        capture
            .into_iter()
            .for_each(|part| self.capture.append(part));
        for (warning, site) in findings.warnings.drain(..).filter(|_| self.validates) {
            self.warned.insert(warning);
            if self.logged_warnings.len() < Self::MOST_LOGGED
                && self.logged_warnings.insert(warning)
            {
                log_warning(module_path!(), &warning.describe(resources), site);
            }
        }
    }

    /// Counts the frame's warnings, logs its new errors, and hands over its pages.
    pub fn end_frame(&mut self, Report { stats, errors }: &mut Report, resources: &Resources) {
        stats.warnings = self.warned.drain().count() as u64;
        self.has_begun = false;
        let capture = std::mem::take(&mut self.capture);
        let ended = std::mem::replace(&mut self.running, std::mem::take(&mut self.requested));
        for error in errors.errors() {
            if self.logged_errors.is_new(error.message()) {
                log::error!("{error}");
            }
        }
        for (title, receive) in ended {
            let (figures, mesh_name) = ((stats.call_causes, errors.count()), |mesh| {
                resources.meshes.table().name(mesh)
            });
            receive(FramePage::__captured(title, &capture, figures, mesh_name));
        }
    }
}

impl fmt::Debug for Inspection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inspection")
            .field("validates", &self.validates)
            .finish_non_exhaustive()
    }
}
