"use strict";
// Whatever comes from the frame is shown through textContent, and never parsed as HTML.

const ROW_HEIGHT = 22;
// Browsers limit an element's height, so a longer list scrolls by more than a pixel for each.
const TALLEST = 8e6;
const WIDEST_COLUMN = 36;
const REASONS = new Map([
  ["material", ["#e4572e", "The next draw had another material, pass or program. Share materials, and move what differs into the instance."]],
  ["mesh", ["#2e86de", "The next draw had another mesh or instance type. Sort by mesh; with multi-draw these cost little."]],
  ["texture", ["#29a36a", "The next draw bound another texture. Use an array texture, with the layer in the instance."]],
  ["state", ["#a55eea", "The next draw had other state. Move it into a material, so that it sorts."]],
  ["command", ["#e0a800", "A command of another kind came next. Give uploads keys that come before the draws."]],
  ["submit", ["#8a94a0", "The submit ended."]],
  ["alone", ["#00a6a6", "It is a draw that no other can join, or it goes on in another buffer."]],
]);

const byId = (id) => document.getElementById(id);
const format = new Intl.NumberFormat("en").format;
const count = (number, one, many) => `${format(number)} ${number === 1 ? one : many}`;
const colorOf = (batch) => REASONS.get(batch.reason)[0];

function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

/** The commands and batches of all submits, each knowing the other, and the names of the keys' fields. */
function read({ submits, capture }) {
  const [commands, batches, fields] = [[], [], new Set()];
  const addCommands = (source, submitOf) => {
    const kinds = source.kinds.map(([type, label, location, ...names]) => {
      names.forEach((name) => fields.add(name));
      return { type, short: type.replace(/\b\w+::/g, ""), label, location, names };
    });
    source.commands.forEach(([index, link, kind, bits, values], at) => {
      commands.push({ submit: submitOf(at), index, link, kind: kinds[kind], bits, values, position: commands.length, batch: null });
    });
  };
  if (capture) {
    const numbered = [];
    addCommands(capture, (at) => (numbered[capture.submits[at]] ??= { name: `submit ${capture.submits[at]}` }));
    for (const [from, to, instances, reason, mesh] of capture.batches) {
      const batch = { submit: { traced: true }, instances, reason, mesh, number: batches.length, from, to };
      for (let at = from; at < to; at++) commands[at].batch ??= batch;
      batches.push(batch);
    }
  }
  for (const submit of submits) {
    let at = commands.length;
    addCommands(submit, () => submit);
    for (const [first, end, instances, reason] of submit.batches) {
      while (commands[at]?.index < first) at += 1;
      const batch = { submit, first, end, instances, reason, number: batches.length, from: at, to: at };
      while (commands[batch.to]?.index < end) commands[batch.to++].batch ??= batch;
      batches.push(batch);
    }
  }
  return { commands, batches, fields };
}

const frame = JSON.parse(byId("frame").textContent);
const { commands, batches, fields } = read(frame);
const calls = frame.capture ? readCalls(frame.capture) : [];
const submitCount = new Set(commands.map((command) => command.submit)).size;
const largest = batches.reduce((most, batch) => Math.max(most, batch.instances), 1);
const heightOf = (batch) => Math.log1p(batch.instances) / Math.log1p(largest);

/** Each is a name and what it shows of a command. A column that is empty throughout is left out. */
const columns = [
  ["submit", (command) => (submitCount > 1 ? command.submit.name : "")],
  ["index", (command) => (command.link < 0 ? `${command.index}` : `${command.index}.${command.link}`)],
  ["pass", (command) => `${command.batch?.call?.pass ?? ""}`],
  ["call", (command) => `${command.batch?.call?.number ?? ""}`],
  ["batch", (command) => `${command.batch?.number ?? ""}`],
  ["ended", (command) => command.batch?.reason ?? ""],
  ["command", (command) => (command.link < 0 ? "" : "+ ") + command.kind.short],
  ["label", (command) => command.kind.label],
  ...[...fields].map((name) => [name, (command) => command.values[command.kind.names.indexOf(name)] ?? ""]),
  ["location", (command) => command.kind.location],
  ["cause", (command) => command.batch?.call?.cause.name ?? ""],
  ["names", (command) => [command.batch?.call?.material, command.batch?.mesh].filter(Boolean).join(", ")],
]
  .map(([name, text]) => ({ name, text, width: commands.reduce((most, command) => Math.max(most, text(command).length), 0) }))
  .filter((column) => column.width > 0);

