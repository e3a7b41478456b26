//! Checks an OBJ file, and rewrites it so that every corner of a face has a position, a colour,
//! texture coordinates and a normal.

use std::collections::HashMap;
use std::fmt::Write;

use glam::DVec3;

use super::text::{File, Statement};
use crate::common::Result;

/// The keyword and the name of each list that a corner indexes, in the corner's order.
const LISTS: [(&str, &str); 3] = [
    ("v", "vertex"),
    ("vt", "texture coordinate"),
    ("vn", "normal"),
];

/// The first item of each list stands for "none". A normal of zero is later worked out.
const PREAMBLE: &str = "mtllib numbered\nv 0 0 0 1 1 1\nvt 0 0\nvn 0 0 0\n";

pub struct Obj {
    pub text: String,
    /// What follows each `mtllib`.
    pub libraries: Vec<String>,
    /// The names that `usemtl` gives. The text has their positions instead.
    pub materials: Vec<String>,
}

#[derive(Default)]
struct Tidier {
    /// All lists go before all faces, since a face may name a vertex that follows it.
    lists: String,
    faces: String,
    /// The length of each list so far, and in the whole file.
    seen: [i64; 3],
    totals: [i64; 3],
    /// Taken off every position, so that a model far from the origin keeps its detail in `f32`.
    origin: Option<DVec3>,
    /// Whether the file's vertex colours run to 255, and not to 1.
    has_byte_colors: bool,
}

pub fn tidy(file: &File) -> Result<Obj> {
    let mut tidier = Tidier::default();
    for statement in file.statements() {
        let keyword = statement.keyword();
        if let Some(list) = LISTS.iter().position(|list| list.0 == keyword) {
            tidier.totals[list] += 1;
        }
        if keyword == "v" && statement.words().count() >= 6 {
            let color = &statement.numbers()?[3..6];
            tidier.has_byte_colors |= color.iter().any(|&channel| channel > 1.5);
        }
    }
    let (mut libraries, mut materials, mut numbers) = (Vec::new(), Vec::new(), HashMap::new());
    let (mut has_faces, mut undrawn) = (false, 0);
    for statement in file.statements() {
        match statement.keyword().as_str() {
            "v" => tidier.position(&statement)?,
            "vt" => tidier.uv(&statement)?,
            "vn" => tidier.normal(&statement)?,
            "f" | "fo" => {
                tidier.face(&statement)?;
                has_faces = true;
            }
            "o" | "g" => tidier.faces.push_str("g part\n"),
            "mtllib" => libraries.push(statement.rest().to_owned()),
            "usemtl" => {
                let number = numbers
                    .entry(statement.rest().to_owned())
                    .or_insert_with_key(|name| {
                        materials.push(name.clone());
                        materials.len() - 1
                    });
                writeln!(tidier.faces, "usemtl {number}")?;
            }
            "p" | "l" | "curv" | "surf" => undrawn += 1,
            _ => {}
        }
    }
    let path = file.path.display();
    if !has_faces {
        return Err(format!(
            "{path}: it has no faces (`f` lines); export it as a polygon mesh in OBJ format"
        )
        .into());
    }
    if undrawn > 0 {
        log::warn!("{path}: only faces are drawn, not its {undrawn} points, lines and curves");
    }
    Ok(Obj {
        text: [PREAMBLE, &tidier.lists, &tidier.faces].concat(),
        libraries,
        materials,
    })
}

impl Tidier {
    fn position(&mut self, statement: &Statement) -> Result {
        let numbers = statement.numbers()?;
        let color = match numbers.len() {
            // A fourth number is a weight, which only curves use.
            3 | 4 => DVec3::ONE,
            6 | 7 if self.has_byte_colors => DVec3::from_slice(&numbers[3..]) / 255.0,
            6 | 7 => DVec3::from_slice(&numbers[3..]),
            _ => return Err(statement.wrong_count("3 numbers, or 6 with a colour")),
        };
        let position = DVec3::from_slice(&numbers);
        // Halved, so that the difference cannot overflow.
        let position = (position - *self.origin.get_or_insert(position)) / 2.0;
        self.push(0, [position.to_array(), color.to_array()].as_flattened())
    }

    fn uv(&mut self, statement: &Statement) -> Result {
        match statement.numbers()?[..] {
            [u] => self.push(1, &[u, 0.0]),
            [u, v] | [u, v, _] => self.push(1, &[u, v]),
            _ => Err(statement.wrong_count("1 to 3 numbers")),
        }
    }

    fn normal(&mut self, statement: &Statement) -> Result {
        // Exporters write these for faces that have no area.
        let rest = statement.rest().to_lowercase();
        if ["nan", "#ind"]
            .iter()
            .any(|spelling| rest.contains(spelling))
        {
            return self.push(2, &[0.0; 3]);
        }
        match statement.numbers()? {
            normal if normal.len() == 3 => self.push(2, &normal),
            _ => Err(statement.wrong_count("3 numbers")),
        }
    }

    fn push(&mut self, list: usize, numbers: &[f64]) -> Result {
        self.seen[list] += 1;
        self.lists.push_str(LISTS[list].0);
        for &number in numbers {
            write!(self.lists, " {}", number as f32)?;
        }
        Ok(writeln!(self.lists)?)
    }

    fn face(&mut self, statement: &Statement) -> Result {
        if statement.words().count() < 3 {
            return Err(statement.wrong_count("at least 3 corners"));
        }
        self.faces.push('f');
        for corner in statement.words() {
            let mut indices = corner.split('/');
            let mut index = |list| self.index(statement, list, indices.next().unwrap_or(""));
            let (position, uv, normal) = (index(0)?, index(1)?, index(2)?);
            if indices.next().is_some() {
                return Err(
                    statement.error(format!("the corner `{corner}` has more than 3 indices"))
                );
            }
            write!(self.faces, " {}/{}/{}", position + 1, uv + 1, normal + 1)?;
        }
        Ok(writeln!(self.faces)?)
    }

    /// An index counted from 1, or 0 for none.
    fn index(&self, statement: &Statement, list: usize, word: &str) -> Result<i64> {
        let (name, total) = (LISTS[list].1, self.totals[list]);
        // Some exporters write indices into a list that they leave out, or 0 for none.
        if list > 0 && (word.is_empty() || word == "0" || total == 0) {
            return Ok(0);
        }
        let fault = match word.parse::<i64>() {
            Ok(index) if (1..=total).contains(&index) => return Ok(index),
            Ok(index) if (-self.seen[list]..0).contains(&index) => {
                return Ok(self.seen[list] + 1 + index);
            }
            Ok(0) => "is out of range: indices count from 1".to_owned(),
            Ok(..0) => format!("is out of range: only {} come before it", self.seen[list]),
            Ok(_) => format!("is out of range: the file has {total}"),
            Err(_) => "is not a whole number".to_owned(),
        };
        Err(statement.error(format!("{name} index `{word}` {fault}")))
    }
}
