//! Streaming in every mode: threads, growth, alignment, fences and fallbacks.

use std::time::Duration;

use command_buffer::gl::*;

use crate::rig::*;
use crate::spy;

pub const MODES: [StreamMode; 6] = [
    StreamMode::Auto,
    StreamMode::SubRange,
    StreamMode::SubRangePersistent,
    StreamMode::Orphaned,
    StreamMode::Pooled,
    StreamMode::PooledPersistent,
];
const FENCED: [StreamMode; 4] = [MODES[1], MODES[2], MODES[4], MODES[5]];

pub fn stream(rig: &mut Rig, mode: StreamMode) -> Stream {
    rig.create_stream(StreamDesc::new(4096).mode(mode)).unwrap()
}

/// Streams one quad, and returns where it went.
pub fn push(rig: &mut Rig, stream: Stream, color: Pixel) -> Result<Buffer<Quad>, Error> {
    let writer = rig.map_stream(stream)?;
    let quads = writer.push(&[Quad::full(color)]);
    rig.commit_stream(writer).map(|()| quads)
}

#[test]
#[cfg(not(target_family = "wasm"))] // It takes minutes in a browser with no GPU.
fn a_small_stream_grows_and_drops_nothing() {
    let mut rig = Rig::new(100, 100);
    for mode in MODES {
        let stream = stream(&mut rig, mode);
        for round in 0..5 {
            let quad = |index| Quad::cell(index, 100, shade(index + round));
            let (writer, mut frame) = (rig.map_stream(stream).unwrap(), rig.frame());
            for first in (0..5000).step_by(50) {
                frame.add(
                    1,
                    rig.instanced(writer.push(&std::array::from_fn::<_, 50, _>(|index| {
                        quad(first + index)
                    }))),
                );
            }
            frame.add(
                1,
                rig.instanced(writer.push(&(5000..10_000).map(quad).collect::<Vec<_>>())),
            );
            let calls = spy::calls(|| rig.commit_stream(writer).unwrap());
            assert_eq!(
                calls.of("glGenBuffers"),
                usize::from(round == 0),
                "{mode:?}"
            );
            assert!(rig.show(&mut frame).bytes_streamed >= 10_000 * size_of::<Quad>() as u64);
            assert!(
                rig.pixels()
                    .into_iter()
                    .eq((round..round + 10_000).map(shade)),
                "{mode:?}"
            );
        }
    }
}

#[test]
fn ten_thousand_commands_and_one_huge_upload_all_arrive() {
    let mut rig = Rig::new(100, 200);
    let texels: Vec<Pixel> = (10_000..20_000).map(shade).collect();
    let (texture, nearest) = (
        rig.create_texture(TextureDesc::new(Format::Rgba8, 100, 100))
            .unwrap(),
        rig.nearest,
    );
    let textured = rig.material(TEXTURED, |material| material.texture(0, texture, nearest));
    let mut frame = Frame::new();
    frame.reserve(1, 4096);
    frame.add(0, BeginPass::new(rig.target).clear(CLEAR));
    frame.add(
        1,
        BeginPass::new(rig.target).viewport(Rect::new(0, 0, 100, 100)),
    );
    (0..10_000).for_each(|index| frame.add(2, rig.flat(Quad::cell(index, 100, shade(index)))));
    frame.add_slice(3, UpdateTexture::new(texture), &texels);
    frame.add(
        4,
        rig.draw(textured, Quad::full(WHITE))
            .with(SetViewport(Rect::new(0, 100, 100, 100))),
    );
    rig.show(&mut frame);
    assert!(rig.pixels().into_iter().eq((0..20_000).map(shade)));
}

#[test]
#[cfg(not(target_family = "wasm"))] // It needs threads.
fn workers_fill_the_next_frame_while_this_one_is_drawn() {
    let mut rig = Rig::new(8, 8);
    let fill = |writer: StreamWriter, round: usize| {
        let all = writer.allocate::<Quad>(64);
        let quads = all.buffer();
        std::thread::scope(|scope| {
            for (job, mut slice) in all.chunks(24).enumerate() {
                assert_eq!(
                    slice.buffer(),
                    quads.slice(24 * job..(24 * job + 24).min(64))
                );
                scope.spawn(move || {
                    slice.fill_with(|index| {
                        Quad::cell(24 * job + index, 8, shade(24 * job + index + round))
                    })
                });
            }
        });
        (writer, quads)
    };
    for mode in MODES {
        let stream = stream(&mut rig, mode);
        let mut filled = fill(rig.map_stream(stream).unwrap(), 0);
        for round in 0..7 {
            let next = rig.map_stream(stream).unwrap();
            let worker = std::thread::spawn(move || fill(next, round + 1));
            rig.commit_stream(filled.0).unwrap();
            assert!(
                rig.one(rig.instanced(filled.1))
                    .into_iter()
                    .eq((round..round + 64).map(shade)),
                "{mode:?}"
            );
            filled = worker.join().unwrap();
        }
    }
}

