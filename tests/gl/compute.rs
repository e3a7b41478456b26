//! Compute programs, dispatches and barriers.

use command_buffer::gl::glow::{self, HasContext};
use command_buffer::gl::*;

use crate::rig::*;
use crate::{profiles, spy};

/// Runs `test` on GL and GLES as the driver has them, and as the least versions with compute
/// programs and no extensions. The old profiles and macOS have none, and must say so. A run
/// that is about one driver has only that.
pub fn each_driver(width: u32, height: u32, mut test: impl FnMut(&mut Rig)) {
    if profiles::is_old() || cfg!(target_os = "macos") {
        return assert_refuses(&mut Rig::new(width, height));
    }
    if profiles::is_one_driver() {
        let rig = &mut Rig::new(width, height);
        return match rig.capabilities().compute {
            Some(_) => test(rig),
            None => assert_refuses(rig),
        };
    }
    let traps = spy::with(|spy| spy.traps);
    for (api, bare) in [
        (Api::Gl(4, 3), None),
        (Api::Gles(3, 1), None),
        (Api::Gl(4, 3), Some(c"4.3")),
        (Api::Gles(3, 1), Some(c"OpenGL ES 3.1")),
    ] {
        if api.is_gles() && !profiles::has_gles() {
            continue;
        }
        println!("on {api}, as {bare:?}");
        spy::with(|spy| {
            (spy.version, spy.extensions) = (bare, bare.map(|_| &[][..]));
            spy.traps = traps || bare.is_some();
        });
        test(&mut Rig::on(api, true, width, height));
    }
}

fn assert_refuses(rig: &mut Rig) {
    assert_eq!(rig.capabilities().compute, None);
    let (program, quad, texture) = (rig.flat_program, rig.quad, rig.texel(RED));
    let groups = rig.create_buffer(&[[1; 3]], Usage::Static).unwrap();
    for result in [
        rig.create_program(kernel("void main() {}")).map(drop),
        rig.create_program(program_desc("").storage(&["Data"]))
            .map(drop),
        rig.create_texture(TextureDesc::new(Format::Rgba8, 1, 1).storage())
            .map(drop),
        rig.create_draw_list(&[Draw::new(quad)]).map(drop),
        rig.run(Dispatch::new(program, [1; 3])),
        rig.run(Dispatch::indirect(program, groups)),
        rig.run(BindStorage::new(0, groups)),
        rig.run(BindImage::new(0, texture)),
        rig.run(Barrier::ALL),
    ] {
        let error = result.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}");
        assert!(error.to_string().contains("GL 4.3 or GLES 3.1"), "{error}");
    }
    assert_eq!(rig.one(rig.flat(Quad::full(RED)))[0], RED);
}

/// A compute program with one invocation in a group, whose number is `ID`.
pub fn kernel(source: &str) -> ProgramDesc<'_> {
    ProgramDesc::compute(source)
        .label("kernel")
        .prelude("layout(local_size_x = 1) in;\n#define ID gl_GlobalInvocationID.x")
        .storage(&["Data"])
}

/// Makes each number `10 * number + digit`, which shows the order of dispatches.
fn append(rig: &mut Rig) -> Program {
    let source = "layout(std430) buffer Data { uint data[]; };
        uniform uint digit;
        void main() { data[ID] = 10u * data[ID] + digit; }";
    rig.create_program(kernel(source).constants(&[("digit", ConstantType::Uint)]))
        .unwrap()
}

pub fn read<T: bytemuck::Pod>(rig: &mut Rig, buffer: Buffer<T>) -> Vec<T> {
    rig.run(Barrier::TRANSFERS).unwrap();
    rig.read_buffer(buffer).unwrap()
}

#[test]
fn a_backend_with_no_loader_says_that_it_needs_one() {
    assert_refuses(&mut Rig::on(profiles::api(), false, 1, 1));
}

