//! Making programs and materials.

use super::Backend;
use crate::gl::driver::Object;
use crate::gl::error::{Result, ensure};
use crate::gl::objects::{PassRecord, ProgramRecord};
use crate::gl::{Material, Program, ProgramDesc};
use crate::{MaterialHandle, MaterialId, MaterialPass, PassId};
use alloc::vec::Vec;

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
    /// The backend cannot correct such a program's built-ins: `gl_DrawID` is always 0, and
    /// `gl_BaseInstance` shows where streamed or automatic instances lie.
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
            let record = ProgramRecord::new(gl, unsafe { Object::adopt(name) }, &[], &desc)?;
            objects.programs.insert(record).map(Program)
        })
    }

    /// Adds a material, and returns the handle that [`Recorder::draw`](crate::Recorder::draw) takes.
    /// If its first pass blends, its draws sort as translucent.
    ///
    /// The numbers of such materials are used again, so a program can add and delete them for ever.
    /// A key has no room for a generation, so a number first waits for 32,768 more deletions, or
    /// until all 65,536 have been used. Meanwhile a stale handle's draws are errors that draw nothing;
    /// after that they may have the new material. Deleting by a stale handle always fails.
    ///
    /// ```
    /// # use command_buffer::gl::*;
    /// # let mut backend = Backend::headless(Api::Gl(3, 3))?;
    /// # let program = backend.create_program(ProgramDesc::new("void main() { gl_Position = vec4(0); }", "void main() {}"))?;
    /// let glass = Material::new(program).blend(BlendState::ALPHA).depth(DepthState::TEST);
    /// let glass = backend.add_material(glass)?;
    /// assert!(glass.is_translucent());
    /// backend.delete(glass)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn add_material(&mut self, material: Material) -> Result<MaterialHandle> {
        let passes = self.check_material(material)?;
        let id = self.objects.materials.add(passes)?;
        self.material_handle(id, PassId(0))
    }

    /// The handle of any pass of a material, such as the one for a shadow map.
    pub fn material_handle(
        &mut self,
        material: impl Into<MaterialId>,
        pass: PassId,
    ) -> Result<MaterialHandle> {
        let (material, materials) = (material.into(), &mut self.objects.materials);
        let name = MaterialPass { material, pass };
        let generation = materials.generation(material);
        let passes = materials.passes_mut(material);
        let handle = MaterialHandle::of_passes((name, generation), |pass| {
            let record = passes.get_mut(pass)?;
            record.has_handle = true;
            Some(record.traits())
        });
        handle.ok_or_else(|| materials.missing(name).into())
    }

    /// Adds a material under the number after the highest so far, starting at 0. The number is for
    /// keys that you fill in; [`add_material`](Self::add_material) gives a handle instead.
    ///
    /// A key has no room for a generation, so these numbers are not reused unless you reuse them, with
    /// [`set_material`](Self::set_material).
    pub fn create_material(&mut self, material: Material) -> Result<MaterialId> {
        let id = self.objects.materials.next_id();
        self.set_material(id, material).map(|()| id)
    }

    /// Adds or replaces the material with this number. Opaque draws sort by that number.
    ///
    /// Its handles draw with the new material. They sort it as before, so it is an error to turn
    /// blending on or off in a material that has one. A `World` also batches it as before: after a
    /// change of its depth or stencil state, or of its passes, give its objects a new handle.
    pub fn set_material(&mut self, id: MaterialId, material: Material) -> Result {
        let mut passes = self.check_material(material)?;
        let replaced = self.objects.materials.passes_mut(id);
        for (number, (old, new)) in replaced.iter().zip(&mut passes).enumerate() {
            ensure!(
                !old.has_handle || old.blends == new.blends,
                InvalidUse,
                "handles sort pass {number} of material {} as {}, so blending cannot be turned on or off; \
                 add another material",
                id.0,
                if old.blends { "translucent" } else { "opaque" }
            );
            new.has_handle = old.has_handle;
        }
        Ok(self.objects.materials.set(id, passes)?)
    }

    fn check_material(&mut self, material: Material) -> Result<Vec<PassRecord>> {
        self.driver.alive()?;
        let (objects, caps) = (&mut self.objects, self.driver.caps());
        material.into_passes(&objects.programs, &mut objects.attachment_states, caps)
    }
}
