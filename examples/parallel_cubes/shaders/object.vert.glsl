layout(std140) uniform Camera {
    mat4 world_to_clip;
    mat4 world_to_shadow;
    vec4 to_sun;
};

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;

// The same three values, by whichever way the draw brings them.
#if defined(CONSTANTS)
uniform vec4 place;
uniform vec4 rotation;
uniform vec4 look;
#elif defined(OFFSETS)
layout(std140) uniform Object {
    vec4 place;
    vec4 rotation;
    vec4 look;
};
#else
layout(location = 3) in vec4 place;
layout(location = 4) in vec4 rotation;
layout(location = 5) in vec4 look;
#endif

out vec3 world;
out vec3 shadow_point;
out vec2 facing; // Towards the sun, and upwards.
out vec2 texture_point;
flat out float kind;

vec3 turned(vec3 v) {
    return v + 2.0 * cross(rotation.xyz, cross(rotation.xyz, v) + rotation.w * v);
}

void main() {
    vec3 outward = turned(normal);
    world = place.xyz + turned(position) * place.w;
    // Looking the shadow up a little off the surface keeps a face from shading itself.
    float lift = 0.03 + 0.15 * min(place.w, 2.0);
    shadow_point = (world_to_shadow * vec4(world + outward * lift, 1.0)).xyz * 0.5 + 0.5;
    facing = vec2(dot(outward, to_sun.xyz), outward.y);
    texture_point = uv;
    kind = look.x;
    gl_Position = world_to_clip * vec4(world, 1.0);
}
