//! Capturing a frame, and labelling the objects that captures, errors and debuggers name.

use super::Backend;
use super::parts::EndedCapture;
use crate::FramePage;
use crate::backend::diagnostics::{Capture, NoteKind};
use crate::gl::error::Result;
use crate::gl::objects::{PassTurn, Private, ResourceId};
use crate::gl::{FrameStats, Resource, Target};
use alloc::string::{String, ToString};
use alloc::{boxed::Box, format};
use core::{fmt, mem};

/// In WebGL, a page waits at most this many frames for the times of its passes.
const MAX_WAITING_FRAMES: u32 = 8;

impl Backend {
    /// Captures the next frame, with all its submits, prepared lists and worlds. Its
    /// [`end_frame`](Self::end_frame) passes the page to `receive`; in WebGL, where times take longer
    /// to arrive, one of the next few does.
    ///
    /// The page shows what made the most draw calls and the remedies, the errors and warnings, each
    /// pass with a picture of its target and its GPU time, the uploads, and every draw call with its
    /// batches and their commands. Warnings are found even with validation off. The frame's pixels are
    /// the same as without a capture, but it is slower. GLES gives no picture of a target that has
    /// only depth.
    ///
    /// The next frame is the present one, unless that has begun a pass or is in a submit.
    ///
    /// ```no_run
    /// # use command_buffer::gl::*;
    /// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
    /// backend.capture_frame("my game", |page| std::fs::write("frame.html", page.to_string()).unwrap());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn capture_frame(&mut self, title: &str, receive: impl FnOnce(FramePage) + 'static) {
        (self.captures.requested).push((title.into(), Box::new(receive)));
        if self.planner.state().pass().is_err() && self.submits.interrupted.is_empty() {
            self.begin_capture();
        }
    }

    /// Names a mesh, material, program, texture, atlas, table, sampler, buffer or target, in at most
    /// 255 bytes. Errors, warnings and [captures](Self::capture_frame) then use the name.
    ///
    /// With [`Capabilities::debug`](crate::gl::Capabilities::debug), tools such as RenderDoc and apitrace
    /// show it too. GL has no object for a material, so each of its draw calls is put in a debug group,
    /// which costs two more GL calls. With validation on, that group also names the meshes. Materials
    /// that are equal in all but their labels can share a call, which has the last one's label.
    ///
    /// ```
    /// # use command_buffer::gl::*;
    /// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
    /// let rock = backend.create_mesh(MeshDesc::without_vertices(3))?;
    /// backend.set_label(rock, "rock")?;
    /// backend.delete(rock)?;
    /// assert!(backend.delete(rock).unwrap_err().to_string().contains("`rock` no longer exists"));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn set_label(&mut self, resource: impl Resource, label: &str) -> Result {
        let id = resource.resource_id(Private::KEY);
        let names_draws = matches!(
            id,
            ResourceId::Mesh(_) | ResourceId::MaterialId(_) | ResourceId::MaterialHandle(_)
        );
        self.with_gl(|gl, objects| objects.set_label(gl, id, label))?;
        if names_draws {
            self.planner.show_labels();
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn capture(&mut self) -> Option<&mut Capture> {
        self.planner.batches().capture()
    }

    /// Tells the capture, if there is one, of bytes that have gone to an object.
    #[inline]
    pub(in crate::gl) fn note_upload(&mut self, bytes: usize, name: impl FnOnce(&Self) -> String) {
        if self.capture().is_some() {
            let text = format!("{bytes} bytes to {}", name(self));
            (self.capture().into_iter()).for_each(|it| it.note(NoteKind::Upload, text.clone()));
        }
    }

    /// Tells the capture of the bytes and rows that the statistics have gained since the last call.
    #[inline]
    pub(in crate::gl) fn note_counted_uploads(&mut self, what: impl fmt::Display) {
        let Some(capture) = self.planner.batches().capture() else {
            return;
        };
        let counted = [
            self.driver.stats().bytes_streamed,
            self.driver.stats().rows_uploaded,
        ];
        let noted = mem::replace(&mut self.captures.noted, counted);
        for (unit, (counted, noted)) in ["bytes", "rows"]
            .into_iter()
            .zip(counted.into_iter().zip(noted))
        {
            if counted > noted {
                capture.note(
                    NoteKind::Upload,
                    format!("{} {unit} of {what}", counted - noted),
                );
            }
        }
    }

    fn begin_capture(&mut self) {
        self.captures.running.append(&mut self.captures.requested);
        if !self.captures.running.is_empty() && self.capture().is_none() {
            self.interrupt();
            self.planner
                .batches()
                .replace_capture(Some(Capture::default()));
            self.planner.update_inspection();
            self.captures.noted = [0; 2];
            self.note_counted_uploads("streams and tables, before the capture began");
        }
    }

    pub(super) fn begin_captured_pass(&mut self, target: Target) {
        let Some(capture) = self.planner.batches().capture() else {
            return;
        };
        let targets = &self.objects.targets;
        let description = targets.get(target).map(ToString::to_string);
        capture.begin_pass(targets.name(target), description.unwrap_or_default());
        let timer = self.with_gl(|gl, objects| {
            let timer = objects.timers.create()?;
            // If it fails to start, it has no result, and is deleted with the others.
            drop(objects.timers.begin(gl, timer, PassTurn::ONLY));
            Ok(timer)
        });
        self.captures.timers.push(timer.ok());
        self.captures.target = Some(target);
    }

    /// A capture must not make the frame fail, so a picture or a time that cannot be had is left out.
    pub(super) fn end_captured_pass(&mut self) {
        let Some(target) = self.captures.target.take() else {
            return;
        };
        self.interrupt();
        self.planner.take_stats(self.driver.stats());
        self.note_counted_uploads("instances and geometry");
        let timer = self.captures.timers.last().copied().flatten();
        let thumbnail = self.with_checked_gl(|gl, objects| {
            let stats = *gl.stats;
            drop(timer.map(|timer| objects.timers.end(gl, timer, PassTurn::ONLY)));
            let thumbnail = objects.targets.thumbnail(gl, &objects.textures, target);
            *gl.stats = stats;
            thumbnail
        });
        if let Some(pass) = self.capture().and_then(|it| it.passes_mut().last_mut()) {
            pass.thumbnail = thumbnail.ok().flatten();
        }
    }

    /// Ends the frame's capture, hands over the pages that are complete, and begins the next capture.
    pub(super) fn end_captures(&mut self, stats: FrameStats) {
        if let Some(capture) = self.planner.batches().replace_capture(None) {
            self.planner.update_inspection();
            self.captures.ended.push(EndedCapture {
                requests: mem::take(&mut self.captures.running),
                capture,
                stats,
                timers: mem::take(&mut self.captures.timers),
                waited: 0,
            });
        }
        self.begin_capture();
        for mut ended in mem::take(&mut self.captures.ended) {
            if !self.collect_times(&mut ended) {
                self.captures.ended.push(ended);
                continue;
            }
            let figures = (ended.stats.call_causes, ended.stats.errors);
            for (title, receive) in ended.requests {
                let mesh_name = |mesh| self.objects.geometry.meshes().name(mesh);
                receive(FramePage::__captured(
                    title,
                    &ended.capture,
                    figures,
                    mesh_name,
                ));
            }
        }
    }

    /// Says whether there is no more to wait for.
    fn collect_times(&mut self, ended: &mut EndedCapture) -> bool {
        ended.waited += 1;
        let collected = self.driver.with_token(|gl| {
            gl.finish();
            let passes = ended.capture.passes_mut();
            for (pass, timer) in passes.iter_mut().zip(&ended.timers) {
                pass.gpu_time =
                    timer.and_then(|timer| self.objects.timers.result(gl, timer).ok()?);
            }
            let may_come =
                crate::gl::limits::WEBGL && gl.caps.timers && ended.waited < MAX_WAITING_FRAMES;
            if may_come && passes.iter().any(|pass| pass.gpu_time.is_none()) {
                return Ok(false);
            }
            for &timer in ended.timers.iter().flatten() {
                self.objects.delete(gl, ResourceId::Timer(timer))?;
            }
            Ok(true)
        });
        collected.unwrap_or(true)
    }
}
