//! Stands between glow and the driver, to count calls and to change answers.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr;
use std::sync::Arc;

use command_buffer::gl::{Api, Backend, HeadlessContext, glow};

use crate::profiles::{self, Profile};

pub type Context = HeadlessContext;

type Pointer = *const c_void;

const GPU_DISJOINT: u32 = 0x8FBB;
pub const ALIGNMENTS: [u32; 2] = [
    glow::UNIFORM_BUFFER_OFFSET_ALIGNMENT,
    glow::SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT,
];

/// What the spy has seen on this thread, and how it is to lie.
#[derive(Default)]
pub struct Spy {
    real: HashMap<&'static str, Pointer>,
    calls: HashMap<&'static str, usize>,
    /// GL objects and fences that were made and not deleted.
    pub objects: isize,
    /// The size of each live buffer, and the one that is bound for editing.
    buffer_sizes: BTreeMap<u32, isize>,
    edited: u32,
    /// The bytes that the GPU has copied between buffers, and that have been written to them by a call.
    pub bytes_copied: isize,
    pub bytes_written: isize,
    /// The frame in which each live fence was made.
    pub fences: HashMap<Pointer, usize>,
    pub frame: usize,
    /// Fences signal this many frames late, unless the CPU blocks on them.
    pub lag: usize,
    /// The GPU is known to have finished the frames before this one.
    pub finished: usize,
    /// What every wait answers.
    pub wait_answer: Option<u32>,
    pub unflushed_waits: usize,
    pub null_maps: bool,
    pub out_of_memory: bool,
    /// Shader logs end in a byte that is not UTF-8.
    pub broken_logs: bool,
    pub uniform_alignment: Option<i32>,
    pub uniform_offsets: Vec<isize>,
    /// Raised by the next `glGetError`.
    pub error: Option<u32>,
    /// The framebuffer that plays the window.
    pub window: u32,
    /// Every this many allocations and mappings, they start to fail until the next `glFinish`.
    pub shortage_period: usize,
    requests: usize,
    short: bool,
    freed: bool,
    /// The backend is about to define a texture. Other code does not try again after a failure.
    defining: bool,
    /// Replaces the driver's version string, and limits its extensions.
    pub version: Option<&'static CStr>,
    pub extensions: Option<&'static [&'static str]>,
    /// Functions that the context does not grant have an address, which ends the process.
    pub traps: bool,
    /// The driver to imitate in contexts of its API, unless `version` is set. The functions that it
    /// lacks have no address.
    pub profile: Option<Profile>,
    /// The profile of the latest context, and the names of its extensions.
    imitated: Option<Profile>,
    imitated_extensions: Vec<CString>,
    renamed: Option<CString>,
    granted: Option<HashSet<&'static str>>,
    /// Timers are reported as spoiled: always, or the next time.
    pub disjoint: bool,
    pub disjoint_once: bool,
    /// No query has a result yet.
    pub late_queries: bool,
    pub query_result: Option<u32>,
    /// The attachments of each `glInvalidateFramebuffer`. The first colour turns magenta.
    pub discarded: Vec<Vec<u32>>,
    /// The bits of the last `glMemoryBarrier`.
    pub barrier: u32,
    transcript: Option<Vec<String>>,
    labels: Option<Vec<String>>,
}

thread_local! {
    static SPY: RefCell<Spy> = RefCell::new(if profiles::is_hostile() { Spy::hostile() } else { Spy::plain() });
}

pub fn with<R>(act: impl FnOnce(&mut Spy) -> R) -> R {
    SPY.with_borrow_mut(act)
}

/// How often each watched function was called while `work` ran.
pub fn calls(work: impl FnOnce()) -> Calls {
    with(|spy| spy.calls.clear());
    work();
    Calls(with(|spy| spy.calls.clone()))
}

/// The watched calls that `work` made, in order, each as in `glDrawArrays 4 0 6`.
pub fn transcript(work: impl FnOnce()) -> Vec<String> {
    with(|spy| spy.transcript = Some(Vec::new()));
    work();
    with(|spy| spy.transcript.take()).unwrap()
}

