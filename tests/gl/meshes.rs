//! Meshes share buffers, and nothing shows it but the speed.

use command_buffer::gl::ErrorKind::*;
use command_buffer::gl::*;
use fastrand::Rng;

use crate::rig::*;
use crate::{heap, spy};

/// A quad over one of `count` columns, after `unused` vertices that no index names.
pub fn column(rig: &mut Rig, index: usize, count: usize, unused: usize) -> Mesh {
    let corners = CORNERS.map(|Corner([x, y])| Corner([(index as f32 + x) / count as f32, y]));
    let vertices = [vec![Corner([9.0; 2]); unused], corners.to_vec()].concat();
    let indices = INDICES.map(|index| u32::from(index) + unused as u32);
    let desc = MeshDesc::new(&vertices);
    match unused {
        ..200 => rig.create_mesh(desc.indices(&indices.map(|index| index as u8))),
        200..65_000 => rig.create_mesh(desc.indices(&indices.map(|index| index as u16))),
        _ => rig.create_mesh(desc.indices(&indices)),
    }
    .unwrap()
}

/// Draws each mesh in the shade of its number.
pub fn paint(rig: &mut Rig, meshes: &[Mesh]) -> FrameStats {
    let mut frame = rig.frame();
    for (number, &mesh) in meshes.iter().enumerate() {
        let draw = DrawInstance::new(mesh, Quad::full(shade(number)));
        frame.add(1, draw.with(UseMaterial::new(rig.flat)));
    }
    rig.show(&mut frame)
}

pub fn shades(count: usize) -> Vec<Pixel> {
    (0..count).map(shade).collect()
}

fn buffer_bytes() -> isize {
    spy::with(|spy| spy.buffer_bytes())
}

#[test]
fn many_meshes_take_a_few_objects() {
    let mut rig = Rig::new(500, 1);
    let before = spy::with(|spy| spy.objects);
    let meshes: Vec<_> = (0..500)
        .map(|at| column(&mut rig, at, 500, at % 7))
        .collect();
    assert!(spy::with(|spy| spy.objects) <= before + 1);
    paint(&mut rig, &meshes);
    assert_eq!(rig.pixels(), shades(500));
}

#[test]
fn narrow_indices_work_wherever_their_mesh_lies() {
    Rig::each(9, 1, |rig| {
        let unused = [40_000, 0, 25_531, 100, 65_531, 65_532, 3, 70_000, 64_000];
        let meshes: Vec<_> = (0..9).map(|at| column(rig, at, 9, unused[at])).collect();
        paint(rig, &meshes);
        assert_eq!(rig.pixels(), shades(9));
    });
}

/// Shows the last vertex's number as red, and the instance's as green.
fn numbering(rig: &mut Rig, macros: &str, vertex: &str) -> UseMaterial {
    let vertex = format!(
        "layout(location = 0) in vec2 corner; flat out vec4 tint;
         {macros}
         void main() {{
             tint = vec4({vertex}, gl_InstanceID, 0, 255) / 255.0;
             gl_Position = vec4(corner * 2.0 - 1.0, 0, 1);
         }}"
    );
    let fragment = "flat in vec4 tint; out vec4 color; void main() { color = tint; }";
    let program = rig
        .create_program(ProgramDesc::new(&vertex, fragment))
        .unwrap();
    let material = rig.create_material(Material::new(program).depth(DepthState::OFF));
    UseMaterial::new(material.unwrap())
}

#[test]
fn vertices_are_numbered_from_the_meshs_own_first() {
    Rig::each(4, 1, |rig| {
        let hidden = match rig.capabilities().api.is_gles() {
            true => ("", "gl_Vert\\\nexID"),
            false => ("#define JOIN(a, b) a##b", "JOIN(gl_Vert, exID)"),
        };
        for (macros, spelling) in [("", "gl_VertexID"), hidden] {
            let material = numbering(rig, macros, spelling);
            let triangle = |at: f32| [[at, -9.0], [at + 0.25, 0.5], [at, 9.0]].map(Corner);
            let indexed = [
                [triangle(9.0), triangle(0.0)].concat(),
                [triangle(9.0), triangle(0.25)].concat(),
            ]
            .map(|corners| {
                rig.create_mesh(MeshDesc::new(&corners).indices(&[0u16, 1, 2, 3, 4, 5]))
                    .unwrap()
            });
            let plain = [
                [triangle(9.0), triangle(0.5)].concat(),
                [triangle(9.0), triangle(0.75)].concat(),
            ]
            .map(|corners| rig.create_mesh(MeshDesc::new(&corners)).unwrap());
            let mut frame = rig.frame();
            for [first, second] in [indexed, plain] {
                frame.add(1, DrawInstance::new(first, ()).with(material));
                frame.add(
                    1,
                    Draw::new(second.part(0..3)).base_vertex(3).with(material),
                );
            }
            rig.show(&mut frame);
            assert_eq!(
                rig.pixels(),
                [5, 2, 5, 2].map(|last| [last, 0, 0, 255]),
                "{spelling}"
            );
        }
    });
}

