//! A watched backend with a small target, a quad, and shorthands for drawing frames.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::*;
use command_buffer::{Command, MaterialId, vertex_layout};

use crate::{profiles, spy};

/// Whether the tests run in a browser, from `web/suite`.
pub const WEB: bool = cfg!(target_family = "wasm");
/// What follows the line number in a compiler's log.
pub const AFTER_LINE: char = if WEB { ':' } else { '(' };

pub type Pixel = [u8; 4];
pub const BLACK: Pixel = [0, 0, 0, 255];
pub const WHITE: Pixel = [255; 4];
pub const RED: Pixel = [255, 0, 0, 255];
pub const GREEN: Pixel = [0, 255, 0, 255];
pub const BLUE: Pixel = [0, 0, 255, 255];
pub const CLEAR: Clear = Clear::new()
    .color([0.0, 0.0, 0.0, 1.0])
    .depth(1.0)
    .stencil(0);

pub const VERTEX_SHADER: &str = include_str!("shaders/quad.vert.glsl");
pub const FRAGMENT_SHADER: &str = include_str!("shaders/quad.frag.glsl");
/// Preludes for [`Rig::program`].
pub const CONSTANTS: &str = "#define CONSTANTS";
pub const TEXTURED: &str = "uniform sampler2D image;\n#define PAINT texture(image, uv)";
pub const TINTED: &str = "layout(std140) uniform Tint { vec4 factor; };\n#define PAINT factor";

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Corner(pub [f32; 2]);
vertex_layout!(Corner { 0 => 0: Float2 });

pub const CORNERS: [Corner; 4] = [
    Corner([0.0, 0.0]),
    Corner([1.0, 0.0]),
    Corner([1.0, 1.0]),
    Corner([0.0, 1.0]),
];
pub const INDICES: [u16; 6] = [0, 1, 2, 0, 2, 3];

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Quad {
    pub rect: [f32; 4],
    pub color: [f32; 4],
    pub depth: f32,
}
vertex_layout!(Quad { 1 => rect: Float4, 2 => color: Float4, 3 => depth: Float });

pub fn floats(pixel: Pixel) -> [f32; 4] {
    pixel.map(|channel| f32::from(channel) / 255.0)
}

impl Quad {
    pub fn full(color: Pixel) -> Self {
        Self::column(0, 1, color)
    }

    /// One of `count` columns of equal width.
    pub fn column(index: usize, count: usize, color: Pixel) -> Self {
        let width = 1.0 / count as f32;
        Self {
            rect: [index as f32 * width, 0.0, width, 1.0],
            color: floats(color),
            depth: 0.5,
        }
    }

    /// One cell of a square grid, counted row by row.
    pub fn cell(index: usize, side: usize, color: Pixel) -> Self {
        let [x, y, size] = [index % side, index / side, 1].map(|cells| cells as f32 / side as f32);
        Self {
            rect: [x, y, size, size],
            ..Self::full(color)
        }
    }

    pub fn at_depth(self, depth: f32) -> Self {
        Self { depth, ..self }
    }
}

/// A colour that only this number has.
pub fn shade(number: usize) -> Pixel {
    [number as u8, (number >> 8) as u8, 200, 255]
}

pub fn program_desc(prelude: &str) -> ProgramDesc<'_> {
    ProgramDesc::new(VERTEX_SHADER, FRAGMENT_SHADER)
        .label("quad")
        .prelude(prelude)
        .blocks(&["Tint"])
        .textures(&["image"])
        .constants(&[
            ("rect", ConstantType::Vec4),
            ("color", ConstantType::Vec4),
            ("depth", ConstantType::Float),
        ])
}

pub type Frame = SequenceBuffer<u32>;

pub struct Rig {
    pub backend: Backend,
    pub gl: Arc<glow::Context>,
    pub target: Target,
    pub quad: Mesh,
    pub nearest: Sampler,
    /// Draws instances of [`Quad`] with no depth test.
    pub flat: MaterialId,
    pub flat_program: Program,
    pub context: spy::Context,
}

impl Deref for Rig {
    type Target = Backend;

    fn deref(&self) -> &Backend {
        &self.backend
    }
}

impl DerefMut for Rig {
    fn deref_mut(&mut self) -> &mut Backend {
        &mut self.backend
    }
}

impl Rig {
    pub fn new(width: u32, height: u32) -> Self {
        Self::on(profiles::api(), true, width, height)
    }

    /// Runs `test` on each way that this process has to make a backend: with a loader and without,
    /// and on a current Mesa also as GLES.
    pub fn each(width: u32, height: u32, mut test: impl FnMut(&mut Self)) {
        let is_current = !profiles::is_old() && !profiles::is_one_driver();
        let gles = (is_current && profiles::has_gles()).then_some((Api::Gles(3, 0), true));
        for (api, loader) in [(profiles::api(), true), (profiles::api(), false)]
            .into_iter()
            .chain(gles)
        {
            println!("on {api}, with a loader: {loader}");
            test(&mut Self::on(api, loader, width, height));
        }
    }

