// Bends a fish by a wave that runs from head to tail, and turns it to face where it goes.

layout(std140) uniform School {
    vec3 tint;
    float stroke;  // How far the tail swings, in body lengths.
};

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec3 detail;
layout(location = 3) in vec3 centre;
layout(location = 4) in float size;
layout(location = 5) in vec3 heading;
layout(location = 6) in float phase;

out vec3 from_eye;
out vec3 surface_normal;
out vec2 uv;
flat out vec3 shade;

void main() {
    float back = 0.5 - position.x;
    float wave = phase - back * 5.0;
    float swing = stroke * (0.12 + back * back);
    float sine = sin(wave), cosine = cos(wave);
    vec3 bent = position + vec3(0.0, 0.0, swing * sine + detail.z * 0.022 * cosine);
    float slope = swing * 5.0 * cosine - stroke * 2.0 * back * sine;

    vec3 side = normalize(vec3(-heading.z, 0.0, heading.x + 1e-5));
    mat3 turn = mat3(heading, cross(side, heading), side);
    vec3 world = centre + turn * bent * size;

    from_eye = world - eye;
    surface_normal = turn * vec3(normal.x - slope * normal.z, normal.yz);
    uv = detail.xy;
    shade = tint * (0.9 + 0.1 * fract(size * 97.0));
    gl_Position = view_projection * vec4(world, 1.0);
}
