// Writes a rock, a coral or a weed into the G-buffer, roughened by the mottle in `image`.

uniform sampler2D image;

in vec3 from_eye;
in vec3 surface_normal;
in vec4 surface_paint;

layout(location = 0) out vec4 paint;
layout(location = 1) out vec4 shape;

void main() {
    vec3 world = eye + from_eye;
    float mottle = texture(image, (world.xz + world.y * vec2(0.5, -0.9)) * 0.3).a;
    vec3 normal = dot(surface_normal, from_eye) > 0.0 ? -surface_normal : surface_normal;
    paint = vec4(surface_paint.rgb * (0.62 + 0.7 * mottle), surface_paint.a);
    shape = pack_shape(normal + vec3(0.0, mottle - 0.5, 0.0), length(from_eye));
}
