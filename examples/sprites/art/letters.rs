//! A font of capital letters, drawn as outlined strokes.

use glam::{Vec2, vec2, vec3};

use super::canvas::{Canvas, stroke};

/// Texels from one letter to the next.
pub const ADVANCE: f32 = 29.0;

/// Each pair of digits is a point on a grid of 5 by 7, and a comma lifts the pen.
const STROKES: [(char, &str); 27] = [
    ('A', "06 02 20 42 46,04 44"),
    ('B', "06 00 30 41 42 33 03,33 44 45 36 06"),
    ('C', "41 30 10 01 05 16 36 45"),
    ('D', "00 06 26 44 42 20 00"),
    ('E', "40 00 06 46,03 33"),
    ('F', "40 00 06,03 33"),
    ('G', "41 30 10 01 05 16 36 45 43 23"),
    ('H', "00 06,40 46,03 43"),
    ('I', "20 26,10 30,16 36"),
    ('J', "40 45 36 16 05"),
    ('K', "00 06,40 13 46,03 13"),
    ('L', "00 06 46"),
    ('M', "06 00 23 40 46"),
    ('N', "06 00 46 40"),
    ('O', "10 30 41 45 36 16 05 01 10"),
    ('P', "06 00 30 41 42 33 03"),
    ('Q', "10 30 41 45 36 16 05 01 10,24 46"),
    ('R', "06 00 30 41 42 33 03,23 46"),
    ('S', "41 30 10 01 02 13 33 44 45 36 16 05"),
    ('T', "00 40,20 26"),
    ('U', "00 05 16 36 45 40"),
    ('V', "00 26 40"),
    ('W', "00 16 23 36 40"),
    ('X', "00 46,40 06"),
    ('Y', "00 23 40,23 26"),
    ('Z', "00 40 06 46"),
    ('!', "20 24,26 26"),
];

pub fn paint_all() -> impl Iterator<Item = (char, Canvas)> {
    (STROKES.into_iter()).map(|(letter, strokes)| (letter, paint(strokes)))
}

fn paint(strokes: &str) -> Canvas {
    let point = |digits: &str| {
        let [x, y] = [0, 1].map(|index| f32::from(digits.as_bytes()[index] - b'0'));
        vec2(x, y) * 4.5 + 8.0
    };
    let mut canvas = Canvas::new([34, 43]);
    for (radius, color) in [(6.2, vec3(0.16, 0.12, 0.14)), (2.7, vec3(1.0, 0.97, 0.86))] {
        for line in strokes.split(',') {
            let points: Vec<Vec2> = line.split(' ').map(point).collect();
            for ends in points.windows(2) {
                canvas.flat(stroke(ends[0], ends[1], radius), color);
            }
        }
    }
    canvas
}
