#if defined(TABLE)
uniform sampler2DArray paint;
flat in uvec4 image;
#elif defined(PALETTE)
uniform sampler2D paint;
flat in int material;
#else
uniform sampler2D paint;
#endif
out vec4 color;

void main() {
#if defined(TABLE)
    color = atlas_sample_lod(paint, image, vec2(0.5), 0.0);
#elif defined(PALETTE)
    color = texelFetch(paint, ivec2(material, 0), 0);
#else
    color = texture(paint, vec2(0.5));
#endif
}
