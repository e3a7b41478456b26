layout(location = 0) in vec2 feet;
// A region of the atlas, or else the width, the height and the layer.
layout(location = 1) in uvec4 image;
out vec2 uv;
flat out uvec4 region;

const float TARGET_SIZE = 1024.0;

void main() {
#if defined(ATLAS)
    vec2 size = atlas_size(image);
#else
    vec2 size = vec2(image.xy);
#endif
    uv = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    region = image;
    gl_Position = vec4((floor(feet) + uv * size) * (2.0 / TARGET_SIZE) - 1.0, 0.0, 1.0);
}
