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

impl Constant {
    #[inline(always)]
    fn set(&self, driver: &mut Driver, new: &[u32], old: &mut [u32], sent: bool) {
        let difference = new
            .iter()
            .zip(&*old)
            .fold(0, |bits, (new, old)| bits | (new ^ old));
        if sent && difference == 0 {
            driver.stats.state_calls_skipped += 1;
        } else {
            old.copy_from_slice(new);
            driver.set_uniform(&self.location, self.kind, new);
        }
    }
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
    #[inline(always)]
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
            let range = constant.words.clone();
            let (new, old) = (&words[range.clone()], &mut self.words[range]);
            // The usual lengths are compared and copied in line.
            match new.len() {
                4 => constant.set(driver, &new[..4], &mut old[..4], self.sent),
                16 => constant.set(driver, &new[..16], &mut old[..16], self.sent),
                _ => constant.set(driver, new, old, self.sent),
            }
        }
        self.sent = true;
        Ok(())
    }
}
