//! Programs, and the slots through which they read.

use super::constants::Constants;
use super::inputs::{InputDefault, Inputs};
use super::storage::{Storage, StorageNames};
use super::table_slots::TableSlots;
use crate::gl::ConstantType;
use crate::gl::driver::{ArrayLayout, BlockSize, Current, Feature, Object, SamplerType};
use crate::gl::error::{Error, ErrorKind, Result, ensure, error};
use crate::gl::glsl::declarations::{Code, OutputTypes};
use crate::gl::glsl::{Shader, Stage};
use crate::gl::limits::{CONSTANT_WORDS, TEXTURE_UNITS, UNIFORM_SLOTS, table_unit};
use crate::gl::state_mask::StateMask;
use crate::table::{RowLayout, TableRow};
use alloc::{boxed::Box, string::String, vec::Vec};
use core::fmt;

crate::gl::handle::handle! {
    /// A handle to a linked program.
    Program
}

/// Describes a program for [`Backend::create_program`](crate::gl::Backend::create_program).
///
/// The lists give each uniform of the shaders its place. They may hold names that the shaders do
/// not use, so one list can serve many programs and `""` skips a place. A uniform that the
/// shaders use and no list holds is an error.
///
/// ```
/// # use command_buffer::gl::*;
/// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
/// let desc = ProgramDesc::new(
///     "layout(std140) uniform Camera { mat4 to_clip; };
///      uniform mat4 model;
///      layout(location = 0) in vec3 position;
///      void main() { gl_Position = to_clip * model * vec4(position, 1); }",
///     "uniform sampler2D paint;
///      out vec4 color;
///      void main() { color = texture(paint, vec2(0.5)); }",
/// )
/// .blocks(&["Camera"]) // Slot 0.
/// .constants(&[("model", ConstantType::Mat4)]);
/// assert_eq!(backend.create_program(desc).unwrap_err().kind(), ErrorKind::MissingBinding);
/// backend.create_program(desc.textures(&["", "paint"]))?; // Unit 1.
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct ProgramDesc<'a> {
    label: &'a str,
    prelude: &'a str,
    vertex: &'a str,
    fragment: &'a str,
    compute: Option<&'a str>,
    stored: StorageNames<'a>,
    tables: TableSlots<'a>,
    blocks: &'a [&'a str],
    textures: &'a [&'a str],
    constants: &'a [(&'a str, ConstantType)],
    clip_distances: Option<u32>,
    defaults: &'a [InputDefault],
}

impl<'a> ProgramDesc<'a> {
    /// Two GLSL sources. One with no `#version` line gets `330 core` on GL, and `300 es` with high
    /// precision on GLES, so the same text serves both.
    pub fn new(vertex: &'a str, fragment: &'a str) -> Self {
        Self {
            label: "unlabelled",
            vertex,
            fragment,
            ..Self::default()
        }
    }

    /// One compute shader, for a [`Dispatch`](crate::gl::Dispatch). With no `#version` line it
    /// gets `430 core` or `310 es`. Needs [`Capabilities::compute`](crate::gl::Capabilities::compute).
    pub fn compute(source: &'a str) -> Self {
        Self {
            compute: Some(source),
            ..Self::new("", "")
        }
    }

    /// The name that errors and graphics debuggers call it by.
    pub fn label(self, label: &'a str) -> Self {
        Self { label, ..self }
    }

    /// Shared code or `#define`s, put before both sources. It may have `#extension`s, as they
    /// may, and a `#version` for those that have none. Errors name each text's own lines.
    ///
    /// It can tell its stage by `#ifdef CB_VERTEX_SHADER`, `CB_FRAGMENT_SHADER` or `CB_COMPUTE_SHADER`.
    /// A line that is only `#pragma STDGL invariant(all)`, `invariant gl_Position;` or
    /// `layout(early_fragment_tests) in;` goes to its own stage without that. On desktop GL before GLSL
    /// 4.20, where both stages would have to agree on the other outputs, the pragma covers only `gl_Position`.
    pub fn prelude(self, prelude: &'a str) -> Self {
        Self { prelude, ..self }
    }

