//! Commands that stand between draws. Give them custom keys.

use command_buffer::Command;

use crate::context::Context;
use crate::resource::handle::BundleHandle;

/// Opens a group with this label in a graphics debugger. Where a view is split for threads, the
/// group ends with the range that it began in.
#[derive(Clone, Copy, Debug)]
pub struct PushDebugGroup(pub &'static str);

impl Command<Context<'_>> for PushDebugGroup {
    fn execute(&self, context: &mut Context<'_>) {
        context.push_debug_group(self.0);
    }
}

/// Closes the last group that its view has opened.
#[derive(Clone, Copy, Debug)]
pub struct PopDebugGroup;

impl Command<Context<'_>> for PopDebugGroup {
    fn execute(&self, context: &mut Context<'_>) {
        context.pop_debug_group();
    }
}

/// Executes a render bundle at its key's place.
///
/// wgpu then forgets every bind group. The backend sets those of its pipelines again, but cannot
/// know one that you set on the pass yourself: give that to the [view](crate::ViewCommands).
#[derive(Clone, Copy, Debug)]
pub struct ExecuteBundle(pub BundleHandle);

impl Command<Context<'_>> for ExecuteBundle {
    fn execute(&self, context: &mut Context<'_>) {
        if let Some(bundle) = context.bundle(self.0) {
            context.with_pass(|pass| pass.execute_bundles([bundle]));
        }
    }
}
