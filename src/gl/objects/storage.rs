//! The storage blocks and images that a program uses, and where GL looks for them.

use crate::gl::driver::{Current, Feature, ImageType, Object, StorageBlock, StorageSize, Uniform};
use crate::gl::error::{Result, ensure, error};
use crate::gl::glsl::declarations::{Code, asks_length, may_use};
use crate::gl::glsl::{Shader, words};
use crate::gl::limits::STORAGE_SLOTS;
use alloc::{string::String, vec::Vec};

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
    /// The binding and the size of each block that is declared and never used. GL wants a buffer there too.
    pub unused_blocks: Vec<(usize, u32)>,
    /// Whether padding a range could change the `length()` that a shader sees.
    pub asks_length: bool,
    /// Each with the format qualifiers that it may have been declared with.
    pub images: Vec<Used<(ImageType, Vec<String>)>>,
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
        (label, shaders): (&str, &[Shader]),
        names: StorageNames<'_>,
        uniforms: &mut Vec<Uniform>,
    ) -> Result<Self> {
        gl.caps.require(Feature::Compute)?;
        let mut blocks = List::new(label, "storage", names.blocks)?;
        let is_used = |block: &StorageBlock| {
            let mut members = block.member_names.iter().flat_map(|name| words(name));
            block.is_referenced
                || members.any(|word| !word.starts_with(char::is_numeric) && may_use(shaders, word))
        };
        let (used, unused): (Vec<_>, Vec<_>) =
            gl.storage_blocks(program).into_iter().partition(is_used);
        for StorageBlock {
            name, index, size, ..
        } in used
        {
            blocks.add(&name, size, |slot| gl.assign_storage(program, index, slot))?;
            if size.fixed == 0 {
                gl.reserve_filler(size.padded)?;
            }
        }
        let is_free = |binding: &usize| {
            *binding < STORAGE_SLOTS && blocks.used.iter().all(|block| block.binding != *binding)
        };
        let mut unused_blocks = Vec::new();
        for StorageBlock { index, size, .. } in unused {
            let binding = gl.assign_storage(
                program,
                index,
                (0..STORAGE_SLOTS).find(is_free).unwrap_or(0),
            );
            gl.reserve_filler(size.padded)?;
            unused_blocks.extend(
                Some(binding as usize)
                    .filter(is_free)
                    .map(|it| (it, size.padded)),
            );
        }
        // Where several share a binding, the largest is bound last.
        unused_blocks.sort_by_key(|&(_, size)| size);
        let code = Code::new(shaders);
        let mut images = List::new(label, "images", names.images)?;
        for uniform in core::mem::take(uniforms) {
            match ImageType::of(uniform.gl_type) {
                Some(declared) => images.add(
                    &uniform.name,
                    (declared, code.image_formats(&uniform.name)),
                    |unit| gl.assign_image(program, &uniform.location, unit),
                )?,
                None => uniforms.push(uniform),
            }
        }
        Ok(Self {
            blocks: blocks.used,
            unused_blocks,
            asks_length: asks_length(shaders),
            images: images.used,
        })
    }
}
