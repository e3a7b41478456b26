//! Writes small glTF files.

use std::fs;
use std::path::PathBuf;

use bytemuck::Pod;
use serde_json::{Value, json};

use crate::support::{Example, Outcome, Picture, scratch_path};

pub const RED: [f32; 4] = [1.0, 0.0, 0.0, 1.0];
pub const GREEN: [f32; 4] = [0.0, 1.0, 0.0, 1.0];
pub const BLUE: [f32; 4] = [0.0, 0.0, 1.0, 1.0];

/// A square that faces +Z, from its lower left corner anticlockwise.
pub const CORNERS: [[f32; 3]; 4] = [[-1., -1., 0.], [1., -1., 0.], [1., 1., 0.], [-1., 1., 0.]];
pub const UVS: [[f32; 2]; 4] = [[0., 1.], [1., 1.], [1., 0.], [0., 0.]];
pub const INDICES: [u16; 6] = [0, 1, 2, 0, 2, 3];

/// Red and green above blue and white.
pub const QUARTERS: [u8; 12] = [255, 0, 0, 0, 255, 0, 0, 0, 255, 255, 255, 255];

pub trait Component: Pod {
    const TYPE: u32;
}

macro_rules! components {
    ($($type:ty = $number:literal),*) => {
        $(impl Component for $type { const TYPE: u32 = $number; })*
    };
}
components!(
    i8 = 5120,
    u8 = 5121,
    i16 = 5122,
    u16 = 5123,
    u32 = 5125,
    f32 = 5126
);

#[derive(Clone)]
pub struct File {
    pub json: Value,
    pub bin: Vec<u8>,
}

impl File {
    pub fn empty() -> Self {
        let json = json!({"asset": {"version": "2.0"}, "scene": 0, "scenes": [{}]});
        Self {
            json,
            bin: Vec::new(),
        }
    }

    /// One node with one square, in the plain white material 0. Its accessors are positions,
    /// texture coordinates and indices.
    pub fn square() -> Self {
        let mut file = Self::empty();
        let (positions, uvs) = (file.vectors(&CORNERS), file.vectors(&UVS));
        let indices = file.scalars(&INDICES);
        let attributes = json!({"POSITION": positions, "TEXCOORD_0": uvs});
        let primitive = json!({"attributes": attributes, "indices": indices, "material": 0});
        file.push("materials", json!({}));
        file.push("meshes", json!({"primitives": [primitive]}));
        file.root(json!({"mesh": 0}));
        file
    }

    /// The square, showing [`QUARTERS`] with no filtering.
    pub fn textured() -> Self {
        let mut file = Self::square();
        let texture = file.texture(&rgb_png(2, &QUARTERS));
        file.with(
            "/materials/0/pbrMetallicRoughness/baseColorTexture/index",
            texture,
        )
    }

