//! What a WebAssembly module, which cannot print, tells tests/kernels/run.mjs.

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Counts an input that was checked.
    pub safe fn passed();
    safe fn print(text: *const u8, len: usize);
}

/// The host calls this before the tests. A panic then shows its message before it traps.
#[unsafe(no_mangle)]
extern "C" fn report_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let text = panic.to_string();
        print(text.as_ptr(), text.len());
    }));
}
