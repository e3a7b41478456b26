//! The renderers that an expert would write with glow alone. All meshes lie in one buffer.

mod batches;
mod setup;
mod sorter;
mod world;

use command_buffer::gl::glow::{self, HasContext};
use command_buffer::gl::{Capabilities, HeadlessContext};

use crate::scene::{self, Object, Scene, Transform};
use crate::traffic::Planes;
pub use setup::{Stream, blend_over, link, texture};
pub use sorter::Part;
use sorter::{Command, Sorter};
pub use world::{Ordering, WorldByHand};

const TRANSFORM_BYTES: usize = size_of::<Transform>();

type MultiDraw = unsafe extern "system" fn(u32, u32, usize, i32, i32);

/// What the backend may use, and so its rivals too.
#[derive(Clone, Copy)]
pub struct Calls {
    buffer_storage: bool,
    base_instance: bool,
    multi_draw: Option<MultiDraw>,
    /// One call can move all of an instance's attributes.
    vertex_bindings: bool,
    uniform_alignment: usize,
}

impl Calls {
    pub fn of(gl: &glow::Context, caps: &Capabilities, context: &HeadlessContext) -> Self {
        let address = caps
            .multi_draw
            .then(|| context.proc_address(c"glMultiDrawElementsIndirect"));
        Self {
            buffer_storage: caps.buffer_storage,
            base_instance: caps.base_instance,
            // SAFETY: the driver has the function, and this is its signature.
            multi_draw: address
                .map(|address| unsafe { std::mem::transmute::<*const _, MultiDraw>(address) }),
            vertex_bindings: gl
                .supported_extensions()
                .contains("GL_ARB_vertex_attrib_binding"),
            uniform_alignment: caps.uniform_alignment as usize,
        }
    }
}

pub struct ByHand {
    calls: Calls,
    /// Programs whose transform is a uniform, a block and an instance attribute.
    programs: [glow::Program; 3],
    model: glow::UniformLocation,
    /// Without instance attributes, and with them.
    arrays: [glow::VertexArray; 2],
    pub parts: Vec<Part>,
    textures: Vec<glow::Texture>,
    blocks: Stream,
    instances: Stream,
    indirect: Stream,
    sorter: Sorter,
}

impl ByHand {
    /// # Safety
    ///
    /// The context is current, with no pixel buffer bound.
    pub unsafe fn new(gl: &glow::Context, scene: Scene, calls: Calls) -> Self {
        // SAFETY: the caller's promise.
        unsafe {
            let programs = ["", "#define BLOCK", "#define INSTANCED"]
                .map(|prelude| setup::program(gl, prelude));
            let stream =
                |target, size| Stream::new(gl, target, scene.objects * size, calls.buffer_storage);
            let instances = stream(glow::ARRAY_BUFFER, TRANSFORM_BYTES);
            let (arrays, parts) = setup::meshes(gl, scene.meshes, &instances);
            if calls.vertex_bindings && !calls.base_instance {
                for column in 0..4 {
                    gl.vertex_attrib_format_f32(1 + column, 4, glow::FLOAT, false, 16 * column);
                    gl.vertex_attrib_binding(1 + column, 1);
                }
            }
            Self {
                calls,
                programs,
                model: gl.get_uniform_location(programs[0], "model").unwrap(),
                arrays,
                parts,
                textures: setup::textures(gl, scene.materials),
                blocks: stream(
                    glow::UNIFORM_BUFFER,
                    TRANSFORM_BYTES.next_multiple_of(calls.uniform_alignment),
                ),
                instances,
                indirect: stream(glow::COPY_WRITE_BUFFER, size_of::<Command>()),
                sorter: Sorter::new(scene),
            }
        }
    }

    /// Another renderer, for objects that all have material 0. Its one texture has a texel for each
    /// material of the scene, and the fourth number of a transform picks one.
    ///
    /// # Safety
    ///
    /// As for [`new`](Self::new).
    pub unsafe fn with_palette(&self, gl: &glow::Context, scene: Scene) -> Self {
        let texels: Vec<_> = (0..scene.materials).map(scene::texel).collect();
        // SAFETY: the caller's promise.
        unsafe {
            let mut other = Self::new(gl, scene, self.calls);
            other.programs[2] = setup::program(gl, "#define INSTANCED\n#define PALETTE");
            other.textures = vec![texture(gl, [scene.materials, 1], &texels)];
            other
        }
    }

