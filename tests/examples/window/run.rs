//! The event loop of `window::run`, and the errors that end it.

use std::cell::Cell;

use command_buffer::Command;
use command_buffer::gl::glow::HasContext;
use command_buffer::gl::window::{self, AnyError, WindowFrame};
use command_buffer::gl::*;

use super::rig::*;

const NO_DRAWABLE: &str = "GL_INVALID_FRAMEBUFFER_OPERATION";

/// Clears an incomplete framebuffer, which is what a window with no drawable is on macOS.
fn clear_without_drawable(backend: &mut Backend) {
    // SAFETY: the framebuffer is this code's own, and it says that it disturbs the bindings.
    unsafe {
        backend.with_glow(Disturbs::FRAMEBUFFERS, |gl| {
            let empty = gl.create_framebuffer().unwrap();
            gl.bind_framebuffer(glow::FRAMEBUFFER, Some(empty));
            gl.clear(glow::COLOR_BUFFER_BIT);
            gl.delete_framebuffer(empty);
        });
    }
}

fn kind_of(outcome: Result<(), AnyError>) -> ErrorKind {
    outcome.unwrap_err().downcast::<Error>().unwrap().kind()
}

#[test]
pub fn run_sets_up_again_after_a_loss_and_ends_with_the_first_error() {
    with_event_loop(&[GLX], |event_loop| {
        let (set_ups, frames) = (&Cell::new(0), &Cell::new(0));
        let outcome = window::run_on(event_loop, small(), |backend| {
            set_ups.set(set_ups.get() + 1);
            let red = Paint::new(backend, "1, 0, 0");
            Ok(move |backend: &mut Backend, frame: WindowFrame| {
                assert_eq!(frame.index(), frames.replace(frames.get() + 1));
                match frames.get() {
                    2 => backend.mark_lost(),
                    5 => return Err("the fifth".into()),
                    _ => {}
                }
                red.draw(backend, frame);
                assert_eq!(backend.screenshot(frame.target())?[..3], RED);
                Ok(())
            })
        });
        assert_eq!(outcome.unwrap_err().to_string(), "the fifth");
        assert_eq!((set_ups.get(), frames.get()), (2, 5));
    });
}

#[test]
pub fn a_failure_of_the_driver_that_passes_is_printed_once_and_the_loop_goes_on() {
    let logs = with_event_loop(&[GLX], |event_loop| {
        let outcome = window::run_on(event_loop, small(), |backend| {
            let red = Paint::new(backend, "1, 0, 0");
            Ok(move |backend: &mut Backend, frame: WindowFrame| {
                red.draw(backend, frame);
                match frame.index() {
                    // The loop finds the first, and the program passes on the second.
                    0 => clear_without_drawable(backend),
                    2 => {
                        clear_without_drawable(backend);
                        backend.end_frame()?;
                    }
                    4 => return Err("the end".into()),
                    _ => assert_eq!(backend.screenshot(frame.target())?[..3], RED),
                }
                Ok(())
            })
        });
        assert_eq!(outcome.unwrap_err().to_string(), "the end");
    });
    for log in logs {
        assert_eq!(log.matches(NO_DRAWABLE).count(), 1, "{log}");
    }
}

#[test]
fn a_failure_of_the_driver_that_lasts_ends_the_loop() {
    with_event_loop(&[GLX], |event_loop| {
        let frames = &Cell::new(0);
        let outcome = window::run_on(event_loop, small(), |_| {
            Ok(move |backend: &mut Backend, frame: WindowFrame| {
                frames.set(frames.get() + 1);
                backend.run(BeginPass::new(frame.target()))?;
                clear_without_drawable(backend);
                std::thread::sleep(std::time::Duration::from_millis(50));
                Ok(())
            })
        });
        assert_eq!(kind_of(outcome), ErrorKind::Driver);
        assert!(frames.get() >= 3, "{frames:?}");
    });
}

#[test]
fn a_mistake_ends_the_loop_at_once_even_behind_a_failure_of_the_driver() {
    with_event_loop(&[GLX], |event_loop| {
        let outcome = window::run_on(event_loop, small(), |backend| {
            backend.set_validation(true);
            let red = Paint::new(backend, "1, 0, 0");
            backend.delete(red.0)?;
            Ok(move |backend: &mut Backend, frame: WindowFrame| {
                assert_eq!(frame.index(), 0);
                BeginPass::new(frame.target()).execute(backend);
                clear_without_drawable(backend);
                red.draw(backend, frame);
                Ok(())
            })
        });
        assert_eq!(kind_of(outcome), ErrorKind::StaleHandle);
    });
}
