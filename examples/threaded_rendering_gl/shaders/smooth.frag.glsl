// Smooths jagged edges by blurring along them, and leaves everything else alone.

uniform sampler2D image;

out vec4 colour;

vec4 tap(vec2 offset) {
    return textureLod(image, (gl_FragCoord.xy + offset) * pixel_size, 0.0);
}

float brightness(ivec2 offset) {
    return texelFetch(image, clamp(ivec2(gl_FragCoord.xy) + offset, ivec2(0), textureSize(image, 0) - 1), 0).a;
}

void main() {
    colour = vec4(texelFetch(image, ivec2(gl_FragCoord.xy), 0).rgb, 1.0);
    vec2 edge = vec2(brightness(ivec2(0, -1)) - brightness(ivec2(0, 1)), brightness(ivec2(1, 0)) - brightness(ivec2(-1, 0)));
    float contrast = length(edge);
    if (contrast > 0.05) {
        vec2 along = edge / contrast * 0.75;
        colour.rgb = colour.rgb * 0.2 + (tap(along).rgb + tap(-along).rgb) * 0.4;
    }
}
