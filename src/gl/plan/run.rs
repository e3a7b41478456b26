//! The run that draws are joining: what they must have in common, and which calls will carry them.

use super::sources::{CheckedDraw, InstanceSource};
use crate::backend::MeshGroup;
use crate::batch::DrawArgs;
use crate::gl::Capabilities;
use crate::gl::driver::{DrawMethod, VertexInput, WEBGL};
use crate::gl::objects::NO_GROUP;

/// Which of a run's draws may share a call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sharing {
    All,
    /// Each draw gets its own call.
    Instances,
    /// Each instance gets its own call.
    Nothing,
}

/// Says which draws can join the run with no check beyond finding their mesh in the place table:
/// those of meshes in `group` that read `source`.
#[derive(Clone, Copy)]
pub struct JoinableRun {
    pub group: MeshGroup,
    pub source: Option<InstanceSource>,
    /// The base instance of the source's first item, and how many items it holds.
    pub first_instance: u32,
    pub capacity: u32,
}

impl JoinableRun {
    pub const NONE: Self = Self {
        group: NO_GROUP,
        source: None,
        first_instance: 0,
        capacity: 0,
    };

    pub fn of(draw: &CheckedDraw, source: Option<InstanceSource>) -> Self {
        Self {
            group: draw.group.unwrap_or(NO_GROUP),
            source,
            first_instance: draw.args.base_instance,
            capacity: draw.capacity,
        }
    }
}

/// The vertex input that was planned last. It outlasts a run, since after a change of state the
/// next run usually reads the same buffers.
#[derive(Clone, Copy, PartialEq)]
pub struct RunInput {
    pub sharing: Sharing,
    pub input: VertexInput,
    /// See [`CheckedDraw::shows_base_instance`].
    pub shows_base_instance: bool,
}

impl RunInput {
    /// The fewest calls in which the driver can make these draws.
    #[inline(always)]
    pub fn method(&self, draws: &[DrawArgs], caps: &Capabilities) -> DrawMethod {
        match self.sharing {
            Sharing::Nothing => DrawMethod::EachInstance,
            Sharing::All if draws.len() > 1 => self.shared_method(draws, caps),
            _ => DrawMethod::EachDraw,
        }
    }

    fn shared_method(&self, draws: &[DrawArgs], caps: &Capabilities) -> DrawMethod {
        let has_instances = self.input.instances.is_some();
        // GL's lists have no instances, and a browser's usual ones have no bases.
        let fit_lists = || match WEBGL {
            true => {
                (!has_instances || caps.base_instance)
                    && (draws.iter()).all(|draw| draw.base_vertex == 0 && draw.base_instance == 0)
            }
            false => !has_instances && draws.iter().all(|draw| draw.instances == 1),
        };
        if caps.multi_draw && !WEBGL {
            DrawMethod::Indirect
        } else if caps.multi_draw || caps.list_draws && fit_lists() {
            DrawMethod::Lists
        } else {
            DrawMethod::EachDraw
        }
    }

    /// A draw as GL reads it from a buffer.
    pub fn indirect_command(&self, mut draw: DrawArgs, caps: &Capabilities) -> DrawArgs {
        // Without base instances that word must be zero, and the attributes are offset instead.
        if !caps.base_instance {
            draw.base_instance = 0;
        }
        // A command with no indices is one word shorter, so its base instance comes earlier.
        if self.input.indices.is_none() {
            draw.base_vertex = draw.base_instance as i32;
        }
        draw
    }
}
