layout(location = 0) in highp uvec4 value;
layout(location = 1) in highp vec2 position;
flat out highp uvec4 texel;

void main() {
    texel = value;
    gl_PointSize = 1.0;
    gl_Position = vec4(position, 0.0, 1.0);
}
