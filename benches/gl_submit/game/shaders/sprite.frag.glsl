#if defined(ATLAS) || defined(LAYERS)
uniform sampler2DArray images;
#else
uniform sampler2D images;
#endif
in vec2 uv;
flat in uvec4 region;
out vec4 color;

void main() {
#if defined(ATLAS)
    color = atlas_sample(images, region, uv);
#elif defined(LAYERS)
    color = texelFetch(images, ivec3(uv * vec2(region.xy), region.z), 0);
#else
    color = texture(images, uv);
#endif
}
