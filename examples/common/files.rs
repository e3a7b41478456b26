//! Finds the files that a model names, though it was saved on another machine.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

/// Looks for `name` in the folder of each of the files `beside`.
///
/// Either slash parts folders, and letter case counts only between two files that differ in nothing
/// else. If the path leads nowhere, as one on the author's disk does, ever shorter ends of it are
/// tried, down to the file's name, and last a `textures` folder.
pub fn find_file(beside: &[&Path], name: &str) -> Option<PathBuf> {
    let steps: Vec<&str> = name
        .split(['/', '\\'])
        .filter(|step| !step.is_empty())
        .collect();
    let in_textures = ["textures", steps.last()?];
    let ends = (0..steps.len())
        .map(|first| &steps[first..])
        .chain([&in_textures[..]]);
    let folders = beside.iter().filter_map(|file| file.parent());
    let exact = folders.clone().map(|folder| folder.join(name));
    let loose = ends.flat_map(|steps| {
        folders
            .clone()
            .filter_map(move |folder| follow(folder, steps))
    });
    exact.chain(loose).find(|path| path.is_file())
}

fn follow(folder: &Path, steps: &[&str]) -> Option<PathBuf> {
    steps.iter().try_fold(folder.to_owned(), |folder, step| {
        let exact = folder.join(step);
        if exact.exists() {
            return Some(exact);
        }
        let wanted = step.to_lowercase();
        let names = Path::new(".")
            .join(&folder)
            .read_dir()
            .ok()?
            .flatten()
            .map(|entry| entry.file_name());
        let alike =
            names.filter(|name| decode_text(name.as_encoded_bytes()).to_lowercase() == wanted);
        alike.min().map(|name| folder.join(name))
    })
}

/// UTF-8 where the bytes are that, and otherwise Latin-1.
pub fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(
        |_| bytes.iter().copied().map(char::from).collect(),
        Cow::from,
    )
}
