// Races the contestants of race.rs as benches/harness would: in shuffled turns, on fresh input in
// each round, for the median. Those of a build with simd128 and of one without all take part, since
// a peer may be faster in either.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";

const ITEMS_PER_ROUND = 20_000;
// The engine compiles a function well only once it has run for a while.
const WARM_ROUNDS = 15;

function fail(message) {
  console.error(message);
  process.exit(2);
}

function readOptions() {
  const defaults = { workload: "scene", n: "100000", rounds: "41" };
  const options = Object.fromEntries(Object.keys(defaults).map((name) => [name, { type: "string" }]));
  try {
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    return { ...defaults, ...values, modules: positionals };
  } catch (error) {
    fail(`${error.message}\nThe options are --workload, --n and --rounds.`);
  }
}

function count(text) {
  if (!/^[1-9][0-9]{0,6}$/.test(text)) fail(`'${text}' is not a number from 1 to 9999999`);
  return Number(text);
}

async function load(path, suffix) {
  const [workloads, names] = [[], []];
  const text = (start, len) => Buffer.from(exports.memory.buffer, start, len).toString();
  const host = {
    add_workload: (start, len) => void workloads.push(text(start, len)),
    add_contestant: (start, len) => void names.push(text(start, len) + suffix),
    print: (start, len) => console.error(text(start, len)),
    milliseconds: () => performance.now(),
  };
  const { exports } = (await WebAssembly.instantiate(readFileSync(path), { host })).instance;
  exports.enter();
  const contestants = names.map((name, index) => ({ name, play: () => exports.play(index) }));
  return { workloads, contestants, deal: exports.deal };
}

function race(builds, workload, n, rounds) {
  const known = builds[0].workloads;
  if (!known.includes(workload)) fail(`There is no workload '${workload}'. Choose from: ${known.join(", ")}`);
  const inputs = Math.max(1, Math.floor(ITEMS_PER_ROUND / n));
  const entrants = builds.flatMap((build) => build.contestants).map((it) => ({ ...it, times: [] }));
  for (let round = 0; round < WARM_ROUNDS + rounds; round++) {
    for (const build of builds) build.deal(known.indexOf(workload), n, inputs, round);
    const waiting = [...entrants];
    while (waiting.length > 0) {
      const [next] = waiting.splice(Math.floor(Math.random() * waiting.length), 1);
      next.times.push(next.play());
    }
  }
  return entrants.map(({ name, times }) => {
    const median = times.slice(WARM_ROUNDS).sort((a, b) => a - b)[rounds >> 1];
    return { workload, n, contestant: name, ns: (median * 1e6) / (inputs * n) };
  });
}

function print(rows) {
  const [ours] = rows;
  const ratio = (row) => (row.ns / ours.ns).toFixed(2);
  console.log(`${ours.workload}, n = ${ours.n}, V8 ${process.versions.v8}`.padEnd(52) + " ns/item    / ours");
  for (const row of rows) {
    console.log(`  ${row.contestant.padEnd(50)}${row.ns.toFixed(2).padStart(8)}${ratio(row).padStart(10)}`);
  }
  const [fastest] = rows.filter((row) => !row.contestant.startsWith("ours")).sort((a, b) => a.ns - b.ns);
  console.log(`The fastest peer takes ${ratio(fastest)} times as long as ours: ${fastest.contestant}`);
}

const options = readOptions();
const [sizes, rounds] = [options.n.split(",").map(count), count(options.rounds)];
const [vector, plain] = options.modules;
const builds = [await load(vector, ""), await load(plain, ", no simd128")];
const results = [];
for (const workload of options.workload.split(",")) {
  for (const n of sizes) {
    const rows = race(builds, workload, n, rounds);
    print(rows);
    results.push(...rows);
  }
}
mkdirSync("target/bench", { recursive: true });
writeFileSync("target/bench/sort_wasm.json", JSON.stringify(results, null, 2) + "\n");
console.log("wrote target/bench/sort_wasm.json");
