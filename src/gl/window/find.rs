//! Finds an interface, a pixel format and a context that work together for a new window.

use super::WindowDesc;
use super::context::Context;
use super::formats::{self, Format};
use super::interface::Interface;
use super::native::NativeContext;
use super::screen::{Cause, Screen, raw_handle};
use crate::gl::context::{Found, Refusal, Renderer, Request, Search};
use crate::gl::error::{Result, error};
use alloc::rc::{Rc, Weak};
use alloc::{string::ToString, sync::Arc, vec::Vec};
use core::cell::RefCell;
use core::slice;
use glutin::config::Config;
use glutin::display::Display;
use winit::event_loop::ActiveEventLoop;
use winit::raw_window_handle::{HasDisplayHandle, RawDisplayHandle};
use winit::window::Window;

/// On Windows each format that is tried opens a window, so few are.
const MOST_FORMATS: usize = if cfg!(windows) { 3 } else { usize::MAX };

std::thread_local! {
    /// The interface of the thread's open windows. They must all have the same, because neither GLX
    /// nor EGL can make its context current in place of the other's.
    static IN_USE: RefCell<Weak<Interface>> = const { RefCell::new(Weak::new()) };
}

/// Opens a window with the best context that it can have. That need not be current.
pub(super) fn open(event_loop: &ActiveEventLoop, desc: &WindowDesc) -> Result<Context> {
    let connection = (event_loop.display_handle())
        .map_err(|cause| error!(Unsupported, "cannot reach the display ({cause})"))?
        .as_raw();
    let in_use = IN_USE.with_borrow(Weak::upgrade);
    let interfaces = (in_use.as_deref()).map_or(Interface::all(connection), slice::from_ref);
    let search = Search::new(desc.api, desc.trusted);
    let found = search.best(interfaces, |search, &interface, best| {
        let trial = Trial {
            event_loop,
            connection,
            desc,
            interface: in_use.clone().unwrap_or_else(|| Rc::new(interface)),
            screen: None,
            configs: Vec::new(),
            window: None,
        };
        match best {
            Some(best) if !trial.improves_on(best) => None,
            _ => trial.run(search),
        }
    })?;
    IN_USE.set(Rc::downgrade(&found.context.screen.interface));
    Ok(found.announce())
}

/// Makes another context for a window that is open. That need not be current.
pub(super) fn replace(screen: &Rc<Screen>) -> Result<Context> {
    let search = Search::new(screen.desc.api, screen.desc.trusted);
    let found = search.best([*screen.interface], |search, interface, _| {
        let (name, robustness) = (interface.name(), interface.robustness());
        search.on_driver(name, [screen.format], robustness, |_, request| {
            let native = NativeContext::new(&screen.config, Some(&screen.window), request)?;
            Context::start(native, Rc::clone(screen))
        })
    });
    found.map(Found::announce)
}

/// The attempts through one interface. The last three fields drop in order.
struct Trial<'a> {
    event_loop: &'a ActiveEventLoop,
    connection: RawDisplayHandle,
    desc: &'a WindowDesc,
    interface: Rc<Interface>,
    /// The window with its surface, once a context has been granted for the present format.
    screen: Option<Rc<Screen>>,
    configs: Vec<(Format, Config)>,
    window: Option<Arc<Window>>,
}

