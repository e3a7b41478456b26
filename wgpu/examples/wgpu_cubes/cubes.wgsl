struct Camera {
    clip_from_world: mat4x4f,
    shadow_from_world: mat4x4f,
    to_sun: vec4f,
}

@group(0) @binding(0) var<uniform> camera: Camera;
@group(1) @binding(0) var<uniform> paint: vec4f;
@group(2) @binding(0) var shadow_map: texture_depth_2d;
@group(2) @binding(1) var shadow_sampler: sampler_comparison;

struct Tile {
    place: vec4f,
    turn: vec4f,
}

// The table of the floor's world.
@group(3) @binding(0) var<storage> tiles: array<Tile>;

struct Input {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    // The instance: its centre and size, and a quaternion.
    @location(2) place: vec4f,
    @location(3) turn: vec4f,
}

struct Varyings {
    @builtin(position) clip: vec4f,
    @location(0) normal: vec3f,
    @location(1) in_shadow_map: vec3f,
}

fn rotate(turn: vec4f, v: vec3f) -> vec3f {
    return v + 2.0 * cross(turn.xyz, cross(turn.xyz, v) + turn.w * v);
}

fn in_world(in: Input) -> vec4f {
    return vec4f(in.place.xyz + in.place.w * rotate(in.turn, in.position), 1.0);
}

@vertex
fn shadow(in: Input) -> @builtin(position) vec4f {
    return camera.shadow_from_world * in_world(in);
}

@vertex
fn lit(in: Input) -> Varyings {
    return light(in);
}

@vertex
fn lit_tile(@location(0) position: vec3f, @location(1) normal: vec3f, @location(2) object: u32) -> Varyings {
    let tile = tiles[object];
    return light(Input(position, normal, tile.place, tile.turn));
}

fn light(in: Input) -> Varyings {
    let world = in_world(in);
    let normal = rotate(in.turn, in.normal);
    // A step off the surface keeps it from shadowing itself.
    let seen = (camera.shadow_from_world * (world + vec4f(0.08 * normal, 0.0))).xyz;
    let in_map = vec3f(seen.xy * vec2f(0.5, -0.5) + 0.5, seen.z);
    return Varyings(camera.clip_from_world * world, normal, in_map);
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4f {
    let at = in.in_shadow_map;
    let mapped = textureSampleCompareLevel(shadow_map, shadow_sampler, at.xy, at.z);
    let is_off_map = any(abs(at - 0.5) > vec3f(0.5));
    let normal = normalize(in.normal);
    let sun = max(dot(normal, camera.to_sun.xyz), 0.0) * select(mapped, 1.0, is_off_map);
    let brightness = vec3f(0.2, 0.25, 0.35) * (1.0 + 0.4 * normal.y) + vec3f(1.0, 0.9, 0.75) * sun;
    return vec4f(paint.rgb * brightness, paint.a);
}
