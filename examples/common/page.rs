//! What a web page has in place of a command line and a terminal.

use std::fmt::Display;
use std::process::ExitCode;

use wasm_bindgen::JsValue;
use web_sys::{Element, UrlSearchParams, console};

use super::Result;

/// Starts logging, takes the flags from the page's address and calls `run`.
///
/// `?schools=10&no-sort` stands for `--schools=10 --no-sort`. A failure is shown in the page.
pub fn main<Args: clap::Parser>(run: impl FnOnce(Args) -> Result) -> ExitCode {
    std::panic::set_hook(Box::new(|panic| fail(panic)));
    _ = log::set_logger(&Console);
    log::set_max_level(log::LevelFilter::Info);
    let arguments = [String::new()].into_iter().chain(flags());
    match Args::try_parse_from(arguments) {
        Ok(args) => run(args).unwrap_or_else(fail),
        Err(usage) => show("failed", usage),
    }
    ExitCode::SUCCESS
}

fn flags() -> Vec<String> {
    let query = web_sys::window().and_then(|window| window.location().search().ok());
    let pairs = query.and_then(|query| UrlSearchParams::new_with_str(&query).ok());
    let mut flags = Vec::new();
    for pair in pairs.iter().flat_map(UrlSearchParams::entries).flatten() {
        let pair = js_sys::Array::from(&pair);
        let [name, value] = [0, 1].map(|at| pair.get(at).as_string().unwrap_or_default());
        let equals = if value.is_empty() { "" } else { "=" };
        flags.push(format!("--{name}{equals}{value}"));
    }
    flags
}

/// The first element that a CSS selector matches.
pub fn element(selector: &str) -> Option<Element> {
    web_sys::window()?
        .document()?
        .query_selector(selector)
        .ok()?
}

/// Puts a message in the page's `<output>`, and a word for styles and scripts in its `data-state`.
pub fn show(state: &str, message: impl Display) {
    if let Some(output) = element("output") {
        output.set_text_content(Some(&message.to_string()));
        _ = output.set_attribute("data-state", state);
    }
}

/// Reports what has ended the run.
pub fn fail(error: impl Display) {
    log::error!("{error}");
    show("failed", format!("error: {error}"));
}

struct Console;

impl log::Log for Console {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.level() <= log::Level::Warn || metadata.target().starts_with("command_buffer")
    }

    fn log(&self, record: &log::Record) {
        let write = match record.level() {
            _ if !self.enabled(record.metadata()) => return,
            log::Level::Error => console::error_1,
            log::Level::Warn => console::warn_1,
            _ => console::info_1,
        };
        write(&JsValue::from(record.args().to_string()));
    }

    fn flush(&self) {}
}
