// Uses the pages that main.rs wrote as a reader would, and leaves a screenshot beside the large one.
// Usage: node check.mjs FOLDER

import assert from "node:assert/strict";
import { join } from "node:path";
import { withPage } from "../suite/chromium.mjs";

const [folder] = process.argv.slice(2);

/** The rows that a list has in the document, each by the names of its columns. */
const rowsOf = (page, list) =>
  page.$$eval(`#${list} .row`, (rows) => {
    const [names, ...others] = rows.map((row) => [...row.children].map((cell) => cell.textContent));
    return others.map((cells) => Object.fromEntries(names.map((name, at) => [name, cells[at]])));
  });

/** Scrolling is handled before the next frame is drawn. */
const settle = (page) => page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));

async function filter(page, text) {
  await page.fill("#filter", text);
  return page.textContent("#shown");
}

const tests = {
  async large(page) {
    assert.match(await page.textContent("#totals"), /^100,001 commands, 1,000 batches\. Batches are estimated/);
    assert.deepEqual(await page.locator("#reasons button").allTextContents(), ["material 9", "mesh 990", "submit 1"]);
    const [clear, draw] = await rowsOf(page, "commands");
    assert.deepEqual([clear.index, clear.label, clear.priority, clear.batch], ["0", "clear", "0", ""]);
    assert.deepEqual([draw.command, draw.material, draw.mesh, draw.batch, draw.ended], ["Draw", "0", "0", "0", "mesh"]);
    assert.match(draw.location, /main\.rs:\d+$/);
    assert.deepEqual((await rowsOf(page, "batches"))[0], { batch: "0", instances: "100", "ended by": "mesh" });

    await page.$eval("#commands", (list) => list.scrollTo(0, list.scrollHeight));
    await settle(page);
    assert.equal((await rowsOf(page, "commands")).at(-1).index, "100000");
    const [list, last] = await Promise.all(["#commands", "#commands .row:last-child"].map((it) => page.locator(it).boundingBox()));
    assert.ok(last.y > list.y && last.y + last.height <= list.y + list.height, "the last row is in sight");
    assert.ok((await page.locator("*").count()) < 1000, "only the rows in sight have elements");

    assert.equal(await filter(page, "NEEDLE"), "Showing 1 command, 1 batch");
    const [needle] = await rowsOf(page, "commands");
    assert.deepEqual([needle.index, needle.material, needle.mesh], ["13255", "1", "32"]);
    assert.equal(await filter(page, "material=1 mesh=3"), "Showing 100 commands, 1 batch");
    assert.equal(await filter(page, "-hay -clear"), "Showing 1 command, 1 batch");
    assert.equal(await filter(page, "(nothing["), "Showing 0 commands, 0 batches");

    await page.click("#reasons button:first-child");
    assert.equal(await page.textContent("#shown"), "Showing 900 commands, 9 batches");
    await page.click("#batches .row:nth-child(4)");
    assert.match(await page.textContent("#details"), /^Command 29901 .*Batch 299 has 100 instances.*another material/s);
    assert.equal(await page.locator("#commands .chosen > :first-child").textContent(), "29901");

    await filter(page, "");
    await page.click("#overview");
    const middle = Number(await page.locator("#commands .chosen > :first-child").textContent());
    assert.ok(Math.abs(middle - 50_000) < 200, `the middle of the bars leads to ${middle}`);
    const painted = await page.$eval("#overview", (canvas) => {
      const line = canvas.getContext("2d").getImageData(0, canvas.height - 1, canvas.width, 1).data;
      return line.filter((alpha, at) => at % 4 === 3 && alpha === 255).length / canvas.width;
    });
    assert.ok(painted > 0.9, `bars cover ${painted} of the width`);
    await page.screenshot({ path: join(folder, "large.png") });
  },

  async markup(page) {
    const script = "</script><script>globalThis.ran = true</script>";
    const image = "<img src=x onerror='globalThis.ran = true'>";
    const labels = [script, "<!--<script>", image, '&amp; "quoted" \\u0041 ${ran} \0 \u2028 \n 魚🐟', "__proto__"];
    assert.equal(await page.title(), `</title>${script}`);
    assert.equal(await page.textContent("h1"), `</title>${script}`);
    const rows = await rowsOf(page, "commands");
    assert.deepEqual(rows.slice(0, 5).map((row) => [row.submit, row.label]), labels.map((label) => [image, label]));
    const second = rows.slice(5).map((row) => `${row.index} ${row.command} ${row.ended}`);
    assert.deepEqual(second, ["0 Draw ", "1 chain texture", "1.0 + Draw texture", "1.1 + Draw texture"]);

    assert.equal(await filter(page, "</script>"), "Showing 1 command, 0 batches");
    await page.click("#commands .row:last-child");
    const details = await page.textContent("#details");
    assert.ok(details.includes(script) && details.includes(image), details);
    assert.equal(await page.locator("script, img").count(), 2);
    assert.equal(await page.evaluate(() => globalThis.ran), undefined);
  },

  async captured(page) {
    const image = "<img src=x onerror='globalThis.ran = true'>";
    assert.equal(await page.textContent("#totals"), "1 error, 3 draw calls, 1 pass, 3 commands, 3 batches");
    const advice = ["2 calls: a texture that is bound for each draw", "1 call: a new pass"];
    assert.deepEqual(await page.locator("#advice h2").allTextContents(), advice);
    assert.deepEqual(await page.locator("#problems li").allTextContents(), [`Error: ${image}`, `Warning: ${image}`]);
    assert.equal(await page.textContent("figcaption"), "0: </script><script>globalThis.ran = true</script>");
    const pixels = await page.$eval("figure canvas", (canvas) => [...canvas.getContext("2d").getImageData(0, 0, 2, 1).data]);
    assert.deepEqual(pixels, [255, 0, 0, 255, 0, 128, 255, 255]);
    await page.click("#uploads summary");
    assert.equal(await page.textContent("#uploads li"), `Pass 0: ${image}`);

    await page.click("#advice li");
    assert.deepEqual((await rowsOf(page, "calls")).map((row) => [row.call, row.material]), [["1", image], ["2", image]]);
    assert.equal((await rowsOf(page, "batches"))[0].mesh, "<!--<script>");
    await page.click("#calls .row:last-child");
    assert.match(await page.textContent("#details"), /^Command 2 .*Call 2 draws 1 batch.*because of a texture/s);
    assert.equal(await page.locator("script, img").count(), 2);
    assert.equal(await page.evaluate(() => globalThis.ran), undefined);
  },

  async empty(page) {
    assert.equal(await page.textContent("#totals"), "0 commands, 0 batches");
    await page.click("#overview");
    assert.equal(await filter(page, "a"), "Showing 0 commands, 0 batches");
  },
};

await withPage([folder], [], async (page, address) => {
  let events;
  page.on("request", (request) => events.push(request.url()));
  page.on("pageerror", (error) => events.push(error.message));
  page.on("console", (message) => events.push(message.text()));
  for (const [name, test] of Object.entries(tests)) {
    const [url, start] = [`${address}/${name}.html`, Date.now()];
    events = [];
    await page.goto(url);
    const loaded = Date.now() - start;
    await test(page);
    assert.deepEqual(events, [url], "the page asks for nothing else, and logs nothing");
    console.log(`test ${name} ... ok (loaded in ${loaded} ms)`);
  }
});
