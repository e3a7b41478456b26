//! The CPU model viewer, on files as exporters save them.

use std::fs;
use std::path::PathBuf;

use crate::support::{Example, Outcome, Picture, scratch_path};

const BACKGROUND: [u8; 3] = [28, 33, 43];
const BLUE_JPEG: &[u8] = include_bytes!("data/blue.jpg");
const GREY_JPEG: &[u8] = include_bytes!("data/grey.jpg");

const CORNERS: &str =
    "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nvn 0 0 1\n";
const FACE: &str = "f 1/1/1 2/2/1 3/3/1 4/4/1\n";
const RED_MTL: &str = "newmtl paint\nKd 1 0 0\n";

/// A square that faces the camera, in the material `paint` of `model.mtl`.
fn square() -> String {
    format!("mtllib model.mtl\n{CORNERS}usemtl paint\n{FACE}")
}

fn viewer() -> Example {
    Example::new("soft_viewer").flags("--size 96x96 --frames 1")
}

/// A folder with `model.obj` in it, that is removed afterwards.
struct Folder(PathBuf);

impl Folder {
    fn new(obj: impl AsRef<[u8]>, mtl: impl AsRef<[u8]>) -> Self {
        Self(scratch_path("model"))
            .with("model.obj", obj)
            .with("model.mtl", mtl)
    }

    fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        let path = self.0.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    fn viewer(&self) -> Example {
        viewer().arg(self.0.join("model.obj"))
    }

    #[track_caller]
    fn render_with_warnings(&self) -> Outcome {
        self.viewer().render()
    }

    #[track_caller]
    fn picture(&self) -> Picture {
        let outcome = self.render_with_warnings();
        assert!(!outcome.log.contains("WARN"), "{}", outcome.log);
        outcome.picture
    }

    /// Which channels are lit in the middle of the picture.
    #[track_caller]
    fn hue(&self) -> [bool; 3] {
        hue(self.picture().pixel(48, 48))
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

const RED: [bool; 3] = [true, false, false];
const GREEN: [bool; 3] = [false, true, false];
const BLUE: [bool; 3] = [false, false, true];
const PALE: [bool; 3] = [true; 3];

fn hue(pixel: [u8; 3]) -> [bool; 3] {
    pixel.map(|channel| channel > 60)
}

fn png(color: png::ColorType, pixel: impl Fn(u32, u32) -> Vec<u8>) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 32, 32);
    encoder.set_color(color);
    let samples: Vec<u8> = (0..32 * 32)
        .flat_map(|at| pixel(at % 32, at / 32))
        .collect();
    encoder
        .write_header()
        .unwrap()
        .write_image_data(&samples)
        .unwrap();
    file
}

fn green_png() -> Vec<u8> {
    png(png::ColorType::Rgb, |_, _| vec![0, 255, 0])
}

