// The prelude may declare uniforms, and define PAINT as a factor for the colour.
in vec4 tint;
in vec2 uv;
layout(location = 0) out vec4 first;
layout(location = 1) out vec4 second;

#ifndef PAINT
#define PAINT vec4(1.0)
#endif

void main() {
    first = tint * PAINT;
    second = first.bgra * 4.0;
}