/** A table that has elements only for the rows in sight. */
class List {
  items = [];
  chosen = null;

  constructor(id, heads, widths, makeRow, choose) {
    Object.assign(this, { box: byId(id), makeRow, choose, extent: element("div", "extent"), rows: element("div", "rows") });
    this.head = element("div", "row head");
    this.head.append(...heads.map((head) => element("span", "", head)));
    this.box.style.setProperty("--columns", widths.join(" "));
    this.extent.append(this.rows);
    this.box.append(this.extent);
    this.box.onscroll = () => this.draw();
  }

  /** How many rows fit below the head, and how many pixels of scrolling pass one. */
  measure() {
    const fitting = Math.max(Math.floor(this.box.clientHeight / ROW_HEIGHT) - 1, 1);
    const beyond = Math.max(this.items.length - fitting, 0);
    return { fitting, beyond, step: Math.min(ROW_HEIGHT, TALLEST / beyond) };
  }

  draw() {
    const { fitting, beyond, step } = this.measure();
    this.rows.style.height = `${this.box.clientHeight}px`;
    this.extent.style.height = `${this.box.clientHeight + Math.ceil(beyond * step)}px`;
    const first = Math.min(Math.round(this.box.scrollTop / step), beyond);
    const rows = this.items.slice(first, first + fitting + 1).map((item, offset) => {
      const row = this.makeRow(item, offset > 0 ? this.items[first + offset - 1] : null);
      row.classList.toggle("chosen", item === this.chosen);
      row.onclick = () => this.choose(item);
      return row;
    });
    this.rows.replaceChildren(this.head, ...rows);
  }

  show(items) {
    this.items = items;
    this.box.scrollTop = 0;
    this.draw();
  }

  /** Marks an item, and brings it into sight. */
  mark(item) {
    const [at, { fitting, step }] = [this.items.indexOf(item), this.measure()];
    const first = Math.round(this.box.scrollTop / step);
    if (at >= 0 && (at < first || at >= first + fitting)) this.box.scrollTop = Math.max(at - 2, 0) * step;
    this.chosen = item;
    this.draw();
  }
}

function commandRow(command, above) {
  const row = element("div", command.batch !== above?.batch ? "row opens" : "row");
  if (command.batch) row.style.setProperty("--reason", colorOf(command.batch));
  // What is as in the row above is dimmed, so that changes stand out.
  row.append(...columns.map(({ text }) => element("span", above && text(above) === text(command) ? "same" : "", text(command))));
  return row;
}

function batchRow(batch) {
  const row = element("div", "row");
  row.style.setProperty("--reason", colorOf(batch));
  row.style.setProperty("--share", `${100 * heightOf(batch)}%`);
  row.append(element("span", "", batch.number), element("span", "bar", format(batch.instances)), element("span", "", frame.capture ? batch.mesh : batch.reason));
  return row;
}

function choose(command, batch = command?.batch) {
  const lines = [];
  if (command) {
    const { kind, values, submit, index, bits } = command;
    const key = kind.names.map((name, at) => `${name}: ${values[at]}`).join(", ");
    lines.push(`Command ${index} of ${submit.name}, key 0x${bits} (${key})`, [kind.type, kind.label, kind.location].filter(Boolean).join(" · "));
  }
  if (batch) {
    const source = batch.submit.traced ? "" : ", by estimate";
    lines.push(`Batch ${batch.number} has ${count(batch.instances, "instance", "instances")}${source}. ${REASONS.get(batch.reason)[1]}`);
  }
  if (batch?.call) lines.push(describeCall(batch.call));
  byId("details").textContent = lines.join("\n");
  commandList.mark(command);
  batchList.mark(batch);
  callList?.mark(batch?.call);
}

const shownOf = (batch) => commands.slice(batch.from, batch.to).find((command) => command.shown);
const commandList = new List(
  "commands",
  columns.map(({ name }) => name),
  columns.map(({ name, width }) => `${Math.min(Math.max(name.length, width), WIDEST_COLUMN) + 2.5}ch`),
  commandRow,
  (command) => choose(command),
);
const batchList = new List("batches", ["batch", "instances", frame.capture ? "mesh" : "ended by"], frame.capture ? ["8ch", "12ch", "minmax(12ch, 1fr)"] : ["9ch", "minmax(12ch, 1fr)", "11ch"], batchRow, (batch) => choose(shownOf(batch), batch));
const callList = frame.capture && new List("calls", ["call", "pass", "batches", "material", "why it is a new call"], ["8ch", "6ch", "9ch", "18ch", "minmax(48ch, 1fr)"], callRow, chooseCall);

