//! A camera that circles a point, driven by the mouse.

use std::ops::RangeInclusive;

use glam::camera::rh::{proj::opengl, view};
use glam::{Mat4, Vec2, Vec3};
use winit::event::{MouseButton, MouseScrollDelta, WindowEvent};

const RADIANS_PER_PIXEL: f32 = 0.005;
const ZOOM_PER_LINE: f32 = 0.9;
const PIXELS_PER_LINE: f32 = 40.0;

/// Just short of straight up or down, where the view would have no "up".
const STEEPEST_PITCH: f32 = 1.5;

/// Looks at `target` from `distance` away. Dragging orbits, and the wheel zooms. Y is up.
#[derive(Clone, Debug)]
pub struct OrbitCamera {
    pub target: Vec3,
    pub distance: f32,
    /// Radians about the vertical. At 0 the eye is on the target's +Z side.
    pub yaw: f32,
    /// Radians of the eye above the target.
    pub pitch: f32,
    /// The vertical field of view, in radians.
    pub field_of_view: f32,
    /// The distances that the wheel can reach.
    pub zoom_range: RangeInclusive<f32>,
    dragging: bool,
    cursor: Option<Vec2>,
}

impl OrbitCamera {
    /// A camera that can zoom to a twentieth of `distance`, and to ten times it.
    pub fn new(target: Vec3, distance: f32, yaw: f32, pitch: f32) -> Self {
        Self {
            target,
            distance,
            yaw,
            pitch,
            field_of_view: 50f32.to_radians(),
            zoom_range: distance / 20.0..=distance * 10.0,
            dragging: false,
            cursor: None,
        }
    }

    /// Where the camera is.
    pub fn eye(&self) -> Vec3 {
        let (level, rise) = (self.pitch.cos(), self.pitch.sin());
        self.target
            + self.distance * Vec3::new(level * self.yaw.sin(), rise, level * self.yaw.cos())
    }

    /// From world space to view space, which looks down -Z.
    pub fn view(&self) -> Mat4 {
        view::look_at_mat4(self.eye(), self.target, Vec3::Y)
    }

    /// From view space to OpenGL's clip space, where depth runs from -1 to 1.
    pub fn projection(&self, aspect: f32, near: f32, far: f32) -> Mat4 {
        opengl::perspective(self.field_of_view, aspect, near, far)
    }

    /// Turns the camera about its target, by radians.
    pub fn orbit(&mut self, yaw: f32, pitch: f32) {
        self.yaw += yaw;
        self.pitch = (self.pitch + pitch).clamp(-STEEPEST_PITCH, STEEPEST_PITCH);
    }

    /// Moves towards the target, by lines of the mouse wheel.
    pub fn zoom(&mut self, lines: f32) {
        let (nearest, farthest) = self.zoom_range.clone().into_inner();
        self.distance = (self.distance * ZOOM_PER_LINE.powf(lines)).clamp(nearest, farthest);
    }

    /// Follows the mouse. Other events are ignored.
    pub fn handle(&mut self, event: &WindowEvent) {
        match *event {
            WindowEvent::MouseInput {
                button: MouseButton::Left,
                state,
                ..
            } => {
                self.dragging = state.is_pressed();
            }
            WindowEvent::Focused(false) => self.dragging = false,
            WindowEvent::CursorMoved { position, .. } => {
                let cursor = Vec2::new(position.x as f32, position.y as f32);
                if let Some(last) = self.cursor.replace(cursor).filter(|_| self.dragging) {
                    let turn = (cursor - last) * RADIANS_PER_PIXEL;
                    self.orbit(-turn.x, turn.y);
                }
            }
            WindowEvent::MouseWheel { delta, .. } => self.zoom(match delta {
                MouseScrollDelta::LineDelta(_, lines) => lines,
                MouseScrollDelta::PixelDelta(pixels) => pixels.y as f32 / PIXELS_PER_LINE,
            }),
            _ => {}
        }
    }
}
