//! The search, on imitations of drivers that a machine with no GPU cannot offer.

use super::renderer::parse_version;
use super::{Found, Refusal, Renderer, Request, Robustness, Search};
use crate::gl::Api::{self, Gl, Gles};
use crate::gl::error::Result;
use alloc::string::ToString;
use alloc::vec::Vec;

#[derive(Clone, Copy)]
struct Driver {
    name: &'static str,
    desktop: Option<(u8, u8)>,
    embedded: Option<(u8, u8)>,
    robustness: Robustness,
    /// Whether it gives the version that was asked for, and not its highest.
    exact: bool,
}

const LLVMPIPE: Driver = Driver {
    name: "llvmpipe (LLVM 15.0.6, 256 bits)",
    desktop: Some((4, 5)),
    embedded: Some((3, 2)),
    robustness: Robustness::ALL[0],
    exact: false,
};
const SOFTPIPE: Driver = Driver {
    name: "softpipe",
    desktop: Some((3, 3)),
    robustness: Robustness::NONE,
    ..LLVMPIPE
};
const NVIDIA: Driver = Driver {
    name: "NVIDIA GeForce RTX 3060/PCIe/SSE2",
    desktop: Some((4, 6)),
    exact: true,
    ..LLVMPIPE
};
const RASPBERRY_PI: Driver = Driver {
    name: "V3D 4.2",
    desktop: Some((3, 1)),
    embedded: Some((3, 1)),
    robustness: Robustness::NONE,
    exact: false,
};

impl Driver {
    fn create(self, Request { api, robustness }: Request) -> Result<((), Renderer), Refusal> {
        let (asked, highest, flavour): (_, _, fn(u8, u8) -> Api) = match api {
            Gl(major, minor) => ((major, minor), self.desktop, Gl),
            Gles(major, minor) => ((major, minor), self.embedded, Gles),
        };
        let highest = highest.ok_or(Refusal::Flavour)?;
        if robustness.access && !self.robustness.access
            || robustness.reset_notification && !self.robustness.reset_notification
        {
            return Err(Refusal::Request("bad attribute".into()));
        }
        if asked > highest {
            return Err(Refusal::Request("bad version".into()));
        }
        let (major, minor) = if self.exact { asked } else { highest };
        let (api, name) = (flavour(major, minor), self.name.into());
        Ok(((), Renderer { api, name }))
    }
}

fn find(named: Option<Api>, trusted: bool, drivers: &[Driver]) -> Result<Found<()>> {
    Search::new(named, trusted).best(drivers, |search, driver, _| {
        let create = |_: &&str, request| driver.create(request);
        search.on_driver(driver.name, [""], &Robustness::ALL, create)
    })
}

#[track_caller]
fn assert_chooses(named: Option<Api>, drivers: &[Driver], driver: Driver, api: Api) {
    let found = find(named, false, drivers).unwrap();
    assert_eq!(
        (&*found.renderer.name, found.renderer.api, found.robustness),
        (driver.name, api, driver.robustness)
    );
}

#[test]
fn a_driver_that_gives_what_is_asked_is_asked_for_its_highest_version() {
    assert_chooses(None, &[NVIDIA], NVIDIA, Gl(4, 6));
    let mut older = NVIDIA;
    older.desktop = Some((4, 3));
    assert_chooses(None, &[older], older, Gl(4, 3));
    older.desktop = None;
    assert_chooses(None, &[older], older, Gles(3, 2));
}

#[test]
fn a_named_version_is_asked_for_and_has_no_fallback() {
    assert_chooses(Some(Gl(3, 3)), &[NVIDIA], NVIDIA, Gl(3, 3));
    assert_chooses(Some(Gles(3, 0)), &[NVIDIA], NVIDIA, Gles(3, 0));
    assert!(find(Some(Gl(3, 3)), true, &[RASPBERRY_PI]).is_err());
    let both = [RASPBERRY_PI, LLVMPIPE];
    assert_chooses(Some(Gl(3, 3)), &both, LLVMPIPE, Gl(4, 5));
}

#[test]
fn a_gpu_beats_a_software_driver_and_gets_whatever_robustness_it_has() {
    for robustness in Robustness::ALL {
        for (mut gpu, api) in [(NVIDIA, Gl(4, 6)), (RASPBERRY_PI, Gles(3, 1))] {
            gpu.robustness = robustness;
            assert_chooses(None, &[gpu, LLVMPIPE], gpu, api);
            assert_chooses(None, &[LLVMPIPE, gpu], gpu, api);
        }
    }
}

#[test]
fn among_gpus_desktop_gl_and_then_robust_access_decide() {
    let mut plain = NVIDIA;
    (plain.name, plain.robustness) = ("Mesa Intel(R) HD Graphics", Robustness::NONE);
    assert_chooses(None, &[RASPBERRY_PI, plain], plain, Gl(4, 6));
    assert_chooses(None, &[plain, NVIDIA], NVIDIA, Gl(4, 6));
}

