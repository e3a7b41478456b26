//! Making programs and materials.

use super::Backend;
use crate::MaterialId;
use crate::gl::driver::Object;
use crate::gl::error::Result;
use crate::gl::objects::ProgramRecord;
use crate::gl::{Material, Program, ProgramDesc};

impl Backend {
    /// Compiles and links a program. An error carries the driver's log.
    pub fn create_program(&mut self, desc: ProgramDesc<'_>) -> Result<Program> {
        self.with_checked_gl(|gl, objects| {
            objects.programs.insert(ProgramRecord::compile(gl, &desc)?)
        })
        .map(Program)
    }

    /// Gives a program new sources and lists under the same handle, so that materials and recorded
    /// frames draw with them from now on. After an error the old program is still there.
    ///
    /// ```
    /// # use command_buffer::gl::*;
    /// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
    /// let vertex = "void main() { gl_Position = vec4(0); }";
    /// let program = backend.create_program(ProgramDesc::new(vertex, "void main() {}"))?;
    /// if let Err(error) = backend.replace_program(program, ProgramDesc::new(vertex, "half saved")) {
    ///     eprintln!("{error}");
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn replace_program(&mut self, program: Program, desc: ProgramDesc<'_>) -> Result {
        self.with_checked_gl(|gl, objects| {
            let record = objects.programs.get_mut(program.0)?;
            ProgramRecord::compile(gl, &desc).map(|compiled| *record = compiled)
        })
    }

    /// Gives a handle to a program that other code linked and will delete. Its blocks and samplers
    /// are assigned as `desc` lists them; the sources in `desc` are not used.
    ///
    /// # Safety
    ///
    /// `name` is a program of this context. While the handle is in use, it is not deleted or
    /// linked again, and those assignments stay.
    pub unsafe fn adopt_program(
        &mut self,
        name: glow::Program,
        desc: ProgramDesc<'_>,
    ) -> Result<Program> {
        self.with_checked_gl(|gl, objects| {
            // SAFETY: the caller's promise.
            let record = ProgramRecord::new(gl, unsafe { Object::adopt(name) }, None, &desc)?;
            objects.programs.insert(record).map(Program)
        })
    }

    /// Adds a material under the number after the highest so far, starting at 0.
    ///
    /// A key has no room for a generation, so numbers are not reused unless you reuse them, with
    /// [`set_material`](Self::set_material).
    pub fn create_material(&mut self, material: Material) -> Result<MaterialId> {
        let id = self.objects.materials.next_id();
        self.set_material(id, material).map(|()| id)
    }

    /// Adds or replaces the material with this number. Opaque draws sort by that number.
    pub fn set_material(&mut self, id: MaterialId, material: Material) -> Result {
        self.driver.alive()?;
        let (objects, caps) = (&mut self.objects, self.driver.caps());
        let passes =
            material.into_passes(&objects.programs, &mut objects.attachment_states, caps)?;
        Ok(objects.materials.set(id, passes)?)
    }
}
