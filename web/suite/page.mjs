// The page's side of the suite. It gives each test a new instance of the module and new contexts.

const compiled = WebAssembly.compileStreaming(fetch("/suite_bg.wasm"));
const watched = new Set();
let instances = 0;
let counting = false;

globalThis.harness = {
  nextTask: () => new Promise((resolve) => setTimeout(resolve, 1)),
  setCounting: (on) => (counting = on),

  watch(object, pattern, hook) {
    if (watched.has(object)) return;
    watched.add(object);
    for (const name in object) {
      if (typeof object[name] !== "function") continue;
      const real = object[name].bind(object);
      const always = name.match(pattern);
      object[name] = (...values) => {
        if (!always && !counting) return real(...values);
        // The hook may grow wasm's memory, which would empty a view of it. So views are copied, and
        // copied back for the calls that fill them.
        const copies = values.map((value) => (ArrayBuffer.isView(value) ? value.slice() : value));
        const at = values.findIndex(ArrayBuffer.isView);
        const offset = values[at]?.byteOffset;
        const answer = hook(name, copies, real);
        if (at >= 0 && ["readPixels", "getBufferSubData"].includes(name)) {
          new copies[at].constructor(harness.memory.buffer, offset).set(copies[at]);
        }
        return answer;
      };
    }
  },
};

/** Each is `NAME`, or `NAME panics TEXT`. */
export async function list() {
  const names = WebAssembly.Module.exports(await compiled).map(({ name }) => name);
  return names.filter((name) => name.startsWith("test ")).map((name) => name.slice(5)).sort();
}

/** Gives the test's panic, or null if it returned. */
export async function run(test, drafts) {
  const { default: init } = await import(`/suite.js?${instances++}`);
  const exports = await init({ module_or_path: await compiled });
  const outcome = await new Promise((resolve) => {
    Object.assign(harness, {
      memory: exports.memory,
      hasDrafts: () => drafts,
      returned: () => resolve(null),
      panicked: resolve,
    });
    onerror = (message) => resolve(`uncaught: ${message}`);
    exports[`test ${test}`]();
  });
  // The trap that follows a panic must not be taken for the next test's.
  await harness.nextTask();
  // A page may have only a few contexts.
  for (const object of watched) {
    if (object instanceof WebGL2RenderingContext) {
      const extension = WebGL2RenderingContext.prototype.getExtension.call(object, "WEBGL_lose_context");
      if (extension) Object.getPrototypeOf(extension).loseContext.call(extension);
    }
  }
  watched.clear();
  counting = false;
  return outcome;
}
