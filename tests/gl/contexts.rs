//! Contexts that are lost, replaced or pushed aside.

use std::time::Duration;

use command_buffer::Command;
use command_buffer::gl::ErrorKind::*;
use command_buffer::gl::*;
use glutin::api::egl::{context::PossiblyCurrentContext, device::Device, display::Display};
use glutin::config::{ConfigSurfaceTypes, ConfigTemplateBuilder};
use glutin::context::ContextAttributesBuilder;
use glutin::prelude::*;

use crate::rig::*;
use crate::{profiles, spy, streams};

#[test]
fn a_lost_context_is_reported_and_the_old_backend_deletes_nothing() {
    let mut rig = Rig::new(1, 1);
    let (stream, fence) = (
        streams::stream(&mut rig, StreamMode::Pooled),
        rig.create_fence().unwrap(),
    );
    spy::with(|spy| spy.lag = 100);
    let quads = streams::push(&mut rig, stream, RED).unwrap();
    let mut frame = rig.frame();
    frame.add(1, rig.instanced(quads));
    frame.add(2, rig.flat(Quad::full(RED)));
    frame.add(3, SignalFence(fence));
    rig.show(&mut frame);
    spy::with(|spy| {
        (spy.error, spy.wait_answer) = (Some(glow::CONTEXT_LOST), Some(glow::TIMEOUT_EXPIRED))
    });
    assert_fails(rig.wait_fence(fence, Duration::MAX), ContextLost);
    assert!(rig.is_lost());
    let calls = spy::calls(|| {
        assert!(
            rig.try_show(&mut frame)
                .unwrap_err()
                .errors()
                .iter()
                .all(|error| error.kind() == ContextLost)
        );
        assert_fails(rig.map_stream(stream), ContextLost);
        assert_fails(rig.create_sampler(SamplerDesc::LINEAR), ContextLost);
        rig.reset_state();
    });
    assert_eq!(calls.of("gl"), 0);
    spy::with(|spy| spy.wait_answer = None);
    assert_successor_survives(rig);
}

#[test]
fn a_backend_notices_that_its_context_was_replaced() {
    assert_successor_survives(Rig::new(1, 1));
}

fn assert_successor_survives(old: Rig) {
    let Rig {
        backend,
        context,
        quad,
        ..
    } = old;
    drop(context);
    let mut new = Rig::new(1, 1);
    assert_eq!(spy::calls(|| drop(backend)).of("glDelete"), 0);
    assert_fails(new.delete(quad), ForeignHandle);
    assert_eq!(new.one(new.flat(Quad::full(GREEN))), [GREEN]);
}

#[test]
fn a_writer_can_be_filled_after_its_context_is_lost() {
    for mode in streams::MODES {
        let mut backend = Backend::headless(profiles::api()).unwrap();
        let stream = backend.create_stream(StreamDesc::new(1 << 20).mode(mode));
        let [first, second] =
            [(); 2].map(|()| backend.map_stream(stream.clone().unwrap()).unwrap());
        backend.mark_lost();
        first.allocate::<u8>(1 << 20).fill_with(|_| 1);
        assert_fails(backend.commit_stream(first), ContextLost);
        drop(backend);
        second.allocate::<u8>(1 << 20).fill_with(|_| 2);
    }
}

#[test]
fn a_thread_has_one_headless_context_at_a_time() {
    let first = Backend::headless(profiles::api()).unwrap();
    assert_eq!(
        Backend::headless(profiles::api()).unwrap_err().kind(),
        InvalidUse
    );
    drop(first);
    Backend::headless(profiles::api()).unwrap();
}

/// Makes a context current on this thread, as any other library might.
fn intruder() -> PossiblyCurrentContext {
    let template = ConfigTemplateBuilder::new().with_surface_type(ConfigSurfaceTypes::empty());
    let attributes = ContextAttributesBuilder::new().build(None);
    // SAFETY: no native display or window is passed.
    let context = Device::query_devices().unwrap().find_map(|device| unsafe {
        // Closing the display would end the contexts of other tests.
        let display = Box::leak(Box::new(Display::with_device(&device, None).ok()?));
        let config = display
            .find_configs(template.clone().build())
            .ok()?
            .next()?;
        display.create_context(&config, &attributes).ok()
    });
    context.unwrap().make_current_surfaceless().unwrap()
}

#[test]
fn a_headless_context_does_not_push_another_aside() {
    let other = intruder();
    assert_fails(Backend::headless(profiles::api()), InvalidUse);
    assert!(other.is_current());
    other.make_not_current().unwrap();
}

#[test]
fn a_headless_backend_that_was_pushed_aside_leaves_the_other_context_alone() {
    let uses: [fn(&mut Backend, Target, Fence, Timer); 7] = [
        |backend, target, _, _| assert_fails(backend.screenshot(target), ContextLost),
        |backend, target, _, _| assert_fails(backend.delete(target), ContextLost),
        |backend, _, fence, _| assert_fails(backend.wait_fence(fence, Duration::MAX), ContextLost),
        |backend, _, _, timer| assert_fails(backend.timer_result(timer), ContextLost),
        |backend, _, _, _| assert_fails(backend.run(SetCull(Cull::Back)), ContextLost),
        |backend, _, _, _| {
            Frame::new().submit(backend);
            assert!(backend.is_lost());
        },
        |_, _, _, _| {},
    ];
    for act in uses {
        let mut backend = Backend::headless(profiles::api()).unwrap();
        let target = backend.create_target(TargetDesc::new(1, 1).color(Format::Rgba8));
        let (fence, timer) = (backend.create_fence(), backend.create_timer());
        let other = intruder();
        act(
            &mut backend,
            target.unwrap(),
            fence.unwrap(),
            timer.unwrap(),
        );
        drop(backend);
        assert!(other.is_current());
        other.make_not_current().unwrap();
    }
}

#[test]
fn draws_stop_when_the_context_is_pushed_aside_between_two_commands() {
    let draws: [fn(&mut Backend, Mesh); 3] = [
        |backend, mesh| Draw::new(mesh).execute(backend),
        |backend, mesh| Draw::new(mesh).with(SetCull(Cull::Front)).execute(backend),
        // The second ends the batch of the first.
        |backend, mesh| {
            DrawInstance::new(mesh, ()).execute(backend);
            DrawInstance::new(mesh.part(0..0), ()).execute(backend);
        },
    ];
    for draw in draws {
        for leaves_a_context in [true, false] {
            let mut backend = Backend::headless(profiles::api()).unwrap();
            let desc = TargetDesc::new(1, 1).color(Format::Rgba8);
            let target = backend.create_target(desc).unwrap();
            let program = backend.create_program(ProgramDesc::new(
                "void main() { gl_Position = vec4(0); }",
                "out vec4 color; void main() { color = vec4(1); }",
            ));
            let material = backend.create_material(Material::new(program.unwrap()));
            let mesh = backend.create_mesh(MeshDesc::without_vertices(3)).unwrap();
            BeginPass::new(target).execute(&mut backend);
            UseMaterial::new(material.unwrap()).execute(&mut backend);
            draw(&mut backend, mesh);
            assert!(!backend.is_lost());

            let other = intruder();
            if !leaves_a_context {
                other.make_not_current_in_place().unwrap();
            }
            draw(&mut backend, mesh);
            assert!(backend.is_lost());
            drop(backend);
            other.make_not_current().unwrap();
        }
    }
}
