//! Headless contexts that another library's EGL context pushes aside.

use std::time::Duration;

use command_buffer::Command;
use command_buffer::gl::ErrorKind::*;
use command_buffer::gl::*;
use glutin::api::egl::{context::PossiblyCurrentContext, device::Device, display::Display};
use glutin::config::{self, ConfigSurfaceTypes, ConfigTemplateBuilder};
use glutin::context::ContextAttributesBuilder;
use glutin::prelude::*;

use crate::profiles;
use crate::rig::*;

/// Makes a context current on this thread, as any other library might.
fn intruder() -> PossiblyCurrentContext {
    let api = match profiles::api() {
        Api::Gl(..) => config::Api::OPENGL,
        Api::Gles(..) => config::Api::GLES3,
    };
    let template = ConfigTemplateBuilder::new()
        .with_api(api)
        .with_surface_type(ConfigSurfaceTypes::empty());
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
