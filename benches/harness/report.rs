//! Results as a table and as JSON.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::OURS;

/// One contestant's median, in nanoseconds per item.
#[derive(Debug)]
pub struct Row {
    pub contestant: String,
    pub ns: f64,
}

/// The result of one workload at one size.
#[derive(Debug)]
pub struct Race {
    pub workload: String,
    pub n: usize,
    pub rows: Vec<Row>,
}

impl Race {
    pub fn ns(&self, contestant: &str) -> Option<f64> {
        let row = self.rows.iter().find(|row| row.contestant == contestant)?;
        Some(row.ns)
    }

    /// Prints each median and its ratio to ours: above 1, we are faster.
    pub fn print(&self, rounds: usize) {
        let title = format!("{}, n = {}, {rounds} rounds", self.workload, self.n);
        println!("{title:<44}{:>12}{:>10}", "ns/item", "/ ours");
        for Row { contestant, ns } in &self.rows {
            let ratio = self.ns(OURS).map(|ours| format!("{:.2}", ns / ours));
            println!(
                "  {contestant:<42}{ns:>12.2}{:>10}",
                ratio.unwrap_or_default()
            );
        }
    }
}

/// Writes `target/bench/{name}.json` and returns its path.
pub fn write_json(name: &str, races: &[Race]) -> PathBuf {
    let rows = races.iter().flat_map(|race| {
        race.rows.iter().map(|row| {
            json!({"workload": race.workload, "n": race.n, "contestant": row.contestant, "ns": row.ns})
        })
    });
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    // Only the workspace's root has a lock file.
    let root = (package.ancestors()).find(|folder| folder.join("Cargo.lock").exists());
    let folder = root.unwrap_or(package).join("target/bench");
    let path = folder.join(format!("{name}.json"));
    fs::create_dir_all(&folder)
        .and_then(|()| fs::write(&path, format!("{:#}\n", rows.collect::<Value>())))
        .unwrap_or_else(|error| panic!("cannot write {}: {error}", path.display()));
    path
}
