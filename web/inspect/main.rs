//! Writes four frames as pages, into the folder that its argument names.

use std::path::PathBuf;
use std::{env, fs, io};

use command_buffer::backend::diagnostics::{CallCounter, Capture, NoteKind, Thumbnail};
use command_buffer::backend::{
    BackendId, BatchEnd, BatchSpan, Batches, CallCause, DrawArgs, HandleTable, MeshPart,
};
use command_buffer::{
    Command, CommandBuffer, DrawDecoder, FramePage, Layer, MaterialId, MeshId, MeshKey, NoBinder,
    PlainBuffer, Priority, ViewId,
};

const MARKUP: [&str; 5] = [
    "</script><script>globalThis.ran = true</script>",
    "<!--<script>",
    "<img src=x onerror='globalThis.ran = true'>",
    "&amp; \"quoted\" \\u0041 ${ran} \0 \u{2028} \n 魚🐟",
    "__proto__",
];

#[derive(Clone, Copy)]
struct Draw;

impl Command<()> for Draw {
    fn execute(&self, (): &mut ()) {}
}

/// A clear, then 100,000 draws: 10 materials, each with 100 meshes of 100 objects.
fn large() -> String {
    let mut buffer = CommandBuffer::from_parts(DrawDecoder, NoBinder::<()>::default());
    let (view, layer, mut recorder) = (ViewId(0), Layer(0), buffer.recorder());
    for number in 0..100_000 {
        let (material, mesh) = (MaterialId(number % 10), MeshId(number / 10 % 100));
        recorder.set_label(if number == 54_321 { "needle" } else { "hay" });
        recorder.add(
            MeshKey::opaque(view, layer, material, mesh, number as f32),
            Draw,
        );
    }
    recorder.set_label("clear");
    recorder.add(MeshKey::custom(view, layer, Priority(0)), Draw);
    buffer.sort();
    buffer.inspect().to_html()
}

/// Markup wherever a user can put text, then a chain with a batch that a backend has traced.
fn markup() -> String {
    let mut buffer = PlainBuffer::<u8, ()>::new();
    let mut recorder = buffer.recorder();
    for label in MARKUP {
        recorder.set_label(label);
        recorder.add(0, Draw);
    }
    let mut page = FramePage::new(format!("</title>{}", MARKUP[0]));
    page.add(MARKUP[2], buffer.inspect().commands());

    buffer.clear();
    buffer.add(1, Draw);
    buffer.add_chain(2, |chain| _ = chain.add(Draw).add(Draw));
    let batches = [BatchSpan::new(1..2, 2, BatchEnd::Texture)];
    page.add_traced("second", buffer.inspect().commands(), &batches);
    page.to_string()
}

/// What a backend would capture of one pass and three calls, with markup in every name.
fn captured() -> String {
    let mut buffer = PlainBuffer::<u8, ()>::new();
    (0..3).for_each(|key| buffer.add(key, Draw));
    let mesh = HandleTable::<()>::new("mesh", BackendId::next()).insert(());
    let mesh = MeshPart::new(mesh.expect("the table has room"), 0..3);
    let (mut capture, mut calls) = (Capture::default(), CallCounter::default());
    capture.begin_submit();
    capture.begin_pass(MARKUP[0].into(), MARKUP[2].into());
    capture.passes_mut()[0].thumbnail = Some(Thumbnail {
        size: [2, 1],
        pixels: vec![[255, 0, 0], [0, 128, 255]],
    });
    capture.set_material(MARKUP[2].into());
    for kind in [NoteKind::Upload, NoteKind::Warning, NoteKind::Error] {
        capture.note(kind, MARKUP[2].into());
    }
    let mut batches = Batches::default();
    batches.replace_capture(Some(capture));
    let causes = [CallCause::Pass, CallCause::Texture, CallCause::Texture];
    for (command, cause) in buffer.inspect().commands().zip(causes) {
        batches.capture().expect("it runs").enter(command.site);
        batches.begin(mesh, DrawArgs::default().with_instances(0, 1), 0);
        batches.end(BatchEnd::Texture);
        calls.blame(cause);
        calls.count(1, cause);
        batches
            .capture()
            .expect("it runs")
            .issue(1, 1, cause, cause);
    }
    let capture = batches.replace_capture(None).expect("it runs");
    FramePage::__captured("captured".into(), &capture, (calls.take(), 1), |_| {
        MARKUP[1].into()
    })
    .to_string()
}

fn main() -> io::Result<()> {
    let folder = PathBuf::from(env::args_os().nth(1).expect("the folder is named"));
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("large.html"), large())?;
    fs::write(folder.join("markup.html"), markup())?;
    fs::write(folder.join("captured.html"), captured())?;
    fs::write(
        folder.join("empty.html"),
        PlainBuffer::<u8, ()>::new().inspect().to_html(),
    )
}
