//! Bad input is named, and harms nothing else.

use std::panic::{AssertUnwindSafe, catch_unwind};

use command_buffer::soft::{
    Backend, Draw, Error, ErrorKind, Fragments, SamplerDesc, Samples, Shader, Simd, State, Target,
    Texture, Vector,
};
use command_buffer::{MaterialId, MaterialPass, PassId};

use crate::support::*;

#[track_caller]
fn kind<T: std::fmt::Debug>(result: Result<T, Error>) -> ErrorKind {
    result.unwrap_err().kind().clone()
}

fn quad(backend: &mut Backend, color: Rgba) -> command_buffer::soft::Mesh<Vertex> {
    let quad = Shape::quad(0.0, color);
    backend.create_mesh(&quad.vertices, &quad.indices).unwrap()
}

#[test]
fn impossible_sizes_are_errors() {
    for (width, height) in [(0, 5), (5, 0), (16_385, 1), (u32::MAX, u32::MAX)] {
        let expected = |what| ErrorKind::BadSize {
            what,
            width,
            height,
            max: 16_384,
        };
        assert_eq!(
            kind(Target::new(width, height, Samples::One)),
            expected("target")
        );
        assert_eq!(
            kind(Texture::new(width, height, &[], SamplerDesc::TRILINEAR)),
            expected("texture")
        );
    }
    for size in [0, 8, 48, 1 << 15] {
        assert_eq!(
            kind(Target::with_tile_size(4, 4, Samples::One, size)),
            ErrorKind::BadTileSize { size }
        );
    }
    assert_eq!(
        Target::new(20_000, 10, Samples::One)
            .unwrap_err()
            .to_string(),
        "a target of 20000x10 is not possible; keep each side from 1 to 16384"
    );
}

#[test]
fn pixel_slices_must_have_the_pictures_length() {
    let expected = ErrorKind::WrongLength {
        expected: 24,
        found: 18,
    };
    assert_eq!(
        kind(Texture::new(3, 2, &[0; 18], SamplerDesc::TRILINEAR)),
        expected
    );
    assert_eq!(
        kind(Canvas::new(3, 2).target().read_rgba(&mut [0; 18])),
        expected
    );
}

#[test]
fn bad_indices_are_errors() {
    let mut backend = Backend::new();
    let error = backend
        .create_mesh(&[0.0; 3], &[0, 1, 2, 0, 3, 1])
        .unwrap_err();
    assert_eq!(
        error.to_string(),
        "index 3 at position 4 is out of range: the mesh has 3 vertices"
    );
    assert_eq!(
        kind(backend.create_mesh(&[0.0; 3], &[0, 1])),
        ErrorKind::PartialTriangle { indices: 2 }
    );
}

#[test]
fn a_faulty_draw_is_named_and_the_others_are_drawn() {
    let (mut backend, mut other) = (Backend::new(), Backend::new());
    let material = backend.create_material(Colored, State::new()).id();
    let (foreign, deleted) = (quad(&mut other, RED), quad(&mut backend, RED));
    backend.delete_mesh(deleted).unwrap();
    // It takes the deleted mesh's place.
    let (red, green) = (quad(&mut backend, RED), quad(&mut backend, GREEN));
    let floats = backend.create_mesh(&[0f32; 3], &[0, 1, 2]).unwrap();

    let mut fault = |record: &dyn Fn(&mut command_buffer::soft::DrawBuffer)| {
        let (mut buffer, mut target) = (cleared_buffer(), Canvas::new(8, 8).target());
        record(&mut buffer);
        buffer.add(key(material), Draw::new(green, ()));
        let error = submit(&mut backend, &mut buffer, &mut target).unwrap_err();
        assert_all(&pixels(&target), GREEN);
        assert!(
            error.site().unwrap().type_name().contains("Draw"),
            "{error}"
        );
        error.kind().clone()
    };
    let range = |start, end| {
        (
            key(material),
            Draw::new(red, ()).indices(start..end),
            ErrorKind::BadRange { start, end, len: 6 },
        )
    };
    let unknown = |material, pass| ErrorKind::UnknownMaterial(MaterialPass { material, pass });
    for (key, draw, expected) in [
        (
            key(material),
            Draw::new(deleted, ()),
            ErrorKind::StaleHandle { what: "mesh" },
        ),
        (
            key(material),
            Draw::new(foreign, ()),
            ErrorKind::ForeignHandle { what: "mesh" },
        ),
        (clear_key(), Draw::new(red, ()), ErrorKind::NoMaterial),
        (
            key(MaterialId(9)),
            Draw::new(red, ()),
            unknown(MaterialId(9), PassId(0)),
        ),
        (
            key(material).with_pass(PassId(1)),
            Draw::new(red, ()),
            unknown(material, PassId(1)),
        ),
        range(0, 9),
        range(1, 4),
        range(6, 3),
        range(0, usize::MAX),
    ] {
        assert_eq!(fault(&|buffer| buffer.add(key, draw)), expected);
    }
    assert_eq!(
        fault(&|buffer| buffer.add(key(material), Draw::new(red, 1u8))),
        ErrorKind::WrongType {
            expected: "()",
            found: "u8"
        }
    );
    let wrong_vertex = fault(&|buffer| buffer.add(key(material), Draw::new(floats, ())));
    assert!(matches!(
        wrong_vertex,
        ErrorKind::WrongType { found: "f32", .. }
    ));
}

