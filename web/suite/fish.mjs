// Checks the fish's page: its picture against the native one, its controls, and a lost context.
// Usage: node fish.mjs FOLDER FLAG... The folder holds site/ and native.png, which was drawn with
// those flags, and gets the screenshots.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PNG } from "pngjs";
import { withPage } from "./chromium.mjs";
import { difference, isAlike, reach } from "./pictures.mjs";

const [folder, ...flags] = process.argv.slice(2);
const scene = flags.map((flag) => flag.slice(2)).join("&");

/** The canvas at the end of a run. */
async function lastFrame(page, url, name) {
  await page.goto(url);
  await reach(page, "finished");
  const data = await page.evaluate(() => document.querySelector("canvas").toDataURL());
  const file = Buffer.from(data.split(",")[1], "base64");
  writeFileSync(join(folder, name), file);
  return PNG.sync.read(file);
}

/** The middle of the page, clear of the menus, a few frames from now. */
async function middle(page) {
  for (let frame = 0; frame < 3; frame += 1) await page.evaluate(() => new Promise(requestAnimationFrame));
  return PNG.sync.read(await page.screenshot({ clip: { x: 330, y: 150, width: 300, height: 300 } }));
}

async function checkPicture(page, address) {
  const native = PNG.sync.read(readFileSync(join(folder, "native.png")));
  const gap = difference(native, await lastFrame(page, `${address}/?${scene}`, "chromium.png"));
  console.log(`fish: mean difference ${gap.mean.toFixed(3)}, and ${(100 * gap.farShare).toFixed(3)}% of pixels far off`);
  assert(isAlike(gap), "the picture is not the native one");
  return native;
}

async function checkControls(page, address) {
  await page.goto(`${address}/?pause-at=0&schools=8&fish=20&lights=2&no-volumetric`);
  await reach(page, "running");
  const first = await middle(page);
  await page.screenshot({ path: join(folder, "page.png") });
  assert.equal(difference(first, await middle(page)).mean, 0, "a paused picture moves");

  await page.evaluate(() => {
    globalThis.loser = document.querySelector("canvas").getContext("webgl2").getExtension("WEBGL_lose_context");
    loser.loseContext();
  });
  await reach(page, "lost");
  await page.evaluate(() => loser.restoreContext());
  await reach(page, "running");
  let last = await middle(page);
  assert.equal(difference(first, last).mean, 0, "the picture differs after a lost context");

  const actions = {
    "a drag": async () => {
      await page.mouse.move(480, 300);
      await page.mouse.down();
      await page.mouse.move(560, 320);
      await page.mouse.up();
    },
    "the wheel": () => page.mouse.wheel(0, 200),
    "a key": () => page.keyboard.press("g"),
    "the menu's pause box": () => page.mouse.click(23, 58),
  };
  for (const [name, act] of Object.entries(actions)) {
    await act();
    const next = await middle(page);
    assert(difference(last, next).mean > 0, `${name} does nothing`);
    last = next;
  }
}

for (const drafts of [false, true]) {
  await withPage([join(folder, "site")], drafts ? ["--enable-webgl-draft-extensions"] : [], async (page, address) => {
    const logged = [];
    page.on("console", (message) => logged.push(message.text()));
    page.on("pageerror", (error) => logged.push(String(error)));
    const native = await checkPicture(page, address);
    assert.deepEqual(logged, [], "the console is not clean");
    if (drafts) return;

    const fishless = await lastFrame(page, `${address}/?${scene}&schools=0`, "no-fish.png");
    assert(!isAlike(difference(native, fishless)), "the tolerance would pass a picture with no fish");
    await checkControls(page, address);
    const others = logged.filter((line) => !line.includes("CONTEXT_LOST_WEBGL: loseContext"));
    assert.deepEqual(others, [], "the console is not clean");

    await page.goto(`${address}/?schools=many`);
    await reach(page, "failed");
    assert.match(await page.textContent("output"), /--schools.*from 0 to 1000/);
  });
}
console.log("fish: the picture, the controls and a lost context are right, and the console is clean");
