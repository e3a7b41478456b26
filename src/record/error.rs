//! Why recording or sorting can fail.

use core::fmt;

use crate::key::FieldOverflow;

/// Why a recorder could not be had, or a command was not recorded. All that was recorded before
/// is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RecordError {
    /// The command would take its recorder past the byte budget.
    #[non_exhaustive]
    OverBudget {
        /// The bytes that the recorder would hold with the command.
        needed: usize,
        /// The budget of each recorder.
        budget: usize,
    },
    /// The allocator refused, or the size asked for does not fit the address space.
    OutOfMemory,
    /// The shared packet was recorded in another buffer.
    ForeignPacket,
    /// The shared packet was recorded before the buffer was last cleared.
    StalePacket,
    /// The buffer has no recorder of this number.
    #[non_exhaustive]
    NoSuchRecorder {
        /// The number asked for.
        number: usize,
        /// How many recorders the buffer has.
        count: usize,
    },
    /// The recorder is checked out already.
    #[non_exhaustive]
    RecorderInUse {
        /// The number asked for.
        number: usize,
    },
    /// A draw's view, layer or material does not fit its key.
    Key(FieldOverflow),
}

impl fmt::Display for RecordError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OverBudget { needed, budget } => write!(
                f,
                "the command would bring its recorder to {needed} bytes, past the budget of {budget}; \
                 raise the budget or clear the buffer"
            ),
            Self::OutOfMemory => {
                f.write_str("there is not enough memory to record this; record less in one frame")
            }
            Self::ForeignPacket => {
                f.write_str("the shared packet belongs to another buffer; share it in this one")
            }
            Self::StalePacket => f.write_str(
                "the shared packet was recorded before the buffer was cleared; share it again",
            ),
            Self::NoSuchRecorder { number, count } => write!(
                f,
                "recorder {number} does not exist (the buffer has {count}); call reserve_recorders first"
            ),
            Self::RecorderInUse { number } => write!(
                f,
                "recorder {number} is checked out already; give each job its own number"
            ),
            Self::Key(overflow) => overflow.fmt(f),
        }
    }
}

impl core::error::Error for RecordError {}

/// Why a buffer was not sorted. It still holds all its commands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SortError {
    /// The allocator refused memory for the sorted entries.
    OutOfMemory,
    /// There are more commands than the `u32` index of a user's sort can number.
    #[non_exhaustive]
    TooManyCommands {
        /// The number of commands in the buffer.
        commands: usize,
    },
    /// The user's sort repeated, altered or made up a pair.
    #[non_exhaustive]
    NotAPermutation {
        /// Where the first such pair is.
        position: usize,
    },
    /// The user's sort left a key before a smaller one.
    #[non_exhaustive]
    NotAscending {
        /// Where the smaller key is.
        position: usize,
    },
    /// The material changes too often, in recording order, for painter's order to be kept.
    #[non_exhaustive]
    TooManyMaterialChanges {
        /// How often it changes.
        changes: usize,
        /// How often it may.
        limit: usize,
    },
}

impl fmt::Display for SortError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutOfMemory => f.write_str(
                "there is not enough memory to sort the frame; record less in one frame",
            ),
            Self::TooManyCommands { commands } => write!(
                f,
                "{commands} commands are too many for sort_with (at most {}); use sort",
                u32::MAX
            ),
            Self::NotAPermutation { position } => write!(
                f,
                "the sort repeated or altered the pair at position {position}; it may only reorder them"
            ),
            Self::NotAscending { position } => write!(
                f,
                "the sort left the key at position {position} after a larger one; keys must ascend"
            ),
            Self::TooManyMaterialChanges { changes, limit } => write!(
                f,
                "the material changes {changes} times between keys in painter's order (at most {limit}); \
                 use fewer materials, or several buffers"
            ),
        }
    }
}

impl core::error::Error for SortError {}
