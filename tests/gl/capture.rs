//! A captured page shows the frame that really ran.

use std::cell::RefCell;
use std::rc::Rc;

use command_buffer::gl::*;
use command_buffer::*;
use serde_json::{Value, json};

use crate::rig::*;
use crate::world_rig::{Tiles, everything};

/// Asks for a capture, and returns a way to get at its data.
fn ask(rig: &mut Rig) -> impl Fn() -> Option<Value> + use<> {
    let kept = Rc::new(RefCell::new(None));
    let sink = Rc::clone(&kept);
    rig.capture_frame("test", move |page| {
        *sink.borrow_mut() = Some(page.to_string())
    });
    move || {
        let html = kept.take()?;
        let (_, rest) = html.split_once(r#"id="frame">"#).unwrap();
        let data: Value = serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap();
        Some(data["capture"].clone())
    }
}

/// Some fields of each row of a list.
fn fields(capture: &Value, list: &str, wanted: &[usize]) -> Value {
    let rows = capture[list].as_array().unwrap().iter();
    rows.map(|row| Value::from_iter(wanted.iter().map(|&at| row[at].clone())))
        .collect()
}

fn calls_of(capture: &Value) -> u64 {
    let calls = capture["calls"].as_array().unwrap();
    calls.iter().map(|call| call[3].as_u64().unwrap()).sum()
}

#[test]
fn the_page_has_the_passes_calls_batches_and_commands_that_ran() {
    Rig::each(2, 1, |rig| {
        rig.set_validation(false);
        let desc = TargetDesc::new(2, 2).color(Format::Rgba8).samples(4);
        let (smooth, target, quad) = (rig.create_target(desc).unwrap(), rig.target, rig.quad);
        let (paint, buffer) = (
            rig.material("", |it| it.color_mask(ColorMask([true, true, true, false]))),
            rig.create_buffer(&[0u32; 2], Usage::Dynamic).unwrap(),
        );
        rig.set_label(target, "</script>").unwrap();
        rig.set_label(quad, "tile").unwrap();
        rig.set_label(paint, "paint").unwrap();
        rig.set_label(buffer, "counts").unwrap();
        let mut frame = rig.frame();
        (0..3).for_each(|_| frame.add(1, rig.flat(Quad::column(0, 2, RED))));
        frame.add(2, rig.draw(paint, Quad::column(1, 2, GREEN)));
        frame.add_slice(3, UpdateBuffer(buffer), &[1, 2]);
        frame.add(4, rig.draw(paint, Quad::column(1, 2, GREEN)));
        frame.add(5, Draw::new(quad));
        frame.add(6, SetCull(Cull::Back));
        frame.add(7, BeginPass::new(smooth).clear(CLEAR));
        frame.add(8, rig.flat(Quad::full(BLUE)));
        let plain = rig.try_show(&mut frame).unwrap_err().stats();

        let page = ask(rig);
        let stats = rig.try_show(&mut frame).unwrap_err().stats();
        let capture = page().unwrap();
        assert_eq!(
            (stats.call_causes, stats.errors, stats.warnings),
            (plain.call_causes, 1, 0)
        );
        assert_eq!(rig.pixels(), [RED, GREEN]);
        assert_eq!(
            fields(&capture, "passes", &[0, 1, 3, 4]),
            json!([
                [
                    "</script>",
                    "2x1, Rgba8, Depth24Stencil8",
                    [2, 1],
                    "ff000000ff00"
                ],
                [
                    "target 1",
                    "2x2, Rgba8, 4 samples",
                    [2, 2],
                    "0000ff".repeat(4)
                ]
            ])
        );
        let is_timed = rig.capabilities().timers
            && !(crate::profiles::is_hostile() && rig.capabilities().api.is_gles());
        assert_eq!(capture["passes"][0][2] != -1, is_timed);
        assert_eq!(capture["commands"].as_array().unwrap().len(), 11);
        assert_eq!(
            fields(&capture, "batches", &[0, 1, 2, 4]),
            json!([
                [1, 4, 3, "tile"],
                [4, 5, 1, "tile"],
                [6, 7, 1, "tile"],
                [10, 11, 1, "tile"]
            ])
        );
        assert_eq!(
            capture["calls"],
            json!([
                [0, 0, 1, 1, "Pass", "material 0"],
                [0, 1, 2, 1, "MaterialState", "paint"],
                [0, 2, 3, 1, "Command", "paint"],
                [1, 3, 4, 1, "Pass", "material 0"]
            ])
        );
        let kinds = json!([
            ["Upload", 5],
            ["Error", 7],
            ["Warning", 8],
            ["Upload", 9],
            ["Upload", -1]
        ]);
        assert_eq!(
            fields(&capture, "notes", &[0, 1]),
            kinds,
            "{}",
            capture["notes"]
        );
        assert_eq!(capture["notes"][0][3], "8 bytes to counts");

        rig.try_show(&mut frame).unwrap_err();
        assert_eq!(page(), None);
    });
}

#[test]
fn a_wrong_mesh_id_shows_as_the_batches_that_it_really_makes() {
    let mut rig = Rig::new(1, 1);
    let meshes = [(); 50].map(|()| {
        rig.create_mesh(MeshDesc::new(&CORNERS).indices(&INDICES))
            .unwrap()
    });
    let (view, layer, mut frame) = (ViewId(0), Layer(0), DrawBuffer::<SceneKey>::new());
    frame.add(
        SceneKey::custom(view, layer, Priority(0)),
        BeginPass::new(rig.target),
    );
    for at in 0..5000 {
        let key = SceneKey::opaque(view, layer, rig.flat, MeshId(0), 1.0);
        frame.add(key, DrawInstance::new(meshes[at % 50], Quad::full(RED)));
    }
    let page = ask(&mut rig);
    frame.sorted().submit(&mut rig);
    let (stats, capture) = (rig.end_frame().unwrap(), page().unwrap());
    assert_eq!(capture["batches"].as_array().unwrap().len(), 5000);
    assert_eq!(calls_of(&capture), stats.draw_calls);
    assert!(capture["notes"].to_string().contains("`MeshId`"));
    assert!(
        capture["kinds"][1]
            .to_string()
            .contains(r#""material","pass","mesh""#)
    );
}

#[test]
fn prepared_lists_worlds_and_several_submits_are_all_there() {
    let mut rig = Rig::new(4, 4);
    let mut tiles = Tiles::new(&mut rig);
    (0..16).for_each(|at| _ = tiles.insert(Quad::cell(at, 4, shade(at))));
    let mut buffer = DrawBuffer::<DrawKey>::new();
    let key = DrawKey::opaque(ViewId(0), Layer(0), rig.flat, 0.0);
    (0..5).for_each(|at| buffer.add(key, DrawInstance::new(rig.quad, Quad::cell(at, 4, RED))));
    let mut list = Prepared::new();
    list.add(buffer.sorted());

    // A frame that has begun is not the next.
    let target = rig.target;
    rig.run(BeginPass::new(target)).unwrap();
    let page = ask(&mut rig);
    rig.end_frame().unwrap();
    assert_eq!(page(), None);

    let mut scene = tiles.record(&rig, &[everything()]);
    let commands = scene.sorted().submit(&mut rig).commands;
    let (_, spans) = rig.trace_batches(|backend| backend.submit_prepared(&mut [&mut list]));
    let (stats, capture) = (rig.end_frame().unwrap(), page().unwrap());
    assert_eq!(spans.len(), 1);
    let batches = json!([[commands - 1, commands, 16], [commands, commands + 5, 5]]);
    assert_eq!(fields(&capture, "batches", &[0, 1, 2]), batches);
    assert_eq!(calls_of(&capture), stats.draw_calls);
    let notes = capture["notes"].to_string();
    assert!(
        notes.contains("16 rows of a world's table") && notes.contains("bytes of prepared lists"),
        "{notes}"
    );
}

#[test]
fn targets_of_floats_integers_and_depth_have_pictures() {
    Rig::each(1, 1, |rig| {
        let formats = [Format::Rgba16F, Format::R32Uint, Format::Depth24];
        let (has_floats, is_gles) = (
            rig.capabilities().float_targets,
            rig.capabilities().api.is_gles(),
        );
        let page = ask(rig);
        for format in formats.into_iter().skip(usize::from(!has_floats)) {
            let desc = TargetDesc::new(640, 2);
            let desc = if format == Format::Depth24 {
                desc.depth(format)
            } else {
                desc.color(format)
            };
            let target = rig.create_target(desc).unwrap();
            rig.run(
                BeginPass::new(target).clear(Clear::new().color([4.0, 0.0, 0.0, 1.0]).depth(0.6)),
            )
            .unwrap();
        }
        rig.end_frame().unwrap();
        let capture = page().unwrap();
        let mut pictures = capture["passes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|pass| pass[4].as_str().unwrap())
            .rev();
        assert_eq!(
            pictures.next().unwrap(),
            "999999".repeat(if is_gles { 0 } else { 160 })
        );
        assert!(
            pictures
                .next()
                .is_some_and(|it| it.len() == 6 * 160 && !it.starts_with("000000"))
        );
        assert!(pictures.all(|it| it == "ff0000".repeat(160)));
    });
}
