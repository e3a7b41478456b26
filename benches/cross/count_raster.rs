//! Draws a textured, depth-tested triangle with each instruction set, for `scripts/count-arm`.

mod counted;

use command_buffer::soft::{
    Backend, Clear, Draw, DrawBuffer, Fragments, InstructionSet, SamplerDesc, Samples, Shader,
    Simd, State, Target, Texture, Vector,
};
use command_buffer::{DrawKey, Layer, Priority, ViewId};

const SIDE: u32 = 256;

struct Textured(Texture);

impl Shader<2> for Textured {
    type Vertex = [f32; 2];
    type Constants = ();

    fn vertex(&self, (): &(), &[u, v]: &[f32; 2]) -> ([f32; 4], [f32; 2]) {
        ([2.0 * u - 1.0, 2.0 * v - 1.0, 0.0, 1.0], [u, v])
    }

    #[inline(always)]
    fn fragment<S: Simd>(&self, (): &(), at: &Fragments<S, 2>) -> Vector<S, 4> {
        self.0.sample(at.varyings(0))
    }
}

fn draw(set: InstructionSet) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let texels: Vec<_> = (0..64 * 64 * 4).map(|_| rng.u8(..)).collect();
    let texture = Texture::new(64, 64, &texels, SamplerDesc::LINEAR).unwrap();
    let mut backend = Backend::new();
    backend.set_instruction_set(set).unwrap();
    let material = backend.create_material(Textured(texture), State::new());
    // It covers the whole target.
    let corners = [[0.0_f32, 0.0], [2.0, 0.0], [0.0, 2.0]];
    let mesh = backend.create_mesh(&corners, &[0, 1, 2]).unwrap();

    let mut buffer = DrawBuffer::new();
    let (view, layer) = (ViewId(0), Layer(0));
    buffer.add(
        DrawKey::custom(view, layer, Priority(0)),
        Clear::new().depth(1.0),
    );
    buffer.add(
        DrawKey::opaque(view, layer, material.id(), 1.0),
        Draw::new(mesh, ()),
    );
    buffer.sort();
    let mut target = Target::new(SIDE, SIDE, Samples::One).unwrap();
    let name = format!("{set:?}").to_lowercase();
    counted::count("textured_pixels", &name, (SIDE * SIDE) as usize, || {
        backend
            .render(&mut target, |context| _ = buffer.submit(context))
            .unwrap();
    });
    target.to_rgba()
}

fn main() {
    // On one thread the emulator's log is in order.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    let pictures: Vec<_> = pool.install(|| InstructionSet::available().map(draw).collect());
    assert!(pictures.iter().all(|picture| *picture == pictures[0]));
}
