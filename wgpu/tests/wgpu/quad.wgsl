// Every input moves or tints the shape, so one that is wrong shows in the picture.

@group(0) @binding(0) var<uniform> camera: vec4f;
@group(1) @binding(0) var<uniform> paint: vec4f;
@group(2) @binding(0) var<uniform> block: vec4f;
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

@fragment
fn fragment(in: Varyings) -> @location(0) vec4f {
    return in.color;
}
