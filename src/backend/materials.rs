//! Materials by the numbers that keys hold.

use alloc::{boxed::Box, collections::VecDeque, string::String, vec::Vec};
use core::{fmt, mem};

use super::labels::{Labels, Quoted};
use super::{TableError, TableErrorKind};
use crate::prefetch::Cache;
use crate::{MaterialId, MaterialPass};

/// As many as `DrawKey` can name.
const MAX_MATERIALS: usize = 1 << 23;
/// As many as a submit runs one command for.
const MAX_PASSES: usize = 256;
/// As many as `ObjectKey` and `SceneKey` can name.
const REUSED_NUMBERS: usize = 1 << 16;
/// While those last, a number is reused only when this many wait, so that stale keys name nothing.
const WAITING_NUMBERS: usize = REUSED_NUMBERS / 2;
const FETCH_DISTANCE: usize = 2;
/// How much of a pass a change of material is taken to read.
const HEAD_BYTES: usize = 128;

/// The passes of each material. A key has no room for a generation, so a number is used again only
/// when its owner asks for that.
#[derive(Debug)]
pub struct MaterialTable<Pass> {
    passes: Vec<Box<[Pass]>>,
    numbers: Vec<Number>,
    /// The numbers of deleted materials that may be reused, oldest first.
    waiting: VecDeque<MaterialId>,
    labels: Labels,
}

#[derive(Clone, Copy, Debug, Default)]
struct Number {
    /// It rises with each deletion.
    generation: u32,
    /// Whether the table chose the number, and may choose it again.
    is_reusable: bool,
}

impl<Pass> MaterialTable<Pass> {
    /// The number after the highest so far, starting at 0.
    pub fn next_id(&self) -> MaterialId {
        MaterialId(self.passes.len() as u32)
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
                "material {index} is past the last, {}; reuse numbers with `set_material`, or use `add_material`",
                MAX_MATERIALS - 1
            )));
        }
        if count > MAX_PASSES {
            return Err(too_much(format_args!(
                "a material has at most {MAX_PASSES} passes, not {count}"
            )));
        }
        let len = self.passes.len().max(index + 1);
        self.passes.resize_with(len, Box::default);
        self.numbers.resize(len, Number::default());
        // An owner who fills a vacant number has taken it over.
        self.numbers[index].is_reusable &= !self.passes[index].is_empty();
        self.passes[index] = passes.into();
        Ok(())
    }

    /// Adds a material under a number that is used again after it has been removed, as late as can be.
    #[doc(hidden)]
    pub fn add(&mut self, passes: Vec<Pass>) -> Result<MaterialId, TableError> {
        let is_taken = |id: &MaterialId| !self.numbers[id.0 as usize].is_reusable;
        while self.waiting.front().is_some_and(is_taken) {
            self.waiting.pop_front();
        }
        let is_due = self.waiting.len() >= WAITING_NUMBERS || self.passes.len() >= REUSED_NUMBERS;
        let reused = self.waiting.front().copied().filter(|_| is_due);
        let id = reused.unwrap_or(self.next_id());
        self.set(id, passes)?;
        self.waiting.drain(..usize::from(reused.is_some()));
        self.numbers[id.0 as usize].is_reusable = true;
        Ok(id)
    }

    /// Tells apart the materials that have had a number.
    #[doc(hidden)]
    pub fn generation(&self, id: MaterialId) -> u32 {
        (self.numbers.get(id.0 as usize)).map_or(0, |number| number.generation)
    }

    /// Gives a material a label, which its errors then name.
    #[doc(hidden)]
    pub fn set_label(&mut self, id: MaterialId, label: &str) -> Result<(), TableError> {
        self.get(id.into()).ok_or_else(|| self.missing(id.into()))?;
        let slot = (id.0 as usize, self.generation(id));
        self.labels.set("material", slot, label)
    }

    /// The noun for a material, and the label of this one. A vacant number has that of its last.
    #[doc(hidden)]
    pub fn named(&self, id: MaterialId) -> (&'static str, Option<&str>) {
        let is_vacant = self.get(id.into()).is_none();
        let generation = self.generation(id).wrapping_sub(is_vacant.into());
        ("material", self.labels.get(id.0 as usize, generation))
    }

    /// A material's label, or else its number, and the pass unless that is the first.
    #[doc(hidden)]
    pub fn name(&self, MaterialPass { material, pass }: MaterialPass) -> String {
        let label = self.named(material).1;
        let name = label.map_or_else(|| alloc::format!("material {}", material.0), String::from);
        match pass.0 {
            0 => name,
            pass => alloc::format!("{name}, material pass {pass}"),
        }
    }

    /// One pass of a material, if there is such.
    #[inline]
    pub fn get(&self, name: MaterialPass) -> Option<&Pass> {
        self.passes
            .get(name.material.0 as usize)?
            .get(name.pass.0 as usize)
    }

    /// The passes of a material; none if it does not exist.
    #[doc(hidden)]
    pub fn passes_mut(&mut self, id: MaterialId) -> &mut [Pass] {
        (self.passes.get_mut(id.0 as usize)).map_or(&mut [], |passes| passes)
    }

    /// Like [`get`](Self::get), for a binder. Sorted keys name materials in rising order, so it starts
    /// fetching the head of a later one.
    #[inline]
    pub fn get_in_order(&self, name: MaterialPass) -> Option<&Pass> {
        if let Some(later) = self
            .passes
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
        let label = Quoted(self.named(name.material).1);
        let missing = |message: fmt::Arguments| {
            TableError::new(TableErrorKind::MissingMaterial, "material", message)
        };
        match self
            .passes
            .get(id as usize)
            .map_or(0, |passes| passes.len())
        {
            0 => missing(format_args!("material {id}{label} does not exist")),
            count => missing(format_args!(
                "material {id}{label} has no pass {pass}; its last is {}",
                count - 1
            )),
        }
    }

    /// Drops a material.
    ///
    /// # Errors
    /// If it does not exist.
    pub fn remove(&mut self, id: MaterialId) -> Result<(), TableError> {
        match self.passes.get_mut(id.0 as usize).map(mem::take) {
            Some(passes) if !passes.is_empty() => {
                let number = &mut self.numbers[id.0 as usize];
                number.generation = number.generation.wrapping_add(1);
                // A number that no such key can hold is not worth another use.
                number.is_reusable &= (id.0 as usize) < REUSED_NUMBERS;
                self.waiting.extend(number.is_reusable.then_some(id));
                Ok(())
            }
            _ => Err(self.missing(id.into())),
        }
    }
}

impl<Pass> Default for MaterialTable<Pass> {
    fn default() -> Self {
        Self {
            passes: Vec::new(),
            numbers: Vec::new(),
            waiting: VecDeque::new(),
            labels: Labels::default(),
        }
    }
}
