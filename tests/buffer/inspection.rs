use std::sync::Mutex;

use command_buffer::{CommandBuffer, DrawDecoder, DrawKey, Layer, MaterialId, Priority, ViewId};

use crate::support::*;

fn small_frame() -> CommandBuffer<DrawKey, DrawDecoder, Logging> {
    let mut buffer = CommandBuffer::from_parts(DrawDecoder, Logging);
    buffer.add_chain(
        DrawKey::opaque(ViewId(1), Layer(2), MaterialId(7), 1.5),
        |chain| {
            chain.add(Say(1)).add_slice(SayAll, &[2]);
        },
    );
    buffer.add(DrawKey::custom(ViewId(1), Layer(2), Priority(3)), Say(0));
    buffer.sort();
    buffer
}

#[test]
fn statistics_count_commands_chains_and_bytes() {
    let mut buffer = small_frame();
    let before = buffer.stats();
    assert_eq!((before.commands, before.chained_commands), (2, 2));

    buffer.add_slice(
        DrawKey::custom(ViewId(0), Layer(0), Priority(0)),
        SayAll,
        &[0; 1000],
    );
    let after = buffer.stats();
    assert!((8000..8100).contains(&(after.bytes - before.bytes)));
    assert!(after.allocated_bytes >= after.bytes);

    buffer.clear();
    let cleared = buffer.stats();
    assert_eq!(
        (cleared.commands, cleared.chained_commands, cleared.bytes),
        (0, 0, 0)
    );
}

#[test]
fn a_listing_shows_decoded_keys_and_type_names() {
    let mut buffer = small_frame();
    let text = buffer.inspect().to_string();
    let lines: Vec<_> = text
        .lines()
        .map(|line| line.split(" at ").next().unwrap())
        .collect();
    assert_eq!(
        lines,
        [
            "     0 DrawKey { view: 1, layer: 2, priority: 3 } buffer::support::Say",
            "     1 DrawKey { view: 1, layer: 2, translucency: Opaque, material: 7, pass: 0, depth: 1.5 } chain",
            "       + buffer::support::Say",
            "       + buffer::support::SayAll",
        ]
    );
    let last = buffer.inspect().commands().last().unwrap();
    assert_eq!(
        (last.material, last.chain_position),
        (Some(MaterialId(7).into()), Some(1))
    );
}

#[test]
fn a_packet_shared_between_recorders_is_listed_as_itself() {
    let mut buffer = Plain::new();
    let packet = buffer.recorder().share(Say(0));
    buffer
        .recorders(2)
        .into_iter()
        .for_each(|mut recorder| recorder.add_shared(0, packet));
    let names: Vec<_> = buffer
        .inspect()
        .commands()
        .map(|command| command.site.type_name())
        .collect();
    assert_eq!(names, ["buffer::support::Say"; 2]);
}

#[test]
fn labels_and_locations_are_kept_only_with_their_feature() {
    let mut buffer = Plain::new();
    let line = line!();
    buffer.add(0, Say(0));
    let bytes = buffer.stats().bytes;
    let mut recorder = buffer.recorder();
    recorder.set_label("shadows");
    recorder.add_slice(1, SayAll, &[]);
    buffer.try_add(2, Say(0)).unwrap();

    let origins: Vec<_> = (buffer.inspect().commands())
        .map(|command| {
            (
                command.site.label(),
                command
                    .site
                    .location()
                    .map(|at| (at.file(), at.line() - line)),
            )
        })
        .collect();
    if cfg!(feature = "labels") {
        let at = |line| Some((file!(), line));
        assert_eq!(
            origins,
            [(None, at(1)), (Some("shadows"), at(5)), (None, at(6))]
        );
    } else {
        assert_eq!(origins, [(None, None); 3]);
        assert_eq!(bytes, size_of::<(usize, Say)>() + size_of::<(u64, usize)>());
    }
}

#[test]
fn a_listing_can_go_to_the_log() {
    struct Capture(Mutex<String>);

    impl log::Log for Capture {
        fn enabled(&self, _: &log::Metadata) -> bool {
            true
        }

        fn log(&self, record: &log::Record) {
            *self.0.lock().unwrap() += &format!("{}\n", record.args());
        }

        fn flush(&self) {}
    }

    static LOG: Capture = Capture(Mutex::new(String::new()));
    log::set_logger(&LOG).unwrap();
    log::set_max_level(log::LevelFilter::Info);
    let mut buffer = small_frame();
    buffer.inspect().log(log::Level::Debug);
    buffer.inspect().log(log::Level::Info);
    assert_eq!(*LOG.0.lock().unwrap(), buffer.inspect().to_string());
}
