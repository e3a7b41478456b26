//! The workloads `world-churn` and `world-size`: whether a world gets slower with age or with size.

use std::cell::RefCell;
use std::error::Error;

use fastrand::Rng;

use crate::harness::{Bench, Contestant, OURS};
use crate::heap;
use crate::renderer::Renderer;
use crate::scene::Object;
use crate::traffic::{Setting, Tick, Traffic};
use crate::world::{Ours, Placement};

pub const CHURNED: usize = 100_000;
pub const SIZED: usize = 1_000_000;
/// As many as a young world can be timed for before it is no longer young.
const YOUNG_FRAMES: usize = 100;
const OLD_FRAMES: usize = 10_000;

/// The objects that a frame replaces, and their successors.
type Replacements = Vec<(usize, Object)>;

fn replacements(setting: Setting, rng: &mut Rng) -> Replacements {
    let objects = setting.objects(CHURNED / 100, rng).into_iter();
    objects
        .map(|object| (rng.usize(..CHURNED), object))
        .collect()
}

fn replace(ours: &mut Ours, renderer: &Renderer, replacements: &Replacements) {
    for (index, object) in replacements {
        ours.world.remove(ours.handles[*index]).unwrap();
        ours.handles[*index] = ours.insert(renderer, object);
    }
}

/// Each frame replaces 1% of the objects. `ours` has done so 10,000 times, and `young` 100 times; a
/// new young world takes over after every 20 rounds.
pub fn race_churn(bench: &mut Bench, title: &str, rasterises: bool) -> Result<(), Box<dyn Error>> {
    let setting = Setting::OPEN.resized(CHURNED);
    let (views, renderer) = (
        setting.views(0),
        RefCell::new(Renderer::new(setting.scene, true, rasterises)?),
    );
    let aged = |frames: usize, prints: bool| {
        let (rng, renderer) = (&mut Rng::with_seed(0), &mut *renderer.borrow_mut());
        let objects = setting.objects(CHURNED, rng);
        let before = heap::live_bytes();
        let mut ours = Ours::new(renderer, &objects).unwrap();
        for left in (0..frames).rev() {
            replace(&mut ours, renderer, &replacements(setting, rng));
            let views = if left < 12 { &views[..] } else { &[] };
            match left < YOUNG_FRAMES {
                true => _ = renderer.untimed_frame(|it| ours.draw(views, &mut it.backend)),
                false => _ = ours.record(views),
            }
        }
        if prints {
            print_memory(&format!("after {frames} frames"), &ours, before);
        }
        ours
    };
    let frame = |ours: &mut Ours, replacements: &Replacements, clock: &mut _| {
        renderer.borrow_mut().frame(clock, |it| {
            replace(ours, it, replacements);
            ours.draw(&views, &mut it.backend)
        });
    };
    let (mut young, mut old, mut rounds) = (aged(YOUNG_FRAMES, true), aged(OLD_FRAMES, true), 0);
    let contestants = vec![
        Contestant::new(OURS, |input, clock| frame(&mut old, input, clock)),
        Contestant::new("young", |input, clock| {
            frame(&mut young, input, clock);
            rounds += 1;
            if rounds % 20 == 0 {
                renderer.borrow_mut().backend.delete(young.table).unwrap();
                young = aged(YOUNG_FRAMES, false);
            }
        }),
    ];
    bench.race(
        title,
        CHURNED,
        |rng| replacements(setting, rng),
        contestants,
    );
    Ok(())
}

/// `ours` is `world-open`, and `a-tenth` the same with a tenth of the objects, over the same meshes.
pub fn race_size(bench: &mut Bench, title: &str, rasterises: bool) -> Result<(), Box<dyn Error>> {
    let renderer = RefCell::new(Renderer::new(Setting::OPEN.scene, true, rasterises)?);
    let contestant = |name: &str, count| {
        let (setting, rng, renderer) = (
            Setting::OPEN.resized(count),
            &mut Rng::with_seed(0),
            &renderer,
        );
        let objects = setting.objects(count, rng);
        let mut traffic = Traffic::new(setting, &objects, rng);
        let before = heap::live_bytes();
        let mut ours = Ours::new(&mut renderer.borrow_mut(), &objects).unwrap();
        ours.settle(&mut traffic, &mut renderer.borrow_mut());
        print_memory(&format!("with {count} objects"), &ours, before);
        Contestant::new(name, move |(): &(), clock| {
            let tick: Tick = traffic.next();
            (renderer.borrow_mut()).frame(clock, |it| ours.frame(&tick, &mut it.backend));
        })
    };
    let contestants = vec![contestant(OURS, SIZED), contestant("a-tenth", SIZED / 10)];
    bench.race(title, SIZED, |_| (), contestants);
    Ok(())
}

/// Counts all that the heap has gained since `before`, the frame's commands too, but not the objects'
/// own data or the benchmark's handles.
fn print_memory(when: &str, ours: &Ours, before: isize) {
    let own = ours.handles.len() * size_of::<Placement>() + size_of_val(&*ours.handles);
    let bytes = (heap::live_bytes() - before - own as isize) as f64 / ours.handles.len() as f64;
    println!("  {when}: {bytes:.1} bytes for each object, beyond its data");
}
