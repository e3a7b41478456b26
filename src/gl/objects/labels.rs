//! Gives objects their labels, and passes those on to the driver.

use super::buffer::BufferRecord;
use super::{Objects, ResourceId};
use crate::gl::driver::Current;
use crate::gl::error::{Result, ensure, error};

impl Objects {
    pub fn set_label(&mut self, gl: &mut Current<'_>, id: ResourceId, label: &str) -> Result {
        match id {
            ResourceId::Atlas(atlas) => self.textures.set_label(gl, atlas.texture, label),
            ResourceId::Buffer(buffer) => {
                self.buffers.set_label(buffer, label)?;
                // A stream's frames share their GL buffers, which therefore get no label.
                if let BufferRecord::Whole(buffer) = self.buffers.get(buffer)? {
                    gl.label(&buffer.object, label);
                }
                Ok(())
            }
            ResourceId::MaterialHandle(material) => {
                let id = material.id();
                let is_live = material.generation() == self.materials.generation(id);
                ensure!(is_live, StaleHandle, "material {} no longer exists", id.0);
                Ok(self.materials.set_label(id, label)?)
            }
            ResourceId::MaterialId(material) => Ok(self.materials.set_label(material, label)?),
            ResourceId::Mesh(mesh) => self.geometry.set_label(mesh, label),
            ResourceId::Program(program) => {
                self.programs.set_label(program, label)?;
                let record = self.programs.get_mut(program)?;
                record.label = label.into();
                gl.label(&record.object, label);
                Ok(())
            }
            ResourceId::Sampler(sampler) => {
                self.samplers.set_label(sampler, label)?;
                gl.label(&self.samplers.get(sampler)?.object, label);
                Ok(())
            }
            ResourceId::Table(texture) | ResourceId::Texture(texture) => {
                self.textures.set_label(gl, texture, label)
            }
            ResourceId::Target(target) => {
                (self.targets).set_label(gl, &mut self.textures, target, label)
            }
            _ => Err(error!(
                InvalidUse,
                "only meshes, materials, programs, textures, atlases, tables, samplers, buffers and targets take labels"
            )),
        }
    }
}
