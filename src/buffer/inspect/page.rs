//! A frame as one HTML page. All that users wrote goes into one JSON element, which the page's
//! script shows only as text.

use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use core::fmt;

use super::estimate::{Estimate, Likeness};
use super::json::{Array, Text};
use super::listing::{CommandInfo, Listing};
use super::rows::{CommandRows, reason};
use super::{captured, fields};
use crate::backend::{BatchSpan, CallCauses, Handle};
use crate::batch::capture::Capture;
use crate::buffer::decoder::Decoder;
use crate::key::SortKey;

/// A frame, which displays as one self-contained HTML page.
///
/// The page to prefer comes from a backend's `capture_frame`. It shows what really ran: advice,
/// errors, passes, draw calls, batches and commands.
///
/// A page can also be made from buffers alone, with no backend. It then lists their commands with the
/// keys split into fields, and estimates the batches. [`Listing::to_html`] does that for one buffer.
///
/// The filter keeps the rows that match every word. A word is any text, or a column's exact value
/// such as `material=3` or `ended=mesh`, and a leading `-` negates it. A key's fields are read from
/// its `Debug` output. On GL, only `DrawInstance` and `DrawGeometry` commands form batches, so a
/// plain `Draw` belongs to none.
///
/// ```
/// # use command_buffer::{Command, FramePage, PlainBuffer};
/// # #[derive(Clone, Copy)]
/// # struct Nothing;
/// # impl Command<()> for Nothing { fn execute(&self, _: &mut ()) {} }
/// # let (mut scene, mut menu) = (PlainBuffer::<u32, ()>::new(), PlainBuffer::<u8, ()>::new());
/// # scene.add(0, Nothing);
/// let mut page = FramePage::new("frame 60");
/// page.add("scene", scene.inspect().commands());
/// page.add("menu", menu.inspect().commands());
/// assert!(page.to_string().starts_with("<!doctype html>"));
/// ```
#[derive(Clone)]
pub struct FramePage {
    title: String,
    /// The JSON of each.
    submits: Vec<String>,
    /// The JSON of the frame that a backend has captured.
    capture: Option<String>,
}

impl FramePage {
    /// A page with no commands yet.
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            submits: Vec::new(),
            capture: None,
        }
    }

    /// The page of a frame that has had these calls and so many errors.
    #[doc(hidden)]
    pub fn __captured(
        title: String,
        capture: &Capture,
        figures: (CallCauses, u64),
        mesh_name: impl Fn(Handle) -> String,
    ) -> Self {
        Self {
            capture: Some(captured::to_json(capture, figures, mesh_name)),
            ..Self::new(title)
        }
    }

    /// Adds the commands of one submit, under a name.
    ///
    /// Its batches are estimated, and the page says so: each is a run of commands with one material,
    /// one type and, if the key has a field called `mesh`, one mesh.
    pub fn add<K: fmt::Debug>(
        &mut self,
        name: &str,
        commands: impl IntoIterator<Item = CommandInfo<K>>,
    ) {
        self.submits.push(submit(name, commands, None));
    }

    /// As [`add`](Self::add), with the batches that a backend made of these commands, in order. For
    /// GL they come from `Backend::trace_batches`.
    pub fn add_traced<K: fmt::Debug>(
        &mut self,
        name: &str,
        commands: impl IntoIterator<Item = CommandInfo<K>>,
        batches: &[BatchSpan],
    ) {
        self.submits.push(submit(name, commands, Some(batches)));
    }
}

impl<K: SortKey + fmt::Debug, D: Decoder<K>, B> Listing<'_, K, D, B> {
    /// One self-contained HTML page of the commands, to write to a file: a [`FramePage`] with this
    /// listing alone.
    pub fn to_html(&self) -> String {
        let mut page = FramePage::new("A frame");
        page.add("frame", self.commands());
        page.to_string()
    }
}

impl fmt::Display for FramePage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (title, submits) = (Text(&self.title), Array(self.submits.iter()));
        f.write_str(include_str!("page.html"))?;
        writeln!(f, "<style>\n{}</style>", include_str!("page.css"))?;
        f.write_str(r#"<script type="application/json" id="frame">"#)?;
        let capture = self.capture.as_deref().unwrap_or("null");
        writeln!(
            f,
            r#"{{"title":{title},"submits":{submits},"capture":{capture}}}</script>"#
        )?;
        let [lists, capture] = [include_str!("page.js"), include_str!("capture.js")];
        writeln!(f, "<script>\n{lists}\n{capture}\nstart();\n</script>")
    }
}

impl fmt::Debug for FramePage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FramePage")
            .field("title", &self.title)
            .field("submits", &self.submits.len())
            .finish()
    }
}

/// One submit as a JSON object. It has the members of [`CommandRows`], and each of its `batches` is
/// `[first index, end index, instances, reason]`.
fn submit<K: fmt::Debug>(
    name: &str,
    commands: impl IntoIterator<Item = CommandInfo<K>>,
    traced: Option<&[BatchSpan]>,
) -> String {
    let (mut rows, mut estimate) = (CommandRows::default(), Estimate::default());
    for command in commands {
        let (site, key) = (command.site, format!("{:?}", command.key));
        if traced.is_none() && command.chain_position.is_none() {
            let mesh = (fields::split(&key).into_iter()).find(|&(name, _)| name == "mesh");
            let likeness = Likeness {
                material: command.material,
                type_name: site.type_name(),
                mesh: mesh.map(|(_, mesh)| mesh.into()),
            };
            estimate.push(site.index(), likeness);
        }
        rows.push(site, &key, command.material, command.chain_position);
    }
    let batches = traced.unwrap_or(estimate.batches()).iter().map(|batch| {
        let (commands, instances, end) = (&batch.commands, batch.instances, reason(batch.end));
        format!(
            r#"[{},{},{instances},"{end}"]"#,
            commands.start, commands.end
        )
    });
    format!(
        r#"{{"name":{},"traced":{},{rows},"batches":{}}}"#,
        Text(name),
        traced.is_some(),
        Array(batches),
    )
}
