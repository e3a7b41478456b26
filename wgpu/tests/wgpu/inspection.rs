//! Warnings, labels, the causes of calls, and captures.

use std::cell::RefCell;
use std::sync::mpsc;

use command_buffer::{Layer, MaterialId, MeshId, MeshKey, Translucency, ViewId};
use command_buffer_wgpu::*;
use serde_json::{Value, json};

use crate::objects::Style;
use crate::rig::{Buffer, Rig, SPOT, before, key, material};

thread_local! {
    static LINES: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target().starts_with("command_buffer")
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            LINES.with_borrow_mut(|lines| lines.push(record.args().to_string()));
        }
    }

    fn flush(&self) {}
}

/// What three frames of a buffer log with validation on, and the statistics of the last.
fn logged(rig: &mut Rig, buffer: &mut Buffer) -> (Vec<String>, FrameStats) {
    _ = log::set_logger(&Logger);
    log::set_max_level(log::LevelFilter::Warn);
    rig.backend.set_validation(true);
    LINES.take();
    let [.., stats] = [(); 3].map(|()| rig.show(buffer).unwrap_or_else(|failure| failure.stats()));
    (LINES.take(), stats)
}

#[track_caller]
fn assert_warns(rig: &mut Rig, buffer: &mut Buffer, words: &[&str]) {
    let (lines, stats) = logged(rig, buffer);
    let count = usize::from(!words.is_empty());
    assert_eq!(
        (lines.len(), stats.warnings),
        (count, count as u64),
        "{lines:?}"
    );
    assert!(
        words.iter().all(|word| lines[0].contains(word)),
        "{lines:?}"
    );
}

#[test]
fn a_mesh_id_that_does_not_follow_its_mesh_warns() {
    let mut rig = Rig::new();
    for (modulus, words) in [
        (2, &[][..]),
        (1, &["`MeshId`", "key MeshKey { view: 0"][..]),
    ] {
        let mut buffer = Buffer::new();
        for at in 0..10 {
            let key = MeshKey::opaque(
                ViewId(0),
                Layer(0),
                material(Style::Plain, 0),
                MeshId(at % modulus),
                1.0,
            );
            buffer.add(key, DrawInstance::new(rig.meshes[at as usize % 2], SPOT));
        }
        assert_warns(&mut rig, &mut buffer, words);
    }
}

#[test]
fn a_blended_pipeline_under_an_opaque_key_warns() {
    let mut rig = Rig::new();
    let pipeline = PipelineDesc::new(
        &rig.objects.pipelines[Style::Blended as usize],
        Style::Blended.buffers(),
    );
    let pipeline = rig
        .backend
        .register_pipeline(pipeline.bind_groups(0..2).translucent())
        .unwrap();
    let glass = rig.add_material(pipeline, 0).id();
    rig.backend.set_label(glass, "glass").unwrap();
    let translucent = MeshKey::translucent(
        ViewId(0),
        Layer(0),
        Translucency::Normal,
        glass,
        MeshId(0),
        1.0,
    );
    for (key, words) in [
        (translucent, &[][..]),
        (key(glass), &["translucent key", "`glass`"][..]),
    ] {
        let mut buffer = Buffer::new();
        (0..3).for_each(|_| buffer.add(key, DrawInstance::new(rig.meshes[0], SPOT)));
        assert_warns(&mut rig, &mut buffer, words);
    }
}

#[test]
fn a_mesh_with_no_vertices_warns() {
    let mut rig = Rig::new();
    let desc = MeshDesc::new(0..0).vertex_buffer(rig.objects.stored.slice(..));
    let (empty, mut buffer) = (rig.backend.register_mesh(desc).unwrap(), Buffer::new());
    rig.backend.set_label(empty, "nothing").unwrap();
    buffer.add(
        key(material(Style::Plain, 0)),
        DrawInstance::new(empty, SPOT),
    );
    assert_warns(&mut rig, &mut buffer, &["draws nothing", "`nothing`"]);
}

#[test]
fn a_repeated_error_is_logged_once_with_its_labels_and_counted_in_every_frame() {
    let mut rig = Rig::new();
    let (gone, mesh, mut buffer) = (material(Style::Plain, 1), rig.meshes[0], Buffer::new());
    rig.backend.set_label(gone, "brick").unwrap();
    rig.backend.set_label(mesh, "wall").unwrap();
    rig.backend.unregister(gone).unwrap();
    for id in [gone, material(Style::Plain, 2)] {
        (0..200).for_each(|_| buffer.add(key(id), DrawInstance::new(mesh, SPOT)));
    }
    let (lines, stats) = logged(&mut rig, &mut buffer);
    assert_eq!(
        (stats.errors, stats.draws_recorded, stats.draws_issued),
        (200, 400, 1)
    );
    assert!(
        matches!(&lines[..], [line] if line.contains("`brick` does not exist [mesh `wall`]")),
        "{lines:?}"
    );
}

#[test]
fn a_debug_group_that_a_chain_of_two_passes_closes_is_closed_once() {
    let mut rig = Rig::new();
    let twice = rig
        .material(Style::Plain, 0)
        .followed_by(rig.material(Style::Plain, 1));
    let (twice, mut buffer) = (rig.backend.create_material(twice).unwrap(), Buffer::new());
    buffer.add(before(0), PushDebugGroup("outside"));
    buffer.add_chain(key(twice), |chain| {
        _ = chain
            .add(DrawInstance::new(rig.meshes[0], SPOT))
            .add(PopDebugGroup)
    });
    assert_eq!(
        rig.show(&mut buffer)
            .unwrap()
            .call_causes
            .get(CallCause::MaterialPasses),
        1
    );
}

#[test]
fn a_capture_has_each_call_with_its_cause_its_batches_and_their_commands() {
    let mut rig = Rig::new();
    let (mesh, mut buffer) = (rig.meshes[0], Buffer::new());
    let [first, second, other] = [(Style::Plain, 0), (Style::Plain, 1), (Style::Blended, 0)]
        .map(|(style, paint)| material(style, paint));
    rig.backend.set_label(second, "<b>").unwrap();
    rig.backend.set_label(mesh, "tile").unwrap();
    for id in [first, first, second, other, MaterialId(99)] {
        buffer.add(key(id), DrawInstance::new(mesh, SPOT));
    }
    buffer.add(
        key(other),
        DrawInstance::new(mesh, SPOT).with(SetScissor(Rect::new(0, 0, 1, 1))),
    );
    let plain = rig.show(&mut buffer).unwrap_err().stats();
    let (sender, pages) = mpsc::channel();
    rig.backend
        .capture_frame("test", move |page| sender.send(page.to_string()).unwrap());
    assert_eq!(rig.show(&mut buffer).unwrap_err().stats(), plain);

    let html = pages.try_recv().unwrap();
    let (_, rest) = html.split_once(r#"id="frame">"#).unwrap();
    let data: Value = serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap();
    let capture = &data["capture"];
    assert_eq!(
        capture["calls"],
        json!([
            [0, 0, 1, 1, "Pass", "material 0"],
            [0, 1, 2, 1, "Material", "<b>"],
            [0, 2, 3, 1, "Program", "material 3"],
            [0, 3, 4, 1, "Scissor", "material 3"]
        ])
    );
    assert_eq!(capture["batches"][0], json!([0, 2, 2, "material", "tile"]));
    assert_eq!(
        capture["notes"][0],
        json!(["Error", 5, 0, "material 99 does not exist [mesh `tile`]"])
    );
    assert_eq!(
        plain
            .call_causes
            .costliest()
            .map(|(_, calls)| calls)
            .sum::<u64>(),
        plain.draw_calls
    );
}
