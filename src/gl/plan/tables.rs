//! Checks the tables that a draw reads. They are then bound as any other texture is.

use super::state_stack::DrawState;
use crate::gl::error::{Result, ensure, error};
use crate::gl::limits::table_unit;
use crate::gl::objects::{Objects, ProgramRecord};
use crate::gl::state_mask::StateMask;

/// The shader trusts a table's header and the length of its rows, so these checks are what keeps its
/// fetches inside the texture.
#[inline(never)]
pub fn check_tables(
    objects: &Objects,
    program: &ProgramRecord,
    wanted: &DrawState,
    changed: StateMask,
) -> Result {
    for &(slot, declared) in &program.tables {
        let unit = table_unit(slot);
        if !changed.has(StateMask::texture(unit)) {
            continue;
        }
        let bound = wanted.slots.textures[unit];
        let (texture, _) = bound.ok_or_else(|| program.missing_binding("table slot", slot))?;
        let given = objects.tables.layout(texture).map_err(|missing| {
            match objects.textures.get(texture) {
                Ok(_) => error!(
                    LayoutMismatch,
                    "table slot {slot} of program `{}` takes texture unit {unit}, and a texture is bound there",
                    program.label
                ),
                Err(_) => missing,
            }
        })?;
        ensure!(
            given.is(declared),
            LayoutMismatch,
            "program `{}` reads rows of `{}` from table slot {slot}, and the table there holds `{}`",
            program.label,
            declared.name,
            given.name
        );
    }
    Ok(())
}
