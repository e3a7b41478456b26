//! Scenes as plain data, and drawing them.

use command_buffer::soft::{
    self, Backend, BlendState, Clear, Compare, Cull, DepthState, Draw, DrawBuffer, Fragments,
    FrameStats, InstructionSet, Samples, Simd, State, Target, Vector,
};
use command_buffer::{DrawKey, Layer, MaterialId, Priority, ViewId};
use fastrand::Rng;

pub type Rgba = [u8; 4];

pub const BLACK: Rgba = [0, 0, 0, 255];
pub const RED: Rgba = [255, 0, 0, 255];
pub const GREEN: Rgba = [0, 255, 0, 255];
pub const BLUE: Rgba = [0, 0, 255, 255];

#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Vertex {
    pub position: [f32; 4],
    pub color: [f32; 4],
}

pub fn vertex(position: [f32; 4], color: Rgba) -> Vertex {
    let color = color.map(|channel| f32::from(channel) / 255.0);
    Vertex { position, color }
}

/// Defines a shader that passes positions through, and `color` on as its four varyings.
macro_rules! fragment_shader {
    ($name:ty, |$this:pat_param, $at:pat_param| $body:expr) => {
        impl command_buffer::soft::Shader<4> for $name {
            type Vertex = $crate::support::Vertex;
            type Constants = ();

            fn vertex(&self, (): &(), vertex: &Self::Vertex) -> ([f32; 4], [f32; 4]) {
                (vertex.position, vertex.color)
            }

            #[inline(always)]
            fn fragment<S: Simd>(&self, (): &(), $at: &Fragments<S, 4>) -> Vector<S, 4> {
                let $this = self;
                $body
            }
        }
    };
}
pub(crate) use fragment_shader;

pub struct Colored;
fragment_shader!(Colored, |_, at| at.varyings(0));

/// Takes the first two varyings as texture coordinates.
pub struct Textured(pub soft::Texture);
fragment_shader!(Textured, |this, at| this.0.sample(at.varyings(0)));

/// Triangles, and a state whose fields the reference renderers can read.
#[derive(Clone, Debug)]
pub struct Shape {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
    pub compare: Compare,
    pub write: bool,
    pub cull: Cull,
    pub blend: BlendState,
    pub cutoff: Option<f32>,
}

impl Shape {
    /// Three vertices for each triangle.
    pub fn new(vertices: impl IntoIterator<Item = Vertex>) -> Self {
        let vertices = Vec::from_iter(vertices);
        Self {
            indices: (0..vertices.len() as u32).collect(),
            vertices,
            compare: Compare::Less,
            write: true,
            cull: Cull::None,
            blend: BlendState::OFF,
            cutoff: None,
        }
    }

    /// Two front-facing triangles over the whole target.
    pub fn quad(z: f32, color: Rgba) -> Self {
        let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
        let indices = vec![0, 1, 2, 0, 2, 3];
        Self {
            indices,
            ..Self::new(corners.map(|[x, y]| vertex([x, y, z, 1.0], color)))
        }
    }

    /// A quad whose first two varyings run from `from` at the top left to `to` at the bottom right.
    pub fn uv_quad(from: [f32; 2], to: [f32; 2]) -> Self {
        let mut quad = Self::quad(0.0, BLACK);
        for Vertex { position, color } in &mut quad.vertices {
            color[0] = if position[0] < 0.0 { from[0] } else { to[0] };
            color[1] = if position[1] > 0.0 { from[1] } else { to[1] };
        }
        quad
    }

    /// Blended, with no depth test.
    pub fn blended(self, blend: BlendState) -> Self {
        Self {
            blend,
            compare: Compare::Always,
            write: false,
            ..self
        }
    }

    /// Makes a mesh and a material, and records a draw of them.
    pub fn record<T>(&self, backend: &mut Backend, buffer: &mut DrawBuffer, shader: T)
    where
        T: soft::Shader<4, Vertex = Vertex, Constants = ()>,
    {
        let mesh = backend.create_mesh(&self.vertices, &self.indices).unwrap();
        let material = backend.create_material(shader, self.state());
        buffer.add(key(material.id()), Draw::new(mesh, ()));
    }

    pub fn state(&self) -> State {
        let depth = DepthState::new(self.compare, self.write);
        let state = State::new().depth(depth).cull(self.cull).blend(self.blend);
        self.cutoff
            .map_or(state, |cutoff| state.alpha_cutoff(cutoff))
    }
}

/// Triangles of every size and state, in perspective. Some cross each plane, or lie behind the eye.
pub fn random_scene(seed: u64) -> Vec<Shape> {
    let rng = &mut Rng::with_seed(seed);
    let blends = [
        BlendState::OFF,
        BlendState::OFF,
        BlendState::ALPHA,
        BlendState::PREMULTIPLIED,
        BlendState::ADDITIVE,
        BlendState::SUBTRACTIVE,
    ];
    let compares = [
        Compare::Less,
        Compare::Less,
        Compare::LessEqual,
        Compare::Greater,
        Compare::Always,
    ];
    let shape = |_| Shape {
        compare: rng.choice(compares).unwrap(),
        write: rng.u8(..4) > 0,
        cull: rng.choice([Cull::None, Cull::Back, Cull::Front]).unwrap(),
        blend: rng.choice(blends).unwrap(),
        cutoff: rng.choice([None, None, Some(0.4)]).unwrap(),
        ..Shape::new((0..20).flat_map(|_| random_triangle(rng)))
    };
    (0..8).map(shape).collect()
}

