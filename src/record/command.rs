//! The traits that commands implement.

use core::any::Any;

use super::Followers;
use crate::batch::Instance;

/// Runs some of the commands that follow one of its kind, and says how many. The submit skips
/// that many, and panics if they are more than were offered.
pub type Follow<C, Context> = fn(Followers<'_, C>, &mut Context) -> usize;

/// Runs a command as a part of a follower, and says whether it could. It skips checks that the
/// follower's loop has made, so other crates can neither make nor call one. A closure here
/// would not be inlined into that loop.
#[derive(Debug)]
#[cfg_attr(not(feature = "gl"), expect(dead_code))]
pub struct Sender<C, Context>(pub(crate) fn(&C, &mut Context) -> bool);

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
    /// Whether all its code is this crate's, so that a backend may leave earlier work pending.
    #[doc(hidden)]
    const __BUILT_IN: bool = false;

    /// A quicker way to run the like neighbours of a command that has just run, where the
    /// [binder allows it](crate::Binder::ALLOWS_FOLLOWERS). It must do what `execute` would.
    const FOLLOW: Option<Follow<Self, Context>> = None;

    /// For a command that does nothing but draw one object: its mesh and its instance data. Such
    /// commands can be [batched](crate::backend::Batches::take_followers) without being run.
    const INSTANCE: Option<fn(&Self) -> Instance<'_>> = None;

    /// How a `FOLLOW` runs it as a part of another command.
    #[doc(hidden)]
    const __SEND: Option<Sender<Self, Context>> = None;

    /// Hands like neighbours to a backend's collector on any thread, in place of running them.
    #[doc(hidden)]
    const __GATHER: Option<Follow<Self, dyn Any>> = None;

    /// Does the command's work.
    fn execute(&self, context: &mut Context);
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
    /// As for [`Command`].
    #[doc(hidden)]
    const __BUILT_IN: bool = false;

    /// Does the command's work with the `items` that were recorded with it.
    fn execute(&self, items: &[T], context: &mut Context);
}

/// Names the context that a recorder's commands run in, whatever that context borrows.
///
/// Every [`Binder`](crate::Binder) implements this, so there is no need to do it by hand.
pub trait ContextFamily {
    /// The context, borrowing for `'a`.
    type Context<'a>;
}
