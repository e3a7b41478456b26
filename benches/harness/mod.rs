//! The harness that every benchmark shares.
//!
//! Contestants run in turn, round after round, because machines drift; and on fresh input, because
//! a repeated input trains the branch predictor. Each result is the median of its rounds.
//!
//! ```text
//! let mut bench = Bench::from_args("sort");
//! bench.race("scene", n, |rng| keys::scene(rng, n), vec![
//!     Contestant::new("ours", |keys: &Vec<u64>, clock| {
//!         let mut keys = keys.clone(); // Only what the clock runs is timed.
//!         clock.time(|| keys.sort());
//!         keys // Every contestant must return the same.
//!     }),
//! ]);
//! bench.finish();
//! ```

// Each benchmark compiles its own copy of this module and uses a part of it.
#![allow(dead_code)]

pub mod keys;
mod report;

use std::hint::black_box;
use std::time::{Duration, Instant};

use clap::Parser;
use fastrand::Rng;

use report::{Race, Row};

/// The contestant that the others are compared with.
pub const OURS: &str = "ours";

/// A round repeats a small workload, on fresh input each time, until it has this many items.
const ITEMS_PER_ROUND: usize = 20_000;
const MAX_INPUTS_PER_ROUND: usize = 200;
const MAX_ROUNDS: usize = 301;

/// Races contestants, prints their medians and writes them to target/bench.
#[derive(Debug, Parser)]
struct Options {
    /// Run only these workloads.
    #[arg(long, value_delimiter = ',')]
    workload: Vec<String>,
    /// Run only these sizes.
    #[arg(long, value_delimiter = ',')]
    n: Vec<usize>,
    /// Run only `ours` and the contestants whose names contain one of these.
    #[arg(long, value_delimiter = ',')]
    contestant: Vec<String>,
    /// Run few rounds, for a rough figure.
    #[arg(long)]
    quick: bool,
    /// Run exactly this many rounds.
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: Option<u32>,
    /// The seed of the inputs.
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Cargo passes this to every benchmark.
    #[arg(long, hide = true)]
    bench: bool,
}

/// Adds up the timed parts of a contestant's turn.
#[derive(Debug, Default)]
pub struct Clock {
    elapsed: Duration,
}

impl Clock {
    /// Runs `work` and counts its time. A turn may call this more than once.
    pub fn time<R>(&mut self, work: impl FnOnce() -> R) -> R {
        let start = Instant::now();
        let result = black_box(black_box(work)());
        self.elapsed += start.elapsed();
        result
    }
}

type Turn<'a, I, O> = Box<dyn FnMut(&I, &mut Clock) -> O + 'a>;

/// One way to turn an input `I` into an outcome `O`.
pub struct Contestant<'a, I, O> {
    name: String,
    turn: Turn<'a, I, O>,
    checked: bool,
}

impl<'a, I, O> Contestant<'a, I, O> {
    /// `turn` does the work under the [`Clock`], and its set-up and checksum outside it.
    pub fn new(name: impl Into<String>, turn: impl FnMut(&I, &mut Clock) -> O + 'a) -> Self {
        Self {
            name: name.into(),
            turn: Box::new(turn),
            checked: true,
        }
    }

    /// Excuses a contestant that does other work, such as a floor, from agreeing with the rest.
    pub fn unchecked(self) -> Self {
        Self {
            checked: false,
            ..self
        }
    }
}

/// One benchmark: its command line and the results so far.
#[derive(Debug)]
pub struct Bench {
    name: &'static str,
    options: Options,
    races: Vec<Race>,
}

impl Bench {
    /// Reads the command line. [`finish`](Self::finish) writes `target/bench/{name}.json`.
    pub fn from_args(name: &'static str) -> Self {
        keep_freed_memory();
        Self {
            name,
            options: Options::parse(),
            races: Vec::new(),
        }
    }

    /// Whether the command line selects this race. Ask before costly set-up.
    pub fn wants(&self, workload: &str, n: usize) -> bool {
        let options = &self.options;
        (options.workload.is_empty() || options.workload.iter().any(|name| name == workload))
            && (options.n.is_empty() || options.n.contains(&n))
    }

