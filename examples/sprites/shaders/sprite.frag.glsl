uniform sampler2DArray images;

in vec2 uv;
flat in vec4 tint;
flat in uvec4 region;

out vec4 color;

void main() {
    color = tint * atlas_sample(images, region, uv);
}