#[test]
fn a_frame_replays_with_no_upload_until_its_region_comes_round() {
    let mut rig = Rig::new(1, 1);
    for mode in MODES {
        let stream = stream(&mut rig, mode);
        let quads = push(&mut rig, stream, GREEN).unwrap();
        rig.end_frame().unwrap();
        let mut frame = rig.frame();
        frame.add(1, rig.instanced(quads));
        for _ in 0..5 {
            assert_eq!(
                (rig.show(&mut frame).bytes_streamed, rig.pixels()),
                (0, vec![GREEN])
            );
        }
        for _ in 0..3 {
            assert_eq!(rig.one(rig.instanced(quads)), [GREEN]);
            push(&mut rig, stream, RED).unwrap();
        }
        assert_fails(rig.try_one(rig.instanced(quads)), ErrorKind::StaleHandle);
    }
}

#[test]
fn uniform_blocks_are_aligned_through_many_wraps() {
    // SwiftShader takes no less than 256.
    for alignment in if WEB { [256, 512, 1024] } else { [16, 64, 256] } {
        spy::with(|spy| {
            (spy.uniform_alignment, spy.uniform_offsets) = (Some(alignment), Vec::new())
        });
        let mut rig = Rig::new(10, 1);
        let material = rig.material(
            "layout(std140) uniform Tint { vec4 rows[9]; };\n#define PAINT rows[8]",
            |material| material,
        );
        for mode in MODES {
            let stream = rig.create_stream(StreamDesc::new(1000).mode(mode)).unwrap();
            for round in 0..10 {
                let block = |index: usize| [floats(shade(10 * round + index)); 9];
                let (writer, mut frame) = (rig.map_stream(stream).unwrap(), rig.frame());
                writer.push(&[0u8; 3]);
                let mut blocks = writer.allocate_uniforms(5);
                blocks.copy_from_slice(&[0, 1, 2, 3, 4].map(block));
                for index in 0..10 {
                    let own = if index < 5 {
                        blocks.buffer().at(index)
                    } else {
                        writer.push_uniform(block(index))
                    };
                    frame.add(
                        1,
                        rig.draw(material, Quad::column(index, 10, WHITE))
                            .with(BindUniforms::new(0, own)),
                    );
                }
                rig.commit_stream(writer).unwrap();
                rig.show(&mut frame);
                assert!(
                    rig.pixels()
                        .into_iter()
                        .eq((10 * round..10 * round + 10).map(shade)),
                    "{mode:?}"
                );
            }
        }
        let offsets = spy::with(|spy| spy.uniform_offsets.clone());
        assert!(
            offsets.len() == 600
                && offsets
                    .iter()
                    .all(|offset| offset % alignment as isize == 0)
        );
    }
}

#[test]
#[cfg(not(target_family = "wasm"))] // It needs mapping.
fn no_region_is_rewritten_before_its_fence_signals() {
    for mode in FENCED {
        spy::with(|spy| *spy = spy::Spy::plain());
        let mut rig = Rig::new(1, 1);
        let (stream, mut waits) = (stream(&mut rig, mode), 0);
        for frame in 0..20 {
            spy::with(|spy| (spy.frame, spy.lag) = (frame, 5));
            let writer = rig.map_stream(stream).unwrap();
            assert!(
                spy::with(|spy| spy.finished) + 2 >= frame,
                "{mode:?} rewrites frame {}",
                frame - 3
            );
            let mut commands = rig.frame();
            commands.add(1, rig.instanced(writer.push(&[Quad::full(shade(frame))])));
            rig.commit_stream(writer).unwrap();
            waits += rig.show(&mut commands).fence_waits;
            assert_eq!(rig.pixels(), [shade(frame)]);
            assert!(spy::with(|spy| spy.fences.len()) <= 4);
        }
        drop(rig);
        assert_eq!(
            spy::with(|spy| (waits, spy.unflushed_waits, spy.fences.len())),
            (17, 0, 0)
        );
    }
}

