//! The event loop of a run in a web page. When a lost context comes back, the run starts again.

use command_buffer::gl::Backend;
use wasm_bindgen::prelude::*;
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::platform::web::EventLoopExtWebSys;
use winit::window::WindowId;

use super::canvas::{Canvas, find_canvas};
use super::open::Open;
use super::player::{Create, Player};
use super::{App, GlFlags, Inspector};
use crate::common::{Result, Run, page};

enum Context {
    Lost,
    Restored,
}

/// Starts the example on the page's canvas, and returns while it runs on.
pub fn run<A: App + 'static>(
    title: &'static str,
    flags: &GlFlags,
    create: impl Fn(&mut Backend) -> Result<A> + 'static,
) -> Result {
    let (event_loop, canvas) = (EventLoop::with_user_event().build()?, find_canvas()?);
    let proxy = event_loop.create_proxy();
    let listener = Closure::<dyn Fn(_)>::new(move |event: web_sys::Event| {
        // Or else the browser would not restore it.
        event.prevent_default();
        let lost = event.type_() == "webglcontextlost";
        _ = proxy.send_event(if lost {
            Context::Lost
        } else {
            Context::Restored
        });
    });
    let listener = listener.into_js_value().into();
    for name in ["webglcontextlost", "webglcontextrestored"] {
        let added = canvas.add_event_listener_with_callback(name, &listener);
        added.map_err(|error| format!("cannot listen for {name}: {error:?}"))?;
    }
    event_loop.spawn_app(Handler {
        title,
        flags: flags.clone(),
        create,
        open: None,
    });
    Ok(())
}

struct Handler<A, F> {
    title: &'static str,
    flags: GlFlags,
    create: F,
    open: Option<Open<A>>,
}

impl<A: App, F: Create<A>> Handler<A, F> {
    fn start(&self, event_loop: &ActiveEventLoop) -> Result<Open<A>> {
        let run = Run::in_page(&self.flags)?;
        let inspector = Inspector::new(self.title, &self.flags)?;
        let mut canvas = Canvas::open(event_loop, self.title, &self.flags)?;
        let player = Player::new(
            canvas.backend(),
            run,
            inspector,
            self.flags.size,
            &self.create,
        )?;
        Ok(Open::new(event_loop, canvas, player))
    }
}

impl<A: App, F: Create<A>> ApplicationHandler<Context> for Handler<A, F> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.open.is_none() {
            page::show("running", "");
            self.open = self.start(event_loop).map_err(page::fail).ok();
        }
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, context: Context) {
        match context {
            Context::Lost => {
                // Its frames may have failed, for no fault of theirs.
                drop(self.open.take().map(Open::close));
                page::show("lost", "Waiting for the browser to restore WebGL.");
            }
            Context::Restored => self.resumed(event_loop),
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = &mut self.open else { return };
        if open.is_lost() {
            return;
        }
        let result = open.handle(event_loop, &event, &self.create);
        if let Some(open) = self
            .open
            .take_if(|open| !open.is_lost() && (result.is_err() || open.is_over()))
        {
            match result.and(open.close()) {
                Ok(()) => page::show("finished", ""),
                Err(error) => page::fail(error),
            }
        }
    }
}
