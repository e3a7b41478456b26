//! Commands as JSON, with their keys split into fields.

use alloc::collections::BTreeMap;
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use core::fmt;

use super::fields;
use super::json::{Array, Text};
use crate::backend::BatchEnd;
use crate::key::MaterialPass;
use crate::record::Site;

/// It displays as two members of a JSON object. A kind is what many commands have in common.
///
/// | array | each item |
/// | --- | --- |
/// | `kinds` | `[type, label, location, field name..]` |
/// | `commands` | `[index, place in its chain or -1, kind, key in hex, [field value..]]` |
#[derive(Default)]
pub(super) struct CommandRows {
    kind_numbers: BTreeMap<String, usize>,
    kinds: Vec<String>,
    commands: Vec<String>,
}

impl CommandRows {
    /// `key` is the key's `Debug` text.
    pub fn push(
        &mut self,
        site: Site,
        key: &str,
        material: Option<MaterialPass>,
        chain_position: Option<usize>,
    ) {
        let material = material.map(|wanted| wanted.material.0.to_string());
        let mut fields = fields::split(key);
        // A decoder may read it from a key that has no such field.
        if let Some(material) = &material
            && fields.iter().all(|&(name, _)| name != "material")
        {
            fields.push(("material", material));
        }
        let location = (site.location()).map(|at| format!("{}:{}", at.file(), at.line()));
        let head = [Some(site.type_name()), site.label(), location.as_deref()];
        let names = fields.iter().map(|&(name, _)| name);
        let kind = head.map(Option::unwrap_or_default).into_iter().chain(names);
        let kind = self.kind_number(Array(kind.map(Text)).to_string());
        let link = chain_position.map_or(-1, |place| place as i64);
        let values = Array(fields.iter().map(|(_, value)| Text(value)));
        let (index, bits) = (site.index(), site.key());
        (self.commands).push(format!(r#"[{index},{link},{kind},"{bits:x}",{values}]"#));
    }

    fn kind_number(&mut self, json: String) -> usize {
        *self.kind_numbers.entry(json).or_insert_with_key(|json| {
            self.kinds.push(json.clone());
            self.kinds.len() - 1
        })
    }
}

impl fmt::Display for CommandRows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kinds, commands) = (Array(self.kinds.iter()), Array(self.commands.iter()));
        write!(f, r#""kinds":{kinds},"commands":{commands}"#)
    }
}

/// The name of its field in `BatchEnds`.
pub(super) fn reason(end: BatchEnd) -> &'static str {
    match end {
        BatchEnd::Material => "material",
        BatchEnd::Mesh => "mesh",
        BatchEnd::Texture => "texture",
        BatchEnd::State => "state",
        BatchEnd::Command => "command",
        BatchEnd::Submit => "submit",
    }
}
