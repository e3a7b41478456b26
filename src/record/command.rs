//! The traits that commands implement.

use super::Followers;
use crate::batch::Instance;

/// Runs some of the commands that follow one of its kind, and says how many. The submit skips
/// that many, and panics if they are more than were offered.
pub type Follow<C, Context> = fn(Followers<'_, C>, &mut Context) -> usize;

/// Plain data that acts on a context when its buffer is submitted.
///
/// A command may have any size and alignment. It is `Copy`, so it has no destructor, and clearing
/// a buffer costs nothing for each command.
///
/// ```
/// use command_buffer::Command;
///
/// #[derive(Clone, Copy)]
/// struct Add(i32);
///
/// impl Command<i32> for Add {
///     fn execute(&self, total: &mut i32) {
///         *total += self.0;
///     }
/// }
/// ```
pub trait Command<Context>: Copy + Send + Sync + 'static {
    /// Whether it does all its work through its context. A backend may then leave earlier work
    /// pending while it runs. Otherwise it may use the graphics API by itself, and finds that done.
    const USES_ONLY_CONTEXT: bool = false;

    /// A faster way to run the commands of this type that follow one which has just run, where the
    /// [binder allows it](crate::Binder::ALLOWS_FOLLOWERS). It must do what `execute` would.
    const FOLLOW: Option<Follow<Self, Context>> = None;

    /// For a command that does nothing but draw one object: its mesh and its instance data. Such
    /// commands can be [batched](crate::backend::Batches::take_followers) without being run.
    const INSTANCE: Option<fn(&Self) -> Instance<'_>> = None;

    /// Does the command's work.
    fn execute(&self, context: &mut Context);
}

/// # Panics
/// Unless `C` has an [`INSTANCE`](Command::INSTANCE).
#[inline(always)]
pub(crate) fn instance_of<Context, C: Command<Context>>(command: &C) -> Instance<'_> {
    C::INSTANCE.expect("the command is an instance")(command)
}

/// A command with a slice of `T` stored behind it, such as an upload and its data.
///
/// ```
/// use command_buffer::{PlainBuffer, SliceCommand};
///
/// #[derive(Clone, Copy)]
/// struct Append;
///
/// impl SliceCommand<Vec<u8>, u8> for Append {
///     fn execute(&self, bytes: &[u8], out: &mut Vec<u8>) {
///         out.extend(bytes);
///     }
/// }
///
/// let mut buffer = PlainBuffer::<u8, Vec<u8>>::new();
/// buffer.add_slice(0, Append, b"copied in");
/// let mut out = Vec::new();
/// buffer.submit(&mut out);
/// assert_eq!(out, b"copied in");
/// ```
pub trait SliceCommand<Context, T>: Copy + Send + Sync + 'static {
    /// As [`Command::USES_ONLY_CONTEXT`].
    const USES_ONLY_CONTEXT: bool = false;

    /// Does the command's work with the `items` that were recorded with it.
    fn execute(&self, items: &[T], context: &mut Context);
}

/// A command with two slices stored behind it, such as a draw with its vertices and indices.
///
/// ```
/// use command_buffer::{PlainBuffer, SlicePairCommand};
///
/// #[derive(Clone, Copy)]
/// struct Spell;
///
/// impl SlicePairCommand<String, char, u8> for Spell {
///     fn execute_slices(&self, letters: &[char], order: &[u8], out: &mut String) {
///         out.extend(order.iter().map(|&index| letters[usize::from(index)]));
///     }
/// }
///
/// let mut buffer = PlainBuffer::<u8, String>::new();
/// buffer.add_slices(0, Spell, &['a', 'b', 'n'], &[1, 0, 2, 0, 2, 0]);
/// let mut out = String::new();
/// buffer.submit(&mut out);
/// assert_eq!(out, "banana");
/// ```
pub trait SlicePairCommand<Context, T, U>: Copy + Send + Sync + 'static {
    /// As [`Command::USES_ONLY_CONTEXT`].
    const USES_ONLY_CONTEXT: bool = false;

    /// Does the command's work with the slices that were recorded with it.
    fn execute_slices(&self, first: &[T], second: &[U], context: &mut Context);
}

/// Names the context that a recorder's commands run in, whatever that context borrows.
///
/// Every [`Binder`](crate::Binder) implements this, so there is no need to do it by hand.
pub trait ContextFamily {
    /// The context, borrowing for `'a`.
    type Context<'a>;
}
