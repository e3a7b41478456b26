//! Headless contexts that another library's EGL context pushes aside.

use std::cell::Cell;
use std::ffi::CStr;
use std::time::Duration;

use command_buffer::gl::ErrorKind::*;
use command_buffer::gl::glow::HasContext;
use command_buffer::gl::*;
use command_buffer::{Command, CommandBuffer, MaterialId};
use glutin::api::egl::{context::PossiblyCurrentContext, device::Device, display::Display};
use glutin::config::{self, ConfigSurfaceTypes, ConfigTemplateBuilder};
use glutin::context::ContextAttributesBuilder;
use glutin::display::GetGlDisplay;
use glutin::prelude::*;

use crate::panics::{assert_panics, fail};
use crate::rig::*;
use crate::{logs, profiles};

/// Mesa lists the machine's GPUs first, even when it is told to draw in software.
pub fn software_device() -> Device {
    let mut devices = Device::query_devices().unwrap();
    let is_software = |device: &Device| device.extensions().contains("EGL_MESA_device_software");
    devices.find(is_software).expect("Mesa is installed")
}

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
    let context = unsafe {
        // Closing the display would end the contexts of other tests.
        let display = Box::leak(Box::new(
            Display::with_device(&software_device(), None).unwrap(),
        ));
        let mut configs = display.find_configs(template.build()).unwrap();
        display.create_context(&configs.next().unwrap(), &attributes)
    };
    context.unwrap().make_current_surfaceless().unwrap()
}

/// GL's functions, for whichever context is current.
fn any_context() -> glow::Context {
    let lender = intruder();
    let load = |name: &CStr| lender.display().get_proc_address(name);
    // SAFETY: a context is current, and EGL's functions serve every context.
    let gl = unsafe { glow::Context::from_loader_function_cstr(load) };
    lender.make_not_current().unwrap();
    gl
}

thread_local!(static OTHER: Cell<Option<PossiblyCurrentContext>> = const { Cell::new(None) });

fn intrude() {
    OTHER.set(Some(intruder()));
}

/// Then the first line that is logged is the backend's own.
fn silence_driver(gl: &glow::Context) {
    // SAFETY: it takes no pointer.
    unsafe { gl.disable(glow::DEBUG_OUTPUT) };
}

fn raise_error(gl: &glow::Context) {
    // SAFETY: it takes no pointer.
    unsafe { gl.enable(0) };
}

/// Another context has come, which no call of the backend's has reached.
#[track_caller]
fn assert_stopped(backend: Backend, gl: &glow::Context) {
    let other = OTHER.take().expect("the intruder has run");
    assert!(backend.is_lost());
    drop(backend);
    // SAFETY: the other context is current, and each query has one value.
    unsafe {
        let names = [
            glow::CULL_FACE_MODE,
            glow::COPY_WRITE_BUFFER_BINDING,
            glow::TEXTURE_BINDING_2D,
        ];
        let state = names.map(|name| gl.get_parameter_i32(name) as u32);
        assert_eq!(
            (state, gl.get_error()),
            ([glow::BACK, 0, 0], glow::NO_ERROR)
        );
    }
    other.make_not_current().unwrap();
}

