//! The event loop of a run with a window.

use command_buffer::gl::Backend;
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::WindowId;

use super::App;
use super::open::Open;
use crate::common::{Flags, Result, Run};

pub fn run<A: App>(
    event_loop: EventLoop<()>,
    title: &str,
    flags: &Flags,
    run: Run,
    create: impl FnOnce(&mut Backend) -> Result<A>,
) -> Result {
    let open = |event_loop: &ActiveEventLoop| Open::new(event_loop, title, flags, run, create);
    let mut handler = Handler {
        opener: Some(open),
        open: None,
        result: Ok(()),
    };
    event_loop.run_app(&mut handler)?;
    handler.result
}

/// winit lets a window open only once its loop is running.
struct Handler<A, F> {
    opener: Option<F>,
    open: Option<Open<A>>,
    result: Result,
}

impl<A: App, F: FnOnce(&ActiveEventLoop) -> Result<Open<A>>> ApplicationHandler for Handler<A, F> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        match self.opener.take().map(|open| open(event_loop)) {
            Some(Ok(open)) => self.open = Some(open),
            Some(Err(error)) => {
                self.result = Err(error);
                event_loop.exit();
            }
            None => {}
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = self.open.as_mut().filter(|_| !event_loop.exiting()) else {
            return;
        };
        self.result = open.handle(&event);
        if self.result.is_err() || open.closing || open.is_over() {
            event_loop.exit();
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let Some(open) = self.open.take() {
            let closed = open.close();
            self.result = std::mem::replace(&mut self.result, Ok(())).and(closed);
        }
    }
}
