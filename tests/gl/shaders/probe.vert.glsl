// Covers one column of pixels. The prelude defines READ as a uvec4 that may depend on `at`.
layout(location = 0) in vec2 corner;
layout(location = 1) in vec2 column;
layout(location = 2) in uvec3 asked;

flat out uvec3 at;
flat out uvec4 from_vertex;

void main() {
    at = asked;
    from_vertex = READ;
    gl_Position = vec4((column.x + corner.x) / column.y * 2.0 - 1.0, corner.y * 2.0 - 1.0, 0.0, 1.0);
}