    /// The uniform block for each slot, at most 12.
    ///
    /// A block that no stage reads need not be listed or bound. In an adopted program, every block
    /// counts as read.
    pub fn blocks(self, blocks: &'a [&'a str]) -> Self {
        Self { blocks, ..self }
    }

    /// The sampler uniform for each texture unit, at most 16.
    pub fn textures(self, textures: &'a [&'a str]) -> Self {
        Self { textures, ..self }
    }

    /// Declares the [`Table`](crate::gl::Table) of a slot from 0 to 7. The prelude and every stage get
    /// the struct `T`, and a function of this name that returns one:
    ///
    /// | call | gives |
    /// | --- | --- |
    /// | `name(index)` | the row of a `uint` or `int` index |
    /// | `name(range, index)` | that row of a [`RowRange`](crate::gl::RowRange), which is a `uvec2` |
    ///
    /// An index that names no row, or lies outside the range, gives zeros. Slot `n` takes texture
    /// unit `15 - n`, and names that start with `cb_` are reserved.
    pub fn table<T: TableRow>(mut self, slot: u32, name: &'a str) -> Self {
        self.tables.set(slot, name, RowLayout::of::<T>());
        self
    }

    /// The storage block for each storage slot, at most 8. With these or with
    /// [`images`](Self::images), the sources' default version is that of a compute shader.
    ///
    /// A block that no stage uses need not be listed or bound, and an open array may be empty. On GLES,
    /// where only the shader can place them, each needs its own `layout(binding = N)`. `N` must be
    /// below 8, and need not equal the slot.
    ///
    /// A draw program that lists neither storage blocks nor images leaves them to your own GL code.
    pub fn storage(mut self, blocks: &'a [&'a str]) -> Self {
        self.stored.blocks = blocks;
        self
    }

    /// The image uniform for each image unit, at most 8. On GLES each needs its own
    /// `layout(binding = N)`.
    pub fn images(mut self, images: &'a [&'a str]) -> Self {
        self.stored.images = images;
        self
    }

    fn needs_compute(&self) -> bool {
        self.compute.is_some() || !self.stored.is_empty()
    }

    /// The plain uniforms that [`SetConstants`](crate::gl::SetConstants) fills, in the order of
    /// its value's fields, at most 256 bytes. Name an array's elements one by one, as `"bones[1]"`.
    pub fn constants(self, constants: &'a [(&'a str, ConstantType)]) -> Self {
        Self { constants, ..self }
    }

    /// What the vertex shader's inputs read when neither the mesh nor the instances have them.
    pub fn defaults(self, defaults: &'a [InputDefault]) -> Self {
        Self { defaults, ..self }
    }

    /// Switches on the first `count` of `gl_ClipDistance` while the program draws.
    ///
    /// Without this, those that the vertex shader writes are switched on. An adopted program has
    /// no source to tell that.
    pub fn clip_distances(self, count: u32) -> Self {
        Self {
            clip_distances: Some(count),
            ..self
        }
    }
}

pub(in crate::gl) struct ProgramRecord {
    pub object: Object<glow::Program>,
    pub label: String,
    pub inputs: Inputs,
    /// The units and slots that it reads.
    pub needs: StateMask,
    /// A bit for each that is on.
    pub clip_distances: u8,
    pub block_sizes: [BlockSize; UNIFORM_SLOTS],
    pub samplers: [Option<SamplerType>; TEXTURE_UNITS],
    pub constants: Constants,
    pub is_compute: bool,
    /// None for most programs, which have no storage blocks or images.
    pub storage: Option<Box<Storage>>,
    /// The slot and the type of rows of each table that it reads.
    pub tables: Vec<(usize, &'static RowLayout)>,
    /// The slot of each uniform block that ends with an array, and that array.
    pub block_arrays: Vec<(usize, ArrayLayout)>,
    pub outputs: Box<OutputTypes>,
}

impl ProgramRecord {
    pub fn compile(gl: &mut Current<'_>, desc: &ProgramDesc<'_>) -> Result<Self> {
        let tables = desc.tables.code(gl, desc.label, desc.textures)?;
        let compiled = Self::compile_with(gl, desc, &tables);
        if compiled
            .as_ref()
            .is_err_and(|it| it.kind() == ErrorKind::Compile)
            && !tables.is_empty()
        {
            TableSlots::check_names(gl, desc.label, &tables)?;
        }
        compiled
    }

    /// `tables` is the code that declares the program's tables.
    fn compile_with(gl: &mut Current<'_>, desc: &ProgramDesc<'_>, tables: &str) -> Result<Self> {
        let (api, recent) = (gl.caps.api, desc.needs_compute());
        if recent {
            gl.caps.require(Feature::Compute)?;
        }
        let shader = |gl: &mut Current<'_>, stage, source| {
            let warn = |message: fmt::Arguments<'_>| gl.log(log::Level::Warn, message);
            Shader::new(stage, (desc.label, desc.prelude), source, api, recent, warn)
                .map(|shader| shader.with_generated(tables))
        };
        if let Some(source) = desc.compute {
            let shaders = [shader(gl, Stage::Compute, source)?];
            let object = gl.link_program(desc.label, &shaders)?.0;
            return Self::new(gl, object, &shaders, desc);
        }
        let shaders = [
            shader(gl, Stage::Vertex, desc.vertex)?,
            shader(gl, Stage::Fragment, desc.fragment)?,
        ];
        let (object, written) = gl.create_program(desc.label, &shaders)?;
        let mut record = Self::new(gl, object, &shaders, desc)?;
        if desc.clip_distances.is_none() {
            record.clip_distances = written;
        }
        Ok(record)
    }

