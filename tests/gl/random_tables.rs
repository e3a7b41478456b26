//! Random frames that read and change tables go to the backend and to a naive replay, which has no
//! tables and looks each colour up itself. The pixels agree.

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::glow::HasContext;
use command_buffer::gl::*;
use command_buffer::{MaterialId, vertex_layout};
use fastrand::Rng;

use crate::naive;
use crate::rig::*;
use crate::tables::Paint;

const SIZE: u32 = 32;
const FRAMES: u64 = if WEB { 12 } else { 60 };

const VERTEX: &str = "
    layout(location = 0) in vec2 corner;
    layout(location = 1) in vec4 rect;
    layout(location = 2) in uint row;
    flat out uint index;
    flat out vec4 from_vertex;
    void main() {
        index = row;
        from_vertex = paints(row).color;
        gl_Position = vec4((rect.xy + corner * rect.zw) * 2.0 - 1.0, 0.0, 1.0);
    }";
const FRAGMENT: &str = "
    flat in uint index;
    flat in vec4 from_vertex;
    out vec4 color;
    void main() { color = vec4(from_vertex.rg, paints(index).color.ba); }";

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Tile {
    rect: [f32; 4],
    row: u32,
}
vertex_layout!(Tile { 1 => rect: Float4, 2 => row: Uint });

/// A table, and what it should hold.
struct Model {
    table: Table<Paint>,
    material: MaterialId,
    rows: Vec<(Row<Paint>, Pixel)>,
    frame_rows: FrameRows<Paint>,
    /// The indices and colours of this frame's rows.
    passing: Vec<(u32, Pixel)>,
}

fn paint(rng: &mut Rng) -> Paint {
    let color = rng.u32(..).to_le_bytes();
    Paint { color }
}

impl Model {
    fn begin_frame(&mut self, rig: &mut Rig, rng: &mut Rng) {
        self.passing.clear();
        for _ in 0..rng.usize(..4) {
            let paints: Vec<_> = (0..rng.usize(..1500)).map(|_| paint(rng)).collect();
            let indices = self.frame_rows.push(&paints).first()..;
            (self.passing).extend(indices.zip(paints.iter().map(|paint| paint.color)));
        }
        rig.commit_rows(&mut self.frame_rows).unwrap();
    }

    /// Changes the table through the backend, between two submits.
    fn edit(&mut self, rig: &mut Rig, rng: &mut Rng) {
        for _ in 0..rng.choice([0, 5, 300]).unwrap() {
            let (paint, chosen) = (paint(rng), rng.choice(0..self.rows.len()));
            match (rng.u8(..4), chosen) {
                (0, Some(at)) => rig.remove_row(self.rows.swap_remove(at).0).unwrap(),
                (1, Some(at)) => {
                    self.rows[at].1 = paint.color;
                    rig.set_row(self.rows[at].0, paint).unwrap();
                }
                _ => (self.rows).push((rig.add_row(self.table, paint).unwrap(), paint.color)),
            }
        }
    }

    /// Mostly the index of a row. The first few rows are often changed by commands.
    fn choose_index(&self, rng: &mut Rng) -> u32 {
        let index_of = |(row, _): &(Row<Paint>, Pixel)| row.index();
        let index = match rng.u8(..5) {
            0 => rng.choice(&self.passing).map(|row| row.0),
            1 => rng.choice(&self.rows).map(index_of),
            2 => Some(rng.u32(..4000) | rng.u32(..2) << 31),
            _ => self.rows.get(rng.usize(..3)).map(index_of),
        };
        index.unwrap_or(rng.u32(..))
    }

    fn color_at(&self, index: u32) -> Pixel {
        let lasting = self.rows.iter().map(|&(row, color)| (row.index(), color));
        let mut all = lasting.chain(self.passing.iter().copied());
        all.find(|row| row.0 == index).map_or([0; 4], |row| row.1)
    }
}

/// Records random commands, and adds the quads that they should draw.
fn record(rig: &Rig, models: &mut [Model], rng: &mut Rng, quads: &mut Vec<Quad>) -> Frame {
    let (mut frame, mut chosen) = (Frame::new(), 0);
    for key in 0..50 {
        if rng.u8(..8) == 0 {
            chosen = rng.usize(..models.len());
        }
        let model = &mut models[chosen];
        if let (0, Some((row, color))) = (rng.u8(..8), model.rows.get_mut(rng.usize(..3))) {
            let paint = paint(rng);
            *color = paint.color;
            frame.add(key, SetRow::new(*row, paint));
        }
        let rect = [0..28, 0..28, 2..6, 2..6].map(|cells| rng.u8(cells) as f32 / SIZE as f32);
        let row = model.choose_index(rng);
        let draw = DrawInstance::new(rig.quad, Tile { rect, row });
        frame.add(key, draw.with(UseMaterial::new(model.material)));
        let quad = Quad::full(model.color_at(row));
        quads.push(Quad { rect, ..quad });
    }
    frame
}

