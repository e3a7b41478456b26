// Every input moves or tints the shape, so one that is wrong shows in the picture.

@group(0) @binding(0) var<uniform> camera: vec4f;
@group(1) @binding(0) var<uniform> paint: vec4f;
@group(2) @binding(0) var<uniform> block: vec4f;
@group(2) @binding(0) var<storage> table: array<f32>;
var<immediate> own_spot: vec4f;

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat) color: vec4f,
}

// `spot` is x, y, depth and size.
fn place(corner: vec2f, spot: vec4f, tint: vec4f) -> Varyings {
    return Varyings(vec4f(corner * spot.w + spot.xy + camera.xy, spot.z, 1.0), paint * tint);
}

@vertex
fn plain(@location(0) corner: vec2f, @location(1) spot: vec4f) -> Varyings {
    return place(corner, spot, vec4f(1.0));
}

@vertex
fn tinted(@location(0) corner: vec2f, @location(1) spot: vec4f, @location(2) shade: f32) -> Varyings {
    return place(corner, spot, vec4f(vec3f(shade), 1.0));
}

@vertex
fn offset(@location(0) corner: vec2f, @location(1) spot: vec4f) -> Varyings {
    return place(corner, spot, block);
}

@vertex
fn constant(@location(0) corner: vec2f, @builtin(instance_index) number: u32) -> Varyings {
    return place(corner, own_spot + vec4f(0.1 * f32(number), 0.0, 0.0, 0.0), vec4f(1.0));
}

// The vertices are in clip space already.
@vertex
fn bare(@location(0) corner: vec2f) -> Varyings {
    return place(corner, vec4f(0.0, 0.0, 0.5, 1.0), vec4f(1.0));
}

// A row of the table is a spot and a shade.
fn from_table(corner: vec2f, row: u32) -> Varyings {
    let at = 5 * row;
    let spot = vec4f(table[at], table[at + 1], table[at + 2], table[at + 3]);
    return place(corner, spot, vec4f(vec3f(table[at + 4]), 1.0));
}

@vertex
fn by_id(@location(0) corner: vec2f, @location(1) row: u32) -> Varyings {
    return from_table(corner, row);
}

@vertex
fn by_index(@location(0) corner: vec2f, @builtin(instance_index) row: u32) -> Varyings {
    return from_table(corner, row);
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4f {
    return in.color;
}
