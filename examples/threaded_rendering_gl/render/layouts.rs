//! The data that the shaders read: uniform blocks, vertices and instances.

use bytemuck::{Pod, Zeroable};
use command_buffer::vertex_layout;
use glam::{Mat4, Vec2, Vec3, Vec4};

use super::moment::Moment;
use crate::assets::shape::Vertex;
use crate::drifters::{Bubble, Light};
use crate::sim::SURFACE;

const NEAR: f32 = 0.2;
const FAR: f32 = 140.0;

/// `Frame` in `common.glsl`, where the fields are explained.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct FrameBlock {
    view_projection: Mat4,
    eye_and_time: Vec4,
    right_and_width: Vec4,
    up_and_height: Vec4,
    forward_and_surface: Vec4,
    pixel_size: Vec2,
    far: f32,
    headroom: f32,
}

impl FrameBlock {
    /// The constants of a frame.
    pub fn new(moment: &Moment, headroom: f32) -> Self {
        let (camera, size) = (moment.camera, moment.frame.size);
        let (view, half_height) = (camera.view(), (camera.field_of_view / 2.0).tan());
        Self {
            view_projection: camera.projection(size.aspect(), NEAR, FAR) * view,
            eye_and_time: camera.eye().extend(moment.time),
            right_and_width: view.row(0).with_w(half_height * size.aspect()),
            up_and_height: view.row(1).with_w(half_height),
            forward_and_surface: (-view.row(2)).with_w(SURFACE),
            pixel_size: 1.0 / Vec2::new(size.width as f32, size.height as f32),
            far: FAR,
            headroom,
        }
    }
}

/// `School` in `fish.vert.glsl`.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct SchoolBlock {
    pub tint: Vec3,
    pub stroke: f32,
}

/// One fish, as streamed to the GPU.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct FishInstance {
    pub centre: Vec3,
    pub size: f32,
    pub heading: Vec3,
    pub phase: f32,
}

/// One rock, coral or weed.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct PropInstance {
    pub base: Vec3,
    pub scale: f32,
    pub colour: Vec3,
    pub turn: f32,
}

vertex_layout!(Vertex { 0 => position: Float3, 1 => normal: Float3, 2 => detail: Float3 });
vertex_layout!(FishInstance { 3 => centre: Float3, 4 => size: Float, 5 => heading: Float3, 6 => phase: Float });
vertex_layout!(PropInstance { 3 => base: Float3, 4 => scale: Float, 5 => colour: Float3, 6 => turn: Float });
vertex_layout!(Light { 3 => position: Float3, 4 => reach: Float, 5 => colour: Float3 });
vertex_layout!(Bubble { 3 => position: Float3, 4 => radius: Float });
