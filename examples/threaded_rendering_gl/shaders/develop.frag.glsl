// Adds the haze to the lit picture, tone maps it, encodes it as sRGB and dithers it.

uniform sampler2D shapes;
uniform sampler2D image;
uniform sampler2D haze;

out vec4 colour;

// A texel of haze, weighted by how near its surface is to this distance.
vec4 haze_texel(ivec2 texel, float metres) {
    float gap = unpack_distance(texelFetch(shapes, texel * 2, 0)) - metres;
    return vec4(texelFetch(haze, texel, 0).rgb, 1.0) / (0.3 + gap * gap);
}

// Blends the texels on either side of a pixel, so that the glow stops at the edge of a fish.
vec3 haze_at(ivec2 pixel) {
    float metres = unpack_distance(texelFetch(shapes, pixel, 0));
    ivec2 after = min((pixel + 1) >> 1, textureSize(haze, 0) - 1);
    vec4 sum = haze_texel(pixel >> 1, metres) + haze_texel(after, metres);
    return sum.rgb / sum.a;
}

// A toe, a shoulder that never clips, and crosstalk that turns the brightest colours white.
vec3 tone_map(vec3 light) {
    light += 0.06 * max(dot(light, vec3(1.0)) - 1.5, 0.0);
    vec3 rising = light * (light * 2.6 + 0.75);
    return rising / (rising + 0.85);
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
