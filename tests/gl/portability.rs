//! Calls that the test driver would forgive, and that others get wrong or make slowly.

use command_buffer::gl::*;

use crate::rig::*;
use crate::spy;

#[test]
fn a_single_instance_with_attributes_takes_an_instanced_call() {
    Rig::each(1, 1, |rig| {
        let corners = INDICES.map(|index| CORNERS[usize::from(index)]);
        let unindexed = rig.create_mesh(MeshDesc::new(&corners)).unwrap();
        // It lies behind the rig's quad, and so has a base vertex where the driver does.
        let later = rig.create_mesh(MeshDesc::new(&CORNERS).indices(&INDICES));
        let quads = rig.create_buffer(&[Quad::full(GREEN)], Usage::Dynamic);
        let (quads, flat) = (quads.unwrap(), UseMaterial::new(rig.flat));
        for mesh in [rig.quad, later.unwrap(), unindexed] {
            let draw = Draw::new(mesh).instances(quads).with(flat);
            let calls = spy::calls(|| assert_eq!(rig.one(draw), [GREEN]));
            let instanced = calls.of("glDrawArraysInstanced") + calls.of("glDrawElementsInstanced");
            assert_eq!((calls.draws(), instanced), (1, 1), "{calls:?}");
        }
    });
}

/// Adds a quarter of red twice to the second attachment, which has `format`.
pub fn blend_into(rig: &mut Rig, format: Format, blended: u32) -> Result<f32, Error> {
    let desc = TargetDesc::new(1, 1).color(Format::Rgba8).color(format);
    let target = rig.create_target(desc).unwrap();
    let mut quad = Quad::full(BLACK);
    quad.color[2] = 1.0 / 16.0;
    let mut frame = Frame::new();
    frame.add(0, BeginPass::new(target).clear(CLEAR));
    for _ in 0..2 {
        let blend = SetAttachmentBlend::new(blended, BlendState::ADDITIVE);
        match rig.capabilities().attachment_blending {
            true => frame.add(1, rig.flat(quad).with(blend)),
            false => frame.add(1, rig.flat(quad).with(SetBlend(BlendState::ADDITIVE))),
        }
    }
    (rig.try_show(&mut frame)).map_err(|failure| failure.errors()[0].clone())?;
    let pixels = rig.read_pixels::<[f32; 4]>(target.color(1));
    Ok(pixels.unwrap()[0][0])
}

#[test]
fn blending_into_32_bit_floats_works_or_names_its_extension() {
    Rig::each(1, 1, |rig| match blend_into(rig, Format::Rgba32F, 1) {
        Ok(red) => assert!(rig.capabilities().float_blending && red > 0.25, "{red}"),
        Err(error) => assert!(
            !rig.capabilities().float_blending && error.to_string().contains("EXT_float_blend"),
            "{error}"
        ),
    });
}

#[test]
#[cfg(not(target_family = "wasm"))] // WebGL has no storage blocks.
fn a_storage_range_is_padded_unless_that_would_lengthen_an_open_array() {
    use crate::compute::{each_driver, kernel, read};
    each_driver(1, 1, |rig| {
        for (members, value, words, bound, expected) in [
            ("uint first;", "7", 1, 16, 7),
            ("uint first; uint rest[4];", "7", 5, 32, 7),
            ("uint first; vec3 open[];", "open.length()", 7, 32, 1),
            ("uint first; uint open[];", "open.length()", 2, 8, 1),
        ] {
            let source = format!(
                "layout(std430) buffer Data {{ {members} }};
                void main() {{ first = uint({value}); }}"
            );
            let program = rig.create_program(kernel(&source)).unwrap();
            let data = rig.create_buffer(&vec![0u32; words], Usage::Dynamic);
            let data = data.unwrap();
            let dispatch = Dispatch::new(program, [1; 3]).with(BindStorage::new(0, data));
            let lines = spy::transcript(|| rig.run(dispatch).unwrap());
            let bind = lines.iter().find(|it| it.starts_with("glBindBufferRange"));
            let len = bind.unwrap().rsplit(' ').next().unwrap().parse();
            assert_eq!(
                (len, read(rig, data)[0]),
                (Ok(bound), expected),
                "{members}"
            );
        }
    });
}
