//! Races record, sort and submit against hand-written wgpu renderers.
//!
//! | workload | what is compared |
//! | --- | --- |
//! | `crowd`, `town`, `unique` | ours, `loop`, `by-hand` and `instanced`, on ever more meshes |
//! | `parallel` | four views of draws that cannot merge: ours on two threads and on one, and the loop |
//! | `world-moving`, `world-still` | `town` in a `World`, with all or 1% moving: ours, `by-hand` and `binned` |
//!
//! Each is timed from recording to the return of `queue.submit`, on wgpu's no-op backend, so that
//! rasterising does not count. Before that, all draw one frame on a real adapter, and the pictures
//! must agree.

mod assets;
mod by_hand;
#[path = "../../examples/wgpu_cubes/gpu.rs"]
mod gpu;
#[path = "../../../benches/harness/mod.rs"]
mod harness;
mod ours;
#[path = "../../../benches/harness/pool.rs"]
mod pool;
#[path = "../../../benches/gl_submit/scene.rs"]
#[allow(dead_code)]
mod scene;
#[path = "../../../benches/gl_submit/by_hand/sorter.rs"]
mod sorter;
mod threads;
#[path = "../../../benches/gl_submit/traffic.rs"]
#[allow(dead_code)]
mod traffic;
mod world;
#[path = "../../../benches/gl_submit/by_hand/world.rs"]
mod world_by_hand;

use std::error::Error;

use command_buffer_wgpu::Backend;
use fastrand::Rng;
use wgpu::{Backends, Instance, InstanceDescriptor, NoopBackendOptions};

use assets::{Assets, VIEWS};
use by_hand::{ByHand, Call};
use gpu::Gpu;
use harness::{Bench, Clock, Contestant, OURS};
use ours::Ours;
use scene::{Object, Scene};
use traffic::Setting;

const PARALLEL: &str = "parallel";
const WORKLOADS: [(&str, Scene); 4] = [
    ("crowd", Scene::CROWD),
    ("town", Scene::TOWN),
    ("unique", Scene::UNIQUE),
    (PARALLEL, Scene::CROWD),
];

/// Draws a frame of these objects under the clock, and says how many it drew.
type Turn<'a> = Box<dyn FnMut(&[Object], &mut Clock) -> u64 + 'a>;

fn contestants<'a>(workload: &str, assets: &'a Assets) -> Vec<(&'static str, Turn<'a>)> {
    let (mut ours, mut peer) = (Ours::new(assets), ByHand::new(assets));
    let views = |threads| -> Turn<'a> {
        let mut ours = Ours::new(assets);
        Box::new(move |objects, clock| ours.views(threads, objects, clock))
    };
    let looped_views = |threads| -> Turn<'a> {
        Box::new(move |objects, clock| by_hand::views(assets, threads, objects, clock))
    };
    let batched = |call| -> Turn<'a> {
        let mut peer = ByHand::new(assets);
        Box::new(move |objects, clock| peer.batched(call, objects, clock))
    };
    match workload {
        PARALLEL => vec![
            (OURS, views(2)),
            ("one-thread", views(1)),
            ("loop", looped_views(1)),
            ("loop, two threads", looped_views(2)),
        ],
        _ => vec![
            (
                OURS,
                Box::new(move |objects, clock| ours.instances(objects, clock)),
            ),
            (
                "loop",
                Box::new(move |objects, clock| peer.looped(objects, clock)),
            ),
            ("by-hand", batched(Call::IndirectCount)),
            ("by-hand, checked", batched(Call::Indirect)),
            ("instanced", batched(Call::Direct)),
        ],
    }
}

/// Fails unless all contestants draw the same, and that is more than nothing.
fn compare_pictures(gpu: &Gpu, workload: &str, scene: Scene) -> Result<(), Box<dyn Error>> {
    let (assets, objects) = (
        Assets::new(gpu, scene),
        scene.objects(&mut Rng::with_seed(0)),
    );
    let targets = &assets.targets[..if workload == PARALLEL { VIEWS } else { 1 }];
    let mut expected = None;
    for (name, mut turn) in contestants(workload, &assets) {
        turn(&objects, &mut Clock::default());
        let pictures = targets.iter().map(|target| gpu.read(&target.color));
        let pictures = pictures.collect::<Result<Vec<_>, _>>()?;
        if !pictures.iter().all(|picture| picture.contains(&255)) {
            return Err(format!("{workload}: `{name}` drew nothing").into());
        }
        if *expected.get_or_insert_with(|| pictures.clone()) != pictures {
            return Err(format!("{workload}: the picture of `{name}` is not ours").into());
        }
    }
    let adapter = gpu.adapter.get_info().name;
    println!("{workload}: the pictures agree on {adapter}");
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut bench = Bench::from_args("wgpu_submit");
    let real = InstanceDescriptor::new_without_display_handle_from_env();
    let real = Gpu::open(&Instance::new(real), None, Backend::FEATURES)?;
    let mut noop = InstanceDescriptor::new_without_display_handle_from_env();
    noop.backends = Backends::NOOP;
    noop.backend_options.noop = NoopBackendOptions {
        limits: Some(real.adapter.limits()),
        ..NoopBackendOptions::enabled()
    };
    let noop = Gpu::open(&Instance::new(noop), None, Backend::FEATURES)?;

    for (workload, scene) in WORKLOADS {
        if !bench.wants(workload, scene.objects) {
            continue;
        }
        compare_pictures(&real, workload, scene)?;
        let assets = Assets::new(&noop, scene);
        let contestants = contestants(workload, &assets)
            .into_iter()
            .map(|(name, mut turn)| {
                let gpu = &noop;
                Contestant::new(name, move |objects: &Vec<Object>, clock: &mut Clock| {
                    let drawn = turn(objects, clock);
                    // What wgpu frees after a frame is that frame's cost, not the next contestant's.
                    clock.time(|| gpu.finish().unwrap());
                    drawn
                })
            });
        bench.race(
            workload,
            scene.objects,
            |rng| scene.objects(rng),
            contestants.collect(),
        );
    }
    for (workload, setting) in [
        ("world-moving", Setting::MOVING),
        ("world-still", Setting::STILL),
    ] {
        if bench.wants(workload, setting.scene.objects) {
            world::compare_pictures(&real, workload, setting)?;
            world::race(&noop, &mut bench, workload, setting);
        }
    }
    bench.finish();
    Ok(())
}
