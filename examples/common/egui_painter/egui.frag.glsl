// egui's colours and textures are premultiplied sRGB, and it expects them to be mixed as they are.
in vec2 uv;
in vec4 tint;

uniform sampler2D image;

out vec4 color;

void main() {
    color = tint * texture(image, uv);
}
