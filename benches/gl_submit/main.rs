//! Races record, sort and submit against a hand-written GL loop over objects sorted beforehand.
//!
//! | workload | what is compared |
//! | --- | --- |
//! | `merged` | automatic instancing, and the loop |
//! | `unmerged` | the same commands with instancing off, one draw call each, and the loop |
//! | `constants` | the two kinds of per-draw constants, instancing, and the loop |
//! | `stream` | the five streaming modes, and the automatic choice |
//!
//! These run under Mesa's `GALLIUM_NOOP=1`, which leaves only the cost of the calls. Unless the
//! caller has set that, each runs again with real rasterising, as `merged-raster` and so on. Mesa
//! reads the variable once, so the first half is a child process. The run fails if a warm frame
//! allocates.

mod by_hand;
#[path = "../harness/mod.rs"]
mod harness;
#[path = "../../tests/support/heap.rs"]
#[allow(dead_code)]
mod heap;
mod renderer;
mod scene;

use std::cell::RefCell;
use std::error::Error;
use std::process::Command;
use std::{env, fs};

use command_buffer::gl::{StreamDesc, StreamMode};
use harness::{Bench, Clock, Contestant, OURS};
use renderer::{Outcome, Renderer};
use scene::{OBJECTS, Object};
use serde_json::Value;

const NO_RASTERISING: &str = "GALLIUM_NOOP";
const WORKLOADS: [&str; 4] = ["merged", "unmerged", "constants", "stream"];
const RESULTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/bench/gl_submit.json");
const MODES: [(&str, StreamMode); 6] = [
    (OURS, StreamMode::Auto),
    ("subrange", StreamMode::SubRange),
    ("subrange-persistent", StreamMode::SubRangePersistent),
    ("orphaned", StreamMode::Orphaned),
    ("pooled", StreamMode::Pooled),
    ("pooled-persistent", StreamMode::PooledPersistent),
];

fn contestant<'a>(
    name: &str,
    renderer: &'a RefCell<Renderer>,
    turn: impl Fn(&mut Renderer, &[Object], &mut Clock) -> Outcome + 'a,
) -> Contestant<'a, Vec<Object>, Outcome> {
    Contestant::new(name, move |objects: &Vec<Object>, clock| {
        turn(&mut renderer.borrow_mut(), objects, clock)
    })
}

fn race(mut bench: Bench, suffix: &str) -> Result<(), Box<dyn Error>> {
    let renderer = &RefCell::new(Renderer::new(!suffix.is_empty())?);
    println!(
        "driver: {}",
        renderer.borrow().backend.capabilities().renderer
    );
    let stream = |mode| {
        let desc = StreamDesc::new(OBJECTS * size_of::<scene::Transform>()).mode(mode);
        renderer.borrow_mut().backend.create_stream(desc)
    };
    let ours = |merge| {
        contestant(OURS, renderer, move |r, objects, clock| {
            r.instances(merge, objects, clock)
        })
    };
    let by_hand = || contestant("by-hand", renderer, Renderer::by_hand);
    let blocks = stream(StreamMode::Auto)?;
    let constants = vec![
        ours(true),
        contestant("in-command", renderer, Renderer::constants),
        contestant("buffer-offsets", renderer, move |r, objects, clock| {
            r.offsets(blocks, objects, clock)
        }),
        by_hand(),
    ];
    let mut modes = Vec::new();
    for (name, mode) in MODES {
        let stream = stream(mode)?;
        modes.push(contestant(name, renderer, move |r, objects, clock| {
            r.streamed(stream, objects, clock)
        }));
    }
    let fields = [
        vec![ours(true), by_hand()],
        vec![ours(false), by_hand()],
        constants,
        modes,
    ];
    for (workload, contestants) in WORKLOADS.into_iter().zip(fields) {
        bench.race(
            &format!("{workload}{suffix}"),
            OBJECTS,
            scene::objects,
            contestants,
        );
    }
    bench.finish();
    let allocations = renderer.borrow_mut().warm_allocations();
    println!("allocations in a warm frame, merged and unmerged: {allocations:?}");
    if allocations != [0; 2] {
        return Err("a warm frame allocated".into());
    }
    Ok(())
}

fn results() -> Result<Vec<Value>, Box<dyn Error>> {
    Ok(serde_json::from_slice(&fs::read(RESULTS)?)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let bench = Bench::from_args("gl_submit");
    let wants = |suffix| {
        WORKLOADS
            .iter()
            .any(|workload| bench.wants(&format!("{workload}{suffix}"), OBJECTS))
    };
    if env::var(NO_RASTERISING).is_ok_and(|value| value == "1") {
        return race(bench, "");
    }
    let mut rows = Vec::new();
    if wants("") {
        let child = Command::new(env::current_exe()?)
            .args(env::args_os().skip(1))
            .env(NO_RASTERISING, "1")
            .status()?;
        if !child.success() {
            return Err(format!("the run under {NO_RASTERISING}=1 failed").into());
        }
        if !wants("-raster") {
            return Ok(());
        }
        rows = results()?;
    }
    race(bench, "-raster")?;
    rows.extend(results()?);
    Ok(fs::write(RESULTS, format!("{:#}\n", Value::from(rows)))?)
}
