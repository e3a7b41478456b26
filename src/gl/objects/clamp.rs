//! Makes counts that the GPU wrote safe for GL to read.
//!
//! GL does not check an indirect command, and the CPU cannot see it. So GL never reads a buffer of
//! the user's as one: a shader of the backend's copies each count into a command that the CPU has
//! checked, and holds it to that command's own.

use super::buffer::BufferView;
use super::program::ProgramRecord;
use crate::gl::driver::{Access, Current, GlBuffer, Span};
use crate::gl::error::{Result, ensure};
use crate::gl::{ConstantType::Uint, ProgramDesc};
use core::ops::Range;

const GROUP_SIZE: u32 = 64;
/// As many as every driver can clamp in one dispatch.
pub(super) const MAX_COMMANDS: u32 = 65_535 * GROUP_SIZE;

/// Commands that only [`Clamp`] writes, so that none goes past its limit.
pub(in crate::gl) struct Commands {
    pub limits: GlBuffer,
    pub clamped: GlBuffer,
    /// The words in a command, and which of them is its count.
    width: u32,
    counted: u32,
}

impl Commands {
    /// They start at their limits.
    pub fn new(gl: &mut Current<'_>, limits: &[u8], width: u32, counted: u32) -> Result<Self> {
        let mut buffer = || gl.create_buffer(limits, Access::Dynamic);
        Ok(Self {
            limits: buffer()?,
            clamped: buffer()?,
            width,
            counted,
        })
    }
}

/// Numbers in a buffer, `step` words apart from word `first` on.
pub(in crate::gl) struct Counts<'a> {
    span: Span<'a>,
    first: u32,
    step: u32,
}

impl<'a> Counts<'a> {
    /// The items of `view`, whose bytes are `span`. They need no more than their own alignment.
    pub fn new(gl: &Current<'_>, view: BufferView, span: Span<'a>) -> Result<Self> {
        let (limits, offset) = (gl.caps.compute_limits()?, span.offset());
        ensure!(
            offset.is_multiple_of(4),
            Misaligned,
            "counts start at a multiple of 4 bytes, not at {offset}"
        );
        let lead = offset % limits.storage_alignment.next_multiple_of(4);
        let (len, most) = (lead + span.len(), limits.max_storage_block_size);
        ensure!(
            len <= most,
            LimitExceeded,
            "counts over {len} bytes are past the driver's limit of {most}"
        );
        Ok(Self {
            span: span.buffer().span((offset - lead).into(), len.into())?,
            first: lead / 4,
            step: view.stride / 4,
        })
    }

    /// Those that commands have now.
    pub fn of(commands: &'a Commands) -> Self {
        Self {
            span: commands.clamped.whole(),
            first: commands.counted,
            step: commands.width,
        }
    }
}

pub(in crate::gl) struct Clamp {
    program: ProgramRecord,
    /// Of an indirect dispatch: three commands of one word.
    groups: Commands,
}

impl Clamp {
    pub fn get<'a>(slot: &'a mut Option<Self>, gl: &mut Current<'_>) -> Result<&'a mut Self> {
        match slot {
            Some(clamp) => Ok(clamp),
            None => Ok(slot.insert(Self::new(gl)?)),
        }
    }

    fn new(gl: &mut Current<'_>) -> Result<Self> {
        let limits = gl.caps.compute_limits()?;
        gl.set_errors_aside()?;
        let constants = [
            "first",
            "len",
            "width",
            "counted",
            "first_count",
            "count_step",
        ];
        let constants = constants.map(|name| (name, Uint));
        let desc = ProgramDesc::compute(include_str!("clamp.glsl"))
            .label("clamp")
            .storage(&["Counts", "Limits", "Commands"])
            .constants(&constants);
        Ok(Self {
            program: ProgramRecord::compile(gl, &desc)?,
            groups: Commands::new(gl, bytemuck::bytes_of(&limits.max_groups), 1, 0)?,
        })
    }

    /// Gives `part` of the commands one of `counts` each.
    pub fn run(
        &mut self,
        gl: &mut Current<'_>,
        commands: &Commands,
        part: Range<u32>,
        counts: Counts<'_>,
    ) -> Result {
        run(&mut self.program, gl, commands, part, counts)
    }

    /// Takes the numbers of work groups for [`dispatch`](Self::dispatch) from a view, whose bytes
    /// are `span`.
    pub fn load_groups(
        &mut self,
        gl: &mut Current<'_>,
        view: BufferView,
        span: Span<'_>,
    ) -> Result {
        ensure!(
            span.len() == 12,
            SizeMismatch,
            "a dispatch reads one triple of counts, and the view has {} bytes; use `Buffer::at`",
            span.len()
        );
        let counts = Counts {
            step: 1,
            ..Counts::new(gl, view, span)?
        };
        run(&mut self.program, gl, &self.groups, 0..3, counts)
    }

    /// Runs the program in use, with the work groups that were loaded last.
    pub fn dispatch(&self, gl: &mut Current<'_>) {
        // SAFETY: the limits of these commands are the driver's.
        unsafe { gl.dispatch_indirect(&self.groups.clamped) }
    }
}

fn run(
    program: &mut ProgramRecord,
    gl: &mut Current<'_>,
    commands: &Commands,
    part: Range<u32>,
    counts: Counts<'_>,
) -> Result {
    let (len, Commands { width, counted, .. }) = (part.len() as u32, commands);
    if len == 0 {
        return Ok(());
    }
    gl.use_program(program.object.reference());
    let constants = [part.start, len, *width, *counted, counts.first, counts.step];
    let set = |location: &_, kind, words: &_| gl.set_uniform(location, kind, words);
    gl.stats.state_calls_skipped += program.constants.update(&constants, &program.label, set)?;
    let spans = [
        counts.span,
        commands.limits.whole(),
        commands.clamped.whole(),
    ];
    for (binding, span) in spans.into_iter().enumerate() {
        // Drivers round the blocks up to this size, and the shader asks for no array's length.
        gl.bind_storage(binding, span.padded_to(16));
    }
    // The counts have been written, and earlier commands read, before the shader runs.
    let barrier = glow::SHADER_STORAGE_BARRIER_BIT | glow::COMMAND_BARRIER_BIT;
    gl.barrier(barrier)?;
    gl.dispatch([len.div_ceil(GROUP_SIZE), 1, 1])?;
    gl.barrier(barrier)
}
