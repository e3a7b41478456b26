//! The event loop of a run in a web page. When a lost context comes back, the run starts again.

use command_buffer::gl::Backend;
use wasm_bindgen::prelude::*;
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::platform::web::EventLoopExtWebSys;
use winit::window::WindowId;

use super::App;
use super::open::Open;
use super::surface::find_canvas;
use crate::common::{Flags, Result, Run, page};

enum Context {
    Lost,
    Restored,
}

/// Starts the example on the page's canvas, and returns while it runs on.
pub fn run<A: App + 'static>(
    title: &'static str,
    flags: &Flags,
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
    let flags = flags.clone();
    let opener = move |event_loop: &ActiveEventLoop| {
        Open::new(event_loop, title, &flags, Run::in_page(&flags)?, &create)
    };
    event_loop.spawn_app(Handler { opener, open: None });
    Ok(())
}

struct Handler<A, F> {
    opener: F,
    open: Option<Open<A>>,
}

impl<A: App, F: Fn(&ActiveEventLoop) -> Result<Open<A>>> ApplicationHandler<Context>
    for Handler<A, F>
{
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.open.is_none() {
            page::show("running", "");
            self.open = (self.opener)(event_loop).map_err(page::fail).ok();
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

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = self.open.as_mut().filter(|open| !open.is_lost()) else {
            return;
        };
        let result = open.handle(&event);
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
