//! A program's plain uniforms, and the values that the driver has for them.

use crate::gl::ConstantType;
use crate::gl::driver::Driver;
use crate::gl::error::{Result, ensure};
use alloc::vec::Vec;
use core::ops::Range;

struct Constant {
    location: glow::UniformLocation,
    kind: ConstantType,
    words: Range<usize>,
}

pub(in crate::gl) struct Constants {
    /// Those that the shaders read.
    active: Vec<Constant>,
    /// The values as the driver has them, if `sent`.
    words: Vec<u32>,
    sent: bool,
}

impl Constants {
    /// For a list of constants that fills this many words.
    pub fn new(words: usize) -> Self {
        Self {
            active: Vec::new(),
            words: alloc::vec![0; words],
            sent: false,
        }
    }

    pub fn add(&mut self, location: glow::UniformLocation, kind: ConstantType, first_word: usize) {
        let words = first_word..first_word + kind.words();
        self.active.push(Constant {
            location,
            kind,
            words,
        });
    }

    /// The driver may have other values now.
    pub fn forget(&mut self) {
        self.sent = false;
    }

    /// Sends those that differ from what the program, which is in use, already has.
    #[inline]
    pub fn set(&mut self, driver: &mut Driver, words: &[u32], label: &str) -> Result {
        if self.active.is_empty() {
            return Ok(());
        }
        ensure!(
            words.len() == self.words.len(),
            LayoutMismatch,
            "program `{label}` takes {} bytes of constants, and the draw has {}; see `SetConstants`",
            4 * self.words.len(),
            4 * words.len()
        );
        for constant in &self.active {
            let (new, old) = (
                &words[constant.words.clone()],
                &mut self.words[constant.words.clone()],
            );
            if self.sent && new == old {
                driver.stats.state_calls_skipped += 1;
            } else {
                old.copy_from_slice(new);
                driver.set_uniform(&constant.location, constant.kind, new);
            }
        }
        self.sent = true;
        Ok(())
    }
}