#[test]
fn instances_are_numbered_from_zero_for_each_mesh() {
    Rig::each(3, 1, |rig| {
        let material = numbering(rig, "", "0");
        let meshes = [0, 1, 2].map(|at| column(rig, at, 3, 0));
        let mut frame = rig.frame();
        for (mesh, count) in meshes.into_iter().zip([3, 1, 7]) {
            (0..count).for_each(|_| frame.add(1, DrawInstance::new(mesh, ()).with(material)));
        }
        rig.show(&mut frame);
        assert_eq!(rig.pixels(), [2, 0, 6].map(|last| [0, last, 0, 255]));
    });
}

#[test]
fn no_draw_reaches_a_neighbour_even_amid_good_draws() {
    Rig::each(3, 1, |rig| {
        rig.set_validation(false);
        let [left, middle, right] = [0, 1, 2].map(|at| column(rig, at, 3, 0));
        let (spoiled, deleted) = (column(rig, 1, 3, 0), column(rig, 1, 3, 0));
        column(rig, 1, 3, 0);
        rig.run_slice(UpdateIndices::new(spoiled, 0), &[4u8])
            .unwrap();
        rig.delete(deleted).unwrap();
        // It takes the deleted one's slot and room.
        column(rig, 1, 3, 0);
        for (faulty, kind) in [
            (left.part(6..12), OutOfRange),
            (middle.part(0..7), OutOfRange),
            (spoiled, OutOfRange),
            (deleted, StaleHandle),
        ] {
            let mut frame = rig.frame();
            for mesh in [left, faulty, faulty, right] {
                frame.add(
                    1,
                    DrawInstance::new(mesh, Quad::full(RED)).with(UseMaterial::new(rig.flat)),
                );
            }
            let failure = rig.try_show(&mut frame).unwrap_err();
            let errors: Vec<_> = failure
                .errors()
                .iter()
                .map(|error| (error.kind(), error.site().unwrap().index()))
                .collect();
            assert_eq!(errors, [(kind, 2)]);
            let stats = failure.stats();
            assert_eq!(
                (
                    stats.draws_recorded,
                    stats.draws_issued,
                    stats.batch_ends.mesh
                ),
                (4, 2, 2)
            );
            assert_eq!(rig.pixels(), [RED, BLACK, RED]);
        }
    });
}

#[test]
fn bound_vertices_take_any_index_that_the_mesh_can_hold() {
    Rig::each(1, 1, |rig| {
        let mesh = rig
            .create_mesh(MeshDesc::new(&[Corner([9.0; 2]); 4]).indices(&INDICES.map(u32::from)))
            .unwrap();
        let draw = DrawInstance::new(mesh, Quad::full(RED)).with(UseMaterial::new(rig.flat));
        for unused in [0, 70_000, 5] {
            let vertices = [vec![Corner([9.0; 2]); unused], CORNERS.to_vec()].concat();
            let vertices = rig.create_buffer(&vertices, Usage::Static).unwrap();
            let indices = INDICES.map(|index| u32::from(index) + unused as u32);
            rig.run_slice(UpdateIndices::new(mesh, 0), &indices)
                .unwrap();
            assert_eq!(
                rig.one(draw.with(BindVertices::new(vertices))),
                [RED],
                "{unused}"
            );
        }
    });
}

#[test]
fn an_update_of_indices_comes_between_the_draws_around_it() {
    Rig::each(2, 1, |rig| {
        let [first, second] = [(); 2].map(|()| column(rig, 0, 1, 0));
        let draw = |mesh, at| {
            DrawInstance::new(mesh, Quad::column(at, 2, RED)).with(UseMaterial::new(rig.flat))
        };
        let mut frame = rig.frame();
        frame.add(1, draw(first, 0));
        frame.add(2, draw(second, 9));
        frame.add_slice(3, UpdateIndices::new(first, 0), &[0u8; 6]);
        frame.add(4, draw(first, 1));
        rig.show(&mut frame);
        assert_eq!(rig.pixels(), [RED, BLACK]);
    });
}

