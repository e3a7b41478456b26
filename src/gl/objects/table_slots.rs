//! The tables that a program declares.

use crate::gl::ErrorKind;
use crate::gl::driver::Current;
use crate::gl::error::{Result, ensure, error};
use crate::gl::glsl::{Shader, Stage, table};
use crate::gl::limits::{TABLE_SLOTS, table_unit};
use crate::gl::state_mask::checked_table;
use crate::table::RowLayout;
use alloc::string::String;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TableSlots<'a> {
    /// The name of each slot's function, and the type of its rows.
    slots: [Option<(&'a str, &'static RowLayout)>; TABLE_SLOTS],
    /// Builders cannot fail, so a slot that is too high waits here for [`code`](Self::code).
    highest: u32,
}

impl<'a> TableSlots<'a> {
    pub fn set(&mut self, slot: u32, name: &'a str, layout: &'static RowLayout) {
        self.highest = self.highest.max(slot);
        if let Some(declared) = self.slots.get_mut(slot as usize) {
            *declared = Some((name, layout));
        }
    }

    fn iter(&self) -> impl Iterator<Item = (usize, &'a str, &'static RowLayout)> {
        let slots = self.slots.into_iter().enumerate();
        slots.filter_map(|(slot, declared)| declared.map(|(name, layout)| (slot, name, layout)))
    }

    /// The slot and the rows of the table that a sampler uniform belongs to, if any.
    pub fn of_sampler(&self, uniform: &str) -> Option<(usize, &'static RowLayout)> {
        let found = self.iter().find(|it| table::sampler_name(it.0) == uniform);
        found.map(|(slot, _, layout)| (slot, layout))
    }

    /// The GLSL that declares the tables, in a program that also lists these textures.
    pub fn code(&self, gl: &Current<'_>, label: &str, textures: &[&str]) -> Result<String> {
        checked_table(self.highest)?;
        for (slot, name, _) in self.iter() {
            let unit = table_unit(slot);
            ensure!(
                textures.get(unit).is_none_or(|texture| texture.is_empty()),
                LimitExceeded,
                "table `{name}` of program `{label}` takes texture unit {unit}, where `{}` is listed; a program has 16 textures and tables together",
                textures[unit]
            );
        }
        Ok(table::declare(self.iter(), gl.caps.max_texture_size))
    }

    /// After a program has failed to compile, fails if its tables' `code` is the cause. The lines in
    /// the driver's log would otherwise seem to be the user's.
    pub fn check_names(gl: &mut Current<'_>, label: &str, code: &str) -> Result {
        let source = "void main() { gl_Position = vec4(0); }";
        let shader = Shader::new(
            Stage::Vertex,
            (label, ""),
            source,
            gl.caps.api,
            false,
            |_| {},
        )?;
        match gl.compile_shader(label, &shader.with_generated(code)) {
            Err(cause) if cause.kind() == ErrorKind::Compile => Err(error!(
                Compile,
                "GLSL refuses a name in the tables of `{label}`; each table, type and field needs its own, which is no keyword ({cause})"
            )),
            _ => Ok(()),
        }
    }
}
