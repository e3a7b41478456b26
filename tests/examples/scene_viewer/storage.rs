//! Every valid way to store a model gives the same picture.

use glam::{Mat4, Quat, Vec3};
use png::{BitDepth, ColorType};
use serde_json::{Value, json};

use super::file::*;
use super::{assert_alike, hue, middle, quarters};

const TEXTURE: &str = "/materials/0/pbrMetallicRoughness/baseColorTexture";

#[track_caller]
fn all_show_the_textured_square<const N: usize>(files: [(&str, File); N]) {
    let expected = File::textured().picture();
    assert_eq!(quarters(&expected), "rgbw");
    for (case, file) in files {
        assert_alike(&file.picture(), &expected, case);
    }
}

#[test]
fn containers_names_and_spellings_do_not_matter() {
    let file = File::textured();
    let embedded = file.text(Some(&data_uri(&file.bin)));
    let beside = |uri, name| Folder::new(file.text(Some(uri))).with(name, &file.bin);
    let image_at = |uri: &str| file.clone().with("/images/0", json!({"uri": uri})).save();
    let (text, image) = (file.text(None), rgb_png(2, &QUARTERS));
    let folders = [
        Folder::new(&embedded),
        Folder::new(format!("\u{feff}{}", embedded.replace('\n', "\r\n"))),
        Folder::new(
            embedded
                .replace("\"count\": 4", "\"count\": 4.0")
                .replace("5126", "5.126e3"),
        ),
        Folder::new(glb(&[
            (b"JSON", text.as_bytes()),
            (b"BIN\0", &file.bin),
            (b"MORE", b"data"),
        ])),
        beside("my%20d%C3%A9cor/a%2Bb.bin", "my décor/a+b.bin"),
        beside("./模型 100%.bin", "模型 100%.bin"),
        beside("Data\\Model.BIN", "data/model.bin"),
        image_at(&data_uri(&image)),
        image_at("really%20a%20png.jpg").with("really a png.jpg", &image),
    ];
    let expected = file.picture();
    for (case, folder) in folders.iter().enumerate() {
        assert_eq!(folder.picture(), expected, "case {case}");
    }
}

#[test]
fn the_layout_of_vertices_does_not_matter() {
    let mut interleaved = File::textured();
    let vertex = |at: usize| [&[9.0], &UVS[at][..], &CORNERS[at], &[9.0]].concat();
    let floats: Vec<f32> = (0..4).flat_map(vertex).collect();
    let view = interleaved.view(bytemuck::cast_slice(&floats[..27]));
    let interleaved = (interleaved.with(&format!("/bufferViews/{view}/byteStride"), 28))
        .with("/accessors/0/bufferView", view)
        .with("/accessors/0/byteOffset", 12)
        .with("/accessors/1/bufferView", view)
        .with("/accessors/1/byteOffset", 4);

    let sparse = |places: &[u8]| {
        let mut file = File::textured();
        let values: Vec<_> = places.iter().map(|&at| CORNERS[at as usize]).collect();
        let sparse = json!({
            "count": places.len(),
            "indices": {"bufferView": file.view(places), "componentType": 5121},
            "values": {"bufferView": file.view(bytemuck::cast_slice(&values))},
        });
        file.with("/accessors/0/sparse", sparse)
    };
    let mut patched = sparse(&[1, 3]);
    patched.bin[12..24].fill(0x40);

    let in_order = |order: &[usize]| {
        let corner = |&at: &usize| *CORNERS.get(at).unwrap_or(&[50.0; 3]);
        File::textured()
            .with_attribute("POSITION", &order.iter().map(corner).collect::<Vec<_>>())
            .with_attribute(
                "TEXCOORD_0",
                &order.iter().map(|at| UVS[at % 4]).collect::<Vec<_>>(),
            )
            .with_primitive("indices", Value::Null)
    };
    let far_apart = [vec![0, 1], vec![9; 70_000], vec![2, 3]].concat();
    let mut zeros = File::textured().with_attribute("NORMAL", &[[0.0, 0.0, 1.0]; 4]);
    let viewless = zeros.push(
        "accessors",
        json!({"componentType": 5126, "count": 4, "type": "VEC2"}),
    );
    all_show_the_textured_square([
        ("interleaved", interleaved),
        ("sparse over data", patched),
        (
            "sparse over nothing",
            sparse(&[0, 1, 2, 3]).with("/accessors/0/bufferView", Value::Null),
        ),
        (
            "normals, and an accessor of zeros",
            zeros.with_primitive("attributes/TEXCOORD_1", viewless),
        ),
        (
            "byte indices",
            File::textured().with_indices(&INDICES.map(|index| index as u8)),
        ),
        (
            "long indices",
            in_order(&far_apart).with_indices(&[0_u32, 1, 70_002, 0, 70_002, 70_003]),
        ),
        ("no indices", in_order(&[0, 1, 2, 0, 2, 3])),
        (
            "unused vertices",
            in_order(&[9, 0, 1, 9, 2, 3, 9]).with_indices(&[1_u8, 2, 4, 1, 4, 5]),
        ),
        ("a strip", in_order(&[0, 1, 3, 2]).with_primitive("mode", 5)),
        ("a fan", in_order(&[0, 1, 2, 3]).with_primitive("mode", 6)),
        (
            "a private attribute",
            File::textured().with_attribute("_HEAT", &[[1.0]; 4]),
        ),
    ]);
}