#[test]
fn a_deleted_meshs_room_is_not_rewritten_under_its_pending_draw() {
    #[derive(Clone, Copy)]
    struct Replace(Mesh);
    impl command_buffer::Command<Backend> for Replace {
        fn execute(&self, backend: &mut Backend) {
            backend.delete(self.0).unwrap();
            backend
                .create_mesh(MeshDesc::new(&[Corner([9.0; 2]); 4]).indices(&INDICES))
                .unwrap();
        }
    }
    Rig::each(2, 1, |rig| {
        let meshes = [0, 1].map(|at| column(rig, at, 2, 0));
        let mut frame = rig.frame();
        for mesh in meshes {
            frame.add(
                1,
                DrawInstance::new(mesh, Quad::full(RED)).with(UseMaterial::new(rig.flat)),
            );
        }
        meshes
            .into_iter()
            .rev()
            .for_each(|mesh| frame.add(2, Replace(mesh)));
        rig.show(&mut frame);
        assert_eq!(rig.pixels(), [RED; 2]);
    });
}

#[test]
fn room_goes_back_to_the_driver_and_the_survivors_stay_whole() {
    let mut rig = Rig::new(20, 1);
    paint(&mut rig, &[]);
    let (empty, rng) = (buffer_bytes(), &mut Rng::with_seed(1));
    let mut meshes: Vec<_> = (0..2000)
        .map(|at| column(&mut rig, at / 100, 20, rng.usize(..600)))
        .collect();
    assert!(buffer_bytes() > 4 << 20);
    let survivors: Vec<_> = (0..20).map(|at| meshes[100 * at + 37]).collect();
    meshes.retain(|mesh| !survivors.contains(mesh));
    rng.shuffle(&mut meshes);
    meshes
        .into_iter()
        .for_each(|mesh| rig.delete(mesh).unwrap());
    assert!(buffer_bytes() < 1 << 20, "{}", buffer_bytes());
    paint(&mut rig, &survivors);
    assert_eq!(rig.pixels(), shades(20));

    let quad = rig.quad;
    survivors
        .into_iter()
        .chain([quad])
        .for_each(|mesh| rig.delete(mesh).unwrap());
    rig.shrink_to_fit();
    assert!(empty > 0 && buffer_bytes() == 0, "{}", buffer_bytes());
}

#[test]
#[cfg(not(target_family = "wasm"))] // It takes minutes in a browser with no GPU.
fn making_meshes_copies_each_byte_a_few_times() {
    let mut rig = Rig::new(1, 1);
    let calls = spy::calls(|| (0..10_000).for_each(|_| _ = column(&mut rig, 0, 1, 0)));
    assert!(calls.of("glCopyBufferSubData") <= 2 * 14, "{calls:?}");
}

/// `COMMAND_BUFFER_LONG=1` runs 100,000 meshes for 10,000 frames.
#[test]
#[cfg(not(target_family = "wasm"))] // It takes minutes in a browser with no GPU.
fn memory_levels_off_while_meshes_are_replaced() {
    let (count, frames) = match std::env::var_os("COMMAND_BUFFER_LONG") {
        Some(_) => (100_000, 10_000),
        None => (2000, 600),
    };
    let (mut rig, rng) = (Rig::new(1, 1), &mut Rng::with_seed(2));
    let mut meshes: Vec<_> = (0..count)
        .map(|_| column(&mut rig, 0, 1, rng.usize(..20)))
        .collect();
    let mut peaks = [[0; 2]; 2];
    for frame in 0..frames {
        for _ in 0..count / 100 {
            let mesh = &mut meshes[rng.usize(..count)];
            rig.delete(*mesh).unwrap();
            *mesh = column(&mut rig, 0, 1, rng.usize(..20));
        }
        paint(&mut rig, &[meshes[frame % count]]);
        let (half, now) = (
            &mut peaks[2 * frame / frames],
            [heap::live_bytes(), buffer_bytes()],
        );
        *half = [0, 1].map(|index| half[index].max(now[index]));
    }
    assert_eq!(rig.pixels(), shades(1));
    let [early, late] = peaks;
    println!(
        "peak bytes of the heap and of buffers: {early:?} in the first half, {late:?} in the second"
    );
    // The long form passes through larger chunks of instances.
    assert!(
        late[0] <= early[0] + early[0] / 50 && late[1] <= early[1] + early[1] / 20,
        "{peaks:?}"
    );
}

