//! From MTL files to surfaces.

use std::collections::HashMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use command_buffer::soft::{SamplerDesc, Texture, Wrap};
use glam::Vec3;

use super::picture::Picture;
use super::text::{File, Statement, split_word, without_comment};
use crate::common::{Result, find_file};
use crate::model::{Surface, Transparency};

/// The colour of a part that has no material.
pub const PLAIN_GREY: f32 = 0.8;

/// A surface for each of `names`, from the `libraries` of the model at `obj`.
pub fn surfaces(obj: &Path, libraries: &[String], names: &[String]) -> Result<Vec<Surface>> {
    let (mut materials, mut is_complete) = (Vec::new(), true);
    for library in libraries {
        let paths = find_libraries(obj, library);
        if paths.is_empty() {
            log::warn!(
                "{}: cannot find the material library `{library}`",
                obj.display()
            );
            is_complete = false;
        }
        for path in paths {
            let text = tidy(&File::read(&path)?)?;
            let (loaded, _) = tobj::load_mtl_buf(&mut text.as_bytes())
                .map_err(|error| format!("{}: {error}", path.display()))?;
            materials.extend(loaded.into_iter().map(|material| (material, path.clone())));
        }
    }
    let exact: HashMap<&str, _> = materials
        .iter()
        .map(|found| (found.0.name.as_str(), found))
        .collect();
    let loosely = |name: &str| without_comment(name).to_lowercase();
    let loose: HashMap<String, _> = materials
        .iter()
        .map(|found| (loosely(&found.0.name), found))
        .collect();

    let mut textures = Textures::default();
    let surface = |name: &String| match exact
        .get(name.as_str())
        .or_else(|| loose.get(&loosely(name)))
    {
        Some((material, mtl)) => Ok(surface(material, textures.of(material, [mtl, obj])?)),
        None => {
            if is_complete && !["", "(null)", "None"].contains(&name.as_str()) {
                log::warn!("{}: no library has the material `{name}`", obj.display());
            }
            Ok(Surface::matte(Vec3::splat(PLAIN_GREY)))
        }
    };
    names.iter().map(surface).collect()
}

/// `mtllib` is followed by one name that may hold spaces, or by several names.
fn find_libraries(obj: &Path, names: &str) -> Vec<PathBuf> {
    if let Some(path) = find(&[obj], names) {
        return vec![path];
    }
    let each = without_comment(names)
        .split_whitespace()
        .map(|name| (name, find(&[obj], name)));
    let (found, missing): (Vec<_>, Vec<_>) = each.partition(|(_, path)| path.is_some());
    for (name, _) in missing.iter().filter(|_| !found.is_empty()) {
        log::warn!(
            "{}: cannot find the material library `{name}`",
            obj.display()
        );
    }
    found.into_iter().filter_map(|(_, path)| path).collect()
}

/// The statements that the viewer uses, as tobj spells them.
fn tidy(file: &File) -> Result<String> {
    let mut text = String::new();
    for statement in file.statements() {
        let (keyword, rest) = (statement.keyword(), statement.rest());
        match keyword.as_str() {
            "newmtl" if rest.is_empty() => writeln!(text, "newmtl (null)")?,
            "newmtl" => writeln!(text, "newmtl {rest}")?,
            "kd" | "ks" | "ke" if !rest.starts_with("spectral") => {
                let [red, green, blue] = color(&statement)?;
                writeln!(text, "K{} {red} {green} {blue}", &keyword[1..])?;
            }
            "ns" => writeln!(text, "Ns {}", scalar(&statement)?)?,
            "d" | "tr" => writeln!(text, "{keyword} {}", scalar(&statement)?)?,
            "map_kd" if !rest.is_empty() => writeln!(text, "map_Kd {rest}")?,
            "map_d" if !rest.is_empty() => writeln!(text, "map_d {rest}")?,
            _ => {}
        }
    }
    Ok(text)
}

fn color(statement: &Statement) -> Result<[f64; 3]> {
    let words = statement.words().filter(|&word| word != "xyz");
    match words
        .map(|word| statement.number(word))
        .collect::<Result<Vec<_>>>()?[..]
    {
        [grey] => Ok([grey; 3]),
        [red, green, blue] | [red, green, blue, _] => Ok([red, green, blue]),
        _ => Err(statement.wrong_count("1 or 3 numbers")),
    }
}

fn scalar(statement: &Statement) -> Result<f64> {
    let word = statement.words().find(|&word| word != "-halo");
    statement.number(word.ok_or_else(|| statement.wrong_count("1 number"))?)
}

