//! Makes a plain `cargo run` start the fish renderer. That is a package of its own, so that the
//! library does not depend on its menu's crates.

use std::env;
use std::process::{Command, ExitCode};

fn main() -> ExitCode {
    let manifest = concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml");
    let status = Command::new(env!("CARGO"))
        .args(["run", "--manifest-path", manifest, "--profile", "demo"])
        .args(["--package", "demo", "--"])
        .args(env::args_os().skip(1))
        .status();
    match status {
        Ok(status) => ExitCode::from(status.code().map_or(1, |code| code as u8)),
        Err(error) => {
            eprintln!("cannot start cargo: {error}");
            ExitCode::FAILURE
        }
    }
}
