//! Answers that GPUs give and the test driver does not. `profiles` runs every test under them too.

use command_buffer::frame::ClipDepth;
use command_buffer::gl::*;

use crate::rig::*;
use crate::{compressed, spy};

#[test]
fn a_driver_that_is_short_of_memory_gets_time_to_free_some() {
    spy::with(|spy| spy.shortage_period = 1);
    let mut rig = Rig::new(1, 1);
    let calls = spy::calls(|| {
        let numbers = rig.create_buffer(&[1u32, 2, 3, 4], Usage::Static).unwrap();
        assert_eq!(rig.read_buffer(numbers).unwrap(), [1, 2, 3, 4]);
        rig.create_target(TargetDesc::new(1, 1).color(Format::Rgba8).samples(4))
            .unwrap();
        rig.texel(RED);
    });
    assert_eq!(calls.of("glFinish"), 5);
    assert_eq!(rig.one(rig.flat(Quad::full(GREEN))), [GREEN]);
}

#[test]
fn a_driver_with_no_memory_left_is_an_error_that_leaks_nothing() {
    let mut rig = Rig::new(1, 1);
    let (target, desc) = (rig.target, TargetDesc::new(2, 2).color(Format::Rgba8));
    let objects = spy::with(|spy| {
        spy.out_of_memory = true;
        spy.objects
    });
    for texture in [
        TextureDesc::new(Format::R8, 2, 2),
        TextureDesc::new(Format::R8, 2, 2).mipmaps(),
    ] {
        assert_fails(rig.create_texture(texture), ErrorKind::OutOfMemory);
    }
    assert_fails(rig.create_target(desc.clone()), ErrorKind::OutOfMemory);
    assert_fails(rig.create_target(desc.samples(4)), ErrorKind::OutOfMemory);
    assert_fails(rig.resize_target(target, 2, 1), ErrorKind::OutOfMemory);
    assert_eq!(spy::with(|spy| spy.objects), objects);
    spy::with(|spy| spy.out_of_memory = false);
    rig.resize_target(target, 2, 1).unwrap();
    assert_eq!(rig.one(rig.flat(Quad::full(GREEN))), [GREEN; 2]);
}

/// A driver of another vendor's with the lowest version of the API and only these extensions. Any
/// other function has an address, and must not be called.
fn bare(api: Api, extensions: &'static [&'static str], loader: bool) -> Rig {
    spy::with(|spy| {
        spy.version = Some(if api.is_gles() {
            c"OpenGL ES 3.0"
        } else {
            c"3.3"
        });
        (spy.extensions, spy.traps) = (Some(extensions), true);
    });
    Rig::on(api, loader, 1, 1)
}

