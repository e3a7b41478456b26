// Positions are in egui's points, from the top left corner.
layout(location = 0) in vec2 position;
layout(location = 1) in vec2 texture_position;
layout(location = 2) in vec4 color;

uniform vec2 screen_points;

out vec2 uv;
out vec4 tint;

void main() {
    vec2 clip = 2.0 * position / screen_points - 1.0;
    gl_Position = vec4(clip.x, -clip.y, 0.0, 1.0);
    uv = texture_position;
    tint = color;
}