#[test]
fn a_mesh_that_finds_no_memory_harms_no_other() {
    let mut rig = Rig::new(2, 1);
    let left = column(&mut rig, 0, 2, 0);
    let (objects, corners) = (spy::with(|spy| spy.objects), [Corner([0.0; 2]); 999]);
    spy::with(|spy| spy.out_of_memory = true);
    assert_fails(
        rig.create_mesh(MeshDesc::new(&corners).indices(&INDICES)),
        OutOfMemory,
    );
    spy::with(|spy| spy.out_of_memory = false);
    assert_eq!(spy::with(|spy| spy.objects), objects);
    let right = column(&mut rig, 1, 2, 999);
    paint(&mut rig, &[left, right]);
    assert_eq!(rig.pixels(), shades(2));
}

#[test]
fn a_line_loop_is_closed() {
    let mut rig = Rig::new(4, 4);
    let corners = CORNERS.map(|corner| Corner(corner.0.map(|side| 0.125 + 0.75 * side)));
    for (primitive, closed) in [(Primitive::LineLoop, true), (Primitive::LineStrip, false)] {
        let mesh = rig
            .create_mesh(MeshDesc::new(&corners).primitive(primitive))
            .unwrap();
        paint(&mut rig, &[mesh, mesh.part(0..0)]);
        let pixels = rig.pixels();
        assert_eq!(
            (pixels[1], pixels[5], pixels[4] == shade(0)),
            (shade(0), BLACK, closed)
        );
    }
}

#[test]
fn the_largest_index_restarts_a_strip_only_where_that_is_asked_for() {
    Rig::each(3, 1, |rig| {
        let corners: Vec<_> = (0..8)
            .map(|at| Corner([(at / 2) as f32 / 3.0, (at % 2) as f32]))
            .collect();
        let strip = MeshDesc::new(&corners).primitive(Primitive::TriangleStrip);
        let indices = [0, 1, 2, 3, u32::MAX, 4, 5, 6, 7];
        let (bytes, shorts) = (
            indices.map(|index| index as u8),
            indices.map(|index| index as u16),
        );
        let many = [corners.clone(), vec![Corner([9.0; 2]); 70_000]].concat();
        let long = MeshDesc::new(&many).primitive(Primitive::TriangleStrip);
        for desc in [
            strip.indices(&bytes),
            strip.indices(&shorts),
            strip.indices(&indices),
            long.indices(&indices),
        ] {
            assert_fails(rig.create_mesh(desc), OutOfRange);
            if !rig.capabilities().primitive_restart {
                return assert_fails(rig.create_mesh(desc.primitive_restart()), Unsupported);
            }
            assert_fails(
                rig.create_mesh(desc.primitive(Primitive::Triangles).primitive_restart()),
                InvalidUse,
            );
            let meshes = [(); 2].map(|()| rig.create_mesh(desc.primitive_restart()).unwrap());
            let calls = paint(rig, &meshes).draw_calls;
            assert_eq!(calls, if rig.capabilities().multi_draw { 1 } else { 2 });
            assert_eq!(rig.pixels(), [shade(1), BLACK, shade(1)]);
        }
        rig.reset_state();
        let switch = match crate::profiles::is_old() && !rig.capabilities().api.is_gles() {
            true => glow::PRIMITIVE_RESTART,
            false => glow::PRIMITIVE_RESTART_FIXED_INDEX,
        };
        // SAFETY: only asks.
        assert!(!unsafe { glow::HasContext::is_enabled(&*rig.gl, switch) });
    });
}

#[test]
fn indices_are_updated_even_with_no_memory_to_spare() {
    let mut rig = Rig::new(1, 1);
    let mesh = rig.quad;
    rig.run_slice(UpdateIndices::new(mesh, 0), &[60_000u16; 6])
        .unwrap();
    spy::with(|spy| spy.out_of_memory = true);
    rig.run_slice(UpdateIndices::new(mesh, 0), &INDICES)
        .unwrap();
    spy::with(|spy| spy.out_of_memory = false);
    paint(&mut rig, &[mesh]);
    assert_eq!(rig.pixels(), shades(1));
}
