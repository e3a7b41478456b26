// Runs a test module in Node's engine. A failing test traps, with its name in the stack trace.
import { readFileSync } from "node:fs";

let inputs = 0;
const host = {
  passed: () => void inputs++,
  print: (text, len) => console.error(Buffer.from(exports.memory.buffer, text, len).toString()),
};
const { exports } = (await WebAssembly.instantiate(readFileSync(process.argv[2]), { host })).instance;

Error.stackTraceLimit = 30;
exports.report_panics();
const status = exports.main(0, 0);
if (status !== 0 || inputs === 0) throw new Error(`status ${status}, after ${inputs} inputs`);
console.log(`ok: ${inputs} inputs checked in V8 ${process.versions.v8}`);
