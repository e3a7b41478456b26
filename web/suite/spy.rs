//! Stands between glow and the browser, as `tests/gl/spy.rs` does before a native driver. Calls are
//! counted under their GL names.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use command_buffer::gl::{Api, Backend, Disturbs, glow};
use js_sys::{Array, Function, Object, Reflect};
use wasm_bindgen::prelude::*;
use web_sys::{HtmlCanvasElement, WebGl2RenderingContext, WebGlContextAttributes};

pub type Context = WebGl2RenderingContext;

#[wasm_bindgen(js_namespace = harness)]
extern "C" {
    /// Sends the object's calls to `hook`, with their names, their arguments and the real function.
    /// Those that `pattern` does not match go there only while calls are counted.
    fn watch(object: &JsValue, pattern: &str, hook: &JsValue);
    #[wasm_bindgen(js_name = setCounting)]
    fn set_counting(on: bool);
}

/// The names that [`Spy::intercept`] does more for than counting.
const INTERCEPTED: &str =
    "^(create|delete|fence|get|tex|renderbuffer|invalidate|bufferData|bind(Buffer|Framebuffer))";

/// What the spy has seen, and how it is to lie.
#[derive(Default)]
pub struct Spy {
    calls: HashMap<String, usize>,
    /// GL objects and fences that were made and not deleted.
    pub objects: isize,
    /// The size of each live buffer, and the one that is bound for editing.
    buffer_sizes: Vec<(JsValue, isize)>,
    edited: JsValue,
    pub out_of_memory: bool,
    /// It changes nothing, since WebGL maps no buffer.
    pub null_maps: bool,
    pub uniform_alignment: Option<i32>,
    pub uniform_offsets: Vec<isize>,
    /// Raised by the next `getError`.
    pub error: Option<u32>,
    /// Extensions that the browser seems to lack.
    pub hidden: &'static [&'static str],
    /// The framebuffer that plays the window, and whether it is bound as that.
    window: Option<JsValue>,
    draws_to_window: bool,
    /// The attachments of each `invalidateFramebuffer`.
    pub discarded: Vec<Vec<u32>>,
}

thread_local! {
    static SPY: RefCell<Spy> = RefCell::default();
}

pub fn with<R>(act: impl FnOnce(&mut Spy) -> R) -> R {
    SPY.with_borrow_mut(act)
}

/// How often each function was called while `work` ran.
pub fn calls(work: impl FnOnce()) -> Calls {
    with(|spy| spy.calls.clear());
    set_counting(true);
    work();
    set_counting(false);
    Calls(with(|spy| spy.calls.clone()))
}

#[derive(Debug)]
pub struct Calls(HashMap<String, usize>);

impl Calls {
    /// The calls whose name starts with `prefix`.
    pub fn of(&self, prefix: &str) -> usize {
        let named = self.0.iter().filter(|(name, _)| name.starts_with(prefix));
        named.map(|(_, count)| count).sum()
    }

    /// The calls that may go to the GPU process for an answer. `isSync` does not.
    pub fn questions(&self) -> usize {
        let asking = [
            "getError",
            "clientWaitSync",
            "glGet",
            "glIs",
            "glCheck",
            "glFinish",
        ];
        asking.iter().map(|prefix| self.of(prefix)).sum()
    }

    pub fn draws(&self) -> usize {
        self.of("glDrawArrays") + self.of("glDrawElements") + self.of("glMultiDraw")
    }
}

impl Spy {
    /// What the browser holds for all live buffers.
    pub fn buffer_bytes(&self) -> isize {
        self.buffer_sizes.iter().map(|(_, size)| size).sum()
    }

    fn count(&mut self, name: &str) {
        let name = match name {
            "createBuffer" => "glGenBuffers".into(),
            // These change nothing, so they keep names that a count of all GL calls leaves out.
            "isSync" | "getError" | "clientWaitSync" => name.into(),
            _ => format!("gl{}{}", name[..1].to_uppercase(), &name[1..]),
        };
        *self.calls.entry(name).or_default() += 1;
    }