#[test]
fn the_generated_scene_depends_on_the_seed_and_not_the_threads() {
    let render = |flags| {
        Example::new("soft_viewer")
            .flags("--size 161x91 --frames 2")
            .flags(flags)
            .render()
    };
    let one = render("--threads 1");
    assert_eq!(one.picture, render("--threads 5").picture);
    assert_ne!(one.picture, render("--seed 2").picture);
    assert_ne!(one.picture, render("--samples 1").picture);
    assert!(one.picture.share(|pixel| pixel != BACKGROUND) > 0.25);
    assert_eq!(one.number("commands"), one.number("parts") + 1.0);
    for name in ["draw_calls", "record_ms", "sort_ms", "submit_ms"] {
        assert!(one.number(name) > 0.0, "{name}");
    }
    assert_eq!(one.number("gl_errors"), 0.0);
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn no_gl_library_is_loaded() {
    let log = viewer().envs([("LD_DEBUG", "files")]).render().log;
    assert!(log.contains("libc.so"), "{log}");
    assert!(!log.contains("libGL") && !log.contains("libEGL"), "{log}");
}

#[test]
fn a_model_is_framed_whatever_its_size_and_place() {
    let expected = Folder::new(square(), RED_MTL).picture();
    assert!(expected.share(|pixel| hue(pixel) == RED) > 0.4);
    for at in 0..96 {
        let border = [(at, 0), (at, 95), (0, at), (95, at)];
        assert_eq!(border.map(|(x, y)| expected.pixel(x, y)), [BACKGROUND; 4]);
    }
    for (scale, offset) in [(1e-20, 0.0), (1e30, 0.0), (0.01, 6e6)] {
        let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
        let line = |[x, y]: [f64; 2]| {
            format!(
                "v {:e} {:e} {offset}\n",
                x * scale + offset,
                y * scale + offset
            )
        };
        let obj = format!(
            "mtllib model.mtl\nusemtl paint\n{}f 1 2 3 4\n",
            corners.map(line).concat()
        );
        assert_eq!(
            Folder::new(obj, RED_MTL)
                .picture()
                .share_unlike(&expected, 2),
            0.0,
            "{scale}"
        );
    }
}

#[test]
fn every_way_of_saving_the_text_gives_the_same_picture() {
    fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(bytes)
            .collect()
    }
    let savers: [fn(&str) -> Vec<u8>; 9] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{feff}{text}").into(),
        |text| [b"# Mod\xe8le \xa9 C:\\\n", text.as_bytes()].concat(),
        |text| utf16(text, u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
        |text| text.replace(' ', "\t").replace('\n', " \n\n  ").into(),
        |text| text.replace('\n', " # a remark\n").into(),
        |text| format!("{}\x1a", text.replace(" 0", " \\\n0").trim_end()).into(),
    ];
    let expected = Folder::new(square(), RED_MTL).picture();
    for (index, save) in savers.into_iter().enumerate() {
        assert_eq!(
            Folder::new(save(&square()), save(RED_MTL)).picture(),
            expected,
            "way {index}"
        );
    }
}

#[test]
fn every_way_of_writing_a_face_gives_the_same_picture() {
    let expected = Folder::new(square(), RED_MTL).picture();
    for faces in [
        "f 1 2 3\nf 1 3 4",
        "f 4 3 2 1",
        "f -4/-4/-1 -3/-3/-1 -2/-2/-1 -1/-1/-1",
        "f 4//1 3//1 2//1 1//1",
        "vn 0 1 0\nf 1/1 2/2 3/3\nf 1//1 3//1 4//1",
        "vn nan nan nan\nvt 0.5\nf 1/5/2 2/5/2 3/5/2 4/5/2",
        "f 1 5 2 3 4\nv 0 -1 0 1.0",
        "o empty\ng left\ns 1\nf 1 2 3\nf 1 1 2\ng right\nf 1 3 4\ng",
    ] {
        let picture = Folder::new(square().replace(FACE, faces), RED_MTL).picture();
        assert_eq!(picture.share_unlike(&expected, 1), 0.0, "{faces}");
    }
}

#[test]
fn a_concave_face_keeps_its_notch() {
    let notched = |faces| {
        Folder::new(
            square().replace(FACE, &format!("v 0 -0.5 0\n{faces}")),
            RED_MTL,
        )
        .picture()
    };
    let expected = notched("f 1 2 5\nf 2 3 5\nf 1 5 4");
    assert_eq!(expected.pixel(48, 40), BACKGROUND);
    for face in ["f 1 2 3 5 4", "f 3 5 4 1 2", "f 4 5 3 2 1"] {
        assert_eq!(notched(face).share_unlike(&expected, 1), 0.0, "{face}");
    }
}

#[test]
fn colours_come_from_materials_and_vertices() {
    let named = square().replace("paint", "Matériau #25");
    assert_eq!(
        Folder::new(
            named,
            b"newmtl Mat\xe9riau #25\nkd 0 1 0\nnewmtl Mat\xe9riau #26\nKd 1"
        )
        .hue(),
        GREEN
    );
    assert_eq!(
        Folder::new(square(), "newmtl paint\nKd 0\nKe 0 0 1").hue(),
        BLUE
    );

    let late = format!("{CORNERS}usemtl paint\n{FACE}mtllib model.mtl My.mtl\n");
    assert_eq!(Folder::new(late, "").with("my.MTL", RED_MTL).hue(), RED);
    for green in ["0 1 0", "0 255 0 255"] {
        let scan = format!("v -1 -1 0 {green}\nv 1 -1 0 {green}\nv 0 1 0 {green}\nf 1 2 3");
        assert_eq!(Folder::new(scan, "").hue(), GREEN);
    }
}

