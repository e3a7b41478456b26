//! What shaders get from each format of a row's fields, and a probe that shows it bit for bit.

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::*;
use command_buffer::{MaterialId, row_layout, vertex_layout};

use crate::rig::*;

pub type Words = [u32; 4];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Column {
    column: [f32; 2],
    asked: [u32; 3],
}
vertex_layout!(Column { 1 => column: Float2, 2 => asked: Uint3 });

/// Evaluates a GLSL expression of the `uvec3` named `at`, in a vertex and in a fragment shader.
pub struct Probe {
    material: MaterialId,
    target: Target,
}

impl Probe {
    const COLUMNS: u32 = 64;

    /// The expression calls the table `rows`.
    pub fn new<T: TableRow>(rig: &mut Rig, table: Table<T>, read: &str) -> Self {
        let prelude = format!("#define READ {read}");
        let desc = ProgramDesc::new(
            include_str!("shaders/probe.vert.glsl"),
            include_str!("shaders/probe.frag.glsl"),
        );
        let program = rig.create_program(desc.prelude(&prelude).table::<T>(0, "rows"));
        let material = Material::new(program.unwrap()).table(0, table);
        let target = TargetDesc::new(Self::COLUMNS, 2).color(Format::Rgba32Uint);
        Self {
            material: rig.create_material(material).unwrap(),
            target: rig.create_target(target).unwrap(),
        }
    }

    /// Draws a frame, and returns the value for each `at`, on which both stages agree.
    #[track_caller]
    pub fn ask(&self, rig: &mut Rig, questions: &[[u32; 3]]) -> (Vec<Words>, FrameStats) {
        let mut frame = Frame::new();
        frame.add(0, BeginPass::new(self.target));
        for (index, &asked) in questions.iter().enumerate() {
            let column = [index as f32, Self::COLUMNS as f32];
            let draw = DrawInstance::new(rig.quad, Column { column, asked });
            frame.add(1, draw.with(UseMaterial::new(self.material)));
        }
        let stats = rig.show(&mut frame);
        let pixels = rig.read_pixels::<Words>(self.target).unwrap();
        let (vertex, fragment) = pixels.split_at(Self::COLUMNS as usize);
        assert_eq!(vertex[..questions.len()], fragment[..questions.len()]);
        (vertex[..questions.len()].to_vec(), stats)
    }