#[test]
fn dispatches_run_in_key_order_with_no_pass() {
    each_driver(1, 1, |rig| {
        let program = append(rig);
        let data = rig.create_buffer(&[0u32, 9, 7], Usage::Dynamic).unwrap();
        let mut frame = Frame::new();
        for digit in [3u32, 1, 2] {
            let dispatch = Dispatch::new(program, [2, 1, 1]).with(BindStorage::new(0, data));
            frame.add(digit, dispatch.with(SetConstants(digit)));
            frame.add(digit, Barrier::STORAGE);
        }
        let stats = rig.show(&mut frame);
        assert_eq!((stats.dispatches, stats.warnings), (3, 0));
        assert_eq!(read(rig, data), [123, 9123, 7]);
    });
}

#[test]
fn a_dispatch_comes_after_the_draws_before_it_and_leaves_the_next_their_state() {
    each_driver(2, 1, |rig| {
        let source = "layout(std430) buffer Data { vec4 data[]; };
            uniform sampler2D picture;
            layout(std140) uniform Tint { vec4 factor; };
            layout(std140) uniform Unread { vec4 other; };
            void main() { data[ID] = texelFetch(picture, ivec2(ID, 0), 0) * factor; }";
        let desc = kernel(source).textures(&["picture"]).blocks(&["Tint"]);
        let program = rig.create_program(desc).unwrap();
        let data = rig.create_buffer(&[[9f32; 4]; 2], Usage::Dynamic).unwrap();
        let tint = rig.create_uniform_buffer(&[[2f32; 4]]).unwrap();
        let picture = rig.color_texture(rig.target, 0).unwrap();
        let mut frame = Frame::new();
        frame.add(
            0,
            BeginPass::new(rig.target)
                .clear(CLEAR)
                .uniforms(0, tint)
                .storage(0, data),
        );
        frame.add(1, rig.flat(Quad::column(0, 2, RED)));
        frame.add(
            2,
            Dispatch::new(program, [2, 1, 1]).with(BindTexture::new(0, picture, rig.nearest)),
        );
        frame.add(3, rig.flat(Quad::column(1, 2, GREEN)));
        rig.set_validation(false);
        rig.show(&mut frame);
        assert_eq!(
            read(rig, data),
            [[2.0, 0.0, 0.0, 2.0], [0.0, 0.0, 0.0, 2.0]]
        );
        assert_eq!(rig.pixels(), [RED, GREEN]);
    });
}

#[test]
fn a_shader_chooses_the_groups_of_an_indirect_dispatch() {
    each_driver(1, 1, |rig| {
        let choose = "layout(std430) buffer Data { uint data[]; };
            void main() { data[3] = 4u; data[4] = 3u; data[5] = 2u; }";
        let count = "layout(std430) buffer Data { uint total; uint across; };
            void main() { atomicAdd(total, 1u); across = gl_NumWorkGroups.x; }";
        let [choose, count] =
            [choose, count].map(|source| rig.create_program(kernel(source)).unwrap());
        let groups = rig.create_buffer(&[[0; 3]; 2], Usage::Dynamic).unwrap();
        let data = rig.create_buffer(&[0u32; 2], Usage::Dynamic).unwrap();
        let counted = |groups| Dispatch::indirect(count, groups).with(BindStorage::new(0, data));
        rig.run(Dispatch::new(choose, [1; 3]).with(BindStorage::new(0, groups)))
            .unwrap();
        rig.run(counted(groups.at(0))).unwrap();
        rig.run(counted(groups.at(1))).unwrap();
        assert_eq!(read(rig, data), [24, 4]);

        let most = rig.capabilities().compute.unwrap().max_groups[0];
        rig.update_buffer(groups.at(0), &[[most + 5, 1, 1]])
            .unwrap();
        rig.run(counted(groups.at(0))).unwrap();
        assert_eq!(read(rig, data), [24 + most, most]);
        assert_fails(rig.run(counted(groups)), ErrorKind::SizeMismatch);
        assert_fails(rig.run(counted(groups.at(2))), ErrorKind::OutOfRange);
    });
}

