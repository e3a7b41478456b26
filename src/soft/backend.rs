//! The owner of meshes, materials and scratch memory.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

use super::error::{Error, ErrorKind};
use super::mesh::MeshData;
use super::raster::{Pass, Rasteriser, Resources};
use super::simd::Cpu;
use super::slots::{Handle, ResourceTable};
use super::{Context, FrameStats, InstructionSet, Material, Mesh, Shader, State, Target};
use crate::PassId;
use crate::backend::BackendId;
use crate::backend::diagnostics::LoggedErrors;

const ROOM: &str = "a backend holds at most 2^32 of a resource";

/// Holds meshes and materials, and draws frames with them. The [module](super) has an example.
pub struct Backend {
    resources: Resources,
    rasteriser: Rasteriser,
    logged: LoggedErrors,
}

impl Backend {
    /// An empty backend that uses the fastest instruction set this processor has.
    pub fn new() -> Self {
        let id = BackendId::next();
        Self {
            resources: Resources {
                meshes: ResourceTable::new("mesh", id),
                materials: ResourceTable::new("material", id),
            },
            rasteriser: Rasteriser::new(Cpu::best()),
            logged: LoggedErrors::default(),
        }
    }

    /// The vector instructions in use.
    pub fn instruction_set(&self) -> InstructionSet {
        self.rasteriser.cpu.instruction_set()
    }

    /// Chooses other vector instructions, to test or measure them.
    ///
    /// # Errors
    /// If this processor lacks them.
    pub fn set_instruction_set(&mut self, set: InstructionSet) -> Result<(), Error> {
        self.rasteriser.cpu = Cpu::new(set).ok_or(ErrorKind::Unavailable(set))?;
        Ok(())
    }

    /// Copies vertices, and three indices for each triangle.
    ///
    /// # Errors
    /// If an index is out of range, or the last triangle is not whole.
    ///
    /// ```
    /// let mut backend = command_buffer::soft::Backend::new();
    /// let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
    /// assert!(backend.create_mesh(&corners, &[0, 1, 3]).is_err());
    ///
    /// let mesh = backend.create_mesh(&corners, &[0, 1, 2])?;
    /// backend.vertices_mut(mesh)?[2] = [1.0, 1.0];
    /// backend.delete_mesh(mesh)?;
    /// assert!(backend.vertices_mut(mesh).is_err());
    /// # Ok::<(), command_buffer::soft::Error>(())
    /// ```
    pub fn create_mesh<V>(&mut self, vertices: &[V], indices: &[u32]) -> Result<Mesh<V>, Error>
    where
        V: Copy + Send + Sync + 'static,
    {
        let mesh = MeshData::new(vertices, indices)?;
        Ok(Mesh {
            handle: self.resources.meshes.insert(mesh).expect(ROOM),
            vertex: PhantomData,
        })
    }

    /// A mesh's vertices, to change between frames.
    ///
    /// # Errors
    /// If the mesh was deleted, or belongs to another backend.
    pub fn vertices_mut<V: 'static>(&mut self, mesh: Mesh<V>) -> Result<&mut [V], Error> {
        let vertices = &mut self.resources.meshes.get_mut(mesh.handle)?.vertices;
        let vertices = vertices.downcast_mut::<Vec<V>>();
        Ok(vertices.expect("a live handle has its mesh's type"))
    }

    /// Frees a mesh. A recorded draw that still names it becomes an error.
    ///
    /// # Errors
    /// If the mesh was deleted, or belongs to another backend.
    pub fn delete_mesh<V>(&mut self, mesh: Mesh<V>) -> Result<(), Error> {
        self.resources.meshes.remove(mesh.handle).map(drop)
    }

    /// Makes a material with one pass.
    pub fn create_material<T: Shader<N>, const N: usize>(
        &mut self,
        shader: T,
        state: State,
    ) -> Material<T> {
        let passes = vec![Pass::new(shader, state)];
        Material {
            handle: self.resources.materials.insert(passes).expect(ROOM),
            pass: PassId(0),
            shader: PhantomData,
        }
    }

    /// Appends a pass to a material: each of its draws then runs once more, with this shader and
    /// state. The handle that is returned has the same id, and names the new shader.
    ///
    /// # Errors
    /// If the material was deleted or belongs to another backend, or its draws have other types of
    /// vertex or constants than `shader` takes.
    pub fn add_pass<T: Shader<N>, const N: usize>(
        &mut self,
        material: Material<impl Sized>,
        shader: T,
        state: State,
    ) -> Result<Material<T>, Error> {
        let (handle, new) = (material.handle, Pass::new(shader, state));
        let passes = self.passes_mut(handle)?;
        new.check_types(passes[0].program.types())?;
        let pass = PassId(passes.len() as u32);
        passes.push(new);
        Ok(Material {
            handle,
            pass,
            shader: PhantomData,
        })
    }

    /// A material's shader, to change its fields between frames. A recorded frame can so be
    /// replayed with another camera or light.
    ///
    /// # Errors
    /// If the material was deleted, or belongs to another backend.
    pub fn shader_mut<T: 'static>(&mut self, material: Material<T>) -> Result<&mut T, Error> {
        let pass = &mut self.passes_mut(material.handle)?[material.pass.0 as usize];
        let shader = pass.program.shader_mut().downcast_mut();
        Ok(shader.expect("a live handle has its shader's type"))
    }

    /// Frees a material with all its passes. Keys hold only its id, which the next material may get.
    ///
    /// # Errors
    /// If the material was deleted, or belongs to another backend.
    pub fn delete_material<T>(&mut self, material: Material<T>) -> Result<(), Error> {
        self.resources.materials.remove(material.handle).map(drop)
    }

    /// Draws into `target` whatever `submit` sends to the context: any number of buffers, in order.
    ///
    /// The work runs on the current rayon pool; call this inside
    /// [`ThreadPool::install`](rayon::ThreadPool::install) to choose another.
    ///
    /// # Errors
    /// A faulty draw is left out and all others are drawn. The first fault is then returned, and
    /// later ones go to `log`, each only once.
    ///
    /// # Panics
    /// If a shader or command does. The target is then partly drawn, and it and the backend can be
    /// used again.
    pub fn render(
        &mut self,
        target: &mut Target,
        submit: impl FnOnce(&mut Context<'_>),
    ) -> Result<FrameStats, Error> {
        let mut context = Context::new(
            &mut self.resources,
            &mut self.rasteriser,
            target,
            &mut self.logged,
        );
        submit(&mut context);
        context.finish()
    }

    /// Gives back the scratch memory that frames have grown.
    pub fn shrink_to_fit(&mut self) {
        self.rasteriser = Rasteriser::new(self.rasteriser.cpu);
    }

    fn passes_mut(&mut self, material: Handle) -> Result<&mut Vec<Pass>, Error> {
        self.resources.materials.get_mut(material)
    }
}

impl Default for Backend {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Backend")
            .field("instruction_set", &self.instruction_set())
            .field("meshes", &self.resources.meshes.values().count())
            .field("materials", &self.resources.materials.values().count())
            .finish_non_exhaustive()
    }
}
