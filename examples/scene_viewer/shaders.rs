//! The programs: one pair of sources, compiled once for each set of features that the scene uses.

use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::Path;

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::{Atlas, AtlasRegion, Backend, Error, InputDefault, Program, ProgramDesc};
use command_buffer::row_layout;

use crate::common::{Result, decode_text};
use crate::item::Instance;
use crate::lights::LightRow;
use crate::model::Input;
use crate::scene::Rows;
use crate::util::cached;

pub const CAMERA_SLOT: u32 = 0;
pub const SURFACE_TABLE: u32 = 0;
pub const JOINT_TABLE: u32 = 1;
pub const LIGHT_TABLE: u32 = 2;
pub const INSTANCE_TABLE: u32 = 3;

pub const SHADOW_UNIT: u32 = 0;
pub const FIRST_MAP_UNIT: u32 = 1;
/// How many maps a material can have. Lists of them are in the order of [`TEXTURES`].
pub const MAPS: usize = 3;
const TEXTURES: [&str; 1 + MAPS] = ["shadow_map", "color_map", "normal_map", "emission_map"];

/// The parameters of one material.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Surface {
    pub color: [f32; 4],
    pub emission: [f32; 3],
    pub regions: [AtlasRegion; MAPS],
    /// The three columns of each map's matrix.
    pub uv_transforms: [[f32; 6]; MAPS],
    pub normal_scale: f32,
    pub cutoff: f32,
}
row_layout!(Surface {
    color: Float4,
    emission: Float3,
    regions: [Uint4; MAPS],
    uv_transforms: [Float2; 3 * MAPS],
    normal_scale: Float,
    cutoff: Float,
});

/// The matrix of one joint.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Joint {
    pub rows: Rows,
}
row_layout!(Joint { rows: [Float4; 3] });

/// The prelude, the vertex shader and the fragment shader.
type Sources = [String; 3];

const FILES: [(&str, &str); 3] = [
    ("blocks.glsl", include_str!("shaders/blocks.glsl")),
    ("object.vert.glsl", include_str!("shaders/object.vert.glsl")),
    ("object.frag.glsl", include_str!("shaders/object.frag.glsl")),
];

/// Each is a `#define` in the shaders, in capitals.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variant {
    pub shadow: bool,
    pub skinned: bool,
    pub masked: bool,
    pub blended: bool,
    pub unlit: bool,
    /// Whether the model's lights take the place of the viewer's sun.
    pub own_lights: bool,
    /// A map that is there is defined as the type of its sampler.
    pub maps: [Option<Source>; MAPS],
}

/// Where a map's image lies.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    Atlas,
    Texture,
}

pub struct Shaders {
    /// Whether objects come from a world, and so have their data in its table.
    kept: bool,
    sources: Sources,
    programs: HashMap<Variant, Program>,
}

impl Shaders {
    pub fn built_in(kept: bool) -> Self {
        Self {
            kept,
            sources: FILES.map(|(_, text)| text.to_owned()),
            programs: HashMap::new(),
        }
    }

    pub fn program(&mut self, backend: &mut Backend, variant: Variant) -> Result<Program> {
        cached(&mut self.programs, variant, || {
            describe(&self.sources, (variant, self.kept), |desc| {
                backend.create_program(desc)
            })
        })
    }

    /// Gives every program the sources in `folder`, or on any failure leaves them all as they were.
    /// Returns how many of the files were there.
    pub fn reload(&mut self, backend: &mut Backend, folder: &Path) -> Result<usize> {
        let (mut sources, mut found) = (self.sources.clone(), 0);
        for ((name, _), source) in FILES.iter().zip(&mut sources) {
            let path = folder.join(name);
            match std::fs::read(&path) {
                Ok(bytes) => (*source, found) = (decode_text(&bytes).into_owned(), found + 1),
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                Err(error) => return Err(format!("cannot read {}: {error}", path.display()).into()),
            }
        }
        let mut replace = |sources: &Sources| {
            self.programs.iter().try_for_each(|(&variant, &program)| {
                describe(sources, (variant, self.kept), |desc| {
                    backend.replace_program(program, desc)
                })
            })
        };
        // A fault behind an `#if` shows only after some programs have been replaced.
        replace(&sources).or_else(|error| replace(&self.sources).and(Err(error)))?;
        self.sources = sources;
        Ok(found)
    }
}

fn describe<T>(
    [blocks, vertex, fragment]: &Sources,
    (variant, kept): (Variant, bool),
    compile: impl FnOnce(ProgramDesc<'_>) -> std::result::Result<T, Error>,
) -> Result<T> {
    let features = [
        ("SHADOW", variant.shadow),
        ("SKINNED", variant.skinned),
        ("MASKED", variant.masked),
        ("BLENDED", variant.blended),
        ("UNLIT", variant.unlit),
        ("OWN_LIGHTS", variant.own_lights),
        ("KEPT", kept),
    ];
    // The rest comes after the prelude's file, so that errors in that name its own lines.
    let defines = features.map(|(name, on)| format!("#define {name} {}\n", u8::from(on)));
    let mut prelude = format!("{blocks}\n{}{}", Atlas::GLSL, defines.concat());
    for (name, source) in TEXTURES[FIRST_MAP_UNIT as usize..].iter().zip(variant.maps) {
        let sampler = match source {
            Some(Source::Atlas) => "sampler2DArray",
            Some(Source::Texture) => "sampler2D",
            None => continue,
        };
        prelude += &format!("#define {} {sampler}\n", name.to_uppercase());
    }
    let absent = |input: Input, value: f32| InputDefault::float(input as u32, [value; 4]);
    let defaults = [
        absent(Input::Normal, 0.0),
        absent(Input::Tangent, 0.0),
        absent(Input::Color, 1.0),
        absent(Input::ColorUv, 0.0),
        absent(Input::NormalUv, 0.0),
        absent(Input::Joints0, 0.0),
        absent(Input::Weights0, 0.0),
        absent(Input::Joints1, 0.0),
        absent(Input::Weights1, 0.0),
        absent(Input::EmissionUv, 0.0),
    ];
    let desc = ProgramDesc::new(vertex, fragment)
        .label("object")
        .prelude(&prelude)
        .blocks(&["Camera"])
        .table::<Surface>(SURFACE_TABLE, "surfaces")
        .table::<Joint>(JOINT_TABLE, "joints")
        .table::<LightRow>(LIGHT_TABLE, "lights")
        .table::<Instance>(INSTANCE_TABLE, "instances");
    Ok(compile(desc.textures(&TEXTURES).defaults(&defaults))?)
}
