//! Storage blocks and images, in dispatches and in draws.

use command_buffer::gl::glow::{self, HasContext};
use command_buffer::gl::*;

use crate::compute::{each_driver, kernel, read};
use crate::rig::*;

#[test]
fn slots_follow_the_list_whatever_bindings_the_shader_has() {
    each_driver(1, 1, |rig| {
        let source = |binding: u32| {
            format!(
                "layout(std430, binding = 3) buffer Sum {{ uint sum; }};
                layout(std430, binding = {binding}) buffer Terms {{ uint terms[]; }};
                void main() {{ for (int i = 0; i < terms.length(); i++) sum += terms[i]; }}"
            )
        };
        let mut create =
            |binding, names| rig.create_program(kernel(&source(binding)).storage(names));
        assert_fails(create(1, &["Sum"]), ErrorKind::MissingBinding);
        assert_fails(create(1, &["Sum"; 9]), ErrorKind::LimitExceeded);
        let [program, clashing] = [1, 3].map(|binding| create(binding, &["Sum", "", "Terms"]));
        match rig.capabilities().api.is_gles() {
            true => assert_fails(clashing, ErrorKind::InvalidUse),
            false => drop(clashing.unwrap()),
        }
        let first = rig.capabilities().compute.unwrap().storage_alignment as usize / 4;
        let terms: Vec<u32> = (0..100).collect();
        let terms = rig.create_buffer(&terms, Usage::Static).unwrap();
        let sum = rig.create_buffer(&[0u32], Usage::Dynamic).unwrap();
        let add = |terms| {
            let dispatch = Dispatch::new(*program.as_ref().unwrap(), [1; 3]);
            dispatch
                .with(BindStorage::new(0, sum))
                .with(BindStorage::new(2, terms))
        };
        rig.run(add(terms.slice(first..first + 3))).unwrap();
        assert_eq!(read(rig, sum), [3 * first as u32 + 3]);
        assert_fails(
            rig.run(add(terms.cast::<u8>().slice(1..9).cast::<u32>())),
            ErrorKind::Misaligned,
        );
        assert_fails(rig.run(add(terms.slice(0..101))), ErrorKind::OutOfRange);
        assert_fails(rig.run(BindStorage::new(8, sum)), ErrorKind::LimitExceeded);
        rig.delete(terms).unwrap();
        assert_fails(rig.run(add(terms)), ErrorKind::StaleHandle);
    });
}

#[test]
fn a_buffer_must_reach_the_last_member_of_its_block() {
    each_driver(1, 1, |rig| {
        let words = rig.create_buffer(&[0u32; 32], Usage::Dynamic).unwrap();
        for (members, needed) in [
            ("uint first;", 1),
            ("uint first; uint open[];", 1),
            ("uint first; uint fixed_size[5];", 6),
            ("uint first; vec3 last;", 7),
            ("uint first; Pair pairs[2];", 5),
            ("uint first; mat2 last;", 6),
        ] {
            let source = format!(
                "struct Pair {{ uint a, b; }};
                layout(std430) buffer Data {{ {members} }};
                void main() {{ first = 1u; }}"
            );
            let program = rig.create_program(kernel(&source)).unwrap();
            let mut run = |len| {
                rig.run(
                    Dispatch::new(program, [1; 3]).with(BindStorage::new(0, words.slice(0..len))),
                )
            };
            run(needed).expect(members);
            assert_fails(run(needed - 1), ErrorKind::LayoutMismatch);
        }
    });
}

const PAINTED: &str = "layout(std430) readonly buffer Paint { vec4 paint; };\n#define PAINT paint";

#[test]
fn a_draw_takes_storage_from_its_command_its_material_or_its_pass() {
    each_driver(4, 1, |rig| {
        let program = rig
            .create_program(program_desc(PAINTED).storage(&["", "Paint"]))
            .unwrap();
        let [red, green, blue] = [RED, GREEN, BLUE]
            .map(|color| rig.create_buffer(&floats(color), Usage::Static).unwrap());
        let plain = Material::new(program).depth(DepthState::OFF);
        assert_fails(
            rig.create_material(plain.clone().storage(8, green)),
            ErrorKind::LimitExceeded,
        );
        let own = rig
            .create_material(plain.clone().storage(1, green))
            .unwrap();
        let plain = rig.create_material(plain).unwrap();
        let draw = |material, column| rig.draw(material, Quad::column(column, 4, WHITE));
        let mut frame = Frame::new();
        frame.add(0, BeginPass::new(rig.target).clear(CLEAR).storage(1, red));
        frame.add(1, draw(own, 0));
        frame.add(2, draw(own, 1).with(BindStorage::new(1, blue)));
        frame.add(3, draw(own, 2));
        frame.add(4, draw(plain, 3));
        let unbound = draw(plain, 0);
        rig.show(&mut frame);
        assert_eq!(rig.pixels(), [GREEN, BLUE, GREEN, RED]);
        assert_fails(rig.try_one(unbound), ErrorKind::MissingBinding);
    });
}