#[test]
fn a_dark_vertex_among_byte_colours_stays_dark() {
    let scan = "v -1 -1 0 1 1 1\nv 1 -1 0 1 1 1\nv 0 1 0 0 255 0\nf 1 2 3";
    assert_eq!(Folder::new(scan, "").hue(), GREEN);
}

#[test]
fn the_colour_of_clear_texels_does_not_show() {
    let stripes = |hidden: u8| {
        let picture = png(png::ColorType::Rgba, |x, _| match x % 8 < 4 {
            true => vec![0, 255, 0, 255],
            false => vec![hidden, 0, hidden, 0],
        });
        let folder = Folder::new(square(), "newmtl paint\nmap_Kd a.png");
        folder.with("a.png", picture).picture()
    };
    assert!(stripes(0).share(|pixel| hue(pixel) == GREEN) > 0.15);
    assert_eq!(stripes(0), stripes(255));
}

#[test]
fn a_texture_stands_the_right_way_up() {
    let quarters = png(png::ColorType::Rgb, |x, y| match (x < 16, y < 16) {
        (true, true) => vec![255, 0, 0],
        (false, true) => vec![0, 255, 0],
        (true, false) => vec![0, 0, 255],
        (false, false) => vec![255; 3],
    });
    let hues = |options: &str| {
        let folder = Folder::new(square(), format!("newmtl paint\nmap_Kd {options} a.png"))
            .with("a.png", &quarters);
        let picture = folder.picture();
        [(32, 32), (64, 32), (32, 64), (64, 64)].map(|(x, y)| hue(picture.pixel(x, y)))
    };
    assert_eq!(hues(""), [RED, GREEN, BLUE, PALE]);
    assert_eq!(hues("-bm 1 -s 0.5 0.5 1 -o 0.5 0.5"), [GREEN; 4]);
    assert_eq!(hues("-clamp on -o -1"), [RED, RED, BLUE, BLUE]);
}

#[test]
fn textures_are_found_however_their_path_is_written() {
    for path in [
        "Maps/Old Leaf.png",
        r"Maps\Old Leaf.png",
        r".\\MAPS\\old leaf.PNG",
        r#""Maps/Old Leaf.png""#,
        r"C:\Users\me\model\maps\Old Leaf.png",
    ] {
        let folder = Folder::new(square(), format!("newmtl paint\nKd 0 0 0\nmap_Kd {path}"));
        assert_eq!(
            folder.with("Maps/Old Leaf.png", green_png()).hue(),
            GREEN,
            "{path}"
        );
    }
}

#[test]
fn pictures_are_read_by_their_contents() {
    let grey_png = png(png::ColorType::Grayscale, |_, _| vec![200]);
    for (contents, expected) in [
        (BLUE_JPEG, BLUE),
        (GREY_JPEG, PALE),
        (&grey_png, PALE),
        (&green_png(), GREEN),
    ] {
        let folder = Folder::new(square(), "newmtl paint\nmap_Kd a.jpg").with("a.jpg", contents);
        assert_eq!(folder.hue(), expected);
    }
}

#[test]
fn what_lies_behind_shows_through_transparency() {
    let behind = "v -2 -2 -0.2\nv 2 -2 -0.2\nv 2 2 -0.2\nv -2 2 -0.2\nusemtl wall\nf -4 -3 -2 -1\n";
    let alpha = |alpha| png(png::ColorType::Rgba, move |_, _| vec![255, 255, 255, alpha]);
    let both = [true, true, false];
    for (statement, picture, expected) in [
        ("d 1\nTr 1", &[][..], RED),
        ("d 0.5", &[], both),
        ("Tr 0.5", &[], both),
        ("map_Kd a.png", &alpha(128), both),
        ("map_Kd a.png", &alpha(0), GREEN),
        ("map_d a.png", GREY_JPEG, both),
    ] {
        let mtl = format!("{RED_MTL}{statement}\nnewmtl wall\nKd 0 1 0\n");
        let outcome = Folder::new(square() + behind, mtl)
            .with("a.png", picture)
            .render_with_warnings();
        assert_eq!(hue(outcome.picture.pixel(48, 48)), expected, "{statement}");
        assert_eq!(outcome.number("commands"), 3.0);
    }
}