/// A backend with a context of its own, and all that a draw needs.
fn headless_scene() -> (Backend, Target, MaterialId, Mesh) {
    let mut backend = Backend::headless(profiles::api()).unwrap();
    let target = backend.create_target(TargetDesc::new(1, 1).color(Format::Rgba8));
    let program = backend.create_program(ProgramDesc::new(
        "void main() { gl_Position = vec4(0); }",
        "out vec4 color; void main() { color = vec4(1); }",
    ));
    let material = backend.create_material(Material::new(program.unwrap()));
    let mesh = backend.create_mesh(MeshDesc::without_vertices(3));
    (backend, target.unwrap(), material.unwrap(), mesh.unwrap())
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
            let (mut backend, target, material, mesh) = headless_scene();
            BeginPass::new(target).execute(&mut backend);
            UseMaterial::new(material).execute(&mut backend);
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

#[test]
fn queued_calls_stop_when_a_logger_pushes_the_context_aside() {
    let gl = any_context();
    // A stray error is found between two draws, or else by the upload of a multi-draw call.
    for (uploads, is_silent) in [(false, false), (false, true), (true, false)] {
        let (mut backend, target, material, mesh) = headless_scene();
        backend.set_validation(!uploads);
        if is_silent {
            silence_driver(&gl);
        }
        let decoder = |key: u8| {
            if key == 4 {
                raise_error(&gl);
                logs::at_next_line(intrude);
            }
            Some(material.into())
        };
        let mut frame = CommandBuffer::from_parts(decoder, MaterialBinder);
        frame.add(0, BeginPass::new(target));
        frame.add(1, Draw::new(mesh));
        if uploads {
            frame.add(2, Draw::new(mesh.part(0..2)));
        }
        frame.add(3, Draw::new(mesh).with(SetCull(Cull::Front)));
        frame.add(4, Flush);
        frame.submit(&mut backend);
        assert!(backend.end_frame().is_err());
        assert_stopped(backend, &gl);
    }
}

#[test]
fn a_call_stops_when_a_logger_pushes_the_context_aside() {
    fn create_texture(backend: &mut Backend) {
        let desc = TextureDesc::new(Format::Rgba8, 1, 1);
        assert_fails(backend.create_texture(desc), ContextLost);
    }
    // Each logs one of the driver's messages, a stray error, a warning or a failed command.
    let calls: [fn(&mut Backend, &glow::Context); 4] = [
        |backend, gl| {
            raise_error(gl);
            create_texture(backend);
        },
        |backend, gl| {
            silence_driver(gl);
            raise_error(gl);
            create_texture(backend);
        },
        |backend, _| {
            let desc = ProgramDesc::new(
                "void main() { gl_Position = vec4(0); }",
                "void main() {}\0x",
            );
            assert_fails(backend.create_program(desc), ContextLost);
        },
        |backend, _| assert!(backend.run(PopDebugGroup).is_err()),
    ];
    let gl = any_context();
    for (number, call) in calls.into_iter().enumerate() {
        println!("call {number}");
        let (mut backend, ..) = headless_scene();
        backend.set_validation(true);
        logs::at_next_line(intrude);
        call(&mut backend, &gl);
        assert_stopped(backend, &gl);
    }
}

#[test]
fn a_logger_that_pushes_the_context_aside_and_panics_leaves_it_lost() {
    let gl = any_context();
    for is_silent in [false, true] {
        let (mut backend, ..) = headless_scene();
        backend.set_validation(true);
        if is_silent {
            silence_driver(&gl);
        }
        raise_error(&gl);
        logs::at_next_line(|| {
            intrude();
            fail()
        });
        assert_panics(|| backend.create_texture(TextureDesc::new(Format::Rgba8, 1, 1)));
        assert_stopped(backend, &gl);
    }
}

#[test]
fn a_conversion_that_pushes_the_context_aside_reads_no_pixels() {
    struct Intruding(Target);
    impl From<Intruding> for TargetImage {
        fn from(Intruding(target): Intruding) -> Self {
            intrude();
            target.into()
        }
    }
    let gl = any_context();
    let (mut backend, target, ..) = headless_scene();
    assert_fails(backend.read_pixels::<u8>(Intruding(target)), ContextLost);
    assert_stopped(backend, &gl);
}

#[test]
fn a_read_does_not_run_the_clone_of_its_items() {
    #[derive(Copy, bytemuck::Pod, bytemuck::Zeroable)]
    #[repr(transparent)]
    struct Word(u32);
    #[allow(clippy::non_canonical_clone_impl)]
    impl Clone for Word {
        fn clone(&self) -> Self {
            panic!("this could have pushed the context aside")
        }
    }
    let mut rig = Rig::new(2, 1);
    rig.one(rig.flat(Quad::full(WHITE)));
    let pixels = rig.backend.read_pixels::<Word>(rig.target).unwrap();
    assert!(matches!(pixels[..], [Word(u32::MAX), Word(u32::MAX)]));
    let words = rig
        .create_buffer(&[Word(1), Word(2)], Usage::Static)
        .unwrap();
    assert!(matches!(
        rig.read_buffer(words).unwrap()[..],
        [Word(1), Word(2)]
    ));
}

#[test]
fn validation_leaves_the_errors_of_a_context_that_a_decoder_brings() {
    let gl = any_context();
    let (mut backend, target, material, mesh) = headless_scene();
    backend.set_validation(true);
    let decoder = |key: u8| {
        if key == 2 {
            intrude();
            raise_error(&gl);
        }
        Some(material.into())
    };
    let mut frame = CommandBuffer::from_parts(decoder, MaterialBinder);
    frame.add(0, BeginPass::new(target));
    frame.add(1, Draw::new(mesh));
    frame.add(2, Draw::new(mesh));
    frame.submit(&mut backend);
    // SAFETY: it takes no arguments.
    assert_eq!(unsafe { gl.get_error() }, glow::INVALID_ENUM);
    assert_stopped(backend, &gl);
}

#[test]
fn dropping_queued_state_notices_that_the_context_was_pushed_aside() {
    let gl = any_context();
    let (mut backend, target, material, mesh) = headless_scene();
    backend.set_validation(false);
    let decoder = |key: u8| {
        if key == 2 {
            fail()
        } else {
            Some(material.into())
        }
    };
    let mut frame = CommandBuffer::from_parts(decoder, MaterialBinder);
    frame.add(0, BeginPass::new(target));
    frame.add(
        1,
        Draw::new(mesh).instance_count(0).with(SetCull(Cull::Front)),
    );
    frame.add(2, Flush);
    assert_panics(|| frame.submit(&mut backend));
    intrude();
    backend.invalidate(Disturbs::ALL);
    assert_stopped(backend, &gl);
}
