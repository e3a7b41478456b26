//! Debug groups and the driver's messages.
//!
//! glow picks between a core function and its `KHR` twin by address, and a loader may give an
//! address for either. So the functions that the backend has loaded itself come first.

use super::Current;
use super::labels::fitting;
use crate::gl::error::{Result, ensure};
use alloc::{format, string::String};
use core::ptr::{null, null_mut};
use glow::HasContext;

/// Every driver with debug groups nests this many, and takes names this long.
const MAX_GROUP_DEPTH: u32 = 63;
const MAX_GROUP_NAME: usize = 255;

impl Current<'_> {
    pub(super) fn can_debug(&self) -> bool {
        self.caps.debug && !self.is_lost()
    }

    /// Makes the driver keep messages for [`collect_driver_messages`](Self::collect_driver_messages).
    pub fn enable_messages(&mut self) {
        if self.can_debug() {
            let (any, chatter) = (glow::DONT_CARE, glow::DEBUG_SEVERITY_NOTIFICATION);
            // SAFETY: the functions exist, and the list of ids is empty.
            unsafe {
                self.gl.enable(glow::DEBUG_OUTPUT);
                match self.functions.debug_message_control {
                    Some(call) => call(any, any, chatter, 0, null(), 0),
                    None => self.gl.debug_message_control(any, any, chatter, &[], false),
                }
            }
        }
    }

    /// Queues the driver's messages for `log`.
    ///
    /// They are polled, since a callback needs sole ownership of the glow context, and would
    /// replace one that the user has set.
    pub fn collect_driver_messages(&mut self) {
        if self.can_debug() {
            // SAFETY: the query has one value.
            let count = unsafe { self.gl.get_parameter_i32(glow::DEBUG_LOGGED_MESSAGES) };
            for _ in 0..count {
                if let Some(text) = self.next_message() {
                    self.log(log::Level::Warn, format_args!("GL driver: {text}"));
                }
            }
        }
    }

    fn next_message(&self) -> Option<String> {
        let Some(call) = self.functions.get_debug_message_log else {
            // SAFETY: glow makes room for the one message.
            let entry = unsafe { self.gl.get_debug_message_log(1) }.pop()?;
            // Its fields are private, so it is logged whole.
            return Some(format!("{entry:?}"));
        };
        // SAFETY: the query has one value.
        let room = unsafe {
            self.gl
                .get_parameter_i32(glow::DEBUG_NEXT_LOGGED_MESSAGE_LENGTH)
        };
        let (mut text, unwanted) = (alloc::vec![0; room.try_into().ok()?], null_mut());
        // SAFETY: `text` has `room` bytes, and the other outputs may be null.
        let fetched = unsafe {
            call(
                1,
                room,
                unwanted,
                unwanted,
                unwanted,
                unwanted,
                null_mut(),
                text.as_mut_ptr(),
            )
        };
        (fetched > 0).then(|| {
            String::from_utf8_lossy(&text)
                .trim_end_matches(['\0', '\n'])
                .into()
        })
    }

    pub fn push_debug_group(&mut self, whole_name: &str) -> Result {
        // It is counted even if it is refused, so that its pop still matches.
        self.state.debug_depth += 1;
        ensure!(
            self.state.debug_depth <= MAX_GROUP_DEPTH,
            LimitExceeded,
            "debug groups nest at most {MAX_GROUP_DEPTH} deep"
        );
        if self.can_debug() {
            let name = fitting(whole_name);
            let source = glow::DEBUG_SOURCE_APPLICATION;
            // SAFETY: the function exists, and gets the name's length.
            unsafe {
                match self.functions.push_debug_group {
                    Some(call) => call(source, 0, name.len() as i32, name.as_ptr()),
                    None => self.gl.push_debug_group(source, 0, name),
                }
            }
        }
        ensure!(
            whole_name.len() <= MAX_GROUP_NAME,
            LimitExceeded,
            "a debug group's name has at most {MAX_GROUP_NAME} bytes"
        );
        Ok(())
    }

    pub fn pop_debug_group(&mut self) -> Result {
        ensure!(
            self.state.debug_depth > 0,
            Unbalanced,
            "no debug group is open"
        );
        self.state.debug_depth -= 1;
        if self.state.debug_depth < MAX_GROUP_DEPTH && self.can_debug() {
            // SAFETY: the function exists.
            unsafe {
                match self.functions.pop_debug_group {
                    Some(call) => call(),
                    None => self.gl.pop_debug_group(),
                }
            }
        }
        Ok(())
    }

    /// Closes the groups that a frame has left open, which is an error.
    pub fn close_debug_groups(&mut self) -> Result {
        let open = self.state.debug_depth;
        (0..open).try_for_each(|_| self.pop_debug_group())?;
        ensure!(
            open == 0,
            Unbalanced,
            "the frame ended with {open} of its debug groups still open"
        );
        Ok(())
    }
}
