//! From a glTF file to a [`Model`]. Everything is checked here, so that nothing later can fail.

mod data;
mod document;
mod materials;
mod nodes;
mod parts;

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use gltf::Document;

use crate::common::Result;
use crate::model::Model;
use crate::util::Within;
use data::Data;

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
        importer.objects()?;
        importer.animations()?;
        Ok((importer.model, importer.warnings))
    };
    load().within(path.display())
}

struct Importer<'a> {
    document: &'a Document,
    data: Data<'a>,
    model: Model,
    /// From the file's number of an image to the model's.
    images: HashMap<usize, usize>,
    warnings: BTreeSet<String>,
}

impl Importer<'_> {
    fn skip_if(&mut self, present: bool, feature: &str) {
        if present {
            self.warnings.insert(format!("skipping {feature}"));
        }
    }
}