    /// Sets what a JSON pointer names, making the objects on the way. Null removes it.
    pub fn with(mut self, pointer: &str, value: impl Into<Value>) -> Self {
        let (parent, last) = pointer.rsplit_once('/').unwrap();
        fn step<'a>(json: &'a mut Value, name: &str) -> &'a mut Value {
            match name.parse::<usize>() {
                Ok(index) => &mut json[index],
                Err(_) => &mut json[name],
            }
        }
        let parent = parent.split('/').skip(1).fold(&mut self.json, step);
        match value.into() {
            Value::Null => drop(parent.as_object_mut().unwrap().remove(last).unwrap()),
            value => *step(parent, last) = value,
        }
        self
    }

    /// [`File::with`], from the first primitive on.
    pub fn with_primitive(self, pointer: &str, value: impl Into<Value>) -> Self {
        self.with(&format!("/meshes/0/primitives/0/{pointer}"), value)
    }

    pub fn with_attribute<T: Component, const N: usize>(
        mut self,
        name: &str,
        vectors: &[[T; N]],
    ) -> Self {
        let accessor = self.vectors(vectors);
        self.with_primitive(&format!("attributes/{name}"), accessor)
    }

    pub fn with_indices<T: Component>(mut self, indices: &[T]) -> Self {
        let accessor = self.scalars(indices);
        self.with_primitive("indices", accessor)
    }

    pub fn with_color(self, color: [f32; 4]) -> Self {
        self.with("/materials/0/pbrMetallicRoughness/baseColorFactor", color)
    }

    pub fn unlit(self) -> Self {
        self.with("/materials/0/extensions/KHR_materials_unlit", json!({}))
    }

    /// Marks the latest accessor as normalised.
    pub fn normalized(self) -> Self {
        let last = self.json["accessors"].as_array().unwrap().len() - 1;
        self.with(&format!("/accessors/{last}/normalized"), true)
    }

    pub fn push(&mut self, list: &str, item: Value) -> usize {
        append(&mut self.json[list], item)
    }

    /// Adds a node to the scene.
    pub fn root(&mut self, node: Value) -> usize {
        let node = self.push("nodes", node);
        append(&mut self.json["scenes"][0]["nodes"], node.into());
        node
    }

    /// Adds a copy of the first mesh, with a material of its own, on `node`.
    pub fn and_square(mut self, material: Value, mut node: Value) -> Self {
        let mut mesh = self.json["meshes"][0].clone();
        mesh["primitives"][0]["material"] = self.push("materials", material).into();
        node["mesh"] = self.push("meshes", mesh).into();
        self.root(node);
        self
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let offset = self.bin.len();
        self.bin.extend(bytes);
        self.bin.resize(self.bin.len().next_multiple_of(4), 0);
        self.push(
            "bufferViews",
            json!({"buffer": 0, "byteOffset": offset, "byteLength": bytes.len()}),
        )
    }

    /// Vectors are padded to four bytes, as vertices must be.
    pub fn vectors<T: Component, const N: usize>(&mut self, vectors: &[[T; N]]) -> usize {
        let size = size_of::<[T; N]>();
        let stride = if N == 1 {
            size
        } else {
            size.next_multiple_of(4)
        };
        let padded =
            |vector: &[T; N]| [bytemuck::cast_slice(vector), &[0xee; 3][..stride - size]].concat();
        let view = self.view(&vectors.iter().flat_map(padded).collect::<Vec<u8>>());
        if stride != size {
            self.json["bufferViews"][view]["byteStride"] = stride.into();
        }
        let shape = match N {
            1 => "SCALAR".into(),
            16 => "MAT4".into(),
            _ => format!("VEC{N}"),
        };
        self.push("accessors", json!({"bufferView": view, "componentType": T::TYPE, "count": vectors.len(), "type": shape}))
    }

    pub fn scalars<T: Component>(&mut self, scalars: &[T]) -> usize {
        self.vectors(scalars.as_chunks::<1>().0)
    }

    pub fn texture(&mut self, image: &[u8]) -> usize {
        let view = self.view(image);
        let source = self.push(
            "images",
            json!({"bufferView": view, "mimeType": "image/png"}),
        );
        let sampler = self.push("samplers", json!({"magFilter": 9728, "minFilter": 9728}));
        self.push("textures", json!({"source": source, "sampler": sampler}))
    }

    /// The JSON, with its buffer at `uri`.
    pub fn text(&self, uri: Option<&str>) -> String {
        let mut json = self.json.clone();
        if json["buffers"].is_null() && !self.bin.is_empty() {
            json["buffers"] = json!([{"byteLength": self.bin.len()}]);
            if let Some(uri) = uri {
                json["buffers"][0]["uri"] = uri.into();
            }
        }
        format!("{json:#}")
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut text = self.text(None).into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        glb(&[(b"JSON", &text), (b"BIN\0", &self.bin)])
    }

    pub fn save(&self) -> Folder {
        Folder::new(self.glb())
    }

    #[track_caller]
    pub fn run(&self, flags: &str) -> Outcome {
        self.save().run(flags)
    }

    #[track_caller]
    pub fn picture(&self) -> Picture {
        self.save().picture()
    }
}

pub fn append(list: &mut Value, item: Value) -> usize {
    if list.is_null() {
        *list = json!([]);
    }
    let list = list.as_array_mut().unwrap();
    list.push(item);
    list.len() - 1
}

pub fn glb(chunks: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let word = |number: usize| (number as u32).to_le_bytes();
    let chunk = |&(kind, bytes): &(&[u8; 4], &[u8])| [&word(bytes.len()), kind, bytes].concat();
    let body: Vec<u8> = chunks.iter().flat_map(chunk).collect();
    [b"glTF", &word(2), &word(12 + body.len()), &body[..]].concat()
}

pub fn colored(color: [f32; 4]) -> Value {
    json!({"pbrMetallicRoughness": {"baseColorFactor": color}})
}

pub fn data_uri(bytes: &[u8]) -> String {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let digits = bytes.chunks(3).flat_map(|group| {
        let bits = (0..3).fold(0, |bits, at| {
            bits << 8 | usize::from(*group.get(at).unwrap_or(&0))
        });
        (0..4).map(move |at| {
            if at > group.len() {
                '='
            } else {
                DIGITS[bits >> (18 - 6 * at) & 63].into()
            }
        })
    });
    format!(
        "data:application/octet-stream;base64,{}",
        String::from_iter(digits)
    )
}

/// A square PNG. `adjust` sets its colour type and the like.
pub fn png(
    side: u32,
    samples: &[u8],
    adjust: impl FnOnce(&mut png::Encoder<'_, &mut Vec<u8>>),
) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, side, side);
    adjust(&mut encoder);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(samples)
        .unwrap();
    bytes
}

pub fn rgb_png(side: u32, samples: &[u8]) -> Vec<u8> {
    png(side, samples, |encoder| {
        encoder.set_color(png::ColorType::Rgb)
    })
}

/// A model and the files beside it. It is always named `.gltf`, since names must not matter.
pub struct Folder(pub PathBuf);

impl Folder {
    pub fn new(model: impl AsRef<[u8]>) -> Self {
        Self(scratch_path("d")).with("model.gltf", model)
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        let path = self.0.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    pub fn viewer(&self) -> Example {
        super::viewer().arg(self.0.join("model.gltf"))
    }

    #[track_caller]
    pub fn run(&self, flags: &str) -> Outcome {
        self.viewer().flags("--frames 1").flags(flags).render()
    }

    /// The picture of a file that gets no warning.
    #[track_caller]
    pub fn picture(&self) -> Picture {
        let outcome = self.run("");
        assert!(
            !outcome.log.to_lowercase().contains("warn"),
            "{}",
            outcome.log
        );
        outcome.picture
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}