#[test]
fn what_is_missing_is_a_warning() {
    for (obj, mtl, warning, expected) in [
        (
            square().replace("model.mtl", "gone.mtl"),
            "",
            "library `gone.mtl`",
            PALE,
        ),
        (square(), "newmtl other", "material `paint`", PALE),
        (
            square(),
            "newmtl paint\nKd 1 0 0\nmap_Kd gone.png",
            "texture `gone.png`",
            RED,
        ),
        (
            square(),
            "newmtl paint\nKd 1 0 0\nmap_Kd model.obj",
            "only PNG and JPEG",
            RED,
        ),
        (square() + "l 1 2", RED_MTL, "only faces", RED),
    ] {
        let outcome = Folder::new(obj, mtl).render_with_warnings();
        assert!(outcome.log.contains(warning), "{}", outcome.log);
        assert_eq!(hue(outcome.picture.pixel(48, 48)), expected);
    }
}

#[test]
fn a_broken_file_is_an_error_that_names_the_cause() {
    let check = |folder: Folder, cause: &str| {
        let line = folder.viewer().error_line();
        assert!(line.contains(cause), "{line}");
    };
    for (statement, cause) in [
        (
            "f 1 2 9",
            "vertex index `9` is out of range: the file has 4",
        ),
        (
            "f 0 1 2",
            "vertex index `0` is out of range: indices count from 1",
        ),
        (
            "f 1 2 -5",
            "vertex index `-5` is out of range: only 4 come before it",
        ),
        ("f 1//2 2 3", "normal index `2` is out of range"),
        ("f 1 2 x", "vertex index `x` is not a whole number"),
        ("f 1 2", "`f` needs at least 3 corners, but has 2"),
        ("v 1 2", "`v` needs 3 numbers"),
        ("v 1 2 z", "`z` is not a number"),
        ("v 1 2 nan", "`nan` is not a finite"),
        ("v 1,5 2 3", "`1,5` has a comma"),
    ] {
        check(
            Folder::new(square() + statement, RED_MTL),
            &format!("model.obj, line 13: {cause}"),
        );
    }
    check(Folder::new("", ""), "no faces");
    check(
        Folder::new("v 0 0 0\nf 1 1 1", ""),
        "none of its faces has an area",
    );
    check(Folder::new(green_png(), ""), "not a text file");
    check(
        Folder::new(square(), "newmtl paint\nKd 1 0"),
        "model.mtl, line 2: `Kd` needs 1 or 3 numbers",
    );
    for broken in [&green_png()[..60], &BLUE_JPEG[..60], b"text"] {
        check(
            Folder::new(square(), "newmtl paint\nmap_Kd a.png").with("a.png", broken),
            "cannot read the texture",
        );
    }
    assert!(
        viewer()
            .arg("absent.obj")
            .error_line()
            .contains("cannot read absent.obj")
    );
    assert!(viewer().flags("--gles").error_line().contains("uses no GL"));
    assert!(
        viewer()
            .flags("--samples 2")
            .error_line()
            .contains("expected 1 or 4")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn the_window_shows_the_model_and_follows_its_size() {
    let folder = Folder::new(square(), RED_MTL);
    let example = Example::new("soft_viewer")
        .flags("--size 120x90")
        .arg(folder.0.join("model.obj"));
    let mut window = crate::support::Window::open(example);
    window.resize(151, 203);
    window.wait_for_picture("a red square, resized", |picture| {
        picture.width == 151
            && hue(picture.pixel(75, 100)) == RED
            && picture.pixel(150, 202) == BACKGROUND
    });
    window.keys("Escape");
    let picture = window.finish().picture;
    assert_eq!((picture.width, picture.height), (151, 203));
}
