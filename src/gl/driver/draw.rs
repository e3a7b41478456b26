//! Draw calls. A *run* is draws with no state change between them, and takes the fewest calls that
//! the driver allows.

use super::Driver;
use super::draw_args::{DrawArgs, RunKind, Sharing};
use super::functions::Offset;
use alloc::vec::Vec;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Indirect,
    /// One call that takes lists in memory, and knows no instances.
    Lists,
    /// One call of a browser's, which takes lists too.
    #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
    Browser,
    EachDraw,
    EachInstance,
}

pub(super) struct QueuedRun {
    kind: RunKind,
    way: Way,
    pub len: u32,
}

impl QueuedRun {
    #[inline(always)]
    pub fn is_indirect(&self) -> bool {
        self.way == Way::Indirect
    }
}

/// The arguments of [`Way::Lists`].
#[derive(Default)]
pub(super) struct Lists {
    counts: Vec<i32>,
    offsets: Vec<Offset>,
    /// Base vertices, or first vertices if there are no indices.
    vertices: Vec<i32>,
    #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
    browser: super::browser::BrowserLists,
}

impl Driver {
    /// Says what the draws are that get queued from now on. No run may be open.
    ///
    /// # Safety
    ///
    /// The last [`aim`](Self::aim) returned `kind`. Until the next, the indices, vertices and
    /// instances that each queued draw reads lie within the buffers that it was given.
    pub unsafe fn begin_runs(&mut self, kind: RunKind, sharing: Sharing) {
        self.queue.runs = Some((kind, sharing));
    }

    /// Queues the open run, if it has any draws. Any queued state call does this first.
    #[inline(always)]
    pub fn end_run(&mut self) {
        let len = self.queue.open_run().len() as u32;
        match self.queue.runs {
            _ if len == 0 => {}
            Some((kind, Sharing::All | Sharing::Instances)) if len == 1 => {
                self.queue.push_run(QueuedRun {
                    kind,
                    way: Way::EachDraw,
                    len,
                })
            }
            _ => self.end_long_run(),
        }
    }

    fn end_long_run(&mut self) {
        let (kind, sharing) = self.queue.runs.expect("a draw aims before it is queued");
        let draws = self.queue.open_run();
        let way = match sharing {
            #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
            Sharing::All if (self.functions.browser).can_join(draws, kind.moving.is_some()) => {
                Way::Browser
            }
            Sharing::Nothing => Way::EachInstance,
            Sharing::All if self.caps.multi_draw => Way::Indirect,
            Sharing::All
                if !kind.has_instances
                    && self.functions.has_lists()
                    && draws.iter().all(|draw| draw.instances == 1) =>
            {
                Way::Lists
            }
            _ => Way::EachDraw,
        };
        if way == Way::Indirect && kind.width.is_none() {
            // A command with no indices is one word shorter.
            draws
                .iter_mut()
                .for_each(|draw| draw.base_vertex = draw.base_instance);
        }
        let len = draws.len() as u32;
        self.queue.push_run(QueuedRun { kind, way, len });
    }

    /// # Safety
    ///
    /// All that the draws read lies within the bound buffers. If there is a `commands`, the
    /// indirect buffer holds them there.
    #[inline]
    pub(super) unsafe fn draw(
        &mut self,
        run: &QueuedRun,
        draws: &[DrawArgs],
        commands: Option<Offset>,
        lists: &mut Lists,
    ) {
        let kind = &run.kind;
        // SAFETY: the caller's promise, and `end_run` chose a way that the driver has.
        unsafe {
            match (run.way, commands) {
                (Way::Indirect, Some(offset)) => self.draw_indirect(kind, offset, run.len),
                (Way::Lists, _) => self.draw_lists(kind, draws, lists),
                #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
                (Way::Browser, _) => {
                    let browser = &self.functions.browser;
                    self.stats.draw_calls += 1;
                    browser.draw_many(kind.mode.into(), kind.width, draws, &mut lists.browser);
                }
                (Way::EachInstance, _) => {
                    for draw in draws {
                        for step in 0..draw.instances {
                            let base_instance = if kind.has_instances {
                                draw.base_instance + step
                            } else {
                                0
                            };
                            self.draw_one(
                                kind,
                                &DrawArgs {
                                    instances: 1,
                                    base_instance,
                                    ..*draw
                                },
                            );
                        }
                    }
                }
                _ => self.draw_each(kind, draws),
            }
        }
    }

    /// # Safety
    ///
    /// As for [`draw`](Self::draw).
    pub(super) unsafe fn draw_indirect(&mut self, kind: &RunKind, offset: Offset, len: u32) {
        let (mode, len, stride) = (kind.mode.into(), len as i32, size_of::<DrawArgs>() as i32);
        let functions = &self.functions;
        let both = functions
            .multi_draw_arrays_indirect
            .zip(functions.multi_draw_elements_indirect);
        let (arrays, elements) = both.expect("the driver has multi-draw");
        self.stats.draw_calls += 1;
        // SAFETY: the caller's promise. A buffer is bound, so the offset is not taken for an address.
        unsafe {
            match kind.width {
                Some(width) => elements(mode, width.gl_type(), offset, len, stride),
                None => arrays(mode, offset, len, stride),
            }
        }
    }

    /// # Safety
    ///
    /// As for [`draw`](Self::draw).
    unsafe fn draw_lists(&mut self, kind: &RunKind, draws: &[DrawArgs], lists: &mut Lists) {
        let Lists {
            counts,
            offsets,
            vertices,
            ..
        } = lists;
        let (mode, len, functions) = (kind.mode.into(), draws.len() as i32, &self.functions);
        let both = functions
            .multi_draw_arrays
            .zip(functions.multi_draw_elements_base_vertex);
        let (arrays, elements) = both.expect("the driver takes lists");
        self.stats.draw_calls += 1;
        counts.clear();
        vertices.clear();
        offsets.clear();
        counts.extend(draws.iter().map(|draw| draw.count as i32));
        let Some(width) = kind.width else {
            vertices.extend(draws.iter().map(|draw| draw.first as i32));
            // SAFETY: the caller's promise, and both lists are `len` long.
            return unsafe { arrays(mode, vertices.as_ptr(), counts.as_ptr(), len) };
        };
        vertices.extend(draws.iter().map(|draw| draw.base_vertex as i32));
        offsets.extend(
            draws
                .iter()
                .map(|draw| (draw.first * width.bytes()) as Offset),
        );
        // SAFETY: the caller's promise, and the three lists are `len` long.
        unsafe {
            elements(
                mode,
                counts.as_ptr(),
                width.gl_type(),
                offsets.as_ptr(),
                len,
                vertices.as_ptr(),
            )
        }
    }
}
