//! Materials by the numbers that keys hold.

use alloc::{boxed::Box, vec::Vec};
use core::{fmt, mem};

use super::{TableError, TableErrorKind};
use crate::prefetch::Cache;
use crate::{MaterialId, MaterialPass};

/// As many as `DrawKey` can name.
const MAX_MATERIALS: usize = 1 << 23;
/// As many as a submit runs one command for.
const MAX_PASSES: usize = 256;
const FETCH_DISTANCE: usize = 2;
/// How much of a pass a change of material is taken to read.
const HEAD_BYTES: usize = 128;

/// The passes of each material. A key has no room for a generation, so a number is used again only
/// when its owner asks for that.
#[derive(Debug)]
pub struct MaterialTable<Pass>(Vec<Box<[Pass]>>);

impl<Pass> MaterialTable<Pass> {
    /// The number after the highest so far, starting at 0.
    pub fn next_id(&self) -> MaterialId {
        MaterialId(self.0.len() as u32)
    }

    /// Adds or replaces a material.
    ///
    /// # Errors
    /// If no key can hold its number, or it has more than 256 passes.
    pub fn set(&mut self, id: MaterialId, passes: Vec<Pass>) -> Result<(), TableError> {
        let (index, count) = (id.0 as usize, passes.len());
        let too_much = |message: fmt::Arguments| {
            TableError::new(TableErrorKind::LimitExceeded, "material", message)
        };
        if index >= MAX_MATERIALS {
            return Err(too_much(format_args!(
                "material {index} is past the last, {}; reuse numbers with `set_material`",
                MAX_MATERIALS - 1
            )));
        }
        if count > MAX_PASSES {
            return Err(too_much(format_args!(
                "a material has at most {MAX_PASSES} passes, not {count}"
            )));
        }
        (self.0).resize_with(self.0.len().max(index + 1), Box::default);
        self.0[index] = passes.into();
        Ok(())
    }

    /// One pass of a material, if there is such.
    #[inline]
    pub fn get(&self, name: MaterialPass) -> Option<&Pass> {
        self.0
            .get(name.material.0 as usize)?
            .get(name.pass.0 as usize)
    }

    /// The passes of a material; none if it does not exist.
    #[cfg(feature = "gl")]
    pub(crate) fn passes_mut(&mut self, id: MaterialId) -> &mut [Pass] {
        (self.0.get_mut(id.0 as usize)).map_or(&mut [], |passes| passes)
    }

    /// Like [`get`](Self::get), for a binder. Sorted keys name materials in rising order, so it starts
    /// fetching the head of a later one.
    #[inline]
    pub fn get_in_order(&self, name: MaterialPass) -> Option<&Pass> {
        if let Some(later) = self
            .0
            .get((name.material.0 as usize).saturating_add(FETCH_DISTANCE))
        {
            Cache::L1.prefetch_object(later.as_ptr().cast(), HEAD_BYTES);
        }
        self.get(name)
    }

    /// Says why [`get`](Self::get) found nothing.
    #[cold]
    pub fn missing(&self, name: MaterialPass) -> TableError {
        let (id, pass) = (name.material.0, name.pass.0);
        let missing = |message: fmt::Arguments| {
            TableError::new(TableErrorKind::MissingMaterial, "material", message)
        };
        match self.0.get(id as usize).map_or(0, |passes| passes.len()) {
            0 => missing(format_args!("material {id} does not exist")),
            count => missing(format_args!(
                "material {id} has no pass {pass}; its last is {}",
                count - 1
            )),
        }
    }

    /// Drops a material.
    ///
    /// # Errors
    /// If it does not exist.
    pub fn remove(&mut self, id: MaterialId) -> Result<(), TableError> {
        match self.0.get_mut(id.0 as usize).map(mem::take) {
            Some(passes) if !passes.is_empty() => Ok(()),
            _ => Err(self.missing(id.into())),
        }
    }
}

impl<Pass> Default for MaterialTable<Pass> {
    fn default() -> Self {
        Self(Vec::new())
    }
}
