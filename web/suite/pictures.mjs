// Comparing pictures, and waiting for a page's state.

import assert from "node:assert/strict";

/** In levels of 255: the mean difference of a channel, and the share of pixels that are far off. */
const TOLERANCE = { mean: 1.5, far: 24, farShare: 0.01 };

export function difference(first, second) {
  assert.deepEqual([first.width, first.height], [second.width, second.height]);
  const pixels = first.width * first.height;
  let [sum, far] = [0, 0];
  for (let at = 0; at < 4 * pixels; at += 4) {
    const gaps = [0, 1, 2].map((channel) => Math.abs(first.data[at + channel] - second.data[at + channel]));
    sum += gaps[0] + gaps[1] + gaps[2];
    far += Math.max(...gaps) > TOLERANCE.far;
  }
  return { mean: sum / (3 * pixels), farShare: far / pixels };
}

export const isAlike = ({ mean, farShare }) => mean <= TOLERANCE.mean && farShare <= TOLERANCE.farShare;

export async function reach(page, state) {
  const output = await page.waitForSelector(`[data-state=${state}], [data-state=failed]`, { state: "attached" });
  assert.equal(await output.getAttribute("data-state"), state, await output.textContent());
}
