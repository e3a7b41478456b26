uniform sampler2D paint;
out vec4 color;

void main() {
    color = texture(paint, vec2(0.5));
}
