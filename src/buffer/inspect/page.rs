//! A frame as one HTML page. All that users wrote goes into one JSON element, which the page's
//! script shows only as text.

use alloc::collections::BTreeMap;
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use core::fmt;

use super::estimate::{Estimate, Likeness};
use super::fields;
use super::json::{Array, Text};
use super::listing::{CommandInfo, Listing};
use crate::backend::{BatchEnd, BatchSpan};
use crate::buffer::decoder::Decoder;
use crate::key::SortKey;

/// A frame's commands and batches, which displays as one self-contained HTML page.
///
/// It shows the commands in order with their keys split into fields, each batch as a bar with why
/// it ended, and has a filter. [`Listing::to_html`] is the short way. Use this type for a frame of
/// several submits, or to show the batches that a backend really made.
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
}

impl FramePage {
    /// A page with no commands yet.
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            submits: Vec::new(),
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
        writeln!(f, r#"{{"title":{title},"submits":{submits}}}</script>"#)?;
        writeln!(f, "<script>\n{}</script>", include_str!("page.js"))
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

/// One submit as a JSON object, whose arrays hold:
///
/// | array | each item |
/// | --- | --- |
/// | `kinds` | `[type, label, location, field name..]` |
/// | `commands` | `[index, place in its chain or -1, kind, key in hex, [field value..]]` |
/// | `batches` | `[first index, end index, instances, reason]` |
fn submit<K: fmt::Debug>(
    name: &str,
    commands: impl IntoIterator<Item = CommandInfo<K>>,
    traced: Option<&[BatchSpan]>,
) -> String {
    let (mut kinds, mut rows, mut estimate) = (Kinds::default(), Vec::new(), Estimate::default());
    for command in commands {
        let (site, key) = (command.site, format!("{:?}", command.key));
        let material = command.material.map(|wanted| wanted.material.0.to_string());
        let mut fields = fields::split(&key);
        let field = |wanted| fields.iter().find(|(name, _)| *name == wanted);
        if traced.is_none() && command.chain_position.is_none() {
            let likeness = Likeness {
                material: command.material,
                type_name: site.type_name(),
                mesh: field("mesh").map(|&(_, mesh)| mesh.into()),
            };
            estimate.push(site.index(), likeness);
        }
        // A decoder may read it from a key that has no such field.
        if let (None, Some(material)) = (field("material"), &material) {
            fields.push(("material", material));
        }

        let location = (site.location()).map(|at| format!("{}:{}", at.file(), at.line()));
        let head = [Some(site.type_name()), site.label(), location.as_deref()];
        let names = fields.iter().map(|&(name, _)| name);
        let kind = head.map(Option::unwrap_or_default).into_iter().chain(names);
        let kind = kinds.number(Array(kind.map(Text)).to_string());
        let link = command.chain_position.map_or(-1, |place| place as i64);
        let values = Array(fields.iter().map(|(_, value)| Text(value)));
        let (index, bits) = (site.index(), site.key());
        rows.push(format!(r#"[{index},{link},{kind},"{bits:x}",{values}]"#));
    }
    let batches = traced.unwrap_or(estimate.batches()).iter().map(|batch| {
        let (commands, instances, end) = (&batch.commands, batch.instances, reason(batch.end));
        format!(
            r#"[{},{},{instances},"{end}"]"#,
            commands.start, commands.end
        )
    });
    format!(
        r#"{{"name":{},"traced":{},"kinds":{},"commands":{},"batches":{}}}"#,
        Text(name),
        traced.is_some(),
        Array(kinds.in_order.iter()),
        Array(rows.iter()),
        Array(batches),
    )
}

/// What many commands have in common, written once.
#[derive(Default)]
struct Kinds {
    numbers: BTreeMap<String, usize>,
    in_order: Vec<String>,
}

impl Kinds {
    fn number(&mut self, json: String) -> usize {
        *self.numbers.entry(json).or_insert_with_key(|json| {
            self.in_order.push(json.clone());
            self.in_order.len() - 1
        })
    }
}

/// The name of its field in `BatchEnds`.
fn reason(end: BatchEnd) -> &'static str {
    match end {
        BatchEnd::Material => "material",
        BatchEnd::Mesh => "mesh",
        BatchEnd::Texture => "texture",
        BatchEnd::State => "state",
        BatchEnd::Command => "command",
        BatchEnd::Submit => "submit",
    }
}