    pub fn on(api: Api, loader: bool, width: u32, height: u32) -> Self {
        Self::around(spy::connect(api, loader), width, height)
    }

    pub fn around(
        (mut backend, gl, context): (Backend, Arc<glow::Context>, spy::Context),
        width: u32,
        height: u32,
    ) -> Self {
        backend.set_validation(true);
        let desc = TargetDesc::new(width, height)
            .color(Format::Rgba8)
            .depth(Format::Depth24Stencil8);
        let flat_program = backend.create_program(program_desc("")).unwrap();
        Self {
            target: backend.create_target(desc).unwrap(),
            quad: backend
                .create_mesh(MeshDesc::new(&CORNERS).indices(&INDICES))
                .unwrap(),
            nearest: backend.create_sampler(SamplerDesc::NEAREST).unwrap(),
            flat: backend
                .create_material(Material::new(flat_program).depth(DepthState::OFF))
                .unwrap(),
            flat_program,
            backend,
            gl,
            context,
        }
    }

    pub fn program(&mut self, prelude: &str) -> Program {
        self.create_program(program_desc(prelude)).unwrap()
    }

    /// A material with no depth test, then changed by `edit`.
    pub fn material(
        &mut self,
        prelude: &str,
        edit: impl FnOnce(Material) -> Material,
    ) -> MaterialId {
        let program = if prelude.is_empty() {
            self.flat_program
        } else {
            self.program(prelude)
        };
        self.create_material(edit(Material::new(program).depth(DepthState::OFF)))
            .unwrap()
    }

    pub fn texel(&mut self, color: Pixel) -> Texture {
        self.create_texture(TextureDesc::new(Format::Rgba8, 1, 1).pixels(&color))
            .unwrap()
    }

    /// A frame that so far clears the rig's target, under key 0.
    pub fn frame(&self) -> Frame {
        let mut frame = Frame::new();
        frame.add(0, BeginPass::new(self.target).clear(CLEAR));
        frame
    }

    pub fn flat(&self, quad: Quad) -> With<UseMaterial, DrawInstance<Quad>> {
        self.draw(self.flat, quad)
    }

    pub fn draw(&self, material: MaterialId, quad: Quad) -> With<UseMaterial, DrawInstance<Quad>> {
        DrawInstance::new(self.quad, quad).with(UseMaterial::new(material))
    }

    pub fn instanced(&self, quads: Buffer<Quad>) -> With<UseMaterial, Draw> {
        Draw::new(self.quad)
            .instances(quads)
            .with(UseMaterial::new(self.flat))
    }

    pub fn try_show(&mut self, frame: &mut Frame) -> Result<FrameStats, FrameError> {
        frame.sort();
        frame.submit(&mut self.backend);
        self.end_frame()
    }

    #[track_caller]
    pub fn show(&mut self, frame: &mut Frame) -> FrameStats {
        self.try_show(frame).unwrap()
    }

    /// Runs one command in a cleared pass.
    pub fn try_one(&mut self, command: impl Command<Backend>) -> Result<Vec<Pixel>, Error> {
        let mut frame = self.frame();
        frame.add(1, command);
        self.try_show(&mut frame)
            .map_err(|errors| errors.errors()[0].clone())?;
        Ok(self.pixels())
    }

    #[track_caller]
    pub fn one(&mut self, command: impl Command<Backend>) -> Vec<Pixel> {
        self.try_one(command).unwrap()
    }

    pub fn pixels(&mut self) -> Vec<Pixel> {
        self.backend.read_pixels(self.target).unwrap()
    }

    /// Makes a new target play the window, which a headless context lacks.
    pub fn open_window(&mut self, width: u32, height: u32, format: Format) -> Target {
        let surface = self
            .create_target(
                TargetDesc::new(width, height)
                    .color(format)
                    .depth(Format::Depth24Stencil8),
            )
            .unwrap();
        // Making the target has left it bound.
        spy::take_as_window(&self.gl, &self.context);
        self.invalidate(Disturbs::FRAMEBUFFERS);
        surface
    }
}

#[track_caller]
pub fn assert_fails<T: std::fmt::Debug>(result: Result<T, Error>, kind: ErrorKind) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
}

#[track_caller]
pub fn assert_near(actual: Pixel, expected: Pixel) {
    assert!(
        actual.iter().zip(expected).all(|(a, e)| a.abs_diff(e) <= 1),
        "{actual:?} is not about {expected:?}"
    );
}