#[test]
fn quantised_vertices_are_the_same_vertices() {
    let file = || {
        let extensions = json!(["KHR_mesh_quantization", "KHR_texture_transform"]);
        File::textured()
            .with("/extensionsUsed", extensions.clone())
            .with("/extensionsRequired", extensions)
    };
    let transform = format!("{TEXTURE}/extensions/KHR_texture_transform");
    let bytes = file()
        .with_attribute(
            "POSITION",
            &CORNERS.map(|corner| corner.map(|x| (x * 127.0) as i8)),
        )
        .normalized()
        .with_attribute("NORMAL", &[[0_i8, 0, 127]; 4])
        .normalized()
        .with_attribute("TEXCOORD_0", &UVS.map(|uv| uv.map(|x| (x * 255.0) as u8)))
        .normalized();
    let shorts = file()
        .with_attribute(
            "POSITION",
            &CORNERS.map(|corner| corner.map(|x| ((x + 1.0) * 30_000.0) as u16)),
        )
        .with("/nodes/0/scale", [0.001; 3])
        .with_attribute("NORMAL", &[[0_i16, 0, 32767]; 4])
        .normalized()
        .with_attribute(
            "TEXCOORD_0",
            &UVS.map(|uv| uv.map(|x| (x * 400.0 - 100.0) as i16)),
        )
        .with(
            &transform,
            json!({"scale": [0.0025, 0.0025], "offset": [0.25, 0.25]}),
        );
    let second_set = || file().with_attribute("TEXCOORD_0", &[[0.0; 2]; 4]);
    let turned = second_set()
        .with_attribute("TEXCOORD_2", &UVS.map(|[u, v]| [-v, u]))
        .with(
            &transform,
            json!({"rotation": std::f32::consts::FRAC_PI_2, "texCoord": 2}),
        );
    let second = second_set()
        .with_attribute("TEXCOORD_1", &UVS)
        .with(&format!("{TEXTURE}/texCoord"), 1);
    all_show_the_textured_square([
        ("bytes", bytes),
        ("shorts", shorts),
        ("turned", turned),
        ("second set", second),
    ]);
}

#[test]
fn a_colour_may_be_in_the_material_or_in_any_kind_of_vertex() {
    let expected = File::square().with_color([1.0, 0.2, 0.0, 1.0]).picture();
    assert_eq!(hue(middle(&expected)), 'r');
    let square = || File::square().with_primitive("material", Value::Null);
    let files = [
        square().with_attribute("COLOR_0", &[[1.0, 0.2, 0.0]; 4]),
        square()
            .with_attribute("COLOR_0", &[[255_u8, 51, 0]; 4])
            .normalized(),
        square()
            .with_attribute("COLOR_0", &[[65535_u16, 13107, 0, 0]; 4])
            .normalized(),
    ];
    for (case, file) in files.iter().enumerate() {
        assert_alike(&file.picture(), &expected, &format!("case {case}"));
    }
}

