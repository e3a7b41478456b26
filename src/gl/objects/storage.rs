//! The storage blocks and images that a program uses, and where GL looks for them.

use crate::gl::driver::{Current, Feature, ImageType, Object, StorageBlock, StorageSize, Uniform};
use crate::gl::error::{Result, ensure, error};
use crate::gl::limits::STORAGE_SLOTS;
use alloc::vec::Vec;

/// The lists of a [`ProgramDesc`](crate::gl::ProgramDesc).
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct StorageNames<'a> {
    pub blocks: &'a [&'a str],
    pub images: &'a [&'a str],
}

impl StorageNames<'_> {
    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty() && self.images.is_empty()
    }
}

/// A block or an image.
pub(in crate::gl) struct Used<T> {
    /// Its place in the program's list, by which commands name it.
    pub slot: usize,
    /// GL's number for it, which on GLES is the shader's choice.
    pub binding: usize,
    pub needs: T,
}

pub(in crate::gl) struct Storage {
    /// Each needs so many bytes.
    pub blocks: Vec<Used<StorageSize>>,
    pub images: Vec<Used<ImageType>>,
}

/// Collects the blocks or the images of a program.
struct List<'a, T> {
    label: &'a str,
    method: &'a str,
    names: &'a [&'a str],
    used: Vec<Used<T>>,
}

impl<'a, T> List<'a, T> {
    fn new(label: &'a str, method: &'a str, names: &'a [&'a str]) -> Result<Self> {
        ensure!(
            names.len() <= STORAGE_SLOTS,
            LimitExceeded,
            "program `{label}` lists {} names in `{method}`, and the most is {STORAGE_SLOTS}",
            names.len()
        );
        let used = Vec::new();
        Ok(Self {
            label,
            method,
            names,
            used,
        })
    }

    /// `assign` takes a slot, and gives the binding.
    fn add(&mut self, name: &str, needs: T, assign: impl FnOnce(usize) -> u32) -> Result {
        let Self { label, method, .. } = *self;
        let slot = self
            .names
            .iter()
            .position(|&listed| listed == name)
            .ok_or_else(|| {
                error!(
                    MissingBinding,
                    "program `{label}` uses `{name}`; list it in `ProgramDesc::{method}`"
                )
            })?;
        let binding = assign(slot) as usize;
        ensure!(
            binding < STORAGE_SLOTS,
            LimitExceeded,
            "`{name}` of program `{label}` has binding {binding}, past the last, {}",
            STORAGE_SLOTS - 1
        );
        if let Some(other) = self.used.iter().find(|other| other.binding == binding) {
            return Err(error!(
                InvalidUse,
                "`{}` and `{name}` of program `{label}` both have binding {binding}; on GLES each needs its own `layout(binding = N)`",
                self.names[other.slot]
            ));
        }
        self.used.push(Used {
            slot,
            binding,
            needs,
        });
        Ok(())
    }
}

impl Storage {
    /// Takes the images out of `uniforms`.
    pub(super) fn new(
        gl: &mut Current<'_>,
        program: &Object<glow::Program>,
        label: &str,
        names: StorageNames<'_>,
        uniforms: &mut Vec<Uniform>,
    ) -> Result<Self> {
        gl.caps.require(Feature::Compute)?;
        let mut blocks = List::new(label, "storage", names.blocks)?;
        for StorageBlock { name, index, size } in gl.storage_blocks(program) {
            blocks.add(&name, size, |slot| gl.assign_storage(program, index, slot))?;
        }
        let mut images = List::new(label, "images", names.images)?;
        for uniform in core::mem::take(uniforms) {
            match ImageType::of(uniform.gl_type) {
                Some(declared) => images.add(&uniform.name, declared, |unit| {
                    gl.assign_image(program, &uniform.location, unit)
                })?,
                None => uniforms.push(uniform),
            }
        }
        Ok(Self {
            blocks: blocks.used,
            images: images.used,
        })
    }
}
