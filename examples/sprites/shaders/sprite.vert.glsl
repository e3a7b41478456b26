layout(location = 0) in vec2 corner;
layout(location = 1) in vec2 size;
layout(location = 2) in vec4 uvs;
layout(location = 3) in float lean;
layout(location = 4) in vec4 color;
layout(location = 5) in uvec4 image;

out vec2 uv;
flat out vec4 tint;
flat out uvec4 region;

void main() {
    vec2 along = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    uv = mix(uvs.xy, uvs.zw, along);
    tint = color;
    region = image;
    gl_Position = to_clip(corner + along * size + vec2(lean * (1.0 - along.y), 0.0));
}
