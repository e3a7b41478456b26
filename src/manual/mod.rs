//! The manual. Begin with [`getting_started`].

/// Makes a module of each file in `docs`, whose code then runs as tests.
///
/// A link's first definition holds, so those in `links.md` win over the page's own, which name files.
macro_rules! pages {
    ($($(#[$gate:meta])* $name:ident $file:literal)*) => {$(
        $(#[$gate])*
        #[doc = include_str!("links.md")]
        #[doc = include_str!(concat!("../../docs/", $file))]
        pub mod $name {}
    )*};
}

pages! {
    architecture "architecture.md"
    #[cfg(any(not(doctest), feature = "soft"))]
    backends "backends.md"
    fish "fish.md"
    frames "frames.md"
    getting_started "getting-started.md"
    gl "gl.md"
    #[cfg(not(all(doctest, target_os = "macos")))]
    gl_compute "gl-compute.md"
    gl_drivers "gl-drivers.md"
    #[cfg(any(not(doctest), target_os = "linux"))] // It asks for GLES.
    gl_images "gl-images.md"
    gl_shaders "gl-shaders.md"
    keys "keys.md"
    limits "limits.md"
    meshes "meshes.md"
    migrating "migrating.md"
    performance "performance.md"
    platforms "platforms.md"
    scene_viewer "scene-viewer.md"
    tables "tables.md"
    two_d "2d.md"
    web "web.md"
    #[cfg(not(doctest))] // Its own crate tests it.
    wgpu "wgpu.md"
    window "window.md"
    world "world.md"
}

/// The programs that [`getting_started`] walks through.
#[cfg(not(doctest))] // They open windows, so `tests/examples` runs them.
pub mod lessons {
    macro_rules! lessons {
        ($($name:ident)*) => {$(
            #[doc = concat!("`examples/lessons/", stringify!($name), ".rs`\n\n````no_run")]
            #[doc = include_str!(concat!("../../examples/lessons/", stringify!($name), ".rs"))]
            #[doc = "````"]
            pub mod $name {}
        )*};
    }

    lessons!(triangle textures translucency shadows threads sprites tables);
}
