//! Data against what a shader declares: a mismatch warns, and what only GL would demand is not asked
//! of the user.

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::*;

use crate::compute::{each_driver, kernel, read};
use crate::mistakes::warnings_during;
use crate::rig::*;

/// The warnings of a dispatch that reads `count` items of `N` floats through a block.
fn storage_warnings<const N: usize>(
    rig: &mut Rig,
    members: &str,
    value: &str,
    count: usize,
) -> Vec<String> {
    let source = format!(
        "struct Light {{ vec3 place; float reach; vec3 color; }};
        layout(std430) buffer Data {{ {members} }};
        void main() {{ {value} += 1.0; }}"
    );
    let program = rig.create_program(kernel(&source)).unwrap();
    let data = rig
        .create_buffer(&vec![[0f32; N]; count], Usage::Dynamic)
        .unwrap();
    rig.set_label(data, "data").unwrap();
    warnings_during(rig, |rig| {
        rig.run(Dispatch::new(program, [1; 3]).with(BindStorage::new(0, data)))
            .unwrap()
    })
}

#[track_caller]
fn assert_strides(lines: Vec<String>, shader: u32, buffer: u32) {
    let expected = format!("a stride of {shader} bytes, and its buffer's items have {buffer};");
    assert!(
        matches!(&lines[..], [line] if line.contains(&expected) && line.contains("`data`")),
        "{lines:?}"
    );
}

#[test]
fn a_storage_array_of_another_stride_warns_with_both() {
    each_driver(1, 1, |rig| {
        assert_strides(
            storage_warnings::<3>(rig, "vec3 points[];", "points[0].x", 4),
            16,
            12,
        );
        assert_strides(
            storage_warnings::<3>(rig, "vec3 points[2];", "points[0].x", 4),
            16,
            12,
        );
        assert_strides(
            storage_warnings::<9>(rig, "mat3 turns[];", "turns[0][0].x", 4),
            48,
            36,
        );
        assert_strides(
            storage_warnings::<7>(rig, "Light lights[];", "lights[0].reach", 4),
            32,
            28,
        );
        assert_strides(
            storage_warnings::<7>(rig, "uint n; Light lights[];", "lights[0].reach", 4),
            32,
            28,
        );
        for lines in [
            storage_warnings::<4>(rig, "vec3 points[];", "points[0].x", 4),
            storage_warnings::<8>(rig, "Light lights[];", "lights[0].reach", 4),
            // Plain words, several values in each item, and one item for the whole block.
            storage_warnings::<1>(rig, "uint n; vec4 points[];", "points[0].x", 8),
            storage_warnings::<3>(rig, "float words[];", "words[0]", 4),
            storage_warnings::<20>(rig, "uint n; Light lights[];", "lights[0].reach", 1),
        ] {
            assert_eq!(lines, [""; 0]);
        }
    });
}

fn uniform_warnings<const N: usize>(
    rig: &mut Rig,
    member: &str,
    value: &str,
    count: usize,
) -> Vec<String> {
    let prelude = format!(
        "struct Light {{ vec3 place; float reach; vec3 color; }};
        layout(std140) uniform Tint {{ {member} }};
        #define PAINT vec4({value})"
    );
    let material = rig.material(&prelude, |it| it);
    let data = rig
        .create_buffer(&vec![[0f32; N]; count], Usage::Static)
        .unwrap();
    rig.set_label(data, "data").unwrap();
    let draw = rig
        .draw(material, Quad::full(RED))
        .with(BindUniforms::new(0, data));
    warnings_during(rig, |rig| drop(rig.one(draw)))
}

#[test]
fn a_uniform_array_of_another_stride_warns_with_both() {
    Rig::each(1, 1, |rig| {
        assert_strides(
            uniform_warnings::<1>(rig, "float weights[4];", "weights[3]", 16),
            16,
            4,
        );
        assert_strides(
            uniform_warnings::<3>(rig, "vec3 points[4];", "points[3].x", 16),
            16,
            12,
        );
        assert_strides(
            uniform_warnings::<7>(rig, "Light lights[2];", "lights[1].reach", 4),
            32,
            28,
        );
        assert_eq!(
            uniform_warnings::<8>(rig, "Light lights[2];", "lights[1].reach", 2),
            [""; 0]
        );
        assert_eq!(
            uniform_warnings::<1>(rig, "vec4 points[4];", "points[3].x", 16),
            [""; 0]
        );
    });
}

