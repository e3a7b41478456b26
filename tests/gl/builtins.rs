//! A shader's built-in inputs have the values that the user's own draw implies, however it is stored
//! or merged.

use command_buffer::gl::*;

use crate::compute::each_driver;
use crate::rig::*;

/// A material that paints its quads with `value` in the red channel. None if the driver lacks the
/// built-ins, in which case the shader must not compile.
fn painting(rig: &mut Rig, value: &str) -> Option<UseMaterial> {
    let has_them =
        glow::HasContext::supported_extensions(&*rig.gl).contains("GL_ARB_shader_draw_parameters");
    // Mesa's shader cache ignores which extensions are switched off, and can crash on a shader that
    // it has compiled with them. The constant keeps the two cases apart.
    let vertex = format!(
        "#extension GL_ARB_shader_draw_parameters : require
        const bool HAS_THEM = {has_them};
        #define gl_DrawID gl_DrawIDARB
        layout(location = 0) in vec2 corner;
        layout(location = 1) in vec4 rect;
        flat out int value;
        void main() {{
            value = {value};
            gl_Position = vec4((rect.xy + corner * rect.zw) * 2.0 - 1.0, 0, 1);
        }}"
    );
    let fragment = "flat in int value; out vec4 color; void main() { color = vec4(float(value) / 255.0, 0, 1, 1); }";
    let program = match rig.create_program(ProgramDesc::new(&vertex, fragment)) {
        Err(error) if !has_them && error.kind() == ErrorKind::Compile => return None,
        program => program.unwrap(),
    };
    let material = Material::new(program).depth(DepthState::OFF);
    Some(UseMaterial::new(rig.create_material(material).unwrap()))
}

fn reds(pixels: Vec<Pixel>) -> Vec<Option<u8>> {
    let red = |pixel: &Pixel| (*pixel != BLACK).then_some(pixel[0]);
    pixels.iter().map(red).collect()
}

fn columns(count: usize) -> Vec<Quad> {
    (0..count)
        .map(|at| Quad::column(at, count, WHITE))
        .collect()
}

#[test]
fn the_draw_id_counts_through_a_list_however_many_calls_it_takes() {
    each_driver(4, 1, |rig| {
        let corners = INDICES.map(|index| CORNERS[usize::from(index)]);
        let unindexed = rig.create_mesh(MeshDesc::new(&corners)).unwrap();
        let quads = rig.create_buffer(&columns(4), Usage::Static).unwrap();
        let meshes = [rig.quad, rig.quad, unindexed, rig.quad];
        let draws = [0, 1, 2, 3].map(|at| Draw::new(meshes[at]).instances(quads.at(at)));
        let list = rig.create_draw_list(&draws).unwrap();
        for value in ["gl_DrawID", "gl_DrawIDARB + min(gl_VertexID, 0)"] {
            let Some(material) = painting(rig, value) else {
                return;
            };
            for instancing in [true, false] {
                rig.set_instancing(instancing);
                let whole = rig.one(DrawIndirect(list).with(material));
                assert_eq!(reds(whole), [0, 1, 2, 3].map(Some), "{value}");
                let part = rig.one(DrawIndirect(list.part(1..4)).with(material));
                assert_eq!(reds(part), [None, Some(0), Some(1), Some(2)], "{value}");
                // Any other draw is the only one of its command.
                let mut frame = rig.frame();
                frame.add(1, DrawIndirect(list).with(material));
                draws
                    .iter()
                    .for_each(|draw| frame.add(2, draw.with(material)));
                rig.show(&mut frame);
                assert_eq!(reds(rig.pixels()), [Some(0); 4], "{value}");
            }
        }
    });
}

#[test]
fn a_list_whose_shader_reads_the_draw_id_still_takes_one_call() {
    each_driver(4, 1, |rig| {
        let Some(material) = painting(rig, "gl_DrawID") else {
            return;
        };
        let quads = rig.create_buffer(&columns(4), Usage::Static).unwrap();
        let draws = [0, 1, 2, 3].map(|at| Draw::new(rig.quad).instances(quads.at(at)));
        let (list, mut frame) = (rig.create_draw_list(&draws).unwrap(), rig.frame());
        frame.add(1, DrawIndirect(list).with(material));
        let expected = if rig.capabilities().multi_draw { 1 } else { 4 };
        assert_eq!(rig.show(&mut frame).draw_calls, expected);
    });
}

#[test]
fn the_bases_do_not_show_where_the_backend_keeps_meshes_and_instances() {
    Rig::each(2, 1, |rig| {
        let Some(material) = painting(rig, "gl_BaseInstanceARB + gl_BaseVertexARB + gl_DrawID")
        else {
            return;
        };
        let later = rig
            .create_mesh(MeshDesc::new(&CORNERS).indices(&INDICES))
            .unwrap();
        let (quads, stream) = (
            columns(2),
            rig.create_stream(StreamDesc::new(1024)).unwrap(),
        );
        for _ in 0..4 {
            let mut frame = rig.frame();
            frame.add(1, DrawInstance::new(rig.quad, quads[0]).with(material));
            frame.add(2, DrawInstance::new(later, quads[1]).with(material));
            rig.show(&mut frame);
            assert_eq!(reds(rig.pixels()), [Some(0); 2]);

            let writer = rig.map_stream(stream).unwrap();
            let streamed = [writer.push(&quads), writer.push(&quads)][1];
            rig.commit_stream(writer).unwrap();
            let pixels = rig.one(Draw::new(later).instances(streamed).with(material));
            assert_eq!(reds(pixels), [Some(0); 2]);
        }
        let own = rig.create_buffer(&quads, Usage::Static).unwrap();
        let pixels = rig.one(Draw::new(later).instances(own.at(1)).with(material));
        assert_eq!(
            reds(pixels),
            [None, Some(rig.capabilities().base_instance.into())]
        );
    });
}

#[test]
fn the_primitive_id_counts_from_each_geometry_command() {
    let mut rig = Rig::new(2, 1);
    let vertex =
        "layout(location = 0) in vec2 corner; void main() { gl_Position = vec4(corner, 0, 1); }";
    let fragment =
        "out vec4 color; void main() { color = vec4(float(gl_PrimitiveID) / 255.0, 0, 1, 1); }";
    let program = rig.create_program(ProgramDesc::new(vertex, fragment));
    if rig.capabilities().api.is_gles() {
        return assert_fails(program, ErrorKind::Compile);
    }
    let material = Material::new(program.unwrap()).depth(DepthState::OFF);
    let (material, mut frame) = (rig.create_material(material).unwrap(), rig.frame());
    for x in [-1.0, 0.0] {
        let corners = [[x, -1.0], [x + 1.0, -1.0], [x + 0.5, 9.0]].map(Corner);
        frame.add_slice(
            1,
            DrawGeometry::default().with(UseMaterial::new(material)),
            &corners,
        );
    }
    let causes = rig.show(&mut frame).call_causes;
    assert_eq!(reds(rig.pixels()), [Some(0); 2]);
    assert_eq!(causes.get(CallCause::ShaderBuiltins), 1);
}
