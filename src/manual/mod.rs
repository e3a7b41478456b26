//! The manual. Read [Getting started](getting_started) first, and then the guides that you need.
//!
//! - **Guides:** [A 3D scene](three_d), [2D and UI](two_d), [Many materials](tables),
//!   [Skinning](skinning), [A large world](world), [Streaming](streaming), [Threads](frames),
//!   [Finding why a frame is slow or wrong](debugging), [wgpu], [Windows and input](window),
//!   [In a browser](web), [Porting a renderer](migrating).
//! - **Reference:** [Sort keys](keys), [The GL backend](gl), [Meshes](meshes), [Shaders](gl_shaders),
//!   [Textures and render targets](gl_images), [Compute](gl_compute),
//!   [Driver differences](gl_drivers), [Platforms](platforms), [Limits and safety](limits),
//!   [Performance](performance).
//! - **Example programs:** [The lessons](lessons), [The fish renderer](fish),
//!   [The glTF viewer](scene_viewer).
//! - **Internals:** [Writing a backend](backends), [Architecture](architecture).

/// Makes a module of each file in `docs`, whose code then runs as tests.
///
/// Markdown uses a link's first definition, so those in `links.md` override the page's own, which point
/// to files.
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
    backends "backends.md"
    debugging "debugging.md"
    fish "fish.md"
    frames "frames.md"
    getting_started "getting-started.md"
    gl "gl.md"
    #[cfg(not(all(doctest, target_os = "macos")))]
    gl_compute "gl-compute.md"
    gl_drivers "gl-drivers.md"
    gl_images "gl-images.md"
    gl_shaders "gl-shaders.md"
    keys "keys.md"
    limits "limits.md"
    meshes "meshes.md"
    migrating "migrating.md"
    performance "performance.md"
    platforms "platforms.md"
    scene_viewer "scene-viewer.md"
    skinning "skinning.md"
    streaming "streaming.md"
    tables "tables.md"
    three_d "3d.md"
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
