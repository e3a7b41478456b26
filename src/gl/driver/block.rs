//! Uniform blocks: how large they are, and binding them.

use super::{Access, ArrayLayout, BufferRange, Current, Object, Span, cache::set, zeroed};
use crate::gl::error::{Result, ensure};
use crate::gl::limits::UNIFORM_SLOTS;
use alloc::{string::String, vec::Vec};
use glow::HasContext;

/// The slot of the blocks that nothing reads. GL wants a buffer behind those too.
const FILLER_SLOT: usize = UNIFORM_SLOTS;

const STAGES: [u32; 2] = [
    glow::UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER,
    glow::UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER,
];

/// The bytes of a uniform block.
#[derive(Clone, Copy, Default)]
pub struct BlockSize {
    /// To the end of its last member.
    pub filled: u32,
    /// What GL wants bound: less than 16 more.
    padded: u32,
}

impl BlockSize {
    /// The range to bind so that a block in `slot` reads the start of `span`.
    #[inline(always)]
    pub fn range(self, slot: usize, span: Span<'_>, alignment: u32) -> Result<BufferRange> {
        let (Self { filled, padded }, Span { offset, len, .. }) = (self, span);
        ensure!(
            len >= filled,
            LayoutMismatch,
            "the block in uniform slot {slot} needs {filled} bytes, and its buffer range has {len}; lay the type out as std140 does"
        );
        ensure!(
            offset.is_multiple_of(alignment),
            Misaligned,
            "uniform slot {slot} is bound at byte {offset}, which is no multiple of {alignment}; use `create_uniform_buffer` or `allocate_uniforms`"
        );
        ensure!(
            len >= padded || offset + padded <= span.buffer.room(),
            LayoutMismatch,
            "GL pads the block in uniform slot {slot} to {padded} bytes, and its adopted buffer ends before that"
        );
        Ok(BufferRange {
            len: padded,
            ..span.range()
        })
    }
}

pub struct UniformBlock {
    pub name: String,
    pub size: BlockSize,
    pub array: Option<ArrayLayout>,
    /// GL counts a `std140` block as active even if nothing reads it.
    pub read: bool,
}

/// The bytes from the start of a block's member to the end of its first value. A type whose scalars do
/// not have 32 bits is taken to fill the `rest` of the block.
pub(super) fn value_size(
    gl_type: u32,
    (is_row_major, matrix_stride): (bool, u32),
    rest: u32,
) -> u32 {
    match (dimensions(gl_type), is_row_major) {
        (Some([scalars @ 2..=4, vectors]), true) | (Some([vectors, scalars]), _) => {
            (vectors - 1) * matrix_stride + 4 * scalars
        }
        (None, _) => rest,
    }
}

/// The columns and rows of a type of 32-bit scalars.
fn dimensions(gl_type: u32) -> Option<[u32; 2]> {
    use glow::*;
    Some(match gl_type {
        FLOAT | INT | UNSIGNED_INT | BOOL => [1, 1],
        FLOAT_VEC2 | INT_VEC2 | UNSIGNED_INT_VEC2 | BOOL_VEC2 => [1, 2],
        FLOAT_VEC3 | INT_VEC3 | UNSIGNED_INT_VEC3 | BOOL_VEC3 => [1, 3],
        FLOAT_VEC4 | INT_VEC4 | UNSIGNED_INT_VEC4 | BOOL_VEC4 => [1, 4],
        FLOAT_MAT2 => [2, 2],
        glow::FLOAT_MAT2x3 => [2, 3],
        glow::FLOAT_MAT2x4 => [2, 4],
        glow::FLOAT_MAT3x2 => [3, 2],
        FLOAT_MAT3 => [3, 3],
        glow::FLOAT_MAT3x4 => [3, 4],
        glow::FLOAT_MAT4x2 => [4, 2],
        glow::FLOAT_MAT4x3 => [4, 3],
        FLOAT_MAT4 => [4, 4],
        _ => return None,
    })
}

/// A member of a uniform block. Each member of each struct in an array is one.
struct Member {
    name: String,
    offset: u32,
    /// The bytes of one value.
    size: u32,
    len: u32,
    stride: u32,
}

/// The array that the block ends with, if it does.
fn last_array(members: &[Member]) -> Option<ArrayLayout> {
    let last = members.iter().max_by_key(|member| member.offset)?;
    let (array, after) = last.name.split_once('[')?;
    let (offset, stride, element) = match after.contains('.') {
        false => (last.offset, last.stride, last.size),
        true => {
            let element = |index: u32| {
                let prefix = alloc::format!("{array}[{index}]");
                members
                    .iter()
                    .filter(move |member| member.name.starts_with(&prefix))
            };
            let start = |index| element(index).map(|member| member.offset).min();
            let (first, end) = (start(0)?, element(0).map(Member::end).max()?);
            (first, start(1)?.checked_sub(first)?, end - first)
        }
    };
    (stride > 0).then_some(ArrayLayout {
        offset,
        stride,
        element,
        is_open: false,
    })
}

impl Member {
    fn end(&self) -> u32 {
        self.offset + self.len.saturating_sub(1) * self.stride + self.size
    }
}