#[test]
fn the_tree_the_units_and_the_scene_list_do_not_matter() {
    let file = File::textured;
    let (scale, turn, shift) = (
        Vec3::new(2.0, 0.5, 3.0),
        Quat::from_rotation_y(0.7),
        Vec3::X,
    );
    let matrix = Mat4::from_scale_rotation_translation(scale, turn, shift);
    let undone = || {
        let corners =
            CORNERS.map(|corner| matrix.inverse().transform_point3(corner.into()).to_array());
        let normal = matrix
            .transpose()
            .transform_vector3(Vec3::Z)
            .normalize()
            .to_array();
        file()
            .with_attribute("POSITION", &corners)
            .with_attribute("NORMAL", &[normal; 4])
    };
    let split = json!({"mesh": 0, "scale": scale.to_array(), "rotation": turn.to_array(), "translation": shift.to_array()});
    let sized = |size: f32| {
        file().with_attribute("POSITION", &CORNERS.map(|corner| corner.map(|x| x * size)))
    };
    let mut deep = file().with("/scenes/0/nodes/0", 50_000);
    for child in 0..50_000 {
        deep.push(
            "nodes",
            json!({"children": [child], "translation": [1000, 0, 0]}),
        );
    }
    let other = file().and_square(colored(RED), json!({"translation": [0, 0, 1]}));
    let no_scene = || {
        file()
            .with("/scene", Value::Null)
            .with("/scenes", Value::Null)
    };
    all_show_the_textured_square([
        (
            "a matrix",
            undone().with("/nodes/0/matrix", matrix.to_cols_array()),
        ),
        ("three properties", undone().with("/nodes/0", split)),
        ("huge", sized(1e25)),
        ("tiny", sized(1e-25)),
        (
            "flattened",
            file()
                .with_attribute("NORMAL", &[[0.0, 0.0, 1.0]; 4])
                .with("/nodes/0/scale", [1, 1, 0]),
        ),
        (
            "a hidden node",
            file().and_square(
                json!({}),
                json!({"scale": [0, 0, 0], "translation": [9, 0, 0]}),
            ),
        ),
        ("deep, and far away", deep),
        (
            "the second scene",
            other
                .clone()
                .with("/scenes", json!([{"nodes": [1]}, {"nodes": [0]}]))
                .with("/scene", 1),
        ),
        (
            "no default scene",
            other
                .with("/scenes", json!([{"nodes": [0]}, {}]))
                .with("/scene", Value::Null),
        ),
        ("no scene", no_scene()),
        ("no node", no_scene().with("/nodes", Value::Null)),
    ]);
}

#[test]
fn every_kind_of_png_and_jpeg_is_read() {
    let showing = |image: &[u8]| {
        let mut file = File::square().unlit();
        let texture = file.texture(image);
        file.with(&format!("{TEXTURE}/index"), texture).picture()
    };
    let doubled: Vec<u8> = QUARTERS.iter().flat_map(|&sample| [sample; 2]).collect();
    let clear: Vec<u8> = QUARTERS
        .chunks(3)
        .flat_map(|rgb| [rgb, &[0]].concat())
        .collect();
    let kinds: [(ColorType, BitDepth, &[u8], &str); 6] = [
        (ColorType::Rgb, BitDepth::Sixteen, &doubled, "rgbw"),
        (ColorType::Rgba, BitDepth::Eight, &clear, "rgbw"),
        (
            ColorType::Indexed,
            BitDepth::Two,
            &[0b0001_0000, 0b1011_0000],
            "rgbw",
        ),
        (
            ColorType::Grayscale,
            BitDepth::One,
            &[0b1000_0000, 0b0100_0000],
            "w..w",
        ),
        (
            ColorType::Grayscale,
            BitDepth::Sixteen,
            &[255, 0, 0, 255, 0, 255, 255, 0],
            "w..w",
        ),
        (
            ColorType::GrayscaleAlpha,
            BitDepth::Eight,
            &[255, 9, 0, 9, 0, 9, 255, 9],
            "w..w",
        ),
    ];
    for (color, depth, samples, expected) in kinds {
        let image = png(2, samples, |encoder| {
            encoder.set_color(color);
            encoder.set_depth(depth);
            if color == ColorType::Indexed {
                encoder.set_palette(&QUARTERS[..]);
            }
        });
        assert_eq!(quarters(&showing(&image)), expected, "{color:?} {depth:?}");
    }
    assert_eq!(
        middle(&showing(&rgb_png(1, &[200, 100, 30]))),
        [200, 100, 30]
    );
    assert_eq!(
        hue(middle(&showing(include_bytes!("../data/blue.jpg")))),
        'b'
    );
    let progressive = showing(include_bytes!("../data/progressive.jpg"));
    assert_eq!(quarters(&progressive), "rgbw");
    let [red, green, blue] = middle(&showing(include_bytes!("../data/grey.jpg")));
    assert!(
        red == green && green == blue && red > 0 && red < 255,
        "{red}"
    );
}