    /// # Safety
    ///
    /// The context that made `self` is current.
    unsafe fn begin(&self, gl: &glow::Context, program: glow::Program, array: glow::VertexArray) {
        // SAFETY: no call takes a pointer.
        unsafe {
            gl.use_program(Some(program));
            gl.bind_vertex_array(Some(array));
            gl.enable(glow::DEPTH_TEST);
            gl.active_texture(glow::TEXTURE0);
            gl.bind_sampler(0, None);
        }
    }

    /// Binds only on change, and makes one uniform call and one draw for each object. Returns how
    /// many it drew.
    ///
    /// # Safety
    ///
    /// The context that made `self` is current.
    pub unsafe fn draw_each(&self, gl: &glow::Context, sorted: &[Object<Part>]) -> u64 {
        // SAFETY: the caller's promise, and glow passes the matrix's length.
        unsafe {
            self.walk(gl, self.programs[0], sorted, |_, object| {
                gl.uniform_matrix_4_f32_slice(Some(&self.model), false, &object.transform.0)
            })
        }
    }

    /// As [`draw_each`](Self::draw_each), binding a range of one uniform buffer for each object.
    ///
    /// # Safety
    ///
    /// The context that made `self` is current.
    pub unsafe fn draw_each_from_blocks(
        &mut self,
        gl: &glow::Context,
        sorted: &[Object<Part>],
    ) -> u64 {
        let stride = TRANSFORM_BYTES.next_multiple_of(self.calls.uniform_alignment);
        // SAFETY: the caller's promise, and a region holds a block for each object of the scene.
        unsafe {
            let (memory, start) = self.blocks.map(gl, sorted.len() * stride);
            for (index, object) in sorted.iter().enumerate() {
                memory
                    .add(index * stride)
                    .cast::<Transform>()
                    .write(object.transform);
            }
            self.blocks.unmap(gl);
            self.walk(gl, self.programs[1], sorted, |index, _| {
                let (buffer, offset) = (Some(self.blocks.buffer), (start + index * stride) as i32);
                gl.bind_buffer_range(
                    glow::UNIFORM_BUFFER,
                    0,
                    buffer,
                    offset,
                    TRANSFORM_BYTES as i32,
                )
            })
        }
    }

    /// # Safety
    ///
    /// The context that made `self` is current.
    #[inline(always)]
    unsafe fn walk(
        &self,
        gl: &glow::Context,
        program: glow::Program,
        sorted: &[Object<Part>],
        place: impl Fn(usize, &Object<Part>),
    ) -> u64 {
        let (mut material, mut drawn) = (None, 0);
        // SAFETY: each part lies within the buffers.
        unsafe {
            self.begin(gl, program, self.arrays[0]);
            for (index, object) in sorted.iter().enumerate() {
                if material.replace(object.material) != material {
                    gl.bind_texture(
                        glow::TEXTURE_2D,
                        Some(self.textures[object.material.0 as usize]),
                    );
                }
                place(index, object);
                let part = object.handle;
                let [count, offset, vertex] =
                    [part.count, 2 * part.first_index, part.base_vertex].map(|value| value as i32);
                gl.draw_elements_base_vertex(
                    glow::TRIANGLES,
                    count,
                    glow::UNSIGNED_SHORT,
                    offset,
                    vertex,
                );
                drawn += 1;
            }
        }
        drawn
    }
}

impl ByHand {
    /// Culls, orders and draws a world, and returns how many objects it drew.
    ///
    /// # Safety
    ///
    /// The context that made it is current, and there are at most two views.
    pub unsafe fn draw_world(
        &mut self,
        gl: &glow::Context,
        world: &mut WorldByHand,
        views: &[Planes],
        ordering: Ordering,
    ) -> u64 {
        world.cull(views);
        let draw_view = |view| {
            let len = world.order(&mut self.sorter, view, ordering);
            let multi_draw = self.calls.multi_draw.is_some();
            // SAFETY: the caller's promise. The room that is given holds a transform for each object.
            unsafe {
                self.draw_gathered(gl, len, multi_draw, |sorter, to, first| {
                    world.gather(sorter, (view, ordering), to, first)
                })
            }
        };
        (0..views.len()).map(draw_view).sum()
    }
}
