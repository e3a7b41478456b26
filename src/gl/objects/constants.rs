//! A program's plain uniforms, and the values that the driver has for them.

use crate::gl::ConstantType;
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

    /// How many uniforms the shaders read.
    pub fn uniforms(&self) -> u64 {
        self.active.len() as u64
    }

    /// The driver may have other values now.
    pub fn forget(&mut self) {
        self.sent = false;
    }

    /// Calls `set` for each uniform whose value in `words` the program lacks, and returns how many
    /// it has already.
    #[inline(always)]
    pub fn update(
        &mut self,
        words: &[u32],
        label: &str,
        mut set: impl FnMut(&glow::UniformLocation, ConstantType, &[u32]),
    ) -> Result<u64> {
        if self.active.is_empty() {
            return Ok(0);
        }
        ensure!(
            words.len() == self.words.len(),
            LayoutMismatch,
            "program `{label}` takes {} bytes of constants, and the draw has {}; see `SetConstants`",
            4 * self.words.len(),
            4 * words.len()
        );
        let mut unchanged = 0;
        for constant in &self.active {
            let mut update = |new: &[u32], old: &mut [u32]| {
                let difference =
                    (new.iter().zip(&*old)).fold(0, |bits, (new, old)| bits | (new ^ old));
                if self.sent && difference == 0 {
                    unchanged += 1;
                } else {
                    old.copy_from_slice(new);
                    set(&constant.location, constant.kind, new);
                }
            };
            let range = constant.words.clone();
            let (new, old) = (&words[range.clone()], &mut self.words[range]);
            // With a constant length, the usual types are compared and copied with no call.
            match new.len() {
                4 => update(&new[..4], &mut old[..4]),
                16 => update(&new[..16], &mut old[..16]),
                _ => update(new, old),
            }
        }
        self.sent = true;
        Ok(unchanged)
    }
}
