//! What WebGL has and glow does not lend: extensions, and questions about uniform blocks.
//!
//! The browser checks every argument, so none of these calls can touch memory.

mod extend;

use super::IndexWidth;
use crate::batch::DrawArgs;
use alloc::vec::Vec;
use wasm_bindgen::prelude::*;
use web_sys::js_sys::Array;
use web_sys::{WebGl2RenderingContext, WebGlProgram};

#[wasm_bindgen]
extern "C" {
    type MultiDraw;
    #[wasm_bindgen(method, js_name = multiDrawArraysInstancedWEBGL)]
    fn arrays(
        this: &MultiDraw,
        mode: u32,
        firsts: &[i32],
        firsts_start: u32,
        counts: &[i32],
        counts_start: u32,
        instances: &[i32],
        instances_start: u32,
        len: u32,
    );
    #[wasm_bindgen(method, js_name = multiDrawElementsInstancedWEBGL)]
    fn elements(
        this: &MultiDraw,
        mode: u32,
        counts: &[i32],
        counts_start: u32,
        scalar: u32,
        offsets: &[i32],
        offsets_start: u32,
        instances: &[i32],
        instances_start: u32,
        len: u32,
    );

    type MultiDrawBases;
    #[wasm_bindgen(method, js_name = multiDrawArraysInstancedBaseInstanceWEBGL)]
    fn arrays(
        this: &MultiDrawBases,
        mode: u32,
        firsts: &[i32],
        firsts_start: u32,
        counts: &[i32],
        counts_start: u32,
        instances: &[i32],
        instances_start: u32,
        base_instances: &[u32],
        base_instances_start: u32,
        len: u32,
    );
    #[wasm_bindgen(method, js_name = multiDrawElementsInstancedBaseVertexBaseInstanceWEBGL)]
    fn elements(
        this: &MultiDrawBases,
        mode: u32,
        counts: &[i32],
        counts_start: u32,
        scalar: u32,
        offsets: &[i32],
        offsets_start: u32,
        instances: &[i32],
        instances_start: u32,
        base_vertices: &[i32],
        base_vertices_start: u32,
        base_instances: &[u32],
        base_instances_start: u32,
        len: u32,
    );

    type DrawBases;
    #[wasm_bindgen(method, js_name = drawArraysInstancedBaseInstanceWEBGL)]
    fn arrays(this: &DrawBases, mode: u32, first: u32, count: u32, instances: u32, base: u32);
    #[wasm_bindgen(method, js_name = drawElementsInstancedBaseVertexBaseInstanceWEBGL)]
    fn elements(
        this: &DrawBases,
        mode: u32,
        count: u32,
        scalar: u32,
        offset: u32,
        instances: u32,
        base_vertex: u32,
        base_instance: u32,
    );

    pub(super) type Attachments;
    #[wasm_bindgen(method, js_name = enableiOES)]
    pub(super) fn enable(this: &Attachments, switch: u32, index: u32);
    #[wasm_bindgen(method, js_name = disableiOES)]
    pub(super) fn disable(this: &Attachments, switch: u32, index: u32);
    #[wasm_bindgen(method, js_name = blendFuncSeparateiOES)]
    pub(super) fn factors(this: &Attachments, index: u32, a: u32, b: u32, c: u32, d: u32);
    #[wasm_bindgen(method, js_name = blendEquationSeparateiOES)]
    pub(super) fn ops(this: &Attachments, index: u32, color: u32, alpha: u32);
    #[wasm_bindgen(method, js_name = colorMaskiOES)]
    pub(super) fn mask(this: &Attachments, index: u32, r: bool, g: bool, b: bool, a: bool);

    pub(super) type ClipControl;
    #[wasm_bindgen(method, js_name = clipControlEXT)]
    pub(super) fn set(this: &ClipControl, origin: u32, depth: u32);
}

/// Empty if the backend was given only glow's context.
#[derive(Default)]
pub struct Browser {
    context: Option<WebGl2RenderingContext>,
    multi_draw: Option<MultiDraw>,
    multi_draw_bases: Option<MultiDrawBases>,
    draw_bases: Option<DrawBases>,
    pub(super) attachments: Option<Attachments>,
    pub(super) clip_control: Option<ClipControl>,
}

/// The arguments of a multi-draw call.
#[derive(Default)]
pub(super) struct BrowserLists {
    counts: Vec<i32>,
    instances: Vec<i32>,
    /// Byte offsets, or first vertices if there are no indices.
    starts: Vec<i32>,
    base_vertices: Vec<i32>,
    base_instances: Vec<u32>,
}