#[cfg(target_os = "linux")]
#[test]
fn debug_groups_and_messages_use_the_functions_that_gles_3_0_grants() {
    for loader in [true, false] {
        let mut rig = bare(Api::Gles(3, 0), &["GL_KHR_debug"], loader);
        assert_eq!(rig.capabilities().debug, loader);
        let log = crate::logs::during(|| {
            rig.run(PushDebugGroup("shadows")).unwrap();
            // SAFETY: the query has one value, and an unknown face changes nothing.
            let depth = unsafe {
                rig.with_glow(Disturbs::NOTHING, |gl| {
                    glow::HasContext::cull_face(&**gl, 1);
                    glow::HasContext::get_parameter_i32(&**gl, glow::DEBUG_GROUP_STACK_DEPTH)
                })
            };
            assert_eq!(depth, 1 + i32::from(loader));
            rig.run(PopDebugGroup).unwrap();
            rig.end_frame().unwrap_err();
        });
        assert_eq!(
            log.iter()
                .any(|line| line == "GL driver: GL_INVALID_ENUM in glCullFace"),
            loader,
            "{log:?}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_driver_message_reaches_the_log_with_no_loader_too() {
    let mut rig = Rig::on(Api::Gl(3, 3), false, 1, 1);
    // SAFETY: an unknown face changes nothing.
    let log = crate::logs::during(|| unsafe {
        rig.with_glow(Disturbs::NOTHING, |gl| {
            glow::HasContext::cull_face(&**gl, 1)
        })
    });
    assert!(
        log.concat().contains("GL_INVALID_ENUM in glCullFace"),
        "{log:?}"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn streams_and_timers_use_the_functions_that_gles_3_0_grants() {
    for loader in [true, false] {
        let mut rig = bare(
            Api::Gles(3, 0),
            &["GL_EXT_buffer_storage", "GL_EXT_disjoint_timer_query"],
            loader,
        );
        spy::with(|spy| spy.disjoint = false);
        assert_eq!(
            rig.capabilities().buffer_storage,
            loader && !crate::profiles::is_old()
        );
        let (stream, timer) = (
            rig.create_stream(StreamDesc::new(64)).unwrap(),
            rig.create_timer().unwrap(),
        );
        rig.run(BeginTimer(timer)).unwrap();
        let quads = crate::streams::push(&mut rig, stream, GREEN).unwrap();
        rig.run(EndTimer(timer)).unwrap();
        assert_eq!(rig.one(rig.instanced(quads)), [GREEN]);
        assert!(rig.timer_result(timer).unwrap().is_some());
    }
}

#[track_caller]
fn assert_needs<T>(result: Result<T, Error>, present: bool, reason: &str) {
    match result {
        Ok(_) => assert!(present, "{reason} is not needed"),
        Err(error) => assert!(
            !present
                && error.kind() == ErrorKind::Unsupported
                && error.to_string().contains(reason),
            "{error}"
        ),
    }
}

#[test]
fn a_feature_that_the_driver_lacks_is_refused_with_what_it_needs() {
    let gles = crate::profiles::has_gles().then_some(Api::Gles(3, 0));
    for api in [Api::Gl(3, 3)].into_iter().chain(gles) {
        let mut rig = bare(api, &[], true);
        let (caps, gl) = (rig.capabilities().clone(), !api.is_gles());
        let (draw, material, pass) = (
            rig.flat(Quad::full(GREEN)),
            Material::new(rig.flat_program),
            BeginPass::new(rig.target),
        );
        let clamped = DepthState::TEST.clamped();
        let (blend, mask) = (BlendState::ALPHA, ColorMask::NONE);
        assert_eq!(
            [
                caps.depth_clamp,
                caps.wireframe,
                caps.attachment_masks,
                caps.border_color,
                caps.sample_counts,
                !caps.discard
            ],
            [gl; 6]
        );
        assert_eq!([caps.clip_control, caps.attachment_blending], [false; 2]);
        assert_needs(
            rig.create_material(material.clone().depth(clamped)),
            gl,
            "EXT_depth_clamp",
        );
        assert_needs(
            rig.try_one(draw.with(SetDepth(clamped))),
            gl,
            "EXT_depth_clamp",
        );
        assert_needs(
            rig.create_material(material.clone().wireframe(true)),
            gl,
            "desktop GL",
        );
        assert_needs(
            rig.create_material(material.attachment_blend(0, blend)),
            false,
            "ARB_draw_buffers_blend",
        );
        assert_needs(
            rig.try_one(draw.with(SetAttachmentBlend::new(0, blend))),
            false,
            "ARB_draw_buffers_blend",
        );
        assert_needs(
            rig.try_one(draw.with(SetAttachmentColorMask::new(0, mask))),
            gl,
            "OES_draw_buffers_indexed",
        );
        assert_needs(
            rig.create_sampler(SamplerDesc::NEAREST.wrap(Wrap::Border)),
            gl,
            "EXT_texture_border_clamp",
        );
        assert_needs(
            rig.create_occlusion_query(Occlusion::Count),
            gl,
            "desktop GL",
        );
        assert_needs(
            rig.create_program(program_desc("").clip_distances(1)),
            gl,
            "EXT_clip_cull_distance",
        );
        assert_needs(
            rig.try_one(Discard::new().depth()),
            !gl,
            "ARB_invalidate_subdata",
        );
        assert_needs(
            rig.try_one(pass.discard(Discard::new().depth())),
            !gl,
            "ARB_invalidate_subdata",
        );
        assert_needs(
            rig.run(pass.clip_depth(ClipDepth::ZeroToOne)),
            false,
            "EXT_clip_control",
        );
        assert_needs(rig.run(draw), false, "EXT_clip_control");
        for format in compressed::FORMATS {
            let (present, reason) = match &format!("{format:?}")[..3] {
                "Bc4" | "Bc5" => (gl, "rgtc"),
                "Bc6" | "Bc7" => (false, "bptc"),
                "Etc" | "Eac" => (!gl, "ES3_compatibility"),
                "Ast" => (false, "astc_ldr"),
                _ => (false, "s3tc"),
            };
            assert_eq!(caps.supports(format), present);
            assert_needs(
                rig.create_texture(TextureDesc::new(format, 4, 4)),
                present,
                reason,
            );
        }
        rig.reset_state();
        assert_eq!(rig.one(draw), [GREEN]);
    }
}