/// The labels of objects and the names of debug groups that `work` gave the driver, in order.
pub fn labels(work: impl FnOnce()) -> Vec<String> {
    with(|spy| spy.labels = Some(Vec::new()));
    work();
    with(|spy| spy.labels.take()).unwrap()
}

fn note_label(length: i32, text: Pointer, call: impl FnOnce()) {
    with(|spy| {
        if let (Some(labels), false) = (&mut spy.labels, text.is_null()) {
            // SAFETY: the caller passes `length` bytes.
            let bytes = unsafe { std::slice::from_raw_parts(text.cast(), length as usize) };
            labels.push(String::from_utf8_lossy(bytes).into());
        }
    });
    call()
}

#[derive(Debug)]
pub struct Calls(HashMap<&'static str, usize>);

impl Calls {
    /// The calls whose name starts with `prefix`.
    pub fn of(&self, prefix: &str) -> usize {
        self.0
            .iter()
            .filter(|(name, _)| name.starts_with(prefix))
            .map(|(_, count)| count)
            .sum()
    }

    /// The calls that ask the driver something, and so wait for its thread, but for fences and maps.
    pub fn questions(&self) -> usize {
        self.of("glGet") + self.of("glIs") + self.of("glCheck") + self.of("glFinish")
    }

    pub fn draws(&self) -> usize {
        self.of("glDraw") + self.of("glMultiDraw")
    }
}

/// Declares the watched functions. A body after `=>` runs instead of the real function, which it
/// gets as a closure.
macro_rules! watch {
    ($($name:ident($($arg:ident: $type:ty),*) $(-> $result:ty)? $(=> |$real:ident| $body:expr)?;)*) => {
        fn stand_in(name: &str) -> Option<(&'static str, Pointer)> {
            $(if name == stringify!($name) {
                extern "system" fn watched($($arg: $type),*) $(-> $result)? {
                    let address = with(|spy| {
                        *spy.calls.entry(stringify!($name)).or_default() += 1;
                        if let Some(lines) = &mut spy.transcript {
                            lines.push([stringify!($name).to_owned() $(, format!("{:?}", $arg))*].join(" "));
                        }
                        spy.real[stringify!($name)]
                    });
                    type Real = extern "system" fn($($type),*) $(-> $result)?;
                    // SAFETY: the address is the driver's function of this name and signature.
                    let real = unsafe { std::mem::transmute::<Pointer, Real>(address) };
                    watch!(@call real($($arg),*) $(, $real, $body)?)
                }
                return Some((stringify!($name), watched as Pointer));
            })*
            None
        }
    };
    (@call $real:ident($($arg:ident),*)) => { $real($($arg),*) };
    (@call $real:ident($($arg:ident),*), $name:ident, $body:expr) => {{ let $name = $real; $body }};
}

fn count<R>(change: i32, call: impl FnOnce() -> R) -> R {
    with(|spy| spy.objects += change as isize);
    call()
}

/// Makes a call that takes memory, unless there is none.
fn allocate(call: impl FnOnce()) {
    if with(|spy| spy.out_of_memory || spy.is_short()) {
        with(|spy| spy.error = spy.error.or(Some(glow::OUT_OF_MEMORY)));
    } else {
        call()
    }
}

fn allocate_buffer(target: u32, size: isize, call: impl FnOnce()) {
    if target != glow::COPY_WRITE_BUFFER {
        return call();
    }
    // A frame that orphans a buffer does not wait to hear whether that has worked, so it cannot try
    // again. A passing shortage therefore spares it, and only a constant one does not.
    if with(|spy| {
        spy.buffer_sizes.get(&spy.edited) == Some(&size)
            && spy.shortage_period != 1
            && !spy.out_of_memory
    }) {
        return call();
    }
    allocate(|| {
        with(|spy| spy.buffer_sizes.insert(spy.edited, size));
        call()
    })
}

fn allocate_texture(call: impl FnOnce()) {
    if !with(|spy| spy.defining) {
        return call();
    }
    allocate(|| {
        with(|spy| spy.defining = false);
        call()
    })
}

fn change_query_answer(name: u32, value: &mut u32) {
    match (name, with(|spy| (spy.late_queries, spy.query_result))) {
        (glow::QUERY_RESULT_AVAILABLE, (true, _)) => *value = 0,
        (glow::QUERY_RESULT, (_, Some(result))) => *value = result,
        _ => {}
    }
}

watch! {
    glActiveTexture(unit: u32);
    glBindBuffer(target: u32, name: u32) => |real| {
        if target == glow::COPY_WRITE_BUFFER {
            with(|spy| spy.edited = name);
        }
        real(target, name)
    };
    glBindSampler(unit: u32, name: u32);
    glBindTexture(target: u32, name: u32);
    glBindVertexArray(name: u32);
    glBlendEquationSeparate(color: u32, alpha: u32);
    glBlendFuncSeparate(a: u32, b: u32, c: u32, d: u32);
    glBufferData(target: u32, size: isize, data: Pointer, usage: u32) => |real| {
        allocate_buffer(target, size, || real(target, size, data, usage))
    };
    glBufferStorage(target: u32, size: isize, data: Pointer, flags: u32) => |real| {
        allocate_buffer(target, size, || real(target, size, data, flags))
    };
    glBufferStorageEXT(target: u32, size: isize, data: Pointer, flags: u32) => |real| {
        allocate_buffer(target, size, || real(target, size, data, flags))
    };
    glCopyBufferSubData(from: u32, to: u32, read: isize, write: isize, size: isize) => |real| {
        with(|spy| spy.bytes_copied += size);
        real(from, to, read, write, size)
    };
    glBufferSubData(target: u32, offset: isize, size: isize, data: Pointer) => |real| {
        with(|spy| spy.bytes_written += size);
        real(target, offset, size, data)
    };
    glColorMask(red: u8, green: u8, blue: u8, alpha: u8);
    glCullFace(face: u32);
    glDepthFunc(compare: u32);
    glDepthMask(write: u8);
    glDisable(switch: u32);
    glDisableVertexAttribArray(location: u32);
    glEnable(switch: u32);
    glEnableVertexAttribArray(location: u32);
    glFlush();
    glIsSync(fence: Pointer) -> u8;
    glCheckFramebufferStatus(target: u32) -> u32;
    glGetQueryObjectui64v(query: u32, name: u32, value: Pointer);
    glCopyTexSubImage2D(target: u32, level: i32, to_x: i32, to_y: i32, x: i32, y: i32, width: i32, height: i32);
    glCopyTexSubImage3D(target: u32, level: i32, to_x: i32, to_y: i32, layer: i32, x: i32, y: i32, width: i32, height: i32);
    glTexSubImage2D(target: u32, level: i32, x: i32, y: i32, width: i32, height: i32, channels: u32, scalar: u32, data: Pointer);
    glFrontFace(winding: u32);
    glPolygonOffset(slope: f32, units: f32);
    glScissor(x: i32, y: i32, width: i32, height: i32);
    glStencilFunc(compare: u32, reference: i32, mask: u32);
    glStencilMask(mask: u32);
    glStencilOpSeparate(face: u32, fail: u32, depth_fail: u32, pass: u32);
    glUniform1fv(location: i32, count: i32, values: Pointer);
    glUniform4fv(location: i32, count: i32, values: Pointer);
    glUseProgram(name: u32);
    glVertexAttribDivisor(location: u32, divisor: u32);
    glVertexAttribPointer(location: u32, rows: i32, scalar: u32, normalized: u8, stride: i32, offset: Pointer);
    glViewport(x: i32, y: i32, width: i32, height: i32);
    glPushDebugGroup(source: u32, id: u32, length: i32, name: Pointer) => |real| {
        note_label(length, name, || real(source, id, length, name))
    };
    glObjectLabel(kind: u32, object: u32, length: i32, label: Pointer) => |real| {
        note_label(length, label, || real(kind, object, length, label))
    };
    glPopDebugGroup();
    glTexImage2D(target: u32, level: i32, internal: i32, width: i32, height: i32, border: i32, channels: u32, scalar: u32, data: Pointer) => |real| {
        allocate_texture(|| real(target, level, internal, width, height, border, channels, scalar, data))
    };
    glTexStorage2D(target: u32, levels: i32, internal: u32, width: i32, height: i32) => |real| {
        allocate_texture(|| real(target, levels, internal, width, height))
    };
    glTexParameteri(target: u32, name: u32, value: i32) => |real| {
        with(|spy| spy.defining = (target, name) == (glow::TEXTURE_2D, glow::TEXTURE_MAX_LEVEL));
        real(target, name, value)
    };
    glRenderbufferStorageMultisample(target: u32, samples: i32, internal: u32, width: i32, height: i32) => |real| {
        allocate(|| real(target, samples, internal, width, height))
    };
    glFinish() => |real| {
        with(|spy| spy.freed = std::mem::take(&mut spy.short));
        real()
    };
    glClearBufferfv(buffer: u32, index: i32, color: *const f32);
    glInvalidateFramebuffer(target: u32, count: i32, names: *const u32) => |real| {
        // SAFETY: the caller passes `count` names, and the address is that of this signature.
        unsafe {
            let names = std::slice::from_raw_parts(names, count as usize);
            with(|spy| spy.discarded.push(names.into()));
            if names.contains(&glow::COLOR_ATTACHMENT0) {
                let clear: extern "system" fn(u32, i32, &[f32; 4]) = std::mem::transmute(with(|spy| spy.real["glClearBufferfv"]));
                return clear(glow::COLOR, 0, &[1.0, 0.0, 1.0, 1.0]);
            }
        }
        real(target, count, names)
    };
    glDispatchCompute(x: u32, y: u32, z: u32);
    glMemoryBarrier(bits: u32) => |real| {
        with(|spy| spy.barrier = bits);
        real(bits)
    };
    glClipControl(origin: u32, depth: u32);
    glPolygonMode(face: u32, mode: u32);
    glEnablei(switch: u32, index: u32);
    glColorMaski(index: u32, red: u8, green: u8, blue: u8, alpha: u8);
    glBlendFuncSeparateiARB(index: u32, a: u32, b: u32, c: u32, d: u32);
    glPushDebugGroupKHR(source: u32, id: u32, length: i32, name: Pointer) => |real| {
        note_label(length, name, || real(source, id, length, name))
    };
    glObjectLabelKHR(kind: u32, object: u32, length: i32, label: Pointer) => |real| {
        note_label(length, label, || real(kind, object, length, label))
    };
    glPopDebugGroupKHR();
    glGetQueryObjectuiv(query: u32, name: u32, value: &mut u32) => |real| {
        real(query, name, value);
        change_query_answer(name, value)
    };
    glGetQueryObjectuivEXT(query: u32, name: u32, value: &mut u32) => |real| {
        real(query, name, value);
        change_query_answer(name, value)
    };
    glGetString(name: u32) -> *const c_char => |real| match with(|spy| (spy.string(name), spy.traps)) {
        (Some(answer), _) => answer.as_ptr(),
        // Mesa has no traps, so such a driver is another vendor's.
        (None, true) if name == glow::VERSION => {
            // SAFETY: the driver's string is ended.
            let version = unsafe { CStr::from_ptr(real(name)) }.to_str().unwrap().replace("Mesa", "");
            with(|spy| spy.renamed.insert(CString::new(version).unwrap()).as_ptr())
        }
        _ => real(name),
    };
    glGetStringi(name: u32, index: u32) -> *const c_char => |real| {
        if let Some(extension) = with(|spy| spy.imitated.map(|_| spy.imitated_extensions[index as usize].as_ptr())) {
            return extension;
        }
        // SAFETY: the driver's string is ended.
        let extension = unsafe { CStr::from_ptr(real(name, index)) };
        let kept = with(|spy| spy.extensions).is_none_or(|kept| kept.contains(&extension.to_str().unwrap()));
        if kept { extension } else { c"GL_hidden" }.as_ptr()
    };

    glDrawArrays(mode: u32, first: i32, count: i32);
    glDrawArraysInstanced(mode: u32, first: i32, count: i32, instances: i32);
    glDrawArraysInstancedBaseInstance(mode: u32, first: i32, count: i32, instances: i32, base: u32);
    glDrawElements(mode: u32, count: i32, scalar: u32, offset: Pointer);
    glDrawElementsInstanced(mode: u32, count: i32, scalar: u32, offset: Pointer, instances: i32);
    glDrawElementsInstancedBaseVertexBaseInstance(mode: u32, count: i32, scalar: u32, offset: Pointer, instances: i32, vertex: i32, base: u32);
    glDrawElementsBaseVertex(mode: u32, count: i32, scalar: u32, offset: Pointer, vertex: i32);
    glDrawElementsInstancedBaseVertex(mode: u32, count: i32, scalar: u32, offset: Pointer, instances: i32, vertex: i32);
    glDrawArraysInstancedBaseInstanceEXT(mode: u32, first: i32, count: i32, instances: i32, base: u32);
    glDrawElementsInstancedBaseVertexBaseInstanceEXT(mode: u32, count: i32, scalar: u32, offset: Pointer, instances: i32, vertex: i32, base: u32);
    glDrawArraysIndirect(mode: u32, offset: Pointer);
    glDrawElementsIndirect(mode: u32, scalar: u32, offset: Pointer);
    glMultiDrawArrays(mode: u32, firsts: Pointer, counts: Pointer, draws: i32);
    glMultiDrawElementsBaseVertex(mode: u32, counts: Pointer, scalar: u32, offsets: Pointer, draws: i32, vertices: Pointer);
    glMultiDrawArraysIndirect(mode: u32, offset: Pointer, draws: i32, stride: i32);
    glMultiDrawElementsIndirect(mode: u32, scalar: u32, offset: Pointer, draws: i32, stride: i32);
    glMultiDrawArraysIndirectEXT(mode: u32, offset: Pointer, draws: i32, stride: i32);
    glMultiDrawElementsIndirectEXT(mode: u32, scalar: u32, offset: Pointer, draws: i32, stride: i32);

    glGenBuffers(n: i32, names: Pointer) => |real| count(n, || real(n, names));
    glGenFramebuffers(n: i32, names: Pointer) => |real| count(n, || real(n, names));
    glGenQueries(n: i32, names: Pointer) => |real| count(n, || real(n, names));
    glGenRenderbuffers(n: i32, names: Pointer) => |real| count(n, || real(n, names));
    glGenSamplers(n: i32, names: Pointer) => |real| count(n, || real(n, names));
    glGenTextures(n: i32, names: Pointer) => |real| count(n, || real(n, names));
    glGenVertexArrays(n: i32, names: Pointer) => |real| count(n, || real(n, names));
    glCreateProgram() -> u32 => |real| count(1, || real());
    glCreateShader(stage: u32) -> u32 => |real| count(1, || real(stage));
    glDeleteBuffers(n: i32, names: Pointer) => |real| {
        // SAFETY: glow passes one name.
        with(|spy| spy.buffer_sizes.remove(unsafe { &*names.cast::<u32>() }));
        count(-n, || real(n, names))
    };
    glDeleteFramebuffers(n: i32, names: Pointer) => |real| count(-n, || real(n, names));
    glDeleteQueries(n: i32, names: Pointer) => |real| count(-n, || real(n, names));
    glDeleteRenderbuffers(n: i32, names: Pointer) => |real| count(-n, || real(n, names));
    glDeleteSamplers(n: i32, names: Pointer) => |real| count(-n, || real(n, names));
    glDeleteTextures(n: i32, names: Pointer) => |real| count(-n, || real(n, names));
    glDeleteVertexArrays(n: i32, names: Pointer) => |real| count(-n, || real(n, names));
    glDeleteProgram(name: u32) => |real| count(-1, || real(name));
    glDeleteShader(name: u32) => |real| count(-1, || real(name));

    glFenceSync(condition: u32, flags: u32) -> Pointer => |real| {
        let fence = real(condition, flags);
        with(|spy| spy.fences.insert(fence, spy.frame));
        count(1, || fence)
    };
    glDeleteSync(fence: Pointer) => |real| {
        with(|spy| spy.fences.remove(&fence));
        count(-1, || real(fence))
    };
    glClientWaitSync(fence: Pointer, flags: u32, timeout: u64) -> u32 => |real| {
        with(|spy| spy.wait(fence, flags, timeout, || real(fence, glow::SYNC_FLUSH_COMMANDS_BIT, u64::MAX)))
    };
    glMapBufferRange(target: u32, offset: isize, len: isize, flags: u32) -> Pointer => |real| {
        if with(|spy| spy.null_maps || spy.is_short()) { ptr::null() } else { real(target, offset, len, flags) }
    };
    glGetShaderInfoLog(name: u32, room: i32, len: *mut i32, log: *mut u8) => |real| {
        real(name, room, len, log);
        if with(|spy| spy.broken_logs) {
            // SAFETY: the driver has written a log of `len` bytes, and glow asks only if there is one.
            unsafe { log.add(*len as usize - 1).write(0xc3) }
        }
    };
    glGetError() -> u32 => |real| with(|spy| spy.error.take()).unwrap_or_else(|| real());
    glGetIntegerv(name: u32, value: *mut i32) => |real| match with(|spy| spy.uniform_alignment) {
        // SAFETY: the caller has room for the one value of this query.
        Some(alignment) if ALIGNMENTS.contains(&name) => unsafe { value.write(alignment) },
        // SAFETY: as above.
        _ if name == GPU_DISJOINT => unsafe {
            value.write(with(|spy| spy.disjoint | std::mem::take(&mut spy.disjoint_once)).into())
        },
        _ => {
            real(name, value);
            // SAFETY: the caller has room for the values of this query, of which there is at least one.
            with(|spy| spy.imitate_limit(name, unsafe {
                std::slice::from_raw_parts_mut(value, if name == glow::MAX_VIEWPORT_DIMS { 2 } else { 1 })
            }))
        }
    };
    glBindBufferRange(target: u32, slot: u32, name: u32, offset: isize, len: isize) => |real| {
        with(|spy| {
            if let Some(alignment) = spy.alignment(target) {
                spy.error = spy.error.or((offset % alignment as isize != 0).then_some(glow::INVALID_VALUE));
            }
            if spy.uniform_alignment.is_some() {
                // Some tests measure their heap.
                spy.uniform_offsets.extend((spy.uniform_offsets.len() < 1000).then_some(offset));
            }
        });
        real(target, slot, name, offset, len)
    };
    glBindFramebuffer(target: u32, name: u32) => |real| {
        real(target, if name == 0 { with(|spy| spy.window) } else { name })
    };
}

impl Spy {
    /// Tells no lies, but those of the driver that this run imitates.
    pub fn plain() -> Self {
        Self {
            profile: profiles::imitated(),
            traps: cfg!(target_os = "macos"),
            ..Self::default()
        }
    }

    /// Uniforms aligned to 256 bytes, mappings that fail, no memory, addresses for functions that
    /// the context lacks, and spoiled timers.
    pub fn hostile() -> Self {
        Self {
            uniform_alignment: Some(256),
            uniform_offsets: Vec::with_capacity(1000),
            shortage_period: 3,
            traps: true,
            disjoint: true,
            ..Self::default()
        }
    }

    /// What `glGetString` answers in place of the driver.
    fn string(&self, name: u32) -> Option<&'static CStr> {
        let version = self.version.filter(|_| name == glow::VERSION);
        version.or_else(|| self.imitated?.string(name))
    }

    /// Changes the driver's answer to `glGetIntegerv` into that of the imitated one.
    fn imitate_limit(&self, name: u32, answers: &mut [i32]) {
        match self.imitated {
            Some(_) if name == glow::NUM_EXTENSIONS => {
                answers[0] = self.imitated_extensions.len() as i32;
            }
            Some(profile) => answers.iter_mut().for_each(|it| profile.restrict(name, it)),
            None => {}
        }
    }

    /// What the offset of a range that is bound to `target` must be a multiple of, if the spy says.
    fn alignment(&self, target: u32) -> Option<i32> {
        let name = match target {
            glow::SHADER_STORAGE_BUFFER => glow::SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT,
            _ => glow::UNIFORM_BUFFER_OFFSET_ALIGNMENT,
        };
        self.uniform_alignment
            .or_else(|| self.imitated?.limit(name))
    }

    fn is_short(&mut self) -> bool {
        if !std::mem::take(&mut self.freed) {
            self.requests += 1;
            self.short |= self.requests.is_multiple_of(self.shortage_period);
        }
        self.short
    }

    /// What the driver holds for all live buffers.
    pub fn buffer_bytes(&self) -> isize {
        self.buffer_sizes.values().sum()
    }

    /// Answers as a GPU that runs `lag` frames behind, whatever the load on this machine.
    fn wait(
        &mut self,
        fence: Pointer,
        flags: u32,
        timeout: u64,
        finish: impl FnOnce() -> u32,
    ) -> u32 {
        self.unflushed_waits +=
            usize::from(timeout > 0 && flags & glow::SYNC_FLUSH_COMMANDS_BIT == 0);
        let made = self.fences[&fence];
        if let Some(answer) = self.wait_answer {
            return answer;
        }
        if timeout == 0 && self.frame < made + self.lag {
            return glow::TIMEOUT_EXPIRED;
        }
        self.finished = self.finished.max(made + 1);
        finish()
    }
}

