//! Nothing grows: not in a warm frame, and not over thousands that make and delete objects.

use command_buffer::gl::*;

use crate::rig::*;
use crate::streams::{self, MODES};
use crate::{heap, spy};

#[test]
fn a_warm_frame_allocates_nothing() {
    // Getting over a failed mapping takes heap memory.
    spy::with(|spy| spy.shortage_period = 0);
    let mut rig = Rig::new(32, 32);
    let (constants, timer) = (
        rig.material(CONSTANTS, |material| material),
        rig.create_timer().unwrap(),
    );
    let streams = MODES.map(|mode| streams::stream(&mut rig, mode));
    let mut frame = Frame::new();
    let mut run = |rig: &mut Rig| {
        frame.clear();
        frame.add(0, BeginPass::new(rig.target).clear(CLEAR));
        frame.add(0, BeginTimer(timer));
        for index in 0..1024 {
            frame.add(
                1 + index as u32 % 7,
                rig.flat(Quad::cell(index, 32, shade(index))),
            );
        }
        frame.add(
            4,
            Draw::new(rig.quad)
                .with(UseMaterial::new(constants))
                .with(SetConstants(Quad::full(RED))),
        );
        for stream in streams {
            let quads = streams::push(rig, stream, GREEN).unwrap();
            frame.add(5, rig.instanced(quads));
        }
        frame.add(9, EndTimer(timer));
        rig.show(&mut frame);
        // SAFETY: changes no state.
        unsafe { glow::HasContext::finish(&*rig.gl) };
    };
    (0..20).for_each(|_| run(&mut rig));
    assert_eq!(heap::allocations(|| (0..40).for_each(|_| run(&mut rig))), 0);
}

/// A frame that makes one of everything, draws with it, and deletes it.
fn churn(rig: &mut Rig, number: usize, lasting: Stream) -> Result<(), Error> {
    let size = 1 + number as u32 % 8;
    let target = rig.create_target(
        TargetDesc::new(size, size)
            .color(Format::Rgba8)
            .depth(Format::Depth24)
            .samples(4),
    )?;
    let mesh = rig.create_mesh(MeshDesc::new(&CORNERS).indices(&INDICES))?;
    let (texture, sampler) = (
        rig.texel(shade(number)),
        rig.create_sampler(SamplerDesc::LINEAR)?,
    );
    let buffer = rig.create_buffer(&[Quad::full(WHITE)], Usage::Static)?;
    let (program, material) = (rig.program(TEXTURED), command_buffer::MaterialId(1));
    rig.set_material(
        material,
        Material::new(program)
            .depth(DepthState::OFF)
            .texture(0, texture, sampler),
    )?;
    let (stream, fence, timer) = (
        streams::stream(rig, MODES[number % MODES.len()]),
        rig.create_fence()?,
        rig.create_timer()?,
    );
    rig.backend.resize_target(rig.target, size, size)?;

    let mut frame = Frame::new();
    frame.add(0, BeginTimer(timer));
    frame.add(1, BeginPass::new(target).clear(CLEAR));
    for quads in [
        streams::push(rig, stream, RED)?,
        streams::push(rig, lasting, RED)?,
        buffer,
    ] {
        frame.add(
            2,
            Draw::new(mesh)
                .instances(quads)
                .with(UseMaterial::new(material)),
        );
    }
    (0..200).for_each(|_| frame.add(3, rig.draw(material, Quad::cell(0, 64, WHITE))));
    frame.add(4, Blit::new(target, rig.target));
    frame.add(5, EndTimer(timer));
    frame.add(6, SignalFence(fence));
    rig.show(&mut frame);
    assert_eq!(rig.pixels()[0], shade(number));

    let deleted = [
        rig.delete(target),
        rig.delete(mesh),
        rig.delete(texture),
        rig.delete(sampler),
        rig.delete(buffer),
    ];
    let more = [
        rig.delete(program),
        rig.delete(material),
        rig.delete(stream),
        rig.delete(fence),
        rig.delete(timer),
    ];
    deleted.into_iter().chain(more).collect()
}

/// `COMMAND_BUFFER_LONG=1` runs 5,000 frames.
#[test]
fn heap_objects_and_fences_level_off() {
    // Getting over a failed mapping takes heap memory.
    spy::with(|spy| spy.shortage_period = 0);
    let frames = if std::env::var_os("COMMAND_BUFFER_LONG").is_some() {
        5000
    } else {
        90
    };
    let mut rig = Rig::new(1, 1);
    let lasting = streams::stream(&mut rig, StreamMode::SubRangePersistent);
    let mut peaks = [[0; 3]; 2];
    for number in 0..frames {
        spy::with(|spy| (spy.frame, spy.lag) = (number, 2));
        churn(&mut rig, number, lasting).unwrap();
        let now = spy::with(|spy| [heap::live_bytes(), spy.objects, spy.fences.len() as isize]);
        let half = &mut peaks[2 * number / frames];
        *half = std::array::from_fn(|index| half[index].max(now[index]));
    }
    let [early, late] = peaks;
    println!(
        "peak heap bytes, GL objects and fences: {early:?} in the first half, {late:?} in the second"
    );
    assert!(
        late[0] <= early[0] + 512 && late[1] <= early[1] + 2 && late[2] <= early[2],
        "{peaks:?}"
    );
    drop(rig);
    assert_eq!(spy::with(|spy| spy.objects), 0);
}