#[test]
fn a_faulty_dispatch_is_reported_with_its_site_and_the_rest_runs() {
    each_driver(1, 1, |rig| {
        let (program, deleted) = (append(rig), append(rig));
        rig.delete(deleted).unwrap();
        let data = rig.create_buffer(&[0u32], Usage::Dynamic).unwrap();
        let run = |program, groups| {
            Dispatch::new(program, groups)
                .with(BindStorage::new(0, data))
                .with(SetConstants(5u32))
        };
        let mut frame = rig.frame();
        frame.add(1, run(deleted, [1; 3]));
        frame.add(2, run(rig.flat_program, [1; 3]));
        frame.add(3, run(program, [1, u32::MAX, 1]));
        frame.add(4, Dispatch::new(program, [1; 3]).with(SetConstants(5u32)));
        frame.add(5, Draw::new(rig.quad).with(UseProgram(program)));
        frame.add(6, run(program, [1; 3]));
        let failed = rig.try_show(&mut frame).unwrap_err();
        let faults: Vec<_> = failed.errors().iter().map(Error::kind).collect();
        use ErrorKind::*;
        assert_eq!(
            faults,
            [
                StaleHandle,
                InvalidUse,
                LimitExceeded,
                MissingBinding,
                InvalidUse
            ]
        );
        let site = failed.errors()[0].site().unwrap().to_string();
        assert!(site.contains("Dispatch"), "{site}");
        assert_eq!(read(rig, data), [5]);
    });
}

#[test]
fn a_compute_shader_has_a_prelude_and_its_own_line_numbers_and_can_be_replaced() {
    each_driver(1, 1, |rig| {
        let program = append(rig);
        let data = rig.create_buffer(&[4u32], Usage::Dynamic).unwrap();
        let error = rig
            .replace_program(program, kernel("\r\n\r\nvoid main() { oops; }"))
            .unwrap_err();
        let message = error.to_string();
        assert!(
            message.starts_with("the compute shader of `kernel`") && message.contains("0:3("),
            "{message}"
        );
        let square = "\u{feff}buffer Data { uint data; }; void main() { data *= data + ID; }";
        rig.replace_program(program, kernel(square)).unwrap();
        rig.run(Dispatch::new(program, [1; 3]).with(BindStorage::new(0, data)))
            .unwrap();
        assert_eq!(read(rig, data), [16]);
    });
}

#[test]
fn bindings_are_cached_reset_for_other_code_and_made_again_after_it() {
    each_driver(1, 1, |rig| {
        let (program, gl) = (append(rig), rig.gl.clone());
        let data = rig.create_buffer(&[0u32], Usage::Dynamic).unwrap();
        let groups = rig.create_buffer(&[[1; 3]], Usage::Dynamic).unwrap();
        let run = |rig: &mut Rig, dispatch: Dispatch| {
            rig.run(
                dispatch
                    .with(BindStorage::new(0, data))
                    .with(SetConstants(1u32)),
            )
            .unwrap();
            rig.run(Barrier::STORAGE).unwrap();
        };
        let direct = Dispatch::new(program, [1; 3]);
        run(rig, Dispatch::indirect(program, groups));
        let calls = spy::calls(|| run(rig, direct));
        assert_eq!(
            ["glBind", "glUse", "glUniform", "glDispatch"].map(|name| calls.of(name)),
            [0, 0, 0, 1]
        );

        // SAFETY: it only asks.
        let bound = || unsafe {
            [
                gl.get_parameter_indexed_i32(glow::SHADER_STORAGE_BUFFER_BINDING, 0),
                gl.get_parameter_i32(glow::DISPATCH_INDIRECT_BUFFER_BINDING),
            ]
        };
        assert!(!bound().contains(&0));
        assert_eq!(rig.with_foreign_gl(bound), [0, 0]);
        run(rig, Dispatch::indirect(program, groups));
        // SAFETY: it disturbs what it says.
        unsafe {
            rig.with_glow(Disturbs::BUFFERS, |gl| {
                gl.bind_buffer_base(glow::SHADER_STORAGE_BUFFER, 0, None)
            })
        };
        run(rig, direct);
        assert_eq!(read(rig, data), [1111]);
    });
}

#[test]
fn barriers_combine() {
    each_driver(1, 1, |rig| {
        rig.run(Barrier::VERTICES | Barrier::TEXTURES).unwrap();
        let bits = glow::VERTEX_ATTRIB_ARRAY_BARRIER_BIT | glow::TEXTURE_FETCH_BARRIER_BIT;
        assert_eq!(spy::with(|spy| spy.barrier), bits);
    });
}