    /// As [`ask`](Self::ask), with each index as `at.x`.
    #[track_caller]
    pub fn read(&self, rig: &mut Rig, indices: &[u32]) -> Vec<Words> {
        let questions: Vec<_> = indices.iter().map(|&index| [index, 0, 0]).collect();
        self.ask(rig, &questions).0
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Exact {
    lone: f32,
    unsigned_words: [u32; 4],
    signed: [i32; 3],
    floats: [f32; 4],
    matrix: [f32; 9],
    pairs: [[u32; 2]; 2],
}
row_layout!(Exact {
    lone: Float,
    unsigned_words: Uint4,
    signed: Int3,
    floats: Float4,
    matrix: Mat3,
    pairs: [Uint2; 2],
});

#[test]
fn integers_and_floats_arrive_bit_for_bit_in_both_stages() {
    Rig::each(1, 1, |rig| {
        // As floats, these integers would be a subnormal, two kinds of NaN and a negative zero.
        let row = Exact {
            lone: 0.1,
            unsigned_words: [1, 0x7f80_0001, u32::MAX, 0x8000_0000],
            signed: [i32::MIN, -1, 16_777_217],
            floats: [f32::MAX, f32::MIN_POSITIVE, -1.000_000_1, f32::INFINITY],
            matrix: [1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 9.5],
            pairs: [[11, 12], [13, 14]],
        };
        let table = rig.create_table().unwrap();
        rig.add_row(table, Exact::zeroed()).unwrap();
        let index = rig.add_row(table, row).unwrap().index();
        for (read, expected) in [
            ("rows(at.x).unsigned_words", row.unsigned_words),
            (
                "uvec4(rows(int(at.x)).signed, 0)",
                [1 << 31, !0, 16_777_217, 0],
            ),
            (
                "floatBitsToUint(rows(at.x).floats)",
                row.floats.map(f32::to_bits),
            ),
            (
                "floatBitsToUint(vec4(rows(at.x).matrix[1], rows(at.x).lone))",
                [4.5, 5.5, 6.5, 0.1].map(f32::to_bits),
            ),
            (
                "uvec4(rows(at.x).pairs[at.x], rows(at.x).pairs[0])",
                [13, 14, 11, 12],
            ),
        ] {
            let probe = Probe::new(rig, table, read);
            assert_eq!(probe.read(rig, &[index]), [expected], "{read}");
        }
    });
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Small {
    flag: u8,
    bytes: [i8; 3],
    shorts: [i16; 3],
    halves: [u16; 4],
    scaled: [u16; 1],
    color: [u8; 4],
    normal: [i8; 4],
    word: u32,
}
row_layout!(Small {
    flag: Uint8,
    bytes: Int8x3,
    shorts: Snorm16x3,
    halves: Half4,
    scaled: Uscaled16,
    color: Unorm8x4,
    normal: Snorm8x4,
    word: Snorm10_10_10_2,
});

#[test]
fn small_and_packed_formats_mean_what_they_mean_in_a_vertex() {
    let mut rig = Rig::new(1, 1);
    let table = rig.create_table().unwrap();
    let row = Small {
        flag: 200,
        bytes: [-128, 127, -1],
        shorts: [i16::MIN, i16::MAX, -16384],
        halves: [0x3c00, 0xc100, 0x0001, 0x7c00],
        scaled: [65535],
        color: [0, 51, 255, 102],
        normal: [-128, -127, 127, 0],
        word: 511 | 0x200 << 10 | 0x3ff << 20 | 1 << 30,
    };
    rig.add_row(table, row).unwrap();
    for (read, expected) in [
        (
            "vec4(rows(0).bytes, rows(0).flag)",
            [-128.0, 127.0, -1.0, 200.0],
        ),
        (
            "vec4(rows(0).shorts, rows(0).scaled)",
            [-1.0, 1.0, -16384.0 / 32767.0, 65535.0],
        ),
        (
            "rows(0).halves",
            [1.0, -2.5, 0.5f32.powi(24), f32::INFINITY],
        ),
        ("rows(0).color", [0.0, 0.2, 1.0, 0.4]),
        ("rows(0).normal", [-1.0, -1.0, 1.0, 0.0]),
        ("rows(0).word", [1.0, -1.0, -1.0 / 511.0, 1.0]),
    ] {
        let probe = Probe::new(&mut rig, table, &format!("floatBitsToUint({read})"));
        let words = probe.read(&mut rig, &[0])[0];
        // GLSL lets a division be off by 2.5 units in the last place.
        let is_near = |(word, value): (&u32, f32)| word.abs_diff(value.to_bits()) <= 3;
        let found = words.map(f32::from_bits);
        assert!(words.iter().zip(expected).all(is_near), "{read}: {found:?}");
    }
}

#[test]
fn a_source_with_its_own_version_and_precision_reads_tables() {
    let mut rig = Rig::new(1, 1);
    let table = rig.create_table().unwrap();
    let row = Exact {
        unsigned_words: [0x1234_5678; 4],
        ..Exact::zeroed()
    };
    rig.add_row(table, row).unwrap();
    let version = match rig.capabilities().api.is_gles() {
        true => "#version 300 es\nprecision mediump float;",
        false => "#version 330 core",
    };
    let fragment = format!(
        "{version}\nout vec4 color;
        void main() {{ color = vec4(0, rows(0).unsigned_words.x >> 16 == 0x1234u, 0, 1); }}"
    );
    let desc = ProgramDesc::new(VERTEX_SHADER, &fragment).table::<Exact>(7, "rows");
    let material = Material::new(rig.create_program(desc).unwrap()).table(7, table);
    let material = rig.create_material(material).unwrap();
    assert_eq!(rig.one(rig.draw(material, Quad::full(RED))), [GREEN]);
}
