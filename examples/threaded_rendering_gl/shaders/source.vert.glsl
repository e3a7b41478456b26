// A square that faces the eye, around the glowing source of a light.

layout(location = 3) in vec3 position;
layout(location = 4) in float reach;
layout(location = 5) in vec3 colour;

out vec2 corner;
flat out vec3 glow;

void main() {
    corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;
    glow = colour * transmittance(distance(position, eye) * 0.5) / headroom;
    gl_Position = view_projection * vec4(position + (right * corner.x + up * corner.y) * reach * 0.11, 1.0);
}
