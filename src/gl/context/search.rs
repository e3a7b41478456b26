//! The order in which contexts are asked for, and the choice among those that are granted.

use super::attempts::{Attempts, Failures};
use super::renderer::Renderer;
use super::request::{Refusal, Request, Robustness};
use crate::gl::Api::{self, Gl, Gles};
use crate::gl::error::{Error, Result, error};
use crate::gl::trust::TRUST;
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use core::{fmt, slice};

// NVIDIA grants exactly the version that it is asked for, so the highest comes first.
#[rustfmt::skip]
const DESKTOP: [Api; 8] =
    [Gl(4, 6), Gl(4, 5), Gl(4, 4), Gl(4, 3), Gl(4, 2), Gl(4, 1), Gl(4, 0), Gl(3, 3)];
const EMBEDDED: [Api; 3] = [Gles(3, 2), Gles(3, 1), Gles(3, 0)];

/// A search for one context, and all that has failed in it so far.
pub struct Search {
    /// The version that the user asked for, if any.
    named: Option<Api>,
    /// Whether a software driver may do without robust access.
    trusted: bool,
    attempts: Attempts,
    nearest: Lack,
}

/// What was missing in an attempt. A later variant came nearer to success.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Lack {
    Driver,
    Flavour,
    Version,
    Surface,
    Trust,
}

/// A context that meets the search's conditions.
pub struct Found<C> {
    pub context: C,
    pub renderer: Renderer,
    pub robustness: Robustness,
    /// The driver and the pixel format.
    source: String,
}

impl<C> Found<C> {
    /// Lower is better: a GPU matters most, then desktop GL, and then robust access.
    fn rank(&self) -> [bool; 3] {
        let Renderer { api, .. } = self.renderer;
        let software = self.renderer.is_software();
        [software, api.is_gles(), !self.robustness.access]
    }

    /// Logs the choice. The logger is the user's code, so any context may be current afterwards.
    pub fn announce(self) -> C {
        log::info!("{self}");
        self.context
    }
}

impl<C> fmt::Display for Found<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Renderer { api, name }, robustness) = (&self.renderer, self.robustness);
        let kind = match self.renderer.is_software() {
            true => "software renderer",
            false => "GPU",
        };
        let source = &self.source;
        write!(
            f,
            "using {api} with {robustness} on the {kind} {name}, through {source}"
        )
    }
}

impl Search {
    pub fn new(named: Option<Api>, trusted: bool) -> Self {
        Self {
            named,
            trusted,
            attempts: Attempts::default(),
            nearest: Lack::Driver,
        }
    }

    /// The best of the contexts that `find` gives for the drivers; among equals, the first.
    ///
    /// `find` also gets the best so far. The result need not be current.
    pub fn best<D, C>(
        mut self,
        drivers: impl IntoIterator<Item = D>,
        mut find: impl FnMut(&mut Self, D, Option<&Found<C>>) -> Option<Found<C>>,
    ) -> Result<Found<C>> {
        let ideal = [false, self.named.is_some_and(Api::is_gles), false];
        let mut best: Option<Found<C>> = None;
        for driver in drivers {
            let found = find(&mut self, driver, best.as_ref());
            best = best.into_iter().chain(found).min_by_key(Found::rank);
            if best.as_ref().is_some_and(|best| best.rank() == ideal) {
                break;
            }
        }
        best.ok_or_else(|| self.error())
    }

    /// Records a driver that could not be asked for any context.
    #[allow(dead_code)] // Only EGL and windows have drivers that can fail to open.
    pub fn unavailable(&mut self, driver: &str, cause: impl fmt::Display) {
        self.attempts.add_driver(driver, cause.to_string());
    }

