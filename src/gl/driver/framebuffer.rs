//! Framebuffers: attaching, clearing, blitting and reading back.

use super::window::OBJECT_POINTS;
use super::{Current, GlTexture, Object, ObjectRef, Span, WEBGL, cache::set, checked_size, zeroed};
use crate::gl::error::{Result, ensure, error};
use crate::gl::format::Class;
use crate::gl::limits::COLOR_ATTACHMENTS;
use crate::gl::{ColorMask, Format, Rect};
use alloc::vec::Vec;
use glow::{DRAW_FRAMEBUFFER, HasContext, PixelPackData, READ_FRAMEBUFFER};
use smallvec::SmallVec;

/// None stands for the window.
type Framebuffer = Option<ObjectRef<glow::Framebuffer>>;

/// Where an image is attached.
#[derive(Clone, Copy)]
pub struct Point(u32);

impl Point {
    /// Colour attachment `index`, unless the format holds depth.
    pub fn of(format: Format, index: usize) -> Self {
        Self(match format.class() {
            Class::Depth => glow::DEPTH_ATTACHMENT,
            Class::DepthStencil => glow::DEPTH_STENCIL_ATTACHMENT,
            _ => glow::COLOR_ATTACHMENT0 + index as u32,
        })
    }
}

/// A rectangle on one attachment of a framebuffer.
#[derive(Clone, Copy)]
pub struct Surface {
    pub framebuffer: Framebuffer,
    /// Which colour attachment, and how many there are.
    pub index: u32,
    pub colors: u32,
    pub format: Format,
    pub rect: Rect,
}

impl Surface {
    pub fn read_back_size(&self) -> Result<u32> {
        checked_size(self.rect.area(), self.format.read_back().2.into())
    }

    pub(super) fn corners(&self) -> [i32; 4] {
        let Rect { x, y, .. } = self.rect;
        [
            x,
            y,
            x + self.rect.width as i32,
            y + self.rect.height as i32,
        ]
    }
}

