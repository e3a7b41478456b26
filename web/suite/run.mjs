// Runs the suite without the draft extensions, as most users have it, and then with them.
// Usage: node run.mjs FOLDER [PATTERN]

import { fileURLToPath } from "node:url";
import { withPage } from "./chromium.mjs";

const TIMEOUT_MS = 300_000;
const [folder, pattern = ""] = process.argv.slice(2);
const here = fileURLToPath(new URL(".", import.meta.url));

/** What is wrong with a test, if anything. */
async function fault(page, test, drafts) {
  const timer = setTimeout(() => {
    console.log(`${test} did not end`);
    page.close();
  }, TIMEOUT_MS);
  const panic = await page.evaluate(async (test) => (await import("/page.mjs")).run(...test), [test, drafts]);
  clearTimeout(timer);
  const expected = test.split(" panics ")[1];
  if (expected === undefined) return panic;
  return panic?.includes(expected) ? null : (panic ?? "it did not panic");
}

for (const drafts of [false, true]) {
  await withPage([folder, here], drafts ? ["--enable-webgl-draft-extensions"] : [], async (page, address) => {
    let logged = [];
    page.on("console", (message) => logged.push(message.text()));
    await page.goto(address);
    const all = await page.evaluate(async () => (await import("/page.mjs")).list());
    const tests = all.filter((test) => test.match(pattern));
    if (tests.length === 0) throw new Error(`none of ${all.length} tests matches '${pattern}'`);
    let failed = 0;
    for (const [index, test] of tests.entries()) {
      // A page keeps every instance that it has imported, and has addresses for only so many.
      if (index % 40 === 39) await page.reload();
      logged = [];
      const start = Date.now();
      const wrong = await fault(page, test, drafts);
      const name = test.replace(/^suite::(shared::)?/, "");
      console.log(`test ${name} ... ${wrong === null ? "ok" : "FAILED"} (${Date.now() - start} ms)`);
      if (wrong !== null) {
        failed += 1;
        console.log([wrong, ...new Set(logged)].join("\n").replace(/^/gm, "    "));
      }
    }
    console.log(`${drafts ? "With" : "Without"} draft extensions: ${tests.length - failed} passed, ${failed} failed\n`);
    if (failed > 0) process.exitCode = 1;
  });
}
