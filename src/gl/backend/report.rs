//! Errors and warnings: keeping them for the frame's end, and logging them.

use super::Backend;
use crate::Site;
use crate::backend::diagnostics::{NoteKind, append_labels, log_warning};
use crate::gl::Mesh;
use crate::gl::error::{Error, Result};
use crate::gl::warning::{Mistake, Warning};
use alloc::format;
use alloc::string::{String, ToString};

impl Backend {
    /// Keeps an error of the running command for the frame's end, and logs it if it is new.
    #[cold]
    pub(in crate::gl) fn report(&mut self, error: Error) {
        self.report_at(error, self.planner.site());
    }

    #[cold]
    pub(in crate::gl) fn report_at(&mut self, error: Error, site: Option<Site>) {
        let (error, frame) = (error.at(site), &mut self.frame);
        let is_new = frame.logged_errors.is_new(error.message());
        if let Some(capture) = self.planner.batches().capture()
            && (is_new || !frame.errors.is_full())
        {
            capture.note(NoteKind::Error, error.message().into());
        }
        // The error is kept first, since the logger may panic.
        let line = is_new.then(|| error.to_string());
        frame.errors.push_unlogged(error);
        if let Some(line) = line {
            self.driver.call_logger(|| log::error!("{line}"));
        }
    }

    /// The error of a draw, which also names those of the draw's objects that have labels.
    #[cold]
    pub(super) fn naming_draw(&mut self, error: Error, mesh: Option<Mesh>) -> Error {
        let (objects, state) = (&self.objects, self.planner.state());
        let material = (state.wanted().material).map(|name| objects.materials.named(name.material));
        let mesh = mesh.map(|mesh| objects.geometry.meshes().named(mesh.handle()));
        let vertices = (state.wanted().vertices).map(|it| objects.buffers.named(it.view.handle));
        let target = state
            .pass()
            .ok()
            .map(|pass| objects.targets.named(pass.target));
        error.naming([material, mesh, vertices, target].into_iter().flatten())
    }

    /// Whether the next draw would surely fail as the last one did, and its error would only be
    /// counted. Making and describing that error again would take far longer than the draw.
    #[inline(always)]
    pub(super) fn repeats_failure(&mut self) -> bool {
        self.planner.state().has_failed()
            && self.frame.errors.is_full()
            && self.planner.state().repeats_failure()
    }

    /// Counts draws that [repeat a failure](Self::repeats_failure).
    #[cold]
    pub(super) fn count_failed_draws(&mut self, draws: u32) {
        self.planner.state().take_unused();
        self.planner.batches().skip(draws);
        self.frame.errors.count_more(draws.into());
    }

    /// Runs the body of a command, and reports its error. With validation on, that may be GL's.
    #[inline(always)]
    pub(in crate::gl) fn attempt(&mut self, body: impl FnOnce(&mut Self) -> Result) {
        let result = match body(self) {
            Ok(()) if self.planner.validates() => self.check_gl_errors(),
            result => result,
        };
        if let Err(error) = result {
            self.report(error);
        }
    }

    #[inline(never)]
    fn check_gl_errors(&mut self) -> Result {
        self.driver.with_token(|gl| gl.check())
    }

    /// With validation on, counts each warning, and logs those that are new. A capture gets them too.
    #[cold]
    pub(in crate::gl) fn warn(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        let (site, inspects) = (self.planner.site(), self.planner.inspects());
        for warning in warnings.into_iter().filter(|_| inspects) {
            let mistake = Mistake::new(warning, site, self.planner.state().wanted().material);
            let is_first_of_frame = self.frame.mistakes.insert(mistake);
            if !is_first_of_frame && warning.counts_once() {
                continue;
            }
            if is_first_of_frame && self.capture().is_some() {
                let text = self.describe(mistake);
                (self.capture().into_iter())
                    .for_each(|it| it.note(NoteKind::Warning, text.clone()));
            }
            if !self.planner.validates() {
                continue;
            }
            self.driver.stats().warnings += 1;
            if self.frame.logged_warnings.is_new(mistake, site) {
                let text = self.describe(mistake);
                self.driver
                    .call_logger(|| log_warning(module_path!(), &text, site));
            }
        }
    }

    /// The warning's text, with the labels of the objects that it is about.
    fn describe(
        &mut self,
        Mistake {
            warning, material, ..
        }: Mistake,
    ) -> String {
        let (objects, state) = (&self.objects, self.planner.state());
        let (wanted, mut text) = (state.wanted(), warning.to_string());
        let about = match warning {
            Warning::EmptyMesh(mesh) => Some(objects.geometry.meshes().named(mesh)),
            Warning::Stride(_, block, _) => (wanted.slots.uniforms[block.index()])
                .map(|view| objects.buffers.named(view.handle)),
            Warning::ImageFormat(_, unit, _) => {
                wanted.images[unit].map(|it| objects.textures.named(it.texture))
            }
            Warning::Key(_) | Warning::NoDraw => None,
            _ => state
                .pass()
                .ok()
                .map(|pass| objects.targets.named(pass.target)),
        };
        let program = match warning {
            Warning::Stride(program, ..) | Warning::ImageFormat(program, ..) => Some(program),
            Warning::OutputType(..) => wanted.program,
            _ => None,
        };
        if let Some(record) = program.and_then(|program| objects.programs.get(program.0).ok()) {
            text = format!("in program `{}`, {text}", record.label);
        }
        let material = material.map(|name| objects.materials.named(name.material));
        append_labels(&mut text, about.into_iter().chain(material));
        text
    }

    /// Passes on the warnings that the planner has found.
    #[inline(always)]
    pub(super) fn warn_for_planner(&mut self) {
        if self.planner.inspects() {
            self.take_planner_warnings();
        }
    }

    #[inline(never)]
    fn take_planner_warnings(&mut self) {
        let warnings = self.planner.take_warnings();
        if !warnings.is_empty() {
            self.warn(warnings);
        }
    }

    /// Comes before the state that commands have set is undone.
    #[inline]
    pub(super) fn warn_of_unused_state(&mut self) {
        if self.planner.state().take_unused() {
            self.warn([Warning::NoDraw]);
        }
    }
}