impl Current<'_> {
    /// `target` is the draw or the read binding.
    pub(super) fn bind_framebuffer(&mut self, target: u32, framebuffer: Framebuffer) {
        let (serial, name) = framebuffer
            .map(|object| (object.serial, object.name))
            .unzip();
        set! { self.cache.framebuffers[usize::from(target == READ_FRAMEBUFFER)] = serial
        => bind_framebuffer(target, name) }
    }

    pub fn draw_to(&mut self, framebuffer: Framebuffer, srgb: bool) {
        self.set_baseline();
        self.bind_framebuffer(DRAW_FRAMEBUFFER, framebuffer);
        self.set_srgb(srgb);
    }

    fn read_from(&mut self, surface: &Surface) {
        self.bind_framebuffer(READ_FRAMEBUFFER, surface.framebuffer);
        if surface.colors > 1 {
            // SAFETY: takes no pointer.
            unsafe { self.gl.read_buffer(glow::COLOR_ATTACHMENT0 + surface.index) };
        }
    }

    /// Lets draws reach those of the first `colors` attachments that `wanted` picks.
    fn set_draw_buffers(&mut self, colors: u32, wanted: impl Fn(u32) -> bool) {
        let buffers: [u32; COLOR_ATTACHMENTS] = core::array::from_fn(|index| {
            let index = index as u32;
            if index < colors && wanted(index) {
                glow::COLOR_ATTACHMENT0 + index
            } else {
                glow::NONE
            }
        });
        // SAFETY: glow passes the slice's length.
        unsafe { self.gl.draw_buffers(&buffers[..colors.max(1) as usize]) };
    }

    pub fn create_framebuffer(&mut self, colors: u32) -> Result<Object<glow::Framebuffer>> {
        // SAFETY: takes no arguments.
        let framebuffer = self.own(unsafe { self.gl.create_framebuffer() })?;
        self.bind_framebuffer(DRAW_FRAMEBUFFER, Some(framebuffer.reference()));
        self.set_draw_buffers(colors, |_| true);
        if colors == 0 {
            self.bind_framebuffer(READ_FRAMEBUFFER, Some(framebuffer.reference()));
            // SAFETY: takes no pointer.
            unsafe { self.gl.read_buffer(glow::NONE) };
        }
        Ok(framebuffer)
    }

    /// Attaches to the framebuffer that is being drawn to.
    pub fn attach_texture(&mut self, point: Point, texture: &GlTexture, layer: u32, level: u32) {
        let (name, level) = (Some(texture.object.name), level as i32);
        // SAFETY: takes no pointer.
        unsafe {
            match texture.shape.kind.image_target(layer) {
                Some(target) => {
                    self.gl
                        .framebuffer_texture_2d(DRAW_FRAMEBUFFER, point.0, target, name, level)
                }
                None => self.gl.framebuffer_texture_layer(
                    DRAW_FRAMEBUFFER,
                    point.0,
                    name,
                    level,
                    layer as i32,
                ),
            }
        }
    }

    /// Leaves a point of the framebuffer that is being drawn to without an image.
    pub fn detach_texture(&mut self, point: Point) {
        // SAFETY: takes no pointer.
        unsafe {
            self.gl
                .framebuffer_texture_2d(DRAW_FRAMEBUFFER, point.0, glow::TEXTURE_2D, None, 0)
        };
    }

    /// Attaches a new multisampled image to the framebuffer that is being drawn to.
    pub fn attach_samples(
        &mut self,
        point: Point,
        format: Format,
        size: [u32; 2],
        samples: u32,
    ) -> Result<Object<glow::Renderbuffer>> {
        let (target, [width, height]) = (glow::RENDERBUFFER, size.map(|side| side as i32));
        let (samples, internal) = (samples as i32, format.info().internal);
        // SAFETY: no call takes a pointer.
        unsafe {
            let image = self.own(self.gl.create_renderbuffer())?;
            self.gl.bind_renderbuffer(target, Some(image.name));
            let made = self.allocate(|driver| {
                driver
                    .gl
                    .renderbuffer_storage_multisample(target, samples, internal, width, height)
            });
            self.gl.bind_renderbuffer(target, None);
            made?;
            self.gl
                .framebuffer_renderbuffer(DRAW_FRAMEBUFFER, point.0, target, Some(image.name));
            Ok(image)
        }
    }

    pub fn check_complete(&mut self) -> Result {
        // SAFETY: takes no pointer.
        let cause = match unsafe { self.gl.check_framebuffer_status(DRAW_FRAMEBUFFER) } {
            glow::FRAMEBUFFER_COMPLETE => return self.check(),
            glow::FRAMEBUFFER_INCOMPLETE_ATTACHMENT => "it cannot draw to one of the formats",
            glow::FRAMEBUFFER_INCOMPLETE_MULTISAMPLE => "the formats do not share a sample count",
            _ => "it does not support this set of formats",
        };
        Err(self.explain(error!(
            IncompleteTarget,
            "the driver refuses the target: {cause}"
        )))
    }

    /// The format holds each value of `color`.
    pub fn clear_color(&mut self, index: u32, format: Format, color: [f64; 4]) {
        self.set_color_mask(ColorMask::ALL);
        if self.workarounds.clear_linear_without_srgb {
            self.set_srgb(format == Format::Srgb8Alpha8);
        }
        let (gl, buffer) = (&self.gl, glow::COLOR);
        // SAFETY: a colour has the four values that the calls read.
        unsafe {
            match format.class() {
                // There Mesa's `glClearBuffer` does nothing.
                _ if self.state.single_buffered && self.cache.framebuffers[0] == Some(None) => {
                    let [red, green, blue, alpha] = color.map(|v| v as f32);
                    gl.clear_color(red, green, blue, alpha);
                    gl.clear(glow::COLOR_BUFFER_BIT);
                }
                Class::Int => gl.clear_buffer_i32_slice(buffer, index, &color.map(|v| v as i32)),
                Class::Uint => gl.clear_buffer_u32_slice(buffer, index, &color.map(|v| v as u32)),
                _ => gl.clear_buffer_f32_slice(buffer, index, &color.map(|v| v as f32)),
            }
        }
    }

    /// Only called if the driver can discard.
    pub fn discard(
        &mut self,
        framebuffer: Framebuffer,
        colors: impl Iterator<Item = u32>,
        depth: bool,
        stencil: bool,
    ) {
        if self.workarounds.skip_discard {
            return;
        }
        self.bind_framebuffer(DRAW_FRAMEBUFFER, framebuffer);
        let [first, depth_name, stencil_name] =
            if framebuffer.is_none() && !self.state.window_is_object {
                [glow::COLOR, glow::DEPTH, glow::STENCIL]
            } else {
                OBJECT_POINTS
            };
        let names: SmallVec<[u32; COLOR_ATTACHMENTS + 2]> = (colors.map(|index| first + index))
            .chain(depth.then_some(depth_name))
            .chain(stencil.then_some(stencil_name))
            .collect();
        // SAFETY: glow passes the slice's length.
        unsafe { self.gl.invalidate_framebuffer(DRAW_FRAMEBUFFER, &names) };
    }

    pub fn clear_depth_stencil(&mut self, depth: Option<f32>, stencil: Option<u8>) {
        if depth.is_some() {
            self.set_depth_write(true);
        }
        if stencil.is_some() {
            self.set_stencil_write(!0);
        }
        // SAFETY: the calls that take a slice read one value.
        unsafe {
            match (depth, stencil.map(i32::from)) {
                (Some(depth), Some(stencil)) => {
                    self.gl
                        .clear_buffer_depth_stencil(glow::DEPTH_STENCIL, 0, depth, stencil)
                }
                (Some(depth), None) => self.gl.clear_buffer_f32_slice(glow::DEPTH, 0, &[depth]),
                (None, Some(stencil)) => {
                    self.gl.clear_buffer_i32_slice(glow::STENCIL, 0, &[stencil])
                }
                (None, None) => {}
            }
        }
    }

    /// With `convert`, sRGB colours are decoded and encoded. GLES always does that.
    pub fn blit(&mut self, from: &Surface, to: &Surface, linear: bool, convert: bool) {
        let mask = match from.format.class() {
            Class::Depth => glow::DEPTH_BUFFER_BIT,
            Class::DepthStencil => glow::DEPTH_BUFFER_BIT | glow::STENCIL_BUFFER_BIT,
            _ => glow::COLOR_BUFFER_BIT,
        };
        self.read_from(from);
        self.draw_to(to.framebuffer, convert);
        self.set_scissor(None);
        let picks = to.colors > 1 && mask == glow::COLOR_BUFFER_BIT;
        if picks {
            self.set_draw_buffers(to.colors, |index| index == to.index);
        }
        let ([x0, y0, x1, y1], [u0, v0, u1, v1]) = (from.corners(), to.corners());
        let filter = if linear { glow::LINEAR } else { glow::NEAREST };
        // SAFETY: takes no pointer.
        unsafe {
            self.gl
                .blit_framebuffer(x0, y0, x1, y1, u0, v0, u1, v1, mask, filter)
        };
        if picks {
            self.set_draw_buffers(to.colors, |_| true);
        }
    }

    pub fn read_pixels(&mut self, from: &Surface, to: &mut [u8]) -> Result {
        if WEBGL && !to.is_empty() && !to.as_ptr().cast::<u32>().is_aligned() {
            // Its typed arrays start at a multiple of their scalar's size.
            let mut words = zeroed::<u32>(to.len().div_ceil(4))?;
            let bytes = &mut bytemuck::cast_slice_mut(&mut words)[..to.len()];
            return (self.read_pixels(from, bytes)).map(|()| to.copy_from_slice(bytes));
        }
        self.prepare_pixel_transfer(1, None);
        self.read_pixels_to(from, to.len(), PixelPackData::Slice(Some(to)))
    }

    /// Reads a depth attachment, bottom row first. GLES cannot.
    pub fn read_depths(&mut self, from: &Surface) -> Result<Vec<f32>> {
        let mut depths = zeroed::<f32>(checked_size(from.rect.area(), 4)? as usize / 4)?;
        self.prepare_pixel_transfer(1, None);
        self.read_from(from);
        let (
            Rect {
                x,
                y,
                width,
                height,
            },
            channels,
        ) = (from.rect, glow::DEPTH_COMPONENT);
        let to = PixelPackData::Slice(Some(bytemuck::cast_slice_mut(&mut depths)));
        // SAFETY: rows are tightly packed, there is a float for each pixel, and no pack buffer is bound.
        unsafe {
            (self.gl).read_pixels(x, y, width as i32, height as i32, channels, glow::FLOAT, to)
        };
        Ok(depths)
    }

    pub fn read_pixels_to_buffer(&mut self, from: &Surface, to: Span<'_>) -> Result {
        ensure!(
            to.offset.is_multiple_of(4),
            Misaligned,
            "pixels are read to byte {}, which is no multiple of 4",
            to.offset
        );
        self.prepare_pixel_transfer(1, Some(&to.buffer.object));
        self.read_pixels_to(
            from,
            to.len as usize,
            PixelPackData::BufferOffset(to.offset),
        )
    }

    fn read_pixels_to(&mut self, from: &Surface, room: usize, to: PixelPackData<'_>) -> Result {
        let (Rect { x, y, .. }, needed) = (from.rect, from.read_back_size()?);
        let (width, height) = (from.rect.width, from.rect.height);
        ensure!(
            room == needed as usize,
            SizeMismatch,
            "{width}x{height} pixels take {needed} bytes, and the destination has {room}"
        );
        if needed > 0 {
            self.read_from(from);
            let (channels, scalar, _) = from.format.read_back();
            // SAFETY: rows are tightly packed, `to` has room for them all, and the callers have
            // bound a pack buffer exactly if `to` is an offset.
            unsafe {
                self.gl
                    .read_pixels(x, y, width as i32, height as i32, channels, scalar, to)
            };
        }
        Ok(())
    }
}
