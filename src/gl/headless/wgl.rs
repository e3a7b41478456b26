//! A context through WGL, which needs a window. It gets one that is never shown.

use crate::gl::Api;
use crate::gl::context::{Found, Refusal, Renderer, Request, Robustness, Search};
use crate::gl::error::{Error, Result, error};
use alloc::string::{String, ToString};
use alloc::{rc::Rc, vec::Vec};
use core::ffi::{CStr, c_char, c_void};
use core::mem::{ManuallyDrop, transmute};
use core::ptr::{NonNull, null, null_mut};
use std::{io, sync::Once};
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::Graphics::Gdi::{GetDC, HDC};
use windows_sys::Win32::Graphics::OpenGL::*;
use windows_sys::Win32::System::LibraryLoader::{GetModuleHandleW, GetProcAddress};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CS_OWNDC, CreateWindowExW, DefWindowProcW, DestroyWindow, RegisterClassW, WNDCLASSW,
    WS_CLIPCHILDREN, WS_CLIPSIBLINGS, WS_POPUP,
};
use windows_sys::w;

/// `wglCreateContextAttribsARB`.
type CreateContext = unsafe extern "system" fn(HDC, HGLRC, *const i32) -> HGLRC;
/// `wglGetExtensionsStringARB`.
type GetExtensions = unsafe extern "system" fn(HDC) -> *const c_char;

pub struct Context {
    context: ManuallyDrop<Handle>,
    window: ManuallyDrop<Rc<Window>>,
    pub leak: bool,
}

fn current_context() -> HGLRC {
    // SAFETY: takes no arguments.
    unsafe { wglGetCurrentContext() }
}

/// Whether any context is current on this thread.
pub fn has_current() -> Result<bool> {
    Ok(!current_context().is_null())
}

/// Blames the system call that has just failed.
fn failure(step: &str) -> Error {
    error!(Unsupported, "WGL could not {step} ({})", last_error())
}

fn last_error() -> String {
    io::Error::last_os_error().to_string()
}

/// A function of the current context's driver. Those of GL 1.1 are not among them.
fn driver_function(name: &CStr) -> Option<*const c_void> {
    // SAFETY: the name is ended.
    let address = unsafe { wglGetProcAddress(name.as_ptr().cast()) }? as *const c_void;
    // Some drivers say "none" with a small number.
    (!(-1..=3).contains(&(address as isize))).then_some(address)
}

struct Window {
    handle: HWND,
    /// The window's own, which goes with it.
    device: HDC,
}

impl Window {
    fn new() -> Result<Self> {
        let format = PIXELFORMATDESCRIPTOR {
            nSize: size_of::<PIXELFORMATDESCRIPTOR>() as u16,
            nVersion: 1,
            dwFlags: PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | PFD_DOUBLEBUFFER,
            iPixelType: PFD_TYPE_RGBA,
            cColorBits: 24,
            ..Default::default()
        };
        // SAFETY: the strings are ended and static, and each handle is checked before it is used.
        unsafe {
            let class = WNDCLASSW {
                style: CS_OWNDC,
                lpfnWndProc: Some(DefWindowProcW),
                hInstance: GetModuleHandleW(null()),
                lpszClassName: w!("command-buffer headless"),
                ..Default::default()
            };
            // If this fails, so does the next call.
            static REGISTER: Once = Once::new();
            REGISTER.call_once(|| _ = RegisterClassW(&class));
            let (name, program, none) = (class.lpszClassName, class.hInstance, null_mut());
            let style = WS_POPUP | WS_CLIPSIBLINGS | WS_CLIPCHILDREN;
            let handle = CreateWindowExW(
                0,
                name,
                name,
                style,
                0,
                0,
                1,
                1,
                none,
                none,
                program,
                null(),
            );
            if handle.is_null() {
                return Err(failure("open a hidden window"));
            }
            let device = GetDC(handle);
            let window = Self { handle, device };
            if device.is_null()
                || SetPixelFormat(device, ChoosePixelFormat(device, &format), &format) == 0
            {
                return Err(failure("find a pixel format"));
            }
            Ok(window)
        }
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        // SAFETY: the window is this value's own, and this is the thread that made it.
        unsafe { DestroyWindow(self.handle) };
    }
}

struct Handle(NonNull<c_void>);

impl Handle {
    /// Takes a new context or null, and makes it current.
    ///
    /// # Safety
    ///
    /// Nothing else owns the context.
    unsafe fn start(context: HGLRC, window: &Window) -> Result<Self, String> {
        let context = Self(NonNull::new(context).ok_or_else(last_error)?);
        context.make_current(window).map(|()| context)
    }

    fn make_current(&self, window: &Window) -> Result<(), String> {
        // SAFETY: both are alive.
        match unsafe { wglMakeCurrent(window.device, self.0.as_ptr()) } {
            0 => Err(last_error()),
            _ => Ok(()),
        }
    }

