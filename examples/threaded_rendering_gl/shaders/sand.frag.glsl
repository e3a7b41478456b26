// Writes rippled sand into the G-buffer.

uniform sampler2D image;

in vec3 from_eye;
in vec3 surface_normal;
in float shade;

layout(location = 0) out vec4 paint;
layout(location = 1) out vec4 shape;

void main() {
    vec4 ripples = texture(image, (eye.xz + from_eye.xz) * 0.16);
    vec2 slope = (ripples.xy - 0.5) * 1.1;
    paint = vec4(vec3(1.0, 0.92, 0.80) * ripples.z * shade, 0.5);
    shape = pack_shape(surface_normal + vec3(slope.x, 0.0, slope.y), length(from_eye));
}
