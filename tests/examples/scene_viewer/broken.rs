//! Broken files are one line of error, and skipped features one line of warning.

use serde_json::{Value, json};

use super::file::*;
use super::{quarters, share, viewer};

#[track_caller]
pub fn refused(folder: Folder, cause: &str) {
    let line = folder.viewer().flags("--headless --frames 1").error_line();
    assert!(line.contains(cause), "no {cause:?} in {line}");
}

#[test]
fn a_damaged_container_or_a_missing_file_is_named() {
    let file = File::textured();
    let (whole, at) = (file.glb(), |uri| Folder::new(file.text(Some(uri))));
    let image = |uri: &str| file.clone().with("/images/0", json!({"uri": uri})).save();
    for length in [4, 13, 100, whole.len() - 1] {
        refused(Folder::new(&whole[..length]), "truncated");
    }
    refused(Folder::new(b"glTF\x01\0\0\0\0\0\0\0"), "GLB version 1");
    refused(Folder::new(b"glTF\x02\0\0\0\0\0\0\0"), "no JSON chunk");
    refused(Folder::new(""), "neither GLB nor valid JSON");
    refused(
        Folder::new("[".repeat(100_000)),
        "neither GLB nor valid JSON",
    );
    refused(Folder::new("[1]"), "not glTF");
    refused(Folder::new(b"\xff\xfe{\0}\0"), "UTF-16");
    refused(Folder::new(file.text(None)), "no binary chunk");
    refused(at("gone.bin"), "buffer 0: cannot find the file gone.bin");
    refused(
        at("short.bin").with("short.bin", &file.bin[..9]),
        "buffer 0 is truncated",
    );
    refused(at("data:;base64,@@"), "base64");
    refused(
        at("https://example.invalid/a.bin"),
        "neither a local file nor a data URI",
    );
    refused(image("gone.png"), "image 0: cannot find the file gone.png");
    refused(
        image("a.png").with("a.png", "words"),
        "neither a PNG nor a JPEG",
    );
    refused(
        image("a.png").with("a.png", &rgb_png(2, &QUARTERS)[..45]),
        "image 0",
    );
    assert!(
        viewer()
            .arg("nowhere.glb")
            .error_line()
            .contains("nowhere.glb")
    );
    assert!(viewer().arg(".").error_line().contains("not a file"));
}

#[test]
fn a_wrong_value_is_named() {
    let sparse = |view: u32| json!({"count": 1, "indices": {"bufferView": view, "componentType": 5125}, "values": {"bufferView": 0}});
    let animation = |node: u32, path: &str, input: u32| json!([{"samplers": [{"input": input, "output": 0}], "channels": [{"sampler": 0, "target": {"node": node, "path": path}}]}]);
    let endless = json!({"componentType": 5126, "count": 4_000_000_000_u32, "type": "VEC3"});
    let cases = [
        ("/asset/version", json!("1.0"), "glTF 1.0"),
        (
            "/extensionsRequired",
            json!(["KHR_draco_mesh_compression"]),
            "KHR_draco_mesh_compression",
        ),
        ("/scene", json!(3), "scene: index out of bounds"),
        ("/nodes/0/mesh", json!(-1), "nodes[0].mesh"),
        ("/nodes/0/mesh", json!(1), "nodes[0].mesh"),
        ("/nodes/0/children", json!([0]), "cycle"),
        (
            "/nodes",
            json!([{"children": [1]}, {"children": [2]}, {"children": [1]}]),
            "cycle",
        ),
        (
            "/nodes/0/scale",
            json!([1e39, 1, 1]),
            "node 0 is NaN or infinite",
        ),
        (
            "/meshes/0/primitives/0/attributes/POSITION",
            json!(77),
            "accessor 77",
        ),
        (
            "/meshes/0/primitives/0/attributes/NORMAL",
            json!(1),
            "NORMAL: accessor 1: its type is Vec2",
        ),
        ("/meshes/0/primitives/0/mode", json!(7), "mode"),
        (
            "/accessors/0/count",
            json!(u64::MAX),
            "overrun buffer view 0",
        ),
        (
            "/accessors/0/byteOffset",
            json!(u64::MAX),
            "overrun buffer view 0",
        ),
        ("/accessors/0/componentType", json!(5124), "componentType"),
        ("/accessors/0/sparse", sparse(0), "sparse index"),
        (
            "/accessors/0/sparse",
            sparse(9),
            "sparse.indices.bufferView",
        ),
        ("/accessors/0", endless, "the limit is"),
        ("/accessors/1/count", json!(3), "TEXCOORD_0 has 3 elements"),
        ("/accessors/2/componentType", json!(5122), "not unsigned"),
        (
            "/bufferViews/0/byteOffset",
            json!(u64::MAX),
            "buffer view 0",
        ),
        ("/bufferViews/0/byteStride", json!(8), "stride of 8"),
        ("/images/0", json!({}), "neither a URI nor a buffer view"),
        ("/textures/0/source", json!(4), "textures[0].source"),
        ("/samplers/0/wrapS", json!(1), "wrapS"),
        ("/materials/0/alphaMode", json!("GLASS"), "alphaMode"),
        (
            "/materials/0/normalTexture",
            json!({"index": 5}),
            "normalTexture",
        ),
        ("/animations", animation(8, "scale", 2), "target.node"),
        ("/animations", animation(0, "colour", 2), "target.path"),
        (
            "/animations",
            animation(0, "scale", 2),
            "6 times need 6 values, not 4",
        ),
    ];
    for (pointer, value, cause) in cases {
        refused(File::textured().with(pointer, value).save(), cause);
    }
    let square = File::square;
    refused(
        square().with_indices(&[0_u8, 1, 4]).save(),
        "index 4 is out of range",
    );
    refused(
        square()
            .with_attribute("POSITION", &[[f32::NAN; 3]; 4])
            .save(),
        "NaN",
    );
    let skinned = (square()
        .with("/skins", json!([{"joints": [0]}]))
        .with("/nodes/0/skin", 0))
    .with_attribute("JOINTS_0", &[[3_u8; 4]; 4])
    .with_attribute("WEIGHTS_0", &[[0.25; 4]; 4]);
    refused(skinned.save(), "uses joint 3, and its skin has 1");
}