/** Filters by a word, or stops doing so. */
function toggleFilter(word) {
  byId("filter").value = byId("filter").value === word ? "" : word;
  filter();
}

/** A word is `column=value`, or any text of a row. With `-` before it, it leaves those rows out. */
function testOf(word) {
  if (word.length > 1 && word.startsWith("-")) {
    const test = testOf(word.slice(1));
    return (command) => !test(command);
  }
  const named = columns.filter(({ name }) => word.startsWith(`${name.toLowerCase()}=`));
  if (named.length > 0) {
    const value = word.slice(word.indexOf("=") + 1);
    return (command) => named.some(({ text }) => text(command).toLowerCase() === value);
  }
  return (command) => (command.text ??= columns.map(({ text }) => text(command)).join("\n").toLowerCase()).includes(word);
}

function filter() {
  const tests = byId("filter").value.toLowerCase().split(/\s+/).filter(Boolean).map(testOf);
  // A chain can hold many batches, of which its rows name the first.
  commandList.show(commands.filter((command) => (command.shown = tests.every((test) => test(command)))));
  batchList.show(tests.length > 0 ? batches.filter(shownOf) : batches);
  callList?.show(tests.length > 0 ? [...new Set(batchList.items.map((batch) => batch.call))].filter(Boolean) : calls);
  const shown = commandList.items.filter((command) => command.link < 0).length;
  const links = commandList.items.length - shown;
  const parts = [count(shown, "command", "commands"), links > 0 && `${format(links)} in chains`, count(batchList.items.length, "batch", "batches")];
  byId("shown").textContent = tests.length > 0 ? `Showing ${parts.filter(Boolean).join(", ")}` : "";
  drawOverview();
}

/** The frame from left to right. Those that the filter leaves out are pale. */
function drawOverview() {
  const canvas = byId("overview");
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
  const context = Object.assign(canvas, { width, height }).getContext("2d");
  for (const [some, alpha] of [[batches, 0.15], [batchList.items, 1]]) {
    // Where batches share a pixel, the smallest is in front: it is the one to look at.
    const bars = new Map();
    for (const batch of some) {
      const left = Math.floor((batch.from / commands.length) * width);
      const [small = batch, large = batch] = bars.get(left) ?? [];
      bars.set(left, [batch.instances < small.instances ? batch : small, batch.instances > large.instances ? batch : large]);
    }
    context.globalAlpha = alpha;
    for (const [left, [small, large]] of bars) {
      for (const batch of new Set([large, small])) {
        const span = Math.floor((batch.to / commands.length) * width) - left;
        context.fillStyle = colorOf(batch);
        context.fillRect(left, height, span > 2 ? span - 1 : Math.max(span, 1), -Math.max(height * heightOf(batch), 2));
      }
    }
  }
}

function start() {
  document.title = byId("title").textContent = frame.title;
  const keyed = commands.filter((command) => command.link < 0).length;
  const totals = [count(keyed, "command", "commands"), count(batches.length, "batch", "batches")];
  if (submitCount > 1) totals.push(`${submitCount} submits`);
  if (frame.capture) totals.unshift(...showCapture(frame.capture));
  const estimated = frame.submits.some((submit) => !submit.traced && submit.batches.length > 0);
  byId("totals").textContent = totals.join(", ") + (estimated ? ". Batches are estimated from keys and types; a backend may end them sooner." : "");

  for (const [reason, [color, meaning]] of REASONS) {
    const ended = batches.filter((batch) => batch.reason === reason).length;
    if (ended === 0) continue;
    const button = Object.assign(element("button", "", `${reason} ${format(ended)}`), { title: meaning });
    button.style.setProperty("--reason", color);
    button.onclick = () => toggleFilter(`ended=${reason}`);
    byId("reasons").append(button);
  }
  byId("overview").onclick = ({ offsetX, target }) => {
    const position = Math.floor((offsetX / target.clientWidth) * commands.length);
    choose(commandList.items.find((command) => command.position >= position) ?? commandList.items.at(-1));
  };
  byId("filter").oninput = filter;
  onresize = () => {
    commandList.draw();
    batchList.draw();
    callList?.draw();
    drawOverview();
  };
  filter();
}
