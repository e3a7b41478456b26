// Stretches a unit square over a rectangle of the viewport, given from 0 to 1.
layout(location = 0) in vec2 corner;

#if defined(CONSTANTS)
uniform vec4 rect;
uniform vec4 color;
uniform float depth;
#else
layout(location = 1) in vec4 rect;
layout(location = 2) in vec4 color;
layout(location = 3) in float depth;
#endif

out vec4 tint;
out vec2 uv;

void main() {
    tint = color;
    uv = corner;
    gl_PointSize = 1.0;
    gl_Position = vec4((rect.xy + corner * rect.zw) * 2.0 - 1.0, depth * 2.0 - 1.0, 1.0);
}
