//! The promise that lets a software driver do without robust buffer access.

/// Whoever sets it to 1 promises that the program's shaders keep their indices in range.
pub(super) const TRUST: &str = "COMMAND_BUFFER_TRUST_SHADERS";

pub(super) fn is_promised() -> bool {
    std::env::var_os(TRUST).is_some_and(|value| value == "1")
}
