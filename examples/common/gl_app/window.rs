//! The event loop of a run with a window.

use command_buffer::gl::window::{GlWindow, WindowDesc};
use command_buffer::gl::{Api, Encoding};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::WindowId;

use super::open::Open;
use super::player::{Create, Player};
use super::{App, Inspector};
use crate::common::{Result, Run, Size};

pub fn run<A: App>(
    event_loop: EventLoop<()>,
    title: &str,
    api: Option<Api>,
    size: Size,
    run: Run,
    inspector: Inspector,
    create: impl Create<A>,
) -> Result {
    let desc = WindowDesc::new(title).size(size.width, size.height);
    let mut desc = desc.encoding(Encoding::Linear);
    if let Some(api) = api {
        desc = desc.api(api);
    }
    let mut handler = Handler {
        unopened: Some((desc, run, inspector, size)),
        create,
        open: None,
        result: Ok(()),
    };
    event_loop.run_app(&mut handler)?;
    handler.result
}

struct Handler<A, F> {
    /// winit lets a window open only once its loop is running.
    unopened: Option<(WindowDesc, Run, Inspector, Size)>,
    create: F,
    open: Option<Open<A>>,
    result: Result,
}

impl<A: App, F: Create<A>> Handler<A, F> {
    fn open_or_resume(&mut self, event_loop: &ActiveEventLoop) -> Result {
        if let Some((desc, run, inspector, size)) = self.unopened.take() {
            let mut window = GlWindow::open(event_loop, desc)?;
            let player = Player::new(window.backend(), run, inspector, size, &self.create)?;
            self.open = Some(Open::new(event_loop, window, player));
        } else if let Some(open) = &mut self.open {
            open.surface().resume()?;
        }
        Ok(())
    }
}

impl<A: App, F: Create<A>> ApplicationHandler for Handler<A, F> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if let Err(error) = self.open_or_resume(event_loop) {
            self.result = Err(error);
            event_loop.exit();
        }
    }

    fn suspended(&mut self, _: &ActiveEventLoop) {
        if let Some(open) = &mut self.open {
            open.surface().suspend();
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = self.open.as_mut().filter(|_| !event_loop.exiting()) else {
            return;
        };
        self.result = open.handle(event_loop, &event, &self.create);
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
