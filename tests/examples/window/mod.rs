//! The library's window: on an X server through GLX and through EGL, and on Wayland.

mod contexts;
mod rig;
mod run;
mod wayland;

use command_buffer::Command;
use command_buffer::gl::window::winit::dpi::PhysicalSize;
use command_buffer::gl::window::{self, GlWindow};
use command_buffer::gl::*;

use crate::support::OLD_DRIVER;
use rig::*;

#[test]
fn the_target_follows_the_window_when_it_is_resized() {
    when_resumed(&[GLX, EGL, &OLD_DRIVER], |event_loop| {
        let mut window = GlWindow::open(event_loop, small()).unwrap();
        let red = Paint::new(window.backend(), "1, 0, 0");
        let first = red.show(&mut window, [64, 48], RED);
        _ = (window.winit()).request_inner_size(PhysicalSize::new(200, 100));
        let second = red.show(&mut window, [200, 100], RED);
        assert_eq!((second.target(), second.aspect()), (first.target(), 2.0));
    });
}

#[test]
fn a_size_in_points_grows_with_the_scale() {
    when_resumed(&[&[("WINIT_X11_SCALE_FACTOR", "1.5")]], |event_loop| {
        let mut window = GlWindow::open(event_loop, small()).unwrap();
        let red = Paint::new(window.backend(), "1, 0, 0");
        assert_eq!(red.show(&mut window, [96, 72], RED).scale(), 1.5);
    });
}

#[test]
fn each_api_encodes_as_asked() {
    when_resumed(&[GLX, EGL], |event_loop| {
        for (api, mask) in [(Api::Gl(3, 3), [1, 1, 0]), (Api::Gles(3, 0), [0, 1, 1])] {
            for (encoding, level) in [(Encoding::Linear, 128), (Encoding::Srgb, 188)] {
                println!("{api}, {encoding:?}");
                let desc = small().api(api).encoding(encoding);
                let mut window = GlWindow::open(event_loop, desc).unwrap();
                let backend = window.backend();
                assert_eq!(backend.capabilities().api.is_gles(), api.is_gles());
                let half = mask.map(|on: u8| (f32::from(on) / 2.0).to_string());
                let shown = mask.map(|on| on * level);
                Paint::new(backend, &half.join(", ")).show(&mut window, [64, 48], shown);
            }
        }
    });
}

#[test]
fn a_window_has_the_samples_asked_for_and_depth_and_stencil() {
    when_resumed(&[GLX, EGL], |event_loop| {
        for (samples, color, shown) in [(1, "1, 0, 0", RED), (4, "0, 1, 0", GREEN)] {
            let mut window = GlWindow::open(event_loop, small().samples(samples)).unwrap();
            let paint = Paint::new(window.backend(), color);
            let target = paint.show(&mut window, [64, 48], shown).target();
            let wanted = TargetDesc::new(64, 48).color(Format::Srgb8Alpha8);
            let wanted = wanted.depth(Format::Depth24Stencil8).samples(samples);
            let found = window.backend().target_desc(target).unwrap();
            assert_eq!(format!("{found:?}"), format!("{wanted:?}"));
        }
    });
}

#[test]
fn a_suspended_window_has_no_frames_and_keeps_its_objects() {
    when_resumed(&[GLX, EGL], |event_loop| {
        let mut window = GlWindow::open(event_loop, small()).unwrap();
        let red = Paint::new(window.backend(), "1, 0, 0");
        red.show(&mut window, [64, 48], RED);
        let loaded = std::fs::read_to_string("/proc/self/maps").unwrap();
        let wants_egl = ON_WAYLAND.get() || std::env::var_os(NO_GLX.0).is_some();
        assert_eq!(loaded.contains("libEGL_mesa"), wants_egl);
        window.suspend();
        window.suspend();
        assert!(window.begin_frame().unwrap().is_none());
        window.present().unwrap();
        let green = Paint::new(window.backend(), "0, 1, 0");
        _ = (window.winit()).request_inner_size(PhysicalSize::new(80, 80));
        window.resume().unwrap();
        window.resume().unwrap();
        green.show(&mut window, [80, 80], GREEN);
        red.show(&mut window, [80, 80], RED);
    });
}