    /// Races `contestants` on inputs of `n` items each, and prints the result.
    ///
    /// Panics if two of them return different outcomes for one input.
    pub fn race<I, O: PartialEq>(
        &mut self,
        workload: &str,
        n: usize,
        mut input: impl FnMut(&mut Rng) -> I,
        mut contestants: Vec<Contestant<'_, I, O>>,
    ) {
        contestants.retain(|contestant| self.admits(&contestant.name));
        if !self.wants(workload, n) || contestants.is_empty() {
            return;
        }
        let mut rng = Rng::with_seed(self.options.seed);
        let batch = (ITEMS_PER_ROUND / n.max(1)).clamp(1, MAX_INPUTS_PER_ROUND);
        let mut rounds: Vec<Vec<Duration>> = Vec::new();
        let mut play = |rng: &mut Rng| {
            let inputs: Vec<I> = (0..batch).map(|_| input(rng)).collect();
            play_round(workload, &inputs, &mut contestants, rng)
        };
        play(&mut rng); // Lets every contestant grow its memory.
        let start = Instant::now();
        while self.needs_round(rounds.len(), start.elapsed()) {
            rounds.push(play(&mut rng));
        }

        let rows = contestants
            .into_iter()
            .enumerate()
            .map(|(index, contestant)| {
                let time = median(rounds.iter().map(|round| round[index]).collect());
                Row {
                    contestant: contestant.name,
                    ns: time.as_secs_f64() * 1e9 / (batch * n) as f64,
                }
            });
        let race = Race {
            workload: workload.to_owned(),
            n,
            rows: rows.collect(),
        };
        race.print(rounds.len());
        self.races.push(race);
    }

    /// The median of a contestant in a finished race, in nanoseconds per item.
    pub fn ns(&self, workload: &str, n: usize, contestant: &str) -> Option<f64> {
        let mut races = self.races.iter();
        races
            .find(|race| race.workload == workload && race.n == n)?
            .ns(contestant)
    }

    /// Writes every result as JSON. Exits with an error if the command line selected nothing.
    pub fn finish(self) {
        if self.races.is_empty() {
            eprintln!("no race of `{}` matches --workload and --n", self.name);
            std::process::exit(2);
        }
        let path = report::write_json(self.name, &self.races);
        println!("wrote {}", path.display());
    }

    fn admits(&self, contestant: &str) -> bool {
        let parts = &self.options.contestant;
        parts.is_empty() || contestant == OURS || parts.iter().any(|part| contestant.contains(part))
    }

    fn needs_round(&self, done: usize, elapsed: Duration) -> bool {
        let (least, millis) = if self.options.quick {
            (3, 100)
        } else {
            (9, 1500)
        };
        match self.options.rounds {
            Some(rounds) => done < rounds as usize,
            None => done < least || (done < MAX_ROUNDS && elapsed.as_millis() < millis),
        }
    }
}

/// Stops glibc from handing freed memory back to the system. A peer that allocates on each call
/// would otherwise pay for page faults, in some rounds, several times what its work costs.
fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: both are documented parameters, with values in their range.
    unsafe {
        libc::mallopt(libc::M_TRIM_THRESHOLD, i32::MAX);
        libc::mallopt(libc::M_MMAP_MAX, 0);
    }
}

/// Gives each contestant a turn on `inputs` and returns their times.
///
/// The order is shuffled, so that nobody always inherits the same neighbour's caches.
fn play_round<I, O: PartialEq>(
    workload: &str,
    inputs: &[I],
    contestants: &mut [Contestant<'_, I, O>],
    rng: &mut Rng,
) -> Vec<Duration> {
    let mut order: Vec<usize> = (0..contestants.len()).collect();
    rng.shuffle(&mut order);
    let mut times = vec![Duration::ZERO; contestants.len()];
    let mut first: Option<(usize, Vec<O>)> = None;
    for index in order {
        let contestant = &mut contestants[index];
        let mut clock = Clock::default();
        let outcomes = inputs
            .iter()
            .map(|input| (contestant.turn)(input, &mut clock))
            .collect();
        times[index] = clock.elapsed;
        // glibc tidies up small freed blocks at the next large allocation, which must not be
        // another contestant's.
        drop(black_box(Vec::<u8>::with_capacity(1 << 16)));
        match &first {
            _ if !contestant.checked => {}
            None => first = Some((index, outcomes)),
            Some((other, expected)) => assert!(
                outcomes == *expected,
                "{workload}: `{}` and `{}` disagree",
                contestants[index].name,
                contestants[*other].name,
            ),
        }
    }
    times
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort_unstable();
    times[times.len() / 2]
}