/// A function's address, or its stand-in's. On the old profiles, those they lack are not there to call.
pub fn address(context: &HeadlessContext, symbol: &CStr) -> Pointer {
    let (name, real) = (symbol.to_str().unwrap(), context.proc_address(symbol));
    let bare = name.trim_start_matches("gl");
    if with(|spy| {
        spy.granted
            .as_ref()
            .is_some_and(|granted| !granted.contains(bare))
    }) {
        return match with(|spy| spy.traps) {
            true => crate::grants::trap as Pointer,
            false => ptr::null(),
        };
    }
    let recent = ["BaseInstance", "BufferStorage", "Indirect"];
    let is_old = profiles::is_old() && with(|spy| spy.imitated.is_none());
    if is_old && recent.iter().any(|part| name.contains(part)) {
        return ptr::null();
    }
    stand_in(name).map_or(real, |(name, watched)| {
        with(|spy| spy.real.insert(name, real));
        watched
    })
}

/// Loads glow through the spy.
pub fn load(context: &HeadlessContext) -> glow::Context {
    // SAFETY: the context is current, and each stand-in has its function's signature.
    let load =
        || unsafe { glow::Context::from_loader_function_cstr(|name| address(context, name)) };
    with(|spy| spy.granted = None);
    if with(|spy| spy.traps || spy.imitated.is_some()) {
        let granted = crate::grants::granted(&load());
        with(|spy| spy.granted = Some(granted));
    }
    load()
}