#[test]
fn a_lost_context_is_replaced_and_one_frame_says_so() {
    when_resumed(&[GLX, EGL], |event_loop| {
        let mut window = GlWindow::open(event_loop, small()).unwrap();
        for while_suspended in [false, true] {
            let red = Paint::new(window.backend(), "1, 0, 0");
            let frame = red.show(&mut window, [64, 48], RED);
            let stream = window.backend().create_stream(StreamDesc::new(64));
            let writer = window.backend().map_stream(stream.unwrap()).unwrap();
            if while_suspended {
                window.suspend();
            }
            window.backend().mark_lost();
            red.draw(window.backend(), frame);
            window.present().unwrap();
            window.resume().unwrap();

            assert!(window.begin_frame().unwrap().unwrap().has_new_backend());
            // The old context's memory is still there for a thread that is writing to it.
            writer.allocate::<u32>(16).fill_with(|index| index as u32);
            let old = window.backend().delete(red.0).unwrap_err();
            assert_eq!(old.kind(), ErrorKind::ForeignHandle);
            Paint::new(window.backend(), "0, 1, 0").show(&mut window, [64, 48], GREEN);
        }
    });
}

#[test]
fn two_windows_take_turns_on_one_thread() {
    when_resumed(&[GLX, EGL], |event_loop| {
        let mut left = GlWindow::open(event_loop, small()).unwrap();
        let mut right = GlWindow::open(event_loop, small()).unwrap();
        (right.winit()).set_outer_position(window::winit::dpi::PhysicalPosition::new(300, 300));
        let red = Paint::new(left.backend(), "1, 0, 0");
        let green = Paint::new(right.backend(), "0, 1, 0");
        red.show(&mut left, [64, 48], RED);
        green.show(&mut right, [64, 48], GREEN);
        drop(left);
        let red = Paint::new(right.backend(), "1, 0, 0");
        red.show(&mut right, [64, 48], RED);
    });
}

#[test]
fn two_windows_can_take_turns_between_any_two_commands() {
    when_resumed(&[GLX, EGL], |event_loop| {
        let mut windows = ["1, 0, 0", "0, 1, 0"].map(|color| {
            let mut window = GlWindow::open(event_loop, small()).unwrap();
            let paint = Paint::new(window.backend(), color);
            let target = window.begin_frame().unwrap().unwrap().target();
            (window, paint, target)
        });
        let steps: [fn(&mut Backend, Paint, Target); 5] = [
            |backend, _, target| BeginPass::new(target).execute(backend),
            |backend, _, _| Clear::new().color([0.0; 4]).depth(1.0).execute(backend),
            |backend, paint, _| UseMaterial::new(paint.1).execute(backend),
            |backend, paint, _| Draw::new(paint.0.part(0..0)).execute(backend),
            |backend, paint, _| Draw::new(paint.0).execute(backend),
        ];
        for step in steps {
            for (window, paint, target) in &mut windows {
                step(window.backend(), *paint, *target);
            }
        }
        for ((window, _, target), color) in windows.iter_mut().zip([RED, GREEN]) {
            assert_eq!(window.backend().screenshot(*target).unwrap()[..3], color);
            window.present().unwrap();
        }
    });
}

#[test]
fn a_backend_outlives_the_window_that_it_was_taken_from() {
    when_resumed(&[GLX, EGL], |event_loop| {
        let [mut kept, mut gone] = [(); 2].map(|()| GlWindow::open(event_loop, small()).unwrap());
        std::mem::swap(kept.backend(), gone.backend());
        drop(gone);
        let red = Paint::new(kept.backend(), "1, 0, 0");
        let frame = kept.begin_frame().unwrap().unwrap();
        red.draw(kept.backend(), frame);
        assert_eq!(kept.backend().screenshot(frame.target()).unwrap()[..3], RED);
    });
}

#[test]
fn presenting_reports_the_errors_of_a_frame_that_was_not_ended() {
    when_resumed(&[GLX], |event_loop| {
        let mut window = GlWindow::open(event_loop, small()).unwrap();
        let red = Paint::new(window.backend(), "1, 0, 0");
        window.backend().delete(red.0).unwrap();
        let frame = window.begin_frame().unwrap().unwrap();
        red.draw(window.backend(), frame);
        assert_eq!(window.present().unwrap_err().kind(), ErrorKind::StaleHandle);

        red.draw(window.backend(), frame);
        window.backend().end_frame().unwrap_err();
        window.present().unwrap();

        // This frame has no pass and no draw.
        PopDebugGroup.execute(window.backend());
        assert_eq!(window.present().unwrap_err().kind(), ErrorKind::Unbalanced);
    });
}
