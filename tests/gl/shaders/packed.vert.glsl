layout(location = 0) in vec2 corner;
layout(location = 1) in mat4 model;
layout(location = 5) in vec4 red;
layout(location = 6) in uint green;
layout(location = 7) in vec2 blue;
out vec4 tint;
out vec2 uv;

void main() {
    tint = vec4(red.z, float(green) / 255.0, -blue.y, 1.0);
    uv = corner;
    gl_Position = model * vec4(corner, 0.0, 1.0);
}
