//! Writes the GLSL through which a shader reads a table: a struct, and functions that decode it.
//!
//! Every variable states its precision, since this code comes before the defaults of a source that has
//! its own `#version`. Only functions of GLSL 3.30 and GLSL ES 3.00 are used.

use crate::gl::table_shape::TableShape;
use crate::table::{FRAME_ROW, RowField, RowLayout};
use crate::vertex::{ColumnFormat, Component, InputKind, Reading};
use alloc::{format, string::String, vec::Vec};

/// Subnormal halves are scaled as integers, since a GPU may flush subnormal floats to zero.
const HALF: &str = "highp float cb_half(highp uint bits) {
    highp uint rest = bits & 0x7fffu;
    highp uint wide = rest < 0x400u ? floatBitsToUint(float(rest) * uintBitsToFloat(0x33800000u))
        : (rest << 13) + (rest < 0x7c00u ? 0x38000000u : 0x70000000u);
    return uintBitsToFloat(wide | (bits & 0x8000u) << 16);
}
";

/// The name of the sampler uniform of a table slot.
pub fn sampler_name(slot: usize) -> String {
    format!("cb_table_{slot}")
}

/// The code for a program's tables, each given as its slot, its function's name and its rows.
pub fn declare<'a>(
    tables: impl Iterator<Item = (usize, &'a str, &'static RowLayout)>,
    max_texture_size: u32,
) -> String {
    let (mut code, mut declared) = (String::new(), Vec::new());
    for (slot, name, layout) in tables {
        if !declared.contains(&layout) {
            declared.push(layout);
            code += &declare_struct(layout);
        }
        code += &declare_reader(
            slot,
            name,
            layout,
            TableShape::new(layout, max_texture_size),
        );
    }
    let has_halves = (declared.iter().flat_map(|layout| layout.fields))
        .any(|field| field.format.columns().0.component == Component::F16);
    if has_halves {
        code.insert_str(0, HALF);
    }
    code
}

fn declare_struct(layout: &RowLayout) -> String {
    let mut code = format!("struct {} {{\n", layout.name);
    for field in layout.fields {
        let array = (field.array_len).map_or(String::new(), |len| format!("[{len}]"));
        code += &format!("    highp {} {}{array};\n", type_name(field), field.name);
    }
    code + "};\n"
}

/// An index that names no row is sent to the row of zeros, so no fetch leaves the texture. The
/// compiler drops the fetches of fields that the shader does not use.
fn declare_reader(slot: usize, name: &str, layout: &RowLayout, shape: TableShape) -> String {
    let (sampler, row_type, chunks) = (sampler_name(slot), layout.name, layout.chunks);
    let per_line = shape.rows_per_line;
    let zeros = TableShape::ZEROS;
    let first = TableShape::FIRST_ROW;
    let position_bits = !FRAME_ROW;
    let mut code = format!(
        "uniform highp usampler2D {sampler};
{row_type} {name}(highp uint cb_index) {{
    highp uvec2 cb_counts = texelFetch({sampler}, ivec2(0), 0).xy;
    highp uvec2 cb_part = cb_index < {FRAME_ROW:#x}u ? uvec2(0u, cb_counts.x) : cb_counts;
    cb_index &= {position_bits:#x}u;
    highp uint cb_place = cb_index < cb_part.y ? {first}u + cb_part.x + cb_index : {zeros}u;
    highp ivec2 cb_at = ivec2(cb_place % {per_line}u * {chunks}u, cb_place / {per_line}u);
"
    );
    for chunk in 0..chunks {
        code += &format!(
            "    highp uvec4 cb_{chunk} = texelFetch({sampler}, cb_at + ivec2({chunk}, 0), 0);\n"
        );
    }
    code += &format!("    {row_type} cb_row;\n");
    for field in layout.fields {
        for element in 0..field.array_len.unwrap_or(1) {
            let index = (field.array_len).map_or(String::new(), |_| format!("[{element}]"));
            let value = decode(field, field.offset + element * field.format.size());
            code += &format!("    cb_row.{}{index} = {value};\n", field.name);
        }
    }
    code + &format!(
        "    return cb_row;
}}
{row_type} {name}(highp int cb_index) {{ return {name}(uint(cb_index)); }}
{row_type} {name}(highp uvec2 cb_range, highp uint cb_index) {{
    return {name}(cb_index < cb_range.y ? cb_range.x + cb_index : 0xffffffffu);
}}
{row_type} {name}(highp uvec2 cb_range, highp int cb_index) {{ return {name}(cb_range, uint(cb_index)); }}
"
    )
}

fn type_name(field: &RowField) -> String {
    let (column, columns) = field.format.columns();
    let (scalar, prefix) = match column.kind() {
        InputKind::Float => ("float", ""),
        InputKind::Int => ("int", "i"),
        InputKind::Uint => ("uint", "u"),
    };
    match (columns, column.rows) {
        (1, 1) => scalar.into(),
        (1, rows) => format!("{prefix}vec{rows}"),
        _ => format!("mat{columns}"),
    }
}

/// The expression for one value of a field, which starts at this byte of the row.
fn decode(field: &RowField, offset: usize) -> String {
    let (column, columns) = field.format.columns();
    let number = |index: usize| {
        let (step, bits) = match column.is_packed() {
            true => (10, if index == 3 { 2 } else { 10 }),
            false => (8 * column.component.size(), 8 * column.component.size()),
        };
        decode_number(column, 8 * offset + index * step, bits)
    };
    let count = usize::from(column.rows) * columns as usize;
    let numbers: Vec<String> = (0..count).map(number).collect();
    format!("{}({})", type_name(field), numbers.join(", "))
}

/// The expression for the number in `bits` bits of the row, from bit `first` on.
fn decode_number(column: ColumnFormat, first: usize, bits: usize) -> String {
    let word = format!("cb_{}[{}]", first / 128, first / 32 % 4);
    let is_signed = matches!(
        column.component,
        Component::I8 | Component::I16 | Component::I32
    );
    // Shifting to the top and back drops the neighbours, and extends the sign of an `int`.
    let (up, down) = (32 - bits - first % 32, 32 - bits);
    let integer = match (is_signed, bits) {
        (false, 32) => word,
        (true, 32) => format!("int({word})"),
        (false, _) => format!("({word} << {up} >> {down})"),
        (true, _) => format!("(int({word} << {up}) >> {down})"),
    };
    let largest = (1u64 << (bits - usize::from(is_signed))) - 1;
    match (column.component, column.reading) {
        (Component::F32, _) => format!("uintBitsToFloat({integer})"),
        (Component::F16, _) => format!("cb_half({integer})"),
        (_, Reading::Integer) => integer,
        (_, Reading::Float) => format!("float({integer})"),
        (_, Reading::Normalized) if is_signed => {
            format!("max(float({integer}) / {largest}.0, -1.0)")
        }
        (_, Reading::Normalized) => format!("float({integer}) / {largest}.0"),
    }
}
