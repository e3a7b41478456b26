//! The backend sees an imitated driver as its listing describes it.

use command_buffer::gl::glow::{self, HasContext};

use super::*;
use crate::rig::*;
use crate::spy;

fn available() -> impl Iterator<Item = Profile> {
    ALL.into_iter().filter(|it| has_gles() || !it.api.is_gles())
}

#[test]
fn an_imitated_driver_has_its_own_strings_extensions_and_limits() {
    for profile in available() {
        let mut rig = profile.rig(true, 1, 1);
        let caps = rig.capabilities();
        assert_eq!(caps.api, profile.api);
        assert_eq!(caps.renderer, profile.renderer.to_str().unwrap());
        assert_eq!(caps.uniform_alignment, 256);
        let sizes = (caps.max_texture_size, caps.max_color_attachments);
        let features = [
            caps.buffer_storage,
            caps.base_instance,
            caps.multi_draw,
            caps.compute.is_some(),
        ];
        let expected = match profile.name {
            "apple" => ((16384, 8), [false; 4]),
            "nvidia" | "intel" => ((16384, 8), [true, true, true, false]),
            "raspberry-pi" => ((4096, 4), [true, true, false, true]),
            _ => ((16383, 4), [true, false, false, true]),
        };
        assert_eq!((sizes, features), expected, "{}", profile.name);
        assert_eq!(
            rig.gl.supported_extensions().len(),
            profile.extension_names().len()
        );
        // SAFETY: the context is current.
        let vendor = unsafe { rig.gl.get_parameter_string(glow::VENDOR) };
        assert_eq!(vendor, profile.vendor.to_str().unwrap());
        assert_eq!(rig.one(rig.flat(Quad::full(GREEN))), [GREEN]);
    }
}

#[test]
fn an_imitated_driver_has_no_address_for_a_function_that_it_lacks() {
    let functions = [
        (
            c"glGetQueryObjectuiv",
            "apple nvidia intel raspberry-pi mali",
        ),
        (c"glGetQueryObjectuivEXT", "raspberry-pi mali"),
        (c"glGetQueryBufferObjectiv", "nvidia"),
        (c"glBufferStorage", "nvidia intel"),
        (c"glDispatchCompute", "nvidia raspberry-pi mali"),
        (c"glPushDebugGroup", "nvidia intel mali"),
    ];
    for profile in available() {
        let rig = profile.rig(true, 1, 1);
        for (function, exporters) in functions {
            assert_eq!(
                !spy::address(&rig.context, function).is_null(),
                exporters.contains(profile.name),
                "{function:?} as {}",
                profile.name
            );
        }
    }
}
