//! The files that an example writes: a PNG of the last frame, and statistics as JSON.

use std::collections::{BTreeMap, VecDeque};
use std::fmt::Display;
use std::fs;
use std::path::Path;
use std::time::Duration;

use serde_json::{Map, Value};
use web_time::Instant;

use super::{Error, Result, Size};

/// Medians cover this many of the latest frames, so that a long run does not grow.
const SAMPLES_KEPT: usize = 10_000;

/// What `--stats` writes: the latest of each value, and the median of each time.
#[derive(Debug, Default)]
pub struct Report {
    values: BTreeMap<&'static str, Value>,
    times: BTreeMap<&'static str, VecDeque<Duration>>,
}

impl Report {
    /// Sets a value such as `commands`, replacing the last frame's.
    pub fn set(&mut self, name: &'static str, value: impl Into<Value>) {
        self.values.insert(name, value.into());
    }

    /// Adds this frame's sample of a time such as `sort_ms`.
    pub fn time(&mut self, name: &'static str, time: Duration) {
        let samples = self.times.entry(name).or_default();
        if samples.len() == SAMPLES_KEPT {
            samples.pop_front();
        }
        samples.push_back(time);
    }

    /// Writes one JSON object, with times in milliseconds.
    pub fn write(&self, path: &Path) -> Result {
        let values = self
            .values
            .iter()
            .map(|(name, value)| (name, value.clone()));
        let times = self
            .times
            .iter()
            .map(|(name, samples)| (name, median_ms(samples).into()));
        let object: Map<String, Value> = values
            .chain(times)
            .map(|(name, value)| (name.to_string(), value))
            .collect();
        write_text(path, &format!("{:#}\n", Value::Object(object)))
    }
}

fn median_ms(samples: &VecDeque<Duration>) -> f64 {
    let mut sorted = Vec::from(samples.clone());
    sorted.sort_unstable();
    let middle = sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2];
    middle.as_nanos() as f64 / 2e6
}

/// Runs `work`, and gives its result and how long it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    (work(), start.elapsed())
}

/// Writes sRGB pixels of four bytes each, top row first, as an opaque PNG.
pub fn write_png(path: &Path, size: Size, rgba: &[u8]) -> Result {
    let rgb: Vec<u8> = rgba
        .chunks_exact(4)
        .flat_map(|pixel| &pixel[..3])
        .copied()
        .collect();
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size.width, size.height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&rgb)?;
    writer.finish()?;
    fs::write(path, file).map_err(|error| cannot_write(path, error))
}

/// Writes a file. Its error names the path.
pub fn write_text(path: &Path, text: &str) -> Result {
    fs::write(path, text).map_err(|error| cannot_write(path, error))
}

/// Fails now if writing `path` would fail after the run. Leaves the file as it was.
pub fn check_writable(path: &Path) -> Result {
    let existed = path.symlink_metadata().is_ok();
    let opened = fs::File::options().append(true).create(true).open(path);
    drop(opened.map_err(|error| cannot_write(path, error))?);
    if !existed {
        fs::remove_file(path).map_err(|error| cannot_write(path, error))?;
    }
    Ok(())
}

fn cannot_write(path: &Path, cause: impl Display) -> Error {
    format!("cannot write {}: {cause}", path.display()).into()
}
