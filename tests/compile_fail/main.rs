//! Programs that would be unsound or wrong, and so must not compile.
//!
//! In each file of `cases`, the lines that must fail end in `// error: TEXT`, where `TEXT` is an
//! error code or a part of the message. No other line may fail. Unlike whole snapshots of the
//! compiler's output, this holds from one Rust version to the next.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// The library that this test was built against.
fn library() -> PathBuf {
    let output = Command::new(env!("CARGO"))
        .args([
            "test",
            "--no-run",
            "--test",
            "compile_fail",
            "--message-format=json",
        ])
        .output()
        .unwrap();
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
    let artifact = messages.map(Result::unwrap).find(|message| {
        message["reason"] == "compiler-artifact" && message["target"]["name"] == "command_buffer"
    });
    artifact.expect("cargo built the library")["filenames"][0]
        .as_str()
        .unwrap()
        .into()
}

/// The compiler's errors, by line.
fn errors(case: &Path, library: &Path) -> BTreeMap<usize, String> {
    let output = Command::new(Path::new(env!("CARGO")).with_file_name("rustc"))
        .args(["--edition=2024", "--emit=metadata", "--error-format=short"])
        .args(["--out-dir", env!("CARGO_TARGET_TMPDIR")])
        .arg(format!("--extern=command_buffer={}", library.display()))
        .arg(format!(
            "-Ldependency={}",
            library.parent().unwrap().display()
        ))
        .arg(case)
        .output()
        .unwrap();
    let text = String::from_utf8(output.stderr).unwrap();
    let located = text.lines().filter_map(|line| {
        let (number, message) = line.split_once(".rs:")?.1.split_once(':')?;
        message
            .contains(" error")
            .then(|| (number.parse().unwrap(), message.to_owned()))
    });
    located.collect()
}

#[test]
fn misuse_does_not_compile() {
    let library = library();
    for case in fs::read_dir("tests/compile_fail/cases").unwrap() {
        let case = case.unwrap().path();
        let source = fs::read_to_string(&case).unwrap();
        let expected: BTreeMap<_, _> = (1..)
            .zip(source.lines())
            .filter_map(|(number, line)| Some((number, line.split_once("// error: ")?.1)))
            .collect();
        let errors = errors(&case, &library);
        assert!(
            !expected.is_empty()
                && errors.keys().eq(expected.keys())
                && errors
                    .values()
                    .zip(expected.values())
                    .all(|(error, text)| error.contains(text)),
            "{}: expected {expected:#?}, got {errors:#?}",
            case.display()
        );
    }
}
