//! Draws docs/performance.svg from the results in target/bench.
//!
//! `cargo bench && cargo run --example chart`

use std::error::Error;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use serde_json::Value;

/// One race, and what to call it.
struct Panel {
    title: &'static str,
    bench: &'static str,
    workload: &'static str,
    /// `None` where the workload has one size.
    n: Option<u64>,
}

const PANELS: [Panel; 4] = [
    Panel {
        title: "Sort 100,000 scene keys (ns a key)",
        bench: "sort",
        workload: "scene",
        n: Some(100_000),
    },
    Panel {
        title: "A frame of 100,000 commands (ns a command)",
        bench: "frame",
        workload: "frame",
        n: Some(100_000),
    },
    Panel {
        title: "30,000 objects of 5,000 meshes through GL, not rasterised (ns an object)",
        bench: "gl_submit",
        workload: "town",
        n: None,
    },
    Panel {
        title: "Rasterise small triangles (ns a triangle)",
        bench: "raster",
        workload: "small-triangles",
        n: None,
    },
];

const WIDTH: f64 = 720.0;
const LABEL_WIDTH: f64 = 200.0;
const LONGEST_BAR: f64 = 460.0;
const ROW: f64 = 20.0;

fn main() -> Result<(), Box<dyn Error>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (mut body, mut y) = (String::new(), 0.0);
    for panel in &PANELS {
        y += 1.5 * ROW;
        writeln!(
            body,
            r#"<text x="12" y="{y}" font-weight="bold">{}</text>"#,
            panel.title
        )?;
        let bars = results(root, panel)?;
        let slowest = bars.iter().map(|bar| bar.1).fold(0.0, f64::max);
        for (name, ns) in bars {
            y += ROW;
            let (length, top) = (ns / slowest * LONGEST_BAR, y - 12.0);
            let color = if name.starts_with("ours") {
                "#1673b1"
            } else {
                "#aab2ba"
            };
            let (label_end, value_start) = (LABEL_WIDTH - 8.0, LABEL_WIDTH + length + 6.0);
            writeln!(
                body,
                r#"<text x="{label_end}" y="{y}" text-anchor="end">{name}</text>"#
            )?;
            writeln!(
                body,
                r#"<rect x="{LABEL_WIDTH}" y="{top}" width="{length:.1}" height="15" fill="{color}"/>"#
            )?;
            writeln!(body, r#"<text x="{value_start:.1}" y="{y}">{ns:.1}</text>"#)?;
        }
        y += ROW / 2.0;
    }

    let height = y + ROW / 2.0;
    let svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
         font-family=\"sans-serif\" font-size=\"13\" fill=\"#222\">\n\
         <rect width=\"{WIDTH}\" height=\"{height}\" fill=\"#fff\"/>\n{body}</svg>\n"
    );
    let path = root.join("docs/performance.svg");
    fs::write(&path, svg)?;
    println!("wrote {}", path.display());
    Ok(())
}

/// Each contestant's name and time, fastest first, but for the rasteriser's many settings.
fn results(root: &Path, panel: &Panel) -> Result<Vec<(String, f64)>, Box<dyn Error>> {
    let Panel {
        bench, workload, n, ..
    } = *panel;
    let missing =
        || format!("no results for `{workload}`; run `cargo bench --bench {bench}` first");
    let text = fs::read_to_string(root.join(format!("target/bench/{bench}.json")))
        .map_err(|_| missing())?;
    let mut bars: Vec<(String, f64)> = serde_json::from_str::<Vec<Value>>(&text)?
        .iter()
        .filter(|row| row["workload"] == workload && n.is_none_or(|n| row["n"] == n))
        .filter_map(|row| Some((row["contestant"].as_str()?.to_owned(), row["ns"].as_f64()?)))
        .filter(|(name, _)| !name.contains("tile") && !name.contains("samples"))
        .collect();
    if bars.is_empty() {
        return Err(missing().into());
    }
    bars.sort_by(|a, b| a.1.total_cmp(&b.1));
    Ok(bars)
}
