// The parts that only a captured frame has: advice, errors and warnings, passes, uploads and draw calls.

/** The draw calls, each knowing its cause. Their batches get to know them. */
function readCalls(capture) {
  const causes = new Map(capture.causes.map(([name, calls, description, remedy], rank) => [name, { name, calls, description, remedy, color: `hsl(${(10 + rank * 67) % 360} 65% 52%)` }]));
  let number = 0;
  return capture.calls.map(([pass, first, end, count, cause, material]) => {
    const call = { number, pass, first, end, count, cause: causes.get(cause), material };
    for (let at = first; at < end; at++) batches[at].call = call;
    number += count;
    return call;
  });
}

function describeCall({ number, count: several, first, end, material, cause }) {
  const which = several > 1 ? `Calls ${number} to ${number + several - 1} draw` : `Call ${number} draws`;
  return `${which} ${count(end - first, "batch", "batches")} with ${material}. It was not merged with the previous call because of ${cause.description}.`;
}

function callRow(call) {
  const row = element("div", "row");
  row.style.setProperty("--reason", call.cause.color);
  const number = call.count > 1 ? `${call.number}+` : call.number;
  row.append(...[number, call.pass, format(call.end - call.first), call.material, call.cause.description].map((text) => element("span", "", text)));
  return row;
}

function chooseCall(call) {
  const batch = batches[call.first];
  choose(batch && shownOf(batch), batch);
}

/** The three most frequent of some texts, each with its count. */
function mostFrequent(texts) {
  const counts = new Map();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  const leading = [...counts].sort((a, b) => b[1] - a[1]).slice(0, 3);
  return leading.map(([text, times]) => `${format(times)} with ${text}`).join("; ") + (counts.size > 3 ? `; and ${format(counts.size - 3)} more` : "");
}

function showAdvice(capture) {
  // A cause that makes under a hundredth of the first one's calls is not worth a card.
  const worthwhile = capture.causes.filter(([, made]) => 100 * made >= capture.causes[0][1]);
  for (const [name, made, description, remedy] of worthwhile.slice(0, 4)) {
    const own = calls.filter((call) => call.cause.name === name);
    const item = element("li", "");
    item.style.setProperty("--reason", own[0]?.cause.color ?? "gray");
    item.append(element("h2", "", `${count(made, "call", "calls")}: ${description}`), element("p", "", remedy.replaceAll("`", "")));
    if (own.length > 0) item.append(element("p", "faint", `Of these, ${mostFrequent(own.map((call) => call.material))}.`));
    item.onclick = () => toggleFilter(`cause=${name}`);
    byId("advice").append(item);
  }
}

/** Errors come first. Those with the same text are listed once. */
function showProblems(capture) {
  for (const wanted of ["Error", "Warning"]) {
    const found = new Map();
    for (const [kind, command, , text] of capture.notes) {
      if (kind === wanted) found.set(text, { command: found.get(text)?.command ?? command, times: (found.get(text)?.times ?? 0) + 1 });
    }
    for (const [text, { command, times }] of found) {
      const item = element("li", wanted, `${wanted}${times > 1 ? ", repeatedly" : ""}: ${text}`);
      item.onclick = () => choose(commands[command]);
      byId("problems").append(item);
    }
  }
}

function thumbnail([width, height], hex) {
  if (hex === "") return element("div", "blank faint", "no picture");
  const image = new ImageData(width, height);
  for (let at = 0; at < 4 * width * height; at++) {
    const digit = 6 * (at >> 2) + 2 * (at & 3);
    image.data[at] = (at & 3) === 3 ? 255 : parseInt(hex.slice(digit, digit + 2), 16);
  }
  const canvas = Object.assign(element("canvas", ""), { width, height });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

function showPasses(capture) {
  const made = capture.passes.map(() => 0);
  for (const call of calls) made[call.pass] += call.count;
  capture.passes.forEach(([name, description, nanoseconds, size, pixels], number) => {
    const figure = Object.assign(element("figure", ""), { title: `${name}\n${description}` });
    const time = nanoseconds < 0 ? "" : `, GPU ${(nanoseconds / 1e6).toFixed(2)} ms`;
    figure.append(thumbnail(size, pixels), element("figcaption", "", `${number}: ${name}`), element("div", "faint", description), element("div", "", count(made[number], "call", "calls") + time));
    figure.onclick = () => toggleFilter(`pass=${number}`);
    byId("passes").append(figure);
  });
}

function showUploads(capture) {
  const uploads = capture.notes.filter(([kind]) => kind === "Upload");
  const [summary, list] = byId("uploads").children;
  byId("uploads").hidden = uploads.length === 0;
  summary.textContent = count(uploads.length, "upload", "uploads");
  // A frame may have thousands, so they get elements only when they are asked for.
  byId("uploads").ontoggle = () => {
    list.replaceChildren();
    for (const [, command, pass, text] of byId("uploads").open ? uploads : []) {
      const item = element("li", "", `${pass < 0 ? "Before the first pass" : `Pass ${pass}`}: ${text}`);
      item.onclick = () => choose(commands[command]);
      list.append(item);
    }
  };
}

/** Fills all those parts, and returns the totals that they add to the heading. */
function showCapture(capture) {
  document.body.className = "captured";
  byId("calls").hidden = false;
  byId("details").textContent = "Click a call, a batch or a command to see all of it. Click a cause or a pass to filter by it. To see names in place of numbers, call set_label.";
  [showAdvice, showProblems, showPasses, showUploads].forEach((show) => show(capture));
  const made = capture.causes.reduce((sum, [, calls]) => sum + calls, 0);
  const totals = [count(made, "draw call", "draw calls"), count(capture.passes.length, "pass", "passes")];
  return capture.errors > 0 ? [count(capture.errors, "error", "errors"), ...totals] : totals;
}