fn surface(material: &tobj::Material, texture: Option<(Texture, Transparency)>) -> Surface {
    let has_colors = texture.is_some() && material.diffuse_texture.is_some();
    let diffuse = match material.diffuse {
        // Several exporters write black where the texture alone gives the colour.
        None | Some([0.0, 0.0, 0.0]) if has_colors => Vec3::ONE,
        diffuse => diffuse.map_or(Vec3::splat(PLAIN_GREY), Vec3::from),
    };
    // `Tr` is the opposite of `d`, but exporters disagree on that, so `d` wins.
    let clear = material
        .unknown_param
        .get("tr")
        .and_then(|tr| tr.parse::<f32>().ok());
    let opacity = material
        .dissolve
        .or(clear.filter(|&tr| tr < 1.0).map(|tr| 1.0 - tr));
    let shininess = material.shininess.unwrap_or(32.0);
    let map = material
        .diffuse_texture
        .as_ref()
        .or(material.dissolve_texture.as_ref());
    let map = Map::parse(map.map_or("", String::as_str));
    Surface {
        diffuse,
        specular: material
            .specular
            .filter(|_| shininess >= 1.0)
            .map_or(Vec3::ZERO, Vec3::from),
        emissive: material.emissive.map_or(Vec3::ZERO, Vec3::from),
        shininess,
        opacity: opacity.unwrap_or(1.0).clamp(0.0, 1.0),
        texture,
        uv_scale: map.scale.into(),
        uv_offset: map.offset.into(),
    }
}

/// What follows `map_Kd` or `map_d`: options, then a file's name.
struct Map<'a> {
    name: &'a str,
    wrap: Wrap,
    scale: [f32; 2],
    offset: [f32; 2],
}

impl<'a> Map<'a> {
    fn parse(text: &'a str) -> Self {
        let mut map = Self {
            name: text,
            wrap: Wrap::Repeat,
            scale: [1.0; 2],
            offset: [0.0; 2],
        };
        loop {
            let (option, mut rest) = split_word(map.name);
            let mut numbers = [None; 3];
            match option {
                "-s" | "-o" | "-t" | "-mm" | "-bm" | "-boost" | "-texres" => {
                    for number in &mut numbers {
                        let (word, after) = split_word(rest);
                        *number = word.parse::<f32>().ok().filter(|_| !after.is_empty());
                        rest = if number.is_some() { after } else { rest };
                    }
                }
                "-clamp" | "-blendu" | "-blendv" | "-cc" | "-imfchan" | "-type" | "-colorspace" => {
                    if (option, split_word(rest).0) == ("-clamp", "on") {
                        map.wrap = Wrap::Clamp;
                    }
                    rest = split_word(rest).1;
                }
                _ => return map,
            }
            match option {
                "-s" => map.scale = [0, 1].map(|axis| numbers[axis].unwrap_or(1.0)),
                "-o" => map.offset = [0, 1].map(|axis| numbers[axis].unwrap_or(0.0)),
                _ => {}
            }
            map.name = rest;
        }
    }
}

/// Materials that name the same pictures share one texture.
#[derive(Default)]
struct Textures(HashMap<Source, Option<(Texture, Transparency)>>);

/// The files of the colours and of the opacity, and whether they are clamped.
type Source = ([Option<PathBuf>; 2], bool);

impl Textures {
    /// The colour map, with the opacity map as its alpha. Both are looked for `beside` two files.
    fn of(
        &mut self,
        material: &tobj::Material,
        beside: [&Path; 2],
    ) -> Result<Option<(Texture, Transparency)>> {
        let maps = [&material.diffuse_texture, &material.dissolve_texture]
            .map(|text| text.as_deref().map(Map::parse));
        let wrap = maps
            .iter()
            .flatten()
            .next()
            .map_or(Wrap::Repeat, |map| map.wrap);
        let paths = maps.map(|map| {
            let name = map?.name;
            let path = find(&beside, name);
            if path.is_none() {
                log::warn!("{}: cannot find the texture `{name}`", beside[0].display());
            }
            path
        });
        let key = (paths, wrap == Wrap::Clamp);
        if !self.0.contains_key(&key) {
            let picture = Picture::combine(&key.0)?;
            let texture =
                picture.map(|picture| picture.into_texture(SamplerDesc::TRILINEAR.wrap(wrap)));
            self.0.insert(key.clone(), texture.transpose()?);
        }
        Ok(self.0[&key].clone())
    }
}

/// Finds a file whose name may be quoted, or followed by a comment.
fn find(beside: &[&Path], name: &str) -> Option<PathBuf> {
    [name, without_comment(name)]
        .into_iter()
        .find_map(|name| find_file(beside, name.trim_matches('"')))
}
