// A bubble is clear in the middle and a mirror at its rim. Its colour is premultiplied by alpha.

in vec2 corner;
flat in float clarity;
out vec4 colour;

void main() {
    float radius = length(corner);
    float inside = (1.0 - smoothstep(0.86, 1.0, radius)) * clarity;
    float mirror = 0.12 + 0.75 * smoothstep(0.5, 0.95, radius);
    vec3 mirrored = mix(vec3(0.03, 0.16, 0.28), vec3(0.55, 0.95, 1.1), smoothstep(-0.7, 1.0, corner.y));
    float glint = 1.0 - smoothstep(0.05, 0.3, distance(corner, vec2(-0.3, 0.45)));
    colour = vec4((mirrored * mirror + SUNLIGHT * glint * 1.6) / headroom, mirror) * inside;
}
