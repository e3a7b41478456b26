//! The same scenes through the GL backend give the same picture.

use command_buffer::soft::{BlendState, Compare, Cull, SamplerDesc, Samples, Texture, Wrap};
use command_buffer::{gl, vertex_layout};

use crate::support::*;

vertex_layout!(Vertex { 0 => position: Float4, 1 => color: Float4 });

const TEXTURE_SIZE: u32 = 64;

fn material(
    backend: &mut gl::Backend,
    shape: &Shape,
    is_textured: bool,
) -> Result<gl::Material, gl::Error> {
    let textured = if is_textured {
        "#define TEXTURED\n"
    } else {
        ""
    };
    let defines = format!(
        "{textured}#define CUTOFF {:?}\n",
        shape.cutoff.unwrap_or(0.0)
    );
    let program = gl::ProgramDesc::new(
        include_str!("shaders/pass.vert.glsl"),
        include_str!("shaders/pass.frag.glsl"),
    );
    let program = backend.create_program(program.prelude(&defines).textures(&["picture"]))?;
    let compare = match shape.compare {
        Compare::Less => gl::Compare::Less,
        Compare::LessEqual => gl::Compare::LessEqual,
        Compare::Greater => gl::Compare::Greater,
        _ => gl::Compare::Always,
    };
    let cull = match shape.cull {
        Cull::Back => gl::Cull::Back,
        Cull::Front => gl::Cull::Front,
        _ => gl::Cull::None,
    };
    let blend = match shape.blend {
        BlendState::ALPHA => gl::BlendState::ALPHA,
        BlendState::PREMULTIPLIED => gl::BlendState::PREMULTIPLIED,
        BlendState::ADDITIVE => gl::BlendState::ADDITIVE,
        BlendState::SUBTRACTIVE => gl::BlendState::SUBTRACTIVE,
        _ => gl::BlendState::OFF,
    };
    Ok(gl::Material::new(program)
        .depth(gl::DepthState::new(compare, shape.write))
        .cull(cull)
        .blend(blend))
}

fn draw_with_gl(
    canvas: &Canvas,
    shapes: &[Shape],
    texels: Option<&[u8]>,
) -> Result<Vec<Rgba>, Box<dyn std::error::Error>> {
    let mut backend = gl::Backend::headless(gl::Api::Gl(3, 3))?;
    let plain = || gl::TargetDesc::new(canvas.width, canvas.height).color(gl::Format::Rgba8);
    let samples = if canvas.samples == Samples::One { 1 } else { 4 };
    let target = backend.create_target(plain().depth(gl::Format::Depth32F).samples(samples))?;
    let resolved = backend.create_target(plain())?;

    let mut buffer: gl::DrawBuffer = gl::DrawBuffer::new();
    let clear = gl::Clear::new().color([0.0, 0.0, 0.0, 1.0]).depth(1.0);
    buffer.add(clear_key(), gl::BeginPass::new(target).clear(clear));
    for shape in shapes {
        let mut material = material(&mut backend, shape, texels.is_some())?;
        if let Some(texels) = texels {
            let texture = gl::TextureDesc::new(gl::Format::Rgba8, TEXTURE_SIZE, TEXTURE_SIZE);
            let texture = backend.create_texture(texture.mipmaps().pixels(texels))?;
            let sampler =
                backend.create_sampler(gl::SamplerDesc::TRILINEAR.wrap(gl::Wrap::Repeat))?;
            material = material.texture(0, texture, sampler);
        }
        let mesh =
            backend.create_mesh(gl::MeshDesc::new(&shape.vertices).indices(&shape.indices))?;
        buffer.add(key(backend.create_material(material)?), gl::Draw::new(mesh));
    }
    buffer.sort();
    buffer.submit(&mut backend);
    backend.run(gl::Blit::new(target, resolved))?;
    backend.end_frame()?;
    Ok(backend.screenshot(resolved)?.as_chunks().0.to_vec())
}

/// 99% of pixels are within 3 levels of 255.
#[test]
fn random_scenes_match_gl() {
    for seed in 0..3 {
        for canvas in Canvas::both(160, 120) {
            let scene = random_scene(seed);
            let differing = share_differing(
                &canvas.draw(&scene),
                &draw_with_gl(&canvas, &scene, None).unwrap(),
                3,
            );
            assert!(
                differing <= 0.01,
                "{differing} of pixels differ: seed {seed}, {canvas:?}"
            );
        }
    }
}

/// GL leaves the choice of mipmap a little open, so here 99% of pixels are within 12 levels.
#[test]
fn a_textured_floor_matches_gl() {
    let texel = |at: u32| {
        let (x, y) = (at % TEXTURE_SIZE, at / TEXTURE_SIZE);
        [
            if (x / 8 + y / 8) % 2 == 0 { 40 } else { 220 },
            x as u8 * 4,
            y as u8 * 4,
            255,
        ]
    };
    let texels: Vec<u8> = (0..TEXTURE_SIZE * TEXTURE_SIZE).flat_map(texel).collect();
    let sampler = SamplerDesc::TRILINEAR.wrap(Wrap::Repeat);
    let texture = Texture::new(TEXTURE_SIZE, TEXTURE_SIZE, &texels, sampler).unwrap();
    let corner = |x: f32, distance: f32| Vertex {
        position: [x, 0.2 * x - 1.0, distance - 0.2, distance],
        color: [x * 0.3, distance * 0.3, 0.0, 0.0],
    };
    let floor = [Shape::new([
        corner(-60.0, -2.0),
        corner(60.0, -2.0),
        corner(0.0, 40.0),
    ])];

    let canvas = Canvas::new(200, 152);
    let (picture, _) = canvas.draw_with(&floor, || Textured(texture.clone()));
    let differing = share_differing(
        &picture,
        &draw_with_gl(&canvas, &floor, Some(&texels)).unwrap(),
        12,
    );
    assert!(share_differing(&picture, &canvas.draw(&[]), 12) > 0.4);
    assert!(differing <= 0.01, "{differing} of pixels differ");
}
