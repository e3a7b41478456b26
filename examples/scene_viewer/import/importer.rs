//! What the steps of an import share: they read the document and its data, and add to the model and
//! the warnings.

use std::collections::{BTreeSet, HashMap};

use gltf::Document;

use super::data::Data;
use crate::model::Model;

pub(super) struct Importer<'a> {
    pub document: &'a Document,
    pub data: Data<'a>,
    pub model: Model,
    /// From the file's number of an image to the model's.
    pub images: HashMap<usize, usize>,
    pub warnings: BTreeSet<String>,
}

impl Importer<'_> {
    pub fn skip_if(&mut self, present: bool, feature: &str) {
        if present {
            self.warnings.insert(format!("skipping {feature}"));
        }
    }
}