#[test]
fn a_program_that_lists_no_storage_reads_what_other_code_has_bound() {
    each_driver(1, 1, |rig| {
        let version = match rig.capabilities().api.is_gles() {
            true => "#version 310 es",
            false => "#version 430",
        };
        let material = rig.material(&format!("{version}\n{PAINTED}"), |material| material);
        // SAFETY: it disturbs what it says.
        unsafe {
            rig.with_glow(Disturbs::BUFFERS, |gl| {
                let (target, paint) = (glow::SHADER_STORAGE_BUFFER, floats(GREEN));
                gl.bind_buffer_base(target, 0, gl.create_buffer().ok());
                gl.buffer_data_u8_slice(target, bytemuck::bytes_of(&paint), glow::STATIC_DRAW);
            })
        };
        rig.reset_state();
        assert_eq!(rig.one(rig.draw(material, Quad::full(WHITE))), [GREEN]);
    });
}

fn painter(rig: &mut Rig, declared: &str, place: &str) -> Program {
    let source = format!(
        "layout(rgba8, binding = 2) writeonly uniform {declared} canvas;
        void main() {{ imageStore(canvas, {place}, vec4(ID, 1u - ID, 0, 1)); }}"
    );
    rig.create_program(kernel(&source).images(&["canvas"]))
        .unwrap()
}

fn pixels_of(rig: &mut Rig, image: impl Into<TextureImage>, width: u32, height: u32) -> Vec<Pixel> {
    rig.run(Barrier::TARGETS).unwrap();
    let target = rig
        .create_target(TargetDesc::new(width, height).color(image.into()))
        .unwrap();
    rig.read_pixels(target).unwrap()
}

#[test]
fn an_image_is_one_layer_of_a_level_or_all_of_them() {
    each_driver(1, 1, |rig| {
        let flat = painter(rig, "image2D", "ivec2(ID, 0)");
        let layered = painter(rig, "image2DArray", "ivec3(0, 0, ID)");
        let desc = TextureDesc::array(Format::Rgba8, 4, 1, 2).levels(3);
        let [texture, plain] = [desc.storage(), desc].map(|desc| rig.create_texture(desc).unwrap());
        let paint = |program, image: TextureImage| {
            Dispatch::new(program, [2, 1, 1]).with(BindImage::new(0, image))
        };
        rig.run(paint(flat, texture.layer(1).level(1))).unwrap();
        rig.run(paint(layered, texture.level(2))).unwrap();
        assert_eq!(
            pixels_of(rig, texture.layer(1).level(1), 2, 1),
            [GREEN, RED]
        );
        assert_eq!(pixels_of(rig, texture.layer(0).level(1), 2, 1), [[0; 4]; 2]);
        assert_eq!(pixels_of(rig, texture.layer(0).level(2), 1, 1), [GREEN]);
        assert_eq!(pixels_of(rig, texture.layer(1).level(2), 1, 1), [RED]);

        let [cube, integers] = [
            TextureDesc::cube(Format::Rgba8, 1),
            TextureDesc::new(Format::R32Uint, 1, 1),
        ]
        .map(|desc| rig.create_texture(desc.storage()).unwrap());
        for (program, image) in [
            (flat, plain.into()),
            (flat, integers.into()),
            (layered, cube.into()),
            (layered, texture.layer(1)),
        ] {
            assert_fails(rig.run(paint(program, image)), ErrorKind::LayoutMismatch);
        }
        assert_fails(
            rig.run(paint(flat, texture.level(3))),
            ErrorKind::OutOfRange,
        );
        assert_fails(
            rig.run(Dispatch::new(flat, [1; 3])),
            ErrorKind::MissingBinding,
        );
        assert_fails(
            rig.run(BindImage::new(8, texture)),
            ErrorKind::LimitExceeded,
        );
    });
}