#[test]
fn an_image_of_another_format_warns() {
    each_driver(1, 1, |rig| {
        let source = "layout(binding = 0, rgba16f) uniform writeonly image2D picture;
            void main() { imageStore(picture, ivec2(0), vec4(1)); }";
        let program = rig
            .create_program(kernel(source).images(&["picture"]))
            .unwrap();
        for (format, count) in [(Format::Rgba16F, 0), (Format::Rgba8, 1)] {
            let texture = rig
                .create_texture(TextureDesc::new(format, 1, 1).storage())
                .unwrap();
            let dispatch = Dispatch::new(program, [1; 3]).with(BindImage::new(0, texture));
            let lines = warnings_during(rig, |rig| rig.run(dispatch).unwrap());
            assert_eq!(lines.len(), count, "{lines:?}");
            assert!(
                lines
                    .iter()
                    .all(|line| line.contains("`kernel`, image unit 0 holds Rgba8"))
            );
        }
    });
}

#[test]
fn an_output_of_another_type_than_its_attachment_warns() {
    let mut rig = Rig::new(1, 1);
    let desc = TargetDesc::new(1, 1)
        .color(Format::Rgba8)
        .color(Format::R32Uint);
    rig.target = rig.create_target(desc).unwrap();
    let draw = rig.flat(Quad::full(RED));
    let masked = draw.with(SetColorMask(ColorMask::NONE));
    assert_eq!(
        warnings_during(&mut rig, |rig| drop(rig.one(masked))),
        [""; 0]
    );
    let lines = warnings_during(&mut rig, |rig| drop(rig.one(draw)));
    assert!(
        matches!(&lines[..], [line] if line.contains("output 1") && line.contains("R32Uint")),
        "{lines:?}"
    );
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Count(u32);

/// What a kernel finds, which may read the block `Lights` and must set `found`.
fn found<T>(rig: &mut Rig, members: &str, body: &str, lights: Buffer<T>) -> Result<u32, Error> {
    let source = format!(
        "layout(std430, binding = 0) buffer Data {{ uint found; }};
        layout(std430, binding = 1) readonly buffer Lights {{ {members} }};
        void main() {{ found = 7u; {body} }}"
    );
    let program = rig
        .create_program(kernel(&source).storage(&["Data", "Lights"]))
        .unwrap();
    let out = rig.create_buffer(&[0u32], Usage::Dynamic).unwrap();
    let dispatch = Dispatch::new(program, [1; 3]).with(BindStorage::new(0, out));
    rig.run(dispatch.with(BindStorage::new(1, lights)))?;
    Ok(read(rig, out)[0])
}

#[test]
fn an_open_array_may_be_empty() {
    each_driver(1, 1, |rig| {
        let zero = rig.create_buffer(&[Count(0)], Usage::Static).unwrap();
        let none = rig.create_buffer::<u32>(&[], Usage::Static).unwrap();
        let sum = "for (uint at = 0u; at < count; at++) found += uint(lights[at]);";
        let length = "found += uint(lights.length());";
        assert_eq!(
            found(rig, "uint count; uint lights[];", sum, zero).unwrap(),
            7
        );
        assert_eq!(
            found(rig, "uint count; mat4 lights[];", sum, zero).unwrap(),
            7
        );
        assert_eq!(
            found(rig, "uint count; uint lights[];", length, zero).unwrap(),
            7
        );
        assert_eq!(found(rig, "uint lights[];", length, none).unwrap(), 7);
        assert_eq!(
            found(rig, "vec4 lights[];", length, zero.slice(0..0)).unwrap(),
            7
        );
        assert_fails(
            found(rig, "uint count; uint lights[];", sum, none),
            ErrorKind::LayoutMismatch,
        );
    });
}

#[test]
fn a_storage_block_that_nothing_uses_need_not_be_listed_or_bound() {
    each_driver(1, 1, |rig| {
        let source = "layout(std430, binding = 0) buffer Data { uint found; };
            layout(std430, binding = 1) buffer Other { vec4 others[]; };
            void main() { found = 7u; }";
        let program = rig.create_program(kernel(source)).unwrap();
        let out = rig.create_buffer(&[0u32], Usage::Dynamic).unwrap();
        rig.run(Dispatch::new(program, [1; 3]).with(BindStorage::new(0, out)))
            .unwrap();
        assert_eq!(read(rig, out), [7]);
        let used = source.replace("7u", "uint(others[ID].x)");
        assert_fails(rig.create_program(kernel(&used)), ErrorKind::MissingBinding);
    });
}
