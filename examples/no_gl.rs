//! The core with no GL: threads record sprites in any order, and a backend of twenty lines paints
//! them as text, back to front, choosing each brush once.

use std::thread;

use command_buffer::{
    Binder, Command, CommandBuffer, Layer, MaterialId, MaterialPass, Passes, key_layout,
};

key_layout! {
    /// Layers decide the picture. Within one, sprites that share a brush go together.
    struct SpriteKey {
        layer: 2 as Layer,
        brush: 6 as MaterialId,
    }
}

const WATER: MaterialId = MaterialId(0);
const ROCK: MaterialId = MaterialId(1);
const FISH: MaterialId = MaterialId(2);

/// The context: what commands act on.
struct Canvas {
    rows: [[char; 40]; 6],
    brush: char,
}

/// The binder: what a material means.
struct Brushes([char; 3]);

impl Binder for Brushes {
    type Context<'a> = Canvas;

    fn bind(&self, canvas: &mut Canvas, wanted: MaterialPass) -> Passes {
        canvas.brush = self.0[wanted.material.0 as usize];
        Passes::Done
    }
}

/// A command: plain data.
#[derive(Clone, Copy)]
struct Stroke {
    row: usize,
    column: usize,
    length: usize,
}

impl Command<Canvas> for Stroke {
    fn execute(&self, canvas: &mut Canvas) {
        canvas.rows[self.row][self.column..][..self.length].fill(canvas.brush);
    }
}

fn main() {
    let decoder = |key: SpriteKey| Some(key.brush().into());
    let mut buffer = CommandBuffer::from_parts(decoder, Brushes(['~', '#', '>']));

    // One job for each row, each recording front to back: the wrong way round for painting.
    thread::scope(|scope| {
        for (row, mut recorder) in buffer.recorders(6).into_iter().enumerate() {
            scope.spawn(move || {
                let stroke = |column, length| Stroke {
                    row,
                    column,
                    length,
                };
                recorder.add(SpriteKey::new(Layer(2), FISH), stroke(row * 13 % 33, 3));
                recorder.add(
                    SpriteKey::new(Layer(1), ROCK),
                    stroke(26 - 2 * row, 4 * row),
                );
                recorder.add(SpriteKey::new(Layer(0), WATER), stroke(0, 40));
            });
        }
    });
    buffer.sort();
    print!("{}", buffer.inspect());

    let mut canvas = Canvas {
        rows: [[' '; 40]; 6],
        brush: ' ',
    };
    let stats = buffer.submit(&mut canvas);
    for row in canvas.rows {
        println!("{}", String::from_iter(row));
    }
    println!(
        "{} commands, {} material binds",
        stats.commands, stats.material_binds
    );
}