#[test]
fn an_image_outlasts_a_resize_and_other_code_and_is_sampled_after_a_barrier() {
    each_driver(2, 1, |rig| {
        let (program, gl) = (painter(rig, "image2D", "ivec2(ID, 0)"), rig.gl.clone());
        let texture = rig
            .create_texture(TextureDesc::new(Format::Rgba8, 1, 1).storage())
            .unwrap();
        let target = rig
            .create_target(TargetDesc::new(1, 1).color(texture))
            .unwrap();
        let nearest = rig.nearest;
        let textured = rig.material(TEXTURED, |material| material.texture(0, texture, nearest));
        let mut frame = rig.frame();
        frame.add(
            1,
            Dispatch::new(program, [2, 1, 1]).with(BindImage::new(0, texture)),
        );
        frame.add(2, Barrier::TEXTURES);
        frame.add(3, rig.draw(textured, Quad::full(WHITE)));
        let mut show = |rig: &mut Rig, width| {
            rig.resize_target(target, width, 1).unwrap();
            rig.show(&mut frame);
            rig.pixels()
        };
        assert_eq!(show(rig, 1), [GREEN; 2]);
        assert_eq!(show(rig, 2), [GREEN, RED]);
        // SAFETY: it only asks.
        let name = |unit| unsafe { gl.get_parameter_indexed_i32(glow::IMAGE_BINDING_NAME, unit) };
        let bound = || [0, 2].map(name);
        assert_ne!(bound(), [0, 0]);
        rig.reset_state();
        assert_eq!(bound(), [0, 0]);
        assert_eq!(show(rig, 1), [GREEN; 2]);
    });
}

#[test]
fn a_level_that_a_sampler_has_hidden_is_shown_again_for_an_image() {
    each_driver(1, 1, |rig| {
        let source = "layout(rgba8) writeonly uniform image2D smaller;
            uniform sampler2D larger;
            void main() { imageStore(smaller, ivec2(0), texelFetch(larger, ivec2(1, 0), 0).gbra); }";
        let program = rig
            .create_program(kernel(source).images(&["smaller"]).textures(&["larger"]))
            .unwrap();
        let desc = TextureDesc::new(Format::Rgba8, 2, 1).storage().mipmaps();
        let texture = rig.create_texture(desc.pixels(&[RED, GREEN])).unwrap();
        let other = rig.create_texture(desc.pixels(&[GREEN, BLUE])).unwrap();
        let top = rig
            .create_sampler(SamplerDesc::NEAREST.levels(0..=0))
            .unwrap();
        let shrink = |from, sampler, to: Texture| {
            Dispatch::new(program, [1; 3])
                .with(BindTexture::new(0, from, sampler))
                .with(BindImage::new(0, to.level(1)))
        };
        assert_fails(
            rig.run(shrink(texture, top, texture)),
            ErrorKind::InvalidUse,
        );
        rig.run(shrink(texture, top, other)).unwrap();
        rig.run(shrink(other, top, texture)).unwrap();
        assert_eq!(pixels_of(rig, other.level(1), 1, 1), [RED]);
        assert_eq!(pixels_of(rig, texture.level(1), 1, 1), [GREEN]);
    });
}

#[test]
fn images_count_atomically_in_draws_and_have_only_glsl_s_formats() {
    each_driver(4, 2, |rig| {
        let gles = rig.capabilities().api.is_gles();
        let mut create = |format| rig.create_texture(TextureDesc::new(format, 1, 1).storage());
        assert_fails(create(Format::Srgb8Alpha8), ErrorKind::InvalidUse);
        assert_eq!(
            create(Format::Rg8).err().map(|error| error.kind()),
            gles.then_some(ErrorKind::Unsupported)
        );
        let counter = create(Format::R32Uint).unwrap();
        let declared = "#ifdef GL_ES\n#extension GL_OES_shader_image_atomic : require\n#endif
            layout(r32ui) uniform uimage2D counter;\n";
        let prelude =
            format!("{declared}#define PAINT vec4(imageAtomicAdd(counter, ivec2(0), 1u))");
        let program = rig
            .create_program(program_desc(&prelude).images(&["counter"]))
            .unwrap();
        let draw = DrawInstance::new(rig.quad, Quad::full(WHITE)).with(UseProgram(program));
        rig.one(draw.with(BindImage::new(0, counter)));
        let source = format!(
            "{declared}buffer Data {{ uint data; }}; void main() {{ data = imageLoad(counter, ivec2(0)).x; }}"
        );
        let fetch = rig
            .create_program(kernel(&source).images(&["counter"]))
            .unwrap();
        let data = rig.create_buffer(&[0u32], Usage::Dynamic).unwrap();
        rig.run(Barrier::STORAGE).unwrap();
        rig.run(
            Dispatch::new(fetch, [1; 3])
                .with(BindImage::new(0, counter))
                .with(BindStorage::new(0, data)),
        )
        .unwrap();
        assert_eq!(read(rig, data), [8]);
    });
}