pub fn random_triangle(rng: &mut Rng) -> [Vertex; 3] {
    let size = rng.choice([0.05, 0.2, 0.6, 3.0]).unwrap();
    let mut signed = || rng.f32() * 2.0 - 1.0;
    let centre = [signed() * 2.0, signed() * 2.0, signed() * 3.0 + 2.5];
    [(); 3].map(|()| {
        let [x, y, distance] = centre.map(|at| at + signed() * size);
        // The near plane is at 0.5 and the far one at 5.
        let z = (distance * 5.5 - 5.0) / 4.5;
        let color = [(); 4].map(|()| signed().abs());
        Vertex {
            position: [x, y, z, distance],
            color,
        }
    })
}

/// A key that sorts by material alone.
pub fn key(material: MaterialId) -> DrawKey {
    DrawKey::opaque(ViewId(0), Layer(0), material, 0.0)
}

pub fn clear_key() -> DrawKey {
    DrawKey::custom(ViewId(0), Layer(0), Priority(0))
}

/// A buffer that begins with a clear to opaque black.
pub fn cleared_buffer() -> DrawBuffer {
    let mut buffer = DrawBuffer::new();
    buffer.add(
        clear_key(),
        Clear::new().color([0.0, 0.0, 0.0, 1.0]).depth(1.0),
    );
    buffer
}

pub fn submit(
    backend: &mut Backend,
    buffer: &mut DrawBuffer,
    target: &mut Target,
) -> Result<FrameStats, soft::Error> {
    buffer.sort();
    backend.render(target, |context| {
        buffer.submit(context);
    })
}

pub fn pixels(target: &Target) -> Vec<Rgba> {
    target.to_rgba().as_chunks().0.to_vec()
}

pub fn pool(threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .unwrap()
}

#[derive(Clone, Copy, Debug)]
pub struct Canvas {
    pub width: u32,
    pub height: u32,
    pub samples: Samples,
    pub tile_size: u32,
    pub instruction_set: InstructionSet,
}

impl Canvas {
    pub fn new(width: u32, height: u32) -> Self {
        let instruction_set = Backend::new().instruction_set();
        Self {
            width,
            height,
            samples: Samples::One,
            tile_size: 32,
            instruction_set,
        }
    }

    /// Without multisampling, and with it.
    pub fn both(width: u32, height: u32) -> [Self; 2] {
        [Samples::One, Samples::Four].map(|samples| Self {
            samples,
            ..Self::new(width, height)
        })
    }

    pub fn target(&self) -> Target {
        Target::with_tile_size(self.width, self.height, self.samples, self.tile_size).unwrap()
    }

    /// Clip-space x and y for a position in pixels from the top left.
    pub fn at(&self, [x, y]: [f32; 2], color: Rgba) -> Vertex {
        let (x, y) = (x / self.width as f32, y / self.height as f32);
        vertex([x * 2.0 - 1.0, 1.0 - y * 2.0, 0.0, 1.0], color)
    }

    pub fn draw(&self, shapes: &[Shape]) -> Vec<Rgba> {
        self.draw_with(shapes, || Colored).0
    }

    pub fn draw_with<T>(&self, shapes: &[Shape], shader: impl Fn() -> T) -> (Vec<Rgba>, FrameStats)
    where
        T: soft::Shader<4, Vertex = Vertex, Constants = ()>,
    {
        let (mut backend, mut buffer, mut target) =
            (Backend::new(), cleared_buffer(), self.target());
        backend.set_instruction_set(self.instruction_set).unwrap();
        for shape in shapes {
            shape.record(&mut backend, &mut buffer, shader());
        }
        let stats = submit(&mut backend, &mut buffer, &mut target).unwrap();
        (pixels(&target), stats)
    }
}

/// The share of pixels in which some channel differs by more than `levels` of 255.
pub fn share_differing(a: &[Rgba], b: &[Rgba], levels: u8) -> f64 {
    assert_eq!(a.len(), b.len());
    let differs = |(a, b): &(&Rgba, &Rgba)| (0..4).any(|i| a[i].abs_diff(b[i]) > levels);
    a.iter().zip(b).filter(differs).count() as f64 / a.len() as f64
}

#[track_caller]
pub fn assert_all(picture: &[Rgba], expected: Rgba) {
    let wrong = picture
        .iter()
        .enumerate()
        .find(|(_, pixel)| **pixel != expected);
    assert_eq!(wrong, None, "expected {expected:?} everywhere");
}