impl Current<'_> {
    /// The blocks that the driver counts as active, in the order of their indices.
    pub fn blocks(&mut self, program: &Object<glow::Program>) -> Vec<UniformBlock> {
        self.use_program(program.reference());
        let (gl, name) = (&self.gl, program.name);
        // SAFETY: the query has one value, and glow makes room for the names.
        unsafe {
            let block = |index| {
                let (size, array) = self.block_layout(name, index);
                UniformBlock {
                    name: gl.get_active_uniform_block_name(name, index),
                    size,
                    array,
                    // An adopted program may have other stages.
                    read: program.is_adopted()
                        || STAGES.iter().any(|&stage| self.is_read(name, index, stage)),
                }
            };
            (0..gl.get_program_parameter_i32(name, glow::ACTIVE_UNIFORM_BLOCKS) as u32)
                .map(block)
                .collect()
        }
    }

    #[cfg(not(all(target_arch = "wasm32", target_os = "unknown")))]
    fn is_read(&self, program: glow::Program, block: u32, stage: u32) -> bool {
        // SAFETY: the query has one value.
        unsafe { (self.gl).get_active_uniform_block_parameter_i32(program, block, stage) != 0 }
    }

    /// The program is in use. With glow alone there is no telling, so the block counts as read.
    #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
    fn is_read(&self, _: glow::Program, block: u32, stage: u32) -> bool {
        self.functions.browser.ask_block(block, stage) != Some(0)
    }

    #[cfg(not(all(target_arch = "wasm32", target_os = "unknown")))]
    fn ask_uniform(&self, program: glow::Program, index: u32, name: u32) -> Option<u32> {
        // SAFETY: glow makes room for the one answer.
        let answers = unsafe { (self.gl).get_active_uniforms_parameter(program, &[index], name) };
        Some(answers[0].max(0) as u32)
    }

    /// The program is in use.
    #[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
    fn ask_uniform(&self, _: glow::Program, index: u32, name: u32) -> Option<u32> {
        self.functions.browser.ask_uniform(index, name)
    }

    fn block_layout(&self, program: glow::Program, index: u32) -> (BlockSize, Option<ArrayLayout>) {
        use glow::*;
        let gl = &self.gl;
        let [padded, count] =
            [UNIFORM_BLOCK_DATA_SIZE, UNIFORM_BLOCK_ACTIVE_UNIFORMS].map(|name| {
                // SAFETY: each of these queries has one value.
                let answer =
                    unsafe { gl.get_active_uniform_block_parameter_i32(program, index, name) };
                answer.max(0) as u32
            });
        // std140 rounds a block up to this, though ANGLE's answer leaves the padding out.
        let padded = padded.next_multiple_of(16);
        let mut members = alloc::vec![0; count as usize];
        let name = UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES;
        // SAFETY: there is room for every member.
        unsafe {
            gl.get_active_uniform_block_parameter_i32_slice(program, index, name, &mut members)
        };
        let describe = |member: &i32| {
            let ask = |name| self.ask_uniform(program, *member as u32, name);
            let offset = ask(UNIFORM_OFFSET)?;
            let matrix = (ask(UNIFORM_IS_ROW_MAJOR)? == 1, ask(UNIFORM_MATRIX_STRIDE)?);
            let size = value_size(ask(UNIFORM_TYPE)?, matrix, padded.saturating_sub(offset));
            // SAFETY: glow makes room for the name.
            let name = unsafe { gl.get_active_uniform(program, *member as u32) }?.name;
            let (len, stride) = (ask(UNIFORM_SIZE)?, ask(UNIFORM_ARRAY_STRIDE)?);
            Some(Member {
                name,
                offset,
                size,
                len,
                stride,
            })
        };
        let members: Option<Vec<Member>> = members.iter().map(describe).collect();
        // Where a member's place is unknown, the block may end with any of its last four scalars.
        let end = (members.as_ref()).map_or(padded.saturating_sub(12), |members| {
            members.iter().map(Member::end).max().unwrap_or(padded)
        });
        let filled = end.clamp(padded.saturating_sub(15), padded);
        (
            BlockSize { filled, padded },
            members.as_deref().and_then(last_array),
        )
    }

    pub fn assign_block(&mut self, program: &Object<glow::Program>, index: usize, slot: usize) {
        // SAFETY: takes no pointer.
        unsafe {
            self.gl
                .uniform_block_binding(program.name, index as u32, slot as u32)
        }
    }

    /// Gives a block that nothing reads a buffer of the driver's own.
    pub fn fill_block(
        &mut self,
        program: &Object<glow::Program>,
        index: usize,
        size: BlockSize,
    ) -> Result {
        self.reserve_filler(size.padded)?;
        self.assign_block(program, index, FILLER_SLOT);
        Ok(())
    }

    /// Makes the driver's own buffer, which stands in where a block has no data, at least this long.
    pub fn reserve_filler(&mut self, bytes: u32) -> Result {
        if (self.state.filler.as_ref()).is_none_or(|filler| filler.size() < bytes) {
            self.state.filler = Some(self.create_buffer(&zeroed(bytes as usize)?, Access::Static)?);
        }
        Ok(())
    }

    pub fn bind_filler(&mut self) {
        if let Some(filler) = &self.state.filler {
            let (serial, name) = (filler.object.serial, filler.object.name);
            set! { self.cache.buffers.filler = serial
            => bind_buffer_base(glow::UNIFORM_BUFFER, FILLER_SLOT as u32, Some(name)) }
        }
    }

    #[inline]
    pub(super) fn bind_uniforms(&mut self, slot: usize, range: BufferRange) {
        let (name, offset, len) = (range.buffer.name, range.offset as i32, range.len as i32);
        set! { self.cache.buffers.uniforms[slot] = range
        => bind_buffer_range(glow::UNIFORM_BUFFER, slot as u32, Some(name), offset, len) }
    }
}
