//! Errors, and what a submit does only while validation or a capture is on.

use command_buffer::MaterialPass;
use command_buffer::Site;
use command_buffer::backend::diagnostics::{Blending, KeyMistake, NoteKind};

use super::Context;
use crate::error::Error;
use crate::inspection::Warning;
use crate::resource::handle::MeshHandle;

impl Context<'_> {
    /// A submit begins or ends.
    pub(super) fn inspect_submit(&mut self, begins: bool) {
        self.outputs
            .findings
            .iter_mut()
            .for_each(|it| it.keys.reset());
        match self.queue.batches().capture() {
            Some(capture) if begins => capture.begin_submit(),
            Some(capture) => capture.end_submit(),
            None => {}
        }
    }

    #[inline(never)]
    pub(super) fn inspect_command(&mut self, site: Site) {
        if let Some(capture) = self.queue.batches().capture() {
            capture.enter(site);
        }
        let mistake = (self.outputs.findings.as_mut()).and_then(|it| it.keys.enter(site));
        mistake
            .into_iter()
            .for_each(|mistake| self.warn(Warning::Key(mistake, None)));
    }

    /// A draw's state has been set. It `merges` if its neighbours could join it.
    #[inline(never)]
    pub(super) fn inspect_draw(
        &mut self,
        (material, blending): (Option<MaterialPass>, Blending),
        mesh: Option<MeshHandle>,
        merges: bool,
    ) {
        let (Some(findings), Some(site)) = (&mut self.outputs.findings, self.progress.site) else {
            return;
        };
        if let Some(mistake) = findings.keys.draw(
            site,
            mesh.filter(|_| merges).map(MeshHandle::whole),
            blending,
        ) {
            let material = material.filter(|_| mistake == KeyMistake::BlendedAsOpaque);
            self.warn(Warning::Key(mistake, material.map(|name| name.material)));
        }
        let is_empty = |&mesh: &MeshHandle| {
            self.resources
                .meshes
                .get(mesh)
                .is_ok_and(|it| it.place.elements == 0)
        };
        if let Some(mesh) = mesh.filter(is_empty) {
            self.warn(Warning::EmptyMesh(mesh.0));
        }
    }

    fn warn(&mut self, warning: Warning) {
        let site = self.site();
        if let Some(findings) = &mut self.outputs.findings
            && findings.warnings.iter().all(|&(found, _)| found != warning)
        {
            findings.warnings.push((warning, site));
            if let Some(capture) = self.queue.batches().capture() {
                capture.note(NoteKind::Warning, warning.describe(self.resources));
            }
        }
    }

    #[cold]
    pub(super) fn fail(&mut self, error: Error) {
        if let (Some(capture), false) = (
            self.queue.batches().capture(),
            self.outputs.errors.is_full(),
        ) {
            capture.note(NoteKind::Error, error.message().into());
        }
        self.outputs.errors.push_unlogged(error.at(self.site()));
    }

    /// Reports the error of a draw, with the labels of the draw's objects.
    #[cold]
    pub(super) fn fail_draw(
        &mut self,
        error: Error,
        material: Option<MaterialPass>,
        mesh: Option<MeshHandle>,
    ) {
        let resources = self.resources;
        let pass = material.and_then(|name| resources.materials.get(name));
        let objects = [
            material.map(|name| resources.materials.named(name.material)),
            pass.map(|pass| resources.pipelines.named(pass.pipeline.0)),
            mesh.map(|mesh| resources.meshes.table().named(mesh.0)),
        ];
        self.queue.batches().skip(1);
        self.fail(error.naming(objects.into_iter().flatten()));
    }

    /// Counts the error of a draw whose state is known to fail, and says whether it is. The log must be
    /// full. Making and describing that error would take far longer than the draw.
    #[cold]
    pub(super) fn count_known_failure(
        &mut self,
        material: Option<MaterialPass>,
        has_overrides: bool,
    ) -> bool {
        let is_missing = material.is_none_or(|name| self.resources.materials.get(name).is_none());
        let fails = is_missing || !has_overrides && self.failed_material == material;
        if fails {
            self.queue.batches().skip(1);
            self.outputs.errors.count_more(1);
        }
        fails
    }
}
