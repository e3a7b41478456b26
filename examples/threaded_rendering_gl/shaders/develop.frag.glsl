// Adds the haze to the lit picture, tone maps it, encodes it as sRGB and dithers it.

uniform sampler2D shapes;
uniform sampler2D image;
uniform sampler2D haze;

out vec4 colour;

// Blends the four nearest haze texels, favouring those at this pixel's distance, so that the
// glow does not bleed over the edge of a fish.
vec3 haze_at(ivec2 pixel) {
    float metres = unpack_distance(texelFetch(shapes, pixel, 0));
    ivec2 last = textureSize(haze, 0) - 1;
    vec2 share = vec2(pixel & 1) * 0.48 + 0.02;
    vec4 sum = vec4(0.0);
    for (int corner = 0; corner < 4; corner++) {
        ivec2 side = ivec2(corner & 1, corner >> 1);
        ivec2 texel = min((pixel >> 1) + side, last);
        vec2 near = mix(1.0 - share, share, vec2(side));
        float gap = unpack_distance(texelFetch(shapes, texel * 2, 0)) - metres;
        sum += vec4(texelFetch(haze, texel, 0).rgb, 1.0) * (near.x * near.y / (0.3 + gap * gap));
    }
    return sum.rgb / sum.a;
}

// A shoulder that never clips, with some crosstalk so that the brightest colours turn white.
vec3 tone_map(vec3 light) {
    light += 0.06 * max(dot(light, vec3(1.0)) - 1.5, 0.0);
    return 1.0 - exp(-1.5 * light);
}

vec3 encode_srgb(vec3 linear) {
    return mix(linear * 12.92, 1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, linear));
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec2 from_centre = gl_FragCoord.xy * pixel_size - 0.5;
    vec3 light = (texelFetch(image, pixel, 0).rgb + haze_at(pixel)) * headroom;
    vec3 encoded = encode_srgb(max(tone_map(light * (1.0 - 0.9 * dot(from_centre, from_centre))), 1e-6));
    float dither = fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403))) - 0.5;
    // Alpha carries the brightness, for the pass that smooths edges.
    colour = vec4(encoded + dither / 255.0, dot(encoded, vec3(0.3, 0.55, 0.15)));
}
