//! Which functions a context's version and extensions grant.
//!
//! Each paragraph of `grants.txt` has a line of conditions, of which one must hold, and then names.
//! A function that it does not list is granted to no context.

use std::collections::HashSet;

use command_buffer::gl::glow::{self, HasContext};

pub fn granted(gl: &glow::Context) -> HashSet<&'static str> {
    let version = gl.version();
    let api = if version.is_embedded { "es" } else { "gl" };
    let has = |name: &str| gl.supported_extensions().contains(&format!("GL_{name}"));
    let holds = |condition: &str| match condition.strip_prefix(api) {
        Some(rest) => match rest.strip_prefix(':') {
            Some(extension) => has(extension),
            None => format!("{}.{}", version.major, version.minor).as_str() >= rest,
        },
        None => has(condition),
    };
    let (mut names, mut wanted) = (HashSet::new(), false);
    for line in include_str!("grants.txt").lines() {
        if !line.starts_with(' ') {
            wanted = line.split_whitespace().any(holds);
        } else if wanted {
            names.extend(line.split_whitespace());
        }
    }
    names
}

/// What a loader gives in place of a function that is not granted.
pub extern "system" fn trap() {
    let trace = std::backtrace::Backtrace::force_capture();
    let message = format!("a GL function that the context lacks was called\n{trace}");
    // Past the test harness, which would not live to show it.
    drop(std::io::Write::write_all(
        &mut std::io::stderr(),
        message.as_bytes(),
    ));
    std::process::abort();
}