    fn is_current(&self) -> bool {
        current_context() == self.0.as_ptr()
    }

    fn release(&self) {
        if self.is_current() {
            // SAFETY: null stands for no context.
            unsafe { wglMakeCurrent(null_mut(), null_mut()) };
        }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.release();
        // SAFETY: the context is this value's own.
        unsafe { wglDeleteContext(self.0.as_ptr()) };
    }
}

/// The attributes of `WGL_ARB_create_context` and its extensions.
fn attributes(Request { api, robustness }: Request) -> Vec<i32> {
    const MAJOR: i32 = 0x2091;
    const MINOR: i32 = 0x2092;
    const PROFILE: i32 = 0x9126;
    const CORE: i32 = 1;
    const ES: i32 = 4;
    const FLAGS: i32 = 0x2094;
    const ROBUST_ACCESS: i32 = 4;
    const ON_RESET: i32 = 0x8256;
    const LOSE_CONTEXT: i32 = 0x8252;
    let (Api::Gl(major, minor) | Api::Gles(major, minor)) = api;
    let profile = if api.is_gles() { ES } else { CORE };
    let mut attributes = alloc::vec![MAJOR, major.into(), MINOR, minor.into(), PROFILE, profile];
    if robustness.access {
        attributes.extend([FLAGS, ROBUST_ACCESS]);
    }
    if robustness.reset_notification {
        attributes.extend([ON_RESET, LOSE_CONTEXT]);
    }
    attributes.push(0);
    attributes
}

/// Whether the current context's driver has an extension whose name starts so.
fn has_extension(window: &Window, start: &str) -> bool {
    driver_function(c"wglGetExtensionsStringARB").is_some_and(|address| {
        // SAFETY: that is the function's signature, and its answer is null or an ended string.
        unsafe {
            let names = transmute::<*const c_void, GetExtensions>(address)(window.device);
            !names.is_null() && CStr::from_ptr(names).to_string_lossy().contains(start)
        }
    })
}

pub fn find(search: Search) -> Result<Found<Context>> {
    let window = Rc::new(Window::new()?);
    // Only a context of the old kind can be asked for the function that makes the new kind.
    // SAFETY: the window has a pixel format, and the context is new.
    let first = unsafe { Handle::start(wglCreateContext(window.device), &window) }
        .map_err(|cause| error!(Unsupported, "WGL could not make a context ({cause})"))?;
    let create = driver_function(c"wglCreateContextAttribsARB").ok_or_else(|| {
        error!(
            Unsupported,
            "no OpenGL driver was found, but for Windows' own of version 1.1; install the GPU's driver, or Mesa"
        )
    })?;
    // SAFETY: that is the function's signature.
    let create = unsafe { transmute::<*const c_void, CreateContext>(create) };
    let has_gles = has_extension(&window, "WGL_EXT_create_context_es");
    let robustness: &[Robustness] =
        match has_extension(&window, "WGL_ARB_create_context_robustness") {
            true => &Robustness::ALL,
            false => &[Robustness::NONE],
        };
    let attempt = |_: &&str, request: Request| {
        if request.api.is_gles() && !has_gles {
            return Err(Refusal::Flavour);
        }
        // Dropping a rejected context leaves none current, and the function belongs to this one.
        first.make_current(&window).map_err(Refusal::Request)?;
        // SAFETY: the window has a pixel format, the attributes are ended, and the context is new.
        let handle = unsafe {
            let context = create(window.device, null_mut(), attributes(request).as_ptr());
            Handle::start(context, &window)
        };
        let context = Context {
            context: ManuallyDrop::new(handle.map_err(Refusal::Request)?),
            window: ManuallyDrop::new(Rc::clone(&window)),
            leak: false,
        };
        // SAFETY: the context is current, and the loader asks its driver.
        let renderer = unsafe { Renderer::query(|name| context.proc_address(name)) }?;
        Ok((context, renderer))
    };
    // Windows picks the GPU, and the pixel format that is nearest to the one asked for.
    search.best(["WGL"], |search, name, _| {
        search.on_driver(name, [""], robustness, attempt)
    })
}

impl Context {
    pub fn make_current(&self) -> Result<(), String> {
        self.context.make_current(&self.window)
    }

    pub fn proc_address(&self, name: &CStr) -> *const c_void {
        driver_function(name).unwrap_or_else(|| {
            // SAFETY: the program is linked to the library, and the names are ended.
            unsafe { GetProcAddress(GetModuleHandleW(w!("opengl32.dll")), name.as_ptr().cast()) }
                .map_or(null(), |address| address as *const c_void)
        })
    }

    pub fn is_current(&self) -> bool {
        self.context.is_current()
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        self.context.release();
        if !self.leak {
            // SAFETY: neither is used again.
            unsafe {
                ManuallyDrop::drop(&mut self.context);
                ManuallyDrop::drop(&mut self.window);
            }
        }
    }
}