    /// An adopted program has no `shaders`.
    pub fn new(
        gl: &mut Current<'_>,
        object: Object<glow::Program>,
        shaders: &[Shader],
        desc: &ProgramDesc<'_>,
    ) -> Result<Self> {
        let label = desc.label;
        let words = desc.constants.iter().map(|(_, kind)| kind.words()).sum();
        let clips = desc.clip_distances.unwrap_or(0);
        if clips > 0 {
            gl.caps.require(Feature::ClipDistances)?;
        }
        for (what, count, limit) in [
            (
                "clip distances",
                clips as usize,
                gl.caps.max_clip_distances as usize,
            ),
            ("uniform blocks", desc.blocks.len(), UNIFORM_SLOTS),
            ("textures", desc.textures.len(), TEXTURE_UNITS),
            ("bytes of constants", 4 * words, 4 * CONSTANT_WORDS),
        ] {
            ensure!(
                count <= limit,
                LimitExceeded,
                "program `{label}` lists {count} {what}, and the most is {limit}"
            );
        }
        let mut reflection = gl.reflect(&object)?;
        let storage = desc.needs_compute().then(|| {
            Storage::new(
                gl,
                &object,
                (label, shaders),
                desc.stored,
                &mut reflection.uniforms,
            )
        });
        if !object.is_adopted() {
            gl.label(&object, label);
        }
        let inputs = Inputs::new(
            label,
            (reflection.inputs, reflection.input_names),
            (&reflection.built_ins, &mut reflection.uniforms),
            shaders,
            desc.defaults,
        )?;
        let mut record = Self {
            object,
            label: label.into(),
            inputs,
            needs: StateMask::NONE,
            clip_distances: ((1u32 << clips) - 1) as u8,
            block_sizes: Default::default(),
            samplers: [None; TEXTURE_UNITS],
            constants: Constants::new(words),
            is_compute: desc.compute.is_some(),
            storage: storage.transpose()?.map(Box::new),
            tables: Vec::new(),
            block_arrays: Vec::new(),
            outputs: Box::new(Code::new(shaders).outputs()),
        };
        for (index, block) in gl.blocks(&record.object).into_iter().enumerate() {
            if block.read || record.is_compute && gl.computes_with_block(&record.object, index) {
                let slot = record.place(&block.name, desc.blocks.iter().copied(), "blocks")?;
                gl.assign_block(&record.object, index, slot);
                record.block_sizes[slot] = block.size;
                record
                    .block_arrays
                    .extend(block.array.map(|array| (slot, array)));
                record.needs |= StateMask::uniforms(slot);
            } else {
                gl.fill_block(&record.object, index, block.size)?;
            }
        }
        gl.use_program(record.object.reference());
        for uniform in reflection.uniforms {
            if let Some(sampler) = SamplerType::of(uniform.gl_type) {
                let table = desc.tables.of_sampler(&uniform.name);
                record.tables.extend(table);
                let unit = match table {
                    Some((slot, _)) => table_unit(slot),
                    None => {
                        record.place(&uniform.name, desc.textures.iter().copied(), "textures")?
                    }
                };
                gl.set_uniform(&uniform.location, ConstantType::Int, &[unit as u32]);
                record.samplers[unit] = Some(sampler);
                record.needs |= StateMask::texture(unit);
            } else {
                record.add_constant(&uniform.name, uniform.gl_type, uniform.location, desc)?;
            }
        }
        gl.check().map(|()| record)
    }

    #[cold]
    pub fn missing_binding(&self, what: &str, index: usize) -> Error {
        error!(
            MissingBinding,
            "program `{}` reads {what} {index}, and nothing is bound there; bind it in the material, the pass or the draw",
            self.label
        )
    }

    fn place<'a>(
        &self,
        name: &str,
        mut list: impl Iterator<Item = &'a str>,
        method: &str,
    ) -> Result<usize> {
        list.position(|listed| listed == name).ok_or_else(|| {
            error!(
                MissingBinding,
                "program `{}` reads `{name}`; list it in `ProgramDesc::{method}`", self.label
            )
        })
    }

    fn add_constant(
        &mut self,
        name: &str,
        gl_type: u32,
        location: glow::UniformLocation,
        desc: &ProgramDesc<'_>,
    ) -> Result {
        let declared = ConstantType::of(gl_type).ok_or_else(|| {
            error!(
                Unsupported,
                "`{name}` of program `{}` is no `ConstantType`, and no sampler of a 2D, array, cube or 3D texture; a uniform block takes any other value",
                self.label
            )
        })?;
        let place = self.place(
            name,
            desc.constants.iter().map(|(name, _)| *name),
            "constants",
        )?;
        let kind = desc.constants[place].1;
        ensure!(
            kind == declared,
            LayoutMismatch,
            "`{name}` of program `{}` is listed as {kind:?}, and the shader declares {declared:?}",
            self.label
        );
        let start: usize = desc.constants[..place]
            .iter()
            .map(|(_, kind)| kind.words())
            .sum();
        self.constants.add(location, kind, start);
        Ok(())
    }
}