#[test]
fn no_driver_is_tried_after_one_that_lacks_nothing() {
    let mut tried = Vec::new();
    let found = Search::new(None, false).best([NVIDIA, LLVMPIPE], |search, driver, _| {
        tried.push(driver.name);
        search.on_driver("", [""], &Robustness::ALL, |_, it| driver.create(it))
    });
    assert!(found.is_ok());
    assert_eq!(tried, [NVIDIA.name]);
}

#[test]
fn only_a_software_driver_without_robust_access_needs_trust() {
    let error = find(None, false, &[SOFTPIPE]).err().unwrap().to_string();
    assert!(error.ends_with("COMMAND_BUFFER_TRUST_SHADERS=1"), "{error}");
    assert_eq!(
        find(None, true, &[SOFTPIPE]).unwrap().renderer.api,
        Gl(3, 3)
    );
    let trusted = find(None, true, &[SOFTPIPE, LLVMPIPE]).unwrap();
    assert_eq!(trusted.renderer.name, LLVMPIPE.name);
}

#[test]
fn a_context_that_is_older_than_the_named_version_is_refused() {
    // CGL gives 4.1 whatever it is asked for.
    let on_a_mac = |named| {
        Search::new(named, false).best(["CGL"], |search, name, _| {
            search.on_driver(name, [""], &[Robustness::NONE], |_, _| {
                let (api, name) = (Gl(4, 1), "Apple M1".into());
                Ok(((), Renderer { api, name }))
            })
        })
    };
    assert_eq!(on_a_mac(None).unwrap().renderer.api, Gl(4, 1));
    let error = on_a_mac(Some(Gl(4, 3))).err().unwrap().to_string();
    assert!(error.contains("the context is OpenGL 4.1"), "{error}");
}

#[test]
fn the_next_format_is_tried_and_the_choice_is_one_line() {
    let found = Search::new(None, false).best(["EGL"], |search, name, _| {
        let formats = ["no surface", "no context", "sRGB8", "unused"];
        search.on_driver(
            name,
            formats,
            &Robustness::ALL,
            |&format, it| match format {
                "no surface" => Err(Refusal::Format("bad match".into())),
                "no context" => Err(Refusal::Request("bad config".into())),
                _ => RASPBERRY_PI.create(it),
            },
        )
    });
    assert_eq!(
        found.unwrap().to_string(),
        "using OpenGL ES 3.1 with no robustness on the GPU V3D 4.2, through EGL with sRGB8"
    );
}

#[test]
fn the_error_lists_each_attempt_with_its_cause() {
    let mut old = LLVMPIPE;
    (old.desktop, old.embedded) = (Some((2, 1)), Some((2, 0)));
    let error = Search::new(None, false).best(["GLX", "EGL"], |search, name, _| {
        if name == "GLX" {
            search.unavailable(name, "no such extension");
            return None;
        }
        search.on_driver(
            name,
            ["A", "B", "C"],
            &Robustness::ALL,
            |&format, it| match format {
                "B" => Err(Refusal::Format("no surface".into())),
                _ => old.create(it),
            },
        )
    });
    let error = error.err().unwrap().to_string();
    let attempts = "GLX [no such extension], \
        EGL with A or C [OpenGL 4.6 to 3.3 with or without robustness: bad version; \
        OpenGL ES 3.2 to 3.0 with or without robustness: bad version], \
        EGL with B [OpenGL 4.6 with robust access and reset notification: no surface]";
    assert!(error.contains(attempts), "{error}");
}

#[test]
fn software_renderers_are_known_by_name_also_under_a_layer() {
    let is_software = |name: &str| {
        let (api, name) = (Gl(3, 3), name.into());
        Renderer { api, name }.is_software()
    };
    for name in [
        "Apple Software Renderer",
        "zink (llvmpipe (LLVM 15.0.6, 256 bits))",
        "D3D12 (Microsoft Basic Render Driver)",
        "ANGLE (Google, Vulkan 1.3.0 (SwiftShader Device (Subzero)))",
    ] {
        assert!(is_software(name), "{name}");
    }
    for name in [
        "AMD Radeon RX 6800 (navi21, LLVM 15.0.6, DRM 3.49)",
        "Mali-G52 (Panfrost)",
        "D3D12 (Intel(R) UHD Graphics)",
    ] {
        assert!(!is_software(name), "{name}");
    }
}

#[test]
fn versions_are_read_as_vendors_write_them() {
    for (text, api) in [
        ("4.6.0 NVIDIA 550.54", Some(Gl(4, 6))),
        ("4.1 Metal - 88", Some(Gl(4, 1))),
        ("OpenGL ES 3.2 V@415.0", Some(Gles(3, 2))),
        ("", None),
    ] {
        assert_eq!(parse_version(text), api, "{text}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn egl_is_asked_for_robust_access_in_the_way_that_the_display_knows() {
    let robustness = Robustness::ALL[1];
    for (api, has_extensions, expected) in [
        (Gles(3, 0), true, [0x30BF, 1]),
        (Gles(3, 0), false, [0x31B2, 1]),
        (Gl(4, 0), true, [0x30FC, 4]),
        (Gl(4, 0), false, [0x31B2, 1]),
    ] {
        let attributes = super::egl::attributes(Request { api, robustness }, |_| has_extensions);
        assert_eq!(attributes[2..], [expected[0], expected[1], 0x3038]);
    }
}
