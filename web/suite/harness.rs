//! The tests' side of `page.mjs`. A panic aborts in wasm, so each test gets an instance of its own.

use js_sys::Promise;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};

#[wasm_bindgen(js_namespace = harness)]
extern "C" {
    fn returned();
    fn panicked(message: &str);
    #[wasm_bindgen(js_name = nextTask)]
    fn next_task() -> Promise;
    /// Whether the browser was started with its draft extensions.
    #[wasm_bindgen(js_name = hasDrafts)]
    pub fn has_drafts() -> bool;
}

pub fn report_panics() {
    std::panic::set_hook(Box::new(|panic| panicked(&panic.to_string())));
}

pub fn start(test: impl Future<Output = ()> + 'static) {
    spawn_local(async {
        test.await;
        returned();
    });
}

/// Asks in task after task, as a page would in frame after frame, until there is an answer.
pub async fn eventually<T>(mut ask: impl FnMut() -> Option<T>) -> T {
    loop {
        JsFuture::from(next_task()).await.unwrap();
        if let Some(answer) = ask() {
            return answer;
        }
    }
}