/// Asking for an extension is what switches it on.
fn extension<T: JsCast>(context: &WebGl2RenderingContext, name: &str) -> Option<T> {
    Some(context.get_extension(name).ok()??.unchecked_into())
}

/// WebGL answers some questions with a boolean, where GL has a number.
fn number(answer: JsValue) -> u32 {
    let flag = answer.as_bool().map(f64::from);
    flag.or(answer.as_f64()).unwrap_or(0.0) as u32
}

impl Browser {
    pub fn new(context: &WebGl2RenderingContext) -> Self {
        let draw_bases = extension(context, "WEBGL_draw_instanced_base_vertex_base_instance");
        let multi_draw_bases = "WEBGL_multi_draw_instanced_base_vertex_base_instance";
        Self {
            context: Some(context.clone()),
            multi_draw: extension(context, "WEBGL_multi_draw"),
            multi_draw_bases: extension(context, multi_draw_bases).filter(|_| draw_bases.is_some()),
            draw_bases,
            attachments: extension(context, "OES_draw_buffers_indexed"),
            clip_control: extension(context, "EXT_clip_control"),
        }
    }

    /// glow lends no program's object, but GL does that for the one in use.
    fn program(&self) -> Option<(&WebGl2RenderingContext, WebGlProgram)> {
        let context = self.context.as_ref()?;
        let program = context.get_parameter(glow::CURRENT_PROGRAM).ok()?;
        Some((context, program.dyn_into().ok()?))
    }

    /// A parameter of a block of the program in use.
    pub(super) fn ask_block(&self, index: u32, name: u32) -> Option<u32> {
        let (context, program) = self.program()?;
        let answer = context.get_active_uniform_block_parameter(&program, index, name);
        answer.ok().map(number)
    }

    /// A parameter of a uniform of the program in use.
    pub(super) fn ask_uniform(&self, index: u32, name: u32) -> Option<u32> {
        let (context, program) = self.program()?;
        let answers = context.get_active_uniforms(&program, &Array::of1(&index.into()), name);
        (!answers.is_null()).then(|| number(Array::from(&answers).get(0)))
    }

    /// Makes draws in one call. They have no bases unless the browser has an extension for that.
    pub(super) fn draw_many(
        &self,
        mode: u32,
        width: Option<IndexWidth>,
        draws: &[DrawArgs],
        lists: &mut BrowserLists,
    ) {
        fn fill<T>(list: &mut Vec<T>, values: impl Iterator<Item = T>) -> &[T] {
            list.clear();
            list.extend(values);
            list
        }
        let (all, len) = (draws.iter(), draws.len() as u32);
        let step = width.map_or(1, IndexWidth::bytes);
        let scalar = width.map(IndexWidth::gl_type);
        let column = |field: fn(&DrawArgs) -> u32| all.clone().map(move |draw| field(draw) as i32);
        let counts = fill(&mut lists.counts, column(|draw| draw.count));
        let instances = fill(&mut lists.instances, column(|draw| draw.instances));
        let starts = column(|draw| draw.first).map(|first| first * step as i32);
        let starts = fill(&mut lists.starts, starts);
        let Some(call) = &self.multi_draw_bases else {
            let call = self.multi_draw.as_ref().expect("the draws can be joined");
            return match scalar {
                Some(scalar) => {
                    call.elements(mode, counts, 0, scalar, starts, 0, instances, 0, len)
                }
                None => call.arrays(mode, starts, 0, counts, 0, instances, 0, len),
            };
        };
        let vertices = fill(
            &mut lists.base_vertices,
            all.clone().map(|draw| draw.base_vertex),
        );
        let bases = fill(&mut lists.base_instances, all.map(|it| it.base_instance));
        match scalar {
            Some(scalar) => call.elements(
                mode, counts, 0, scalar, starts, 0, instances, 0, vertices, 0, bases, 0, len,
            ),
            None => call.arrays(mode, starts, 0, counts, 0, instances, 0, bases, 0, len),
        }
    }

    /// Makes a draw that has a base vertex or a base instance, which the capabilities allow.
    pub(super) fn draw_based(&self, mode: u32, width: Option<IndexWidth>, draw: &DrawArgs) {
        let call = self.draw_bases.as_ref().expect("the browser has bases");
        let DrawArgs {
            count,
            instances,
            first,
            base_vertex: vertex,
            base_instance: base,
        } = *draw;
        match width.map(|width| (width.gl_type(), first * width.bytes())) {
            Some((scalar, at)) => {
                call.elements(mode, count, scalar, at, instances, vertex as u32, base)
            }
            None => call.arrays(mode, first, count, instances, base),
        }
    }
}
