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

impl Constant {
    /// Returns whether the driver had the value already.
    #[inline(always)]
    fn update(
        &self,
        new: &[u32],
        old: &mut [u32],
        sent: bool,
        set: &mut impl FnMut(&glow::UniformLocation, ConstantType, &[u32]),
    ) -> bool {
        let difference = (new.iter().zip(&*old)).fold(0, |bits, (new, old)| bits | (new ^ old));
        let is_same = sent && difference == 0;
        if !is_same {
            old.copy_from_slice(new);
            set(&self.location, self.kind, new);
        }
        is_same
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
            let (range, sent) = (constant.words.clone(), self.sent);
            let (new, old) = (&words[range.clone()], &mut self.words[range]);
            // With a constant length, the usual types are compared and copied with no call.
            unchanged += u64::from(match new.len() {
                4 => constant.update(&new[..4], &mut old[..4], sent, &mut set),
                16 => constant.update(&new[..16], &mut old[..16], sent, &mut set),
                _ => constant.update(new, old, sent, &mut set),
            });
        }
        self.sent = true;
        Ok(unchanged)
    }
}
