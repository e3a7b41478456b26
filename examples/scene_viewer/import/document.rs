//! From bytes to a document whose indices are all in range.
//!
//! The `gltf` crate refuses some valid files and panics on some broken ones, so the JSON is
//! looked at first.

use std::collections::BTreeSet;

use gltf::Document;
use gltf::json::validation::{Checked, Error as Fault, Validate};
use gltf::json::{Path, Root};
use serde_json::Value;

use crate::common::{Result, decode_text};
use crate::util::ensure;

const EXTENSIONS: [&str; 5] = [
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

/// Gives the document, and the binary chunk if the file has one.
pub fn parse(file: &[u8], warnings: &mut BTreeSet<String>) -> Result<(Document, Option<Vec<u8>>)> {
    let (text, blob) = if file.starts_with(b"glTF") {
        split_glb(file)?
    } else {
        (file, None)
    };
    ensure!(
        !matches!(text, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]),
        "it is UTF-16, and glTF must be UTF-8"
    );
    let text = decode_text(text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text));
    let mut json: Value = serde_json::from_str(text.trim_end_matches('\0'))
        .map_err(|error| format!("it is neither GLB nor valid JSON: {error}"))?;

    let version = json["asset"]["version"]
        .as_str()
        .ok_or("it has no asset.version, so it is not glTF")?;
    let needed = json["asset"]["minVersion"].as_str().unwrap_or("2.0");
    ensure!(
        version.split('.').next() == Some("2"),
        "it is glTF {version}, and only 2.0 is read"
    );
    ensure!(
        needed == "2.0",
        "it needs glTF {needed}, and only 2.0 is read"
    );
    let unknown = |list: &str| -> Vec<&str> {
        let names = json[list]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(Value::as_str);
        names.filter(|name| !EXTENSIONS.contains(name)).collect()
    };
    let lacking = unknown("extensionsRequired").join(" and ");
    ensure!(
        lacking.is_empty(),
        "it requires the unsupported extension {lacking}"
    );
    warnings.extend(
        unknown("extensionsUsed")
            .iter()
            .map(|name| format!("skipping the extension {name}")),
    );

    tidy(&mut json);
    let mut root: Root = serde_path_to_error::deserialize(json)?;
    validate(&mut root)?;
    Ok((
        Document::from_json_without_validation(root),
        blob.map(<[u8]>::to_vec),
    ))
}

/// The JSON chunk and the binary chunk. Chunks of other types are ignored, as the format asks.
fn split_glb(file: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    let bytes = |at: usize, count: usize| {
        let bytes = file.get(at..).and_then(|rest| rest.get(..count));
        bytes.ok_or_else(|| {
            format!(
                "the GLB file is truncated: it ends after {} bytes",
                file.len()
            )
        })
    };
    let word =
        |at: usize| -> Result<usize> { Ok(u32::from_le_bytes(bytes(at, 4)?.try_into()?) as usize) };
    ensure!(
        word(4)? == 2,
        "it is GLB version {}, and only 2 is read",
        word(4)?
    );
    let (mut json, mut blob, mut at) = (None, None, 12);
    while at < word(8)? {
        let chunk = bytes(at + 8, word(at)?)?;
        match bytes(at + 4, 4)? {
            b"JSON" => json = json.or(Some(chunk)),
            b"BIN\0" => blob = blob.or(Some(chunk)),
            _ => {}
        }
        at += 8 + chunk.len();
    }
    Ok((json.ok_or("the GLB file has no JSON chunk")?, blob))
}

/// Rewrites what glTF allows and the crate cannot parse.
fn tidy(json: &mut Value) {
    fn items<'a>(json: &'a mut Value, list: &str) -> impl Iterator<Item = &'a mut Value> + use<'a> {
        json.get_mut(list)
            .and_then(Value::as_array_mut)
            .into_iter()
            .flatten()
    }
    make_integers(json);
    for scene in items(json, "scenes").filter_map(Value::as_object_mut) {
        scene.entry("nodes").or_insert(Value::Array(Vec::new()));
    }
    // A channel with no node is an extension's.
    for animation in items(json, "animations") {
        if let Some(Value::Array(channels)) = animation.get_mut("channels") {
            channels.retain(|channel| !channel["target"]["node"].is_null());
        }
    }
}

/// An integer may be written as `3.0` or `3e0`.
fn make_integers(json: &mut Value) {
    match json {
        Value::Array(items) => items.iter_mut().for_each(make_integers),
        Value::Object(fields) => fields.values_mut().for_each(make_integers),
        _ => {
            if let Some(whole) = json
                .as_f64()
                .filter(|&number| f64::from(number as u32) == number)
            {
                *json = Value::from(whole as u32);
            }
        }
    }
}

fn validate(root: &mut Root) -> Result {
    root.extensions_required.clear();
    for (index, mesh) in root.meshes.iter_mut().enumerate() {
        for primitive in &mut mesh.primitives {
            // An application's own attributes, such as `_BATCHID`.
            primitive.attributes.remove(&Checked::Invalid);
            for (name, accessor) in &primitive.attributes {
                let (name, exists) = (name.to_string(), accessor.value() < root.accessors.len());
                ensure!(
                    exists,
                    "mesh {index}: {name} is accessor {accessor}, which does not exist"
                );
            }
        }
    }
    let mut faults: Vec<(Path, Fault)> = Vec::new();
    root.validate(root, Path::new, &mut |path, fault| {
        faults.push((path(), fault))
    });
    for (index, animation) in root.animations.iter().enumerate() {
        let channels = Path::new()
            .field("animations")
            .index(index)
            .field("channels");
        for (index, channel) in animation.channels.iter().enumerate() {
            let path = || channels.index(index).field("target");
            channel
                .target
                .validate(root, path, &mut |path, fault| faults.push((path(), fault)));
        }
    }
    for (path, fault) in faults {
        // Positions and an accessor's view are optional, and bounds are measured here.
        let optional = [".bufferView", "[\"POSITION\"]", ".min", ".max"];
        let excused = fault != Fault::IndexOutOfBounds
            && optional.iter().any(|end| path.as_str().ends_with(end));
        ensure!(excused, "{path}: {}", fault.to_string().to_lowercase());
    }
    Ok(())
}
