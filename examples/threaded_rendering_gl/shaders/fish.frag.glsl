// Writes a fish into the G-buffer.

uniform sampler2D image;

in vec3 from_eye;
in vec3 surface_normal;
in vec2 uv;
flat in vec3 shade;

layout(location = 0) out vec4 paint;
layout(location = 1) out vec4 shape;

void main() {
    paint = texture(image, uv) * vec4(shade, 1.0);
    // The two sides of a fin share their vertices, and so their normals.
    bool behind_fin = paint.a < 0.6 && dot(surface_normal, from_eye) > 0.0;
    shape = pack_shape(behind_fin ? -surface_normal : surface_normal, length(from_eye));
}
