// Samples the regions of an atlas. `AtlasRegion` describes their bits.

vec2 atlas_size(highp uvec4 region) {
    return vec2(region.y & 0xffffu, region.y >> 16);
}

// Filters one level. Wraps are numbered: 0 clamps, 1 repeats, 2 mirrors, and 3 has zeros outside.
vec4 atlas_level_(highp sampler2DArray atlas, highp uvec4 region, vec2 uv, uint level) {
    highp uvec2 whole = uvec2(region.y & 0xffffu, region.y >> 16);
    highp uvec2 start = uvec2(region.x & 0xffffu, region.x >> 16);
    if (level > 0u) {
        highp uvec2 along = whole - (whole >> (level - 1u));
        start += whole.x >= whole.y ? uvec2(along.x, whole.y) : uvec2(whole.x, along.y);
    }
    vec2 corner = vec2(start);
    vec2 size = vec2(max(whole >> level, 1u));
    vec2 texel = 1.0 / vec2(textureSize(atlas, 0).xy);
    float layer = float(region.z & 0xffffu);

    uvec2 wrap = uvec2(region.z >> 20, region.z >> 22) & 3u;
    bvec2 repeats = equal(wrap, uvec2(1u));
    uv = mix(uv, fract(uv), repeats);
    uv = mix(uv, 1.0 - abs(1.0 - 2.0 * fract(0.5 * uv)), equal(wrap, uvec2(2u)));
    vec2 wanted = uv * size;
    if ((region.z & 0x1000000u) != 0u) wanted = floor(wanted) + 0.5;

    // Within half a texel of the edge, the filter would reach the neighbouring image.
    vec2 inside = min(max(wanted, 0.5), size - 0.5);
    vec2 outside = min(abs(wanted - inside), 1.0);
    vec2 near = (corner + inside) * texel;
    vec4 color = textureLod(atlas, vec3(near, layer), 0.0);

    // A repeating image mixes in its opposite edge there.
    vec2 seam = outside * vec2(repeats);
    if (seam.x + seam.y > 0.0) {
        vec2 far = (corner + size - inside) * texel;
        vec4 beside = textureLod(atlas, vec3(far.x, near.y, layer), 0.0);
        vec4 above = textureLod(atlas, vec3(near.x, far.y, layer), 0.0);
        vec4 across = textureLod(atlas, vec3(far, layer), 0.0);
        color = mix(mix(color, beside, seam.x), mix(above, across, seam.x), seam.y);
    }
    vec2 covered = 1.0 - outside * vec2(equal(wrap, uvec2(3u)));
    return min(whole.x, whole.y) == 0u ? vec4(0.0) : color * covered.x * covered.y;
}

vec4 atlas_sample_lod(highp sampler2DArray atlas, highp uvec4 region, vec2 uv, float lod) {
    lod = min(max(lod, 0.0), float((region.z >> 16) & 15u));
    uint level = uint(lod);
    vec4 color = atlas_level_(atlas, region, uv, level);
    if (fract(lod) > 0.0) color = mix(color, atlas_level_(atlas, region, uv, level + 1u), fract(lod));
    return color;
}

vec4 atlas_sample_grad(highp sampler2DArray atlas, highp uvec4 region, vec2 uv, vec2 dx, vec2 dy) {
    dx *= atlas_size(region);
    dy *= atlas_size(region);
    return atlas_sample_lod(atlas, region, uv, 0.5 * log2(max(max(dot(dx, dx), dot(dy, dy)), 1.0)));
}

// A macro, since vertex shaders get this text too, and they have no derivatives.
#define atlas_sample(atlas, region, uv) atlas_sample_grad(atlas, region, uv, dFdx(uv), dFdy(uv))