#[test]
fn too_many_copies_are_refused() {
    let two = File::square().and_square(json!({}), json!({}));
    let large = File::square().with_indices(&vec![0_u8; 300_000]);
    let cases = [
        (&two, "--copies 0", "from 1 to 2000000"),
        (&two, "--copies 99999999999999999999", "from 1 to 2000000"),
        (&two, "--copies 1000001", "2000002 objects"),
        (
            &large,
            "--copies 5000 --distinct",
            "bytes, and the limit is",
        ),
    ];
    for (file, flags, cause) in cases {
        let line = file
            .save()
            .viewer()
            .flags("--headless")
            .flags(flags)
            .error_line();
        assert!(line.contains(cause), "no {cause:?} in {line}");
    }
}

#[test]
fn each_skipped_feature_is_one_warning_and_the_rest_is_drawn() {
    let pointer = json!({"sampler": 0, "target": {"path": "pointer"}});
    let mut file = File::textured()
        .with("/extensionsUsed", json!(["KHR_animation_pointer"]))
        .with(
            "/animations",
            json!([{"samplers": [{"input": 2, "output": 2}], "channels": [pointer]}]),
        )
        .with_primitive("targets", json!([{"POSITION": 0}]))
        .with("/materials/0/occlusionTexture/index", 0)
        .with("/materials/0/normalTexture/index", 1);
    file.push("textures", json!({}));
    let primitive = file.json["meshes"][0]["primitives"][0].clone();
    let outcome = file
        .with(
            "/meshes/0/primitives",
            json!([primitive, primitive, {"attributes": {}}]),
        )
        .run("");
    assert_eq!(quarters(&outcome.picture), "rgbw");
    let warnings: Vec<_> = outcome
        .log
        .lines()
        .filter(|line| line.starts_with("warning: "))
        .collect();
    let features = [
        "morph targets",
        "occlusion",
        "no positions",
        "no PNG or JPEG",
        "KHR_animation_pointer",
    ];
    assert_eq!(warnings.len(), features.len(), "{warnings:?}");
    for feature in features {
        assert!(
            outcome.log.contains(feature),
            "no {feature:?} in {warnings:?}"
        );
    }
}

#[test]
fn an_empty_scene_is_a_warning() {
    for file in [
        File::empty(),
        File::square().with("/nodes/0/mesh", Value::Null),
    ] {
        let outcome = file.run("--copies 4");
        assert!(
            outcome
                .log
                .contains("warning: the scene has nothing to draw")
        );
        assert_eq!(
            (outcome.number("objects"), share(&outcome.picture, '.')),
            (0.0, 1.0)
        );
    }
}
