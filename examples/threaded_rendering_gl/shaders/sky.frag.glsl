// Open water, and the underside of the waves, wherever nothing else was drawn.

uniform sampler2D image;

in vec3 view_ray;
out vec4 colour;

void main() {
    vec3 ray = normalize(view_ray);
    float metres = max(surface_height - eye.y, 1.0) / max(ray.y, 0.02);
    vec2 place = (eye.xz + ray.xz * metres) * 0.028;
    float swell = textureLod(image, place * 0.8 + time * vec2(0.012, 0.02), 0.0).y;
    float glitter = textureLod(image, place + swell * 0.12 - time * vec2(0.016, 0.007), 0.0).x;

    float sunward = max(dot(ray, TO_SUN), 0.0);
    sunward *= sunward;
    vec3 waves = vec3(0.55, 0.95, 1.0) * (glitter * 2.0 + swell * swell * 0.5) * (0.15 + 4.0 * sunward * sunward);
    vec3 sun = SUNLIGHT * pow(sunward, 40.0) * (2.0 + 14.0 * glitter);
    colour = vec4((water(ray) + (waves + sun) * transmittance(metres) * smoothstep(0.1, 0.4, ray.y)) / headroom, 1.0);
}
