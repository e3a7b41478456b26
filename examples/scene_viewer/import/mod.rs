//! From a glTF file to a [`Model`]. Everything is checked here, so that nothing later can fail.

mod data;
mod document;
mod importer;
mod lights;
mod materials;
mod nodes;
mod numbers;
mod parts;

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use crate::common::Result;
use crate::model::Model;
use crate::util::Within;
use data::Data;
use importer::Importer;

/// Gives the model, and a warning for each feature of the file that is skipped.
pub fn load(path: &Path) -> Result<(Model, BTreeSet<String>)> {
    let load = || {
        let mut warnings = BTreeSet::new();
        let (document, blob) = document::parse(&data::read_file(path)?, &mut warnings)?;
        let mut importer = Importer {
            document: &document,
            data: Data::load(&document, blob, path)?,
            model: Model::default(),
            images: HashMap::new(),
            warnings,
        };
        importer.nodes()?;
        let shown = importer.shown_nodes();
        importer.objects(&shown)?;
        importer.lights(&shown)?;
        importer.animations()?;
        Ok((importer.model, importer.warnings))
    };
    load().within(path.display())
}
