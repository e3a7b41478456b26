// Open water, and the underside of the waves, wherever nothing else was drawn.

uniform sampler2D image;

in vec3 view_ray;
out vec4 colour;

void main() {
    vec3 ray = normalize(view_ray);
    float metres = max(surface_height - eye.y, 1.0) / max(ray.y, 0.02);
    float glitter = texture(image, (eye.xz + ray.xz * metres) * vec2(0.045, 0.06)).x;

    float sunward = max(dot(ray, TO_SUN), 0.0);
    for (int i = 0; i < 3; i++) sunward *= sunward;
    vec3 waves = vec3(0.7, 0.95, 1.0) * (glitter * glitter * 5.0 + glitter) * (0.06 + 7.0 * sunward);
    vec3 sun = SUNLIGHT * sunward * sunward * sunward * (1.0 + 9.0 * glitter);
    vec3 surface = (waves + sun) * transmittance(metres) * smoothstep(0.22, 0.62, ray.y);
    colour = vec4((water(ray) + surface) / headroom, 1.0);
}
