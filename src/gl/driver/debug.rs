//! Debug groups and the driver's messages.
//!
//! glow picks between a core function and its `KHR` twin by address, and a loader may give an
//! address for either. So the functions that the backend has loaded itself come first.

use super::Driver;
use alloc::{format, string::String};
use core::ptr::{null, null_mut};
use glow::HasContext;

impl Driver {
    fn can_debug(&self) -> bool {
        self.caps.debug && !self.is_lost()
    }

    /// Makes the driver keep messages for [`log_messages`](Self::log_messages).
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

    /// Passes the driver's messages to `log`.
    ///
    /// They are polled, since a callback needs sole ownership of the glow context, and would
    /// replace one that the user has set.
    pub fn log_messages(&mut self) {
        if self.can_debug() {
            // SAFETY: the query has one value.
            let count = unsafe { self.gl.get_parameter_i32(glow::DEBUG_LOGGED_MESSAGES) };
            let turns = (0..count).take_while(|_| !self.is_lost());
            for text in turns.filter_map(|_| self.next_message()) {
                self.logging(
                    || log::warn!(target: "command_buffer::gl::driver", "GL driver: {text}"),
                );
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

    /// The name has at most 255 bytes.
    pub fn push_debug_group(&mut self, name: &str) {
        if self.can_debug() {
            let source = glow::DEBUG_SOURCE_APPLICATION;
            // SAFETY: the function exists, and gets the name's length.
            unsafe {
                match self.functions.push_debug_group {
                    Some(call) => call(source, 0, name.len() as i32, name.as_ptr()),
                    None => self.gl.push_debug_group(source, 0, name),
                }
            }
        }
    }

    pub fn pop_debug_group(&mut self) {
        if self.can_debug() {
            // SAFETY: the function exists.
            unsafe {
                match self.functions.pop_debug_group {
                    Some(call) => call(),
                    None => self.gl.pop_debug_group(),
                }
            }
        }
    }
}
