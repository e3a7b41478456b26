//! A driver's pixel formats for a window, in the order in which to try them.

use super::WindowDesc;
use crate::gl::{Api, Encoding};
use alloc::vec::Vec;
use core::fmt;
use glutin::config::{self, ColorBufferType, Config, ConfigTemplateBuilder};
use glutin::display::Display;
use glutin::prelude::*;
use winit::raw_window_handle::RawWindowHandle;

/// The properties by which pixel formats are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Format {
    accelerated: bool,
    /// Whether it allows the flavour of GL that is asked for first.
    has_flavour: bool,
    color_bits: u8,
    alpha: bool,
    samples: u32,
    transparent: bool,
    pub srgb: bool,
}

impl Format {
    fn of(config: &Config, desc: &WindowDesc) -> Self {
        Self {
            accelerated: config.hardware_accelerated(),
            has_flavour: config.api().contains(match desc.api {
                Some(Api::Gles(..)) => config::Api::GLES3,
                _ => config::Api::OPENGL,
            }),
            color_bits: match config.color_buffer_type() {
                Some(ColorBufferType::Rgb { r_size, .. }) => r_size,
                _ => 0,
            },
            alpha: config.alpha_size() > 0,
            samples: config.num_samples().max(1).into(),
            transparent: config.supports_transparency() == Some(true),
            srgb: config.srgb_capable(),
        }
    }

    /// How far it is from what was asked, with the worst fault first.
    fn misfit(&self, desc: &WindowDesc) -> impl Ord + use<> {
        (
            !self.accelerated,
            !self.has_flavour,
            // EGL lists deeper formats first, and only those of 8 bits have an sRGB form.
            self.color_bits != 8,
            self.samples.abs_diff(desc.samples),
            self.srgb != (desc.encoding == Encoding::Srgb),
            self.transparent != desc.attributes.transparent,
        )
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let srgb = if self.srgb { "s" } else { "" };
        let alpha = if self.alpha { "A" } else { "" };
        write!(f, "{srgb}RGB{alpha}{}", self.color_bits)?;
        if self.samples > 1 {
            write!(f, " of {} samples", self.samples)?;
        }
        Ok(())
    }
}

/// The display's formats with 24 bits of depth and 8 of stencil, with the best first.
///
/// # Safety
///
/// `window` is open, if there is one.
pub(super) unsafe fn list(
    display: &Display,
    is_egl: bool,
    window: Option<RawWindowHandle>,
    desc: &WindowDesc,
) -> glutin::error::Result<Vec<(Format, Config)>> {
    let (mut configs, mut outcome) = (Vec::new(), Ok(()));
    for template in templates(window, desc) {
        // SAFETY: the template names no window, or the caller's.
        match unsafe { display.find_configs(template.build()) } {
            Ok(found) => configs.extend(found.map(|config| (Format::of(&config, desc), config))),
            Err(cause) => outcome = Err(cause),
        }
    }
    if configs.is_empty() {
        outcome?;
    }
    Ok(order(configs, is_egl, desc))
}

fn templates(window: Option<RawWindowHandle>, desc: &WindowDesc) -> Vec<ConfigTemplateBuilder> {
    // With no flavour named, glutin would list only the EGL formats that allow GLES.
    let mut any = (ConfigTemplateBuilder::new().with_alpha_size(0)).with_api(config::Api::empty());
    if let Some(window) = window {
        any = any.compatible_with_native_window(window);
    }
    if !cfg!(target_os = "macos") {
        return alloc::vec![any];
    }
    // CGL gives one format and no list, so each must be asked for.
    let mut templates = Vec::new();
    for template in [any.clone().prefer_hardware_accelerated(Some(true)), any] {
        let powers = (1..=desc.samples.clamp(1, 16).ilog2()).rev();
        templates.extend(powers.map(|power| template.clone().with_multisampling(1 << power)));
        templates.push(template);
    }
    templates
}

/// Sorts the formats, and keeps the driver's first of those that are alike.
fn order<C: Clone>(
    mut formats: Vec<(Format, C)>,
    is_egl: bool,
    desc: &WindowDesc,
) -> Vec<(Format, C)> {
    formats.sort_by_key(|(format, _)| format.misfit(desc));
    if is_egl {
        // Under EGL the encoding belongs to the surface, and only making one tells whether a format
        // allows sRGB. If none does, a linear window is better than none.
        let linear = formats.iter().cloned();
        let linear: Vec<_> = linear
            .map(|(format, config)| {
                (
                    Format {
                        srgb: false,
                        ..format
                    },
                    config,
                )
            })
            .collect();
        formats.retain(|_| desc.encoding == Encoding::Srgb);
        formats.extend(linear);
    }
    let mut distinct: Vec<(Format, C)> = Vec::new();
    for (format, config) in formats {
        if distinct.iter().all(|(earlier, _)| *earlier != format) {
            distinct.push((format, config));
        }
    }
    distinct
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::string::{String, ToString};

    /// The order for Mesa's list on Wayland, which has each format twice.
    fn names(desc: WindowDesc) -> String {
        let listed = [(10, 1), (10, 4), (8, 1), (8, 4)].repeat(2).into_iter();
        let formats = listed.map(|(color_bits, samples)| Format {
            accelerated: true,
            has_flavour: true,
            color_bits,
            alpha: false,
            samples,
            transparent: false,
            srgb: true,
        });
        let ordered = order(formats.map(|format| (format, ())).collect(), true, &desc);
        let names: Vec<String> = (ordered.iter().map(|(format, ())| format.to_string())).collect();
        names.join(", ").replace(" of 4 samples", "x4")
    }

    #[test]
    fn eight_bits_come_first_and_linear_formats_last() {
        assert_eq!(
            names(WindowDesc::new("")),
            "sRGB8, sRGB8x4, sRGB10, sRGB10x4, RGB8, RGB8x4, RGB10, RGB10x4"
        );
    }

    #[test]
    fn a_linear_window_tries_no_srgb_surface_and_the_nearest_samples_first() {
        let desc = WindowDesc::new("").encoding(Encoding::Linear).samples(8);
        assert_eq!(names(desc), "RGB8x4, RGB8, RGB10x4, RGB10");
    }
}