#[test]
fn random_tables_match_a_naive_replay() {
    Rig::each(SIZE, SIZE, |rig| {
        let desc = ProgramDesc::new(VERTEX, FRAGMENT).table::<Paint>(0, "paints");
        let program = rig.create_program(desc).unwrap();
        let mut models = [(); 2].map(|()| {
            let table = rig.create_table().unwrap();
            let material = Material::new(program).table(0, table);
            Model {
                table,
                material: rig.create_material(material).unwrap(),
                rows: Vec::new(),
                frame_rows: FrameRows::new(table),
                passing: Vec::new(),
            }
        });
        let desc = TargetDesc::new(SIZE, SIZE).color(Format::Rgba8);
        let (target, gl) = (rig.create_target(desc).unwrap(), rig.gl.clone());
        // SAFETY: the context is current, and making the target has left it bound.
        let framebuffer = unsafe { gl.get_parameter_framebuffer(glow::DRAW_FRAMEBUFFER_BINDING) };
        // SAFETY: the context is current.
        let (plain, array) = rig.with_foreign_gl(|| unsafe {
            let array = gl.create_vertex_array().ok();
            gl.bind_vertex_array(array);
            naive::upload(&gl, glow::ELEMENT_ARRAY_BUFFER, &INDICES);
            naive::upload(&gl, glow::ARRAY_BUFFER, &CORNERS);
            gl.enable_vertex_attrib_array(0);
            gl.vertex_attrib_pointer_f32(0, 2, glow::FLOAT, false, 0, 0);
            (naive::link(&gl, ""), array)
        });
        let (rng, mut merged, mut zeros) = (&mut Rng::with_seed(1), 0, 0);
        for number in 0..FRAMES {
            let mut quads = Vec::new();
            rig.run(BeginPass::new(target).clear(Clear::new().color(floats(BLACK))))
                .unwrap();
            models.iter_mut().for_each(|it| it.begin_frame(rig, rng));
            for _ in 0..2 {
                models.iter_mut().for_each(|it| it.edit(rig, rng));
                let mut frame = record(rig, &mut models, rng, &mut quads);
                match rng.u8(..3) {
                    0 => _ = frame.sorted().submit(&mut rig.backend),
                    1 => {
                        _ = Frame::new()
                            .merged(&[&frame.retain()])
                            .submit(&mut rig.backend)
                    }
                    _ => {
                        let mut list = Prepared::new();
                        list.add(frame.sorted());
                        rig.submit_prepared(&mut [&mut list]);
                    }
                }
            }
            let stats = rig.end_frame().unwrap();
            let pixels = rig.read_pixels::<Pixel>(target).unwrap();

            // SAFETY: the context is current, and the array holds the six indices.
            rig.with_foreign_gl(|| unsafe {
                gl.bind_framebuffer(glow::FRAMEBUFFER, framebuffer);
                gl.viewport(0, 0, SIZE as i32, SIZE as i32);
                gl.bind_vertex_array(array);
                gl.use_program(Some(plain));
                gl.clear_buffer_f32_slice(glow::COLOR, 0, &floats(BLACK));
                for quad in &quads {
                    gl.vertex_attrib_4_f32_slice(1, &quad.rect);
                    gl.vertex_attrib_4_f32_slice(2, &quad.color);
                    gl.vertex_attrib_1_f32(3, quad.depth);
                    gl.draw_elements(glow::TRIANGLES, 6, glow::UNSIGNED_SHORT, 0);
                }
            });
            let expected = rig.read_pixels::<Pixel>(target).unwrap();
            assert!(pixels == expected, "frame {number}");
            merged += stats.draws_recorded - stats.draws_issued;
            zeros += quads.iter().filter(|quad| quad.color == [0.0; 4]).count() as u64;
        }
        assert!(
            merged > 30 * FRAMES && (5 * FRAMES..50 * FRAMES).contains(&zeros),
            "the frames test too little: {merged} merged, {zeros} read no row"
        );
    });
}
