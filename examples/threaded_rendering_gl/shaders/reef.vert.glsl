// Places a rock, a coral or a weed, and sways it in the current.

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec3 detail;
layout(location = 3) in vec3 base;
layout(location = 4) in float scale;
layout(location = 5) in vec3 colour;
layout(location = 6) in float turn;

out vec3 from_eye;
out vec3 surface_normal;
out vec4 surface_paint;

void main() {
    float c = cos(turn), s = sin(turn);
    mat3 rotation = mat3(c, 0.0, s, 0.0, 1.0, 0.0, -s, 0.0, c);
    vec3 world = base + rotation * position * scale;
    world.xz += vec2(1.0, 0.5) * detail.z * sin(time * 0.9 + world.x * 0.5 - world.y * 0.6);

    from_eye = world - eye;
    surface_normal = rotation * normal;
    // What sways is thin enough to let light through.
    surface_paint = vec4(sqrt(mix(colour, vec3(1.0), detail.y) * detail.x), 0.5 - min(detail.z * 3.0, 0.4));
    gl_Position = view_projection * vec4(world, 1.0);
}
