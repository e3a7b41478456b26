//! Materials: a pipeline and bind groups, for each pass.
//!
//! A [`Material`] comes in, and its checked passes go out. It only reads the table of pipelines.

use wgpu::Color;

use super::bind_group::{Binding, Bindings};
use super::handle::{PipelineHandle, Pool};
use super::pipeline::PipelineRecord;
use crate::error::{Result, ensure};

/// One pass of a material.
#[derive(Clone, Debug)]
#[repr(C)] // The start is fetched ahead of a change of material, so the highest slots come last.
pub(crate) struct PassRecord {
    pub pipeline: PipelineHandle,
    pub stencil_reference: u32,
    /// Whether each draw runs again with the next pass.
    pub continues: bool,
    /// Whether keys sort it as translucent, once a handle has told them.
    pub sorts_as_translucent: Option<bool>,
    pub blend_constant: Option<Color>,
    pub bindings: Bindings,
    /// What fills `bindings`, once it is checked.
    listed: Vec<(u32, Binding)>,
}

/// Everything that the draws of one material share, in one pass or several. Each method changes
/// the last pass.
#[derive(Clone, Debug)]
#[must_use]
pub struct Material(Vec<PassRecord>);

impl Material {
    /// One pass.
    pub fn new(pipeline: PipelineHandle) -> Self {
        Self(vec![PassRecord {
            pipeline,
            bindings: Bindings::default(),
            stencil_reference: 0,
            blend_constant: None,
            continues: false,
            sorts_as_translucent: None,
            listed: Vec::new(),
        }])
    }

    fn edit(mut self, change: impl FnOnce(&mut PassRecord)) -> Self {
        change(self.0.last_mut().expect("a material has a pass"));
        self
    }

    /// Fills one of the slots that its pipeline [lists](crate::PipelineDesc::bind_groups).
    pub fn bind_group(self, slot: u32, binding: impl Into<Binding>) -> Self {
        self.edit(|pass| pass.listed.push((slot, binding.into())))
    }

    /// The value for the stencil test, in place of 0. A render bundle cannot set it.
    pub fn stencil_reference(self, reference: u32) -> Self {
        self.edit(|pass| pass.stencil_reference = reference)
    }

    /// The colour for a pipeline that blends with a constant. A render bundle cannot set it.
    pub fn blend_constant(self, color: Color) -> Self {
        self.edit(|pass| pass.blend_constant = Some(color))
    }

    /// Appends passes that follow at once: each draw runs again with them, as for an outline.
    /// Since the passes alternate, such draws do not merge.
    pub fn followed_by(self, next: Self) -> Self {
        self.edit(|pass| pass.continues = true).with_pass(next)
    }

    /// Appends passes that run only for keys that name them, as for a shadow map.
    pub fn with_pass(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    /// Checks the bindings of each pass against its pipeline and with `check`, and fills its slots.
    pub(super) fn into_passes(
        mut self,
        pipelines: &Pool<PipelineRecord>,
        check: impl Fn(&Binding) -> Result,
    ) -> Result<Vec<PassRecord>> {
        for pass in &mut self.0 {
            let pipeline = pipelines.get(pass.pipeline.0)?;
            for (slot, binding) in std::mem::take(&mut pass.listed) {
                ensure!(
                    pipeline.bind_groups.contains(&slot),
                    LayoutMismatch,
                    "the material fills bind group {slot}, but its pipeline lists only {:?}; \
                     add it with `PipelineDesc::bind_groups`",
                    pipeline.bind_groups
                );
                check(&binding)?;
                pass.bindings.set(slot, binding);
            }
        }
        Ok(self.0)
    }
}
