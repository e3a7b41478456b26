//! A captured frame as JSON, for the page's script.

use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use core::fmt::{self, Display};

use super::json::{Array, Text};
use super::rows::{CommandRows, reason};
use crate::backend::{CallCause, CallCauses, Handle};
use crate::batch::capture::{Capture, CapturedPass};

/// A position in a list, or -1 for none.
fn position(index: Option<usize>) -> i64 {
    index.map_or(-1, |index| index as i64)
}

/// Bytes as a JSON string of hexadecimal digits.
struct Hex<'a>(&'a [u8]);

impl Display for Hex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("\"")?;
        (self.0.iter()).try_for_each(|byte| write!(f, "{byte:02x}"))?;
        f.write_str("\"")
    }
}

fn pass_row(pass: &CapturedPass) -> String {
    let (size, pixels) = (pass.thumbnail.as_ref())
        .map_or(([0; 2], &[][..]), |it| (it.size, it.pixels.as_flattened()));
    let nanoseconds = pass.gpu_time.map_or(-1, |time| time.as_nanos() as i64);
    let (name, description) = (Text(&pass.name), Text(&pass.description));
    format!(
        "[{name},{description},{nanoseconds},{size:?},{}]",
        Hex(pixels)
    )
}

/// One JSON object, whose arrays hold:
///
/// | array | each item |
/// | --- | --- |
/// | `kinds`, `commands` | as [`CommandRows`] has them |
/// | `submits` | the number of each command's submit |
/// | `batches` | `[first command, end command, instances, reason, mesh]` |
/// | `calls` | `[pass, first batch, end batch, calls, cause, material]` |
/// | `passes` | `[name, description, nanoseconds, [width, height], RGB pixels]` |
/// | `notes` | `[kind, command, pass, text]` |
/// | `causes` | `[name, calls, description, remedy]`, the costliest first |
///
/// What is absent or unknown is -1.
pub(super) fn to_json(
    capture: &Capture,
    (causes, errors): (CallCauses, u64),
    mesh_name: impl Fn(Handle) -> String,
) -> String {
    let mut rows = CommandRows::default();
    for (site, _) in &capture.commands {
        rows.push(*site, &site.key_text().to_string(), None, None);
    }
    let batches = capture.batches.iter().map(|batch| {
        let (commands, instances) = (&batch.commands, batch.instances);
        let end = batch.end.map_or("alone", reason);
        let mesh = batch.mesh.map(&mesh_name).unwrap_or_default();
        format!(
            r#"[{},{},{instances},"{end}",{}]"#,
            commands.start,
            commands.end,
            Text(&mesh)
        )
    });
    let calls = capture.calls.iter().map(|call| {
        let (pass, batches, material) = (position(call.pass), &call.batches, Text(&call.material));
        format!(
            r#"[{pass},{},{},{},"{:?}",{material}]"#,
            batches.start, batches.end, call.calls, call.cause
        )
    });
    let notes = capture.notes.iter().map(|note| {
        let [command, pass] = [note.command, note.pass].map(position);
        format!(
            r#"["{:?}",{command},{pass},{}]"#,
            note.kind,
            Text(&note.text)
        )
    });
    let cause_row = |(cause, calls): (CallCause, u64)| {
        let (description, remedy) = (cause.to_string(), Text(cause.remedy()));
        format!(r#"["{cause:?}",{calls},{},{remedy}]"#, Text(&description))
    };
    let causes: Vec<_> = causes.costliest().map(cause_row).collect();
    format!(
        r#"{{{rows},"submits":{},"batches":{},"calls":{},"passes":{},"notes":{},"causes":{},"errors":{errors}}}"#,
        Array(capture.commands.iter().map(|(_, submit)| submit)),
        Array(batches),
        Array(calls),
        Array(capture.passes.iter().map(pass_row)),
        Array(notes),
        Array(causes.iter()),
    )
}