#[test]
fn stale_and_foreign_materials_are_errors() {
    let (mut backend, mut other) = (Backend::new(), Backend::new());
    let material = backend.create_material(Colored, State::new());
    other.create_material(Colored, State::new());
    assert_eq!(
        kind(other.delete_material(material)),
        ErrorKind::ForeignHandle { what: "material" }
    );

    backend.delete_material(material).unwrap();
    assert_eq!(
        backend.create_material(Colored, State::new()).id(),
        material.id()
    );
    let stale = ErrorKind::StaleHandle { what: "material" };
    assert_eq!(kind(backend.delete_material(material)), stale);
    assert_eq!(kind(backend.shader_mut(material).map(|_| ())), stale);
    assert_eq!(
        kind(backend.add_pass(material, Colored, State::new())),
        stale
    );
}

/// Panics in the stage that the draw names.
struct Panics;

impl Shader<0> for Panics {
    type Vertex = Vertex;
    type Constants = &'static str;

    fn vertex(&self, &stage: &&str, vertex: &Vertex) -> ([f32; 4], [f32; 0]) {
        assert_ne!(stage, "vertex");
        (vertex.position, [])
    }

    fn fragment<S: Simd>(&self, &stage: &&str, _: &Fragments<S, 0>) -> Vector<S, 4> {
        assert_ne!(stage, "fragment");
        Vector::from(1.0)
    }
}

#[test]
fn a_pass_must_take_the_materials_types() {
    let mut backend = Backend::new();
    let material = backend.create_material(Colored, State::new());
    let expected = ErrorKind::WrongType {
        expected: "&str",
        found: "()",
    };
    assert_eq!(
        kind(backend.add_pass(material, Panics, State::new())),
        expected
    );
}

#[test]
fn after_a_panic_the_next_frame_is_right() {
    let (mut backend, mut target) = (Backend::new(), Canvas::new(70, 70).target());
    let mesh = quad(&mut backend, RED);
    for stage in ["vertex", "fragment", "submit"] {
        let material = backend.create_material(Panics, State::new());
        let mut buffer = cleared_buffer();
        buffer.add(key(material.id()), Draw::new(mesh, stage));
        buffer.sort();
        let frame = AssertUnwindSafe(|| {
            backend.render(&mut target, |context| {
                buffer.submit(context);
                assert_ne!(stage, "submit");
            })
        });
        assert!(catch_unwind(frame).is_err());

        let mut buffer = cleared_buffer();
        buffer.add(key(material.id()), Draw::new(mesh, "none"));
        let stats = submit(&mut backend, &mut buffer, &mut target).unwrap();
        assert_eq!(stats.triangles_binned, 2);
        assert_all(&pixels(&target), [255; 4]);
        backend.delete_material(material).unwrap();
    }
}
