//! The batches that keys and types allow, for a frame that no backend has traced.

use alloc::{string::String, vec::Vec};

use crate::backend::{BatchEnd, BatchSpan};
use crate::key::MaterialPass;

/// What neighbours must share to be in one batch.
pub(super) struct Likeness {
    pub material: Option<MaterialPass>,
    pub type_name: &'static str,
    /// The key's field of that name.
    pub mesh: Option<String>,
}

#[derive(Default)]
pub(super) struct Estimate {
    batches: Vec<BatchSpan>,
    /// What the last batch is like, while it is open.
    open: Option<Likeness>,
}

impl Estimate {
    /// Takes the next command. Only one with a material counts as a draw.
    pub fn push(&mut self, index: usize, next: Likeness) {
        if let (Some(open), Some(batch)) = (self.open.take(), self.batches.last_mut()) {
            batch.end = match next.material {
                None => BatchEnd::Command,
                material if material != open.material => BatchEnd::Material,
                _ if next.type_name != open.type_name => BatchEnd::Command,
                _ if next.mesh != open.mesh => BatchEnd::Mesh,
                _ => {
                    batch.commands.end = index.saturating_add(1);
                    batch.instances += 1;
                    self.open = Some(open);
                    return;
                }
            };
        }
        if next.material.is_some() {
            let commands = index..index.saturating_add(1);
            self.batches
                .push(BatchSpan::new(commands, 1, BatchEnd::Submit));
            self.open = Some(next);
        }
    }

    pub fn batches(&self) -> &[BatchSpan] {
        &self.batches
    }
}
