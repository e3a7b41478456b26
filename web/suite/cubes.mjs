// Checks wgpu_cubes on WebGPU: its picture against the native one, and a lost device.
// Usage: node cubes.mjs FOLDER FLAG... The folder holds site/ and native-cubes.png, which was drawn
// with those flags, and gets the screenshot.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PNG } from "pngjs";
import { withPage } from "./chromium.mjs";
import { difference, isAlike, reach } from "./pictures.mjs";

const WEBGPU = ["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader", "--enable-features=Vulkan", "--use-vulkan=swiftshader"];
const [folder, ...flags] = process.argv.slice(2);
const scene = flags.map((flag) => flag.slice(2)).join("&");

/** Runs in the page before its own scripts, to get at the device. */
function keepDevice() {
  const request = GPUAdapter.prototype.requestDevice;
  GPUAdapter.prototype.requestDevice = async function (...values) {
    return (globalThis.device = await request.apply(this, values));
  };
}

async function lastFrame(page, url) {
  await page.goto(url);
  await reach(page, "finished");
  await page.evaluate(() => device.queue.onSubmittedWorkDone());
  return page.locator("canvas").screenshot();
}

await withPage([join(folder, "site")], WEBGPU, async (page, address) => {
  const logged = [];
  page.on("console", (message) => logged.push(message.text()));
  page.on("pageerror", (error) => logged.push(String(error)));
  await page.addInitScript(keepDevice);

  const native = PNG.sync.read(readFileSync(join(folder, "native-cubes.png")));
  const file = await lastFrame(page, `${address}/cubes.html?${scene}`);
  writeFileSync(join(folder, "chromium-cubes.png"), file);
  const gap = difference(native, PNG.sync.read(file));
  console.log(`cubes: mean difference ${gap.mean.toFixed(3)}, and ${(100 * gap.farShare).toFixed(3)}% of pixels far off`);
  assert.deepEqual(logged, [], "the console is not clean");
  assert(isAlike(gap), "the picture is not the native one");

  const other = await lastFrame(page, `${address}/cubes.html?${scene}&seed=99`);
  assert(!isAlike(difference(native, PNG.sync.read(other))), "the tolerance would pass other cubes");

  await page.goto(`${address}/cubes.html?grid=2&size=64x64`);
  await reach(page, "running");
  await page.evaluate(() => device.destroy());
  await reach(page, "failed");
  assert.match(await page.textContent("output"), /^error: the device is lost/);
});
console.log("cubes: the picture is right, the console is clean, and a lost device is an error");
