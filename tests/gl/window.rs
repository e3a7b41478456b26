//! The window's target, on real default framebuffers of the kinds that toolkits give.

use std::num::NonZero;

use command_buffer::gl::*;
use glutin::api::egl::{config::Config, display::Display};
use glutin::config::{self, ConfigSurfaceTypes, ConfigTemplateBuilder};
use glutin::context::{ContextApi, ContextAttributesBuilder, Version};
use glutin::prelude::*;
use glutin::surface::{PbufferSurface, SurfaceAttributesBuilder};

use crate::profiles;
use crate::rig::*;

/// Runs `test` on a pixel buffer of 2x1 with these bits of alpha, depth and stencil, and samples.
fn on_surface(wanted: [u8; 4], test: impl FnOnce(&mut Backend, Target)) {
    let (api, context_api) = match profiles::api() {
        Api::Gles(..) => (
            config::Api::GLES3,
            ContextApi::Gles(Some(Version::new(3, 0))),
        ),
        Api::Gl(..) => (
            config::Api::OPENGL,
            ContextApi::OpenGl(Some(Version::new(3, 3))),
        ),
    };
    let template = ConfigTemplateBuilder::new()
        .with_api(api)
        .with_alpha_size(0)
        .with_depth_size(0)
        .with_stencil_size(0)
        .with_surface_type(ConfigSurfaceTypes::PBUFFER);
    let fits = |config: &Config| {
        let color = config::ColorBufferType::Rgb {
            r_size: 8,
            g_size: 8,
            b_size: 8,
        };
        config.color_buffer_type() == Some(color)
            && [
                config.alpha_size(),
                config.depth_size(),
                config.stencil_size(),
                config.num_samples(),
            ] == wanted
    };
    let [width, height] = [2, 1].map(|side| NonZero::new(side).unwrap());
    // SAFETY: nothing native is passed, and the context is current until the backend is gone. The
    // display is never closed, since other threads have contexts on it.
    unsafe {
        let device = crate::intruders::software_device();
        let display = std::mem::ManuallyDrop::new(Display::with_device(&device, None).unwrap());
        let config = display
            .find_configs(template.build())
            .unwrap()
            .find(fits)
            .expect("the driver has such a surface");
        let size = SurfaceAttributesBuilder::<PbufferSurface>::new().build(width, height);
        let surface = display.create_pbuffer_surface(&config, &size).unwrap();
        let attributes = ContextAttributesBuilder::new()
            .with_context_api(context_api)
            .build(None);
        let context = display
            .create_context(&config, &attributes)
            .unwrap()
            .make_current(&surface)
            .unwrap();
        let loader = |name: &std::ffi::CStr| display.get_proc_address(name);
        let mut backend =
            Backend::with_loader(glow::Context::from_loader_function_cstr(loader), loader).unwrap();
        backend.set_validation(true);
        let window = backend.window_target(2, 1, Encoding::Linear).unwrap();
        test(&mut backend, window);
        drop(backend);
        context.make_not_current().unwrap();
    }
}

#[test]
fn the_window_has_the_formats_that_the_driver_gave_it() {
    let plain = |format| TargetDesc::new(2, 1).color(format);
    for (bits, desc, warnings) in [
        (
            [8, 24, 8, 0],
            plain(Format::Rgba8).depth(Format::Depth24Stencil8),
            0,
        ),
        (
            [8, 24, 0, 0],
            plain(Format::Rgba8).depth(Format::Depth24),
            1,
        ),
        ([0, 16, 0, 0], plain(Format::Rgb8).depth(Format::Depth16), 1),
        ([8, 0, 0, 0], plain(Format::Rgba8), 2),
        (
            [8, 24, 8, 4],
            plain(Format::Rgba8)
                .depth(Format::Depth24Stencil8)
                .samples(4),
            0,
        ),
    ] {
        on_surface(bits, |backend, window| {
            assert_eq!(backend.target_desc(window).unwrap(), desc);
            let quad = backend
                .create_mesh(MeshDesc::new(&CORNERS).indices(&INDICES))
                .unwrap();
            let program = backend.create_program(program_desc("")).unwrap();
            let material = Material::new(program)
                .depth(DepthState::TEST)
                .stencil(StencilState::write(1));
            let material = UseMaterial::new(backend.create_material(material).unwrap());
            backend.run(BeginPass::new(window).clear(CLEAR)).unwrap();
            backend
                .run(DrawInstance::new(quad, Quad::column(0, 2, GREEN)).with(material))
                .unwrap();
            assert_eq!(
                backend.read_pixels::<Pixel>(window).unwrap(),
                [GREEN, BLACK]
            );

            let twin = backend.create_target(desc.samples(1)).unwrap();
            backend.run(Blit::new(window, twin)).unwrap();
            assert_eq!(backend.read_pixels::<Pixel>(twin).unwrap(), [GREEN, BLACK]);
            let depth = backend
                .run(Blit::new(window, twin).depth())
                .map_err(|error| error.kind());
            assert_eq!(
                depth,
                if bits[1] > 0 {
                    Ok(())
                } else {
                    Err(ErrorKind::OutOfRange)
                }
            );
            backend
                .run(Discard::new().colors().depth().stencil())
                .unwrap();
            assert_eq!(backend.end_frame().unwrap().warnings, warnings, "{bits:?}");
        });
    }
}

#[test]
fn a_blit_that_the_window_cannot_take_is_refused_by_name() {
    let gles = profiles::api().is_gles();
    for (bits, samples) in [([8, 0, 0, 4], 1), ([0, 0, 0, 0], 4)] {
        on_surface(bits, |backend, window| {
            let desc = TargetDesc::new(2, 1).color(Format::Rgba8).samples(samples);
            let scene = backend.create_target(desc).unwrap();
            backend
                .run(BeginPass::new(scene).clear(CLEAR.color(floats(GREEN))))
                .unwrap();
            let scaled = Blit::new(scene.region(Rect::new(0, 0, 1, 1)), window);
            assert_fails(backend.run(scaled), ErrorKind::InvalidUse);
            if gles {
                return assert_fails(backend.run(Blit::new(scene, window)), ErrorKind::InvalidUse);
            }
            backend.run(Blit::new(scene, window)).unwrap();
            assert_eq!(backend.read_pixels::<Pixel>(window).unwrap(), [GREEN; 2]);
        });
    }
}

#[test]
fn an_encoding_that_the_surface_lacks_warns() {
    let mut rig = Rig::new(1, 1);
    rig.open_window(1, 1, Format::Rgba8);
    for (encoding, warnings) in [(Encoding::Linear, 0), (Encoding::Srgb, 1)] {
        rig.window_target(1, 1, encoding).unwrap();
        assert_eq!(rig.end_frame().unwrap().warnings, warnings);
    }
}