impl Trial<'_> {
    fn run(mut self, search: &mut Search) -> Option<Found<Context>> {
        let (name, robustness) = (self.interface.name(), self.interface.robustness());
        (self.list_formats())
            .map_err(|cause| search.unavailable(name, cause))
            .ok()?;
        let formats = self.configs.iter().map(|(format, _)| *format);
        let formats: Vec<Format> = formats.take(MOST_FORMATS).collect();
        let mut previous = formats[0];
        search.on_driver(name, formats, robustness, |&format, request| {
            if core::mem::replace(&mut previous, format) != format {
                self.leave_format().map_err(bad_format)?;
            }
            self.attempt(format, request)
        })
    }

    fn open_display(&self) -> Result<Display, Cause> {
        let window = self.window.as_deref().map(raw_handle).transpose()?;
        // SAFETY: the event loop keeps the connection for as long as the trial, and a screen keeps
        // it afterwards. Both keep the window for longer than the display.
        Ok(unsafe { Display::new(self.connection, self.interface.preference(window)) }?)
    }

    fn list_formats(&mut self) -> Result<(), Cause> {
        // WGL needs a window before it lists its formats, and X11 a format before it makes a window.
        if cfg!(windows) {
            let window = self.event_loop.create_window(self.desc.attributes.clone());
            self.window = Some(Arc::new(window?));
        }
        let window = self.window.as_deref().map(raw_handle).transpose()?;
        let (display, is_egl) = (self.open_display()?, self.interface.is_egl());
        // SAFETY: the trial keeps the window open.
        self.configs = unsafe { formats::list(&display, is_egl, window, self.desc) }?;
        match self.configs.is_empty() {
            true => Err("no pixel format has 24 bits of depth and 8 of stencil".into()),
            false => Ok(()),
        }
    }

    /// Drops what is tied to the format that has failed. On X11 and Windows, that is the window too.
    fn leave_format(&mut self) -> Result<(), Cause> {
        self.screen = None;
        match self.connection {
            RawDisplayHandle::Windows(_) => {
                self.configs.clear();
                self.window = None;
                self.list_formats()?;
            }
            RawDisplayHandle::Xlib(_) | RawDisplayHandle::Xcb(_) => self.window = None,
            _ => {}
        }
        Ok(())
    }

    fn attempt(
        &mut self,
        format: Format,
        request: Request,
    ) -> Result<(Context, Renderer), Refusal> {
        let listed = self.configs.iter().find(|(listed, _)| *listed == format);
        let config = listed.map(|(_, config)| config.clone());
        let config = config.ok_or_else(|| bad_format("the driver no longer lists it".into()))?;
        // The context comes first, so that a refusal opens no window.
        let native = NativeContext::new(&config, self.window.as_deref(), request)?;
        let screen = match &self.screen {
            Some(screen) => Rc::clone(screen),
            None => self.open_screen(format, config).map_err(bad_format)?,
        };
        Context::start(native, screen)
    }

    fn open_screen(&mut self, format: Format, config: Config) -> Result<Rc<Screen>, Cause> {
        let window = match self.window.take() {
            Some(window) => window,
            None => {
                let attributes = self.desc.attributes.clone();
                glutin_winit::finalize_window(self.event_loop, attributes, &config)?.into()
            }
        };
        let screen = Screen {
            surface: RefCell::new(None),
            config,
            format,
            window: Arc::clone(self.window.insert(window)),
            connection: self.event_loop.owned_display_handle(),
            interface: Rc::clone(&self.interface),
            desc: self.desc.clone(),
        };
        Ok(Rc::clone(self.screen.insert(Rc::new(screen))))
    }

    /// Whether this interface reaches a GPU, where an earlier one gave only a software renderer.
    ///
    /// That happens on boards whose vendor's driver has EGL and no GLX. Asking opens no window.
    fn improves_on(&self, best: &Found<Context>) -> bool {
        if !best.renderer.is_software() {
            return false;
        }
        #[cfg(not(any(windows, target_os = "macos")))]
        {
            use crate::gl::context::egl;
            // Where the kernel has no GPU, loading a second driver would only waste time.
            let nodes = ["/dev/dri", "/dev/mali0", "/dev/galcore"].map(std::path::Path::new);
            if !egl::software_is_forced()
                && nodes.iter().any(|node| node.exists())
                && let Ok(Display::Egl(display)) = self.open_display()
            {
                best.context.release();
                let search = &mut Search::new(self.desc.api, false);
                return egl::find_surfaceless(search, "EGL", &display)
                    .is_some_and(|found| !found.renderer.is_software());
            }
        }
        false
    }
}

fn bad_format(cause: Cause) -> Refusal {
    Refusal::Format(cause.to_string())
}
