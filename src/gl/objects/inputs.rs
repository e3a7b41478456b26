//! What a program's vertex shader reads, and what it gets where a mesh has nothing.

use crate::gl::driver::{InputName, InputValue, Uniform};
use crate::gl::error::{Result, ensure};
use crate::gl::glsl::Shader;
use crate::gl::glsl::builtins::{FIRST_DRAW, HAS_BASE_INSTANCE};
use crate::vertex::InputKind;
use crate::vertex::{LOCATIONS, Locations};
use alloc::{string::String, vec::Vec};

/// The built-in inputs that would show where a mesh lies in its block.
const DRAW_BUILTINS: [&str; 2] = ["gl_VertexID", "gl_BaseVertex"];

/// What one input of a vertex shader reads when a draw has no attribute for it, for
/// [`ProgramDesc::defaults`](crate::gl::ProgramDesc::defaults).
///
/// An input with fewer than four numbers takes the first. A matrix takes one for each column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InputDefault {
    location: u32,
    value: InputValue,
}

impl InputDefault {
    /// For a `float` or a `vec`.
    pub const fn float(location: u32, [x, y, z, w]: [f32; 4]) -> Self {
        Self::of(
            location,
            InputKind::Float,
            [x.to_bits(), y.to_bits(), z.to_bits(), w.to_bits()],
        )
    }

    /// For an `int` or an `ivec`.
    pub const fn int(location: u32, [x, y, z, w]: [i32; 4]) -> Self {
        Self::of(
            location,
            InputKind::Int,
            [x as u32, y as u32, z as u32, w as u32],
        )
    }

    /// For a `uint` or a `uvec`.
    pub const fn uint(location: u32, value: [u32; 4]) -> Self {
        Self::of(location, InputKind::Uint, value)
    }

    const fn of(location: u32, kind: InputKind, bits: [u32; 4]) -> Self {
        Self {
            location,
            value: InputValue { kind, bits },
        }
    }
}

pub(in crate::gl) struct Inputs {
    locations: Locations,
    names: Vec<InputName>,
    /// A bit for each location that has a default.
    optional: u32,
    defaults: Vec<InputDefault>,
    /// Whether the shader may read one of [`DRAW_BUILTINS`].
    pub reads_draw_builtins: bool,
    /// Whether the fragment shader may read `gl_PrimitiveID`, which counts through merged geometry.
    pub reads_primitive_id: bool,
    /// The uniforms that correct `gl_DrawID` and `gl_BaseInstance`, if the shader reads those.
    pub first_draw: Option<glow::UniformLocation>,
    pub has_base_instance: Option<glow::UniformLocation>,
}

impl Inputs {
    /// Not every driver lists every built-in input, so the source is searched too. A program with
    /// no source is taken to read them. The backend's own uniforms are taken out of `uniforms`.
    pub fn new(
        label: &str,
        (locations, names): (Locations, Vec<InputName>),
        (built_ins, uniforms): (&[String], &mut Vec<Uniform>),
        shaders: &[Shader],
        defaults: &[InputDefault],
    ) -> Result<Self> {
        let mut stated = Locations::NONE;
        for &InputDefault { location, value } in defaults {
            ensure!(
                location < LOCATIONS,
                LimitExceeded,
                "program `{label}` has a default for location {location}, past the last, {}",
                LOCATIONS - 1
            );
            let own = Locations::of(location, 1, value.kind);
            ensure!(
                stated.all & own.all == 0,
                InvalidUse,
                "program `{label}` has two defaults for location {location}"
            );
            ensure!(
                locations.mistyped(own) == 0,
                LayoutMismatch,
                "program `{label}` and its default disagree on whether location {location} holds floats, `int` or `uint`"
            );
            stated = stated.union(own);
        }
        let names_builtin = |text: &str| DRAW_BUILTINS.iter().any(|name| text.contains(name));
        let [first_draw, has_base_instance] = [FIRST_DRAW, HAS_BASE_INSTANCE].map(|name| {
            Some(
                uniforms
                    .extract_if(.., |it| it.name == name)
                    .next()?
                    .location,
            )
        });
        // A macro can put the name together, and then it was not corrected.
        let has_plain_draw_id =
            first_draw.is_none() && built_ins.iter().any(|it| it.contains("gl_DrawID"));
        Ok(Self {
            locations,
            names,
            first_draw,
            has_base_instance,
            reads_primitive_id: (shaders.iter().flat_map(Shader::lines))
                .any(|line| line.contains("gl_PrimitiveID")),
            optional: stated.all,
            defaults: defaults.to_vec(),
            reads_draw_builtins: shaders
                .first()
                .is_none_or(|shader| shader.lines().any(names_builtin))
                || has_plain_draw_id
                || built_ins.iter().any(|name| names_builtin(name)),
        })
    }

    /// Checks that a draw's attributes fit the program of this label.
    pub fn check(&self, label: &str, given: Locations) -> Result {
        let missing = self.locations.all & !given.all & !self.optional;
        let mistyped = self.locations.mistyped(given);
        let name = |locations: u32| {
            let found = self
                .names
                .iter()
                .find(|(range, _)| range.contains(&locations.trailing_zeros()));
            found.map_or("", |(_, name)| name)
        };
        ensure!(
            missing == 0,
            LayoutMismatch,
            "program `{label}` reads `{}` from location {}, and the vertices and instances have only locations {:?}; correct the `vertex_layout!`, or add it to `ProgramDesc::defaults`",
            name(missing),
            missing.trailing_zeros(),
            (0..LOCATIONS)
                .filter(|location| given.all >> location & 1 == 1)
                .collect::<Vec<_>>()
        );
        ensure!(
            mistyped == 0,
            LayoutMismatch,
            "program `{label}` and the layout disagree on whether `{}` at location {} holds floats, `int` or `uint`",
            name(mistyped),
            mistyped.trailing_zeros()
        );
        Ok(())
    }

    /// Whether draws that differ only in their meshes would see that they share a call.
    pub fn notices_sharing(&self) -> bool {
        self.reads_draw_builtins || self.first_draw.is_some()
    }

    /// Each location that it reads and `given` lacks, with its default if it has one.
    pub fn lacking(&self, given: u32) -> impl Iterator<Item = (u32, Option<InputValue>)> {
        let lacking = self.locations.all & !given;
        (0..u32::BITS - lacking.leading_zeros())
            .filter(move |location| lacking >> location & 1 == 1)
            .map(|location| {
                let default = self
                    .defaults
                    .iter()
                    .find(|default| default.location == location);
                (location, default.map(|default| default.value))
            })
    }
}
