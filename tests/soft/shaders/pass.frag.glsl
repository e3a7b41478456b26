// Compiled with CUTOFF, and perhaps TEXTURED.
uniform sampler2D picture;

in vec4 v_color;

out vec4 color;

void main() {
#ifdef TEXTURED
    color = texture(picture, v_color.xy);
#else
    color = v_color;
#endif
    color = clamp(color, 0.0, 1.0);
    if (color.a < CUTOFF) {
        discard;
    }
}
