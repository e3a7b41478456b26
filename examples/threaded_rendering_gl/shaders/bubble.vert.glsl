// A square that faces the eye, around a bubble.

layout(location = 3) in vec3 position;
layout(location = 4) in float radius;

out vec2 corner;
flat out float clarity;

void main() {
    corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;
    clarity = transmittance(distance(position, eye)).g;
    gl_Position = view_projection * vec4(position + (right * corner.x + up * corner.y) * radius, 1.0);
}