#[test]
#[cfg(not(target_family = "wasm"))] // It needs mapping.
fn a_replayed_region_waits_for_its_last_use() {
    let mut rig = Rig::new(1, 1);
    let stream = rig
        .create_stream(StreamDesc::new(64).mode(StreamMode::Pooled).regions(1))
        .unwrap();
    let quads = push(&mut rig, stream, RED).unwrap();
    for frame in 0..10 {
        spy::with(|spy| (spy.frame, spy.lag) = (frame, 5));
        rig.one(rig.instanced(quads));
    }
    push(&mut rig, stream, GREEN).unwrap();
    assert_eq!(spy::with(|spy| spy.finished), 10);
}

#[test]
#[cfg(not(target_family = "wasm"))] // It needs mapping.
fn a_wait_that_times_out_or_fails_is_an_error_and_loses_nothing() {
    let mut rig = Rig::new(1, 1);
    rig.set_fence_timeout(Duration::from_millis(250));
    for mode in FENCED {
        let stream = rig
            .create_stream(StreamDesc::new(64).mode(mode).regions(1))
            .unwrap();
        let quads = push(&mut rig, stream, GREEN).unwrap();
        for (answer, kind) in [
            (glow::TIMEOUT_EXPIRED, ErrorKind::FenceTimeout),
            (glow::WAIT_FAILED, ErrorKind::FenceFailed),
        ] {
            spy::with(|spy| spy.wait_answer = Some(answer));
            assert_fails(rig.map_stream(stream), kind);
        }
        spy::with(|spy| spy.wait_answer = None);
        assert_eq!(rig.one(rig.instanced(quads)), [GREEN]);
        push(&mut rig, stream, RED).unwrap();
    }
}

#[test]
#[cfg(not(target_family = "wasm"))] // It needs mapping.
fn fallbacks_are_reported_and_a_null_map_is_an_error() {
    use StreamMode::*;
    let mut rig = Rig::new(1, 1);
    let used = if rig.capabilities().buffer_storage {
        [
            PooledPersistent,
            SubRange,
            SubRangePersistent,
            Orphaned,
            Pooled,
            PooledPersistent,
        ]
    } else {
        [Orphaned, SubRange, SubRange, Orphaned, Pooled, Pooled]
    };
    for (mode, used) in MODES.into_iter().zip(used) {
        let stream = stream(&mut rig, mode);
        assert_eq!(rig.stream_mode(stream).unwrap(), used);
        spy::with(|spy| spy.null_maps = true);
        let refused = push(&mut rig, stream, RED).err().map(|error| error.kind());
        assert_eq!(refused, (used != Orphaned).then_some(ErrorKind::MapFailed));
        spy::with(|spy| spy.null_maps = false);
        let quads = push(&mut rig, stream, GREEN).unwrap();
        assert_eq!(rig.one(rig.instanced(quads)), [GREEN]);
    }
}

#[test]
fn misuse_of_a_stream_is_refused() {
    let mut rig = Rig::new(1, 1);
    let stream = rig.create_stream(StreamDesc::new(0).regions(1)).unwrap();
    let writer = rig.map_stream(stream).unwrap();
    let quads = writer.push(&[Quad::full(GREEN)]);
    assert!(writer.push::<Quad>(&[]).is_empty());
    for len in [usize::MAX, usize::MAX / 36 + 1, 1 << 26] {
        assert_fails(writer.try_allocate::<Quad>(len), ErrorKind::LimitExceeded);
    }
    assert_fails(rig.map_stream(stream), ErrorKind::InvalidUse);
    assert_fails(rig.try_one(rig.instanced(quads)), ErrorKind::InvalidUse);
    rig.commit_stream(writer).unwrap();
    assert_fails(
        rig.update_buffer(quads, &[Quad::full(RED)]),
        ErrorKind::InvalidUse,
    );
    assert_fails(rig.delete(quads), ErrorKind::InvalidUse);
    assert_eq!(rig.read_buffer(quads).unwrap()[0].color, floats(GREEN));
    assert_fails(
        rig.create_stream(StreamDesc::new(usize::MAX)),
        ErrorKind::LimitExceeded,
    );
    assert_fails(
        rig.create_stream(StreamDesc::new(1).regions(0)),
        ErrorKind::LimitExceeded,
    );
    if rig.capabilities().mapping {
        assert_fails(
            rig.create_stream(StreamDesc::new(1 << 30).mode(StreamMode::SubRange)),
            ErrorKind::LimitExceeded,
        );
    }
}

#[test]
#[should_panic(expected = "item 2 lies outside a stream slice of 2")]
fn a_slice_cannot_write_into_its_neighbour() {
    let mut rig = Rig::new(1, 1);
    let stream = stream(&mut rig, StreamMode::Auto);
    let writer = rig.map_stream(stream).unwrap();
    writer.allocate::<u32>(4).split_at(2).0.set(2, 0);
}