    /// Notes a call and may change its arguments. An answer takes the place of the call.
    fn intercept(&mut self, name: &str, arguments: &Array) -> Option<JsValue> {
        use glow::*;
        let number = |at| arguments.get(at).as_f64().map_or(0, |value| value as u32);
        self.count(name);
        self.objects += isize::from(name.starts_with("create") || name == "fenceSync");
        self.objects -= isize::from(name.starts_with("delete"));
        match name {
            "getError" => return self.error.take().map(Into::into),
            "getParameter" if number(0) == UNIFORM_BUFFER_OFFSET_ALIGNMENT => {
                return self.uniform_alignment.map(Into::into);
            }
            "getExtension" if self.hidden.iter().any(|&name| arguments.get(0) == name) => {
                return Some(JsValue::NULL);
            }
            "bufferData" | "texImage2D" | "texStorage2D" | "renderbufferStorageMultisample"
                if self.out_of_memory =>
            {
                self.error = self.error.or(Some(OUT_OF_MEMORY));
                return Some(JsValue::UNDEFINED);
            }
            "bindBuffer" if number(0) == COPY_WRITE_BUFFER => self.edited = arguments.get(1),
            "bufferData" if number(0) == COPY_WRITE_BUFFER => {
                let data = arguments.get(1);
                let length = || Reflect::get(&data, &"byteLength".into()).ok()?.as_f64();
                let size = data.as_f64().or_else(length).unwrap() as isize;
                self.buffer_sizes.retain(|(it, _)| *it != self.edited);
                self.buffer_sizes.push((self.edited.clone(), size));
            }
            "deleteBuffer" => self.buffer_sizes.retain(|(it, _)| *it != arguments.get(0)),
            "bindBufferRange" if self.uniform_alignment.is_some() => {
                self.uniform_offsets.push(number(3) as isize);
            }
            "invalidateFramebuffer" => {
                let names = Array::from(&arguments.get(1));
                let names = names.iter().map(|name| name.as_f64().unwrap() as u32);
                self.discarded.push(names.collect());
            }
            "bindFramebuffer" => {
                let window = self.window.clone().filter(|_| arguments.get(1).is_falsy());
                if number(0) != READ_FRAMEBUFFER {
                    self.draws_to_window = window.is_some();
                }
                window.into_iter().for_each(|it| arguments.set(1, it));
            }
            "getFramebufferAttachmentParameter" if self.draws_to_window => {
                let point = match number(1) {
                    DEPTH => DEPTH_ATTACHMENT,
                    STENCIL => STENCIL_ATTACHMENT,
                    _ => COLOR_ATTACHMENT0,
                };
                arguments.set(1, point.into());
            }
            _ => {}
        }
        None
    }
}

fn watch_calls(object: &JsValue) {
    let hook = |name: String, arguments: Array, real: Function| {
        let answer = with(|spy| spy.intercept(&name, &arguments));
        let answer = answer.unwrap_or_else(|| real.apply(&JsValue::NULL, &arguments).unwrap());
        if name == "getExtension" && answer.is_object() {
            watch_calls(&answer);
        }
        answer
    };
    let hook = Closure::<dyn Fn(String, Array, Function) -> JsValue>::new(hook);
    watch(object, INTERCEPTED, &hook.into_js_value());
}

/// The watched context of a new canvas.
pub fn context(antialias: bool) -> Context {
    let document = web_sys::window().unwrap().document().unwrap();
    let canvas: HtmlCanvasElement = document.create_element("canvas").unwrap().unchecked_into();
    let options = WebGlContextAttributes::new();
    options.set_antialias(antialias);
    let context = canvas.get_context_with_context_options("webgl2", &options);
    let context = context.unwrap().expect("the browser has WebGL2");
    watch_calls(&context);
    context.unchecked_into()
}

/// A backend on a new context. Without `extended`, it is given only glow.
pub fn connect(_: Api, extended: bool) -> (Backend, Arc<glow::Context>, Context) {
    let context = context(false);
    let backend = match extended {
        true => Backend::webgl(&context),
        // SAFETY: tests that call GL themselves invalidate the cache.
        false => unsafe { Backend::new(glow::Context::from_webgl2_context(context.clone())) },
    };
    let mut backend = backend.unwrap();
    // SAFETY: as above.
    let gl = unsafe { backend.with_glow(Disturbs::NOTHING, Arc::clone) };
    (backend, gl, context)
}

/// Makes the bound framebuffer play the window.
pub fn take_as_window(_: &glow::Context, context: &Context) {
    let bound = context.get_parameter(glow::DRAW_FRAMEBUFFER_BINDING);
    with(|spy| spy.window = bound.ok());
}

/// The size of the buffer in a uniform slot, if there is one.
pub fn uniform_buffer_size(_: &glow::Context, context: &Context, slot: u32) -> Option<i32> {
    let buffer = context.get_indexed_parameter(glow::UNIFORM_BUFFER_BINDING, slot);
    let buffer = buffer.unwrap();
    let sizes = with(|spy| spy.buffer_sizes.clone());
    let known = sizes.into_iter().find(|(it, _)| *it == buffer);
    known.map(|(_, size)| size as i32)
}

/// Calls a function of an extension, past glow.
pub fn call_extension(context: &Context, extension: &str, name: &str, arguments: &[u32]) {
    let object = context.get_extension(extension).unwrap().expect(extension);
    let function: Function = Reflect::get(&object, &name.into()).unwrap().into();
    let arguments: Array = arguments.iter().copied().map(JsValue::from).collect();
    function.apply(&object, &arguments).unwrap();
}
