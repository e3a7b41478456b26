//! The page that `--inspect` writes.

// Each example submits in its own ways.
#![allow(dead_code)]

use std::fmt::Debug;
use std::ops::RangeBounds;
use std::path::PathBuf;

use command_buffer::gl::{Backend, MaterialBinder, Prepared};
use command_buffer::{CommandBuffer, Decoder, FramePage, SortKey, SortedFrame, SubmitStats};

use super::flags::GlFlags;
use crate::common::{Result, check_writable, write_text};

/// The examples submit through it. In the frame that is inspected, it adds each submit to a page.
pub struct Inspector {
    title: String,
    file: Option<PathBuf>,
    page: Option<FramePage>,
}

impl Inspector {
    /// Fails now if the page could not be written after the run.
    pub fn new(title: &str, flags: &GlFlags) -> Result<Self> {
        if let Some(file) = &flags.inspect {
            if cfg!(target_family = "wasm") {
                return Err("a web page cannot write the file of --inspect".into());
            }
            if [&flags.screenshot, &flags.stats].contains(&&flags.inspect) {
                return Err("--inspect names the same file as --screenshot or --stats".into());
            }
            check_writable(file)?;
        }
        Ok(Self {
            title: title.into(),
            file: flags.inspect.clone(),
            page: None,
        })
    }

    /// Whether a page was asked for, and no frame has been inspected.
    pub(super) fn needs_a_frame(&self) -> bool {
        self.file.is_some() && self.page.is_none()
    }

    /// Inspects the frame that begins, if a page was asked for.
    pub(super) fn begin(&mut self) {
        self.page = self.file.is_some().then(|| FramePage::new(&self.title));
    }

    pub(super) fn save(&self) -> Result {
        if let (Some(file), Some(page)) = (&self.file, &self.page) {
            write_text(file, &page.to_string())?;
            println!("wrote the last frame's commands to {}", file.display());
        }
        Ok(())
    }

    /// `buffer.submit_range(keys, backend)`
    pub fn submit<K: SortKey + Debug>(
        &mut self,
        name: &str,
        buffer: &mut CommandBuffer<K, impl Decoder<K>, MaterialBinder>,
        keys: impl RangeBounds<K> + Clone,
        backend: &mut Backend,
    ) -> SubmitStats {
        let mut submit = |backend: &mut Backend| buffer.submit_range(keys.clone(), backend);
        let Some(page) = &mut self.page else {
            return submit(backend);
        };
        let (stats, batches) = backend.trace_batches(submit);
        page.add_traced(name, buffer.inspect_range(keys).commands(), &batches);
        stats
    }

    /// `frame.submit(backend)`
    pub fn submit_sorted<K: SortKey + Debug>(
        &mut self,
        name: &str,
        frame: SortedFrame<'_, K, impl Decoder<K>, MaterialBinder>,
        backend: &mut Backend,
    ) -> SubmitStats {
        let Some(page) = &mut self.page else {
            return frame.submit(backend);
        };
        let (stats, batches) = backend.trace_batches(|backend| frame.submit(backend));
        page.add_traced(name, frame.inspect().commands(), &batches);
        stats
    }

    /// `backend.submit_prepared(lists)`
    pub fn submit_prepared<K: SortKey + Debug>(
        &mut self,
        name: &str,
        lists: &mut [&mut Prepared<K>],
        backend: &mut Backend,
    ) -> SubmitStats {
        let Some(page) = &mut self.page else {
            return backend.submit_prepared(lists);
        };
        let (stats, batches) = backend.trace_batches(|backend| backend.submit_prepared(lists));
        page.add_traced(name, Prepared::<K>::inspect(lists), &batches);
        stats
    }
}
