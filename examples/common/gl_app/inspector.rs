//! The page that `--inspect` writes.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use command_buffer::FramePage;
use command_buffer::gl::Backend;

use super::flags::GlFlags;
use crate::common::{Result, check_writable, write_text};

/// Captures one frame, and writes its page after the run.
pub struct Inspector {
    title: String,
    file: Option<PathBuf>,
    page: Rc<RefCell<Option<FramePage>>>,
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
            page: Rc::default(),
        })
    }

    /// Whether a page was asked for, and no frame has been inspected.
    pub(super) fn needs_a_frame(&self) -> bool {
        self.file.is_some() && self.page.borrow().is_none()
    }

    /// Captures the frame that begins, if a page was asked for.
    pub(super) fn capture(&mut self, backend: &mut Backend) {
        if self.file.is_some() {
            let kept = Rc::clone(&self.page);
            backend.capture_frame(&self.title, move |page| *kept.borrow_mut() = Some(page));
        }
    }

    pub(super) fn save(&self) -> Result {
        if let (Some(file), Some(page)) = (&self.file, &*self.page.borrow()) {
            write_text(file, &page.to_string())?;
            println!("wrote the page of the last frame to {}", file.display());
        }
        Ok(())
    }
}