/// A backend on a new context, with a loader or without.
pub fn connect(api: Api, loader: bool) -> (Backend, Arc<glow::Context>, Context) {
    let context = HeadlessContext::new(api).unwrap_or_else(|error| panic!("{error}"));
    with(|spy| {
        let applies = |it: &Profile| it.api.is_gles() == api.is_gles() && spy.version.is_none();
        spy.imitated = spy.profile.filter(applies);
        spy.imitated_extensions = spy.imitated.map_or(Vec::new(), |it| it.extension_names());
    });
    let gl = Arc::new(load(&context));
    // SAFETY: the robust context is dropped after the backend and after every writer, and tests
    // that call GL themselves invalidate the cache.
    let backend = unsafe {
        match loader {
            true => Backend::with_loader(gl.clone(), |name| address(&context, name)),
            false => Backend::new(gl.clone()),
        }
    };
    (backend.unwrap(), gl, context)
}

/// Makes the bound framebuffer play the window.
pub fn take_as_window(gl: &glow::Context, _: &Context) {
    use glow::HasContext;
    // SAFETY: the query has one value.
    let name = unsafe { gl.get_parameter_i32(glow::DRAW_FRAMEBUFFER_BINDING) };
    with(|spy| spy.window = name as u32);
}

/// The size of the buffer in a uniform slot, if there is one.
pub fn uniform_buffer_size(gl: &glow::Context, _: &Context, slot: u32) -> Option<i32> {
    use glow::HasContext;
    // SAFETY: the query has one value.
    let name = unsafe { gl.get_parameter_indexed_i32(glow::UNIFORM_BUFFER_BINDING, slot) };
    with(|spy| {
        spy.buffer_sizes
            .get(&(name as u32))
            .map(|&size| size as i32)
    })
}