    /// The best context of one driver, with the first of the pixel formats that gives any.
    ///
    /// `robustness` lists what the driver can be asked for, with the best first. `create` makes a
    /// context, and says what it turned out to be.
    pub fn on_driver<F: fmt::Display, C>(
        &mut self,
        driver: &str,
        formats: impl IntoIterator<Item = F>,
        robustness: &[Robustness],
        mut create: impl FnMut(&F, Request) -> Result<(C, Renderer), Refusal>,
    ) -> Option<Found<C>> {
        for format in formats {
            let mut failures = Vec::new();
            let name = format.to_string();
            let create = |request| create(&format, request);
            match self.on_format(robustness, &mut failures, create) {
                Ok((context, renderer, robustness)) => {
                    let with = if name.is_empty() { "" } else { " with " };
                    return Some(Found {
                        context,
                        renderer,
                        robustness,
                        source: format!("{driver}{with}{name}"),
                    });
                }
                Err(lack) => {
                    self.attempts.add_format(driver, name, &failures);
                    self.nearest = self.nearest.max(lack);
                    if lack == Lack::Trust {
                        // The other formats have the same renderer.
                        break;
                    }
                }
            }
        }
        None
    }

    /// Gives up the version first, then robustness, and last desktop GL.
    fn on_format<C>(
        &self,
        robustness: &[Robustness],
        failures: &mut Failures,
        mut create: impl FnMut(Request) -> Result<(C, Renderer), Refusal>,
    ) -> Result<(C, Renderer, Robustness), Lack> {
        let flavours: &[&[Api]] = match &self.named {
            Some(api) => &[slice::from_ref(api)],
            None => &[&DESKTOP, &EMBEDDED],
        };
        let mut nearest = Lack::Flavour;
        for versions in flavours {
            let lowest = versions[versions.len() - 1];
            let requests = (robustness.iter()).flat_map(|&robustness| {
                versions.iter().map(move |&api| Request { api, robustness })
            });
            for request in requests {
                let (lack, cause) = match create(request) {
                    // CGL and old drivers ignore the version that they are asked for.
                    Ok((_, Renderer { api, .. })) if !satisfies(api, lowest) => {
                        (Lack::Version, format!("the context is {api}"))
                    }
                    Ok((_, renderer)) if self.needs_trust(&renderer, request) => {
                        let cause = format!("{} is a software renderer", renderer.name);
                        (Lack::Trust, cause)
                    }
                    Ok((context, renderer)) => return Ok((context, renderer, request.robustness)),
                    Err(Refusal::Request(cause)) => (Lack::Version, cause),
                    Err(Refusal::Flavour) => (Lack::Flavour, "no version of it exists".into()),
                    Err(Refusal::Format(cause)) => (Lack::Surface, cause),
                };
                failures.push((request, cause));
                nearest = nearest.max(lack);
                match lack {
                    Lack::Version => {}
                    Lack::Surface => return Err(nearest),
                    Lack::Driver | Lack::Flavour | Lack::Trust => break,
                }
            }
        }
        Err(nearest)
    }

    /// A software renderer runs shaders in the program's own memory, and a GPU does not.
    fn needs_trust(&self, renderer: &Renderer, request: Request) -> bool {
        renderer.is_software() && !request.robustness.access && !self.trusted
    }

    fn error(&self) -> Error {
        let wanted = match self.named {
            Some(api) => api.to_string(),
            None => "OpenGL 3.3 or OpenGL ES 3.0".into(),
        };
        let conclusion = match (self.nearest, self.named) {
            (Lack::Driver, _) => "no OpenGL driver was found; is one installed?".into(),
            (Lack::Flavour, Some(Gles(..))) => {
                "the driver has no OpenGL ES at all; ask for desktop OpenGL".into()
            }
            (Lack::Flavour, Some(Gl(..))) => {
                "the driver has no desktop OpenGL at all; ask for OpenGL ES".into()
            }
            (Lack::Flavour | Lack::Version, _) => format!("the driver offers no {wanted} context"),
            (Lack::Surface, _) => "the driver cannot draw to the window in any format".into(),
            (Lack::Trust, _) => format!(
                "the software driver offers no {wanted} context with robust buffer access; if the program's shaders keep their indices in range, set {TRUST}=1"
            ),
        };
        let attempts = &self.attempts;
        error!(
            Unsupported,
            "cannot make a GL context after trying {attempts}: {conclusion}"
        )
    }
}

/// Whether `api` is `lowest`, or a later version of the same flavour.
fn satisfies(api: Api, lowest: Api) -> bool {
    match (api, lowest) {
        (Gl(a, b), Gl(c, d)) | (Gles(a, b), Gles(c, d)) => (a, b) >= (c, d),
        _ => false,
    }
}
