@group(0) @binding(0) var<uniform> paint: vec4f;
@group(1) @binding(0) var<uniform> model: mat4x4f;
@group(1) @binding(0) var<storage> models: array<mat4x4f>;

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat) color: vec4f,
}

fn place(transform: mat4x4f, position: vec3f) -> Varyings {
    return Varyings(transform * vec4f(position, 1.0), paint);
}

@vertex
fn instanced(
    @location(0) position: vec3f,
    @location(1) x: vec4f,
    @location(2) y: vec4f,
    @location(3) z: vec4f,
    @location(4) w: vec4f,
) -> Varyings {
    return place(mat4x4f(x, y, z, w), position);
}

@vertex
fn offset(@location(0) position: vec3f) -> Varyings {
    return place(model, position);
}

@vertex
fn in_world(@location(0) position: vec3f, @location(1) object: u32) -> Varyings {
    return place(models[object], position);
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4f {
    return in.color;
}
